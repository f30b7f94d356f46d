//! The values of a private method in which the outside has a say. The others follow from the class's
//! own data, whose rules its author knows and the analysis does not.

use std::cell::Cell;

use fixedbitset::FixedBitSet;

use crate::ir::{Body, Expr, Operand, Stmt, Var};
use crate::program::{MethodId, Program};

/// How many calls up an argument is followed.
const MAX_DEPTH: u32 = 3;
/// How many methods and variables are looked at for one method. Past that, each argument is open.
const MAX_STEPS: usize = 5_000;

/// The variables that depend on an argument that is open, on what a library gives, or on text or an
/// array that the object was made with.
pub(super) fn swayed(program: &Program, method: MethodId, body: &Body) -> FixedBitSet {
    Search { program, steps_left: MAX_STEPS.into() }.swayed(method, body, MAX_DEPTH)
}

struct Search<'a> {
    program: &'a Program,
    steps_left: Cell<usize>,
}

impl Search<'_> {
    fn spend(&self, steps: usize) -> bool {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        self.steps_left.get() > 0
    }

    fn is_from_outside(&self, stmt: &Stmt) -> bool {
        let program = self.program;
        match stmt {
            Stmt::Load(_, access) => {
                access.field().map(|id| program.field(id)).is_some_and(|own| {
                    own.is_content || (own.is_final && !own.is_static && program.has_length(own.ty))
                })
            }
            Stmt::Call(call) => program.body(call.method).is_none(),
            Stmt::Assign(_, value) => matches!(value, Expr::Any(_) | Expr::AnyObject(_)),
            _ => false,
        }
    }

    fn swayed(&self, method: MethodId, body: &Body, depth: u32) -> FixedBitSet {
        let all = || body.arguments().skip(self.program.method(method).has_receiver().into());
        let open = self.chosen_arguments(method, body, depth);
        let is_open = |var: &Var| open.as_ref().is_none_or(|open| open.contains(var.index()));
        let mut pending: Vec<Var> = all().filter(is_open).collect();
        let mut users = vec![Vec::new(); body.var_count()];
        for stmt in body.cfg().statements().map(|statement| &statement.stmt) {
            let Some(target) = stmt.target() else { continue };
            stmt.for_each_operand(|own| _ = own.var().map(|var| users[var.index()].push(target)));
            pending.extend(self.is_from_outside(stmt).then_some(target));
        }
        let mut swayed = FixedBitSet::with_capacity(body.var_count());
        while let Some(var) = pending.pop() {
            if !swayed.put(var.index()) {
                pending.extend(&users[var.index()]);
            }
        }
        swayed
    }

    /// The arguments of a private method for which some call in its class gives a literal, a new object,
    /// or a value that is swayed itself. `None` if its callers are not known.
    fn chosen_arguments(&self, id: MethodId, body: &Body, depth: u32) -> Option<FixedBitSet> {
        let (program, method) = (self.program, self.program.method(id));
        (method.is_private && depth > 0 && self.spend(1)).then_some(())?;
        let (methods, mut chosen) = (program.hierarchy().methods(program, method.owner), None);
        self.spend(methods.len()).then_some(())?;
        for caller in methods.into_iter().filter(|&caller| caller != id) {
            let calls_it = |own: &&Body| own.named_methods().any(|named| named == id);
            let Some(own) = program.body(caller).filter(calls_it) else { continue };
            self.spend(own.var_count()).then_some(())?;
            let (swayed, definitions) = (self.swayed(caller, own, depth - 1), own.definitions());
            let is_made = |var: Var| {
                matches!(definitions[var.index()], Some(Stmt::New(..) | Stmt::NewArray(..)))
            };
            let is_chosen = |value: Operand| {
                value.var().is_none_or(|var| swayed.contains(var.index()) || is_made(var))
            };
            let chosen = chosen.get_or_insert_with(|| FixedBitSet::with_capacity(body.var_count()));
            for statement in own.cfg().statements() {
                if let Stmt::Call(call) = &statement.stmt
                    && call.method == id
                {
                    let given = call.arguments.iter().zip(body.arguments());
                    chosen.extend(given.filter(|own| is_chosen(*own.0)).map(|own| own.1.index()));
                }
            }
        }
        chosen
    }
}
