use std::sync::Arc;

use arrow_array::Int64Array;
use arrow_buffer::{BooleanBuffer, BooleanBufferBuilder};
use lake::manifest::Part;
use lake::{Budget, Result, Store};

use crate::{TableReader, column};

/// A key, and the hash table's slack around it.
const NUM_BYTES_PER_KEY: u64 = 24;

/// For each of `parts`, one bit per row: set unless an earlier row has the same `key_column`.
///
/// Parts come in the order of their landed keys, so the same copy wins whatever the order of arrival. Keys that do not
/// fit half the budget are taken in several passes, a share of the key space at a time.
pub fn first_copies<'a>(
    store: &Arc<dyn Store>,
    parts: impl IntoIterator<Item = &'a Part>,
    key_column: &str,
    budget: Budget,
) -> Result<Vec<BooleanBuffer>> {
    let parts: Vec<&Part> = parts.into_iter().collect();
    let all_set = |part: &&Part| {
        let mut mask = BooleanBufferBuilder::new(part.num_rows as usize);
        mask.append_n(part.num_rows as usize, true);
        mask
    };
    let mut masks: Vec<_> = parts.iter().map(all_set).collect();
    let num_rows: u64 = parts.iter().map(|part| part.num_rows).sum();
    // Clean has already dropped the copies within one part.
    let num_passes = match parts.len() {
        0 | 1 => 0,
        _ => (num_rows * NUM_BYTES_PER_KEY).div_ceil((budget.memory_num_bytes / 2).max(1)),
    };
    for pass in 0..num_passes {
        let mut seen = foldhash::HashSet::default();
        seen.reserve((num_rows / num_passes) as usize);
        for (part, mask) in parts.iter().zip(&mut masks) {
            let mut rows = 0..mask.len();
            for batch in TableReader::open(store, &part.key)?.groups(&[key_column]) {
                let batch = batch?;
                for (&key, row) in column::<Int64Array>(&batch, key_column)?.values().iter().zip(rows.by_ref()) {
                    if key as u64 % num_passes == pass && !seen.insert(key) {
                        mask.set_bit(row, false);
                    }
                }
            }
        }
    }
    Ok(masks.iter_mut().map(BooleanBufferBuilder::finish).collect())
}
