//! What `predict` says for the tasks that group reviews.

use arrow_array::RecordBatch;
use lake::Result;
use serde_json::{Value, json};
use train::{ClusterModel, TopicModel};

pub(super) fn topics(model: &TopicModel, reviews: &RecordBatch) -> Result<Vec<Value>> {
    let record = |mixture: Option<Vec<f32>>| {
        let Some(shares) = mixture else {
            let warning = "the record has no word that the topics know, so this is the largest topic";
            return json!({ "prediction": 0, "words": model.top_words().first(), "warning": warning });
        };
        let topic = (0..shares.len()).rev().max_by(|&left, &right| shares[left].total_cmp(&shares[right])).unwrap_or(0);
        let shares: Vec<f64> = shares.into_iter().map(|share| (f64::from(share) * 1e4).round() / 1e4).collect();
        json!({ "prediction": topic, "words": model.top_words().get(topic), "shares": shares })
    };
    Ok(model.predict(&featurize::features_of(reviews, model.feature_settings())?)?.into_iter().map(record).collect())
}

pub(super) fn clusters(model: &ClusterModel, reviews: &RecordBatch) -> Result<Vec<Value>> {
    let clusters = model.predict(&featurize::features_of(reviews, model.feature_settings())?)?;
    Ok(clusters.into_iter().map(|cluster| json!({ "prediction": cluster })).collect())
}
