//! `reviewlake.toml`. Every key is optional, and an unknown one is an error.
//!
//! A field that cannot change a result is marked `skip_serializing`, which keeps it out of every fingerprint.

mod clean;
mod cluster;
mod features;
mod fingerprint;
mod grouping;
mod layers;
mod recipes;
mod recommend;
mod report;
mod suggestions;
mod tasks;
mod train;

pub use clean::*;
pub use cluster::*;
pub use features::*;
pub use grouping::*;
pub use layers::Layer;
pub use recipes::{RECIPES, Recipe};
pub use recommend::*;
pub use report::*;
use serde::{Deserialize, Serialize};
pub use tasks::*;
pub use train::*;

/// `Err` starts with the key, as in "folds must be 2 to 20"; the section's name is put before it.
type Check = Result<(), String>;

const MIN_MEMORY_MB: u64 = 128;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The built-in recipe that the other keys start from.
    pub recipe: Option<String>,
    /// Decides the split and every random choice of a learner.
    pub seed: u64,
    pub engine: Engine,
    /// The memory budget on a laptop or worker. A function's comes from its own memory.
    #[serde(skip_serializing)]
    pub memory_mb: Option<u64>,
    pub clean: CleanSettings,
    pub features: FeatureSettings,
    pub train: TrainSettings,
    pub sentiment: TaskSettings,
    pub spoiler: TaskSettings,
    pub rating: TaskSettings,
    pub rating_class: TaskSettings,
    pub topics: TopicSettings,
    pub clusters: ClusterSettings,
    pub recommend: RecommendSettings,
    pub report: ReportSettings,
    pub spark: SparkSettings,
}

impl Settings {
    fn check(&self) -> Check {
        if self.memory_mb.is_some_and(|memory_mb| memory_mb < MIN_MEMORY_MB) {
            return Err(format!("memory_mb must be at least {MIN_MEMORY_MB}"));
        }
        let sections = [
            ("clean", self.clean.check()),
            ("features", self.features.check()),
            ("train", self.train.check()),
            ("sentiment", self.sentiment.check(Task::Sentiment)),
            ("spoiler", self.spoiler.check(Task::Spoiler)),
            ("rating", self.rating.check(Task::Rating)),
            ("rating_class", self.rating_class.check(Task::RatingClass)),
            ("topics", self.topics.check()),
            ("clusters", self.clusters.check()),
            ("recommend", self.recommend.check()),
            ("report", self.report.check()),
            ("spark", self.spark.check()),
        ];
        sections.into_iter().try_for_each(|(name, check)| check.map_err(|message| format!("[{name}] {message}")))
    }
}
