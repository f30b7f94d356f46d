//! The domains and rules by name, and the configuration that `lisa check` makes of them.

mod combinators;
mod component;
mod dataflow;
pub(crate) mod engine;
mod flow;
mod numeric;
mod relational;
mod rules;
mod strings;

pub(crate) use component::suggestion;
pub use component::{Component, Named, PresetError};
use lisa_core::calls::Algorithm;
use lisa_core::domain::{
    AnyDomain, AnyHeapDomain, AnyValueDomain, NoHeap, NoValues, SimpleAbstractDomain,
};
use lisa_core::fixpoint::Fixpoint;
use lisa_core::program::MethodId;
use lisa_core::{Interprocedural, LisaConfig, OpenCalls};
use lisa_domains::{AllocationSites, Granularity, InferredTypes, Nulls, ObjectHeap};
use lisa_points_to::PointerAnalysis;
use lisa_security::Specifications;
pub use rules::help as rule_help;

/// A name, a line on it, and how to make it.
type Entry<T> = (&'static str, &'static str, T);
type MakeValues = fn() -> AnyValueDomain;
/// Is told whether the program is a whole one.
type MakeHeap = fn(bool) -> AnyHeapDomain;

const OTHER_VALUES: &[Entry<MakeValues>] = &[
    ("nullness", "Whether each reference is null.", || AnyValueDomain::new(Nulls)),
    ("none", "Nothing is known of values.", || AnyValueDomain::new(NoValues)),
];

fn values() -> Vec<Entry<MakeValues>> {
    [relational::VALUES, numeric::VALUES, strings::VALUES, flow::VALUES, OTHER_VALUES].concat()
}

const TYPES: &[Entry<MakeValues>] = &[
    ("inferred", "The classes that allocations, casts and tests leave possible.", || {
        AnyValueDomain::new(InferredTypes)
    }),
    ("static", "The upper bounds that declarations, allocations and casts state.", || {
        AnyValueDomain::new(lisa_domains::StaticTypes)
    }),
    ("none", "Nothing is known of classes.", || AnyValueDomain::new(NoValues)),
];

const HEAPS: &[Entry<MakeHeap>] = &[
    (
        "field-sensitive",
        "Objects by where they were made, the latest apart, and each field apart.",
        |is_whole| {
            if is_whole {
                objects(Granularity::FieldSensitive)
            } else {
                AnyHeapDomain::new(AllocationSites)
            }
        },
    ),
    ("allocation-site", "Objects by where they were made, their fields together.", |_| {
        objects(Granularity::AllocationSite)
    }),
    ("type-based", "Objects by their class, their fields together.", |_| {
        objects(Granularity::TypeBased)
    }),
    ("monolithic", "All objects and fields together.", |_| objects(Granularity::Monolithic)),
    (
        "none",
        "Each read of a field or element gives any value that its declaration allows.",
        |_| AnyHeapDomain::new(NoHeap),
    ),
];

const CALLS: &[Entry<Interprocedural>] = &[
    (
        "auto",
        "`full-stack` where the program is small enough, else `insensitive`.",
        Interprocedural::Auto,
    ),
    ("modular", "Each method that is reached, for any caller.", Interprocedural::Modular),
    (
        "insensitive",
        "Each method once, for all its callers together.",
        Interprocedural::Insensitive,
    ),
    ("last-call", "Each method once for each call site.", Interprocedural::Calls(1)),
    (
        "2-call",
        "Each method once for each pair of latest call sites; any number can stand for 2.",
        Interprocedural::Calls(2),
    ),
    (
        "full-stack",
        "Each method once for each chain of calls; recursion is solved by widening.",
        Interprocedural::FullStack,
    ),
    (
        "inlining",
        "Also a copy for each unrolled iteration, partition, and the first 32 recursive calls.",
        Interprocedural::Inlining(32),
    ),
];

type Choose = fn(LisaConfig) -> LisaConfig;

const CALL_GRAPHS: &[Entry<Choose>] = &[
    ("rta", "A receiver is of any subtype that reachable code instantiates.", |config| {
        config.call_graph(Algorithm::Rta)
    }),
    ("cha", "A receiver is of any subtype.", |config| config.call_graph(Algorithm::Cha)),
    (
        "points-to",
        "A receiver is one of the objects that a pointer analysis finds for it.",
        |config| config.call_graph(PointerAnalysis::new()),
    ),
];

const OPEN_CALLS: &[Entry<OpenCalls>] = &[
    (
        "worst-case",
        "Unseen code changes all that it can reach, calls back, and may throw.",
        OpenCalls::WorstCase,
    ),
    ("top-execution", "As `worst-case`, but it is assumed not to throw.", OpenCalls::TopExecution),
    (
        "return-top",
        "Unseen code is assumed to do nothing but return any value.",
        OpenCalls::ReturnTop,
    ),
];

fn calls(name: &str) -> Result<Interprocedural, PresetError> {
    let count = name.strip_suffix("-call").and_then(|count| count.parse().ok());
    count.map_or_else(|| Component::Calls.find(CALLS, name), |n| Ok(Interprocedural::Calls(n)))
}

fn objects(granularity: Granularity) -> AnyHeapDomain {
    AnyHeapDomain::new(ObjectHeap::new(granularity))
}

/// A choice of domains by name. The default is what `lisa check` uses with no flags.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preset {
    /// The value domains, which form a reduced product.
    pub value: Vec<String>,
    /// The heap domain.
    pub heap: String,
    /// The type domain.
    pub types: String,
    /// What the domains are wrapped in, innermost first.
    pub combinators: Vec<String>,
    /// How calls are analysed from the entries.
    pub calls: String,
    /// The call graph.
    pub call_graph: String,
    /// The policy for open calls.
    pub open_calls: String,
    /// With entries, how many iterations of each loop are analysed apart.
    pub unroll: u32,
    /// With entries, how many paths through a method are kept apart.
    pub partitions: u32,
    /// With entries, the budget of steps, if it is not the default of [`Fixpoint::steps`].
    pub steps: Option<u64>,
    /// The rules to run besides the default ones.
    pub enable: Vec<String>,
}

impl Default for Preset {
    fn default() -> Self {
        Preset {
            value: vec!["bounds".into(), "nullness".into(), "strings".into()],
            heap: "field-sensitive".into(),
            types: "inferred".into(),
            combinators: Vec::new(),
            calls: "auto".into(),
            call_graph: "rta".into(),
            open_calls: "worst-case".into(),
            unroll: 0,
            partitions: 1,
            steps: None,
            enable: Vec::new(),
        }
    }
}

impl Preset {
    /// A configuration with these domains and rules, for code that anyone may call.
    pub fn config(&self) -> Result<LisaConfig, PresetError> {
        self.config_from(&[])
    }

    /// A configuration with these domains and rules, for a program that starts in `entries`.
    pub fn config_from(&self, entries: &[MethodId]) -> Result<LisaConfig, PresetError> {
        self.config_with(entries, Specifications::default())
    }

    /// As [`config_from`](Self::config_from), with these sources, sinks and sanitisers.
    pub fn config_with(
        &self,
        entries: &[MethodId],
        specifications: Specifications,
    ) -> Result<LisaConfig, PresetError> {
        rules::add(self.without_rules(entries)?, &self.enable, specifications)
    }

    pub(crate) fn without_rules(&self, entries: &[MethodId]) -> Result<LisaConfig, PresetError> {
        let calls = calls(&self.calls)?;
        let config = self.domain(!entries.is_empty() && calls != Interprocedural::Modular)?;
        let config = Component::CallGraph.find(CALL_GRAPHS, &self.call_graph)?(config)
            .interprocedural(calls)
            .open_calls(Component::OpenCalls.find(OPEN_CALLS, &self.open_calls)?)
            .fixpoint(self.fixpoint())
            .label("value", self.value.join(","))
            .label("heap", &self.heap)
            .label("types", &self.types);
        let config = match self.combinators[..] {
            [] => config,
            _ => config.label("combinators", self.combinators.join(",")),
        };
        let config = self
            .value
            .iter()
            .filter_map(|name| dataflow::find(name))
            .fold(config, |config, add| add(config));
        Ok(entries.iter().fold(config, |config, &entry| config.entry(entry)))
    }

    pub(crate) fn fixpoint(&self) -> Fixpoint {
        let fixpoint = Fixpoint::default().unroll(self.unroll).partitions(self.partitions);
        self.steps.into_iter().fold(fixpoint, Fixpoint::steps)
    }

    fn domain(&self, is_whole: bool) -> Result<LisaConfig, PresetError> {
        let default = Preset::default();
        if (&self.value, &self.heap, &self.types) == (&default.value, &default.heap, &default.types)
            && self.combinators.is_empty()
        {
            return Ok(match is_whole {
                true => LisaConfig::new().domain(lisa_domains::whole_program_domain()),
                false => LisaConfig::new().domain(lisa_domains::default_domain()),
            });
        }
        let values = self
            .value
            .iter()
            .filter(|name| dataflow::find(name).is_none())
            .map(|name| Component::Value.find(&values(), name));
        let values = values.collect::<Result<Vec<_>, _>>()?.into_iter().map(|make| make());
        let values =
            values.reduce(AnyValueDomain::and).unwrap_or_else(|| AnyValueDomain::new(NoValues));
        let heap = Component::Heap.find(HEAPS, &self.heap)?(is_whole);
        let types = Component::Types.find(TYPES, &self.types)?();
        let domain = AnyDomain::new(SimpleAbstractDomain::new(heap, values, types));
        Ok(LisaConfig::new().domain(combinators::wrap(domain, &self.combinators)?))
    }
}
