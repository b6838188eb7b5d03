//! Streaming readers for review and rating files as people save them.
