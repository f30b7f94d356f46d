//! The analyses that a program can be given to, and the flags that name them.

use fastrand::Rng;
use lisa::{Component, Preset};

const VALUES: [&[&str]; 4] = [
    &["bounds", "nullness"],
    &["bounds", "nullness", "floats"],
    &["intervals", "nullness"],
    &["none"],
];
const UNROLLINGS: [u32; 3] = [0, 1, 4];
const PARTITIONS: [u32; 3] = [1, 2, 8];
/// So few that `auto` takes the program for a large one, and the other analyses are degraded.
const STEPS: [Option<u64>; 3] = [None, Some(0), Some(1500)];

/// For each setting, the presets that differ from `base` at most in that one.
fn variations(base: &Preset) -> Vec<Vec<Preset>> {
    fn vary<T>(
        base: &Preset,
        all: impl IntoIterator<Item = T>,
        set: fn(&mut Preset, T),
    ) -> Vec<Preset> {
        let with = |choice| {
            let mut preset = base.clone();
            set(&mut preset, choice);
            preset
        };
        all.into_iter().map(with).collect()
    }
    vec![
        vary(base, VALUES, |p, names| p.value = names.iter().map(|&name| name.into()).collect()),
        vary(base, Component::Heap.list(), |p, heap| p.heap = heap.name.into()),
        vary(base, Component::Types.list(), |p, types| p.types = types.name.into()),
        vary(base, Component::Calls.list(), |p, calls| p.calls = calls.name.into()),
        vary(base, Component::CallGraph.list(), |p, graph| p.call_graph = graph.name.into()),
        vary(base, UNROLLINGS, |p, count| p.unroll = count),
        vary(base, PARTITIONS, |p, count| p.partitions = count),
        vary(base, STEPS, |p, count| p.steps = count),
    ]
}

/// `base`, and each preset that differs from it in one setting.
pub fn each_choice(base: &Preset) -> Vec<Preset> {
    let others = variations(base).into_iter().flatten().filter(|preset| preset != base);
    std::iter::once(base.clone()).chain(others).collect()
}

/// A combination of settings. Each keeps its default half of the time, since a preset that is coarse
/// in every way knows too little to be wrong.
pub(crate) fn random(random: &mut Rng) -> Preset {
    let mut preset = Preset::default();
    for setting in 0..variations(&preset).len() {
        if random.bool() {
            let mut all = variations(&preset).swap_remove(setting);
            preset = all.swap_remove(random.usize(..all.len()));
        }
    }
    preset
}

/// The flags of the oracle's command that choose a preset.
pub(crate) fn flags(preset: &Preset) -> String {
    let settings = |preset: &Preset| {
        [
            format!("--value {}", preset.value.join(",")),
            format!("--heap {}", preset.heap),
            format!("--types {}", preset.types),
            format!("--calls-analysis {}", preset.calls),
            format!("--call-graph {}", preset.call_graph),
            format!("--unroll {}", preset.unroll),
            format!("--partitions {}", preset.partitions),
            preset.steps.map(|steps| format!("--steps {steps}")).unwrap_or_default(),
        ]
    };
    let defaults = settings(&Preset::default());
    let chosen: Vec<_> = settings(preset).into_iter().filter(|s| !defaults.contains(s)).collect();
    if chosen.is_empty() { "default".into() } else { chosen.join(" ") }
}
