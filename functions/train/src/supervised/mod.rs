//! The tasks that learn from labelled reviews: `sentiment`, `spoiler`, `rating` and `rating_class`.
//!
//! They share every read of the lake: a census, a pass that chooses terms and samples rows, the passes of a streamed
//! fit if the sample is not everything, and one over the test rows.

pub(crate) mod batch;
pub(crate) mod census;
pub(crate) mod entrants;
pub(crate) mod evaluation;
pub(crate) mod exam;
pub(crate) mod insight;
pub(crate) mod labels;
pub(crate) mod sample;
mod stream;
mod write_up;

use census::{Census, Plan, Role, Tally};
use insight::Insight;
use labels::Labeller;
use lake::manifest::{RatingScale, Run, RunInput, TaskResult};
use lake::settings::Task;
use lake::{Job, Result};
use learn::{Contest, Example, Predictor, Problem, Standings};
use rayon::prelude::*;
use sample::Sample;

use crate::selection::Selection;
use crate::{Fit, ReviewModel, model_file, phrases};

/// What all tasks learn from.
struct Material {
    selection: Selection,
    plan: Plan,
    sample: Sample,
}

/// One task, ready to be fitted.
struct Lesson {
    labeller: Labeller,
    tally: Tally,
    contest: Contest,
}

struct Trained {
    lesson: Lesson,
    standings: Standings,
    /// The winner, or its refit to all rows.
    saved: Predictor,
}

impl Material {
    fn examples(&self, lesson: &Lesson, roles: &[Role]) -> Vec<Example<'_>> {
        self.sample.batch.examples(roles, &lesson.labeller, &lesson.contest.class_weights)
    }
}

/// Tasks that were asked for or expected but lack their column, each with the reason.
pub(crate) type Lacking = Vec<(Task, &'static str)>;

/// The tasks to attempt, and those that cannot be.
pub(crate) fn labellers(job: &Job, inputs: &[RunInput]) -> Result<(Vec<Labeller>, Lacking)> {
    let files = || inputs.iter().filter(|input| !input.features.parts.is_empty()).map(|input| &input.cleaned);
    let has = |name| files().any(|file| file.profile.column(name).is_some_and(|column| column.num_values > 0));
    let scale = RatingScale::common(files())?;
    let (mut labellers, mut lacking) = (Vec::new(), Vec::new());
    for task in Task::ALL.into_iter().filter(|&task| job.settings.train.runs(task)) {
        let Some(settings) = job.settings.of_task(task) else { continue };
        let lack = match task {
            _ if !has("body") && !has("summary") => Some("the data set has no review text"),
            Task::Spoiler => (!has("spoiler")).then_some("no review has a spoiler flag"),
            _ => scale.is_none().then_some("no review has a rating"),
        };
        let is_expected = job.settings.train.tasks.is_some() || (task == Task::Sentiment && files().next().is_some());
        match lack {
            None => labellers.push(Labeller::new(task, settings, scale.unwrap_or(RatingScale { min: 0.0, max: 1.0 }))),
            Some(reason) => lacking.extend(is_expected.then_some((task, reason))),
        }
    }
    Ok((labellers, lacking))
}

/// Adds the tasks' results, warnings and `predictions` table to `run`.
pub(crate) fn run(job: &Job, inputs: &[RunInput], fit: &Fit, run: &mut Run) -> Result<()> {
    let mut skip = |task: Task, reason: &str| drop(run.tasks.insert(task.to_string(), TaskResult::skipped(reason)));
    let (mut labellers, lacking) = labellers(job, inputs)?;
    lacking.into_iter().for_each(|(task, reason)| skip(task, reason));
    if labellers.is_empty() {
        return Ok(());
    }
    let selection = Selection::new(job, inputs)?;
    for labeller in &mut labellers {
        if job.settings.of_task(labeller.task).is_some_and(|settings| settings.impute_ratings) {
            labeller.learn_item_means(job, &selection)?;
        }
    }
    let census = Census::take(job, &selection, &labellers)?;
    let mut feasible = Vec::new();
    for (labeller, tally) in labellers.iter().zip(&census.tallies) {
        match tally.obstacle(labeller) {
            Some(reason) => skip(labeller.task, &reason),
            None => feasible.push((labeller.clone(), tally.clone())),
        }
    }
    if feasible.is_empty() {
        return Ok(());
    }
    let plan = census.plan(job, fit);
    let material = Material { sample: Sample::load(job, &selection, &plan, &labellers)?, selection, plan };

    let mut lessons = Vec::new();
    for (labeller, tally) in feasible {
        let Some(settings) = job.settings.of_task(labeller.task) else { continue };
        let (shape, num_folds) = (material.sample.encoder.shape(), job.settings.train.folds);
        let problem = Problem { shape, target: labeller.target(), num_folds, seed: job.settings.seed };
        let contest = entrants::contest(labeller.task, settings, problem, &tally.class_sizes, plan.is_streamed())?;
        let lesson = Lesson { labeller, tally, contest };
        if can_validate(&material, &lesson) {
            lessons.push(lesson);
        } else {
            skip(lesson.labeller.task, "too few different labelled reviews to hold some out for validation");
        }
    }
    let trained = fit_all(job, &material, &census, lessons)?;
    if trained.is_empty() { Ok(()) } else { conclude(job, &material, trained, run) }
}

fn can_validate(material: &Material, lesson: &Lesson) -> bool {
    let mut folds = material.examples(lesson, &[Role::Training]).into_iter().filter_map(|example| example.fold);
    folds.next().is_some_and(|first| folds.any(|fold| fold != first))
        && !(material.plan.is_streamed() && material.examples(lesson, &[Role::Validation]).is_empty())
}

fn fit_all(job: &Job, material: &Material, census: &Census, lessons: Vec<Lesson>) -> Result<Vec<Trained>> {
    job.progress.begin("tuning", lessons.len() as u64);
    let plan = &material.plan;
    let standings: Vec<Standings> = if plan.is_streamed() {
        let mut contests = Vec::new();
        for lesson in &lessons {
            let num_rows = lesson.tally.sizes.num_train as f64 * (1.0 - plan.validation_share);
            contests.push((
                lesson,
                lesson.contest.stream(&material.examples(lesson, &[Role::Training]), num_rows as usize),
            ));
            job.progress.advance(1);
        }
        stream::feed(job, material, &census.group_words, &mut contests)?;
        contests
            .into_iter()
            .map(|(lesson, contest)| contest.finish(&material.examples(lesson, &[Role::Validation])))
            .collect()
    } else {
        let run = |lesson: &Lesson| lesson.contest.run(&material.examples(lesson, &[Role::Training]));
        lessons.iter().map(run).inspect(|_| job.progress.advance(1)).collect()
    };
    let trained = |(lesson, standings): (Lesson, Standings)| {
        let saved = if plan.refits {
            lesson.contest.refit(&standings, &material.examples(&lesson, &[Role::Training, Role::Test]))
        } else {
            standings.winner()
        };
        Trained { lesson, standings, saved }
    };
    Ok(lessons.into_par_iter().zip(standings).map(trained).collect())
}

/// Tests, explains and saves the models.
fn conclude(job: &Job, material: &Material, trained: Vec<Trained>, run: &mut Run) -> Result<()> {
    let (answers, part) = exam::sit(job, material, &trained)?;
    run.tables.entry(tables::schema::PREDICTIONS.to_owned()).or_default().push(part);
    let encoder = &material.sample.encoder;
    let finish = |(task, answers): (Trained, exam::Answers)| {
        let sampled = material.examples(&task.lesson, &[Role::Training]);
        let Lesson { labeller, contest, .. } = &task.lesson;
        let save = || {
            let class_names = labeller.class_names.clone();
            let model = ReviewModel::new(&job.settings.features, class_names, encoder.clone(), task.saved.clone());
            model_file::write(job, labeller.task, &model)
        };
        let describe = || {
            (
                write_up::write_up(job, material, &task, &sampled, &answers),
                Insight::gain(&contest.problem, &task.saved, &sampled),
            )
        };
        let (key, (result, insight)) = rayon::join(save, describe);
        Ok((task.lesson, TaskResult { model_key: Some(key?), ..result }, insight))
    };
    let finished: Vec<_> = trained.into_par_iter().zip(answers).map(finish).collect::<Result<_>>()?;
    let wanted = finished.iter().flat_map(|(_, _, insight)| insight.features()).collect();
    let names = phrases::search(&material.selection, encoder, &wanted)?;
    for (Lesson { labeller, tally, .. }, result, insight) in finished {
        run.warnings.extend(insight.leak_warning(labeller.task, &names));
        run.warnings.extend(evaluation::skew_warning(&labeller, &tally));
        run.tasks
            .insert(labeller.task.to_string(), TaskResult { top_features: insight.top_features(&names), ..result });
    }
    Ok(())
}
