//! Titles for the lists, and traits that tell the rating model about users and items with few ratings.

use arrow_array::cast::AsArray;
use arrow_array::{Array, Int32Array, ListArray, RecordBatch, StringArray};
use lake::manifest::{Part, RunInput, parts};
use lake::{Job, Result};
use recommend::{Dataset, Ids};
use tables::{TableReader, column, schema};

use super::model::Label;
use super::source::Source;

const PERIOD_YEARS: i32 = 5;
const AGE_BAND_YEARS: i32 = 10;

pub(super) struct Descriptions {
    /// By item.
    pub(super) labels: Vec<Label>,
    /// Who and what has a row in the `users` and the `items` table.
    pub(super) described_users: Vec<bool>,
    pub(super) described_items: Vec<bool>,
}

impl Descriptions {
    /// Adds the traits to `dataset`. Of several rows about one id the first counts, as in the warehouse.
    pub(super) fn read(job: &Job, inputs: &[RunInput], source: &Source, dataset: &mut Dataset) -> Result<Self> {
        let parts_of = |table| inputs.iter().flat_map(|input| parts(&input.cleaned.tables, table)).collect::<Vec<_>>();
        let Dataset { users, items, user_traits, item_traits, .. } = dataset;
        let mut labels = vec![Label::default(); items.len()];

        let mut described_users = vec![false; users.len()];
        for_each_batch(job, &parts_of(schema::USERS), &["user_id", "gender", "age", "occupation"], &mut |batch| {
            let ids = column::<StringArray>(batch, "user_id")?.iter().collect();
            for (row, user) in first_rows(ids, users, &mut described_users) {
                let age = number(batch, "age", row)?.map(|age| format!("age {}", age.div_euclid(AGE_BAND_YEARS)));
                let traits = [age, named_text(batch, "gender", row)?, named_text(batch, "occupation", row)?];
                traits.into_iter().flatten().for_each(|name| user_traits.add(user, name));
            }
            Ok(())
        })?;

        let mut described_items = vec![false; items.len()];
        for_each_batch(job, &parts_of(schema::ITEMS), &["item_id", "title", "year", "genres"], &mut |batch| {
            let ids = column::<StringArray>(batch, "item_id")?.iter().collect();
            for (row, item) in first_rows(ids, items, &mut described_items) {
                labels[item as usize] = Label { title: text(batch, "title", row)?, year: number(batch, "year", row)? };
                let genres = column::<ListArray>(batch, "genres")?.value(row);
                let genres = genres.as_string_opt::<i32>().into_iter().flatten().flatten();
                genres.for_each(|genre| item_traits.add(item, format!("genre {genre}")));
            }
            Ok(())
        })?;

        if source.is_reviews {
            let mut is_labelled = described_items.clone();
            let columns = ["item_id", "item_title", "item_year", "item_kind", "category"];
            for_each_batch(job, &source.parts, &columns, &mut |batch| {
                for (row, item) in first_rows(source.items(batch)?, items, &mut is_labelled) {
                    let (title, year) = (text(batch, "item_title", row)?, number(batch, "item_year", row)?);
                    labels[item as usize] = Label { title, year };
                    let traits = [named_text(batch, "item_kind", row)?, named_text(batch, "category", row)?];
                    traits.into_iter().flatten().for_each(|name| item_traits.add(item, name));
                }
                Ok(())
            })?;
        }
        for (year, item) in labels.iter().zip(0..).filter_map(|(label, item)| Some((label.year?, item))) {
            item_traits.add(item, format!("period {}", year.div_euclid(PERIOD_YEARS)));
        }
        Ok(Self { labels, described_users, described_items })
    }
}

fn for_each_batch(
    job: &Job,
    parts: &[&Part],
    columns: &[&str],
    visit: &mut dyn FnMut(&RecordBatch) -> Result<()>,
) -> Result<()> {
    parts.iter().try_for_each(|part| {
        TableReader::open(&job.store, &part.key)?.groups(columns).try_for_each(|batch| visit(&batch?))
    })
}

/// The `(row, index)` of each known id that is met here for the first time.
fn first_rows(ids: Vec<Option<&str>>, known: &Ids, is_met: &mut [bool]) -> Vec<(usize, u32)> {
    let rows = ids.into_iter().enumerate().filter_map(|(row, id)| Some((row, known.index(id?)?)));
    rows.filter(|&(_, index)| !std::mem::replace(&mut is_met[index as usize], true)).collect()
}

fn text(batch: &RecordBatch, name: &str, row: usize) -> Result<Option<String>> {
    let values = column::<StringArray>(batch, name)?;
    Ok(values.is_valid(row).then(|| values.value(row).to_owned()))
}

fn named_text(batch: &RecordBatch, name: &str, row: usize) -> Result<Option<String>> {
    Ok(text(batch, name, row)?.map(|value| format!("{name} {value}")))
}

fn number(batch: &RecordBatch, name: &str, row: usize) -> Result<Option<i32>> {
    let values = column::<Int32Array>(batch, name)?;
    Ok(values.is_valid(row).then(|| values.value(row)))
}
