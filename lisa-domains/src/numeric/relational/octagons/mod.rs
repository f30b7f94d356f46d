//! Octagons, from Miné, "The Octagon Abstract Domain" (2006), kept in small packs.
//!
//! An element gives each integer a range, and bounds `±x ±y <= c` on names of the same pack. The sums
//! are of mathematical integers, so an assignment states one only if it cannot wrap. Each new bound
//! is closed at once within its pack.

mod lattice;
mod pack;
mod packs;
mod state;
#[cfg(test)]
mod tests;

use lisa_core::Answer;
use lisa_core::domain::{Describer, Frame, ValueDomain};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Cond, Const, Expr, Operand, UnaryOp, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
use packs::IfFull;
use smallvec::SmallVec;
pub use state::OctagonsState;
use state::Sum;

use super::evaluation::{
    FAR, Relations, assign_by_cases, between, compare, evaluate, stored, tight_range,
};
use super::term::Term;
use super::wording;
use crate::Intervals;

/// Intervals, and bounds on the sum and the difference of two integers.
///
/// Names share a pack once the code relates them. A pack holds at most 10 names and a state at most
/// 32 packs; past that, some names keep only their ranges. Bounds of 2³⁰ and more are not kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct Octagons;

/// The value of an expression: its range, and for some terms the range of `value - term`.
struct Value {
    range: Range,
    offsets: SmallVec<[(Term, i128, i128); 2]>,
    /// The two terms of which it is the sum.
    parts: Option<[Term; 2]>,
}

/// The value of a sum, difference or negation that cannot wrap.
fn linear(frame: &Frame, state: &OctagonsState, kind: Kind, value: &Expr) -> Option<Value> {
    let (left, right, subtracts) = match *value {
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), _, left, right) => {
            (left, right, op == BinaryOp::Sub)
        }
        Expr::Unary(UnaryOp::Neg, _, operand) => (Const::zero(kind).into(), operand, true),
        _ => return None,
    };
    let part = |operand: Operand, is_negated| {
        let range = tight_range(frame, state, kind, operand);
        let (lo, hi) = (i128::from(range.lo()), i128::from(range.hi()));
        let term = operand.var().map(|name| Term { name, is_negated });
        if is_negated { (term, -hi, -lo) } else { (term, lo, hi) }
    };
    let ((t, t_lo, t_hi), (u, u_lo, u_hi)) = (part(left, false), part(right, subtracts));
    let parts = t.zip(u).map(<[Term; 2]>::from);
    let (least, most) = parts.map_or((-FAR, FAR), |[t, u]| (-state.most(-t, -u), state.most(t, u)));
    let (lo, hi) = (least.max(t_lo + u_lo), most.min(t_hi + u_hi));
    let offsets = [t.map(|t| (t, u_lo, u_hi)), u.map(|u| (u, t_lo, t_hi))].into_iter().flatten();
    let fits = i128::from(kind.range().lo()) <= lo && hi <= kind.range().hi().into();
    fits.then(|| Value { range: between(lo, hi), offsets: offsets.collect(), parts })
}

fn value_of(frame: &Frame, state: &OctagonsState, kind: Kind, value: &Expr) -> Value {
    let general = evaluate(frame, state, kind, value);
    match linear(frame, state, kind, value) {
        Some(exact) => Value { range: exact.range.intersection(general.range), ..exact },
        None => {
            let offsets =
                general.offsets.iter().map(|&(from, least, most)| (from.into(), least, most));
            Value { range: general.range, offsets: offsets.collect(), parts: None }
        }
    }
}

impl ValueDomain for Octagons {
    type State = OctagonsState;

    fn assign(&self, frame: &Frame, state: &mut OctagonsState, target: Var, value: &Expr) {
        let kind = frame.kind(target);
        if !kind.is_integer() || state.is_bottom() {
            return;
        }
        state.close();
        if assign_by_cases(self, frame, state, target, value) {
            return;
        }
        let Value { range, offsets, parts } = value_of(frame, state, kind, value);
        state.retain_sum(|name| name != target);
        match (offsets.iter().find(|(from, ..)| from.name == target), state.packs.of_mut(target)) {
            (Some(&(from, least, most)), Some(pack)) => pack.shift(from, least, most),
            _ => state.packs.retain(|name| name != target),
        }
        state.ranges.set(target, stored(target, kind, range));
        let [plus, minus] = Term::both(target);
        for &(from, least, most) in offsets.iter().filter(|(from, ..)| from.name != target) {
            state.add(plus, -from, most, IfFull::Evict);
            state.add(minus, from, -least, IfFull::Evict);
        }
        if let Some(parts) = parts.filter(|parts| parts.iter().all(|part| part.name != target)) {
            state.sum = Some(Sum { total: target, parts });
        }
    }

    fn assume(&self, frame: &Frame, state: &mut OctagonsState, cond: &Cond) {
        let Cond::Compare(op, Kind::Int | Kind::Long, left, right) = *cond else { return };
        state.close();
        Intervals.assume(frame, &mut state.ranges, cond);
        if let (Operand::Var(x), Operand::Var(y)) = (left, right) {
            for (op, x, y) in [(op, x, y), (op.swapped(), y, x)] {
                let bound = match op {
                    Cmp::Lt => -1,
                    Cmp::Le | Cmp::Eq => 0,
                    Cmp::Ne if state.difference(x, y) == 0 => -1,
                    _ => continue,
                };
                state.add(x.into(), -Term::from(y), bound, IfFull::Evict);
            }
        }
        cond.vars().for_each(|name| state.learn_from(name));
    }

    fn satisfies(&self, frame: &Frame, state: &OctagonsState, cond: &Cond) -> Answer {
        compare(frame, state, cond)
    }

    fn retain(&self, state: &mut OctagonsState, keep: &dyn Fn(Var) -> bool) {
        state.ranges.retain(keep);
        state.unrelate(keep);
    }

    fn forget(&self, state: &mut OctagonsState, name: Var) {
        state.ranges.forget(name);
        state.unrelate(|other| other != name);
    }

    fn describe(&self, _: &Frame, state: &OctagonsState, name: Var, facts: &mut Facts) {
        facts.range.meet(&state.range(name));
    }

    fn refine(&self, frame: &Frame, state: &mut OctagonsState, name: Var, facts: &Facts) {
        if state.ranges.refine(name, &stored(name, frame.kind(name), facts.range)) {
            state.learn_from(name);
        }
    }

    fn show(&self, frame: &Frame, state: &OctagonsState, out: &mut Describer) {
        let mut state = state.clone();
        state.close();
        let range = |name: Var| tight_range(frame, &state, frame.kind(name), name.into());
        wording::show(frame, out, range, |t, u| Some(state.most(t, u)));
    }

    fn expand(&self, _: &Frame, state: &mut OctagonsState, target: Var, summary: Var) {
        state.unrelate(|name| name != target);
        state.ranges.set(target, state.ranges.get(summary));
        // What holds of all the values of the summary holds of this one.
        for (own, all) in Term::both(target).into_iter().zip(Term::both(summary)) {
            let known: Vec<_> =
                state.packs.partners(all).filter(|(u, _)| u.name != target).collect();
            known.into_iter().for_each(|(u, bound)| state.add(own, u, bound, IfFull::Evict));
        }
    }
}
