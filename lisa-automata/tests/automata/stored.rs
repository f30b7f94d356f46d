//! The stored form.

use fastrand::Rng;
use lisa_automata::{Budget, Dfa, StoredError};

use crate::patterns::{Generator, language};

/// Files like this one are in use. It must never change, and must always open.
const FORMAT_1: &str = include_str!("../stored/format-1.json");

fn open(text: &str) -> Result<Dfa<u16>, StoredError> {
    Dfa::from_stored(text)
}

#[test]
fn format_1_opens_and_is_what_we_write() {
    let expected = language(r"\d+|😀");
    assert!(expected.to_stored().lines().eq(FORMAT_1.lines()));
    assert_eq!(open(&format!("\u{feff}{}", FORMAT_1.replace('\n', "\r\n"))).unwrap(), expected);
    assert_eq!(open(FORMAT_1).unwrap(), expected);
}

#[test]
fn what_is_stored_comes_back() {
    for seed in 0..200 {
        let dfa = Generator::new(seed).pattern().1.language(Budget::DEFAULT).unwrap();
        assert_eq!(open(&dfa.to_stored()).unwrap(), dfa);
    }
    assert_eq!(open(&Dfa::<u16>::empty().to_stored()), Ok(Dfa::empty()));
    assert_eq!(Dfa::from_stored(&Dfa::<u32>::total().to_stored()), Ok(Dfa::<u32>::total()));
    assert_eq!(Dfa::from_stored(&Dfa::<char>::total().to_stored()), Ok(Dfa::<char>::total()));
}

#[test]
fn an_untidy_automaton_is_minimised() {
    let untidy = r#"{"states": [
        {"edges": [[98, 98, 2], [120, 120, 3], [97, 97, 1]], "accepting": false},
        {"edges": [], "accepting": true}, {"edges": [], "accepting": true},
        {"edges": [[0, 9, 3]], "accepting": false}, {"edges": [[0, 9, 0]], "accepting": true}
    ], "by": "another program", "symbols": 65536, "format": 1}"#;
    assert_eq!(open(untidy).unwrap(), language("[ab]"));
}

#[test]
fn a_bad_file_says_what_is_wrong() {
    for (old, new, message) in [
        (r#""format": 1"#, r#""format": 2"#, "has format 2, and this release reads only format 1"),
        (r#""format": 1,"#, "", "missing field `format`"),
        ("65536", "256", "is over 256 symbols, and not over 65536"),
        ("56832, 3]", "56832, 4]", "the edge [56832, 56832, 4] of state 2 leads to no state"),
        ("56832, 3]", "65536, 3]", "of state 2 is outside the alphabet"),
        ("56832, 3]", "56831, 3]", "of state 2 ends before it begins"),
        ("[55357,", "[57,", "of state 0 overlaps another"),
        ("[55357,", "[-1,", "at line 5"),
        (r#""states": ["#, r#""states": [], "rest": ["#, "there is no state"),
    ] {
        let error = open(&FORMAT_1.replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(matches!(open(&"[".repeat(100_000)), Err(StoredError::Malformed(_))));
    let units = Dfa::<u16>::total().to_stored();
    assert!(matches!(Dfa::<char>::from_stored(&units), Err(StoredError::OtherAlphabet { .. })));
}

#[test]
fn a_damaged_file_is_refused_or_is_some_language() {
    let whole = FORMAT_1.trim_end();
    assert!((0..whole.len()).all(|end| open(&whole[..end]).is_err()));
    let (mut random, mut opened) = (Rng::with_seed(1), 0);
    for _ in 0..5000 {
        let mut damaged = whole.to_owned();
        let at = random.usize(..whole.len());
        damaged.replace_range(at..=at, random.choice(["", "0", "1", "3", "99", "]", "-"]).unwrap());
        if let Ok(dfa) = open(&damaged) {
            assert_eq!(dfa.complement().complement(), dfa, "{damaged}");
            opened += 1;
        }
    }
    assert!(opened > 100);
}
