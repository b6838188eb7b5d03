//! A decision tree, a random forest or boosted trees, from the `trees` crate, as a learner.

use serde::{Deserialize, Serialize};
use trees::{Ensemble, Labels, Link, Method, Params};

use crate::{Example, Learner, Model, Problem, Row, Scorer, Target};

/// A pure leaf claims certainty, which has no finite log odds.
const MIN_SHARE: f64 = 1e-4;

pub struct TreeLearner {
    params: Params,
}

impl TreeLearner {
    /// The seed in `params` gives way to each problem's.
    pub fn new(params: Params) -> Result<Self, trees::Error> {
        params.check()?;
        Ok(Self { params })
    }
}

impl Learner for TreeLearner {
    fn grid(&self) -> Vec<String> {
        let Params { method, num_trees, max_depth, max_leaves, learning_rate, .. } = self.params;
        let size = format!("up to depth {max_depth} and {max_leaves} leaves");
        vec![match method {
            Method::Tree => size,
            Method::Forest => format!("{num_trees} trees, {size}"),
            Method::Boosted => format!("{num_trees} rounds at rate {learning_rate}, {size}"),
        }]
    }

    fn fit(&self, problem: &Problem, examples: &[Example], _point: usize) -> Model {
        let values: Vec<f32> = examples.iter().map(|example| example.label).collect();
        let classes: Vec<u32> = values.iter().map(|&label| label as u32).collect();
        let weights: Vec<f32> = examples.iter().map(|example| example.weight).collect();
        let labels = match problem.target {
            Target::Classes(num_classes) => Labels::Classes { labels: &classes, num_classes },
            Target::Value => Labels::Values(&values),
        };
        let params = Params { seed: problem.seed, ..self.params.clone() };
        let fitted = trees::fit(&ExampleRows { examples, problem }, labels, Some(&weights), &params)
            .expect("the parameters were checked, and examples have valid labels, weights and terms");

        let mut notes = Vec::new();
        if fitted.num_rows_used < examples.len() {
            notes.push(format!("Fitted to a sample of {} rows.", fitted.num_rows_used));
        }
        if fitted.num_features_used < fitted.num_features_usable {
            notes.push(format!(
                "Split on the {} of {} features that correlate best with the label.",
                fitted.num_features_used, fitted.num_features_usable
            ));
        }
        Model::Trees(TreeModel::new(fitted.ensemble, problem.shape.num_terms, notes))
    }
}

struct ExampleRows<'a> {
    examples: &'a [Example<'a>],
    problem: &'a Problem,
}

impl trees::Rows for ExampleRows<'_> {
    fn num_rows(&self) -> usize {
        self.examples.len()
    }

    fn num_features(&self) -> usize {
        self.problem.shape.num_features()
    }

    fn read(&self, row: usize, entries: &mut Vec<(u32, f32)>) {
        append_entries(self.examples[row].row, self.problem.shape.num_terms, entries);
    }
}

fn append_entries(row: Row, num_terms: usize, entries: &mut Vec<(u32, f32)>) {
    entries.reserve(row.terms.len() + row.numbers.len());
    row.for_each_term(|term, count| entries.push((term as u32, count)));
    entries.extend((num_terms as u32..).zip(row.numbers.iter().copied()));
}

/// Trees over raw term counts and standardised numbers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TreeModel {
    ensemble: Ensemble,
    num_terms: usize,
    notes: Vec<String>,
}

impl TreeModel {
    pub fn new(ensemble: Ensemble, num_terms: usize, notes: Vec<String>) -> Self {
        Self { ensemble, num_terms, notes }
    }

    fn entries(&self, row: Row) -> Vec<(u32, f32)> {
        let mut entries = Vec::new();
        append_entries(row, self.num_terms, &mut entries);
        entries
    }
}

impl Scorer for TreeModel {
    fn score(&self, row: Row, scores: &mut [f32]) {
        let mut sums = self.ensemble.scores(self.entries(row));
        if self.ensemble.link() == Link::Shares {
            sums.iter_mut().for_each(|share| *share = share.max(MIN_SHARE).ln());
            if let [no, yes] = sums[..] {
                sums = vec![yes - no];
            }
        }
        scores.iter_mut().zip(sums).for_each(|(score, sum)| *score = sum as f32);
    }

    /// A single tree's and a forest's contributions to a class are in probability, not in log odds.
    fn contributions(&self, row: Row, output: usize) -> Vec<(u32, f32)> {
        // The one score of two classes is that of the second.
        let class = if self.ensemble.num_outputs() == 2 { 1 } else { output };
        let entries = self.entries(row);
        let mut contributions = self.ensemble.contributions(entries.iter().copied(), class);
        // The absence of a term moves the score too, but is no phrase of this review.
        contributions.retain(|&(feature, _)| feature as usize >= self.num_terms || row.terms.contains(&feature));
        contributions.into_iter().map(|(feature, change)| (feature, change as f32)).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}
