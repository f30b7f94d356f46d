//! `lisa points-to`

mod answers;
mod asking;
mod paths;
mod questions;
mod text;

use std::path::PathBuf;
use std::time::Duration;

use answers::Answers;
use lisa::points_to::{
    Contexts, Entry, Facts, HeapAbstraction, PointerAnalysis, ReflectionLog, SolveError,
};
use lisa::printable;
use lisa::program::Program;
use lisa::report::NoticeKind;
use lisa::settings::Settings;
use questions::Questions;

use super::input::{ENTRIES, Input};
use super::{Failure, Format, PrintableJson, Status, print};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Heap {
    /// By site, but one object for each class of string, builder and exception.
    Merged,
    /// One object for each place that makes objects.
    Site,
    /// One object for each class.
    Type,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Each `main` method.
    Main,
    /// The tests of JUnit and TestNG.
    Tests,
    /// Servlets, Spring MVC and JAX-RS.
    Web,
}

/// The flags of the pointer analysis, which `lisa callgraph` has too.
#[derive(clap::Args)]
#[command(next_help_heading = "Pointer analysis")]
pub struct Analysis {
    /// `ci` for none, `K-call`, `K-obj` or `K-type`. `selective-` before it spends contexts only where they pay, and `+H-heap` after it sets the depth of heap contexts [default: ci].
    #[arg(long, value_name = "CONTEXTS")]
    context: Option<Contexts>,

    /// Which real objects one abstract object stands for [default: merged].
    #[arg(long, value_enum)]
    heap: Option<Heap>,

    /// Entries to look for, besides those of --entry.
    #[arg(long, value_enum, value_delimiter = ',', value_name = "KIND[,KIND…]")]
    discover: Vec<Kind>,

    /// What reflection did in a real run, in the format of TamiFlex.
    #[arg(long, value_name = "FILE")]
    reflection_log: Vec<PathBuf>,

    /// When time runs out, no answer is given.
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|own| Duration::try_from_secs_f64(own).ok());
    seconds.ok_or("give a number of seconds, such as 30 or 0.5")
}

impl Analysis {
    pub fn is_given(&self) -> bool {
        let Analysis { context, heap, discover, reflection_log, timeout } = self;
        context.is_some()
            || heap.is_some()
            || timeout.is_some()
            || discover.len() + reflection_log.len() > 0
    }

    /// The analysis, and its entries.
    pub fn of(
        &self,
        program: &Program,
        settings: &Settings,
    ) -> Result<(PointerAnalysis, Vec<Entry>), Failure> {
        let mut entries = Vec::from_iter(
            settings.entries(program)?.into_iter().map(|id| Entry::new(program, id)),
        );
        for kind in &self.discover {
            entries.extend(match kind {
                Kind::Main => Entry::mains(program),
                Kind::Tests => Entry::tests(program),
                Kind::Web => settings.specifications()?.entries(program),
            });
        }
        if entries.is_empty() && !self.discover.is_empty() {
            let message = "--discover found no entry. The tests of a Maven or Gradle project need --tests; \
                           without --discover, the input is a library";
            return Err(Failure(message.into()));
        }
        let mut log = ReflectionLog::default();
        self.reflection_log.iter().try_for_each(|file| log.read(file))?;
        if let [first, more @ ..] = &log.missing_classes(program)[..] {
            let first = super::callgraph::first_of(first, more.len() + 1);
            eprintln!(
                "note: the reflection log names {first}, which cannot be found; those rows are not used"
            );
        }
        let heap = match self.heap {
            None | Some(Heap::Merged) => HeapAbstraction::Merged,
            Some(Heap::Site) => HeapAbstraction::BySite,
            Some(Heap::Type) => HeapAbstraction::ByType,
        };
        let analysis = PointerAnalysis::new().contexts(self.context.unwrap_or_default()).heap(heap);
        let analysis = self
            .timeout
            .or(settings.timeout())
            .into_iter()
            .fold(analysis, PointerAnalysis::timeout);
        Ok((analysis.reflection_log(log).entries(entries.clone()), entries))
    }
}

#[derive(clap::Args)]
#[command(
    mut_arg("inputs", |inputs| inputs.required(false).required_unless_present("facts")),
    after_help = "\
A PATH is a variable such as shop.Main.main:cart, or a field such as shop.Cart.items. Fields and [] may
follow either: shop.Main.main:cart.items[]

Examples:
  lisa points-to app.jar --entry shop.Main
  lisa points-to app.jar --entry shop.Main --context selective-2-obj --method shop.Cart.add
  lisa points-to app.jar --discover main --alias Main.main:a Main.main:b
  lisa points-to app.jar --discover main --accesses Main.main:c1.counter
  lisa points-to app.war --discover web --taint --context 2-call
  lisa points-to --facts graph --count"
)]
pub struct Args {
    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Solve Alloc.csv, Assign.csv, Load.csv and Store.csv in this folder, and print `variable,object` rows.
    #[arg(long, value_name = "DIR", conflicts_with_all = ["inputs", "format", "export_facts", "Questions", "Analysis"])]
    facts: Option<PathBuf>,

    /// Print only the number of those rows.
    #[arg(long, requires = "facts", conflicts_with = "inputs")]
    count: bool,

    /// Write the constraints of the analysis as those four files.
    #[arg(long, value_name = "DIR")]
    export_facts: Option<PathBuf>,

    #[command(flatten)]
    input: Input<ENTRIES>,

    #[command(flatten)]
    analysis: Analysis,

    #[command(flatten)]
    questions: Questions,
}

/// The result, or none after saying why.
pub fn in_time<T>(solved: Result<T, SolveError>) -> Option<T> {
    solved.inspect_err(|error| eprintln!("error: {error}")).ok()
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    if let Some(folder) = &args.facts {
        let facts = Facts::read(folder)?;
        let solution = facts.solve();
        print(|out| {
            if args.count { writeln!(out, "{}", solution.count()) } else { solution.write_csv(out) }
        })?;
        return Ok(Status::Clean);
    }
    let mut settings = args.input.settings(&[])?;
    if !args.questions.specifications.is_empty() {
        settings.set("specifications", &args.questions.specifications)?;
    }
    let program = args.input.load(&settings)?;
    program.notices().iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    let (analysis, entries) = args.analysis.of(&program, &settings)?;
    let analysis = analysis.keep_facts(args.export_facts.is_some());
    args.questions.check(&program)?;
    let solved = match args.questions.taint {
        true => {
            settings.specifications()?.taint(&analysis, &program).map(|own| (own.0, Some(own.1)))
        }
        false => analysis.run(&program).map(|found| (found, None)),
    };
    let Some((found, flows)) = in_time(solved) else { return Ok(Status::Incomplete) };
    if let Some((facts, folder)) = found.facts().zip(args.export_facts.as_ref()) {
        facts.write(folder)?;
    }
    let contexts = args.analysis.context.unwrap_or_default();
    let answers =
        Answers::new(&found, &args.questions, (contexts, entries.len()), flows.as_deref())?;
    print(|out| match args.format {
        Format::Text => text::write(out, &answers, args.questions.is_any()),
        Format::Json => {
            serde_json::to_writer_pretty(PrintableJson(out), &answers)?;
            writeln!(out)
        }
    })?;
    // Freeing a large graph piece by piece takes time, and the process is about to end.
    std::mem::forget(found);
    Ok(match program.notices().iter().any(|notice| notice.kind == NoticeKind::Unreadable) {
        true => Status::Incomplete,
        false if flows.is_some_and(|flows| !flows.is_empty()) => Status::Warnings,
        false => Status::Clean,
    })
}
