//! The reports in `expected-results`.

use lisa::golden::{GoldenExecutor, check_storage};
use lisa::java::Sources;
use lisa::outputs::FinishedRun;
use lisa::states::Storage;
use lisa::{LisaConfig, Preset};

use crate::running::{CASES, SHOP, without_jdk};

fn perform(name: &str, inputs: &[&str]) {
    let frontend =
        inputs[1..].iter().fold(without_jdk(inputs[0]), |frontend, input| frontend.input(input));
    let config = Preset::default().config().unwrap();
    GoldenExecutor::new("expected-results")
        .compare_storage(true)
        .perform(name, &config, &frontend.load().unwrap())
        .unwrap();
}

/// Compares what is known at each line of a class, such as `numeric.Signs`, with
/// `expected-results/NAME/states.txt`, and gives that text. Constructors that do nothing are left out.
pub fn states(name: &str, classes: &str, class: &str, preset: &Preset) -> String {
    let program = without_jdk(classes).load().unwrap();
    let sources = Sources::new(&[classes.replace("tests/classes", "tests/java").into()], &[]);
    let own = program
        .methods_with_code()
        .filter(|&id| program.type_name(program.method(id).owner) == class);
    let config = own.fold(preset.config().unwrap(), LisaConfig::focus);
    let config = config.keep_states(Storage::LoopHeads).keep_variables(true);
    let mut text = Vec::new();
    let write = |run: &mut FinishedRun| {
        for method in run.methods() {
            let lines = run.states(method, |store| store.lines()).unwrap();
            let source = sources.find(lines.file.as_ref().unwrap()).unwrap();
            if lines.method != "<init>()" || lines.lines.len() > 1 {
                lines.write_text(&mut text, &source.lines).unwrap();
            }
        }
    };
    config.run_with(&program, write).unwrap();
    let text = String::from_utf8(text).unwrap();
    GoldenExecutor::new("expected-results").compare_text(name, "states.txt", &text).unwrap();
    check_storage(&config, &program).unwrap();
    text
}

#[test]
fn states_of_the_shop() {
    let text = states("shop-states", "examples/shop", "shop.Cart", &Preset::default());
    assert!(text.contains("each round"));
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

#[test]
fn the_tutorial_shows_the_code_of_its_crate() {
    let read = |path: &str| std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let files = [
        "src/lib.rs",
        "tests/known_bits.rs",
        "java/src/Flags.java",
        "expected-results/flags/states.txt",
    ];
    let files = files.map(|file| read(&format!("examples/known-bits/{file}"))).concat();
    let page = read("docs/writing-a-domain.md");
    let blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    let code: Vec<_> = blocks.filter(|(language, _)| *language != "sh").collect();
    assert!(code.len() > 4);
    code.iter().for_each(|(_, text)| assert!(files.contains(text), "not in the crate:\n{text}"));
}
