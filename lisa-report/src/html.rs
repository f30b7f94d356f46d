//! A report as one page that works offline.
//!
//! The markup is fixed. All that comes from the analysed code is in one block of JSON, from which the
//! script makes text nodes, and the page's policy lets no other script or request through.

use std::collections::BTreeMap;
use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use lisa_core::report::Report;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::{RuleHelp, SourceFiles};

const STYLE: &str = include_str!("../page/style.css");
const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("../page/src/elements.js"),
    include_str!("../page/src/overview.js"),
    include_str!("../page/src/trace.js"),
    include_str!("../page/src/warnings.js"),
    include_str!("../page/src/graph.js"),
    include_str!("../page/src/calls.js"),
    include_str!("../page/src/main.js"),
);
/// How many lines of source the page has on each side of a place, and how many characters of each.
const CONTEXT: usize = 8;
const MAX_LINE: usize = 500;

/// By file and line number.
fn excerpts<'r>(
    report: &'r Report,
    files: &mut SourceFiles,
) -> BTreeMap<&'r str, BTreeMap<usize, String>> {
    let mut all = BTreeMap::<_, BTreeMap<_, _>>::new();
    let places = report
        .warnings
        .iter()
        .flat_map(|own| own.trace.iter().map(|step| &step.place).chain([&own.place]));
    for place in places {
        let ((Some(file), Some(line)), Some(source)) = (place.written_at(), files.source(place))
        else {
            continue;
        };
        let (known, first) =
            (all.entry(file).or_default(), (line as usize).saturating_sub(CONTEXT + 1));
        for (number, text) in
            (first + 1..=line as usize + CONTEXT).zip(source.lines.iter().skip(first))
        {
            known.entry(number).or_insert_with(|| text.chars().take(MAX_LINE).collect());
        }
    }
    all
}

/// Writes the page, with the lines of source around each warning and each step of a trace.
pub fn write_html(
    report: &Report,
    help: &[RuleHelp],
    files: &mut SourceFiles,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut calls = report.calls.clone();
    calls.iter_mut().for_each(|own| own.callees.retain(|&callee| callee < report.calls.len()));
    let data = json!({
        "info": report.info,
        "level": report.level(),
        "checks": report.checks,
        "packages": report.packages,
        "warnings": Vec::from_iter(report.distinct_warnings()),
        "notices": report.notices,
        "about": BTreeMap::from_iter(help.iter().map(|own| (own.name, own.about))),
        "sources": excerpts(report, files),
        "graphs": report.graphs,
        "calls": calls,
    });
    // With no `<` in it, the block can be neither closed nor turned into a comment.
    let data = lisa_text::printable_in_json(&data.to_string()).replace('<', "\\u003c");
    // A browser reads CRLF as LF before it hashes, and a checkout may have either.
    let [style, script] = [STYLE, SCRIPT].map(|text| text.replace("\r\n", "\n"));
    let [style_hash, script_hash] =
        [&style, &script].map(|text| BASE64_STANDARD.encode(Sha256::digest(text)));
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>lisa report</title>
<style>{style}</style>
</head>
<body>
<noscript>This report needs JavaScript. <code>--format text</code> prints the same warnings.</noscript>
<script id="data" type="application/json">{data}</script>
<script>{script}</script>
</body>
</html>
"#
    )
}
