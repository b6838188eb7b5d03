//! Chooses where a training runs, and runs or follows it there.

mod choice;
mod clusters;

use std::sync::Arc;

use choice::{Choice, Place};
use lake::manifest::{Run, RunInput};
use lake::{Error, Job, Result, layout};
use spark::{Cluster, Launcher, SparkSubmit};
use train::Fit;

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
pub(crate) fn train(job: &Job, inputs: &[RunInput], options: &Options) -> Result<Training> {
    if inputs.is_empty() {
        return train_here(job, inputs, Fit::Whole, None);
    }
    let mut seen = Cluster::read(&*job.store, &job.dataset)?;
    // Once a run is on Spark it stays there, whatever this host would have chosen.
    if let Some(cluster) = seen.as_mut().filter(|cluster| cluster.is_of(&job.id)) {
        if let Some(run) = without_jobs::collect(job, inputs)? {
            cluster.note_collected(&*job.store)?;
            return Ok(Training::Done(Box::new(run)));
        }
        if cluster.is_training() {
            return Ok(Training::Elsewhere(cluster.status().to_string()));
        }
    }
    let Choice { place, reason, warning } = choice::choose(job, &train::estimate(job, inputs), options);
    let launcher = options.engines.launcher.as_deref().filter(|_| place == Place::Cluster);
    let engine = launcher.map_or(place.name(), |launcher| launcher.engine().name());
    tracing::info!(dataset = job.dataset, engine, reason, "chose where to train");
    let prepare = || without_jobs::prepare(job, inputs);
    match (place, launcher) {
        (_, Some(launcher)) => spark::advance(job, launcher, seen.as_ref(), prepare).map(Training::Elsewhere),
        (Place::Here, _) => train_here(job, inputs, Fit::Whole, warning),
        (Place::HereOnSample, _) => train_here(job, inputs, Fit::Sample { reason }, warning),
        (Place::SparkSubmit, _) => match options.engines.spark_submit.run(job, seen.as_ref(), &prepare()?)? {
            true => collect_submitted(job, inputs),
            false => Ok(Training::Elsewhere("another run's training on Spark comes first".to_owned())),
        },
        (Place::Worker, _) => Ok(Training::Elsewhere(format!("the worker trains it: {reason}"))),
        (Place::Deployment | Place::Cluster, _) => {
            Ok(Training::Elsewhere(format!("the deployment trains it: {reason}")))
        }
    }
}

fn train_here(job: &Job, inputs: &[RunInput], fit: Fit, warning: Option<String>) -> Result<Training> {
    let mut run = train::train(job, inputs, fit)?;
    run.warnings.extend(warning);
    Ok(Training::Done(Box::new(run)))
}

fn collect_submitted(job: &Job, inputs: &[RunInput]) -> Result<Training> {
    let cure = "check that the driver sees the same lake as this machine, then `reviewlake retry`";
    let run = without_jobs::collect(job, inputs)?.ok_or_else(|| {
        Error::quarantine(layout::landing_folder(&job.dataset), format_args!("spark-submit left no result; {cure}"))
    })?;
    Ok(Training::Done(Box::new(run)))
}

mod without_jobs {
    use super::{Error, Job, Result, Run, RunInput};

    pub(super) fn prepare(_: &Job, _: &[RunInput]) -> Result<String> {
        Err(Error::misconfigured("engine", "this build has no Spark jobs"))
    }

    pub(super) fn collect(job: &Job, inputs: &[RunInput]) -> Result<Option<Run>> {
        prepare(job, inputs).map(|_| None)
    }
}
