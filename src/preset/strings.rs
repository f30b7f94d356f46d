//! The names of the string domains.

use lisa_core::domain::{AnyValueDomain as Any, Reduced};
use lisa_core::facts::Text;
use lisa_domains::{
    Bricks, CharInclusion, Fsa, Intervals, Prefix, SmashedSum, StringLattice, StringSet, Strings,
    Substrings, Suffix, Tarsis,
};

use super::{Entry, MakeValues};

fn strings<L: StringLattice>() -> Any {
    Any::new(Strings::<L>::new())
}

pub(super) const VALUES: &[Entry<MakeValues>] = &[
    ("strings", "Up to eight values of each string, or else its two ends.", strings::<Text>),
    ("string-constants", "The one value of a string.", strings::<StringSet<1>>),
    ("string-sets", "Up to 32 values of each string.", strings::<StringSet<32>>),
    ("prefix", "What each string starts with.", strings::<Prefix>),
    ("suffix", "What each string ends with.", strings::<Suffix>),
    ("char-inclusion", "The characters that a string must and may have.", strings::<CharInclusion>),
    ("bricks", "Each string as a row of repeated choices.", strings::<Bricks>),
    ("fsa", "Each string as an automaton over characters.", strings::<Fsa>),
    ("tarsis", "Each string as an automaton over whole substrings.", strings::<Tarsis>),
    ("substrings", "Which strings are parts of which.", || Any::new(Substrings::new())),
    (
        "substrings-with-constants",
        "`substrings`, which also knows constants by their text.",
        || Any::new(Substrings::with_constants()),
    ),
    ("smashed-sum", "`intervals` for numbers and `tarsis` for strings, on their own.", || {
        Any::new(SmashedSum::new(Intervals, Strings::<Tarsis>::new()))
    }),
    ("whole-value", "`intervals` and `tarsis`, exchanging constraints with all others.", || {
        Any::new(Reduced::new(Intervals, Strings::<Tarsis>::new()))
    }),
];
