//! A hash table whose keys have a length that is known only at run time. It keeps them in its slots,
//! so that a lookup costs one cache miss; a crate's table would have to point at them, and cost two.

use super::Word;

const EMPTY: Word = Word::MAX;

/// Keys of one length, at least 1, each with `EXTRA` words beside it.
#[derive(Default)]
pub(super) struct Table<const EXTRA: usize> {
    words: Vec<Word>,
    /// The number of slots, which is 0 or a power of two.
    slots: usize,
    len: usize,
}

/// Tables use its high half.
#[inline(always)]
pub(super) fn hash(key: &[Word]) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let sum = key
        .iter()
        .fold(0_u64, |sum, &word| (sum ^ u64::from(word)).wrapping_mul(ODD).rotate_left(29));
    let wide = u128::from(sum) * u128::from(ODD);
    (wide >> 64) as u64 ^ wide as u64
}

/// Runs an expression with `$length` as a constant if it is small, so that loops over a key unroll.
macro_rules! unrolled {
    ($length:ident, $work:expr) => {
        match $length {
            1 => {
                let $length = 1;
                $work
            }
            2 => {
                let $length = 2;
                $work
            }
            3 => {
                let $length = 3;
                $work
            }
            _ => $work,
        }
    };
}
pub(super) use unrolled;

impl<const EXTRA: usize> Table<EXTRA> {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn first_slot(&self, key: &[Word]) -> usize {
        (hash(key) >> 32) as usize & (self.slots - 1)
    }

    /// Where the slot of a key starts, or else the empty one that it would get.
    #[inline(always)]
    fn search(&self, key: &[Word]) -> Result<usize, usize> {
        let mut slot = self.first_slot(key);
        loop {
            let start = slot * (key.len() + EXTRA);
            let held = &self.words[start..][..key.len()];
            if held.iter().zip(key).fold(0, |difference, (a, b)| difference | (a ^ b)) == 0 {
                return Ok(start);
            } else if held[0] == EMPTY {
                return Err(start);
            }
            slot = (slot + 1) & (self.slots - 1);
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, key: &[Word]) -> Option<&[Word; EXTRA]> {
        let start = (self.len > 0).then(|| self.search(key).ok())??;
        self.words[start + key.len()..].first_chunk()
    }

    /// Makes room for these keys, and reads their slots. Nothing waits for those reads, so their cache
    /// misses overlap, which those of one lookup after another do not.
    #[inline(always)]
    pub(super) fn prepare(&mut self, keys: &[Word], length: usize) {
        let needed = self.len + keys.len() / length;
        if needed * 8 > self.slots * 5 {
            self.grow(length, (needed * 8 / 5 + 1).next_power_of_two());
        }
        let first = |key| self.words[self.first_slot(key) * (length + EXTRA)];
        std::hint::black_box(keys.chunks_exact(length).map(first).fold(0, |all, word| all ^ word));
    }

    fn grow(&mut self, length: usize, slots: usize) {
        let old = std::mem::replace(&mut self.words, vec![EMPTY; slots * (length + EXTRA)]);
        self.slots = slots;
        unrolled!(length, {
            for slot in old.chunks_exact(length + EXTRA).filter(|slot| slot[0] != EMPTY) {
                let (Ok(start) | Err(start)) = self.search(&slot[..length]);
                self.words[start..][..length + EXTRA].copy_from_slice(slot);
            }
        })
    }

    /// The words beside a [prepared](Self::prepare) key, and whether it is new, in which case they are 0.
    #[inline(always)]
    pub(super) fn entry(&mut self, key: &[Word]) -> (&mut [Word], bool) {
        let found = self.search(key);
        let (Ok(start) | Err(start)) = found;
        let (held, extra) = self.words[start..][..key.len() + EXTRA].split_at_mut(key.len());
        if found.is_err() {
            held.copy_from_slice(key);
            extra.fill(0);
            self.len += 1;
        }
        (extra, found.is_err())
    }
}
