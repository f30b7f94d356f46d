//! The relations of a program, and the files that they are read from and written to.

use super::PRELUDE;
use crate::error::{Fault, fault};
use crate::fact_files::Layout;
use crate::program::{Column, Declaration, Schema};
use crate::syntax::{Item, Name, Use};

/// What the items of each source declare.
pub(super) fn schema(sources: &[Vec<Item>]) -> Result<Schema, Fault> {
    let mut schema = Schema::default();
    let (prelude, own) = sources.split_at(PRELUDE + 1);
    for layer in [prelude, own] {
        let items = Vec::from_iter(layer.iter().flatten());
        schema.types.declare(&items)?;
        for item in items {
            if let Item::Relation(name, columns) = item {
                declare(&mut schema, *name, columns)?;
            }
        }
    }
    sources.iter().try_for_each(|items| uses(&mut schema, items))?;
    for relation in schema.relations.iter_mut().filter(|own| own.at.source != PRELUDE) {
        relation.is_predeclared &= relation.is_input();
    }
    Ok(schema)
}

/// Records which relations some items read, write or derive.
pub(super) fn uses(schema: &mut Schema, items: &[Item]) -> Result<(), Fault> {
    for item in items {
        match item {
            Item::Use(how, name, options) => {
                let layout = layout(*how, *name, options)?;
                let is_taken = |own: &Declaration| {
                    own.name != name.text
                        && own.outputs.iter().any(|other| other.file == layout.file)
                };
                if *how == Use::Output && schema.relations.iter().any(is_taken) {
                    return fault(
                        name.at,
                        format!("another relation is written to `{}` already", layout.file),
                    );
                }
                let relation = find(schema, *name)?;
                match how {
                    Use::Input => relation.inputs.push(layout),
                    Use::Output => relation.outputs.push(layout),
                    Use::PrintSize => relation.prints_size = true,
                }
            }
            Item::Clause(heads, _) => {
                for head in heads {
                    find(schema, head.name)?.has_clauses = true;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn find<'s>(schema: &'s mut Schema, name: Name) -> Result<&'s mut Declaration, Fault> {
    let number = schema.find(name.text).or_else(|cause| fault(name.at, cause))?;
    Ok(&mut schema.relations[number])
}

fn declare(schema: &mut Schema, name: Name, columns: &[[Name; 2]]) -> Result<(), Fault> {
    let column = |&[name, type_name]: &[Name; 2]| {
        let ty = schema.types.find(type_name)?;
        let (name, type_name) = (name.text.into(), type_name.text.into());
        Ok(Column { name, type_name, kind: schema.types.kind(ty), ty })
    };
    let mut new = Declaration {
        name: name.text.into(),
        columns: columns.iter().map(column).collect::<Result<_, _>>()?,
        inputs: Vec::new(),
        outputs: Vec::new(),
        prints_size: false,
        is_predeclared: name.at.source == PRELUDE,
        has_clauses: false,
        at: name.at,
    };
    match schema.numbers.get(name.text).map(|&number| &mut schema.relations[number]) {
        Some(old) if old.at.source == PRELUDE && !new.is_predeclared => {
            new.is_predeclared = old.kinds() == new.kinds();
            *old = new;
        }
        Some(_) => return fault(name.at, format!("`{}` is declared already", name.text)),
        None => {
            schema.numbers.insert(name.text.into(), schema.relations.len());
            schema.relations.push(new);
        }
    }
    Ok(())
}

fn layout(how: Use, relation: Name, options: &[(Name, String)]) -> Result<Layout, Fault> {
    let extension = if how == Use::Input { "facts" } else { "csv" };
    let mut layout = Layout::new(format!("{}.{extension}", relation.text));
    let mut delimiter = None;
    for (key, value) in options {
        match (key.text, &**value) {
            ("IO", "file") => {}
            ("IO", "stdout") if how != Use::Input => {}
            ("filename", _) => layout.file = value.clone(),
            ("delimiter", _) => match value.as_bytes() {
                &[byte] if !b"\r\n\\\"".contains(&byte) => delimiter = Some(byte),
                _ => return fault(key.at, "a delimiter is one ASCII character, such as \",\""),
            },
            ("headers", "true" | "false") => layout.has_header = value == "true",
            ("rfc4180", "true" | "false") => layout.is_quoted = value == "true",
            ("IO" | "headers" | "rfc4180", _) => {
                return fault(key.at, format!("`{}={value}` is not supported", key.text));
            }
            (other, _) => return fault(key.at, format!("the option `{other}` is not supported")),
        }
    }
    layout.delimiter = delimiter.unwrap_or(if layout.is_quoted { b',' } else { b'\t' });
    Ok(layout)
}
