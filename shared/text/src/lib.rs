//! Tokens, n-grams, polarity and readability of review text.
