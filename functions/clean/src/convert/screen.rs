//! Sets aside the records that are broken or whose rating is off the scale.

use arrow_array::Float64Array;
use arrow_array::builder::Float64Builder;
use formats::{Record, Records};

use super::cells::Cells;
use crate::columns::{Kind, Purpose, Role};
use crate::plan::Plan;
use crate::scale::Tally;
use crate::values::{self, excerpt, number, rating};

const TOTAL_LABELS: [&str; 8] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "average", "mean"];
const UNRATED: [&str; 4] = ["unrated", "not rated", "no rating", "not given"];

pub(crate) struct Reject {
    /// Its position in the batch.
    pub(crate) index: usize,
    /// The same words for every reject of a kind.
    pub(crate) kind: &'static str,
    pub(crate) detail: String,
}

type Verdict<T> = Result<T, (&'static str, String)>;

fn refuse<T>(kind: &'static str) -> Verdict<T> {
    Err((kind, kind.to_owned()))
}

/// Returns the records that pass, their ratings, and the others.
pub(super) fn screen<'a>(plan: &'a Plan, records: &'a Records) -> (Cells<'a>, Float64Array, Vec<Reject>) {
    let mut cells = Cells::new(plan, records.len());
    let mut ratings = Float64Builder::with_capacity(records.len());
    let mut rejects = Vec::new();
    for (index, record) in records.iter().enumerate() {
        let verdict = check_shape(plan, record, index + 1 == records.len())
            .and_then(|()| read_rating(plan, record, &mut cells.evidence.ratings))
            .and_then(|rating| check_required(plan, record, rating).map(|()| rating));
        match verdict {
            Ok(rating) => ratings.append_option(rating),
            // Every record gets a prediction, and the cells of a broken one are empty.
            Err(_) if plan.purpose == Purpose::Predict => ratings.append_null(),
            Err((kind, detail)) => {
                rejects.push(Reject { index, kind, detail });
                continue;
            }
        }
        cells.rows.push(record);
    }
    (cells, ratings.finish(), rejects)
}

fn check_shape(plan: &Plan, record: Record, is_last: bool) -> Verdict<()> {
    if let Some(defect) = record.defect() {
        return Err((defect.kind(), defect.to_string()));
    }
    // Where files were joined, the first name may still carry its byte-order mark, so the last ones are compared.
    let mut last_names = plan.names.iter().enumerate().rev().take(2);
    if plan.names.len() > 1 && last_names.all(|(column, name)| record.cell(column).trim_end() == name) {
        return refuse("repeated header");
    }
    let starts_with_text = [Role::Body, Role::Summary].iter().any(|&role| plan.mapping.column(role) == Some(0));
    if is_last && !starts_with_text && values::is_one_of(record.cell(0).trim().trim_end_matches(':'), &TOTAL_LABELS) {
        let mut others = (1..plan.names.len()).filter_map(|column| values::present(record.cell(column)));
        if others.all(|cell| number::decimal(cell).is_some() || number::count(cell).is_some()) {
            return refuse("row of totals");
        }
    }
    Ok(())
}

fn read_rating(plan: &Plan, record: Record, tally: &mut Tally) -> Verdict<Option<f64>> {
    let Some(cell) = plan.mapping.column(Role::Rating).and_then(|column| values::present(record.cell(column))) else {
        return Ok(None);
    };
    let Some(rating) = rating::parse(cell) else {
        return match values::is_one_of(cell, &UNRATED) {
            true => Ok(None),
            false => Err(("unreadable rating", format!("unreadable rating {:?}", excerpt(cell, 40)))),
        };
    };
    if plan.unrated == Some(rating.value) {
        return Ok(None);
    }
    tally.add(rating);
    match plan.scale {
        Some(scale) if !scale.contains(rating.value) || rating.out_of.is_some_and(|top| top != scale.max) => {
            Err(("rating off the scale", format!("rating {cell} is off the scale of {scale}")))
        }
        _ => Ok(Some(rating.value)),
    }
}

fn check_required(plan: &Plan, record: Record, rating: Option<f64>) -> Verdict<()> {
    let has = |role| plan.mapping.column(role).is_some_and(|column| !record.cell(column).trim_start().is_empty());
    match plan.mapping.kind {
        Kind::Ratings | Kind::Users if !has(Role::UserId) => refuse("no user id"),
        Kind::Ratings | Kind::Items if !has(Role::ItemId) => refuse("no item id"),
        Kind::Ratings if rating.is_none() => refuse("no rating"),
        Kind::Reviews if rating.is_none() && !Role::ALL.into_iter().any(has) => refuse("no values"),
        _ => Ok(()),
    }
}
