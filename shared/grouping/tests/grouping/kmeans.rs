use grouping::Clusters;
use serde::Deserialize;

use crate::{fixture, on_threads};

#[derive(Deserialize)]
struct Expected {
    points: Vec<Vec<f64>>,
    centres: Vec<Vec<f64>>,
    labels: Vec<usize>,
    inertia: f64,
}

#[test]
fn finds_the_clusters_that_scikit_learn_finds_on_any_number_of_threads() {
    let expected: Expected = fixture("kmeans");
    let [clusters, again] =
        [1, 5].map(|threads| on_threads(threads, || Clusters::fit(&expected.points, 3, 0).unwrap()));
    assert_eq!(clusters, again);
    let (labels, distances): (Vec<usize>, Vec<f64>) =
        expected.points.iter().map(|point| clusters.nearest(point)).unzip();
    assert_eq!(labels, expected.labels);
    assert!((distances.iter().sum::<f64>() - expected.inertia).abs() < 1e-3);
    for (ours, theirs) in clusters.centres_in_units().concat().into_iter().zip(expected.centres.concat()) {
        assert!((ours / theirs - 1.0).abs() < 1e-3, "{ours} for {theirs}");
    }
}

#[test]
fn copes_with_repeated_points_constant_columns_and_gaps() {
    let points = [vec![vec![1.0, 0.1, f64::NAN]; 6], vec![vec![9.0, 0.1, f64::NAN]; 3]].concat();
    let clusters = Clusters::fit(&points, 5, 0).unwrap();
    let lengths: Vec<f64> = clusters.centres_in_units().iter().map(|centre| centre[0].round()).collect();
    assert_eq!(lengths, [1.0, 9.0]);
    assert_eq!(clusters.nearest(&[8.0, f64::NAN, 4.0]).0, 1);
    assert_eq!(Clusters::fit(&points[..1], 3, 0).unwrap().centres.len(), 1);
    assert!(Clusters::fit(&[], 3, 0).is_err());
}
