//! The expected values come from scripts/make_grouping_fixture.py, and the fixture names the release that made them.

mod kmeans;
mod lda;

fn fixture<T: serde::de::DeserializeOwned>(name: &str) -> T {
    let fixture: serde_json::Value =
        serde_json::from_str(include_str!("scikit-learn.json")).expect("the fixture parses");
    T::deserialize(&fixture[name]).expect("the fixture has this part")
}

fn on_threads<T: Send>(num_threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(num_threads).build().expect("threads start").install(work)
}
