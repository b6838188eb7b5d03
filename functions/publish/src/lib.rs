//! The publish stage: BigQuery tables, Glue tables and DuckDB views.
