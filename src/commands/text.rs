//! A report as text for a person: each warning with its source, then how much was proved.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level as Severity, Origin, Renderer, Snippet};
use lisa::printable;
use lisa::report::{Level, Place, Report, Warning};
use lisa::reporting::SourceFiles;

pub fn write(out: &mut dyn Write, report: &Report, files: &mut SourceFiles) -> io::Result<()> {
    let renderer = match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => Renderer::plain(),
        _ => Renderer::styled(),
    };
    for warning in report.distinct_warnings() {
        writeln!(out, "{}\n", renderer.render(&groups(warning, files)))?;
    }
    for notice in &report.notices {
        writeln!(out, "note: {}", printable(&notice.message))?;
    }
    if !report.notices.is_empty() {
        writeln!(out)?;
    }
    summary(out, report)
}

fn show<'a>(
    files: &mut SourceFiles,
    group: Group<'a>,
    place: &Place,
    kind: AnnotationKind,
) -> Group<'a> {
    let (file, line) = place.written_at();
    let found = files.source(place).map(|source| source.path.display().to_string());
    let path = printable(found.as_deref().or(file).unwrap_or(&place.class)).into_owned();
    match (files.line(place).map(|text| printable(&text.replace('\t', "    ")).into_owned()), line)
    {
        (Some(text), Some(line)) if !text.trim().is_empty() => {
            let code = text.len() - text.trim_start().len()..text.trim_end().len();
            let snippet = Snippet::source(text).path(path).line_start(line as usize);
            group.element(snippet.annotation(kind.span(code)))
        }
        (_, Some(line)) => group.element(Origin::path(path).line(line as usize)),
        (_, None) => group.element(Origin::path(path)),
    }
}

fn groups<'w>(warning: &'w Warning, files: &mut SourceFiles) -> Vec<Group<'w>> {
    let severity = match warning.level {
        Level::Definite => Severity::ERROR,
        Level::Likely => Severity::WARNING,
        Level::Possible => Severity::INFO,
    };
    let title = severity.with_name(warning.level.name()).primary_title(printable(&warning.message));
    let main = show(
        files,
        Group::with_title(title.id(printable(&warning.rule))),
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
        groups.push(show(files, title, &step.place, AnnotationKind::Context));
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
    let listed = |level| report.warnings.iter().filter(|warning| warning.level == level).count();
    let shown = Vec::from_iter(
        levels.iter().map(|&(level, _)| (level, listed(level))).filter(|own| own.1 > 0),
    );
    let hidden =
        Vec::from_iter(levels.into_iter().filter(|&(level, n)| n > 0 && level < report.level()));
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
    for (number, why) in
        [(report.info.in_baseline, "in the baseline"), (report.info.suppressed, "suppressed")]
    {
        if number > 0 {
            write!(out, " {number} {why}.")?;
        }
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
        count(report.info.methods.saturating_sub(report.info.not_analysed), "method", "methods"),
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
