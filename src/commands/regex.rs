//! `lisa regex`

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use lisa::automata::java::{self, Pattern, PatternError};
use lisa::automata::{Budget, BudgetExceeded, Cardinality, Dfa, Limit};
use lisa::printable;
use serde_json::json;

use super::{Failure, Format, Status, print};

type Language = Dfa<u16>;

/// The largest `--budget`. The library allows no more work for a larger one.
const MOST_STATES: u64 = 4_000_000;

// A pattern such as `-?\d+` is no flag. A list that allowed it would swallow the real flags.
#[derive(clap::Args)]
struct One {
    /// A pattern of java.util.regex, which must match a whole string.
    #[arg(allow_hyphen_values = true)]
    pattern: String,
}

#[derive(clap::Args)]
struct Two {
    /// A pattern of java.util.regex, which must match a whole string.
    #[arg(allow_hyphen_values = true)]
    first: String,
    /// Another pattern.
    #[arg(allow_hyphen_values = true)]
    second: String,
}

#[derive(clap::Args)]
struct Many {
    #[command(flatten)]
    two: Two,
    /// Further patterns. Put `--` before one that starts with `-`.
    more: Vec<String>,
}

#[derive(clap::Subcommand)]
enum Operation {
    /// Tell whether two patterns match the same strings.
    Equivalent(Two),
    /// Tell whether the second pattern matches every string of the first.
    Subset(Two),
    /// Print a pattern for the strings that any of the patterns matches.
    Union(Many),
    /// Print a pattern for the strings that all of the patterns match.
    Intersect(Many),
    /// Print a pattern for the strings that only the first pattern matches.
    Difference(Many),
    /// Print a pattern for a string of each pattern in turn.
    Concat(Many),
    /// Print a pattern for the strings that the pattern does not match.
    Complement(One),
    /// Print a pattern for the same strings, in a simpler form if one is found.
    Simplify(One),
    /// Print a pattern for several strings of the pattern in a row.
    Repeat {
        #[command(flatten)]
        body: One,
        /// The fewest strings in a row.
        #[arg(long, value_name = "N", default_value_t = 0)]
        min: u32,
        /// The most strings in a row [default: no limit].
        #[arg(long, value_name = "N")]
        max: Option<u32>,
    },
    /// Tell how many strings a pattern matches, and how long they are.
    Info(One),
    /// Print the strings that a pattern matches, shortest first.
    Generate {
        #[command(flatten)]
        source: One,
        /// The most strings to print.
        #[arg(long, value_name = "N", default_value_t = 10)]
        count: usize,
    },
    /// Print the minimal automaton of a pattern, for Graphviz.
    Dot(One),
}

#[derive(clap::Args)]
#[command(
    subcommand_value_name = "OPERATION",
    subcommand_help_heading = "Operations",
    after_help = r"Examples:
  lisa regex equivalent '(ab)*a' 'a(ba)*'
  lisa regex difference '\d+' '0\d+'
  lisa regex generate '[ab]+c' --count 5
  lisa regex dot '\d+(\.\d+)?' | dot -Tsvg > number.svg"
)]
pub struct Args {
    #[command(subcommand)]
    operation: Operation,

    /// What goes to standard output. In JSON, a set of strings is a stored automaton.
    #[arg(long, global = true, value_enum, default_value = "text")]
    format: Format,

    /// Read each operand as the path of a stored automaton.
    #[arg(long, global = true)]
    stored: bool,

    /// How many states each step may make.
    #[arg(long, global = true, value_name = "STATES", default_value_t = Budget::DEFAULT.states())]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=MOST_STATES))]
    budget: usize,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let budget = args.budget();
    match &args.operation {
        Operation::Equivalent(two) => args.compare(two, Dfa::equivalence_counterexample),
        Operation::Subset(two) => args.compare(two, Dfa::subset_counterexample),
        Operation::Union(many) => args.combine(many, Dfa::union, Some("|")),
        Operation::Intersect(many) => args.combine(many, Dfa::intersection, None),
        Operation::Difference(many) => args.combine(many, Dfa::difference, None),
        Operation::Concat(many) => args.combine(many, java::concat, Some("")),
        Operation::Complement(one) => args.show(&args.read(&one.pattern)?.complement(), &[]),
        Operation::Simplify(One { pattern }) => args.show(&args.read(pattern)?, &[pattern]),
        Operation::Repeat { min, max: Some(max), .. } if max < min => {
            Err(Failure(format!("--max {max} is less than --min {min}")))
        }
        Operation::Repeat { body: One { pattern }, min, max } => {
            let result = java::repeat(&args.read(pattern)?, *min, *max, budget);
            let most = max.map(|max| max.to_string()).unwrap_or_default();
            args.show(&result.map_err(over_budget)?, &[&format!("({pattern}){{{min},{most}}}")])
        }
        Operation::Info(one) => info(&args.read(&one.pattern)?, args.format),
        Operation::Generate { source, count } => {
            generate(args.read(&source.pattern)?.words().take(*count), args.format)
        }
        Operation::Dot(_) if args.format == Format::Json => {
            Err(Failure("`dot` prints only DOT; `simplify` prints an automaton as JSON".into()))
        }
        Operation::Dot(one) => {
            let dot = java::dot(&args.read(&one.pattern)?, budget).map_err(over_budget)?;
            print(|out| write!(out, "{dot}"))
        }
    }?;
    Ok(Status::Clean)
}

type Binary<T> = fn(&Language, &Language, Budget) -> Result<T, BudgetExceeded>;

impl Args {
    fn budget(&self) -> Budget {
        Budget::new(self.budget)
    }

    fn read(&self, operand: &str) -> Result<Language, Failure> {
        if self.stored {
            let text = std::fs::read_to_string(operand)
                .map_err(|error| Failure(format!("cannot read {operand}: {error}")))?;
            return Dfa::from_stored(&text).map_err(|error| Failure(format!("{operand}: {error}")));
        }
        let pattern = Pattern::parse(operand).map_err(|error| point_at(&error, operand))?;
        pattern.language(self.budget()).map_err(over_budget)
    }

    /// Prints a language. A pattern made from an automaton can be far longer than the operands, so
    /// `guesses` offers some made from their text.
    fn show(&self, language: &Language, guesses: &[&str]) -> Result<(), Failure> {
        if self.format == Format::Json {
            return print(|out| write!(out, "{}", language.to_stored()));
        }
        let made = java::print(language, self.budget());
        let is_better = |guess: &&str| {
            made.as_ref().map_or(true, |made| 3 * guess.len() + 8 < 2 * made.len())
                && !self.stored
                && printable(guess) == *guess
                && self.read(guess).is_ok_and(|guessed| guessed == *language)
        };
        let guess = guesses.iter().copied().filter(is_better).min_by_key(|guess| guess.len());
        let pattern = guess.map(String::from).map_or(made, Ok).map_err(|error| {
            let Failure(why) = over_budget(error);
            Failure(format!(
                "cannot write the result as a pattern: {why}\n\
                 help: --format json prints it as an automaton"
            ))
        })?;
        print(|out| writeln!(out, "{pattern}"))
    }

    /// `sign` is how a pattern writes the step, if it can.
    fn combine(
        &self,
        Many { two, more }: &Many,
        step: Binary<Language>,
        sign: Option<&str>,
    ) -> Result<(), Failure> {
        let mut texts: Vec<&str> =
            [&two.first, &two.second].into_iter().chain(more).map(String::as_str).collect();
        let mut result = self.read(texts[0])?;
        for operand in &texts[1..] {
            result = step(&result, &self.read(operand)?, self.budget()).map_err(over_budget)?;
        }
        let joined =
            sign.map(|sign| [texts.join(sign), format!("({})", texts.join(&format!("){sign}(")))]);
        texts.extend(joined.iter().flatten().map(String::as_str));
        self.show(&result, &texts)
    }

    fn compare(&self, two: &Two, search: Binary<Option<Vec<u16>>>) -> Result<(), Failure> {
        let (first, second) = (self.read(&two.first)?, self.read(&two.second)?);
        let found = search(&first, &second, self.budget()).map_err(over_budget)?;
        let holds = found.is_none();
        if self.format == Format::Json {
            let found = found.map_or("null".into(), |string| java::quote(&string));
            return print(|out| {
                writeln!(out, r#"{{"result": {holds}, "counterexample": {found}}}"#)
            });
        }
        if let Some(string) = found {
            let which = if first.accepts(string.iter().copied()) { "first" } else { "second" };
            eprintln!("note: {} matches only the {which} pattern", java::quote(&string));
        }
        print(|out| writeln!(out, "{holds}"))
    }
}

fn over_budget(error: BudgetExceeded) -> Failure {
    let can_help = error.limit != Limit::Nesting && (error.budget.states() as u64) < MOST_STATES;
    Failure(format!("{error}{}", if can_help { "\nhelp: --budget allows more" } else { "" }))
}

/// The message, and the pattern with the construct underlined.
fn point_at(error: &PatternError, pattern: &str) -> Failure {
    let mark = AnnotationKind::Primary.span(error.span.clone());
    let title = Level::ERROR.no_name().primary_title(error.to_string());
    Failure(Renderer::plain().render(&[title.element(Snippet::source(pattern).annotation(mark))]))
}

fn info(language: &Language, format: Format) -> Result<(), Failure> {
    let (empty, total, states) = (language.is_empty(), language.is_total(), language.state_count());
    let (lengths, cardinality) = (language.lengths(), language.cardinality());
    let (min, max) = (lengths.map(|lengths| lengths.min), lengths.and_then(|lengths| lengths.max));
    let (count, finite) = match cardinality {
        // As text, since few readers of JSON keep more than 53 bits of a number.
        Cardinality::Finite(count) => (Some(count.to_string()), true),
        Cardinality::Huge => (None, true),
        Cardinality::Infinite => (None, false),
    };
    if format == Format::Json {
        let info = json!({
            "empty": empty, "total": total, "finite": finite, "count": count,
            "min_length": min, "max_length": max, "states": states,
        });
        return print(|out| writeln!(out, "{info:#}"));
    }
    let count = count.as_deref().unwrap_or(if finite { "2^128 or more" } else { "infinite" });
    let length = match (min, max) {
        (None, _) => "none".to_owned(),
        (Some(min), None) => format!("{min} or more"),
        (Some(min), Some(max)) if min == max => min.to_string(),
        (Some(min), Some(max)) => format!("{min} to {max}"),
    };
    print(|out| {
        writeln!(out, "empty: {empty}\ntotal: {total}")?;
        writeln!(out, "count: {count}\nlength: {length}\nstates: {states}")
    })
}

fn generate(strings: impl Iterator<Item = Vec<u16>>, format: Format) -> Result<(), Failure> {
    // A Java literal is a string of JSON too, and unlike Rust's can hold a lone surrogate.
    let mut literals = strings.map(|string| java::quote(&string));
    print(|out| match format {
        Format::Text => literals.try_for_each(|literal| {
            let is_plain = !literal.contains('\\');
            writeln!(out, "{}", if is_plain { literal.trim_matches('"') } else { &literal })
        }),
        Format::Json => {
            write!(out, "[")?;
            for (at, literal) in literals.enumerate() {
                write!(out, "{}{literal}", if at == 0 { "" } else { ", " })?;
            }
            writeln!(out, "]")
        }
    })
}
