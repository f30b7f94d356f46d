//! The answers of `lisa points-to`, as its JSON has them. Every list is sorted.

use std::collections::BTreeSet;

use lisa::points_to::Figures;
use serde::Serialize;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    pub class: String,
    pub method: String,
    pub line: Option<u32>,
    pub file: Option<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Shown {
    pub class: String,
    pub site: Option<Place>,
    pub text: String,
    #[serde(skip)]
    pub is_platforms: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub context: Vec<String>,
}

#[derive(Serialize)]
pub struct Variable {
    pub path: String,
    pub reached: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<Vec<String>>,
    pub objects: BTreeSet<Shown>,
}

#[derive(Serialize)]
pub struct Alias {
    pub paths: [String; 2],
    pub may_alias: bool,
    pub objects: BTreeSet<Shown>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Edge {
    /// None for the runtime.
    pub site: Option<Place>,
    pub callee: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contexts: Option<[Vec<String>; 2]>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Access {
    pub object: Option<Shown>,
    pub field: String,
    pub site: Place,
    pub kind: &'static str,
    pub through: BTreeSet<Place>,
}

#[derive(Serialize)]
pub struct Listing<T> {
    pub of: String,
    pub found: BTreeSet<T>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Call {
    pub site: Place,
    pub calls: Option<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Flow {
    pub sink: Call,
    pub rule: &'static str,
    pub source: Call,
    /// The position of the entry's parameter, if that is the source.
    pub parameter: Option<usize>,
}

#[derive(Serialize)]
pub struct Answers {
    pub context: String,
    /// With none, the input is a library.
    pub entries: usize,
    pub figures: Figures,
    pub unresolved: BTreeSet<Call>,
    pub variables: Vec<Variable>,
    pub aliases: Vec<Alias>,
    pub callers: Vec<Listing<Edge>>,
    pub callees: Vec<Listing<Edge>>,
    pub accesses: Vec<Listing<Access>>,
    pub casts: Option<BTreeSet<Place>>,
    pub flows: Option<BTreeSet<Flow>>,
}
