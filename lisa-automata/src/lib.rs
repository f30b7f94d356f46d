//! Regular languages over any ordered alphabet.
//!
//! A language is a [`Dfa`], which is always minimal, so `==` is equivalence. It comes from a
//! [`Regex`], an [`Nfa`] or a [Java pattern](java). Edges carry ranges of [symbols](Symbol), and
//! each operation that can grow takes a [`Budget`].
//!
//! ```
//! use lisa_automata::Budget;
//! use lisa_automata::java::{self, Pattern};
//!
//! let budget = Budget::DEFAULT;
//! let numbers = Pattern::parse(r"\d+")?.language(budget)?;
//! let padded = Pattern::parse(r"0\d+")?.language(budget)?;
//! assert!(padded.is_subset(&numbers, budget)?);
//! assert_eq!(java::print(&numbers.difference(&padded, budget)?, budget)?, r"0|[1-9]\d*");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(unreachable_pub, unnameable_types)]

mod budget;
mod classes;
mod dfa;
mod dot;
mod grouped;
pub mod java;
pub mod lexer;
mod minimise;
mod nfa;
mod overlay;
mod regex;
mod stored;
mod subsets;
mod symbol;
mod symbol_set;
mod table;

pub use budget::{Budget, BudgetExceeded, Limit};
pub use dfa::{Cardinality, Dfa, Lengths, Words};
pub use minimise::RawDfa;
pub use nfa::{Copied, Nfa};
use regex::MAX_NESTING;
pub use regex::{Regex, Shape};
pub use stored::StoredError;
pub use symbol::Symbol;
pub use symbol_set::SymbolSet;
pub use table::{Edge, State};
