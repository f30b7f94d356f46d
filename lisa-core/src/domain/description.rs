//! States put into words, in the names of the source.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::Frame;
use crate::facts::{Facts, Nullness, Range};
use crate::ir::{Cond, Expr, Operand, Syntax, Var};
use crate::lattice::Lattice;

/// What a state knows. Its text comes from the analysed code, so it must be escaped where it is shown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// Whether execution may get here.
    pub reachable: bool,
    /// For each name of which something is known, what each domain says of it.
    pub variables: BTreeMap<String, Vec<String>>,
    /// What is known besides, such as relations between names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The parts that the state keeps apart, such as partitions or iterates.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Case>,
}

/// One part of a state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// What sets it apart.
    pub label: String,
    /// What it knows.
    #[serde(flatten)]
    pub state: Description,
}

impl Description {
    /// The variables and notes as one line, without the cases.
    pub(crate) fn summary(&self) -> String {
        if !self.reachable {
            return "unreachable".into();
        }
        let values = self.variables.iter().map(|(name, all)| format!("{name}: {}", all.join(", ")));
        values.chain(self.notes.iter().cloned()).collect::<Vec<_>>().join("; ")
    }
}

/// One line, with each case in braces.
impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cases = self.cases.iter().map(|case| format!("{} {{{}}}", case.label, case.state));
        let parts = std::iter::once(self.summary()).filter(|text| !text.is_empty()).chain(cases);
        f.write_str(&parts.collect::<Vec<_>>().join("; "))
    }
}

/// A name that a reader of the source can see.
pub(crate) struct Visible {
    pub(crate) var: Var,
    pub(crate) text: String,
    /// What its declaration says, which is not worth repeating.
    pub(crate) declared: Facts,
}

/// Where a domain says what one of its states knows.
pub struct Describer<'a> {
    frame: &'a Frame<'a>,
    syntax: &'a Syntax<'a>,
    offset: u32,
    visible: &'a [Visible],
    description: &'a mut Description,
}

impl<'a> Describer<'a> {
    pub(crate) fn new(
        frame: &'a Frame<'a>,
        syntax: &'a Syntax<'a>,
        offset: u32,
        visible: &'a [Visible],
        description: &'a mut Description,
    ) -> Self {
        Describer { frame, syntax, offset, visible, description }
    }

    /// The names that the source has here: variables in scope, fields that the method uses, and
    /// the lengths of both. Their order depends on the code alone.
    pub fn names(&self) -> impl Iterator<Item = Var> + use<'a> {
        self.visible.iter().map(|name| name.var)
    }

    /// How the source writes a name, if it is among [`names`](Self::names).
    pub fn name(&self, name: Var) -> Option<&'a str> {
        self.find(name).map(|name| &*name.text)
    }

    fn find(&self, name: Var) -> Option<&'a Visible> {
        self.visible.iter().find(|visible| visible.var == name)
    }

    /// A variable of the body or a literal, as the source would write it.
    pub fn operand(&self, operand: impl Into<Operand>) -> String {
        self.syntax.operand(operand.into(), self.offset)
    }

    /// An expression over variables of the body, as the source would write it.
    pub fn expr(&self, expr: &Expr) -> String {
        self.syntax.expr(expr, self.offset)
    }

    /// A condition on variables of the body, with the names that hold at the instruction at `offset`.
    pub fn cond(&self, cond: &Cond, offset: u32) -> String {
        self.syntax.cond(cond, offset)
    }

    /// Says something of the value of a name, such as `even`. It is dropped if the name is not seen.
    pub fn value(&mut self, name: Var, text: impl Into<String>) {
        if let Some(name) = self.name(name) {
            add(self.description.variables.entry(name.into()).or_default(), text.into());
        }
    }

    /// Says what `facts` add to the declaration of a name, apart from its length.
    pub fn facts(&mut self, name: Var, facts: &Facts) {
        let Some(Visible { declared, .. }) = self.find(name) else { return };
        let (program, range) = (self.frame.program(), facts.range.intersection(declared.range));
        if self.frame.kind(name).is_integer() && range != declared.range {
            self.value(name, Self::range(range, self.frame.kind(name).range()));
        }
        match facts.nullness {
            Nullness::Null => return self.value(name, "null"),
            Nullness::NotNull if declared.nullness != Nullness::NotNull => {
                self.value(name, "not null")
            }
            _ => {}
        }
        if let Some(bounds @ [_, ..]) = facts.types.bounds()
            && !declared.types.leq(&facts.types)
        {
            let class = |bound: &crate::facts::TypeBound| {
                let below = if bound.is_exact { "" } else { "? extends " };
                format!("{below}{}", program.simple_type_name(bound.ty))
            };
            let mut classes: Vec<_> = bounds.iter().map(class).collect();
            classes.sort();
            self.value(name, format!("class {}", classes.join(" or ")));
        }
    }

    /// A range as text: `5`, `[0, 99]`, or `[1, MAX]` where it ends with `all`.
    #[doc(hidden)]
    pub fn range(range: Range, all: Range) -> String {
        let end = |value: i64| match value {
            _ if value == all.lo() => "MIN".into(),
            _ if value == all.hi() => "MAX".into(),
            _ => value.to_string(),
        };
        let has_hole = range.lo() < 0 && 0 < range.hi() && !range.contains(0);
        match range.single() {
            _ if range.is_bottom() => "no value".into(),
            Some(only) => only.to_string(),
            None if range == all.without(0) => "not 0".into(),
            None if has_hole => format!("[{}, {}] without 0", end(range.lo()), end(range.hi())),
            None => format!("[{}, {}]", end(range.lo()), end(range.hi())),
        }
    }

    /// Says something that is not of one value, such as `i < a.length`.
    pub fn note(&mut self, text: impl Into<String>) {
        add(&mut self.description.notes, text.into());
    }

    /// Adds a part of the state, which `describe` fills in.
    pub fn case(&mut self, label: impl Into<String>, describe: impl FnOnce(&mut Describer)) {
        let mut state = Description { reachable: true, ..Description::default() };
        describe(&mut Describer { description: &mut state, ..*self });
        self.description.cases.push(Case { label: label.into(), state });
    }
}

fn add(all: &mut Vec<String>, text: String) {
    if !all.contains(&text) {
        all.push(text);
    }
}
