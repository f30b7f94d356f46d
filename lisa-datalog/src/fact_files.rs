//! Relations as files: a tuple to a line, with tabs between its values unless the rules say otherwise.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use lisa_text::FileError;

use crate::error::counted;
use crate::value::{escape, unescape};
use crate::{Answers, Declaration, Kind, Value};

/// The row of a relation without columns.
const NO_VALUES: &str = "()";
/// An escape for no text, for a row that would otherwise be taken for an empty line.
const NOTHING: &str = "\\u{}";

/// The options of an `.input` or `.output`.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) file: String,
    pub(crate) delimiter: u8,
    pub(crate) has_header: bool,
    /// Whether values are quoted as in RFC 4180, and not escaped.
    pub(crate) is_quoted: bool,
}

impl Layout {
    pub(crate) fn new(file: String) -> Layout {
        Layout { file, delimiter: b'\t', has_header: false, is_quoted: false }
    }
}

/// The files that directives name, or else the usual one.
pub(crate) fn layouts(named: &[Layout], relation: &str, extension: &str) -> Vec<Layout> {
    if named.is_empty() {
        vec![Layout::new(format!("{relation}.{extension}"))]
    } else {
        named.into()
    }
}

/// Whether a folder has the files that a relation would be read from.
pub(crate) fn exist(relation: &Declaration, folder: &Path) -> bool {
    layouts(&relation.inputs, &relation.name, "facts")
        .iter()
        .all(|layout| folder.join(&layout.file).exists())
}

/// The values of one row. Empty ones past the last column are what spreadsheets leave.
fn parse<'t>(
    fields: &[&'t str],
    relation: &Declaration,
    layout: &Layout,
) -> Result<Vec<Value<'t>>, String> {
    let arity = relation.columns.len();
    let fields = if arity == 0 && fields[0].trim() == NO_VALUES { &fields[1..] } else { fields };
    let count =
        fields.iter().rposition(|field| !field.trim().is_empty()).map_or(0, |last| last + 1);
    if count > arity || fields.len() < arity {
        let hint = match (layout.delimiter, fields.len()) {
            (b'\t', 1) => "; separate them with tabs, or give `.input` a `delimiter`",
            _ => "",
        };
        let (has, count) = (counted(arity, "value"), count.max(fields.len().min(arity)));
        return Err(format!("a row of `{relation}` has {has}, but this has {count}{hint}"));
    }
    let value = |(&field, column): (&&'t str, &crate::Column)| match column.kind {
        Kind::Symbol if layout.is_quoted => Ok(field.into()),
        Kind::Symbol => Ok(Value::Symbol(unescape(field, false))),
        Kind::Number => field.trim().parse().map(Value::Number).map_err(|_| {
            let shown = String::from_iter(field.chars().take(60));
            format!(
                "`{}` is a whole number of 64 bits, but this has {}",
                column.name,
                Value::from(shown)
            )
        }),
    };
    fields.iter().zip(&relation.columns).map(value).collect()
}

/// Calls `visit` with the fields of each row, and gives the line of the one that it fails on.
fn each_row(
    text: &str,
    layout: &Layout,
    visit: &mut dyn FnMut(&[&str]) -> Result<(), String>,
) -> Result<(), (usize, String)> {
    let line_at = |byte: usize| lisa_text::line_after(&text.as_bytes()[..byte]);
    if layout.is_quoted {
        let mut builder = csv::ReaderBuilder::new();
        let builder = builder.has_headers(false).flexible(true).delimiter(layout.delimiter);
        for record in builder.from_reader(text.as_bytes()).records() {
            let record = record.map_err(|error| (1, error.to_string()))?;
            let start = record.position().map_or(0, |own| own.byte() as usize);
            let start = text.len() - text[start..].trim_start_matches(['\r', '\n']).len();
            visit(&Vec::from_iter(&record)).map_err(|cause| (line_at(start), cause))?;
        }
        // The reader lets a quote that is not closed take in the rest of the file.
        return match text.rfind('"').filter(|_| text.matches('"').count() % 2 == 1) {
            Some(quote) => Err((line_at(quote), "a quote here or before is not closed".into())),
            None => Ok(()),
        };
    }
    let (mut start, mut fields) = (0, Vec::new());
    for line in text.split(['\n', '\r']) {
        fields.clear();
        fields.extend(line.split(char::from(layout.delimiter)));
        visit(&fields).map_err(|cause| (line_at(start), cause))?;
        start += line.len() + 1;
    }
    Ok(())
}

pub(crate) fn read(
    relation: &Declaration,
    folder: &Path,
    add: &mut dyn FnMut(&[Value]),
) -> Result<(), FileError> {
    for layout in layouts(&relation.inputs, &relation.name, "facts") {
        let (path, mut skips) = (folder.join(&layout.file), layout.has_header);
        let mut visit = |fields: &[&str]| {
            let is_blank = fields.iter().all(|field| field.trim().is_empty());
            if !is_blank && !std::mem::take(&mut skips) {
                add(&parse(fields, relation, &layout)?);
            }
            Ok(())
        };
        each_row(&lisa_text::read(&path)?, &layout, &mut visit)
            .map_err(|(line, cause)| FileError::new(&path, Some(line), cause))?;
    }
    Ok(())
}

pub(crate) fn write_row(row: &[Value], delimiter: u8, out: &mut dyn Write) -> io::Result<()> {
    for (position, value) in row.iter().enumerate() {
        out.write_all(&[delimiter][..position.min(1)])?;
        match value {
            Value::Number(number) => write!(out, "{number}")?,
            Value::Symbol(text) if delimiter == b'\t' => {
                out.write_all(escape(text, false).as_bytes())?
            }
            Value::Symbol(text) => {
                let coded = char::from(delimiter).escape_unicode().to_string();
                let pieces = text.split(char::from(delimiter)).map(|piece| {
                    let piece = escape(piece, false);
                    // Before an escape, a backslash that stood for itself must be doubled.
                    let is_open = (piece.len() - piece.trim_end_matches('\\').len()) % 2 == 1;
                    if is_open { piece + "\\" } else { piece }
                });
                out.write_all(Vec::from_iter(pieces).join(&coded).as_bytes())?;
            }
        }
    }
    out.write_all(b"\n")
}

fn write_file(path: &Path, layout: &Layout, answers: &Answers) -> io::Result<()> {
    let mut out = BufWriter::new(std::fs::File::create(path)?);
    let header = layout.has_header.then(|| answers.columns().iter().map(Value::from).collect());
    let mut rows = header.into_iter().chain(answers.rows());
    if layout.is_quoted && !answers.columns().is_empty() {
        let mut writer = csv::WriterBuilder::new().delimiter(layout.delimiter).from_writer(out);
        let text = |value: &Value| value.as_symbol().map_or_else(|| value.to_string(), Into::into);
        rows.try_for_each(|row: Vec<_>| writer.write_record(row.iter().map(text)))?;
        return writer.flush();
    }
    for row in rows {
        if row.iter().all(|value| value.as_symbol().is_some_and(|text| text.trim().is_empty())) {
            out.write_all(if row.is_empty() { NO_VALUES } else { NOTHING }.as_bytes())?;
        }
        write_row(&row, layout.delimiter, &mut out)?;
    }
    out.flush()
}

pub(crate) fn write(layouts: &[Layout], folder: &Path, answers: &Answers) -> Result<(), FileError> {
    std::fs::create_dir_all(folder).map_err(|error| FileError::new(folder, None, error))?;
    layouts.iter().try_for_each(|layout| {
        let path = folder.join(&layout.file);
        write_file(&path, layout, answers).map_err(|error| FileError::new(&path, None, error))
    })
}
