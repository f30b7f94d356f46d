//! The warnings that a team has accepted for now.
//!
//! An entry covers one line's warnings of one [identity](crate::identity), at its own level or lower. Where
//! the source is at hand the line must read the same, and where it is not, it must not have more of them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use lisa_core::report::{Level, Notice, NoticeKind, Report};
use lisa_text::FileError;
use serde::{Deserialize, Serialize};

use crate::SourceFiles;
use crate::comments::split;
use crate::identity::{Identity, digest};

/// The version of the file.
const FORMAT: u32 = 1;

/// It keeps what the report said, so that a later release can tell identities in a better way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Entry {
    rule: String,
    level: Level,
    class: String,
    method: String,
    message: String,
    line: Option<u32>,
    /// How many such warnings the line has.
    count: usize,
    /// A digest of its source, without spaces and comments.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    code: Option<String>,
}

/// See the [crate's example](crate).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Baseline {
    entries: Vec<Entry>,
}

/// For each identity and line, an entry and the positions of the warnings that it stands for.
type Sightings = BTreeMap<Identity, BTreeMap<Option<u32>, (Entry, Vec<usize>)>>;

fn sightings(report: &Report, files: &mut SourceFiles) -> Sightings {
    let mut all = Sightings::new();
    for (position, warning) in report.warnings.iter().enumerate() {
        let (place, lines) = (&warning.place, all.entry(Identity::of(warning)).or_default());
        let (entry, positions) = lines.entry(place.line).or_insert_with(|| {
            let entry = Entry {
                rule: warning.rule.clone(),
                level: warning.level,
                class: place.class.clone(),
                method: place.method.clone(),
                message: warning.message.clone(),
                line: place.line,
                count: 0,
                code: files
                    .line(place)
                    .map(|text| digest(&String::from_iter(split(text).0.split_whitespace()))),
            };
            (entry, Vec::new())
        });
        entry.level = entry.level.max(warning.level);
        entry.count += 1;
        positions.push(position);
    }
    all
}

/// Marks those of `now` that an entry of `old` covers. All have one identity.
fn covered(mut old: Vec<&Entry>, now: &[&Entry]) -> Vec<bool> {
    let mut is_covered = vec![false; now.len()];
    // An entry of a high level could cover a low one, and leave its own warning bare.
    old.sort_by_key(|own| std::cmp::Reverse(own.level));
    let fits = |old: &Entry, new: &Entry| match old.code.as_ref().zip(new.code.as_ref()) {
        // More of them on the same text are copies of a `finally` block.
        Some((before, now)) => before == now,
        None => old.count >= new.count,
    };
    for is_level in [Level::eq, Level::ge] {
        old.retain(|old| {
            let free = (0..now.len()).filter(|&at| {
                !is_covered[at] && is_level(&old.level, &now[at].level) && fits(old, now[at])
            });
            let distance = |&at: &usize| old.line.unwrap_or(0).abs_diff(now[at].line.unwrap_or(0));
            free.min_by_key(distance).map(|at| is_covered[at] = true).is_none()
        });
    }
    is_covered
}

impl Baseline {
    /// The warnings of a report.
    pub fn of(report: &Report, files: &mut SourceFiles) -> Baseline {
        let lines = sightings(report, files).into_values().flat_map(BTreeMap::into_values);
        let mut entries = Vec::from_iter(lines.map(|(entry, _)| entry));
        entries.sort_by(|a, b| (&a.class, a.line).cmp(&(&b.class, b.line)));
        Baseline { entries }
    }

    /// Reads a file that [`write`](Self::write) made.
    pub fn read(path: impl AsRef<Path>) -> Result<Baseline, FileError> {
        #[derive(Deserialize)]
        struct Stored<T> {
            format: u32,
            baseline: T,
        }
        let (path, text) = (path.as_ref(), lisa_text::read(path.as_ref())?);
        let fault = |error: serde_json::Error| {
            FileError::new(path, None, format!("it is not a baseline: {error}"))
        };
        match serde_json::from_str::<Stored<Option<serde::de::IgnoredAny>>>(&text).map_err(fault)? {
            Stored { format: newer @ 2.., .. } => Err(FileError::new(
                path,
                None,
                format!("it has format {newer}, and this release reads up to format {FORMAT}"),
            )),
            Stored { baseline: None, .. } => Err(FileError::new(
                path,
                None,
                "it is not a baseline; write one with --write-baseline",
            )),
            _ => Ok(Baseline {
                entries: serde_json::from_str::<Stored<_>>(&text).map_err(fault)?.baseline,
            }),
        }
    }

    /// Writes a file with an entry on each line. A reader sees the old file or the new one, and never a part.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        let path = path.as_ref();
        // A link goes on leading to the file.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let write = || {
            if target.exists() && !target.is_file() {
                return Err(io::Error::other("it is not a file"));
            }
            let folder =
                target.parent().filter(|own| !own.as_os_str().is_empty()).unwrap_or(".".as_ref());
            std::fs::create_dir_all(folder)?;
            // Made as any other file is, since a temporary one would be for its owner alone.
            let mut file =
                tempfile::Builder::new().make_in(folder, |own| std::fs::File::create_new(own))?;
            let lines =
                self.entries.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
            let text =
                format!("{{\"format\":{FORMAT},\"baseline\":[\n{}\n]}}\n", lines.join(",\n"));
            file.write_all(lisa_text::printable_in_json(&text).as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(&target).map(drop).map_err(|error| error.error)
        };
        write().map_err(|error| {
            FileError::new(path, None, format!("cannot write the baseline: {error}"))
        })
    }

    /// Takes the warnings that it covers out of a report, which counts them.
    pub fn apply(&self, report: &mut Report, files: &mut SourceFiles) {
        let mut old = BTreeMap::<_, Vec<_>>::new();
        for own in &self.entries {
            old.entry(Identity::new(&own.rule, &own.class, &own.method, &own.message))
                .or_default()
                .push(own);
        }
        let (mut is_known, mut used) = (vec![false; report.warnings.len()], 0);
        for (identity, lines) in sightings(report, files) {
            let (now, positions): (Vec<_>, Vec<_>) =
                lines.values().map(|own| (&own.0, &own.1)).unzip();
            let marks = covered(old.remove(&identity).unwrap_or_default(), &now);
            for (positions, _) in positions.into_iter().zip(marks).filter(|own| own.1) {
                positions.iter().for_each(|&at| is_known[at] = true);
                used += 1;
            }
        }
        let (mut is_known, before) = (is_known.into_iter(), report.warnings.len());
        report.warnings.retain(|_| is_known.next() != Some(true));
        report.info.in_baseline =
            report.info.in_baseline.saturating_add(before - report.warnings.len());
        let unused = self
            .entries
            .iter()
            .filter(|own| own.level >= report.level())
            .count()
            .saturating_sub(used);
        if unused > 0 && !report.is_incomplete() {
            let message = format!(
                "{unused} of the baseline's entries match no warning here; if they are mended, write it again"
            );
            report.notices.push(Notice::new(NoticeKind::Other, message));
        }
    }
}
