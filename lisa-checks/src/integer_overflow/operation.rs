//! The operations that can wrap, and whether a state lets them.

use lisa_core::Answer;
use lisa_core::check::Point;
use lisa_core::ir::{BinaryOp, Cmp, Cond, Const, Expr, Intrinsic, Operand, UnaryOp, Var};
use lisa_core::program::Kind;

/// What is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Abs,
}

/// An integer operation whose exact result may not fit. One with a single operand has it twice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub(super) operator: Operator,
    pub(super) kind: Kind,
    pub(super) left: Operand,
    pub(super) right: Operand,
}

/// The least and the greatest of some mathematical integers.
type Span = (i128, i128);

impl Operation {
    pub(super) fn of(value: &Expr) -> Option<Operation> {
        let (operator, kind, left, right) = match *value {
            Expr::Binary(BinaryOp::Add, kind, a, b) => (Operator::Add, kind, a, b),
            Expr::Binary(BinaryOp::Sub, kind, a, b) => (Operator::Sub, kind, a, b),
            Expr::Binary(BinaryOp::Mul, kind, a, b) => (Operator::Mul, kind, a, b),
            Expr::Binary(BinaryOp::Div, kind, a, b) => (Operator::Div, kind, a, b),
            Expr::Unary(UnaryOp::Neg, kind, a) => (Operator::Neg, kind, a, a),
            Expr::Intrinsic(Intrinsic::Abs(kind), ref operands) => {
                (Operator::Abs, kind, *operands.first()?, *operands.first()?)
            }
            _ => return None,
        };
        kind.is_integer().then_some(Operation { operator, kind, left, right })
    }

    fn limits(self) -> Span {
        (self.kind.range().lo().into(), self.kind.range().hi().into())
    }

    fn span(self, point: &Point, operand: Operand) -> Span {
        let range = point.facts(operand).range.intersection(self.kind.range());
        (range.lo().into(), range.hi().into())
    }

    /// `operand op limit`, for a limit that may lie past the end that it bounds.
    fn bound(self, operand: Operand, op: Cmp, limit: i128) -> Cond {
        let (min, max) = self.limits();
        let limit = Const::integer(self.kind, limit.clamp(min, max) as i64);
        Cond::Compare(op, self.kind, operand, limit.into())
    }

    /// Whether its literals alone keep it from wrapping.
    pub(super) fn is_trivial(self) -> bool {
        let (left, right) = (self.left.as_integer(), self.right.as_integer());
        left.and(right).is_some()
            || self.operator == Operator::Div && right.is_some_and(|n| n != -1)
    }

    /// Conditions on one operand under which the result fits, whatever the other is in its range.
    fn room(self, point: &Point, is_left: bool) -> [Cond; 2] {
        let (own, other) = if is_left { (self.left, self.right) } else { (self.right, self.left) };
        let ((min, max), (lo, hi)) = (self.limits(), self.span(point, other));
        let (least, most) = match self.operator {
            Operator::Add => (min - lo, max - hi),
            Operator::Sub if is_left => (min + hi, max + lo),
            Operator::Sub => (hi - max, lo - min),
            // Division rounds towards zero, which is towards the side that fits.
            Operator::Mul => [lo, hi].into_iter().fold((min, max), |(least, most), factor| {
                match factor.signum() {
                    1 => (least.max(min / factor), most.min(max / factor)),
                    -1 => (least.max(max / factor), most.min(min / factor)),
                    _ => (least, most),
                }
            }),
            Operator::Div | Operator::Neg | Operator::Abs => (min + 1, max),
        };
        [self.bound(own, Cmp::Ge, least), self.bound(own, Cmp::Le, most)]
    }

    /// If only one operand varies, conditions that hold just when the result fits.
    pub(super) fn exact_conditions(self, point: &Point) -> Option<[Cond; 2]> {
        match (self.operator, self.left.as_integer(), self.right.as_integer()) {
            (Operator::Neg | Operator::Abs, ..) | (Operator::Div, _, Some(-1)) => {
                Some(self.room(point, true))
            }
            (Operator::Div, ..) | (_, None, None) => None,
            (_, _, right) => Some(self.room(point, right.is_some())),
        }
    }

    /// Whether the exact result fits every time, or never.
    pub(super) fn fits(self, point: &Point) -> Answer {
        let Operation { operator, kind, left, right } = self;
        let holds = |cond: Cond| point.satisfies(&[cond]) == Answer::Yes;
        let ((min, max), (a, b)) =
            (self.limits(), (self.span(point, left), self.span(point, right)));
        let (lo, hi) = match operator {
            Operator::Add => (a.0 + b.0, a.1 + b.1),
            Operator::Sub => (a.0 - b.1, a.1 - b.0),
            Operator::Mul => {
                let corners = [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1];
                corners.into_iter().fold((i128::MAX, i128::MIN), |(l, h), n| (l.min(n), h.max(n)))
            }
            Operator::Div | Operator::Neg | Operator::Abs => {
                let mut wraps = vec![self.bound(left, Cmp::Eq, min)];
                wraps.extend((operator == Operator::Div).then(|| self.bound(right, Cmp::Eq, -1)));
                return !point.satisfies(&wraps);
            }
        };
        if hi < min || lo > max {
            return Answer::No;
        }
        // A domain may prove a bound, from its relations, that the range does not show.
        let rooms = [self.room(point, true), self.room(point, false)];
        let ordered = |op| operator == Operator::Sub && holds(Cond::Compare(op, kind, left, right));
        let fits = match operator {
            _ if min <= lo && hi <= max => true,
            Operator::Mul => rooms.into_iter().any(|room| room.into_iter().all(holds)),
            _ => {
                let [[a_low, a_high], [b_low, b_high]] = rooms;
                let (b_under, b_over) =
                    if operator == Operator::Sub { (b_high, b_low) } else { (b_low, b_high) };
                (min <= lo || holds(a_low) || holds(b_under) || ordered(Cmp::Ge))
                    && (hi <= max || holds(a_high) || holds(b_over) || ordered(Cmp::Le))
            }
        };
        if fits { Answer::Yes } else { Answer::Unknown }
    }

    /// Whether it is best judged once it has run. A domain may know that a sum of two variables did
    /// not wrap, from bounds on three names that no condition can ask about.
    pub(super) fn shows_in(self, result: Var) -> bool {
        let stays = |operand: Operand| operand.var().is_some_and(|var| var != result);
        matches!(self.operator, Operator::Add | Operator::Sub)
            && stays(self.left)
            && stays(self.right)
    }

    /// Whether the result of a sum or difference lies on the side of an operand that the sign of
    /// the other calls for. One that has wrapped lies on the opposite side.
    pub(super) fn is_borne_out_by(self, point: &Point, result: Var) -> bool {
        let (is_sum, zero) = (self.operator == Operator::Add, Const::zero(self.kind).into());
        let holds =
            |op, a, b| point.satisfies(&[Cond::Compare(op, self.kind, a, b)]) == Answer::Yes;
        let moved = |start, by| {
            [Cmp::Ge, Cmp::Le].into_iter().any(|op| {
                holds(op, by, zero)
                    && holds(if is_sum { op } else { op.swapped() }, result.into(), start)
            })
        };
        moved(self.left, self.right) || is_sum && moved(self.right, self.left)
    }

    /// The operation as the source would write it.
    pub(super) fn text(self, point: &Point) -> String {
        let term = |operand| match point.text(operand) {
            text if text.contains(' ') => format!("({text})"),
            text => text,
        };
        let symbol = match self.operator {
            Operator::Neg => return format!("-{}", term(self.left)),
            Operator::Abs => return format!("abs({})", point.text(self.left)),
            // This is how `i--` is compiled.
            Operator::Add if self.right.as_integer() == Some(-1) => {
                return format!("{} - 1", term(self.left));
            }
            Operator::Add => '+',
            Operator::Sub => '-',
            Operator::Mul => '*',
            Operator::Div => '/',
        };
        format!("{} {symbol} {}", term(self.left), term(self.right))
    }
}
