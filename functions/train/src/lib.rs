//! The train stage: models, metrics, predictions and recommendations.

mod cost;
mod encoder;
mod model_file;
mod phrases;
mod review_model;
mod selection;
mod split;
mod supervised;
mod terms;
mod tree_params;
mod vocabulary;

pub use cost::{Cost, estimate};
use lake::manifest::{Run, RunInput};
use lake::{Job, Result};
pub use review_model::ReviewModel;

/// Whether a training can afford every row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fit {
    Whole,
    /// Models learn from a sample that fits in memory, and the run says why.
    Sample {
        reason: String,
    },
}

/// Runs every task that the settings and the columns allow. `inputs` are in the order of their landed keys.
pub fn train(job: &Job, inputs: &[RunInput], fit: Fit) -> Result<Run> {
    let mut run = empty_run(job, inputs);
    if let Fit::Sample { reason } = &fit {
        run.warnings.push(format!("Trained on a sample, whose size each task's notes give: {reason}"));
    }
    supervised::run(job, inputs, &fit, &mut run)?;
    Ok(run)
}

/// A run with no task yet, but with what holds for all of them.
fn empty_run(job: &Job, inputs: &[RunInput]) -> Run {
    let mut run = Run { id: job.id.clone(), inputs: inputs.to_vec(), ..Run::default() };
    let num_masked: u64 = inputs.iter().map(|input| input.features.num_masked_headlines).sum();
    if num_masked > 0 {
        run.warnings.push(format!(
            "{num_masked} automatic headlines (\"One Star\" … \"Five Stars\") were masked, because they spell the rating."
        ));
    }
    run
}
