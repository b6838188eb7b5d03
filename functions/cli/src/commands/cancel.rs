use lake::Result;
use pipeline::Pipeline;

use crate::{Exit, output};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reviewlake cancel --lake s3://my-bucket --dataset amazon
  reviewlake retry --lake s3://my-bucket --dataset amazon    Train it after all")]
pub(crate) struct Arguments {
    /// Only this data set
    #[arg(long)]
    dataset: Option<String>,
}

pub(crate) fn execute(arguments: &Arguments, pipeline: &Pipeline) -> Result<Exit> {
    // A data set whose files were deleted can still have a cluster.
    let mut datasets = spark::Cluster::datasets(&**pipeline.store())?;
    if let Some(named) = &arguments.dataset {
        datasets.retain(|dataset| dataset == named);
        if datasets.is_empty() {
            super::existing_dataset(pipeline, Some(named))?;
        }
    }
    let (mut exit, mut found_any) = (Exit::Done, false);
    for dataset in datasets {
        match pipeline.cancel(&dataset) {
            Ok(None) => continue,
            Ok(Some(cluster)) => output::print(format_args!("{dataset}: {cluster}"))?,
            Err(error) => {
                output::complain(&format_args!("{dataset} is not stopped yet: {error}"));
                exit = Exit::Failed;
            }
        }
        found_any = true;
    }
    if !found_any {
        output::print("no training is under way on Spark")?;
    }
    Ok(exit)
}
