//! Turns review and rating files into clean Parquet, tested models, recommendations and a report.

fn main() {}
