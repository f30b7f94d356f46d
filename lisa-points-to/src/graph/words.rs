//! Sparse bit sets: the words that are not zero, in order.

/// The members from `64 * at` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(crate) struct Word {
    pub(crate) bits: u64,
    pub(crate) at: u32,
}

impl Word {
    pub(crate) fn of(member: u32) -> Word {
        Word { bits: 1 << (member % 64), at: member / 64 }
    }
}

/// The members, in order.
pub(crate) fn members(words: &[Word]) -> impl Iterator<Item = u32> + '_ {
    words.iter().flat_map(|&Word { mut bits, at }| {
        std::iter::from_fn(move || {
            let next = (bits != 0).then(|| at * 64 + bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(next)
        })
    })
}

/// Adds a word that comes before none of the others.
pub(crate) fn push(words: &mut Vec<Word>, word: Word) {
    match words.last_mut() {
        Some(last) if last.at == word.at => last.bits |= word.bits,
        _ => words.push(word),
    }
}

/// How many words come before `at`. It costs the logarithm of the answer, so a small set is compared
/// with a large one in about its own size.
fn count_before(words: &[Word], at: u32) -> usize {
    let mut end = 1;
    while words.get(end - 1).is_some_and(|word| word.at < at) {
        end *= 2;
    }
    let start = end / 2;
    start + words[start..(end - 1).min(words.len())].partition_point(|word| word.at < at)
}

fn retain(words: &mut Vec<Word>, mut other: &[Word], flip: u64) {
    words.retain_mut(|word| {
        other = &other[count_before(other, word.at)..];
        word.bits &= other.first().filter(|own| own.at == word.at).map_or(0, |own| own.bits) ^ flip;
        word.bits != 0
    });
}

pub(crate) fn intersect(words: &mut Vec<Word>, other: &[Word]) {
    retain(words, other, 0);
}

pub(crate) fn subtract(words: &mut Vec<Word>, other: &[Word]) {
    retain(words, other, u64::MAX);
}

/// Whether two sets have a member in common.
pub(crate) fn meet(a: &[Word], b: &[Word]) -> bool {
    let (small, mut large) = if a.len() < b.len() { (a, b) } else { (b, a) };
    small.iter().any(|word| {
        large = &large[count_before(large, word.at)..];
        large.first().is_some_and(|own| own.at == word.at && own.bits & word.bits != 0)
    })
}

/// Makes `out` the union of a large set and a small one.
pub(super) fn unite(mut large: &[Word], small: &[Word], out: &mut Vec<Word>) {
    out.clear();
    for &word in small {
        let (before, rest) = large.split_at(count_before(large, word.at + 1));
        out.extend_from_slice(before);
        push(out, word);
        large = rest;
    }
    out.extend_from_slice(large);
}
