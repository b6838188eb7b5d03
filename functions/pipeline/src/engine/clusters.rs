//! Looks after a data set's cluster between the looks that train, and stops it on request.

use lake::{ErrorKind, Result, Store};
use spark::{Cluster, ClusterStatus};

use crate::Pipeline;
use crate::survey::Survey;

impl Pipeline {
    /// Stops the data set's Spark training, which then counts as failed until it is retried.
    /// Returns `None` if none was under way.
    pub fn cancel(&self, dataset: &str) -> Result<Option<ClusterStatus>> {
        let Some(mut cluster) = Cluster::read(&*self.store, dataset)? else {
            return Ok(None);
        };
        let was_under_way = cluster.cancel(&*self.store, self.options.engines.launcher.as_deref())?;
        Ok(was_under_way.then(|| cluster.status()))
    }

    /// Due at every look at the data set, since a cluster outlives its run's commit and its run's being wanted.
    pub(crate) fn tend_cluster(&self, dataset: &str) -> Result<()> {
        let store = &*self.store;
        let Some(mut cluster) = Cluster::read(store, dataset)?.filter(|cluster| cluster.status().active) else {
            return Ok(());
        };
        if let Some(run) = wanted_run(store, dataset)? {
            cluster.supersede_unless(store, &run)?;
        }
        cluster.tend(store, self.options.engines.launcher.as_deref())
    }
}

/// `None` while that is open: a pending file may turn out to be a README, and a typing error in the settings should
/// not cost hours of training.
fn wanted_run(store: &dyn Store, dataset: &str) -> Result<Option<String>> {
    match Survey::take_anew(store, dataset) {
        Ok(survey) if survey.has_pending_files() => Ok(None),
        Ok(survey) => Ok(Some(survey.wanted_run(store)?.0)),
        Err(error) if error.kind == ErrorKind::Misconfigured => Ok(None),
        Err(error) => Err(error),
    }
}
