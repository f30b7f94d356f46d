//! A program with its facts, and the questions that can be put to it.

use std::borrow::Cow;
use std::path::Path;
use std::time::Duration;

use crate::compile::Goal;
use crate::error::{At, Error, Fault, Source};
use crate::rules::{Literal, Rule};
use crate::solve::{self, Budget, Halt};
use crate::store::{Constants, Relation, Word};
use crate::{Answers, Program, Proof, Value, fact_files, magic, proof};

const DEFAULT_MAX_TUPLES: usize = 100_000_000;
/// Rows and the entries of indexes are numbered in 32 bits.
const MOST_TUPLES: usize = 1_000_000_000;

/// A [`Program`] and its facts. Relations are computed when they are first asked for, and then kept.
/// The work is shared among the threads of the current `rayon` pool, on which no result depends.
///
/// See the [crate's example](crate).
pub struct Database {
    program: Program,
    constants: Constants,
    relations: Vec<Relation>,
    /// Marks the relations whose rules have run.
    is_complete: Vec<bool>,
    has_derived: bool,
    timeout: Option<Duration>,
    max_tuples: usize,
    derived: usize,
}

impl Database {
    /// The database with the facts that the program states. It reads no file.
    pub fn new(program: Program) -> Database {
        let constants = Constants::default();
        let declared = program.relations().iter();
        let mut relations = Vec::from_iter(declared.map(|own| Relation::new(own.columns.len())));
        for fact in &program.facts {
            relations[fact.relation].give(fact.values.iter().map(|value| constants.word(value)));
        }
        Database {
            is_complete: program.strata.rules.iter().map(Vec::is_empty).collect(),
            program,
            constants,
            relations,
            has_derived: false,
            timeout: None,
            max_tuples: DEFAULT_MAX_TUPLES,
            derived: 0,
        }
    }

    /// The program.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// How long each question may take. One that takes longer ends in [`Error::Limit`].
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    /// How many tuples each question may derive: by default 100 million, and at most a billion. One
    /// that needs more ends in [`Error::Limit`].
    pub fn set_max_tuples(&mut self, tuples: usize) {
        self.max_tuples = tuples.min(MOST_TUPLES);
    }

    /// How many tuples each question may derive.
    pub fn max_tuples(&self) -> usize {
        self.max_tuples
    }

    /// How many tuples the latest question derived, those of the relations that helped it included.
    pub fn derived(&self) -> usize {
        self.derived
    }

    /// Adds a fact. What has been derived so far is computed again when it is next asked for.
    pub fn insert(&mut self, relation: &str, values: &[Value]) -> Result<(), Error> {
        let number = self.program.number(relation)?;
        let declared = &self.program.relations()[number];
        if !values.iter().map(Value::kind).eq(declared.columns.iter().map(|column| column.kind)) {
            let values = Vec::from_iter(values.iter().map(Value::to_string)).join(", ");
            return Err(Error::Mismatch(format!("({values}) does not fit `{declared}`")));
        }
        self.retract();
        self.relations[number].give(values.iter().map(|value| self.constants.word(value)));
        Ok(())
    }

    /// Reads the files of each relation that `.input` names from a folder.
    pub fn read_inputs(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let inputs = self.program.relations().iter().filter(|own| own.is_input());
        let names = Vec::from_iter(inputs.map(|own| own.name.clone()));
        names.iter().try_for_each(|name| self.read_facts(name, &folder))
    }

    /// Reads the facts of one relation from a folder: from the files that its `.input` names, or else
    /// from `NAME.facts`.
    pub fn read_facts(&mut self, relation: &str, folder: impl AsRef<Path>) -> Result<(), Error> {
        let number = self.program.number(relation)?;
        self.retract();
        let (rows, constants) = (&mut self.relations[number], &self.constants);
        let mut add =
            |values: &[Value]| rows.give(values.iter().map(|value| constants.word(value)));
        Ok(fact_files::read(&self.program.relations()[number], folder.as_ref(), &mut add)?)
    }

    /// Writes a relation in a folder, which is made if it must be: to the files that its `.output`
    /// names, or else to `NAME.csv`. As in Soufflé, that has tabs between its values.
    pub fn write_output(&mut self, relation: &str, folder: impl AsRef<Path>) -> Result<(), Error> {
        let outputs = &self.program.relations()[self.program.number(relation)?].outputs;
        let layouts = fact_files::layouts(outputs, relation, "csv");
        Ok(fact_files::write(&layouts, folder.as_ref(), &self.relation(relation)?)?)
    }

    /// Writes a relation to `NAME.facts` in a folder, which is made if it must be.
    pub fn export(&mut self, relation: &str, folder: impl AsRef<Path>) -> Result<(), Error> {
        let layouts = fact_files::layouts(&[], relation, "facts");
        Ok(fact_files::write(&layouts, folder.as_ref(), &self.relation(relation)?)?)
    }

    /// Computes relations bottom-up, as one question.
    pub fn compute<'n>(
        &mut self,
        relations: impl IntoIterator<Item = &'n str>,
    ) -> Result<(), Error> {
        let numbers = relations.into_iter().map(|name| self.program.number(name));
        let wanted = self.program.strata.below(numbers.collect::<Result<Vec<_>, _>>()?);
        self.within_budget(None, |own, budget| own.complete(&wanted, budget))
    }

    /// All the tuples of a relation.
    pub fn relation(&mut self, name: &str) -> Result<Answers<'_>, Error> {
        self.compute([name])?;
        let number = self.program.number(name)?;
        let names = self.program.relations()[number].columns.iter().map(|own| own.name.clone());
        Ok(Answers::new(
            names.collect(),
            Cow::Borrowed(self.relations[number].words()),
            &self.constants,
        ))
    }

    /// The values of a goal's variables that make it hold. A goal is written as the body of a rule is.
    /// Where it binds arguments, only the tuples that bear on those are derived.
    pub fn query(&mut self, goal: &str) -> Result<Answers<'_>, Error> {
        let goal = Goal::new(&self.program, goal)?;
        let words = self.within_budget(Some(&goal.source), |own, budget| {
            own.answer(&goal.rules, goal.variables.len(), budget)
        })?;
        Ok(Answers::new(goal.variables, Cow::Owned(words), &self.constants))
    }

    /// A proof of a fact such as `path("a", "c")`, or `None` if it does not hold. If it has variables or
    /// `_`, this is the proof of the first tuple that fits. It computes the whole relation.
    pub fn why(&mut self, fact: &str) -> Result<Option<Proof>, Error> {
        let Goal { source, mut rules, .. } = Goal::new(&self.program, fact)?;
        let atoms = Vec::from_iter(
            rules
                .iter()
                .flat_map(|own| &own.body)
                .filter(|own| !matches!(own, Literal::Constraint(_))),
        );
        let ([Literal::Holds(atom)], 1) = (&atoms[..], rules.len()) else {
            let at = At { source: self.program.sources.len(), byte: 0 };
            let cause = "a proof is of one fact, such as `path(\"a\", \"c\")`".into();
            return Err(Error::Rule(source.explain(Fault { at, cause })));
        };
        let (relation, terms) = (atom.relation, atom.terms.clone());
        let arity = terms.len();
        rules[0].head.terms = terms;
        self.within_budget(Some(&source), |own, budget| {
            own.complete(&own.program.strata.below([relation]), budget)?;
            let words = own.answer(&rules, arity, budget)?;
            let values = |row: &&[Word]| {
                Vec::from_iter(row[..arity].iter().map(|&word| own.constants.value(word)))
            };
            let first = words.chunks(arity.max(1)).min_by_key(values);
            let parts = (&mut own.relations[..], &own.constants, budget);
            first.map(|row| proof::search(&own.program, parts, relation, row)).transpose()
        })
    }

    fn retract(&mut self) {
        if std::mem::take(&mut self.has_derived) {
            for (number, _) in
                self.program.strata.rules.iter().enumerate().filter(|own| !own.1.is_empty())
            {
                self.relations[number].retract();
                self.is_complete[number] = false;
            }
        }
    }

    fn within_budget<T>(
        &mut self,
        goal: Option<&Source>,
        work: impl FnOnce(&mut Self, &Budget) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        let budget = Budget::new(self.timeout, self.max_tuples, &self.constants);
        self.relations.iter_mut().for_each(Relation::settle);
        let outcome = work(self, &budget);
        self.relations.truncate(self.is_complete.len());
        self.derived = budget.tuples();
        log::info!("derived {} tuples", self.derived);
        let sources = &self.program.sources;
        let explain = |fault: Fault| {
            sources.get(fault.at.source).or(goal).unwrap_or(&sources[0]).explain(fault)
        };
        outcome.map_err(|halt| match halt {
            Halt::Limit(fault) => Error::Limit(explain(*fault)),
            Halt::Fault(fault) => Error::Rule(explain(*fault)),
            Halt::Echo(at) => {
                Error::Limit(explain(Fault { at, cause: "this rule was stopped".into() }))
            }
        })
    }

    /// Runs the rules of the marked relations, which must include all that they depend on.
    fn complete(&mut self, wanted: &[bool], budget: &Budget) -> Result<(), Halt> {
        for members in &self.program.strata.members {
            if !wanted[members[0]] || self.is_complete[members[0]] {
                continue;
            }
            self.has_derived = true;
            let rules = members.iter().flat_map(|&member| self.program.rules_of(member));
            solve::stratum((&mut self.relations, &self.constants, budget), members, rules)
                .inspect_err(|_| {
                    members.iter().for_each(|&member| self.relations[member].retract())
                })?;
            members.iter().for_each(|&member| self.is_complete[member] = true);
        }
        Ok(())
    }

    /// The tuples that the rules of a goal derive.
    fn answer(&mut self, goal: &[Rule], arity: usize, budget: &Budget) -> Result<Vec<Word>, Halt> {
        let (number, mut crowded) = (self.relations.len(), Vec::new());
        'rewrite: loop {
            self.relations.truncate(number);
            let has_rows = self.relations.iter().map(|own| !own.is_empty()).collect();
            let known =
                magic::Known { is_complete: &self.is_complete, has_rows, crowded: crowded.clone() };
            let plan = magic::rewrite(&self.program, goal, &known);
            self.complete(&plan.whole, budget)?;
            self.relations
                .extend([&arity].into_iter().chain(&plan.arities).copied().map(Relation::new));
            for members in plan.strata.members.iter().filter(|members| members[0] >= number) {
                let rules = members
                    .iter()
                    .flat_map(|&member| &plan.strata.rules[member])
                    .map(|&own| &plan.rules[own]);
                solve::stratum((&mut self.relations, &self.constants, budget), members, rules)?;
                if let Some(original) =
                    members.iter().find_map(|&own| plan.crowded(own, self.relations[own].len()))
                {
                    crowded.push(original);
                    continue 'rewrite;
                }
            }
            return Ok(self
                .relations
                .drain(number..)
                .next()
                .map(Relation::into_words)
                .unwrap_or_default());
        }
    }
}
