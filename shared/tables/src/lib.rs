//! The lake's Parquet tables: schemas, streamed reads and writes.
