//! What a user can set by name: in `lisa.toml`, and by the flags of the same names.
//!
//! ```
//! use lisa::settings::Settings;
//!
//! let mut settings = Settings::parse("jdk = 'none'\nvalue = ['intervals']\ndescending = 'narrowing'")?;
//! settings.set("level", ["possible"])?;
//! let program = settings.frontend().input("examples/shop").load()?;
//! let report = settings.config(&program)?.run(&program)?;
//! assert_eq!(report.configuration["descending"], "narrowing");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod configure;
mod datalog;
mod file;
mod keys;
mod suppress;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use keys::{KEYS, Takes};
pub use keys::{Key, Section};
use lisa_core::report::Level;

use crate::preset::suggestion;

const LEVELS: [Level; 3] = [Level::Definite, Level::Likely, Level::Possible];

/// Why settings cannot be read or used. One from a file names the file and the line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(String);

/// Values of the keys of `lisa.toml`. Each has been checked, and a key without one has its default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    values: BTreeMap<&'static str, Vec<OsString>>,
    /// The keys of the engine that differ for backward analyses.
    backward: Option<Box<Settings>>,
    suppressions: Vec<lisa_report::Suppression>,
}

fn seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.parse().ok()?).ok()
}

impl Key {
    /// The key of this name, which may be written with `-` for `_`.
    fn named(name: &str, is_allowed: impl Fn(&Key) -> bool) -> Result<&'static Key, String> {
        let (plain, keys) = (name.replace('-', "_"), || KEYS.iter().filter(|key| is_allowed(key)));
        keys().find(|key| key.name == plain).ok_or_else(|| {
            format!(
                "there is no setting `{name}`{}",
                suggestion(&plain, keys().map(|key| key.name))
            )
        })
    }

    fn check(&self, value: &OsStr) -> Result<(), String> {
        let text = &*value.to_string_lossy();
        let expected = match self.takes {
            Takes::Name(component) => {
                return component.check(text).map_err(|error| error.to_string());
            }
            Takes::Folder if !Path::new(value).is_dir() => {
                return Err(format!("there is no such folder as `{text}`"));
            }
            Takes::Existing if !Path::new(value).exists() => {
                return Err(format!("there is no such folder or file as `{text}`"));
            }
            Takes::LevelOrNever if text == "never" => return Ok(()),
            Takes::Level | Takes::LevelOrNever if Level::named(text).is_none() => {
                return Err(format!(
                    "there is no level `{text}`{}",
                    suggestion(text, LEVELS.map(Level::name))
                ));
            }
            Takes::Contexts => {
                return text
                    .parse::<lisa_points_to::Contexts>()
                    .map(drop)
                    .map_err(|error| error.to_string());
            }
            Takes::Switch if text.parse::<bool>().is_err() => "true or false".into(),
            Takes::Seconds if seconds(text).is_none() => "a number of seconds".into(),
            Takes::Number(least, most)
                if !text.parse().is_ok_and(|n| (least..=most).contains(&n)) =>
            {
                format!("a whole number from {least} to {most}")
            }
            _ => return Ok(()),
        };
        Err(format!("expected {expected}, not `{text}`"))
    }
}

impl Settings {
    /// Everything that can be set.
    #[doc(hidden)]
    pub fn keys() -> &'static [Key] {
        KEYS
    }

    /// Gives a key its values as a command line writes them, in place of those that it had.
    pub fn set<V: Into<OsString>>(
        &mut self,
        key: &str,
        values: impl IntoIterator<Item = V>,
    ) -> Result<(), SettingsError> {
        let key = Key::named(key, |_| true).map_err(SettingsError)?;
        let values: Vec<OsString> = values.into_iter().map(Into::into).collect();
        if !key.is_list && values.len() != 1 {
            return Err(SettingsError(format!("`{}` takes one value", key.name)));
        }
        values.iter().try_for_each(|value| key.check(value)).map_err(SettingsError)?;
        self.values.insert(key.name, values);
        Ok(())
    }

    /// Gives a key its default again.
    pub fn unset(&mut self, key: &str) {
        self.values.remove(key);
    }

    /// The same analysis, for a run on the side: it writes no file, and runs none of the user's rules.
    #[doc(hidden)]
    pub fn quiet(&self) -> Settings {
        use Section::{Display, Output, Rules, Verdict};
        let mut quiet = self.clone();
        KEYS.iter()
            .filter(|key| matches!(key.section, Display | Verdict | Output | Rules))
            .for_each(|key| quiet.unset(key.name));
        quiet
    }

    /// The values that a key was given. A switch has `true` or `false`.
    pub fn get(&self, key: &str) -> Option<&[OsString]> {
        debug_assert!(KEYS.iter().any(|known| known.name == key), "there is no setting `{key}`");
        self.values.get(key).map(Vec::as_slice)
    }

    fn texts(&self, key: &str) -> Option<Vec<String>> {
        Some(self.get(key)?.iter().map(|value| value.to_string_lossy().into()).collect())
    }

    fn all<T: FromStr>(&self, key: &str) -> Vec<T> {
        self.texts(key).iter().flatten().filter_map(|text| text.parse().ok()).collect()
    }

    fn one<T: FromStr>(&self, key: &str) -> Option<T> {
        self.all(key).pop()
    }

    /// The values of a key that takes paths, such as `sources`.
    pub fn paths(&self, key: &str) -> Vec<PathBuf> {
        self.get(key).into_iter().flatten().map(Into::into).collect()
    }

    /// The number of threads, if it is set.
    #[doc(hidden)]
    pub fn threads(&self) -> Option<usize> {
        self.one("threads")
    }

    /// The lowest level to list, if it is set, or if `fail_on` needs a lower one than the default.
    pub fn level(&self) -> Option<Level> {
        let named = |key| Level::named(&self.one::<String>(key)?);
        named("level").or(named("fail_on").filter(|&level| level < Level::Likely))
    }

    /// The lowest level at which a listed warning fails a build. `None` if none does.
    pub fn fail_on(&self) -> Option<Level> {
        self.one::<String>("fail_on").map_or(Some(Level::Possible), |name| Level::named(&name))
    }

    /// The `[[suppress]]` tables of the file.
    pub fn suppressions(&self) -> &[lisa_report::Suppression] {
        &self.suppressions
    }

    /// The time that a run may take, if it is set.
    pub fn timeout(&self) -> Option<Duration> {
        seconds(&self.one::<String>("timeout")?)
    }
}
