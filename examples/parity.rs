//! A domain and a check of your own, on a program that is built by hand.
//! Run it with `cargo run --example parity`.

use lisa::check::{Findings, Point, Rule, SemanticCheck};
use lisa::domain::{Environment, NoHeap, NoValues, NonRelational, SimpleAbstractDomain};
use lisa::ir::{BinaryOp, BodyBuilder, Cmp, Cond, Const, Operand, Terminator};
use lisa::lattice::{Lattice, SetLattice};
use lisa::program::{Kind, Method, Program, TypeId, Unit};
use lisa::report::{Level, Report};

/// The remainders that an integer can leave when it is divided by two.
type Remainders = SetLattice<i64, 1>;

/// Whether each integer is even or odd. Wrapping changes neither.
struct Parity;

impl NonRelational for Parity {
    type Value = Remainders;

    fn constant(&self, constant: Const) -> Remainders {
        constant.as_integer().map_or_else(Remainders::top, |n| [n & 1].into_iter().collect())
    }

    fn binary(&self, op: BinaryOp, kind: Kind, a: &Remainders, b: &Remainders) -> Remainders {
        let remainder = match (op, a.elements(), b.elements()) {
            _ if !kind.is_integer() => return Remainders::top(),
            (BinaryOp::Add | BinaryOp::Sub, Some([a]), Some([b])) => a ^ b,
            (BinaryOp::Mul, Some([0]), _) | (BinaryOp::Mul, _, Some([0])) => 0,
            (BinaryOp::Mul, Some([1]), Some([1])) => 1,
            _ => return Remainders::top(),
        };
        [remainder].into_iter().collect()
    }
}

/// Every method must return an even number.
struct EvenResult;

impl SemanticCheck for EvenResult {
    fn rule(&self) -> Rule {
        Rule::new("odd-result", "A method returns an odd number.")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        let Some(&Terminator::Return(Some(Operand::Var(result)))) = point.terminator() else {
            return;
        };
        let parity = point.state::<Environment<Remainders>>().map(|state| state.get(result));
        let (level, verb) = match parity.as_ref().and_then(Remainders::elements) {
            _ if !point.is_reachable() => return findings.safe(self.rule(), point.location()),
            Some([0]) => return findings.safe(self.rule(), point.location()),
            Some(_) => (Level::Definite, "is"),
            None => (Level::Possible, "may be"),
        };
        findings.warn(self.rule(), point.location(), level, || {
            format!("`{}` {verb} odd", point.text(result))
        });
    }
}

/// Adds `int name(int n) { int x = start; while (x < n) x = x + step; return x; }`.
fn add_loop(
    program: &mut Program,
    name: &str,
    start: i32,
    step: i32,
) -> Result<(), lisa::ir::IrError> {
    let class = program.class_type("Demo");
    let method = Method::new(class, name, &[TypeId::INT], Some(TypeId::INT));
    let mut b = BodyBuilder::new(&method);
    let (n, x) = (b.argument(0), b.local("x", Kind::Int));
    let (head, body, exit) = (b.new_block(), b.new_block(), b.new_block());
    b.copy(x, start);
    b.goto(head);
    b.switch_to(head);
    b.branch(Cond::ints(x, Cmp::Lt, n), body, exit);
    b.switch_to(body);
    b.binary(x, BinaryOp::Add, x, step);
    b.goto(head);
    b.switch_to(exit);
    b.ret(Some(x.into()));

    let id = program.add_method(method);
    program.set_body(id, b.finish()?);
    program.add_unit(Unit::new(class, vec![id]));
    Ok(())
}

fn analyse() -> Result<Report, Box<dyn std::error::Error>> {
    let mut program = Program::new();
    add_loop(&mut program, "evens", 0, 2)?;
    add_loop(&mut program, "odds", 1, 2)?;
    add_loop(&mut program, "threes", 0, 3)?;
    let config = lisa::LisaConfig::new()
        .domain(SimpleAbstractDomain::new(NoHeap, Parity, NoValues))
        .semantic_check(EvenResult)
        .level(Level::Possible);
    Ok(config.run(&program)?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let report = analyse()?;
    for warning in &report.warnings {
        println!("{}: {}: {}", warning.level.name(), warning.place.method, warning.message);
    }
    println!("proved {} of {} checks", report.totals().safe, report.totals().total());
    Ok(())
}

#[test]
fn is_sound_and_tells_the_three_loops_apart() {
    lisa::laws::check_value_domain(&Parity, 1, 500);
    let warnings = analyse().unwrap().warnings;
    let found: Vec<_> = warnings.iter().map(|w| (w.place.method.as_str(), w.level)).collect();
    assert_eq!(found, [("odds(int)", Level::Definite), ("threes(int)", Level::Possible)]);
}
