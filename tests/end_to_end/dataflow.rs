//! The gen/kill analyses, against a naive solver and in the words of the source.

mod naive;
mod random_graphs;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lisa::check::{Findings, Point, Rule, SemanticCheck};
use lisa::domains::{
    AvailableExpressions, ConstantPropagation, Dataflow, Elements, GenKill, Liveness,
    ReachingDefinitions,
};
use lisa::ir::BlockId;
use lisa::program::{MethodId, Program};
use lisa::report::Level;
use lisa::{LisaConfig, Preset};
use naive::{Fact, Problem};

use crate::assembler::{ClassWriter, code};
use crate::golden::states;
use crate::inputs::Folder;
use crate::running::{CASES, MODERN, without_jdk};

const CLASSES: &str = "tests/classes/dataflow";

/// For each statement and block's end, the facts before it, if it is reached.
type Expected = HashMap<(BlockId, usize), Option<BTreeSet<Fact>>>;

/// Warns wherever an analysis differs from the naive solver.
struct Agrees<A: GenKill> {
    expected: HashMap<MethodId, Expected>,
    fact: fn(&A::Element) -> Fact,
    /// How many facts were compared.
    compared: Arc<AtomicUsize>,
}

impl<A: GenKill> SemanticCheck for Agrees<A> {
    fn rule(&self) -> Rule {
        Rule::new("differs", "")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        let set = point.state::<Elements<A>>().expect("the analysis has run");
        let found = set.is_listed().then(|| set.iter().map(self.fact).collect());
        let at = point.position();
        let expected = &self.expected[&point.method()][&(at.block, at.index)];
        self.compared.fetch_add(expected.iter().flatten().count(), Ordering::Relaxed);
        if found != *expected {
            findings.warn(self.rule(), point.location(), Level::Definite, || {
                format!("before {:?}: {found:?}, not {expected:?}", point.statement())
            });
        }
    }
}

fn compare<A: GenKill + Default>(problem: Problem, fact: fn(&A::Element) -> Fact) {
    let classes = [CASES, MODERN, CLASSES, "tests/classes/rules", "tests/classes/whole"];
    let programs = classes.iter().map(|folder| without_jdk(folder).load().unwrap());
    let counts = programs.chain([random_graphs::program(1, 400)]).map(|program| {
        let solve = |id| (id, naive::solve(problem, program.body(id).unwrap()));
        let (expected, compared) =
            (program.methods_with_code().map(solve).collect(), Arc::default());
        let check = Agrees::<A> { expected, fact, compared: Arc::clone(&compared) };
        let config = LisaConfig::new().dataflow(Dataflow(A::default())).semantic_check(check);
        let report = config.run(&program).unwrap();
        assert_eq!((report.warnings.first(), report.info.degraded), (None, 0));
        compared.load(Ordering::Relaxed)
    });
    let counts: Vec<_> = counts.collect();
    assert!(counts[0] > 100 && counts[classes.len()] > 1000, "too few facts: {counts:?}");
}

#[test]
fn reaching_definitions_agree_with_a_naive_solver() {
    compare::<ReachingDefinitions>(Problem::Definitions, |own| Fact::Defined(own.var, own.at));
}

#[test]
fn available_expressions_agree_with_a_naive_solver() {
    compare::<AvailableExpressions>(Problem::Expressions, |own| naive::computed(&own.expr()));
}

#[test]
fn liveness_agrees_with_a_naive_solver() {
    compare::<Liveness>(Problem::Liveness, |&var| Fact::Live(var));
}

#[test]
fn constant_propagation_agrees_with_a_naive_solver() {
    compare::<ConstantPropagation>(Problem::Constants, |own| Fact::Equals(own.var, own.value));
}

fn preset(names: &[&str]) -> Preset {
    let mut preset = Preset::default();
    preset.value = names.iter().map(ToString::to_string).collect();
    preset
}

fn divisions_proved(program: &Program, names: &[&str]) -> usize {
    let report = preset(names).config().unwrap().run(program).unwrap();
    assert_eq!(report.info.degraded, 0);
    report.checks["division-by-zero"].safe
}

#[test]
fn constants_prove_a_check_at_the_end_of_a_method_of_64_kb() {
    // z = 3; then, over and over, x = x + y * z; if (x < y) y++; and at last, return x / z.
    let step = [0x1a, 0x1b, 0x1c, 0x68, 0x60, 0x3b, 0x1a, 0x1b, 0xa2, 0, 6, 0x84, 1, 1];
    let mut class = ClassWriter::default();
    class.method(
        "m",
        "(II)I",
        code(&[&[0x06, 0x3d], &step.repeat(4_600), &[0x1a, 0x1c, 0x6c, 0xac]]),
    );
    let folder = Folder::new();
    let file = folder.write("T.class", class.finish(49, "T", "java/lang/Object", "T.j"));
    let program = without_jdk(file).load().unwrap();
    let others = ["reaching-definitions", "available-expressions", "liveness"];
    assert_eq!(divisions_proved(&program, &others), 0);
    assert_eq!(divisions_proved(&program, &["constant-propagation"]), 1);
}

/// What the golden text of a class says.
fn golden(name: &str, class: &str) -> String {
    states(name, CLASSES, &format!("flows.{class}"), &preset(&[name]))
}

#[test]
fn a_definition_reaches_a_handler_only_if_it_was_made_before_the_error() {
    golden("reaching-definitions", "Definitions");
}

#[test]
fn an_expression_stays_available_round_a_loop_that_computes_it_again() {
    golden("available-expressions", "Expressions");
}

#[test]
fn a_variable_is_live_if_only_a_handler_reads_it() {
    golden("liveness", "Lives");
}

#[test]
fn a_constant_survives_a_join_of_paths_that_agree() {
    golden("constant-propagation", "Constants");
}
