//! Asks the state at each probe whether it admits the values that the JVM had there.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use lisa::Answer;
use lisa::check::{Findings, Point, Rule, SemanticCheck};
use lisa::facts::Range;
use lisa::ir::{Cmp, Cond, Const, Operand, Stmt, TextTest, TypeTest};
use lisa::program::{Kind, Primitive, Program, TypeId};

use crate::trace::{Trace, Value};

const COMPARISONS: [Cmp; 6] = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge];

/// A package, the line of a probe, and the position of an observation among those of that probe.
pub(crate) type Observation = (String, u32, usize);

/// The check. Its clones share their verdicts.
#[derive(Clone)]
pub(crate) struct Probes {
    traces: Arc<BTreeMap<String, Trace>>,
    /// Why an observation is ruled out, or `None` once some copy of its probe admits it.
    verdicts: Arc<Mutex<BTreeMap<Observation, Option<String>>>>,
    /// For each probe of an integer that the JVM ran, the values that all its visits admit.
    ranges: Arc<Mutex<BTreeMap<(String, u32), Range>>>,
}

impl Probes {
    pub(crate) fn new(traces: Arc<BTreeMap<String, Trace>>) -> Probes {
        Probes { traces, verdicts: Arc::default(), ranges: Arc::default() }
    }

    /// After the analysis, how many probes of integers ran, and at how many it knows the value.
    pub(crate) fn sharpness(&self) -> (usize, usize) {
        let ranges = self.ranges.lock().expect("no check panics while it holds the lock");
        (ranges.len(), ranges.values().filter(|range| range.single().is_some()).count())
    }

    /// After the analysis, why it rules out this observation, if it does.
    pub(crate) fn objection(&self, observation: &Observation) -> Option<String> {
        let verdicts = self.verdicts.lock().expect("no check panics while it holds the lock");
        verdicts
            .get(observation)
            .cloned()
            .unwrap_or_else(|| Some("the IR has no such probe".into()))
    }
}

impl SemanticCheck for Probes {
    fn rule(&self) -> Rule {
        Rule::new("probe", "A state that rules out a value that the JVM had.")
    }

    fn visit(&self, point: &Point, _: &mut Findings) {
        let (program, Some(Stmt::Call(call))) = (point.program(), point.statement()) else {
            return;
        };
        let class = |method| program.type_name(program.method(method).owner);
        let [line, operands @ ..] = &*call.arguments else { return };
        if operands.is_empty() || class(call.method) != "oracle.Probe" {
            return;
        }
        let owner = class(point.method());
        let package = owner.split('.').next().unwrap_or_default();
        let line = line.as_integer().map(|line| line as u32).or(point.location().line).unwrap_or(0);
        let seen = self.traces.get(package).and_then(|trace| trace.seen.get(&line));
        if point.is_reachable() && seen.is_some_and(|seen| matches!(seen[0][0], Value::Int(_))) {
            let range = point.facts(operands[0]).range;
            let mut ranges = self.ranges.lock().expect("no check panics while it holds the lock");
            let all = ranges.entry((package.into(), line)).or_insert(range);
            *all = all.union(range);
        }
        for (position, values) in seen.into_iter().flatten().enumerate() {
            let objection = objection(point, operands, values);
            let mut verdicts =
                self.verdicts.lock().expect("no check panics while it holds the lock");
            let verdict = verdicts.entry((package.into(), line, position));
            if objection.is_none() {
                verdict.insert_entry(None);
            } else {
                verdict.or_insert(objection);
            }
        }
    }
}

fn objection(point: &Point, operands: &[Operand], values: &[Value]) -> Option<String> {
    if !point.is_reachable() {
        return Some("the probe is taken to be dead code".into());
    }
    let given = || operands.iter().copied().zip(values);
    if let Some((operand, _)) =
        given().find(|&(operand, value)| !facts_admit(point, operand, value))
    {
        return Some(format!("`{}` has {:?}", point.text(operand), point.facts(operand)));
    }
    let mut truths: Vec<_> =
        given().flat_map(|(operand, value)| description(point.program(), operand, value)).collect();
    let whole = truths.clone();
    if let ([left, right], [first, second]) = (operands, values) {
        truths.extend(relations((*left, first), (*right, second)));
    }
    let is_denied = |cond: &&Cond| {
        point.satisfies(&[**cond]) == Answer::No || point.satisfies(&[!**cond]) == Answer::Yes
    };
    if let Some(cond) = truths.iter().find(is_denied) {
        return Some(format!("`{}` is taken to be false", point.cond_text(cond)));
    }
    (point.satisfies(&whole) == Answer::No).then(|| "assuming these values gives bottom".into())
}

fn facts_admit(point: &Point, operand: Operand, value: &Value) -> bool {
    use lisa::facts::Nullness::{NotNull, Null, Unknown};
    let (program, facts) = (point.program(), point.facts(operand));
    match value {
        Value::Int(value) => facts.range.contains((*value).into()),
        Value::Long(value) => facts.range.contains(*value),
        Value::Float(_) | Value::Double(_) => true,
        Value::Null => matches!(facts.nullness, Null | Unknown),
        Value::Same => matches!(facts.nullness, NotNull | Unknown),
        Value::Object { class, length, text } => {
            let has_class =
                class.as_ref().zip(facts.types.bounds()).is_none_or(|(class, bounds)| {
                    let ty = type_named(program, class);
                    bounds.iter().any(|bound| {
                        program.is_subtype(ty, bound.ty) != Answer::No
                            && bound.is_instance(program, ty) != Answer::No
                    })
                });
            let has_length = length.is_none_or(|length| facts.length.contains(length.into()));
            let has_text = text.as_ref().is_none_or(|text| facts.text.contains(text));
            matches!(facts.nullness, NotNull | Unknown) && has_class && has_length && has_text
        }
    }
}

/// Conditions that are true of an operand with this value.
fn description(program: &Program, operand: Operand, value: &Value) -> Vec<Cond> {
    let equals = |kind, constant| Cond::Compare(Cmp::Eq, kind, operand, Operand::Const(constant));
    let float = |kind, constant, is_nan| match is_nan {
        true => Cond::CompareFloats(Cmp::Ne, kind, operand, operand, true),
        false => Cond::CompareFloats(Cmp::Eq, kind, operand, Operand::Const(constant), false),
    };
    match *value {
        Value::Int(value) => vec![equals(Kind::Int, Const::Int(value))],
        Value::Long(value) => vec![equals(Kind::Long, Const::Long(value))],
        Value::Float(value) => {
            vec![float(Kind::Float, Const::Float(value.to_bits()), value.is_nan())]
        }
        Value::Double(value) => {
            vec![float(Kind::Double, Const::Double(value.to_bits()), value.is_nan())]
        }
        Value::Null => vec![equals(Kind::Ref, Const::Null)],
        Value::Same => vec![Cond::not_null(operand)],
        Value::Object { ref class, length, ref text } => {
            let test = class.as_ref().map(|class| TypeTest::InstanceOf(type_named(program, class)));
            let length = operand.length().zip(length);
            let length = length.map(|(name, length)| Cond::ints(name, Cmp::Eq, length));
            let test = test.map(|test| Cond::Type(test, operand, true));
            let mut truths: Vec<_> =
                [Some(Cond::not_null(operand)), test, length].into_iter().flatten().collect();
            for (text, part) in text.iter().flat_map(|text| parts(text).map(move |p| (text, p))) {
                let literal = Const::String(program.intern_string(part.to_vec())).into();
                truths.extend(text_relations((operand, text), (literal, part)));
            }
            truths
        }
    }
}

/// Words to hold a string against: itself, some of its parts, and some that programs often use.
fn parts(text: &[u16]) -> impl Iterator<Item = &[u16]> {
    let (start, end) = text.split_at(text.len() / 2);
    [text, start, end, &[b'a' as u16], &[b'a' as u16, b'b' as u16]].into_iter()
}

/// The outcome of each test of two strings.
fn text_relations((left, whole): (Operand, &[u16]), (right, part): (Operand, &[u16])) -> [Cond; 4] {
    let contains = (0..=whole.len()).any(|at| whole[at..].starts_with(part));
    [
        (TextTest::Equals, whole == part),
        (TextTest::StartsWith, whole.starts_with(part)),
        (TextTest::EndsWith, whole.ends_with(part)),
        (TextTest::Contains, contains),
    ]
    .map(|(test, holds)| Cond::Text(test, left, right, holds))
}

/// The comparisons that are true of two operands: of their identities, values, lengths or text.
fn relations(left: (Operand, &Value), right: (Operand, &Value)) -> Vec<Cond> {
    let number = |(operand, value): (Operand, &Value)| match *value {
        Value::Int(value) => Some((Kind::Int, operand, value.into())),
        Value::Long(value) => Some((Kind::Long, operand, value)),
        Value::Object { length, .. } => Some((Kind::Int, operand.length()?, length?.into())),
        _ => None,
    };
    let identity = match (left.1, right.1) {
        (_, Value::Same) | (Value::Null, Value::Null) => Some(Cmp::Eq),
        (_, Value::Null | Value::Object { .. }) => Some(Cmp::Ne),
        _ => None,
    };
    let mut truths =
        Vec::from_iter(identity.map(|op| Cond::Compare(op, Kind::Ref, left.0, right.0)));
    if let (Some((kind, left, first)), Some((_, right, second))) = (number(left), number(right)) {
        let true_ones = COMPARISONS.into_iter().filter(|op| op.holds(first, second));
        truths.extend(true_ones.map(|op| Cond::Compare(op, kind, left, right)));
    }
    if let (Value::Object { text: Some(first), .. }, Value::Object { text: Some(second), .. }) =
        (left.1, right.1)
    {
        truths.extend(text_relations((left.0, first), (right.0, second)));
        truths.extend(text_relations((right.0, second), (left.0, first)));
    }
    truths
}

/// The type of a name as `Class.getTypeName` gives it.
fn type_named(program: &Program, name: &str) -> TypeId {
    use Primitive::{Boolean, Byte, Char, Double, Float, Int, Long, Short};
    let element = name.trim_end_matches("[]");
    let mut primitives = [Boolean, Byte, Char, Short, Int, Long, Float, Double].into_iter();
    let primitive = primitives.find(|primitive| primitive.name() == element);
    let element = primitive.map_or_else(|| program.class_type(element), Primitive::id);
    name.matches("[]").fold(element, |ty, _| program.array_type(ty))
}
