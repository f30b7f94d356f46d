//! The tuples of a relation, or the answers to a goal.

use std::borrow::Cow;
use std::io::{self, Write};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Value;
use crate::fact_files::write_row;
use crate::store::{Constants, Word};

/// A set of rows. See the [crate's example](crate).
pub struct Answers<'d> {
    columns: Vec<String>,
    words: Cow<'d, [Word]>,
    constants: &'d Constants,
}

impl<'d> Answers<'d> {
    pub(crate) fn new(
        columns: Vec<String>,
        words: Cow<'d, [Word]>,
        constants: &'d Constants,
    ) -> Self {
        Answers { columns, words, constants }
    }

    /// The columns of the relation, or the variables of the goal in the order of their first use.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    fn width(&self) -> usize {
        self.columns.len().max(1)
    }

    /// The number of rows. A goal without variables has one if it holds.
    pub fn len(&self) -> usize {
        self.words.len() / self.width()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The rows in order: numbers by size, and symbols by their characters. Each call sorts them.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Value<'d>>> + use<'d> {
        let (constants, arity, width) = (self.constants, self.columns.len(), self.width());
        // Values are compared once, and then stand for their ranks.
        let mut ranks = FxHashMap::<Word, u32>::default();
        self.words.iter().for_each(|&word| _ = ranks.insert(word, 0));
        let mut values = Vec::from_iter(ranks.keys().map(|&word| (constants.value(word), word)));
        values.par_sort_unstable();
        ranks.extend(values.iter().zip(0..).map(|(&(_, word), rank)| (word, rank)));
        let ranked: Vec<u32> = self.words.par_iter().map(|word| ranks[word]).collect();
        let lead = |row: &[u32]| u64::from(row[0]) << 32 | u64::from(row[1 % width]);
        let mut order = Vec::from_iter(ranked.chunks(width).map(lead).zip(0_usize..));
        let row = |at: usize| &ranked[at * width..][..width];
        order.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| row(a.1).cmp(row(b.1))));
        order.into_iter().map(move |(_, at)| {
            ranked[at * width..][..arity]
                .iter()
                .map(|&rank| values[rank as usize].0.clone())
                .collect()
        })
    }

    /// Writes the [rows](Self::rows), each after `prefix` on a line of its own, with tabs between the
    /// values. Tabs, line ends and control characters in symbols are escaped.
    pub fn write_text(&self, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
        self.rows().try_for_each(|row| {
            out.write_all(prefix.as_bytes())?;
            write_row(&row, b'\t', out)
        })
    }
}
