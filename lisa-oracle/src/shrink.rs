//! Removes the parts of a program that a miss does not need.
//!
//! Starting `javac` and `java` costs more than a program does, so candidates are tried in batches:
//! first each removal by itself, and then more and more of the harmless ones together.

use crate::{Error, Source};

const BATCH: usize = 40;
const PASSES: usize = 2;

/// `still_miss` tells which of some programs compile and show the miss, which is on `line`.
pub(crate) fn shrink(
    mut source: Source,
    line: Option<u32>,
    mut still_miss: impl FnMut(&[Source]) -> Result<Vec<bool>, Error>,
) -> Result<Source, Error> {
    for _ in 0..PASSES {
        let mut parts = source.parts();
        parts.retain(|part| line.is_none_or(|line| !part.contains(&(line as usize - 1))));
        while !parts.is_empty() {
            let batch: Vec<_> = parts.drain(..BATCH.min(parts.len())).collect();
            let singly: Vec<_> = batch.chunks(1).map(|part| source.without(part)).collect();
            let verdicts = batch.into_iter().zip(still_miss(&singly)?);
            let harmless: Vec<_> = verdicts.filter(|verdict| verdict.1).map(|v| v.0).collect();
            let mut together: Vec<_> =
                (1..=harmless.len()).map(|count| source.without(&harmless[..count])).collect();
            if let Some(best) = still_miss(&together)?.iter().rposition(|&misses| misses) {
                source = together.swap_remove(best);
                parts.splice(..0, harmless.into_iter().skip(best + 2));
            }
            parts.retain(|part| source.has(part.start));
        }
    }
    Ok(source)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_only_what_the_miss_needs() {
        let needs = |source: &Source| source.to_string().contains("volatile int flag");
        let small = shrink(Source::generate(1), None, |all| Ok(all.iter().map(needs).collect()));
        // The field, and the two lines of each class around it.
        assert_eq!(small.unwrap().to_string().lines().count(), 5);
    }
}
