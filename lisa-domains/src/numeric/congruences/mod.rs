//! Congruences, after Granger, "Static Analysis of Arithmetical Congruences" (1989).
//!
//! An element says that an integer is `r` more than a multiple of `m`. A result that may wrap keeps
//! only the part of `m` that is a power of two. To tell when it cannot, an element also holds the
//! range that constants, tests and the other domains of a product have given it. Sums and products
//! get no range here: that is the work of [`Intervals`](super::Intervals).

mod class;
mod residues;

pub(super) use class::Congruence;
use class::gcd;
use lisa_core::domain::{Describer, Frame, NonRelational};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Const, Intrinsic, UnaryOp, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
pub use residues::Residues;

use super::{Periodic, intervals};

/// Gives each integer a modulus and its remainder. Within [`Remainders`](super::Remainders), it also
/// learns them from tests.
#[derive(Clone, Copy, Debug, Default)]
pub struct Congruences;

const NEGATIVE: Range = Range::new(i64::MIN, -1);
const NOT_NEGATIVE: Range = Range::new(0, i64::MAX);

fn exactly(value: i64) -> Residues {
    in_range(Range::exactly(value))
}

fn in_range(range: Range) -> Residues {
    Residues::new(Congruence::ALL, range)
}

/// The members of a class among the integers of `kind`. It is top if that says nothing.
fn in_class(class: Congruence, kind: Kind) -> Residues {
    if class == Congruence::ALL { Residues::top() } else { Residues::new(class, kind.range()) }
}

fn size(range: Range) -> i128 {
    i128::from(range.hi()) - i128::from(range.lo()) + 1
}

/// `+`, `-` or `*`, given the class that the result would have if it did not wrap.
fn wrapping(
    kind: Kind,
    [a, b]: [Residues; 2],
    (modulus, residue): (i128, i128),
    op: fn(i128, i128) -> i128,
) -> Residues {
    let ends = |value: Residues| [value.members().lo(), value.members().hi()].map(i128::from);
    let fits = |result: i128| i64::try_from(result).is_ok_and(|n| kind.range().contains(n));
    let is_exact = ends(a).iter().all(|&a| ends(b).iter().all(|&b| fits(op(a, b))));
    let modulus = if is_exact { modulus } else { gcd(modulus, size(kind.range())) };
    in_class(Congruence::new(modulus, residue), kind)
}

fn product(kind: Kind, a: Residues, b: Residues) -> Residues {
    let ((m, r), (n, s)) = (a.class.parts(), b.class.parts());
    wrapping(kind, [a, b], (gcd(gcd(m * n, m * s), n * r), r * s), |a, b| a * b)
}

/// The quotient rounded down, for a positive divisor.
fn floor_quotient(a: Congruence, divisor: i128) -> Congruence {
    match a.parts() {
        (m, r) if m % divisor == 0 => Congruence::new(m / divisor, r.div_euclid(divisor)),
        _ => Congruence::ALL,
    }
}

fn quotient(kind: Kind, a: Residues, divisor: i64) -> Residues {
    if divisor == -1 {
        return product(kind, a, exactly(-1));
    }
    let ((m, r), by) = (a.class.parts(), i128::from(divisor).abs());
    // Rounding a negative number towards zero is rounding down after adding `by - 1`.
    let halves = [(NOT_NEGATIVE, 0), (NEGATIVE, by - 1)].into_iter();
    let classes = halves.filter(|&(half, _)| !a.within(half).is_bottom()).map(|(_, bias)| {
        let (m, r) = floor_quotient(Congruence::new(m, r + bias), by).parts();
        in_class(Congruence::new(m, r * i128::from(divisor.signum())), kind)
    });
    classes.fold(Residues::bottom(), Residues::union)
}

/// A remainder that lies in `range`. It differs from the dividend by a multiple of the divisor.
fn remainder(a: Residues, b: Residues, range: Range) -> Residues {
    let (n, s) = b.class.parts();
    Residues::new(a.class.modulo(gcd(n, s)), range)
}

fn shift(op: BinaryOp, kind: Kind, a: Residues, b: Residues) -> Residues {
    let width = if kind == Kind::Int { 32 } else { 64 };
    let (period, least) = b.class.modulo(width).parts();
    let (factor, (m, r)) = (1 << least, a.class.parts());
    let class = match op {
        BinaryOp::Shl if period == width && least < width - 1 => {
            return product(kind, a, exactly(factor as i64));
        }
        BinaryOp::Shl => {
            let zeros = gcd(gcd(m, r), 1 << (width - least)) * factor;
            Congruence::new(zeros, 0)
        }
        _ if period != width => Congruence::ALL,
        _ if least == 0 => return a,
        // As an unsigned number, a negative one is greater by the size of its kind.
        BinaryOp::Ushr if a.range.lo() < 0 => floor_quotient(a.class.modulo(1 << width), factor),
        _ => floor_quotient(a.class, factor),
    };
    in_class(class, kind)
}

fn bitwise(op: BinaryOp, a: Congruence, b: Congruence) -> Congruence {
    let ((left_mask, left), (right_mask, right)) = (a.bits(), b.bits());
    let both = left_mask & right_mask;
    match op {
        BinaryOp::And => {
            Congruence::of_bits(both | (left_mask & !left) | (right_mask & !right), left & right)
        }
        BinaryOp::Or => Congruence::of_bits(both | left | right, left | right),
        _ => Congruence::of_bits(both, left ^ right),
    }
}

impl NonRelational for Congruences {
    type Value = Residues;

    fn constant(&self, constant: Const) -> Residues {
        constant.as_integer().map_or_else(Residues::top, exactly)
    }

    fn unary(&self, op: UnaryOp, kind: Kind, operand: &Residues) -> Residues {
        let a = operand.within(kind.range());
        match op {
            _ if !kind.is_integer() => Residues::top(),
            UnaryOp::Neg => self.binary(BinaryOp::Sub, kind, &exactly(0), &a),
            UnaryOp::Convert(to) if to.kind().is_integer() => match a.members().leq(&to.range()) {
                true => a.within(to.range()),
                false => Residues::new(a.class.modulo(size(to.range())), to.range()),
            },
            _ => Residues::top(),
        }
    }

    fn binary(&self, op: BinaryOp, kind: Kind, left: &Residues, right: &Residues) -> Residues {
        if !kind.is_integer() {
            return Residues::top();
        }
        let (a, b) = (left.within(kind.range()), right.within(kind.range()));
        let ((m, r), (n, s)) = (a.class.parts(), b.class.parts());
        let range = || intervals::binary(op, kind, a.members(), b.members());
        match op {
            _ if a.is_bottom() || b.is_bottom() => Residues::bottom(),
            _ if m == 0 && n == 0 => in_range(range()),
            BinaryOp::Add => wrapping(kind, [a, b], (gcd(m, n), r + s), |a, b| a + b),
            BinaryOp::Sub => wrapping(kind, [a, b], (gcd(m, n), r - s), |a, b| a - b),
            BinaryOp::Mul => product(kind, a, b),
            BinaryOp::Div | BinaryOp::Shr | BinaryOp::Ushr if a == exactly(0) => a,
            BinaryOp::Div => match b.class.single() {
                Some(0) => Residues::bottom(),
                Some(divisor) => quotient(kind, a, divisor),
                None => Residues::top(),
            },
            BinaryOp::Rem => remainder(a, b, range()),
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr => shift(op, kind, a, b),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
                in_class(bitwise(op, a.class, b.class), kind)
            }
            BinaryOp::Compare { .. } => match a.class.intersection(b.class) {
                Some(_) => in_range(range()),
                None => Residues::new(Congruence::new(2, 1), range()),
            },
            _ => Residues::top(),
        }
    }

    fn intrinsic(&self, op: Intrinsic, operands: &[Residues]) -> Residues {
        let Some(kind) = intervals::integer_kind(op) else { return Residues::top() };
        let either =
            |op, a, b| self.such_that(op, kind, a, b).union(self.such_that(op, kind, b, a));
        match (op, operands) {
            (Intrinsic::Min(_), [a, b]) => either(Cmp::Le, a, b),
            (Intrinsic::Max(_), [a, b]) => either(Cmp::Ge, a, b),
            (Intrinsic::Abs(_), [a]) => {
                a.within(NOT_NEGATIVE).union(self.unary(UnaryOp::Neg, kind, &a.within(NEGATIVE)))
            }
            (Intrinsic::FloorMod(_), &[a, b]) => {
                remainder(a, b, intervals::intrinsic(op, &[a.members(), b.members()]))
            }
            _ => Residues::top(),
        }
    }

    fn such_that(&self, op: Cmp, kind: Kind, left: &Residues, right: &Residues) -> Residues {
        if !kind.is_integer() {
            return *left;
        }
        let (mut left, right) = (left.within(kind.range()), right.within(kind.range()));
        if op == Cmp::Eq {
            left.meet(&right);
            return left;
        }
        left.within(left.range.such_that(op, right.range))
    }

    fn describe_value(&self, value: &Residues, facts: &mut Facts) {
        facts.range = value.within(facts.range).range;
    }

    fn value_of(&self, kind: Kind, facts: &Facts) -> Residues {
        match facts.range {
            range if !kind.is_integer() || kind.range().leq(&range) => Residues::top(),
            range => in_range(range),
        }
    }

    fn show_value(&self, _: &Frame, name: Var, value: &Residues, out: &mut Describer) {
        let text = match value.class.parts() {
            (0, only) => only.to_string(),
            (1, _) => return,
            (2, 0) => "even".into(),
            (2, _) => "odd".into(),
            (modulus, 0) => format!("a multiple of {modulus}"),
            (modulus, residue) => format!("{residue} more than a multiple of {modulus}"),
        };
        out.value(name, text);
    }
}

impl Periodic for Congruences {
    fn congruent(&self, modulus: i64, residue: i64) -> Residues {
        Residues::new(Congruence::new(modulus.into(), residue.into()), Range::ALL)
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::laws::{check_integer_constants, check_value_domain};

    use super::Congruences;
    use crate::{Bounds, Intervals};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Congruences, 1, 2000);
        crate::check_product(Intervals, Congruences, 2, 600);
        crate::check_product(Congruences, Bounds, 3, 100);
    }

    #[test]
    fn is_exact_on_constants() {
        check_integer_constants(&Congruences, 1, 5000);
    }
}
