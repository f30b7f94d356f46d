//! Warnings that a team does not want: by its settings, by a comment, or by an annotation.

mod annotations;
mod marks;

use std::path::{Path, PathBuf};

use lisa_core::program::Program;
use lisa_core::report::{Notice, NoticeKind, Report, Warning};

use crate::SourceFiles;

/// The warnings that fit all that is given of a rule, a package and a path. For each, any of several will do.
/// It is a `[[suppress]]` table of `lisa.toml`, as the settings give it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Suppression {
    rules: Vec<String>,
    packages: Vec<String>,
    /// Each with the folder that it starts from.
    paths: Vec<(glob::Pattern, PathBuf)>,
}

impl Suppression {
    /// Adds a rule.
    #[doc(hidden)]
    pub fn rule(mut self, name: &str) -> Self {
        self.rules.push(name.into());
        self
    }

    /// Adds a package with those below it, or a class with those inside it.
    #[doc(hidden)]
    pub fn package(mut self, name: &str) -> Self {
        self.packages.push(name.trim_end_matches(['.', '*']).into());
        self
    }

    /// Adds a file or a folder, in which `*`, `**` and `?` are wildcards. It is tried on the path from
    /// `folder`, and on that from the root of the sources. The error says what is wrong with it.
    #[doc(hidden)]
    pub fn path(mut self, pattern: &str, folder: &Path) -> Result<Self, String> {
        let plain = pattern.replace('\\', "/");
        if Path::new(&plain).has_root()
            || plain.split('/').any(|part| part == "..")
            || plain.trim_matches(['.', '/']).is_empty()
        {
            return Err("it must name something below the folder that it starts from".into());
        }
        let pattern = glob::Pattern::new(plain.trim_start_matches("./").trim_end_matches('/'));
        self.paths.push((pattern.map_err(|error| error.msg.to_owned())?, folder.into()));
        Ok(self)
    }

    /// Its keys, for a user to find the table by.
    fn keys(&self) -> String {
        let paths = Vec::from_iter(self.paths.iter().map(|own| own.0.to_string()));
        let keys = [("rule", &self.rules), ("package", &self.packages), ("path", &paths)];
        let given = keys.iter().filter(|own| !own.1.is_empty());
        Vec::from_iter(given.map(|(key, values)| format!("{key} `{}`", values.join("` or `"))))
            .join(" and ")
    }

    fn covers(&self, warning: &Warning, files: &mut SourceFiles) -> bool {
        let is_within = |name: &String| {
            warning
                .place
                .class
                .strip_prefix(name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '$']))
        };
        let is_at = |(pattern, folder): &(glob::Pattern, PathBuf)| {
            let options =
                glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
            let fits =
                |path: &Path| path.ancestors().any(|own| pattern.matches_path_with(own, options));
            let mut from_folder = || {
                let (file, folder) = (
                    files.source(&warning.place)?.path.canonicalize().ok()?,
                    Path::new(".").join(folder).canonicalize().ok()?,
                );
                Some(fits(file.strip_prefix(folder).ok()?))
            };
            warning.place.file.as_ref().is_some_and(|file| fits(file.as_ref()))
                || from_folder() == Some(true)
        };
        (self.rules.is_empty() || self.rules.contains(&warning.rule))
            && (self.packages.is_empty() || self.packages.iter().any(is_within))
            && (self.paths.is_empty() || self.paths.iter().any(is_at))
    }
}

/// Takes out of a report, which counts them, the warnings that one of `suppressions` covers, or a
/// `// lisa:ignore RULE` in the source, or an annotation in the program. One of `suppressions` that covers
/// none gets a notice.
pub fn suppress(
    report: &mut Report,
    suppressions: &[Suppression],
    program: Option<&Program>,
    files: &mut SourceFiles,
) {
    // A report that is incomplete, or has been through here, may lack what a table is for.
    if !report.is_incomplete() && report.info.suppressed == 0 {
        for own in suppressions {
            if !report.warnings.iter().any(|warning| own.covers(warning, files)) {
                let message =
                    format!("the `[[suppress]]` table with {} matches no warning here", own.keys());
                let notice = Notice::new(NoticeKind::Other, message);
                if !report.notices.contains(&notice) {
                    report.notices.push(notice);
                }
            }
        }
    }
    let (mut annotations, before) =
        (program.map(annotations::Annotations::new), report.warnings.len());
    report.warnings.retain(|warning| {
        !(suppressions.iter().any(|own| own.covers(warning, files))
            || marks::covers(warning, files)
            || annotations.as_mut().is_some_and(|own| own.covers(warning)))
    });
    report.info.suppressed = report.info.suppressed.saturating_add(before - report.warnings.len());
}
