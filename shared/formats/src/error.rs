use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Why a file, member or sheet gives no table. The message names the place and the cure, but not the file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Its name says that it holds no data.
    #[error("{0}")]
    Skipped(&'static str),
    /// Its content is not a table: prose, an image, nothing at all.
    #[error("{0}")]
    NotData(String),
    /// It is data, but damaged, unsupported or past a limit.
    #[error("{0}")]
    Unreadable(String),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn damaged(format: &str, cause: impl Display) -> Self {
        Self::Unreadable(format!("the {format} is damaged or truncated ({cause}); export or download it again"))
    }
}

/// Runs a library's decoder, which may panic on damaged input where it should fail.
pub(crate) fn decode<T, E: Display>(format: &str, decoder: impl FnOnce() -> Result<T, E>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(decoder)) {
        Ok(result) => result.map_err(|cause| Error::damaged(format, cause)),
        Err(_) => Err(Error::damaged(format, "its structure contradicts itself")),
    }
}
