//! A report as text for a person: each warning with its source, then how much was proved.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level as Severity, Origin, Renderer, Snippet};
use lisa::java::{Source, Sources};
use lisa::printable;
use lisa::report::{Level, Place, Report, Warning};

pub fn write(out: &mut dyn Write, report: &Report, sources: &Sources) -> io::Result<()> {
    let mut files = Files { sources, found: HashMap::new() };
    let renderer = match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => Renderer::plain(),
        _ => Renderer::styled(),
    };
    // A compiler copies the code of a `finally` block, and with it each of its checks.
    let mut seen = HashSet::new();
    for warning in report.warnings.iter().filter(|&warning| seen.insert(warning)) {
        writeln!(out, "{}\n", renderer.render(&groups(warning, &mut files)))?;
    }
    for notice in &report.notices {
        writeln!(out, "note: {}", printable(&notice.message))?;
    }
    if !report.notices.is_empty() {
        writeln!(out)?;
    }
    summary(out, report)
}

/// The sources that have been looked for.
struct Files<'a> {
    sources: &'a Sources,
    found: HashMap<String, Option<Source>>,
}

impl Files<'_> {
    /// The path of a file, and the text of a line if that can be found.
    fn locate(&mut self, file: &str, line: Option<u32>) -> (String, Option<String>) {
        let source = self.found.entry(file.into()).or_insert_with(|| self.sources.find(file));
        let path = source.as_ref().map_or(file.into(), |source| source.path.display().to_string());
        let text = || source.as_ref()?.lines.get((line? as usize).checked_sub(1)?);
        (printable(&path).into(), text().map(|text| printable(&text.replace('\t', "    ")).into()))
    }

    fn show<'a>(&mut self, group: Group<'a>, place: &Place, kind: AnnotationKind) -> Group<'a> {
        let (file, line) = match &place.inlined_from {
            Some(origin) => (&origin.file, Some(origin.line)),
            None => (place.file.as_ref().unwrap_or(&place.class), place.line),
        };
        match (self.locate(file, line), line) {
            ((path, Some(text)), Some(line)) if !text.trim().is_empty() => {
                let code = text.len() - text.trim_start().len()..text.trim_end().len();
                let snippet = Snippet::source(text).path(path).line_start(line as usize);
                group.element(snippet.annotation(kind.span(code)))
            }
            ((path, _), Some(line)) => group.element(Origin::path(path).line(line as usize)),
            ((path, _), None) => group.element(Origin::path(path)),
        }
    }
}

fn groups<'w>(warning: &'w Warning, files: &mut Files) -> Vec<Group<'w>> {
    let severity = match warning.level {
        Level::Definite => Severity::ERROR,
        Level::Likely => Severity::WARNING,
        Level::Possible => Severity::INFO,
    };
    let title = severity.with_name(warning.level.name()).primary_title(printable(&warning.message));
    let main = files.show(
        Group::with_title(title.id(&warning.rule)),
        &warning.place,
        AnnotationKind::Primary,
    );
    let method = format!("{}.{}", warning.place.class, warning.place.method);
    let method = method.strip_suffix('.').unwrap_or(&method);
    let main = main.element(Severity::NOTE.with_name("in").message(printable(method).into_owned()));
    let weakness = warning.cwe.map(|n| Severity::NOTE.with_name("see").message(format!("CWE-{n}")));
    let mut groups = vec![main.elements(weakness)];
    for step in &warning.trace {
        let title = Group::with_title(Severity::NOTE.secondary_title(printable(&step.message)));
        groups.push(files.show(title, &step.place, AnnotationKind::Context));
    }
    groups
}

fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

fn summary(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let totals = report.totals();
    let levels = [
        (Level::Definite, totals.definite),
        (Level::Likely, totals.likely),
        (Level::Possible, totals.possible),
    ];
    let is_shown = |level| report.warnings.iter().any(|warning| warning.level <= level);
    let (shown, hidden): (Vec<_>, Vec<_>) =
        levels.into_iter().filter(|&(_, n)| n > 0).partition(|&(level, _)| is_shown(level));
    let list = |levels: &[(Level, usize)]| {
        levels
            .iter()
            .map(|(level, n)| format!("{n} {}", level.name()))
            .collect::<Vec<_>>()
            .join(", ")
    };
    match report.warnings.len() {
        0 => write!(out, "No warnings.")?,
        n => write!(out, "{}: {}.", count(n, "warning", "warnings"), list(&shown))?,
    }
    match hidden.last() {
        Some((lowest, _)) => {
            writeln!(out, " Not shown: {} (--level {}).", list(&hidden), lowest.name())?
        }
        None => writeln!(out)?,
    }
    let share = (totals.safe * 100)
        .checked_div(totals.total())
        .map_or(String::new(), |share| format!(" ({share}%)"));
    writeln!(
        out,
        "Proved {} of {} safe{share}, in {} of {}.",
        totals.safe,
        count(totals.total(), "check", "checks"),
        count(report.info.methods - report.info.not_analysed, "method", "methods"),
        count(report.info.classes, "class", "classes"),
    )?;
    let fatal = report.exits.iter().filter(|exits| !exits.may_return && !exits.may_not_end);
    for error in fatal.flat_map(|exits| &exits.errors) {
        let class = error.class.as_deref().unwrap_or("error");
        let place = error.places.first().map(|place| {
            let line = place.line.map(|line| format!(" at line {line}")).unwrap_or_default();
            format!(", from {}.{}{line}", place.class, place.method)
        });
        let text = format!(
            "No run ends normally: it can end in an uncaught {class}{}.",
            place.unwrap_or_default()
        );
        writeln!(out, "{}", printable(&text))?;
    }
    match report.info.not_analysed {
        0 => Ok(()),
        n => {
            writeln!(out, "Not analysed: {} that no entry reaches.", count(n, "method", "methods"))
        }
    }
}
