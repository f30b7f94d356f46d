//! Rules in the form that is run. An atom holds only variables and constants, since each other term
//! has become an equation, and an aggregate is a literal that gives its result to a variable.

use crate::error::At;
use crate::operators::{Fold, Function, Test};
use crate::{Kind, Value};

/// The position of a variable in its rule.
pub(crate) type Var = usize;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Empty if it has no name in the source.
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) at: At,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Var(Var),
    Constant(Value<'static>),
    /// `_` under a negation. Anywhere else it is a variable.
    Any,
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub(crate) relation: usize,
    pub(crate) terms: Vec<Term>,
    pub(crate) at: At,
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Var(Var),
    Constant(Value<'static>),
    Apply(Function, Vec<Expr>, At),
}

/// A test of two values, and the outcome that it must have.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) test: Test,
    pub(crate) outcome: bool,
    pub(crate) sides: [Expr; 2],
    pub(crate) at: At,
}

/// A fold over each way in which its body holds.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub(crate) fold: Fold,
    pub(crate) result: Var,
    /// What is folded; for a count, 1.
    pub(crate) target: Expr,
    pub(crate) body: Vec<Literal>,
    /// The variables that it shares with the rest of the rule. They are bound before it runs.
    pub(crate) shared: Vec<Var>,
    pub(crate) at: At,
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Holds(Atom),
    Lacks(Atom),
    Constraint(Constraint),
    Aggregate(Box<Aggregate>),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) head: Atom,
    pub(crate) body: Vec<Literal>,
    pub(crate) variables: Vec<Variable>,
}

impl Term {
    pub(crate) fn var(&self) -> Option<Var> {
        if let Term::Var(var) = self { Some(*var) } else { None }
    }

    /// Whether it has a value, if the marked variables have theirs.
    pub(crate) fn is_bound(&self, bound: &[bool]) -> bool {
        self.var().map_or(*self != Term::Any, |var| bound[var])
    }
}

impl Atom {
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().filter_map(Term::var)
    }
}

impl Expr {
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Expr::Var(var) => visit(*var),
            Expr::Constant(_) => {}
            Expr::Apply(_, arguments, _) => arguments.iter().for_each(|own| own.each_var(visit)),
        }
    }

    fn is_bound(&self, bound: &[bool]) -> bool {
        let mut is_bound = true;
        self.each_var(&mut |var| is_bound &= bound[var]);
        is_bound
    }

    pub(crate) fn kind(&self, variables: &[Variable]) -> Kind {
        match self {
            Expr::Var(var) => variables[*var].kind,
            Expr::Constant(value) => value.kind(),
            Expr::Apply(function, arguments, _) => {
                let first = arguments.first().map_or(Kind::Number, |own| own.kind(variables));
                function.signature(first, 0).1
            }
        }
    }
}

impl Constraint {
    pub(crate) fn is_equation(&self) -> bool {
        self.test == Test::Equal && self.outcome
    }

    /// The variable that it gives a value to and that value, if it is an equation with one unknown.
    pub(crate) fn assignment(&self, bound: &[bool]) -> Option<(Var, &Expr)> {
        let [left, right] = &self.sides;
        [(left, right), (right, left)].into_iter().find_map(|(target, value)| match *target {
            Expr::Var(var) if self.is_equation() && !bound[var] && value.is_bound(bound) => {
                Some((var, value))
            }
            _ => None,
        })
    }

    /// The same for an equation whose one unknown is only added, subtracted or negated, as in `t = i - 1`.
    /// Numbers wrap, so it has just one solution.
    pub(crate) fn solution(&self, bound: &[bool]) -> Option<(Var, Expr)> {
        let [left, right] = &self.sides;
        let (mut unknown, known) = if left.is_bound(bound) { (right, left) } else { (left, right) };
        let mut value =
            Some(known.clone()).filter(|own| self.is_equation() && own.is_bound(bound))?;
        loop {
            use Function::{Add, Negate, Subtract};
            let (function, arguments, at) = match unknown {
                Expr::Var(var) if !bound[*var] => return Some((*var, value)),
                Expr::Apply(function, arguments, at) => (*function, &arguments[..], *at),
                _ => return None,
            };
            let (inner, function, arguments) = match (function, arguments) {
                (Negate, [a]) => (a, Negate, vec![value]),
                (Add, [a, b]) if b.is_bound(bound) => (a, Subtract, vec![value, b.clone()]),
                (Add, [a, b]) if a.is_bound(bound) => (b, Subtract, vec![value, a.clone()]),
                (Subtract, [a, b]) if b.is_bound(bound) => (a, Add, vec![value, b.clone()]),
                (Subtract, [a, b]) if a.is_bound(bound) => (b, Subtract, vec![a.clone(), value]),
                _ => return None,
            };
            (unknown, value) = (inner, Expr::Apply(function, arguments, at));
        }
    }
}

impl Literal {
    /// Calls `visit` on each use of a variable that is seen from outside.
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Literal::Holds(atom) | Literal::Lacks(atom) => atom.vars().for_each(visit),
            Literal::Constraint(own) => own.sides.iter().for_each(|side| side.each_var(visit)),
            Literal::Aggregate(own) => {
                own.shared.iter().copied().chain([own.result]).for_each(visit)
            }
        }
    }

    /// Whether it can run once the marked variables have values. After it, all its own have.
    pub(crate) fn is_ready(&self, bound: &[bool]) -> bool {
        match self {
            Literal::Holds(_) => true,
            Literal::Lacks(atom) => atom.vars().all(|var| bound[var]),
            Literal::Constraint(own) => {
                own.sides.iter().all(|side| side.is_bound(bound)) || own.assignment(bound).is_some()
            }
            Literal::Aggregate(own) => own.shared.iter().all(|&var| bound[var]),
        }
    }

    pub(crate) fn positive(&self) -> Option<&Atom> {
        if let Literal::Holds(atom) = self { Some(atom) } else { None }
    }

    /// Calls `visit` on each atom, and says whether its relation must be complete first.
    pub(crate) fn each_atom<'a>(&'a self, visit: &mut dyn FnMut(&'a Atom, bool)) {
        match self {
            Literal::Holds(atom) => visit(atom, false),
            Literal::Lacks(atom) => visit(atom, true),
            Literal::Constraint(_) => {}
            Literal::Aggregate(own) => {
                own.body.iter().for_each(|inner| inner.each_atom(&mut |atom, _| visit(atom, true)))
            }
        }
    }
}

impl Rule {
    /// Each atom of the body, and whether its relation must be complete first.
    pub(crate) fn atoms(&self) -> Vec<(&Atom, bool)> {
        let mut atoms = Vec::new();
        self.body.iter().for_each(|own| own.each_atom(&mut |atom, all| atoms.push((atom, all))));
        atoms
    }
}
