//! The clean stage: any review file to typed Parquet.
