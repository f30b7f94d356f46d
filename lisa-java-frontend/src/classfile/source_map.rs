//! The `SourceDebugExtension` attribute (JSR 45), in which Kotlin says where inlined lines came from.

use lisa_core::program::InlinedLines;
use rustc_hash::FxHashMap;

/// The lines of the first stratum that do not stand for themselves. What is not understood is left
/// out, since the map only makes messages better.
pub(super) fn parse(text: &str) -> Vec<InlinedLines> {
    let stratum = text.lines().skip_while(|row| *row != "*F").skip(1);
    let mut rows = stratum.take_while(|row| *row != "*E" && !row.starts_with("*S"));
    let mut files = FxHashMap::<&str, String>::default();
    while let Some(row) = rows.next().filter(|row| *row != "*L") {
        // After a `+`, the next row has a path. Kotlin gives that of a class of the file.
        let folder = row.starts_with('+').then(|| rows.next()?.rsplit_once('/')).flatten();
        if let Some((id, name)) = row.trim_start_matches(['+', ' ']).split_once(' ') {
            files.insert(id, folder.map_or(name.into(), |(folder, _)| format!("{folder}/{name}")));
        }
    }
    // A row is `first[#file][,count]:start[,step]`, and keeps the file of the one before.
    let mut file = "0";
    let mut lines = |row| {
        let counted = |text| str::split_once(text, ',').unwrap_or((text, "1"));
        let (from, to) = str::split_once(row, ':')?;
        let ((from, count), (start, step)) = (counted(from), counted(to));
        let first;
        (first, file) = from.split_once('#').unwrap_or((from, file));
        let [first, count, start, step] =
            [first, count, start, step].map(|n| n.parse::<u32>().ok());
        let lines = start?..start?.checked_add(count?)?;
        let is_moved = step == Some(1) && (first != start || file != "1");
        Some(InlinedLines::new(lines, files.get(file).filter(|_| is_moved)?, first?))
    };
    rows.filter_map(&mut lines).collect()
}
