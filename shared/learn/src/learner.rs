//! What every learner implements. A new one is a file with a [`Learner`] and a [`Scorer`], and a line in [`Model`].

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Model, Row, Shape};

/// What is to be predicted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    /// Labels are 0, 1, … below this number, which is at least two.
    Classes(usize),
    Value,
}

impl Target {
    /// Scores per row: one for two classes (the log odds of class 1, or a margin) and for a value;
    /// otherwise one per class (its log probability up to a constant, or a margin).
    pub fn num_scores(self) -> usize {
        match self {
            Self::Classes(num_classes) if num_classes > 2 => num_classes,
            _ => 1,
        }
    }
}

/// A labelled row.
#[derive(Debug, Clone, Copy)]
pub struct Example<'a> {
    pub row: Row<'a>,
    pub label: f32,
    /// The weight of its class; one unless classes are balanced.
    pub weight: f32,
    /// The validation fold that holds it out; none for a label that was imputed.
    pub fold: Option<u8>,
    /// Shared by reviews of one item.
    pub group: u32,
}

/// The mean label, by weight.
pub(crate) fn mean_label(examples: &[Example]) -> f32 {
    let sum = |term: fn(&Example) -> f32| examples.iter().map(|example| f64::from(term(example))).sum::<f64>();
    (sum(|example| example.weight * example.label) / sum(|example| example.weight).max(f64::MIN_POSITIVE)) as f32
}

/// The features in all of `examples`, which is what a pass over them costs.
pub(crate) fn num_entries(examples: &[Example]) -> usize {
    examples.iter().map(|example| example.row.terms.len() + example.row.numbers.len() + 1).sum()
}

/// What stays the same for all the examples of a task.
#[derive(Debug, Clone, Copy)]
pub struct Problem {
    pub shape: Shape,
    pub target: Target,
    pub num_folds: usize,
    pub seed: u64,
}

/// A method and its grid of settings. Results depend on the examples, their order and the seed, never on threads.
pub trait Learner: Send + Sync {
    /// Each grid point in words, such as `depth 5`. At least one.
    fn grid(&self) -> Vec<String>;

    /// Fits grid point `point`. `examples` is not empty and in random order, but may lack a class.
    fn fit(&self, problem: &Problem, examples: &[Example], point: usize) -> Model;

    /// For each grid point, the scores of every example that has a fold, from a model that did not see that fold.
    fn cross_validate(&self, problem: &Problem, examples: &[Example]) -> Vec<Vec<f32>> {
        by_fold(problem, examples, |_, kept, held_out| {
            let models = (0..self.grid().len()).map(|point| self.fit(problem, kept, point));
            models.map(|model| model.score_all(problem.target, held_out)).collect()
        })
    }

    /// Starts a fit to about `num_examples` rows that arrive in batches, and of which `sample` is a random part.
    /// `None` if this learner has to make do with the sample.
    fn stream(&self, _problem: &Problem, _sample: &[Example], _num_examples: usize) -> Option<Box<dyn Stream>> {
        None
    }
}

/// A fit in progress. Every pass brings the same batches in the same order.
pub trait Stream: Send {
    fn absorb(&mut self, batch: &[Example]);

    /// Ends a pass, and says whether another is wanted.
    fn end_pass(&mut self) -> bool;

    /// Models to choose from on validation rows, each with its settings in words.
    fn finish(self: Box<Self>) -> Vec<(String, Model)>;
}

/// A fitted model. Features are numbered as in [`Row`].
pub trait Scorer {
    /// Writes the [`Target::num_scores`] scores of `row`.
    fn score(&self, row: Row, scores: &mut [f32]);

    /// What each feature of `row` adds to score number `output`.
    fn contributions(&self, row: Row, output: usize) -> Vec<(u32, f32)>;

    /// Limits that the fit met, in words for the report, such as the number of terms kept.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Runs `score(fold, kept, held_out)` for each fold, which gives each grid point's scores of the held-out examples,
/// and puts the scores back in the examples' order.
pub(crate) fn by_fold(
    problem: &Problem,
    examples: &[Example],
    score: impl Fn(usize, &[Example], &[Example]) -> Vec<Vec<f32>> + Sync,
) -> Vec<Vec<f32>> {
    let width = problem.target.num_scores();
    let folds: Vec<Vec<Vec<f32>>> = (0..problem.num_folds)
        .into_par_iter()
        .map(|fold| {
            let (held_out, kept): (Vec<Example>, Vec<Example>) =
                examples.iter().partition(|example| example.fold == Some(fold as u8));
            score(fold, &kept, &held_out)
        })
        .collect();
    let in_order = |point: usize| {
        let mut queues: Vec<_> = folds.iter().map(|fold| fold[point].chunks_exact(width)).collect();
        examples.iter().filter_map(|example| queues[usize::from(example.fold?)].next()).flatten().copied().collect()
    };
    (0..folds.first().map_or(0, Vec::len)).map(in_order).collect()
}
