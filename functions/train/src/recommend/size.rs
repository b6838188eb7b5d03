//! What a recommender of a given size costs, roughly: enough to choose where it trains.

use lake::Settings;
use lake::settings::{ListRanker, RatingModel, RecommendSettings};
use recommend::{Dataset, MAX_CATALOGUE_ITEMS, MAX_EASE_ITEMS};

use crate::Cost;

/// Drawing one user's or item's vector takes as long as reading this many ratings.
const RATINGS_PER_ROW: f64 = 25.0;
/// The default number of sweeps reads about this many ratings in all.
const SWEEP_BUDGET_RATINGS: f64 = 1e8;

#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) num_ratings: f64,
    pub(super) num_users: f64,
    pub(super) num_items: f64,
}

impl Size {
    pub(super) fn of(dataset: &Dataset) -> Self {
        Self {
            num_ratings: dataset.ratings.entries().len() as f64,
            num_users: dataset.users.len() as f64,
            num_items: dataset.items.len() as f64,
        }
    }

    pub(super) fn sweeps(self, settings: &RecommendSettings) -> usize {
        let affordable = (SWEEP_BUDGET_RATINGS / self.pass_ratings() / 10.0).round() * 10.0;
        settings.gibbs.sweeps.unwrap_or(affordable.clamp(30.0, 150.0) as usize)
    }

    /// Of holding the ratings and their text ids while they are read.
    pub(super) fn reading_num_bytes(self) -> u64 {
        (50.0 * self.num_ratings + 100.0 * self.num_rows()) as u64
    }

    pub(super) fn cost(self, settings: &Settings) -> Cost {
        let recommend = &settings.recommend;
        let pass_seconds = |rank: usize| self.pass_ratings() * (20e-9 + 2e-11 * (rank * rank) as f64);
        let (rating_num_bytes, row_num_bytes, mut seconds) = match recommend.model {
            RatingModel::Gibbs => {
                let rank = recommend.gibbs.rank;
                (220, 400 + 56 * rank, 3.0 * self.sweeps(recommend) as f64 * pass_seconds(rank))
            }
            RatingModel::Als => {
                let als = &recommend.als;
                let largest = |values: &[usize]| values.iter().copied().max().unwrap_or(1);
                let num_fits = als.penalties.len() * settings.train.folds + 2;
                let passes: f64 = als.ranks.iter().map(|&rank| pass_seconds(rank)).sum();
                (120, 800 + 24 * largest(&als.ranks), (num_fits * largest(&als.iterations)) as f64 * passes)
            }
        };
        let catalogue = self.num_items.min(MAX_CATALOGUE_ITEMS as f64);
        seconds += 5e-9 * self.num_users * catalogue + 2e-6 * self.num_ratings;
        let mut num_bytes = rating_num_bytes as f64 * self.num_ratings + row_num_bytes as f64 * self.num_rows();
        if matches!(recommend.ranker, ListRanker::Auto | ListRanker::Ease) {
            let num_items = catalogue.min(MAX_EASE_ITEMS as f64);
            num_bytes += 6.0 * num_items * num_items;
            seconds += 1e-10 * num_items.powi(3);
        }
        Cost { num_bytes: num_bytes as u64, seconds }
    }

    fn num_rows(self) -> f64 {
        self.num_users + self.num_items
    }

    /// The work of one pass over every user and item, in ratings read.
    fn pass_ratings(self) -> f64 {
        (self.num_ratings + RATINGS_PER_ROW * self.num_rows()).max(1.0)
    }
}
