//! Prints match programs as each engine's source code.

mod calcite;
pub(crate) mod cockroach;
mod datafusion;
mod names;
mod output;

use std::path::PathBuf;

pub(crate) use calcite::JAVA_PACKAGE;
pub(crate) use names::printable;
pub(crate) use output::MARKER;
pub use output::{File, Output};

use crate::lower::{self, Program};
use crate::prove::ProvedRule;
use crate::{Config, Engine, Error};

/// A proved rule with the program that an engine runs for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deployed {
    /// The rule.
    pub proved: ProvedRule,
    /// Its match program.
    pub program: Program,
}

/// What differs between engines.
trait Emitter {
    /// Says why the engine cannot run a program, if it cannot.
    fn supports(&self, program: &Program) -> Result<(), String>;

    /// Says which option a program needs and lacks, if it does.
    fn is_configured_for(&self, _: &Program, _: &Config) -> Result<(), String> {
        Ok(())
    }

    /// The engine's source files. Each has [`output::MARKER`] at the start of a comment line.
    fn emit(&self, rules: &[Deployed], config: &Config) -> Result<Vec<File>, Error>;
}

fn emitter(engine: Engine) -> &'static dyn Emitter {
    match engine {
        Engine::DataFusion => &datafusion::DataFusion,
        Engine::Calcite => &calcite::Calcite,
        Engine::Cockroach => &cockroach::Cockroach,
    }
}

/// [`Config::deploy`], with the default options.
pub fn deploy(proved: &ProvedRule, engine: Engine) -> Result<Deployed, String> {
    deploy_with(proved, engine, &Config::new())
}

pub(crate) fn deploy_with(
    proved: &ProvedRule,
    engine: Engine,
    config: &Config,
) -> Result<Deployed, String> {
    if !proved.rule().engines.contains(&engine) {
        return Err("its `#[engines]` attribute leaves this engine out".to_owned());
    }
    let emitter = emitter(engine);
    let program = lower::lower(proved)?;
    emitter.supports(&program)?;
    emitter.is_configured_for(&program, config)?;
    Ok(Deployed {
        proved: proved.clone(),
        program,
    })
}

pub(crate) fn generate(
    engine: Engine,
    rules: &[ProvedRule],
    config: &Config,
    directory: PathBuf,
) -> Result<Output, Error> {
    let (mut deployed, mut undeployed) = (Vec::new(), Vec::new());
    for rule in rules {
        match deploy_with(rule, engine, config) {
            Ok(rule) => deployed.push(rule),
            Err(reason) => undeployed.push((rule.clone(), reason)),
        }
    }
    let files = emitter(engine).emit(&deployed, config)?;
    Ok(Output {
        engine,
        directory,
        files,
        undeployed,
    })
}
