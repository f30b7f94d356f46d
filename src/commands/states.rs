//! `lisa states`

use lisa::java::Sources;
use lisa::states::Storage;
use lisa::{LisaConfig, Preset};

use super::input::Input;
use super::{Failure, Status, print};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The method: `a.b.C.name` for all overloads, or `a.b.C.name(int, String)` for one.
    #[arg(long, value_name = "M")]
    method: String,
    /// The value domains.
    #[arg(long, value_name = "N[,N…]", value_delimiter = ',')]
    value: Option<Vec<String>>,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let mut preset = Preset::default();
    preset.value = args.value.clone().unwrap_or(preset.value);
    let program = args.input.load()?;
    let methods = lisa::select::methods(&program, &args.method)?;
    let config = methods.into_iter().fold(preset.config()?, LisaConfig::focus);
    let mut all = Vec::new();
    config.keep_states(Storage::LoopHeads).keep_variables(true).run_with(&program, |run| {
        all.extend(run.methods().filter_map(|method| run.states(method, |store| store.lines())));
    })?;
    let sources = Sources::new(&[], &args.input.inputs);
    print(|out| {
        all.iter().try_for_each(|lines| {
            let source = lines.file.as_ref().and_then(|file| sources.find(file));
            lines.write_text(out, source.as_ref().map_or(&[], |source| &source.lines))
        })
    })?;
    Ok(Status::Clean)
}
