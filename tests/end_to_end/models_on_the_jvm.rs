//! Holds each bundled model to the JDK. `tests/models/Generator.java` writes calls of every modelled
//! method, the JVM runs them, and the analysis must admit each result and exception that it saw.
//!
//! `LISA_MODEL_ROUNDS` is the number of cases for each method, and `LISA_MODEL_SEED` their seed.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lisa::check::{Findings, Point, Rule, SemanticCheck};
use lisa::ir::{Cmp, Cond, Const, Operand, Stmt, TextTest, TypeTest};
use lisa::java::{JavaFrontend, ModelledMethod, modelled_methods};
use lisa::program::{Kind, Primitive, Program, TypeId};
use lisa::{Answer, Interprocedural, Preset};
use tempfile::TempDir;

use crate::jvm;

const HARNESS: &str = "tests/models";
/// A case that takes longer gets a coarser result.
const PATIENCE: Duration = Duration::from_secs(2);

/// The check. It strikes out each value that some state at its probe admits.
#[derive(Clone)]
struct Unexplained(Arc<Mutex<BTreeMap<i64, String>>>);

fn type_named(program: &Program, name: &str) -> TypeId {
    use Primitive::{Boolean, Byte, Char, Double, Float, Int, Long, Short};
    let element = name.trim_end_matches("[]");
    let mut primitives = [Boolean, Byte, Char, Short, Int, Long, Float, Double].into_iter();
    let primitive = primitives.find(|primitive| primitive.name() == element);
    let element = primitive.map_or_else(|| program.class_type(element), Primitive::id);
    name.matches("[]").fold(element, |ty, _| program.array_type(ty))
}

/// What is true of an operand that has the value that `See` wrote.
fn truths(program: &Program, operand: Operand, seen: &str) -> Vec<Cond> {
    let words: Vec<_> = seen.split(' ').collect();
    let number: i64 = words[1].parse().unwrap();
    let equals = |value: Const, is_nan: bool| match value.kind() {
        kind if is_nan => Cond::CompareFloats(Cmp::Ne, kind, operand, operand, true),
        kind @ (Kind::Float | Kind::Double) => {
            Cond::CompareFloats(Cmp::Eq, kind, operand, value.into(), false)
        }
        kind => Cond::Compare(Cmp::Eq, kind, operand, value.into()),
    };
    vec![match words[0] {
        "int" => equals(Const::Int(number as i32), false),
        "long" => equals(Const::Long(number), false),
        "float" => equals(Const::Float(number as u32), f32::from_bits(number as u32).is_nan()),
        "double" => equals(Const::Double(number as u64), f64::from_bits(number as u64).is_nan()),
        "null" => equals(Const::Null, false),
        "string" => {
            let units = words[2..].iter().map(|unit| unit.parse().unwrap()).collect::<Vec<u16>>();
            let literal = Const::String(program.intern_string(units)).into();
            let string = TypeTest::InstanceOf(program.class_type("java.lang.String"));
            let length = operand.length().map(|length| Cond::ints(length, Cmp::Eq, number as i32));
            let others = [
                Cond::Type(string, operand, true),
                Cond::Text(TextTest::Equals, operand, literal, true),
            ];
            return others.into_iter().chain(length).collect();
        }
        _ => {
            let length = operand.length().filter(|_| number >= 0);
            let length = length.map(|length| Cond::ints(length, Cmp::Eq, number as i32));
            let is_a = |name: &&str| {
                Cond::Type(TypeTest::InstanceOf(type_named(program, name)), operand, true)
            };
            return words[2..].iter().map(is_a).chain(length).collect();
        }
    }]
}

impl SemanticCheck for Unexplained {
    fn rule(&self) -> Rule {
        Rule::new("probe", "A state that rules out a value that the JVM had.")
    }

    fn visit(&self, point: &Point, _: &mut Findings) {
        let (program, Some(Stmt::Call(call))) = (point.program(), point.statement()) else {
            return;
        };
        let is_probe = program.method(call.method).owner == program.class_type("See");
        let (true, &[probe, value]) = (is_probe && point.is_reachable(), &*call.arguments) else {
            return;
        };
        let (probe, mut left) = (probe.as_integer().unwrap_or(-1), self.0.lock().unwrap());
        let is_possible = |cond: &Cond| point.satisfies(&[*cond]) != Answer::No;
        if left.get(&probe).is_some_and(|seen| truths(program, value, seen).iter().all(is_possible))
        {
            left.remove(&probe);
        }
    }
}

/// Generated cases, and what the JVM made of them.
struct Batch {
    folder: TempDir,
    /// Each method after `called`, `hidden` or `absent`.
    coverage: String,
    sources: String,
    seen: BTreeMap<i64, String>,
}

impl Batch {
    fn run(methods: &[ModelledMethod], seed: &str, rounds: &str) -> Batch {
        let folder = tempfile::tempdir().unwrap();
        let (root, classes) = (folder.path(), folder.path().join("classes"));
        let read = |path: &Path| std::fs::read_to_string(path).unwrap();
        let own = ["Own.java", "See.java", "Generator.java"]
            .map(|name| (name, read(&Path::new(HARNESS).join(name))));
        let own: Vec<_> = own.iter().map(|(name, text)| (*name, &**text)).collect();
        jvm::compile(&root.join("generator"), &["-nowarn"], &own);

        let rows = methods.iter().map(|m| format!("{} {} {}\n", m.class, m.name, m.descriptor));
        std::fs::write(root.join("methods.txt"), rows.collect::<String>()).unwrap();
        std::fs::copy(Path::new(HARNESS).join("values.txt"), root.join("values.txt")).unwrap();
        let arguments = ["Generator", root.to_str().unwrap(), seed, rounds];
        let (coverage, errors) = jvm::run(root.join("generator"), &arguments);
        assert_eq!(errors, "");

        let names = (0..).map(|n| format!("Cases{n}.java"));
        let names = names.take_while(|name| root.join(name).exists());
        let cases: Vec<_> = names.map(|name| (read(&root.join(&name)), name)).collect();
        let files = cases.iter().map(|(text, name)| (&**name, &**text));
        jvm::compile(&classes, &["-nowarn"], &files.chain(own[..2].to_vec()).collect::<Vec<_>>());
        let sources: String = cases.into_iter().map(|(text, _)| text).collect();

        let (log, count) = (root.join("log"), sources.matches("void case").count().to_string());
        let (_, errors) = jvm::run(&classes, &["-Xmx64m", "See", log.to_str().unwrap(), &count]);
        assert!(!errors.contains("Exception in thread"), "{errors}");
        let record = |row: &str| {
            let (probe, value) = row.split_once(' ').unwrap();
            (probe.parse().unwrap(), value.to_owned())
        };
        Batch { seen: read(&log).lines().map(record).collect(), folder, coverage, sources }
    }

    /// The first value in each case that the analysis rules out, with the case up to there.
    fn misses(&self, frontend: JavaFrontend) -> Vec<String> {
        let frontend = frontend.models(Path::new(HARNESS).join("see.toml"));
        let program = frontend.input(self.folder.path().join("classes")).load().unwrap();
        let check = Unexplained(Arc::new(Mutex::new(self.seen.clone())));
        // The sharper the analysis, the more of a wrong model it shows.
        let mut preset = Preset::default();
        preset.value.push("floats".into());
        (preset.unroll, preset.partitions) = (6, 2);
        let is_case = |&id: &_| program.method(id).name.starts_with("case");
        let cases: Vec<_> = program.methods_with_code().filter(is_case).collect();
        let analyse = |&case: &_| {
            let config = preset.config_from(&[case]).unwrap().threads(1).timeout(PATIENCE);
            let config = config.interprocedural(Interprocedural::Inlining(0));
            config.semantic_check(check.clone()).run(&program).unwrap();
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|scope| {
            for first in 0..threads {
                let share = cases.iter().skip(first).step_by(threads);
                scope.spawn(|| share.for_each(analyse));
            }
        });
        let mut misses = BTreeMap::new();
        for (probe, seen) in check.0.lock().unwrap().iter() {
            let at = self.sources.find(&format!("See.it({probe},")).unwrap();
            let start = self.sources[..at].rfind("public static").unwrap();
            let case = &self.sources[start..at + self.sources[at..].find('\n').unwrap()];
            misses.entry(start).or_insert_with(|| format!("{case}\nprobe {probe} saw {seen}\n"));
        }
        misses.into_values().collect()
    }
}

#[test]
fn the_models_admit_all_that_the_jdk_does() {
    if !jvm::is_available() {
        return;
    }
    let setting = |name: &str| std::env::var(name).unwrap_or_else(|_| "1".into());
    let methods = modelled_methods().unwrap();
    let batch = Batch::run(&methods, &setting("LISA_MODEL_SEED"), &setting("LISA_MODEL_ROUNDS"));
    let (called, others): (Vec<_>, Vec<_>) =
        batch.coverage.lines().partition(|row| row.starts_with("called"));
    println!("{}\n{} methods called, {} values", others.join("\n"), called.len(), batch.seen.len());
    assert!(called.len() > methods.len() * 9 / 10 && batch.seen.len() > called.len());
    let misses = batch.misses(JavaFrontend::new());
    assert!(misses.is_empty(), "{} cases fail:\n{}", misses.len(), misses.join("\n"));
}

#[test]
#[ignore = "slow: `cargo xtask long models` runs it"]
fn a_model_that_is_wrong_is_caught() {
    if !jvm::is_available() {
        return;
    }
    let faults = [
        ("bodies/storage.toml", "items[i] = items[i + 1];", "items[i] = items[i];"),
        ("bodies/storage.toml", "if (item == null) hasNull = true;", ""),
        ("bodies/storage.toml", "epoch++;", ""),
        (
            "bodies/lists.toml",
            "return indexOf(item) >= 0;",
            "return cells.search(item, 0, 1) >= 0;",
        ),
        ("bodies/lists.toml", "new EmptyStackException", "new NoSuchElementException"),
        ("builders.toml", "(this.text, fromBoolean(value))", "(fromBoolean(value), this.text)"),
        ("boxes.toml", "throws = [\"NumberFormatException\"]", "throws = []"),
    ];
    let names = ["remove", "contains", "iterator", "peek", "add", "next", "parseInt"];
    let mut methods = modelled_methods().unwrap();
    methods.retain(|method| {
        let is_chosen = |class: &&str| method.class.ends_with(class);
        [".ArrayList", ".Stack", ".Integer"].iter().any(is_chosen) && names.contains(&&*method.name)
            || method.class.ends_with(".StringBuilder") && method.descriptor.starts_with("(Z")
    });
    let batch = Batch::run(&methods, "1", "40");
    assert_eq!(batch.misses(JavaFrontend::new()), [] as [String; 0]);
    for (file, right, wrong) in faults {
        let text = std::fs::read_to_string(format!("lisa-java-frontend/models/{file}")).unwrap();
        assert!(text.contains(right), "{right}");
        let broken = batch.folder.path().join("broken.toml");
        std::fs::write(&broken, text.replace(right, wrong)).unwrap();
        assert!(!batch.misses(JavaFrontend::new().models(broken)).is_empty(), "{right}");
    }
}
