//! The labelled tasks of a Spark run: which can run, on which terms, with which models.

use lake::manifest::RunInput;
use lake::settings::{Task, TaskSettings};
use lake::{Job, Result};
use learn::{Contest, Problem};

use super::nearest;
use super::spec::{LabelledTask, Supervised};
use crate::Fit;
use crate::encoder::Encoder;
use crate::selection::Selection;
use crate::supervised::census::{Census, Tally};
use crate::supervised::labels::Labeller;
use crate::supervised::sample::Sample;
use crate::supervised::{entrants, labellers};

/// Terms are chosen from row groups that hold this many rows, so that preparing takes no longer for more.
const MAX_NUM_READ_ROWS: usize = 4_000_000;
/// MLlib's driver holds several copies of every model that it is fitting, and sends one out at every step.
const MAX_NUM_TERMS: usize = 1 << 19;

/// The tasks that the columns allow, counted over every selected review.
pub(super) struct Survey {
    pub selection: Selection,
    pub labellers: Vec<Labeller>,
    pub census: Census,
}

impl Survey {
    /// `None` if no task has its column. Those that lack it are added to `skipped`.
    pub fn take(job: &Job, inputs: &[RunInput], skipped: &mut Vec<(Task, String)>) -> Result<Option<Self>> {
        let (mut labellers, lacking) = labellers(job, inputs)?;
        skipped.extend(lacking.into_iter().map(|(task, reason)| (task, reason.to_owned())));
        if labellers.is_empty() {
            return Ok(None);
        }
        let selection = Selection::new(job, inputs)?;
        for labeller in &mut labellers {
            if settings_of(job, labeller).impute_ratings {
                labeller.learn_item_means(job, &selection)?;
            }
        }
        let census = Census::take(job, &selection, &labellers)?;
        Ok(Some(Self { selection, labellers, census }))
    }

    pub fn tasks(&self) -> impl Iterator<Item = (&Labeller, &Tally)> {
        self.labellers.iter().zip(&self.census.tallies)
    }
}

/// One task's models as a contest, which names and ranks them but fits nothing.
pub(super) struct Lineup {
    pub contest: Contest,
    pub settings: TaskSettings,
    pub note: Option<String>,
}

impl Lineup {
    pub fn new(job: &Job, labeller: &Labeller, tally: &Tally, encoder: &Encoder, is_large: bool) -> Result<Self> {
        let (target, num_folds) = (labeller.target(), job.settings.train.folds);
        let (settings, note) = nearest::fittable(labeller.task, settings_of(job, labeller), target, is_large);
        let problem = Problem { shape: encoder.shape(), target, num_folds, seed: job.settings.seed };
        Ok(Self {
            contest: entrants::contest(labeller.task, &settings, problem, &tally.class_sizes, is_large)?,
            settings,
            note,
        })
    }
}

fn settings_of<'a>(job: &'a Job, labeller: &Labeller) -> &'a TaskSettings {
    job.settings.of_task(labeller.task).expect("a labelled task has a section of settings")
}

pub(super) fn prepare(job: &Job, inputs: &[RunInput], skipped: &mut Vec<(Task, String)>) -> Result<Option<Supervised>> {
    let Some(mut survey) = Survey::take(job, inputs, skipped)? else { return Ok(None) };
    let is_thinned = survey.selection.thin(MAX_NUM_READ_ROWS);
    let mut feasible = Vec::new();
    for (labeller, tally) in survey.tasks() {
        match tally.obstacle(labeller) {
            Some(reason) => skipped.push((labeller.task, reason)),
            None => feasible.push((labeller, tally)),
        }
    }
    if feasible.is_empty() {
        return Ok(None);
    }

    let mut job = job.clone();
    job.settings.train.refit = false;
    job.settings.train.terms.max_terms = job.settings.train.terms.max_terms.min(MAX_NUM_TERMS);
    let plan = survey.census.plan(&job, &Fit::Whole);
    let part = &survey.selection;
    let part_plan =
        if is_thinned { Census::take(&job, part, &survey.labellers)?.plan(&job, &Fit::Whole) } else { plan };
    let Sample { encoder, num_vocabulary_rows, .. } = Sample::load(&job, part, &part_plan, &survey.labellers)?;

    let mut tasks = Vec::new();
    for (labeller, tally) in feasible {
        let Lineup { contest, settings, .. } = Lineup::new(&job, labeller, tally, &encoder, plan.is_streamed())?;
        let entrant = |&name| nearest::entrant(name, &settings, labeller.target(), tally.sizes.num_train);
        tasks.push(LabelledTask {
            name: labeller.task,
            cuts: labeller.cuts.clone(),
            num_classes: labeller.class_names.len(),
            class_weights: contest.class_weights,
            mean_label: tally.mean_label(),
            impute_ratings: settings.impute_ratings,
            entrants: settings.models.iter().flatten().map(entrant).collect(),
        });
    }
    Ok(Some(Supervised {
        encoder,
        num_vocabulary_rows,
        num_folds: job.settings.train.folds,
        folds_hold_items: plan.folds_hold_items,
        validation_share: plan.validation_share,
        tasks,
    }))
}
