//! The one pass over the test rows. It also predicts the unlabelled reviews, and writes the `predictions` table.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, Float64Array, Int64Array, RecordBatch, StringArray};
use lake::manifest::Part;
use lake::settings::Task;
use lake::{Error, Job, Result};
use learn::{Predictions, Row};
use tables::{TableWriter, schema};

use super::census::Role;
use super::{Material, Trained};
use crate::selection::{Group, in_order};
use crate::split::Review;

/// One task's test rows.
#[derive(Default)]
pub(super) struct Answers {
    pub labels: Vec<f32>,
    /// By leaderboard entry.
    pub predictions: Vec<Predictions>,
}

pub(super) fn sit(job: &Job, material: &Material, tasks: &[Trained]) -> Result<(Vec<Answers>, Part)> {
    let key = job.run_table_key("predictions.parquet");
    let mut writer = TableWriter::create(&*job.store, &key, schema::predictions(), tables::default_properties())?;
    let mut all: Vec<Answers> = tasks.iter().map(|_| Answers::default()).collect();
    job.progress.begin("testing", material.selection.groups().len() as u64);
    let answer = |&group: &Group| answer(material, group, tasks);
    in_order(job, material.selection.groups(), answer, |(answers, batches)| {
        for (all, mut answers) in all.iter_mut().zip(answers) {
            all.labels.append(&mut answers.labels);
            all.predictions.resize_with(answers.predictions.len(), Predictions::default);
            all.predictions.iter_mut().zip(answers.predictions).for_each(|(all, more)| all.append(more));
        }
        batches.into_iter().try_for_each(|batch| writer.write(batch))
    })?;
    Ok((all, writer.finish()?))
}

fn answer(material: &Material, group: Group, tasks: &[Trained]) -> Result<(Vec<Answers>, Vec<RecordBatch>)> {
    let Material { selection, plan, sample } = material;
    let columns: Vec<_> = sample.encoder.column_names().chain(["review_id"]).collect();
    let (features, rows, reviews) = selection.read_labels(group, &columns)?;
    let is_asked = |review: &Review| {
        plan.role(review) == Role::Test || tasks.iter().any(|task| task.lesson.labeller.label(review).is_none())
    };
    let (rows, reviews): (Vec<_>, Vec<_>) =
        rows.into_iter().zip(reviews).filter(|(_, review)| is_asked(review)).unzip();
    let block = sample.encoder.encode(&features, &rows)?;
    let encoded: Vec<Row> = block.rows().collect();
    let ids = tables::column::<StringArray>(&features, "review_id")?;

    let (mut answers, mut batches) = (Vec::new(), Vec::new());
    for Trained { lesson, standings, saved } in tasks {
        let labeller = &lesson.labeller;
        let (mut tested, unlabelled): (Vec<usize>, Vec<usize>) =
            (0..rows.len()).partition(|&index| labeller.label(&reviews[index]).is_some());
        tested.retain(|&index| plan.role(&reviews[index]) == Role::Test);
        let rows_at = |indices: &[usize]| indices.iter().map(|&index| encoded[index]).collect::<Vec<_>>();
        let predictions = standings.predict(&rows_at(&tested));
        let guesses = saved.predict(&rows_at(&unlabelled));
        for (split, indices, predicted) in [("test", &tested, &predictions[0]), ("unlabelled", &unlabelled, &guesses)] {
            let id = |index: usize| ids.is_valid(rows[index]).then(|| ids.value(rows[index]));
            // The rating itself, which a label only holds to single precision.
            let label = |review: &Review| match labeller.task {
                Task::Rating => review.rating,
                _ => labeller.label(review).map(f64::from),
            };
            let described = indices.iter().map(|&index| (id(index), reviews[index].key, label(&reviews[index])));
            batches.push(table_rows(labeller.task, split, &described.collect::<Vec<_>>(), predicted)?);
        }
        let labels = tested.iter().filter_map(|&index| labeller.label(&reviews[index])).collect();
        answers.push(Answers { labels, predictions });
    }
    Ok((answers, batches))
}

/// Rows of the `predictions` table, from each review's id, key and label.
/// The probability is that of class 1 or, with more classes, of the predicted one.
pub(crate) fn table_rows(
    task: Task,
    split: &str,
    reviews: &[(Option<&str>, i64, Option<f64>)],
    predicted: &Predictions,
) -> Result<RecordBatch> {
    let repeated = |text| Arc::new(StringArray::from_iter_values(std::iter::repeat_n(text, reviews.len())));
    let probability = |row: usize| match predicted.probabilities_of(row) {
        [only] => Some(*only),
        all => all.get(predicted.values[row] as usize).copied(),
    };
    let columns: Vec<ArrayRef> = vec![
        Arc::new(reviews.iter().map(|review| review.0).collect::<StringArray>()),
        repeated(task.name()),
        repeated(split),
        Arc::new(reviews.iter().map(|review| review.2).collect::<Float64Array>()),
        Arc::new(Float64Array::from(predicted.values.clone())),
        Arc::new((0..reviews.len()).map(probability).collect::<Float64Array>()),
        Arc::new(reviews.iter().map(|review| review.1).collect::<Int64Array>()),
    ];
    RecordBatch::try_new(schema::predictions(), columns).map_err(|error| Error::quarantine(schema::PREDICTIONS, error))
}
