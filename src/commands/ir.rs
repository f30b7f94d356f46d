//! `lisa ir`

use std::io::{self, Write};

use lisa::ir::Listing;
use lisa::printable;
use lisa::program::{MethodId, Program};
use lisa::report::NoticeKind;

use super::input::Input;
use super::{Failure, Status, print};

const MAX_SUGGESTIONS: usize = 5;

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
    #[command(flatten)]
    input: Input,

    /// Print the code of `a.b.C.name`: all overloads, or with `name(int, String)` one.
    #[arg(long, value_name = "METHOD", required_if_eq("format", "dot"))]
    method: Vec<String>,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let program = args.input.load()?;
    let unreadable: Vec<_> =
        program.notices().iter().filter(|n| n.kind == NoticeKind::Unreadable).collect();
    unreadable.iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    let methods = args.method.iter().map(|pattern| select(&program, pattern));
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

/// Whether a name as the user wrote it means `full`: with or without its package or outer class.
fn names(written: &str, full: &str) -> bool {
    let (written, full) = (written.replace('$', "."), full.replace('$', "."));
    full.strip_suffix(&written).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// The methods that `a.b.C.name` or `a.b.C.name(int, String)` picks.
fn select(program: &Program, pattern: &str) -> Result<Vec<MethodId>, Failure> {
    let (name, parameters) = match pattern.trim().split_once('(') {
        Some((name, list)) => {
            let types =
                list.trim_end_matches(')').split(',').map(|ty| ty.trim().replace("...", "[]"));
            (name, Some(types.filter(|ty| !ty.is_empty()).collect::<Vec<_>>()))
        }
        None => (pattern.trim(), None),
    };
    let full_name = |id: MethodId| {
        format!("{}.{}", program.type_name(program.method(id).owner), program.method(id).name)
    };
    let takes = |id: MethodId, written: &[String]| {
        let own = &program.method(id).parameters;
        own.len() == written.len()
            && own.iter().zip(written).all(|(&ty, w)| names(w, &program.type_name(ty)))
    };
    let all = || program.units().iter().flat_map(|unit| unit.methods.iter().copied());
    let mut found: Vec<_> = all().filter(|&id| names(name, &full_name(id))).collect();
    if found.iter().any(|&id| full_name(id) == name) {
        found.retain(|&id| full_name(id) == name);
    }
    found.retain(|&id| parameters.as_ref().is_none_or(|written| takes(id, written)));
    if !found.is_empty() {
        return Ok(found);
    }
    let mut near: Vec<_> =
        all().map(|id| (strsim::levenshtein(name, &full_name(id)), id)).collect();
    near.sort_by_key(|&(distance, _)| distance);
    let near = near
        .iter()
        .take(MAX_SUGGESTIONS)
        .map(|&(_, id)| format!("\n  {}", program.qualified_signature(id)));
    Err(Failure(format!(
        "the input has no method `{pattern}`. The nearest are:{}",
        near.collect::<String>()
    )))
}
