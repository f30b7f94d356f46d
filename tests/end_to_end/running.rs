//! Runs the library and the binary.

use std::path::Path;

use lisa::Preset;
use lisa::java::{JavaFrontend, Jdk};
use lisa::report::{Level, Report};

pub const CASES: &str = "tests/classes/17";
pub const MODERN: &str = "tests/classes/25";
pub const SHOP: &str = "examples/shop";

/// Every check that the default preset leaves unproved.
pub fn analyse(frontend: JavaFrontend) -> Report {
    let program = frontend.load().unwrap();
    Preset::default().config().unwrap().level(Level::Possible).run(&program).unwrap()
}

pub fn without_jdk(input: impl AsRef<Path>) -> JavaFrontend {
    JavaFrontend::new().input(input.as_ref()).jdk(Jdk::None)
}

pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    pub fn report(&self) -> Report {
        Report::from_json(&self.out).unwrap_or_else(|error| panic!("{error}\n{}", self.err))
    }
}

/// Runs `lisa` in the root of the checkout.
pub fn lisa<S: AsRef<std::ffi::OsStr>>(args: impl IntoIterator<Item = S>) -> Output {
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("lisa");
    let output = command
        .args(args)
        .env_remove("LISA_LOG")
        .env_remove("RUST_LOG")
        .env_remove("CLICOLOR_FORCE")
        .output()
        .unwrap();
    Output {
        status: output.status.code().expect("lisa was killed"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

/// `lisa check INPUT --jdk none` and more arguments.
pub fn check(input: impl AsRef<Path>, more: &[&str]) -> Output {
    let input = input.as_ref().to_str().unwrap();
    lisa(["check", input, "--jdk", "none"].iter().chain(more))
}
