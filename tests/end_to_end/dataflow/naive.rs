//! The textbook equations on a graph with a node for each statement, solved round-robin on plain sets.

use std::collections::{BTreeMap, BTreeSet};

use lisa::ir::{
    BinaryOp, BlockId, Body, Cond, Expr, Intrinsic, Location, Operand, Statement, Stmt, Terminator,
    UnaryOp, Var,
};
use lisa::program::{Kind, Primitive};

#[derive(Clone, Copy, PartialEq)]
pub enum Problem {
    Definitions,
    Expressions,
    Liveness,
    Constants,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Defined(Var, Option<Location>),
    /// An expression as text, and the variables in it.
    Computed(String, Vec<Var>),
    Live(Var),
    Equals(Var, i64),
}

type Facts = BTreeSet<Fact>;

struct Node<'a> {
    place: (BlockId, usize),
    statement: Option<&'a Statement>,
    end: &'a Terminator,
    /// Where control goes after it, and where an error goes before it has done anything.
    next: Vec<usize>,
    handlers: Vec<usize>,
}

pub fn computed(value: &Expr) -> Fact {
    let mut vars = Vec::new();
    value.for_each_operand(|operand| vars.extend(operand.var().map(Var::owner)));
    Fact::Computed(format!("{value:?}"), vars)
}

/// The nodes, and the one that runs first.
fn nodes(body: &Body) -> (Vec<Node<'_>>, usize) {
    let (cfg, mut first, mut nodes) = (body.cfg(), BTreeMap::new(), Vec::new());
    cfg.blocks().fold(0, |count, block| {
        first.insert(block, count);
        count + cfg[block].statements.len() + 1
    });
    for block in cfg.blocks() {
        let targets = |errors: bool| -> Vec<usize> {
            cfg.outgoing(block)
                .filter(|e| e.kind.is_error() == errors)
                .map(|e| first[&e.to])
                .collect()
        };
        let handlers = |may_raise: bool| if may_raise { targets(true) } else { Vec::new() };
        let end = &cfg[block].end;
        for (index, statement) in cfg[block].statements.iter().enumerate() {
            let (next, handlers) = (vec![nodes.len() + 1], handlers(statement.stmt.may_raise()));
            nodes.push(Node {
                place: (block, index),
                statement: Some(statement),
                end,
                next,
                handlers,
            });
        }
        nodes.push(Node {
            place: (block, cfg[block].statements.len()),
            statement: None,
            end,
            next: targets(false),
            handlers: handlers(end.may_raise()),
        });
    }
    (nodes, first[&cfg.entry()])
}

/// Java's arithmetic, done in 128 bits and cut down.
fn value(facts: &Facts, expr: &Expr) -> Option<i64> {
    let of = |operand: &Operand| {
        let known = facts.iter().find_map(|fact| match *fact {
            Fact::Equals(var, value) if *operand == var.into() => Some(value),
            _ => None,
        });
        known.or(operand.as_integer()).map(i128::from)
    };
    let (kind, exact) = match expr {
        Expr::Use(a) => (Kind::Long, of(a)?),
        Expr::Test(Cond::Compare(op, _, a, b)) => {
            (Kind::Int, op.holds(of(a)? as i64, of(b)? as i64).into())
        }
        Expr::Unary(UnaryOp::Neg, kind, a) => (*kind, -of(a)?),
        Expr::Unary(UnaryOp::Convert(to), _, a) => match to {
            Primitive::Boolean => (Kind::Int, of(a)? & 1),
            Primitive::Byte => (Kind::Int, (of(a)? as i8).into()),
            Primitive::Short => (Kind::Int, (of(a)? as i16).into()),
            Primitive::Char => (Kind::Int, (of(a)? as u16).into()),
            _ => (to.kind(), of(a)?),
        },
        Expr::Intrinsic(Intrinsic::Min(kind), all) => (*kind, of(&all[0])?.min(of(&all[1])?)),
        Expr::Intrinsic(Intrinsic::Max(kind), all) => (*kind, of(&all[0])?.max(of(&all[1])?)),
        Expr::Intrinsic(Intrinsic::Abs(kind), all) => (*kind, of(&all[0])?.abs()),
        Expr::Binary(op, kind, a, b) => {
            let (a, b, width) = (of(a)?, of(b)?, if *kind == Kind::Int { 32 } else { 64 });
            let exact = match op {
                BinaryOp::Add => a + b,
                BinaryOp::Sub => a - b,
                BinaryOp::Mul => a * b,
                BinaryOp::Div => a.checked_div(b)?,
                BinaryOp::Rem => a.checked_rem(b)?,
                BinaryOp::Shl => a << b.rem_euclid(width),
                BinaryOp::Shr => a >> b.rem_euclid(width),
                BinaryOp::Ushr => a.rem_euclid(1 << width) >> b.rem_euclid(width),
                BinaryOp::And => a & b,
                BinaryOp::Or => a | b,
                BinaryOp::Xor => a ^ b,
                _ => (a - b).signum(),
            };
            (*kind, exact)
        }
        _ => return None,
    };
    kind.is_integer().then_some(if kind == Kind::Int {
        (exact as i32).into()
    } else {
        exact as i64
    })
}

/// Takes facts over a node, in the direction of the problem.
fn transfer(problem: Problem, node: &Node, before: &Facts) -> Facts {
    let mut facts = before.clone();
    if let Some(target) = node.statement.and_then(|statement| statement.stmt.target()) {
        facts.retain(|fact| match fact {
            Fact::Defined(var, _) | Fact::Live(var) | Fact::Equals(var, _) => *var != target,
            Fact::Computed(_, vars) => !vars.contains(&target),
        });
    }
    let read = |operand: Operand| facts.extend(operand.var().map(|var| Fact::Live(var.owner())));
    match (problem, node.statement.map(|statement| (&statement.stmt, statement.at))) {
        (Problem::Liveness, Some((Stmt::Implies(..), _))) => {}
        (Problem::Liveness, Some((stmt, _))) => stmt.for_each_operand(read),
        (Problem::Liveness, None) => node.end.for_each_operand(read),
        (Problem::Definitions, Some((stmt, at))) => {
            facts.extend(stmt.target().map(|var| Fact::Defined(var, Some(at))));
        }
        (Problem::Constants, Some((Stmt::Assign(var, expr), _))) => {
            facts.extend(value(before, expr).map(|value| Fact::Equals(*var, value)));
        }
        (Problem::Expressions, Some((Stmt::Assign(target, expr), _))) => {
            let is_operator = match expr {
                Expr::Binary(op, ..) => !matches!(op, BinaryOp::Compare { .. }),
                _ => matches!(expr, Expr::Unary(UnaryOp::Neg, ..)),
            };
            let holds = |fact: &Fact| matches!(fact, Fact::Computed(_, vars) if !vars.is_empty() && !vars.contains(target));
            facts.extend(Some(computed(expr)).filter(|fact| is_operator && holds(fact)));
        }
        _ => {}
    }
    facts
}

/// For each statement and block's end, the facts just before it. Going forward,
/// there are none where no path leads.
pub fn solve(problem: Problem, body: &Body) -> super::Expected {
    let (nodes, entry) = nodes(body);
    let mut before = vec![(problem == Problem::Liveness).then(Facts::new); nodes.len()];
    let passed = body.arguments().map(|var| Fact::Defined(var, None));
    before[entry] = Some(passed.filter(|_| problem == Problem::Definitions).collect());
    loop {
        let old = before.clone();
        for (at, node) in nodes.iter().enumerate() {
            if problem == Problem::Liveness {
                let union = |all: &[usize]| -> Facts {
                    all.iter().flat_map(|&n| before[n].iter().flatten()).cloned().collect()
                };
                let facts = &transfer(problem, node, &union(&node.next)) | &union(&node.handlers);
                before[at] = Some(facts);
            } else if let Some(facts) = before[at].clone() {
                let after = transfer(problem, node, &facts);
                let onward = node.next.iter().map(|&to| (to, &after));
                for (to, new) in onward.chain(node.handlers.iter().map(|&to| (to, &facts))) {
                    before[to] = Some(match &before[to] {
                        None => new.clone(),
                        Some(known) if problem == Problem::Definitions => known | new,
                        Some(known) => known & new,
                    });
                }
            }
        }
        if before == old {
            return nodes.iter().map(|node| node.place).zip(before).collect();
        }
    }
}
