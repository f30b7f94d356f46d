//! Checks that each variable of a rule gets a value, and that each value is of the kind that its use needs.

use crate::Kind;
use crate::error::{Fault, counted, fault};
use crate::operators::Fold;
use crate::rules::{Aggregate, Constraint, Expr, Literal, Rule, Var, Variable};

struct Checker<'r> {
    variables: &'r mut [Variable],
    /// The kind of each variable, where a column or a value has given it one.
    kinds: Vec<Option<Kind>>,
    bound: Vec<bool>,
}

/// Also gives the variables their kinds. `declared` has those that follow from columns.
pub(super) fn check(rule: &mut Rule, declared: Vec<Option<Kind>>) -> Result<(), Fault> {
    let bound = vec![false; declared.len()];
    let mut checker = Checker { variables: &mut rule.variables, kinds: declared, bound };
    checker.body(&rule.body)?;
    checker.require(rule.head.vars().collect(), &rule.body)
}

impl Checker<'_> {
    fn body(&mut self, body: &[Literal]) -> Result<(), Fault> {
        let mut pending = Vec::from_iter(body);
        while let Some(next) = pending.iter().position(|own| own.is_ready(&self.bound)) {
            match pending.remove(next) {
                Literal::Holds(atom) => atom.vars().for_each(|var| self.bind(var, Kind::Symbol)),
                Literal::Lacks(_) => {}
                Literal::Constraint(constraint) => self.constraint(constraint)?,
                Literal::Aggregate(aggregate) => self.aggregate(aggregate)?,
            }
        }
        let mut used = Vec::new();
        pending.iter().for_each(|literal| literal.each_var(&mut |var| used.push(var)));
        self.require(used, body)
    }

    /// Marks a variable as bound, and gives it `kind` unless it has one.
    fn bind(&mut self, var: Var, kind: Kind) {
        self.variables[var].kind = *self.kinds[var].get_or_insert(kind);
        self.bound[var] = true;
    }

    /// Fails on the first cause of one of these variables having no value.
    fn require(&self, mut vars: Vec<Var>, body: &[Literal]) -> Result<(), Fault> {
        vars.retain(|&var| !self.bound[var]);
        let is_shared = |var| {
            body.iter().any(|own| matches!(own, Literal::Aggregate(a) if a.shared.contains(&var)))
        };
        // One that stands alone in an equation only waits for the other side.
        let is_waiting = |var| {
            let is_side = |side: &Expr| matches!(*side, Expr::Var(own) if own == var);
            body.iter().any(|own| {
                matches!(own, Literal::Constraint(c) if c.is_equation() && c.sides.iter().any(is_side))
            })
        };
        let rank = |&var: &Var| (self.variables[var].name.is_empty(), is_waiting(var), var);
        let Some(var) = vars.into_iter().min_by_key(rank) else { return Ok(()) };
        let Variable { name, at, .. } = &self.variables[var];
        let advice = match is_shared(var) {
            true => "an aggregate shares it with the rule, so an atom outside must bind it",
            false if body.is_empty() => {
                "a fact holds constants, and a symbol stands in double quotes"
            }
            false => "it must be a column of a positive atom, or be set by `=`",
        };
        fault(*at, format!("`{name}` is unsafe: {advice}"))
    }

    fn constraint(&mut self, constraint: &Constraint) -> Result<(), Fault> {
        if let Some((var, value)) = constraint.assignment(&self.bound) {
            let kind = self.kind(value)?;
            self.bind(var, kind);
        }
        let [left, right] = &constraint.sides;
        let cause = match (constraint.test.order(), self.kind(left)?, self.kind(right)?, left) {
            (Some(_), a, b, _) if a == b => return Ok(()),
            (None, Kind::Symbol, Kind::Symbol, _) => return Ok(()),
            (None, ..) => "this tests two symbols, but is given a number".into(),
            (_, a, b, &Expr::Var(var)) if self.variables[var].name.is_empty() => {
                format!("a {a} is needed here, but this is a {b}")
            }
            (_, a, b, _) => format!("this compares a {a} with a {b}"),
        };
        fault(constraint.at, cause)
    }

    fn aggregate(&mut self, aggregate: &Aggregate) -> Result<(), Fault> {
        self.body(&aggregate.body)?;
        let mut used = Vec::new();
        aggregate.target.each_var(&mut |var| used.push(var));
        self.require(used, &aggregate.body)?;
        let kind = self.kind(&aggregate.target)?;
        self.bind(aggregate.result, kind);
        match self.variables[aggregate.result].kind {
            _ if aggregate.fold == Fold::Sum && kind == Kind::Symbol => {
                fault(aggregate.at, "`sum` adds numbers, but is given symbols")
            }
            needed if needed != kind => {
                fault(aggregate.at, format!("a {needed} is needed here, but this is a {kind}"))
            }
            _ => Ok(()),
        }
    }

    fn kind(&self, expr: &Expr) -> Result<Kind, Fault> {
        let Expr::Apply(function, arguments, at) = expr else {
            return Ok(expr.kind(self.variables));
        };
        let given = arguments.iter().map(|own| self.kind(own)).collect::<Result<Vec<_>, _>>()?;
        let first = given.first().copied().unwrap_or(Kind::Number);
        let ((taken, result), name) = (function.signature(first, given.len()), function.name());
        let list = |kinds: &[Kind]| Vec::from_iter(kinds.iter().map(Kind::to_string)).join(", ");
        if taken.len() != given.len() {
            let count = counted(taken.len(), "argument");
            return fault(*at, format!("`{name}` takes {count}, but is given {}", given.len()));
        }
        if taken != given {
            let (taken, given) = (list(&taken), list(&given));
            return fault(*at, format!("`{name}` takes ({taken}), but is given ({given})"));
        }
        Ok(result)
    }
}
