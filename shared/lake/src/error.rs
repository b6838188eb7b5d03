use std::fmt::Display;
use std::io;

use serde::{Deserialize, Serialize};

/// What the caller should do about an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ErrorKind {
    /// The store or a service hiccuped: the same call may work later.
    Retry,
    /// This input is bad: record it, acknowledge the event and go on.
    Quarantine,
    /// Settings, rights or usage must change first.
    Misconfigured,
}

/// An error about one object. The message gives the place inside it and the cure.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{object}: {message}")]
pub struct Error {
    pub kind: ErrorKind,
    pub object: String,
    pub message: String,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn retry(object: impl Display, message: impl Display) -> Self {
        Self::new(ErrorKind::Retry, object, message)
    }

    pub fn quarantine(object: impl Display, message: impl Display) -> Self {
        Self::new(ErrorKind::Quarantine, object, message)
    }

    pub fn misconfigured(object: impl Display, message: impl Display) -> Self {
        Self::new(ErrorKind::Misconfigured, object, message)
    }

    fn new(kind: ErrorKind, object: impl Display, message: impl Display) -> Self {
        Self { kind, object: object.to_string(), message: message.to_string() }
    }

    /// Recovers the store error that travelled through a reader or writer. Any other I/O error came from a
    /// decoder, so it blames the content of `object`.
    pub fn from_io(object: impl Display, error: io::Error) -> Self {
        Self::from_cause(object, &error)
    }

    /// [`Error::from_io`] for a library error that may hold a store error anywhere in its chain of causes.
    pub fn from_cause(object: impl Display, error: &(dyn std::error::Error + 'static)) -> Self {
        let mut cause = Some(error);
        while let Some(current) = cause {
            if let Some(ours) = current.downcast_ref::<Self>() {
                return ours.clone();
            }
            // `io::Error::source` skips the error that it wraps.
            cause = match current.downcast_ref::<io::Error>().and_then(io::Error::get_ref) {
                Some(wrapped) => Some(wrapped),
                None => current.source(),
            };
        }
        Self::quarantine(object, error)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        io::Error::other(error)
    }
}
