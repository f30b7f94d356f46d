//! What the outcome of a test says of its two strings.

use std::sync::Arc;

use dashmap::DashMap;
use lisa_automata::Dfa;
use lisa_automata::java::Pattern;
use lisa_core::facts::{Text, Word};
use lisa_core::ir::TextTest;
use lisa_core::lattice::Lattice;

use super::value::Besides;
use super::{StringLattice, StringValue, concrete, language};

/// The language of each pattern met so far, or nothing if it cannot be translated.
#[derive(Clone, Debug, Default)]
pub(super) struct Patterns(Arc<DashMap<Word, Option<Arc<Dfa<u16>>>>>);

impl Patterns {
    fn language(&self, pattern: &Word) -> Option<Arc<Dfa<u16>>> {
        if let Some(known) = self.0.get(pattern) {
            return known.clone();
        }
        let parsed = Pattern::parse_utf16(pattern).ok();
        let parsed = parsed.filter(|parsed| !parsed.depends_on_unicode_version());
        let language = parsed.and_then(|parsed| parsed.language(language::BUDGET).ok());
        self.0.entry(pattern.clone()).or_insert(language.map(Arc::new)).clone()
    }

    /// The outcome of a test on two words, unless it is beyond us.
    fn outcome(&self, test: TextTest, subject: &Word, other: &Word) -> Option<bool> {
        match test {
            TextTest::Matches => Some(self.language(other)?.accepts(subject.iter().copied())),
            _ => concrete::test(test, subject, other),
        }
    }
}

/// Narrows the two operands of a test to the values for which it may have this outcome. Not
/// every lattice can hold a literal, so `literals` has the text of an operand that is one.
pub(super) fn assume<L: StringLattice>(
    patterns: &Patterns,
    test: TextTest,
    [subject, other]: &mut [StringValue<L>; 2],
    literals: &[Text; 2],
    outcome: bool,
) {
    let mut text = subject.text.clone();
    match test {
        TextTest::IsPattern if !outcome => {
            keep_words(&mut text, |word| Pattern::parse_utf16(word).is_err());
        }
        TextTest::IsPattern => {}
        // Null or another object makes `equals` fail, whatever the subject is.
        TextTest::Equals if !outcome && other.besides != Besides::Nothing => {}
        _ => narrow(patterns, test, &mut text, (&other.text, &literals[1]), outcome),
    }
    *subject = StringValue::string(text);
    if test == TextTest::Equals && !subject.is_bottom() {
        let mut text = other.text.clone();
        narrow(patterns, test, &mut text, (&subject.text, &literals[0]), outcome);
        *other = StringValue::new(text, if outcome { Besides::Nothing } else { other.besides });
    }
}

/// Drops the words that `keep` refuses, if they are few enough to list.
fn keep_words<L: StringLattice>(text: &mut L, keep: impl Fn(&Word) -> bool) -> bool {
    let summary = text.summary();
    let Some(words) = summary.words() else { return false };
    let kept: Vec<_> = words.iter().filter(|word| keep(word)).cloned().collect();
    if kept.len() < words.len() {
        text.meet(&L::of_summary(&Text::of_words(kept)));
    }
    true
}

fn narrow<L: StringLattice>(
    patterns: &Patterns,
    test: TextTest,
    subject: &mut L,
    (other, literal): (&L, &Text),
    outcome: bool,
) {
    let summary = if literal.words().is_some() { literal.clone() } else { other.summary() };
    if let Some(others) = summary.words() {
        let may_give = |word: &Word| {
            others.iter().any(|other| patterns.outcome(test, word, other) != Some(!outcome))
        };
        if keep_words(subject, may_give) {
            return;
        }
    }
    let any = L::top();
    match (test, summary.words()) {
        (TextTest::Matches, Some([pattern])) => match patterns.language(pattern) {
            Some(language) if outcome => subject.restrict(&language),
            Some(language) => subject.restrict(&language.complement()),
            None => {}
        },
        (TextTest::Equals, _) if outcome => _ = subject.meet(other),
        (TextTest::StartsWith, _) if outcome => _ = subject.meet(&other.concat(&any)),
        (TextTest::EndsWith, _) if outcome => _ = subject.meet(&any.concat(other)),
        (TextTest::Contains, _) if outcome => _ = subject.meet(&any.concat(other).concat(&any)),
        (_, Some(words)) if !outcome && words.iter().all(|w| ends_pass(test, subject, w)) => {
            *subject = L::bottom();
        }
        (_, Some([word])) if !outcome && !L::FITS_SUMMARY => {
            if let Some(passing) = language::passing(test, word) {
                subject.restrict(&passing.complement());
            }
        }
        _ => {}
    }
    // A lattice that cannot say "contains" can still see that none of its strings does.
    if let (true, Some([word])) =
        (outcome && !L::FITS_SUMMARY && !subject.is_top(), summary.words())
        && let Some(passing) = language::passing(test, word)
        && subject.language().intersects(&passing, language::BUDGET) == Ok(false)
    {
        *subject = L::bottom();
    }
}

/// Whether the ends of the subject are enough to make it pass.
fn ends_pass<L: StringLattice>(test: TextTest, subject: &L, word: &[u16]) -> bool {
    let summary = subject.summary();
    let passes = |end| concrete::test(test, end, word) == Some(true);
    match test {
        TextTest::StartsWith => passes(summary.prefix()),
        TextTest::EndsWith => passes(summary.suffix()),
        TextTest::Contains => passes(summary.prefix()) || passes(summary.suffix()),
        _ => false,
    }
}
