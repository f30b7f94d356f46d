//! Model files: versioned TOML, described in `docs/models.md`.

use std::collections::BTreeMap;

use lisa_core::facts::{Facts, Nullness, Range};
use lisa_core::ir::{Cmp, Cond, GuardKind, Operand};
use lisa_core::program::Kind;
use lisa_core::summary::Summary;
use serde::Deserialize;
use toml::Spanned;

use super::expression::Scope;
use super::signature::{Signature, class_name};
use super::{FieldModel, MethodModel, Models, Precondition};

const FORMAT: u32 = 1;

/// The rules that a precondition can fall under.
const RULES: [GuardKind; 5] = [
    GuardKind::NullDereference,
    GuardKind::NegativeArraySize,
    GuardKind::DivisionByZero,
    GuardKind::StringIndex,
    GuardKind::ArrayIndex,
];

#[derive(Deserialize)]
struct Version {
    format: Spanned<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    #[serde(default)]
    class: Vec<ClassEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClassEntry {
    names: Vec<String>,
    #[serde(default)]
    method: Vec<MethodEntry>,
    #[serde(default)]
    field: Vec<FieldEntry>,
    #[serde(default)]
    reflective: Vec<String>,
}

type Text = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MethodEntry {
    signatures: Vec<Text>,
    #[serde(default)]
    requires: BTreeMap<String, Text>,
    #[serde(default)]
    raises: BTreeMap<String, Text>,
    throws: Option<Vec<Text>>,
    #[serde(default)]
    input: bool,
    returns: Option<Text>,
    ensures: Option<Text>,
    when_true: Option<Text>,
    when_false: Option<Text>,
    writes: Option<Vec<Text>>,
    #[serde(default)]
    keeps: Vec<Text>,
    #[serde(default)]
    never_returns: bool,
    #[serde(default, rename = "final")]
    is_final: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FieldEntry {
    signature: Text,
    holds: Text,
    class: Option<Text>,
    setter: Option<String>,
}

/// A fault, and the byte at which it is.
type Fault = (usize, String);

fn read<T>(text: &Text, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T, Fault> {
    parse(text.get_ref()).map_err(|cause| (text.span().start, cause))
}

fn method(entry: &MethodEntry, signature: &Text, class: &str) -> Result<MethodModel, Fault> {
    let signature = read(signature, |text| Signature::method(text, class))?;
    let before = Scope { signature: &signature, result: None };
    let after = Scope { result: Some("result"), ..before };
    let mut requires = Vec::new();
    for (rule, text) in &entry.requires {
        let position = read(text, |_| {
            let known =
                || format!("`{rule}` is not one of {}", RULES.map(GuardKind::name).join(", "));
            RULES.iter().position(|kind| kind.name() == rule).ok_or_else(known)
        })?;
        let comparisons = read(text, |text| before.comparisons(text))?;
        let raises = entry.raises.get(rule).map(|text| read(text, class_name)).transpose()?;
        requires.push((position, Precondition { kind: RULES[position], comparisons, raises }));
    }
    if let Some((rule, text)) = entry.raises.iter().find(|r| !entry.requires.contains_key(r.0)) {
        return Err((text.span().start, format!("there is no `requires.{rule}` to raise this")));
    }
    requires.sort_by_key(|&(position, _)| position);
    let conds = |text: &Option<Text>, scope: Scope| {
        text.as_ref().map_or(Ok(Vec::new()), |text| read(text, |text| scope.conds(text)))
    };
    let positions = |names: &Vec<Text>| -> Result<Vec<usize>, Fault> {
        names.iter().map(|name| read(name, |name| signature.position(name))).collect()
    };
    let mut summary = Summary::default();
    summary.never_returns = entry.never_returns;
    summary.ensures = conds(&entry.ensures, after)?;
    summary.when_true = conds(&entry.when_true, before)?;
    summary.when_false = conds(&entry.when_false, before)?;
    if let Some(text) = entry.when_true.as_ref().or(entry.when_false.as_ref())
        && !signature.descriptor.ends_with(")Z")
    {
        return Err((text.span().start, format!("`{}` does not return a boolean", signature.name)));
    }
    Ok(MethodModel {
        requires: requires.into_iter().map(|(_, precondition)| precondition).collect(),
        throws: (entry.throws.as_ref())
            .map(|names| names.iter().map(|name| read(name, class_name)).collect())
            .transpose()?,
        is_input: entry.input,
        returns: entry
            .returns
            .as_ref()
            .map(|text| read(text, |text| before.value(text)))
            .transpose()?,
        writes: entry.writes.as_ref().map(positions).transpose()?,
        keeps: positions(&entry.keeps)?,
        is_final: entry.is_final,
        summary,
        signature,
    })
}

fn field(entry: &FieldEntry, class: &str) -> Result<FieldModel, Fault> {
    let signature = read(&entry.signature, |text| Signature::field(text, class))?;
    let facts = read(&entry.holds, |text| {
        let mut facts = Facts::unknown();
        for cond in (Scope { signature: &signature, result: Some("value") }).conds(text)? {
            match cond {
                Cond::Compare(Cmp::Ne, Kind::Ref, Operand::Var(_), Operand::NULL) => {
                    facts.nullness = Nullness::NotNull
                }
                Cond::Compare(
                    op,
                    Kind::Int | Kind::Long,
                    Operand::Var(name),
                    Operand::Const(bound),
                ) => {
                    let range = if name.is_length() { &mut facts.length } else { &mut facts.range };
                    *range =
                        range.such_that(op, bound.as_integer().map_or(Range::ALL, Range::exactly));
                }
                _ => return Err(
                    "expected `value != null`, or `value` or `value.length` compared with a number"
                        .into(),
                ),
            }
        }
        Ok(facts)
    })?;
    let class = entry.class.as_ref().map(|text| read(text, class_name)).transpose()?;
    Ok(FieldModel { signature, facts, class, setter: entry.setter.clone() })
}

fn add_all(models: &mut Models, text: &str) -> Result<(), Fault> {
    let fault = |error: toml::de::Error| {
        (error.span().map_or(0, |span| span.start), error.message().to_owned())
    };
    // The version comes first, since a later format may have keys that this one does not.
    let (file, version) = match toml::from_str::<File>(text) {
        Ok(file) if file.format == FORMAT => (Ok(file), None),
        other => (other, Some(toml::from_str::<Version>(text).map_err(fault)?.format)),
    };
    if let Some(version) = version.filter(|version| *version.get_ref() != FORMAT) {
        let cause =
            format!("it has format {}, and this release reads format {FORMAT}", version.get_ref());
        return Err((version.span().start, cause));
    }
    for entry in file.map_err(fault)?.class {
        for class in &entry.names {
            let own = models.classes.entry(class.clone()).or_default();
            own.reflective.extend(entry.reflective.iter().cloned());
            for modelled in &entry.method {
                for signature in &modelled.signatures {
                    let model = method(modelled, signature, class)?;
                    own.methods.insert(
                        (model.signature.name.clone(), model.signature.descriptor.clone()),
                        model,
                    );
                }
            }
            for modelled in &entry.field {
                let model = field(modelled, class)?;
                own.fields.insert(model.signature.name.clone(), model);
            }
        }
    }
    Ok(())
}

/// Adds the models of a file, which replace earlier ones. A fault comes with its line.
pub(super) fn parse(models: &mut Models, text: &str) -> Result<(), (usize, String)> {
    add_all(models, text).map_err(|(byte, cause)| {
        (text.bytes().take(byte).filter(|&byte| byte == b'\n').count() + 1, cause)
    })
}
