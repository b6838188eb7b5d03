//! The hashes by which copies of a row are known, within a file and across files.

use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, Float64Type, Int32Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Schema};
use formats::Record;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::columns::{Kind, Role};
use crate::plan::Plan;
use crate::values;

/// Finds duplicates within a file from the source's own cells, before any work is spent on cleaning them.
pub(super) struct Identifier {
    id_column: Option<usize>,
    user_column: Option<usize>,
    /// The hash of each column's name.
    seeds: Vec<u64>,
}

impl Identifier {
    pub(super) fn new(plan: &Plan) -> Self {
        let id_role = match plan.mapping.kind {
            Kind::Reviews | Kind::Ratings => Role::ReviewId,
            Kind::Items => Role::ItemId,
            Kind::Users => Role::UserId,
        };
        Self {
            id_column: plan.mapping.column(id_role),
            user_column: plan.mapping.column(Role::UserId),
            seeds: plan.names.iter().map(|name| xxh3_64(name.as_bytes())).collect(),
        }
    }

    /// By its id, else by the whole record if that names a user.
    pub(super) fn identify(&self, record: Record) -> Option<u64> {
        if let Some(id) = self.id_column.and_then(|column| values::unique_id(values::present(record.cell(column))?)) {
            return Some(xxh3_64(id.as_bytes()));
        }
        values::present(record.cell(self.user_column?))?;
        let cells = self.seeds.iter().enumerate().map(|(column, &seed)| (record.cell(column), seed));
        let hashes =
            cells.filter(|(cell, _)| !cell.is_empty()).map(|(cell, seed)| xxh3_64_with_seed(cell.as_bytes(), seed));
        Some(hashes.fold(0, u64::wrapping_add))
    }
}

/// For a row that nothing identifies but its place.
pub(super) fn of_position(source: &str, record_number: u64) -> u64 {
    xxh3_64_with_seed(source.as_bytes(), record_number)
}

/// Hashes cleaned values and sums over the columns, so a copy matches whatever its format, its spelling of dates, its
/// order of columns, or the empty columns beside it.
pub(super) fn of_rows(schema: &Schema, columns: &[ArrayRef]) -> Vec<u64> {
    let mut hashes = vec![0u64; columns.first().map_or(0, |column| column.len())];
    for (field, column) in schema.fields().iter().zip(columns).filter(|(_, column)| column.null_count() < column.len())
    {
        let seed = xxh3_64(field.name().as_bytes());
        let hashes = &mut hashes[..];
        match column.data_type() {
            DataType::Utf8 => add(hashes, seed, column.as_string::<i32>().iter()),
            DataType::Boolean => add(hashes, seed, column.as_boolean().iter().map(|flag| Some([u8::from(flag?)]))),
            DataType::Float64 => {
                add(hashes, seed, column.as_primitive::<Float64Type>().iter().map(|n| n.map(f64::to_le_bytes)))
            }
            DataType::Int32 => {
                add(hashes, seed, column.as_primitive::<Int32Type>().iter().map(|n| n.map(i32::to_le_bytes)))
            }
            DataType::Date32 => {
                add(hashes, seed, column.as_primitive::<Date32Type>().iter().map(|n| n.map(i32::to_le_bytes)))
            }
            DataType::Int64 => {
                add(hashes, seed, column.as_primitive::<Int64Type>().iter().map(|n| n.map(i64::to_le_bytes)))
            }
            _ => add(
                hashes,
                seed,
                column.as_primitive::<TimestampMicrosecondType>().iter().map(|n| n.map(i64::to_le_bytes)),
            ),
        }
    }
    hashes
}

fn add(hashes: &mut [u64], seed: u64, values: impl Iterator<Item = Option<impl AsRef<[u8]>>>) {
    for (hash, value) in hashes.iter_mut().zip(values) {
        *hash = hash.wrapping_add(value.map_or(0, |value| xxh3_64_with_seed(value.as_ref(), seed)));
    }
}
