//! The analyses that a program can be given to, and the flags that name them.

use fastrand::Rng;
use lisa::settings::Settings;
use lisa::{Component, Preset};

/// How many value domains a random product has at most.
const MAX_FACTORS: usize = 4;

/// A key, and values for it.
type Choices = (&'static str, Vec<&'static str>);

fn names(component: Component) -> Vec<&'static str> {
    component.list().into_iter().map(|named| named.name).collect()
}

/// Each setting but the value domains, with its choices besides the default.
fn choices() -> Vec<Choices> {
    let default = Preset::default();
    let others = |component, default: &str| {
        names(component).into_iter().filter(|name| *name != default).collect()
    };
    vec![
        ("heap", others(Component::Heap, &default.heap)),
        ("types", others(Component::Types, &default.types)),
        ("calls", others(Component::Calls, &default.calls)),
        ("call_graph", others(Component::CallGraph, &default.call_graph)),
        ("combinator", names(Component::Combinators)),
        ("unroll", vec!["1", "4"]),
        ("partitions", vec!["2", "8"]),
        ("descending", vec!["narrowing", "none"]),
        ("working_set", vec!["fifo", "duplicate-free-lifo"]),
        ("widening_threshold", vec!["0"]),
        ("widen_everywhere", vec!["true"]),
        ("recursion_widening_threshold", vec!["0"]),
        ("error_places", vec!["4"]),
        ("smash_errors", vec!["RuntimeException"]),
        // So few that `auto` takes the program for a large one, and the other analyses are degraded.
        ("steps", vec!["0", "1500"]),
    ]
}

fn with<'v>(base: &Settings, key: &str, values: impl IntoIterator<Item = &'v str>) -> Settings {
    let mut settings = base.clone();
    settings.set(key, values).expect("each choice is one that its key takes");
    settings
}

/// `base` with each choice of each setting other than the value domains.
fn other_choices(base: &Settings) -> Vec<Settings> {
    let each = |(key, values): Choices| values.into_iter().map(move |v| with(base, key, [v]));
    choices().into_iter().flat_map(each).filter(|settings| settings != base).collect()
}

/// `base` with each value domain alone.
pub fn each_value(base: &Settings) -> Vec<Settings> {
    names(Component::Value).into_iter().map(|name| with(base, "value", [name])).collect()
}

/// `base`, and all that differ from it in one setting.
pub fn each_choice(base: &Settings) -> Vec<Settings> {
    [vec![base.clone()], each_value(base), other_choices(base)].concat()
}

/// About half as many as [`each_choice`] gives of the defaults, in which each choice still occurs:
/// the value domains take turns to join the default ones while another setting varies. A product
/// knows all that its factors do, so it hides none of their faults.
pub fn each_choice_in_turn() -> Vec<Settings> {
    let (default, mut all) = (Preset::default().value, other_choices(&Settings::default()));
    let mut guests = names(Component::Value);
    guests.retain(|name| default.iter().all(|own| own != name));
    // With few steps, a domain has little chance to go wrong.
    let hosts: Vec<_> = all.iter_mut().filter(|settings| settings.get("steps").is_none()).collect();
    let count = hosts.len();
    for (turn, host) in hosts.into_iter().enumerate() {
        let own = guests.iter().copied().skip(turn).step_by(count);
        *host = with(host, "value", default.iter().map(String::as_str).chain(own));
    }
    [vec![Settings::default()], all].concat()
}

/// A combination of settings. Most keep their default, since an analysis that is coarse in every way
/// knows too little to be wrong.
pub(crate) fn random(random: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    if random.bool() {
        let mut values = names(Component::Value);
        random.shuffle(&mut values);
        values.truncate(random.usize(1..=MAX_FACTORS));
        settings = with(&settings, "value", values);
    }
    for (key, values) in choices() {
        if random.u8(..4) == 0 {
            settings = with(&settings, key, random.choice(values));
        }
    }
    settings
}

/// The flags of the oracle's command that give these settings.
pub(crate) fn flags(settings: &Settings) -> String {
    let flag = |key: &lisa::settings::Key| {
        let values = settings.get(key.name)?.join(",".as_ref());
        Some(format!("--set {}={}", key.name, values.to_string_lossy()))
    };
    let chosen: Vec<_> = Settings::keys().iter().filter_map(flag).collect();
    if chosen.is_empty() { "default".into() } else { chosen.join(" ") }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn names_in(all: impl IntoIterator<Item = Settings>) -> BTreeSet<String> {
        let values = |settings: Settings| settings.get("value").unwrap_or_default().to_vec();
        all.into_iter().flat_map(values).map(|name| name.into_string().unwrap()).collect()
    }

    #[test]
    fn each_way_to_choose_reaches_each_value_domain() {
        let all = names(Component::Value).into_iter().map(String::from).collect();
        let mut seeded = Rng::with_seed(1);
        assert_eq!(names_in(each_choice(&Settings::default())), all);
        assert_eq!(names_in(each_choice_in_turn()), all);
        assert_eq!(names_in((0..500).map(|_| random(&mut seeded))), all);
    }
}
