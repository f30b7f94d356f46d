//! Relations between integers, as a programmer would write them. The arithmetic does not wrap.

use lisa_core::domain::{Describer, Frame};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::Var;

use super::term::Term;

/// A bound past this one comes from the ends of the machine integers, and tells a reader nothing.
const LARGE: i128 = 1 << 30;

/// `name + amount`
pub(super) fn plus(name: &str, amount: i128) -> String {
    match amount {
        0 => name.into(),
        ..0 => format!("{name} - {}", -amount),
        _ => format!("{name} + {amount}"),
    }
}

/// `left - right <= at_most`
pub(super) fn ordered(left: &str, right: &str, at_most: i128) -> String {
    match at_most {
        ..0 => format!("{} < {right}", plus(left, -at_most - 1)),
        _ => format!("{left} <= {}", plus(right, at_most)),
    }
}

/// Shows the range of each name, and each bound on a pair that the ranges do not imply. `most` gives
/// the bound on a sum of two terms, if one is known. Of names that are equal, the first stands for all.
pub(super) fn show(
    frame: &Frame,
    out: &mut Describer,
    range: impl Fn(Var) -> Range,
    most: impl Fn(Term, Term) -> Option<i128>,
) {
    let implied = |t: Term| t.most(range(t.name).intersection(frame.kind(t.name).range()));
    let is_news = |t, u, bound: i128| bound < implied(t) + implied(u) && bound.abs() < LARGE;
    let news = |t, u| most(t, u).filter(|&bound| is_news(t, u, bound));
    let exactly = |t: Term, u: Term| {
        let value = most(t, u).filter(|&bound| most(-t, -u) == Some(-bound))?;
        news(t, u).or(news(-t, -u)).map(|_| value)
    };
    let mut earlier: Vec<(Term, &str)> = Vec::new();
    for name in out.names().filter(|&name| frame.kind(name).is_integer()) {
        out.facts(name, &Facts::integer(range(name)));
        let (y, Some(right)) = (Term::from(name), out.name(name)) else { continue };
        if let Some((_, left)) = earlier.iter().find(|&&(x, _)| exactly(x, -y) == Some(0)) {
            out.note(format!("{left} == {right}"));
            continue;
        }
        for &(x, left) in &earlier {
            let differences = match exactly(y, -x) {
                Some(amount) => [Some(format!("{right} == {}", plus(left, amount))), None],
                None => [
                    news(x, -y).map(|bound| ordered(left, right, bound)),
                    news(y, -x).map(|bound| ordered(right, left, bound)),
                ],
            };
            let sums = match exactly(x, y) {
                Some(total) => [Some(format!("{left} + {right} == {total}")), None],
                None => [
                    news(-x, -y).map(|bound| format!("{left} + {right} >= {}", -bound)),
                    news(x, y).map(|bound| format!("{left} + {right} <= {bound}")),
                ],
            };
            differences.into_iter().chain(sums).flatten().for_each(|text| out.note(text));
        }
        earlier.push((y, right));
    }
}

/// [`show`] for a domain that bounds only differences: `most` is asked about `left - right`.
pub(super) fn show_differences(
    frame: &Frame,
    out: &mut Describer,
    range: impl Fn(Var) -> Range,
    most: impl Fn(Var, Var) -> Option<i128>,
) {
    show(frame, out, range, |t, u| match (t.is_negated, u.is_negated) {
        (false, true) => most(t.name, u.name),
        (true, false) => most(u.name, t.name),
        _ => None,
    });
}
