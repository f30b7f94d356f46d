//! The rows of one relation: first those that were given, then those of each round.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::index::Index;
use super::{Key, Sorter, TupleSet, Word};

/// How many rows an estimate looks at.
const SAMPLE: usize = 1024;

pub(crate) struct Relation {
    /// The words of a row. One of a relation without columns has a word all the same.
    pub(crate) width: usize,
    words: Vec<Word>,
    /// How many rows were given, and whether some of them may be there twice.
    given: usize,
    has_repeats: bool,
    /// The first row of the latest round.
    pub(crate) recent: usize,
    /// Each round that added rows, and its first. Those that were given are of round 0.
    rounds: Vec<(u32, u32)>,
    indexes: Vec<Index>,
}

impl Relation {
    pub(crate) fn new(arity: usize) -> Relation {
        Relation {
            width: arity.max(1),
            words: Vec::new(),
            given: 0,
            has_repeats: false,
            recent: 0,
            rounds: Vec::new(),
            indexes: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(crate) fn words(&self) -> &[Word] {
        &self.words
    }

    pub(crate) fn into_words(self) -> Vec<Word> {
        self.words
    }

    pub(crate) fn rows(&self, range: Range<usize>) -> &[Word] {
        &self.words[range.start * self.width..range.end * self.width]
    }

    /// Adds a row that no rule derived. There must be no other kind yet.
    pub(crate) fn give(&mut self, row: impl Iterator<Item = Word>) {
        self.given += 1;
        self.words.extend(row);
        self.words.resize(self.given * self.width, 0);
        self.has_repeats = true;
    }

    /// Keeps one of each row that was given.
    pub(crate) fn settle(&mut self) {
        if std::mem::take(&mut self.has_repeats) {
            let all = std::mem::take(&mut self.words);
            TupleSet::new(self.width).insert(&all, &mut Sorter::default(), &mut self.words);
            self.given = self.len();
            self.indexes.clear();
        }
    }

    /// Drops the rows that rules derived.
    pub(crate) fn retract(&mut self) {
        if self.len() > self.given {
            self.words.truncate(self.given * self.width);
            self.words.shrink_to_fit();
        }
        (self.rounds, self.indexes, self.recent) = Default::default();
    }

    /// Adds rows that are new, and that were derived in `round`.
    pub(crate) fn extend(&mut self, round: u32, words: &[Word]) {
        if !words.is_empty() && self.rounds.last().is_none_or(|last| last.0 != round) {
            self.rounds.push((round, self.len() as u32));
        }
        self.words.extend_from_slice(words);
    }

    pub(crate) fn round_of(&self, row: usize) -> u32 {
        let later = self.rounds.partition_point(|&(_, first)| first as usize <= row);
        later.checked_sub(1).map_or(0, |own| self.rounds[own].0)
    }

    /// How many rows are of the rounds before one, which is not round 0.
    pub(crate) fn before(&self, round: u32) -> usize {
        let later = self.rounds.get(self.rounds.partition_point(|own| own.0 < round));
        later.map_or(self.len(), |&(_, first)| first as usize)
    }

    /// The number of the index on these columns. It is empty until it [catches up](Self::catch_up).
    pub(crate) fn index(&mut self, keys: &[usize]) -> usize {
        self.indexes.iter().position(|index| index.keys == keys).unwrap_or_else(|| {
            self.indexes.push(Index::new(keys, self.width));
            self.indexes.len() - 1
        })
    }

    /// How many rows an index lacks.
    pub(crate) fn lag(&self, index: usize) -> usize {
        self.len() - self.indexes[index].len
    }

    pub(crate) fn catch_up(&mut self, index: usize) {
        self.indexes[index].catch_up(&self.words, self.recent);
    }

    /// For each index that is picked, the work of catching up, which any thread can do.
    pub(crate) fn chores(
        &mut self,
        is_picked: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = impl FnOnce() + Send> {
        let (words, recent) = (&self.words, self.recent);
        let picked = self.indexes.iter_mut().enumerate().filter(move |own| is_picked(own.0));
        picked.map(move |(_, index)| move || index.catch_up(words, recent))
    }

    /// The other columns of the rows with this key, and how many rows they are.
    #[inline(always)]
    pub(crate) fn find(&self, index: usize, key: &[Word], only_old: bool) -> (&[Word], usize) {
        self.indexes[index].find(key, only_old.then_some(self.recent))
    }

    /// About how many rows agree with given values in the columns `keys` and with `constants`.
    pub(crate) fn estimate(&self, keys: &[usize], constants: &[(usize, Word)]) -> f64 {
        let len = self.len();
        let index = self.indexes.iter().find(|own| own.keys == keys && 2 * own.len > len);
        match index {
            _ if constants.is_empty() && (keys.is_empty() || len == 0) => return len as f64,
            Some(index) if constants.is_empty() => return index.spread(),
            _ => {}
        }
        // Steps of a large prime meet each row once, and keep no order that the rows may have.
        let (size, mut counts) = (len.min(SAMPLE), FxHashMap::<Key, usize>::default());
        let sample = (0..size).map(|step| (step as u64 * 4_294_967_291 % len as u64) as usize);
        let (mut fitting, mut pairs) = (0, 0);
        for row in sample.map(|row| self.rows(row..row + 1)) {
            if constants.iter().all(|&(column, word)| row[column] == word) {
                let count =
                    counts.entry(keys.iter().map(|&column| row[column]).collect()).or_default();
                (fitting, pairs, *count) = (fitting + 1, pairs + 2 * *count, *count + 1);
            }
        }
        1.0 + pairs as f64 / fitting.max(1) as f64 * len as f64 / size.max(1) as f64
    }
}
