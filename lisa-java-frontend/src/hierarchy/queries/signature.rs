//! Generic types, and the signatures that class files write them in (JVMS 4.7.9.1).

use lisa_core::program::{Program, TypeId};

use crate::classfile::descriptor::PRIMITIVES;

/// The most parts that a type may have, which also bounds every recursion over one.
pub(super) const MAX_PARTS: usize = 256;

/// A type with its type arguments, such as `Map<String, ? extends Number>`.
/// [`ClassHierarchy::generic`](super::ClassHierarchy::generic) makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GenericType(pub(super) Term);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    /// A primitive, or a class with its arguments and the generic type that it is an inner class of.
    Named(TypeId, Vec<Term>, Option<Box<Term>>),
    Array(Box<Term>),
    Variable(String),
    /// The argument `? extends`. A bare `?` extends `Object`.
    Extends(Box<Term>),
    /// The argument `? super`.
    Super(Box<Term>),
    /// The one unknown type that a wildcard stands for, with its upper bounds and its lower bound.
    Captured(Vec<Term>, Option<Box<Term>>),
}

impl Term {
    pub(super) fn plain(ty: TypeId) -> Term {
        Term::Named(ty, Vec::new(), None)
    }

    pub(super) fn parts(&self) -> Vec<&Term> {
        match self {
            Term::Named(_, many, one) | Term::Captured(many, one) => {
                many.iter().chain(one.as_deref()).collect()
            }
            Term::Array(one) | Term::Extends(one) | Term::Super(one) => vec![one],
            Term::Variable(_) => Vec::new(),
        }
    }

    /// As Java source has it, with full names.
    pub(super) fn text(&self, program: &Program) -> String {
        let list = |terms: &[Term], separator: &str| {
            terms.iter().map(|term| term.text(program)).collect::<Vec<_>>().join(separator)
        };
        match self {
            Term::Named(ty, arguments, outer) => {
                let name = program.type_name(*ty);
                let name = match (outer, name.rsplit_once('$')) {
                    (Some(outer), Some((_, own))) => format!("{}.{own}", outer.text(program)),
                    _ => name,
                };
                if arguments.is_empty() {
                    name
                } else {
                    format!("{name}<{}>", list(arguments, ", "))
                }
            }
            Term::Array(element) => element.text(program) + "[]",
            Term::Variable(name) => name.clone(),
            Term::Extends(bound) => match bound.text(program).as_str() {
                "java.lang.Object" => "?".into(),
                bound => format!("? extends {bound}"),
            },
            Term::Super(bound) => format!("? super {}", bound.text(program)),
            Term::Captured(_, Some(lower)) => format!("capture of ? super {}", lower.text(program)),
            Term::Captured(upper, None) => format!("capture of ? extends {}", list(upper, " & ")),
        }
    }
}

/// What the signature of a class says.
#[derive(Default)]
pub(super) struct Declaration {
    /// The type parameters, with their bounds.
    pub(super) parameters: Vec<(String, Vec<Term>)>,
    pub(super) supertypes: Vec<Term>,
}

pub(super) struct Parser<'a> {
    program: &'a Program,
    rest: &'a str,
    parts: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(program: &'a Program, text: &'a str) -> Self {
        Parser { program, rest: text, parts: 0 }
    }

    pub(super) fn whole_type(mut self) -> Option<Term> {
        self.next_type().filter(|_| self.rest.is_empty())
    }

    pub(super) fn declaration(mut self) -> Option<Declaration> {
        let mut found = Declaration::default();
        if self.eat('<') {
            while !self.eat('>') {
                let (name, mut bounds) = (self.word(&[':'])?.to_owned(), Vec::new());
                while self.eat(':') {
                    // The bound that is a class may be left out.
                    if !self.rest.starts_with([':', '>']) {
                        bounds.push(self.next_type()?);
                    }
                }
                found.parameters.push((name, bounds));
            }
        }
        while !self.rest.is_empty() {
            found.supertypes.push(self.next_type()?);
        }
        Some(found)
    }

    fn next_type(&mut self) -> Option<Term> {
        self.parts = 0;
        self.ty()
    }

    fn eat(&mut self, c: char) -> bool {
        self.rest.strip_prefix(c).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self, ends: &[char]) -> Option<&'a str> {
        let (word, rest) = self.rest.split_at(self.rest.find(ends).filter(|&end| end > 0)?);
        self.rest = rest;
        Some(word)
    }

    fn count(&mut self) -> Option<()> {
        self.parts += 1;
        (self.parts <= MAX_PARTS).then_some(())
    }

    fn ty(&mut self) -> Option<Term> {
        self.count()?;
        if self.eat('[') {
            Some(Term::Array(self.ty()?.into()))
        } else if self.eat('T') {
            let name = self.word(&[';'])?;
            self.eat(';').then(|| Term::Variable(name.into()))
        } else if self.eat('L') {
            self.class()
        } else {
            PRIMITIVES.iter().find(|&&(c, _)| self.eat(c)).map(|(_, own)| Term::plain(own.id()))
        }
    }

    fn class(&mut self) -> Option<Term> {
        let (mut name, mut outer) = (String::new(), None);
        loop {
            name += &self.word(&['<', '.', ';'])?.replace('/', ".");
            let mut arguments = Vec::new();
            if self.eat('<') {
                while !self.eat('>') {
                    arguments.push(self.argument()?);
                }
            }
            let is_generic = !arguments.is_empty() || outer.is_some();
            let term = Term::Named(self.program.class_type(&name), arguments, outer);
            if !self.eat('.') {
                return self.eat(';').then_some(term);
            }
            self.count()?;
            outer = is_generic.then(|| term.into());
            name.push('$');
        }
    }

    fn argument(&mut self) -> Option<Term> {
        if self.eat('*') {
            self.count()?;
            Some(Term::Extends(Term::plain(self.program.class_type("java.lang.Object")).into()))
        } else if self.eat('+') {
            Some(Term::Extends(self.ty()?.into()))
        } else if self.eat('-') {
            Some(Term::Super(self.ty()?.into()))
        } else {
            self.ty()
        }
    }
}
