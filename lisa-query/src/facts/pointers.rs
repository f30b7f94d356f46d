//! Points-to sets. Objects that differ only in their heap context have one name.

use lisa_core::ir::Const;
use lisa_core::program::Kind;
use lisa_core::report::{Notice, NoticeKind};
use lisa_points_to::{Object, Origin, PointerAnalysis, PointsTo, SharedSet, Site, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Source, row};
use crate::{QueryError, names};

pub(super) const RELATIONS: &[&str] = &[
    "VariableSet",
    "FieldSet",
    "ElementSet",
    "SetMember",
    "StaticPointsTo",
    "ObjectType",
    "ObjectSite",
];

fn site(found: &PointsTo, object: Object) -> Option<Site> {
    if let Origin::Site(site) | Origin::Empty(site) = found.origin(object) {
        Some(site)
    } else {
        None
    }
}

fn name(found: &PointsTo, object: Object) -> String {
    let program = found.program();
    match (site(found, object), found.origin(object)) {
        (Some(Site { method, at, .. }), _) => {
            let statement = names::statement(&names::method(program, method), at.offset);
            format!("new {} at {statement}", program.type_name(found.class(object)))
        }
        (_, Origin::Literal(text)) => program.literal(Const::String(text)),
        _ => found.describe(object),
    }
}

/// The sets so far. Each has a number unless it is empty.
struct Sets<'a, 's> {
    source: &'a Source<'s>,
    found: &'a PointsTo<'s>,
    objects: &'a FxHashMap<Object, String>,
    numbers: FxHashMap<SharedSet, Option<i64>>,
}

impl Sets<'_, '_> {
    /// Sets are numbered whichever relations are wanted, so that the numbers are always the same.
    fn number(&mut self, set: SharedSet) -> Option<i64> {
        let next = self.numbers.len() as i64;
        *self.numbers.entry(set).or_insert_with(|| {
            let members = self.found.members(set);
            if self.source.wants(&["SetMember"]) {
                let names = members.iter().filter_map(|own| self.objects.get(&own));
                names.for_each(|object| row!(self.source, "SetMember", next, object));
            }
            (!members.is_empty()).then_some(next)
        })
    }
}

pub(super) fn fill(
    source: &Source,
    analysis: PointerAnalysis,
) -> Result<Option<Notice>, QueryError> {
    let (program, hierarchy) = (source.program, source.program.hierarchy());
    let analysis = source.time_left()?.into_iter().fold(analysis, PointerAnalysis::timeout);
    let found = analysis.run(program).map_err(|_| QueryError::Timeout)?;
    let objects = FxHashMap::from_iter(found.objects().iter().map(|own| (own, name(&found, own))));
    let mut sets = Sets { source, found: &found, objects: &objects, numbers: FxHashMap::default() };
    let own_methods = FxHashSet::from_iter(program.methods_with_code());
    let references = |class| {
        let fields = hierarchy.fields(program, class).into_iter();
        let fields = fields.filter(|&id| program.field(id).ty.kind() == Kind::Ref);
        Vec::from_iter(
            fields.map(|id| (id, program.field(id).is_static, names::field(program, id))),
        )
    };
    let fields =
        FxHashMap::from_iter(program.units().iter().map(|unit| (unit.ty, references(unit.ty))));

    for method in program.methods_with_code() {
        source.time_left()?;
        let (method_name, mut seen) = (names::method(program, method), FxHashSet::default());
        for (operand, set) in found.operand_sets(method).filter(|&own| seen.insert(own)) {
            if let Some(set) = sets.number(set) {
                row!(source, "VariableSet", names::operand(program, &method_name, operand), set);
            }
        }
    }
    for (id, _, field) in
        fields.values().flatten().filter(|own| own.1 && source.wants(&["StaticPointsTo"]))
    {
        let held = found.field(*id);
        held.iter()
            .filter_map(|own| objects.get(&own))
            .for_each(|object| row!(source, "StaticPointsTo", field, object));
    }
    for owner in found.objects().iter() {
        source.time_left()?;
        let (name, class) = (&objects[&owner], found.class(owner));
        let mut slot =
            |slot| Vec::from_iter(found.slot_sets(owner, slot).filter_map(|set| sets.number(set)));
        row!(source, "ObjectType", name, program.type_name(class));
        if let Some(Site { method, at, .. }) =
            site(&found, owner).filter(|own| own_methods.contains(&own.method))
        {
            row!(
                source,
                "ObjectSite",
                name,
                names::statement(&names::method(program, method), at.offset)
            );
            slot(Slot::Element).into_iter().for_each(|set| row!(source, "ElementSet", name, set));
        }
        let above = hierarchy.supertypes(program, class).0;
        for (id, _, field) in
            above.iter().filter_map(|ty| fields.get(ty)).flatten().filter(|own| !own.1)
        {
            slot(Slot::Field(*id))
                .into_iter()
                .for_each(|set| row!(source, "FieldSet", name, field, set));
        }
    }
    if !found.methods().any(|method| own_methods.contains(&method)) {
        return Ok(Some(super::nothing_runs()));
    }
    let first = found.unresolved().into_iter().find(|call| !found.is_platform(call.site.method));
    Ok(first.map(|call| {
        let message = format!(
            "points-to sets may lack what reflection or missing code does, as at {}; `lisa points-to` lists those calls",
            found.describe_site(call.site)
        );
        Notice::new(NoticeKind::Assumption, message)
    }))
}
