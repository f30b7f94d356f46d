//! `lisa ir`

use std::io::{self, Write};

use lisa::ir::Listing;
use lisa::printable;
use lisa::program::Program;
use lisa::report::NoticeKind;

use super::input::{CODE, Input};
use super::{Failure, Status, print};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Dot,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa ir app.jar
  lisa ir app.jar --method 'shop.Cart.add(String, int)' --format dot")]
pub struct Args {
    /// Print the code of `a.b.C.name`: all overloads, or with `name(int, String)` one.
    #[arg(long, value_name = "METHOD", required_if_eq("format", "dot"))]
    method: Vec<String>,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: Input<CODE>,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let program = args.input.load(&args.input.settings(&[])?)?;
    let unreadable: Vec<_> =
        program.notices().iter().filter(|n| n.kind == NoticeKind::Unreadable).collect();
    unreadable.iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    let methods = args.method.iter().map(|pattern| lisa::select::methods(&program, pattern));
    let methods = methods.collect::<Result<Vec<_>, _>>()?.concat();
    print(|out| {
        if methods.is_empty() {
            return outline(out, &program);
        }
        methods.iter().try_for_each(|&method| match (Listing::new(&program, method), args.format) {
            (Some(listing), Format::Text) => writeln!(out, "{}", listing.text()),
            (Some(listing), Format::Dot) => write!(out, "{}", listing.dot()),
            (None, _) => {
                writeln!(out, "// {} has no code", printable(&program.qualified_signature(method)))
            }
        })
    })?;
    Ok(if unreadable.is_empty() { Status::Clean } else { Status::Incomplete })
}

fn outline(out: &mut dyn Write, program: &Program) -> io::Result<()> {
    for unit in program.units() {
        writeln!(out, "{}", printable(&program.type_name(unit.ty)))?;
        for &method in &unit.methods {
            writeln!(out, "  {}", printable(&program.signature(method)))?;
        }
    }
    Ok(())
}
