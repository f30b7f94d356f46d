//! Damaged and extreme rules end in an error or an answer, and never in a panic.

use std::time::Duration;

use lisa_datalog::{Database, Error, Program};

use crate::random::{Dialect, sample};
use crate::seeds;

const WORDS: &str = "( ) , . ; ! :- : { } _ = < <= - + * / ^ \" \\ /* // \n é \u{feff} # $ @ [ | <: ? 0 1.5 0x \
    9223372036854775807 count sum min max cat( substr( match( contains( as( to_string( true false bnot \
    .decl .type .input .output symbol number r0 r1 r5( Vn1 Vs1";

/// Says whether the text was accepted.
fn run(text: &str, goal: &str) -> bool {
    let program = match Program::parse(text) {
        Ok(program) => program,
        Err(Error::Rule(error)) => {
            assert!(
                error.line <= text.split(['\n', '\r']).count() && !error.to_string().is_empty(),
                "{error}\n{text}"
            );
            return false;
        }
        Err(other) => panic!("{other}"),
    };
    let mut database = Database::new(program.clone());
    database.set_max_tuples(20_000);
    database.set_timeout(Some(Duration::from_secs(2)));
    let by_goal = database.query(goal).map(|answers| crate::rows(answers));
    for relation in program.relations() {
        let Ok(first) =
            database.relation(relation.name()).map(|answers| answers.rows().next().is_some())
        else {
            return true;
        };
        let fact =
            format!("{}({})", relation.name(), vec!["_"; relation.columns().len()].join(", "));
        match database.why(&fact) {
            Ok(proof) => assert_eq!(proof.map(|own| own.to_string()).is_some(), first, "{text}"),
            Err(error) => assert!(!error.to_string().contains("bug"), "{error}\n{text}"),
        }
    }
    if let (Ok(by_goal), Ok(bottom_up)) = (by_goal, database.query(goal)) {
        assert_eq!(by_goal, crate::rows(bottom_up), "{goal}\n{text}");
    }
    true
}

fn damage(text: &str, random: &mut fastrand::Rng) -> String {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '"';
    let letters = Vec::from_iter(text.chars());
    let mut tokens =
        Vec::from_iter(letters.chunk_by(|&a, &b| is_word(a) && is_word(b)).map(String::from_iter));
    for _ in 0..random.u8(1..4) {
        let at = random.usize(..tokens.len());
        let alike = tokens.iter().filter(|own| own.get(..1) == tokens[at].get(..1));
        tokens[at] = match random.u8(..8) {
            0 => String::new(),
            1 => random.choice(Vec::from_iter(WORDS.split(' '))).unwrap().into(),
            2 => format!(
                "{} {}",
                random.choice(Vec::from_iter(WORDS.split(' '))).unwrap(),
                tokens[at]
            ),
            _ => random.choice(Vec::from_iter(alike)).unwrap().clone(),
        };
    }
    tokens.concat()
}

#[test]
fn damaged_programs() {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(0), [0, 0]);
    for sample in seeds(60).map(sample) {
        let text = Dialect::Souffle.program(&sample);
        for goal in sample.goals.iter().map(|goal| Dialect::Souffle.body(goal)) {
            outcomes[usize::from(run(&damage(&text, &mut random), &damage(&goal, &mut random)))] +=
                1;
        }
        for _ in 0..100 {
            let soup = String::from_iter((0..random.u8(..12)).map(|_| {
                random.choice(Vec::from_iter(WORDS.split(' '))).unwrap().to_owned() + " "
            }));
            run(&format!(".decl r5(x: number) r5(1) :- {soup}."), &soup);
            run(&soup, "");
        }
    }
    println!("{} refused, {} accepted", outcomes[0], outcomes[1]);
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn extreme_programs() {
    let rule = |body: String| format!(".decl n, m(x: number) m(1). n(x) :- m(x), {body}.");
    let many = |piece: &str| piece.repeat(20_000);
    for body in [
        many("(") + "m(x)" + &many(")"),
        many("!(") + "m(x)" + &many(")"),
        format!("x = {}1{}", many("("), many(")")),
        format!("x = {}1", many("- ")),
        format!("x = 1{}", many(" + 1")),
        format!("x = 1{}", many(" ^ 1")),
        format!("x = {}1", many("sum ")),
        format!("x = {}1{}", many("count : m("), many(")")),
        format!("x = {}1{}", many("count : { x = "), many("}")),
        many("m(x), ") + "true",
        many("(m(x); m(1)), ") + "true",
    ] {
        assert!(!run(&rule(body), "n(1)"));
    }
    assert!(run(&rule("m(x), ".repeat(190) + &many("!!") + "true"), "n(1)"));
    let nested = format!("x = count : {{ {}", "m(1), ".repeat(30));
    assert!(run(&rule(nested.repeat(30) + "true" + &"}".repeat(30)), "n(1)"));

    let chain = (0..3000)
        .map(|n| format!(".type T{n} = T{} .decl c{n}(x: T0) c{n}(x) :- c{}(x).\n", n + 1, n + 1));
    let mut long = crate::database(
        &(String::from_iter(chain) + ".type T3000 = number .decl c3000(x: number) c3000(7)."),
    );
    assert_eq!(long.query("c0(7)").unwrap().len(), 1);
    assert_eq!(long.why("c0(7)").unwrap().unwrap().steps().len(), 3001);
}
