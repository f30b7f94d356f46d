//! Spellings of a concatenation that are a little longer than the shortest, and easier to read.

use super::utf16::CodePoint;
use crate::{Regex, Shape};

type Expression = Regex<CodePoint>;

fn is_letter(regex: &Expression) -> bool {
    let Shape::Set(set) = regex.shape() else { return false };
    set.as_single().and_then(|only| char::from_u32(only.0)).is_some_and(char::is_alphabetic)
}

/// Gives a letter or two back to the words that they were factored out of: `(fals|tru)e` is no
/// easier to read than `false|true`.
pub(super) fn whole_words(factors: &[Expression]) -> Vec<Expression> {
    let mut done: Vec<Expression> = Vec::new();
    let mut rest = factors;
    while let [factor, after @ ..] = rest {
        rest = after;
        let Shape::Union(words) = factor.shape() else {
            done.push(factor.clone());
            continue;
        };
        let cheap = |letters: usize, end: fn(&[Expression]) -> Option<&Expression>| {
            let in_word = words.iter().all(|word| end(word.factors()).is_some_and(is_letter));
            if in_word && letters * (words.len() - 1) <= 2 { letters } else { 0 }
        };
        let before = cheap(done.iter().rev().take_while(|f| is_letter(f)).count(), <[_]>::first);
        let behind = cheap(after.iter().take_while(|f| is_letter(f)).count(), <[_]>::last);
        let prefix = done.split_off(done.len() - before);
        let whole =
            |word| Regex::concat(prefix.iter().chain([word]).chain(&after[..behind]).cloned());
        done.push(Regex::union(words.iter().map(whole)));
        rest = &after[behind..];
    }
    done
}

/// Writes `\d(,?\d)*` as the list that it is, `\d+(,\d+)*`.
pub(super) fn whole_items(factors: &[Expression]) -> Vec<Expression> {
    let mut done: Vec<Expression> = Vec::new();
    for factor in factors {
        if let Shape::Repeat(round, 0, None) = factor.shape()
            && let [optional, symbol] = round.factors()
            && let (Shape::Repeat(separator, 0, Some(1)), Shape::Set(_)) =
                (optional.shape(), symbol.shape())
            && done.pop_if(|last| last == symbol).is_some()
        {
            let item = symbol.repeat(1, None);
            let more = Regex::concat([separator.clone(), item.clone()]).repeat(0, None);
            done.extend([item, more]);
        } else {
            done.push(factor.clone());
        }
    }
    done
}
