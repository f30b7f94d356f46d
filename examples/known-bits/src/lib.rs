//! The domain that `docs/writing-a-domain.md` builds.

use lisa::domain::NonRelational;
use lisa::facts::{Facts, Range};
use lisa::ir::{BinaryOp, Const};
use lisa::lattice::{Lattice, Thresholds};
use lisa::program::Kind;

/// Which bits of an integer may be one, and which zero. An `int` is extended by its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    ones: i64,
    zeros: i64,
}

impl Lattice for Bits {
    fn top() -> Self {
        Bits { ones: !0, zeros: !0 }
    }

    fn bottom() -> Self {
        Bits { ones: 0, zeros: 0 }
    }

    fn leq(&self, other: &Self) -> bool {
        self.ones & !other.ones == 0 && self.zeros & !other.zeros == 0
    }

    fn join(&mut self, other: &Self) -> bool {
        let grows = !other.leq(self);
        *self = Bits { ones: self.ones | other.ones, zeros: self.zeros | other.zeros };
        grows
    }

    /// Each bit can be lost only once, so joins end by themselves.
    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

/// Follows bits through `&`, `|` and `^`.
pub struct KnownBits;

impl NonRelational for KnownBits {
    type Value = Bits;

    fn constant(&self, constant: Const) -> Bits {
        constant.as_integer().map_or_else(Bits::top, |n| Bits { ones: n, zeros: !n })
    }

    fn binary(&self, op: BinaryOp, _: Kind, a: &Bits, b: &Bits) -> Bits {
        match op {
            BinaryOp::And => Bits { ones: a.ones & b.ones, zeros: a.zeros | b.zeros },
            BinaryOp::Or => Bits { ones: a.ones | b.ones, zeros: a.zeros & b.zeros },
            BinaryOp::Xor => Bits {
                ones: (a.ones & b.zeros) | (a.zeros & b.ones),
                zeros: (a.ones & b.ones) | (a.zeros & b.zeros),
            },
            _ => Bits::top(),
        }
    }

    fn describe_value(&self, bits: &Bits, facts: &mut Facts) {
        if bits.ones >= 0 {
            facts.range.meet(&Range::new(!bits.zeros, bits.ones));
        }
        if bits.zeros != !0 {
            facts.range = facts.range.without(0);
        }
    }
}
