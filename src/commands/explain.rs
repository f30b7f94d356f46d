//! `lisa explain`

use lisa::{Component, PresetError};

use super::{Failure, Status, print};

#[derive(clap::Args)]
#[command(after_help = "\
`lisa list` names the rules.

Example:
  lisa explain null-dereference")]
pub struct Args {
    /// The rule, as a warning names it.
    rule: String,
}

pub fn run(Args { rule }: &Args) -> Result<Status, Failure> {
    let help = lisa::rule_help().into_iter().find(|own| own.name == rule);
    let help = help.ok_or_else(|| PresetError::UnknownName(Component::Rules, rule.clone()))?;
    print(|out| out.write_all(help.page.as_bytes())).map(|()| Status::Clean)
}
