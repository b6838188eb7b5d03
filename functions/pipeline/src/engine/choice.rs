//! Where a training runs, decided before it starts from the manifests' sizes, the budget and the deployment.

use lake::Job;
use lake::settings::Engine;
use train::Cost;

use crate::{Mode, Options};

/// The estimate may be off by this factor and the function still finishes.
const TIME_SAFETY_FACTOR: f64 = 1.5;
/// Past this a cluster is worth the minutes that it takes to start.
const MAX_SECONDS_ON_ONE_MACHINE: f64 = 2.0 * 3600.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Here,
    HereOnSample,
    Worker,
    SparkSubmit,
    Cluster,
    /// The deployment's own train function, which knows things that this machine does not.
    Deployment,
}

impl Place {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Here => "local",
            Self::HereOnSample => "local, on a sample",
            Self::Worker => "worker",
            Self::SparkSubmit => "spark",
            Self::Cluster => "cluster",
            Self::Deployment => "the deployment",
        }
    }
}

pub(super) struct Choice {
    pub(super) place: Place,
    pub(super) reason: String,
    /// For the report, when the engine that the settings name is not to be had.
    pub(super) warning: Option<String>,
}

pub(super) fn choose(job: &Job, cost: &Cost, options: &Options) -> Choice {
    let (engine, mode) = (job.settings.engine, options.mode);
    let cluster_engine = options.engines.launcher.as_ref().map(|launcher| launcher.engine());
    let can_hand_to_worker = mode == Mode::Function && options.engines.has_worker;
    let may_be_deployed = mode == Mode::Laptop && job.store.url("").contains("://");
    let setting = format!("engine = \"{}\"", engine.name());
    let place = match engine {
        Engine::Auto => return by_size(job, cost, can_hand_to_worker, cluster_engine.is_some()),
        Engine::Local => return by_size(job, cost, false, false),
        Engine::Worker if mode == Mode::Worker => return by_size(job, cost, false, false),
        Engine::Worker | Engine::Spark if can_hand_to_worker => Place::Worker,
        Engine::Spark if mode != Mode::Function => Place::SparkSubmit,
        Engine::Emr | Engine::Dataproc if cluster_engine == Some(engine) => Place::Cluster,
        Engine::Worker | Engine::Emr | Engine::Dataproc if may_be_deployed => Place::Deployment,
        _ => {
            let warning = format!("{setting} is not enabled for this lake, so training ran on one machine");
            return Choice { warning: Some(warning), ..by_size(job, cost, can_hand_to_worker, false) };
        }
    };
    Choice { place, reason: format!("the settings say {setting}"), warning: None }
}

fn by_size(job: &Job, cost: &Cost, has_worker: bool, has_cluster: bool) -> Choice {
    let seconds_left = job.budget.time_left().map(|left| left.as_secs_f64());
    let fits = cost.num_bytes <= job.budget.memory_num_bytes
        && seconds_left.is_none_or(|left| cost.seconds * TIME_SAFETY_FACTOR <= left);
    let place = match fits {
        _ if has_cluster && cost.seconds > MAX_SECONDS_ON_ONE_MACHINE => Place::Cluster,
        true => Place::Here,
        // The worker decides again with its own memory, and may pass the training on to a cluster.
        false if has_worker => Place::Worker,
        false if has_cluster => Place::Cluster,
        false => Place::HereOnSample,
    };
    let reason = format!(
        "training on everything needs about {} MB and {:.0} s, and the budget is {} MB{}",
        cost.num_bytes.div_ceil(1 << 20),
        cost.seconds.ceil(),
        job.budget.memory_num_bytes >> 20,
        seconds_left.map(|left| format!(" and {left:.0} s")).unwrap_or_default(),
    );
    Choice { place, reason, warning: None }
}
