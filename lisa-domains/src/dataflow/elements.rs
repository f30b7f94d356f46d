//! The sets of a gen/kill analysis, filed by variable so that a kill need not search.
//!
//! The variables are cut into pages, which sets share. A copy costs a pointer for each page, a
//! change copies one page, and a join skips the pages that both sets have.

use std::fmt;
use std::sync::Arc;

use lisa_core::ir::Var;
use lisa_core::lattice::{Lattice, Thresholds};

use super::{Element, GenKill, Paths};

const VARS_PER_PAGE: usize = 64;

/// An element under one of its variables.
type Entry<E> = (Var, E);
/// Sorted entries, or `None` if there are none.
type Page<E> = Option<Arc<Vec<Entry<E>>>>;

fn entries<E>(page: Option<&Page<E>>) -> &[Entry<E>] {
    page.and_then(Option::as_deref).map_or(&[], Vec::as_slice)
}

fn filed<E: Element>(element: &E) -> impl Iterator<Item = Entry<E>> {
    element.vars().map(|var| (var.owner(), element.clone()))
}

fn page_of(var: Var) -> usize {
    var.index() / VARS_PER_PAGE
}

fn includes<E: Ord>(large: &[Entry<E>], small: &[Entry<E>]) -> bool {
    let mut rest = large.iter();
    std::ptr::eq(large, small)
        || small.len() <= large.len()
            && small.iter().all(|entry| rest.find(|other| *other >= entry) == Some(entry))
}

#[derive(Clone)]
enum Set<E> {
    /// No path gets here. This is not the empty set, which says that some path does.
    Unreached,
    Listed(Vec<Page<E>>),
    /// Any element may hold. For a `Must` analysis, the empty set says that.
    Everything,
}

/// The elements of the analysis `A` that hold at a point, on some or on all of the paths to it.
pub struct Elements<A: GenKill>(Set<A::Element>);

impl<A: GenKill> Elements<A> {
    /// Whether the set can list its elements. Bottom cannot, nor can the top of a `May` analysis,
    /// which a method gets that ran over a budget.
    pub fn is_listed(&self) -> bool {
        matches!(self.0, Set::Listed(_))
    }

    fn pages(&self) -> &[Page<A::Element>] {
        if let Set::Listed(pages) = &self.0 { pages } else { &[] }
    }

    /// Whether an element is in the set. Nothing is, where no path gets.
    pub fn contains(&self, element: &A::Element) -> bool {
        let is_filed = |entry: Entry<A::Element>| {
            entries(self.pages().get(page_of(entry.0))).binary_search(&entry).is_ok()
        };
        matches!(self.0, Set::Everything) || filed(element).next().is_some_and(is_filed)
    }

    /// The [listed](Self::is_listed) elements that are about a variable, in order.
    pub fn about(&self, var: Var) -> impl Iterator<Item = &A::Element> {
        let page = entries(self.pages().get(page_of(var)));
        let own = page[page.partition_point(|entry| entry.0 < var)..].iter();
        own.take_while(move |entry| entry.0 == var).map(|entry| &entry.1)
    }

    /// The [listed](Self::is_listed) elements, each once, by their first variable.
    pub fn iter(&self) -> impl Iterator<Item = &A::Element> {
        let all = self.pages().iter().flat_map(|page| entries(Some(page)));
        let is_first =
            |entry: &&Entry<A::Element>| entry.1.vars().next().map(Var::owner) == Some(entry.0);
        all.filter(is_first).map(|entry| &entry.1)
    }

    pub(super) fn remove_all(&mut self, elements: Vec<A::Element>) {
        let Set::Listed(pages) = &mut self.0 else { return };
        let mut gone: Vec<_> = elements.iter().flat_map(filed).collect();
        gone.sort_unstable();
        for gone in gone.chunk_by(|a, b| page_of(a.0) == page_of(b.0)) {
            let Some(page) = pages.get_mut(page_of(gone[0].0)) else { break };
            let kept =
                entries(Some(page)).iter().filter(|entry| gone.binary_search(entry).is_err());
            *page = new_page(kept.cloned().collect());
        }
    }

    /// Takes the union or the intersection of two listed sets.
    fn combine(&mut self, other: &Self, is_union: bool) -> bool {
        let Set::Listed(pages) = &mut self.0 else { return false };
        if is_union && pages.len() < other.pages().len() {
            pages.resize(other.pages().len(), None);
        }
        let mut changed = false;
        for (number, page) in pages.iter_mut().enumerate() {
            let their_page = other.pages().get(number);
            let (mine, theirs) = (entries(Some(page)), entries(their_page));
            let wins = |a, b| if is_union { includes(a, b) } else { includes(b, a) };
            if wins(mine, theirs) {
                continue;
            }
            changed = true;
            *page = if wins(theirs, mine) {
                their_page.cloned().flatten()
            } else if is_union {
                let mut both = [mine, theirs].concat();
                // The stable sort merges runs that are in order.
                both.sort();
                both.dedup();
                new_page(both)
            } else {
                new_page(mine.iter().filter(|e| theirs.binary_search(e).is_ok()).cloned().collect())
            };
        }
        changed
    }

    fn replace(&mut self, other: &Self) -> bool {
        self.0.clone_from(&other.0);
        true
    }
}

fn new_page<E>(mut entries: Vec<Entry<E>>) -> Page<E> {
    entries.shrink_to_fit();
    (!entries.is_empty()).then(|| Arc::new(entries))
}

/// Adds to a listed set, and leaves any other as it is.
impl<A: GenKill> Extend<A::Element> for Elements<A> {
    fn extend<I: IntoIterator<Item = A::Element>>(&mut self, elements: I) {
        let Set::Listed(pages) = &mut self.0 else { return };
        for element in elements {
            for entry in filed(&element) {
                let number = page_of(entry.0);
                pages.resize(pages.len().max(number + 1), None);
                if let Err(place) = entries(pages.get(number)).binary_search(&entry) {
                    Arc::make_mut(pages[number].get_or_insert_default()).insert(place, entry);
                }
            }
        }
    }
}

impl<A: GenKill> FromIterator<A::Element> for Elements<A> {
    fn from_iter<I: IntoIterator<Item = A::Element>>(elements: I) -> Self {
        let mut set = Elements(Set::Listed(Vec::new()));
        set.extend(elements);
        set
    }
}

impl<A: GenKill> Clone for Elements<A> {
    fn clone(&self) -> Self {
        Elements(self.0.clone())
    }
}

impl<A: GenKill> fmt::Debug for Elements<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Set::Unreached => f.write_str("⊥"),
            Set::Listed(_) => f.debug_set().entries(self.iter()).finish(),
            Set::Everything => f.write_str("⊤"),
        }
    }
}

impl<A: GenKill> Lattice for Elements<A> {
    fn top() -> Self {
        Elements(if A::PATHS == Paths::May { Set::Everything } else { Set::Listed(Vec::new()) })
    }

    fn bottom() -> Self {
        Elements(Set::Unreached)
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Set::Unreached, _) | (_, Set::Everything) => true,
            (Set::Listed(mine), Set::Listed(theirs)) => {
                let (small, large) =
                    if A::PATHS == Paths::May { (mine, theirs) } else { (theirs, mine) };
                (0..small.len()).all(|n| includes(entries(large.get(n)), entries(small.get(n))))
            }
            _ => false,
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        match self.is_listed() && other.is_listed() {
            true => self.combine(other, A::PATHS == Paths::May),
            false => !other.leq(self) && self.replace(other),
        }
    }

    fn meet(&mut self, other: &Self) -> bool {
        match self.is_listed() && other.is_listed() {
            true => self.combine(other, A::PATHS == Paths::Must),
            false => !self.leq(other) && self.replace(other),
        }
    }

    /// A method has finitely many elements.
    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}

/// Checks the laws, and that sets behave as plain ones do, on scattered subsets of some elements.
#[cfg(test)]
pub(super) fn check_laws<A: GenKill>(all: &[A::Element]) {
    use std::collections::BTreeSet;

    let subset = |bits: u64| -> BTreeSet<A::Element> {
        all.iter().zip(0..).filter(|(_, n)| bits >> n & 1 == 1).map(|(e, _)| e.clone()).collect()
    };
    let scatter = |n: u64| n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    let plain: Vec<_> =
        (0..12).flat_map(|n| [scatter(n), scatter(n) & scatter(n + 1)]).map(subset).collect();
    let sets: Vec<Elements<A>> = plain.iter().map(|set| set.iter().cloned().collect()).collect();
    lisa_core::laws::check_lattice(&sets);
    let listed = |set: &Elements<A>| set.iter().cloned().collect::<BTreeSet<_>>();
    for (a, mine) in plain.iter().zip(&sets) {
        assert_eq!(mine.iter().count(), a.len());
        assert!(all.iter().all(|element| mine.contains(element) == a.contains(element)));
        for (b, theirs) in plain.iter().zip(&sets) {
            let (mut joined, mut rest) = (mine.clone(), mine.clone());
            joined.join(theirs);
            assert_eq!(listed(&joined), if A::PATHS == Paths::May { a | b } else { a & b });
            rest.remove_all(b.iter().cloned().collect());
            assert_eq!(listed(&rest), a - b);
        }
    }
}
