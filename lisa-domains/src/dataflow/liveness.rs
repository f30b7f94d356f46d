//! Live variables. An element is a variable whose present value some path may still read.

use lisa_core::dataflow::Direction;
use lisa_core::domain::{Describer, Frame};
use lisa_core::ir::{Operand, Statement, Stmt, Terminator, Var};

use super::{Elements, GenKill, Paths};

/// Finds the variables that may be read before they are next assigned.
#[derive(Clone, Copy, Debug, Default)]
pub struct Liveness;

/// To read the length of a reference is to read the reference.
fn read(operand: Operand) -> Option<Var> {
    operand.var().map(Var::owner)
}

impl GenKill for Liveness {
    type Element = Var;
    const DIRECTION: Direction = Direction::Backward;
    const PATHS: Paths = Paths::May;

    fn generated(&self, _: &Frame, _: &Elements<Self>, statement: &Statement) -> Vec<Var> {
        let mut vars = Vec::new();
        // That one only restates what earlier code has read.
        if !matches!(statement.stmt, Stmt::Implies(..)) {
            statement.stmt.for_each_operand(|operand| vars.extend(read(operand)));
        }
        vars
    }

    fn generated_by_end(&self, _: &Frame, end: &Terminator) -> Vec<Var> {
        let mut vars = Vec::new();
        end.for_each_operand(|operand| vars.extend(read(operand)));
        vars
    }

    fn show(&self, frame: &Frame, set: &Elements<Self>, out: &mut Describer) {
        for var in out.names().filter(|&var| !var.is_length() && frame.cell(var).is_none()) {
            out.value(var, if set.contains(&var) { "live" } else { "dead" });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        super::super::elements::check_laws::<Liveness>(&[0, 1, 2, 63, 64, 65, 300].map(Var::new));
    }
}
