//! The `lisa` command line: a thin layer over the library.

mod commands;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{Failure, Status};

// The analysis makes and frees many small objects on every core.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Tells what can crash in Java code, and what is proved safe.
#[derive(Parser)]
#[command(
    name = "lisa",
    version,
    after_help = "\
Examples:
  lisa check app.jar
  lisa check . --format html > report.html
  lisa explain null-dereference

Exit status: 0 nothing to report; 1 warnings; 2 could not run; 3 part of the input was unreadable, or time ran out.
Set LISA_LOG=info or LISA_LOG=debug for a log on standard error."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report what can go wrong in the code.
    Check(commands::check::Args),
    /// Prove or refute that no assertion fails, or that no RuntimeException escapes.
    Verify(commands::verify::Args),
    /// Print a method's source with what is known at each line.
    States(commands::states::Args),
    /// List classes and methods, or print a method's three-address code.
    Ir(commands::ir::Args),
    /// Print who calls whom.
    Callgraph(commands::callgraph::Args),
    /// Print what variables point to, in the whole program with the JDK.
    PointsTo(Box<commands::points_to::Args>),
    /// Answer your own Datalog rules, on a program or on files of facts.
    Query(Box<commands::query::Args>),
    /// Compare and combine Java patterns as sets of strings.
    Regex(commands::regex::Args),
    /// Merge stored reports, and print them in any format.
    Report(commands::report::Args),
    /// Say what a rule means, with an example and its fix.
    Explain(commands::explain::Args),
    /// Print a script that completes these commands in a shell.
    Completions(commands::completions::Args),
    /// List the domains and rules that can be named.
    List(commands::list::Args),
}

fn main() -> ExitCode {
    let log = env_logger::Env::new()
        .filter_or("LISA_LOG", std::env::var("RUST_LOG").unwrap_or("warn".into()));
    env_logger::init_from_env(log);
    // The frontend turns the image reader's panic on a damaged JDK into an error of its own.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|at| at.file().contains("jimage-rs")) {
            report_panic(panic);
        }
    }));

    let outcome = match Cli::parse().command {
        Command::Check(args) => commands::check::run(&args),
        Command::Verify(args) => commands::verify::run(&args),
        Command::States(args) => commands::states::run(&args),
        Command::Ir(args) => commands::ir::run(&args),
        Command::Callgraph(args) => commands::callgraph::run(&args),
        Command::PointsTo(args) => commands::points_to::run(&args),
        Command::Query(args) => commands::query::run(&args),
        Command::Regex(args) => commands::regex::run(&args),
        Command::Report(args) => commands::report::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Completions(args) => commands::completions::run(&args, Cli::command()),
        Command::List(args) => commands::list::run(&args),
    };
    let status = outcome.unwrap_or_else(|Failure(message)| {
        let lines: Vec<_> = message.lines().map(|line| line.replace('\t', "    ")).collect();
        let lines: Vec<_> = lines.iter().map(|line| lisa::printable(line)).collect();
        eprintln!("error: {}", lines.join("\n"));
        Status::CouldNotRun
    });
    ExitCode::from(status as u8)
}
