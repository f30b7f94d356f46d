//! The conditions and values that a model can state. `docs/models.md` has the grammar.

use lisa_core::ir::{BinaryOp, Cmp, Cond, Const, Intrinsic, Operand, TextOp, TextTest, Var};
use lisa_core::program::Kind;

use super::signature::Signature;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// A literal or a formal name, as in a summary.
    Plain(Operand),
    /// An `int` field of the receiver.
    Field(String),
    /// The receiver's ghost field `text`.
    Text,
    /// The length of that.
    TextLength,
    /// An `int` that the model cannot name.
    Unknown,
    /// A sum or difference of `int`s.
    Arithmetic(BinaryOp, Box<[Value; 2]>),
    Test(Box<Comparison>),
    /// An operation, and the kind of its result.
    Intrinsic(Intrinsic, Kind, Vec<Value>),
    /// A length, and a string that has it. Without that, it is any string of this length.
    Sized(Box<Value>, Option<Box<Value>>),
    /// What `String.valueOf` makes of the argument at a position.
    AsText(usize),
    /// A pattern, filled with the elements of the argument at a position.
    Format(Box<Value>, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Compare(Cmp, Kind),
    Text(TextTest),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comparison(pub(crate) Relation, pub(crate) [Value; 2]);

impl Relation {
    pub(crate) fn between(self, left: Operand, right: Operand) -> Cond {
        match self {
            Relation::Compare(op, kind) => Cond::Compare(op, kind, left, right),
            Relation::Text(test) => Cond::Text(test, left, right, true),
        }
    }
}

impl Value {
    /// Calls `visit` on this value and on each one within it.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Value)) {
        visit(self);
        match self {
            Value::Arithmetic(_, parts) => parts.iter().for_each(|part| part.walk(visit)),
            Value::Test(test) => test.1.iter().for_each(|part| part.walk(visit)),
            Value::Intrinsic(_, _, parts) => parts.iter().for_each(|part| part.walk(visit)),
            Value::Sized(first, rest) => rest.iter().chain([first]).for_each(|v| v.walk(visit)),
            Value::Format(pattern, _) => pattern.walk(visit),
            _ => {}
        }
    }
}

/// The names in scope: the arguments, and perhaps a name for the result.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) signature: &'a Signature,
    pub(super) result: Option<&'a str>,
}

/// A value, and its kind unless it is a number, which takes the kind of what it stands beside.
type Typed = (Value, Option<Kind>);

/// It bounds every recursion over a value.
const MAX_TEXT: usize = 400;

/// Longer operators first, so that `<=` is not read as `<`.
const OPERATORS: [Cmp; 6] = [Cmp::Eq, Cmp::Ne, Cmp::Le, Cmp::Ge, Cmp::Lt, Cmp::Gt];
const TESTS: [TextTest; 5] = {
    use TextTest::{Contains, EndsWith, Equals, Matches, StartsWith};
    [Equals, StartsWith, EndsWith, Contains, Matches]
};

/// Each operation on strings with its operands: `s` is a string, `i` an `int`, and `?` either.
const OPERATIONS: [(TextOp, &str); 16] = [
    (TextOp::Substring, "sii"),
    (TextOp::CharAt, "si"),
    (TextOp::IndexOf, "s?i"),
    (TextOp::LastIndexOf, "s?i"),
    (TextOp::Replace, "sss"),
    (TextOp::Trim, "s"),
    (TextOp::LowerCase, "s"),
    (TextOp::UpperCase, "s"),
    (TextOp::Repeat, "si"),
    (TextOp::FromChar, "i"),
    (TextOp::FromBoolean, "i"),
    (TextOp::Parse(Kind::Int), "s"),
    (TextOp::Parse(Kind::Long), "s"),
    (TextOp::HashCode, "s"),
    (TextOp::Compare, "ss"),
    (TextOp::MadeOf, "ss"),
];

/// The positions of `separator` that no bracket encloses.
fn outside_brackets<'t>(text: &'t str, separator: &'t str) -> impl Iterator<Item = usize> + 't {
    let is_outside =
        |at: &usize| text[..*at].matches('(').count() == text[..*at].matches(')').count();
    text.match_indices(separator).map(|(at, _)| at).filter(is_outside)
}

/// The name and the operands of `name(a, b)`.
fn application(text: &str) -> Option<(&str, Vec<&str>)> {
    let (name, inner) = text.trim().strip_suffix(')')?.split_once('(')?;
    let (mut operands, mut start) = (Vec::new(), 0);
    for end in outside_brackets(inner, ",").chain([inner.len()]).filter(|_| !inner.is_empty()) {
        operands.push(&inner[start..end]);
        start = end + 1;
    }
    Some((name, operands))
}

fn fits(operands: &[Typed], kinds: &str) -> bool {
    operands.len() == kinds.len()
        && operands.iter().zip(kinds.chars()).all(|((_, kind), wanted)| {
            matches!(
                (kind, wanted),
                (Some(Kind::Ref), 's' | '?') | (None | Some(Kind::Int), 'i' | '?')
            )
        })
}

/// Values that must be of one kind, and that kind.
fn alike(operands: Vec<Typed>) -> Result<(Vec<Value>, Kind), String> {
    let kind = operands.iter().find_map(|(_, kind)| *kind).unwrap_or(Kind::Int);
    let convert = |operand| match operand {
        (Value::Plain(number), None) if kind.is_integer() => {
            Ok(Value::Plain(Const::integer(kind, number.as_integer().unwrap_or(0)).into()))
        }
        (value, own) if own == Some(kind) => Ok(value),
        _ => Err("the values are of different types".to_owned()),
    };
    Ok((operands.into_iter().map(convert).collect::<Result<_, _>>()?, kind))
}

fn mathematical(name: &str, operands: Vec<Typed>) -> Result<(Value, Kind), String> {
    let (values, kind) = alike(operands)?;
    let op = match (name, values.len()) {
        ("min", 2) if kind != Kind::Ref => Intrinsic::Min(kind),
        ("max", 2) if kind != Kind::Ref => Intrinsic::Max(kind),
        ("floorMod", 2) if kind.is_integer() => Intrinsic::FloorMod(kind),
        ("abs", 1) if kind != Kind::Ref => Intrinsic::Abs(kind),
        _ => return Err(format!("`{name}` does not take these values")),
    };
    Ok((Value::Intrinsic(op, kind, values), kind))
}

fn function(name: &str, operands: Vec<Typed>) -> Result<(Value, Kind), String> {
    if matches!(name, "min" | "max" | "floorMod" | "abs") {
        return mathematical(name, operands);
    }
    let values: Vec<_> = operands.iter().map(|(value, _)| value.clone()).collect();
    let boxed = |value: &Value| Box::new(value.clone());
    let operation = OPERATIONS.iter().find(|(op, _)| op.name() == name);
    let value = match (name, &values[..], operation) {
        (_, _, Some(&(op, kinds))) if fits(&operands, kinds) => {
            return Ok((Value::Intrinsic(Intrinsic::Text(op), op.kind(), values), op.kind()));
        }
        ("concat", ..) => Value::Intrinsic(Intrinsic::Concat, Kind::Ref, values),
        ("sized", [length, rest @ ..], _) if fits(&operands, "i") || fits(&operands, "is") => {
            Value::Sized(boxed(length), rest.first().map(boxed))
        }
        ("valueOf", [Value::Plain(Operand::Var(object))], _) if fits(&operands, "s") => {
            Value::AsText(object.index())
        }
        ("format", [pattern, Value::Plain(Operand::Var(array))], _) if fits(&operands, "ss") => {
            Value::Format(boxed(pattern), array.index())
        }
        ("sized" | "valueOf" | "format", ..) | (_, _, Some(_)) => {
            return Err(format!("`{name}` does not take these values"));
        }
        _ => return Err(format!("there is no function `{name}`")),
    };
    Ok((value, Kind::Ref))
}

impl Scope<'_> {
    fn atom(self, text: &str) -> Result<Typed, String> {
        if let Ok(number) = text.parse::<i32>() {
            return Ok((Value::Plain(number.into()), None));
        }
        if text == "unknown" {
            return Ok((Value::Unknown, Some(Kind::Int)));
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
        let (value, kind) = match (member, operand.length()) {
            (None, _) => (Value::Plain(operand), kind),
            (Some("length"), Some(length)) if kind == Kind::Ref => {
                (Value::Plain(length), Kind::Int)
            }
            (Some("text"), _) if name == "this" => (Value::Text, Kind::Ref),
            (Some("text.length"), _) if name == "this" => (Value::TextLength, Kind::Int),
            (Some(field), _) if name == "this" => (Value::Field(field.into()), Kind::Int),
            _ => return Err(format!("`{text}` is not a value")),
        };
        Ok((value, Some(kind)))
    }

    fn terms(self, texts: &[&str]) -> Result<Vec<Typed>, String> {
        texts.iter().map(|text| self.term(text)).collect()
    }

    fn term(self, text: &str) -> Result<Typed, String> {
        let text = text.trim();
        if text.len() > MAX_TEXT {
            return Err(format!("a value has more than {MAX_TEXT} characters"));
        }
        let last = |(sign, op)| Some((outside_brackets(text, sign).last()?, op));
        let signs = [(" + ", BinaryOp::Add), (" - ", BinaryOp::Sub)].into_iter().filter_map(last);
        if let Some((at, op)) = signs.max_by_key(|&(at, _)| at) {
            let operands = [self.term(&text[..at])?, self.term(&text[at + 3..])?];
            return match fits(&operands, "ii") {
                true => Ok((Value::Arithmetic(op, operands.map(|o| o.0).into()), Some(Kind::Int))),
                false => Err(format!("`{text}` adds or subtracts values that are not `int`s")),
            };
        }
        let Some((name, operands)) = application(text) else { return self.atom(text) };
        function(name, self.terms(&operands)?).map(|(value, kind)| (value, Some(kind)))
    }

    /// A comparison or a test of strings, if the text has the form of one.
    fn comparison(self, text: &str) -> Result<Option<Comparison>, String> {
        let split = OPERATORS.iter().find_map(|&op| Some((op, text.split_once(op.symbol())?)));
        let (relation, values) = if let Some((op, (left, right))) = split {
            let (values, kind) = alike(self.terms(&[left, right])?)?;
            let is_identity = kind == Kind::Ref && matches!(op, Cmp::Eq | Cmp::Ne);
            ((kind.is_integer() || is_identity).then_some(Relation::Compare(op, kind)), values)
        } else if let Some((name, operands)) = application(text)
            && let Some(&test) = TESTS.iter().find(|test| test.name() == name)
        {
            let (values, kind) = alike(self.terms(&operands)?)?;
            ((kind == Kind::Ref).then_some(Relation::Text(test)), values)
        } else {
            return Ok(None);
        };
        match (relation, values.try_into()) {
            (Some(relation), Ok(pair)) => Ok(Some(Comparison(relation, pair))),
            _ => Err(format!("`{}` compares values that a model cannot compare", text.trim())),
        }
    }

    /// Comparisons joined by `&&`.
    pub(super) fn comparisons(self, text: &str) -> Result<Vec<Comparison>, String> {
        let read = |part: &str| {
            self.comparison(part)?.ok_or_else(|| format!("`{}` is not a comparison", part.trim()))
        };
        text.split("&&").map(read).collect()
    }

    /// Comparisons of plain names and literals, joined by `&&`.
    pub(super) fn conds(self, text: &str) -> Result<Vec<Cond>, String> {
        let plain = |comparison| match comparison {
            Comparison(relation, [Value::Plain(a), Value::Plain(b)]) => Ok(relation.between(a, b)),
            _ => Err("only `requires`, `returns` and `text` can compute, read a field or use \
                      `unknown`"
                .to_owned()),
        };
        self.comparisons(text)?.into_iter().map(plain).collect()
    }

    /// A value of a kind, which is that of `what`.
    pub(super) fn value(self, text: &str, kind: Option<Kind>, what: &str) -> Result<Value, String> {
        let (value, own) = match self.comparison(text)? {
            Some(comparison) => (Value::Test(comparison.into()), None),
            None => self.term(text)?,
        };
        match Some(own.unwrap_or(Kind::Int)) == kind {
            true => Ok(value),
            false => Err(format!("`{text}` is not of the type that {what}")),
        }
    }
}
