//! The `topics` and `clusters` tasks on Spark. It fits every training row; they are tested and described on a sample.

use grouping::Lda;
use lake::manifest::{RunInput, TaskResult};
use lake::{Job, Result};

use super::outcome::{self, unusable};
use super::spec;
use crate::unsupervised::Feasible;
use crate::{clusters, topics};

pub(super) fn prepare_topics(job: &Job, inputs: &[RunInput]) -> Result<Feasible<spec::Topics>> {
    let (count, passes) = (job.settings.topics.count, job.settings.topics.passes);
    Ok(topics::Material::load(job, inputs)?.map(|material| spec::Topics { words: material.words, count, passes }))
}

pub(super) fn prepare_clusters(job: &Job, inputs: &[RunInput]) -> Result<Feasible<spec::Clusters>> {
    let count = job.settings.clusters.count;
    Ok(clusters::Material::load(job, inputs)?.map(|material| spec::Clusters { dimensions: material.dimensions, count }))
}

pub(super) fn collect_topics(
    job: &Job,
    inputs: &[RunInput],
    key: &str,
    spec: &spec::Topics,
    fitted: &outcome::Topics,
) -> Result<TaskResult> {
    let lda = Lda::from_weights(spec.count, fitted.weights.clone()).map_err(|error| unusable(key, error))?;
    if lda.num_words() != spec.words.tokens.len() {
        return Err(unusable(key, "its topics are over other words"));
    }
    let result = topics::Material::with_words(job, inputs, spec.words.clone())?.conclude(job, lda.largest_first())?;
    Ok(fitted_by_spark(result, fitted.num_rows, &format!("online LDA in {:.1} passes", fitted.passes)))
}

pub(super) fn collect_clusters(
    job: &Job,
    inputs: &[RunInput],
    key: &str,
    fitted: &outcome::Clusters,
) -> Result<TaskResult> {
    let material = clusters::Material::load(job, inputs)?.map_err(|reason| unusable(key, reason))?;
    if fitted.clusters.centres.is_empty() {
        return Err(unusable(key, "it has no clusters"));
    }
    Ok(fitted_by_spark(material.conclude(job, fitted.clusters.clone())?, fitted.num_rows, "k-means"))
}

fn fitted_by_spark(mut result: TaskResult, num_rows: u64, method: &str) -> TaskResult {
    result.split.num_train = num_rows;
    let num_tested = result.split.num_test;
    result.notes = vec![format!("Fitted to {num_rows} reviews by Spark MLlib's {method}, and tested on {num_tested}.")];
    result
}
