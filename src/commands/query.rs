//! `lisa query`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use lisa::datalog::{self, Answers, Database, Declaration, Proof, Value};
use lisa::printable;
use lisa::query::{QueryError, SCHEMA, WARNING};
use lisa::report::NoticeKind;
use serde_json::json;

use super::input::{Input, QUERY};
use super::{Failure, Format, PrintableJson, Status, print};

/// The version of the JSON.
const FORMAT: u32 = 1;
/// How many derived rows of one relation are exported, unless it is named.
const MAX_EXPORTED: usize = 1_000_000;

#[derive(clap::Args)]
#[command(
    mut_arg("inputs", |inputs| inputs.required(false)),
    after_help = "\
Without --goal, --why or --export, it prints the relations that `.output` names, and `Warning`.

Examples:
  lisa query --schema
  lisa query app.jar --goal 'Call(s, m), Method(m, \"java.lang.System\", \"exit\"), Line(s, line)'
  lisa query app.jar --rules layers.dl
  lisa query --rules paths.dl --facts graph --goal 'path(\"a\", y)'
  lisa query --rules paths.dl --facts graph --why 'path(\"a\", \"c\")'
  lisa query app.jar --entry shop.Main --export facts"
)]
pub struct Args {
    /// A question, written as the body of a rule. Each answer is a row of its variables, with tabs between them.
    #[arg(long, group = "question", allow_hyphen_values = true)]
    goal: Option<String>,

    /// Print a proof tree of a fact, or end with status 1 if it does not hold.
    #[arg(long, value_name = "FACT", group = "question")]
    why: Option<String>,

    /// Write the output relations in this folder, as NAME.csv, and do not print them.
    #[arg(long, value_name = "DIR", group = "question")]
    out: Option<PathBuf>,

    /// Write the facts of the program in this folder, as NAME.facts: those that the rules use, or without rules all.
    #[arg(long, value_name = "DIR", requires = "inputs")]
    export: Option<PathBuf>,

    /// The relations to export in place of those.
    #[arg(long, value_name = "NAME[,NAME…]", value_delimiter = ',', requires = "export")]
    relations: Vec<String>,

    /// Print the relations of program facts, each with what it means.
    #[arg(long, exclusive = true)]
    schema: bool,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: Input<QUERY>,
}

/// Why there is no answer.
enum Stop {
    Failure(Failure),
    Query(QueryError),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Stop::Failure(failure)
    }
}

impl<E: Into<QueryError>> From<E> for Stop {
    fn from(error: E) -> Self {
        Stop::Query(error.into())
    }
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    if args.schema {
        return print(|out| out.write_all(SCHEMA.as_bytes())).map(|()| Status::Clean);
    }
    match answer(args) {
        Ok(status) => Ok(status),
        Err(Stop::Query(
            error @ (QueryError::Timeout | QueryError::Datalog(datalog::Error::Limit(_))),
        )) => {
            eprintln!(
                "error: {error}\nThere is no answer. If the rules do end, see --timeout and --max-tuples."
            );
            Ok(Status::Incomplete)
        }
        Err(Stop::Query(error)) => Err(error.into()),
        Err(Stop::Failure(failure)) => Err(failure),
    }
}

fn is_shown(relation: &Declaration) -> bool {
    relation.is_output()
        || relation.prints_size()
        || relation.name() == WARNING && relation.has_clauses()
}

/// The relations that --export writes, given those that the question needs.
fn exported<'r>(
    args: &Args,
    rules: &'r datalog::Program,
    needed: &[&Declaration],
) -> Result<Vec<&'r Declaration>, Stop> {
    let is_fact = |own: &Declaration| own.is_predeclared() && own.name() != WARNING;
    // It names a relation that is not there, and suggests one.
    rules.needed_by(args.relations.iter().map(String::as_str))?;
    if let Some(name) =
        args.relations.iter().find(|name| !rules.relation(name).is_some_and(is_fact))
    {
        return Err(
            Failure(format!("--relations: `{name}` is not a relation of program facts")).into()
        );
    }
    let is_picked = |own: &&Declaration| match (&args.relations[..], needed) {
        ([], []) => true,
        ([], _) => needed.iter().any(|other| other.name() == own.name()),
        (names, _) => names.iter().any(|name| name == own.name()),
    };
    Ok(rules
        .relations()
        .iter()
        .filter(|own| args.export.is_some() && is_fact(own))
        .filter(is_picked)
        .collect())
}

fn answer(args: &Args) -> Result<Status, Stop> {
    let (start, settings) = (Instant::now(), args.input.settings(&[])?);
    let rules = settings.rules().map_err(Failure::from)?;
    let shown = Vec::from_iter(rules.relations().iter().filter(|own| is_shown(own)));
    let mut needed = match args.goal.as_ref().or(args.why.as_ref()) {
        Some(goal) => rules.needed_by_goal(goal)?,
        None if shown.is_empty() && args.export.is_none() => {
            let cause = "there is nothing to answer: give a --goal, or --rules with an `.output`";
            return Err(Failure(cause.into()).into());
        }
        None => rules.needed_by(shown.iter().map(|own| own.name()))?,
    };
    // What the schema derives from sets is read back from those.
    let mut exported =
        rules.needed_by(exported(args, &rules, &needed)?.iter().map(|own| own.name()))?;
    needed.extend(&exported);
    exported.retain(|own| own.is_predeclared());
    needed.sort_by_key(|own| own.name());
    needed.dedup_by_key(|own| own.name());

    let program =
        (!args.input.inputs.is_empty()).then(|| args.input.load(&settings)).transpose()?;
    let time_left = || settings.timeout().map(|own| own.saturating_sub(start.elapsed()));
    let (mut database, notices) =
        settings.database(&rules, &needed, program.as_ref(), time_left())?;
    let notices = Vec::from_iter(program.iter().flat_map(|own| own.notices()).chain(&notices));
    notices.iter().for_each(|notice| eprintln!("note: {}", printable(&notice.message)));
    if let Some(folder) = &args.export {
        export(&mut database, &exported, folder, args.relations.is_empty())?;
    }
    let mut status = Status::Clean;
    if let Some(goal) = &args.goal {
        show_answers(&database.query(goal)?, args.format)?;
    } else if let Some(fact) = &args.why {
        let proof = database.why(fact)?;
        status = if proof.is_some() { Status::Clean } else { Status::Warnings };
        show_proof(proof.as_ref(), fact, args.format)?;
    } else if args.export.is_none() || args.out.is_some() {
        // All are computed before any is shown, so that a limit leaves no part of an answer.
        database.compute(shown.iter().map(|own| own.name()))?;
        show_relations(args, &mut database, &shown)?;
    }
    let is_whole = notices.iter().all(|notice| notice.kind != NoticeKind::Unreadable);
    // Freeing a large program piece by piece takes time, and the process is about to end.
    std::mem::forget((database, program));
    Ok(if is_whole { status } else { Status::Incomplete })
}

/// A relation that the schema derives from sets can be huge, so with `skips_large` such a one is left out.
fn export(
    database: &mut Database,
    relations: &[&Declaration],
    folder: &Path,
    skips_large: bool,
) -> Result<(), Stop> {
    let usual = database.max_tuples();
    database.set_max_tuples(if skips_large { usual.min(MAX_EXPORTED) } else { usual });
    for name in relations.iter().map(|own| own.name()) {
        match database.export(name, folder) {
            Err(datalog::Error::Limit(_)) if database.derived() > MAX_EXPORTED && skips_large => {
                eprintln!(
                    "note: {name}.facts is not written, since it has over {MAX_EXPORTED} rows. Rules derive it from the \
                 files of sets, and --relations {name} writes it"
                )
            }
            outcome => outcome?,
        }
    }
    database.set_max_tuples(usual);
    Ok(())
}

fn json_of(value: &Value) -> serde_json::Value {
    value.as_number().map_or_else(|| json!(value.as_symbol()), |number| json!(number))
}

/// The fields `columns` and `rows`, with a row to a line.
fn write_json(answers: &Answers, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "\"columns\":{},\"rows\":[", json!(answers.columns()))?;
    for (number, row) in answers.rows().enumerate() {
        let row = serde_json::Value::from_iter(row.iter().map(json_of)).to_string();
        write!(PrintableJson(out), "{}\n{row}", if number == 0 { "" } else { "," })?;
    }
    write!(out, "]")
}

fn show_answers(answers: &Answers, format: Format) -> Result<(), Failure> {
    if format == Format::Json {
        return print(|out| {
            write!(out, "{{\"format\":{FORMAT},")?;
            write_json(answers, out)?;
            writeln!(out, "}}")
        });
    }
    // Its one row would be an empty line, which a person does not see.
    if answers.columns().is_empty() {
        eprintln!("note: the goal {}", if answers.is_empty() { "does not hold" } else { "holds" });
    }
    print(|out| answers.write_text("", out))
}

fn show_proof(proof: Option<&Proof>, fact: &str, format: Format) -> Result<(), Failure> {
    let step = |step: &datalog::Step| {
        let bindings = step.bindings.iter().map(|(name, value)| (name.clone(), json_of(value)));
        json!({
            "relation": step.relation,
            "values": Vec::from_iter(step.values.iter().map(json_of)),
            "given": step.is_given,
            "file": step.origin.as_ref().map(|own| &own.0),
            "line": step.origin.as_ref().map(|own| own.1),
            "bindings": serde_json::Map::from_iter(bindings),
            "premises": step.premises,
            "conditions": step.conditions,
        })
    };
    print(|out| match (format, proof) {
        (Format::Text, Some(proof)) => write!(out, "{proof}"),
        (Format::Text, None) => writeln!(out, "{} does not hold", printable(fact)),
        (Format::Json, _) => {
            let steps = Vec::from_iter(proof.into_iter().flat_map(Proof::steps).map(step));
            writeln!(PrintableJson(out), "{:#}", json!({ "format": FORMAT, "steps": steps }))
        }
    })
}

fn show_relations(
    args: &Args,
    database: &mut Database,
    shown: &[&Declaration],
) -> Result<(), Stop> {
    let is_json = args.format == Format::Json;
    let text = |text: &str| print(|out| out.write_all(if is_json { text } else { "" }.as_bytes()));
    text(&format!("{{\"format\":{FORMAT},\"relations\":{{"))?;
    for (number, relation) in shown.iter().enumerate() {
        let (name, has_rows) = (relation.name(), relation.is_output() || !relation.prints_size());
        if let Some(folder) = args.out.as_ref().filter(|_| has_rows) {
            database.write_output(name, folder)?;
        }
        let (answers, prints_rows) = (database.relation(name)?, has_rows && args.out.is_none());
        text(&format!(
            "{}\n{}:{{\"size\":{}",
            if number == 0 { "" } else { "," },
            json!(name),
            answers.len()
        ))?;
        print(|out| match (is_json, prints_rows) {
            (true, true) => write!(out, ",").and_then(|()| write_json(&answers, out)),
            (false, true) => answers.write_text(&format!("{name}\t"), out),
            (_, false) => Ok(()),
        })?;
        if relation.prints_size() && !is_json {
            print(|out| writeln!(out, "{name}\t{}", answers.len()))?;
        }
        text("}")?;
    }
    Ok(text("}}\n")?)
}
