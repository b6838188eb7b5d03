use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The stages, in the order in which data flows through them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Acquire,
    Clean,
    Featurize,
    Train,
    Visualize,
    Publish,
}

impl Stage {
    pub const ALL: [Self; 6] =
        [Self::Acquire, Self::Clean, Self::Featurize, Self::Train, Self::Visualize, Self::Publish];

    pub fn name(self) -> &'static str {
        match self {
            Self::Acquire => "acquire",
            Self::Clean => "clean",
            Self::Featurize => "featurize",
            Self::Train => "train",
            Self::Visualize => "visualize",
            Self::Publish => "publish",
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Stage {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL
            .into_iter()
            .find(|stage| stage.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| format!("`{name}` is not a stage; use one of {}", Self::ALL.map(Self::name).join(", ")))
    }
}
