//! The text of a generated program. A line keeps its number when others are removed, so a miss is
//! the same miss in every smaller version.

use std::fmt;
use std::ops::Range;

/// What can keep part of a line from running although the line ends normally.
const BRANCHES: [&str; 5] = ["?", "&&", "||", "->", "{"];

/// Where the runs of a generated program start, and so where its analysis does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// In each of its public members, with any arguments.
    AnyMember,
    /// In `main`.
    Main,
    /// In the `doGet` of a servlet. What is compared is where the request's data goes.
    Request,
}

/// A generated Java program: the class `Main` and those nested in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    lines: Vec<String>,
}

/// How many more blocks are open after this line than before it.
fn opened(line: &str) -> isize {
    line.matches('{').count() as isize - line.matches('}').count() as isize
}

impl Source {
    /// The program of this seed.
    pub fn generate(seed: u64) -> Source {
        Source::starting_in(Start::AnyMember, seed)
    }

    /// The program of this seed among those that start in this way.
    pub fn starting_in(start: Start, seed: u64) -> Source {
        Source::written(&crate::grammar::generate(seed, start))
    }

    /// A program with this text, in which `#` stands for the number of its line.
    pub fn written(text: &str) -> Source {
        let (mut lines, mut depth, mut finally) = (Vec::new(), 0, None);
        for (index, line) in text.lines().map(str::trim_start).enumerate() {
            // The compiler copies a `finally` block, and a check may be definite in one copy alone.
            finally = finally.filter(|&inside| depth >= inside);
            let is_straight = finally.is_none() && !BRANCHES.iter().any(|b| line.contains(b));
            let passed = if is_straight { " Probe.passed(#);" } else { "" };
            let text = line.replace(" @passed", passed).replace('#', &(index + 1).to_string());
            let indent = depth - isize::from(line.starts_with('}'));
            lines.push("  ".repeat(indent as usize) + &text);
            depth += opened(line);
            finally = finally.or(line.contains("finally").then_some(depth));
        }
        Source { lines }
    }

    /// The file that declares it in a package.
    pub(crate) fn in_package(&self, package: &str) -> String {
        format!("package {package}; {}\n", self.lines.join("\n"))
    }

    /// The lines of each statement and declaration, the longest first.
    pub(crate) fn parts(&self) -> Vec<Range<usize>> {
        let part = |start: usize| {
            let mut depth = 0;
            let length = self.lines[start..].iter().position(|line| {
                depth += opened(line);
                depth <= 0
            })?;
            Some(start..start + length + 1)
        };
        let starts_part =
            |&at: &usize| self.lines[at].trim_start().starts_with(|first: char| first != '}');
        let mut parts: Vec<_> =
            (0..self.lines.len()).filter(starts_part).filter_map(part).collect();
        parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
        parts
    }

    /// Whether the line at this index has not been removed.
    pub(crate) fn has(&self, index: usize) -> bool {
        !self.lines[index].is_empty()
    }

    /// This program with these parts left blank.
    pub(crate) fn without(&self, parts: &[Range<usize>]) -> Source {
        let mut smaller = self.clone();
        parts.iter().cloned().flatten().for_each(|index| smaller.lines[index].clear());
        smaller
    }
}

/// Shows the lines that remain, each with its number in a comment.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = self.lines.iter().zip(1..).filter(|(line, _)| !line.is_empty());
        lines.try_for_each(|(line, number)| writeln!(f, "/* {number:3} */ {line}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_decides_the_program() {
        assert_eq!(Source::generate(7), Source::generate(7));
        assert_ne!(Source::generate(7), Source::generate(8));
    }

    #[test]
    fn a_part_takes_its_else_with_it() {
        let lines = ["if (t) {", "a();", "} else {", "b();", "}", "c();"];
        let source = Source { lines: lines.map(String::from).into() };
        assert_eq!(source.parts(), [0..5, 1..2, 3..4, 5..6]);
    }
}
