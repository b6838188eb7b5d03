use std::time::Duration;

/// Why a step of a download stopped. No message holds an address's query or a credential.
#[derive(Debug, Clone)]
pub(crate) enum Failure {
    /// The server refused, and asking again would not change its mind.
    Refused {
        status: u16,
        detail: Option<String>,
    },
    /// What arrived cannot be trusted or continued, so the file must start over.
    Spoiled(String),
    /// The server asks for a longer pause than this invocation can wait.
    Throttled(Duration),
    OutOfTime,
    /// The server is unreachable or failing, and the retries are used up.
    Unavailable(String),
    /// The source can never be downloaded as it is.
    Unusable(String),
    Lake(lake::Error),
}

impl From<lake::Error> for Failure {
    fn from(error: lake::Error) -> Self {
        Self::Lake(error)
    }
}

/// The innermost cause of an error: the outer ones only say that a request failed, and may name its address.
pub(crate) fn root_cause<'a>(error: &'a (dyn std::error::Error + 'static)) -> &'a (dyn std::error::Error + 'static) {
    // `io::Error::source` skips the error that it wraps.
    let inner = match error.downcast_ref::<std::io::Error>().and_then(std::io::Error::get_ref) {
        Some(wrapped) => Some(wrapped as &(dyn std::error::Error + 'static)),
        None => error.source(),
    };
    inner.map_or(error, root_cause)
}
