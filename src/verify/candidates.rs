//! Values that a replay should try: the program's constants, and the bounds that the analysis finds.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lisa_core::check::{Findings, Point, Rule, SemanticCheck};
use lisa_core::ir::{Const, Operand, Stmt, Terminator};
use lisa_core::program::{MethodId, Program};

use super::VerifyError;
use crate::Preset;

/// Collects the bounds of what is tested, guarded or passed on.
struct Bounds(Arc<Mutex<HashSet<Const>>>);

impl SemanticCheck for Bounds {
    fn rule(&self) -> Rule {
        Rule::new("candidates", "Values for a replay to try")
    }

    fn visit(&self, point: &Point, _: &mut Findings) {
        if !point.is_reachable() {
            return;
        }
        let mut bounds = Vec::new();
        let add = |operand: Operand| {
            let facts = point.facts(operand);
            let ranges = [facts.range, facts.length].into_iter().filter(|own| own.lo() <= own.hi());
            bounds.extend(ranges.flat_map(|own| [own.lo(), own.hi()]));
        };
        match (point.statement(), point.terminator()) {
            (Some(statement @ (Stmt::Guard(_) | Stmt::Call(_))), _) => {
                statement.for_each_operand(add)
            }
            (_, Some(branch @ Terminator::Branch(_))) => branch.for_each_operand(add),
            _ => return,
        }
        // The ends of a type say nothing of this program, and are tried anyway.
        bounds.retain(|&bound| ![i64::MIN, i64::MAX].contains(&bound));
        if let Ok(mut all) = self.0.lock() {
            all.extend(bounds.into_iter().map(Const::Long));
        }
    }
}

/// The candidates, in no order. The analysis for them takes at most `time`.
pub(super) fn collect(
    program: &Program,
    entries: &[MethodId],
    time: Duration,
) -> Result<HashSet<Const>, VerifyError> {
    let bounds = Arc::new(Mutex::new(HashSet::new()));
    let config = Preset::default().config_from(entries)?;
    config.semantic_check(Bounds(bounds.clone())).timeout(time).run(program)?;
    let mut all = bounds.lock().map(|mut all| std::mem::take(&mut *all)).unwrap_or_default();

    let mut add = |operand| {
        if let Operand::Const(constant) = operand {
            all.insert(constant);
        }
    };
    for body in program.methods_with_code().filter_map(|method| program.body(method)) {
        let cfg = body.cfg();
        cfg.statements().for_each(|statement| statement.stmt.for_each_operand(&mut add));
        cfg.blocks().for_each(|block| cfg[block].end.for_each_operand(&mut add));
    }
    Ok(all)
}
