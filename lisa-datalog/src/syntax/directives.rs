//! `.type`, `.decl`, `.input`, `.output` and `.printsize`.

use super::tokens::Token;
use super::{Item, Name, Parser, Use, unsupported};
use crate::error::{Fault, fault};

const SUPPORTED: [&str; 5] = ["decl", "type", "input", "output", "printsize"];

const REFUSED: &[(&str, &str)] = &[
    ("comp", "components (`.comp`) are"),
    ("init", "components (`.init`) are"),
    ("override", "components (`.override`) are"),
    ("functor", "user-defined functors (`.functor`) are"),
    ("pragma", "`.pragma` is"),
    ("plan", "query plans (`.plan`) are"),
    ("limitsize", "`.limitsize` is"),
    ("include", "`.include` is"),
    ("once", "`.once` is"),
    ("lattice", "lattices (`.lattice`) are"),
    ("symbol_type", "write `.type T <: symbol`, since `.symbol_type` is"),
    ("number_type", "write `.type T <: number`, since `.number_type` is"),
];

/// Qualifiers that tell Soufflé how to work, and change no result.
const HINTS: [&str; 6] = ["btree", "brie", "inline", "no_inline", "magic", "no_magic"];
const REFUSED_QUALIFIERS: [&str; 6] =
    ["eqrel", "btree_delete", "overridable", "input", "output", "printsize"];

pub(super) fn is_known(name: &str) -> bool {
    SUPPORTED.contains(&name) || REFUSED.iter().any(|&(own, _)| own == name)
}

impl<'s> Parser<'s> {
    pub(super) fn directive(&mut self, name: &str) -> Result<Vec<Item<'s>>, Fault> {
        let at = self.at();
        self.position += 1;
        match name {
            "type" => Ok(vec![self.type_declaration()?]),
            "decl" => self.declaration(),
            "input" => self.uses(Use::Input),
            "output" => self.uses(Use::Output),
            "printsize" => self.uses(Use::PrintSize),
            _ => match REFUSED.iter().find(|&&(own, _)| own == name) {
                Some((_, what)) => unsupported(at, what),
                None => {
                    let hint = lisa_text::suggestion(name, SUPPORTED);
                    fault(at, format!("there is no directive `.{name}`{hint}"))
                }
            },
        }
    }

    fn type_declaration(&mut self) -> Result<Item<'s>, Fault> {
        let name = self.name("the name of a type")?;
        if self.eat("<:") {
            return Ok(Item::Type(name, vec![self.name("a type")?], true));
        }
        if !self.eat("=") {
            // Soufflé's older form, which much of Doop is written in.
            return Ok(Item::Type(name, vec![Name { text: "symbol", ..name }], true));
        }
        let members = self.separated("|", |parser| match (parser.word(0), parser.word(1)) {
            ("[", _) => unsupported(parser.at(), "records are"),
            (_, "{") => unsupported(parser.at(), "algebraic data types are"),
            _ => parser.name("a type"),
        })?;
        Ok(Item::Type(name, members, false))
    }

    fn declaration(&mut self) -> Result<Vec<Item<'s>>, Fault> {
        let names = self.separated(",", Self::relation_name)?;
        let columns = self.bracketed(|parser| {
            let name = parser.name("the name of a column")?;
            if !parser.eat(":") {
                return parser.expected("`:` and a type, such as `symbol` or `number`");
            }
            Ok([name, parser.name("a type")?])
        })?;
        while self.word(1) != "(" {
            match self.word(0) {
                "choice" => return unsupported(self.at(), "`choice-domain` is"),
                word if REFUSED_QUALIFIERS.contains(&word) => {
                    return unsupported(self.at(), &format!("the qualifier `{word}` is"));
                }
                word if HINTS.contains(&word) => self.position += 1,
                _ => break,
            }
        }
        Ok(names.into_iter().map(|name| Item::Relation(name, columns.clone())).collect())
    }

    fn uses(&mut self, how: Use) -> Result<Vec<Item<'s>>, Fault> {
        let names = self.separated(",", Self::relation_name)?;
        let option = |parser: &mut Self| {
            let key = parser.name("an option")?;
            parser.expect("=")?;
            let value = match parser.peek(0) {
                Token::Text(text) => text.clone(),
                Token::Name(word) => (*word).into(),
                _ => return parser.expected("a string or a word"),
            };
            parser.position += 1;
            Ok((key, value))
        };
        let options = if self.word(0) == "(" { self.bracketed(option)? } else { Vec::new() };
        Ok(names.into_iter().map(|name| Item::Use(how, name, options.clone())).collect())
    }
}
