//! Turns a batch of records into a batch of one of our tables, a column at a time.

mod catalogue;
mod cells;
mod identity;
mod reviews;
mod screen;

use arrow_array::RecordBatch;
use cells::Cells;
use formats::Records;
pub(crate) use screen::Reject;

use crate::columns::{Kind, Role};
use crate::plan::{Evidence, Plan};

pub(crate) struct Converted {
    /// The records that were not rejected, duplicates included.
    pub(crate) batch: RecordBatch,
    /// For each row, what a duplicate of it would share; `None` where nothing marks a row as a duplicate.
    pub(crate) identities: Vec<Option<u64>>,
    pub(crate) rejects: Vec<Reject>,
    pub(crate) unreadable: Vec<Unreadable>,
    pub(crate) evidence: Evidence,
}

/// The cells of one column that held something other than its kind of value.
pub(crate) struct Unreadable {
    pub(crate) role: Role,
    pub(crate) num_cells: u64,
    pub(crate) example: String,
}

pub(crate) fn convert(plan: &Plan, records: &Records) -> Converted {
    let (mut cells, ratings, rejects) = screen::screen(plan, records);
    let (columns, identities) = match plan.mapping.kind {
        Kind::Reviews => reviews::reviews(&mut cells, ratings),
        Kind::Ratings => reviews::ratings(&mut cells, ratings),
        Kind::Items => catalogue::items(&mut cells),
        Kind::Users => catalogue::users(&mut cells),
    };
    let batch = RecordBatch::try_new(plan.schema.clone(), columns).expect("the columns follow the plan's schema");
    let Cells { unreadable, evidence, .. } = cells;
    Converted { batch, identities, rejects, unreadable, evidence }
}

/// Reads the ratings and dates alone.
pub(crate) fn survey(plan: &Plan, records: &Records) -> Evidence {
    let (mut cells, ..) = screen::screen(plan, records);
    cells.moments();
    cells.evidence
}
