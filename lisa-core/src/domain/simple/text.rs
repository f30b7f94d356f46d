//! Operations and tests on strings: what they mean for lengths, and the exchange of constraints.

use smallvec::SmallVec;

use super::{SimpleAbstractDomain, State};
use crate::Answer;
use crate::domain::{AbstractDomain, Cell, Constraints, Frame, HeapDomain, ValueDomain};
use crate::facts::{Facts, Nullness, Range};
use crate::ir::{BinaryOp, Cmp, Cond, Expr, Intrinsic, Operand, TextOp, TextTest, TypeTest, Var};
use crate::lattice::Lattice;
use crate::program::Kind;

const MAX: i64 = i32::MAX as i64;

/// How many units a part adds to a concatenation.
fn width(kind: Kind, part: &Facts) -> Range {
    let digits = |value: i64| {
        i64::from(value.unsigned_abs().checked_ilog10().unwrap_or(0) + 1) + i64::from(value < 0)
    };
    match kind {
        Kind::Ref if part.nullness == Nullness::NotNull => part.length,
        Kind::Ref => part.length.union(Range::exactly(4)),
        Kind::Int | Kind::Long if part.range.is_bottom() => Range::EMPTY,
        Kind::Int | Kind::Long => {
            let (lo, hi) = (part.range.lo(), part.range.hi());
            Range::new(digits(0.clamp(lo, hi)), digits(lo).max(digits(hi)))
        }
        Kind::Float | Kind::Double => Range::new(3, 26),
    }
}

/// What holds of a result whatever the characters are.
fn result_facts(frame: &Frame, op: Intrinsic, operands: &[Operand], known: &[Facts]) -> Facts {
    let length = match (op, known) {
        (Intrinsic::Concat, _) => {
            let widths = operands.iter().zip(known).map(|(&o, f)| width(frame.kind_of(o), f));
            widths.fold(Range::exactly(0), |sum, width| match width.is_bottom() {
                true => sum,
                false => Range::new(sum.lo() + width.lo(), sum.hi() + width.hi()),
            })
        }
        (Intrinsic::Text(TextOp::CharAt), _) => return Facts::integer(Range::new(0, 0xFFFF)),
        (Intrinsic::Text(op), _) if op.kind() != Kind::Ref => return Facts::unknown(),
        (Intrinsic::Text(TextOp::FromChar), _) => Range::exactly(1),
        (Intrinsic::Text(TextOp::FromBoolean), _) => Range::new(4, 5),
        (Intrinsic::Text(TextOp::Repeat), [string, times]) => {
            let (each, times) = (string.length, times.range.intersection(Range::LENGTH));
            Range::new(each.lo().saturating_mul(times.lo()), each.hi().saturating_mul(times.hi()))
        }
        _ => Range::LENGTH,
    };
    let string = frame.program().hierarchy().string_type();
    let facts = string.map_or(Facts::reference(Nullness::NotNull), Facts::object);
    Facts { length: length.intersection(Range::LENGTH), ..facts }
}

/// What follows for other domains when a test passes.
fn consequences(frame: &Frame, test: TextTest, [left, right]: [Operand; 2]) -> SmallVec<[Cond; 3]> {
    let mut all = SmallVec::new();
    let order = match test {
        TextTest::Equals => {
            all.push(Cond::not_null(right));
            let string = frame.program().hierarchy().string_type();
            all.extend(string.map(|ty| Cond::Type(TypeTest::InstanceOf(ty), right, true)));
            Cmp::Eq
        }
        TextTest::StartsWith | TextTest::EndsWith | TextTest::Contains => Cmp::Ge,
        TextTest::Matches | TextTest::IsPattern => return all,
    };
    all.extend(left.length().zip(right.length()).map(|(a, b)| Cond::ints(a, order, b)));
    all
}

impl<H: HeapDomain, V: ValueDomain, T: ValueDomain> SimpleAbstractDomain<H, V, T> {
    pub(super) fn assign_text(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        target: Var,
        value: &Expr,
        (op, operands): (Intrinsic, &[Operand]),
    ) {
        let mut known =
            Constraints::new(operands.iter().map(|&o| self.operand_facts(frame, state, o)));
        known.result = result_facts(frame, op, operands, &known.operands);
        // The target may be an operand, so its new length waits under another name.
        let length = frame.name(Cell::NewLength);
        let has_length = match (op, operands) {
            (Intrinsic::Concat, _) => self.add_lengths(frame, state, length, operands, &known),
            (Intrinsic::Text(TextOp::Substring), &[string, begin, end]) => {
                let mut subtract = |from: Operand, less: Operand| {
                    let difference = match less.as_integer() {
                        Some(0) => Expr::Use(from),
                        _ => Expr::Binary(BinaryOp::Sub, Kind::Int, from, less),
                    };
                    self.names.assign(frame, &mut state.names, length, &difference);
                    self.facts(frame, state, length).range.intersection(Range::LENGTH)
                };
                known.rest = match string.length() {
                    Some(whole) if whole == end => Range::exactly(0),
                    Some(whole) => subtract(whole, end),
                    None => Range::LENGTH,
                };
                known.result.length = subtract(end, begin);
                true
            }
            _ => false,
        };
        let mut names = self.overwrite(frame, state, target, None);
        names.domain.assign_text(frame, names.state, target, value, &mut known);
        if has_length {
            names.domain.assign(frame, names.state, target.length(), &Expr::Use(length.into()));
            names.domain.forget(names.state, length);
        } else {
            names.forget_length(target);
        }
        names.refine(target, &known.result);
    }

    /// Gives `sum` the length of a concatenation, if that relates it to the length of a part.
    fn add_lengths(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        sum: Var,
        parts: &[Operand],
        known: &Constraints,
    ) -> bool {
        let (mut lengths, mut fixed, mut is_exact) = (SmallVec::<[Operand; 2]>::new(), 0, true);
        for (&part, facts) in parts.iter().zip(&known.operands) {
            let width = width(frame.kind_of(part), facts);
            match (width.single(), part.length()) {
                (Some(width), _) => fixed += width,
                (_, Some(length)) if facts.nullness == Nullness::NotNull => lengths.push(length),
                _ => is_exact = false,
            }
        }
        let Some((&first, others)) = lengths.split_first().filter(|_| fixed <= MAX) else {
            return false;
        };
        let (names, state) = (&self.names, &mut state.names);
        let add = |left, right| Expr::Binary(BinaryOp::Add, Kind::Int, left, right);
        // A sum that would wrap stands for running out of memory.
        if is_exact {
            names.assume(frame, state, &Cond::ints(first, Cmp::Le, (MAX - fixed) as i32));
            names.assign(frame, state, sum, &add(first, (fixed as i32).into()));
            for &length in others {
                names.assign(frame, state, sum, &add(sum.into(), length));
                names.assume(frame, state, &Cond::ints(sum, Cmp::Ge, 0));
            }
        }
        let order = if fixed > 0 { Cmp::Gt } else { Cmp::Ge };
        for &length in lengths.iter().filter(|_| !is_exact || !others.is_empty()) {
            names.assume(frame, state, &Cond::ints(sum, order, length));
        }
        true
    }

    /// The answer to a test, as far as identities, classes and lengths give it.
    pub(super) fn text_test(
        &self,
        frame: &Frame,
        state: &State<H, V, T>,
        test: TextTest,
        pair: [Operand; 2],
    ) -> Answer {
        let holds = |cond: &Cond| self.satisfies(frame, state, cond);
        let is_empty = |of: Operand| {
            of.length().is_some_and(|length| holds(&Cond::ints(length, Cmp::Eq, 0)) == Answer::Yes)
        };
        let consequences = consequences(frame, test, pair);
        if consequences.iter().any(|cond| holds(cond) == Answer::No) {
            return Answer::No;
        }
        let is_same = || {
            pair[0] == pair[1]
                || holds(&Cond::Compare(Cmp::Eq, Kind::Ref, pair[0], pair[1])) == Answer::Yes
        };
        let passes = match test {
            TextTest::Equals if is_empty(pair[1]) && consequences.len() == 3 => {
                consequences.iter().all(|cond| holds(cond) == Answer::Yes)
            }
            TextTest::Equals => is_same(),
            TextTest::Matches | TextTest::IsPattern => false,
            _ => is_empty(pair[1]) || is_same(),
        };
        if passes { Answer::Yes } else { Answer::Unknown }
    }

    pub(super) fn assume_of_text(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        cond: &Cond,
        depth: u32,
    ) {
        let Cond::Text(test, left, right, outcome) = *cond else { return };
        let is_empty = |literal: Operand| literal.length() == Some(0.into());
        if outcome {
            for consequence in consequences(frame, test, [left, right]) {
                self.assume_at(frame, state, &consequence, depth);
            }
        } else if test == TextTest::Equals
            && is_empty(right)
            && let Some(length) = left.length()
        {
            self.assume_at(frame, state, &Cond::ints(length, Cmp::Gt, 0), depth);
        }
        if state.is_bottom() {
            return;
        }
        self.assume_of_values(frame, state, cond, depth);
        // A string domain may now know more of the length than the numeric one does.
        if let Some(string) = left.var().filter(|_| !state.is_bottom()) {
            let length = Facts::integer(self.facts(frame, state, string).length);
            if !length.range.is_bottom() {
                self.names.refine(frame, &mut state.names, string.length(), &length);
            }
        }
    }
}
