//! Facts and rules. Negation is pushed down to the literals, and `;` multiplied out.

use super::tokens::Token;
use super::{Alternatives, Atom, Item, Literal, Name, Parser, unsupported};
use crate::error::{Fault, fault};
use crate::operators::{COMPARISONS, INFIX};

const MAX_ALTERNATIVES: usize = 1024;
/// It bounds the depth of a join.
const MAX_LITERALS: usize = 200;

impl<'s> Parser<'s> {
    pub(super) fn clause(&mut self) -> Result<Item<'s>, Fault> {
        let heads = self.separated(",", Self::atom)?;
        if self.word(0) == "<=" {
            return unsupported(self.at(), "subsumption (`<=`) is");
        }
        let is_rule = self.eat(":-");
        let body = if is_rule { self.disjunction(true)? } else { vec![Vec::new()] };
        if !self.eat(".") {
            return self.expected(if is_rule { "`,` or `.`" } else { "`.` or `:-`" });
        }
        if heads.len() * body.len() > MAX_ALTERNATIVES {
            return self.too_many();
        }
        Ok(Item::Clause(heads, body))
    }

    pub(super) fn relation_name(&mut self) -> Result<Name<'s>, Fault> {
        let name = self.name("the name of a relation")?;
        let is_qualified = self.word(0) == "."
            && matches!(self.peek(1), Token::Name(_))
            && self.lexeme(1).at.byte == name.at.byte + name.text.len() + 1;
        if is_qualified {
            unsupported(name.at, "names with a dot, and components, are")
        } else {
            Ok(name)
        }
    }

    pub(super) fn atom(&mut self) -> Result<Atom<'s>, Fault> {
        Ok(Atom { name: self.relation_name()?, terms: self.bracketed(Self::term)? })
    }

    fn too_many<T>(&self) -> Result<T, Fault> {
        let cause = format!(
            "with `;` multiplied out, this is over {MAX_ALTERNATIVES} rules; give a part a relation of its own"
        );
        fault(self.at(), cause)
    }

    /// Both of two parts, or either.
    fn combine(
        &self,
        (mut first, second): (Alternatives<'s>, Alternatives<'s>),
        needs_both: bool,
    ) -> Result<Alternatives<'s>, Fault> {
        let count =
            if needs_both { first.len() * second.len() } else { first.len() + second.len() };
        if count > MAX_ALTERNATIVES {
            return self.too_many();
        }
        match &second[..] {
            _ if !needs_both => first.extend(second),
            [only] => first.iter_mut().for_each(|own| own.extend_from_slice(only)),
            _ => {
                let pairs = first.iter().flat_map(|a| second.iter().map(|b| [&a[..], b].concat()));
                first = pairs.collect();
            }
        }
        if first.iter().any(|literals| literals.len() > MAX_LITERALS) {
            return fault(self.at(), format!("a body can have at most {MAX_LITERALS} parts"));
        }
        Ok(first)
    }

    /// The ways in which a body has the outcome `wanted`.
    pub(super) fn disjunction(&mut self, wanted: bool) -> Result<Alternatives<'s>, Fault> {
        let mut all = self.conjunction(wanted)?;
        while self.eat(";") {
            let next = self.conjunction(wanted)?;
            all = self.combine((all, next), !wanted)?;
        }
        Ok(all)
    }

    fn conjunction(&mut self, wanted: bool) -> Result<Alternatives<'s>, Fault> {
        let mut all = self.literal(wanted)?;
        while self.eat(",") {
            let next = self.literal(wanted)?;
            all = self.combine((all, next), wanted)?;
        }
        Ok(all)
    }

    /// Whether a term goes on with the token at `ahead`, or a comparison does.
    fn is_operator(&self, ahead: usize) -> bool {
        let word = self.word(ahead);
        INFIX.iter().any(|own| own.0 == word) || COMPARISONS.iter().any(|own| own.0 == word)
    }

    fn literal(&mut self, mut wanted: bool) -> Result<Alternatives<'s>, Fault> {
        while self.eat("!") {
            wanted = !wanted;
        }
        let literal = match (self.peek(0), self.word(1)) {
            (Token::Sign("("), _) if !self.is_operator(self.past_brackets(0)) => {
                self.position += 1;
                let inside = self.nested(|parser| parser.disjunction(wanted))?;
                return if self.eat(")") { Ok(inside) } else { self.expected("`,`, `;` or `)`") };
            }
            (Token::Name(_), "(")
                if !self.is_operator(self.past_brackets(1)) && self.aggregate_ahead().is_none() =>
            {
                Literal::Atom(self.atom()?, wanted)
            }
            (&Token::Name(word @ ("true" | "false")), _) if !self.is_operator(1) => {
                self.position += 1;
                return Ok(vec![Vec::new(); usize::from((word == "true") == wanted)]);
            }
            (Token::Name(_), ".") => return self.atom().and_then(|_| self.expected("`(`")),
            (Token::Name("not"), _) if matches!(self.peek(1), Token::Name(_)) => {
                return fault(self.at(), "negation is written `!`");
            }
            _ => self.comparison(wanted)?,
        };
        Ok(vec![vec![literal]])
    }

    fn comparison(&mut self, wanted: bool) -> Result<Literal<'s>, Fault> {
        let (left, at) = (self.term()?, self.at());
        let Some(&(_, test, outcome)) = COMPARISONS.iter().find(|own| self.eat(own.0)) else {
            return self.expected("a comparison");
        };
        Ok(Literal::Compare(test, outcome == wanted, Box::new([left, self.term()?]), at))
    }
}
