//! The stored recommender, in terms of text ids and titles.

use std::cmp::Reverse;
use std::sync::Arc;

use lake::manifest::RunInput;
use lake::{Error, Job, Result, Store};
use recommend::{Entry, MAX_LIST_LENGTH, Recommender};
use serde::{Deserialize, Serialize};

use super::source::Source;
use crate::model_file;

const MAX_NAMED_MATCHES: usize = 8;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Label {
    pub(super) title: Option<String>,
    pub(super) year: Option<i32>,
}

#[derive(Serialize, Deserialize)]
pub struct RecommendModel {
    pub(super) recommender: Recommender,
    /// By item.
    pub(super) labels: Vec<Label>,
}

pub struct Suggestions {
    /// The user is unknown or has rated nothing that tells, so these are the items that most people like.
    pub is_popular: bool,
    pub entries: Vec<Suggestion>,
}

#[derive(Serialize)]
pub struct Suggestion {
    pub item_id: String,
    pub title: Option<String>,
    pub year: Option<i32>,
    pub rating: f64,
    /// The user's own items behind it, with the ratings that they gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub because: Option<Vec<Suggestion>>,
}

impl Suggestion {
    /// The title and year, or else the id.
    pub fn name(&self) -> String {
        match (&self.title, self.year) {
            (Some(title), Some(year)) if !title.contains(&format!("({year}")) => format!("{title} ({year})"),
            (Some(title), _) => title.clone(),
            (None, _) => self.item_id.clone(),
        }
    }
}

impl RecommendModel {
    pub const MAX_LIST_LENGTH: usize = MAX_LIST_LENGTH;

    pub fn read(store: &dyn Store, key: &str) -> Result<Self> {
        model_file::read(store, key)
    }

    pub(super) fn write(&self, job: &Job) -> Result<String> {
        model_file::write(job, lake::settings::Task::Recommend, self)
    }

    /// A rating inside the scale. An unknown or missing user or item counts as an average one.
    pub fn predict(&self, user_id: Option<&str>, item_id: Option<&str>) -> f64 {
        let (user, item) = self.indices(user_id, item_id);
        rounded(self.recommender.predict(user, item))
    }

    pub fn knows(&self, user_id: Option<&str>, item_id: Option<&str>) -> bool {
        matches!(self.indices(user_id, item_id), (Some(_), Some(_)))
    }

    fn indices(&self, user_id: Option<&str>, item_id: Option<&str>) -> (Option<u32>, Option<u32>) {
        let Recommender { users, items, .. } = &self.recommender;
        (user_id.and_then(|id| users.index(id)), item_id.and_then(|id| items.index(id)))
    }

    /// `inputs` are those of the model's run. They are read only for a user whom the model does not know, who may
    /// have been left out of a sample and must not be offered what they rated.
    pub fn recommend(
        &self,
        store: &Arc<dyn Store>,
        inputs: &[RunInput],
        user_id: &str,
        length: usize,
    ) -> Result<Suggestions> {
        if self.recommender.users.index(user_id).is_some() {
            return Ok(self.list(user_id, length));
        }
        let rated = Source::find(inputs).map_or(Ok(Vec::new()), |source| source.items_of(store, user_id))?;
        let mut list = self.list(user_id, MAX_LIST_LENGTH);
        list.entries.retain(|entry| !rated.contains(&entry.item_id));
        list.entries.truncate(length);
        Ok(list)
    }

    pub(super) fn list(&self, user_id: &str, length: usize) -> Suggestions {
        let user = self.recommender.users.index(user_id);
        let list = self.recommender.recommend(user, length);
        let given = |item| user.and_then(|user| self.recommender.history(user).find(|rated| rated.0 == item));
        let suggestion = |entry: Entry| {
            let because = entry.because.into_iter().filter_map(given).map(|(item, rating)| self.describe(item, rating));
            Suggestion { because: Some(because.collect()), ..self.describe(entry.item, entry.rating) }
        };
        Suggestions { is_popular: !list.is_personal, entries: list.entries.into_iter().map(suggestion).collect() }
    }

    /// What fans of one item also like. `item` is an id, a title, or a part of only one title.
    pub fn like(&self, item: &str, length: usize) -> Result<Vec<Suggestion>> {
        let entries = self.recommender.like(self.find(item)?, length);
        if entries.is_empty() {
            return Err(Error::misconfigured(
                format_args!("item {item:?}"),
                "has too few ratings to tell what is like it",
            ));
        }
        Ok(entries.iter().map(|entry| self.describe(entry.item, entry.rating)).collect())
    }

    pub(super) fn describe(&self, item: u32, rating: f32) -> Suggestion {
        let Label { title, year } = self.labels[item as usize].clone();
        let item_id = self.recommender.items.id(item).to_owned();
        Suggestion { item_id, title, year, rating: rounded(rating), because: None }
    }

    fn find(&self, wanted: &str) -> Result<u32> {
        if let Some(item) = self.recommender.items.index(wanted) {
            return Ok(item);
        }
        let lowered = wanted.to_lowercase();
        let closeness = |item: u32| {
            let described = self.describe(item, 0.0);
            let name = described.name().to_lowercase();
            let is_exact = name == lowered || described.title?.to_lowercase() == lowered;
            name.contains(&lowered).then_some((Reverse(is_exact), item))
        };
        let mut matches: Vec<_> = (0..self.labels.len() as u32).filter_map(closeness).collect();
        matches.sort_unstable();
        let problem = match matches.chunk_by(|a, b| a.0 == b.0).next() {
            Some(&[(_, only)]) => return Ok(only),
            Some(closest) => {
                let described = closest.iter().take(MAX_NAMED_MATCHES).map(|&(_, item)| self.describe(item, 0.0));
                let names: Vec<_> = described.map(|item| format!("\n  {}  {}", item.item_id, item.name())).collect();
                format!("matches {} titles; give an id, such as:{}", closest.len(), names.concat())
            }
            None => "is neither the id nor a part of the title of a rated item".to_owned(),
        };
        Err(Error::misconfigured(format_args!("item {wanted:?}"), problem))
    }
}

/// Four decimals, so that tables and commands show the same short number.
pub(super) fn rounded(rating: f32) -> f64 {
    (f64::from(rating) * 1e4).round() / 1e4
}
