//! The conditions and values that a model can state. `docs/models.md` has the grammar.

use lisa_core::ir::{Cmp, Cond, Const, Intrinsic, Operand, Var};
use lisa_core::program::Kind;

use super::signature::Signature;

/// A value that takes no arithmetic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    /// A literal or a formal name, as in a summary.
    Plain(Operand),
    /// An `int` field of the receiver.
    Field(String),
    /// An `int` that the model cannot name.
    Unknown,
}

/// An atom, or the difference of two `int` atoms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Term(pub(crate) Atom, pub(crate) Option<Atom>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comparison {
    pub(crate) op: Cmp,
    pub(crate) kind: Kind,
    pub(crate) left: Term,
    pub(crate) right: Term,
}

/// What a method returns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Term(Term),
    Test(Comparison),
    Intrinsic(Intrinsic, Vec<Term>),
}

/// The names in scope: the arguments, and perhaps a name for the result.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) signature: &'a Signature,
    pub(super) result: Option<&'a str>,
}

/// Longer operators first, so that `<=` is not read as `<`.
const OPERATORS: [Cmp; 6] = [Cmp::Eq, Cmp::Ne, Cmp::Le, Cmp::Ge, Cmp::Lt, Cmp::Gt];

impl Scope<'_> {
    /// The atom, and its kind unless it is a number, which takes the kind of what it stands beside.
    fn atom(self, text: &str) -> Result<(Atom, Option<Kind>), String> {
        let text = text.trim();
        if let Ok(number) = text.parse::<i32>() {
            return Ok((Atom::Plain(number.into()), None));
        }
        if text == "unknown" {
            return Ok((Atom::Unknown, Some(Kind::Int)));
        }
        let (name, member) =
            text.split_once('.').map_or((text, None), |(name, member)| (name, Some(member)));
        let (operand, kind) = match (name, self.signature.result) {
            ("null", _) => (Operand::NULL, Kind::Ref),
            (_, Some(kind)) if self.result == Some(name) => {
                (Var::new(self.signature.arguments.len()).into(), kind)
            }
            _ => self
                .signature
                .position(name)
                .map(|n| (Var::new(n).into(), self.signature.arguments[n].1))?,
        };
        match (member, operand.length()) {
            (None, _) => Ok((Atom::Plain(operand), Some(kind))),
            (Some("length"), Some(length)) if kind == Kind::Ref => {
                Ok((Atom::Plain(length), Some(Kind::Int)))
            }
            (Some(field), _) if name == "this" => Ok((Atom::Field(field.into()), Some(Kind::Int))),
            _ => Err(format!("`{text}` is not a value")),
        }
    }

    fn term(self, text: &str) -> Result<(Term, Option<Kind>), String> {
        let Some((left, right)) = text.split_once(" - ") else {
            return self.atom(text).map(|(atom, kind)| (Term(atom, None), kind));
        };
        match (self.atom(left)?, self.atom(right)?) {
            ((left, None | Some(Kind::Int)), (right, None | Some(Kind::Int))) => {
                Ok((Term(left, Some(right)), Some(Kind::Int)))
            }
            _ => Err(format!("`{}` subtracts values that are not `int`s", text.trim())),
        }
    }

    /// Terms that must be of one kind, and that kind.
    fn alike<'t>(self, texts: impl Iterator<Item = &'t str>) -> Result<(Vec<Term>, Kind), String> {
        let terms: Vec<_> = texts.map(|text| self.term(text)).collect::<Result<_, _>>()?;
        let kind = terms.iter().find_map(|(_, kind)| *kind).unwrap_or(Kind::Int);
        let convert = |(term, own): (Term, Option<Kind>)| match (term, own) {
            (Term(Atom::Plain(number), None), None) if kind.is_integer() => Ok(Term(
                Atom::Plain(Const::integer(kind, number.as_integer().unwrap_or(0)).into()),
                None,
            )),
            (term, own) if own == Some(kind) => Ok(term),
            _ => Err("the values are of different types".to_owned()),
        };
        Ok((terms.into_iter().map(convert).collect::<Result<_, _>>()?, kind))
    }

    fn comparison(self, text: &str) -> Result<Comparison, String> {
        let split = OPERATORS.iter().find_map(|&op| Some((op, text.split_once(op.symbol())?)));
        let (op, (left, right)) =
            split.ok_or_else(|| format!("`{}` is not a comparison", text.trim()))?;
        let (terms, kind) = self.alike([left, right].into_iter())?;
        match <[Term; 2]>::try_from(terms) {
            Ok([left, right])
                if kind.is_integer() || (kind == Kind::Ref && matches!(op, Cmp::Eq | Cmp::Ne)) =>
            {
                Ok(Comparison { op, kind, left, right })
            }
            _ => Err(format!("`{}` compares values that a model cannot compare", text.trim())),
        }
    }

    /// Comparisons joined by `&&`.
    pub(super) fn comparisons(self, text: &str) -> Result<Vec<Comparison>, String> {
        text.split("&&").map(|part| self.comparison(part)).collect()
    }

    /// Comparisons of plain names and literals, joined by `&&`.
    pub(super) fn conds(self, text: &str) -> Result<Vec<Cond>, String> {
        let plain = |comparison| match comparison {
            Comparison {
                op,
                kind,
                left: Term(Atom::Plain(a), None),
                right: Term(Atom::Plain(b), None),
            } => Ok(Cond::Compare(op, kind, a, b)),
            _ => Err("only `requires` and `returns` can subtract, read a field or use `unknown`"
                .to_owned()),
        };
        self.comparisons(text)?.into_iter().map(plain).collect()
    }

    pub(super) fn value(self, text: &str) -> Result<Value, String> {
        let (value, kind) = if let Some((name, operands)) =
            text.trim().strip_suffix(')').and_then(|t| t.split_once('('))
        {
            let (terms, kind) = self.alike(operands.split(','))?;
            let op = match (name, terms.len()) {
                ("min", 2) if kind != Kind::Ref => Intrinsic::Min(kind),
                ("max", 2) if kind != Kind::Ref => Intrinsic::Max(kind),
                ("floorMod", 2) if kind.is_integer() => Intrinsic::FloorMod(kind),
                ("abs", 1) if kind != Kind::Ref => Intrinsic::Abs(kind),
                _ => {
                    return Err(format!("`{text}` is none of `min`, `max`, `floorMod` and `abs`"));
                }
            };
            (Value::Intrinsic(op, terms), kind)
        } else if text.contains(['<', '>', '=']) {
            (Value::Test(self.comparison(text)?), Kind::Int)
        } else {
            self.term(text).map(|(term, kind)| (Value::Term(term), kind.unwrap_or(Kind::Int)))?
        };
        if Some(kind) == self.signature.result {
            Ok(value)
        } else {
            Err(format!("`{text}` is not of the type that the method returns"))
        }
    }
}
