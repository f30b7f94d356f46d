//! What a compiler writes raises nothing by default, and its options do not change the warnings.
//! `cargo xtask long` tries the compilers other than javac.

use lisa::java::JavaFrontend;
use lisa::report::{Level, Report};

use crate::assembler::{ClassWriter, code, with};
use crate::inputs::Folder;
use crate::jvm;
use crate::running::{MODERN, analyse, check, without_jdk};

fn shown(report: &Report) -> Vec<(&str, Option<u32>)> {
    let shown = report.warnings.iter().filter(|warning| warning.level > Level::Possible);
    shown.map(|warning| (warning.rule.as_str(), warning.place.line)).collect()
}

#[test]
fn releases_and_debug_information_do_not_change_the_warnings() {
    if !jvm::is_available() {
        return;
    }
    let source = std::fs::read_to_string("tests/compilers/Portable.java").unwrap();
    let marked = source
        .lines()
        .zip(1..)
        .filter_map(|(text, line)| Some((text.split_once("// bug ")?.1, Some(line))));
    let expected: Vec<_> = marked.collect();
    for options in [
        ["--release", "8", "-g"],
        ["--release", "11", "-g:lines,source"],
        ["--release", "17", "-g"],
        ["--release", "17", "-g:none"],
    ] {
        let folder = Folder::new();
        jvm::compile(&folder.path(""), &options, &[("Portable.java", &source)]);
        let report = analyse(JavaFrontend::new().input(folder.path("")));
        let (mut found, mut expected) = (shown(&report), expected.clone());
        if options[2] == "-g:none" {
            expected.iter_mut().for_each(|(_, line)| *line = None);
            found.sort();
            expected.sort();
            assert!(check(folder.path(""), &[]).out.contains("the divisor `arg2` can be zero"));
        }
        assert_eq!(found, expected, "{options:?}");
    }
}

#[test]
fn records_and_pattern_switches_raise_only_their_marked_bug() {
    assert_eq!(shown(&analyse(without_jdk(MODERN))), [("division-by-zero", Some(31))]);
}

#[test]
fn kotlins_null_checks_are_quiet_and_its_inlined_lines_are_shown_where_they_were_written() {
    let mut class = ClassWriter::default();
    let fail = class.member("kotlin/jvm/internal/Intrinsics", "throwNpe", "()V");
    // text!!.hashCode(), and then a division by zero on line 2
    let hash = class.member("java/lang/Object", "hashCode", "()I");
    let checked =
        [vec![0x2a], with(0xc7, 6), with(0xb8, fail), vec![0x2a], with(0xb6, hash)].concat();
    class.method("m", "(Ljava/lang/Object;)I", code(&[&checked, &[0x03, 0x6c, 0xac]]));
    let map = "SMAP\nT.kt\nKotlin\n*S Kotlin\n*F\n+ 1 T.kt\nk/T\n+ 2 Util.kt\nlib/UtilKt\n*L\n1#1,1:1\n3#2,2:2\n*E\n";
    let map = class.attribute("SourceDebugExtension", map.as_bytes());
    class.attributes.push(map);
    let folder = Folder::new();
    folder.write("k/T.class", class.finish(49, "k/T", "java/lang/Object", "T.kt"));
    folder.write("lib/Util.kt", "\n\n    return a / b\n");

    let report = analyse(without_jdk(folder.path("")));
    let [warning] = &report.warnings[..] else { panic!("{:?}", report.warnings) };
    assert_eq!((warning.place.file.as_deref(), warning.place.line), (Some("k/T.kt"), Some(2)));
    let out = check(folder.path(""), &[]).out;
    assert!(out.contains("lib/Util.kt:3") && out.contains("return a / b"), "{out}");
}
