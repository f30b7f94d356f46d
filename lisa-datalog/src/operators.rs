//! Functions, tests and aggregates: their spelling, their types, and their meaning on numbers.

use std::cmp::Ordering;

use crate::Kind::{self, Number, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Negate,
    BitNot,
    Not,
    Or,
    Xor,
    And,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
    Cat,
    Length,
    Substring,
    ToNumber,
    ToString,
    /// `as(x, T)`, which only hides the type of `x`.
    Cast(Kind),
}

/// How tightly a prefix operator binds.
pub(crate) const PREFIX_POWER: u8 = 10;

pub(crate) const PREFIX: &[(&str, Function)] =
    &[("-", Function::Negate), ("bnot", Function::BitNot), ("lnot", Function::Not)];

/// Each with how tightly it binds.
pub(crate) const INFIX: &[(&str, Function, u8)] = &[
    ("lor", Function::Or, 1),
    ("lxor", Function::Xor, 2),
    ("land", Function::And, 3),
    ("bor", Function::BitOr, 4),
    ("bxor", Function::BitXor, 5),
    ("band", Function::BitAnd, 6),
    ("bshl", Function::ShiftLeft, 7),
    ("bshr", Function::ShiftRight, 7),
    ("bshru", Function::ShiftRightUnsigned, 7),
    ("+", Function::Add, 8),
    ("-", Function::Subtract, 8),
    ("*", Function::Multiply, 9),
    ("/", Function::Divide, 9),
    ("%", Function::Remainder, 9),
    ("^", Function::Power, 11),
];

pub(crate) const NAMED: &[(&str, Function)] = &[
    ("min", Function::Min),
    ("max", Function::Max),
    ("cat", Function::Cat),
    ("strlen", Function::Length),
    ("substr", Function::Substring),
    ("to_number", Function::ToNumber),
    ("to_string", Function::ToString),
];

impl Function {
    pub(crate) fn name(self) -> &'static str {
        let infix = INFIX.iter().map(|&(name, function, _)| (name, function));
        let mut all = infix.chain(PREFIX.iter().chain(NAMED).copied());
        all.find(|&(_, function)| function == self).map_or("as", |(name, _)| name)
    }

    /// The kinds of its arguments and of its result, if it is given `count` of which the first is a `first`.
    pub(crate) fn signature(self, first: Kind, count: usize) -> (Vec<Kind>, Kind) {
        match self {
            Function::Negate | Function::BitNot | Function::Not => (vec![Number], Number),
            Function::Min | Function::Max => (vec![first; count.max(2)], first),
            Function::Cat => (vec![Symbol; count.max(1)], Symbol),
            Function::Length | Function::ToNumber => (vec![Symbol], Number),
            Function::Substring => (vec![Symbol, Number, Number], Symbol),
            Function::ToString => (vec![first], Symbol),
            Function::Cast(kind) => (vec![kind], kind),
            _ => (vec![Number; 2], Number),
        }
    }

    /// The result of an operator on numbers, which wrap. One with a single operand ignores `b`.
    pub(crate) fn on_numbers(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Function::Negate => a.wrapping_neg(),
            Function::BitNot => !a,
            Function::Not => (a == 0).into(),
            Function::Or => (a != 0 || b != 0).into(),
            Function::Xor => ((a != 0) != (b != 0)).into(),
            Function::And => (a != 0 && b != 0).into(),
            Function::BitOr => a | b,
            Function::BitXor => a ^ b,
            Function::BitAnd => a & b,
            Function::ShiftLeft => a.wrapping_shl(b as u32),
            Function::ShiftRight => a.wrapping_shr(b as u32),
            Function::ShiftRightUnsigned => (a as u64).wrapping_shr(b as u32) as i64,
            Function::Add => a.wrapping_add(b),
            Function::Subtract => a.wrapping_sub(b),
            Function::Multiply => a.wrapping_mul(b),
            Function::Divide if b != 0 => a.wrapping_div(b),
            Function::Remainder if b != 0 => a.wrapping_rem(b),
            Function::Power => a.wrapping_pow(b.try_into().ok()?),
            _ => return None,
        })
    }
}

/// A test of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Equal,
    Less,
    Greater,
    Contains,
    Matches,
}

/// Each comparison, as a test and the outcome that it asks for.
pub(crate) const COMPARISONS: &[(&str, Test, bool)] = &[
    ("=", Test::Equal, true),
    ("!=", Test::Equal, false),
    ("<", Test::Less, true),
    (">=", Test::Less, false),
    (">", Test::Greater, true),
    ("<=", Test::Greater, false),
];

/// The tests that are written as atoms are.
pub(crate) const TEXT_TESTS: &[(&str, Test)] =
    &[("contains", Test::Contains), ("match", Test::Matches)];

impl Test {
    /// The order that it asks for, if it is a comparison.
    pub(crate) fn order(self) -> Option<Ordering> {
        match self {
            Test::Equal => Some(Ordering::Equal),
            Test::Less => Some(Ordering::Less),
            Test::Greater => Some(Ordering::Greater),
            Test::Contains | Test::Matches => None,
        }
    }
}

/// A pattern of `match`, which must match the whole text.
pub(crate) fn pattern(text: &str) -> Result<regex_lite::Regex, String> {
    // On its own first, since `a)(b` is a pattern once it is in brackets.
    regex_lite::Regex::new(text)
        .and_then(|_| regex_lite::Regex::new(&format!("^(?:{text})$")))
        .map_err(|error| {
            format!("the pattern {} cannot be used: {error}", crate::Value::from(text))
        })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Count,
    Sum,
    Min,
    Max,
}

pub(crate) const FOLDS: [(&str, Fold); 4] =
    [("count", Fold::Count), ("sum", Fold::Sum), ("min", Fold::Min), ("max", Fold::Max)];
