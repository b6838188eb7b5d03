//! A trained task as its entry in the run's manifest.

use lake::Job;
use lake::manifest::{LeaderboardEntry, TaskResult};
use learn::Example;
use learn::metrics::measure;

use super::evaluation::evaluate;
use super::exam::Answers;
use super::{Material, Trained};

/// The leaderboard's training figures are taken on this many rows at most.
const MAX_NUM_TRAINING_ROWS: usize = 5_000;

pub(super) fn write_up(
    job: &Job,
    material: &Material,
    task: &Trained,
    sampled: &[Example],
    answers: &Answers,
) -> TaskResult {
    let Trained { lesson, standings, .. } = task;
    let target = lesson.labeller.target();
    let (rows, labels): (Vec<_>, Vec<_>) = (sampled.iter().filter(|example| example.fold.is_some()))
        .take(MAX_NUM_TRAINING_ROWS)
        .map(|example| (example.row, example.label))
        .unzip();
    let lines = standings.entries.iter().zip(standings.predict(&rows)).zip(&answers.predictions);
    let leaderboard = lines.map(|((entry, on_training), on_test)| LeaderboardEntry {
        model: entry.name.clone(),
        settings: entry.settings.clone(),
        train: measure(target, &labels, &on_training),
        validation: entry.validation.clone(),
        test: measure(target, &answers.labels, on_test),
        seconds: entry.seconds,
    });
    TaskResult {
        model: standings.entries[0].name.clone(),
        threshold: standings.entries[0].judge.threshold(),
        leaderboard: leaderboard.collect(),
        notes: notes(job, material, task, sampled.len()),
        ..evaluate(&lesson.labeller, &lesson.tally, &answers.labels, &answers.predictions[0])
    }
}

fn notes(job: &Job, Material { plan, sample, .. }: &Material, task: &Trained, num_sampled: usize) -> Vec<String> {
    let Trained { lesson, standings, .. } = task;
    let held_out = if plan.folds_hold_items { "whole items" } else { "whole texts" };
    let mut notes = vec![format!(
        "{} terms, each in {} or more of {} training rows.",
        sample.encoder.shape().num_terms,
        sample.min_rows_per_term,
        sample.num_vocabulary_rows
    )];
    if plan.is_streamed() {
        notes.push(format!(
            "Streamed from the lake. {:.1}% of the training rows, as {held_out}, were held out to choose and calibrate \
             the model. Any grid of logistic or linear was cross-validated on a sample of {num_sampled} rows.",
            100.0 * plan.validation_share
        ));
    } else {
        notes.push(format!("Chosen and calibrated on {} folds that hold out {held_out}.", job.settings.train.folds));
    }
    if plan.sample_rank < 1.0 {
        let sampled = standings.entries.iter().filter(|entry| entry.is_sampled || !plan.is_streamed());
        notes
            .extend(sampled.map(|entry| format!("{}: fitted to a sample of {num_sampled} training rows.", entry.name)));
    }
    for (entrant, model) in lesson.contest.entrants.iter().zip(&standings.models) {
        notes.extend(model.scorer().notes().into_iter().map(|note| format!("{}: {note}", entrant.name)));
    }
    if lesson.tally.num_imputed > 0 {
        notes.push(format!(
            "{} training rows have an imputed label, their item's mean rating. No figure is measured on one.",
            lesson.tally.num_imputed
        ));
    }
    if plan.refits {
        notes.push(
            "The figures are of a model that never saw the test rows; the saved one was then fitted to all rows."
                .into(),
        );
    }
    notes
}
