mod phrases;
mod reviews;

use lake::{Condition, Result, Stage, layout};
use pipeline::Pipeline;

use super::run::conclude;
use crate::Exit;

const DATASET: &str = "demo-generated";

pub(crate) fn execute(pipeline: &Pipeline) -> Result<Exit> {
    let (store, key) = (pipeline.store(), layout::landing_folder(DATASET) + "generated-reviews.json");
    tracing::info!(key, "the demo's reviews, titles and reviewers are generated; none is real");
    if store.head(&key)?.is_none() {
        store.put(&key, reviews::generate().to_string().into(), Condition::IfAbsent)?;
    }
    conclude(pipeline, &pipeline.reconcile(Some(DATASET), Stage::Publish), &[DATASET.to_owned()].into())
}
