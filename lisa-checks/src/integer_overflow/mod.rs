//! `integer-overflow`

mod idioms;
mod operation;

use idioms::Surroundings;
use lisa_core::Answer;
use lisa_core::check::{Explanation, Findings, Point, Rule, SemanticCheck};
use lisa_core::ir::Stmt;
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
        let Some(Stmt::Assign(result, value)) = point.statement() else { return };
        let Some(operation) = Operation::of(value) else { return };
        let (rule, at) = (self.rule(), point.location());
        let provenance = point.program().provenance(point.method());
        if provenance.at(at.offset) == Construct::Call && operation.operator != Operator::Abs {
            return;
        }
        let fits = if point.is_reachable() { operation.fits(point) } else { Answer::Yes };
        match fits {
            Answer::Yes if operation.is_trivial() => return findings.trivial(rule, at),
            Answer::Yes => return findings.safe(rule, at),
            _ => {}
        }
        let around = Surroundings::of(point, operation, *result)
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
