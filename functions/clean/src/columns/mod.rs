//! Decides what each column of a source means.

mod layout;
mod mapping;
mod names;
mod sample;

pub(crate) use layout::Layout;
pub(crate) use mapping::{Kind, Mapping, Purpose};
pub(crate) use names::{Role, is_known, normalized};
pub(crate) use sample::SourceColumn;
