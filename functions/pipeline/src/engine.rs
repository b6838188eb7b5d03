//! Chooses where a training runs, and runs or follows it there.

mod clusters;

use std::sync::Arc;

use lake::manifest::{Run, RunInput};
use lake::{Job, Result};
use spark::{Launcher, SparkSubmit};

use crate::Options;

/// The places beyond this process that the deployment lets a training use.
#[derive(Clone, Default)]
pub struct Engines {
    pub has_worker: bool,
    /// Without one, no cluster is ever started.
    pub launcher: Option<Arc<dyn Launcher>>,
    pub spark_submit: SparkSubmit,
}

pub(crate) enum Training {
    Done(Box<Run>),
    /// Under way or due somewhere else, for the reason given. A later look at the lake carries on.
    Elsewhere(String),
}

/// Called under the data set's training lease, whenever the run that `job` names is due.
pub(crate) fn train(job: &Job, inputs: &[RunInput], _options: &Options) -> Result<Training> {
    Ok(Training::Done(Box::new(train::train(job, inputs, train::Fit::Whole)?)))
}
