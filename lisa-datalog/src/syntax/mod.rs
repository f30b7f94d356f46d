//! Soufflé's syntax. A body is read straight into its alternatives, each a list of literals.

mod clauses;
mod directives;
mod terms;
mod tokens;

use crate::Value;
use crate::error::{At, Fault, Source, fault};
use crate::operators::{Fold, Function, Test};
use tokens::{Lexeme, Token};

/// How deep brackets and operators can nest. It bounds every recursion over a rule.
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'s> {
    pub(crate) text: &'s str,
    pub(crate) at: At,
}

#[derive(Clone, Debug)]
pub(crate) struct Term<'s> {
    pub(crate) form: Form<'s>,
    pub(crate) at: At,
    /// The length of the longest chain of terms inside it.
    height: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Form<'s> {
    Variable(&'s str),
    Wildcard,
    Constant(Value<'static>),
    Apply(Function, Vec<Term<'s>>),
    Cast(Box<Term<'s>>, Name<'s>),
    Aggregate(Fold, Option<Box<Term<'s>>>, Vec<Literal<'s>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Atom<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) terms: Vec<Term<'s>>,
}

/// An atom or a comparison, with the outcome that the rule asks for.
#[derive(Clone, Debug)]
pub(crate) enum Literal<'s> {
    Atom(Atom<'s>, bool),
    Compare(Test, bool, Box<[Term<'s>; 2]>, At),
}

/// The ways in which a body can hold.
pub(crate) type Alternatives<'s> = Vec<Vec<Literal<'s>>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    Input,
    Output,
    PrintSize,
}

#[derive(Debug)]
pub(crate) enum Item<'s> {
    /// A type, the types that it is made of, and whether it is a new one below them.
    Type(Name<'s>, Vec<Name<'s>>, bool),
    /// A relation, and the name and type of each column.
    Relation(Name<'s>, Vec<[Name<'s>; 2]>),
    /// `.input` or its like, with its options.
    Use(Use, Name<'s>, Vec<(Name<'s>, String)>),
    Clause(Vec<Atom<'s>>, Alternatives<'s>),
}

struct Parser<'s> {
    /// The last is the end.
    lexemes: Vec<Lexeme<'s>>,
    position: usize,
    depth: usize,
}

pub(crate) fn items(source: &Source, number: usize) -> Result<Vec<Item<'_>>, Fault> {
    let (mut parser, mut items) = (Parser::new(source, number)?, Vec::new());
    while *parser.peek(0) != Token::End {
        match *parser.peek(0) {
            Token::Directive(name) => items.extend(parser.directive(name)?),
            _ => items.push(parser.clause()?),
        }
    }
    Ok(items)
}

/// A body on its own, which may end in a full stop.
pub(crate) fn goal(source: &Source, number: usize) -> Result<Alternatives<'_>, Fault> {
    let mut parser = Parser::new(source, number)?;
    let body = parser.disjunction(true)?;
    _ = parser.eat(".") || parser.eat("?");
    if *parser.peek(0) == Token::End { Ok(body) } else { parser.expected("`,` or the end") }
}

fn unsupported<T>(at: At, what: &str) -> Result<T, Fault> {
    fault(at, format!("{what} not supported"))
}

impl<'s> Parser<'s> {
    fn new(source: &'s Source, number: usize) -> Result<Self, Fault> {
        Ok(Parser { lexemes: tokens::scan(&source.text, number)?, position: 0, depth: 0 })
    }

    fn lexeme(&self, ahead: usize) -> &Lexeme<'s> {
        &self.lexemes[(self.position + ahead).min(self.lexemes.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &Token<'s> {
        &self.lexeme(ahead).token
    }

    fn at(&self) -> At {
        self.lexeme(0).at
    }

    /// The spelling of a sign or a name, and nothing for any other token.
    fn word(&self, ahead: usize) -> &'s str {
        match *self.peek(ahead) {
            Token::Sign(word) | Token::Name(word) => word,
            _ => "",
        }
    }

    /// How far ahead the token lies that follows the brackets which open at `ahead`.
    fn past_brackets(&self, ahead: usize) -> usize {
        ahead + self.lexeme(ahead).extent + 1
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.word(0) == word;
        self.position += usize::from(is_next);
        is_next
    }

    fn expected<T>(&self, what: &str) -> Result<T, Fault> {
        let found = match self.peek(0) {
            Token::Name(word) | Token::Sign(word) => format!("`{word}`"),
            Token::Directive(name) => format!("`.{name}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Text(_) => "a string".into(),
            Token::End => "the end".into(),
        };
        fault(self.at(), format!("expected {what}, not {found}"))
    }

    fn expect(&mut self, word: &str) -> Result<(), Fault> {
        if self.eat(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    fn name(&mut self, what: &str) -> Result<Name<'s>, Fault> {
        let (&Token::Name(text), at) = (self.peek(0), self.at()) else {
            return self.expected(what);
        };
        self.position += 1;
        Ok(Name { text, at })
    }

    /// One or more things with `sign` between them.
    fn separated<T>(
        &mut self,
        sign: &str,
        mut one: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut all = vec![one(self)?];
        while self.eat(sign) {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// Any number of things in brackets, with commas between them.
    fn bracketed<T>(
        &mut self,
        one: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.expect("(")?;
        let all = if self.word(0) == ")" { Vec::new() } else { self.separated(",", one)? };
        if self.eat(")") { Ok(all) } else { self.expected("`,` or `)`") }
    }

    fn too_deep<T>(&self) -> Result<T, Fault> {
        fault(self.at(), format!("this is nested more than {MAX_DEPTH} deep"))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth == MAX_DEPTH {
            return self.too_deep();
        }
        self.depth += 1;
        let inside = read(self);
        self.depth -= 1;
        inside
    }
}

impl<'s> Literal<'s> {
    pub(crate) fn terms(&self) -> &[Term<'s>] {
        match self {
            Literal::Atom(atom, _) => &atom.terms,
            Literal::Compare(_, _, terms, _) => &terms[..],
        }
    }
}

impl<'s> Term<'s> {
    /// Calls `visit` on each variable that stands outside aggregates.
    pub(crate) fn each_variable(&self, visit: &mut impl FnMut(Name<'s>)) {
        match &self.form {
            &Form::Variable(text) => visit(Name { text, at: self.at }),
            Form::Apply(_, terms) => terms.iter().for_each(|term| term.each_variable(visit)),
            Form::Cast(term, _) => term.each_variable(visit),
            Form::Wildcard | Form::Constant(_) | Form::Aggregate(..) => {}
        }
    }

    pub(crate) fn variable(name: Name<'s>) -> Self {
        Term { form: Form::Variable(name.text), at: name.at, height: 0 }
    }
}
