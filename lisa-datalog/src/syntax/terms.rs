//! Variables, constants, operators, functions and aggregates.

use super::tokens::Token;
use super::{Form, Literal, MAX_DEPTH, Parser, Term, unsupported};
use crate::Value;
use crate::error::{At, Fault, fault};
use crate::operators::{FOLDS, Fold, Function, INFIX, NAMED, PREFIX, PREFIX_POWER};

const REFUSED: [&str; 5] = ["ord", "range", "autoinc", "to_float", "to_unsigned"];

impl<'s> Parser<'s> {
    pub(super) fn term(&mut self) -> Result<Term<'s>, Fault> {
        self.operation(0)
    }

    fn make(&self, form: Form<'s>, at: At) -> Result<Term<'s>, Fault> {
        let inside = match &form {
            Form::Apply(_, terms) => terms.iter().map(|term| term.height).max(),
            Form::Cast(term, _) => Some(term.height),
            Form::Aggregate(_, target, body) => {
                let terms = body.iter().flat_map(Literal::terms).chain(target.as_deref());
                terms.map(|term| term.height).max()
            }
            _ => None,
        };
        match inside.map_or(0, |height| height + 1) {
            height @ ..=MAX_DEPTH => Ok(Term { form, at, height }),
            _ => self.too_deep(),
        }
    }

    /// A term whose operators all bind more tightly than `power`.
    fn operation(&mut self, power: u8) -> Result<Term<'s>, Fault> {
        let mut left = self.nested(Self::operand)?;
        loop {
            let (word, at) = (self.word(0), self.at());
            let Some(&(_, function, own)) = INFIX.iter().find(|own| own.0 == word && own.2 > power)
            else {
                return Ok(left);
            };
            self.position += 1;
            let least = own - u8::from(function == Function::Power);
            let right = self.nested(|parser| parser.operation(least))?;
            left = self.make(Form::Apply(function, vec![left, right]), at)?;
        }
    }

    fn operand(&mut self) -> Result<Term<'s>, Fault> {
        let at = self.at();
        if let Some(fold) = self.aggregate_ahead() {
            let form = self.aggregate(fold)?;
            return self.make(form, at);
        }
        if let (&Token::Number(size), "-") = (self.peek(1), self.word(0))
            && let Some(number) = 0_i64.checked_sub_unsigned(size).filter(|_| self.word(2) != "^")
        {
            self.position += 2;
            return self.make(Form::Constant(number.into()), at);
        }
        if let Some(&(_, function)) = PREFIX.iter().find(|own| self.eat(own.0)) {
            let operand = self.operation(PREFIX_POWER)?;
            return self.make(Form::Apply(function, vec![operand]), at);
        }
        let form = match self.peek(0) {
            Token::Sign("(") => {
                self.position += 1;
                let inside = self.term()?;
                return self.expect(")").map(|()| inside);
            }
            &Token::Name(name) if self.word(1) == "(" => {
                let form = self.call(name)?;
                return self.make(form, at);
            }
            Token::Number(number) => match i64::try_from(*number) {
                Ok(number) => Form::Constant(number.into()),
                Err(_) => return fault(at, "this number does not fit in 64 bits"),
            },
            Token::Text(text) => Form::Constant(Value::from(text.clone())),
            Token::Name("_") => Form::Wildcard,
            Token::Name("nil") | Token::Sign("[") => return unsupported(at, "records are"),
            Token::Name("mean") if self.starts_term(1) => return unsupported(at, "`mean` is"),
            Token::Name(name) => Form::Variable(name),
            Token::Sign("$") => return unsupported(at, "algebraic data types and `$` are"),
            Token::Sign("@") => return unsupported(at, "user-defined functors (`@`) are"),
            _ => return self.expected("a variable, a string or a number"),
        };
        self.position += 1;
        self.make(form, at)
    }

    fn call(&mut self, name: &str) -> Result<Form<'s>, Fault> {
        let at = self.at();
        self.position += 1;
        match NAMED.iter().find(|own| own.0 == name) {
            None if name == "as" => {
                self.expect("(")?;
                let term = self.term()?;
                self.expect(",")?;
                let ty = self.name("a type")?;
                self.expect(")").map(|()| Form::Cast(Box::new(term), ty))
            }
            Some(&(_, function)) => Ok(Form::Apply(function, self.bracketed(Self::term)?)),
            None if REFUSED.contains(&name) || name == "mean" => {
                unsupported(at, &format!("`{name}` is"))
            }
            None => {
                let hint = lisa_text::suggestion(name, NAMED.iter().map(|own| own.0));
                fault(at, format!("there is no function `{name}`{hint}"))
            }
        }
    }

    fn starts_term(&self, ahead: usize) -> bool {
        match self.peek(ahead) {
            Token::Name(word) => INFIX.iter().all(|own| own.0 != *word),
            Token::Number(_) | Token::Text(_) | Token::Sign("(") => true,
            _ => false,
        }
    }

    /// The aggregate that starts here. Its word may also name a variable, a function or a relation.
    pub(super) fn aggregate_ahead(&self) -> Option<Fold> {
        let &(_, fold) = FOLDS.iter().find(|own| own.0 == self.word(0))?;
        if fold == Fold::Count {
            return (self.word(1) == ":").then_some(fold);
        }
        // Its colon comes before anything that would end a term.
        let mut ahead = 1;
        loop {
            ahead = match (self.peek(ahead), self.word(ahead)) {
                (_, ":") => return Some(fold),
                (_, "(") if ahead == 1 && self.has_comma(1) => return None,
                (_, "(") => self.past_brackets(ahead),
                (Token::Name(word), _) if FOLDS.iter().any(|own| own.0 == *word) => {
                    return self.starts_term(1).then_some(fold).filter(|_| self.word(1) != "(");
                }
                (Token::Name(_) | Token::Number(_) | Token::Text(_), _) => ahead + 1,
                (_, word) if INFIX.iter().any(|own| own.0 == word) => ahead + 1,
                _ => return None,
            };
        }
    }

    /// Whether the brackets that open at `ahead` hold several terms.
    fn has_comma(&self, mut ahead: usize) -> bool {
        let end = self.past_brackets(ahead);
        ahead += 1;
        while ahead < end && self.word(ahead) != "," {
            ahead = self.past_brackets(ahead);
        }
        ahead < end
    }

    fn aggregate(&mut self, fold: Fold) -> Result<Form<'s>, Fault> {
        self.position += 1;
        let target = (fold != Fold::Count).then(|| self.term().map(Box::new)).transpose()?;
        self.expect(":")?;
        let at = self.at();
        if !self.eat("{") {
            return Ok(Form::Aggregate(fold, target, vec![Literal::Atom(self.atom()?, true)]));
        }
        let body = self.disjunction(true)?;
        self.expect("}")?;
        match <[_; 1]>::try_from(body) {
            Ok([body]) => Ok(Form::Aggregate(fold, target, body)),
            Err(_) => unsupported(
                at,
                "give this body a relation of its own, since `;` in an aggregate is",
            ),
        }
    }
}
