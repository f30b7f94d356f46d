//! Tuples in memory. Each value is one word, and a relation is its rows in the order of derivation.

mod constants;
mod index;
mod relation;
mod set;
mod table;

pub(crate) use constants::Constants;
pub(crate) use relation::Relation;
pub(crate) use set::{Sorter, TupleSet};

/// A value, which [`Constants`] can tell. It is never `u32::MAX`.
pub(crate) type Word = u32;

/// The words of a few columns.
pub(crate) type Key = smallvec::SmallVec<[Word; 6]>;
