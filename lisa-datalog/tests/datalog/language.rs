//! What each part of the syntax means.

use lisa_datalog::Program;

use crate::{database, rows};

const PEOPLE: &str = r#"
    .type Name <: symbol
    .type Age = number
    /* Names and ages. */
    .decl person(name: Name, age: Age) btree // a hint
    person("ann", 30). person("bob", 30).person("cy", 7).
"#;

fn answers(goal: &str) -> Vec<String> {
    rows(database(PEOPLE).query(goal).unwrap_or_else(|error| panic!("{error}")))
}

#[test]
fn terms_have_the_values_of_arithmetic() {
    for (term, expected) in [
        ("1 + 2 * 3 - 4", 1 + 2 * 3 - 4),
        ("10 - 3 - 2", 10 - 3 - 2),
        ("10-3", 7),
        ("-7 / 2", -7 / 2),
        ("-7 % 2", -7 % 2),
        ("2 ^ 3 ^ 2", 512),
        ("-2 ^ 2", -4),
        ("- (1 + 2) * 2", -6),
        ("0x1f + 0b11", 34),
        ("6 band 3 bor 8 bxor 1", 6 & 3 | 8 ^ 1),
        ("bnot 5", !5),
        ("1 bshl 40 + 1", 1 << 41),
        ("-8 bshr 1", -4),
        ("-1 bshru 60", 15),
        ("lnot 0 land 2 lor 0", 1),
        ("1 lxor 5", 0),
        ("min(3, 1, 2) + max(4, 9)", 10),
        ("536870911 + 1", 536_870_912),
        ("-536870912 - 1", -536_870_913),
        ("9223372036854775807 + 1", i64::MIN),
        ("-9223372036854775808 / -1", i64::MIN),
        ("strlen(\"né\\t\\\"\")", 4),
        ("to_number(\"-12\")", -12),
        ("as(3, Age)", 3),
    ] {
        assert_eq!(answers(&format!("x = {term}")), [expected.to_string()], "{term}");
    }
    for undefined in ["1 / 0", "1 % 0", "2 ^ -1", "to_number(\"x\")", "substr(\"abc\", -1, 1)"] {
        assert_eq!(answers(&format!("x = {undefined}")), [""; 0], "{undefined}");
    }
}

#[test]
fn functions_and_tests_work_on_text() {
    for (goal, expected) in [
        (r#"x = cat("a", to_string(1 + 1), "c")"#, &[r#""a2c""#][..]),
        (r#"x = substr("héllo", 1, 3)"#, &[r#""éll""#]),
        (r#"x = substr("abc", 2, 9), y = substr("abc", 7, 1)"#, &[r#""c" """#]),
        (r#"x = max("b", "ab")"#, &[r#""b""#]),
        (r#"person(n, _), contains("o", n)"#, &[r#""bob""#]),
        (r#"person(n, _), !contains("o", n), n > "b""#, &[r#""cy""#]),
        (r#"person(n, _), match("a|.y", n)"#, &[r#""cy""#]),
        (r#"person(n, _), !match(cat("\\w", "{3}"), n)"#, &[r#""cy""#]),
        (r#"match("a\.b", "a.b"), !match("a\.b", "axb")"#, &[""]),
    ] {
        assert_eq!(answers(goal), expected, "{goal}");
    }
}

#[test]
fn aggregates_fold_each_way_in_which_their_body_holds() {
    for (goal, expected) in [
        ("n = count : person(_, _)", &["3"][..]),
        ("person(n, a), a = min a : person(_, a)", &["\"cy\" 7"]),
        ("person(\"cy\", k), n = sum a * k : person(_, a)", &["7 469"]),
        ("a = max a : person(n, a), n != \"\"", &["30 \"ann\"", "30 \"bob\""]),
        ("person(n, _), a = max b : person(n, b), a < 9", &["\"cy\" 7"]),
        ("n = sum a : person(_, a)", &["67"]),
        ("n = sum (a + 1) * 2 : { person(_, a), a > 7 }", &["124"]),
        ("n = min a : person(_, a), m = max name : person(name, _)", &["7 \"cy\""]),
        ("n = count : person(\"di\", _), m = sum a : person(\"di\", a)", &["0 0"]),
        ("n = max a : person(\"di\", a)", &[]),
        ("person(_, a), count : person(_, a) > 1", &["30"]),
        ("person(n, min a : person(_, a))", &["\"cy\""]),
        ("n = max c : { person(_, a), c = count : person(_, a) }", &["2"]),
        ("person(_, count), sum = count + 1, min = min(sum, 9)", &["7 8 8", "30 31 9"]),
    ] {
        assert_eq!(answers(goal), expected, "{goal}");
    }
}

#[test]
fn bodies_nest_and_negate() {
    assert_eq!(answers("person(n, a), (a < 10; n = \"bob\"), true."), ["\"bob\" 30", "\"cy\" 7"]);
    assert_eq!(answers("person(n, a), !(a < 10; n = \"bob\")"), ["\"ann\" 30"]);
    assert_eq!(answers("person(n, a), !(a = 30, person(n, 30)), (a + 1) * 2 > 0"), ["\"cy\" 7"]);
    assert_eq!(answers("person(_, a), false"), [""; 0]);
    let mut both = database(
        ".decl a, b(?x: number) .decl on, off()  a(?x), b(?x + 1) :- ?x = 1; ?x = 2.  on() :- a(1), !off().",
    );
    assert_eq!(rows(both.relation("b").unwrap()), ["2", "3"]);
    assert_eq!([both.relation("on").unwrap().len(), both.relation("off").unwrap().len()], [1, 0]);
}

#[test]
fn related_types_can_be_joined() {
    let mut zoo = database(
        ".type Pet = Cat | Dog  .type Cat <: symbol  .type Dog  .type Kitten <: Cat
         .decl pet(x: Pet)  .decl kitten(x: Kitten)  .decl dog(x: Dog)  .decl any(x: symbol)
         kitten(\"tom\").  pet(x), any(x) :- kitten(x).  dog(as(x, Dog)) :- kitten(x).",
    );
    assert_eq!(rows(zoo.query("pet(x), dog(x), any(x)").unwrap()), ["\"tom\""]);
}

#[test]
fn a_name_of_the_prelude_can_be_taken_over() {
    let prelude = ".type T <: symbol  .decl a, b, c, d, e(x: T)";
    let text = ".type T <: number  .type U <: symbol
                .decl b(x: U)  .decl c(x: T)  .decl d(x: symbol)  d(x) :- a(x), b(x).
                .decl e(x: symbol) .input e  e(\"x\").";
    let program = Program::builder().prelude(prelude).text("own", text).build().unwrap();
    let predeclared = program.relations().iter().filter(|own| own.is_predeclared());
    assert_eq!(Vec::from_iter(predeclared.map(|own| own.name())), ["a", "e"]);
    let needed = program.needed_by_goal("d(x), !c(1)").unwrap();
    assert_eq!(Vec::from_iter(needed.iter().map(|own| own.name())), ["a", "b", "c", "d"]);
}
