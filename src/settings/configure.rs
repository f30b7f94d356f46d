//! Turns settings into a frontend and a configuration.

use lisa_core::fixpoint::Fixpoint;
use lisa_core::program::{MethodId, Program, TypeId};
use lisa_core::{Answer, LisaConfig};
use lisa_java_frontend::{JavaFrontend, Jdk};
use lisa_points_to::PointerAnalysis;
use lisa_security::Specifications;

use super::datalog::OwnRules;
use super::{Settings, SettingsError};
use crate::preset::engine::{DESCENDING, HOTSPOTS, LISTENERS, OUTPUTS, STORAGE, WORKING_SETS};
use crate::{Component, Preset, PresetError};

impl From<PresetError> for SettingsError {
    fn from(error: PresetError) -> Self {
        SettingsError(error.to_string())
    }
}

/// Calls a method of a builder, if there is a value for it.
fn with<B, T>(builder: B, value: Option<T>, set: impl FnMut(B, T) -> B) -> B {
    value.into_iter().fold(builder, set)
}

impl Settings {
    /// A frontend that still needs its inputs.
    pub fn frontend(&self) -> JavaFrontend {
        let jdk = match self.paths("jdk").pop() {
            None => Jdk::Detect,
            Some(name) if name.as_os_str() == "none" => Jdk::None,
            Some(home) => Jdk::At(home),
        };
        let frontend = JavaFrontend::new().tests(self.one("tests").unwrap_or(false)).jdk(jdk);
        let frontend = self.paths("models").into_iter().fold(frontend, JavaFrontend::models);
        self.paths("classpath").iter().flat_map(std::env::split_paths).fold(
            frontend,
            |frontend, entry| match entry.to_str().and_then(|text| text.strip_prefix('@')) {
                Some(file) => frontend.class_path_file(file),
                None if entry.as_os_str().is_empty() => frontend,
                None => frontend.class_path(entry),
            },
        )
    }

    /// The methods of a program that `entry` names.
    pub fn entries(&self, program: &Program) -> Result<Vec<MethodId>, SettingsError> {
        let each = self
            .all::<String>("entry")
            .into_iter()
            .map(|entry| crate::select::entries(program, &entry));
        Ok(each
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| SettingsError(error.to_string()))?
            .concat())
    }

    /// Checks what no one setting shows: that those which write files have a folder for them, and that
    /// what fails a build is shown.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), SettingsError> {
        if let Some((least, shown)) =
            self.get("fail_on").and(self.fail_on()).zip(self.level()).filter(|own| own.0 < own.1)
        {
            let (least, shown) = (least.name(), shown.name());
            return Err(SettingsError(format!(
                "`fail_on` is {least}, but `level` shows nothing below {shown}"
            )));
        }
        let writes = |key: &&str| self.get(key).is_some_and(|names| !names.is_empty());
        match ["output", "listener", "asynchronous_listener"].into_iter().find(writes) {
            Some(key) if self.get("out").is_none() => Err(SettingsError(format!(
                "`{key}` writes files, so it needs a folder: give one with `--out DIR`"
            ))),
            _ => Ok(()),
        }
    }

    /// The configuration for a program.
    pub fn config(&self, program: &Program) -> Result<LisaConfig, SettingsError> {
        self.validate()?;
        let preset = self.preset();
        let fixpoint = self.engine(preset.fixpoint())?;
        let mut config = preset.config_with(&self.entries(program)?, self.specifications()?)?;
        if let Some(backward) = &self.backward {
            config = config.backward_fixpoint(backward.engine(fixpoint.clone())?);
        }
        let fixpoint = with(
            fixpoint,
            self.one("recursion_widening_threshold"),
            Fixpoint::recursion_widening_threshold,
        );
        config = config.fixpoint(with(fixpoint, self.one("error_places"), Fixpoint::error_places));
        config = with(config, self.one::<String>("working_set"), |config, name| {
            config.label("working_set", name)
        });
        config = with(config, self.level(), LisaConfig::level);
        config = with(config, self.timeout(), LisaConfig::timeout);
        config = with(
            config,
            self.timeout().filter(|_| preset.call_graph == "points-to"),
            |config, timeout| config.call_graph(PointerAnalysis::new().timeout(timeout)),
        );
        config = with(
            config,
            self.threads().filter(|&count| count != rayon::current_num_threads()),
            LisaConfig::threads,
        );
        if !self.paths("rules").is_empty() {
            config = config.output(OwnRules { settings: self.clone(), rules: self.rules()? });
        }
        self.outputs(self.smashing(config, program)?)
    }

    /// The bundled specifications, and those of the files that `specifications` names.
    pub fn specifications(&self) -> Result<Specifications, SettingsError> {
        let mut specifications = Specifications::default();
        for path in self.paths("specifications") {
            let text = lisa_text::read(&path).map_err(|error| SettingsError(error.to_string()))?;
            specifications.add(&path, &text).map_err(|error| SettingsError(error.to_string()))?;
        }
        Ok(specifications)
    }

    fn preset(&self) -> Preset {
        let default = Preset::default();
        Preset {
            value: self.texts("value").unwrap_or(default.value),
            heap: self.one("heap").unwrap_or(default.heap),
            types: self.one("types").unwrap_or(default.types),
            combinators: self.all("combinator"),
            enable: self.all("enable"),
            calls: self.one("calls").unwrap_or(default.calls),
            call_graph: self.one("call_graph").unwrap_or(default.call_graph),
            open_calls: self.one("open_calls").unwrap_or(default.open_calls),
            unroll: self.one("unroll").unwrap_or(default.unroll),
            partitions: self.one("partitions").unwrap_or(default.partitions),
            steps: self.one("steps"),
        }
    }

    /// What each value of a key stands for in a table.
    fn find<T: Copy>(
        &self,
        key: &str,
        kind: Component,
        table: &[(&'static str, &'static str, T)],
    ) -> Result<Vec<T>, PresetError> {
        let mut names = self.all::<String>(key);
        names.sort();
        names.dedup();
        names.iter().map(|name| kind.find(table, name)).collect()
    }

    fn engine(&self, mut fixpoint: Fixpoint) -> Result<Fixpoint, PresetError> {
        fixpoint = with(fixpoint, self.one("widening_threshold"), Fixpoint::widening_threshold);
        fixpoint = with(fixpoint, self.one("widen_everywhere"), Fixpoint::widen_everywhere);
        fixpoint = fixpoint.widening_constants(self.all("widening_constants"));
        fixpoint = with(fixpoint, self.one("method_constants"), Fixpoint::method_constants);
        fixpoint = with(
            fixpoint,
            self.find("descending", Component::Descending, DESCENDING)?.pop(),
            Fixpoint::descending,
        );
        fixpoint = with(fixpoint, self.one("descending_passes"), Fixpoint::descending_passes);
        fixpoint = with(fixpoint, self.one("budget"), Fixpoint::budget);
        let working_set = self.find("working_set", Component::WorkingSet, WORKING_SETS)?.pop();
        Ok(with(fixpoint, working_set, |fixpoint, set| set(fixpoint)))
    }

    fn smashing(&self, config: LisaConfig, program: &Program) -> Result<LisaConfig, SettingsError> {
        let names = self.all::<String>("smash_errors");
        let is_error = |&ty: &TypeId| {
            program.is_subtype(ty, program.class_type("java.lang.Throwable")) == Answer::Yes
        };
        let class = |name: &String| {
            let mut spellings = [name.clone(), format!("java.lang.{name}")]
                .into_iter()
                .map(|name| program.class_type(&name));
            spellings.find(is_error).ok_or_else(|| {
                SettingsError(format!(
                    "`smash_errors`: no exception `{name}` is known; give its name with its package"
                ))
            })
        };
        let classes = names.iter().map(class).collect::<Result<Vec<_>, _>>()?;
        if classes.is_empty() {
            return Ok(config);
        }
        let smashes = move |program: &Program, ty| {
            classes.iter().any(|&class| program.is_subtype(ty, class) == Answer::Yes)
        };
        Ok(config.smash_errors(smashes).label("smash_errors", names.join(",")))
    }

    fn outputs(&self, mut config: LisaConfig) -> Result<LisaConfig, SettingsError> {
        use lisa_core::outputs::{Dump, Output};

        let outputs = self.find("output", Component::Outputs, OUTPUTS)?;
        config = config.keep_variables(outputs.iter().any(Output::needs_states));
        config = outputs.into_iter().fold(config, LisaConfig::output);
        config = with(config, self.paths("out").pop(), |config, folder| {
            config.workdir(folder).output(Dump::Report)
        });
        // Two of one kind would write the same file.
        let mut listeners = std::collections::BTreeMap::new();
        for (key, is_asynchronous) in [("listener", false), ("asynchronous_listener", true)] {
            listeners
                .extend(self.all::<String>(key).into_iter().map(|name| (name, is_asynchronous)));
        }
        for (name, is_asynchronous) in listeners {
            config = Component::Listeners.find(LISTENERS, &name)?(config, is_asynchronous);
        }
        config = with(
            config,
            self.find("storage", Component::Storage, STORAGE)?.pop(),
            LisaConfig::keep_states,
        );
        let hotspots = self.find("hotspots", Component::Hotspots, HOTSPOTS)?;
        config = config
            .hotspots(move |_, _, statement| hotspots.iter().any(|is_hot| is_hot(&statement.stmt)));
        Ok(with(config, self.one("unwind"), LisaConfig::unwind_outputs))
    }
}
