//! The analyses that a program can be given to, and the flags that name them.

use fastrand::Rng;
use lisa::{Component, Preset};

/// How many value domains a random product has at most.
const MAX_FACTORS: usize = 4;
const UNROLLINGS: [u32; 3] = [0, 1, 4];
const PARTITIONS: [u32; 3] = [1, 2, 8];
/// So few that `auto` takes the program for a large one, and the other analyses are degraded.
const STEPS: [Option<u64>; 3] = [None, Some(0), Some(1500)];

/// `base` with each of `all` for one setting.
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

/// For each setting but the value domains, the presets that differ from `base` at most in that one.
fn variations(base: &Preset) -> Vec<Vec<Preset>> {
    vec![
        vary(base, Component::Heap.list(), |p, heap| p.heap = heap.name.into()),
        vary(base, Component::Types.list(), |p, types| p.types = types.name.into()),
        vary(base, Component::Calls.list(), |p, calls| p.calls = calls.name.into()),
        vary(base, Component::CallGraph.list(), |p, graph| p.call_graph = graph.name.into()),
        vary(base, UNROLLINGS, |p, count| p.unroll = count),
        vary(base, PARTITIONS, |p, count| p.partitions = count),
        vary(base, STEPS, |p, count| p.steps = count),
    ]
}

fn value_names() -> Vec<String> {
    Component::Value.list().into_iter().map(|named| named.name.into()).collect()
}

/// Each preset that differs from `base` in one setting other than the value domains.
fn other_choices(base: &Preset) -> Vec<Preset> {
    variations(base).into_iter().flatten().filter(|preset| preset != base).collect()
}

/// `base` with each value domain alone.
pub fn each_value(base: &Preset) -> Vec<Preset> {
    vary(base, value_names(), |preset, name| preset.value = vec![name])
}

/// `base`, and each preset that differs from it in one setting.
pub fn each_choice(base: &Preset) -> Vec<Preset> {
    let values = each_value(base).into_iter().filter(|preset| preset != base);
    std::iter::once(base.clone()).chain(values).chain(other_choices(base)).collect()
}

/// About half as many presets as [`each_choice`] gives, in which each choice still occurs: the value
/// domains take turns to join those of `base` while another setting varies. A product knows all that
/// its factors do, so it hides none of their faults.
pub fn each_choice_in_turn(base: &Preset) -> Vec<Preset> {
    let (mut names, mut presets) = (value_names(), other_choices(base));
    names.retain(|name| !base.value.contains(name));
    // With few steps, a domain has little chance to go wrong.
    let hosts: Vec<_> = (0..presets.len()).filter(|&i| presets[i].steps == base.steps).collect();
    for (name, &host) in names.into_iter().zip(hosts.iter().cycle()) {
        presets[host].value.push(name);
    }
    std::iter::once(base.clone()).chain(presets).collect()
}

/// A combination of settings. Each keeps its default half of the time, since a preset that is coarse
/// in every way knows too little to be wrong.
pub(crate) fn random(random: &mut Rng) -> Preset {
    let mut preset = Preset::default();
    if random.bool() {
        preset.value = value_names();
        random.shuffle(&mut preset.value);
        preset.value.truncate(random.usize(1..=MAX_FACTORS));
    }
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn names_in(presets: impl IntoIterator<Item = Preset>) -> BTreeSet<String> {
        presets.into_iter().flat_map(|preset| preset.value).collect()
    }

    #[test]
    fn each_way_to_choose_reaches_each_value_domain() {
        let (all, base) = (BTreeSet::from_iter(value_names()), Preset::default());
        let mut seeded = Rng::with_seed(1);
        assert_eq!(names_in(each_choice(&base).into_iter().filter(|p| p.value.len() == 1)), all);
        assert_eq!(names_in(each_choice_in_turn(&base)), all);
        assert_eq!(names_in((0..500).map(|_| random(&mut seeded))), all);
    }
}
