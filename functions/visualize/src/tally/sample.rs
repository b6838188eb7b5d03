//! The reviews whose text is mined. Keys are hashes, so the lowest keys are a uniform sample, and samples merge.

use arrow_array::StringArray;
use foldhash::HashMap;
use lake::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tables::column;

use super::entities::Item;
use super::rows::Rows;
use super::slices::Slice;
use crate::scale::Side;

/// Complaints are rare, so each much-reviewed item has this many of each side beside the uniform sample.
pub(crate) const REVIEWS_PER_SIDE: usize = 100;
/// More than the report shows, since the leaders of one slice are not quite those of all.
const ITEMS_PER_SLICE: usize = 16;
const MAX_BODY_NUM_BYTES: usize = 16 << 10;
/// What a review counts for in the size of a sample: a short one still costs its row, and a long one is cut.
const MIN_WORDS_CHARGED: u64 = 20;
const MAX_WORDS_CHARGED: u64 = 3000;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Review {
    pub key: i64,
    pub item: Option<String>,
    pub title: Option<String>,
    pub rating: Option<f64>,
    pub num_words: u64,
    pub polarity: f64,
    pub side: Option<Side>,
    pub body: String,
}

/// How many of the reviews with these lengths, taken in order, make a sample of `sample_words`.
pub(crate) fn num_within(lengths: impl Iterator<Item = u64>, sample_words: u64) -> usize {
    let mut num_words = 0;
    let has_room = |length: &u64| {
        let before = num_words;
        num_words += length.clamp(&MIN_WORDS_CHARGED, &MAX_WORDS_CHARGED);
        before < sample_words
    };
    lengths.take_while(has_room).count()
}

pub(super) fn draw(slice: &Slice, rows: &Rows, items: &[Item], sample_words: u64) -> Result<Vec<Review>> {
    let mut leaders: Vec<&Item> = items.iter().collect();
    keep_lowest(&mut leaders, ITEMS_PER_SLICE, |&item| (u64::MAX - item.group.num_rows, &item.group.id));
    let leaders: HashMap<&str, usize> = leaders.iter().map(|item| item.group.id.as_str()).zip(0..).collect();
    let side_of = |rating: Option<f64>, polarity| match slice.scale {
        Some(scale) => Side::of_rating(rating?, scale),
        None => Side::of_polarity(polarity),
    };

    let mut lengths = Vec::new();
    let mut by_side = vec![[Vec::new(), Vec::new()]; leaders.len()];
    rows.for_each(|row| {
        let Some((key, polarity)) = row.key.zip(row.polarity()) else { return };
        lengths.push((key, row.num_words().unwrap_or(0)));
        if let Some((&leader, side)) = row.item.and_then(|item| leaders.get(item)).zip(side_of(row.rating, polarity)) {
            by_side[leader][side as usize].push(key);
        }
    });
    keep_lowest(&mut lengths, sample_words.div_ceil(MIN_WORDS_CHARGED) as usize, |&(key, _)| key);
    lengths.sort_unstable();
    lengths.truncate(num_within(lengths.iter().map(|&(_, length)| length), sample_words));
    let mut chosen: foldhash::HashSet<i64> = lengths.into_iter().map(|(key, _)| key).collect();
    for mut keys in by_side.into_iter().flatten() {
        keep_lowest(&mut keys, REVIEWS_PER_SIDE, |&key| key);
        chosen.extend(keys);
    }

    let mut by_group: Vec<Vec<(usize, Review)>> = vec![Vec::new(); slice.groups.len()];
    rows.for_each(|row| {
        let Some((key, polarity)) = row.key.filter(|key| chosen.contains(key)).zip(row.polarity()) else { return };
        let (item, title) = (row.item.map(str::to_owned), row.title.map(str::to_owned));
        let (side, num_words) = (side_of(row.rating, polarity), row.num_words().unwrap_or(0));
        let review = Review { key, item, title, rating: row.rating, num_words, polarity, side, body: String::new() };
        by_group[row.place.0].push((row.place.1, review));
    });
    let groups = by_group.par_iter_mut().zip(slice.groups.clone()).filter(|(reviews, _)| !reviews.is_empty());
    groups.try_for_each(|(reviews, group)| -> Result<()> {
        let batch = slice.table.read_group(group, &["body"])?;
        let bodies = column::<StringArray>(&batch, "body")?;
        for (row, review) in reviews {
            let body = bodies.value(*row);
            review.body = body[..body.floor_char_boundary(MAX_BODY_NUM_BYTES)].to_owned();
        }
        Ok(())
    })?;
    let mut reviews: Vec<Review> = by_group.into_iter().flatten().map(|(_, review)| review).collect();
    reviews.sort_by_key(|review| review.key);
    Ok(reviews)
}

fn keep_lowest<T, K: Ord>(values: &mut Vec<T>, limit: usize, key: impl FnMut(&T) -> K) {
    if values.len() > limit {
        values.select_nth_unstable_by_key(limit, key);
        values.truncate(limit);
    }
}
