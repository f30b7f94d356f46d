//! Taint and non-interference on `tests/java/marked_values`, where a comment beside each call of
//! `use` gives the level of its argument.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use lisa::check::{Findings, Point, Rule, SemanticCheck};
use lisa::domain::{AnyDomain, AnyHeapDomain, AnyValueDomain, Reduced, SimpleAbstractDomain};
use lisa::domains::{
    AllocationSites, InferredTypes, Intervals, NonInterference, Taint, ThreeLevels, TwoLevels,
};
use lisa::ir::{Operand, Stmt};
use lisa::lattice::Lattice;
use lisa::{LisaConfig, Preset};

use crate::running::{lisa, without_jdk};

const CLASSES: &str = "tests/classes/marked_values";

type Levels = BTreeMap<u32, String>;
type Ask = fn(&Point, Operand) -> String;

const TWO_LEVELS: Ask = |point, value| Taint::<TwoLevels>::at(point, value).to_string();
const THREE_LEVELS: Ask = |point, value| Taint::<ThreeLevels>::at(point, value).to_string();
const REVEALED: Ask = |point, value| {
    let mut level = NonInterference::at(point, value);
    level.join(&NonInterference::context(point));
    level.to_string()
};

struct Uses(&'static str, Ask, Arc<Mutex<Levels>>);

impl SemanticCheck for Uses {
    fn rule(&self) -> Rule {
        Rule::new("uses", "")
    }

    fn visit(&self, point: &Point, _: &mut Findings) {
        let (program, Uses(class, ask, levels)) = (point.program(), self);
        if let Some(Stmt::Call(call)) = point.statement()
            && &*program.method(call.method).name == "use"
            && program.type_name(program.method(point.method()).owner).contains(class)
            && point.is_reachable()
        {
            let (line, level) = (point.location().line.unwrap(), ask(point, call.arguments[0]));
            let earlier = levels.lock().unwrap().insert(line, level.clone());
            assert!(earlier.is_none_or(|earlier| earlier == level), "line {line} has two levels");
        }
    }
}

fn commented(class: &str, is_whole: bool) -> Levels {
    let path = format!("tests/java/marked_values/marked_values/{class}.java");
    let level = |(number, line): (u32, &str)| {
        let mut levels = line.split_once("); // ")?.1.split(" / ");
        Some((number, if is_whole { levels.last() } else { levels.next() }?.to_string()))
    };
    (1..).zip(std::fs::read_to_string(path).unwrap().lines()).filter_map(level).collect()
}

/// What a check is told of each use in a class, with a list of value domains and some combinators.
fn found(class: &'static str, is_whole: bool, [value, combinators]: [&str; 2], ask: Ask) -> Levels {
    let program = without_jdk(CLASSES).load().unwrap();
    let main = format!("marked_values.{class}.main(");
    let entries = program.methods_with_code();
    let entries = entries.filter(|&id| is_whole && program.qualified_signature(id).contains(&main));
    let mut preset = Preset::default();
    [preset.value, preset.combinators] =
        [value, combinators].map(|list| list.split_terminator(',').map(String::from).collect());
    let (config, levels) = (preset.config_from(&Vec::from_iter(entries)).unwrap(), Arc::default());
    config.semantic_check(Uses(class, ask, Arc::clone(&levels))).run(&program).unwrap();
    std::mem::take(&mut levels.lock().unwrap())
}

/// Checks the levels of a domain alone, in a product and under combinators, with and without an entry.
fn check(class: &'static str, name: &str, ask: Ask, reword: fn(&str) -> &str) {
    let product = format!("bounds,{name},nullness");
    for is_whole in [false, true] {
        let mut expected = commented(class, is_whole);
        expected.values_mut().for_each(|level| *level = reword(level).into());
        assert!(expected.len() > 15);
        for choice in [[name, ""], [&product, ""], [&product, "partitioning,history"]] {
            assert_eq!(found(class, is_whole, choice, ask), expected, "{choice:?}, {is_whole}");
        }
    }
}

#[test]
fn three_levels_tell_sure_taint_from_possible_taint() {
    check("Taints", "three-level-taint", THREE_LEVELS, |level| level);
}

#[test]
fn two_levels_count_possible_taint_as_taint() {
    check("Taints", "taint", TWO_LEVELS, |level| level.trim_start_matches("maybe "));
}

#[test]
fn non_interference_follows_branches_loops_errors_and_dispatch() {
    check("Secrets", "non-interference", REVEALED, |level| level);
}

#[test]
fn annotations_can_have_other_names() {
    let source = std::fs::read_to_string("tests/java/marked_values/marked_values/Taints.java");
    let start = source.unwrap().lines().position(|line| line.contains("void renamed(")).unwrap();
    let program = without_jdk(CLASSES).load().unwrap();
    for (name, first) in [
        ("FromUser", "tainted"),
        ("marked_values.Marks$FromUser", "tainted"),
        ("elsewhere.FromUser", "maybe tainted"),
    ] {
        let values = Reduced::new(Intervals, Taint::<ThreeLevels>::new().tainted([name]));
        let domain = AnyDomain::new(SimpleAbstractDomain::new(
            AnyHeapDomain::new(AllocationSites),
            AnyValueDomain::new(values),
            AnyValueDomain::new(InferredTypes),
        ));
        let levels = Arc::<Mutex<Levels>>::default();
        let uses = Uses("Taints", THREE_LEVELS, levels.clone());
        LisaConfig::new().domain(domain).semantic_check(uses).run(&program).unwrap();
        let level = |line| levels.lock().unwrap()[&(start as u32 + line)].clone();
        assert_eq!([level(2), level(3)], [first, "maybe tainted"], "{name}");
    }
}

#[test]
fn states_show_the_levels() {
    for (method, value, words) in [
        ("Taints.paths", "bounds,taint", &["chosen: [3, 4], clean", "either: tainted"][..]),
        ("Taints.values", "three-level-taint", &["other: maybe tainted", "this.header: tainted"]),
        ("Secrets.branches", "non-interference", &["copy: secret, trusted", "context is secret"]),
    ] {
        let method = format!("marked_values.{method}");
        let shown =
            lisa(["states", CLASSES, "--jdk", "none", "--method", &method, "--value", value]);
        for words in words {
            assert!(shown.out.contains(words), "`{words}` is not in\n{}{}", shown.out, shown.err);
        }
    }
}
