//! Points-to sets. Objects that differ only in their heap context have one name.

use lisa_core::ir::Const;
use lisa_core::program::Kind;
use lisa_core::report::{Notice, NoticeKind};
use lisa_points_to::{Object, ObjectSet, Origin, PointerAnalysis, PointsTo, Site, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Source, row};
use crate::{QueryError, names};

pub(super) const RELATIONS: &[&str] =
    &["PointsTo", "StaticPointsTo", "FieldPointsTo", "ElementPointsTo", "ObjectType", "ObjectSite"];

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
        (_, Origin::Literal(text)) => names::literal(program, Const::String(text)),
        _ => found.describe(object),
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
    let each =
        |set: ObjectSet| FxHashSet::from_iter(set.iter().filter_map(|own| objects.get(&own)));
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

    for &method in own_methods.iter().filter(|_| source.wants(&["PointsTo"])) {
        source.time_left()?;
        let method_name = names::method(program, method);
        for (operand, set) in found.operands(method) {
            let variable = &names::operand(program, &method_name, operand);
            each(set).into_iter().for_each(|object| row!(source, "PointsTo", variable, object));
        }
    }
    for (id, _, field) in
        fields.values().flatten().filter(|own| own.1 && source.wants(&["StaticPointsTo"]))
    {
        each(found.field(*id))
            .into_iter()
            .for_each(|object| row!(source, "StaticPointsTo", field, object));
    }
    for (&owner, name) in &objects {
        source.time_left()?;
        let (class, slot) = (found.class(owner), |slot| each(found.slot(&found.only(owner), slot)));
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
            if source.wants(&["ElementPointsTo"]) && program.element_type(class).is_some() {
                slot(Slot::Element)
                    .into_iter()
                    .for_each(|object| row!(source, "ElementPointsTo", name, object));
            }
        }
        if source.wants(&["FieldPointsTo"]) {
            let above = hierarchy.supertypes(program, class).0;
            for (id, _, field) in
                above.iter().filter_map(|ty| fields.get(ty)).flatten().filter(|own| !own.1)
            {
                slot(Slot::Field(*id))
                    .into_iter()
                    .for_each(|object| row!(source, "FieldPointsTo", name, field, object));
            }
        }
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
