//! Rules and facts in the forms that editors and other tools leave.

use lisa_datalog::{Database, Program, Value};

use crate::{database, rows};

const RULES: &str = "// Ages.\n.decl age(name: symbol, years: number)\n.input age\n.decl old(name: symbol)\nold(n) :- age(n, y), y > 9, n != \"é\".\n";
const FACTS: &str = "zoë\t30\né\t12\n two words\t10\nc:\\dir\\tab\t-1\n";

fn forms(text: &str) -> Vec<Vec<u8>> {
    let crlf = text.replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{crlf}").encode_utf16().flat_map(bytes).collect()
    };
    let others = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r"),
        format!("{text}\n\n \n\t\n"),
        text.trim_end().into(),
        crlf.clone(),
    ];
    others
        .into_iter()
        .map(String::into_bytes)
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        .collect()
}

#[test]
fn marks_line_ends_utf16_and_empty_lines_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (rules, facts) in forms(RULES).into_iter().zip(forms(FACTS)) {
        std::fs::write(folder.path().join("rules.dl"), rules).unwrap();
        std::fs::write(folder.path().join("age.facts"), facts).unwrap();
        let mut database = Database::new(Program::read(folder.path().join("rules.dl")).unwrap());
        database.read_inputs(&folder).unwrap();
        assert_eq!(rows(database.relation("old").unwrap()), ["\" two words\"", "\"zoë\""]);
        assert_eq!(database.query(r#"age("c:\\dir\tab", -1)"#).unwrap().len(), 1);
        assert_eq!(
            database.why("old(_)").unwrap().unwrap().steps()[0].origin.as_ref().unwrap().1,
            5
        );
    }
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let read = |options: &str| {
        let error = database(&RULES.replace(".input age", &format!(".input age{options}")))
            .read_inputs(&folder)
            .unwrap_err();
        error.to_string().split_once("age.facts").unwrap().1.to_owned()
    };
    assert_eq!(read(""), ": there is no such file");
    for (options, bytes, expected) in [
        (
            "",
            &b"a\t1\r\n\r\nb,2\r\n"[..],
            ":3: a row of `age(name: symbol, years: number)` has 2 values, but this has 1; separate them with tabs",
        ),
        (
            "",
            b"a\t1\t2",
            ":1: a row of `age(name: symbol, years: number)` has 2 values, but this has 3",
        ),
        ("", b"name\tyears", ":1: `years` is a whole number of 64 bits, but this has \"years\""),
        ("", b"a\t1\n\xe9\t1", ":2: it is not text in UTF-8"),
        ("(rfc4180=true)", b"a,1\r\n\r\n\"b\nc\",x", ":3: `years` is a whole number"),
    ] {
        std::fs::write(folder.path().join("age.facts"), bytes).unwrap();
        assert!(read(options).starts_with(expected), "{}", read(options));
    }
}

#[test]
fn any_symbol_survives_a_file_and_a_rule() {
    let pieces = [
        "\\", "t", "n", "u{", "41}", "\t", "\n", "\r", " ", "\"", ",", "é", "\u{feff}", "\x1b",
        "()", "\u{2028}",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut symbol = || {
        Value::from(String::from_iter((0..random.u8(..5)).map(|_| random.choice(pieces).unwrap())))
    };
    let symbols = Vec::from_iter((0..3000).map(|_| symbol()));
    let folder = tempfile::tempdir().unwrap();
    for options in ["", ", delimiter=\",\", headers=true"] {
        let text = format!(
            ".decl one(a: symbol) .decl two(a: symbol, b: symbol) .decl zero()
            .input one(filename=\"1\"{options}) .output one(filename=\"1\"{options})
            .input two(filename=\"2\"{options}) .output two(filename=\"2\"{options})"
        );
        let (mut written, mut read) = (database(&format!("{text} zero().")), database(&text));
        for pair in symbols.windows(2) {
            written.insert("one", &pair[..1]).unwrap();
            written.insert("two", pair).unwrap();
        }
        for name in ["one", "two", "zero"] {
            if name == "zero" {
                written.export(name, &folder)
            } else {
                written.write_output(name, &folder)
            }
            .unwrap();
            read.read_facts(name, &folder).unwrap();
            assert!(
                read.relation(name).unwrap().rows().eq(written.relation(name).unwrap().rows()),
                "{name}{options}"
            );
        }
        let bytes = std::fs::read(folder.path().join("2")).unwrap();
        assert!(bytes.iter().all(|byte| !b"\r\x1b".contains(byte)));
    }
    let mut stated = database(&String::from_iter(
        [".decl one(a: symbol)".into()]
            .into_iter()
            .chain(symbols.iter().map(|own| format!(" one({own})."))),
    ));
    let expected =
        std::collections::BTreeSet::from_iter(symbols.iter().map(|own| vec![own.clone()]));
    assert!(stated.relation("one").unwrap().rows().eq(expected));
}
