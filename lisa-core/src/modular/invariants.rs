//! What holds of a field whenever it is read: the join of all that is written to it, and its
//! default where that can be seen.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::call_order::CallOrder;
use super::defaults::visible_defaults;
use super::write_sets::WriteSets;
use crate::facts::{Facts, Nullness};
use crate::ir::{Access, Const, Operand, Stmt, Var};
use crate::program::{FieldId, MethodKind, Program};

/// The stores of one node: the field, and whether the store belongs to the field's initialisation.
fn stores<'a>(
    program: &'a Program,
    order: &CallOrder,
    node: usize,
) -> impl Iterator<Item = (FieldId, bool)> + 'a {
    let id = order.nodes[node].method;
    let method = program.method(id);
    program.body(id).into_iter().flat_map(move |body| {
        body.cfg().statements().filter_map(move |statement| {
            let Stmt::Store(access, _) = statement.stmt else { return None };
            let field = access.field()?;
            let initialises = match access {
                Access::Field(object, _) => {
                    method.kind == MethodKind::Constructor
                        && object == Var::new(0)
                        && body.is_fixed_argument(object)
                }
                _ => method.kind == MethodKind::ClassInitialiser,
            };
            Some((field, initialises && program.field(field).owner == method.owner))
        })
    })
}

/// The nodes that write a field that `is_wanted` picks.
fn writers(
    program: &Program,
    order: &CallOrder,
    is_wanted: impl Fn(FieldId) -> bool + Sync,
) -> Vec<usize> {
    let writes = |&node: &usize| {
        let body = program.body(order.nodes[node].method);
        body.is_some_and(|body| body.written_fields().any(&is_wanted))
    };
    (0..order.nodes.len()).into_par_iter().filter(writes).collect()
}

/// The final fields that some body writes outside their initialisation.
pub(super) fn rewritten_finals(program: &Program, order: &CallOrder) -> FxHashSet<FieldId> {
    let is_final = |field| program.field(field).is_final;
    let writers = writers(program, order, is_final);
    let all = writers.into_par_iter().flat_map_iter(|node| stores(program, order, node));
    all.filter(|&(field, initialises)| !initialises && is_final(field))
        .map(|(field, _)| field)
        .collect()
}

/// The closed fields that are static, or those that are not, and the nodes that write them.
pub(super) struct Candidates {
    /// Those of the fields whose default can be read.
    pub(super) defaults: FxHashSet<FieldId>,
    pub(super) fields: FxHashSet<FieldId>,
    pub(super) writers: Vec<usize>,
}

impl Candidates {
    pub(super) fn find(
        program: &Program,
        order: &CallOrder,
        write_sets: &WriteSets,
        statics: bool,
    ) -> Self {
        let closed = program.units().iter().flat_map(|unit| &unit.closed_fields).copied();
        let fields: FxHashSet<FieldId> = closed
            .filter(|&id| program.field(id).is_static == statics && !program.field(id).is_volatile)
            .collect();
        let writers = writers(program, order, |field| fields.contains(&field));
        let units = program.units().par_iter();
        let defaults = units
            .flat_map_iter(|unit| visible_defaults(program, write_sets, unit, statics))
            .collect();
        Candidates { defaults, fields, writers }
    }

    /// The field and the value, if a statement writes one of these fields.
    pub(super) fn written_by(&self, stmt: &Stmt) -> Option<(FieldId, Operand)> {
        let Stmt::Store(access, value) = *stmt else { return None };
        Some((access.field().filter(|field| self.fields.contains(field))?, value))
    }

    /// The fields that are written before they can be read.
    pub(super) fn always_set(&self) -> impl Iterator<Item = FieldId> {
        self.fields.difference(&self.defaults).copied()
    }

    /// The invariants that follow from every value `written` to these fields.
    pub(super) fn invariants(
        &self,
        program: &Program,
        written: impl Iterator<Item = (FieldId, Facts)>,
    ) -> FxHashMap<FieldId, Facts> {
        let mut invariants = FxHashMap::<FieldId, Facts>::default();
        for (field, facts) in written {
            invariants.entry(field).and_modify(|known| known.join(&facts)).or_insert(facts);
        }
        // A field that only ever gets its default is one that a framework fills in.
        invariants
            .retain(|_, facts| facts.nullness != Nullness::Null && facts.range.single() != Some(0));
        for &field in &self.defaults {
            if let Some(known) = invariants.get_mut(&field) {
                known.join(&Facts::constant(program, Const::zero(program.field(field).ty.kind())));
            }
        }
        invariants
    }
}
