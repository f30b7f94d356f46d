//! Gives each value a word. A small number is its own; symbols and large numbers are interned.
//!
//! Threads intern in any order, so the order of words must never reach a result.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Word;
use crate::Value;

/// The numbers from its negation up to it have the words below twice this.
const SMALL: i64 = 1 << 29;
const FIRST_INTERNED: Word = 2 * SMALL as Word;
/// What an interned value takes besides its text.
const OVERHEAD: usize = 48;

#[derive(Default)]
pub(crate) struct Constants {
    values: boxcar::Vec<Value<'static>>,
    positions: Mutex<HashTable<u32>>,
    bytes: AtomicUsize,
}

impl Constants {
    pub(crate) fn word(&self, value: &Value) -> Word {
        if let &Value::Number(number) = value
            && (-SMALL..SMALL).contains(&number)
        {
            return (number + SMALL) as Word;
        }
        let (hash, known) = (FxBuildHasher.hash_one(value), |&at: &u32| &self.values[at as usize]);
        let mut positions = self.positions.lock().unwrap_or_else(PoisonError::into_inner);
        let entry =
            positions.entry(hash, |at| known(at) == value, |at| FxBuildHasher.hash_one(known(at)));
        let entry = entry.or_insert_with(|| {
            self.bytes
                .fetch_add(OVERHEAD + value.as_symbol().map_or(0, str::len), Ordering::Relaxed);
            self.values.push(value.clone().into_owned()) as u32
        });
        FIRST_INTERNED + entry.get()
    }

    pub(crate) fn value(&self, word: Word) -> Value<'_> {
        match word.checked_sub(FIRST_INTERNED) {
            None => Value::Number(i64::from(word) - SMALL),
            Some(position) => self.values[position as usize].borrowed(),
        }
    }

    /// The memory that the interned values take.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }
}
