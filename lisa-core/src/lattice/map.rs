//! Maps to a lattice, ordered key by key.

use std::marker::PhantomData;

use super::pages::Pages;
use super::patricia::Change;
use super::{Lattice, Thresholds};

/// A key of a [`MapLattice`]: anything that fits in 32 bits.
pub trait Key: Copy + std::fmt::Debug + Send + Sync + 'static {
    /// The key as a number.
    fn to_bits(self) -> u32;
    /// The key that gave this number.
    fn from_bits(bits: u32) -> Self;
}

impl Key for u32 {
    fn to_bits(self) -> u32 {
        self
    }

    fn from_bits(bits: u32) -> Self {
        bits
    }
}

/// A total map in which a key that is not stored has the value top. One value of bottom makes the
/// whole map bottom. Cloning takes constant time, and two maps skip the parts that they share.
#[derive(Clone)]
pub struct MapLattice<K, V> {
    /// `None` is bottom. No stored value is top or bottom.
    entries: Option<Pages<V>>,
    key: PhantomData<K>,
}

impl<K: Key, V: Lattice> MapLattice<K, V> {
    /// The value of `key`, if the map is not bottom and the value is not top.
    #[inline]
    pub fn known(&self, key: K) -> Option<&V> {
        self.entries.as_ref()?.get(key.to_bits())
    }

    /// The value of `key`.
    pub fn get(&self, key: K) -> V {
        let otherwise = if self.is_bottom() { V::bottom } else { V::top };
        self.known(key).cloned().unwrap_or_else(otherwise)
    }

    /// Replaces the value of `key`. A map that is bottom stays so.
    pub fn set(&mut self, key: K, value: V) {
        match &mut self.entries {
            Some(_) if value.is_bottom() => self.entries = None,
            Some(entries) if value.is_top() => entries.remove(key.to_bits()),
            Some(entries) => entries.insert(key.to_bits(), value),
            None => {}
        }
    }

    /// Meets the value of `key` with `value`, and says whether it changed.
    pub fn refine(&mut self, key: K, value: &V) -> bool {
        self.update(key, |own| own.meet(value))
    }

    fn update(&mut self, key: K, change: impl FnOnce(&mut V) -> bool) -> bool {
        let mut value = self.get(key);
        let changed = change(&mut value);
        if changed {
            self.set(key, value);
        }
        changed
    }

    /// Makes the value of `key` top.
    #[inline]
    pub fn forget(&mut self, key: K) {
        if let Some(entries) = &mut self.entries {
            entries.remove(key.to_bits());
        }
    }

    /// Makes the value top for each key that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(K) -> bool) {
        if let Some(entries) = &mut self.entries {
            entries.retain(|key| keep(K::from_bits(key)));
        }
    }

    /// The entries that are not top, by rising key.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.entries.iter().flat_map(Pages::iter).map(|(key, value)| (K::from_bits(key), value))
    }

    /// Joins or widens with `other`, by `grow`, which says whether it changed its first value.
    /// It is called for the keys that both maps store, but for some whose values they share.
    pub fn merge_with(
        &mut self,
        other: &Self,
        mut grow: impl FnMut(K, &mut V, &V) -> bool,
    ) -> bool {
        let Some(theirs) = &other.entries else { return false };
        let Some(mine) = &mut self.entries else {
            self.clone_from(other);
            return true;
        };
        mine.intersect(theirs, |key, mine, theirs| {
            let mut value = mine.clone();
            match grow(K::from_bits(key), &mut value, theirs) {
                false => Change::Keep,
                true if value.is_top() => Change::Remove,
                true => Change::Replace(value),
            }
        })
    }

    fn shrink(&mut self, other: &Self, with: impl Fn(&mut V, &V) -> bool) -> bool {
        if other.is_bottom() {
            return self.entries.take().is_some();
        }
        let mut changed = false;
        for (key, value) in other.iter() {
            changed |= self.update(key, |own| with(own, value));
        }
        changed
    }
}

impl<K: Key, V: Lattice> Lattice for MapLattice<K, V> {
    fn top() -> Self {
        MapLattice { entries: Some(Pages::new()), key: PhantomData }
    }

    fn bottom() -> Self {
        MapLattice { entries: None, key: PhantomData }
    }

    fn is_top(&self) -> bool {
        self.entries.as_ref().is_some_and(Pages::is_empty)
    }

    fn is_bottom(&self) -> bool {
        self.entries.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.entries, &other.entries) {
            (None, _) => true,
            (_, None) => false,
            (Some(mine), Some(theirs)) => theirs.covered_by(mine, |theirs, mine| mine.leq(theirs)),
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        self.merge_with(other, |_, mine, theirs| mine.join(theirs))
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.merge_with(other, |_, mine, theirs| mine.widen(theirs, thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.shrink(other, V::meet)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.shrink(other, V::narrow)
    }
}

impl<K: Key, V: Lattice> std::fmt::Debug for MapLattice<K, V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_bottom() {
            return f.write_str("⊥");
        }
        f.debug_map().entries(self.iter()).finish()
    }
}
