//! Stored reports, and one report for several parts of a code base.

use std::path::Path;

use lisa_core::report::{Notice, NoticeKind, Report};
use lisa_text::FileError;
use rustc_hash::FxHashSet;

/// No run counts so many, and the counts of millions of such reports can be added.
const MAX_CHECKS: u64 = 1 << 36;

/// Reads a `report.json`.
pub fn read(path: impl AsRef<Path>) -> Result<Report, FileError> {
    let path = path.as_ref();
    let report = Report::from_json(&lisa_text::read(path)?)
        .map_err(|error| FileError::new(path, None, error))?;
    let counts = report.checks.values().chain(report.packages.values());
    let counts =
        counts.flat_map(|own| [own.safe, own.trivial, own.possible, own.likely, own.definite]);
    match counts.fold(0u64, |sum, count| sum.saturating_add(count as u64)) {
        ..=MAX_CHECKS => Ok(report),
        _ => Err(FileError::new(path, None, "it counts more checks than any program has")),
    }
}

/// One report with the counts, warnings and notices of all.
/// It lists the levels that each of them lists. `None` if there are no reports.
pub fn merge(reports: impl IntoIterator<Item = Report>) -> Option<Report> {
    let mut reports = reports.into_iter().peekable();
    let mut all = reports.next()?;
    if reports.peek().is_none() {
        return Some(all);
    }
    let (mut level, mut differing, mut repeated) = (all.level(), Vec::new(), 0);
    for report in reports {
        level = level.max(report.level());
        let keys = all.configuration.keys().chain(report.configuration.keys());
        differing.extend(
            keys.filter(|&key| all.configuration.get(key) != report.configuration.get(key))
                .cloned(),
        );
        all.info += &report.info;
        report
            .checks
            .into_iter()
            .for_each(|(rule, counts)| *all.checks.entry(rule).or_default() += counts);
        report
            .packages
            .into_iter()
            .for_each(|(name, counts)| *all.packages.entry(name).or_default() += counts);
        all.graphs.extend(report.graphs);
        let first = all.calls.len();
        all.calls.extend(report.calls);
        all.calls[first..]
            .iter_mut()
            .flat_map(|own| &mut own.callees)
            .for_each(|own| *own = own.saturating_add(first));
        let known = FxHashSet::from_iter(&all.warnings);
        let (again, new): (Vec<_>, Vec<_>) =
            report.warnings.into_iter().partition(|own| known.contains(own));
        repeated += again.len();
        all.warnings.extend(new);
        all.notices.extend(report.notices);
        all.extra.retain(|key, value| report.extra.get(key) == Some(value));
    }
    differing.sort();
    differing.dedup();
    all.configuration.retain(|key, _| !differing.contains(key));
    all.raise_level(level);
    all.sort_warnings();
    differing.retain(|key| key != "entries");
    let notes = [
        (!differing.is_empty()).then(|| {
            format!("the reports were made with different settings: {}", differing.join(", "))
        }),
        (repeated > 0).then(|| {
            "the reports overlap: a warning is listed once, but its check is counted in each".into()
        }),
    ];
    all.notices
        .extend(notes.into_iter().flatten().map(|message| Notice::new(NoticeKind::Other, message)));
    all.notices.sort();
    all.notices.dedup();
    // These are of one run.
    (all.exits, all.files, all.run) = Default::default();
    Some(all)
}
