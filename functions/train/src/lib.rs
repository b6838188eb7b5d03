//! The train stage: models, metrics, predictions and recommendations.
