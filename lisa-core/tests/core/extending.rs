//! Listeners, outputs, files and stored states, as a user of the library meets them.

use std::io;
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use lisa_core::check::{Findings, Point, Rule, SemanticCheck};
use lisa_core::events::{Event, EventKind, FlameGraph, Listener, Operator, Topic};
use lisa_core::facts::Range;
use lisa_core::fixpoint::{Descending, Fixpoint};
use lisa_core::golden::{GoldenError, GoldenExecutor, check_storage, compare_files};
use lisa_core::ir::{Expr, Stmt};
use lisa_core::outputs::{Dump, Files, FinishedRun, Output};
use lisa_core::program::{MethodId, Program};
use lisa_core::report::{Counts, Report};
use lisa_core::states::Storage;
use lisa_core::{LisaConfig, RunError};

use crate::analysis::{add, config, count};

fn counting() -> (Program, MethodId, LisaConfig) {
    let mut program = Program::new();
    let method = add(&mut program, "m", |b, _| count(b, 100, 1, |_| {}));
    (program, method, config(Fixpoint::default().method_constants(false)))
}

type Heard = Arc<Mutex<Vec<(&'static str, ThreadId, Event)>>>;

struct Recorder(&'static str, &'static [Topic], Heard);

impl Listener for Recorder {
    fn hears(&self, topic: Topic) -> bool {
        self.1.contains(&topic)
    }

    fn listen(&mut self, event: &Event, _: &Program, _: &Files) -> io::Result<()> {
        self.2.lock().unwrap().push((self.0, std::thread::current().id(), event.clone()));
        Ok(())
    }
}

#[test]
fn a_listener_hears_each_operator_at_a_loop_head() {
    for (descending, last) in
        [(Descending::Meet, Operator::Meet), (Descending::Narrowing, Operator::Narrow)]
    {
        let ((program, _, config), heard) = (counting(), Heard::default());
        let fixpoint = Fixpoint::default().method_constants(false).descending(descending);
        config
            .fixpoint(fixpoint)
            .listener(Recorder("", &[Topic::Joins], heard.clone()))
            .run(&program)
            .unwrap();
        let change = |(.., event): &(_, _, Event)| match event.kind {
            EventKind::Combined { operator, changed, .. } => changed.then_some(operator),
            _ => panic!("{event:?} was not asked for"),
        };
        let changes: Vec<_> = heard.lock().unwrap().iter().filter_map(change).collect();
        assert_eq!(changes, [Operator::Join, Operator::Widen, last]);
    }
}

#[test]
fn asynchronous_listeners_hear_the_same_later_and_elsewhere() {
    const ALL: &[Topic] = &[Topic::Methods, Topic::Statements, Topic::Joins, Topic::Conditions];
    let ((program, _, config), heard) = (counting(), Heard::default());
    let plain = config.run(&program).unwrap().warnings;
    let config = config
        .asynchronous_listener(Recorder("late", ALL, heard.clone()))
        .listener(Recorder("first", ALL, heard.clone()))
        .listener(Recorder("second", ALL, heard.clone()));
    assert_eq!(config.run(&program).unwrap().warnings, plain);
    let heard = heard.lock().unwrap();
    let by =
        |name| heard.iter().enumerate().filter(|(_, entry)| entry.0 == name).collect::<Vec<_>>();
    let (first, second, late) = (by("first"), by("second"), by("late"));
    assert!(first.len() > 20 && first.len() == second.len() && first.len() == late.len());
    for ((first, second), late) in first.iter().zip(second).zip(late) {
        assert!(first.0 < second.0 && second.0 < late.0);
        assert!(first.1.1 == second.1.1 && first.1.1 != late.1.1);
        assert_eq!(format!("{:?}", first.1.2), format!("{:?}", late.1.2));
    }
}

#[test]
fn a_listener_starts_afresh_in_each_run() {
    let ((program, _, config), folder) = (counting(), tempfile::tempdir().unwrap());
    let config = config.workdir(folder.path()).listener(FlameGraph::of_statements());
    for _ in 0..2 {
        assert_eq!(config.run(&program).unwrap().files, ["flame.folded"]);
        // `i = 0` is run in the ascent and the descent, and `i++` on [0, 0], [0, 1], [0, 99] and again.
        assert_eq!(
            std::fs::read_to_string(folder.path().join("flame.folded")).unwrap(),
            "checks;m.m(int) 6\n"
        );
    }
}

struct Writes(&'static str);

impl Output for Writes {
    fn write(&self, run: &mut FinishedRun) -> io::Result<()> {
        run.report_mut().extra.insert("output".into(), self.0.into());
        run.files().write(self.0, |out| write!(out, "{}", run.report().warnings.len()))
    }
}

impl SemanticCheck for Writes {
    fn rule(&self) -> Rule {
        Rule::new("writes", "")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        let name = format!("{}/b{}", self.0, point.position().block.index());
        findings.files().write(&name, |_| Ok(())).unwrap();
    }

    fn finish(&self, run: &mut FinishedRun) -> io::Result<()> {
        run.files().write(&format!("{}/end", self.0), |_| Ok(()))
    }
}

#[test]
fn the_report_is_written_last_and_lists_what_all_others_wrote() {
    let ((program, _, config), folder) = (counting(), tempfile::tempdir().unwrap());
    let config = config
        .workdir(folder.path())
        .output(Dump::Report)
        .output(Writes("count"))
        .semantic_check(Writes("check"));
    let report = config.run_with(&program, |run| {
        let seen = run.report().files.len();
        run.report_mut().extra.insert("callback".into(), seen.into());
    });
    let (report, read) =
        (report.unwrap(), |name| std::fs::read_to_string(folder.path().join(name)).unwrap());
    assert_eq!(
        report.files,
        ["check/b0", "check/b1", "check/b2", "check/b3", "check/end", "count"]
    );
    assert_eq!((&report.extra["output"], &report.extra["callback"]), (&"count".into(), &6.into()));
    let stored = Report::from_json(&read("report.json")).unwrap();
    assert_eq!(
        (stored.files, stored.extra, read("count")),
        (report.files, report.extra, "1".into())
    );
}

#[test]
fn a_file_stays_below_the_working_directory() {
    let folder = tempfile::tempdir().unwrap();
    let outside = folder.path().join("outside").to_str().unwrap().to_owned().leak();
    for name in ["../outside", "a/../../outside", outside, "", ".", "a//b", "..\\outside"] {
        let (program, _, config) = counting();
        let error = config
            .workdir(folder.path().join("work"))
            .output(Writes(name))
            .run(&program)
            .unwrap_err();
        assert!(
            matches!(&error, RunError::Output(why) if why.contains("not below")),
            "{name}: {error}"
        );
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_listener_that_fails_fails_the_run() {
    struct Failing;
    impl Listener for Failing {
        fn listen(&mut self, _: &Event, _: &Program, _: &Files) -> io::Result<()> {
            Err(io::Error::other("the disk is full"))
        }
    }
    let (program, ..) = counting();
    for config in [counting().2.listener(Failing), counting().2.asynchronous_listener(Failing)] {
        assert_eq!(config.run(&program).unwrap_err().to_string(), "the disk is full");
    }
}

#[test]
fn a_store_keeps_loop_heads_and_hotspots_and_replays_the_rest() {
    let is_sum = |stmt: &Stmt| matches!(stmt, Stmt::Assign(_, Expr::Binary(..)));
    let kept = |config: LisaConfig| {
        let ((program, method, _), mut found) = (counting(), None);
        let read = |store: &lisa_core::states::StatementStore| {
            let statement =
                |at: lisa_core::ir::Position| store.body().cfg()[at.block].statements.get(at.index);
            let sum = store
                .positions()
                .find(|&at| statement(at).is_some_and(|s| is_sum(&s.stmt)))
                .unwrap();
            assert_eq!(store.before(sum, |point| point.describe().to_string()), "i: [0, 99]");
            assert_eq!(
                store.after(sum, |point| point.describe().to_string()).unwrap(),
                "i: [1, 100]"
            );
            assert_eq!(store.value(sum).unwrap().range, Range::new(1, 100));
            store.positions().filter(|&at| store.is_kept(at)).count()
        };
        config.run_with(&program, |run| found = run.states(method, read)).unwrap();
        found
    };
    assert_eq!(kept(counting().2), None);
    // Two statements and four ends; the entry and the head; and the two sides of the sum.
    assert_eq!(kept(counting().2.keep_states(Storage::Everywhere)), Some(6));
    assert_eq!(kept(counting().2.keep_states(Storage::LoopHeads)), Some(2));
    assert_eq!(
        kept(counting().2.keep_states(Storage::LoopHeads).hotspots(move |_, _, s| is_sum(&s.stmt))),
        Some(4)
    );
}

#[test]
fn both_storages_agree_also_after_widening_everywhere() {
    let (program, _, config) = counting();
    let coarse = Fixpoint::default()
        .widen_everywhere(true)
        .method_constants(false)
        .descending(Descending::None);
    check_storage(&config.fixpoint(coarse), &program).unwrap();
}

#[test]
fn a_golden_test_compares_files_by_the_comparer_given() {
    let ((program, _, config), folder) = (counting(), tempfile::tempdir().unwrap());
    let config =
        config.output(Writes("count")).output(Dump::Report).workdir(folder.path().join("case"));
    let mut report = config.run(&program).unwrap();
    report.run.clear();
    report
        .write_json(std::fs::File::create(folder.path().join("case/report.json")).unwrap())
        .unwrap();
    let golden = GoldenExecutor::new(folder.path()).compare_storage(true);
    golden.perform("case", &config, &program).unwrap();

    std::fs::write(folder.path().join("case/count"), "7").unwrap();
    let lenient = |file: &str, old: &str, new: &str| {
        if file == "count" { vec![] } else { compare_files(file, old, new) }
    };
    golden.clone().comparer(lenient).perform("case", &config, &program).unwrap();
    if std::env::var_os("LISA_UPDATE_EXPECTED").is_none() {
        let Err(GoldenError::Differs(_, found)) = golden.perform("case", &config, &program) else {
            panic!()
        };
        assert_eq!(found, ["line 1: expected `7`, found `1`"]);
    }
}

#[test]
fn json_files_cannot_act_on_a_terminal() {
    let (mut program, folder) = (Program::new(), tempfile::tempdir().unwrap());
    let method = add(&mut program, "m\u{9b}", |_, argument| argument);
    let config = config(Fixpoint::default()).entry(method).workdir(folder.path());
    let report = config.output(Dump::InputsJson).output(Dump::CallGraphJson).run(&program).unwrap();
    assert_eq!(report.files.len(), 2);
    for file in report.files {
        let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(text.contains("m\\u009b") && !text.contains('\u{9b}'), "{text}");
    }
}

#[test]
fn counts_stop_at_the_greatest_number() {
    let mut counts = Counts::default();
    (counts.safe, counts.likely) = (usize::MAX, 1);
    counts += counts;
    assert_eq!((counts.safe, counts.likely, counts.total()), (usize::MAX, 2, usize::MAX));
}
