//! Finds methods and fields by the names that users write.

use lisa_core::program::{FieldId, MethodId, Program};
use lisa_points_to::Entry;

const MAX_SUGGESTIONS: usize = 5;

/// Why a name picks no method.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SelectError(String);

/// Whether a name as the user wrote it means `full`: with or without its package or outer class.
fn names(written: &str, full: &str) -> bool {
    let (written, full) = (written.replace('$', "."), full.replace('$', "."));
    full.strip_suffix(&written).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// The methods that `a.b.C.name` or `a.b.C.name(int, String)` picks.
pub fn methods(program: &Program, pattern: &str) -> Result<Vec<MethodId>, SelectError> {
    let (name, parameters) = match pattern.trim().split_once('(') {
        Some((name, list)) => {
            let types =
                list.trim_end_matches(')').split(',').map(|ty| ty.trim().replace("...", "[]"));
            (name, Some(types.filter(|ty| !ty.is_empty()).collect::<Vec<_>>()))
        }
        None => (pattern.trim(), None),
    };
    let full_name = |id: MethodId| {
        format!("{}.{}", program.type_name(program.method(id).owner), program.method(id).name)
    };
    let takes = |id: MethodId, written: &[String]| {
        let own = &program.method(id).parameters;
        own.len() == written.len()
            && own.iter().zip(written).all(|(&ty, w)| names(w, &program.type_name(ty)))
    };
    let all = || program.units().iter().flat_map(|unit| unit.methods.iter().copied());
    let mut found: Vec<_> = all().filter(|&id| names(name, &full_name(id))).collect();
    if found.iter().any(|&id| full_name(id) == name) {
        found.retain(|&id| full_name(id) == name);
    }
    found.retain(|&id| parameters.as_ref().is_none_or(|written| takes(id, written)));
    if !found.is_empty() {
        return Ok(found);
    }
    let mut near: Vec<_> =
        all().map(|id| (strsim::levenshtein(name, &full_name(id)), id)).collect();
    near.sort_by_key(|&(distance, _)| distance);
    let near = near
        .iter()
        .take(MAX_SUGGESTIONS)
        .map(|&(_, id)| format!("\n  {}", program.qualified_signature(id)));
    Err(SelectError(format!(
        "the input has no method `{pattern}`. The nearest are:{}",
        near.collect::<String>()
    )))
}

/// The field that `a.b.C.name` picks.
pub fn field(program: &Program, pattern: &str) -> Result<FieldId, SelectError> {
    let (pattern, hierarchy) = (pattern.trim(), program.hierarchy());
    let all = program.units().iter().flat_map(|unit| hierarchy.fields(program, unit.ty));
    let name =
        |id| format!("{}.{}", program.type_name(program.field(id).owner), program.field(id).name);
    let mut all: Vec<_> = all.map(|id| (name(id), id)).collect();
    let mut found: Vec<_> = all.iter().filter(|own| names(pattern, &own.0)).collect();
    if found.iter().any(|own| own.0 == pattern) {
        found.retain(|own| own.0 == pattern);
    }
    match found[..] {
        [only] => Ok(only.1),
        [] => {
            all.sort_by_cached_key(|own| strsim::levenshtein(pattern, &own.0));
            let near: String =
                all.iter().take(MAX_SUGGESTIONS).map(|own| format!("\n  {}", own.0)).collect();
            let near = if near.is_empty() { near } else { format!(". The nearest are:{near}") };
            Err(SelectError(format!("the input has no field `{pattern}`{near}")))
        }
        _ => {
            let all: Vec<_> = found.iter().map(|own| &*own.0).collect();
            Err(SelectError(format!("`{pattern}` can mean {}", all.join(" or "))))
        }
    }
}

/// The methods that `a.b.C` or `a.b.C.name` picks as entries. A bare class means its `main`.
pub fn entries(program: &Program, pattern: &str) -> Result<Vec<MethodId>, SelectError> {
    let pattern = pattern.trim();
    let mut classes: Vec<_> =
        program.units().iter().filter(|unit| names(pattern, &program.type_name(unit.ty))).collect();
    if classes.iter().any(|unit| program.type_name(unit.ty) == pattern) {
        classes.retain(|unit| program.type_name(unit.ty) == pattern);
    }
    let found = match classes[..] {
        [] => methods(program, pattern)?,
        [class] => Entry::launched(program, class.ty, &class.methods).ok_or_else(|| {
            SelectError(format!(
                "`{pattern}` declares no `main`; name a method, as in `a.b.C.method`"
            ))
        })?,
        _ => {
            let all: Vec<_> = classes.iter().map(|unit| program.type_name(unit.ty)).collect();
            return Err(SelectError(format!("`{pattern}` can mean {}", all.join(" or "))));
        }
    };
    let found: Vec<_> = found.into_iter().filter(|&id| program.body(id).is_some()).collect();
    if found.is_empty() {
        return Err(SelectError(format!("`{pattern}` has no code to start in")));
    }
    Ok(found)
}
