//! The `topics` task: online LDA on the words of summaries and bodies.

mod examples;
pub(crate) mod words;

use arrow_array::RecordBatch;
use grouping::{Lda, LdaParams};
use lake::manifest::{RunInput, TaskResult, Topic, TopicWord};
use lake::settings::{FeatureSettings, Task, TextField};
use lake::{Job, Result, Store};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use text::Token;
use words::{FIELDS, Words, content_tokens};

use crate::selection::{Selection, selected_parts};
use crate::unsupervised::{Feasible, Sample, is_due};
use crate::{Cost, model_file};

const MIN_NUM_ROWS: usize = 20;
const NUM_BYTES_PER_ROW: u64 = 8_000;
/// Mean ratings, examples and coherence are taken from this many of the training rows.
const MAX_NUM_DESCRIBED_ROWS: usize = 10_000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TopicModel {
    features: FeatureSettings,
    words: Words,
    lda: Lda,
    top_words: Vec<Vec<String>>,
}

impl TopicModel {
    pub fn read(store: &dyn Store, key: &str) -> Result<Self> {
        model_file::read(store, key)
    }

    /// How the features that it is given must be made.
    pub fn feature_settings(&self) -> &FeatureSettings {
        &self.features
    }

    /// Each topic's share of each row. `None` for a row with no word that the model knows.
    pub fn predict(&self, features: &RecordBatch) -> Result<Vec<Option<Vec<f32>>>> {
        let bags = self.words.bags(content_tokens(features, &Vec::from_iter(0..features.num_rows()))?.iter());
        Ok(bags.par_iter().map(|bag| (!bag.is_empty()).then(|| self.lda.mixture(bag))).collect())
    }

    /// By topic number, most telling first.
    pub fn top_words(&self) -> &[Vec<String>] {
        &self.top_words
    }
}

pub(crate) fn run(job: &Job, inputs: &[RunInput]) -> Result<TaskResult> {
    let material = match Material::load(job, inputs)? {
        Ok(material) => material,
        Err(reason) => return Ok(TaskResult::skipped(reason)),
    };
    let settings = &job.settings.topics;
    let params = LdaParams { num_topics: settings.count, num_passes: settings.passes, seed: job.settings.seed };
    job.progress.begin("finding topics", 1);
    let fitted = Lda::fit(&material.bags, material.words.tokens.len(), params);
    job.progress.advance(1);
    match fitted {
        Ok(lda) => material.conclude(job, lda),
        Err(error) => Ok(TaskResult::skipped(error.to_string())),
    }
}

pub(crate) fn cost(job: &Job, inputs: &[RunInput]) -> Cost {
    if !is_due(job, inputs, Task::Topics) {
        return Cost::default();
    }
    let settings = &job.settings.topics;
    let num_rows: u64 = selected_parts(inputs, &job.settings.train.rows).iter().map(|part| part.0.num_rows).sum();
    let num_visits = num_rows.min(settings.sample_rows as u64) * (settings.passes * settings.count) as u64;
    Cost { num_bytes: 0, seconds: 1e-7 * num_rows as f64 + 1.5e-6 * num_visits as f64 }
}

/// The sampled reviews and their vocabulary.
pub(crate) struct Material {
    pub words: Words,
    sample: Sample<Vec<Token>>,
    /// Of the training rows.
    bags: Vec<Vec<(u32, f32)>>,
}

impl Material {
    pub fn load(job: &Job, inputs: &[RunInput]) -> Result<Feasible<Self>> {
        let sample = draw(job, inputs)?;
        let (num_rows, num_topics) = (sample.training.len(), job.settings.topics.count);
        if num_rows < MIN_NUM_ROWS {
            return Ok(Err(format!(
                "too few reviews with text: {num_rows} to train on, and {MIN_NUM_ROWS} are needed"
            )));
        }
        let words = Words::choose(job, &sample)?;
        if words.tokens.len() < num_topics {
            return Ok(Err(format!(
                "too few words: {} recur, and {num_topics} topics were asked for",
                words.tokens.len()
            )));
        }
        Ok(Ok(Self::new(words, sample)))
    }

    /// For topics that were fitted elsewhere, over `words`.
    pub fn with_words(job: &Job, inputs: &[RunInput], words: Words) -> Result<Self> {
        Ok(Self::new(words, draw(job, inputs)?))
    }

    fn new(words: Words, sample: Sample<Vec<Token>>) -> Self {
        Self { bags: words.bags(sample.training.iter().map(|drawn| &drawn.value)), words, sample }
    }

    /// Tests, describes and saves the topics.
    pub fn conclude(self, job: &Job, lda: Lda) -> Result<TaskResult> {
        let Self { words, sample, bags } = self;
        let bags = &bags[..bags.len().min(MAX_NUM_DESCRIBED_ROWS)];
        let mixtures: Vec<Vec<f32>> = bags.par_iter().map(|bag| lda.mixture(bag)).collect();
        let top_words = lda.top_words(job.settings.topics.top_words);

        let mut result = sample.result("lda", Task::Topics);
        result.label_rule = format!("the largest of {} topics over {} words", lda.num_topics(), lda.num_words());
        result.metrics.insert("coherence".into(), grouping::coherence(&top_words, bags));
        if let Some(perplexity) = grouping::perplexity(&lda, &words.bags(sample.test.iter().map(|drawn| &drawn.value)))
        {
            result.metrics.insert("perplexity".into(), perplexity.topics);
            result.baseline.insert("perplexity".into(), perplexity.baseline);
            result.baseline_name = "overall word frequencies".into();
        }
        let mean_rating = |topic: usize| {
            let rated = sample
                .training
                .iter()
                .zip(&mixtures)
                .filter_map(|(drawn, mixture)| Some((drawn.review.rating?, f64::from(mixture[topic]))));
            let (sum, weight) =
                rated.fold((0.0, 0.0), |sums, (rating, share)| (sums.0 + rating * share, sums.1 + share));
            (weight > 0.0).then(|| sum / weight)
        };
        let spelled = |&(word, weight): &(u32, f64)| TopicWord { word: words.spellings[word as usize].clone(), weight };
        let examples = examples::find(&sample, bags, &mixtures, lda.num_topics())?;
        for (topic, (share, examples)) in lda.shares().into_iter().zip(examples).enumerate() {
            let words = top_words[topic].iter().map(spelled).collect();
            result.topics.push(Topic { share, mean_rating: mean_rating(topic), words, examples });
        }

        let names = |topic: &Topic| topic.words.iter().map(|word| word.word.clone()).collect();
        let top_words = result.topics.iter().map(names).collect();
        let model = TopicModel { features: job.settings.features.clone(), words, lda, top_words };
        result.model_key = Some(model_file::write(job, Task::Topics, &model)?);
        Ok(result)
    }
}

fn draw(job: &Job, inputs: &[RunInput]) -> Result<Sample<Vec<Token>>> {
    let max_rows = job.settings.topics.sample_rows.min((job.budget.memory_num_bytes / NUM_BYTES_PER_ROW) as usize);
    Sample::draw(job, Selection::new(job, inputs)?, max_rows, &FIELDS.map(TextField::tokens_column), content_tokens)
}
