use std::sync::Arc;
use std::time::Duration;

use lake::{Budget, Progress, Stage};

use crate::engine::Engines;

/// The kind of host, which decides how patient the pipeline is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Someone is waiting: no quiet period, and a dead process's lease is taken at once.
    Laptop,
    /// One invocation of a cloud function.
    Function,
    /// The worker VM, which trains what is too long for a function.
    Worker,
}

/// Shows work as it happens.
pub trait Observer: Send + Sync {
    /// The unit has ended when the returned handle is dropped.
    fn started(&self, stage: Stage, key: &str) -> Progress;
}

/// Everything that a host decides, read once at its start.
#[derive(Clone)]
pub struct Options {
    pub mode: Mode,
    pub budget: Budget,
    pub lease_duration: Duration,
    pub observer: Option<Arc<dyn Observer>>,
    pub kaggle_credentials: acquire::Credentials,
    pub kaggle_endpoint: Option<String>,
    pub warehouse: Option<Arc<dyn publish::Warehouse>>,
    pub engines: Engines,
}

impl Options {
    /// No credentials, warehouse, worker or cluster.
    pub fn new(mode: Mode) -> Self {
        Self {
            mode,
            budget: Budget::default(),
            lease_duration: Duration::from_secs(90),
            observer: None,
            kaggle_credentials: acquire::Credentials::anonymous(),
            kaggle_endpoint: None,
            warehouse: None,
            engines: Engines::default(),
        }
    }
}
