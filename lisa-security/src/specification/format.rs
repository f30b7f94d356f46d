//! Reads a file of specifications.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use lisa_automata::java::Pattern;
use lisa_text::{FileError, printable, suggestion};
use serde::Deserialize;
use toml::Spanned;

use super::pattern::{MethodPattern, class_name, expand};
use super::{
    Effect, Entry, Flow, Item, Named, Nature, Response, Sink, Source, Table, Term, Weakness,
};
use crate::rules::{FLOW_RULES, Flaw, WEAKNESS_RULES};

const FORMAT: i64 = 1;

type Text = Spanned<String>;
type Fault = (Range<usize>, String);

#[derive(Deserialize)]
struct Version {
    format: Option<Spanned<i64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    format: i64,
    r#type: Vec<TypeRow>,
    entry: Vec<Spanned<EntryRow>>,
    source: Vec<Spanned<SourceRow>>,
    sink: Vec<Spanned<SinkRow>>,
    sanitiser: Vec<Spanned<SanitiserRow>>,
    transfer: Vec<Spanned<TransferRow>>,
    weakness: Vec<Spanned<WeaknessRow>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TypeRow {
    names: Vec<Text>,
    #[serde(default)]
    extends: Vec<Text>,
    nature: Option<Nature>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Returns {
    Body,
    View,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct EntryRow {
    methods: Vec<Text>,
    annotations: Vec<Text>,
    setup: bool,
    untrusted_parameters: bool,
    trusted: Vec<Text>,
    untrusted_fields: Vec<Text>,
    returns: Option<Returns>,
    body_annotations: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SourceRow {
    methods: Vec<Text>,
    value: Option<Text>,
    #[serde(default)]
    normalised: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SinkRow {
    rule: Text,
    methods: Vec<Text>,
    value: Option<Text>,
    when: Option<Text>,
    unless: Option<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SanitiserRow {
    rules: Vec<Text>,
    methods: Vec<Text>,
    value: Option<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TransferRow {
    methods: Vec<Text>,
    flows: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WeaknessRow {
    rule: Text,
    methods: Vec<Text>,
    value: Option<Text>,
    pattern: Option<Text>,
}

/// Reads some text, and blames it for a fault.
fn within<T>(text: &Text, read: impl FnOnce(&str) -> Result<T, String>) -> Result<T, Fault> {
    read(text.get_ref()).map_err(|cause| (text.span(), format!("in `{}`: {cause}", text.get_ref())))
}

fn classes(texts: &[Text]) -> Result<Vec<String>, Fault> {
    let each = texts
        .iter()
        .map(|text| within(text, |text| expand(text)?.into_iter().map(class_name).collect()));
    Ok(each.collect::<Result<Vec<Vec<_>>, _>>()?.concat())
}

fn rule<T>(
    name: &Text,
    all: &'static [T],
    name_of: fn(&T) -> &'static str,
    sort: &str,
) -> Result<&'static T, Fault> {
    all.iter().find(|own| name_of(own) == name.get_ref()).ok_or_else(|| {
        let near = suggestion(name.get_ref(), all.iter().map(name_of));
        (name.span(), format!("there is no rule `{}` for {sort}{near}", name.get_ref()))
    })
}

fn flaw(name: &Text) -> Result<Flaw, Fault> {
    rule(name, &FLOW_RULES, |own| own.rule.name, "flows").map(|own| own.flaw)
}

struct Reader<'t> {
    table: &'t mut Table,
    /// The name and text of a user's file.
    user: Option<(String, &'t str)>,
    /// How many arguments the terms of the present item name.
    needed: usize,
}

fn line_at(text: &str, offset: usize) -> usize {
    lisa_text::line_after(&text.as_bytes()[..offset.min(text.len())])
}

impl Reader<'_> {
    fn term(&mut self, text: &Option<Text>) -> Result<Option<Term>, Fault> {
        let term = text
            .as_ref()
            .map(|text| within(text, |text| Term::parse(text, &mut self.table.names)))
            .transpose()?;
        self.needed = term.iter().map(Term::arguments_needed).fold(self.needed, usize::max);
        Ok(term)
    }

    fn add(&mut self, at: Range<usize>, methods: &[Text], effect: Effect) -> Result<(), Fault> {
        if methods.is_empty()
            && !matches!(&effect, Effect::Entry(entry) if !entry.annotations.is_empty())
        {
            return Err((at, "this names no methods".into()));
        }
        let (item, needed) = (self.table.items.len(), std::mem::take(&mut self.needed));
        let mut add = |name: &String| {
            let pattern = MethodPattern::parse(name)?;
            if pattern.arity().is_some_and(|arity| arity < needed) {
                return Err(format!("the method has no `arg{}`", needed - 1));
            }
            self.table
                .methods
                .entry(pattern.class.clone())
                .or_default()
                .push(Named { pattern, item });
            Ok(())
        };
        methods.iter().try_for_each(|text| {
            within(text, |text| expand(text)?.iter().try_for_each(&mut add))
        })?;
        let origin =
            self.user.as_ref().map(|(name, text)| format!("{name}:{}", line_at(text, at.start)));
        self.table.items.push(Arc::new(Item { effect, origin }));
        Ok(())
    }

    /// Adds the item that `read` makes of each row.
    fn rows<R>(
        &mut self,
        rows: &[Spanned<R>],
        read: impl for<'r> Fn(&mut Self, &'r R) -> Result<(&'r [Text], Effect), Fault>,
    ) -> Result<(), Fault> {
        rows.iter().try_for_each(|row| {
            let (methods, effect) = read(self, row.get_ref())?;
            self.add(row.span(), methods, effect)
        })
    }

    fn file(&mut self, file: &File) -> Result<(), Fault> {
        for row in &file.r#type {
            let extends = classes(&row.extends)?;
            for name in classes(&row.names)? {
                self.table.natures.extend(row.nature.map(|nature| (name.clone(), nature)));
                self.table.supertypes.entry(name).or_default().extend(extends.iter().cloned());
            }
        }
        self.rows(&file.entry, |_, row| {
            let body = classes(&row.body_annotations)?;
            let entry = Entry {
                annotations: classes(&row.annotations)?,
                is_setup: row.setup,
                has_untrusted_parameters: row.untrusted_parameters,
                trusted: classes(&row.trusted)?,
                untrusted_fields: classes(&row.untrusted_fields)?,
                response: row
                    .returns
                    .map(|returns| Response { body, has_views: returns == Returns::View }),
            };
            Ok((&row.methods, Effect::Entry(entry)))
        })?;
        self.rows(&file.source, |reader, row| {
            let place = reader.term(&row.value)?.unwrap_or(Term::Result);
            row.value.iter().try_for_each(|text| within(text, |_| place.check_place()))?;
            Ok((&row.methods, Effect::Source(Source { place, is_normalised: row.normalised })))
        })?;
        self.rows(&file.sink, |reader, row| {
            let value = reader.term(&row.value)?.unwrap_or(Term::Arguments(None));
            let (when, unless) = (reader.term(&row.when)?, reader.term(&row.unless)?);
            Ok((&row.methods, Effect::Sink(Sink { flaw: flaw(&row.rule)?, value, when, unless })))
        })?;
        self.rows(&file.sanitiser, |reader, row| {
            let flaws = match &row.rules[..] {
                [all] if all.get_ref() == "*" => FLOW_RULES.iter().map(|own| own.flaw).collect(),
                names => names.iter().map(flaw).collect::<Result<_, _>>()?,
            };
            let value = reader.term(&row.value)?.unwrap_or(Term::Arguments(None));
            Ok((&row.methods, Effect::Sanitiser(value, flaws)))
        })?;
        self.rows(&file.transfer, |reader, row| {
            let parse = |text| within(text, |text| Flow::parse(text, &mut reader.table.names));
            let flows: Vec<Flow> = row.flows.iter().map(parse).collect::<Result<_, _>>()?;
            let terms = flows.iter().flat_map(|flow| flow.to.iter().chain([&flow.from]));
            reader.needed = terms.map(Term::arguments_needed).max().unwrap_or(0);
            Ok((&row.methods, Effect::Transfer(flows)))
        })?;
        self.rows(&file.weakness, |reader, row| {
            let about = rule(&row.rule, &WEAKNESS_RULES, |own| own.rule.name, "weaknesses")?;
            let value = match (reader.term(&row.value)?, &row.pattern) {
                (Some(_), None) => {
                    return Err((row.rule.span(), "a `value` needs a `pattern`".into()));
                }
                (_, None) => None,
                (value, Some(pattern)) => {
                    if reader.user.is_some() {
                        within(pattern, |text| {
                            Pattern::parse(text).map_err(|error| error.to_string())
                        })?;
                    }
                    Some((value.unwrap_or(Term::Argument(0)), pattern.get_ref().clone()))
                }
            };
            Ok((&row.methods, Effect::Weakness(Weakness { about, value })))
        })
    }
}

fn parse<'t, T: Deserialize<'t>>(text: &'t str) -> Result<T, Fault> {
    toml::from_str(text).map_err(|error| (error.span().unwrap_or_default(), error.message().into()))
}

/// A later format may have keys that this one lacks, so this is asked first.
fn check_version(text: &str) -> Result<(), Fault> {
    match parse::<Version>(text)?.format {
        None => Err((0..0, format!("the file must start with `format = {FORMAT}`"))),
        Some(format) if *format.get_ref() != FORMAT => Err((
            format.span(),
            format!(
                "the file has format {}, and this release reads format {FORMAT}",
                format.get_ref()
            ),
        )),
        Some(_) => Ok(()),
    }
}

impl Table {
    pub(super) fn read(
        &mut self,
        path: &Path,
        text: &str,
        is_users: bool,
    ) -> Result<(), FileError> {
        let text = text.trim_start_matches('\u{feff}');
        // A report holds no absolute path.
        let name = path.file_name().filter(|_| path.is_absolute()).map_or(path, Path::new);
        let user = is_users.then(|| (name.display().to_string(), text));
        let checked = if is_users { check_version(text) } else { Ok(()) };
        let read =
            checked.and_then(|()| Reader { table: self, user, needed: 0 }.file(&parse(text)?));
        read.map_err(|(at, cause)| {
            FileError::new(path, Some(line_at(text, at.start)), printable(&cause))
        })
    }
}
