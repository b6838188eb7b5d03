use clap::CommandFactory;
use clap_complete::Shell;
use lake::Result;

use crate::{Exit, arguments, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(reviewlake completions bash)")]
pub(crate) struct Arguments {
    shell: Shell,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut arguments::Arguments::command(), "reviewlake", &mut script);
    output::write(&script)?;
    Ok(Exit::Done)
}
