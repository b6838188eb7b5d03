//! Streaming readers for tables as people save them.
//!
//! [`for_each_table`] tells the format from the content, unwraps compression and archives, and gives each table as
//! batches of text cells. It knows nothing of reviews: what the cells mean is the caller's business.

mod blob;
mod container;
mod delimited;
mod encoding;
mod error;
mod json;
mod limits;
mod parquet_rows;
mod records;
mod table;
mod workbook;

pub use blob::{Blob, SeekRead};
pub use container::{Visit, for_each_table};
pub use encoding_rs::Encoding;
pub use error::Error;
pub use records::{Defect, Record, Records};
pub use table::{Column, Table};

/// What the caller knows about its files.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// For text with no byte-order mark. `None` detects it.
    pub encoding: Option<&'static Encoding>,
    /// Whether a name or a dotted path is one that the caller looks for. This is what tells a header from a title, and
    /// the records of a JSON file from their envelope.
    pub is_known_column: &'a dyn Fn(&str) -> bool,
    /// Why the file or member at this path need not be opened.
    pub skip_reason: &'a dyn Fn(&str) -> Option<&'static str>,
}
