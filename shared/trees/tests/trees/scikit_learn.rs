//! The expected values come from scripts/make_tree_fixture.py, and the fixture names the release that made them.

use serde::Deserialize;
use trees::{Labels, Method, Params};

use crate::Table;

#[derive(Deserialize)]
struct Fixture {
    rows: Vec<Vec<f32>>,
    weights: Vec<f32>,
    regression: Task,
    two_classes: Task,
    three_classes: Task,
}

#[derive(Deserialize)]
struct Task {
    labels: Vec<f32>,
    tree: Expected,
    forest: Expected,
    boosted: Expected,
}

#[derive(Deserialize)]
struct Expected {
    predictions: Vec<Vec<f64>>,
    importances: Vec<f64>,
}

fn compare(method: Method, num_trees: usize, tolerance: f64) {
    let fixture: Fixture = serde_json::from_str(include_str!("scikit-learn.json")).expect("the fixture parses");
    let table = Table(fixture.rows);
    let params =
        Params { num_trees, max_depth: 4, max_leaves: 9, min_leaf_rows: 8, learning_rate: 0.3, ..Params::new(method) };
    for (task, num_classes) in [(fixture.regression, 0), (fixture.two_classes, 2), (fixture.three_classes, 3)] {
        let classes: Vec<u32> = task.labels.iter().map(|&label| label as u32).collect();
        let (labels, label_range) = match num_classes {
            0 => (Labels::Values(&task.labels), 5.0),
            _ => (Labels::Classes { labels: &classes, num_classes }, 1.0),
        };
        let (expected, weights) = match method {
            Method::Tree => (&task.tree, Some(&fixture.weights[..])),
            Method::Forest => (&task.forest, None),
            Method::Boosted => (&task.boosted, Some(&fixture.weights[..])),
        };
        let ensemble = trees::fit(&table, labels, weights, &params).expect("the fixture fits").ensemble;

        let predictions = table.predictions(&ensemble).concat();
        assert_eq!(predictions.len(), expected.predictions.concat().len());
        let gaps = predictions.iter().zip(expected.predictions.concat()).map(|(ours, theirs)| (ours - theirs).abs());
        let widest_gap = gaps.fold(0.0, f64::max) / label_range;
        assert!(widest_gap < tolerance, "{num_classes} classes: predictions differ by {widest_gap}");
        let importances = ensemble.importances();
        for (feature, theirs) in expected.importances.iter().enumerate() {
            let ours = importances.iter().find(|entry| entry.0 as usize == feature).map_or(0.0, |entry| entry.1);
            assert!((ours - theirs).abs() < tolerance, "{num_classes} classes, feature {feature}: {ours} for {theirs}");
        }
    }
}

#[test]
fn a_tree_is_the_same_tree() {
    compare(Method::Tree, 1, 1e-4);
}

#[test]
fn boosting_makes_the_same_predictions() {
    compare(Method::Boosted, 12, 1e-4);
}

#[test]
fn a_large_forest_agrees_up_to_its_sampling_noise() {
    compare(Method::Forest, 2000, 0.04);
}
