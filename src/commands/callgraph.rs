//! `lisa callgraph`

use lisa::calls::{self, CallGraph, CallGraphBuilder};
use lisa::points_to::PointsTo;
use lisa::printable;
use lisa::program::{MethodId, Program};
use lisa::report::NoticeKind;

use super::input::{ENTRIES, Input};
use super::{Failure, Status, points_to, print};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Algorithm {
    /// Class hierarchy analysis: a receiver may be of any class below its declared type.
    Cha,
    /// Rapid type analysis: only of those that reachable code instantiates.
    Rta,
    /// Pointer analysis, with the JDK's code: only of those that can reach the receiver.
    PointsTo,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa callgraph app.jar --entry shop.Main
  lisa callgraph lib.jar --algorithm cha --format json
  lisa callgraph app.jar --entry shop.Main --algorithm points-to
  lisa callgraph app.jar --entry shop.Cart.add --format dot | dot -Tsvg > calls.svg")]
pub struct Args {
    /// How the targets of a virtual call are found.
    #[arg(long, value_enum, default_value = "rta")]
    algorithm: Algorithm,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: Input<ENTRIES>,

    #[command(flatten)]
    pointers: points_to::Analysis,
}

/// The first of some things, and how many more there are.
pub fn first_of(first: &str, count: usize) -> String {
    match count - 1 {
        0 => printable(first).into(),
        more => format!("{} (and {more} more)", printable(first)),
    }
}

fn by_classes(program: &Program, entries: &[MethodId], algorithm: calls::Algorithm) -> CallGraph {
    let graph = algorithm.build(program, entries);
    if let Some(&first) = graph.unresolved().first() {
        eprintln!(
            "note: {} can use any class by its name, so every class counts as instantiated; \
             methods that are only called by name are not in the graph",
            first_of(&program.qualified_signature(first), graph.unresolved().len())
        );
    }
    graph
}

fn by_pointers(found: &PointsTo, entries: &[MethodId]) -> CallGraph {
    let mut unresolved = found.unresolved();
    unresolved.retain(|call| !found.is_platform(call.site.method));
    if let Some(first) = unresolved.first() {
        eprintln!(
            "note: the call at {} is reflection or missing code, and may run methods that are not in \
             the graph; `lisa points-to` lists them all",
            first_of(&found.describe_site(first.site), unresolved.len())
        );
    }
    found.call_graph(entries)
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    if args.pointers.is_given() && !matches!(args.algorithm, Algorithm::PointsTo) {
        return Err(Failure("--context, --heap, --discover, --reflection-log and --timeout need --algorithm points-to".into()));
    }
    let settings = args.input.settings(&[])?;
    let program = args.input.load(&settings)?;
    program.notices().iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    let graph = match args.algorithm {
        Algorithm::Cha => by_classes(&program, &settings.entries(&program)?, calls::Algorithm::Cha),
        Algorithm::Rta => by_classes(&program, &settings.entries(&program)?, calls::Algorithm::Rta),
        Algorithm::PointsTo => {
            let (analysis, entries) = args.pointers.of(&program, &settings)?;
            let Some(found) = points_to::in_time(analysis.run(&program)) else {
                return Ok(Status::Incomplete);
            };
            by_pointers(&found, &Vec::from_iter(entries.iter().map(|entry| entry.method)))
        }
    };
    print(|out| match args.format {
        Format::Text => graph.edges(&program).write_text(&program, out),
        Format::Json => graph.write_json(&program, out),
        Format::Dot => graph.edges(&program).write_dot(&program, out),
    })?;
    let is_whole = program.notices().iter().all(|notice| notice.kind != NoticeKind::Unreadable);
    Ok(if is_whole { Status::Clean } else { Status::Incomplete })
}
