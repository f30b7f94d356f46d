//! What is cheap to know of a string: that it is one of a few words, or how it starts and ends.

use std::sync::Arc;

use super::Range;
use crate::lattice::{Lattice, Thresholds};

/// A string, in UTF-16 code units.
pub type Word = Arc<[u16]>;

const MAX_WORDS: usize = 8;
/// A loop or a chain of calls can double a word's length at each step.
const MAX_WORD: usize = 4096;
const MAX_AFFIX: usize = 256;

#[derive(Clone, PartialEq, Eq)]
enum Form {
    Any,
    Nothing,
    One(Word),
    /// Two or more, in order.
    Few(Arc<[Word]>),
    /// A prefix and a suffix, not both empty. They may overlap in a string.
    Ends(Arc<[Word; 2]>),
}

/// A set of strings: up to eight words, or else all strings with a prefix and a suffix.
///
/// ```
/// use lisa_core::{facts::Text, lattice::Lattice};
///
/// let query = Text::from("SELECT ").concat(&Text::top());
/// assert!(Text::from("SELECT 1").leq(&query));
/// assert_eq!(query.lengths().lo(), 7);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Text(Form);

fn common_prefix<'a>(a: &'a [u16], b: &[u16]) -> &'a [u16] {
    &a[..a.iter().zip(b).take_while(|(a, b)| a == b).count()]
}

fn common_suffix<'a>(a: &'a [u16], b: &[u16]) -> &'a [u16] {
    &a[a.len() - a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()..]
}

impl Text {
    /// One word.
    pub fn word(word: Word) -> Text {
        if word.len() > MAX_WORD { Text::affixed(&word, &word) } else { Text(Form::One(word)) }
    }

    /// A set that covers these words.
    pub fn of_words(words: impl IntoIterator<Item = Word>) -> Text {
        let mut words: Vec<_> = words.into_iter().collect();
        words.sort_unstable();
        words.dedup();
        let is_short = words.iter().all(|word| word.len() <= MAX_WORD);
        match words.len() {
            0 => Text(Form::Nothing),
            1 => Text::word(words.remove(0)),
            ..=MAX_WORDS if is_short => Text(Form::Few(words.into())),
            _ => Text(Form::Few(words.into())).ends(),
        }
    }

    /// A set that covers the strings that start with `prefix` and end with `suffix`.
    pub fn affixed(prefix: &[u16], suffix: &[u16]) -> Text {
        if prefix.is_empty() && suffix.is_empty() {
            return Text(Form::Any);
        }
        let prefix = &prefix[..prefix.len().min(MAX_AFFIX)];
        let suffix = &suffix[suffix.len().saturating_sub(MAX_AFFIX)..];
        Text(Form::Ends(Arc::new([prefix.into(), suffix.into()])))
    }

    /// All its strings, in order, if they are few.
    pub fn words(&self) -> Option<&[Word]> {
        match &self.0 {
            Form::Nothing => Some(&[]),
            Form::One(word) => Some(std::slice::from_ref(word)),
            Form::Few(words) => Some(words),
            Form::Any | Form::Ends(_) => None,
        }
    }

    /// What all its strings start with.
    pub fn prefix(&self) -> &[u16] {
        self.affix(0, common_prefix)
    }

    /// What all its strings end with.
    pub fn suffix(&self) -> &[u16] {
        self.affix(1, common_suffix)
    }

    fn affix(&self, side: usize, common: for<'a> fn(&'a [u16], &[u16]) -> &'a [u16]) -> &[u16] {
        match (&self.0, self.words()) {
            (Form::Ends(ends), _) => &ends[side],
            (_, Some([first, rest @ ..])) => rest.iter().fold(first, |all, word| common(all, word)),
            _ => &[],
        }
    }

    fn ends(&self) -> Text {
        Text::affixed(self.prefix(), self.suffix())
    }

    /// Whether a string is in the set.
    pub fn contains(&self, word: &[u16]) -> bool {
        match self.words() {
            Some(words) => words.iter().any(|own| **own == *word),
            None => word.starts_with(self.prefix()) && word.ends_with(self.suffix()),
        }
    }

    /// The lengths of its strings.
    pub fn lengths(&self) -> Range {
        match self.words() {
            Some(words) => {
                words.iter().fold(Range::EMPTY, |all, w| all.union(Range::exactly(w.len() as i64)))
            }
            None => {
                Range::new(self.prefix().len().max(self.suffix().len()) as i64, Range::LENGTH.hi())
            }
        }
    }

    /// A set that covers each string of this one followed by each of `other`.
    pub fn concat(&self, other: &Text) -> Text {
        let glue = |a: &[u16], b: &[u16]| -> Word { a.iter().chain(b).copied().collect() };
        match (self.words(), other.words()) {
            (Some([]), _) | (_, Some([])) => Text(Form::Nothing),
            (Some([only]), _) if only.is_empty() => other.clone(),
            (_, Some([only])) if only.is_empty() => self.clone(),
            (Some(left), Some(right)) => {
                Text::of_words(left.iter().flat_map(|a| right.iter().map(move |b| glue(a, b))))
            }
            (Some([only]), _) => Text::affixed(&glue(only, other.prefix()), other.suffix()),
            (_, Some([only])) => Text::affixed(self.prefix(), &glue(self.suffix(), only)),
            _ => Text::affixed(self.prefix(), other.suffix()),
        }
    }
}

impl From<&str> for Text {
    fn from(word: &str) -> Text {
        Text::word(word.encode_utf16().collect())
    }
}

impl std::fmt::Debug for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let lossy = String::from_utf16_lossy;
        match self.words() {
            Some(words) => f.debug_set().entries(words.iter().map(|word| lossy(word))).finish(),
            None => write!(f, "{:?}..{:?}", lossy(self.prefix()), lossy(self.suffix())),
        }
    }
}

impl Lattice for Text {
    fn top() -> Self {
        Text(Form::Any)
    }

    fn bottom() -> Self {
        Text(Form::Nothing)
    }

    fn is_top(&self) -> bool {
        matches!(self.0, Form::Any)
    }

    fn is_bottom(&self) -> bool {
        matches!(self.0, Form::Nothing)
    }

    fn leq(&self, other: &Self) -> bool {
        match (self.words(), other.words()) {
            _ if other.is_top() || self == other => true,
            (Some(words), _) => words.iter().all(|word| other.contains(word)),
            (None, Some(_)) => false,
            (None, None) => {
                self.prefix().starts_with(other.prefix()) && self.suffix().ends_with(other.suffix())
            }
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        if other.leq(self) {
            return false;
        }
        *self = match (self.words(), other.words()) {
            _ if self.leq(other) => other.clone(),
            (Some(own), Some(others)) => Text::of_words(own.iter().chain(others).cloned()),
            _ => Text::affixed(
                common_prefix(self.prefix(), other.prefix()),
                common_suffix(self.suffix(), other.suffix()),
            ),
        };
        true
    }

    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        let within = |words: &[Word], set: &Text| {
            Text::of_words(words.iter().filter(|word| set.contains(word)).cloned())
        };
        *self = match (self.words(), other.words()) {
            (Some(words), _) => within(words, other),
            (_, Some(words)) => within(words, self),
            _ => {
                let mut prefixes = [self.prefix(), other.prefix()];
                let mut suffixes = [self.suffix(), other.suffix()];
                prefixes.sort_by_key(|affix| affix.len());
                suffixes.sort_by_key(|affix| affix.len());
                match prefixes[1].starts_with(prefixes[0]) && suffixes[1].ends_with(suffixes[0]) {
                    true => Text::affixed(prefixes[1], suffixes[1]),
                    false => Text::bottom(),
                }
            }
        };
        true
    }

    /// Words that grow or shrink give way to their ends at once, and an end that moves is dropped.
    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        let old = self.clone();
        if !self.join(other) {
            return false;
        }
        let extends = |a: &Word, b: &Word| a != b && (a.starts_with(b) || a.ends_with(b));
        match (old.words(), self.words()) {
            (Some(old), Some(new)) => {
                let mut added = new.iter().filter(|word| !old.contains(word));
                if added.any(|a| old.iter().any(|b| extends(a, b) || extends(b, a))) {
                    *self = self.ends();
                }
            }
            (Some(_), None) => {}
            (None, _) => {
                let kept = |old, new| if old == new { new } else { &[][..] };
                *self = Text::affixed(
                    kept(old.prefix(), self.prefix()),
                    kept(old.suffix(), self.suffix()),
                );
            }
        }
        true
    }

    fn narrow(&mut self, other: &Self) -> bool {
        (self.is_top() || other.words().is_some()) && self.meet(other)
    }
}
