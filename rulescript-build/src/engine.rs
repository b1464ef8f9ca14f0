//! The engines that rules are compiled for.

use std::fmt;
use std::str::FromStr;

/// A query engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Apache DataFusion, in Rust.
    DataFusion,
    /// Apache Calcite, in Java.
    Calcite,
    /// CockroachDB, in Optgen and Go.
    Cockroach,
}

impl Engine {
    /// Every engine that a rule may name.
    pub const ALL: &[Engine] = &[Engine::DataFusion, Engine::Calcite, Engine::Cockroach];

    /// Its name in `#[engines(...)]`, on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Engine::DataFusion => "datafusion",
            Engine::Calcite => "calcite",
            Engine::Cockroach => "cockroach",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Engine {
    type Err = String;

    fn from_str(name: &str) -> Result<Engine, String> {
        let known = Engine::ALL
            .iter()
            .find(|engine| engine.name().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            let names: Vec<_> = Engine::ALL.iter().map(|engine| engine.name()).collect();
            format!(
                "unknown engine `{name}`; the engines are {}",
                names.join(", ")
            )
        })
    }
}
