//! What to analyse, and the flags that stand for the keys of `lisa.toml`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use lisa::java::JavaFrontend;
use lisa::program::Program;
use lisa::settings::{Key, Section, Settings};

use super::Failure;

const DEFAULT_FILE: &str = "lisa.toml";

/// The sections in the order of the help, each with its heading.
const SECTIONS: [(Section, &str); 8] = [
    (Section::Input, "Input"),
    (Section::Entries, "Input"),
    (Section::Rules, "Datalog"),
    (Section::Display, "Output"),
    (Section::Verdict, "Output"),
    (Section::Output, "Output"),
    (Section::Analysis, "Analysis"),
    (Section::Engine, "Engine"),
];

const fn bit(section: Section) -> usize {
    1 << section as usize
}

// The sections that a command has flags for.
pub const CODE: usize = bit(Section::Input);
pub const ENTRIES: usize = CODE | bit(Section::Entries);
const DOMAINS: usize = ENTRIES | bit(Section::Analysis) | bit(Section::Engine);
pub const ANALYSIS: usize = DOMAINS | bit(Section::Display) | bit(Section::Output);
pub const QUERY: usize = DOMAINS | bit(Section::Rules);
pub const REPORT: usize = bit(Section::Display) | bit(Section::Verdict);
pub const CHECK: usize = ANALYSIS | QUERY | REPORT;

#[derive(clap::Args)]
pub struct Input<const FLAGS: usize> {
    /// Class files, folders, jars, wars, ears, jmods, `.java` files, built Maven or Gradle projects, or `jdk:MODULE`.
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// A file of settings, which flags override [default: lisa.toml, if there is one].
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags<FLAGS>,
}

/// The keys that the command line gives, with their values.
struct Flags<const FLAGS: usize>(Vec<(&'static Key, Vec<OsString>)>);

fn keys(sections: usize) -> impl Iterator<Item = (&'static Key, &'static str)> {
    SECTIONS.iter().filter(move |own| sections & bit(own.0) != 0).flat_map(|&(section, heading)| {
        Settings::keys()
            .iter()
            .filter(move |key| key.section == section)
            .map(move |key| (key, heading))
    })
}

fn flag(key: &Key) -> String {
    key.name.replace('_', "-")
}

impl<const FLAGS: usize> clap::Args for Flags<FLAGS> {
    fn augment_args(command: Command) -> Command {
        command.args(keys(FLAGS).map(|(key, heading)| {
            let arg = Arg::new(key.name).long(flag(key)).help(key.about).help_heading(heading);
            let arg = arg.value_parser(value_parser!(OsString)).value_name(key.placeholder);
            match key.placeholder {
                "" => arg
                    .value_name("true|false")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("true"),
                _ if key.is_list => {
                    let arg = arg.allow_hyphen_values(key.name == "widening_constants");
                    arg.action(ArgAction::Append).value_delimiter(key.has_commas().then_some(','))
                }
                _ => arg.allow_negative_numbers(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const FLAGS: usize> clap::FromArgMatches for Flags<FLAGS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(key, _): (&'static Key, _)| {
            Some((key, matches.get_many::<OsString>(key.name)?.cloned().collect()))
        };
        Ok(Flags(keys(FLAGS).filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl<const FLAGS: usize> Input<FLAGS> {
    /// The settings of the file, without its keys in `ignored`, and over them those of the flags.
    /// It also starts the threads, so it is called once.
    pub fn settings(&self, ignored: &[&str]) -> Result<Settings, Failure> {
        let file =
            self.config.as_deref().or(Some(Path::new(DEFAULT_FILE)).filter(|file| file.exists()));
        let mut settings = file.map(Settings::read).transpose()?.unwrap_or_default();
        ignored.iter().for_each(|key| settings.unset(key));
        for (key, values) in &self.flags.0 {
            settings
                .set(key.name, values)
                .map_err(|error| Failure(format!("--{}: {error}", flag(key))))?;
        }
        let has_entry = settings.get("entry").is_some_and(|entries| !entries.is_empty());
        if let Some((key, _)) = self.flags.0.iter().find(|(key, _)| key.needs_entry && !has_entry) {
            return Err(Failure(format!(
                "--{} is for whole programs, so it needs --entry",
                flag(key)
            )));
        }
        if FLAGS & bit(Section::Output) != 0 {
            settings.validate()?;
        }
        if let Some(threads) = settings.threads() {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
        }
        Ok(settings)
    }

    pub fn load(&self, settings: &Settings) -> Result<Program, Failure> {
        Ok(self.inputs.iter().fold(settings.frontend(), JavaFrontend::input).load()?)
    }
}
