//! The saved model of a task that learns from labelled reviews. It needs nothing else to predict from raw text.

use std::collections::BTreeSet;

use arrow_array::RecordBatch;
use lake::manifest::FeatureImportance;
use lake::settings::FeatureSettings;
use lake::{Result, Store};
use learn::{Predictions, Predictor, Target};
use serde::{Deserialize, Serialize};

use crate::encoder::Encoder;
use crate::{model_file, phrases};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ReviewModel {
    mask_automatic_headlines: bool,
    fold_ascii: bool,
    class_names: Vec<String>,
    encoder: Encoder,
    predictor: Predictor,
}

impl ReviewModel {
    pub(crate) fn new(
        settings: &FeatureSettings,
        class_names: Vec<String>,
        encoder: Encoder,
        predictor: Predictor,
    ) -> Self {
        let &FeatureSettings { mask_automatic_headlines, fold_ascii } = settings;
        Self { mask_automatic_headlines, fold_ascii, class_names, encoder, predictor }
    }

    pub fn read(store: &dyn Store, key: &str) -> Result<Self> {
        model_file::read(store, key)
    }

    /// How the features that it is given must be made.
    pub fn feature_settings(&self) -> FeatureSettings {
        FeatureSettings { mask_automatic_headlines: self.mask_automatic_headlines, fold_ascii: self.fold_ascii }
    }

    /// By class number; empty when a value is predicted.
    pub fn class_names(&self) -> &[String] {
        &self.class_names
    }

    pub fn predict(&self, features: &RecordBatch) -> Result<Predictions> {
        let block = self.encoder.encode(features, &(0..features.num_rows()).collect::<Vec<_>>())?;
        Ok(self.predictor.predict(&block.rows().collect::<Vec<_>>()))
    }

    /// The phrases and numbers that move the score of `row` most. A positive weight is towards class 1 or a higher
    /// value, and with more classes towards the `predicted` one.
    pub fn explain(
        &self,
        features: &RecordBatch,
        reviews: &RecordBatch,
        row: usize,
        predicted: f64,
    ) -> Result<Vec<FeatureImportance>> {
        const MAX_NUM_PHRASES: usize = 10;
        let output = if matches!(self.predictor.judge.target(), Target::Classes(3..)) { predicted as usize } else { 0 };
        let block = self.encoder.encode(features, &[row])?;
        let mut changes: Vec<_> = block.rows().flat_map(|row| self.predictor.contributions(row, output)).collect();
        changes.retain(|change| change.1 != 0.0);
        changes.sort_by(|left, right| right.1.abs().total_cmp(&left.1.abs()));
        changes.truncate(MAX_NUM_PHRASES);
        let wanted: BTreeSet<u32> = changes.iter().map(|change| change.0).collect();
        let mut names = phrases::find(&self.encoder, features, reviews, &[row], &wanted)?;
        Ok(changes
            .into_iter()
            .filter_map(|(feature, weight)| Some(names.remove(&feature)?.weighing(weight.into())))
            .collect())
    }
}
