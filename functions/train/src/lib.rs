//! The train stage: models, metrics, predictions and recommendations.

mod clusters;
mod cost;
mod encoder;
mod model_file;
mod phrases;
mod recommend;
mod review_model;
mod selection;
pub mod spark;
mod split;
mod supervised;
mod terms;
mod thinning;
mod topics;
mod tree_params;
mod unsupervised;
mod vocabulary;

pub use clusters::ClusterModel;
pub use cost::{Cost, estimate};
use lake::manifest::{Run, RunInput};
use lake::settings::Task;
use lake::{Job, Result};
pub use review_model::ReviewModel;
pub use topics::TopicModel;

pub use self::recommend::{RecommendModel, Suggestion, Suggestions};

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
    if unsupervised::is_due(job, inputs, Task::Topics) {
        run.tasks.insert(Task::Topics.to_string(), topics::run(job, inputs)?);
    }
    if unsupervised::is_due(job, inputs, Task::Clusters) {
        run.tasks.insert(Task::Clusters.to_string(), clusters::run(job, inputs)?);
    }
    if job.settings.train.runs(Task::Recommend) {
        let (result, tables) = recommend::run(job, inputs, &fit)?;
        run.tasks.insert(Task::Recommend.to_string(), result);
        run.tables.extend(tables);
    }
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
