//! `lisa completions`

use super::{Failure, Status, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa completions bash > ~/.local/share/bash-completion/completions/lisa
  lisa completions fish > ~/.config/fish/completions/lisa.fish")]
pub struct Args {
    /// The shell.
    shell: clap_complete::Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Result<Status, Failure> {
    // The generator panics where it cannot write, as on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "lisa", &mut script);
    print(|out| out.write_all(&script)).map(|()| Status::Clean)
}
