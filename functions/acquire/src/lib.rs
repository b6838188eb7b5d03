//! The acquire stage: downloads from Kaggle and HTTPS into the lake.
