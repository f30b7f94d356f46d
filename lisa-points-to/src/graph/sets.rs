//! Sets of objects, each stored once. Most pointers of a real program share their set with many
//! others, so an operation on two sets is worked out once and then looked up.

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use super::words::{self, Word};

/// Up to this many sets are united pair by pair, which is remembered.
const FEW: usize = 4;
/// What a set or a remembered result costs besides its words.
const OVERHEAD_BYTES: usize = 40;
/// Unused sets are freed once they may take this much more than the used ones.
const SLACK_BYTES: usize = 96 << 20;

/// A set. Equal sets have equal ids. An id lasts until a sweep that does not keep it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Set(u32);

impl Set {
    pub(crate) const EMPTY: Set = Set(0);
}

#[derive(Default)]
struct Entry {
    words: Box<[Word]>,
    hash: u64,
}

pub(crate) struct Sets {
    entries: Vec<Entry>,
    table: HashTable<Set>,
    free: Vec<Set>,
    /// The union of two sets, and what the second adds.
    absorbed: FxHashMap<(Set, Set), (Set, Set)>,
    /// Bytes since the last sweep, and those that it kept.
    spent: usize,
    kept: usize,
    scratch: Vec<Word>,
    /// All zero between uses.
    dense: Vec<u64>,
}

fn hash(words: &[Word]) -> u64 {
    // A sum, so that the multiplications do not wait for each other.
    words.iter().fold(0, |sum, word| {
        let product = u128::from(word.bits ^ 0x243f_6a88_85a3_08d3)
            * u128::from(
                u64::from(word.at).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ 0xa409_3822_299f_31d1,
            );
        sum.wrapping_add(product as u64 ^ (product >> 64) as u64)
    })
}

impl Default for Sets {
    fn default() -> Sets {
        let (table, free, absorbed, scratch, dense) = Default::default();
        let entries = vec![Entry::default()];
        Sets { entries, table, free, absorbed, spent: 0, kept: 0, scratch, dense }
    }
}

impl Sets {
    pub(crate) fn words(&self, set: Set) -> &[Word] {
        &self.entries[set.0 as usize].words
    }

    pub(crate) fn members(&self, set: Set) -> impl Iterator<Item = u32> + '_ {
        words::members(self.words(set))
    }

    pub(crate) fn contains(&self, set: Set, member: u32) -> bool {
        let (words, sought) = (self.words(set), Word::of(member));
        let found = words.binary_search_by_key(&{ sought.at }, |word| word.at);
        found.is_ok_and(|position| words[position].bits & sought.bits != 0)
    }

    pub(crate) fn len(&self, set: Set) -> usize {
        self.words(set).iter().map(|word| word.bits.count_ones() as usize).sum()
    }

    pub(crate) fn intern(&mut self, words: &[Word]) -> Set {
        if words.is_empty() {
            return Set::EMPTY;
        }
        let (hash, entries) = (hash(words), &mut self.entries);
        let is_same = |set: &Set| {
            let entry = &entries[set.0 as usize];
            entry.hash == hash && *entry.words == *words
        };
        if let Some(&known) = self.table.find(hash, is_same) {
            return known;
        }
        let set = self.free.pop().unwrap_or_else(|| {
            entries.push(Entry::default());
            Set(entries.len() as u32 - 1)
        });
        entries[set.0 as usize] = Entry { words: words.into(), hash };
        self.table.insert_unique(hash, set, |set| entries[set.0 as usize].hash);
        self.spent += size_of_val(words) + OVERHEAD_BYTES;
        set
    }

    /// The set that `change` makes of a copy of another. It may only take members away.
    pub(super) fn narrow(&mut self, set: Set, change: impl FnOnce(&Sets, &mut Vec<Word>)) -> Set {
        let mut words = std::mem::take(&mut self.scratch);
        words.clear();
        words.extend_from_slice(self.words(set));
        change(self, &mut words);
        let narrowed = if words == self.words(set) { set } else { self.intern(&words) };
        self.scratch = words;
        narrowed
    }

    /// The union of two sets, and the members that only the second has.
    pub(super) fn absorb(&mut self, old: Set, more: Set) -> (Set, Set) {
        if old == Set::EMPTY {
            return (more, more);
        }
        if old == more || more == Set::EMPTY {
            return (old, Set::EMPTY);
        }
        if let Some(&known) = self.absorbed.get(&(old, more)) {
            return known;
        }
        let added = self.narrow(more, |sets, words| words::subtract(words, sets.words(old)));
        let mut union = old;
        if added != Set::EMPTY {
            let mut words = std::mem::take(&mut self.scratch);
            words::unite(self.words(old), self.words(added), &mut words);
            union = self.intern(&words);
            self.scratch = words;
        }
        self.absorbed.insert((old, more), (union, added));
        self.spent += OVERHEAD_BYTES;
        (union, added)
    }

    /// The union of some sets, which are put in another order.
    pub(crate) fn unite(&mut self, sets: &mut [Set]) -> Set {
        sets.sort_unstable();
        let distinct = || sets.chunk_by(|a, b| a == b).map(|same| same[0]);
        if distinct().nth(FEW).is_none() {
            return distinct().fold(Set::EMPTY, |union, set| self.absorb(union, set).0);
        }
        let mut words = std::mem::take(&mut self.scratch);
        words.clear();
        for set in distinct() {
            let own = &self.entries[set.0 as usize].words;
            let end = own.last().map_or(0, |last| last.at as usize + 1);
            self.dense.resize(self.dense.len().max(end), 0);
            for &word in own {
                let bits = &mut self.dense[word.at as usize];
                if *bits == 0 {
                    words.push(word);
                }
                *bits |= word.bits;
            }
        }
        words.sort_unstable_by_key(|word| word.at);
        words
            .iter_mut()
            .for_each(|word| word.bits = std::mem::take(&mut self.dense[word.at as usize]));
        let union = self.intern(&words);
        self.scratch = words;
        union
    }

    /// Whether a sweep is worth its cost, of which `roots` ids to mark are a part.
    pub(super) fn is_littered(&self, roots: usize) -> bool {
        self.spent > SLACK_BYTES + self.kept / 2 + roots * 16
    }

    /// Frees all but the `used` sets, and gives a test for those.
    pub(super) fn sweep(
        &mut self,
        used: &mut dyn Iterator<Item = Set>,
    ) -> impl Fn(Set) -> bool + use<> {
        let mut is_used = vec![false; self.entries.len()];
        used.for_each(|set| is_used[set.0 as usize] = true);
        (self.spent, self.kept) = (0, 0);
        self.absorbed.clear();
        self.table.retain(|&mut set| {
            let entry = &mut self.entries[set.0 as usize];
            if is_used[set.0 as usize] {
                self.kept += size_of_val(&*entry.words) + OVERHEAD_BYTES;
            } else {
                *entry = Entry::default();
                self.free.push(set);
            }
            is_used[set.0 as usize]
        });
        move |set| is_used[set.0 as usize]
    }
}
