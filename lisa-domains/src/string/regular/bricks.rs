//! A language written as a row of bricks, such as `{a}¹ {b, c}⁰⁻³`.

use std::collections::BTreeSet;
use std::sync::Arc;

use lisa_automata::Dfa;
use lisa_core::facts::Word;

use super::Form;
use crate::string::language::{self, BUDGET, Language};

const MAX_BRICKS: usize = 24;
const MAX_WORDS: usize = 16;
/// A count above this is no longer followed.
const MAX_COUNT: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Brick {
    Any,
    /// From `least` to `most` strings of a set, with no limit if `most` is `None`.
    Some {
        words: BTreeSet<Word>,
        least: u32,
        most: Option<u32>,
    },
}

impl Brick {
    const EMPTY: Brick = Brick::Some { words: BTreeSet::new(), least: 0, most: Some(0) };

    fn new(words: BTreeSet<Word>, least: u32, most: Option<u32>) -> Brick {
        let (least, most) = (least.min(MAX_COUNT), most.filter(|&most| most <= MAX_COUNT));
        if words.len() > MAX_WORDS { Brick::Any } else { Brick::Some { words, least, most } }
    }

    fn join(&self, other: &Brick) -> Brick {
        match (self, other) {
            (Brick::Some { words, least, most }, Brick::Some { words: w, least: l, most: m }) => {
                Brick::new(words | w, *least.min(l), most.zip(*m).map(|(a, b)| a.max(b)))
            }
            _ => Brick::Any,
        }
    }

    /// One brick for this one followed by `next`, if the two are alike.
    fn merged(&self, next: &Brick) -> Option<Brick> {
        match (self, next) {
            (Brick::Any, Brick::Any | Brick::Some { least: 0, .. })
            | (Brick::Some { least: 0, .. }, Brick::Any) => Some(Brick::Any),
            (Brick::Some { words, least, most }, Brick::Some { words: w, least: l, most: m })
                if words == w =>
            {
                Some(Brick::new(words.clone(), least + l, most.zip(*m).map(|(a, b)| a + b)))
            }
            _ => None,
        }
    }

    fn language(&self) -> Option<Language> {
        let Brick::Some { words, least, most } = self else { return Some(Dfa::total()) };
        let once = language::of_words(&words.iter().cloned().collect::<Vec<_>>())?;
        once.repeat(*least as _, most.map(|most| most as _), BUDGET).ok()
    }
}

#[derive(Debug, PartialEq, Eq)]
#[expect(unnameable_types, reason = "users name its lattice by an alias")]
pub struct Row(Vec<Brick>);

impl Row {
    fn new(bricks: impl IntoIterator<Item = Brick>) -> Option<Row> {
        let mut row: Vec<Brick> = Vec::new();
        for mut brick in bricks {
            while let Some(merged) = row.last().and_then(|last| last.merged(&brick)) {
                row.pop();
                brick = merged;
            }
            row.push(brick);
        }
        (row.len() <= MAX_BRICKS).then_some(Row(row))
    }

    fn once(words: impl IntoIterator<Item = Word>) -> Option<Brick> {
        let words: BTreeSet<_> = words.into_iter().collect();
        words.iter().any(|word| !word.is_empty()).then(|| Brick::new(words, 1, Some(1)))
    }
}

impl Form for Row {
    fn any() -> Self {
        Row(vec![Brick::Any])
    }

    fn word(word: &Word) -> Option<Self> {
        Row::new(Row::once([word.clone()]))
    }

    fn concat(&self, other: &Self) -> Option<Self> {
        Row::new(self.0.iter().chain(&other.0).cloned())
    }

    /// Keeps the bricks that both end with, and joins the others in pairs from the left.
    fn union(&self, other: &Self) -> Option<Self> {
        let (a, b) = (&self.0, &other.0);
        let start = a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let ends = a[start..].iter().rev().zip(b[start..].iter().rev());
        let shared = ends.take_while(|(a, b)| a == b).count();
        let ((a, end), b) = (a.split_at(a.len() - shared), &b[..b.len() - shared]);
        let at = |row: &[Brick], index: usize| row.get(index).cloned().unwrap_or(Brick::EMPTY);
        let joined = (0..a.len().max(b.len())).map(|index| at(a, index).join(&at(b, index)));
        Row::new(joined.chain(end.iter().cloned()))
    }

    /// Each run of bricks whose counts vary becomes one, without a limit if it can repeat.
    fn generalised(&self, is_coarse: bool) -> Option<Self> {
        let varies =
            |b: &Brick| matches!(b, Brick::Some { least, most, .. } if Some(*least) != *most);
        let runs = self.0.chunk_by(|a, b| varies(a) && varies(b)).map(|run| {
            match (run.iter().fold(run[0].clone(), |all, brick| all.join(brick)), run) {
                (Brick::Some { words, .. }, _) if is_coarse && words.len() > 1 => Brick::Any,
                (brick @ Brick::Some { most: Some(1), .. }, [_]) => brick,
                (Brick::Some { words, least, .. }, _) if varies(&run[0]) => {
                    Brick::new(words, least, None)
                }
                (brick, _) => brick,
            }
        });
        Row::new(runs)
    }

    fn of_language(language: &Language) -> Option<Self> {
        if let Some(words) = language::words(language, MAX_WORDS) {
            return Row::new(Row::once(words));
        }
        let (units, lengths) = (language.alphabet(), language::lengths(language));
        let has_ends = !lisa_core::lattice::Lattice::is_top(&language::summary(language));
        if has_ends || units.len() > MAX_WORDS as u64 {
            return None;
        }
        let words = units.iter().map(|unit| [unit].into()).collect();
        Row::new([Brick::new(words, lengths.lo() as u32, Some(lengths.hi() as u32))])
    }

    fn language(&self) -> Option<Arc<Language>> {
        let add = |all: Language, brick: &Brick| all.concat(&brick.language()?, BUDGET).ok();
        self.0.iter().try_fold(Dfa::epsilon(), add).map(Arc::new)
    }

    fn is_plainly_in(&self, other: &Self) -> bool {
        self == other
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        crate::string::check_laws::<crate::Bricks>(150);
    }
}
