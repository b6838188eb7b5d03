//! Trees against scikit-learn, and the promises that hold for any input.

mod behaviour;
mod scikit_learn;

use trees::{Ensemble, Rows};

/// Dense rows, handed over last feature first to show that order does not matter.
struct Table(Vec<Vec<f32>>);

impl Table {
    fn entries(&self, row: usize) -> impl Iterator<Item = (u32, f32)> {
        self.0[row].iter().enumerate().rev().map(|(feature, &value)| (feature as u32, value))
    }

    fn predictions(&self, ensemble: &Ensemble) -> Vec<Vec<f64>> {
        (0..self.0.len()).map(|row| ensemble.predict(self.entries(row))).collect()
    }
}

impl Rows for Table {
    fn num_rows(&self) -> usize {
        self.0.len()
    }

    fn num_features(&self) -> usize {
        self.0.first().map_or(0, Vec::len)
    }

    fn read(&self, row: usize, entries: &mut Vec<(u32, f32)>) {
        entries.extend(self.entries(row));
    }
}
