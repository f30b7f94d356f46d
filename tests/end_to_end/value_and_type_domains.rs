//! What each value and type domain proves that a cheaper one does not. The JVM says which methods fail.

use std::collections::BTreeSet;
use std::path::Path;

use lisa::Preset;
use lisa::report::Level;

use crate::jvm;
use crate::running::without_jdk;

/// Compiles methods that each take one line and an `int x`, and gives the names of those that fail
/// on the JVM for some small `x`.
fn compile_and_run(folder: &Path, methods: &[(&str, &str)]) -> BTreeSet<String> {
    let declare = |(name, body): &(&str, &str)| format!("static void {name}(int x) {{ {body} }}\n");
    let call = |(name, _): &(&str, &str)| {
        format!("try {{ T.{name}(x); }} catch (Throwable t) {{ System.out.println(\"{name}\"); }}")
    };
    let source = format!(
        "class T {{\n{}}}
        class A {{}} class B extends A {{}}
        class Run {{ public static void main(String[] a) {{ for (int x = -3; x < 4; x++) {{ {} }} }} }}",
        methods.iter().map(declare).collect::<String>(),
        methods.iter().map(call).collect::<String>()
    );
    jvm::compile(folder, &[], &[("T.java", &source)]);
    jvm::run(folder, &["-ea", "Run"]).0.lines().map(String::from).collect()
}

/// The names of the methods that have a warning of one of `rules`.
fn unproved<'a>(
    folder: &Path,
    preset: &Preset,
    rules: &[&str],
    methods: &[(&'a str, &str)],
) -> Vec<&'a str> {
    let program = without_jdk(folder).load().unwrap();
    let report = preset.config().unwrap().level(Level::Possible).run(&program).unwrap();
    let warnings =
        report.warnings.iter().filter(|w| w.place.class == "T" && rules.contains(&&*w.rule));
    let lines: BTreeSet<_> = warnings.map(|warning| warning.place.line.unwrap()).collect();
    lines.into_iter().map(|line| methods[line as usize - 2].0).collect()
}

#[test]
fn each_type_domain_proves_more_than_the_last() {
    if !jvm::is_available() {
        return;
    }
    let methods = [
        ("allocated", "Object o = new B(); A a = (A) o;"),
        ("finalArray", "Object[] all = new String[1]; all[0] = \"s\";"),
        ("exactArray", "A[] all = new A[1]; all[0] = new A();"),
        ("tested", "Object o = x > 0 ? new A() : new B(); if (o instanceof B) { B b = (B) o; }"),
        ("wrong", "Object o = x > 0 ? new A() : new B(); B b = (B) o;"),
    ];
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(Vec::from_iter(compile_and_run(folder.path(), &methods)), ["wrong"]);
    let with = |types: &str| {
        let mut preset = Preset::default();
        preset.types = types.into();
        unproved(folder.path(), &preset, &["class-cast", "array-store"], &methods)
    };
    assert_eq!(with("none"), ["allocated", "finalArray", "exactArray", "tested", "wrong"]);
    assert_eq!(with("static"), ["exactArray", "tested", "wrong"]);
    assert_eq!(with("inferred"), ["wrong"]);
}

#[test]
fn floats_prove_what_integers_alone_do_not() {
    if !jvm::is_available() {
        return;
    }
    let methods = [
        ("rounds", "double a = 0.1; float b = 0.1f; assert a + 0.2 > 0.3 && b + 0.2f == 0.3f;"),
        ("converts", "int i = (int) ((x & 7) * 0.5); assert i >= 0 && i <= 3;"),
        (
            "saturates",
            "double d = 1e30; assert (int) d == Integer.MAX_VALUE && (int) (d % 0) == 0;",
        ),
        ("strict", "float f = x * 0.4f; if (f >= 0 && f < 1) { assert (int) f == 0; }"),
        ("grows", "double d = 1; for (int i = 0; i < x; i++) { d *= 2; } assert d >= 1;"),
        ("signedZero", "double d = 0.0 * x; assert 1 / d > 0;"),
        ("unordered", "double d = 0.0 / x; assert d >= 0 || d < 0;"),
    ];
    let folder = tempfile::tempdir().unwrap();
    let failing = Vec::from_iter(compile_and_run(folder.path(), &methods));
    assert_eq!(failing, ["signedZero", "unordered"]);
    let with = |value: &[&str]| {
        let mut preset = Preset::default();
        preset.value = value.iter().map(ToString::to_string).collect();
        unproved(folder.path(), &preset, &["assertion"], &methods)
    };
    assert_eq!(with(&["bounds"]), methods.map(|method| method.0));
    assert_eq!(with(&["bounds", "floats"]), failing);
}
