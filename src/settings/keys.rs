//! Each setting: its name in `lisa.toml`, which is also its flag, and what it takes.

use crate::Component;

/// What a setting is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Section {
    /// What code there is.
    Input,
    /// Where the program starts.
    Entries,
    /// The domains, the rules, and how calls are analysed.
    Analysis,
    /// The fixpoint, in either direction.
    Engine,
    /// Which warnings are listed, and with which source.
    Display,
    /// Which of them count against a build.
    Verdict,
    /// What is written to files.
    Output,
    /// The user's Datalog rules.
    Rules,
}

/// What a setting takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Takes {
    Switch,
    /// A whole number between two.
    Number(i64, i64),
    Seconds,
    Name(Component),
    Level,
    LevelOrNever,
    Contexts,
    Text,
    Path,
    Folder,
    /// A folder or a file.
    Existing,
}

/// A setting.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Key {
    /// Its name in `lisa.toml`. Its flag has `-` for each `_`.
    pub name: &'static str,
    /// What it is about.
    pub section: Section,
    /// A word for its value, as in a usage line. It is empty if the value is true or false.
    pub placeholder: &'static str,
    /// One line on it.
    pub about: &'static str,
    /// Whether it takes several values.
    pub is_list: bool,
    /// Whether it does nothing without entries.
    pub needs_entry: bool,
    pub(super) takes: Takes,
}

const COUNT: Takes = Takes::Number(0, u32::MAX as i64);
const POSITIVE: Takes = Takes::Number(1, u32::MAX as i64);
const LARGE: Takes = Takes::Number(0, i64::MAX);

impl Key {
    const fn list(self) -> Key {
        Key { is_list: true, ..self }
    }

    const fn with_entry(self) -> Key {
        Key { needs_entry: true, ..self }
    }

    /// Whether one flag can give several values, with commas between them.
    pub fn has_commas(&self) -> bool {
        self.placeholder.contains(',')
    }
}

const fn key(
    section: Section,
    name: &'static str,
    placeholder: &'static str,
    takes: Takes,
    about: &'static str,
) -> Key {
    Key { name, section, placeholder, about, is_list: false, needs_entry: false, takes }
}

#[rustfmt::skip]
pub(super) const KEYS: &[Key] = {
    use Component as C;
    use Section::{Analysis, Display, Engine, Entries, Input, Output, Rules, Verdict};
    use Takes::{Contexts, Existing, Folder, Level, LevelOrNever, Name, Number, Path, Seconds, Switch, Text};
    &[
        key(Input, "tests", "", Switch,
            "Also analyse the test classes of a Maven or Gradle project"),
        key(Input, "classpath", "A:B", Path,
            "Code that is used but not reported on. Takes `dir/*`, and `@FILE` for a file that holds a class path").list(),
        key(Input, "jdk", "DIR|none", Path,
            "The JDK, or `none` for the built-in description of the platform [default: JAVA_HOME, else the `java` on PATH, else none]"),
        key(Input, "models", "FILE", Path,
            "A file of library models, used besides the bundled ones").list(),
        key(Input, "threads", "N", Number(1, 1024),
            "How many threads to use. The output never depends on it [default: all cores]"),

        key(Entries, "entry", "a.b.C[.method]", Text,
            "Where the program starts; a bare class means its `main`. Repeatable. Without one, the input is a library that anyone may call").list(),

        key(Rules, "rules", "FILE", Path,
            "Datalog rules in Soufflé's syntax; `check` reports what they derive for `Warning`. Repeatable").list(),
        key(Rules, "facts", "DIR", Folder, "Where `.input` finds NAME.facts [default: the current folder]"),
        key(Rules, "max_tuples", "N", Number(0, 1_000_000_000),
            "How many tuples the rules may derive before they are stopped [default: 100000000]"),
        key(Rules, "context", "CONTEXTS", Contexts,
            "The contexts of the points-to sets that rules read, as for `lisa points-to` [default: ci]"),

        key(Analysis, "value", "N[,N…]", Name(C::Value),
            "The value domains and dataflow analyses, by the names that `lisa list` prints [default: bounds,nullness,strings]").list(),
        key(Analysis, "heap", "N", Name(C::Heap), "The heap domain [default: field-sensitive]"),
        key(Analysis, "types", "N", Name(C::Types), "The type domain [default: inferred]"),
        key(Analysis, "combinator", "N[,N…]", Name(C::Combinators),
            "What the domains are wrapped in, innermost first").list(),
        key(Analysis, "enable", "RULE[,RULE…]", Name(C::Rules),
            "Rules to run besides the default ones").list(),
        key(Analysis, "specifications", "FILE", Path,
            "A file of sources, sinks, sanitisers and transfers, used besides the bundled ones").list(),
        key(Analysis, "calls", "N", Name(C::Calls), "How calls are analysed [default: auto]").with_entry(),
        key(Analysis, "call_graph", "N", Name(C::CallGraph),
            "How the targets of virtual calls are found, with entries and in outputs [default: rta]"),
        key(Analysis, "open_calls", "N", Name(C::OpenCalls),
            "What a call of unseen code does [default: worst-case]"),
        key(Analysis, "unroll", "N", COUNT,
            "How many iterations of each loop are analysed apart [default: 0]").with_entry(),
        key(Analysis, "partitions", "N", POSITIVE,
            "How many paths through a method are kept apart [default: 1]").with_entry(),
        key(Analysis, "recursion_widening_threshold", "N", COUNT,
            "How often a recursion may grow before it is widened; 0 always widens [default: 3]").with_entry(),
        key(Analysis, "error_places", "N", POSITIVE,
            "How many places that raise one exception are kept apart across a call [default: 1]").with_entry(),
        key(Analysis, "smash_errors", "CLASS[,CLASS…]", Text,
            "Exceptions that share one state, with their subclasses").list(),
        key(Analysis, "steps", "N", LARGE,
            "How many statements may be run before the analysis gets coarser [default: 2000000]").with_entry(),
        key(Analysis, "timeout", "SECONDS", Seconds,
            "When time runs out, every check not yet decided is `possible`, and rules give no answer"),

        key(Engine, "widening_threshold", "N", COUNT,
            "How often a loop head may grow before it is widened; 0 always widens [default: 1]"),
        key(Engine, "widen_everywhere", "", Switch, "Widen at each block, and not only at loop heads"),
        key(Engine, "widening_constants", "N[,N…]", Number(i64::MIN, i64::MAX),
            "Numbers at which widening stops").list(),
        key(Engine, "method_constants", "", Switch,
            "Whether widening also stops at the numbers that the method compares with [default: true]"),
        key(Engine, "descending", "N", Name(C::Descending),
            "How what widening lost is won back: meet, narrowing or none [default: meet]"),
        key(Engine, "descending_passes", "N", COUNT, "How many passes `meet` makes; 0 never meets [default: 1]"),
        key(Engine, "working_set", "N", Name(C::WorkingSet),
            "The order in which blocks are taken up [default: order-based]"),
        key(Engine, "budget", "N", LARGE,
            "How many times over a method may be run before it is degraded [default: 200]"),

        key(Display, "level", "LEVEL", Level,
            "The lowest level of warning to show: definite, likely, or possible for every check that is not proved [default: likely]"),
        key(Display, "sources", "DIR|JAR", Existing, "Where the source is, when it is not found by itself").list(),
        key(Verdict, "baseline", "FILE", Path, "Leave out the warnings that --write-baseline recorded in this file"),
        key(Verdict, "fail_on", "LEVEL|never", LevelOrNever,
            "The lowest level of warning that gives status 1 [default: any that is shown]"),
        key(Output, "out", "DIR", Path, "Write `report.json` in this folder, and the outputs and listeners' files"),
        key(Output, "output", "N[,N…]", Name(C::Outputs), "Files to write besides the report").list(),
        key(Output, "listener", "N[,N…]", Name(C::Listeners),
            "Listeners, each of which writes a file. The analysis then runs on one thread").list(),
        key(Output, "asynchronous_listener", "N[,N…]", Name(C::Listeners),
            "Listeners that run on a thread of their own").list(),
        key(Output, "storage", "N", Name(C::Storage),
            "Which states are kept for outputs: loop-heads or everywhere [default: loop-heads]"),
        key(Output, "hotspots", "N[,N…]", Name(C::Hotspots),
            "Statements whose states are kept besides those at loop heads").list(),
        key(Output, "unwind", "", Switch,
            "Whether outputs replay the states that were not kept [default: true]"),
    ]
};
