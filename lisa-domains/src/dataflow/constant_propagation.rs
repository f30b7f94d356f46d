//! Constant propagation. An element is an integer variable with the number that every path gives it.
//! As in Kildall's analysis, every branch counts as possible, and a test teaches nothing.

use lisa_core::Answer;
use lisa_core::dataflow::Direction;
use lisa_core::domain::{Describer, Frame, NonRelational};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{Cond, Expr, Intrinsic, Operand, Statement, Stmt, Var};
use lisa_core::lattice::Lattice;

use super::{Element, Elements, GenKill, Paths};
use crate::Intervals;

/// Finds the integer variables that hold a constant.
#[derive(Clone, Copy, Debug, Default)]
pub struct ConstantPropagation;

/// A variable and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct KnownConstant {
    /// The variable.
    pub var: Var,
    /// Its value.
    pub value: i64,
}

impl Element for KnownConstant {
    fn vars(&self) -> impl Iterator<Item = Var> {
        [self.var].into_iter()
    }
}

/// The value of an expression whose operands are all constants. Intervals of one number are exact.
fn fold(set: &Elements<ConstantPropagation>, value: &Expr) -> Option<i64> {
    let of = |operand: Operand| {
        let known = operand.var().and_then(|var| set.about(var).next());
        known.map(|known| known.value).or(operand.as_integer()).map(Range::exactly)
    };
    match *value {
        Expr::Use(operand) => of(operand)?,
        Expr::Unary(op, kind, operand) => Intervals.unary(op, kind, &of(operand)?),
        Expr::Binary(op, kind, left, right) => Intervals.binary(op, kind, &of(left)?, &of(right)?),
        Expr::Intrinsic(
            op @ (Intrinsic::Min(_) | Intrinsic::Max(_) | Intrinsic::Abs(_)),
            ref all,
        ) => Intervals.intrinsic(op, &all.iter().map(|&one| of(one)).collect::<Option<Vec<_>>>()?),
        Expr::Test(Cond::Compare(op, _, left, right)) => {
            Range::exactly((of(left)?.compare(op, of(right)?) == Answer::Yes).into())
        }
        _ => return None,
    }
    .single()
}

impl GenKill for ConstantPropagation {
    type Element = KnownConstant;
    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::Must;

    fn generated(&self, _: &Frame, set: &Elements<Self>, next: &Statement) -> Vec<KnownConstant> {
        let Stmt::Assign(var, ref value) = next.stmt else { return Vec::new() };
        fold(set, value).map(|value| KnownConstant { var, value }).into_iter().collect()
    }

    fn describe(&self, set: &Elements<Self>, var: Var, facts: &mut Facts) {
        for known in set.about(var) {
            facts.range.meet(&Range::exactly(known.value));
        }
    }

    fn show(&self, _: &Frame, set: &Elements<Self>, out: &mut Describer) {
        for known in out.names().flat_map(|var| set.about(var)) {
            out.value(known.var, known.value.to_string());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let all =
            [0, 1, 200].map(|n| [-1, 0, 7].map(|value| KnownConstant { var: Var::new(n), value }));
        super::super::elements::check_laws::<ConstantPropagation>(all.as_flattened());
    }
}
