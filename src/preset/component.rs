//! The kinds of things that have names, and what is said of a name that nothing has.

use super::{CALL_GRAPHS, CALLS, Entry, HEAPS, OPEN_CALLS, TYPES};
use super::{combinators, dataflow, engine, rules, values};

/// A kind of thing that can be named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// Value domains, and dataflow analyses.
    Value,
    /// Heap domains.
    Heap,
    /// Type domains.
    Types,
    /// Rules.
    Rules,
    /// Interprocedural analyses.
    Calls,
    /// Call graphs.
    CallGraph,
    /// Policies for open calls.
    OpenCalls,
    /// Combinators of whole states.
    Combinators,
    /// Descending phases.
    Descending,
    /// Working sets.
    WorkingSet,
    /// Choices of the states to keep.
    Storage,
    /// Kinds of statements whose states can be kept.
    Hotspots,
    /// Outputs.
    Outputs,
    /// Listeners.
    Listeners,
}

/// Something that can be named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Named {
    /// Its name.
    pub name: &'static str,
    /// One line on it.
    pub about: &'static str,
}

fn named<T>(entries: &[Entry<T>]) -> Vec<Named> {
    entries.iter().map(|&(name, about, _)| Named { name, about }).collect()
}

impl Component {
    /// Every kind.
    pub const ALL: &'static [Component] = {
        use Component::*;
        &[
            Value,
            Heap,
            Types,
            Rules,
            Calls,
            CallGraph,
            OpenCalls,
            Combinators,
            Descending,
            WorkingSet,
            Storage,
            Hotspots,
            Outputs,
            Listeners,
        ]
    };

    /// Its key, its noun, and its members.
    fn row(self) -> (&'static str, &'static str, fn() -> Vec<Named>) {
        use Component::*;
        match self {
            Value => {
                ("value", "value domain", || [named(&values()), named(dataflow::ANALYSES)].concat())
            }
            Heap => ("heap", "heap domain", || named(HEAPS)),
            Types => ("types", "types domain", || named(TYPES)),
            Rules => ("rules", "rule", rules::list),
            Calls => ("calls", "analysis of calls", || named(CALLS)),
            CallGraph => ("call_graph", "call graph", || named(CALL_GRAPHS)),
            OpenCalls => ("open_calls", "policy for open calls", || named(OPEN_CALLS)),
            Combinators => ("combinators", "combinator", || named(combinators::COMBINATORS)),
            Descending => ("descending", "descending phase", || named(engine::DESCENDING)),
            WorkingSet => ("working_set", "working set", || named(engine::WORKING_SETS)),
            Storage => ("storage", "storage", || named(engine::STORAGE)),
            Hotspots => ("hotspots", "kind of hotspot", || named(engine::HOTSPOTS)),
            Outputs => ("outputs", "output", || named(engine::OUTPUTS)),
            Listeners => ("listeners", "listener", || named(engine::LISTENERS)),
        }
    }

    /// Its key in `lisa list --format json`.
    pub fn key(self) -> &'static str {
        self.row().0
    }

    /// All that there are of this kind.
    pub fn list(self) -> Vec<Named> {
        self.row().2()
    }

    pub(crate) fn check(self, name: &str) -> Result<(), PresetError> {
        match self {
            Component::Calls => super::calls(name).map(drop),
            _ if self.list().iter().any(|named| named.name == name) => Ok(()),
            _ => Err(self.unknown(name)),
        }
    }

    pub(crate) fn find<T: Copy>(self, entries: &[Entry<T>], name: &str) -> Result<T, PresetError> {
        let found = entries.iter().find(|entry| entry.0 == name).map(|entry| entry.2);
        found.ok_or_else(|| self.unknown(name))
    }

    fn unknown(self, name: &str) -> PresetError {
        match self {
            Component::WorkingSet if name.starts_with("visit-once") => PresetError::VisitOnce,
            _ => PresetError::UnknownName(self, name.into()),
        }
    }

    fn advice(self, name: &str) -> String {
        let names: Vec<_> = self.list().iter().map(|named| named.name).collect();
        match lisa_text::nearest(name, names.iter().copied()) {
            Some(near) => format!("did you mean `{near}`? There are: {}", names.join(", ")),
            None => format!("there are: {}", names.join(", ")),
        }
    }
}

/// Why a preset gives no configuration.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// Nothing of this kind has this name.
    #[error("there is no {} `{}`; {}", .0.row().1, .1, .0.advice(.1))]
    UnknownName(Component, String),
    /// The working set takes each block only once.
    #[error("{}", lisa_core::RunError::WorkingSet)]
    VisitOnce,
}

/// The end of a message on an unknown name: the name that was probably meant, or else all.
pub(crate) fn suggestion<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().collect();
    match lisa_text::suggestion(written, names.iter().copied()) {
        hint if hint.is_empty() => format!("; there are: {}", names.join(", ")),
        hint => hint,
    }
}
