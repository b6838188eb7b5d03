//! Topics by online LDA and clusters by k-means.
