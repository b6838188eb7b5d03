use serde_json::{Map, Value};

use super::Settings;
use crate::Stage;

impl Settings {
    /// The settings that `stage` reads, as text for an output's id.
    ///
    /// Only values that differ from their default count, so a release that adds a setting redoes no work.
    pub fn fingerprint(&self, stage: Stage) -> String {
        let as_json = |settings: &Self| serde_json::to_value(settings).unwrap_or_default();
        let mut changed = difference(as_json(self), &as_json(&Self::default())).unwrap_or_else(|| Map::new().into());
        if let Some(sections) = changed.as_object_mut() {
            sections.retain(|section, _| reader_of(section) == Some(stage));
        }
        changed.sort_all_objects();
        changed.to_string()
    }
}

fn reader_of(section: &str) -> Option<Stage> {
    match section {
        "clean" => Some(Stage::Clean),
        "features" => Some(Stage::Featurize),
        "report" => Some(Stage::Visualize),
        "spark" => None,
        _ => Some(Stage::Train),
    }
}

fn difference(value: Value, default: &Value) -> Option<Value> {
    match value {
        value if value == *default => None,
        Value::Object(fields) => {
            let changed = |(name, field): (String, Value)| {
                let field = difference(field, &default[name.as_str()])?;
                Some((name, field))
            };
            Some(Value::Object(fields.into_iter().filter_map(changed).collect()))
        }
        value => Some(value),
    }
}
