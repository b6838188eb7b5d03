use serde::{Deserialize, Serialize};

use super::Tables;
use crate::stored::Stored;

/// The report and analytics of one run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub id: String,
    pub run_id: String,
    /// The key of `index.html`.
    pub index: String,
    /// The keys of the PNG and SVG files.
    pub charts: Vec<String>,
    pub tables: Tables,
    /// Keys of per-file aggregates that the next report can reuse, so that `gc` keeps them.
    pub reusable: Vec<String>,
}

impl Stored for Report {
    const FORMAT: &'static str = "report";
    const VERSION: u32 = 1;
}
