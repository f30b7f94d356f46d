//! `lisa callgraph`

use lisa::calls::{self, CallGraph};
use lisa::printable;
use lisa::report::NoticeKind;

use super::input::{ENTRIES, Input};
use super::{Failure, Status, print};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Algorithm {
    /// Class hierarchy analysis: a receiver may be of any class below its declared type.
    Cha,
    /// Rapid type analysis: only of those that reachable code instantiates.
    Rta,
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
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let settings = args.input.settings(&[])?;
    let program = args.input.load(&settings)?;
    program.notices().iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    let entries = settings.entries(&program)?;
    let algorithm = match args.algorithm {
        Algorithm::Cha => calls::Algorithm::Cha,
        Algorithm::Rta => calls::Algorithm::Rta,
    };
    let graph = match entries[..] {
        [] => CallGraph::of_library(&program, algorithm),
        _ => CallGraph::build(&program, &entries, algorithm),
    };
    if let [first, more @ ..] = graph.unresolved() {
        let more = match more.len() {
            0 => String::new(),
            count => format!(" (and {count} more)"),
        };
        eprintln!(
            "note: {}{more} can use any class by its name, so every class counts as instantiated; \
             methods that are only called by name are not in the graph",
            printable(&program.qualified_signature(*first))
        );
    }
    print(|out| match args.format {
        Format::Text => graph.edges(&program).write_text(&program, out),
        Format::Json => graph.write_json(&program, out),
        Format::Dot => graph.edges(&program).write_dot(&program, out),
    })?;
    let is_whole = program.notices().iter().all(|notice| notice.kind != NoticeKind::Unreadable);
    Ok(if is_whole { Status::Clean } else { Status::Incomplete })
}
