//! Rules that have been read and checked.

use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::compile::{self, Goal, Types};
use crate::error::{At, Error, Source};
use crate::fact_files::Layout;
use crate::rules::Rule;
use crate::strata::Strata;
use crate::{Kind, Value};

/// A column of a relation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// Its name.
    pub name: String,
    /// The name of its type.
    pub type_name: String,
    /// What it holds.
    pub kind: Kind,
    pub(crate) ty: usize,
}

/// A relation as the rules declare it. It is displayed as it follows `.decl`.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub(crate) name: String,
    pub(crate) columns: Vec<Column>,
    pub(crate) inputs: Vec<Layout>,
    pub(crate) outputs: Vec<Layout>,
    pub(crate) prints_size: bool,
    pub(crate) is_predeclared: bool,
    pub(crate) has_clauses: bool,
    pub(crate) at: At,
}

impl Declaration {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Whether `.input` names it.
    pub fn is_input(&self) -> bool {
        !self.inputs.is_empty()
    }

    /// Whether a folder has the files that [`read_facts`](crate::Database::read_facts) would read.
    #[doc(hidden)]
    pub fn has_files_in(&self, folder: impl AsRef<Path>) -> bool {
        crate::fact_files::exist(self, folder.as_ref())
    }

    /// Whether `.output` names it.
    pub fn is_output(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// Whether `.printsize` names it.
    pub fn prints_size(&self) -> bool {
        self.prints_size
    }

    /// Whether the text holds a fact or a rule for it.
    #[doc(hidden)]
    pub fn has_clauses(&self) -> bool {
        self.has_clauses
    }

    /// Whether it is a relation of the [prelude](ProgramBuilder::prelude).
    pub fn is_predeclared(&self) -> bool {
        self.is_predeclared
    }

    pub(crate) fn kinds(&self) -> Vec<Kind> {
        self.columns.iter().map(|column| column.kind).collect()
    }
}

impl fmt::Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let columns = self.columns.iter().map(|own| format!("{}: {}", own.name, own.type_name));
        write!(f, "{}({})", self.name, Vec::from_iter(columns).join(", "))
    }
}

/// A fact that the text states.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub(crate) relation: usize,
    pub(crate) values: Vec<Value<'static>>,
    pub(crate) at: At,
}

/// The names that rules and goals can use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    pub(crate) types: Types,
    pub(crate) relations: Vec<Declaration>,
    pub(crate) numbers: FxHashMap<String, usize>,
}

impl Schema {
    pub(crate) fn find(&self, name: &str) -> Result<usize, String> {
        self.numbers.get(name).copied().ok_or_else(|| {
            let hint = lisa_text::suggestion(name, self.relations.iter().map(Declaration::name));
            format!("no relation `{name}` is declared{hint}")
        })
    }
}

/// Declarations, facts and rules that are safe, well typed and stratified.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) sources: Vec<Source>,
    pub(crate) schema: Schema,
    pub(crate) facts: Vec<Fact>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) strata: Strata,
}

impl Program {
    /// The program of one text.
    pub fn parse(text: &str) -> Result<Program, Error> {
        Program::builder().text("rules", text).build()
    }

    /// The program of a file in UTF-8 or UTF-16.
    pub fn read(path: impl AsRef<Path>) -> Result<Program, Error> {
        Program::builder().file(path)?.build()
    }

    /// The means to make one program of several texts.
    pub fn builder() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    /// The relations, in the order of declaration.
    pub fn relations(&self) -> &[Declaration] {
        &self.schema.relations
    }

    /// The relation of this name.
    pub fn relation(&self, name: &str) -> Option<&Declaration> {
        self.schema.numbers.get(name).map(|&number| &self.schema.relations[number])
    }

    /// These relations and all that they are computed from. No other needs its facts.
    pub fn needed_by<'n>(
        &self,
        relations: impl IntoIterator<Item = &'n str>,
    ) -> Result<Vec<&Declaration>, Error> {
        let roots = relations.into_iter().map(|name| self.number(name));
        Ok(self.below(roots.collect::<Result<Vec<_>, _>>()?))
    }

    /// The relations that the answers to a goal are computed from.
    pub fn needed_by_goal(&self, goal: &str) -> Result<Vec<&Declaration>, Error> {
        let goal = Goal::new(self, goal)?;
        let atoms = goal.rules.iter().flat_map(Rule::atoms);
        Ok(self.below(atoms.map(|(atom, _)| atom.relation).collect()))
    }

    fn below(&self, roots: Vec<usize>) -> Vec<&Declaration> {
        let marked = self.relations().iter().zip(self.strata.below(roots));
        marked.filter_map(|(relation, is_needed)| is_needed.then_some(relation)).collect()
    }

    pub(crate) fn number(&self, relation: &str) -> Result<usize, Error> {
        self.schema.find(relation).map_err(Error::Mismatch)
    }

    pub(crate) fn rules_of(&self, relation: usize) -> impl Iterator<Item = &Rule> {
        self.strata.rules[relation].iter().map(|&position| &self.rules[position])
    }
}

/// The texts of one program. Each can use what any other declares.
///
/// ```
/// let program = lisa_datalog::Program::builder()
///     .prelude(".decl file(name: symbol, size: number)")
///     .text("large.dl", ".decl large(name: symbol)  large(f) :- file(f, n), n > 1000.")
///     .build()?;
/// let needed = program.needed_by(["large"])?;
/// assert!(needed[0].is_predeclared() && needed[0].name() == "file");
/// # Ok::<(), lisa_datalog::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ProgramBuilder {
    prelude: String,
    sources: Vec<Source>,
}

impl ProgramBuilder {
    /// Types and relations that the texts can use without declaring them.
    ///
    /// A text that declares one of these names has its own, so a prelude can grow without breaking
    /// rules. Its relation still counts as the prelude's if it is an `.input` with columns of the
    /// same kinds.
    pub fn prelude(mut self, declarations: &str) -> Self {
        self.prelude = declarations.into();
        self
    }

    /// Adds a text, with the name that messages give it.
    pub fn text(mut self, name: &str, text: &str) -> Self {
        self.sources.push(Source::new(name, text));
        self
    }

    /// Adds a file in UTF-8 or UTF-16.
    pub fn file(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(self.text(&path.display().to_string(), &lisa_text::read(path)?))
    }

    /// Reads and checks the texts.
    pub fn build(self) -> Result<Program, Error> {
        self.build_with("", |_| String::new())
    }

    /// The same with one more text, of clauses alone, which `clauses` chooses by what the others declare.
    #[doc(hidden)]
    pub fn build_with(
        mut self,
        name: &str,
        clauses: impl FnOnce(&[Declaration]) -> String,
    ) -> Result<Program, Error> {
        self.sources.insert(compile::PRELUDE, Source::new("prelude", &self.prelude));
        compile::program(self.sources, |relations| Source::new(name, &clauses(relations)))
    }
}
