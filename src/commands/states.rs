//! `lisa states`

use std::io::Write;

use lisa::java::Sources;
use lisa::report::NoticeKind;
use lisa::states::Storage;
use lisa::{LisaConfig, Preset, printable};
use serde_json::json;

use super::input::{ANALYSIS, Input};
use super::{Failure, Format, PrintableJson, Status, print};

/// The version of the JSON.
const FORMAT: u32 = 1;

#[derive(clap::Args)]
#[command(after_help = "\
Without --value, strings are followed by `tarsis`, which gives fuller patterns than the default of `check`.

Examples:
  lisa states app.jar --method shop.Cart.total
  lisa states Main.java --method Main.sum --value octagons,congruences
  lisa states app.jar --method 'shop.Cart.add(String, int)' --entry shop.Main --format json")]
pub struct Args {
    /// The method: `a.b.C.name` for all overloads, or `a.b.C.name(int, String)` for one. Repeatable.
    #[arg(long, value_name = "METHOD", required = true)]
    method: Vec<String>,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: Input<ANALYSIS>,
}

/// A configuration that shows the variables of the methods that some patterns name.
pub fn focused(
    config: LisaConfig,
    program: &lisa::program::Program,
    patterns: &[String],
) -> Result<LisaConfig, Failure> {
    let methods = patterns.iter().map(|pattern| lisa::select::methods(program, pattern));
    let methods = methods.collect::<Result<Vec<_>, _>>()?.concat();
    if methods.iter().all(|&method| program.body(method).is_none()) {
        return Err(Failure(format!("`{}` has no code", patterns.join("`, `"))));
    }
    Ok(methods.into_iter().fold(config, LisaConfig::focus).keep_variables(true))
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    // The folder of a project's reports is not for a look at one method.
    let mut settings =
        args.input.settings(&["rules", "out", "output", "listener", "asynchronous_listener"])?;
    if settings.get("value").is_none() {
        let default = Preset::default().value;
        let sharper = default.iter().map(|name| if name == "strings" { "tarsis" } else { name });
        settings.set("value", sharper).map_err(|error| Failure(error.to_string()))?;
    }
    let program = args.input.load(&settings)?;
    let mut config = focused(settings.config(&program)?, &program, &args.method)?;
    if settings.get("storage").is_none() {
        config = config.keep_states(Storage::LoopHeads);
    }
    let (mut all, mut not_analysed) = (Vec::new(), Vec::new());
    let report = config.run_with(&program, |run| {
        for method in run.methods() {
            match run.states(method, |store| store.lines()) {
                Some(lines) => all.push(lines),
                None => not_analysed.push(program.qualified_signature(method)),
            }
        }
    })?;
    for notice in report.notices.iter().filter(|n| n.kind != NoticeKind::MissingClasses) {
        eprintln!("note: {}", printable(&notice.message));
    }
    let why =
        if report.is_incomplete() { "was not analysed" } else { "is not reached from the entries" };
    not_analysed.iter().for_each(|name| eprintln!("note: {} {why}", printable(name)));
    let sources = Sources::new(&settings.paths("sources"), &args.input.inputs);
    print(|out| match args.format {
        Format::Json => {
            let configuration = &report.configuration;
            let states = json!({ "format": FORMAT, "configuration": configuration, "methods": all, "not_analysed": not_analysed });
            writeln!(PrintableJson(out), "{states:#}")
        }
        Format::Text => all.iter().try_for_each(|lines| {
            let source = lines.file.as_ref().and_then(|file| sources.find(file));
            lines.write_text(out, source.as_ref().map_or(&[], |source| &source.lines))
        }),
    })?;
    Ok(if report.is_incomplete() { Status::Incomplete } else { Status::Clean })
}
