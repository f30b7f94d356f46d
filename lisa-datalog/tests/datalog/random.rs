//! Seeded stratified programs, in Soufflé's syntax and in gringo's.

use fastrand::Rng;
use lisa_datalog::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(String),
    Wild,
    Const(Value<'static>),
    Op(Box<Term>, char, Box<Term>),
}

#[derive(Clone, Debug)]
pub struct Atom(pub usize, pub Vec<Term>);

#[derive(Clone, Debug)]
pub enum Literal {
    Holds(Atom),
    Lacks(Atom),
    Compare(Term, &'static str, Term),
    /// The result, the operation, its target, the variables of its own, and its body.
    Fold(String, &'static str, Term, Vec<String>, Vec<Literal>),
}

/// A head, and the alternatives of a body.
pub struct Rule(pub Atom, pub Vec<Vec<Literal>>);

pub struct Sample {
    /// For each relation, which of its columns are numbers.
    pub columns: Vec<Vec<bool>>,
    pub facts: Vec<Atom>,
    pub rules: Vec<Rule>,
    pub goals: Vec<Vec<Literal>>,
}

/// A variable's name tells its kind, and one that starts with `W` is written as `_` for Soufflé.
struct Maker {
    random: Rng,
    columns: Vec<Vec<bool>>,
    levels: Vec<usize>,
    count: usize,
    size: i64,
}

fn is_number(name: &str) -> bool {
    name[1..].starts_with('n')
}

impl Maker {
    fn constant(&mut self, number: bool) -> Term {
        let choice = self.random.i64(0..self.size);
        Term::Const(if number { (choice - 1).into() } else { format!("s{choice}").into() })
    }

    fn fresh(&mut self, letter: char, number: bool) -> String {
        self.count += 1;
        format!("{letter}{}{}", if number { 'n' } else { 's' }, self.count)
    }

    fn known(&mut self, bound: &[String], number: bool) -> Term {
        let fit = Vec::from_iter(
            bound.iter().filter(|own| is_number(own) == number && !own.starts_with('W')),
        );
        match self.random.choice(fit).filter(|_| self.random.u8(..8) > 0) {
            Some(name) => Term::Var(name.clone()),
            None => self.constant(number),
        }
    }

    /// A number that stays small, so that each recursion ends.
    fn computed(&mut self, bound: &[String]) -> Term {
        let op = self.random.choice(['+', '-', '*', '/', '%']).unwrap();
        let inner = Term::Op(self.known(bound, true).into(), op, self.known(bound, true).into());
        Term::Op(inner.into(), '%', Term::Const(self.size.into()).into())
    }

    fn relation(&mut self, below: usize) -> usize {
        self.random
            .choice(Vec::from_iter((0..self.levels.len()).filter(|&own| self.levels[own] < below)))
            .unwrap()
    }

    fn positive(&mut self, relation: usize, bound: &mut Vec<String>) -> Literal {
        let (before, mut terms) = (bound.clone(), Vec::new());
        for number in self.columns[relation].clone() {
            terms.push(match self.random.u8(..20) {
                0 if number => self.computed(&before),
                1 if number => {
                    let op = self.random.choice(['+', '-']).unwrap();
                    Term::Op(self.known(&before, true).into(), op, self.known(&before, true).into())
                }
                ..7 if bound.iter().any(|own| is_number(own) == number) => {
                    self.known(bound, number)
                }
                7 => self.constant(number),
                choice => {
                    bound.push(self.fresh(if choice < 18 { 'V' } else { 'W' }, number));
                    Term::Var(bound.last().unwrap().clone())
                }
            });
        }
        Literal::Holds(Atom(relation, terms))
    }

    fn body(&mut self, level: usize, bound: &mut Vec<String>, may_fold: bool) -> Vec<Literal> {
        let mut body = Vec::new();
        for _ in 0..self.random.choice([1, 1, 2, 2, 2, 3]).unwrap() {
            let relation = self.relation(level + 1);
            body.push(self.positive(relation, bound));
        }
        for _ in 0..self.random.choice([0, 0, 1, 1, 2]).unwrap() {
            let number = self.random.bool();
            body.push(match self.random.u8(..7) {
                0 | 1 => {
                    let relation = self.relation(level.max(1));
                    let kinds = self.columns_of(relation);
                    let terms = kinds.into_iter().map(|number| {
                        if self.random.u8(..4) == 0 {
                            Term::Wild
                        } else {
                            self.known(bound, number)
                        }
                    });
                    Literal::Lacks(Atom(relation, terms.collect()))
                }
                2 | 3 if may_fold => {
                    let (mut inner, first) = (bound.clone(), bound.len());
                    let body = self.body(level - 1, &mut inner, false);
                    let fold = self.random.choice(["count", "sum", "min", "max"]).unwrap();
                    let target =
                        self.known(&inner[first..], number || matches!(fold, "count" | "sum"));
                    let result = self.fresh('F', number || matches!(fold, "count" | "sum"));
                    bound.push(result.clone());
                    Literal::Fold(result, fold, target, inner.split_off(first), body)
                }
                4 => {
                    let value =
                        if number { self.computed(bound) } else { self.known(bound, false) };
                    bound.push(self.fresh('V', number));
                    Literal::Compare(Term::Var(bound.last().unwrap().clone()), "=", value)
                }
                _ => {
                    let sign = self.random.choice(["=", "!=", "!=", "<", "<=", ">", ">="]).unwrap();
                    Literal::Compare(self.known(bound, number), sign, self.known(bound, number))
                }
            });
        }
        self.random.shuffle(&mut body);
        body
    }

    fn head(&mut self, relation: usize, bound: &[String]) -> Atom {
        let kinds = self.columns_of(relation);
        let term = |number| match self.known(bound, number) {
            _ if number && self.random.u8(..8) == 0 => self.computed(bound),
            Term::Var(name) if number && name.starts_with('F') => {
                Term::Op(Term::Var(name).into(), '%', Term::Const(7.into()).into())
            }
            term => term,
        };
        Atom(relation, kinds.into_iter().map(term).collect())
    }

    /// A recursion that passes some columns on unchanged: to the left, to the right, or both.
    fn linear(&mut self, relation: usize, is_asked: &[bool]) -> Rule {
        let kinds = self.columns_of(relation);
        let head = Vec::from_iter(kinds.iter().map(|&number| self.fresh('V', number)));
        let (mut bound, mut body) = (Vec::new(), Vec::new());
        let (has_own, has_tail) = self
            .random
            .choice([(true, false), (false, true), (false, true), (true, true)])
            .unwrap();
        if has_own {
            let term = |column: usize| match is_asked[column] {
                true => head[column].clone(),
                false => {
                    bound.push(self.fresh('V', kinds[column]));
                    bound.last().unwrap().clone()
                }
            };
            body.push(Literal::Holds(Atom(
                relation,
                (0..kinds.len()).map(term).map(Term::Var).collect(),
            )));
        } else {
            bound.extend(
                (0..kinds.len())
                    .filter(|&column| is_asked[column])
                    .map(|column| head[column].clone()),
            );
        }
        if !(has_own && has_tail) || self.random.bool() {
            body.extend(self.body(self.levels[relation] - 1, &mut bound, false));
        }
        let mut terms = Vec::from_iter(head.iter().cloned().map(Term::Var));
        if has_tail {
            let term = |column: usize| {
                if is_asked[column] {
                    self.known(&bound, kinds[column])
                } else {
                    terms[column].clone()
                }
            };
            body.push(Literal::Holds(Atom(relation, (0..kinds.len()).map(term).collect())));
        }
        for column in
            (0..kinds.len()).filter(|&column| if is_asked[column] { !has_own } else { !has_tail })
        {
            match is_asked[column] {
                true => body.push(Literal::Holds(Atom(
                    usize::from(kinds[column]),
                    vec![terms[column].clone()],
                ))),
                false => terms[column] = self.known(&bound, kinds[column]),
            }
        }
        Rule(Atom(relation, terms), vec![body])
    }

    fn columns_of(&self, relation: usize) -> Vec<bool> {
        self.columns[relation].clone()
    }

    fn tuple(&mut self, relation: usize) -> Atom {
        Atom(
            relation,
            self.columns_of(relation).into_iter().map(|number| self.constant(number)).collect(),
        )
    }

    fn rule(&mut self, relation: usize) -> Rule {
        let (level, mut bound) = (self.levels[relation], Vec::new());
        let body = self.body(level, &mut bound, true);
        let mut bodies = vec![body.clone()];
        if self.random.u8(..4) == 0 {
            bodies = vec![body; 2];
            for body in &mut bodies {
                let more = self.relation(level + 1);
                body.push(self.positive(more, &mut bound.clone()));
            }
        }
        Rule(self.head(relation, &bound), bodies)
    }
}

pub fn sample(seed: u64) -> Sample {
    let mut random = Rng::with_seed(seed);
    let (size, bias) = (random.i64(4..8), random.u8(..=4));
    let (mut columns, mut levels) = (vec![vec![false], vec![true]], vec![0, 0]);
    for own in 0..random.usize(7..11) {
        let arity = random.choice([0, 1, 1, 2, 2, 2, 2, 3, 3, 4]).unwrap();
        columns.push((0..arity).map(|_| random.u8(..4) < bias).collect());
        levels.push(if own < 3 { 0 } else { random.usize(1..4) });
    }
    let mut maker = Maker { random, columns, levels, count: 0, size };
    let (mut facts, mut rules, mut goals) = (Vec::new(), Vec::new(), Vec::new());
    for relation in 0..maker.levels.len() {
        let (arity, is_given) = (maker.columns[relation].len(), maker.levels[relation] == 0);
        let count =
            if is_given { 1 + 4 * arity * arity } else { maker.random.choice([0, 1, 3]).unwrap() };
        facts.extend((0..count).map(|_| maker.tuple(relation)));
        if is_given {
            continue;
        }
        let is_asked = Vec::from_iter((0..arity).map(|_| maker.random.bool()));
        let is_linear = arity > 0 && maker.random.u8(..3) == 0;
        if is_linear {
            let mut bound = Vec::new();
            let body = maker.body(maker.levels[relation] - 1, &mut bound, false);
            rules.push(Rule(maker.head(relation, &bound), vec![body]));
        }
        for _ in 0..maker.random.u8(1..4) {
            rules.push(if is_linear {
                maker.linear(relation, &is_asked)
            } else {
                maker.rule(relation)
            });
        }
        for turn in 0..3 {
            let Atom(_, mut terms) = maker.tuple(relation);
            for (column, term) in terms.iter_mut().enumerate() {
                if if turn == 0 { !is_asked[column] } else { maker.random.u8(..3) == 0 } {
                    *term = Term::Var(maker.fresh('V', maker.columns[relation][column]));
                }
            }
            goals.push(vec![Literal::Holds(Atom(relation, terms))]);
        }
        goals.push(maker.body(3, &mut Vec::new(), true));
        // The first of those again, asked of all the values of a relation.
        let (mut terms, mut goal) = (Vec::new(), Vec::new());
        for (number, &is_asked) in maker.columns_of(relation).into_iter().zip(&is_asked) {
            terms.push(Term::Var(maker.fresh('V', number)));
            let source = Atom(number.into(), terms[terms.len() - 1..].into());
            goal.extend(is_asked.then_some(Literal::Holds(source)));
        }
        goals.push([goal, vec![Literal::Holds(Atom(relation, terms))]].concat());
    }
    Sample { columns: maker.columns, facts, rules, goals }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Souffle,
    Gringo,
}

impl Dialect {
    fn term(self, term: &Term) -> String {
        match term {
            Term::Var(name) if name.starts_with('W') && self == Dialect::Souffle => "_".into(),
            Term::Var(name) => name.clone(),
            Term::Wild => "_".into(),
            Term::Const(value) => value.to_string(),
            Term::Op(a, op, b) => {
                let op = if (*op, self) == ('%', Dialect::Gringo) { '\\' } else { *op };
                format!("({} {op} {})", self.term(a), self.term(b))
            }
        }
    }

    pub fn atom(self, Atom(relation, terms): &Atom) -> String {
        format!(
            "r{relation}({})",
            Vec::from_iter(terms.iter().map(|own| self.term(own))).join(", ")
        )
    }

    fn literal(self, literal: &Literal) -> String {
        match (literal, self) {
            (Literal::Holds(atom), _) => self.atom(atom),
            (Literal::Lacks(atom), Dialect::Souffle) => format!("!{}", self.atom(atom)),
            (Literal::Lacks(atom), Dialect::Gringo) => format!("not {}", self.atom(atom)),
            (Literal::Compare(a, sign, b), _) => {
                format!("{} {sign} {}", self.term(a), self.term(b))
            }
            (Literal::Fold(result, fold, target, _, body), Dialect::Souffle) => {
                let target = if *fold == "count" { String::new() } else { self.term(target) };
                format!("{result} = {fold} {target} : {{ {} }}", self.body(body))
            }
            // gringo folds a set of tuples, and has values for the least and greatest of nothing.
            (Literal::Fold(result, fold, target, own, body), Dialect::Gringo) => {
                let tuple =
                    Vec::from_iter([self.term(target)].into_iter().chain(own.iter().cloned()))
                        .join(",");
                format!(
                    "{result} = #{fold} {{ {tuple} : {} }}, {result} != #inf, {result} != #sup",
                    self.body(body)
                )
            }
        }
    }

    pub fn body(self, body: &[Literal]) -> String {
        Vec::from_iter(body.iter().map(|own| self.literal(own))).join(", ")
    }

    /// The rules come first, one to a line.
    pub fn program(self, sample: &Sample) -> String {
        let mut text = String::new();
        for Rule(head, bodies) in &sample.rules {
            let (head, bodies) = (self.atom(head), bodies.iter().map(|own| self.body(own)));
            let between =
                if self == Dialect::Souffle { "; ".into() } else { format!(". {head} :- ") };
            text += &format!("{head} :- {}.\n", Vec::from_iter(bodies).join(&between));
        }
        text.extend(sample.facts.iter().map(|fact| self.atom(fact) + ".\n"));
        for (relation, columns) in
            sample.columns.iter().enumerate().filter(|_| self == Dialect::Souffle)
        {
            let column = |(at, &number): (usize, &bool)| {
                format!("c{at}: {}", if number { "number" } else { "symbol" })
            };
            text += &format!(
                ".decl r{relation}({})\n",
                Vec::from_iter(columns.iter().enumerate().map(column)).join(", ")
            );
        }
        text
    }
}
