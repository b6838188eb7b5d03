//! The lake's Parquet tables: schemas, streamed reads and writes, and rows that several files repeat.

mod copies;
mod id_lists;
mod reader;
pub mod schema;
mod writer;

pub use copies::first_copies;
pub use reader::{TableReader, column};
pub use writer::{EncodedGroup, GroupEncoder, TableWriter, default_properties, write_table};
