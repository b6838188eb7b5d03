//! Starts, watches and stops Spark trainings: through `spark-submit`, on EMR (feature `aws`) and on Dataproc (`gcp`).
//!
//! A data set has at most one cluster, named in its [`Cluster`] record. [`advance`] launches it and returns, and
//! [`Cluster::tend`] follows it from one look at the lake to the next. What the jobs read and write is train's affair.

mod cluster;
#[cfg(feature = "gcp")]
mod dataproc;
#[cfg(feature = "aws")]
mod emr;
mod jobs;
mod launch;
mod launcher;
mod status;
mod submit;
#[cfg(test)]
mod tests;
mod upkeep;

pub use cluster::{Cluster, Ending};
#[cfg(feature = "gcp")]
pub use dataproc::Dataproc;
#[cfg(feature = "aws")]
pub use emr::Emr;
pub use launch::advance;
pub use launcher::{Control, Launcher, Observation, Order, Presence, Site, StartError};
pub use status::ClusterStatus;
pub use submit::SparkSubmit;

#[cfg(any(feature = "aws", feature = "gcp"))]
const DEFAULT_TIME_LIMIT_SECONDS: u64 = 6 * 3600;
