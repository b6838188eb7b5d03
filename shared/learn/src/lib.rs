//! Sparse learners, validation and metrics. No I/O.
//!
//! Every method is a [`Learner`]. A [`Contest`] tunes several, calibrates them on validation rows and ranks them.

mod bayes;
mod calibration;
mod contest;
pub mod curves;
mod dual;
mod elastic_net;
mod lanes;
mod leaks;
mod learner;
mod linear;
mod matrix;
pub mod metrics;
mod model;
mod scaling;
#[cfg(test)]
mod tests;
mod tree_models;
mod verdict;

pub use bayes::NaiveBayes;
pub use contest::{Contest, Entrant, Entry, Standings, StreamedContest, Tuned, best_of};
pub use dual::DualLearner;
pub use elastic_net::ElasticNet;
pub use leaks::{Leak, find_leaks};
pub use learner::{Example, Learner, Problem, Scorer, Stream, Target};
pub use linear::{Head, Linear};
pub use matrix::{Block, Row, Shape};
pub use model::{Model, Predictor};
pub use scaling::Scaling;
pub use tree_models::{TreeLearner, TreeModel};
pub use verdict::{Judge, Predictions, ThresholdRule};
