//! Reaching definitions. An element is an assignment whose value its variable may still hold.

use lisa_core::dataflow::Direction;
use lisa_core::domain::{Describer, Frame};
use lisa_core::ir::{Location, Statement, Var};

use super::{Element, Elements, GenKill, Paths};

/// Finds where each variable may have got its value.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReachingDefinitions;

/// A place where a variable gets a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Definition {
    /// The variable.
    pub var: Var,
    /// The assignment, or `None` for the value that an argument comes with.
    pub at: Option<Location>,
}

impl Element for Definition {
    fn vars(&self) -> impl Iterator<Item = Var> {
        [self.var].into_iter()
    }
}

/// `defined at lines 3, 7`, or by offsets where lines are not known.
fn places(all: &[Location]) -> String {
    let lines: Option<Vec<u32>> = all.iter().map(|at| at.line).collect();
    let noun = if lines.is_some() { "line" } else { "offset" };
    let mut numbers = lines.unwrap_or_else(|| all.iter().map(|at| at.offset).collect());
    numbers.sort_unstable();
    numbers.dedup();
    let numbers: Vec<_> = numbers.iter().map(u32::to_string).collect();
    format!("defined at {noun}{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(", "))
}

impl GenKill for ReachingDefinitions {
    type Element = Definition;
    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::May;

    fn boundary(&self, frame: &Frame) -> Vec<Definition> {
        frame.body().arguments().map(|var| Definition { var, at: None }).collect()
    }

    fn generated(&self, _: &Frame, _: &Elements<Self>, statement: &Statement) -> Vec<Definition> {
        let at = Some(statement.at);
        statement.stmt.target().map(|var| Definition { var, at }).into_iter().collect()
    }

    fn show(&self, _: &Frame, set: &Elements<Self>, out: &mut Describer) {
        for var in out.names() {
            let assigned: Vec<_> = set.about(var).filter_map(|definition| definition.at).collect();
            match (set.contains(&Definition { var, at: None }), assigned.is_empty()) {
                (true, true) => out.value(var, "as passed"),
                (true, false) => out.value(var, format!("as passed or {}", places(&assigned))),
                (false, false) => out.value(var, places(&assigned)),
                (false, true) => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let places = [None, Some(Location::new(4, Some(2))), Some(Location::new(9, None))];
        let all = [0, 1, 200].map(|n| places.map(|at| Definition { var: Var::new(n), at }));
        super::super::elements::check_laws::<ReachingDefinitions>(all.as_flattened());
    }

    #[test]
    fn places_without_lines_are_given_by_offset() {
        let all = [Location::new(9, None), Location::new(4, None)];
        assert_eq!(places(&all), "defined at offsets 4, 9");
    }
}
