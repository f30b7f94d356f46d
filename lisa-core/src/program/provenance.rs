//! How the instructions of a method stand to its source. It ranks and explains, and never decides
//! what is safe.

use rustc_hash::FxHashMap;

use crate::report::Level;

/// What an instruction is in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Construct {
    /// Code that the programmer wrote, and none of the others.
    #[default]
    Plain,
    /// A condition that the programmer wrote.
    Condition {
        /// The offset of its first copy, since a compiler may write it out more than once.
        original: u32,
        /// Whether a branch on it tests the opposite of what the source says.
        is_inverted: bool,
        /// Whether it is a boolean on its own, which a branch compares with zero.
        is_flag: bool,
    },
    /// A choice among numbers that the programmer wrote. It is a branch for each, by rising number.
    Switch {
        /// The offset of its first copy.
        original: u32,
    },
    /// A condition that the programmer asserts, and so expects to hold every time.
    Asserted,
    /// A call. What the instruction computes besides comes from a model of the callee.
    Call,
    /// Code that the compiler added.
    Generated,
}

/// What each instruction of one method is in the source. By default, all are plain.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Provenance {
    /// The instructions that are not plain, by their offsets.
    pub constructs: FxHashMap<u32, Construct>,
    /// Whether the compiler added the whole method.
    pub is_generated: bool,
    /// The highest level for a warning on a condition: lower where the compiler adds conditions
    /// that cannot be told from the programmer's, or the method tests what the analysis assumes.
    pub ceiling: Level,
}

impl Default for Provenance {
    fn default() -> Self {
        Provenance { constructs: Default::default(), is_generated: false, ceiling: Level::Definite }
    }
}

impl Provenance {
    /// What the instruction at `offset` is.
    pub fn at(&self, offset: u32) -> Construct {
        self.constructs.get(&offset).copied().unwrap_or_default()
    }
}
