//! The tests of lisa-datalog, through its public API.

mod against_gringo;
mod errors;
mod files;
mod fuzz;
mod goals;
mod language;
mod proofs;
mod random;

use lisa_datalog::{Answers, Database, Program};

fn database(text: &str) -> Database {
    Database::new(Program::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")))
}

/// Each row as its values, with spaces between them.
fn rows(answers: Answers) -> Vec<String> {
    let row = |row: Vec<lisa_datalog::Value>| {
        Vec::from_iter(row.iter().map(|own| own.to_string())).join(" ")
    };
    answers.rows().map(row).collect()
}

/// How many seeds a random test takes. `LISA_DATALOG_SEEDS` multiplies it.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("LISA_DATALOG_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
