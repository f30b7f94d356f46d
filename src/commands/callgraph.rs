//! `lisa callgraph`

use std::io::{self, Write};

use lisa::calls::{self, CallGraph, Edges, Node};
use lisa::printable;
use lisa::program::Program;
use lisa::report::NoticeKind;
use serde::Serialize;

use super::input::Input;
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
    #[command(flatten)]
    input: Input,

    /// How the targets of a virtual call are found.
    #[arg(long, value_enum, default_value = "rta")]
    algorithm: Algorithm,

    /// Where the program starts; a bare class means its `main`. Without one, the input is a library that anyone may call.
    #[arg(long, value_name = "a.b.C[.method]")]
    entry: Vec<String>,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let program = args.input.load()?;
    program.notices().iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    let entries = args.entry.iter().map(|pattern| lisa::select::entries(&program, pattern));
    let entries = entries.collect::<Result<Vec<_>, _>>()?.concat();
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
    let edges = graph.edges(&program);
    print(|out| match args.format {
        Format::Text => edges.write_text(&program, out),
        Format::Json => write_json(out, &program, algorithm, &graph, &edges),
        Format::Dot => edges.write_dot(&program, out),
    })?;
    let is_whole = program.notices().iter().all(|notice| notice.kind != NoticeKind::Unreadable);
    Ok(if is_whole { Status::Clean } else { Status::Incomplete })
}

#[derive(Serialize)]
struct Json<'a> {
    algorithm: &'static str,
    methods: Vec<JsonMethod<'a>>,
    edges: Vec<JsonEdge>,
    roots: Vec<usize>,
    unresolved: Vec<usize>,
}

#[derive(Serialize)]
struct JsonMethod<'a> {
    class: String,
    name: &'a str,
    descriptor: String,
}

#[derive(Serialize)]
struct JsonEdge {
    caller: usize,
    callee: usize,
    line: Option<u32>,
    kind: &'static str,
}

fn write_json(
    out: &mut dyn Write,
    program: &Program,
    algorithm: calls::Algorithm,
    graph: &CallGraph,
    edges: &Edges,
) -> io::Result<()> {
    let method = |node: &Node| match *node {
        Node::Method(id) => JsonMethod {
            class: program.type_name(program.method(id).owner),
            name: &program.method(id).name,
            descriptor: lisa::java::method_descriptor(program, id),
        },
        _ => JsonMethod { class: "<unseen>".into(), name: "<code>", descriptor: "()V".into() },
    };
    let edge = |edge: &calls::Edge| JsonEdge {
        caller: edge.caller,
        callee: edge.callee,
        line: edge.line,
        kind: edge.kind.name(),
    };
    let positions =
        |ids: &[_]| ids.iter().filter_map(|&id| edges.position(Node::Method(id))).collect();
    let json = Json {
        algorithm: algorithm.name(),
        methods: edges.nodes().iter().map(method).collect(),
        edges: edges.all().iter().map(edge).collect(),
        roots: positions(graph.roots()),
        unresolved: positions(graph.unresolved()),
    };
    serde_json::to_writer(&mut *out, &json)?;
    writeln!(out)
}
