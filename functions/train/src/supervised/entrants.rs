//! A task's settings as a contest between learners.

use lake::settings::{ModelName, Task, TaskSettings, Threshold, ThresholdGoal};
use lake::{Error, Result};
use learn::{
    Contest, DualLearner, ElasticNet, Entrant, Learner, NaiveBayes, Problem, Scaling, Target, ThresholdRule,
    TreeLearner,
};
use trees::Method;

use crate::tree_params::tree_params;

/// The models that compete. With many rows the second default adds little to the first, and doubles the time.
pub(crate) fn model_names(task: Task, settings: &TaskSettings, is_streamed: bool) -> Vec<ModelName> {
    let defaults = match task {
        Task::Rating => [ModelName::NbRidge, ModelName::TfidfRidge],
        Task::Spoiler => [ModelName::TfidfLogistic, ModelName::NbLogistic],
        _ => [ModelName::NbLogistic, ModelName::TfidfLogistic],
    };
    settings.models.clone().unwrap_or_else(|| defaults[..if is_streamed { 1 } else { 2 }].into())
}

pub(crate) fn contest(
    task: Task,
    settings: &TaskSettings,
    problem: Problem,
    class_sizes: &[u64],
    is_streamed: bool,
) -> Result<Contest> {
    let entrants =
        model_names(task, settings, is_streamed).into_iter().map(|name| entrant(name, settings, problem.target));
    let (num_rows, num_present) =
        (class_sizes.iter().sum::<u64>(), class_sizes.iter().filter(|&&size| size > 0).count());
    let weight = |&size: &u64| if size == 0 { 1.0 } else { num_rows as f32 / (num_present as f32 * size as f32) };
    Ok(Contest {
        problem,
        entrants: entrants.collect::<Result<_>>()?,
        blend: settings.blend.unwrap_or(settings.models.is_none()),
        threshold: match settings.threshold {
            Some(Threshold::Fixed(probability)) => ThresholdRule::Fixed(probability),
            Some(Threshold::Best(ThresholdGoal::F1)) => ThresholdRule::BestF1,
            Some(Threshold::Best(ThresholdGoal::Accuracy)) => ThresholdRule::BestAccuracy,
            None if task == Task::Spoiler && !settings.balance_classes => ThresholdRule::BestF1,
            None => ThresholdRule::Even,
        },
        class_weights: if settings.balance_classes { class_sizes.iter().map(weight).collect() } else { Vec::new() },
    })
}

fn entrant(name: ModelName, settings: &TaskSettings, target: Target) -> Result<Entrant> {
    let weighting = if settings.idf { Scaling::Idf } else { Scaling::None };
    // Standardising undoes any other scale of a term.
    let scaling = if settings.standardize { Scaling::Standard } else { weighting };
    let elastic_net = || Box::new(ElasticNet::new(&settings.penalties, &settings.l1_shares, scaling));
    let trees = |method| {
        let learner = TreeLearner::new(tree_params(method, &settings.trees));
        learner.map(Box::new).map_err(|error| Error::misconfigured("tree settings", error))
    };
    let (name, learner): (_, Box<dyn Learner>) = match name {
        ModelName::NbLogistic => ("nb_logistic", Box::new(DualLearner::naive_bayes_weighted(target))),
        ModelName::NbRidge => ("nb_ridge", Box::new(DualLearner::naive_bayes_weighted(target))),
        ModelName::TfidfLogistic => ("tfidf_logistic", Box::new(DualLearner::tfidf(target))),
        ModelName::TfidfRidge => ("tfidf_ridge", Box::new(DualLearner::tfidf(target))),
        ModelName::Logistic => (if target.num_scores() > 1 { "softmax" } else { "logistic" }, elastic_net()),
        ModelName::Linear => ("linear", elastic_net()),
        ModelName::NaiveBayes => ("naive_bayes", Box::new(NaiveBayes { scaling: weighting })),
        ModelName::Svm => ("svm", Box::new(DualLearner::svm(&settings.penalties, scaling))),
        ModelName::Tree => ("tree", trees(Method::Tree)?),
        ModelName::Forest => ("forest", trees(Method::Forest)?),
        ModelName::Boosted => ("boosted", trees(Method::Boosted)?),
    };
    Ok(Entrant { name, learner })
}
