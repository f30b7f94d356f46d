//! `integer-overflow`

mod idioms;
mod operation;

use idioms::Surroundings;
use lisa_core::Answer;
use lisa_core::check::{Explanation, Findings, Point, Rule, SemanticCheck};
use lisa_core::ir::{Position, Statement, Stmt, Var};
use lisa_core::program::{Construct, Kind};
use lisa_core::report::Level;
use operation::{Operation, Operator};

/// Integer arithmetic whose exact result does not fit its type.
///
/// A check is a sum, difference, product, quotient, negation or absolute value of `int`s or `long`s.
#[derive(Clone, Copy, Debug, Default)]
pub struct IntegerOverflow;

/// Says what overflows, with the value of each variable that has just one.
fn describe(point: &Point, operation: Operation, level: Level) -> String {
    let overflows = match level {
        Level::Definite => "overflows",
        Level::Likely => "can overflow",
        Level::Possible => "may overflow",
    };
    let ty = if operation.kind == Kind::Long { "long" } else { "int" };
    let mut values: Vec<String> = [operation.left, operation.right]
        .into_iter()
        .filter(|operand| operand.var().is_some() && level > Level::Possible)
        .filter_map(|operand| Some((point.text(operand), point.facts(operand).range.single()?)))
        .map(|(name, value)| format!("`{name}` is {value}"))
        .collect();
    values.dedup();
    let when = if values.is_empty() { "" } else { " when " };
    format!("`{}` {overflows} `{ty}`{when}{}", operation.text(point), values.join(" and "))
}

/// Looks for a number that the code itself wrote, and that makes the operation wrap.
fn evidence(point: &Point, operation: Operation) -> Option<Explanation> {
    let wraps = |failing: &Point| {
        let is_named = [operation.left, operation.right]
            .into_iter()
            .all(|operand| failing.facts(operand).range.single().is_some());
        is_named.then(|| describe(failing, operation, Level::Likely))
    };
    let (origin, message) = point.evidence(&operation.exact_conditions(point)?, wraps)?;
    let mut explanation = Explanation::from(message?);
    explanation.trace.push(origin);
    Some(explanation)
}

impl SemanticCheck for IntegerOverflow {
    fn rule(&self) -> Rule {
        Rule::new("integer-overflow", "`int` or `long` arithmetic wraps round. On request.")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        let Position { block, index } = point.position();
        let Some(body) = point.program().body(point.method()) else { return };
        let block = &body.cfg()[block].statements[..];
        for own in index.saturating_sub(1)..block.len().min(index + 1) {
            if let Stmt::Assign(result, ref value) = block[own].stmt
                && let Some(operation) = Operation::of(value)
                && operation.shows_in(result) == (own < index)
            {
                self.judge(point, (block, own), operation, result, findings);
            }
        }
    }
}

impl IntegerOverflow {
    /// Judges statement `index` of `block`, from the point just before it or, if the operation
    /// [shows in](Operation::shows_in) its result, just after.
    fn judge(
        self,
        point: &Point,
        (block, index): (&[Statement], usize),
        operation: Operation,
        result: Var,
        findings: &mut Findings,
    ) {
        let (rule, at) = (self.rule(), block[index].at);
        let provenance = point.program().provenance(point.method());
        if provenance.at(at.offset) == Construct::Call && operation.operator != Operator::Abs {
            return;
        }
        if !point.is_reachable() {
            return findings.safe(rule, at);
        }
        let fits = operation.fits(point);
        if operation.shows_in(result)
            && fits != Answer::Yes
            && operation.is_borne_out_by(point, result)
        {
            return findings.safe(rule, at);
        }
        match fits {
            Answer::Yes if operation.is_trivial() => return findings.trivial(rule, at),
            Answer::Yes => return findings.safe(rule, at),
            _ => {}
        }
        let around = Some(Surroundings::of(point, (block, index), operation, result))
            .filter(|around| !provenance.is_generated && !around.is_deliberate());
        let found = around.and_then(|around| {
            if fits == Answer::No {
                return Some((Level::Definite, describe(point, operation, Level::Definite).into()));
            }
            let slip = around
                .slip()
                .map(|slip| format!("{} {slip}", describe(point, operation, Level::Likely)).into());
            Some((Level::Likely, slip.or_else(|| evidence(point, operation))?))
        });
        match found {
            Some((level, explanation)) => findings.warn(rule, at, level, || explanation),
            None => findings
                .warn(rule, at, Level::Possible, || describe(point, operation, Level::Possible)),
        }
    }
}
