//! The tuples that a relation has so far, in shards that threads add to at the same time.

use std::sync::{Mutex, PoisonError};

use super::Word;
use super::table::{Table, hash, unrolled};

const SHARDS: usize = 32;
/// How many tuples are looked up together.
const BATCH: usize = 4096;

pub(crate) struct TupleSet {
    width: usize,
    shards: Box<[Mutex<Table<0>>]>,
}

/// A thread's room for sorting tuples by their shard.
#[derive(Default)]
pub(crate) struct Sorter {
    piles: [Vec<Word>; SHARDS],
}

impl TupleSet {
    pub(crate) fn new(width: usize) -> TupleSet {
        TupleSet { width, shards: (0..SHARDS).map(|_| Mutex::default()).collect() }
    }

    /// Adds tuples, and appends to `fresh` those that were not there.
    pub(crate) fn insert(&self, tuples: &[Word], sorter: &mut Sorter, fresh: &mut Vec<Word>) {
        let width = self.width;
        for batch in tuples.chunks(BATCH * width) {
            unrolled!(width, self.insert_batch(batch, width, sorter, fresh));
        }
    }

    #[inline(always)]
    fn insert_batch(
        &self,
        tuples: &[Word],
        width: usize,
        sorter: &mut Sorter,
        fresh: &mut Vec<Word>,
    ) {
        let mut used = 0_u32;
        for tuple in tuples.chunks_exact(width) {
            let shard = hash(tuple) as usize % SHARDS;
            sorter.piles[shard].extend_from_slice(tuple);
            used |= 1 << shard;
        }
        // Threads that all began at the first shard would queue behind each other.
        let first = tuples.get(..width).map_or(0, |tuple| hash(tuple) as usize % SHARDS);
        used = used.rotate_right(first as u32);
        while used != 0 {
            let shard = (first + used.trailing_zeros() as usize) % SHARDS;
            used &= used - 1;
            let pile = &mut sorter.piles[shard];
            let mut table = self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner);
            table.prepare(pile, width);
            for tuple in pile.chunks_exact(width) {
                if table.entry(tuple).1 {
                    fresh.extend_from_slice(tuple);
                }
            }
            pile.clear();
        }
    }
}
