use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Check;

/// `[topics]`: online LDA.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TopicSettings {
    pub count: usize,
    pub passes: usize,
    /// Words shown for each topic.
    pub top_words: usize,
    /// The most reviews that are fitted on one machine.
    pub sample_rows: usize,
}

impl Default for TopicSettings {
    fn default() -> Self {
        Self { count: 10, passes: 10, top_words: 10, sample_rows: 20_000 }
    }
}

impl TopicSettings {
    pub(super) fn check(&self) -> Check {
        within("count", self.count, 2..=200)?;
        within("passes", self.passes, 1..=1_000)?;
        within("top_words", self.top_words, 2..=100)?;
        within("sample_rows", self.sample_rows, 100..=10_000_000)
    }
}

/// `[clusters]`: k-means on standardised length and rating.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ClusterSettings {
    pub count: usize,
    /// The most reviews that are fitted on one machine.
    pub sample_rows: usize,
}

impl Default for ClusterSettings {
    fn default() -> Self {
        Self { count: 4, sample_rows: 50_000 }
    }
}

impl ClusterSettings {
    pub(super) fn check(&self) -> Check {
        within("count", self.count, 2..=100)?;
        within("sample_rows", self.sample_rows, 100..=10_000_000)
    }
}

/// The tree, forest and boosted learners. A key that is left out takes each learner's own default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TreeSettings {
    /// Trees in a forest, or rounds of boosting.
    pub count: Option<usize>,
    pub max_depth: Option<usize>,
    pub max_leaves: Option<usize>,
    pub min_leaf_rows: Option<usize>,
    pub learning_rate: Option<f64>,
    /// Trees split on at most this many features: those that correlate best with the label.
    pub max_features: Option<usize>,
}

impl TreeSettings {
    /// `Err` starts with the key.
    pub fn check(&self) -> Result<(), String> {
        let counts = [
            ("count", self.count, 1..=5_000),
            ("max_depth", self.max_depth, 1..=256),
            ("max_leaves", self.max_leaves, 2..=16_384),
            ("min_leaf_rows", self.min_leaf_rows, 1..=1_000_000),
            ("max_features", self.max_features, 1..=100_000),
        ];
        for (key, count, range) in counts {
            count.map_or(Ok(()), |count| within(key, count, range))?;
        }
        if self.learning_rate.is_some_and(|rate| !(rate > 0.0 && rate <= 1.0)) {
            return Err("learning_rate must be above 0 and at most 1".into());
        }
        Ok(())
    }
}

fn within(key: &str, value: usize, range: RangeInclusive<usize>) -> Check {
    if range.contains(&value) { Ok(()) } else { Err(format!("{key} must be {} to {}", range.start(), range.end())) }
}
