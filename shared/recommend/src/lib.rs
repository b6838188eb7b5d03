//! Matrix factorisation and ranking for recommendations.
