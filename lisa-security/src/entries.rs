//! Finds the methods that a framework calls. Only names are compared, so its jars may be absent.

use lisa_core::program::{Annotated, Annotation, MethodId, MethodKind, Program, Role, TypeId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::application::Application;
use crate::specification::{Effect, Entry, Matcher, Table};

/// What a browser may make of a string that an entry returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    /// The body of a page.
    Page,
    /// The body of a response that is declared as something else.
    Data,
    /// The name of a view, or a redirect.
    View,
}

/// A method in which the analysis starts.
pub(crate) struct Root {
    pub(crate) method: MethodId,
    /// The class of its receiver.
    pub(crate) class: TypeId,
    /// The positions of the untrusted parameters.
    pub(crate) untrusted: Vec<usize>,
    pub(crate) reply: Option<Reply>,
    /// The position of the specification, if it is a framework's entry.
    pub(crate) item: Option<usize>,
}

impl Root {
    /// A method that is given trusted values.
    pub(crate) fn plain(program: &Program, method: MethodId) -> Root {
        Root {
            method,
            class: program.method(method).owner,
            untrusted: Vec::new(),
            reply: None,
            item: None,
        }
    }
}

/// Annotations, and after them those of their own classes, as frameworks compose them.
pub(crate) fn annotations(program: &Program, of: Annotated) -> Vec<Annotation> {
    let mut all = program.hierarchy().annotations(program, of);
    for position in 0..all.len() {
        let class = Annotated::Class(program.class_type(&all[position].name));
        all.extend(program.hierarchy().annotations(program, class));
    }
    all
}

pub(crate) fn has_any(annotations: &[Annotation], names: &[String]) -> bool {
    annotations.iter().any(|annotation| names.contains(&annotation.name))
}

/// The media types that annotations declare for a response.
fn media_types(annotations: &[Annotation]) -> Vec<&str> {
    let texts = annotations.iter().flat_map(|own| own.texts.iter().map(move |text| (own, text)));
    let types = texts.filter(|(own, text)| text.0 == "produces" || own.simple_name() == "Produces");
    types.map(|(_, text)| &*text.1).collect()
}

fn reply(program: &Program, entry: &Entry, (class, declared): (TypeId, MethodId)) -> Option<Reply> {
    let (response, method) = (entry.response.as_ref()?, program.method(declared));
    let of_method = annotations(program, Annotated::Method(declared));
    let of_classes =
        [class, method.owner].map(|ty| annotations(program, Annotated::Class(ty))).concat();
    let is_body = !response.has_views
        || response.body.contains(&program.type_name(method.result?))
        || has_any(&of_method, &response.body)
        || has_any(&of_classes, &response.body);
    let types = Some(media_types(&of_method)).filter(|own| !own.is_empty());
    let types = types.unwrap_or_else(|| media_types(&of_classes));
    let is_markup =
        |ty: &&str| ["html", "xml", "*"].iter().any(|part| ty.to_lowercase().contains(part));
    Some(match () {
        () if !is_body => Reply::View,
        () if types.is_empty() || types.iter().any(is_markup) => Reply::Page,
        () => Reply::Data,
    })
}

/// The methods of each class of the input that an entry's annotation marks.
fn annotated(
    program: &Program,
    table: &Table,
    given: &[MethodId],
) -> FxHashMap<TypeId, Vec<(MethodId, usize)>> {
    let entries: Vec<_> = table.entries().filter(|(_, entry)| !entry.is_setup).collect();
    let marked = |&method: &MethodId| {
        let is_namesake =
            |&other: &MethodId| program.method(other).name == program.method(method).name;
        if !given.is_empty() && !given.iter().any(is_namesake) {
            return None;
        }
        let own = annotations(program, Annotated::Method(method));
        entries
            .iter()
            .find(|(_, entry)| has_any(&own, &entry.annotations))
            .map(|entry| (method, entry.0))
    };
    let units = program
        .units()
        .par_iter()
        .map(|unit| (unit.ty, Vec::from_iter(unit.methods.iter().filter_map(marked))));
    units.filter(|(_, methods)| !methods.is_empty()).collect()
}

/// The methods with which a framework sets up an object of a class, and the constructors.
pub(crate) fn setup(
    program: &Program,
    application: &Application,
    table: &Table,
    class: TypeId,
) -> Vec<Root> {
    let is_marked = |of, names: fn(&Entry) -> &[String]| {
        let own = annotations(program, of);
        table.entries().find(|(_, entry)| has_any(&own, names(entry))).map(|entry| entry.0)
    };
    let root = |method: MethodId| {
        let declared = program.method(method);
        let is_wanted = match declared.kind {
            MethodKind::Constructor => declared.owner == class,
            _ => is_marked(Annotated::Method(method), |entry| {
                if entry.is_setup { &entry.annotations } else { &[] }
            })
            .is_some(),
        };
        let is_untrusted = |&position: &usize| {
            is_marked(Annotated::Parameter(method, position), |entry| &entry.untrusted_fields)
                .is_some()
        };
        (is_wanted && application.has_code(method)).then(|| Root {
            untrusted: (0..declared.parameters.len()).filter(is_untrusted).collect(),
            class,
            ..Root::plain(program, method)
        })
    };
    let owners = application.own_supertypes(class).into_iter();
    owners.flat_map(|owner| program.hierarchy().methods(program, owner)).filter_map(root).collect()
}

/// The entries, or if the user has given any, those among them.
pub(crate) fn discover(
    program: &Program,
    application: &Application,
    matcher: &mut Matcher,
    given: &[MethodId],
) -> Vec<Root> {
    let (table, hierarchy) = (matcher.table, program.hierarchy());
    let annotated = annotated(program, table, given);
    let is_entry = |item: usize| matches!(table.items[item].effect, Effect::Entry(_));
    let named = table.methods.values().flatten().filter(|named| is_entry(named.item));
    let names: Vec<_> = named.map(|named| &named.pattern).collect();
    let may_be_entry =
        |&method: &MethodId| names.iter().any(|name| name.fits_name(program.method(method)));
    let holders = program.units().par_iter().filter(|unit| unit.methods.iter().any(may_be_entry));
    let holders: FxHashSet<_> = holders.map(|unit| unit.ty).collect();
    let mut roots = Vec::new();
    for class in program.units().iter().map(|unit| unit.ty) {
        if hierarchy.role(program, class) != Role::Concrete {
            continue;
        }
        let mut seen = FxHashSet::default();
        for owner in application.own_supertypes(class) {
            let mut found = annotated.get(&owner).cloned().unwrap_or_default();
            for method in
                holders.get(&owner).into_iter().flat_map(|&owner| hierarchy.methods(program, owner))
            {
                let patterns = matcher.patterns(Some(class), method).into_iter();
                found.extend(
                    patterns.map(|named| (method, named.item)).find(|found| is_entry(found.1)),
                );
            }
            for (declared, item) in found {
                let Effect::Entry(entry) = &table.items[item].effect else { continue };
                let method = match program.method(declared).kind {
                    MethodKind::Instance => application.select(class, declared),
                    _ => Some(declared).filter(|&own| owner == class && application.has_code(own)),
                };
                let Some(method) = method.filter(|&method| seen.insert(method)) else { continue };
                let is_untrusted = |&position: &usize| {
                    let marks = [declared, method]
                        .map(|own| annotations(program, Annotated::Parameter(own, position)));
                    let lineage = matcher.lineage(program.method(declared).parameters[position]);
                    !has_any(&marks.concat(), &entry.trusted)
                        && !lineage.iter().any(|ty| entry.trusted.contains(ty))
                };
                let count = if entry.has_untrusted_parameters {
                    program.method(method).parameters.len()
                } else {
                    0
                };
                let untrusted = (0..count).filter(is_untrusted).collect();
                roots.push(Root {
                    method,
                    class,
                    untrusted,
                    reply: reply(program, entry, (class, declared)),
                    item: Some(item),
                });
            }
        }
    }
    roots.retain(|root| given.is_empty() || given.contains(&root.method));
    roots
}
