//! Strings in a row as a pattern puts them: code point by code point.
//!
//! [`Dfa::concat`] joins units as Java's `+` does, so a lone high surrogate and a lone low one
//! become a pair. A pattern never splits a pair between two of its parts.

use super::utf16::{to_loose_code_points, to_utf16};
use crate::{Budget, BudgetExceeded, Dfa};

/// The language of `(?:A)(?:B)`, given those of two patterns without anchors.
///
/// ```
/// use lisa_automata::Budget;
/// use lisa_automata::java::{self, Pattern};
///
/// let budget = Budget::DEFAULT;
/// let one = Pattern::parse(".")?.language(budget)?;
/// assert_eq!(java::print(&java::concat(&one, &one, budget)?, budget)?, "..");
/// assert_eq!(java::print(&java::repeat(&one, 1, None, budget)?, budget)?, ".+");
/// assert!(one.concat(&one, budget)?.accepts("😀".encode_utf16()));
/// assert!(!java::concat(&one, &one, budget)?.accepts("😀".encode_utf16()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn concat(a: &Dfa<u16>, b: &Dfa<u16>, budget: Budget) -> Result<Dfa<u16>, BudgetExceeded> {
    let (a, b) = (to_loose_code_points(a, budget)?, to_loose_code_points(b, budget)?);
    to_utf16(&a.concat(&b, budget)?, budget)
}

/// The language of `(?:A){min,max}`, given that of a pattern without anchors; `None` is no limit.
pub fn repeat(
    language: &Dfa<u16>,
    min: u32,
    max: Option<u32>,
    budget: Budget,
) -> Result<Dfa<u16>, BudgetExceeded> {
    to_utf16(&to_loose_code_points(language, budget)?.repeat(min, max, budget)?, budget)
}
