//! The bodies of models, and the code that a whole program finds for each method.

use std::path::Path;

use lisa::ir::Stmt;
use lisa::java::{JavaFrontend, LoadError};
use lisa::program::{Code, Program};

use crate::inputs::Folder;
use crate::jvm;
use crate::running::{SHOP, lisa, without_jdk};

const SLOT: &str = r#"format = 1
imports = ["java.util.NoSuchElementException"]
[[class]]
names = ["lib.Slot"]
body = '''
int uses;
int take(int count) {
    if (count < 0) throw new NoSuchElementException;
    uses += count;
    return uses;
}
'''
"#;

fn fault(text: &str) -> Option<(Option<usize>, String)> {
    let folder = Folder::new();
    match without_jdk(SHOP).models(folder.write("slot.toml", text)).load() {
        Ok(_) => None,
        Err(LoadError::Model { line, cause, .. }) => Some((line, cause)),
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn a_fault_in_a_body_comes_with_its_line() {
    let deep = |open: &str, close: &str| open.repeat(50_000) + "uses" + &close.repeat(50_000);
    let faults = [
        ("int uses;", "int uses".into(), 7, "expected `(`"),
        ("count < 0", "count".into(), 8, "expected `boolean`, and found `int`"),
        ("count < 0", "count # 0".into(), 8, "`#` is out of place"),
        ("new NoSuchElementException", "new String".into(), 8, "expected `Throwable`"),
        ("uses += count", "used += count".into(), 9, "no field `used`"),
        ("uses += count", "uses = 1L".into(), 9, "found `long`"),
        ("uses += count", "this = null".into(), 9, "cannot be assigned"),
        ("uses += count", "take(true)".into(), 9, "no method for `take(boolean)`"),
        ("uses += count", "nonNull()".into(), 9, "does not take"),
        ("return uses", "uses++".into(), 10, "without a result"),
        ("return uses", format!("return {}", deep("(", ")")), 10, "too long"),
        ("return uses", format!("return {}", deep("", " + 1")), 10, "too long"),
        ("return uses", format!("return {}", deep("", "[0]")), 10, "too long"),
        ("return uses", deep("{", "}"), 10, "nested"),
    ];
    assert_eq!(fault(SLOT), None);
    for (good, bad, expected, why) in faults {
        for end in ["\n", "\r\n"] {
            let (line, cause) = fault(&SLOT.replace(good, &bad).replace('\n', end)).expect(why);
            assert!(line == Some(expected) && cause.contains(why), "{why}: {line:?} {cause}");
        }
    }
}

#[test]
fn a_body_with_a_word_missing_or_doubled_never_panics() {
    let words: Vec<_> = SLOT.split_inclusive([' ', '(', ')', ';']).collect();
    let mut refused = 0;
    for (at, copies) in (0..words.len()).flat_map(|at| [(at, 0), (at, 2)]) {
        let text = words[..at].concat() + &words[at].repeat(copies) + &words[at + 1..].concat();
        refused += usize::from(fault(&text).is_some());
    }
    assert!(refused > words.len());
}

/// As a user's file, each is compiled at once.
#[test]
fn the_bundled_bodies_compile() {
    if !jvm::is_available() {
        return;
    }
    let files = Path::new("lisa-java-frontend/models/bodies").read_dir().unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let loaded = paths.fold(JavaFrontend::new().input(SHOP), JavaFrontend::models).load();
    assert_eq!(loaded.err().map(|error| error.to_string()), None);
}

/// The kind of code that each call in `T.m` runs, if it runs the method that it names.
fn codes(program: &Program) -> Vec<String> {
    let caller = lisa::select::methods(program, "T.m").unwrap()[0];
    let statements = program.body(caller).unwrap().cfg().statements();
    let calls = statements.filter_map(|statement| match &statement.stmt {
        Stmt::Call(call) => Some(call.method),
        _ => None,
    });
    let describe = |id| {
        let code = match program.code(id) {
            Code::Body(_) => "body",
            Code::Model(_) => "model",
            Code::Contract(_) => "contract",
            Code::Open => "open",
            _ => "unresolved",
        };
        format!("{} {code}", program.method(id).name)
    };
    calls.map(describe).collect()
}

#[test]
fn each_method_has_its_kind_of_code() {
    if !jvm::is_available() {
        return;
    }
    let source = "class T {
        static native void elsewhere();
        static void own() { }
        static void m(java.util.ArrayList<String> list, java.net.URLClassLoader loader, Gone gone)
                throws Exception {
            own(); elsewhere(); gone.run(); System.nanoTime(); \"a\".split(\"b\"); list.size();
            list.trimToSize(); Class.forName(\"T\"); loader.findResource(\"T\");
        }
    }
    interface Gone { void run(); }";
    let peeking = "class P extends java.util.ArrayList<String> { int n() { return modCount; } }";
    let folder = tempfile::tempdir().unwrap();
    let load = || JavaFrontend::new().input(folder.path()).load().unwrap();
    jvm::compile(folder.path(), &[], &[("T.java", source)]);
    std::fs::remove_file(folder.path().join("Gone.class")).unwrap();
    let expected = "own body, elsewhere unresolved, run unresolved, nanoTime contract, split model, \
                    size model, trimToSize open, forName unresolved, findResource unresolved";
    assert_eq!(codes(&load()).join(", "), expected);

    // The bodies do not keep the real fields.
    jvm::compile(folder.path(), &[], &[("P.java", peeking)]);
    assert_eq!(codes(&load()).join(", "), expected.replace("size model", "size open"));
}

#[test]
fn the_class_path_is_lowered_at_any_depth() {
    if !jvm::is_available() {
        return;
    }
    let chain: String = (0..9).map(|n| format!("static void f{n}() {{ f{}(); }}", n + 1)).collect();
    let library = format!("class L {{ {chain} static void f9() {{ System.nanoTime(); }} }}");
    let folder = tempfile::tempdir().unwrap();
    let caller = "class T { static void m() { L.f0(); } }";
    jvm::compile(folder.path(), &[], &[("T.java", caller), ("L.java", &library)]);
    let frontend = JavaFrontend::new().input(folder.path().join("T.class"));
    let program = frontend.class_path(folder.path()).load().unwrap();
    let mut method = lisa::select::methods(&program, "T.m").unwrap()[0];
    while let Code::Body(body) = program.code(method) {
        let Stmt::Call(call) = &body.cfg().statements().next().unwrap().stmt else { panic!() };
        method = call.method;
    }
    assert_eq!(&*program.method(method).name, "nanoTime");
    assert!(program.library().method(method).is_some());
}

#[test]
fn the_models_are_sharp_enough_for_everyday_code() {
    if !jvm::is_available() {
        return;
    }
    let rows = std::fs::read_to_string("tests/models/proved.txt").unwrap();
    let rows: Vec<_> = rows.lines().filter(|row| !row.starts_with('#')).collect();
    let class = |(n, row): (usize, &&str)| {
        let main = format!("int x = Verifier.nondetInt(); {row}");
        format!("class P{n} {{ public static void main(String[] arguments) {{ {main} }} }}\n")
    };
    let classes: String = rows.iter().enumerate().map(class).collect();
    let package = "org.sosy_lab.sv_benchmarks";
    let source = format!(
        "import java.util.*; import {package}.Verifier; enum Colour {{ RED, GREEN }}\n{classes}"
    );
    let verifier = format!(
        "package {package}; public class Verifier {{ public static native void assume(boolean c);
         public static native int nondetInt(); public static native String nondetString(); }}"
    );
    let folder = tempfile::tempdir().unwrap();
    jvm::compile(folder.path(), &[], &[("P.java", &source), ("Verifier.java", &verifier)]);
    for (n, row) in rows.iter().enumerate() {
        for property in ["assertions", "exceptions"] {
            let (input, entry) = (folder.path().to_str().unwrap(), format!("P{n}"));
            let output = lisa(["verify", input, "--entry", &entry, "--property", property]);
            assert_eq!(output.status, 0, "{row}\n{}{}", output.out, output.err);
        }
    }
}
