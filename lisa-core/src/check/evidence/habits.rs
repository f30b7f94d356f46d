//! What the rest of a class takes the bound of a loop for: a number of elements, or the last index.

use crate::domain::Frame;
use crate::ir::{BinaryOp, BlockId, Body, Cmp, Cond, Expr, Operand, Stmt, Terminator, Var};
use crate::program::{FieldId, Kind, MethodId, Program};

/// A bound, as far as it can be known again elsewhere.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    Length,
    Field(FieldId),
    /// The result of a method that is given only its receiver.
    Asked(MethodId),
    Local(MethodId, Var),
}

/// One method, with the statement that assigns each variable, if only one does.
struct Reading<'a> {
    method: MethodId,
    body: &'a Body,
    definitions: Vec<Option<&'a Stmt>>,
    is_counter: Vec<bool>,
}

impl<'a> Reading<'a> {
    fn of(method: MethodId, body: &'a Body) -> Self {
        let mut is_counter = vec![false; body.var_count()];
        for stmt in body.cfg().statements().map(|statement| &statement.stmt) {
            let Some(target) = stmt.target() else { continue };
            let step = Expr::Binary(BinaryOp::Add, Kind::Int, target.into(), 1.into());
            is_counter[target.index()] |= *stmt == Stmt::Assign(target, step);
        }
        Reading { method, body, definitions: body.definitions(), is_counter }
    }

    fn bound(&self, var: Var) -> Bound {
        match self.definitions[var.index()] {
            _ if var.is_length() => Bound::Length,
            Some(Stmt::Assign(_, Expr::Use(Operand::Var(from)))) if from.is_length() => {
                Bound::Length
            }
            Some(Stmt::Load(_, access)) => {
                access.field().map_or(Bound::Local(self.method, var), Bound::Field)
            }
            Some(Stmt::Call(call)) if call.arguments.len() == 1 && call.receiver.is_some() => {
                Bound::Asked(call.method)
            }
            _ => Bound::Local(self.method, var),
        }
    }

    /// For each use of `bound`, whether it takes it for a number of elements, and the block.
    fn uses(&self, bound: Bound) -> impl Iterator<Item = (bool, BlockId)> {
        let cfg = self.body.cfg();
        let is_bound =
            move |value: Operand| value.var().is_some_and(|own| self.bound(own) == bound);
        let is_counter = |value: Operand| {
            value.var().is_some_and(|own| !own.is_length() && self.is_counter[own.index()])
        };
        cfg.blocks().flat_map(move |block| {
            let tested = match cfg[block].end {
                Terminator::Branch(Cond::Compare(op, Kind::Int, left, right)) => {
                    [(op, left, right), (op.swapped(), right, left)]
                        .into_iter()
                        .find(|&(_, counter, limit)| is_counter(counter) && is_bound(limit))
                }
                _ => None,
            };
            let tested = tested.map(|(op, ..)| !matches!(op, Cmp::Le | Cmp::Gt));
            let made = cfg[block].statements.iter().filter_map(move |own| match &own.stmt {
                Stmt::NewArray(_, _, lengths) => {
                    lengths.iter().copied().any(is_bound).then_some(true)
                }
                Stmt::Assign(_, Expr::Binary(BinaryOp::Add, Kind::Int, value, one))
                    if *one == 1.into() && own.stmt.target().map(Operand::from) != Some(*value) =>
                {
                    (is_bound(*value) && self.sizes_an_array(own.stmt.target()?)).then_some(false)
                }
                _ => None,
            });
            tested.into_iter().chain(made).map(move |is_count| (is_count, block))
        })
    }

    fn sizes_an_array(&self, var: Var) -> bool {
        let mut statements = self.body.cfg().statements();
        statements.any(|own| matches!(own.stmt, Stmt::NewArray(..)) && own.stmt.reads(var))
    }
}

/// Whether a name says that it is a number of elements or the end of a range that leaves it out, or else
/// that it is a position.
fn names_a_count(name: &str) -> Option<bool> {
    let starts_with = |word| {
        name.strip_prefix(word).is_some_and(|rest: &str| rest.starts_with(char::is_uppercase))
    };
    if ["endIndex", "toIndex"].contains(&name) || name.ends_with("Exclusive") {
        return Some(true);
    }
    let is_number_of = ["n", "num", "numberOf"].into_iter().any(starts_with);
    let name = name.to_lowercase();
    let ends = ["size", "count", "length", "len", "dim", "dimension", "rows", "columns"];
    if ["index", "last", "max", "top"].iter().any(|word| name.contains(word)) {
        Some(false)
    } else {
        (is_number_of || ends.iter().any(|word| name.ends_with(word))).then_some(true)
    }
}

fn size(program: &Program, method: MethodId) -> usize {
    program.body(method).map_or(0, Body::var_count)
}

/// Whether the bound of the loop at `head` is a length. Or else whether its name says so, or the class uses
/// it as the size of an array or as the strict bound of another loop, and never as a last index. `spend`
/// says whether there is time for so many more steps.
pub(super) fn is_a_count(
    frame: &Frame,
    head: BlockId,
    var: Var,
    spend: &dyn Fn(usize) -> bool,
) -> bool {
    let (program, own) = (frame.program(), frame.method());
    let bound = Reading::of(own, frame.body()).bound(var);
    let class = || program.hierarchy().methods(program, program.method(own).owner);
    let (name, methods) = match bound {
        Bound::Length => return spend(size(program, own)),
        Bound::Local(..) => (None, vec![own]),
        Bound::Field(field) => (Some(&*program.field(field).name), class()),
        Bound::Asked(method) => (Some(&*program.method(method).name), class()),
    };
    let local = frame.body().source_name(var, frame.body().cfg()[head].end_at.offset);
    let mut is_count = match name.into_iter().chain(local).find_map(names_a_count) {
        Some(false) => return false,
        said => said.is_some(),
    };
    for method in methods {
        let Some(body) = program.body(method) else { continue };
        if !spend(size(program, method)) {
            return false;
        }
        for (says_so, block) in Reading::of(method, body).uses(bound) {
            if !says_so && (method, block) != (own, head) {
                return false;
            }
            is_count |= says_so;
        }
    }
    is_count
}
