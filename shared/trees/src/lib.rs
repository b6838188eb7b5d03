//! Histogram decision trees, random forests and boosted trees on sparse rows.
