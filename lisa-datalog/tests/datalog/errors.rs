//! A faulty rule is refused with its place and its cause.

use lisa_datalog::{Error, Program};

const HEAD: &str =
    ".type A <: symbol .type B <: symbol .decl a(x: A) .decl b(x: B) .decl n, m(x: number)\n";

/// Each text has `§` where the error must point.
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let Err(Error::Rule(error)) = Program::parse(&format!("{HEAD}{}", text.replace('§', "")))
        else {
            panic!("{text} is accepted");
        };
        assert!(error.cause.contains(cause), "{error}");
        assert_eq!((error.line, error.column), (2, 1 + text.find('§').unwrap()), "{error}");
    }
}

#[test]
fn an_error_shows_its_line() {
    let error = Program::builder()
        .text("my.dl", ".decl a(x: symbol)\r\n\ta(y) :- a(\"\x1b\").\r\n")
        .build()
        .unwrap_err();
    let expected =
        "my.dl:2:4: `y` is unsafe: it must be a column of a positive atom, or be set by `=`
  |     a(y) :- a(\"\\u{1b}\").
  |       ^";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn unsafe_variables() {
    assert_refused(&[
        ("a(§x).", "`x` is unsafe: a fact holds constants"),
        ("n(1) :- !a(§x).", "`x` is unsafe"),
        ("n(§x) :- m(x + 1).", "`x` is unsafe"),
        ("n(x) :- x = §y + 1.", "`y` is unsafe"),
        ("n(§x) :- m(x); m(y).", "`x` is unsafe"),
        ("n(x) :- m(x), x < §y.", "`y` is unsafe"),
        ("n(sum §y : m(_)).", "`y` is unsafe"),
        ("n(§x) :- 1 = min x : m(x).", "`x` is unsafe"),
        ("n(§x) :- 1 = count : m(x).", "an atom outside must bind it"),
        (".output n(filename=\"m.csv\") .output §m", "written to `m.csv` already"),
        ("a(§_) :- a(_).", "`_` cannot stand in the head"),
        ("n(x) :- m(x), x = §_.", "`_` can only stand for a whole column"),
    ]);
}

#[test]
fn names_arities_and_types() {
    assert_refused(&[
        (
            ".decl path(x: symbol) a(x) :- §paht(x).",
            "no relation `paht` is declared; did you mean `path`?",
        ),
        (".output §c", "no relation `c` is declared"),
        (".decl §a(x: A)", "`a` is declared already"),
        (".decl c(x: §string)", "no type `string` is declared; use `symbol` or `number`"),
        (".type §C <: C", "made of itself"),
        (".type C = A | §number", "cannot mix"),
        ("a(x) :- §a(x, y).", "`a(x: A)` has 1 column, but is given 2"),
        ("a(§1).", "`x` of `a` is a `A`, but 1 is a number"),
        ("a(§x) :- n(x).", "but `x` is a `number` in `n`"),
        ("n(1) :- a(x), b(§x).", "`x` of `b` is a `B`, but `x` is a `A` in `a`"),
        ("a(x) :- a(x), x §< 1.", "compares a symbol with a number"),
        ("a(x) :- x §= 1.", "compares a symbol with a number"),
        ("a(1 §+ 1).", "a symbol is needed here, but this is a number"),
        ("n(x §+ 1) :- a(x).", "`+` takes (number, number), but is given (symbol, number)"),
        ("a(§substr(\"a\", 1)).", "`substr` takes 3 arguments, but is given 2"),
        ("n(§sum x : a(x)).", "`sum` adds numbers"),
        ("n(x) :- m(x), §contains(x, x).", "tests two symbols"),
        ("a(x) :- a(x), match(§\"(\", x).", "the pattern \"(\" cannot be used"),
        ("n(§strlne(\"a\")).", "did you mean `strlen`?"),
    ]);
}

#[test]
fn recursion_through_negation_or_an_aggregate() {
    assert_refused(&[
        (
            "n(x) :- m(x). m(1) :- !§n(1).",
            "negation through recursion: `n` must be complete before this rule runs, but depends on it (m -> n -> m)",
        ),
        ("n(count : §n(_)).", "an aggregate through recursion"),
    ]);
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    assert_refused(&[
        ("§.comp C {}", "components (`.comp`) are not supported"),
        ("§.init c = C", "components (`.init`)"),
        ("§c.r(1).", "components"),
        ("§.functor f(x: number): number", "user-defined functors"),
        ("n(§@f(1)).", "user-defined functors"),
        ("§.pragma \"a\"", "`.pragma`"),
        ("n(1) :- m(1). §.plan 0: (1)", "`.plan`"),
        ("§.limitsize n(n=1)", "`.limitsize`"),
        ("§#include \"a.dl\"", "`#include`"),
        (".type R = §[x: number]", "records"),
        ("n(§nil).", "records"),
        (".type T = §L {x: number}", "algebraic data types"),
        (".decl f(x: §float)", "`float` is not supported"),
        (".decl f(x: §unsigned)", "`unsigned` is not supported"),
        ("n(§1.5).", "floats"),
        ("n(§1u).", "unsigned"),
        (".decl e(x: A, y: A) §eqrel", "`eqrel`"),
        (".decl e(x: A, y: A) §choice-domain x", "`choice-domain`"),
        ("n(x) §<= n(y) :- x < y.", "subsumption"),
        ("n(§mean x : m(x)).", "`mean`"),
        ("n(§range(1, 3)).", "`range`"),
        ("n(§ord(\"a\")).", "`ord`"),
        ("n(count : §{ m(1); m(2) }).", "`;` in an aggregate"),
        (".input n(§IO=sqlite)", "`IO=sqlite`"),
        (".input n(§columns=\"1\")", "the option `columns`"),
    ]);
}

#[test]
fn syntax() {
    assert_refused(&[
        ("n(1) §n(2).", "expected `.` or `:-`, not `n`"),
        ("n(1) :- m(1)§", "expected `,` or `.`, not the end"),
        ("n(1 §2).", "expected `,` or `)`"),
        ("a(§\"x).", "not closed"),
        ("§/* a", "not closed"),
        ("a(§'x').", "double quotes"),
        ("n(1) :- §not m(1).", "negation is written `!`"),
        ("§.dcl c(x: A)", "did you mean `decl`?"),
        (".decl c(x§, y)", "`:` and a type"),
        ("n(§9223372036854775808).", "64 bits"),
    ]);
}

#[test]
fn a_pattern_that_a_rule_makes_is_checked_when_it_is_used() {
    let mut database =
        crate::database(".decl p, a(x: symbol) p(\"(\").\na(x) :- p(x), match(x, \"a\").");
    let Err(Error::Rule(error)) = database.relation("a") else { panic!() };
    assert_eq!((error.line, error.column), (2, 15));
    let Err(Error::Rule(error)) = database.query("p(x); x = 1") else { panic!() };
    assert_eq!(
        (&*error.file, &*error.cause),
        ("goal", "`x` is a symbol on one side of `;` and a number on the other")
    );
}
