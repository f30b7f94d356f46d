//! The user's Datalog rules: their database, and their warnings in a report.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use lisa_core::outputs::{FinishedRun, Output};
use lisa_core::program::Program;
use lisa_core::report::{Notice, NoticeKind};
use lisa_datalog::{Database, Declaration};
use lisa_points_to::{Entry, PointerAnalysis};
use lisa_query::{ProgramFacts, QueryError, WARNING};

use super::{Settings, SettingsError};

impl Settings {
    /// The rules of the files that `rules` names, which can use the [schema](crate::query::SCHEMA).
    pub fn rules(&self) -> Result<lisa_datalog::Program, SettingsError> {
        let files = self
            .paths("rules")
            .into_iter()
            .try_fold(lisa_datalog::Program::builder(), |all, file| all.file(file));
        files.and_then(lisa_query::rules).map_err(|error| SettingsError(error.to_string()))
    }

    /// A database for `rules` in which each relation that is `needed` has its facts: from the program if
    /// there is one, and from the folder `facts`. `timeout` is for that work and for a first question.
    ///
    /// ```
    /// let settings = lisa::settings::Settings::parse("jdk = 'none'")?;
    /// let (program, rules) = (settings.frontend().input("examples/shop").load()?, settings.rules()?);
    /// let goal = r#"Finding("array-index", "likely", _, line, _)"#;
    /// let (mut database, _notices) = settings.database(&rules, &rules.needed_by_goal(goal)?, Some(&program), None)?;
    /// assert_eq!(Vec::from_iter(database.query(goal)?.rows()), [[18.into()]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn database(
        &self,
        rules: &lisa_datalog::Program,
        needed: &[&Declaration],
        program: Option<&Program>,
        timeout: Option<Duration>,
    ) -> Result<(Database, Vec<Notice>), QueryError> {
        let (start, folder) = (Instant::now(), self.paths("facts").pop());
        let (mut database, mut of_program, mut notices) =
            (Database::new(rules.clone()), Vec::new(), Vec::new());
        for relation in needed {
            let (name, has_files) =
                (relation.name(), folder.as_ref().is_some_and(|own| relation.has_files_in(own)));
            let is_program_fact =
                relation.is_predeclared() && ProgramFacts::relations().any(|own| own == name);
            if is_program_fact && program.is_some() && !(relation.is_input() && has_files) {
                of_program.push(name);
            } else if is_program_fact && !relation.is_input() && folder.is_none() {
                let cause = format!(
                    "`{name}` is a fact of a program: give an INPUT, or with --facts a folder that --export wrote"
                );
                return Err(QueryError::Other(cause));
            } else if is_program_fact || relation.is_input() {
                database.read_facts(name, folder.clone().unwrap_or_else(|| PathBuf::from(".")))?;
            } else if relation.is_predeclared() && name != WARNING && !relation.has_clauses() {
                let cause = format!(
                    "`{name}` is derived from the schema's relations of sets, whose names the rules use for their own"
                );
                return Err(QueryError::Other(cause));
            } else if !relation.has_clauses() {
                let message =
                    format!("`{name}` is empty, since it has no fact, no rule and no `.input`");
                notices.push(Notice::new(NoticeKind::Other, message));
            }
        }
        if let Some(program) = program.filter(|_| !of_program.is_empty()) {
            let facts = self.program_facts(program).map_err(|error| QueryError::Other(error.0))?;
            notices.extend(
                timeout
                    .into_iter()
                    .fold(facts, ProgramFacts::timeout)
                    .fill(&mut database, &of_program)?,
            );
        }
        database.set_timeout(timeout.map(|own| own.saturating_sub(start.elapsed())));
        self.one("max_tuples").into_iter().for_each(|most| database.set_max_tuples(most));
        Ok((database, notices))
    }

    fn program_facts<'p>(&self, program: &'p Program) -> Result<ProgramFacts<'p>, SettingsError> {
        let entries = self.entries(program)?.into_iter().map(|method| Entry::new(program, method));
        let pointers = PointerAnalysis::new().contexts(self.one("context").unwrap_or_default());
        Ok(ProgramFacts::new(program)
            .analysis(self.quiet().config(program)?)
            .pointers(pointers.entries(entries)))
    }
}

/// Adds the warnings of the user's rules to a report.
pub(super) struct OwnRules {
    pub(super) settings: Settings,
    pub(super) rules: lisa_datalog::Program,
}

impl OwnRules {
    fn report(&self, run: &mut FinishedRun) -> Result<(), QueryError> {
        let (program, needed) = (run.program(), self.rules.needed_by([WARNING])?);
        let (mut database, notices) =
            self.settings.database(&self.rules, &needed, Some(program), run.time_left())?;
        let (warnings, faults) = lisa_query::warnings(program, &mut database)?;
        run.warn(warnings);
        let known = &mut run.report_mut().notices;
        known.extend(Vec::from_iter(
            notices.into_iter().chain(faults).filter(|own| !known.contains(own)),
        ));
        Ok(())
    }
}

impl Output for OwnRules {
    fn write(&self, run: &mut FinishedRun) -> std::io::Result<()> {
        if let Err(error) = self.report(run) {
            let message = format!(
                "your rules gave no warnings, since {}",
                error.to_string().lines().next().unwrap_or_default()
            );
            run.report_mut().notices.push(Notice::new(NoticeKind::Unfinished, message));
        }
        Ok(())
    }
}
