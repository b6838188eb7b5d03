//! Tests across modules, on the fixture that `scripts/make_learner_fixture.py` writes.

mod behaviour;
mod scikit_learn;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::metrics::Metrics;
use crate::{Block, Example, Problem, Row, Shape, Target};

#[derive(Deserialize)]
struct Fixture {
    penalty: f64,
    /// A digit per term.
    counts: Vec<String>,
    numbers: Vec<f32>,
    labels: BTreeMap<String, Vec<f32>>,
    /// Of the first rows.
    scores: BTreeMap<String, Vec<f32>>,
    measured: BTreeMap<String, Measured>,
}

#[derive(Deserialize)]
struct Measured {
    values: Vec<f64>,
    probabilities: Vec<f64>,
    metrics: Metrics,
}

static FIXTURE: LazyLock<Fixture> =
    LazyLock::new(|| serde_json::from_str(include_str!("scikit-learn.json")).expect("a readable fixture"));

static ROWS: LazyLock<Block> = LazyLock::new(|| {
    let mut block = Block::default();
    for (digits, &number) in FIXTURE.counts.iter().zip(&FIXTURE.numbers) {
        let entries = (0..).zip(digits.bytes().map(|digit| f32::from(digit - b'0')));
        let (terms, counts): (Vec<u32>, Vec<f32>) = entries.filter(|entry| entry.1 > 0.0).unzip();
        block.push(Row { terms: &terms, counts: &counts, numbers: &[number] });
    }
    block
});

const BINARY: Target = Target::Classes(2);
const CLASSES: Target = Target::Classes(3);

fn name_of(target: Target) -> &'static str {
    match target {
        BINARY => "binary",
        Target::Classes(_) => "classes",
        Target::Value => "value",
    }
}

fn data(target: Target) -> (Problem, Vec<Example<'static>>) {
    let shape = Shape { num_terms: FIXTURE.counts[0].len(), num_numbers: 1 };
    let labelled = (0..).zip(ROWS.rows().zip(&FIXTURE.labels[name_of(target)]));
    let example =
        |(group, (row, &label)): (u32, _)| Example { row, label, weight: 1.0, fold: Some((group % 3) as u8), group };
    (Problem { shape, target, num_folds: 3, seed: 0 }, labelled.map(example).collect())
}

#[track_caller]
fn assert_close(ours: &[f32], expected: &[f32], tolerance: f32) {
    assert!(!expected.is_empty() && ours.len() >= expected.len());
    for (index, (ours, expected)) in ours.iter().zip(expected).enumerate() {
        assert!((ours - expected).abs() <= tolerance, "score {index} is {ours}, not {expected}");
    }
}
