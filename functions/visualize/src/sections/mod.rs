//! What the report says: one function for each section, each showing only what the data's columns allow.

mod audiences;
mod categories;
mod changes;
mod correlations;
mod histograms;
mod items;
mod models;
mod opinions;
mod overview;
mod quality;
mod ratings;
mod recommendations;
mod reviewers;
mod time;
mod topics;
mod verdicts;
mod words;

use charts::{Axis, Unit};
pub(crate) use overview::overview;
use rayon::prelude::*;

use crate::findings::Findings;
use crate::page::Section;

/// In the order of the page.
const SECTIONS: [fn(&Findings) -> Section; 18] = [
    changes::section,
    ratings::section,
    items::section,
    opinions::section,
    reviewers::section,
    words::section,
    time::section,
    categories::section,
    audiences::section,
    correlations::section,
    |findings| models::section(findings, "sentiment", "Sentiment model"),
    |findings| models::section(findings, "spoiler", "Spoiler model"),
    |findings| models::section(findings, "rating", "Rating model"),
    |findings| models::section(findings, "rating_class", "Rating class model"),
    topics::topics,
    topics::clusters,
    recommendations::section,
    quality::section,
];

pub(crate) fn all(findings: &Findings) -> Vec<Section> {
    SECTIONS.par_iter().map(|section| section(findings)).collect()
}

/// An axis of ratings that shows the whole scale, so that small differences look small.
fn rating_axis(findings: &Findings, name: &str) -> Axis {
    let axis = Axis::new(name, Unit::Number(2));
    match findings.scale {
        Some(scale) => axis.spanning(scale.min, scale.max),
        None => axis,
    }
}

/// Extends a line of counts, dropping it to zero through the periods that were skipped.
fn push_count(points: &mut Vec<(f64, f64)>, period: i32, count: u64) {
    let period = f64::from(period);
    if let Some(&(before, _)) = points.last().filter(|(before, _)| before + 1.0 < period) {
        points.extend([(before + 1.0, 0.0), (period - 1.0, 0.0)]);
    }
    points.push((period, count as f64));
}
