//! The reports in `expected-results`.

use lisa::Preset;
use lisa::golden::GoldenExecutor;

use crate::running::{CASES, SHOP, without_jdk};

fn perform(name: &str, inputs: &[&str]) {
    let frontend =
        inputs[1..].iter().fold(without_jdk(inputs[0]), |frontend, input| frontend.input(input));
    let config = Preset::default().config().unwrap();
    GoldenExecutor::new("expected-results")
        .perform(name, &config, &frontend.load().unwrap())
        .unwrap();
}

#[test]
fn shop() {
    perform("shop", &[SHOP]);
}

#[test]
fn basics() {
    perform(
        "basics",
        &[&format!("{CASES}/cases/Basics.class"), &format!("{CASES}/cases/Basics$Counter.class")],
    );
}
