//! Operations on actual strings, by Rust's own methods. Every character here is one UTF-16 unit.

use crate::ir::{Cmp, Cond, Const, Expr, Intrinsic, Operand, TextOp, TextTest};
use crate::program::Program;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Null,
    Text(String),
    Int(i32),
}

/// Patterns, each with a function that says which strings it matches.
type Matcher = (&'static str, fn(&str) -> bool);
pub(super) const PATTERNS: &[Matcher] = &[
    ("[ab]*", |s| s.chars().all(|c| "ab".contains(c))),
    ("a.*", |s| s.starts_with('a')),
    ("-?\\d+", |s| {
        let digits = s.strip_prefix('-').unwrap_or(s);
        !digits.is_empty() && digits.chars().all(|c| c.is_ascii_digit())
    }),
    ("a|ba|", |s| ["a", "ba", ""].contains(&s)),
    ("(.)\\1", |s| s.chars().count() == 2 && s.chars().next() == s.chars().last()),
];

pub(super) fn value(program: &Program, values: &[Value], operand: Operand) -> Option<Value> {
    Some(match operand {
        Operand::Var(name) if name.is_length() => match &values[name.owner().index()] {
            Value::Text(text) => Value::Int(text.chars().count() as i32),
            _ => return None,
        },
        Operand::Var(name) => values[name.index()].clone(),
        Operand::Const(Const::Int(value)) => Value::Int(value),
        Operand::Const(Const::String(id)) => {
            Value::Text(String::from_utf16_lossy(program.string(id)))
        }
        Operand::Const(_) => Value::Null,
    })
}

fn written(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Text(text) => text.clone(),
        Value::Int(value) => value.to_string(),
    }
}

fn search(op: TextOp, string: &str, part: &str, from: i32) -> i32 {
    let (string, part): (Vec<_>, Vec<_>) = (string.chars().collect(), part.chars().collect());
    let length = string.len() as i32;
    let is_at = |&at: &i32| string[at as usize..].starts_with(&part);
    let found = match op {
        TextOp::IndexOf => (from.clamp(0, length)..=length).find(is_at),
        _ => (0..=from.min(length)).rfind(is_at),
    };
    found.unwrap_or(-1)
}

/// The value of an expression, unless a guard before it would fail.
pub(super) fn evaluate(program: &Program, values: &[Value], expr: &Expr) -> Option<Value> {
    use Value::{Int, Text};
    let (op, operands) = match expr {
        Expr::Use(operand) => return value(program, values, *operand),
        Expr::Intrinsic(op, operands) => (*op, operands),
        _ => return None,
    };
    let operands: Vec<_> =
        operands.iter().map(|&o| value(program, values, o)).collect::<Option<_>>()?;
    let Intrinsic::Text(op) = op else { return Some(Text(operands.iter().map(written).collect())) };
    let index = |value: &i32| usize::try_from(*value).ok();
    Some(match (op, &operands[..]) {
        (TextOp::Substring, [Text(s), Int(begin), Int(end)]) => {
            Text(s.chars().collect::<Vec<_>>().get(index(begin)?..index(end)?)?.iter().collect())
        }
        (TextOp::CharAt, [Text(s), Int(at)]) => Int(s.chars().nth(index(at)?)? as i32),
        (TextOp::IndexOf | TextOp::LastIndexOf, [Text(s), Text(part), Int(from)]) => {
            Int(search(op, s, part, *from))
        }
        (TextOp::IndexOf | TextOp::LastIndexOf, [Text(s), Int(code), Int(from)]) => {
            Int(char::from_u32(*code as u32).map_or(-1, |c| search(op, s, &c.to_string(), *from)))
        }
        (TextOp::Replace, [Text(s), Text(part), Text(with)]) => Text(s.replace(part, with)),
        (TextOp::Trim, [Text(s)]) => Text(s.trim_matches(|c| c <= ' ').into()),
        (TextOp::LowerCase, [Text(s)]) => Text(s.to_lowercase()),
        (TextOp::UpperCase, [Text(s)]) => Text(s.to_uppercase()),
        (TextOp::Repeat, [Text(s), Int(times @ 0..20)]) => Text(s.repeat(index(times)?)),
        (TextOp::FromChar, [Int(unit @ 0x20..0x80)]) => Text(char::from(*unit as u8).into()),
        (TextOp::FromBoolean, [Int(flag)]) => Text((*flag != 0).to_string()),
        (TextOp::Parse(_), [Text(s)]) => Int(s.parse().ok()?),
        (TextOp::HashCode, [Text(s)]) => {
            let terms =
                s.chars().rev().zip(0..).map(|(c, n)| 31i32.wrapping_pow(n).wrapping_mul(c as i32));
            Int(terms.fold(0, i32::wrapping_add))
        }
        (TextOp::Compare, [Text(a), Text(b)]) => {
            Int(match a.chars().zip(b.chars()).find(|(a, b)| a != b) {
                Some((a, b)) => a as i32 - b as i32,
                None => a.chars().count() as i32 - b.chars().count() as i32,
            })
        }
        (TextOp::Format, [Text(pattern), first, second]) => {
            let (first, second) = (written(first), written(second));
            Text(match &**pattern {
                "a%sb%s" => format!("a{first}b{second}"),
                "%2$s%%%s" => format!("{second}%{first}"),
                _ => format!("{first:>3}-{second}"),
            })
        }
        _ => return None,
    })
}

/// The patterns that [`evaluate`] can format with.
pub(super) const FORMATS: &[&str] = &["a%sb%s", "%2$s%%%s", "%3s-%s"];

/// Whether a condition holds, unless a guard before it would fail.
pub(super) fn holds(program: &Program, values: &[Value], cond: &Cond) -> Option<bool> {
    let pair: Vec<_> = cond.operands().map(|o| value(program, values, o)).collect::<Option<_>>()?;
    match (*cond, &pair[..]) {
        (Cond::Compare(op, ..), [Value::Int(a), Value::Int(b)]) => {
            Some(op.holds((*a).into(), (*b).into()))
        }
        (Cond::Compare(op, ..), [a, Value::Null]) => Some((*a == Value::Null) == (op == Cmp::Eq)),
        (Cond::Text(TextTest::Equals, .., outcome), [a @ Value::Text(_), b]) => {
            Some((a == b) == outcome)
        }
        (Cond::Text(test, .., outcome), [Value::Text(a), Value::Text(b)]) => {
            let passes = match test {
                TextTest::StartsWith => a.starts_with(b),
                TextTest::EndsWith => a.ends_with(b),
                TextTest::Contains => a.contains(b),
                _ => PATTERNS.iter().find(|(pattern, _)| pattern == b)?.1(a),
            };
            Some(passes == outcome)
        }
        _ => None,
    }
}
