//! Tunes several learners, calibrates them and ranks them, all on validation rows. It never sees a test row.

use std::time::Instant;

use rayon::prelude::*;

use crate::curves::Ranking;
use crate::metrics::{Metrics, measure, merit};
use crate::{Example, Judge, Learner, Model, Predictions, Predictor, Problem, Row, Stream, Target, ThresholdRule};

pub struct Entrant {
    pub name: &'static str,
    pub learner: Box<dyn Learner>,
}

pub struct Contest {
    pub problem: Problem,
    /// At least one.
    pub entrants: Vec<Entrant>,
    /// Whether a blend of all the entrants competes too.
    pub blend: bool,
    pub threshold: ThresholdRule,
    /// Empty unless classes are weighted.
    pub class_weights: Vec<f32>,
}

/// One line of the leaderboard.
#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub settings: String,
    pub validation: Metrics,
    pub seconds: f64,
    /// Whether its model saw only a sample of the training rows.
    pub is_sampled: bool,
    /// Positions in [`Standings::models`].
    pub members: Vec<usize>,
    pub judge: Judge,
}

pub struct Standings {
    /// One per entrant.
    pub models: Vec<Model>,
    /// Each one's grid point, when it was fitted in memory.
    points: Vec<usize>,
    /// The best first.
    pub entries: Vec<Entry>,
}

/// An entrant's chosen model.
pub struct Tuned {
    pub model: Model,
    pub point: usize,
    pub settings: String,
    pub validation_scores: Vec<f32>,
    pub seconds: f64,
    pub is_sampled: bool,
}

impl Contest {
    /// Cross-validates on `examples`, and fits each entrant's best grid point to all of them.
    pub fn run(&self, examples: &[Example]) -> Standings {
        let labels = validated_labels(examples);
        // One entrant at a time: each uses every core, and its time is its own.
        let tuned = self.entrants.iter().map(|Entrant { learner, .. }| {
            let started = Instant::now();
            let mut scores = learner.cross_validate(&self.problem, examples);
            let point = best_of(&self.problem, &scores, &labels);
            Tuned {
                model: learner.fit(&self.problem, examples, point),
                point,
                settings: learner.grid().swap_remove(point),
                validation_scores: scores.swap_remove(point),
                seconds: started.elapsed().as_secs_f64(),
                is_sampled: false,
            }
        });
        self.rank(tuned.collect(), &labels)
    }

    /// Fits the winner of [`Self::run`] again, to other examples.
    pub fn refit(&self, standings: &Standings, examples: &[Example]) -> Predictor {
        let winner = &standings.entries[0];
        let fit =
            |&member: &usize| self.entrants[member].learner.fit(&self.problem, examples, standings.points[member]);
        Predictor { models: winner.members.par_iter().map(fit).collect(), judge: winner.judge.clone() }
    }

    /// Starts a contest on about `num_examples` rows that do not fit in memory, of which `sample` is a random part.
    pub fn stream(&self, sample: &[Example], num_examples: usize) -> StreamedContest<'_> {
        let start = |Entrant { learner, .. }: &Entrant| {
            let started = Instant::now();
            let mut stream = learner.stream(&self.problem, sample, num_examples);
            let is_sampled = stream.is_none();
            let stream = stream.take().unwrap_or_else(|| {
                let point = best_point(learner.as_ref(), &self.problem, sample);
                Box::new(Finished(learner.grid().swap_remove(point), learner.fit(&self.problem, sample, point)))
            });
            Runner { stream, is_sampled, wants_rows: !is_sampled, seconds: started.elapsed().as_secs_f64() }
        };
        StreamedContest { contest: self, runners: self.entrants.iter().map(start).collect() }
    }

    /// Calibrates and ranks models, one per entrant, by their scores of the validation rows with these `labels`.
    pub fn rank(&self, tuned: Vec<Tuned>, labels: &[f32]) -> Standings {
        let entry = |name: &str, members: Vec<usize>| {
            let own = || members.iter().map(|&member| &tuned[member]);
            let scores: Vec<&[f32]> = own().map(|tuned| tuned.validation_scores.as_slice()).collect();
            let judge = Judge::fit(self.problem.target, &scores, labels, self.threshold, &self.class_weights);
            let settings = match members[..] {
                [member] => tuned[member].settings.clone(),
                _ => {
                    let part = |(entrant, slope): (&Entrant, &f64)| format!("{slope:.2} × {}", entrant.name);
                    self.entrants.iter().zip(judge.slopes()).map(part).collect::<Vec<_>>().join(" + ")
                }
            };
            Entry {
                name: name.to_owned(),
                settings,
                validation: measure(self.problem.target, labels, &judge.predict(&scores)),
                seconds: own().map(|tuned| tuned.seconds).sum(),
                is_sampled: own().all(|tuned| tuned.is_sampled),
                members,
                judge,
            }
        };
        let singles = self.entrants.iter().enumerate();
        let mut entries: Vec<Entry> = singles.map(|(member, entrant)| entry(entrant.name, vec![member])).collect();
        if self.blend && tuned.len() > 1 {
            entries.push(entry("blend", (0..tuned.len()).collect()));
        }
        entries.sort_by(|left, right| merit(&right.validation).total_cmp(&merit(&left.validation)));
        let (models, points) = tuned.into_iter().map(|tuned| (tuned.model, tuned.point)).unzip();
        Standings { models, points, entries }
    }
}

impl Standings {
    /// What each entry predicts for `rows`. Every model scores them once.
    pub fn predict(&self, rows: &[Row]) -> Vec<Predictions> {
        let target = self.entries[0].judge.target();
        let scores: Vec<Vec<f32>> = self.models.iter().map(|model| model.score_rows(target, rows)).collect();
        let of_entry = |entry: &Entry| {
            entry.judge.predict(&entry.members.iter().map(|&member| scores[member].as_slice()).collect::<Vec<_>>())
        };
        self.entries.iter().map(of_entry).collect()
    }

    pub fn winner(&self) -> Predictor {
        let winner = &self.entries[0];
        let models = winner.members.iter().map(|&member| self.models[member].clone());
        Predictor { models: models.collect(), judge: winner.judge.clone() }
    }
}

/// Feed it passes while it [`wants_rows`](Self::wants_rows), then `finish` it on rows that no pass held.
pub struct StreamedContest<'a> {
    contest: &'a Contest,
    runners: Vec<Runner>,
}

struct Runner {
    stream: Box<dyn Stream>,
    is_sampled: bool,
    wants_rows: bool,
    seconds: f64,
}

impl StreamedContest<'_> {
    pub fn wants_rows(&self) -> bool {
        self.runners.iter().any(|runner| runner.wants_rows)
    }

    pub fn absorb(&mut self, batch: &[Example]) {
        self.runners.par_iter_mut().filter(|runner| runner.wants_rows).for_each(|runner| {
            let started = Instant::now();
            runner.stream.absorb(batch);
            runner.seconds += started.elapsed().as_secs_f64();
        });
    }

    pub fn end_pass(&mut self) {
        for runner in self.runners.iter_mut().filter(|runner| runner.wants_rows) {
            runner.wants_rows = runner.stream.end_pass();
        }
    }

    pub fn finish(self, validation: &[Example]) -> Standings {
        let problem = &self.contest.problem;
        let labels: Vec<f32> = validation.iter().map(|example| example.label).collect();
        let choose = |Runner { stream, is_sampled, seconds, .. }| {
            let mut models = stream.finish();
            let mut scores: Vec<_> =
                models.iter().map(|(_, model)| model.score_all(problem.target, validation)).collect();
            let point = best_of(problem, &scores, &labels);
            let (settings, model) = models.swap_remove(point);
            Tuned { model, point, settings, validation_scores: scores.swap_remove(point), seconds, is_sampled }
        };
        self.contest.rank(self.runners.into_iter().map(choose).collect(), &labels)
    }
}

/// A model that was fitted to the sample, standing in for a stream.
struct Finished(String, Model);

impl Stream for Finished {
    fn absorb(&mut self, _batch: &[Example]) {}

    fn end_pass(&mut self) -> bool {
        false
    }

    fn finish(self: Box<Self>) -> Vec<(String, Model)> {
        vec![(self.0, self.1)]
    }
}

/// The grid point that cross-validates best.
pub(crate) fn best_point(learner: &dyn Learner, problem: &Problem, examples: &[Example]) -> usize {
    if learner.grid().len() == 1 {
        return 0;
    }
    best_of(problem, &learner.cross_validate(problem, examples), &validated_labels(examples))
}

fn validated_labels(examples: &[Example]) -> Vec<f32> {
    examples.iter().filter(|example| example.fold.is_some()).map(|example| example.label).collect()
}

/// Which of several models' scores of the validation rows is best; the first on a tie.
pub fn best_of(problem: &Problem, scores: &[Vec<f32>], labels: &[f32]) -> usize {
    let merit_of = |scores: &Vec<f32>| {
        // Calibration keeps the order of the scores, and so their AUC.
        if problem.target == Target::Classes(2)
            && let Some(auc) = Ranking::new(labels, &scores.iter().map(|&score| score.into()).collect::<Vec<_>>()).auc()
        {
            return auc;
        }
        let judge = Judge::fit(problem.target, &[scores], labels, ThresholdRule::Even, &[]);
        merit(&measure(problem.target, labels, &judge.predict(&[scores])))
    };
    let merits: Vec<f64> = scores.par_iter().map(merit_of).collect();
    (0..merits.len()).rev().max_by(|&left, &right| merits[left].total_cmp(&merits[right])).unwrap_or(0)
}
