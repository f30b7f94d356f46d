//! Concatenation and union that work harder than the constructors at a short result.

use super::{MAX_COUNT, Regex, Shape};
use crate::Symbol;
use crate::budget::{Budgeted, Meter};

/// What making an expression costs, beside one step for each of its parts.
const NODE: usize = 16;

/// The expression as a repetition.
fn counted<S: Symbol>(regex: &Regex<S>) -> (&Regex<S>, u32, Option<u32>) {
    match regex.shape() {
        Shape::Repeat(body, min, max) => (body, *min, *max),
        _ => (regex, 1, Some(1)),
    }
}

/// Adds a factor to a concatenation. Repetitions absorb their neighbours, and move to the right.
fn push<S: Symbol>(
    factors: &mut Vec<Regex<S>>,
    next: &Regex<S>,
    meter: &mut Meter,
) -> Budgeted<()> {
    meter.spend(1)?;
    if let Some(last) = factors.last().cloned()
        && let Shape::Repeat(body, min, max) = last.shape()
        && let [first, rest @ ..] = body.factors()
        && first == next
        && !rest.is_empty()
    {
        // `(xy)*x` is `x(yx)*`, which is how people write lists.
        let turned = concat(rest.iter().chain([next]), meter)?.repeat(*min, *max);
        factors.pop();
        absorb(factors, next);
        absorb(factors, &turned);
    } else {
        absorb(factors, next);
    }
    Ok(())
}

/// Adds a factor, and makes `xx*`, `x*x` and `x?x?` one repetition. A plain `xx` stays.
fn absorb<S: Symbol>(factors: &mut Vec<Regex<S>>, next: &Regex<S>) {
    let (body, mut min, mut max) = counted(next);
    let before = factors.len();
    while let Some(last) = factors.last() {
        let (other, low, high) = counted(last);
        let repeats = (min, max) != (1, Some(1));
        let (taken, low, high) = if other == body && (repeats || other != last) {
            (1, low, high)
        } else if repeats && factors.ends_with(body.factors()) {
            (body.factors().len(), 1, Some(1))
        } else {
            break;
        };
        let sum = (min.saturating_add(low), max.zip(high).map(|(a, b)| a.saturating_add(b)));
        if sum.1.unwrap_or(sum.0) > MAX_COUNT {
            break;
        }
        (min, max) = sum;
        factors.truncate(factors.len() - taken);
    }
    factors.push(if factors.len() == before { next.clone() } else { body.repeat(min, max) });
}

pub(super) fn concat<'a, S: Symbol + 'a>(
    parts: impl IntoIterator<Item = &'a Regex<S>>,
    meter: &mut Meter,
) -> Budgeted<Regex<S>> {
    meter.spend(NODE)?;
    let mut factors = Vec::new();
    for factor in parts.into_iter().flat_map(Regex::factors) {
        push(&mut factors, factor, meter)?;
    }
    Ok(Regex::concat(factors))
}

pub(super) fn union<S: Symbol>(
    a: &Regex<S>,
    b: &Regex<S>,
    meter: &mut Meter,
) -> Budgeted<Regex<S>> {
    if let Some(merged) = merge(a, b, meter)? {
        return Ok(merged);
    }
    let ((old, a_optional), (new, b_optional)) = (a.alternatives(), b.alternatives());
    let mut kept = old.to_vec();
    'adding: for alternative in new {
        meter.spend(NODE + 4 * kept.len())?;
        for other in &mut kept {
            if let Some(merged) = merge(other, alternative, meter)? {
                *other = merged;
                continue 'adding;
            }
        }
        kept.push(alternative.clone());
    }
    kept.extend((a_optional || b_optional).then(Regex::epsilon));
    Ok(Regex::union(kept))
}

/// Two alternatives as one, if they repeat the same thing, or start or end alike.
fn merge<S: Symbol>(a: &Regex<S>, b: &Regex<S>, meter: &mut Meter) -> Budgeted<Option<Regex<S>>> {
    let ((body, min, max), (other, low, high)) = (counted(a), counted(b));
    let reaches = |end: Option<u32>, start| end.is_none_or(|end| start <= end.saturating_add(1));
    if body == other && reaches(max, low) && reaches(high, min) {
        return Ok(Some(body.repeat(min.min(low), max.zip(high).map(|(a, b)| a.max(b)))));
    }
    let (a, b) = (a.factors(), b.factors());
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let ((prefix, a), b) = (a.split_at(shared), &b[shared..]);
    let shared = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    let ((a, suffix), b) = (a.split_at(a.len() - shared), &b[..b.len() - shared]);
    if prefix.is_empty() && suffix.is_empty() {
        return Ok(None);
    }
    meter.spend(a.len() + b.len())?;
    let middle = union(&Regex::concat(a.to_vec()), &Regex::concat(b.to_vec()), meter)?;
    concat(prefix.iter().chain([&middle]).chain(suffix), meter).map(Some)
}
