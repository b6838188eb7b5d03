//! The `clusters` task: k-means on the standardised length and rating of reviews.

use arrow_array::{Array, Float64Array, RecordBatch};
use grouping::Clusters;
use lake::manifest::{Cluster, RunInput, TaskResult};
use lake::settings::{FeatureSettings, Number, Task};
use lake::{Job, Result, Store};
use serde::{Deserialize, Serialize};

use crate::selection::{Group, Selection, in_order, selected_parts};
use crate::unsupervised::{Feasible, Sample, is_due};
use crate::{Cost, model_file};

const MIN_NUM_ROWS: usize = 10;
const NUM_BYTES_PER_ROW: u64 = 400;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ClusterModel {
    features: FeatureSettings,
    dimensions: Vec<Number>,
    clusters: Clusters,
}

impl ClusterModel {
    pub fn read(store: &dyn Store, key: &str) -> Result<Self> {
        model_file::read(store, key)
    }

    /// How the features that it is given must be made.
    pub fn feature_settings(&self) -> &FeatureSettings {
        &self.features
    }

    /// Each row's nearest cluster. A missing rating is taken to be the mean.
    pub fn predict(&self, features: &RecordBatch) -> Result<Vec<usize>> {
        self.assign(features, &Vec::from_iter(0..features.num_rows()))
    }

    fn assign(&self, features: &RecordBatch, rows: &[usize]) -> Result<Vec<usize>> {
        Ok(points(&self.dimensions, features, rows)?.iter().map(|point| self.clusters.nearest(point).0).collect())
    }
}

fn points(dimensions: &[Number], features: &RecordBatch, rows: &[usize]) -> Result<Vec<Vec<f64>>> {
    let columns = dimensions.iter().map(|number| tables::column::<Float64Array>(features, number.column()));
    let columns: Vec<_> = columns.collect::<Result<_>>()?;
    let value = |values: &Float64Array, row| if values.is_valid(row) { values.value(row) } else { f64::NAN };
    Ok(rows.iter().map(|&row| columns.iter().map(|values| value(values, row)).collect()).collect())
}

pub(crate) fn run(job: &Job, inputs: &[RunInput]) -> Result<TaskResult> {
    let material = match Material::load(job, inputs)? {
        Ok(material) => material,
        Err(reason) => return Ok(TaskResult::skipped(reason)),
    };
    match Clusters::fit(&material.training_points(), job.settings.clusters.count, job.settings.seed) {
        Ok(clusters) => material.conclude(job, clusters),
        Err(error) => Ok(TaskResult::skipped(error.to_string())),
    }
}

pub(crate) fn cost(job: &Job, inputs: &[RunInput]) -> Cost {
    if !is_due(job, inputs, Task::Clusters) {
        return Cost::default();
    }
    let num_rows: u64 = selected_parts(inputs, &job.settings.train.rows).iter().map(|part| part.0.num_rows).sum();
    let num_sampled = num_rows.min(job.settings.clusters.sample_rows as u64);
    Cost {
        num_bytes: 0,
        seconds: 3e-7 * num_rows as f64 + 5e-6 * (num_sampled * job.settings.clusters.count as u64) as f64,
    }
}

/// The sampled points, and the means to count every review.
pub(crate) struct Material {
    pub dimensions: Vec<Number>,
    sample: Sample<Vec<f64>>,
    /// Those that the sample left unread too.
    all_groups: Vec<Group>,
}

impl Material {
    pub fn load(job: &Job, inputs: &[RunInput]) -> Result<Feasible<Self>> {
        let has =
            |name| inputs.iter().any(|input| input.cleaned.profile.column(name).is_some_and(|it| it.num_values > 0));
        // Where a column is absent, the nearest thing to it stands in.
        let dimensions = vec![
            if has("body") { Number::BodyWords } else { Number::SummaryWords },
            if has("rating") { Number::Rating } else { Number::Polarity },
        ];
        let selection = Selection::new(job, inputs)?;
        let all_groups = selection.groups().to_vec();
        let max_rows =
            job.settings.clusters.sample_rows.min((job.budget.memory_num_bytes / NUM_BYTES_PER_ROW) as usize);
        let columns: Vec<_> = dimensions.iter().map(|number| number.column()).collect();
        let read = |features: &RecordBatch, rows: &[usize]| points(&dimensions, features, rows);
        let sample = Sample::draw(job, selection, max_rows, &columns, read)?;
        let (num_rows, num_needed) = (sample.training.len(), MIN_NUM_ROWS.max(job.settings.clusters.count));
        if num_rows < num_needed {
            return Ok(Err(format!("too few reviews with text: {num_rows} to train on, and {num_needed} are needed")));
        }
        Ok(Ok(Self { dimensions, sample, all_groups }))
    }

    pub fn training_points(&self) -> Vec<Vec<f64>> {
        self.sample.training.iter().map(|drawn| drawn.value.clone()).collect()
    }

    /// Tests, describes and saves the clusters.
    pub fn conclude(self, job: &Job, clusters: Clusters) -> Result<TaskResult> {
        let model = ClusterModel { features: job.settings.features.clone(), dimensions: self.dimensions, clusters };
        let mut result = self.sample.result("kmeans", Task::Clusters);
        let test = || self.sample.test.iter().map(|drawn| drawn.value.as_slice());
        let left: f64 = test().map(|point| model.clusters.nearest(point).1).sum();
        let total: f64 = test().map(|point| model.clusters.squared_distance_to_mean(point)).sum();
        if total > 0.0 {
            let figures = |squares: f64| {
                let inertia = squares / self.sample.test.len() as f64;
                [("inertia".to_owned(), inertia), ("explained_variance".to_owned(), 1.0 - squares / total)].into()
            };
            (result.metrics, result.baseline, result.baseline_name) =
                (figures(left), figures(total), "one cluster".into());
        }

        let sizes = count(job, &self.sample.selection, &self.all_groups, &model)?;
        let num_rows = sizes.iter().sum::<u64>().max(1);
        let names = || model.dimensions.iter().map(|number| number.column().to_owned());
        let describe = |(size, centre): (u64, Vec<f64>)| Cluster {
            num_rows: size,
            share: size as f64 / num_rows as f64,
            centre: names().zip(centre).collect(),
        };
        result.clusters = sizes.into_iter().zip(model.clusters.centres_in_units()).map(describe).collect();
        result.label_rule = format!("the nearest centre in standardised {}", Vec::from_iter(names()).join(" and "));
        if result.clusters.len() < job.settings.clusters.count {
            result.notes.push(format!("The reviews have only {} distinct points to cluster.", result.clusters.len()));
        }
        result.model_key = Some(model_file::write(job, Task::Clusters, &model)?);
        Ok(result)
    }
}

/// The size of each cluster among all the selected reviews.
fn count(job: &Job, selection: &Selection, groups: &[Group], model: &ClusterModel) -> Result<Vec<u64>> {
    let columns: Vec<_> = model.dimensions.iter().map(|number| number.column()).collect();
    let assign = |&group: &Group| {
        let (features, rows) = selection.read(group, &columns)?;
        model.assign(&features, &rows)
    };
    let mut sizes = vec![0; model.clusters.centres.len()];
    job.progress.begin("sizing clusters", groups.len() as u64);
    in_order(job, groups, assign, |clusters| {
        clusters.into_iter().for_each(|cluster| sizes[cluster] += 1);
        Ok(())
    })?;
    Ok(sizes)
}
