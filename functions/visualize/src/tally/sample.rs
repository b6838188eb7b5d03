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
/// Twice what the report shows, since the leaders of one slice are not quite those of all.
const ITEMS_PER_SLICE: usize = 24;
const MAX_BODY_NUM_BYTES: usize = 16 << 10;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Review {
    pub key: i64,
    pub item: Option<String>,
    pub title: Option<String>,
    pub rating: Option<f64>,
    pub polarity: f64,
    pub side: Option<Side>,
    pub body: String,
}

pub(super) fn draw(slice: &Slice, rows: &Rows, items: &[Item], num_uniform: usize) -> Result<Vec<Review>> {
    let mut leaders: Vec<&Item> = items.iter().collect();
    keep_lowest(&mut leaders, ITEMS_PER_SLICE, |&item| (u64::MAX - item.group.num_rows, &item.group.id));
    let leaders: HashMap<&str, usize> = leaders.iter().map(|item| item.group.id.as_str()).zip(0..).collect();
    let side_of = |rating: Option<f64>, polarity| match slice.scale {
        Some(scale) => Side::of_rating(rating?, scale),
        None => Side::of_polarity(polarity),
    };

    let mut chosen = Vec::new();
    let mut by_side = vec![[Vec::new(), Vec::new()]; leaders.len()];
    rows.for_each(|row| {
        let Some((key, polarity)) = row.key.zip(row.polarity()) else { return };
        chosen.push(key);
        if let Some((&leader, side)) = row.item.and_then(|item| leaders.get(item)).zip(side_of(row.rating, polarity)) {
            by_side[leader][side as usize].push(key);
        }
    });
    keep_lowest(&mut chosen, num_uniform, |&key| key);
    for mut keys in by_side.into_iter().flatten() {
        keep_lowest(&mut keys, REVIEWS_PER_SIDE, |&key| key);
        chosen.extend(keys);
    }
    let chosen: foldhash::HashSet<i64> = chosen.into_iter().collect();

    let mut by_group: Vec<Vec<(usize, Review)>> = vec![Vec::new(); slice.groups.len()];
    rows.for_each(|row| {
        let Some((key, polarity)) = row.key.filter(|key| chosen.contains(key)).zip(row.polarity()) else { return };
        let (item, title) = (row.item.map(str::to_owned), row.title.map(str::to_owned));
        let side = side_of(row.rating, polarity);
        let review = Review { key, item, title, rating: row.rating, polarity, side, body: String::new() };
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
