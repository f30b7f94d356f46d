//! Printed patterns are those that a person would write.

use lisa_automata::{Budget, Dfa, java};

use crate::patterns::language;

fn reprint(pattern: &str) -> String {
    let printed = java::print(&language(pattern), Budget::DEFAULT).unwrap();
    assert!(language(&printed) == language(pattern), "{pattern} became {printed}");
    printed
}

#[test]
fn a_tidy_pattern_prints_as_it_was_written() {
    let tidy = [
        r"SELECT \* FROM t WHERE id IN \(\?(,\?)*\)",
        r"\(\?(, \?)*\)",
        r"(?s)SELECT .* FROM .* WHERE .*",
        r"(?s).*",
        r"(?s).+",
        r"(?s).*abc.*",
        r"(?s).*\.java",
        r".*\.java",
        r"(?s).*(bar|foo).*",
        r"\[(-?\d+(, -?\d+)*)?\]",
        r"[\w.]+@\w+\.\w+(\.\w+)*",
        r"[^\s\S]",
        r"()",
        r"[^,]*",
        r"[a-z]+@[a-z]+\.(com|org)",
        r"\d{4}-\d\d-\d\d",
        r"(\d{1,3}\.){3}\d{1,3}",
        r"-?(0|[1-9]\d*)",
        r"https?://\S+",
        r"false|null|true",
        r"[ab]*a[ab]{5}",
        r"[A-Z_a-z]\w*",
        r"a{0,300}",
        r"foo+",
        r"(ab)*",
        r"é😀\n\x00\x{d800}",
    ];
    let changed: Vec<_> = tidy.iter().map(|p| (*p, reprint(p))).filter(|(p, q)| p != q).collect();
    assert!(changed.is_empty(), "{changed:#?}");
}

#[test]
fn an_untidy_pattern_is_simplified() {
    for (untidy, tidy) in [
        (r"(\?,)*\?", r"\?(,\?)*"),
        ("a{3}", "aaa"),
        ("aaaaaa", "a{6}"),
        ("[0-9][0-9][0-9]", r"\d{3}"),
        ("xx*", "x+"),
        ("(a*b*)*", "[ab]*"),
        ("a|aa|aaa|aaaa", "a{1,4}"),
        ("prefix_one_suffix|prefix_two_suffix", "prefix_(one|two)_suffix"),
        ("^abc$", "abc"),
        (r"[\s\S]*", "(?s).*"),
        (r"\x{d83d}\x{de00}", r"[^\s\S]"),
        (r"\ud83d\ude00", "😀"),
    ] {
        assert_eq!(reprint(untidy), tidy);
    }
}

/// It takes thousands of characters, which one subset construction cannot read within the budget.
#[test]
fn a_pattern_with_many_copies_of_its_parts_is_read_again() {
    let tangled = language(r"|[^\r]*A{2,}((\R?b|\Va{2,}|.+\n2{1,3})\H{2,})*");
    assert!(language(&java::print(&tangled, Budget::DEFAULT).unwrap()) == tangled);
}

#[test]
fn a_long_word_prints() {
    let mut random = fastrand::Rng::with_seed(1);
    let word: String =
        (0..30_000).map(|at| [['a', 'b'], ['c', 'd']][at % 2][random.usize(..2)]).collect();
    assert!(reprint(&word).len() <= word.len());
}

#[test]
fn a_string_that_is_built_piece_by_piece_prints_as_one_would_write_it() {
    let budget = Budget::DEFAULT;
    let text = |text: &str| Dfa::word(text.encode_utf16());
    let built = |pieces: &[Dfa<u16>]| {
        let whole = pieces.iter().fold(Dfa::epsilon(), |a, b| a.concat(b, budget).unwrap());
        java::print(&whole, budget).unwrap()
    };
    let more = text(",?").repeat(0, None, budget).unwrap();
    assert_eq!(
        built(&[text("SELECT * FROM t WHERE id IN (?"), more, text(")")]),
        r"SELECT \* FROM t WHERE id IN \(\?(,\?)*\)"
    );
    assert_eq!(built(&[text("abc"), Dfa::total()]), "(?s)abc.*");
    assert_eq!(built(&[Dfa::total(), text("abc")]), "(?s).*abc");
    assert_eq!(
        built(&[text("name = '"), Dfa::total(), text("' AND pw = '"), Dfa::total(), text("'")]),
        "(?s)name = '.*' AND pw = '.*'"
    );
}

#[test]
fn large_classes_count_in_the_length_of_a_pattern() {
    // Each of the 40 classes is another, and has hundreds of ranges.
    let classes: String = (0..40).map(|n| format!(r"[\p{{Lu}}\x{:02x}]", n)).collect();
    let language = language(&classes);
    let error = java::print(&language, Budget::new(10_000)).unwrap_err();
    assert_eq!(error.limit, lisa_automata::Limit::Length);
    assert!(java::print(&language, Budget::DEFAULT).is_ok());
}
