//! Fills the relations of the schema. Each part lists those that it gives, and runs only for them.

mod call_graph;
mod classes;
mod code;
mod flow;
mod instructions;
mod members;
mod mentions;
mod pointers;
mod values;

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use instructions::Code;
use lisa_core::LisaConfig;
use lisa_core::program::Program;
use lisa_core::report::{Notice, NoticeKind};
use lisa_datalog::{Database, Value};
use lisa_java_frontend::ClassHierarchy;
use lisa_points_to::PointerAnalysis;
use rustc_hash::FxHashSet;

use crate::QueryError;

/// Adds a row. Its values are worked out only if the relation is wanted.
macro_rules! row {
    ($source:expr, $relation:expr $(, $value:expr)+) => {
        if $source.wanted.contains($relation) {
            $source.add($relation, &[$(lisa_datalog::Value::from($value)),+]);
        }
    };
}
use row;

/// The relations of a program, and the analyses that give some of them. See the [crate's example](crate).
pub struct ProgramFacts<'p> {
    program: &'p Program,
    config: LisaConfig,
    pointers: PointerAnalysis,
    timeout: Option<Duration>,
}

/// What the parts share.
struct Source<'a> {
    program: &'a Program,
    classes: ClassHierarchy<'a>,
    wanted: FxHashSet<&'a str>,
    /// With the first row that did not fit it.
    database: Mutex<(&'a mut Database, Option<lisa_datalog::Error>)>,
    code: OnceLock<Vec<Code<'a>>>,
    deadline: Option<Instant>,
}

const PARTS: [&[&str]; 8] = [
    classes::RELATIONS,
    members::RELATIONS,
    mentions::RELATIONS,
    code::RELATIONS,
    flow::RELATIONS,
    call_graph::RELATIONS,
    pointers::RELATIONS,
    values::RELATIONS,
];

impl<'p> ProgramFacts<'p> {
    /// The facts of a program that a `JavaFrontend` loaded, as a library, with a domain that knows nothing.
    pub fn new(program: &'p Program) -> Self {
        ProgramFacts {
            program,
            config: LisaConfig::new(),
            pointers: PointerAnalysis::new(),
            timeout: None,
        }
    }

    /// The analysis that gives values and warnings, and whose entries and builder give the call graph.
    pub fn analysis(self, config: LisaConfig) -> Self {
        ProgramFacts { config, ..self }
    }

    /// The analysis that gives points-to sets.
    pub fn pointers(self, pointers: PointerAnalysis) -> Self {
        ProgramFacts { pointers, ..self }
    }

    /// How long the analyses may take together.
    pub fn timeout(self, timeout: Duration) -> Self {
        ProgramFacts { timeout: Some(timeout), ..self }
    }

    /// The relations that can be filled. The others of the schema are derived by rules.
    #[doc(hidden)]
    pub fn relations() -> impl Iterator<Item = &'static str> {
        PARTS.into_iter().flatten().copied()
    }

    /// Adds the rows of these relations to a database whose rules have the [schema](crate::rules). It gives
    /// what the analyses have to tell the user, such as what they assumed.
    pub fn fill(
        self,
        database: &mut Database,
        relations: &[&str],
    ) -> Result<Vec<Notice>, QueryError> {
        if let Some(name) = relations.iter().find(|&&name| Self::relations().all(|own| own != name))
        {
            return Err(QueryError::Other(format!("`{name}` is not a relation of program facts")));
        }
        let (start, program) = (Instant::now(), self.program);
        let classes = ClassHierarchy::of(program);
        let source = Source {
            program,
            classes: classes.ok_or(QueryError::Other("the program is not in Java".into()))?,
            wanted: relations.iter().copied().collect(),
            database: Mutex::new((database, None)),
            code: OnceLock::new(),
            deadline: self.timeout.and_then(|timeout| start.checked_add(timeout)),
        };
        mentions::fill(&source);
        if source.wants(code::RELATIONS) || source.wants(flow::RELATIONS) {
            source.each_code(|own| {
                code::fill(&source, own);
                flow::fill(&source, own);
            });
        }
        let mut notices = Vec::new();
        if source.wants(call_graph::RELATIONS) {
            notices.extend(call_graph::fill(&source, &self.config.build_call_graph(program)));
        }
        if source.wants(pointers::RELATIONS) {
            notices.extend(pointers::fill(&source, self.pointers)?);
        }
        if source.wants(values::RELATIONS) {
            notices.extend(values::fill(&source, self.config)?);
        }
        source.time_left()?;
        notices.dedup();
        log::info!("computed {relations:?} in {:.2?}", start.elapsed());
        let (_, fault) = source.database.into_inner().unwrap_or_else(PoisonError::into_inner);
        fault.map_or(Ok(notices), |error| Err(error.into()))
    }
}

fn nothing_runs() -> Notice {
    Notice::new(
        NoticeKind::Other,
        "nothing of the input is public, so none of it counts as running; give an --entry",
    )
}

impl<'a> Source<'a> {
    fn wants(&self, relations: &[&str]) -> bool {
        relations.iter().any(|name| self.wanted.contains(name))
    }

    fn add(&self, relation: &str, values: &[Value]) {
        let (database, fault) = &mut *self.database.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(error) = database.insert(relation, values) {
            fault.get_or_insert(error);
        }
    }

    /// The methods of the input that have code.
    fn code(&self) -> &[Code<'a>] {
        self.code.get_or_init(|| Code::all(self.program))
    }

    fn each_code(&self, visit: impl Fn(&Code) + Sync + Send) {
        use rayon::prelude::*;
        self.code().par_iter().for_each(visit);
    }

    fn time_left(&self) -> Result<Option<Duration>, QueryError> {
        let left = self.deadline.map(|end| end.checked_duration_since(Instant::now()));
        left.map(|left| left.ok_or(QueryError::Timeout)).transpose()
    }
}
