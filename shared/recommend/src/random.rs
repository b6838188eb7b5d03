//! Random streams named by their use, so that no result depends on which thread ran first.

use rand::{Rng, SeedableRng};
use rand_distr::{Gamma, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use xxhash_rust::xxh3::xxh3_64_with_seed;

#[derive(Clone, Copy)]
pub(crate) struct Seed(pub(crate) u64);

impl Seed {
    pub(crate) fn child(self, name: usize) -> Self {
        Self(xxh3_64_with_seed(&(name as u64).to_le_bytes(), self.0))
    }

    pub(crate) fn stream(self) -> Random {
        Random(Xoshiro256PlusPlus::seed_from_u64(self.0))
    }
}

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    #[inline]
    pub(crate) fn normal(&mut self) -> f32 {
        self.0.sample(StandardNormal)
    }

    /// Draws the precision of `count` centred normal values with this sum of squares.
    pub(crate) fn precision(&mut self, count: f64, sum_of_squares: f64) -> f32 {
        Gamma::new(count / 2.0, 2.0 / sum_of_squares).map_or(1.0, |gamma| self.0.sample(gamma) as f32)
    }
}
