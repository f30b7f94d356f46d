//! The language in which a specification names values and places.

use std::sync::Arc;

const MAX_LENGTH: usize = 400;

macro_rules! functions {
    ($($variant:ident $name:literal $count:expr,)*) => {
        /// What each does is in `docs/specifications.md`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Function { $($variant),* }

        const FUNCTIONS: &[(&str, Function, std::ops::RangeInclusive<usize>)] =
            &[$(($name, Function::$variant, $count)),*];
    };
}

functions! {
    Text "text" 1..=9,
    Part "part" 1..=9,
    String "string" 1..=1,
    Deep "deep" 1..=9,
    Decoded "decoded" 1..=1,
    Character "character" 1..=1,
    Concat "concat" 2..=9,
    Format "format" 2..=2,
    Replaced "replaced" 3..=3,
    Or "or" 2..=2,
    Either "either" 2..=9,
    When "when" 2..=3,
    Redirects "redirects" 1..=1,
    Rooted "rooted" 1..=1,
    Wrapping "wrapping" 1..=1,
    Call "call" 1..=4,
    Repeat "repeat" 2..=3,
    Passing "passing" 2..=2,
    Append "append" 2..=2,
    Insert "insert" 3..=3,
    Remove "remove" 2..=2,
    Last "last" 1..=1,
    Shuffle "shuffle" 1..=1,
    Copy "copy" 2..=2,
    Clone "clone" 1..=1,
    Clear "clear" 1..=1,
    Matches "matches" 2..=2,
    Matcher "matcher" 2..=2,
    Matched "matched" 1..=1,
    Found "found" 1..=1,
    Group "group" 1..=1,
    Among "among" 2..=2,
    Alike "alike" 2..=2,
    Canonical "canonical" 1..=1,
    Host "host" 1..=1,
    Within "within" 2..=2,
    Assume "assume" 1..=1,
    Class "class" 1..=1,
    ClassOf "class_of" 1..=1,
    Member "member" 2..=2,
    Create "create" 2..=2,
    Invoke "invoke" 3..=3,
    Get "get" 2..=2,
    Set "set" 3..=3,
    Resource "resource" 1..=2,
    Bundle "bundle" 1..=1,
    Load "load" 2..=2,
}

/// A part of an object.
#[derive(Clone, Debug)]
pub(crate) enum Selector {
    /// `[*]`
    Any,
    /// `[key]`
    At(Term),
    Keys,
    KeysOf,
    Wrapped,
    Size,
    /// `.*`
    Fields,
    Slot(u32),
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    This,
    Argument(usize),
    /// Each argument but the receiver, or each that is declared with a simple name.
    Arguments(Option<String>),
    Result,
    Thrown,
    Unknown,
    Null,
    Integer(i64),
    Text(Arc<str>),
    Store(u32),
    Select(Box<(Term, Selector)>),
    Apply(Function, Vec<Term>),
}

/// A value, and where it goes.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub(crate) from: Term,
    pub(crate) to: Option<Term>,
}

/// The names of slots and stores, whose positions stand for them.
pub(crate) type Names = indexmap::IndexSet<String>;

struct Parser<'t> {
    rest: &'t str,
    names: &'t mut Names,
}

type Parsed<T> = Result<T, String>;

impl<'t> Parser<'t> {
    fn new(text: &'t str, names: &'t mut Names) -> Parsed<Parser<'t>> {
        match text.len() {
            ..=MAX_LENGTH => Ok(Parser { rest: text, names }),
            _ => Err(format!("it has more than {MAX_LENGTH} characters")),
        }
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).inspect(|&rest| self.rest = rest).is_some()
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(match self.rest.trim() {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} before `{rest}`"),
        })
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    fn end<T>(self, parsed: T) -> Parsed<T> {
        if self.rest.trim().is_empty() { Ok(parsed) } else { self.expected("nothing more") }
    }

    fn word(&mut self) -> Parsed<&'t str> {
        let rest = self.rest.trim_start();
        match rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()) {
            0 => self.expected("a name"),
            end => {
                self.rest = &rest[end..];
                Ok(&rest[..end])
            }
        }
    }

    fn name(&mut self, name: &str) -> u32 {
        self.names.insert_full(name.into()).0 as u32
    }

    fn application(&mut self, name: &str) -> Parsed<Term> {
        let Some((_, function, count)) = FUNCTIONS.iter().find(|own| own.0 == name) else {
            let near = lisa_text::suggestion(name, FUNCTIONS.iter().map(|own| own.0));
            return Err(format!("there is no function `{name}`{near}"));
        };
        let mut operands = vec![self.term()?];
        while self.take(",") {
            operands.push(self.term()?);
        }
        self.expect(")")?;
        match count.contains(&operands.len()) {
            true => Ok(Term::Apply(*function, operands)),
            false => Err(format!("`{name}` does not take {} values", operands.len())),
        }
    }

    fn primary(&mut self) -> Parsed<Term> {
        if self.take("'") {
            let (text, rest) = self.rest.split_once('\'').ok_or("a quote is not closed")?;
            self.rest = rest;
            return Ok(Term::Text(text.into()));
        }
        Ok(match self.word()? {
            "this" => Term::This,
            "result" => Term::Result,
            "thrown" => Term::Thrown,
            "unknown" => Term::Unknown,
            "null" => Term::Null,
            "args" if self.take(":") => {
                let name = self.word()?;
                Term::Arguments(Some(format!("{name}{}", if self.take("[]") { "[]" } else { "" })))
            }
            "args" => Term::Arguments(None),
            "shared" => {
                let name = self.expect(".").and_then(|()| self.word())?;
                Term::Store(self.name(name))
            }
            name if self.take("(") => self.application(name)?,
            name => match (name.parse(), name.strip_prefix("arg").map(str::parse)) {
                (Ok(number), _) => Term::Integer(number),
                (_, Some(Ok(position @ ..256))) => Term::Argument(position),
                _ => {
                    return Err(format!(
                        "`{name}` is not a value; write `this`, `result`, `args`, or `arg0` and so on"
                    ));
                }
            },
        })
    }

    fn term(&mut self) -> Parsed<Term> {
        let mut term = self.primary()?;
        loop {
            let selector = if self.take("[") {
                let selector =
                    if self.take("*") { Selector::Any } else { Selector::At(self.term()?) };
                self.expect("]").map(|()| selector)?
            } else if self.take(".*") {
                Selector::Fields
            } else if self.take(".") {
                match self.word()? {
                    "keys" => Selector::Keys,
                    "keys_of" => Selector::KeysOf,
                    "wrapped" => Selector::Wrapped,
                    "size" => Selector::Size,
                    name => Selector::Slot(self.name(name)),
                }
            } else {
                return Ok(term);
            };
            term = Term::Select(Box::new((term, selector)));
        }
    }
}

impl Term {
    pub(super) fn parse(text: &str, names: &mut Names) -> Parsed<Term> {
        let mut parser = Parser::new(text, names)?;
        let term = parser.term()?;
        parser.end(term)
    }

    /// How many arguments a method must have for this to mean something.
    pub(super) fn arguments_needed(&self) -> usize {
        match self {
            Term::Argument(position) => position + 1,
            Term::Select(parts) => match &parts.1 {
                Selector::At(key) => parts.0.arguments_needed().max(key.arguments_needed()),
                _ => parts.0.arguments_needed(),
            },
            Term::Apply(_, operands) => {
                operands.iter().map(Term::arguments_needed).max().unwrap_or(0)
            }
            _ => 0,
        }
    }

    pub(super) fn check_place(&self) -> Parsed<()> {
        match self {
            Term::This
            | Term::Argument(_)
            | Term::Arguments(_)
            | Term::Result
            | Term::Thrown
            | Term::Select(_) => Ok(()),
            _ => {
                Err("data can only go to `result`, `thrown`, `this`, an argument, or a part of one"
                    .into())
            }
        }
    }
}

impl Flow {
    pub(super) fn parse(text: &str, names: &mut Names) -> Parsed<Flow> {
        let mut parser = Parser::new(text, names)?;
        let from = parser.term()?;
        let to = match from {
            _ if parser.take("->") => Some(parser.term()?),
            Term::Apply(..) => None,
            _ => return parser.expected("`->`"),
        };
        to.iter().try_for_each(Term::check_place)?;
        parser.end(Flow { from, to })
    }
}
