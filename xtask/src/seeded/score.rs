//! Asks `lisa check` about each bug of a set. A bug is shown if a warning has the rule, class and
//! line of its failure on the JVM.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::set::{Bug, KINDS, Set};
use crate::lisa::Lisa;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
enum Level {
    Possible,
    Likely,
    Definite,
}

#[derive(Deserialize)]
struct Warning {
    rule: String,
    level: Level,
    class: String,
    line: Option<u64>,
}

pub struct Score {
    bug: Bug,
    level: Option<Level>,
    /// The level of the same check in the unchanged jar.
    before: Option<Level>,
    command: String,
}

impl Score {
    pub fn is_fault(&self) -> bool {
        self.level.is_none()
    }

    fn is_shown(&self) -> bool {
        self.level >= Some(Level::Likely)
    }
}

fn level(bug: &Bug, warnings: &[Warning]) -> Option<Level> {
    let is_it =
        |w: &&Warning| w.rule == bug.rule && w.class == bug.class && w.line == Some(bug.line);
    warnings.iter().filter(is_it).map(|warning| warning.level).max()
}

fn warnings(lisa: &Lisa, args: &[String]) -> Result<Vec<Warning>> {
    let mut report = lisa.check(args)?.with_context(|| format!("no classes in {}", args[0]))?;
    ensure!(report["info"]["unreadable"] == 0, "part of {} is unreadable", args[0]);
    Ok(serde_json::from_value(report["warnings"].take())?)
}

/// Of two classes with one name `lisa` takes the first, so a mutant hides its original.
fn arguments(set: &Set, inputs: &[&Path], level: &str) -> Vec<String> {
    let mut args: Vec<_> = inputs.iter().map(|input| input.display().to_string()).collect();
    let classpath = set.jars().join("*").display().to_string();
    args.extend(["--classpath", &classpath, "--level", level].map(String::from));
    args
}

/// Each mutant is checked alone: in one run, a bug in a callee could hide the one in its caller.
pub fn all(lisa: &Lisa, set: &Set, kinds: &[String], whole_jar: bool) -> Result<Vec<Score>> {
    let mut originals = BTreeMap::new();
    let mut scores = Vec::new();
    for kind in kinds {
        for bug in set.bugs(kind)? {
            let (mutant, jar) = (set.mutant(&bug), set.jars().join(&bug.jar));
            let inputs: &[&Path] = if whole_jar { &[&mutant, &jar] } else { &[&mutant] };
            let args = arguments(set, inputs, "possible");
            let after = level(&bug, &warnings(lisa, &args)?);
            if after >= Some(Level::Likely) && !originals.contains_key(&bug.jar) {
                let shown = warnings(lisa, &arguments(set, &[&jar], "likely"))?;
                originals.insert(bug.jar.clone(), shown);
            }
            let before = originals.get(&bug.jar).and_then(|shown| level(&bug, shown));
            let words: Vec<_> = args.iter().map(|word| quoted(word)).collect();
            let command = format!("{} check {}", lisa.binary.display(), words.join(" "));
            scores.push(Score { bug, level: after, before, command });
        }
    }
    ensure!(!scores.is_empty(), "{} holds no confirmed bugs", set.folder.display());
    Ok(scores)
}

fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

pub fn table(scores: &[Score]) -> String {
    let mut text = String::from(
        "| Kind | Confirmed | Shown by default | Of those, shown before | Shown at `possible` |\n\
         |---|--:|--:|--:|--:|\n",
    );
    for kind in KINDS.into_iter().chain(["all"]) {
        let count = |test: fn(&Score) -> bool| {
            scores.iter().filter(|s| (kind == "all" || s.bug.kind == kind) && test(s)).count()
        };
        let all = count(|_| true);
        if all > 0 {
            // Rounded down, so that 100% means that nothing is missing.
            let share = |part: usize| format!("{part} ({}%)", part * 100 / all);
            let (shown, found) = (share(count(Score::is_shown)), share(count(|s| !s.is_fault())));
            let old = count(|score| score.is_shown() && score.before >= Some(Level::Likely));
            let _ = writeln!(text, "| {kind} | {all} | {shown} | {old} | {found} |");
        }
    }
    text
}

pub fn misses(scores: &[Score]) -> String {
    let miss = |score: &Score| {
        let Bug { id, class, method, mutated_line, rule, line, call, .. } = &score.bug;
        let verdict = if score.is_fault() { "UNSOUND, no warning" } else { "only possible" };
        format!(
            "\n{id}: {verdict}\n    {class}.{method}\n    \
             changed at line {mutated_line}; {rule} at line {line}\n    {call}\n    {}\n",
            score.command
        )
    };
    scores.iter().filter(|score| !score.is_shown()).map(miss).collect()
}

#[cfg(test)]
mod tests {
    use super::Level::*;
    use super::*;

    fn bug(kind: &str) -> Bug {
        let (class, rule) = ("shop.Cart".into(), "array-index".into());
        Bug { id: kind.into(), kind: kind.into(), class, rule, line: 12, ..Bug::default() }
    }

    #[test]
    fn rule_class_and_line_must_all_agree_and_the_highest_level_counts() {
        let warnings = [
            ("null-dereference", "shop.Cart", Some(12), Definite),
            ("array-index", "shop.Cart$Line", Some(12), Definite),
            ("array-index", "shop.Cart", Some(13), Definite),
            ("array-index", "shop.Cart", None, Definite),
            ("array-index", "shop.Cart", Some(12), Possible),
            ("array-index", "shop.Cart", Some(12), Likely),
        ]
        .map(|(rule, class, line, level)| Warning {
            rule: rule.into(),
            class: class.into(),
            line,
            level,
        });
        let among = |count: usize| level(&bug(KINDS[2]), &warnings[..count]);
        assert_eq!([among(4), among(5), among(6)], [None, Some(Possible), Some(Likely)]);
    }

    #[test]
    fn the_table_counts_each_kind_and_the_list_has_what_is_not_shown() {
        let scores = [
            (0, Some(Definite), None),
            (0, Some(Likely), Some(Likely)),
            (0, Some(Possible), Some(Likely)),
            (3, None, None),
        ]
        .map(|(kind, level, before)| Score {
            bug: bug(KINDS[kind]),
            level,
            before,
            command: "lisa".into(),
        });
        assert_eq!(
            table(&scores).lines().skip(2).collect::<Vec<_>>(),
            [
                "| null-test-inverted | 3 | 2 (66%) | 1 | 3 (100%) |",
                "| zero-test-dropped | 1 | 0 (0%) | 0 | 0 (0%) |",
                "| all | 4 | 2 (50%) | 1 | 3 (75%) |"
            ]
        );
        assert_eq!(
            misses(&scores).lines().filter(|line| line.contains(": ")).collect::<Vec<_>>(),
            ["null-test-inverted: only possible", "zero-test-dropped: UNSOUND, no warning"]
        );
    }
}
