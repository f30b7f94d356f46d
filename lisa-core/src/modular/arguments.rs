//! Which arguments of [closed methods](crate::program::Unit::closed_methods) are never null.
//!
//! Callers are analysed after their callees, so this is read off the statements beforehand. Null
//! spreads through arguments, closed fields and results, from each value of which nothing is known.
//! What it does not get to is never null.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::call_order::CallOrder;
use crate::facts::Nullness;
use crate::ir::{Body, Call, Cond, Expr, Operand, Raises, Stmt, Terminator, Var};
use crate::program::{FieldId, Kind, MethodId, Program};

/// A value that has come through more variables than this may be null.
const MAX_COPIES: usize = 8;

/// Where a reference comes from, or goes to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Unknown,
    Argument(MethodId, Var),
    Field(FieldId),
    Result(MethodId),
}

/// What a statement gives a variable, unless that is never null.
#[derive(Clone, Copy)]
enum Source {
    Place(Place),
    Copy(Var),
}

/// The arguments that are never null, each with its method.
pub(super) type NotNull = FxHashSet<(MethodId, Var)>;

/// `fields` are the closed ones whose default cannot be read. Anyone may call the `entries`.
pub(super) fn not_null(
    program: &Program,
    order: &CallOrder,
    fields: &FxHashSet<FieldId>,
    entries: &[MethodId],
) -> NotNull {
    // A method that nothing else calls is there for a framework.
    let is_called = |&&method: &&MethodId| {
        let has_other_caller =
            |node: usize| order.nodes[node].callers.iter().any(|&own| own != node);
        order.find(method).is_some_and(has_other_caller)
            && program.library().method(method).is_none()
            && !entries.contains(&method)
    };
    let closed = program.units().iter().flat_map(|unit| &unit.closed_methods);
    let methods: FxHashSet<MethodId> = closed.filter(is_called).copied().collect();
    let known = Known { program, order, fields, methods: &methods };
    let flows: Vec<_> = (0..order.nodes.len()).into_par_iter().map(|n| known.flows(n)).collect();

    let mut onward = FxHashMap::<Place, SmallVec<[Place; 2]>>::default();
    let (mut written, mut pending) = (FxHashSet::default(), Vec::new());
    for &(from, to) in flows.iter().flatten() {
        if let Place::Field(field) = to {
            written.insert(field);
        }
        match from {
            Some(Place::Unknown) => pending.push(to),
            Some(from) => onward.entry(from).or_default().push(to),
            None => {}
        }
    }
    pending.extend(fields.difference(&written).map(|&field| Place::Field(field)));
    let mut nullable = FxHashSet::default();
    while let Some(place) = pending.pop() {
        if nullable.insert(place) {
            pending.extend(onward.get(&place).into_iter().flatten());
        }
    }
    let references = methods.iter().flat_map(|&method| {
        let types = program.method(method).argument_types().enumerate();
        types.filter(|(_, ty)| ty.kind() == Kind::Ref).map(move |(n, _)| (method, Var::new(n)))
    });
    references.filter(|&(method, var)| !nullable.contains(&Place::Argument(method, var))).collect()
}

struct Known<'a> {
    program: &'a Program,
    order: &'a CallOrder,
    fields: &'a FxHashSet<FieldId>,
    methods: &'a FxHashSet<MethodId>,
}

/// The variable that a condition shows not to be null.
fn shown_by(cond: Cond) -> Option<Var> {
    match cond {
        Cond::Type(test, value, outcome) if test.admits_null() != outcome => value.var(),
        _ => cond.vars().next().filter(|&var| cond == Cond::not_null(var)),
    }
}

/// Keeps up the set of variables that have passed a test for null since they were assigned.
fn step(tested: &mut FixedBitSet, stmt: &Stmt) {
    if let Some(target) = stmt.target() {
        tested.remove(target.index());
    } else if let Stmt::Guard(guard) = stmt
        && guard.raises != Raises::Nothing
    {
        tested.extend(guard.conds.iter().filter_map(|&cond| Some(shown_by(cond)?.index())));
    }
}

/// That set on entry to each block that can be entered.
fn tested_on_entry(body: &Body) -> Vec<Option<FixedBitSet>> {
    let cfg = body.cfg();
    let mut on_entry = vec![None; cfg.block_bound()];
    on_entry[cfg.entry().index()] = Some(FixedBitSet::with_capacity(body.var_count()));
    let mut pending = std::collections::BTreeSet::from([cfg.entry()]);
    while let Some(block) = pending.pop_first() {
        let Some(mut throughout) = on_entry[block.index()].clone() else { continue };
        let mut after = throughout.clone();
        for statement in &cfg[block].statements {
            step(&mut after, &statement.stmt);
            statement.stmt.target().inspect(|target| throughout.remove(target.index()));
        }
        for edge in cfg.outgoing(block) {
            let mut tested = if edge.kind.is_error() { &throughout } else { &after }.clone();
            tested.extend(cfg.condition(edge).and_then(shown_by).map(Var::index));
            match &mut on_entry[edge.to.index()] {
                Some(known) if known.is_subset(&tested) => continue,
                Some(known) => known.intersect_with(&tested),
                slot => *slot = Some(tested),
            }
            pending.insert(edge.to);
        }
    }
    on_entry
}

fn source_of(value: Operand, tested: &FixedBitSet) -> Option<Source> {
    match value {
        Operand::NULL => Some(Source::Place(Place::Unknown)),
        Operand::Var(var) if !tested.contains(var.index()) => Some(Source::Copy(var)),
        _ => None,
    }
}

impl Known<'_> {
    fn results_of(&self, call: &Call, mut add: impl FnMut(Place)) {
        if call.targets.is_empty() {
            add(Place::Unknown);
        }
        for &target in &call.targets {
            match self.program.library().method(target) {
                Some((_, summary)) => {
                    if summary.result.as_ref().is_none_or(|own| own.nullness != Nullness::NotNull) {
                        add(Place::Unknown);
                    }
                }
                None if self.order.find(target).is_some() => add(Place::Result(target)),
                None => add(Place::Unknown),
            }
        }
    }

    fn sources_of(&self, stmt: &Stmt, tested: &FixedBitSet, mut add: impl FnMut(Source)) {
        match stmt {
            Stmt::New(..) | Stmt::NewArray(..) => {}
            Stmt::Assign(_, Expr::AnyObject(_) | Expr::Caught(_)) => {}
            Stmt::Assign(_, Expr::Intrinsic(crate::ir::Intrinsic::Concat, _)) => {}
            Stmt::Assign(_, Expr::Use(value)) => {
                source_of(*value, tested).into_iter().for_each(add)
            }
            Stmt::Load(_, access) => {
                let field = access.field().filter(|field| self.fields.contains(field));
                add(Source::Place(field.map_or(Place::Unknown, Place::Field)));
            }
            Stmt::Call(call) => self.results_of(call, |place| add(Source::Place(place))),
            _ => add(Source::Place(Place::Unknown)),
        }
    }

    /// Each flow of a reference in one method. It comes from `None` if it is never null.
    fn flows(&self, node: usize) -> Vec<(Option<Place>, Place)> {
        let (program, id) = (self.program, self.order.nodes[node].method);
        let Some(body) = program.body(id) else {
            return vec![(Some(Place::Unknown), Place::Result(id))];
        };
        let (cfg, method) = (body.cfg(), program.method(id));
        let is_reference = |value: Operand| match value {
            Operand::Var(var) => body.kind(var) == Kind::Ref,
            Operand::Const(constant) => constant.kind() == Kind::Ref,
        };
        let gives_result = method.result.is_some_and(|ty| ty.kind() == Kind::Ref)
            && !self.order.nodes[node].callers.is_empty();
        let stored = |stmt: &Stmt| match *stmt {
            Stmt::Store(access, value) if is_reference(value) => {
                Some((access.field().filter(|field| self.fields.contains(field))?, value))
            }
            _ => None,
        };
        if !gives_result
            && !body.named_methods().any(|callee| self.methods.contains(&callee))
            && !body.written_fields().any(|field| self.fields.contains(&field))
        {
            return Vec::new();
        }

        let mut sources = vec![SmallVec::<[Source; 1]>::new(); body.var_count()];
        for var in body.arguments().skip(method.has_receiver().into()) {
            let is_closed = self.methods.contains(&id);
            let place = if is_closed { Place::Argument(id, var) } else { Place::Unknown };
            sources[var.index()].push(Source::Place(place));
        }
        let (mut uses, mut on_entry) = (Vec::new(), tested_on_entry(body));
        for block in cfg.blocks() {
            let Some(mut tested) = on_entry[block.index()].take() else { continue };
            for stmt in cfg[block].statements.iter().map(|statement| &statement.stmt) {
                if let Some((field, value)) = stored(stmt) {
                    uses.push((source_of(value, &tested), Place::Field(field)));
                }
                if let Stmt::Call(call) = stmt
                    && self.methods.contains(&call.method)
                {
                    let given = call.arguments.iter().enumerate();
                    uses.extend(given.filter(|&(_, &value)| is_reference(value)).map(
                        |(n, &value)| {
                            (source_of(value, &tested), Place::Argument(call.method, Var::new(n)))
                        },
                    ));
                }
                if let Some(target) = stmt.target().filter(|&var| is_reference(var.into())) {
                    self.sources_of(stmt, &tested, |source| sources[target.index()].push(source));
                }
                step(&mut tested, stmt);
            }
            if let Terminator::Return(Some(value)) = cfg[block].end
                && gives_result
            {
                uses.push((source_of(value, &tested), Place::Result(id)));
            }
        }
        let mut flows = Vec::with_capacity(uses.len());
        for (source, to) in uses {
            let places = origins(source, &sources);
            flows.extend(places.is_empty().then_some((None, to)));
            flows.extend(places.into_iter().map(|from| (Some(from), to)));
        }
        flows
    }
}

/// The places that a value may come from, through copies.
fn origins(first: Option<Source>, sources: &[SmallVec<[Source; 1]>]) -> SmallVec<[Place; 2]> {
    let (mut places, mut seen) = (SmallVec::new(), SmallVec::<[Var; MAX_COPIES]>::new());
    let mut pending: SmallVec<[Source; MAX_COPIES]> = first.into_iter().collect();
    while let Some(source) = pending.pop() {
        match source {
            Source::Copy(var) if seen.contains(&var) => {}
            Source::Copy(var) if seen.len().max(sources[var.index()].len()) < MAX_COPIES => {
                seen.push(var);
                pending.extend(sources[var.index()].iter().copied());
            }
            Source::Copy(_) | Source::Place(Place::Unknown) => {
                return SmallVec::from_slice(&[Place::Unknown]);
            }
            Source::Place(place) => places.push(place),
        }
    }
    places
}
