#![allow(clippy::unwrap_used)]

mod layout;
mod protocol;
mod settings;
mod stores;
