//! Decision trees, random forests and boosted trees on sparse rows.
//!
//! Values are cut into bins once, and splits are read off per-node histograms, as in LightGBM (Ke et al. 2017). Zeros
//! are never visited. Every sum runs in row order, so a fit depends on its seed and not on the number of threads.

mod bins;
mod boost;
mod ensemble;
mod forest;
mod full_search;
mod grow;
mod params;
mod random_search;
mod sample;
mod select;
mod split;
mod tree;

pub use ensemble::{Ensemble, Link};
pub use params::{Method, Params};
pub use sample::{Labels, Rows};
pub use tree::{Branch, Tree};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{name} must be {rule}")]
    Param { name: &'static str, rule: &'static str },
    #[error("{0}")]
    Input(String),
    #[error("the tree model is malformed: {0}")]
    Malformed(String),
}

/// A model, and how much of the input the limits in [`Params`] let it see.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub ensemble: Ensemble,
    pub num_rows_used: usize,
    /// Features that occur in enough of the used rows to fill a leaf.
    pub num_features_usable: usize,
    pub num_features_used: usize,
}

/// Fits an ensemble. `weights` has one weight per row, such as that of its class; rows of weight zero are left out.
pub fn fit(rows: &dyn Rows, labels: Labels, weights: Option<&[f32]>, params: &Params) -> Result<Fitted, Error> {
    params.check()?;
    let sample = sample::Sample::draw(rows.num_rows(), labels, weights, params)?;
    let selection = select::select(rows, &sample, params)?;
    let bins = bins::Bins::new(selection.columns, sample.len());
    let ensemble = match params.method {
        Method::Tree => forest::fit_tree(&bins, &sample, params),
        Method::Forest => forest::fit_forest(&bins, &sample, params),
        Method::Boosted => boost::fit_boosted(&bins, &sample, params),
    }?;
    Ok(Fitted {
        ensemble,
        num_rows_used: sample.len(),
        num_features_usable: selection.num_usable,
        num_features_used: bins.columns.len(),
    })
}
