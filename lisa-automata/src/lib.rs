//! Regular languages over any ordered alphabet.

mod budget;
mod dfa;
mod grouped;
pub mod java;
mod minimise;
mod nfa;
mod regex;
mod subsets;
mod symbol;
mod symbol_set;
mod table;

pub use budget::{Budget, BudgetExceeded, Limit};
pub use dfa::{Cardinality, Dfa, Lengths, Words};
pub use minimise::RawDfa;
pub use nfa::{Copied, Nfa};
pub use regex::{MAX_NESTING, Regex, Shape};
pub use symbol::Symbol;
pub use symbol_set::SymbolSet;
pub use table::{Edge, State};
