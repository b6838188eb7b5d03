//! The featurize stage: hashed text, numeric and date features.
