//! The lexer, on examples and against a search of every rule at every length.

use fastrand::Rng;
use lisa_automata::Budget;
use lisa_automata::lexer::{Lexer, Rule, RuleError};

use crate::patterns::{Generator, language};

fn lexer(rules: impl IntoIterator<Item = Rule>) -> Lexer {
    Lexer::new(rules, Budget::DEFAULT).unwrap()
}

#[test]
fn length_wins_and_then_priority_and_then_order() {
    let lexer = lexer([
        Rule::new("name", r"\p{L}+"),
        Rule::new("keyword", "if").priority(1),
        Rule::new("late", "x"),
        Rule::new("number", r"\d+(\.\d+)?"),
        Rule::new("sign", r"[.</]|<="),
        Rule::new("space", r"\s*|//.*").ignored(),
    ]);
    let tokens = lexer.tokens("if iffy<=1.5 // c\n/é 2.x😀7").map(|token| match token {
        Ok(token) => format!("{} {} {:?}", token.name, token.text, token.span),
        Err(error) => error.to_string(),
    });
    let expected = [
        "keyword if 0..2",
        "name iffy 3..7",
        "sign <= 7..9",
        "number 1.5 9..12",
        "sign / 18..19",
        "name é 19..21",
        "number 2 22..23",
        "sign . 23..24",
        "name x 24..25",
        "no token starts with the '😀' at byte 25",
        "number 7 29..30",
    ];
    assert_eq!(tokens.collect::<Vec<_>>(), expected);
}

#[test]
fn tokens_agree_with_a_search() {
    for seed in 0..300 {
        let (mut generator, mut random) = (Generator::new(seed), Rng::with_seed(seed));
        let specs: [_; 4] =
            std::array::from_fn(|_| (generator.pattern().0, random.i32(0..2), random.u8(..4) == 0));
        let languages = specs.each_ref().map(|(pattern, ..)| language(pattern));
        let lexer = lexer(specs.iter().map(|(pattern, priority, ignored)| {
            let rule = Rule::new("", pattern).priority(*priority);
            if *ignored { rule.ignored() } else { rule }
        }));
        let units = (0..30).map(|_| *random.choice(&generator.alphabet).unwrap());
        let text = String::from_utf16_lossy(&Vec::from_iter(units));

        let (mut expected, mut at) = (Vec::new(), 0);
        while at < text.len() {
            let ends = (at + 1..=text.len()).filter(|&end| text.is_char_boundary(end));
            let found = ends.clone().rev().find_map(|end| {
                let matches = |&rule: &usize| languages[rule].accepts(text[at..end].encode_utf16());
                Some(((0..4).filter(matches).min_by_key(|&rule| -specs[rule].1)?, end))
            });
            let end = found.map(|(_, end)| end).or(ends.min()).unwrap();
            if found.is_none_or(|(rule, _)| !specs[rule].2) {
                expected.push((found.map(|(rule, _)| rule), at..end));
            }
            at = end;
        }
        let tokens = lexer.tokens(&text).map(|token| match token {
            Ok(token) => (Some(token.rule), token.span),
            Err(error) => (None, error.span),
        });
        assert_eq!(tokens.collect::<Vec<_>>(), expected, "{specs:?} on {text:?}");
    }
}

/// Searching to the end of the text from each place would take 10¹¹ steps.
#[test]
fn a_false_start_is_not_read_again() {
    let text = "a".repeat(300_000);
    let long = || Rule::new("long", "a*b");
    assert_eq!(lexer([Rule::new("a", "a"), long()]).tokens(&text).flatten().count(), text.len());
    assert_eq!(lexer([long()]).tokens(&text).filter(Result::is_err).count(), text.len());
}

#[test]
fn bad_rules_are_named_and_no_rules_match_nothing() {
    let error = |pattern| Lexer::new([Rule::new("r", pattern)], Budget::new(100)).unwrap_err();
    let message = r#"in the rule "r", at byte 1: lookahead is not supported"#;
    assert_eq!(error("a(?=b)").to_string(), message);
    assert!(matches!(error("[ab]*a[ab]{9}"), RuleError::Budget(_)));
    assert!(lexer([]).tokens("a").next().unwrap().is_err());
    assert_eq!(lexer([]).tokens("").next(), None);
}
