//! What each method may change, read off its statements and those of its callees.

use std::borrow::Cow;
use std::cell::OnceCell;

use rayon::prelude::*;

use super::call_order::CallOrder;
use crate::execution::is_volatile;
use crate::ir::liveness::returning_blocks;
use crate::ir::{Access, Body, Call, Expr, GuardKind, Operand, Stmt, Terminator, Var};
use crate::program::{Method, MethodId, MethodKind, Program};
use crate::summary::{Arguments, Effects};

const THIS: Var = Var::new(0);

#[derive(Clone, Default, PartialEq, Eq)]
struct Entry {
    effects: Effects,
    /// Whether a constructor lets other code look at its receiver.
    reveals_receiver: bool,
}

/// The effects of every node of a [`CallOrder`].
pub(super) struct WriteSets<'a> {
    program: &'a Program,
    order: &'a CallOrder,
    entries: Vec<Entry>,
}

impl<'a> WriteSets<'a> {
    /// The least solution, which does not depend on the order in which it is reached.
    pub(super) fn of(program: &'a Program, order: &'a CallOrder) -> Self {
        let entries = vec![Entry::default(); order.nodes.len()];
        let mut sets = WriteSets { program, order, entries };
        let mut is_stale = vec![true; order.nodes.len()];
        let mut stale: std::collections::BTreeMap<usize, Vec<usize>> =
            order.levels.iter().cloned().enumerate().collect();
        while let Some((_, nodes)) = stale.pop_first() {
            let found: Vec<_> =
                nodes.par_iter().map(|&n| sets.scan(order.nodes[n].method)).collect();
            nodes.iter().for_each(|&node| is_stale[node] = false);
            for (node, entry) in nodes.into_iter().zip(found) {
                if sets.entries[node] == entry {
                    continue;
                }
                sets.entries[node] = entry;
                for &caller in &order.nodes[node].callers {
                    if !std::mem::replace(&mut is_stale[caller], true) {
                        stale.entry(order.nodes[caller].level).or_default().push(caller);
                    }
                }
            }
        }
        sets
    }

    fn of_method(&self, method: MethodId) -> &Effects {
        match self.program.library().method(method) {
            Some((effects, _)) => effects,
            None => self.order.find(method).map_or(Effects::UNKNOWN, |n| &self.entries[n].effects),
        }
    }

    pub(super) fn of_call(&self, call: &Call) -> Cow<'_, Effects> {
        let mut targets = call.targets.iter().map(|&target| self.of_method(target));
        let mut effects = Cow::Borrowed(targets.next().unwrap_or(Effects::UNKNOWN));
        targets.for_each(|other| effects.to_mut().join(other));
        effects
    }

    /// Whether a statement of a constructor may let other code read the fields of `this`.
    pub(super) fn reveals_this(&self, stmt: &Stmt) -> bool {
        let this = Operand::Var(THIS);
        match stmt {
            Stmt::Load(..) | Stmt::Implies(..) | Stmt::Lock(_) | Stmt::Unlock(_) => false,
            Stmt::Store(_, value) => *value == this,
            // After a cast, a constructor can read the fields of a subclass.
            Stmt::Guard(guard) => guard.kind == GuardKind::ClassCast && stmt.reads(THIS),
            Stmt::Call(call) if call.arguments.first() == Some(&this) => {
                let reveals = |&target: &MethodId| match self.program.library().method(target) {
                    Some((effects, _)) => effects.anything || effects.keeps.contains(0),
                    None => {
                        self.program.method(target).kind != MethodKind::Constructor
                            || self
                                .order
                                .find(target)
                                .is_none_or(|n| self.entries[n].reveals_receiver)
                    }
                };
                call.targets.is_empty()
                    || call.targets.iter().any(reveals)
                    || call.arguments[1..].contains(&this)
            }
            _ => stmt.reads(THIS),
        }
    }

    fn scan(&self, id: MethodId) -> Entry {
        let method = self.program.method(id);
        let Some(body) = self.program.body(id) else {
            return Entry { effects: Effects::UNKNOWN.clone(), reveals_receiver: true };
        };
        let cfg = body.cfg();
        let mut scan =
            Scan { sets: self, method, body, is_new: OnceCell::new(), effects: Effects::default() };
        scan.effects.anything = method.is_synchronised;
        for argument in body.arguments().filter(|&var| !body.is_fixed_argument(var)) {
            scan.effects.keeps.insert(argument.index());
        }
        let returning = returning_blocks(body);
        for block in cfg.blocks() {
            // What happens on the way to a throw matters only to a caller that catches.
            if !returning.contains(block.index()) {
                scan.effects.more_on_error = true;
                continue;
            }
            let mut handlers = cfg.outgoing(block).filter(|edge| edge.kind.is_error());
            let recovers = handlers.any(|edge| returning.contains(edge.to.index()));
            cfg[block].statements.iter().for_each(|s| scan.statement(&s.stmt, recovers));
            if let Terminator::Return(Some(value)) | Terminator::Throw(value) = cfg[block].end {
                scan.keep(value);
            }
        }
        scan.effects.normalise();
        let reveals_receiver = method.kind == MethodKind::Constructor
            && (!body.is_fixed_argument(THIS)
                || cfg.statements().any(|statement| self.reveals_this(&statement.stmt))
                || cfg.blocks().any(|block| cfg[block].end == Terminator::Throw(THIS.into())));
        Entry { effects: scan.effects, reveals_receiver }
    }
}

struct Scan<'a> {
    sets: &'a WriteSets<'a>,
    method: &'a Method,
    body: &'a Body,
    /// Most methods write nothing, and need not know.
    is_new: OnceCell<Vec<bool>>,
    effects: Effects,
}

impl Scan<'_> {
    fn is_new(&self, var: Var) -> bool {
        self.is_new.get_or_init(|| new_objects(self.body))[var.index()]
    }

    fn statement(&mut self, stmt: &Stmt, recovers: bool) {
        match *stmt {
            Stmt::Assign(_, Expr::Use(value)) => self.keep(value),
            Stmt::Lock(_) => self.effects.anything = true,
            Stmt::Load(_, access) => {
                self.effects.anything |= is_volatile(self.sets.program, access)
            }
            Stmt::Store(access, value) => {
                self.effects.anything |= is_volatile(self.sets.program, access);
                self.keep(value);
                self.write(access);
            }
            Stmt::Call(ref call) => self.call(call, recovers),
            _ => {}
        }
    }

    fn call(&mut self, call: &Call, recovers: bool) {
        let effects = self.sets.of_call(call);
        let effects = if recovers && effects.more_on_error { Effects::UNKNOWN } else { &effects };
        self.effects.more_on_error |= effects.more_on_error;
        if effects.writes_widely() && !(self.effects.anything && self.effects.elements) {
            self.effects.add_shared(effects);
        }
        for (position, &argument) in call.arguments.iter().enumerate() {
            if effects.keeps.contains(position) {
                self.keep(argument);
            }
            let Some(object) = argument.var().filter(|var| !var.is_length()) else { continue };
            if effects.elements_of.contains(position) {
                self.write_elements(object);
            }
            if position == 0 {
                effects.receiver_fields.iter().for_each(|&f| self.write(Access::Field(object, f)));
            }
        }
    }

    fn keep(&mut self, value: Operand) {
        if let Some(var) = value.var().filter(|&v| !v.is_length() && self.body.is_fixed_argument(v))
        {
            self.effects.keeps.insert(var.index());
        }
    }

    fn write(&mut self, access: Access) {
        match access {
            Access::Element(array, ..) => self.write_elements(array),
            Access::Field(object, _) if self.is_new(object) => {}
            Access::Field(THIS, field)
                if self.method.kind == MethodKind::Constructor
                    && self.body.is_fixed_argument(THIS) =>
            {
                self.effects.receiver_fields.push(field);
            }
            // No caller can have read these before their initialiser starts.
            Access::Static(field)
                if self.method.kind == MethodKind::ClassInitialiser
                    && self.sets.program.field(field).owner == self.method.owner => {}
            Access::Field(_, field) | Access::Static(field) => self.effects.fields.push(field),
        }
    }

    fn write_elements(&mut self, array: Var) {
        let of: &mut Arguments = &mut self.effects.elements_of;
        if self.body.is_fixed_argument(array) {
            of.insert(array.index());
        } else if !self.is_new(array) {
            self.effects.elements = true;
        }
    }
}

/// For each variable, whether it only ever holds objects that this call of the method has made.
fn new_objects(body: &Body) -> Vec<bool> {
    let mut is_new = vec![true; body.var_count()];
    body.arguments().for_each(|argument| is_new[argument.index()] = false);
    let mut is_made_here = is_new.clone();
    let mut copies = Vec::new();
    for statement in body.cfg().statements() {
        match (&statement.stmt, statement.stmt.target()) {
            (Stmt::New(..) | Stmt::NewArray(..), _) | (_, None) => {}
            (Stmt::Assign(_, Expr::Use(Operand::Var(source))), Some(target)) => {
                is_made_here[target.index()] = false;
                copies.push((target, *source));
            }
            (_, Some(target)) => {
                is_made_here[target.index()] = false;
                is_new[target.index()] = false;
            }
        }
    }
    for (target, source) in copies {
        is_new[target.index()] &= is_made_here[source.index()];
    }
    is_new
}
