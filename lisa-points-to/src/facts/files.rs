//! The relations as CSV files.

use std::io::{self, Write};
use std::path::Path;

use super::{Facts, Names, Solution};
use lisa_text::{self as text, FileError};

/// Calls `add` with each row of a file. Spaces around a value, empty rows and empty values at the end
/// of a row are what spreadsheets leave, and count for nothing. Nor does a first row of the columns'
/// own names.
fn read_rows<const N: usize>(
    path: &Path,
    columns: [&str; N],
    mut add: impl FnMut([&str; N]),
) -> Result<(), FileError> {
    let text = text::read(path)?;
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut row, mut is_first) = (csv::StringRecord::new(), true);
    loop {
        let start = reader.position().byte() as usize;
        if !reader.read_record(&mut row).map_err(|error| FileError::new(path, None, error))? {
            return Ok(());
        }
        let raw = &text[start..reader.position().byte() as usize];
        let written = raw.trim_start_matches(['\r', '\n']);
        let fault = |cause: String| {
            let before = &text.as_bytes()[..start + raw.len() - written.len()];
            Err(FileError::new(path, Some(text::line_after(before)), cause))
        };
        let value = |position| row.get(position).map_or("", str::trim);
        let count = (0..row.len()).rfind(|&own| !value(own).is_empty()).map_or(0, |last| last + 1);
        if written.contains('"') && !is_well_quoted(written) {
            return fault("a quote must stand around a whole value, and be closed".into());
        }
        if count == 0 {
            continue;
        }
        if count != N {
            let hint = match count == 1 && written.contains([';', '\t']) {
                true => "; separate the values with commas",
                false => "",
            };
            let columns = columns.join(",");
            return fault(format!("a row has {N} values ({columns}), but this has {count}{hint}"));
        }
        if let Some(empty) = (0..N).find(|&own| value(own).is_empty()) {
            return fault(format!("the value for `{}` is empty", columns[empty]));
        }
        let is_header = is_first && (0..N).all(|own| value(own).eq_ignore_ascii_case(columns[own]));
        is_first = false;
        if !is_header {
            add(std::array::from_fn(value));
        }
    }
}

/// Whether each value that opens a quote closes it at its end. The CSV reader lets an open one take
/// in the rest of the file, and keeps one that follows a space.
fn is_well_quoted(row: &str) -> bool {
    let mut rest = row.trim_end();
    loop {
        rest = match rest.strip_prefix('"') {
            None if rest.trim_start().starts_with('"') => return false,
            None => &rest[rest.find(',').unwrap_or(rest.len())..],
            Some(mut inside) => loop {
                let Some((_, after)) = inside.split_once('"') else { return false };
                match after.strip_prefix('"') {
                    Some(more) => inside = more,
                    None => break after.trim_start(),
                }
            },
        };
        match rest.strip_prefix(',') {
            Some(next) => rest = next,
            None => return rest.is_empty(),
        }
    }
}

fn write_rows<const N: usize>(
    path: &Path,
    columns: [&Names; N],
    rows: &[[u32; N]],
) -> Result<(), FileError> {
    let write = || {
        let mut writer = csv::Writer::from_path(path)?;
        for row in rows {
            writer.write_record(columns.iter().zip(row).map(|(names, &own)| names.name(own)))?;
        }
        Ok(writer.flush()?)
    };
    write().map_err(|error: csv::Error| FileError::new(path, None, error))
}

impl Facts {
    /// Reads `Alloc.csv`, `Assign.csv`, `Load.csv` and `Store.csv`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Facts, FileError> {
        let (mut facts, path) = (Facts::default(), |name| folder.as_ref().join(name));
        read_rows(&path("Alloc.csv"), ["variable", "object"], |[a, b]| _ = facts.alloc(a, b))?;
        read_rows(&path("Assign.csv"), ["from", "to"], |[a, b]| _ = facts.assign(a, b))?;
        read_rows(&path("Load.csv"), ["base", "to", "field"], |[a, b, f]| _ = facts.load(a, b, f))?;
        read_rows(&path("Store.csv"), ["from", "base", "field"], |[a, b, f]| {
            _ = facts.store(a, b, f)
        })?;
        Ok(facts)
    }

    /// Writes the four files, and makes the folder if it must.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), FileError> {
        let (folder, Facts { variables, objects, fields, .. }) = (folder.as_ref(), self);
        std::fs::create_dir_all(folder).map_err(|error| FileError::new(folder, None, error))?;
        write_rows(&folder.join("Alloc.csv"), [variables, objects], &self.allocs)?;
        write_rows(&folder.join("Assign.csv"), [variables; 2], &self.assigns)?;
        write_rows(&folder.join("Load.csv"), [variables, variables, fields], &self.loads)?;
        write_rows(&folder.join("Store.csv"), [variables, variables, fields], &self.stores)
    }
}

impl Solution<'_> {
    /// Writes a `variable,object` row for each of the [pairs](Self::pairs).
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        for (variable, object) in self.pairs() {
            writer.write_record([variable, object]).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })?;
        }
        writer.flush()
    }
}
