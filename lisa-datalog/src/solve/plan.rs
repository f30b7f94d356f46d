//! Orders the body of a rule into nested loops. Each test runs as soon as it can, and the next atom
//! is the one that is expected to give the fewest rows.

use crate::rules::{Aggregate, Atom, Constraint, Expr, Literal, Rule, Term, Var};
use crate::store::{Constants, Relation, Word};

/// A variable, or after those a place for a constant.
pub(super) type Register = usize;

/// An atom that shares no variable with those before it cannot filter, so its rows count for more.
const CROSS_PRODUCT: f64 = 8.0;

/// What is known before a rule runs, and what it gives.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    /// Nothing. It gives heads.
    Anywhere,
    /// The atom at this position comes first. Later ones of the relations that the test picks leave out
    /// the latest round, so that no combination of rows is met twice.
    Recent(usize, &'a dyn Fn(usize) -> bool),
    /// The variables of the head, and perhaps an atom to come first. It gives all the variables.
    Head(Option<usize>),
}

/// What to do with each row of an atom.
pub(super) struct Pattern {
    pub(super) width: usize,
    pub(super) binds: Vec<(usize, Register)>,
    pub(super) checks: Vec<(usize, Register)>,
    /// Whether any one row will do.
    pub(super) is_existential: bool,
}

/// The rows that have the values of some registers, by an index.
pub(super) struct Lookup {
    pub(super) relation: usize,
    pub(super) index: usize,
    pub(super) key: Vec<Register>,
    pub(super) only_old: bool,
}

pub(super) enum Op<'r> {
    /// The rows of the plan's first relation that the caller picks.
    First(usize, Pattern),
    Scan(usize, Pattern),
    Probe(Lookup, Pattern),
    Lacks(Lookup),
    IsEmpty(usize),
    Same(Register, Register, bool),
    Test(&'r Constraint),
    Assign(Register, Expr),
    /// Runs its own operations, and then sets the result, or compares it if it is set.
    Fold(&'r Aggregate, Vec<Op<'r>>, bool),
    /// The last of those.
    Gather(&'r Aggregate),
    /// The last of a plan.
    Emit,
}

pub(crate) struct Plan<'r> {
    pub(super) rule: &'r Rule,
    pub(super) ops: Vec<Op<'r>>,
    pub(super) registers: Vec<Word>,
    pub(super) emitted: Vec<Register>,
    pub(crate) first: Option<usize>,
    /// The relations and indexes that must have caught up before it runs.
    pub(crate) indexes: Vec<(usize, usize)>,
}

struct Planner<'a, 'r> {
    plan: Plan<'r>,
    relations: &'a mut [Relation],
    constants: &'a Constants,
    bound: Vec<bool>,
    /// How often each variable is read.
    uses: Vec<usize>,
}

impl<'r> Plan<'r> {
    pub(crate) fn new(
        rule: &'r Rule,
        start: Start,
        relations: &mut [Relation],
        constants: &Constants,
    ) -> Self {
        let count = rule.variables.len();
        let plan = Plan {
            rule,
            ops: Vec::new(),
            registers: vec![0; count],
            emitted: Vec::new(),
            first: None,
            indexes: Vec::new(),
        };
        let mut planner =
            Planner { plan, relations, constants, bound: vec![false; count], uses: vec![0; count] };
        planner.plan.emitted = match start {
            Start::Head(_) => {
                rule.head.vars().for_each(|var| planner.bound[var] = true);
                (0..count).collect()
            }
            _ => rule.head.terms.iter().map(|term| planner.register(term)).collect(),
        };
        if planner.plan.emitted.is_empty() {
            planner.plan.emitted = vec![planner.constant(0)];
        }
        planner
            .plan
            .emitted
            .iter()
            .filter(|&&own| own < count)
            .for_each(|&var| planner.uses[var] += 1);
        rule.body.iter().for_each(|literal| literal.each_var(&mut |var| planner.uses[var] += 1));
        let mut ops = planner.body(&rule.body, Some(start));
        ops.push(Op::Emit);
        Plan { ops, ..planner.plan }
    }
}

impl<'r> Planner<'_, 'r> {
    fn constant(&mut self, word: Word) -> Register {
        self.plan.registers.push(word);
        self.plan.registers.len() - 1
    }

    fn register(&mut self, term: &Term) -> Register {
        match term {
            Term::Var(var) => *var,
            Term::Constant(value) => self.constant(self.constants.word(value)),
            Term::Any => self.constant(0),
        }
    }

    /// The operations for the body of a rule, or without a start for that of an aggregate.
    fn body(&mut self, body: &'r [Literal], start: Option<Start>) -> Vec<Op<'r>> {
        let (mut pending, mut ops) = (Vec::from_iter(0..body.len()), Vec::new());
        let mut chosen = match start {
            Some(Start::Recent(at, _) | Start::Head(Some(at))) => Some(at),
            _ => None,
        };
        let mut is_first = chosen.is_some() || matches!(start, Some(Start::Anywhere));
        while !pending.is_empty() {
            let at = self.next(body, &pending, chosen.take());
            pending.retain(|&own| own != at);
            ops.push(match &body[at] {
                Literal::Holds(atom) if std::mem::take(&mut is_first) => {
                    self.plan.first = Some(atom.relation);
                    Op::First(atom.relation, self.pattern(atom, &[], true))
                }
                Literal::Holds(atom) => {
                    let only_old = matches!(start, Some(Start::Recent(recent, is_member)) if at > recent && is_member(atom.relation));
                    let keys = self.keys(atom);
                    let lookup = self.lookup(atom, &keys, only_old);
                    let pattern = self.pattern(atom, &keys, start.is_some());
                    match lookup {
                        Some(lookup) => Op::Probe(lookup, pattern),
                        None => Op::Scan(atom.relation, pattern),
                    }
                }
                Literal::Lacks(atom) => {
                    self.lookup(atom, &self.keys(atom), false).map_or(Op::IsEmpty(atom.relation), Op::Lacks)
                }
                Literal::Constraint(constraint) => self.constraint(constraint),
                Literal::Aggregate(aggregate) => {
                    let mut inner = self.body(&aggregate.body, None);
                    inner.push(Op::Gather(aggregate));
                    Op::Fold(aggregate, inner, self.bound[aggregate.result])
                }
            });
            body[at].each_var(&mut |var| self.bound[var] = true);
        }
        ops
    }

    fn next(&self, body: &[Literal], pending: &[usize], chosen: Option<usize>) -> usize {
        if let (Some(at), _) | (_, &[at]) = (chosen, pending) {
            return at;
        }
        // A lookup of one row is cheaper than a function on text, and either is cheaper than a fold.
        let rank = |&at: &usize| match &body[at] {
            Literal::Constraint(own) if own.solution(&self.bound).is_some() => Some((0, at)),
            literal if !literal.is_ready(&self.bound) => None,
            Literal::Constraint(own) if own.test.order().is_some() => Some((0, at)),
            Literal::Holds(atom) if self.keys(atom).len() < atom.terms.len() => None,
            Literal::Holds(_) | Literal::Lacks(_) => Some((1, at)),
            Literal::Constraint(_) => Some((2, at)),
            Literal::Aggregate(_) => Some((3, at)),
        };
        if let Some((_, at)) = pending.iter().filter_map(rank).min() {
            return at;
        }
        let atoms =
            Vec::from_iter(pending.iter().filter_map(|&at| Some((at, body[at].positive()?))));
        if let [(only, _)] = atoms[..] {
            return only;
        }
        let costs = atoms.into_iter().map(|(at, atom)| (self.cost(atom), at));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(pending[0], |(_, at)| at)
    }

    fn cost(&self, atom: &Atom) -> f64 {
        let (mut keys, mut constants, mut is_read) = (Vec::new(), Vec::new(), false);
        for (column, term) in atom.terms.iter().enumerate() {
            match term {
                Term::Var(var) if self.bound[*var] => keys.push(column),
                Term::Constant(value) => constants.push((column, self.constants.word(value))),
                _ => is_read |= term.var().is_some_and(|var| self.uses[var] != 1),
            }
        }
        if !is_read && !keys.is_empty() {
            return 1.0;
        }
        let rows = self.relations[atom.relation].estimate(&keys, &constants);
        if keys.is_empty() && rows > 1.0 { rows * CROSS_PRODUCT } else { rows }
    }

    /// The columns whose values are known.
    fn keys(&self, atom: &Atom) -> Vec<usize> {
        (0..atom.terms.len()).filter(|&column| atom.terms[column].is_bound(&self.bound)).collect()
    }

    fn lookup(&mut self, atom: &Atom, keys: &[usize], only_old: bool) -> Option<Lookup> {
        let index = (!keys.is_empty()).then(|| self.relations[atom.relation].index(keys))?;
        self.plan.indexes.push((atom.relation, index));
        let key = keys.iter().map(|&column| self.register(&atom.terms[column])).collect();
        Some(Lookup { relation: atom.relation, index, key, only_old })
    }

    /// The pattern for the columns other than `keys`. An aggregate counts each row, so it skips none.
    fn pattern(&mut self, atom: &Atom, keys: &[usize], may_skip: bool) -> Pattern {
        let (mut binds, mut checks) = (Vec::<(usize, Var)>::new(), Vec::new());
        let others = atom.terms.iter().enumerate().filter(|own| !keys.contains(&own.0));
        for (column, (_, term)) in others.enumerate() {
            match term.var().filter(|&var| !self.bound[var] && binds.iter().all(|own| own.1 != var))
            {
                Some(var) if may_skip && self.uses[var] == 1 => {}
                Some(var) => binds.push((column, var)),
                None => checks.push((column, self.register(term))),
            }
        }
        let width = self.relations[atom.relation].width - keys.len();
        Pattern { width, is_existential: may_skip && binds.is_empty(), binds, checks }
    }

    fn constraint(&mut self, constraint: &'r Constraint) -> Op<'r> {
        if let Some((var, value)) = constraint.solution(&self.bound) {
            return Op::Assign(var, value);
        }
        let mut register = |side: &Expr| match side {
            Expr::Var(var) => Some(*var),
            Expr::Constant(value) => Some(self.constant(self.constants.word(value))),
            Expr::Apply(..) => None,
        };
        match (constraint.test, constraint.sides.each_ref().map(&mut register)) {
            (crate::operators::Test::Equal, [Some(a), Some(b)]) => {
                Op::Same(a, b, constraint.outcome)
            }
            _ => Op::Test(constraint),
        }
    }
}
