use indicatif::HumanBytes;
use lake::Result;
use pipeline::Pipeline;

use super::optional_dataset;
use crate::{Exit, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  reviewlake gc --dry-run")]
pub(crate) struct Arguments {
    /// List what would be deleted, and delete nothing
    #[arg(long)]
    dry_run: bool,

    /// Only this data set
    #[arg(long)]
    dataset: Option<String>,
}

pub(crate) fn execute(arguments: &Arguments, pipeline: &Pipeline) -> Result<Exit> {
    let dataset = optional_dataset(pipeline, arguments.dataset.as_deref())?;
    let garbage = pipeline.collect_garbage(dataset.as_deref(), arguments.dry_run)?;
    if arguments.dry_run {
        garbage.objects.iter().try_for_each(|object| output::print(&object.key))?;
    }
    for dataset in &garbage.busy_datasets {
        output::print(format_args!("left {dataset} alone: work on it is under way"))?;
    }
    let verb = if arguments.dry_run { "would delete" } else { "deleted" };
    let size = HumanBytes(garbage.objects.iter().map(|object| object.num_bytes).sum());
    output::print(format_args!("{verb} {}, {size}", output::counted(garbage.objects.len() as u64, "object")))?;
    Ok(Exit::Done)
}
