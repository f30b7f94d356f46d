//! Regular expressions over any alphabet.

mod compile;
mod eliminate;
mod factor;
mod untangle;

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Symbol, SymbolSet};

/// How deep the groups and classes of a parsed pattern may nest, and how deep an expression made
/// from an automaton may be. It bounds every recursion in this crate.
pub(crate) const MAX_NESTING: usize = 400;

/// Java counts repetitions in an `int`.
const MAX_COUNT: u32 = i32::MAX as u32;

/// The outermost operator of a [`Regex`].
#[derive(Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape<S> {
    /// One symbol of a set. The empty set matches nothing.
    Set(SymbolSet<S>),
    /// Each part in turn. With no part, it is the empty word.
    Concat(Vec<Regex<S>>),
    /// Any of two or more alternatives.
    Union(Vec<Regex<S>>),
    /// The body, at least and at most so many times; `None` is no limit.
    Repeat(Regex<S>, u32, Option<u32>),
}

impl<S> Shape<S> {
    /// The operands.
    pub(crate) fn parts(&self) -> &[Regex<S>] {
        match self {
            Shape::Set(_) => &[],
            Shape::Concat(parts) | Shape::Union(parts) => parts,
            Shape::Repeat(body, ..) => std::slice::from_ref(body),
        }
    }
}

#[derive(Debug)]
struct Node<S> {
    shape: Shape<S>,
    hash: u64,
    /// About how many characters it takes to write down.
    size: usize,
    depth: usize,
    nullable: bool,
}

/// A regular expression. It is cheap to clone, and `==` compares spelling, not languages.
///
/// The constructors flatten, drop what is neutral, and merge sets and nested repetitions.
/// Comparing and dropping recurse as deep as the caller has nested them: see
/// [`depth`](Self::depth).
///
/// ```
/// use lisa_automata::{Budget, Regex, SymbolSet};
///
/// let bit = Regex::union([Regex::word(['0']), Regex::word(['1']), Regex::empty()]);
/// assert_eq!(bit, Regex::set(SymbolSet::range('0'..='1')));
/// let bits = bit.repeat(1, None);
/// assert_eq!(bits.to_dfa(Budget::DEFAULT)?.to_regex(Budget::DEFAULT)?, bits);
/// # Ok::<(), lisa_automata::BudgetExceeded>(())
/// ```
#[derive(Clone)]
pub struct Regex<S>(Arc<Node<S>>);

impl<S: PartialEq> PartialEq for Regex<S> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.0.shape == other.0.shape)
    }
}

impl<S: Eq> Eq for Regex<S> {}

impl<S> Hash for Regex<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl<S: std::fmt::Debug> std::fmt::Debug for Regex<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.shape.fmt(f)
    }
}

impl<S: Symbol> Regex<S> {
    fn new(shape: Shape<S>) -> Self {
        let parts = shape.parts();
        let (own, nullable) = match &shape {
            Shape::Set(set) if set.is_all() || set.as_single().is_some() => (1, false),
            Shape::Set(set) => (2 + 2 * set.ranges().len().min(4), false),
            Shape::Concat(_) => (0, parts.iter().all(Self::is_nullable)),
            Shape::Union(_) => (parts.len() + 1, parts.iter().any(Self::is_nullable)),
            Shape::Repeat(body, min, _) => {
                let brackets = if matches!(body.shape(), Shape::Concat(_)) { 2 } else { 0 };
                (1 + brackets, *min == 0)
            }
        };
        let size = parts.iter().map(Self::size).fold(own, usize::saturating_add);
        let depth = parts.iter().map(|part| part.depth() + 1).max().unwrap_or(0);
        Regex(Arc::new(Node { hash: FxBuildHasher.hash_one(&shape), shape, size, depth, nullable }))
    }

    /// No word.
    pub fn empty() -> Self {
        Self::set(SymbolSet::empty())
    }

    /// The empty word.
    pub fn epsilon() -> Self {
        Self::new(Shape::Concat(Vec::new()))
    }

    /// One symbol of a set.
    pub fn set(symbols: SymbolSet<S>) -> Self {
        Self::new(Shape::Set(symbols))
    }

    /// One word.
    pub fn word(word: impl IntoIterator<Item = S>) -> Self {
        Self::concat(word.into_iter().map(|symbol| Self::set(SymbolSet::single(symbol))))
    }

    /// Each part in turn.
    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut factors = Vec::new();
        for part in parts {
            if part.is_empty() {
                return part;
            }
            factors.extend_from_slice(part.factors());
        }
        if factors.len() == 1 { factors.remove(0) } else { Self::new(Shape::Concat(factors)) }
    }

    /// Any of the alternatives.
    pub fn union(alternatives: impl IntoIterator<Item = Self>) -> Self {
        let (mut kept, mut ranges, mut optional) = (Vec::new(), Vec::new(), false);
        let mut seen = FxHashSet::default();
        for alternative in alternatives {
            let (parts, or_nothing) = alternative.alternatives();
            optional |= or_nothing;
            for part in parts {
                match part.shape() {
                    Shape::Set(set) => ranges.extend(set.ranges()),
                    _ if seen.insert(part.clone()) => kept.push(part.clone()),
                    _ => {}
                }
            }
        }
        if !ranges.is_empty() || kept.is_empty() {
            kept.push(Self::set(SymbolSet::from_ranges(ranges)));
        }
        kept.sort_by_key(Self::leftmost_symbol);
        let union = if kept.len() == 1 { kept.remove(0) } else { Self::new(Shape::Union(kept)) };
        if optional { union.repeat(0, Some(1)) } else { union }
    }

    /// From `min` to `max` times this expression; `None` is no limit. If `max` is less than `min`
    /// it matches nothing.
    pub fn repeat(&self, min: u32, max: Option<u32>) -> Self {
        if max.is_some_and(|max| max < min) || (self.is_empty() && min > 0) {
            return Self::empty();
        }
        if max == Some(0) || self.is_empty() || self.factors().is_empty() {
            return Self::epsilon();
        }
        if max == Some(1) && (min == 1 || self.is_nullable()) {
            return self.clone();
        }
        let min = if self.is_nullable() { 0 } else { min };
        if let &Shape::Repeat(ref body, low, high) = self.shape() {
            // The counts that `min` rounds allow must touch those of one more round.
            let next_from = (u64::from(min) + 1) * u64::from(low);
            let gapless = max == Some(min)
                || low <= 1
                || (min > 0 && high.is_none_or(|h| next_from <= u64::from(min) * u64::from(h) + 1));
            let (from, to) =
                (low.saturating_mul(min), high.zip(max).map(|(a, b)| a.saturating_mul(b)));
            if gapless && to.unwrap_or(from) <= MAX_COUNT {
                return Self::new(Shape::Repeat(body.clone(), from, to));
            }
        }
        Self::new(Shape::Repeat(self.clone(), min, max))
    }

    /// The outermost operator.
    pub fn shape(&self) -> &Shape<S> {
        &self.0.shape
    }

    /// Whether it matches the empty word.
    pub(crate) fn is_nullable(&self) -> bool {
        self.0.nullable
    }

    /// How many operators lie on the longest path to a set.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    pub(crate) fn size(&self) -> usize {
        self.0.size
    }

    fn is_empty(&self) -> bool {
        matches!(self.shape(), Shape::Set(set) if set.is_empty())
    }

    /// The expression as a concatenation.
    pub(crate) fn factors(&self) -> &[Self] {
        match self.shape() {
            Shape::Concat(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The expression as a union, and whether the empty word is a further alternative.
    fn alternatives(&self) -> (&[Self], bool) {
        match self.shape() {
            Shape::Union(parts) => (parts, false),
            Shape::Concat(parts) if parts.is_empty() => (&[], true),
            Shape::Repeat(body, 0, Some(1)) => (body.alternatives().0, true),
            _ => (std::slice::from_ref(self), false),
        }
    }

    fn leftmost_symbol(&self) -> Option<S> {
        let mut at = self;
        loop {
            at = match at.shape() {
                Shape::Set(set) => return set.iter().next(),
                Shape::Concat(parts) | Shape::Union(parts) => parts.first()?,
                Shape::Repeat(body, ..) => body,
            };
        }
    }
}
