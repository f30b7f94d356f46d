//! Input as people have it.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use lisa::report::{NoticeKind, Report};
use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::assembler::{ClassWriter, code, dividing, with};
use crate::jvm;
use crate::running::{CASES, check, lisa};

const OBJECT: &str = "java/lang/Object";

pub fn zip(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    zip_with(SimpleFileOptions::default(), entries)
}

fn zip_with(options: SimpleFileOptions, entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(*name, options).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }
}

fn buggy(name: &str) -> Vec<u8> {
    dividing(name, OBJECT, 52, 0)
}

/// A class that divides by what `lib.One.m()` returns, which is 1.
fn user(name: &str) -> Vec<u8> {
    let mut class = ClassWriter::default();
    let one = class.member("lib/One", "m", "()I");
    class.method("m", "()I", code(&[&[0x04], &with(0xb8, one), &[0x6c, 0xac]]));
    class.finish(52, name, OBJECT, "User.java")
}

fn library() -> Vec<u8> {
    zip(&[
        ("lib/One.class", dividing("lib/One", OBJECT, 52, 1)),
        ("lib/Bad.class", buggy("lib/Bad")),
    ])
}

/// The status, the report, and the class of each warning at any level.
fn run(input: impl AsRef<Path>, more: &[&str]) -> (i32, Report, Vec<String>) {
    let output = check(input, &[&["--level", "possible", "--format", "json"], more].concat());
    let report = output.report();
    let mut classes: Vec<_> =
        report.warnings.iter().map(|warning| warning.place.class.clone()).collect();
    classes.sort();
    (output.status, report, classes)
}

#[test]
fn every_container_gives_the_same_warning() {
    let folder = Folder::new();
    let jar = zip(&[("a/A.class", buggy("a/A"))]);
    let inputs = [
        folder.write("one/A.class", buggy("a/A")),
        folder.path("one"),
        folder.write("jars/a.jar", &jar),
        folder.path("jars"),
        folder.write("bundle.zip", zip(&[("app/a.jar", jar.clone())])),
        folder.write("my café/UPPER.JAR", zip(&[("a/A.CLASS", buggy("a/A"))])),
        folder.write("script.jar", [b"#!/bin/sh\nexec java -jar \"$0\"\n", &jar[..]].concat()),
        folder.write(
            "a.jmod",
            [b"JM\x01\x00", &zip(&[("classes/a/A.class", buggy("a/A"))])[..]].concat(),
        ),
        folder.write(
            "zip64.jar",
            zip_with(SimpleFileOptions::default().large_file(true), &[("a/A.class", buggy("a/A"))]),
        ),
    ];
    for input in inputs {
        let (status, report, classes) = run(&input, &[]);
        assert_eq!(
            (status, classes, report.notices),
            (1, vec!["a.A".to_owned()], vec![]),
            "{input:?}"
        );
    }
}

#[test]
fn bundled_libraries_are_used_and_not_reported_on() {
    let folder = Folder::new();
    let app = |root: &str| {
        zip(&[
            (&format!("{root}/classes/a/User.class"), user("a/User")),
            (&format!("{root}/lib/one.jar"), library()),
        ])
    };
    let ear = zip(&[
        ("web.war", app("WEB-INF")),
        ("beans.jar", zip(&[("b/User.class", user("b/User"))])),
    ]);
    let boot = [b"#!/bin/sh\n", &app("BOOT-INF")[..]].concat();
    for (name, bytes, count) in
        [("app.war", app("WEB-INF"), 1), ("boot.jar", boot, 1), ("app.ear", ear, 2)]
    {
        let (status, report, classes) = run(folder.write(name, bytes), &[]);
        assert_eq!(
            (status, report.info.classes, classes, report.notices),
            (0, count, vec![], vec![]),
            "{name}"
        );
    }
}

#[test]
fn jars_beside_class_files_are_their_libraries() {
    let folder = Folder::new();
    folder.write("WEB-INF/classes/a/User.class", user("a/User"));
    folder.write("WEB-INF/lib/one.jar", library());
    let (status, report, _) = run(folder.path(""), &[]);
    assert_eq!((status, report.info.classes, report.notices), (0, 1, vec![]));
}

#[test]
fn a_missing_library_is_one_notice_and_the_class_path_mends_it() {
    let folder = Folder::new();
    let app = folder.write(
        "app.jar",
        zip(&[("A.class", user("A")), ("B.class", dividing("B", "lib/Base", 52, 1))]),
    );
    let (status, report, classes) = run(&app, &[]);
    assert_eq!((status, classes), (1, vec!["A".to_owned()]));
    let [notice] = &report.notices[..] else { panic!("{:?}", report.notices) };
    assert_eq!(notice.kind, NoticeKind::MissingClasses);
    assert!(
        ["lib.Base, lib.One", "mvn", "Gradle"].iter().all(|part| notice.message.contains(part)),
        "{notice:?}"
    );

    let jar = folder.write("lib/one.jar", library());
    let listed = folder.write("cp.txt", format!("\u{feff}{}\r\n", jar.display()));
    folder.write("classes/lib/One.class", dividing("lib/One", OBJECT, 52, 1));
    let shown = |path: PathBuf| path.display().to_string();
    for entry in [
        shown(jar),
        shown(folder.path("lib/*")),
        format!("@{}", listed.display()),
        shown(folder.path("classes")),
    ] {
        assert_eq!(run(&app, &["--classpath", &entry]).0, 0, "{entry}");
    }
}

#[test]
fn a_class_that_is_there_twice_is_analysed_once() {
    let folder = Folder::new();
    let mut module = ClassWriter::default().finish(53, "module-info", OBJECT, "module-info.java");
    let flags = module.windows(2).rposition(|pair| pair == [0, 0x21]).unwrap();
    module[flags..flags + 2].copy_from_slice(&[0x80, 0]);
    let versions = [
        ("META-INF/versions/11/A.class", dividing("A", OBJECT, 55, 1)),
        ("META-INF/versions/11/New.class", buggy("New")),
        ("META-INF/versions/9/module-info.class", module),
        ("A.class", buggy("A")),
    ];
    let jar = folder.write("multi.jar", zip(&versions));
    let (_, report, classes) = run(&jar, &[]);
    assert_eq!(
        (report.info.classes, classes, report.notices),
        (2, vec!["A".to_owned(), "New".into()], vec![])
    );

    let (status, report, _) = run(&jar, &[folder.write("A.class", buggy("A")).to_str().unwrap()]);
    assert_eq!((status, report.info.classes, report.notices.len()), (1, 2, 1));
    assert!(report.notices[0].message.ends_with("more than once: A"));
}

#[test]
fn broken_classes_get_a_notice_each_and_the_rest_is_analysed() {
    let folder = Folder::new();
    let mut unverifiable = ClassWriter::default();
    unverifiable.method("bad", "()V", code(&[&[0x57, 0xb1]]));
    unverifiable.method("good", "()I", code(&[&[0x04, 0x03, 0x6c, 0xac]]));
    let entries = [
        ("Good.class", buggy("Good")),
        ("Cut.class", buggy("Cut")[..40].to_vec()),
        ("Text.class", b"hello".to_vec()),
        ("Stack.class", unverifiable.finish(52, "Stack", OBJECT, "Stack.java")),
        ("Hen.class", dividing("Hen", "Egg", 52, 0)),
        ("Egg.class", dividing("Egg", "Hen", 52, 0)),
    ];
    let (status, report, classes) = run(folder.write("app.jar", zip(&entries)), &["absent.jar"]);
    assert_eq!(
        (status, report.info.unreadable, classes),
        (3, 6, vec!["Good".to_owned(), "Stack".into()])
    );
    let mut notices: Vec<_> = report.notices.iter().map(|notice| notice.message.as_str()).collect();
    notices.sort();
    let expected = [
        "cannot read absent.jar: no such file or directory",
        "cannot read app.jar!/Cut.class: it is truncated",
        "cannot read app.jar!/Egg.class: its supertypes form a cycle",
        "cannot read app.jar!/Hen.class: its supertypes form a cycle",
        "cannot read app.jar!/Stack.class: in bad(), a stack operation splits a value or runs the stack empty",
        "cannot read app.jar!/Text.class: it does not start as a class file does",
    ];
    assert_eq!(notices, expected);
}

#[test]
fn input_with_no_classes_says_what_it_holds() {
    let folder = Folder::new();
    folder.write("src/A.java", "class A {}");
    let cases = [
        (folder.write("empty.jar", zip(&[])), "it holds no class files"),
        (
            folder.write("a-sources.jar", zip(&[("A.java", b"class A {}".to_vec())])),
            "sources but no class files",
        ),
        (folder.path("src"), "sources but no class files"),
        (folder.write("cut.jar", &library()[..90]), "a damaged archive"),
    ];
    for (input, why) in cases {
        let run = check(&input, &[]);
        assert!(
            run.status == 2 && run.err.lines().count() == 1 && run.err.contains(why),
            "{}",
            run.err
        );
    }
}

#[test]
fn a_newer_class_version_is_a_notice() {
    let folder = Folder::new();
    let (status, report, _) = run(folder.write("A.class", dividing("A", OBJECT, 74, 0)), &[]);
    assert!(status == 1 && report.notices[0].message.contains("Java 30"), "{:?}", report.notices);
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_followed_once() {
    let folder = Folder::new();
    folder.write("classes/a/A.class", buggy("a/A"));
    std::os::unix::fs::symlink("..", folder.path("classes/a/up")).unwrap();
    std::os::unix::fs::symlink("self", folder.path("classes/self")).unwrap();
    let (status, report, classes) = run(folder.path("classes"), &[]);
    assert_eq!((status, classes, report.notices), (1, vec!["a.A".to_owned()], vec![]));
}

#[test]
fn a_damaged_jdk_is_an_error_and_not_a_panic() {
    let folder = Folder::new();
    let header =
        [0xcafe_dada_u32, 0x0001_0000, 0, 1000, 1000, 5000, 5000].map(u32::to_ne_bytes).concat();
    folder.write("jdk/lib/modules", header);
    let run = lisa(["check", "examples/shop", "--jdk", folder.path("jdk").to_str().unwrap()]);
    assert!(
        run.status == 2 && run.err.lines().count() == 1 && run.err.contains("is not a JDK"),
        "{}",
        run.err
    );
}

#[test]
fn java_files_are_compiled_and_shown() {
    if !jvm::is_available() {
        return;
    }
    let folder = Folder::new();
    let source = folder.write("odd place/A.java", "package a.b;\r\nclass A {\r\n\tint m() { return 1 / (2 - m2()); }\r\n\tstatic int m2() { return 2; } }");
    let run = lisa(["check", source.to_str().unwrap()]);
    assert!(
        run.status == 1 && run.out.contains("A.java:3") && run.out.contains("int m() { return 1 /"),
        "{}",
        run.out
    );
    let run = lisa(["check", folder.write("B.java", "class B { oops }").to_str().unwrap()]);
    assert!(run.status == 2 && run.err.contains("B.java:1"), "{}", run.err);
}

#[test]
fn a_module_of_the_jdk_can_be_the_input() {
    if jvm::is_available() {
        let report = lisa(["check", "jdk:java.logging", "--format", "json"]).report();
        assert!(
            report.info.methods > 500 && report.info.unreadable + report.info.degraded == 0,
            "{:?}",
            report.info
        );
        assert_eq!(lisa(["check", "jdk:java.nothing"]).status, 2);
    }
}

#[test]
fn built_projects_give_their_main_classes_and_tests_on_request() {
    let layouts = [
        ("pom.xml", "target/classes", "target/test-classes", "target/dependency"),
        (
            "build.gradle.kts",
            "build/classes/java/main",
            "build/classes/kotlin/test",
            "target/dependency",
        ),
    ];
    for (build_file, main, tests, libraries) in layouts {
        let folder = Folder::new();
        for module in ["", "app/", "other/"] {
            folder.write(&format!("{module}{build_file}"), "");
        }
        folder.write(&format!("app/{main}/a/A.class"), buggy("a/A"));
        folder.write(&format!("app/{main}/a/User.class"), user("a/User"));
        folder.write(&format!("app/{tests}/a/ATest.class"), buggy("a/ATest"));
        folder.write("app/src/test/resources/Data.class", buggy("Data"));
        folder.write("app/src/main/java/a/Source.java", "the line of A");
        let sibling = folder
            .write(&format!("other/{main}/lib/One.class"), dividing("lib/One", OBJECT, 52, 1));

        assert_eq!(run(folder.path(""), &[]).1.info.classes, 3, "{build_file}");
        assert!(check(folder.path(""), &[]).out.contains("the line of A"));
        assert_eq!(run(folder.path("app"), &[]).2, ["a.A"]);
        assert_eq!(run(folder.path("app"), &["--tests"]).2, ["a.A", "a.ATest"]);
        std::fs::remove_file(sibling).unwrap();
        assert_eq!(run(folder.path("app"), &[]).2, ["a.A", "a.User"]);
        folder.write(&format!("app/{libraries}/one.jar"), library());
        assert_eq!(run(folder.path("app"), &[]).2, ["a.A"]);
        assert!(check(folder.path("other"), &[]).err.contains("build it first"));
    }
}

#[test]
fn a_package_that_is_only_partly_there_is_not_closed() {
    // `Calls$Square`, which overrides `sides`, is left out.
    let names = ["Calls", "Calls$Shape", "Calls$Triangle"];
    let folder = Folder::new();
    for name in names {
        folder.write(
            &format!("{name}.class"),
            std::fs::read(format!("{CASES}/cases/{name}.class")).unwrap(),
        );
    }
    let warnings = run(folder.path(""), &[]).1.warnings;
    assert!(
        warnings
            .iter()
            .any(|w| w.rule == "division-by-zero" && w.place.method.starts_with("angle"))
    );
}
