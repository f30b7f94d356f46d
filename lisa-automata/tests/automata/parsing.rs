//! What the parser refuses, and that no input breaks it.

use fastrand::Rng;
use lisa_automata::Budget;
use lisa_automata::java::{self, Pattern, PatternErrorKind};

use crate::patterns::{Generator, jumble, language, rounds};

/// In each pattern, `«` and `»` enclose what the error must point at.
fn assert_errors(kind: PatternErrorKind, cases: &[(&str, &str)]) {
    for &(marked, message) in cases {
        let mut pattern = marked.replace(['«', '»'], "");
        let error = Pattern::parse(&pattern).expect_err(marked);
        pattern.insert(error.span.end, '»');
        pattern.insert(error.span.start, '«');
        assert_eq!((error.kind, &*pattern), (kind, marked));
        assert!(error.to_string().contains(message), "{marked}: {error}");
    }
}

/// The limit that the manual gives.
const MAX_NESTING: usize = 400;

#[test]
fn an_error_points_at_what_is_not_supported() {
    let cases = [
        ("é«(?=»b)", "lookahead"),
        ("a«(?!»b)", "lookahead"),
        ("«(?<=»a)b", "lookbehind"),
        ("😀«(?<!»a)b", "lookbehind"),
        (r"(a)«\1»b", "backreferences"),
        (r"(?<n>a)«\k»<n>", "backreferences"),
        ("«(?>»a)", "atomic"),
        ("a«*+»b", "possessive"),
        ("a«{1,2}+»b", "possessive"),
        (r"\Q(\E«\b»", "word boundaries"),
        (r"«\G»a", "last match"),
        (r"«\X»a", "grapheme"),
        (r"«\N»{DIGIT ONE}", "names of characters"),
        (r"[a«\p{InGreek}»]", "property"),
        ("(?i«c»)", "canonical"),
        (r"a«(\Rb)*»c", r"`\R`"),
        ("«(^|a){2}»b", "anchor"),
    ];
    assert_errors(PatternErrorKind::Unsupported, &cases);
}

#[test]
fn an_error_points_at_what_java_rejects() {
    let cases = [
        ("a«(»b(c)", "never closed"),
        ("a«[»bc", "never closed"),
        ("a«)»b", "closes no group"),
        ("a|«*»", "nothing to repeat"),
        ("a«{3,2}»", "wrong order"),
        ("a«{2147483648}»", "too large"),
        ("[a«z-b»]", "range"),
        (r"a«\y»", "unknown escape"),
        (r"a«\»", "backslash"),
        (r"«\p{Nope}»", "unknown property"),
        (r"«\x{110000}»", "malformed"),
        ("(?<n>a)«(?<n>»b)", "another group"),
    ];
    assert_errors(PatternErrorKind::Invalid, &cases);
}

#[test]
fn a_pattern_in_utf16_may_have_lone_surrogates() {
    let lone = Pattern::parse_utf16(&[0xd83d, b'+'.into()]).unwrap();
    assert_eq!(lone.language(Budget::DEFAULT).unwrap(), language(r"\x{d83d}+"));
    assert_eq!(Pattern::parse_utf16(&[0xd83d, 0xde00, b')'.into()]).unwrap_err().span, 2..3);
}

#[test]
fn depth_has_a_limit_that_the_stack_allows() {
    for (open, close) in [("(", ")"), ("(a|b", ")*c"), ("[^b", "]")] {
        let nest = |depth| Pattern::parse(&(open.repeat(depth) + "a" + &close.repeat(depth)));
        let deepest = nest(MAX_NESTING).unwrap().language(Budget::DEFAULT).unwrap();
        if let Ok(printed) = java::print(&deepest, Budget::DEFAULT) {
            assert!(language(&printed) == deepest);
        }
        assert_eq!(nest(100_000).unwrap_err().to_string(), "groups and classes nest too deeply");
    }
}

#[test]
fn any_text_is_refused_or_prints_as_its_own_language() {
    let (budget, mut printed) = (Budget::new(500), 0);
    for seed in 0..10 * rounds(500) {
        let mut random = Rng::with_seed(seed);
        let mut text = jumble(&mut random);
        if random.u8(..3) == 0 {
            let mut damaged: Vec<_> = Generator::new(seed).pattern().0.chars().collect();
            let at = random.usize(..=damaged.len());
            let noise = [random.char(..), random.char(..'\u{80}')].into_iter().chain(text.chars());
            let noise: Vec<_> = noise.skip(random.usize(..3)).take(random.usize(..3)).collect();
            damaged.splice(at..damaged.len().min(at + random.usize(..3)), noise);
            text = damaged.into_iter().collect();
        }
        let dfa = match Pattern::parse(&text) {
            Ok(pattern) => pattern.language(budget),
            Err(error) => {
                assert!(text.get(error.span).is_some_and(|part| !part.is_empty()), "{text:?}");
                continue;
            }
        };
        if let Ok(dfa) = dfa
            && let Ok(again) = java::print(&dfa, budget)
        {
            assert!(!again.contains(char::is_control), "{text:?} became {again:?}");
            assert!(language(&again) == dfa, "{text:?} became {again}");
            printed += 1;
        }
    }
    assert!(printed > rounds(500));
}
