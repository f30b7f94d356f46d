//! Lattices of regular languages. They differ in how a language is written down, which decides what
//! is cheap and what a widening guesses. All are ordered by the strings that they stand for.

mod bricks;
mod characters;
mod tails;
mod tokens;

use std::sync::{Arc, OnceLock};

use lisa_automata::{Budget, Dfa};
use lisa_core::facts::{Range, Text, Word};
use lisa_core::lattice::{Lattice, Thresholds};

use super::language::{self, Language};
use super::{StringLattice, lattice};

/// Automata over characters (Arceri, Mastroeni and Xu, 2020).
pub type Fsa = Regular<characters::Characters>;
/// Automata over whole substrings and a symbol for any string (Negrini, Arceri, Ferrara and
/// Cortesi, 2021).
pub type Tarsis = Regular<tokens::Tokens>;
/// Rows of bricks, each a set of strings with a least and a greatest number of repetitions
/// (Costantini, Ferrara and Cortesi, 2011).
pub type Bricks = Regular<bricks::Row>;

/// After so many widenings of one value, each is coarser, then keeps only the ends, then gives top.
const ROUNDS: [u8; 3] = [6, 10, 14];

/// A way to write a language down. An operation gives `None` when its result would be too large.
#[expect(unnameable_types, reason = "it is sealed, so that it can change")]
pub trait Form: Sized + std::fmt::Debug + Send + Sync + 'static {
    fn any() -> Self;

    fn word(word: &Word) -> Option<Self>;

    fn concat(&self, other: &Self) -> Option<Self>;

    fn union(&self, other: &Self) -> Option<Self>;

    /// A guess at where a growing language is heading. It has all of the language.
    fn generalised(&self, is_coarse: bool) -> Option<Self>;

    /// A form that covers a language that is not empty.
    fn of_language(language: &Language) -> Option<Self>;

    /// A form that covers `both`, which is the part of this one that is in `other`.
    fn restricted(&self, _other: &Language, both: &Language) -> Option<Self> {
        Self::of_language(both)
    }

    /// Exactly its strings.
    fn language(&self) -> Option<Arc<Language>>;

    /// Whether the way that they are written shows `other` to have all its strings.
    fn is_plainly_in(&self, other: &Self) -> bool;

    /// Its summary and its lengths, if there is a shorter way to them than through the language.
    fn measures(&self) -> Option<(Text, Range)> {
        None
    }
}

struct Written<F> {
    form: F,
    language: OnceLock<Option<Arc<Language>>>,
    measures: OnceLock<(Text, Range)>,
}

impl<F: Form> Written<F> {
    fn language(&self) -> Option<&Arc<Language>> {
        self.language.get_or_init(|| self.form.language()).as_ref()
    }

    fn measures(&self) -> &(Text, Range) {
        let of_language = || self.language().map(|l| (language::summary(l), language::lengths(l)));
        let find = || self.form.measures().or_else(of_language);
        self.measures.get_or_init(|| find().unwrap_or((Text::top(), Range::LENGTH)))
    }
}

enum Extent<F> {
    Nothing,
    Some(Arc<Written<F>>),
    All,
}

/// A regular language: [`Fsa`], [`Tarsis`] or [`Bricks`]. One that grows too large is replaced by
/// its prefix and suffix.
pub struct Regular<F> {
    extent: Extent<F>,
    /// How often it has been widened. No guess is sure to end by itself, so this count ends it.
    rounds: u8,
}

impl<F> Clone for Regular<F> {
    fn clone(&self) -> Self {
        let extent = match &self.extent {
            Extent::Nothing => Extent::Nothing,
            Extent::Some(written) => Extent::Some(written.clone()),
            Extent::All => Extent::All,
        };
        Regular { extent, rounds: self.rounds }
    }
}

impl<F: Form> std::fmt::Debug for Regular<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&language::print(&self.language()))
    }
}

impl<F: Form> Regular<F> {
    fn new(form: F) -> Self {
        if F::any().is_plainly_in(&form) {
            return Self::top();
        }
        let written = Written { form, language: OnceLock::new(), measures: OnceLock::new() };
        Regular { extent: Extent::Some(written.into()), rounds: 0 }
    }

    /// An element whose language is known, so that others can be shown to be below it.
    fn comparable(form: F) -> Option<Self> {
        let new = Self::new(form);
        let Extent::Some(written) = &new.extent else { return Some(new) };
        Some(if written.language()?.is_total() { Self::top() } else { new })
    }

    /// What is left of a language that is too large.
    fn ends(text: &Text) -> Self {
        let text = Text::affixed(text.prefix(), text.suffix());
        let is_apart = lattice::overlaps(text.prefix(), text.suffix()).next().is_none();
        let suffix = if is_apart { text.suffix() } else { &[] };
        let form =
            || F::word(&text.prefix().into())?.concat(&F::any())?.concat(&F::word(&suffix.into())?);
        form().and_then(Self::comparable).unwrap_or_else(Self::top)
    }

    /// Calls `read` with the form of an element that is not bottom.
    fn with_form<R>(&self, read: impl FnOnce(&F) -> R) -> R {
        match &self.extent {
            Extent::Some(written) => read(&written.form),
            _ => read(&F::any()),
        }
    }
}

impl<F: Form> Lattice for Regular<F> {
    fn top() -> Self {
        Regular { extent: Extent::All, rounds: 0 }
    }

    fn bottom() -> Self {
        Regular { extent: Extent::Nothing, rounds: 0 }
    }

    fn is_top(&self) -> bool {
        matches!(self.extent, Extent::All)
    }

    fn is_bottom(&self) -> bool {
        matches!(self.extent, Extent::Nothing)
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.extent, &other.extent) {
            (Extent::Nothing, _) | (_, Extent::All) => true,
            (Extent::Some(own), Extent::Some(others)) => {
                let is_subset = |all: &Arc<_>| self.language().is_subset(all, Budget::DEFAULT);
                Arc::ptr_eq(own, others)
                    || own.form.is_plainly_in(&others.form)
                    || others.language().is_some_and(|all| is_subset(all) == Ok(true))
            }
            _ => false,
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        if other.leq(self) {
            return false;
        }
        let new = match self.leq(other) {
            true => Some(other.clone()),
            false => self.with_form(|a| other.with_form(|b| a.union(b))).and_then(Self::comparable),
        };
        let new = new.unwrap_or_else(|| {
            let mut both = self.summary();
            both.join(&other.summary());
            Self::ends(&both)
        });
        self.extent = new.extent;
        true
    }

    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        let old = self.clone();
        match other.leq(self) {
            true => self.extent = other.clone().extent,
            false => self.restrict(&other.language()),
        }
        !old.leq(self)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        let was_bottom = self.is_bottom();
        if !self.join(other) {
            return false;
        }
        let stage = ROUNDS.iter().filter(|&&limit| self.rounds >= limit).count();
        let guess = match stage {
            _ if was_bottom || self.is_top() => return true,
            0 | 1 => self.with_form(|form| form.generalised(stage == 1)).and_then(Self::comparable),
            2 => None,
            _ => Some(Self::top()),
        };
        let guess = guess.unwrap_or_else(|| Self::ends(&self.summary()));
        *self = Regular { extent: guess.extent, rounds: self.rounds.saturating_add(1) };
        true
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.is_top() && self.meet(other)
    }
}

impl<F: Form> StringLattice for Regular<F> {
    fn word(word: &Word) -> Self {
        F::word(word).map_or_else(|| Self::ends(&Text::word(word.clone())), Self::new)
    }

    fn concat(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::bottom();
        }
        if self.is_top() && other.is_top() {
            return Self::top();
        }
        let form = self.with_form(|left| other.with_form(|right| left.concat(right)));
        form.map_or_else(|| Self::ends(&self.summary().concat(&other.summary())), Self::new)
    }

    fn language(&self) -> Arc<Language> {
        match &self.extent {
            Extent::Nothing => Dfa::empty().into(),
            Extent::Some(written) => match written.language() {
                Some(language) => language.clone(),
                None => language::of_summary(&written.measures().0).into(),
            },
            Extent::All => Dfa::total().into(),
        }
    }

    fn of_language(language: &Language) -> Self {
        if language.is_empty() {
            return Self::bottom();
        }
        F::of_language(language).map_or_else(|| Self::ends(&language::summary(language)), Self::new)
    }

    fn summary(&self) -> Text {
        match &self.extent {
            Extent::Nothing => Text::bottom(),
            Extent::Some(written) => written.measures().0.clone(),
            Extent::All => Text::top(),
        }
    }

    fn lengths(&self) -> Range {
        match &self.extent {
            Extent::Some(written) => written.measures().1,
            _ => self.summary().lengths(),
        }
    }

    fn restrict(&mut self, other: &Language) {
        let own = self.language();
        let both = own.intersection(other, language::BUDGET).ok().filter(|both| *both != *own);
        let part = both.and_then(|both| match both.is_empty() {
            true => Some(Self::bottom()),
            false => {
                self.with_form(|form| form.restricted(other, &both)).and_then(Self::comparable)
            }
        });
        if let Some(part) = part.filter(|part| part.leq(self)) {
            self.extent = part.extent;
        }
    }
}
