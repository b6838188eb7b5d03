//! What each task predicts, and the label that this gives a review.

use foldhash::HashMap;
use lake::manifest::RatingScale;
use lake::settings::{Task, TaskSettings};
use lake::{Job, Result};
use learn::Target;

use crate::selection::{Selection, in_order};
use crate::split::{Review, Split};

/// By default the middle class of three starts and ends at these shares of the scale: 4 to 6 of 10, or 3 of 5.
const CLASS_SHARES: [f64; 2] = [0.3, 0.6];

#[derive(Debug, Clone)]
pub(crate) struct Labeller {
    pub task: Task,
    pub scale: RatingScale,
    /// The ratings at which the second and later classes start.
    pub cuts: Vec<f64>,
    pub class_names: Vec<String>,
    /// In words.
    pub rule: String,
    /// The mean training rating of each item, when missing ratings are imputed.
    item_means: HashMap<u32, f64>,
}

impl Labeller {
    pub fn new(task: Task, settings: &TaskSettings, scale: RatingScale) -> Self {
        let at = |share: f64| scale.min + share * (scale.max - scale.min);
        let rounded = |rating: f64| (rating * 100.0).round() / 100.0;
        let names = |names: [&str; 2]| names.map(String::from).into();
        let (cuts, class_names, rule): (Vec<f64>, Vec<String>, String) = match (task, settings.cuts.clone()) {
            (Task::Sentiment, Some(cuts)) => {
                let rule = format!("positive when the rating is {} or more", cuts[0]);
                (cuts, names(["negative", "positive"]), rule)
            }
            (Task::Sentiment, None) => {
                let rule = format!("positive when the rating is above {}, the middle of the scale", rounded(at(0.5)));
                (vec![at(0.5).next_up()], names(["negative", "positive"]), rule)
            }
            (Task::RatingClass, cuts) => {
                let cuts = cuts.unwrap_or_else(|| CLASS_SHARES.map(|share| rounded(at(share))).into());
                let middle = cuts.windows(2).map(|ends| format!("{} to under {}", ends[0], ends[1]));
                let (first, last) = (format!("under {}", cuts[0]), format!("{} or more", cuts[cuts.len() - 1]));
                let class_names: Vec<String> = [first].into_iter().chain(middle).chain([last]).collect();
                let rule = format!("the rating's class: {}", class_names.join("; "));
                (cuts, class_names, rule)
            }
            (Task::Spoiler, _) => {
                (Vec::new(), names(["no spoiler", "spoiler"]), "the review's spoiler flag".to_owned())
            }
            _ => (Vec::new(), Vec::new(), format!("the rating, from {scale}")),
        };
        Self { task, scale, cuts, class_names, rule, item_means: HashMap::default() }
    }

    pub fn target(&self) -> Target {
        if self.class_names.is_empty() { Target::Value } else { Target::Classes(self.class_names.len()) }
    }

    /// The label that the review itself carries.
    pub fn label(&self, review: &Review) -> Option<f32> {
        match self.task {
            Task::Spoiler => review.is_spoiler.map(f32::from),
            _ => review.rating.map(|rating| self.of_rating(rating)),
        }
    }

    /// The label, or failing that an imputed one. Never for a test row.
    pub fn training_label(&self, review: &Review) -> Option<f32> {
        self.label(review).or_else(|| Some(self.of_rating(*self.item_means.get(&review.item_hash?)?)))
    }

    fn of_rating(&self, rating: f64) -> f32 {
        if self.cuts.is_empty() { rating as f32 } else { self.cuts.partition_point(|&cut| cut <= rating) as f32 }
    }

    pub fn learn_item_means(&mut self, job: &Job, selection: &Selection) -> Result<()> {
        let split = Split::new(&job.settings);
        let mut sums: HashMap<u32, (f64, f64)> = HashMap::default();
        let read = |&group: &_| selection.read_labels(group, &[]).map(|(_, _, reviews)| reviews);
        job.progress.begin("mean ratings", selection.groups().len() as u64);
        in_order(job, selection.groups(), read, |reviews| {
            for review in reviews.iter().filter(|review| !split.is_test(review)) {
                if let Some((item, rating)) = review.item_hash.zip(review.rating) {
                    let sum = sums.entry(item).or_default();
                    *sum = (sum.0 + rating, sum.1 + 1.0);
                }
            }
            Ok(())
        })?;
        self.item_means = sums.into_iter().map(|(item, (sum, count))| (item, sum / count)).collect();
        Ok(())
    }
}
