//! Random programs give the relations that `gringo` gives, bottom-up and by goal, and each of their
//! tuples has a proof that a naive checker accepts.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use lisa_datalog::{Proof, Value};

use crate::random::{Atom, Dialect, Literal, Rule, Sample, Term, sample};
use crate::{database, seeds};

type Tuple = Vec<Value<'static>>;
type Model = BTreeMap<String, BTreeSet<Tuple>>;
type Bindings = BTreeMap<String, Value<'static>>;

fn has_gringo() -> bool {
    let is_there = Command::new("gringo").arg("--version").output().is_ok();
    assert!(is_there || std::env::var_os("CI").is_none(), "CI needs gringo");
    if !is_there {
        eprintln!("skipped: gringo is not installed");
    }
    is_there
}

fn gringo(text: &str) -> Model {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let output =
        Command::new("gringo").args(["--text", "-Wnone"]).arg(file.path()).output().unwrap();
    assert!(output.status.success(), "{}\n{text}", String::from_utf8_lossy(&output.stderr));
    let mut model = Model::new();
    for line in
        String::from_utf8(output.stdout).unwrap().lines().filter(|line| !line.starts_with('#'))
    {
        assert!(!line.contains(":-"), "gringo left a rule: {line}\n{text}");
        let mut words = line.split(['(', ',', ')', '.']).filter(|word| !word.is_empty());
        let value = |word: &str| {
            word.parse().map_or_else(|_| word.trim_matches('"').to_owned().into(), Value::Number)
        };
        model.entry(words.next().unwrap().into()).or_default().insert(words.map(value).collect());
    }
    model
}

fn owned(answers: lisa_datalog::Answers) -> Vec<Tuple> {
    answers.rows().map(|row| row.into_iter().map(Value::into_owned).collect()).collect()
}

fn value(term: &Term, bindings: &Bindings) -> Option<Value<'static>> {
    match term {
        Term::Var(name) => bindings.get(name).cloned(),
        Term::Wild => None,
        Term::Const(value) => Some(value.clone()),
        Term::Op(a, op, b) => {
            let (a, b) = (value(a, bindings)?.as_number()?, value(b, bindings)?.as_number()?);
            let results =
                [Some(a + b), Some(a - b), Some(a * b), a.checked_div(b), a.checked_rem(b)];
            results["+-*/%".find(*op).unwrap()].map(Value::Number)
        }
    }
}

fn fits(Atom(_, terms): &Atom, tuple: &[Value], bindings: &Bindings) -> bool {
    let is_open = |term: &Term| {
        *term == Term::Wild
            || matches!(term, Term::Var(name) if name.starts_with('W') && !bindings.contains_key(name))
    };
    terms
        .iter()
        .zip(tuple)
        .all(|(term, own)| is_open(term) || value(term, bindings).as_ref() == Some(own))
}

fn tuples<'m>(model: &'m Model, atom: &Atom) -> impl Iterator<Item = &'m Tuple> + use<'m> {
    model.get(&format!("r{}", atom.0)).into_iter().flatten()
}

fn holds(literal: &Literal, bindings: &Bindings, model: &Model) -> bool {
    match literal {
        Literal::Holds(atom) => tuples(model, atom).any(|own| fits(atom, own, bindings)),
        Literal::Lacks(atom) => !tuples(model, atom).any(|own| fits(atom, own, bindings)),
        Literal::Compare(a, sign, b) => {
            value(a, bindings).zip(value(b, bindings)).is_some_and(|(a, b)| {
                [
                    ("=", a == b),
                    ("!=", a != b),
                    ("<", a < b),
                    ("<=", a <= b),
                    (">", a > b),
                    (">=", a >= b),
                ]
                .contains(&(sign, true))
            })
        }
        Literal::Fold(result, fold, target, own, body) => {
            let mut all = vec![bindings.clone()];
            for atom in body
                .iter()
                .filter_map(|own| if let Literal::Holds(atom) = own { Some(atom) } else { None })
            {
                let extend = |old: &Bindings, tuple: &Tuple| {
                    let mut new = old.clone();
                    let binds = |(term, value): (&Term, &Value<'static>)| match term {
                        Term::Var(name) => {
                            new.entry(name.clone()).or_insert(value.clone()) == value
                        }
                        _ => true,
                    };
                    atom.1.iter().zip(tuple).all(binds).then_some(new)
                };
                let ways = all
                    .iter()
                    .flat_map(|old| tuples(model, atom).filter_map(|tuple| extend(old, tuple)));
                all = Vec::from_iter(BTreeSet::from_iter(ways));
            }
            for (bindings, name) in
                (0..all.len()).flat_map(|at| own.iter().map(move |name| (at, name)))
            {
                let defined = body.iter().find_map(|literal| match literal {
                    Literal::Compare(Term::Var(own), "=", term) if own == name => {
                        value(term, &all[bindings])
                    }
                    _ => None,
                });
                defined.map(|value| all[bindings].entry(name.clone()).or_insert(value));
            }
            all.retain(|bindings| body.iter().all(|literal| holds(literal, bindings, model)));
            let values = all.iter().map(|bindings| value(target, bindings).unwrap());
            let total = match *fold {
                "count" => Some(Value::Number(all.len() as i64)),
                "sum" => Some(Value::Number(values.map(|own| own.as_number().unwrap()).sum())),
                "min" => values.min(),
                _ => values.max(),
            };
            total.is_some() && total.as_ref() == bindings.get(result)
        }
    }
}

/// Each step is a fact of the program or an instance of the rule on its line, and none rests on itself.
fn check(proof: &Proof, sample: &Sample, model: &Model) -> Result<(), String> {
    let steps = proof.steps();
    for step in steps {
        let bindings = Bindings::from_iter(step.bindings.iter().cloned());
        let is = |atom: &Atom, step: &lisa_datalog::Step| {
            format!("r{}", atom.0) == step.relation && fits(atom, &step.values, &bindings)
        };
        let line = step.origin.as_ref().ok_or("no origin")?.1 - 1;
        let is_right = match sample.rules.get(line) {
            None => {
                step.is_given
                    && step.premises.is_empty()
                    && is(&sample.facts[line - sample.rules.len()], step)
            }
            Some(Rule(head, bodies)) => {
                let follows = |body: &Vec<Literal>| {
                    let mut premises = step.premises.iter();
                    body.iter().all(|literal| match literal {
                        Literal::Holds(atom) => {
                            premises.next().is_some_and(|&own| is(atom, &steps[own]))
                        }
                        _ => holds(literal, &bindings, model),
                    }) && premises.next().is_none()
                };
                !step.is_given && is(head, step) && bodies.iter().any(follows)
            }
        };
        if !is_right {
            return Err(format!("{step:?} does not follow"));
        }
    }
    let mut is_proved = vec![false; steps.len()];
    while let Some(next) = (0..steps.len())
        .rfind(|&at| !is_proved[at] && steps[at].premises.iter().all(|&own| is_proved[own]))
    {
        is_proved[next] = true;
    }
    if is_proved[0] { Ok(()) } else { Err("it is circular".into()) }
}

#[test]
fn random_programs_give_gringos_relations_and_answers_with_proofs_that_check() {
    let (mut derived, mut answers, mut proved) = (0, 0, 0);
    for seed in seeds(150).take_while(|&seed| seed > 0 || has_gringo()) {
        let sample = sample(seed);
        let (text, mut theirs) =
            (Dialect::Souffle.program(&sample), Dialect::Gringo.program(&sample));
        let mut ours = Vec::new();
        for (number, goal) in sample.goals.iter().enumerate() {
            // Each on a database in which nothing is computed yet.
            let (goal_text, mut fresh) = (Dialect::Souffle.body(goal), database(&text));
            let found = fresh.query(&goal_text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            theirs += &format!(
                "g{number}({}) :- {}.\n",
                found.columns().join(","),
                Dialect::Gringo.body(goal)
            );
            ours.push((goal_text, owned(found)));
        }
        let (model, mut database) = (gringo(&theirs), database(&text));
        let expected =
            |name: String| Vec::from_iter(model.get(&name).into_iter().flatten().cloned());
        for (number, (goal, found)) in ours.iter().enumerate() {
            assert_eq!(*found, expected(format!("g{number}")), "seed {seed}: {goal}\n{text}");
            assert_eq!(
                *found,
                owned(database.query(goal).unwrap()),
                "seed {seed}, after others: {goal}\n{text}"
            );
            answers += found.len();
        }
        for relation in 0..sample.columns.len() {
            let found = owned(database.relation(&format!("r{relation}")).unwrap());
            assert_eq!(found, expected(format!("r{relation}")), "seed {seed}: r{relation}\n{text}");
            for tuple in found {
                let fact = Dialect::Souffle
                    .atom(&Atom(relation, tuple.into_iter().map(Term::Const).collect()));
                let proof = database.why(&fact).unwrap().unwrap();
                assert_eq!(proof.steps()[0].to_string(), fact);
                check(&proof, &sample, &model)
                    .unwrap_or_else(|why| panic!("seed {seed}: {why}\n{proof}\n{text}"));
                derived += usize::from(!proof.steps()[0].is_given);
                proved += proof.steps().len();
            }
        }
        assert!(
            seed != 149 || derived > 3000 && answers > 3000,
            "only {derived} tuples and {answers} answers"
        );
    }
    println!("{derived} derived tuples, {answers} answers to goals, {proved} steps of proofs");
}
