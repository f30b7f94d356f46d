//! Instructions and shapes of code that javac no longer writes, or never did. Each class has a
//! `main` whose divisions are safe, except the last, which the JVM confirms.

use lisa::ir::Listing;
use lisa::report::Level;

use crate::assembler::{ClassWriter, Code, code, with};
use crate::jvm;
use crate::running::{MODERN, analyse, without_jdk};

const MAIN: &str = "([Ljava/lang/String;)V";
/// Divides 1 by the top of the stack, and drops the result.
const DIVIDE: &[u8] = &[0x04, 0x5f, 0x6c, 0x57];
const RETURN: &[u8] = &[0xb1];

/// Checks that `main` has one warning, of `rule` on `line`, and that the JVM fails there.
fn fails_only_at(class: ClassWriter, version: u16, rule: &str, line: u32) -> Level {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("T.class"),
        class.finish(version, "T", "java/lang/Object", "T.j"),
    )
    .unwrap();
    let report = analyse(without_jdk(folder.path()));
    assert_eq!(report.info.unreadable, 0, "{:?}", report.notices);
    let warnings: Vec<_> =
        report.warnings.iter().filter(|w| w.place.method.starts_with("main")).collect();
    assert_eq!(
        warnings.iter().map(|w| (&*w.rule, w.place.line)).collect::<Vec<_>>(),
        [(rule, Some(line))]
    );
    if jvm::is_available() {
        let (_, err) = jvm::run(folder.path(), &["T"]);
        let exception =
            err.split("java.lang.").nth(1).and_then(|rest| rest.split([':', '\n']).next());
        assert!(
            jvm::rule_of(exception.expect(&err)) == rule
                && err.contains(&format!("T.main(T.j:{line})")),
            "{err}"
        );
    }
    warnings[0].level
}

fn main_fails_at(lines: Code, version: u16, line: u32) -> Level {
    let mut class = ClassWriter::default();
    class.method("main", MAIN, lines);
    fails_only_at(class, version, "division-by-zero", line)
}

#[test]
fn subroutines_of_java_1_1_return_to_each_caller() {
    let lines: [&[u8]; 8] = [
        &[0x05, 0x3c],       // x = 2
        &with(0xa8, 19),     // jsr
        &[0x1b, 0x04, 0x80], // x | 1
        DIVIDE,
        &[0xc9, 0, 0, 0, 9], // jsr_w
        &[0x04, 0x1b, 0x6c], // 1 / x
        RETURN,
        &[0x4d, 0x84, 1, 0xff, 0xa9, 2], // astore_2, x--, ret 2
    ];
    main_fails_at(code(&lines), 45, 6);
}

#[test]
fn stack_operations_move_the_right_values() {
    let lines: [&[u8]; 14] = [
        &[0x03, 0x04, 0x5a, 0x57, 0x57], // 0 1 dup_x1: 1 0 1
        DIVIDE,
        &[0x09, 0x04, 0x5b, 0x57, 0x58], // 0L 1 dup_x2: 1 0L 1
        DIVIDE,
        &[0x03, 0x04, 0x03, 0x5d, 0x58, 0x58], // 0 1 0 dup2_x1: 1 0 0 1 0
        DIVIDE,
        &[0x09, 0x0a, 0x5e, 0x58, 0x58, 0x88], // 0L 1L dup2_x2: 1L 0L 1L
        DIVIDE,
        &[0x03, 0x03, 0x0a, 0x5e, 0x58, 0x58, 0x88], // 0 0 1L dup2_x2: 1L 0 0 1L
        DIVIDE,
        &[0x04, 0x3c, 0x1b, 0x03, 0x3c], // x = 1, push x, x = 0
        DIVIDE,
        &[0x04, 0x03, 0x5c, 0x6c], // 1 0 dup2 idiv
        RETURN,
    ];
    assert_eq!(main_fails_at(code(&lines), 49, 13), Level::Definite);
}

#[test]
fn wide_instructions_reach_high_slots() {
    let lines: [&[u8]; 6] = [
        &[0x11, 0x01, 0x2c, 0xc4, 0x36, 1, 1], // slot 257 = 300
        &[0x03, 0x3c, 0xc8, 0, 0, 0, 5],       // slot 1 = 0, goto_w
        &[0x04, 0xc4, 0x15, 1, 1, 0x6c, 0x57], // 1 / slot 257
        &[0xc4, 0x84, 1, 1, 0xfe, 0xd4],       // slot 257 -= 300
        &[0x04, 0xc4, 0x15, 1, 1, 0x6c],
        RETURN,
    ];
    assert_eq!(main_fails_at(code(&lines), 49, 5), Level::Definite);
}

#[test]
fn values_that_change_places_round_a_loop_keep_apart() {
    let lines: [&[u8]; 4] = [
        &[0x03, 0x04],                   // 0 1
        &[0x59, 0x04, 0x5f, 0x6c, 0x57], // 1 / top
        &[0x5f],
        &with(0xa7, -6i16 as u16),
    ];
    main_fails_at(code(&lines), 49, 2);
}

#[test]
fn a_handler_sees_the_locals_as_they_were_at_the_failure() {
    let lines: [&[u8]; 4] = [
        &[0x04, 0x3c],
        &[0x03, 0x3c, 0x2a, 0xbe, 0x57, 0x04, 0x3c], // x = 0, args.length, x = 1
        &[0x03, 0x3c, 0x01, 0xbf],                   // x = 0, throw null
        &[0x57, 0x04, 0x1b, 0x6c, 0xb1],
    ];
    let folder = tempfile::tempdir().unwrap();
    let mut class = ClassWriter::default();
    class.method("main", MAIN, Code { lines: &lines, handlers: &[(2, 3, 4)] });
    std::fs::write(folder.path().join("T.class"), class.finish(49, "T", "java/lang/Object", "T.j"))
        .unwrap();
    let report = analyse(without_jdk(folder.path()));
    let found: Vec<_> =
        report.warnings.iter().map(|w| (w.place.line.unwrap(), &*w.rule, w.level)).collect();
    let expected = [
        (2, "null-dereference", Level::Possible),
        (3, "null-dereference", Level::Definite),
        (4, "division-by-zero", Level::Definite),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_store_or_return_cuts_an_int_down_to_its_type() {
    for how in 0..3 {
        let mut class = ClassWriter::default();
        class.field("small", "B", &[]);
        class.method("get", "()Z", code(&[&[0x05, 0xac]]));
        let (field, get) = (class.member("T", "small", "B"), class.member("T", "get", "()Z"));
        let zero = match how {
            0 => [with(0x11, 256), with(0xb3, field), with(0xb2, field)].concat(),
            1 => {
                [vec![0x04, 0xbc, 8, 0x59, 0x03], with(0x11, 256), vec![0x54, 0x03, 0x33]].concat()
            }
            _ => with(0xb8, get),
        };
        class.method("main", MAIN, code(&[&zero, DIVIDE, RETURN]));
        assert_eq!(fails_only_at(class, 49, "division-by-zero", 2), Level::Definite);
    }
}

#[test]
fn the_verifier_does_not_vouch_for_interfaces() {
    let mut class = ClassWriter::default();
    let text = class.text("not runnable");
    let text = class.entry(8, &text.to_be_bytes());
    class.method("get", "()Ljava/lang/Runnable;", code(&[&with(0x13, text), &[0xb0]]));
    let (get, runnable) =
        (class.member("T", "get", "()Ljava/lang/Runnable;"), class.class("java/lang/Runnable"));
    class.method("main", MAIN, code(&[&with(0xb8, get), &with(0xc0, runnable), RETURN]));
    fails_only_at(class, 49, "class-cast", 2);
}

#[test]
fn a_dynamic_constant_runs_unknown_code() {
    let mut class = ClassWriter::default();
    class.field("d", "I", &[]);
    let descriptor =
        "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/Class;)J";
    let (field, bootstrap) = (class.member("T", "d", "I"), class.member("T", "make", descriptor));
    class.method("make", descriptor, code(&[&[0x03], &with(0xb3, field), &[0x0a, 0xad]]));
    let constant = class.dynamic(bootstrap, "c", "J");
    let lines: [&[u8]; 7] = [
        &[0x04],
        &with(0xb3, field),
        &with(0x14, constant),
        &[0x58],
        &with(0xb2, field),
        DIVIDE,
        RETURN,
    ];
    class.method("main", MAIN, code(&lines));
    assert_eq!(fails_only_at(class, 55, "division-by-zero", 6), Level::Possible);
}

#[test]
fn an_unknown_bootstrap_is_an_open_call() {
    let mut class = ClassWriter::default();
    class.field("d", "I", &[]);
    let descriptor = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;";
    let (field, bootstrap) = (class.member("T", "d", "I"), class.member("T", "link", descriptor));
    let site = class.class("java/lang/invoke/ConstantCallSite");
    let empty = class.member(
        "java/lang/invoke/MethodHandles",
        "empty",
        "(Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/MethodHandle;",
    );
    let init = class.member(
        "java/lang/invoke/ConstantCallSite",
        "<init>",
        "(Ljava/lang/invoke/MethodHandle;)V",
    );
    let link: [&[u8]; 7] = [
        &[0x03],
        &with(0xb3, field),
        &with(0xbb, site),
        &[0x59, 0x2c],
        &with(0xb8, empty),
        &with(0xb7, init),
        &[0xb0],
    ];
    class.method("link", descriptor, code(&link));
    let call = [with(0xba, class.dynamic(bootstrap, "run", "()V")), vec![0, 0]].concat();
    class.method(
        "main",
        MAIN,
        code(&[&[0x04], &with(0xb3, field), &call, &with(0xb2, field), DIVIDE, RETURN]),
    );
    fails_only_at(class, 52, "division-by-zero", 5);
}

#[test]
fn a_method_reference_becomes_a_class_that_converts_and_calls() {
    let program = without_jdk(MODERN).load().unwrap();
    let lambdas =
        program.methods_with_code().find(|&id| &*program.method(id).name == "lambdas").unwrap();
    let listing = Listing::new(&program, lambdas).unwrap().text();
    assert_eq!(listing.matches("= new modern.Patterns$$Lambda/").count(), 4, "{listing}");
    let class = listing.lines().filter_map(|row| row.split_once("= new ")).nth(2);
    let class = program.class_type(class.unwrap().1);
    assert_eq!(
        program.is_subtype(class, program.class_type("java.util.function.ToLongFunction")),
        lisa::Answer::Yes
    );
    let method = program.all_methods().find(|&id| program.method(id).owner == class).unwrap();
    let body = Listing::new(&program, method).unwrap().text();
    let rows: Vec<_> = body.lines().skip(2).map(str::trim).collect();
    let expected = [
        "guard class-cast: arg1 casts to java.lang.String",
        "guard null-dereference: arg1 != null",
        "$2 = (long) arg1.length",
        "return $2",
    ];
    assert_eq!(rows, expected);
}
