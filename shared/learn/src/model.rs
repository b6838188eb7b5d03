//! Fitted models, as they are stored.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Example, Judge, Linear, Predictions, Row, Scorer, Target, TreeModel};

/// Model files store the position in this list, so a new kind goes last.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Model {
    Linear(Linear),
    Trees(TreeModel),
}

impl Model {
    pub fn scorer(&self) -> &(dyn Scorer + Sync) {
        match self {
            Self::Linear(model) => model,
            Self::Trees(model) => model,
        }
    }

    /// The scores of `rows`, row after row.
    pub fn score_rows(&self, target: Target, rows: &[Row]) -> Vec<f32> {
        let scorer = self.scorer();
        let mut scores = vec![0.0; rows.len() * target.num_scores()];
        let pairs = scores.par_chunks_mut(target.num_scores()).zip(rows);
        pairs.with_min_len(256).for_each(|(scores, &row)| scorer.score(row, scores));
        scores
    }

    pub fn score_all(&self, target: Target, examples: &[Example]) -> Vec<f32> {
        self.score_rows(target, &examples.iter().map(|example| example.row).collect::<Vec<_>>())
    }
}

/// One model or a blend of several, with what turns their scores into predictions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Predictor {
    pub models: Vec<Model>,
    pub judge: Judge,
}

impl Predictor {
    pub fn predict(&self, rows: &[Row]) -> Predictions {
        let scores: Vec<_> = self.models.iter().map(|model| model.score_rows(self.judge.target(), rows)).collect();
        self.judge.predict(&scores.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// What each feature of `row` adds to calibrated score number `output`, in the order of the features.
    pub fn contributions(&self, row: Row, output: usize) -> Vec<(u32, f32)> {
        let mut all = Vec::new();
        for (model, &slope) in self.models.iter().zip(self.judge.slopes()) {
            let own = model.scorer().contributions(row, output);
            all.extend(own.into_iter().map(|(feature, change)| (feature, change * slope as f32)));
        }
        all.sort_by_key(|&(feature, _)| feature);
        let features = all.chunk_by(|left, right| left.0 == right.0);
        features.map(|parts| (parts[0].0, parts.iter().map(|part| part.1).sum())).collect()
    }
}
