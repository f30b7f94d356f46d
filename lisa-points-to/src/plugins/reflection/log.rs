//! A log of what reflection did in a real run, as TamiFlex (Bodden and others, 2011) writes it.

use std::path::Path;

use lisa_core::program::{Program, TypeId};

use super::classes::class_named;
use crate::{Invocation, Origin};
use lisa_text::{self as text, FileError};

#[derive(Clone, Debug)]
enum Target {
    Class(String),
    /// A class, the type and name of its member, and for a method the types of its parameters.
    Member(String, String, String, Option<String>),
}

#[derive(Clone, Debug)]
struct Row {
    /// The name of the reflective method. One that ends in `*` starts so.
    api: String,
    target: Target,
    caller: String,
    line: Option<u32>,
}

/// What reflective calls did in a real run. A call that it names counts as resolved.
///
/// ```
/// let mut log = lisa_points_to::ReflectionLog::default();
/// log.add("run.log", "Class.forName;shop.Plugin;shop.Main.main;12;;")?;
/// assert_eq!(log.add("bad.log", "\nClass.forName;shop.Plugin").unwrap_err().line, Some(2));
/// # Ok::<(), lisa_points_to::FileError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReflectionLog {
    rows: Vec<Row>,
}

/// `<a.B: int name(int,a.C)>` or `<a.B: int name>`
fn member(text: &str) -> Option<Target> {
    let (class, rest) = text.strip_prefix('<')?.strip_suffix('>')?.split_once(':')?;
    let (ty, rest) = rest.trim().split_once(' ')?;
    let (name, parameters) = match rest.split_once('(') {
        Some((name, list)) => (name, Some(list.strip_suffix(')')?.replace(' ', ""))),
        None => (rest, None),
    };
    Some(Target::Member(class.trim().into(), ty.into(), name.trim().into(), parameters))
}

fn row(text: &str) -> Result<Option<Row>, String> {
    let values: Vec<_> = text.split(';').map(str::trim).collect();
    if values.iter().all(|value| value.is_empty()) || text.trim_start().starts_with('#') {
        return Ok(None);
    }
    let [kind, target, caller, ref rest @ ..] = values[..] else {
        return Err(
            "a row is `KIND;TARGET;CALLER;LINE`, as in `Class.forName;a.B;a.Main.main;12`".into()
        );
    };
    let line = match rest.first().filter(|line| !line.is_empty()) {
        Some(line) => {
            line.parse::<i64>().map_err(|_| format!("`{line}` is not the number of a line"))?
        }
        None => -1,
    };
    let unknown = || format!("`{kind}` is not a call such as `Class.forName` or `Method.invoke`");
    let (class, api) = kind.split_once('.').ok_or_else(unknown)?;
    let is_lookup = ["Class", "Constructor", "Method", "Field", "Array"].contains(&class)
        && (class == "Array"
            || ["get", "is", "to", "setAccessible"].iter().any(|start| api.starts_with(start)));
    let target = match kind {
        "Class.forName" | "ClassLoader.loadClass" | "Class.newInstance" => {
            Target::Class(target.into())
        }
        "Constructor.newInstance"
        | "Method.invoke"
        | "Field.get*"
        | "Field.set*"
        | "Field.get"
        | "Field.set" => member(target)
            .ok_or_else(|| format!("`{target}` is not a member such as `<a.B: void run(int)>`"))?,
        // The other kinds only look a member up, and its use has a row of its own.
        _ if is_lookup => return Ok(None),
        _ => return Err(unknown()),
    };
    Ok(Some(Row { api: api.into(), target, caller: caller.into(), line: line.try_into().ok() }))
}

impl ReflectionLog {
    /// Adds the rows of a file.
    pub fn read(&mut self, path: impl AsRef<Path>) -> Result<(), FileError> {
        self.add(&path, &text::read(path.as_ref())?)
    }

    /// Adds the rows of a text, which came from `path`.
    pub fn add(&mut self, path: impl AsRef<Path>, text: &str) -> Result<(), FileError> {
        for (text, line) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
            self.rows.extend(
                row(text).map_err(|cause| FileError::new(path.as_ref(), Some(line), cause))?,
            );
        }
        Ok(())
    }

    /// The classes that rows name, as callers or targets, and that the program lacks.
    pub fn missing_classes(&self, program: &Program) -> Vec<&str> {
        let named = self.rows.iter().flat_map(|row| {
            let (Target::Class(target) | Target::Member(target, ..)) = &row.target;
            [row.caller.rsplit_once('.').map_or(&*row.caller, |own| own.0), target]
        });
        let mut missing = Vec::from_iter(std::collections::BTreeSet::from_iter(named));
        missing.retain(|name| class_named(program, name).is_none());
        missing
    }

    fn targets(&self, program: &Program, call: &Invocation) -> impl Iterator<Item = &Target> {
        let site = call.site.filter(|_| !self.rows.is_empty());
        let caller = site.map(|site| program.method(site.method));
        let caller = caller.map(|own| format!("{}.{}", program.type_name(own.owner), own.name));
        let (name, line) = (&program.method(call.target).name, site.and_then(|site| site.at.line));
        let is_here = move |row: &&Row| {
            Some(&row.caller) == caller.as_ref()
                && row.line.zip(line).is_none_or(|(a, b)| a == b)
                && row.api.trim_end_matches('*') == &**name
        };
        self.rows.iter().filter(is_here).map(|row| &row.target)
    }

    pub(crate) fn covers(&self, program: &Program, call: &Invocation) -> bool {
        self.classes(program, call).next().is_some() || !self.members(program, call).is_empty()
    }

    pub(super) fn classes(
        &self,
        program: &Program,
        call: &Invocation,
    ) -> impl Iterator<Item = TypeId> {
        self.targets(program, call).filter_map(|target| match target {
            Target::Class(name) => class_named(program, name),
            Target::Member(..) => None,
        })
    }

    pub(super) fn members(&self, program: &Program, call: &Invocation) -> Vec<Origin> {
        let (mut found, hierarchy) = (Vec::new(), program.hierarchy());
        for target in self.targets(program, call) {
            let Target::Member(class, ty, name, parameters) = target else { continue };
            let Some(class) = class_named(program, class) else { continue };
            let Some(parameters) = parameters else {
                let fields = hierarchy.fields(program, class).into_iter();
                found.extend(
                    fields.filter(|&id| *program.field(id).name == **name).map(Origin::Field),
                );
                continue;
            };
            for (id, method) in
                hierarchy.methods(program, class).into_iter().map(|id| (id, program.method(id)))
            {
                let types: Vec<_> =
                    method.parameters.iter().map(|&ty| program.type_name(ty)).collect();
                let result = method.result.map_or("void".into(), |ty| program.type_name(ty));
                if *method.name == **name && types.join(",") == *parameters && result == *ty {
                    found.push(Origin::Method(id));
                }
            }
        }
        found
    }
}
