//! The readers through their public calls.

#![allow(clippy::unwrap_used)]

mod containers;
mod delimited;
mod encodings;
mod json;
mod limits;
mod read;
