//! What a cloud warehouse is asked to do.

use lake::manifest::Report;
use lake::{Error, Job, Result, Sequence, Stage, layout};

use crate::table::Table;

pub trait Warehouse: Send + Sync {
    /// Makes the data set's tables show this release and nothing else. Repeating it is harmless.
    fn replace(&self, release: &Release) -> Result<Published>;
}

/// The tables of one run.
pub struct Release<'a> {
    pub job: &'a Job,
    pub report_id: &'a str,
    pub tables: &'a [Table],
}

#[derive(Default)]
pub struct Published {
    pub(crate) qualified_names: Vec<String>,
    /// The keys that the warehouse reads.
    pub(crate) in_use: Vec<String>,
}

impl Release<'_> {
    /// Fails once a later run has a report.
    ///
    /// A warehouse calls this after it reads its own state and before a write that is conditional on that state.
    /// A later release then either is seen here or makes the write fail, however long this one has been stalled.
    pub fn confirm_current(&self) -> Result<()> {
        let (_, current) = Sequence::<Report>::new(Stage::Visualize, &self.job.dataset).last(&*self.job.store)?;
        if current.is_some_and(|current| current.id != self.report_id) {
            return Err(self.overtaken());
        }
        Ok(())
    }

    pub(crate) fn overtaken(&self) -> Error {
        let folder = layout::warehouse_folder(&self.job.dataset, &self.job.id);
        Error::retry(
            folder,
            "a later publication has begun, so this one stops and the current run is published instead",
        )
    }
}
