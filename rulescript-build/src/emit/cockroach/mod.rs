//! Prints each rule as an Optgen pattern and a Go function, beside the Go that implements the steps.
//!
//! The files are laid out as under `pkg/sql/opt`, for current CockroachDB. Those under [`V19`]
//! replace their namesakes in a checkout of the 19.x code.

mod go;
mod optgen;
mod phase;

use serde::Deserialize;

use super::output::MARKER;
use super::{Deployed, Emitter, File, names};
use crate::lower::{Kind, Op, Place, Program};
use crate::{Config, Error};
use phase::Phase;

/// The import path of the checkout that the Go is written for.
pub const MODULE: &str = "github.com/cockroachdb/cockroach";

/// The directory of the files for the older generation of the API.
pub const V19: &str = "v19";

macro_rules! support {
    ($($path:literal),* $(,)?) => {
        [$(($path, include_str!(concat!("support/", $path)))),*]
    };
}

const SUPPORT: &[(&str, &str)] = &support![
    "norm/rulescript_funcs.go",
    "rulescript/aggregate.go",
    "rulescript/api.go",
    "rulescript/build.go",
    "rulescript/check.go",
    "rulescript/choose.go",
    "rulescript/compare.go",
    "rulescript/constant.go",
    "rulescript/construct.go",
    "rulescript/explore.go",
    "rulescript/expr.go",
    "rulescript/finish.go",
    "rulescript/form.go",
    "rulescript/handler.go",
    "rulescript/match.go",
    "rulescript/node.go",
    "rulescript/order.go",
    "rulescript/plan.go",
    "rulescript/read.go",
    "rulescript/scalar.go",
    "rulescript/truth.go",
    "rulescript/window.go",
    "xform/rulescript_api.go",
    "v19/rulescript/api.go",
    "v19/xform/rulescript_api.go",
];

/// The Optgen operator that a user's operator is matched as.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OptgenOperator {
    pub operator: String,
    /// How many fields its definition has, its private included.
    pub fields: usize,
}

impl OptgenOperator {
    const MAX_FIELDS: usize = 16;

    fn validate(&self, name: &str) -> Result<(), Error> {
        let operator = &self.operator;
        let fault = if !operator.starts_with(|c: char| c.is_ascii_uppercase())
            || !operator.chars().all(|c| c.is_ascii_alphanumeric())
        {
            format!("{operator:?} is no name of an Optgen operator, as `AntiJoin` is")
        } else if !(1..=Self::MAX_FIELDS).contains(&self.fields) {
            format!("`fields` must be from 1 to {}", Self::MAX_FIELDS)
        } else {
            return Ok(());
        };
        Err(Error::Option(format!(
            "cockroach-operators.{name}: {fault}"
        )))
    }
}

/// A rule as CockroachDB runs it.
struct Rule<'a> {
    deployed: &'a Deployed,
    /// Its name in Optgen and Go, without the prefix.
    name: String,
    phase: Phase,
}

pub struct Cockroach;

impl Emitter for Cockroach {
    fn supports(&self, program: &Program) -> Result<(), String> {
        let is_missing = |kind: &Kind| {
            matches!(
                kind,
                Kind::MarkJoin | Kind::RightSemiJoin | Kind::RightAntiJoin
            )
        };
        if let Some(kind) = program.kinds().into_iter().find(is_missing) {
            return Err(format!("CockroachDB's optimizer has no `{kind:?}`"));
        }
        for step in &program.steps {
            if let Op::Node { at, kind } = step.op
                && kind == Kind::Sort
                && !is_input_of_slice(program, at)
            {
                let reason = "CockroachDB's optimizer has a `Sort` only as the ordering of a \
                              `Limit` or an `Offset` right above it";
                return Err(reason.to_owned());
            }
            if let Op::Node { at, .. } | Op::Operator { at, .. } = step.op
                && let Place::Input(parent, _) = at
                && let Op::Operator { name, .. } = &program.steps[parent.0].op
            {
                return Err(format!(
                    "it looks into an input of `{name}`, whose columns only the handler can order"
                ));
            }
        }
        Ok(())
    }

    fn is_configured_for(&self, program: &Program, config: &Config) -> Result<(), String> {
        for step in &program.steps {
            if let Op::Operator { name, .. } = &step.op
                && !config.chosen_cockroach_operators().contains_key(name)
            {
                return Err(format!(
                    "the option `cockroach-operators` does not map `{name}` to an Optgen operator"
                ));
            }
        }
        Ok(())
    }

    fn emit(&self, rules: &[Deployed], config: &Config) -> Result<Vec<File>, Error> {
        let operators = config.chosen_cockroach_operators();
        for (name, operator) in operators {
            operator.validate(name)?;
        }
        let names = names::type_names(rules, |_| false)?;
        let rules = rules.iter().zip(names).map(|(deployed, name)| Rule {
            deployed,
            name,
            phase: phase::choose(deployed),
        });
        let rules: Vec<Rule> = rules.collect();
        let patterns = |normalizes: bool| {
            let chosen = rules
                .iter()
                .filter(|rule| (rule.phase == Phase::Normalize) == normalizes);
            let printed = chosen.map(|rule| optgen::rule(rule, operators));
            printed.collect::<Vec<_>>().join("\n")
        };
        let generated = [
            ("norm/rules/rulescript.opt", patterns(true)),
            ("xform/rules/rulescript.opt", patterns(false)),
            ("norm/rulescript_rules.go", go::custom_functions(&rules)),
            ("rulescript/rules.go", go::programs(&rules)),
        ];
        let generated = generated.iter().map(|(path, text)| (*path, text.as_str()));
        let files = generated.chain(SUPPORT.iter().copied());
        Ok(files.map(|(path, text)| file(path, text, config)).collect())
    }
}

fn is_input_of_slice(program: &Program, place: Place) -> bool {
    let Place::Input(parent, _) = place else {
        return false;
    };
    matches!(
        program.steps[parent.0].op,
        Op::Node {
            kind: Kind::Limit | Kind::Offset,
            ..
        }
    )
}

/// A Go, Optgen or Bazel file, under the licence header and our marker.
pub fn file(path: &str, body: &str, config: &Config) -> File {
    let prefix = if path.ends_with(".go") { "//" } else { "#" };
    let license = config.chosen_license_header().map(|text| {
        let lines = text.trim().lines().map(|line| comment(prefix, line));
        lines.collect::<String>()
    });
    let marker = comment(prefix, &format!("{MARKER}. Edit the rules, not this file."));
    let parts = [license.as_deref().unwrap_or_default(), &marker, body];
    let parts = parts.into_iter().filter(|part| !part.is_empty());
    File {
        path: path.into(),
        text: parts.collect::<Vec<_>>().join("\n"),
    }
}

fn comment(prefix: &str, text: &str) -> String {
    let line = format!("{prefix} {}", names::printable(text));
    format!("{}\n", line.trim_end())
}
