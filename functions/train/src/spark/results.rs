//! The labelled tasks of a finished Spark job, as the run's results and models.

use foldhash::HashMap;
use lake::manifest::{LeaderboardEntry, Run, RunInput, TaskResult};
use lake::{Job, Result};
use learn::metrics::measure;
use learn::{Example, Row, Standings};
use rayon::prelude::*;
use tables::schema::PREDICTIONS;

use super::lessons::{Lineup, Survey};
use super::outcome::{Outcome, unusable};
use super::scores::{Answers, Scores};
use super::spec::{LabelledTask, Spec, Supervised};
use crate::encoder::Encoder;
use crate::selection::{Group, Selection};
use crate::supervised::batch::{Batch, Encoded};
use crate::supervised::census::{Role, Tally};
use crate::supervised::evaluation::{evaluate, skew_warning};
use crate::supervised::insight::Insight;
use crate::{Fit, ReviewModel, model_file, phrases};

/// These rows are encoded here too: to check the imported models, name their strongest terms, and take training figures.
const NUM_PROBE_ROWS: usize = 6_000;
const NUM_ROWS_READ_FOR_PROBES: usize = 60_000;

pub(super) fn collect(job: &Job, inputs: &[RunInput], spec: &Spec, outcome: &Outcome, run: &mut Run) -> Result<()> {
    let Some(supervised) = &spec.supervised else { return Ok(()) };
    let Some(mut survey) = Survey::take(job, inputs, &mut Vec::new())? else { return Ok(()) };
    let (encoder, plan) = (&supervised.encoder, survey.census.plan(job, &Fit::Whole));
    survey.selection.thin(NUM_ROWS_READ_FOR_PROBES);
    let probes = Batch::shuffle(encode_probes(&survey.selection, encoder)?, &plan);
    let by_key: HashMap<i64, Row> = probes.rows().map(|(review, row)| (review.key, row)).collect();

    for (labeller, tally) in survey.tasks() {
        let name = labeller.task;
        let Some(task) = supervised.tasks.iter().find(|task| task.name == name) else { continue };
        let scored =
            outcome.tasks.get(name.name()).ok_or_else(|| unusable(&spec.folder, format_args!("it lacks {name}")))?;
        let Lineup { contest, note, .. } =
            Lineup::new(job, labeller, tally, encoder, supervised.validation_share > 0.0)?;
        let scores = Scores { job, folder: format!("{}{name}/", spec.folder), task, scored, contest: &contest };
        let Some((standings, chosen)) = scores.rank()? else {
            let reason = "too few different labelled reviews to hold some out for validation";
            run.tasks.insert(name.to_string(), TaskResult::skipped(reason));
            continue;
        };
        let (answers, part) = scores.answer(&standings, &chosen, &by_key)?;
        let num_expected = tally.sizes.num_test + tally.sizes.num_unlabelled;
        if part.num_rows != num_expected {
            let problem = format!("it scored {} test and unlabelled rows of {num_expected}", part.num_rows);
            return Err(unusable(&scores.folder, problem));
        }
        run.tables.entry(PREDICTIONS.to_owned()).or_default().push(part);

        let sampled = probes.examples(&[Role::Training], labeller, &contest.class_weights);
        let winner = standings.winner();
        let insight = Insight::gain(&contest.problem, &winner, &sampled);
        let names = phrases::search(&survey.selection, encoder, &insight.features())?;
        run.warnings.extend(insight.leak_warning(name, &names));
        run.warnings.extend(skew_warning(labeller, tally));
        let model = ReviewModel::new(&job.settings.features, labeller.class_names.clone(), encoder.clone(), winner);
        let entrant_notes = contest
            .entrants
            .iter()
            .zip(&task.entrants)
            .flat_map(|(named, entrant)| entrant.notes.iter().map(|note| format!("{}: {note}", named.name)));
        let result = TaskResult {
            model: standings.entries[0].name.clone(),
            model_key: Some(model_file::write(job, name, &model)?),
            threshold: standings.entries[0].judge.threshold(),
            leaderboard: leaderboard(&standings, &sampled, &answers),
            top_features: insight.top_features(&names),
            notes: notes(supervised, task, tally, &answers).into_iter().chain(note).chain(entrant_notes).collect(),
            ..evaluate(labeller, tally, &answers.labels, &answers.predictions[0])
        };
        run.tasks.insert(name.to_string(), result);
    }
    Ok(())
}

fn encode_probes(selection: &Selection, encoder: &Encoder) -> Result<Vec<Encoded>> {
    let columns: Vec<_> = encoder.column_names().collect();
    let step = selection.groups().iter().map(|group| group.num_rows).sum::<usize>().div_ceil(NUM_PROBE_ROWS).max(1);
    let encode = |&group: &Group| {
        let (features, rows, reviews) = selection.read_labels(group, &columns)?;
        let (rows, reviews): (Vec<_>, Vec<_>) = rows.into_iter().zip(reviews).step_by(step).unzip();
        Ok(Encoded { block: encoder.encode(&features, &rows)?, reviews })
    };
    selection.groups().par_iter().map(encode).collect()
}

fn leaderboard(standings: &Standings, sampled: &[Example], answers: &Answers) -> Vec<LeaderboardEntry> {
    let labelled = sampled.iter().filter(|example| example.fold.is_some());
    let (rows, labels): (Vec<_>, Vec<_>) = labelled.map(|example| (example.row, example.label)).unzip();
    let lines = standings.entries.iter().zip(standings.predict(&rows)).zip(&answers.predictions);
    let entries = lines.map(|((entry, on_training), on_test)| LeaderboardEntry {
        model: entry.name.clone(),
        settings: entry.settings.clone(),
        train: measure(entry.judge.target(), &labels, &on_training),
        validation: entry.validation.clone(),
        test: measure(entry.judge.target(), &answers.labels, on_test),
        seconds: entry.seconds,
    });
    entries.collect()
}

fn notes(supervised: &Supervised, task: &LabelledTask, tally: &Tally, answers: &Answers) -> Vec<String> {
    let held_out = if supervised.folds_hold_items { "whole items" } else { "whole texts" };
    let validation = match supervised.validation_share {
        0.0 => format!("{} folds that hold out {held_out}", supervised.num_folds),
        share => format!("{:.2}% of the training rows, held out as {held_out}", 100.0 * share),
    };
    let (num_terms, num_rows) = (supervised.encoder.shape().num_terms, supervised.num_vocabulary_rows);
    let mut notes = vec![
        format!("Fitted by Spark MLlib on {num_terms} terms, which were chosen from {num_rows} training rows."),
        format!("Chosen and calibrated on {validation}."),
        format!(
            "The saved models repeat Spark's scores to within {:.0e} on {} rows.",
            answers.widest_gap.max(f32::EPSILON),
            answers.num_compared
        ),
    ];
    if (answers.labels.len() as u64) < tally.sizes.num_test {
        notes.push(format!("The test figures are of a random {} of the test rows.", answers.labels.len()));
    }
    if task.impute_ratings && tally.num_imputed > 0 {
        notes.push(format!("{} training rows took their item's mean rating as their label.", tally.num_imputed));
    }
    notes
}
