use lake::{Error, Stage};

use crate::Failure;

/// What one look at the lake led to.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The stage and subject of each unit of work that was committed.
    pub done: Vec<(Stage, String)>,
    /// Failures recorded in this look.
    pub failures: Vec<Failure>,
    /// Errors that left work due: the store's hiccups, and settings that cannot be used.
    pub errors: Vec<Error>,
    /// Work whose lease someone else holds.
    pub busy: Vec<String>,
    /// Work that is left for later or for another machine, with the reason.
    pub deferred: Vec<String>,
}
