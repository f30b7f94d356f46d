//! `lisa list`

use lisa::Component;
use serde_json::{Map, Value, json};

use super::{Failure, Format, Status, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa list
  lisa list --format json")]
pub struct Args {
    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    print(|out| match args.format {
        Format::Json => {
            let entries = |kind: &Component| {
                let named =
                    kind.list().into_iter().map(|n| json!({ "name": n.name, "about": n.about }));
                (kind.key().to_owned(), named.collect())
            };
            writeln!(
                out,
                "{:#}",
                Value::Object(Component::ALL.iter().map(entries).collect::<Map<_, _>>())
            )
        }
        Format::Text => Component::ALL.iter().try_for_each(|kind| {
            writeln!(out, "{}:", kind.key())?;
            kind.list().iter().try_for_each(|n| writeln!(out, "  {:<23}{}", n.name, n.about))
        }),
    })?;
    Ok(Status::Clean)
}
