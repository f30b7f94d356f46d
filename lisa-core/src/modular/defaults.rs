//! Which fields can be seen with their default value, before their initialiser has written them.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::call_order::calls;
use super::write_sets::WriteSets;
use crate::ir::{Access, Body, Call, Dispatch, Operand, Stmt, Terminator, Var};
use crate::program::{FieldId, MethodId, MethodKind, Program, Unit};

const THIS: Var = Var::new(0);

/// How many methods are searched for early reads of static fields, for one call of an initialiser.
const MAX_SEARCHED: usize = 200;

/// Those of the unit's closed fields, static or not, whose default can be read.
pub(super) fn visible_defaults(
    program: &Program,
    write_sets: &WriteSets,
    unit: &Unit,
    statics: bool,
) -> Vec<FieldId> {
    let closed = unit.closed_fields.iter().copied();
    let fields: Vec<_> =
        closed.filter(|&field| program.field(field).is_static == statics).collect();
    let kind = if statics { MethodKind::ClassInitialiser } else { MethodKind::Constructor };
    let mut initialisers =
        unit.methods.iter().filter(|&&method| program.method(method).kind == kind).peekable();
    if fields.is_empty() || initialisers.peek().is_none() {
        return fields;
    }
    let mut search = Search {
        program,
        write_sets,
        unit,
        statics,
        positions: fields.iter().copied().zip(0..).collect(),
        visible: FixedBitSet::with_capacity(fields.len()),
        reads: FxHashMap::default(),
    };
    for &initialiser in initialisers {
        match program.body(initialiser) {
            Some(body) if statics || body.is_fixed_argument(THIS) => search.initialiser(body),
            _ => return fields,
        }
    }
    let is_visible = |field: &FieldId| {
        program.field(*field).may_stay_default || search.visible.contains(search.positions[field])
    };
    fields.iter().copied().filter(is_visible).collect()
}

struct Search<'a> {
    program: &'a Program,
    write_sets: &'a WriteSets<'a>,
    unit: &'a Unit,
    statics: bool,
    positions: FxHashMap<FieldId, usize>,
    visible: FixedBitSet,
    /// The static fields that a call of each method may read.
    reads: FxHashMap<MethodId, FixedBitSet>,
}

impl Search<'_> {
    fn all(&self) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.positions.len());
        all.insert_range(..);
        all
    }

    /// Follows the fields that may still be unwritten through a body.
    fn initialiser(&mut self, body: &Body) {
        let cfg = body.cfg();
        let mut on_entry = vec![FixedBitSet::new(); cfg.block_bound()];
        on_entry[cfg.entry().index()] = self.all();
        let mut pending = std::collections::BTreeSet::from([cfg.entry()]);
        while let Some(block) = pending.pop_first() {
            let before = on_entry[block.index()].clone();
            let mut unwritten = before.clone();
            cfg[block].statements.iter().for_each(|s| self.statement(&s.stmt, &mut unwritten));
            if matches!(
                cfg[block].end,
                Terminator::Return(_) | Terminator::Throw(Operand::Var(THIS))
            ) {
                self.visible.union_with(&unwritten);
            }
            for edge in cfg.outgoing(block) {
                let flowing = if edge.kind.is_error() { &before } else { &unwritten };
                if !flowing.is_subset(&on_entry[edge.to.index()]) {
                    on_entry[edge.to.index()].union_with(flowing);
                    pending.insert(edge.to);
                }
            }
        }
    }

    fn position(&self, access: Access) -> Option<usize> {
        match access {
            Access::Field(THIS, field) | Access::Static(field) => {
                self.positions.get(&field).copied()
            }
            _ => None,
        }
    }

    fn statement(&mut self, stmt: &Stmt, unwritten: &mut FixedBitSet) {
        if unwritten.is_subset(&self.visible) {
            return;
        }
        if !self.statics && self.write_sets.reveals_this(stmt) {
            // A constructor that hands over to another of its class leaves the fields to that one.
            if !matches!(stmt, Stmt::Call(call) if self.delegates(call)) {
                self.visible.union_with(unwritten);
            }
        }
        match stmt {
            Stmt::Load(_, access) => {
                self.visible.extend(self.position(*access).filter(|&p| unwritten.contains(p)));
            }
            Stmt::Store(access, _) => {
                self.position(*access).into_iter().for_each(|position| unwritten.remove(position));
            }
            Stmt::Call(call) if self.statics => {
                let mut read = self.reads_of(call);
                read.intersect_with(unwritten);
                self.visible.union_with(&read);
            }
            Stmt::Call(call) if self.delegates(call) => unwritten.clear(),
            _ => {}
        }
    }

    fn delegates(&self, call: &Call) -> bool {
        let callee = self.program.method(call.method);
        callee.kind == MethodKind::Constructor
            && callee.owner == self.unit.ty
            && call.arguments.first() == Some(&THIS.into())
    }

    fn reads_of(&mut self, call: &Call) -> FixedBitSet {
        let mut all = if call.targets.is_empty() { self.all() } else { FixedBitSet::new() };
        for &target in &call.targets {
            if !self.reads.contains_key(&target) {
                self.reads.insert(target, self.search_reads(target).unwrap_or_else(|| self.all()));
            }
            all.union_with(&self.reads[&target]);
        }
        all
    }

    /// `None` if the method may run code that cannot be seen.
    fn search_reads(&self, start: MethodId) -> Option<FixedBitSet> {
        let program = self.program;
        let mut read = FixedBitSet::with_capacity(self.positions.len());
        let mut seen = FxHashSet::from_iter([start]);
        let mut pending = vec![start];
        while let Some(method) = pending.pop() {
            if let Some((effects, _)) = program.library().method(method) {
                (!effects.anything).then_some(())?;
                continue;
            }
            for statement in program.body(method)?.cfg().statements() {
                if let Stmt::Load(_, access @ Access::Static(_)) = statement.stmt {
                    read.extend(self.position(access));
                }
            }
            for call in calls(program, method) {
                let is_running = call.dispatch == Dispatch::Once
                    && program.method(call.method).owner == self.unit.ty;
                if call.targets.is_empty() || seen.len() > MAX_SEARCHED {
                    return None;
                }
                pending.extend(call.targets.iter().filter(|&&t| !is_running && seen.insert(t)));
            }
        }
        Some(read)
    }
}
