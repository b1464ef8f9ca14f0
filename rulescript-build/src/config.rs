//! The options, and the stages that they drive.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer};

use crate::emit::cockroach::OptgenOperator;
use crate::emit::{self, Deployed, Output};
use crate::{Engine, Error, Progress, Report, Unformatted, check, format, prove, source};

/// Every option of the compiler.
///
/// It also deserializes from `[package.metadata.rulescript]`, where each key is a method's name
/// in kebab case.
///
/// ```no_run
/// # fn main() -> Result<(), rulescript_build::Error> {
/// rulescript_build::Config::new().rules("rules").budget(10_000_000).compile()
/// # }
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    #[serde(deserialize_with = "one_or_many")]
    rules: Vec<PathBuf>,
    out: Option<PathBuf>,
    engines: Option<Vec<Engine>>,
    cache: Option<bool>,
    cache_dir: Option<PathBuf>,
    emit_smt: Option<PathBuf>,
    budget: Option<u32>,
    jobs: Option<usize>,
    warn_undeployed: Option<bool>,
    java_package: Option<String>,
    license_header: Option<String>,
    cockroach_operators: BTreeMap<String, OptgenOperator>,
    cockroach_tests: Option<PathBuf>,
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<PathBuf>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a path or a list of paths")]
    enum Paths {
        One(PathBuf),
        Many(Vec<PathBuf>),
    }
    Ok(match Paths::deserialize(deserializer)? {
        Paths::One(path) => vec![path],
        Paths::Many(paths) => paths,
    })
}

impl Config {
    /// The defaults: prove `rules`, and generate for DataFusion.
    pub fn new() -> Config {
        Config::default()
    }

    /// Reads the rules in this directory or file.
    pub fn rules(self, path: impl Into<PathBuf>) -> Config {
        self.rule_paths([path])
    }

    /// Reads these directories and files, which together form one rule directory.
    pub fn rule_paths(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Config {
        self.rules = paths.into_iter().map(Into::into).collect();
        self
    }

    /// Writes each engine's files to a directory of its name in this one. A build script's
    /// default is where `include_rules!` looks.
    pub fn out(mut self, directory: impl Into<PathBuf>) -> Config {
        self.out = Some(directory.into());
        self
    }

    /// Generates for these engines.
    pub fn engines(mut self, engines: impl IntoIterator<Item = Engine>) -> Config {
        self.engines = Some(engines.into_iter().collect());
        self
    }

    /// Whether to remember proofs. The default is to.
    pub fn cache(mut self, enabled: bool) -> Config {
        self.cache = Some(enabled);
        self
    }

    /// Remembers proofs here. A build script's default is under `OUT_DIR`.
    pub fn cache_dir(mut self, directory: impl Into<PathBuf>) -> Config {
        self.cache_dir = Some(directory.into());
        self
    }

    /// Writes each rule's solver queries to this directory.
    pub fn emit_smt(mut self, directory: impl Into<PathBuf>) -> Config {
        self.emit_smt = Some(directory.into());
        self
    }

    /// How many steps Z3 may take on one rule, in the unit of its `rlimit`.
    pub fn budget(mut self, steps: u32) -> Config {
        self.budget = Some(steps);
        self
    }

    /// How many rules to prove at once. The default is Cargo's job limit.
    pub fn jobs(mut self, jobs: usize) -> Config {
        self.jobs = Some(jobs);
        self
    }

    /// Whether a build script warns of a proved rule that an engine cannot run. The default is to.
    pub fn warn_undeployed(mut self, enabled: bool) -> Config {
        self.warn_undeployed = Some(enabled);
        self
    }

    /// The package of the Java generated for Calcite. The default is
    /// `org.apache.calcite.rel.rules.rulescript`.
    pub fn java_package(mut self, package: impl Into<String>) -> Config {
        self.java_package = Some(package.into());
        self
    }

    /// Starts each generated Java, Go and Optgen file with this text, as a comment.
    pub fn license_header(mut self, text: impl Into<String>) -> Config {
        self.license_header = Some(text.into());
        self
    }

    /// Has CockroachDB match the user's operator `name` at this Optgen operator, whose definition
    /// has so many fields, its private included. A handler in Go decides the rest.
    pub fn cockroach_operator(
        mut self,
        name: impl Into<String>,
        operator: impl Into<String>,
        fields: usize,
    ) -> Config {
        let operator = operator.into();
        self.cockroach_operators
            .insert(name.into(), OptgenOperator { operator, fields });
        self
    }

    /// Also vendors the Go tests and `testdata` in this directory into a CockroachDB checkout.
    pub fn cockroach_tests(mut self, directory: impl Into<PathBuf>) -> Config {
        self.cockroach_tests = Some(directory.into());
        self
    }

    /// Takes the paths set so far, and the default ones, to be relative to this directory.
    pub fn relative_to(mut self, base: &Path) -> Config {
        self.rules = self.paths();
        let optional = [
            &mut self.out,
            &mut self.cache_dir,
            &mut self.emit_smt,
            &mut self.cockroach_tests,
        ];
        for path in self.rules.iter_mut().chain(optional.into_iter().flatten()) {
            *path = base.join(&path);
        }
        self
    }

    /// Sets the output and cache directories, where they are not set yet.
    pub fn or_directories(mut self, out: impl Into<PathBuf>, cache: Option<PathBuf>) -> Config {
        self.out.get_or_insert_with(|| out.into());
        self.cache_dir = self.cache_dir.or(cache);
        self
    }

    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        if self.rules.is_empty() {
            vec!["rules".into()]
        } else {
            self.rules.clone()
        }
    }

    fn chosen_engines(&self) -> &[Engine] {
        self.engines.as_deref().unwrap_or(&[Engine::DataFusion])
    }

    pub(crate) fn chosen_java_package(&self) -> &str {
        self.java_package.as_deref().unwrap_or(emit::JAVA_PACKAGE)
    }

    pub(crate) fn chosen_license_header(&self) -> Option<&str> {
        self.license_header.as_deref()
    }

    pub(crate) fn chosen_cockroach_operators(&self) -> &BTreeMap<String, OptgenOperator> {
        &self.cockroach_operators
    }

    pub(crate) fn chosen_cockroach_tests(&self) -> Option<&Path> {
        self.cockroach_tests.as_deref()
    }

    /// Prepares a rule for an engine, or says why the engine cannot run it.
    pub fn deploy(&self, proved: &prove::ProvedRule, engine: Engine) -> Result<Deployed, String> {
        emit::deploy_with(proved, engine, self)
    }

    /// Checks and proves the rules. A rule that is not proved is no error here: see the report.
    pub fn verify(&self) -> Result<Report, Error> {
        self.verify_only(|_| true)
    }

    /// Like [`verify`](Config::verify), for the rule instances whose names are wanted.
    pub fn verify_only(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Report, Error> {
        self.verify_observed(is_wanted, |_| {})
    }

    /// Like [`verify_only`](Config::verify_only), with a call as proving starts and after each rule.
    pub fn verify_observed(
        &self,
        is_wanted: impl Fn(&str) -> bool,
        on_progress: impl Fn(Progress) + Sync,
    ) -> Result<Report, Error> {
        let mut checked = check::check(&source::read(&self.paths())?)?;
        checked.instances.retain(|instance| match instance {
            Ok(rule) => is_wanted(&rule.name),
            Err(invalid) => is_wanted(&invalid.name),
        });
        let defaults = prove::Options::default();
        let options = prove::Options {
            cache: self.cache_dir.clone().filter(|_| self.cache != Some(false)),
            emit_smt: self.emit_smt.clone(),
            budget: self.budget.unwrap_or(defaults.budget),
            jobs: self.jobs.unwrap_or(defaults.jobs),
        };
        Report::prove(checked, &options, on_progress)
    }

    /// The rule files that there are now.
    pub fn files(&self) -> Result<Vec<PathBuf>, Error> {
        let found = self
            .paths()
            .into_iter()
            .map(|path| source::rule_files(&path));
        Ok(found.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The rule files that are not in the standard layout. Nothing is written.
    pub fn unformatted(&self) -> Result<Vec<Unformatted>, Error> {
        format::unformatted(&self.paths())
    }

    /// Each engine's files for a report's rules, which must all be proved. Nothing is written.
    pub fn generate(&self, report: &Report) -> Result<Vec<Output>, Error> {
        let proved = report.proved()?;
        let out = self.out.as_deref().unwrap_or(Path::new("generated"));
        let outputs = self
            .chosen_engines()
            .iter()
            .map(|engine| emit::generate(*engine, &proved, self, out.join(engine.name())));
        outputs.collect()
    }

    /// Proves the rules and writes each engine's files, from a build script. Cargo runs the
    /// script again when a file under the rule directory is added, changed or deleted.
    pub fn compile(&self) -> Result<(), Error> {
        for path in self.paths() {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        let scratch = PathBuf::from(env::var_os("OUT_DIR").ok_or(Error::NotInBuildScript)?)
            .join("rulescript");
        let config = self
            .clone()
            .or_directories(&scratch, Some(scratch.join("cache")));
        let report = config.verify()?;
        if report.rules.is_empty() {
            println!("cargo::warning=the rule files define no rule");
        }
        for rule in &report.rules {
            for warning in rule.warnings() {
                println!("cargo::warning={}: {}: {warning}", rule.location, rule.name);
            }
        }
        for output in config.generate(&report)? {
            for (proved, reason) in output.undeployed() {
                let rule = proved.rule();
                if self.warn_undeployed != Some(false) && rule.engines.contains(&output.engine()) {
                    println!(
                        "cargo::warning={}: {} is not deployed on {}: {reason}",
                        rule.location,
                        rule.name,
                        output.engine()
                    );
                }
            }
            output.write()?;
        }
        Ok(())
    }
}
