//! What the domains of a composition tell each other at an operation on strings.

use smallvec::SmallVec;

use crate::facts::{Facts, Range};

/// The constraints on the operands and the result of one operation on strings. A string domain
/// reads the positions here, and a numeric one gets the result of `indexOf` from here.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraints {
    /// What all the domains together know of each operand.
    pub operands: SmallVec<[Facts; 3]>,
    /// For a substring, how many units come after its end. That can be known when the end is not.
    pub rest: Range,
    /// What is known of the result. Each domain adds to it, and then all learn it.
    pub result: Facts,
}

impl Constraints {
    /// Constraints on the operands alone.
    pub fn new(operands: impl IntoIterator<Item = Facts>) -> Self {
        let operands = operands.into_iter().collect();
        Constraints { operands, rest: Range::LENGTH, result: Facts::unknown() }
    }
}
