//! Patterns and operations against `java.util.regex`, from which every expected value comes.

use fastrand::Rng;
use lisa_automata::java::{self, Pattern, PatternErrorKind};
use lisa_automata::{Budget, BudgetExceeded, Cardinality, Dfa, Lengths, SymbolSet};
use rustc_hash::FxHashMap;

use crate::judge::{Judge, Refusal};
use crate::patterns::{Generator, jumble, rounds};

const BUDGET: Budget = Budget::DEFAULT;
/// The length of the longest strings that are tried on a pair.
const LONGEST: usize = 4;
/// The JDK that has the Unicode of our tables.
const SAME_UNICODE: u32 = 25;

type Language = Dfa<u16>;

/// All strings up to a length: shorter ones first, and then in the order of the alphabet.
fn all_strings(alphabet: &[u16], longest: usize) -> Vec<Vec<u16>> {
    let (mut strings, mut next) = (vec![Vec::new()], 0);
    while strings[next].len() < longest {
        let prefix = strings[next].clone();
        strings.extend(alphabet.iter().map(|&unit| [&prefix[..], &[unit]].concat()));
        next += 1;
    }
    strings
}

fn assert_agrees(what: &str, strings: &[Vec<u16>], ours: &Language, expected: &[bool]) {
    assert_eq!(strings.len(), expected.len());
    for (string, &expected) in strings.iter().zip(expected) {
        let found = ours.accepts(string.iter().copied());
        assert!(found == expected, "{what}: Java says {expected} of {}", java::quote(string));
    }
}

fn zip(a: &[bool], b: &[bool], rule: fn(bool, bool) -> bool) -> Vec<bool> {
    a.iter().zip(b).map(|(&a, &b)| rule(a, b)).collect()
}

/// Each way to cut a string in two: the numbers of the parts, and whether it parts a pair.
struct Cuts(Vec<Vec<(usize, usize, bool)>>);

impl Cuts {
    fn new(strings: &[Vec<u16>]) -> Self {
        let number: FxHashMap<_, _> = strings.iter().map(|s| &s[..]).zip(0..).collect();
        let cut = |(a, b): (&[u16], &[u16])| {
            (number[a], number[b], matches!((a, b), ([.., 0xd800..0xdc00], [0xdc00..0xe000, ..])))
        };
        let cuts = |s: &Vec<u16>| (0..=s.len()).map(|at| cut(s.split_at(at))).collect();
        Cuts(strings.iter().map(cuts).collect())
    }

    fn concat(&self, a: &[bool], b: &[bool], by_unit: bool) -> Vec<bool> {
        let fits = |&(x, y, in_pair): &(usize, usize, bool)| a[x] && b[y] && (by_unit || !in_pair);
        self.0.iter().map(|cuts| cuts.iter().any(fits)).collect()
    }

    fn repeat(&self, a: &[bool], min: u32, max: Option<u32>, by_unit: bool) -> Vec<bool> {
        let only_empty = (0..a.len()).map(|number| number == 0).collect();
        let powers =
            std::iter::successors(Some(only_empty), |p: &Vec<_>| Some(self.concat(p, a, by_unit)));
        let powers = powers.take(max.map_or(LONGEST, |max| max as usize) + 1).skip(min as usize);
        powers.reduce(|a, b| zip(&a, &b, |a, b| a || b)).unwrap()
    }
}

#[derive(Debug, Default)]
struct Tally {
    pairs: u64,
    results: u64,
    over_budget: u64,
    printed: u64,
    too_long_to_print: u64,
    read_with_a_larger_budget: u64,
}

fn compare_pair(judge: &mut Judge, seed: u64, tally: &mut Tally) {
    let mut generator = Generator::new(seed);
    let (texts, alphabet) = ([generator.pattern(), generator.pattern()], &generator.alphabet);
    let case = format!("seed {seed}, {:?} and {:?}", texts[0].0, texts[1].0);
    let strings = all_strings(alphabet, LONGEST);
    judge.use_strings(&strings);
    let [in_a, in_b] = texts.each_ref().map(|(text, _)| judge.verdicts(text).expect(&case));
    let [a, b] = texts.each_ref().map(|(_, pattern)| pattern.language(BUDGET).expect(&case));

    let min = generator.random.u32(..3);
    let max = generator.random.bool().then(|| min + generator.random.u32(..2));
    let cuts = Cuts::new(&strings);
    let results: [(_, Result<_, BudgetExceeded>, _); _] = [
        ("first", Ok(a.clone()), in_a.clone()),
        ("second", Ok(b.clone()), in_b.clone()),
        ("complement", Ok(a.complement()), zip(&in_a, &in_a, |a, _| !a)),
        ("union", a.union(&b, BUDGET), zip(&in_a, &in_b, |a, b| a || b)),
        ("intersection", a.intersection(&b, BUDGET), zip(&in_a, &in_b, |a, b| a && b)),
        ("difference", a.difference(&b, BUDGET), zip(&in_a, &in_b, |a, b| a && !b)),
        ("concat", java::concat(&a, &b, BUDGET), cuts.concat(&in_a, &in_b, false)),
        ("repeat", java::repeat(&a, min, max, BUDGET), cuts.repeat(&in_a, min, max, false)),
        ("concat by unit", a.concat(&b, BUDGET), cuts.concat(&in_a, &in_b, true)),
        ("repeat by unit", a.repeat(min, max, BUDGET), cuts.repeat(&in_a, min, max, true)),
    ];
    for (operation, ours, expected) in results {
        let what = format!("{case}, {operation}");
        let Ok(ours) = ours else {
            tally.over_budget += 1;
            continue;
        };
        assert_agrees(&what, &strings, &ours, &expected);
        tally.results += 1;
        let Ok(printed) = java::print(&ours, BUDGET) else {
            tally.too_long_to_print += 1;
            continue;
        };
        let again = Pattern::parse(&printed).expect(&what);
        let again = again.language(BUDGET).or_else(|_| {
            tally.read_with_a_larger_budget += 1;
            again.language(Budget::new(1 << 22))
        });
        assert!(again.expect(&what) == ours, "{what}: {printed} is another language");
        assert!(judge.verdicts(&printed) == Ok(expected), "{what}: Java differs on {printed}");
        tally.printed += 1;
    }

    // Cut down to the strings that Java was asked about, a language is known in full.
    let tried = Dfa::set(&SymbolSet::from_iter(alphabet.iter().copied()));
    let tried = tried.repeat(0, Some(LONGEST as u32), BUDGET).unwrap();
    let short = a.intersection(&tried, BUDGET).unwrap();
    let members = |verdicts: &[bool]| -> Vec<_> {
        strings.iter().zip(verdicts).filter(|(_, yes)| **yes).map(|(s, _)| s.clone()).collect()
    };
    let words = members(&in_a);
    let lengths = words.first().map(|s| Lengths { min: s.len(), max: words.last().map(Vec::len) });
    assert_eq!(short.words().collect::<Vec<_>>(), words, "{case}");
    assert_eq!(short.cardinality(), Cardinality::Finite(words.len() as u128), "{case}");
    assert_eq!((short.lengths(), short.is_empty()), (lengths, words.is_empty()), "{case}");
    let total = short.union(&tried.complement(), BUDGET).unwrap().is_total();
    assert_eq!(total, words.len() == strings.len(), "{case}");

    let other = b.intersection(&tried, BUDGET).unwrap();
    type Search = fn(&Language, &Language, Budget) -> Result<Option<Vec<u16>>, BudgetExceeded>;
    type Rule = fn(bool, bool) -> bool;
    let searches: [(Search, Rule); _] = [
        (Dfa::subset_counterexample, |a, b| a && !b),
        (Dfa::equivalence_counterexample, |a, b| a != b),
        (Dfa::common_word, |a, b| a && b),
    ];
    for (search, rule) in searches {
        let first = members(&zip(&in_a, &in_b, rule)).into_iter().next();
        assert_eq!(search(&short, &other, BUDGET).unwrap(), first, "{case}");
        // Over all strings the answer may come earlier, and Java must confirm it.
        let found = search(&a, &b, BUDGET).unwrap();
        if let Some(first) = &first {
            assert!(found.as_ref().is_some_and(|s| (s.len(), s) <= (first.len(), first)), "{case}");
        }
        let settled = judge.version == SAME_UNICODE
            || !texts.iter().any(|t| t.1.depends_on_unicode_version());
        if let Some(found) = found.filter(|_| settled) {
            judge.use_strings(&[found]);
            let [a, b] = texts.each_ref().map(|(text, _)| judge.verdicts(text).unwrap()[0]);
            assert!(rule(a, b), "{case}");
        }
    }
    tally.pairs += 1;
}

#[test]
fn operations_on_pairs_of_patterns_agree() {
    let Some(mut judge) = Judge::start() else { return };
    let mut tally = Tally::default();
    (0..rounds(100)).for_each(|seed| compare_pair(&mut judge, seed, &mut tally));
    println!("{tally:?}");
    assert!(50 * (tally.over_budget + tally.too_long_to_print) < tally.results, "{tally:?}");
}

#[test]
fn jumbled_syntax_is_read_or_rejected_alike() {
    let Some(mut judge) = Judge::start() else { return };
    let alphabet: Vec<_> = "abA01é😀\n\r\x0b -&^[]{}#\\,?".encode_utf16().collect();
    let mut strings = all_strings(&alphabet, 2);
    strings.extend(all_strings(&alphabet[..2], 5));
    judge.use_strings(&strings);
    let (mut valid, mut invalid, mut unsupported) = (0, 0, 0);
    for seed in 0..20 * rounds(200) {
        let text = jumble(&mut Rng::with_seed(seed));
        match (Pattern::parse(&text), judge.verdicts(&text)) {
            (Ok(pattern), Ok(expected)) => {
                let Ok(ours) = pattern.language(BUDGET) else { continue };
                assert_agrees(&format!("{text:?}"), &strings, &ours, &expected);
                valid += 1;
            }
            (Err(error), _) if error.kind == PatternErrorKind::Unsupported => unsupported += 1,
            (Err(_), Err(Refusal::Invalid)) => invalid += 1,
            (ours, java) => panic!("{text:?}: we say {:?}, and Java {:?}", ours.err(), java.err()),
        }
    }
    println!("{valid} valid, {invalid} invalid, {unsupported} unsupported");
    assert!(valid > 3 * unsupported && invalid > 3 * unsupported);
}

/// Classes that mean the same on every JDK.
const FIXED: &str = r". (?s). (?d). \d \w \s \h \v \R \W (?i)[Z-a] (?i)k \p{all} \p{Cs} \p{L1}
    \p{ASCII} \p{Alnum} \p{Alpha} \p{Blank} \p{Cntrl} \p{Digit} \p{Graph} \p{Lower} \p{Print}
    \p{Punct} \p{Space} \p{Upper} \p{XDigit} (?i)\p{Lower} \p{javaISOControl}";

/// What follows `\p` in the classes that rest on Unicode's tables.
const PROPERTIES: &str = "C Cc Cf Cn Co L LC LD Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No P Pc Pd Pe Pf
    Pi Po Ps S Sc Sk Sm So Z Zl Zp Zs gc=Lu IsLu IsAlphabetic IsAssigned IsControl IsDigit IsEmoji
    IsEmoji_Component IsEmoji_Modifier IsEmoji_Modifier_Base IsEmoji_Presentation IsHex_Digit
    IsExtended_Pictographic IsIdeographic IsJoin_Control IsLetter IsLowercase IsPunctuation
    IsNoncharacter_Code_Point IsTitlecase IsUppercase IsWhite_Space IsWord IsAlnum IsBlank IsGraph
    IsPrint IsGreek IsLatin IsHan IsCommon IsInherited IsUnknown sc=Cyrl script=old_italic
    javaLowerCase javaUpperCase javaTitleCase javaAlphabetic javaDigit javaLetter javaDefined
    javaLetterOrDigit javaSpaceChar javaIdeographic javaMirrored javaWhitespace
    javaIdentifierIgnorable javaJavaIdentifierStart javaJavaIdentifierPart";

const UNDER_FLAGS: &str = r"(?U)\d (?U)\w (?U)\s (?U)\p{Alpha} (?U)\p{Punct} (?U)\p{Print}
    (?U)\p{XDigit} (?i)\p{Lu} (?i)\p{IsLowercase} (?i)\p{javaTitleCase} (?iu)k (?iu)s (?iu)i (?iu)İ
    (?iu)ı (?iu)σ (?iu)ǅ (?iu)ᾀ (?iu)µ (?iu)𐐀 (?iu)[a-z] (?iu)[A-Z] (?iu)[À-ɏ] (?iu)[^Α-ω]
    (?iu)[ᾀ-ῼ]";

#[test]
fn named_classes_have_the_same_members() {
    let Some(mut judge) = Judge::start() else { return };
    // The usual run takes the first code points, and a sample of the others.
    let points = (0..=0x10ffff).filter(|point| rounds(0) > 0 || *point < 0x300 || point % 97 == 0);
    let units = |point| match char::from_u32(point) {
        Some(c) => c.encode_utf16(&mut [0; 2]).to_vec(),
        None => vec![point as u16],
    };
    let strings: Vec<_> = points.map(units).collect();
    judge.use_strings(&strings);
    let properties = PROPERTIES.split_whitespace().map(|name| format!(r"\p{{{name}}}"));
    let from_tables = properties.chain(UNDER_FLAGS.split_whitespace().map(String::from));
    let fixed = FIXED.split_whitespace().map(|text| (text.to_owned(), false));
    for (text, from_tables) in fixed.chain(from_tables.map(|text| (text, true))) {
        let pattern = Pattern::parse(&text).expect(&text);
        assert_eq!(pattern.depends_on_unicode_version(), from_tables, "{text}");
        if !from_tables || judge.version == SAME_UNICODE {
            let expected = judge.verdicts(&text).expect(&text);
            assert_agrees(&text, &strings, &pattern.language(BUDGET).unwrap(), &expected);
        }
    }
}
