//! A persistent map that keeps neighbouring keys in one page, and its pages in a Patricia tree.
//!
//! Most states fit in a page or two, so a change copies one node, and only if it is shared.

use smallvec::SmallVec;

use super::patricia::{Change, Patricia};

/// How many of the low bits of a key are its place in a page.
const PLACE_BITS: u32 = u64::BITS.ilog2();

/// It is never empty.
struct Page<V> {
    /// The places that have a value, as bits.
    present: u64,
    values: SmallVec<[V; 6]>,
}

/// The page of a key, and the bit of its place.
fn split(key: u32) -> (u32, u64) {
    (key >> PLACE_BITS, 1 << (key % u64::BITS))
}

fn key_of(page: u32, bit: u64) -> u32 {
    page << PLACE_BITS | bit.trailing_zeros()
}

/// Each bit on its own, from the lowest.
fn bits(mut all: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let lowest = all & all.wrapping_neg();
        all ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}

impl<V: Clone> Clone for Page<V> {
    fn clone(&self) -> Self {
        self.first(self.values.len())
    }
}

impl<V: Clone> Page<V> {
    /// A copy with just so many of the values. A loop is faster here than `SmallVec`'s own `clone`.
    fn first(&self, count: usize) -> Self {
        let mut values = SmallVec::with_capacity(self.values.len());
        self.values[..count].iter().for_each(|value| values.push(value.clone()));
        Page { present: self.present, values }
    }

    fn position(&self, bit: u64) -> usize {
        (self.present & (bit - 1)).count_ones() as usize
    }

    fn get(&self, bit: u64) -> Option<&V> {
        (self.present & bit != 0).then(|| &self.values[self.position(bit)])
    }

    fn entries(&self) -> impl Iterator<Item = (u64, &V)> {
        bits(self.present).zip(&self.values)
    }

    /// This page with a change to each entry. It is copied only once an entry does change.
    fn changed(&self, mut change: impl FnMut(u64, &V) -> Change<V>) -> Change<Self> {
        let mut copy: Option<Self> = None;
        for (position, (bit, value)) in self.entries().enumerate() {
            let so_far = || self.first(position);
            match (change(bit, value), &mut copy) {
                (Change::Keep, None) => {}
                (Change::Keep, Some(copy)) => copy.values.push(value.clone()),
                (Change::Replace(new), copy) => copy.get_or_insert_with(so_far).values.push(new),
                (Change::Remove, copy) => copy.get_or_insert_with(so_far).present ^= bit,
            }
        }
        match copy {
            None => Change::Keep,
            Some(Page { present: 0, .. }) => Change::Remove,
            Some(copy) => Change::Replace(copy),
        }
    }
}

#[derive(Clone)]
pub(super) struct Pages<V>(Patricia<Page<V>>);

impl<V: Clone> Pages<V> {
    pub(super) const fn new() -> Self {
        Pages(Patricia::new())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn get(&self, key: u32) -> Option<&V> {
        let (page, bit) = split(key);
        self.0.get(page)?.get(bit)
    }

    pub(super) fn insert(&mut self, key: u32, value: V) {
        let (page, bit) = split(key);
        let page = self.0.entry(page, || Page { present: 0, values: SmallVec::new() });
        let position = page.position(bit);
        match page.present & bit {
            0 => page.values.insert(position, value),
            _ => page.values[position] = value,
        }
        page.present |= bit;
    }

    #[inline]
    pub(super) fn remove(&mut self, key: u32) {
        let (number, bit) = split(key);
        match self.0.get(number).map_or(0, |page| page.present) {
            present if present & bit == 0 => {}
            present if present == bit => self.0.remove(number),
            _ => self.take_out(number, bit),
        }
    }

    fn take_out(&mut self, number: u32, bit: u64) {
        let page = self.0.entry(number, || unreachable!("the page holds the key"));
        page.values.remove(page.position(bit));
        page.present ^= bit;
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(u32) -> bool) {
        self.0.change_each(|number, page| {
            page.changed(|bit, _| match keep(key_of(number, bit)) {
                true => Change::Keep,
                false => Change::Remove,
            })
        });
    }

    /// Keeps the keys of both maps, merges their values, and says whether anything changed. The
    /// entries of a page that the maps share are kept without asking.
    pub(super) fn intersect(
        &mut self,
        other: &Self,
        mut merge: impl FnMut(u32, &V, &V) -> Change<V>,
    ) -> bool {
        self.0.intersect(&other.0, |number, mine, theirs| {
            mine.changed(|bit, own| {
                theirs.get(bit).map_or(Change::Remove, |new| merge(key_of(number, bit), own, new))
            })
        })
    }

    /// Whether `other` has each key of `self`, with a value that is shared or passes `test`.
    pub(super) fn covered_by(&self, other: &Self, test: impl Fn(&V, &V) -> bool) -> bool {
        self.0.covered_by(&other.0, |mine, theirs| {
            mine.entries().all(|(bit, own)| theirs.get(bit).is_some_and(|new| test(own, new)))
        })
    }

    /// The entries, by rising key.
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &V)> {
        self.0.iter().flat_map(|(number, page)| {
            page.entries().map(move |(bit, value)| (key_of(number, bit), value))
        })
    }
}
