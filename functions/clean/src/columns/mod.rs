//! Decides what each column of a source means.

mod kind;
mod layout;
mod mapper;
mod mapping;
mod names;
mod sample;

pub(crate) use kind::Kind;
pub(crate) use layout::Layout;
pub(crate) use mapping::{Mapping, Purpose};
pub(crate) use names::{Role, is_known, normalized};
pub(crate) use sample::SourceColumn;
