//! A report in SARIF 2.1.0, as code-scanning services read it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use lisa_core::printable;
use lisa_core::report::{Level, Place, Report, Warning};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::SourceFiles;
use crate::identity::Identity;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'$');

/// What a reader is told of a rule.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RuleHelp {
    /// Its name.
    pub name: &'static str,
    /// One line on it.
    pub about: &'static str,
    /// A page in Markdown, with an example and its fix.
    pub page: &'static str,
    /// Whether it is about security.
    pub is_security: bool,
}

impl RuleHelp {
    /// The help of a rule that is not about security.
    pub const fn new(name: &'static str, about: &'static str, page: &'static str) -> Self {
        RuleHelp { name, about, page, is_security: false }
    }

    /// The first number of the Common Weakness Enumeration that its page names.
    fn weakness(&self) -> Option<u32> {
        self.page
            .split_once("CWE-")?
            .1
            .split(|own: char| !own.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    }
}

/// In SARIF, braces mark placeholders and `[…](…)` a link.
fn message(text: &str) -> Value {
    json!({ "text": printable(text).replace('{', "{{").replace('}', "}}").replace("](", "] (") })
}

fn rule(name: &str, help: Option<&RuleHelp>) -> Value {
    let Some(help) = help else { return json!({ "id": printable(name) }) };
    let kind = if help.is_security { "security" } else { "correctness" };
    let weakness = help.weakness().map(|number| format!("external/cwe/cwe-{number:03}"));
    let summary = help.page.split("\n\n").nth(1).unwrap_or(help.about).replace('\n', " ");
    json!({
        "id": name,
        "shortDescription": { "text": help.about },
        "fullDescription": { "text": summary },
        "help": { "text": help.page, "markdown": help.page },
        "properties": { "tags": Vec::from_iter([kind.into()].into_iter().chain(weakness)) },
    })
}

/// A file's path from the root of its repository, or else from the current folder.
fn in_repository(path: &Path) -> Option<PathBuf> {
    let path = path.canonicalize().ok()?;
    let root = path.ancestors().find(|folder| folder.join(".git").exists()).map(PathBuf::from);
    Some(path.strip_prefix(root.or_else(|| Path::new(".").canonicalize().ok())?).ok()?.into())
}

struct Locations<'f> {
    files: &'f mut SourceFiles,
    uris: BTreeMap<String, String>,
}

impl Locations<'_> {
    fn of(&mut self, place: &Place) -> Value {
        let (file, line) = place.written_at();
        let outermost =
            || place.class.split('$').next().unwrap_or_default().replace('.', "/") + ".java";
        let uri =
            self.uris.entry(file.map_or_else(outermost, Into::into)).or_insert_with_key(|file| {
                let found = self.files.source(place).and_then(|source| in_repository(&source.path));
                // The name comes from a class file, and must not lead out of the repository.
                let encoded = |part| match part {
                    Component::Normal(name) => {
                        Some(utf8_percent_encode(&name.to_string_lossy(), ENCODED).to_string())
                    }
                    _ => None,
                };
                Vec::from_iter(
                    found.as_deref().unwrap_or(file.as_ref()).components().filter_map(encoded),
                )
                .join("/")
            });
        let (name, kind) = match &*place.method {
            "" => (place.class.clone(), "type"),
            method => (format!("{}.{method}", place.class), "member"),
        };
        json!({
            "physicalLocation": {
                "artifactLocation": { "uri": uri, "uriBaseId": "%SRCROOT%" },
                // Services drop a result that has no line.
                "region": { "startLine": line.unwrap_or(1).max(1) },
            },
            "logicalLocations": [{ "fullyQualifiedName": printable(&name), "kind": kind }],
        })
    }

    fn step(&mut self, place: &Place, text: &str) -> Value {
        let mut location = self.of(place);
        location["message"] = message(text);
        json!({ "location": location })
    }

    fn flow(&mut self, warning: &Warning) -> Value {
        let mut steps =
            Vec::from_iter(warning.trace.iter().map(|own| self.step(&own.place, &own.message)));
        steps.push(self.step(&warning.place, &warning.message));
        json!([{ "threadFlows": [{ "locations": steps }] }])
    }
}

/// Writes a report with a result on each line. A rule that `help` does not have gets only its name.
pub fn write_sarif(
    report: &Report,
    help: &[RuleHelp],
    files: &mut SourceFiles,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut names =
        Vec::from_iter(report.checks.keys().chain(report.warnings.iter().map(|own| &own.rule)));
    names.sort();
    names.dedup();
    let rules = Vec::from_iter(
        names.iter().map(|&name| rule(name, help.iter().find(|own| own.name == name))),
    );
    let tool = json!({ "driver": { "name": "lisa", "version": env!("CARGO_PKG_VERSION"), "rules": rules } });
    let notices = report
        .notices
        .iter()
        .map(|own| json!({ "level": "note", "message": message(&own.message) }));
    let invocation = json!({ "executionSuccessful": !report.is_incomplete(), "toolExecutionNotifications": Vec::from_iter(notices) });
    write!(
        out,
        "{{\"$schema\":\"{SCHEMA}\",\"version\":\"2.1.0\",\"runs\":[{{\"tool\":{tool},\n\"invocations\":[{invocation}],\"results\":["
    )?;

    let (mut locations, mut counts) =
        (Locations { files, uris: BTreeMap::new() }, BTreeMap::<_, u32>::new());
    for (number, warning) in report.distinct_warnings().enumerate() {
        let identity = Identity::of(warning).digest();
        let count = counts.entry(identity.clone()).and_modify(|count| *count += 1).or_insert(1);
        let mut result = json!({
            "ruleId": printable(&warning.rule),
            "ruleIndex": names.partition_point(|&name| *name < warning.rule),
            "level": match warning.level {
                Level::Definite => "error",
                Level::Likely => "warning",
                Level::Possible => "note",
            },
            "message": message(&warning.message),
            "locations": [locations.of(&warning.place)],
            "partialFingerprints": { "lisa/v1": format!("{identity}:{count}") },
        });
        if !warning.trace.is_empty() {
            result["codeFlows"] = locations.flow(warning);
        }
        write!(out, "{}\n{result}", if number == 0 { "" } else { "," })?;
    }
    writeln!(out, "]}}]}}")
}
