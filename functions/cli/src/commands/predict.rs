use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{BooleanArray, RecordBatch, StringArray};
use clap::ArgGroup;
use lake::manifest::feature_column::HAS_TEXT;
use lake::settings::Task;
use lake::{Condition, Error, MemoryStore, Result, Settings, Store};
use pipeline::Pipeline;
use serde_json::{Value, json};
use tables::column;
use train::{RecommendModel, ReviewModel};

use super::existing_dataset;
use crate::landing::LocalFile;
use crate::{Exit, output};

const EXAMPLES: &str = "\
Examples:
  reviewlake predict --text 'Broke after a week' --explain
  reviewlake predict new-reviews.csv --task rating > ratings.jsonl
  reviewlake predict pairs.csv --task recommend      The file has user_id and item_id";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("input").required(true))]
pub(crate) struct Arguments {
    /// Reviews in any format that `run` reads; they need no rating
    #[arg(group = "input")]
    file: Option<PathBuf>,

    /// The text of one review; may be repeated
    #[arg(long, group = "input", allow_hyphen_values = true)]
    text: Vec<String>,

    /// sentiment, spoiler, rating, rating_class, topics, clusters or recommend
    #[arg(long, default_value = "sentiment")]
    task: Task,

    /// Needed when the lake holds several
    #[arg(long)]
    dataset: Option<String>,

    /// Add the phrases that weighed most
    #[arg(long)]
    explain: bool,
}

/// Gives a JSON object for each of a batch of reviews.
type Predict = Box<dyn Fn(&RecordBatch) -> Result<Vec<Value>>>;

pub(crate) fn execute(arguments: &Arguments, pipeline: &Pipeline) -> Result<Exit> {
    let Arguments { task, explain, .. } = *arguments;
    if explain && Settings::default().of_task(task).is_none() {
        return Err(Error::misconfigured("--explain", "applies to sentiment, spoiler, rating and rating_class only"));
    }
    if task == Task::Recommend && arguments.file.is_none() {
        return Err(Error::misconfigured("--task recommend", "takes a file with user_id and item_id, not --text"));
    }
    let (store, dataset) = (&**pipeline.store(), existing_dataset(pipeline, arguments.dataset.as_deref())?);
    let (input, settings) = match &arguments.file {
        Some(path) => (LocalFile::open(path)?, Settings::load(store, &dataset)?),
        None => (as_file(&arguments.text)?, Settings::default()),
    };
    let key = current_model_key(pipeline, &dataset, task)?;
    let predict: Predict = match task {
        Task::Topics => {
            let model = train::TopicModel::read(store, &key)?;
            Box::new(move |reviews| super::predict_groups::topics(&model, reviews))
        }
        Task::Clusters => {
            let model = train::ClusterModel::read(store, &key)?;
            Box::new(move |reviews| super::predict_groups::clusters(&model, reviews))
        }
        Task::Recommend => {
            let model = RecommendModel::read(store, &key)?;
            Box::new(move |pairs| from_pairs(&model, pairs))
        }
        _ => {
            let model = ReviewModel::read(store, &key)?;
            Box::new(move |reviews| from_text(&model, reviews, explain))
        }
    };
    clean::read_reviews(&input.store, &input.object, &settings, |reviews| {
        let mut lines = String::new();
        for (mut record, id) in predict(&reviews)?.into_iter().zip(column::<StringArray>(&reviews, "review_id")?) {
            if let Some(id) = id {
                record["review_id"] = id.into();
            }
            lines += &format!("{record}\n");
        }
        output::write(lines.as_bytes())
    })?;
    Ok(Exit::Done)
}

/// The key of the current run's model for `task`, or an error that says why there is none.
pub(super) fn current_model_key(pipeline: &Pipeline, dataset: &str, task: Task) -> Result<String> {
    let lacking = |problem: String| Error::misconfigured(format_args!("data set {dataset}"), problem);
    let run = pipeline::current_run(&**pipeline.store(), dataset)?;
    let tasks = run.ok_or_else(|| lacking("has not been trained yet; start with `reviewlake run`".into()))?.tasks;
    let result = tasks.get(task.name());
    result.and_then(|result| result.model_key.clone()).ok_or_else(|| {
        let reason = result.and_then(|result| result.skipped.as_deref());
        let reason = reason.unwrap_or("its columns or `tasks` under [train] leave the task out");
        let trained: Vec<&str> = tasks.iter().filter(|task| task.1.model_key.is_some()).map(|task| &**task.0).collect();
        let others = if trained.is_empty() { String::new() } else { format!("; it has {}", trained.join(", ")) };
        lacking(format!("has no {task} model: {reason}{others}"))
    })
}

/// Texts take a file's path, so that markup and entities are cleaned as they were for training.
fn as_file(texts: &[String]) -> Result<LocalFile> {
    const NAME: &str = "text.json";
    let store = MemoryStore::default();
    let records: Value = texts.iter().map(|text| json!({ "body": text })).collect();
    store.put(NAME, records.to_string().into(), Condition::Always)?;
    let object = store.head(NAME)?.ok_or_else(|| Error::missing_output(NAME))?;
    Ok(LocalFile { store: Arc::new(store), object })
}

fn from_text(model: &ReviewModel, reviews: &RecordBatch, explain: bool) -> Result<Vec<Value>> {
    let features = featurize::features_of(reviews, &model.feature_settings())?;
    let has_text = column::<BooleanArray>(&features, HAS_TEXT)?;
    let predictions = model.predict(&features)?;
    let record = |(row, &value): (usize, &f64)| {
        let class = value as usize;
        let mut record = match (predictions.probabilities_of(row), model.class_names().get(class)) {
            (_, None) => json!({ "prediction": value }),
            ([of_class_1], Some(name)) => json!({ "prediction": class, "probability": of_class_1, "class": name }),
            (all, Some(name)) => json!({ "prediction": class, "probabilities": all, "class": name }),
        };
        if !has_text.value(row) {
            record["warning"] = "the record is unreadable or has no text, so this is a guess".into();
        }
        if explain {
            let phrases = model.explain(&features, reviews, row, value)?.into_iter();
            record["explanation"] =
                phrases.map(|it| json!({ "phrase": it.name, "field": it.field, "weight": it.weight })).collect();
        }
        Ok(record)
    };
    predictions.values.iter().enumerate().map(record).collect()
}

fn from_pairs(model: &RecommendModel, pairs: &RecordBatch) -> Result<Vec<Value>> {
    let [users, items, titles] = ["user_id", "item_id", "item_title"].map(|name| column::<StringArray>(pairs, name));
    let items = items?.iter().zip(titles?).map(|(id, title)| id.or(title));
    let record = |(user, item)| {
        let mut record = json!({ "prediction": model.predict(user, item), "user_id": user, "item_id": item });
        if !model.knows(user, item) {
            record["warning"] = "the user or the item is unknown, so this rests on averages".into();
        }
        record
    };
    Ok(users?.iter().zip(items).map(record).collect())
}
