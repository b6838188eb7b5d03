//! The visualize stage: analytics tables, charts and the report.
