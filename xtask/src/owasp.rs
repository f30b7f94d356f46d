//! Scores a report of `lisa check` against the expected results of the OWASP Benchmark.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

/// Each category of the benchmark, and its rule.
const RULES: [(&str, &str); 11] = [
    ("cmdi", "command-injection"),
    ("crypto", "weak-cipher"),
    ("hash", "weak-hash"),
    ("ldapi", "ldap-injection"),
    ("pathtraver", "path-traversal"),
    ("securecookie", "insecure-cookie"),
    ("sqli", "sql-injection"),
    ("trustbound", "trust-boundary"),
    ("weakrand", "weak-random"),
    ("xpathi", "xpath-injection"),
    ("xss", "xss"),
];

#[derive(clap::Args)]
pub struct Options {
    /// What `lisa check --format json` printed for the benchmark.
    report: PathBuf,
    /// The benchmark's `expectedresults-1.2.csv`.
    csv: PathBuf,
    /// Also name each flaw that was missed, and each safe case that was flagged.
    #[arg(long)]
    names: bool,
}

#[derive(Deserialize)]
struct Report {
    warnings: Vec<Warning>,
}

#[derive(Deserialize)]
struct Warning {
    rule: String,
    level: Level,
    class: String,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Level {
    Possible,
    Likely,
    Definite,
}

impl Warning {
    /// The simple name of the outermost class.
    fn case(&self) -> &str {
        let name = self.class.rsplit_once('.').map_or(&*self.class, |(_, name)| name);
        name.split_once('$').map_or(name, |(outer, _)| outer)
    }
}

#[derive(Debug, PartialEq)]
struct Case<'a> {
    name: &'a str,
    category: &'static str,
    rule: &'static str,
    is_flaw: bool,
}

fn case(row: &str) -> Result<Case<'_>> {
    let fields: Vec<_> = row.split(',').map(str::trim).collect();
    let [name, category, flaw, cwe] = fields[..] else {
        bail!("expected 4 fields (name, category, true or false, CWE), found {}", fields.len());
    };
    let is_name = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    ensure!(is_name, "`{name}` is not the simple name of a class");
    let Some(&(category, rule)) = RULES.iter().find(|known| known.0 == category) else {
        bail!("`{category}` is not one of {}", RULES.map(|known| known.0).join(", "));
    };
    let is_flaw = flaw.parse().ok().with_context(|| format!("`{flaw}` is not true or false"))?;
    ensure!(cwe.parse::<u32>().is_ok(), "`{cwe}` is not a CWE number");
    Ok(Case { name, category, rule, is_flaw })
}

/// The cases in `text`, which is the content of `file`.
fn cases<'a>(file: &Path, text: &'a str) -> Result<Vec<Case<'a>>> {
    let (mut cases, mut lines) = (Vec::new(), BTreeMap::new());
    for (row, line) in text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..) {
        if row.is_empty() || row.starts_with('#') {
            continue;
        }
        let place = || format!("{}:{line}", file.display());
        let case = case(row).with_context(place)?;
        if let Some(first) = lines.insert(case.name, line) {
            bail!("{}: `{}` is on line {first} too", place(), case.name);
        }
        cases.push(case);
    }
    ensure!(!cases.is_empty(), "{} has no cases", file.display());
    Ok(cases)
}

/// How many of some cases are flagged.
#[derive(Clone, Copy, Default)]
struct Share {
    flagged: u32,
    all: u32,
}

impl Share {
    fn columns(self) -> String {
        let rate = match self.all {
            0 => "-".into(),
            all => format!("{:.1}%", 100.0 * f64::from(self.flagged) / f64::from(all)),
        };
        format!("{:>14} {rate:>7}", format!("{}/{}", self.flagged, self.all))
    }
}

#[derive(Default)]
struct Score {
    flaws: Share,
    safe: Share,
}

impl Score {
    fn add(&mut self, case: &Case, is_flagged: bool) {
        let share = if case.is_flaw { &mut self.flaws } else { &mut self.safe };
        share.all += 1;
        share.flagged += u32::from(is_flagged);
    }
}

/// The table of scores, after the names of the cases that are wrong if those are wanted.
fn score(report: &Report, cases: &[Case], with_names: bool) -> Result<String> {
    let shown = report.warnings.iter().filter(|warning| warning.level != Level::Possible);
    let flagged: HashSet<_> = shown.map(|warning| (warning.case(), &*warning.rule)).collect();
    let (mut categories, mut total) = (BTreeMap::<_, Score>::new(), Score::default());
    let mut text = String::new();
    for case in cases {
        let is_flagged = flagged.contains(&(case.name, case.rule));
        categories.entry(case.category).or_default().add(case, is_flagged);
        total.add(case, is_flagged);
        if with_names && is_flagged != case.is_flaw {
            let fault = if case.is_flaw { "missed" } else { "falsely flagged" };
            writeln!(text, "{fault}: {} {}", case.category, case.name)?;
        }
    }
    let (found, alarms) = ("flaws found", "safe flagged");
    writeln!(text, "{:12} {found:>14} {:>7} {alarms:>14} {:>7}", "category", "rate", "rate")?;
    for (name, score) in categories.into_iter().chain([("total", total)]) {
        writeln!(text, "{name:12} {} {}", score.flaws.columns(), score.safe.columns())?;
    }
    Ok(text)
}

fn read(file: &Path) -> Result<String> {
    std::fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))
}

pub fn run(options: &Options) -> Result<()> {
    let report = serde_json::from_str(read(&options.report)?.trim_start_matches('\u{feff}'))
        .with_context(|| format!("{} is not a report of lisa check", options.report.display()))?;
    let rows = read(&options.csv)?;
    print!("{}", score(&report, &cases(&options.csv, &rows)?, options.names)?);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS: &str = "# name, category, flaw, cwe\nLogin,sqli,true,89\nSearch,sqli,true,89\n\
                        Log,sqli,true,89\nCart,sqli,false,89\nHelp,sqli,false,89\n\nPage,xss,true,79\n";

    fn parse(text: &str) -> Result<Vec<Case<'_>>> {
        cases(Path::new("rows.csv"), text)
    }

    #[test]
    fn a_case_is_flagged_by_a_shown_warning_of_its_rule_in_its_class() {
        let warnings = [
            ("sql-injection", "likely", "shop.Login$Query$1"),
            ("sql-injection", "likely", "shop.Login"),
            ("sql-injection", "possible", "shop.Search"),
            ("xss", "likely", "shop.Search"),
            ("sql-injection", "likely", "shop.Other$Log"),
            ("sql-injection", "definite", "Cart"),
            ("xss", "likely", "shop.Page$Body"),
        ]
        .map(|(rule, level, class)| serde_json::json!({"rule": rule, "level": level, "class": class}));
        let report = serde_json::from_value(serde_json::json!({ "warnings": warnings })).unwrap();
        let lines = |with_names| -> Vec<_> {
            let text = score(&report, &parse(ROWS).unwrap(), with_names).unwrap();
            text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
        };
        let expected = [
            "missed: sqli Search",
            "missed: sqli Log",
            "falsely flagged: sqli Cart",
            "category flaws found rate safe flagged rate",
            "sqli 1/3 33.3% 1/2 50.0%",
            "xss 1/1 100.0% 0/0 -",
            "total 2/4 50.0% 1/2 50.0%",
        ];
        assert_eq!(lines(true), expected);
        assert_eq!(lines(false), expected[3..]);
    }

    #[test]
    fn a_byte_order_mark_and_crlf_change_nothing() {
        let windows = format!("\u{feff}{}", ROWS.replace('\n', "\r\n"));
        assert_eq!(parse(&windows).unwrap(), parse(ROWS).unwrap());
    }

    #[test]
    fn a_malformed_row_is_an_error_with_its_line() {
        for (row, complaint) in [
            ("Form,xss,true", "found 3"),
            ("Form,xss,true,79,more", "found 5"),
            (",xss,true,79", "name of a class"),
            ("Form,csrf,true,352", "`csrf`"),
            ("Form,xss,yes,79", "`yes`"),
            ("Form,xss,true,high", "`high`"),
            ("Login,xss,true,79", "line 2"),
        ] {
            let error = format!("{:#}", parse(&format!("{ROWS}{row}\n")).unwrap_err());
            assert!(error.starts_with("rows.csv:9: ") && error.contains(complaint), "{error}");
        }
        assert_eq!(parse("# nothing\n").unwrap_err().to_string(), "rows.csv has no cases");
    }
}
