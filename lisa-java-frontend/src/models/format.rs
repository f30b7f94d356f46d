//! Model files: versioned TOML, described in `docs/models.md`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lisa_core::facts::{Facts, Nullness, Range};
use lisa_core::ir::{Cmp, Cond, GuardKind, Operand};
use lisa_core::program::Kind;
use lisa_core::summary::Summary;
use serde::Deserialize;
use toml::Spanned;

use super::body::{ClassBody, Source};
use super::expression::Scope;
use super::signature::{Signature, class_name};
use super::{ClassModel, FieldModel, MethodModel, Models, Precondition};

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
    imports: Vec<Text>,
    #[serde(default)]
    class: Vec<ClassEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClassEntry {
    names: Vec<String>,
    extends: Option<Vec<Text>>,
    #[serde(default)]
    synchronized: bool,
    body: Option<Text>,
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
    text: Option<Text>,
    #[serde(default)]
    if_strings: Vec<Text>,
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

fn method(
    entry: &MethodEntry,
    signature: &Text,
    class: &str,
    rank: usize,
) -> Result<MethodModel, Fault> {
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
    let value = |text: &Option<Text>, kind, what| {
        text.as_ref().map(|text| read(text, |text| before.value(text, kind, what))).transpose()
    };
    if let Some(text) = &entry.text
        && (signature.is_static || signature.result.is_some() && entry.returns.is_none())
    {
        return Err((
            text.span().start,
            "`text` needs a receiver, and `returns` for a result".into(),
        ));
    }
    let is_reference = |name: &&Text| {
        signature.position(name.get_ref()).is_ok_and(|n| signature.arguments[n].1 == Kind::Ref)
    };
    if let Some(name) = entry.if_strings.iter().find(|name| !is_reference(name)) {
        return Err((
            name.span().start,
            format!("`{}` is no parameter that can be a string", name.get_ref()),
        ));
    }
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
        rank,
        returns: value(&entry.returns, signature.result, "the method returns")?,
        text: value(&entry.text, Some(Kind::Ref), "a text has")?,
        if_strings: positions(&entry.if_strings)?,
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

fn read_file(text: &str) -> Result<File, Fault> {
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
    file.map_err(fault)
}

/// A file whose models are being added.
struct Reading<'t> {
    path: Arc<PathBuf>,
    rank: usize,
    text: &'t str,
    imports: Arc<[String]>,
}

fn line_at(text: &str, byte: usize) -> usize {
    text.bytes().take(byte).filter(|&byte| byte == b'\n').count() + 1
}

impl Reading<'_> {
    fn source(&self, body: Text) -> Arc<Source> {
        // TOML drops a line break that follows the three opening quotes.
        let raw = self.text.get(body.span().start + 3..).unwrap_or_default();
        let skips = raw.starts_with(['\n', '\r']) && body.span().len() > 3;
        Arc::new(Source {
            file: self.path.clone(),
            rank: self.rank,
            line: line_at(self.text, body.span().start) + usize::from(skips),
            text: body.into_inner(),
            imports: self.imports.clone(),
            members: OnceLock::new(),
        })
    }

    /// A name in `extends`, which may be the simple name of an import.
    fn supertype(&self, name: &str) -> Result<String, String> {
        let imported = self.imports.iter().find(|own| own.rsplit(['.', '$']).next() == Some(name));
        imported.map_or_else(|| class_name(name), |own| Ok(own.clone()))
    }

    /// Adds all of an entry but its body.
    fn add(&self, own: &mut ClassModel, class: &str, entry: &ClassEntry) -> Result<(), Fault> {
        own.reflective.extend(entry.reflective.iter().cloned());
        own.is_synchronised |= entry.synchronized;
        if let Some(names) = &entry.extends {
            let names = names.iter().map(|name| read(name, |name| self.supertype(name)));
            own.supertypes = Some(names.collect::<Result<_, _>>()?);
        }
        for modelled in &entry.method {
            for signature in &modelled.signatures {
                let model = method(modelled, signature, class, self.rank)?;
                let key = (model.signature.name.clone(), model.signature.descriptor.clone());
                own.methods.insert(key, model);
            }
        }
        for modelled in &entry.field {
            let model = field(modelled, class)?;
            own.fields.insert(model.signature.name.clone(), model);
        }
        Ok(())
    }
}

/// Adds the models of a file, which replace those of a lower rank. A fault comes with its line.
pub(super) fn parse(
    models: &mut Models,
    path: &Path,
    rank: usize,
    text: &str,
) -> Result<(), (usize, String)> {
    let locate = |(byte, cause): Fault| (line_at(text, byte), cause);
    let file = read_file(text).map_err(locate)?;
    let imports = file.imports.iter().map(|name| read(name, class_name));
    let imports = imports.collect::<Result<_, _>>().map_err(locate)?;
    let reading = Reading { path: Arc::new(path.into()), rank, text, imports };
    for mut entry in file.class {
        let source = entry.body.take().map(|body| reading.source(body));
        for name in &entry.names {
            // `Class<type>` says what `T` stands for in the body.
            let generic = name.strip_suffix('>').and_then(|name| name.split_once('<'));
            let class = generic.map_or(&**name, |(class, _)| class);
            let own = models.classes.entry(class.into()).or_default();
            reading.add(own, class, &entry).map_err(locate)?;
            let Some(source) = &source else { continue };
            let body = ClassBody::new(source.clone(), class, generic.map(|(_, ty)| ty.into()));
            // A bundled body has no fault to report and replaces nothing, so it can wait.
            if rank > 0 {
                source.members().as_ref().map_err(Clone::clone)?;
                for new in body.methods() {
                    let key = (new.routine.name.clone(), new.descriptor.to_owned());
                    own.methods.retain(|own, table| *own != key || table.rank == rank);
                }
            }
            own.bodies.push(body);
        }
    }
    Ok(())
}
