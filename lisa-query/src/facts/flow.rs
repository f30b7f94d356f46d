//! The order in which statements run.

use lisa_core::ir::{BlockId, Expr, Position, Stmt};
use rustc_hash::FxHashSet;

use super::instructions::Code;
use super::{Source, row};

pub(super) const RELATIONS: &[&str] = &["Start", "Next", "Handler"];

/// The points that can come after one, if nothing is thrown.
fn after(code: &Code, point: Position) -> Vec<Position> {
    if code.stmt(point).is_some() {
        return vec![Position::new(point.block, point.index + 1)];
    }
    let edges = code.body.cfg().outgoing(point.block).filter(|edge| !edge.kind.is_error());
    edges.map(|edge| Position::new(edge.to, 0)).collect()
}

/// The instructions that are the first to run from some points on, each with its offset and where it is met.
fn first(code: &Code, mut pending: Vec<Position>) -> Vec<(u32, Position)> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(point) = pending.pop() {
        match code.location(point) {
            Some(at) => found.push((at.offset, point)),
            None if seen.insert(point) => pending.extend(after(code, point)),
            None => {}
        }
    }
    found
}

pub(super) fn fill(source: &Source, code: &Code) {
    if !source.wants(RELATIONS) {
        return;
    }
    let (cfg, start) = (code.body.cfg(), |block: BlockId| vec![Position::new(block, 0)]);
    for (offset, _) in first(code, start(cfg.entry())) {
        row!(source, "Start", &code.name, code.statement(offset));
    }
    for (&offset, instruction) in &code.instructions {
        let statement = &code.statement(offset);
        for &point in &instruction.points {
            // An instruction follows itself only where it starts again. That of a handler starts after the catch.
            let is_catch = matches!(code.stmt(point), Some(Stmt::Assign(_, Expr::Caught(_))));
            let is_next = |&(next, met): &(u32, Position)| {
                next != offset || met == instruction.points[0] && !is_catch
            };
            for (next, _) in first(code, after(code, point)).into_iter().filter(is_next) {
                row!(source, "Next", statement, code.statement(next));
            }
            let may_raise =
                code.stmt(point).map_or(cfg[point.block].end.may_raise(), |own| own.may_raise());
            for (handler, _) in cfg.handlers(point.block).into_iter().filter(|_| may_raise) {
                for (next, _) in first(code, start(handler)) {
                    row!(source, "Handler", statement, code.statement(next));
                }
            }
        }
    }
}
