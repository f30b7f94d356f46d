//! The values of terms and the outcomes of tests.

use regex_lite::Regex;
use rustc_hash::FxHashMap;

use super::{Budget, Halt};
use crate::Value;
use crate::error::Fault;
use crate::operators::{self, Function, Test};
use crate::rules::{Constraint, Expr};
use crate::store::{Constants, Word};

/// How many compiled patterns a thread keeps.
const MAX_PATTERNS: usize = 1024;

pub(super) type Patterns = FxHashMap<String, Regex>;

/// The variables of a rule, with their values.
#[derive(Clone, Copy)]
pub(super) struct Calculator<'a, 'w> {
    pub(super) constants: &'a Constants,
    pub(super) words: &'w [Word],
}

/// The part of a text from the character at `start`, of at most `length` characters.
fn substring(text: &str, start: i64, length: i64) -> Option<&str> {
    let byte = |text: &str, count| text.char_indices().nth(count).map_or(text.len(), |own| own.0);
    let rest = &text[byte(text, start.try_into().ok()?)..];
    Some(&rest[..byte(rest, length.try_into().unwrap_or(usize::MAX))])
}

impl<'a> Calculator<'a, '_> {
    /// The value of a term. It has none where it divides by zero, or reads a number that is not one.
    pub(super) fn value(self, expr: &'a Expr) -> Result<Option<Value<'a>>, Halt> {
        let (function, arguments, at) = match expr {
            Expr::Var(var) => return Ok(Some(self.constants.value(self.words[*var]))),
            Expr::Constant(value) => return Ok(Some(value.borrowed())),
            Expr::Apply(function, arguments, at) => (*function, arguments, *at),
        };
        let (mut values, mut bytes) = (smallvec::SmallVec::<[Value; 3]>::new(), 0);
        for argument in arguments {
            let Some(value) = self.value(argument)? else { return Ok(None) };
            bytes += value.as_symbol().map_or(0, str::len);
            if function == Function::Cat {
                Budget::check_symbol(bytes, at)?;
            }
            values.push(value);
        }
        use Value::{Number, Symbol};
        Ok(match (function, &values[..]) {
            (Function::Min, _) => values.into_iter().min(),
            (Function::Max, _) => values.into_iter().max(),
            (Function::Cat, _) => {
                Some(String::from_iter(values.iter().filter_map(Value::as_symbol)).into())
            }
            (Function::Length, [Symbol(text)]) => Some(Number(text.chars().count() as i64)),
            (Function::Substring, &[Symbol(ref text), Number(start), Number(length)]) => {
                substring(text, start, length).map(|part| part.to_owned().into())
            }
            (Function::ToNumber, [Symbol(text)]) => text.trim().parse().ok().map(Number),
            (Function::ToString, [Number(number)]) => Some(number.to_string().into()),
            (Function::ToString | Function::Cast(_), _) => values.pop(),
            (_, &[Number(a)]) => function.on_numbers(a, 0).map(Number),
            (_, &[Number(a), Number(b)]) => function.on_numbers(a, b).map(Number),
            _ => None,
        })
    }

    /// Whether a constraint holds, and how many bytes of text it read. Without values it does not hold.
    pub(super) fn holds(
        self,
        constraint: &'a Constraint,
        patterns: &mut Patterns,
    ) -> Result<(bool, usize), Halt> {
        let [left, right] = &constraint.sides;
        let Some((left, right)) = self.value(left)?.zip(self.value(right)?) else {
            return Ok((false, 0));
        };
        let [part, text] = [&left, &right].map(|value| value.as_symbol().unwrap_or_default());
        let outcome = match constraint.test {
            Test::Contains => text.contains(part),
            Test::Matches => match patterns.get(part) {
                Some(pattern) => pattern.is_match(text),
                None => {
                    let fault = |cause| Halt::Fault(Box::new(Fault { at: constraint.at, cause }));
                    let pattern = operators::pattern(part).map_err(fault)?;
                    if patterns.len() == MAX_PATTERNS {
                        patterns.clear();
                    }
                    patterns.entry(part.into()).or_insert(pattern).is_match(text)
                }
            },
            test => test.order() == Some(left.cmp(&right)),
        };
        Ok((outcome == constraint.outcome, text.len()))
    }
}
