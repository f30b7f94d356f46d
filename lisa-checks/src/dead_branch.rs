//! `dead-branch`

use lisa_core::Answer;
use lisa_core::check::{Findings, Point, Rule, SemanticCheck, Subject};
use lisa_core::facts::Range;
use lisa_core::ir::{Cmp, Cond, Expr, Operand, Stmt, Terminator};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Construct, Kind};

/// A condition that is always true, or always false, where it is reached.
///
/// A check is a condition or an integer `switch` that the programmer wrote. Unlike the other rules,
/// this one warns of what is proved, so a check counts as safe whenever that is not the case.
#[derive(Clone, Copy, Debug, Default)]
pub struct DeadBranch;

fn condition_message(point: &Point, cond: Cond, is_flag: bool, outcome: bool) -> String {
    let is_boolean = |value: Operand| {
        !value.var().is_some_and(|var| var.is_length())
            && point.facts(value).range.leq(&Range::new(0, 1))
    };
    // The bitwise operators bind less tightly than a comparison.
    let side = |value: Operand| match point.text(value) {
        text if text.contains(['&', '|', '^']) => format!("({text})"),
        text => text,
    };
    let (text, outcome) = match cond {
        Cond::Compare(op @ (Cmp::Eq | Cmp::Ne), Kind::Int, value, zero)
            if is_flag && zero.as_integer() == Some(0) && is_boolean(value) =>
        {
            (point.text(value), outcome == (op == Cmp::Ne))
        }
        Cond::Compare(op, _, left, right) => {
            (format!("{} {} {}", side(left), op.symbol(), side(right)), outcome)
        }
        Cond::Type(.., false) | Cond::Text(.., false) => (point.cond_text(&!cond), !outcome),
        _ => (point.cond_text(&cond), outcome),
    };
    match text.as_str() {
        "…" | "… == 0" | "… != 0" => "this condition always has the same outcome".into(),
        _ => format!("`{text}` is always {outcome}"),
    }
}

/// The number of the case after that for `number`, in the switch at this point.
fn next_case(point: &Point, number: i64) -> Option<i64> {
    let cfg = point.program().body(point.method())?.cfg();
    let tests = cfg.blocks().map(|block| &cfg[block]).filter(|b| b.end_at == point.location());
    let numbers = tests.filter_map(|block| match block.end {
        Terminator::Branch(Cond::Compare(_, _, _, case)) => case.as_integer(),
        _ => None,
    });
    numbers.filter(|&other| other > number).min()
}

impl SemanticCheck for DeadBranch {
    fn rule(&self) -> Rule {
        Rule::new("dead-branch", "A condition is always true, or always false. On request.")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        let (cond, is_branch) = match (point.terminator(), point.statement()) {
            (Some(&Terminator::Branch(cond)), _) => (cond, true),
            (_, Some(&Stmt::Assign(_, Expr::Test(cond)))) => (cond, false),
            _ => return,
        };
        let (rule, at) = (self.rule(), point.location());
        let provenance = point.program().provenance(point.method());
        let (original, cond, is_flag, case) = match (provenance.at(at.offset), cond) {
            _ if provenance.is_generated => return,
            (Construct::Plain, _) => (at.offset, cond, false, None),
            (Construct::Condition { original, is_inverted, is_flag }, _) => {
                (original, if is_inverted && is_branch { !cond } else { cond }, is_flag, None)
            }
            (Construct::Switch { original }, Cond::Compare(_, _, key, number)) => {
                (original, cond, false, number.as_integer().map(|number| (key, number)))
            }
            _ => return,
        };
        if !point.is_reachable() {
            return findings.safe(rule, at);
        }
        let subject = Subject::new(rule, original, case.map_or(0, |(_, number)| number));
        let outcome = match point.satisfies(&[cond]) {
            Answer::Unknown => return findings.varies(subject, at),
            answer => answer == Answer::Yes,
        };
        let message = match case {
            None => condition_message(point, cond, is_flag, outcome),
            // That the last case leaves nothing for `default` is how a switch should be.
            Some((key, number)) => {
                match if outcome { next_case(point, number) } else { Some(number) } {
                    Some(dead) => {
                        format!("`{}` is never {dead}, so that case is dead", point.text(key))
                    }
                    None => return findings.varies(subject, at),
                }
            }
        };
        findings.warn_if_always(subject, at, outcome, provenance.ceiling, message);
    }
}
