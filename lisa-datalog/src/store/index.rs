//! The rows of a relation by the values of some columns. The other columns of the rows that share a
//! key lie side by side, so that a join reads them in one sweep.

use super::Word;
use super::table::{Table, unrolled};

/// How many rows are added together.
const BATCH: usize = 256;

pub(crate) struct Index {
    pub(super) keys: Vec<usize>,
    others: Vec<usize>,
    /// For each key: where its entries start, how many there are, how many of them are older than a
    /// row, and that row. Their room is their number, rounded up to a power of two.
    table: Table<4>,
    entries: Vec<Word>,
    /// How many entries there is room for.
    room: u32,
    /// How many of the relation's rows it has.
    pub(super) len: usize,
}

impl Index {
    pub(super) fn new(keys: &[usize], width: usize) -> Index {
        let others = (0..width).filter(|column| !keys.contains(column)).collect();
        Index {
            keys: keys.into(),
            others,
            table: Table::default(),
            entries: Vec::new(),
            room: 0,
            len: 0,
        }
    }

    /// How many rows a key has on average.
    pub(super) fn spread(&self) -> f64 {
        self.len as f64 / self.table.len().max(1) as f64
    }

    /// The entries of a key, and how many they are. With `before`, only those of the rows before the
    /// one that was last given as `recent`.
    #[inline(always)]
    pub(super) fn find(&self, key: &[Word], before: Option<usize>) -> (&[Word], usize) {
        let length = key.len();
        let Some(&[start, all, older, row]) = unrolled!(length, self.table.get(&key[..length]))
        else {
            return (&[], 0);
        };
        let count = if before == Some(row as usize) { older } else { all } as usize;
        (&self.entries[start as usize * self.others.len()..][..count * self.others.len()], count)
    }

    /// Adds the rows that it does not have yet.
    pub(super) fn catch_up(&mut self, rows: &[Word], recent: usize) {
        let (length, mut keys) = (self.keys.len(), Vec::new());
        let width = length + self.others.len();
        for batch in rows[self.len * width..].chunks(BATCH * width) {
            keys.clear();
            for row in batch.chunks_exact(width) {
                keys.extend(self.keys.iter().map(|&column| row[column]));
            }
            unrolled!(length, {
                self.table.prepare(&keys, length);
                for (key, row) in keys.chunks_exact(length).zip(batch.chunks_exact(width)) {
                    self.add(key, row, recent);
                }
            });
        }
    }

    #[inline(always)]
    fn add(&mut self, key: &[Word], row: &[Word], recent: usize) {
        let ([start, count, older, mark], _) = self.table.entry(key) else { return };
        if self.len >= recent && *mark as usize != recent {
            (*older, *mark) = (*count, recent as Word);
        }
        let width = self.others.len();
        if *count == 0 || count.is_power_of_two() {
            let old = *start as usize * width;
            self.entries.extend_from_within(old..old + *count as usize * width);
            *start = self.room;
            self.room += (2 * *count).max(1);
            self.entries.resize(self.room as usize * width, 0);
        }
        let entry = &mut self.entries[(*start + *count) as usize * width..];
        entry.iter_mut().zip(&self.others).for_each(|(word, &column)| *word = row[column]);
        *count += 1;
        self.len += 1;
    }
}
