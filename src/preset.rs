//! The domains and rules by name, and the configuration that `lisa check` makes of them.

use lisa_checks::SAFETY_RULES;
use lisa_core::LisaConfig;
use lisa_core::check::SemanticCheck;
use lisa_core::domain::{AnyValueDomain, HeapDomain, NoHeap, NoValues, SimpleAbstractDomain};
use lisa_domains::{AllocationSites, Bounds, InferredTypes, Intervals, Nulls};

/// A name, a line on it, and how to make it.
type Entry<T> = (&'static str, &'static str, T);
type MakeValues = fn() -> AnyValueDomain;
/// Puts a heap domain together with value and type domains.
type Compose = fn(AnyValueDomain, AnyValueDomain) -> LisaConfig;

const VALUES: &[Entry<MakeValues>] = &[
    ("bounds", "Intervals with symbolic bounds such as `i < a.length`.", || {
        AnyValueDomain::new(Bounds)
    }),
    ("intervals", "A least and a greatest value for each integer.", || {
        AnyValueDomain::new(Intervals)
    }),
    ("floats", "A least and a greatest value for each float, and whether it may be NaN.", || {
        AnyValueDomain::new(lisa_domains::Floats)
    }),
    ("nullness", "Whether each reference is null.", || AnyValueDomain::new(Nulls)),
    ("none", "Nothing is known of values.", || AnyValueDomain::new(NoValues)),
];

const TYPES: &[Entry<MakeValues>] = &[
    ("inferred", "The classes that allocations, casts and tests leave possible.", || {
        AnyValueDomain::new(InferredTypes)
    }),
    ("static", "The upper bounds that declarations, allocations and casts state.", || {
        AnyValueDomain::new(lisa_domains::StaticTypes)
    }),
    ("none", "Nothing is known of classes.", || AnyValueDomain::new(NoValues)),
];

const HEAPS: &[Entry<Compose>] = &[
    ("field-sensitive", "Objects by where they were made, each field apart.", |v, t| {
        compose(AllocationSites, v, t)
    }),
    (
        "none",
        "Each read of a field or element gives any value that its declaration allows.",
        |v, t| compose(NoHeap, v, t),
    ),
];

fn compose(heap: impl HeapDomain, values: AnyValueDomain, types: AnyValueDomain) -> LisaConfig {
    LisaConfig::new().domain(SimpleAbstractDomain::new(heap, values, types))
}

/// A kind of thing that can be named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// Value domains.
    Value,
    /// Heap domains.
    Heap,
    /// Type domains.
    Types,
    /// Rules.
    Rules,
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

impl Component {
    /// Every kind.
    pub const ALL: &'static [Component] =
        &[Component::Value, Component::Heap, Component::Types, Component::Rules];

    /// Its key in `lisa list --format json`.
    pub fn key(self) -> &'static str {
        ["value", "heap", "types", "rules"][self as usize]
    }

    /// All that there are of this kind.
    pub fn list(self) -> Vec<Named> {
        fn named<T>(entries: &[Entry<T>]) -> Vec<Named> {
            entries.iter().map(|&(name, about, _)| Named { name, about }).collect()
        }
        match self {
            Component::Value => named(VALUES),
            Component::Heap => named(HEAPS),
            Component::Types => named(TYPES),
            Component::Rules => {
                let rules = SAFETY_RULES.iter().map(SemanticCheck::rule);
                rules.map(|rule| Named { name: rule.name, about: rule.about }).collect()
            }
        }
    }

    fn find<T: Copy>(self, entries: &[Entry<T>], name: &str) -> Result<T, PresetError> {
        let found = entries.iter().find(|entry| entry.0 == name).map(|entry| entry.2);
        found.ok_or_else(|| PresetError::UnknownName(self, name.into()))
    }
}

/// Why a preset gives no configuration.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// Nothing of this kind has this name.
    #[error("there is no {} domain `{}`; there are: {}", .0.key(), .1, .0.list().iter().map(|n| n.name).collect::<Vec<_>>().join(", "))]
    UnknownName(Component, String),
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
    /// How calls are analysed from the entries.
    pub calls: String,
    /// The call graph.
    pub call_graph: String,
}

impl Default for Preset {
    fn default() -> Self {
        Preset {
            value: vec!["bounds".into(), "nullness".into()],
            heap: "field-sensitive".into(),
            types: "inferred".into(),
            calls: "auto".into(),
            call_graph: "rta".into(),
        }
    }
}

impl Preset {
    /// A configuration with these domains and the safety rules, for a program that starts in `entries`.
    pub fn config_from(
        &self,
        entries: &[lisa_core::program::MethodId],
    ) -> Result<LisaConfig, PresetError> {
        Ok(entries.iter().fold(self.config()?, |config, &entry| config.entry(entry)))
    }

    /// A configuration with these domains and the safety rules.
    pub fn config(&self) -> Result<LisaConfig, PresetError> {
        let config = if *self == Preset::default() {
            LisaConfig::new().domain(lisa_domains::default_domain())
        } else {
            let values = self.value.iter().map(|name| Component::Value.find(VALUES, name));
            let values = values.collect::<Result<Vec<_>, _>>()?.into_iter().map(|make| make());
            let values =
                values.reduce(AnyValueDomain::and).unwrap_or_else(|| AnyValueDomain::new(NoValues));
            Component::Heap.find(HEAPS, &self.heap)?(
                values,
                Component::Types.find(TYPES, &self.types)?(),
            )
        };
        let config = config
            .label("value", self.value.join(","))
            .label("heap", &self.heap)
            .label("types", &self.types);
        Ok(SAFETY_RULES.iter().fold(config, |config, &rule| config.semantic_check(rule)))
    }
}
