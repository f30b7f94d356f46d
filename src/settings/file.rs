//! Reads `lisa.toml`.

use std::ffi::OsString;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Key, Section, Settings, SettingsError, Takes};

/// The version of the file's form. A file that gives none has the first.
const FORMAT: i64 = 1;

/// Where in the text, and why.
pub(super) type Fault = (usize, String);

impl Settings {
    /// Reads a file in UTF-8 or UTF-16. The paths in it start from its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Settings, SettingsError> {
        let path = path.as_ref();
        let text =
            lisa_text::read(path).map_err(|error| SettingsError(format!("cannot read {error}")))?;
        let parsed = parse(&text, path.parent().unwrap_or(path));
        parsed.map_err(|(line, cause)| SettingsError(format!("{}:{line}: {cause}", path.display())))
    }

    /// Reads the text of a `lisa.toml`.
    pub fn parse(text: &str) -> Result<Settings, SettingsError> {
        let parsed = parse(text.trim_start_matches('\u{feff}'), "".as_ref());
        parsed.map_err(|(line, cause)| SettingsError(format!("line {line}: {cause}")))
    }
}

/// The settings, or a line and what is wrong on it.
fn parse(text: &str, folder: &Path) -> Result<Settings, (usize, String)> {
    let text = &text.replace("\r\n", "\n").replace('\r', "\n");
    let read = || {
        let syntax = |error: toml::de::Error| {
            (error.span().map_or(0, |span| span.start), error.message().to_owned())
        };
        let mut table = DeTable::parse(text).map_err(syntax)?.into_inner();
        // The version comes first, since a later format may have keys that this one does not.
        table.remove("format").map_or(Ok(()), |version| check_version(&version))?;
        let (backward, suppress) = (table.remove("backward"), table.remove("suppress"));
        let mut settings = settings(&table, folder, |_| true)?;
        if let Some(tables) = suppress {
            settings.suppressions =
                super::suppress::tables(&tables, folder, settings.get("rules").is_some())?;
        }
        if let Some(backward) = backward {
            let table = backward
                .get_ref()
                .as_table()
                .ok_or((backward.span().start, "`backward` must be a table".into()))?;
            settings.backward =
                Some(self::settings(table, folder, |key| key.section == Section::Engine)?.into());
        }
        Ok(settings)
    };
    read().map_err(|(at, cause): Fault| {
        (lisa_text::line_after(&text.as_bytes()[..at.min(text.len())]), cause)
    })
}

fn integer(value: &DeValue) -> Option<i64> {
    value.as_integer().and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok())
}

fn check_version(version: &Spanned<DeValue>) -> Result<(), Fault> {
    let cause = match integer(version.get_ref()) {
        Some(FORMAT) => return Ok(()),
        Some(other) => format!("it has format {other}, and this release reads format {FORMAT}"),
        None => format!(
            "`format` is the version of this file, {FORMAT}; what is printed is chosen with `--format`"
        ),
    };
    Err((version.span().start, cause))
}

fn settings(
    table: &DeTable,
    folder: &Path,
    is_allowed: fn(&Key) -> bool,
) -> Result<Settings, Fault> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(name, _)| name.span().start);
    let mut settings = Settings::default();
    for (name, value) in entries {
        let (at, name) = (name.span().start, name.get_ref());
        let key =
            Key::named(name, is_allowed).map_err(|cause| match value.get_ref().is_table() {
                true if Key::named(name, |_| true).is_err() => (at, table_hint(name)),
                _ => (at, cause),
            })?;
        let values = match value.get_ref() {
            DeValue::Array(all) if key.is_list => &all[..],
            _ => std::slice::from_ref(value),
        };
        let read = |value: &Spanned<DeValue>| {
            let texts = texts(key, value.get_ref(), folder);
            let checked = texts.and_then(|texts| {
                texts.iter().try_for_each(|text| key.check(text)).map(|()| texts)
            });
            checked.map_err(|cause| (value.span().start, format!("`{name}`: {cause}")))
        };
        let values = values.iter().map(read).collect::<Result<Vec<_>, _>>()?.concat();
        if settings.values.insert(key.name, values).is_some() {
            return Err((at, format!("`{}` is set twice", key.name)));
        }
    }
    Ok(settings)
}

fn table_hint(name: &str) -> String {
    format!(
        "there is no table `{name}`; settings stand at the top, and the only tables are `[backward]` and `[[suppress]]`"
    )
}

/// A value as a command line would give it.
fn texts(key: &Key, value: &DeValue, folder: &Path) -> Result<Vec<OsString>, String> {
    let text = match (key.takes, value) {
        (Takes::Switch, DeValue::Boolean(value)) => value.to_string(),
        (Takes::Number(..) | Takes::Seconds, DeValue::Integer(written)) => {
            integer(value).map_or_else(|| written.to_string(), |number| number.to_string())
        }
        (Takes::Seconds, DeValue::Float(value)) => value.as_str().into(),
        (Takes::Path | Takes::Folder | Takes::Existing, DeValue::String(path)) => {
            return Ok(paths(key, path, folder));
        }
        (
            Takes::Name(_) | Takes::Level | Takes::LevelOrNever | Takes::Contexts | Takes::Text,
            DeValue::String(text),
        ) if key.has_commas() => {
            return Ok(text.split(',').map(|part| part.trim().into()).collect());
        }
        (
            Takes::Name(_) | Takes::Level | Takes::LevelOrNever | Takes::Contexts | Takes::Text,
            DeValue::String(text),
        ) => text.to_string(),
        (takes, other) => {
            let expected = match takes {
                Takes::Switch => "true or false",
                Takes::Number(..) => "a whole number",
                Takes::Seconds => "a number of seconds",
                _ => "a text in quotes",
            };
            return Err(format!("expected {expected}, not this {}", other.type_str()));
        }
    };
    Ok(vec![text.into()])
}

fn paths(key: &Key, path: &str, folder: &Path) -> Vec<OsString> {
    let from_folder = |path: &Path| match path.to_str().and_then(|text| text.strip_prefix('@')) {
        Some(file) if key.name == "classpath" => {
            OsString::from_iter(["@".as_ref(), folder.join(file).as_os_str()])
        }
        _ => folder.join(path).into(),
    };
    match (key.name, path) {
        ("jdk", "none") => vec![path.into()],
        ("classpath", _) => {
            let parts = std::env::split_paths(path).filter(|part| !part.as_os_str().is_empty());
            parts.map(|part| from_folder(&part)).collect()
        }
        _ => vec![from_folder(path.as_ref())],
    }
}
