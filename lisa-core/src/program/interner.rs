//! A table that gives equal values one number, from any thread.

use std::hash::Hash;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

pub(super) struct Interner<T> {
    numbers: DashMap<T, u32, FxBuildHasher>,
    values: boxcar::Vec<T>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub(super) fn new() -> Self {
        Interner { numbers: DashMap::default(), values: boxcar::Vec::new() }
    }

    pub(super) fn intern(&self, value: T) -> u32 {
        if let Some(number) = self.numbers.get(&value) {
            return *number;
        }
        *self.numbers.entry(value.clone()).or_insert_with(|| self.values.push(value) as u32)
    }

    pub(super) fn get(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
