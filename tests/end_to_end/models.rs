//! Model files, and the bundled models and platform description against a real JDK.

use std::path::Path;

use lisa::Answer;
use lisa::java::{JavaFrontend, LoadError};
use lisa::report::Level;

use crate::assembler::{ClassWriter, code, with};
use crate::inputs::Folder;
use crate::jvm;
use crate::running::{SHOP, analyse, without_jdk};

const MODEL: &str = r#"format = 1
[[class]]
names = ["lib.Sizes"]
[[class.method]]
signatures = ["static int half(int size)"]
requires.division-by-zero = "size != 0"
ensures = "result >= 1"
writes = []
"#;

/// `1 / Sizes.half(argument)`, where `Sizes` cannot be found.
fn write_caller(folder: &Path, argument: u8) {
    let mut class = ClassWriter::default();
    let half = class.member("lib/Sizes", "half", "(I)I");
    class.method("m", "()I", code(&[&[0x04, 0x03 + argument], &with(0xb8, half), &[0x6c, 0xac]]));
    std::fs::write(folder.join("T.class"), class.finish(49, "T", "java/lang/Object", "T.j"))
        .unwrap();
}

fn lines(frontend: JavaFrontend) -> Vec<(u32, Level)> {
    analyse(frontend)
        .warnings
        .iter()
        .map(|warning| (warning.place.line.unwrap(), warning.level))
        .collect()
}

#[test]
fn a_users_model_proves_and_reports_in_any_usual_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sizes.toml");
    write_caller(folder.path(), 2);
    assert_eq!(lines(without_jdk(folder.path())), [(3, Level::Possible)]);
    let utf16 = format!("\u{feff}{MODEL}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [MODEL.into(), format!("\u{feff}{}", MODEL.replace('\n', "\r\n")).into_bytes(), utf16]
    {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(lines(without_jdk(folder.path()).models(&file)), []);
    }
    write_caller(folder.path(), 0);
    assert_eq!(lines(without_jdk(folder.path()).models(&file)), [(2, Level::Definite)]);
}

#[test]
fn a_fault_in_a_model_comes_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("bad.toml");
    let faults = [
        ("format = 1", "format = 2\nlater = true", 1, "format 2"),
        ("int half(int size)", "half(int size)", 5, "a type and a name"),
        ("size != 0", "count != 0", 6, "no parameter `count`"),
        ("division-by-zero", "division", 6, "is not one of"),
        ("result >= 1", "result != null", 7, "different types"),
        ("writes", "write", 8, "unknown field `write`"),
    ];
    for (good, bad, expected, why) in faults {
        std::fs::write(&file, MODEL.replace(good, bad)).unwrap();
        let Err(LoadError::Model { line, cause, .. }) = without_jdk(SHOP).models(&file).load()
        else {
            panic!("{bad}")
        };
        assert!(line == Some(expected) && cause.contains(why), "{bad}: {line:?} {cause}");
    }
}

#[test]
fn the_built_in_platform_never_contradicts_the_jdk() {
    if !jvm::is_available() {
        return;
    }
    let rows = std::fs::read_to_string("lisa-java-frontend/models/platform.txt").unwrap();
    let names =
        rows.lines().filter(|row| !row.starts_with('#')).map(|row| row.split(' ').nth(1).unwrap());
    let names = names.chain([
        "java.util.RandomAccess",
        "java.lang.constant.Constable",
        "java.util.LinkedList",
    ]);
    let names: Vec<_> = names
        .map(|name| if name.contains('.') { name.into() } else { format!("java.lang.{name}") })
        .collect();
    let [built_in, real] = [without_jdk(SHOP), JavaFrontend::new().input(SHOP)]
        .map(|frontend| frontend.load().unwrap());
    for sub in &names {
        let is_final = |program: &lisa::program::Program| {
            program.hierarchy().is_final(program, program.class_type(sub))
        };
        assert!(!is_final(&built_in) || is_final(&real), "{sub}");
        for sup in &names {
            let [described, actual] =
                [&built_in, &real].map(|p| p.is_subtype(p.class_type(sub), p.class_type(sup)));
            assert!(actual != Answer::Unknown && described != !actual, "{sub} and {sup}");
        }
    }
}

/// JDK 17 makes the new array before it looks at the old one, and JDK 25 does the opposite.
#[test]
fn each_precondition_is_reported_though_another_fails_too() {
    let mut class = ClassWriter::default();
    let copy = class.member("java/util/Arrays", "copyOf", "([II)[I");
    class.method("m", "()[I", code(&[&[0x01, 0x02], &with(0xb8, copy), &[0xb0]]));
    let folder = Folder::new();
    let file = folder.write("T.class", class.finish(49, "T", "java/lang/Object", "T.j"));
    let warnings = analyse(without_jdk(file)).warnings;
    let rules: Vec<_> = warnings.iter().map(|warning| warning.rule.as_str()).collect();
    assert_eq!(rules, ["negative-array-size", "null-dereference"]);
}
