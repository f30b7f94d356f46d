//! Why a fact holds.

mod search;
mod wording;

use std::fmt;

pub(crate) use search::search;

use crate::Value;

/// A deeper part of a tree is printed on its own, further down.
const MAX_INDENT: usize = 24;

/// One fact of a proof, and how it came to hold. It is displayed as that fact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The fact's relation.
    pub relation: String,
    /// Its values.
    pub values: Vec<Value<'static>>,
    /// The file and line of the rule that derives it, or that states it. One that was inserted or read
    /// from a file of facts has none.
    pub origin: Option<(String, usize)>,
    /// Whether it was given, and not derived.
    pub is_given: bool,
    /// The values of the rule's variables, but for those that only an aggregate has.
    pub bindings: Vec<(String, Value<'static>)>,
    /// For each positive atom of the rule in order, its position among the [steps](Proof::steps).
    pub premises: Vec<usize>,
    /// The rule's negations, comparisons and aggregates, with values in place of the variables.
    pub conditions: Vec<String>,
}

/// A proof tree, in which a fact that is used twice is proved once. It depends on the rules and the
/// facts alone. It is displayed with each premise below the fact that needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    steps: Vec<Step>,
}

impl Proof {
    /// The steps. The first is of the fact that was asked about, and none rests on itself.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let values = Vec::from_iter(self.values.iter().map(Value::to_string));
        write!(f, "{}({})", self.relation, values.join(", "))
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut is_shown = vec![false; self.steps.len()];
        let mut roots = std::collections::VecDeque::from([0]);
        while let Some(root) = roots.pop_front() {
            if is_shown[root] {
                continue;
            } else if root != 0 {
                writeln!(f)?;
            }
            // Each with the lines that are drawn before it and before its own premises.
            let mut pending = vec![(Ok(root), String::new(), String::new())];
            while let Some((item, before, below)) = pending.pop() {
                let (number, step) = match item {
                    Ok(number) => (number, &self.steps[number]),
                    Err(condition) => {
                        writeln!(f, "{before}{condition}")?;
                        continue;
                    }
                };
                let is_deep = below.chars().count() > 3 * MAX_INDENT;
                let place = step
                    .origin
                    .as_ref()
                    .map(|(file, line)| format!("{}:{line}", lisa_text::printable(file)));
                let note = match (step.is_given, place) {
                    (true, place) => {
                        place.map_or("given".into(), |place| format!("given at {place}"))
                    }
                    _ if is_shown[number] => "shown above".into(),
                    _ if is_deep => "shown below".into(),
                    (_, place) => format!("by {}", place.unwrap_or_default()),
                };
                writeln!(f, "{before}{step}  [{note}]")?;
                if is_deep {
                    roots.extend((!step.is_given).then_some(number));
                } else if !std::mem::replace(&mut is_shown[number], true) {
                    let parts = step
                        .premises
                        .iter()
                        .copied()
                        .map(Ok)
                        .chain(step.conditions.iter().map(Err));
                    for (position, part) in parts.rev().enumerate() {
                        let [branch, trunk] =
                            if position == 0 { ["└─ ", "   "] } else { ["├─ ", "│  "] };
                        pending.push((part, below.clone() + branch, below.clone() + trunk));
                    }
                }
            }
        }
        Ok(())
    }
}
