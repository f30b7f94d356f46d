//! What a JVM did, read from the records that the harness writes.

use std::collections::{BTreeMap, BTreeSet};

use crate::Error;

/// A check that failed: its rule, class and line.
pub(crate) type Failure = (String, String, Option<u32>);

/// A value that a probe was given.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Null,
    /// The class is unknown for a lambda. Arrays and strings have a length.
    Object {
        class: Option<String>,
        length: Option<i32>,
        /// The characters of a short string.
        text: Option<Vec<u16>>,
    },
    /// The very object that the probe was given first.
    Same,
}

fn units(digits: &str) -> Option<Vec<u16>> {
    let unit = |at| u16::from_str_radix(digits.get(at..at + 4)?, 16).ok();
    (0..digits.len()).step_by(4).map(unit).collect()
}

impl Value {
    fn parse(word: &str) -> Option<Value> {
        Some(match word.split(':').collect::<Vec<_>>()[..] {
            ["int", value] => Value::Int(value.parse().ok()?),
            ["long", value] => Value::Long(value.parse().ok()?),
            ["float", value] => Value::Float(value.parse().ok()?),
            ["double", value] => Value::Double(value.parse().ok()?),
            ["null"] => Value::Null,
            ["same"] => Value::Same,
            ["object", class, length, ref text @ ..] => Value::Object {
                class: (!class.is_empty()).then(|| class.into()),
                length: length.parse().ok(),
                text: match text {
                    [] => None,
                    [digits] => Some(units(digits)?),
                    _ => return None,
                },
            },
            _ => return None,
        })
    }
}

/// All that was seen of one program or library.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    pub(crate) failures: BTreeSet<Failure>,
    /// The lines that ran to their end with assertions on. With them off, a line may be skipped.
    pub(crate) passed: BTreeSet<u32>,
    /// The arguments of the probe on each line.
    pub(crate) seen: BTreeMap<u32, Vec<Vec<Value>>>,
    /// Whether a `RuntimeException` got out of `main` with assertions on.
    pub(crate) escaped: bool,
    /// Whether `main` ran to its end with assertions on and took no input, so that no other run differs.
    pub(crate) is_only_run: bool,
    pub(crate) calls: usize,
    /// The classes that need another jar.
    pub(crate) unloadable: BTreeSet<String>,
    /// The member to go on with, after a call that ran too long.
    pub(crate) resume: Option<usize>,
}

impl Trace {
    /// Adds a record of a JVM that ran with or without `assertions`.
    pub(crate) fn add(&mut self, record: &str, assertions: bool) -> Result<(), Error> {
        self.try_add(record, assertions).ok_or_else(|| Error::Record(record.into()))
    }

    fn try_add(&mut self, record: &str, assertions: bool) -> Option<()> {
        match record.split_whitespace().collect::<Vec<_>>()[..] {
            ["failed", rule, class, line] => {
                self.failures.insert((rule.into(), class.into(), line.parse().ok()));
            }
            ["passed", line] => self.passed.extend(assertions.then_some(line.parse::<u32>().ok()?)),
            ["saw", line, ref words @ ..] => {
                let values = words.iter().map(|word| Value::parse(word)).collect::<Option<_>>()?;
                let known = self.seen.entry(line.parse().ok()?).or_default();
                if !known.contains(&values) {
                    known.push(values);
                }
            }
            ["escaped"] => self.escaped |= assertions,
            ["only-run"] => self.is_only_run |= assertions,
            ["calls", count] => self.calls += count.parse::<usize>().ok()?,
            ["unloadable", class] => drop(self.unloadable.insert(class.into())),
            ["resume", member] => self.resume = Some(member.parse().ok()?),
            _ => return None,
        }
        Some(())
    }
}
