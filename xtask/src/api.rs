//! The listing of the public API under `api/`: a file for each published crate, and a line for each item.
//!
//! The run of rustdoc that gives the items also denies its warnings, such as a broken link.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::lisa::{cargo, succeed};
use crate::root;

#[derive(clap::Args)]
pub struct Options {
    /// Write the listing again, after a change that is meant.
    #[arg(long)]
    update: bool,
}

#[derive(Deserialize)]
struct Workspace {
    packages: Vec<Package>,
    target_directory: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    /// The registries that it may go to, if not to any.
    publish: Option<Vec<String>>,
    targets: Vec<Target>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
}

/// A path without what can change while the item stays the same. Rustdoc names the item of another crate
/// by the module that defines it, which is often private.
fn shortened(path: &str, own: &str) -> String {
    let segments = Vec::from_iter(path.split("::"));
    let is_module = |segment: &&str| segment.starts_with(char::is_lowercase);
    let item = segments.iter().take_while(|own| is_module(own)).count().min(segments.len() - 1);
    match segments[0] {
        _ if item == 0 => path.into(),
        first if first == own => segments[1..].join("::"),
        "std" | "core" | "alloc" => segments[item..].join("::"),
        first => format!("{first}::{}", segments[item..].join("::")),
    }
}

/// An item of the crate `own`, with each path [`shortened`].
fn line(item: &str, own: &str) -> String {
    let is_in_path = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
    let pieces = item.split_inclusive(|c| !is_in_path(c)).map(|piece| {
        let path = piece.trim_end_matches(|c| !is_in_path(c));
        shortened(path, own) + &piece[path.len()..]
    });
    pieces.collect()
}

fn listing(json: &Path, own: &str) -> Result<String> {
    let api = public_api::Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .omit_auto_trait_impls(true)
        .omit_auto_derived_impls(true)
        .build()
        .context("cannot read what rustdoc wrote; a new toolchain may need a newer `public-api`")?;
    let is_of_trait = |text: &str| text.starts_with("impl") && text.contains(" for ");
    let of_traits: HashSet<_> =
        api.items().filter(|item| is_of_trait(&item.to_string())).map(|item| item.id()).collect();
    let rustdoc: serde_json::Value = serde_json::from_slice(&fs::read(json)?)?;
    let (mut lines, mut seen) = (String::new(), HashSet::new());
    for item in api.items() {
        let (text, inner) = (item.to_string(), &rustdoc["index"][item.id().0.to_string()]["inner"]);
        // The trait gives the signatures of these methods, and an `impl` without bounds says nothing.
        let is_implied = item.parent_id().is_some_and(|parent| of_traits.contains(&parent))
            && !text.starts_with("pub type ");
        let is_plain = text.starts_with("impl") && !text.contains(": ") && !is_of_trait(&text);
        let mark = if inner["function"]["has_body"] == false { " [required]" } else { "" };
        let line = format!(
            "{}{mark}
",
            line(&text, own)
        );
        if !is_implied && !is_plain && seen.insert(line.clone()) {
            lines += &line;
        }
    }
    Ok(lines)
}

/// What the code has now, by the name of its file.
fn listings() -> Result<BTreeMap<String, String>> {
    let mut metadata = cargo();
    metadata.args(["metadata", "--no-deps", "--format-version=1"]).stderr(Stdio::inherit());
    let workspace: Workspace =
        serde_json::from_slice(&metadata.output()?.stdout).context("`cargo metadata` failed")?;
    succeed(
        cargo()
            .args(["doc", "--workspace", "--no-deps", "--keep-going", "--quiet"])
            .env("RUSTDOC", root().join("xtask/rustdoc-json")),
    )?;
    let mut all = BTreeMap::new();
    for package in workspace.packages.iter().filter(|own| own.publish != Some(Vec::new())) {
        for library in package.targets.iter().filter(|own| own.kind == ["lib"]) {
            let json = workspace.target_directory.join(format!("doc/{}.json", library.name));
            all.insert(format!("{}.txt", package.name), listing(&json, &library.name)?);
        }
    }
    Ok(all)
}

/// The lines that only one of two listings has, each sort under its heading.
fn difference(file: &str, listed: &str, now: &str) -> String {
    let (listed, now) = (BTreeSet::from_iter(listed.lines()), BTreeSet::from_iter(now.lines()));
    let part = |heading: &str, sign: char, lines: Vec<&&str>| match lines[..] {
        [] => String::new(),
        _ => lines.iter().fold(format!("api/{file}: {heading}\n"), |text, line| {
            text + &format!("  {sign} {line}\n")
        }),
    };
    part("removed or changed, which BREAKS users:", '-', listed.difference(&now).collect())
        + &part("added:", '+', now.difference(&listed).collect())
}

pub fn run(options: &Options) -> Result<()> {
    let (folder, mut all) = (root().join("api"), listings()?);
    fs::create_dir_all(&folder)?;
    for entry in fs::read_dir(&folder)? {
        // A crate that is gone has lost all its items.
        all.entry(entry?.file_name().to_string_lossy().into()).or_default();
    }
    let mut is_same = true;
    for (file, now) in all.iter().filter(|(file, _)| file.ends_with(".txt")) {
        let path = folder.join(file);
        let listed = if path.exists() { fs::read_to_string(&path)? } else { String::new() };
        let changes = difference(file, &listed, now);
        print!("{changes}");
        is_same &= changes.is_empty();
        match options.update {
            true if now.is_empty() => fs::remove_file(path)?,
            true => fs::write(path, now)?,
            false => {}
        }
    }
    ensure!(
        is_same || options.update,
        "the public API is not as listed. If that is meant, run `cargo xtask api --update`.\n\
         An addition breaks users too if it is a [required] method of an old trait, or a variant or \
         field of a type that is not #[non_exhaustive]."
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_does_not_name_the_modules_of_other_crates() {
        assert_eq!(
            line(
                "pub fn own::java::print(&mut dyn std::io::Write, T::Item) -> core::option::Option<other::ids::Id>",
                "own"
            ),
            "pub fn java::print(&mut dyn Write, T::Item) -> Option<other::Id>"
        );
        assert_eq!(line("pub own::Step::depth: usize", "own"), "pub Step::depth: usize");
    }

    #[test]
    fn a_changed_line_is_a_break_and_a_new_one_is_not() {
        assert_eq!(difference("a.txt", "fn f()\nfn g()\n", "fn g()\r\nfn f()\n"), "");
        assert_eq!(
            difference("a.txt", "fn f()\n", "fn f()\nfn g()\n"),
            "api/a.txt: added:\n  + fn g()\n"
        );
        assert_eq!(
            difference("a.txt", "fn f()\n", "fn f(u8)\n"),
            "api/a.txt: removed or changed, which BREAKS users:\n  - fn f()\napi/a.txt: added:\n  + fn f(u8)\n"
        );
    }
}
