//! Rating prediction and top-N lists. It does no I/O, and its results depend on neither the number of threads nor the
//! order of the ratings.

mod accuracy;
mod als;
mod baseline;
mod dataset;
mod factors;
mod gibbs;
mod grid;
mod ids;
mod linalg;
mod random;
mod ranking;
mod ratings;
mod recommender;
mod rows;
#[cfg(test)]
mod tests;
mod training;

pub use accuracy::{Errors, HeldOut};
pub use als::Als;
pub use dataset::{CoreSize, Dataset, DatasetBuilder, Traits};
pub use factors::Factors;
pub use gibbs::Gibbs;
pub use grid::AlsGrid;
pub use ids::Ids;
pub use ranking::{ListQuality, MAX_CATALOGUE_ITEMS, MAX_EASE_ITEMS, MAX_LIST_LENGTH, Ranker, RankerChoice};
pub use ratings::{Rating, Ratings};
pub use recommender::{Entry, List, Recommender};
pub use training::{Evaluation, Method, Plan, Watcher, train};
