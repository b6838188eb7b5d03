//! Sparse learners, validation and metrics.
