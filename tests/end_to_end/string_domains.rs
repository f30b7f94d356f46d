//! What each string domain can tell, on the classes in `tests/java/strings`. None of them can fail
//! on a division or an index.

use crate::examples::Examples;
use crate::running::{CASES, lisa};

const STRINGS: Examples = Examples("strings");

#[test]
fn constants_fold_javas_operations() {
    STRINGS.tells("intervals,string-constants", "Constants", &["port: 80"], &["bounds,nullness"]);
}

#[test]
fn sets_keep_more_words_than_the_default() {
    let words = "(blue|green|red)(box|dot|line)";
    STRINGS.tells("string-sets", "Sets", &[words], &["string-constants", "strings"]);
}

#[test]
fn an_affix_is_what_all_paths_share() {
    STRINGS.tells("prefix", "Prefixes", &["url: matches (?s)http.*"], &["suffix", "string-sets"]);
    STRINGS.tells("suffix", "Suffixes", &[r"file: matches (?s).*\.gz"], &["prefix", "string-sets"]);
    assert!(STRINGS.unproved("Prefixes", "strings").is_empty());
    assert!(STRINGS.unproved("Suffixes", "strings").is_empty());
}

#[test]
fn inclusion_shows_that_a_character_is_gone() {
    STRINGS.tells("char-inclusion", "Letters", &["clean: matches [^']*"], &["strings"]);
}

#[test]
fn bricks_repeat() {
    STRINGS.tells("bricks", "Rows", &[r"home(/\.\.)*"], &["strings", "char-inclusion"]);
}

#[test]
fn an_automaton_learns_from_a_pattern() {
    let facts = [r"year: matches [12]\d{3}", r"date: does not match [12]\d{3}-\d\d"];
    STRINGS.tells("bounds,fsa", "Tests", &facts, &["bounds,strings"]);
}

#[test]
fn tarsis_keeps_the_pieces_between_unknown_strings() {
    let rivals = ["bounds,strings", "bounds,char-inclusion"];
    STRINGS.tells("bounds,tarsis", "Pieces", &[r"\} in all -?\d+"], &rivals);
}

#[test]
fn substrings_relate_unknown_strings() {
    let facts = ["path.startsWith(folder)", "path.endsWith(name)"];
    STRINGS.tells("nullness,substrings", "Parts", &facts, &["nullness,tarsis"]);
    let (facts, rivals) = ([r#"line.contains("user.name")"#], ["nullness,substrings"]);
    STRINGS.tells("nullness,substrings-with-constants", "NamedParts", &facts, &rivals);
}

#[test]
fn a_smashed_sum_turns_numbers_into_text_and_back() {
    STRINGS.tells("smashed-sum", "Mixed", &[r"#[1-9]\d"], &["intervals", "tarsis"]);
}

#[test]
fn whole_values_hear_of_relations() {
    let facts = [r#"end: "a" or "z""#];
    STRINGS.tells("bounds,whole-value", "Exchanged", &facts, &["bounds,smashed-sum"]);
}

#[test]
fn a_query_built_in_a_loop_is_shown_and_proved() {
    let classes = STRINGS.classes();
    let shown = lisa(["states", &classes, "--method", "strings.Query.of"]).out;
    assert!(shown.contains(r"query: not null, matches SELECT \* FROM t WHERE id IN \(\?(,\?)*\)"));
    let output = lisa(["verify", &classes, "--entry", "strings.Query", "--property", "assertions"]);
    assert_eq!(output.out.lines().last(), Some("TRUE"), "{}", output.out);
}

#[test]
fn a_message_names_a_builder_as_the_source_does() {
    let shown = lisa(["check", &format!("{CASES}/cases/Text.class")]).out;
    assert!(shown.contains("index `0` equals `text.length()` (0)"), "{shown}");
}
