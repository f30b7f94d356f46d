//! From a language to the text of a pattern.

use super::property;
use super::respell::{whole_items, whole_words};
use super::scanner::Flags;
use super::utf16::{CodePoint, to_loose_code_points};
use crate::{Budget, BudgetExceeded, Dfa, Limit, Regex, Shape, SymbolSet};

type Set = SymbolSet<u32>;
type Expression = Regex<CodePoint>;

/// The longest sequence of factors that is looked for again right after itself.
const LONGEST_PERIOD: usize = 16;
/// Ranges that a pattern may spell out under any budget, since one class can have hundreds.
const FREE_RANGES: usize = 1 << 12;
/// Keeps a pattern well within what the parser reads.
const MOST_RANGES: usize = 1 << 20;

/// A pattern that matches exactly the strings of a language, here and in `java.util.regex`.
///
/// No string is `[^\s\S]`, the empty string is `()`, and any string is `(?s).*`. The text is one
/// line, with no control characters, and means the same on every JDK.
///
/// ```
/// use lisa_automata::{Budget, Dfa, java};
///
/// let budget = Budget::DEFAULT;
/// let query = Dfa::word("id = ".encode_utf16()).concat(&Dfa::total(), budget)?;
/// assert_eq!(java::print(&query, budget)?, "(?s)id = .*");
/// # Ok::<(), lisa_automata::BudgetExceeded>(())
/// ```
pub fn print(language: &Dfa<u16>, budget: Budget) -> Result<String, BudgetExceeded> {
    let regex = to_loose_code_points(language, budget)?.to_regex(budget)?;
    // The size of an expression counts a large class as a few characters, but its text is long.
    if range_count(&regex) > budget.states().saturating_add(FREE_RANGES).min(MOST_RANGES) {
        return Err(budget.meter().exceeded(Limit::Length));
    }
    let printer = Printer::new(has_any_character(&regex));
    let flags = if printer.dot_all { "(?s)" } else { "" };
    Ok(format!("{flags}{}", printer.text(&regex).text))
}

/// The automaton of a language in DOT. It reads code points, and its labels are patterns in which
/// `.` is any character.
pub fn dot(language: &Dfa<u16>, budget: Budget) -> Result<String, BudgetExceeded> {
    let printer = Printer::new(true);
    Ok(to_loose_code_points(language, budget)?.to_dot(|set| match set.as_single() {
        // A bare space would look like no label.
        Some(CodePoint(0x20)) => "[ ]".to_owned(),
        _ => printer.set(&numbers(set)),
    }))
}

fn numbers(set: &SymbolSet<CodePoint>) -> Set {
    Set::from_ranges(set.ranges().map(|range| range.start().0..=range.end().0))
}

/// A string as a Java literal, in quotes and safe to show.
///
/// ```
/// assert_eq!(lisa_automata::java::quote(&[0x61, 0x0a, 0xd800]), r#""a\n\ud800""#);
/// ```
pub fn quote(string: &[u16]) -> String {
    let escaped = |unit: &u16| format!(r"\u{unit:04x}");
    let pieces = char::decode_utf16(string.iter().copied()).map(|decoded| match decoded {
        Ok(c @ ('"' | '\\' | '\t' | '\n' | '\r')) => c.escape_default().to_string(),
        Ok(c) if is_visible(c) => c.to_string(),
        Ok(c) => c.encode_utf16(&mut [0; 2]).iter().map(escaped).collect(),
        Err(lone) => escaped(&lone.unpaired_surrogate()),
    });
    format!("\"{}\"", pieces.collect::<String>())
}

fn is_visible(c: char) -> bool {
    // Rust's own test for marks that combine, and for what does not print.
    matches!(c, ' '..='~') || c.escape_debug().len() == 1
}

fn range_count(regex: &Expression) -> usize {
    match regex.shape() {
        Shape::Set(set) if set.as_single().is_some() => 0,
        Shape::Set(set) => set.ranges().len(),
        shape => shape.parts().iter().map(range_count).fold(0, usize::saturating_add),
    }
}

fn has_any_character(regex: &Expression) -> bool {
    match regex.shape() {
        Shape::Set(set) => set.is_all(),
        shape => shape.parts().iter().any(has_any_character),
    }
}

/// What a text can be an operand of without brackets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binds {
    Union,
    Concat,
    Repeat,
}

struct Text {
    text: String,
    binds: Binds,
}

impl Text {
    fn operand_of(&self, operator: Binds) -> String {
        if self.binds < operator { format!("({})", self.text) } else { self.text.clone() }
    }

    /// With a quantifier if that is shorter, and otherwise written out.
    fn repeat(&self, min: usize, max: Option<usize>) -> String {
        let (plain, atom) = (self.operand_of(Binds::Concat), self.operand_of(Binds::Repeat));
        let (counted, written) = match (min, max) {
            (0, None) => return atom + "*",
            (_, None) => (format!("{atom}{{{min},}}"), Some((min - 1, atom + "+"))),
            (_, Some(max)) if min == max => {
                (format!("{atom}{{{min}}}"), Some((min, String::new())))
            }
            (_, Some(max)) => {
                (format!("{atom}{{{min},{max}}}"), (max == min + 1).then_some((min, atom + "?")))
            }
        };
        match written {
            Some((copies, end))
                if copies.saturating_mul(plain.len()) + end.len() <= counted.len() =>
            {
                plain.repeat(copies) + &end
            }
            _ => counted,
        }
    }
}

struct Printer {
    dot_all: bool,
    /// The sets that have a short name.
    named: Vec<(Set, String)>,
}

impl Printer {
    fn new(dot_all: bool) -> Self {
        let dot = if dot_all { "(?-s:.)" } else { "." };
        let mut named = vec![
            (Set::empty(), r"[^\s\S]".to_owned()),
            (property::all(), ".".to_owned()),
            (property::dot(Flags::default()), dot.to_owned()),
        ];
        for letter in ['d', 'w', 's', 'h', 'v'] {
            let Some(found) = property::shorthand(letter, Flags::default()) else { continue };
            let others = property::all().difference(&found.set);
            named.push((found.set, format!(r"\{letter}")));
            named.push((others, format!(r"\{}", letter.to_ascii_uppercase())));
        }
        Printer { dot_all, named }
    }

    fn text(&self, regex: &Expression) -> Text {
        let (text, binds) = match regex.shape() {
            Shape::Set(set) => (self.set(&numbers(set)), Binds::Repeat),
            Shape::Union(parts) => {
                // Alternatives that were factored together go back to their places in the order.
                let whole = parts.iter().map(|part| Regex::concat(whole_words(part.factors())));
                let whole = Regex::union(whole);
                let Shape::Union(parts) = whole.shape() else { return self.text(&whole) };
                let parts: Vec<_> = parts.iter().map(|part| self.text(part).text).collect();
                (parts.join("|"), Binds::Union)
            }
            Shape::Concat(parts) => match &whole_words(&whole_items(parts))[..] {
                [] => ("()".to_owned(), Binds::Repeat),
                [only] => return self.text(only),
                parts => (self.sequence(parts), Binds::Concat),
            },
            Shape::Repeat(body, min, max) => {
                (self.text(body).repeat(*min as usize, max.map(|max| max as usize)), Binds::Concat)
            }
        };
        Text { text, binds }
    }

    /// The factors in turn, with runs counted where that is shorter.
    fn sequence(&self, factors: &[Expression]) -> String {
        let texts: Vec<_> = factors.iter().map(|factor| self.text(factor)).collect();
        let joined = |texts: &[Text]| -> String {
            texts.iter().map(|text| text.operand_of(Binds::Concat)).collect()
        };
        let (mut sequence, mut at) = (String::new(), 0);
        while at < factors.len() {
            let rest = &factors[at..];
            let runs = (1..=LONGEST_PERIOD.min(rest.len() / 2)).filter_map(|period| {
                let times = rest.chunks(period).take_while(|&run| *run == rest[..period]).count();
                let text = (times > 1).then(|| joined(&texts[at..at + period]))?;
                let single = period == 1 && texts[at].binds != Binds::Concat;
                let body = Text { text, binds: if single { Binds::Repeat } else { Binds::Concat } };
                let run = body.repeat(times, Some(times));
                let saved = body.text.len() * times - run.len();
                (saved > 0).then_some((saved, period * times, run))
            });
            let (_, taken, text) = runs.max().unwrap_or_else(|| (0, 1, joined(&texts[at..=at])));
            sequence += &text;
            at += taken;
        }
        sequence
    }

    /// What matches one character of a set.
    fn set(&self, set: &Set) -> String {
        if let Some(only) = set.as_single() {
            return character(only, r"\^$.|?*+()[]{}");
        }
        if let Some((_, name)) = self.named.iter().find(|(named, _)| named == set) {
            return name.clone();
        }
        let others = property::all().difference(set);
        let (plain, negated) = (self.members(set), self.members(&others));
        if negated.len() + 1 < plain.len() || set.contains(0) && !others.contains(0x10ffff) {
            format!("[^{negated}]")
        } else {
            format!("[{plain}]")
        }
    }

    /// What goes between the brackets of a class.
    fn members(&self, set: &Set) -> String {
        let (mut names, mut rest) = (String::new(), set.clone());
        let useful = |(_, name): &&(Set, String)| matches!(&name[..], r"\w" | r"\s");
        for (named, name) in self.named.iter().filter(useful) {
            let without = rest.difference(named);
            if named.is_subset(&rest) && without.ranges().len() < rest.ranges().len() {
                names += name;
                rest = without;
            }
        }
        let ranges = rest.ranges().map(|range| {
            let [lo, hi] = [range.start(), range.end()].map(|&end| character(end, r"\^-[]&"));
            match range.end() - range.start() {
                0 => lo,
                1 => lo + &hi,
                _ => format!("{lo}-{hi}"),
            }
        });
        ranges.fold(names, |text, range| text + &range)
    }
}

fn character(value: u32, special: &str) -> String {
    match char::from_u32(value) {
        Some(c) if special.contains(c) => format!(r"\{c}"),
        Some(c @ ('\t' | '\n' | '\r')) => c.escape_default().to_string(),
        Some(c) if is_visible(c) => c.to_string(),
        Some(..='\u{ff}') => format!(r"\x{value:02x}"),
        Some(..='\u{ffff}') => format!(r"\u{value:04x}"),
        // Two surrogates written with `\u` would be read as a pair.
        _ => format!(r"\x{{{value:x}}}"),
    }
}
