//! The command line.

use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use rulescript_build::Engine;

/// Proves query rewrite rules and generates code from them.
///
/// Exits with 0 for success, 1 for a rule that is not proved or output that is stale, and 2 for a
/// usage, I/O or syntax error.
#[derive(Parser)]
#[command(name = "cargo-rulescript", bin_name = "cargo rulescript", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Path to Cargo.toml
    #[arg(long, global = true, value_name = "PATH", help_heading = CARGO)]
    manifest_path: Option<PathBuf>,
    /// The package whose rules and options to use
    #[arg(long, short, global = true, value_name = "SPEC", help_heading = CARGO)]
    package: Option<String>,
    /// When to color the output
    #[arg(long, global = true, value_name = "WHEN", help_heading = CARGO)]
    #[arg(
        env = "CARGO_TERM_COLOR",
        default_value = "auto",
        hide_env_values = true
    )]
    pub color: ColorChoice,
    /// Print only errors, warnings and what was asked for
    #[arg(long, short, global = true, help_heading = CARGO)]
    pub quiet: bool,
}

const CARGO: &str = "Cargo's options";

// What chooses the Cargo project. A doc comment here would become each command's description.
#[derive(Args)]
pub struct Project {
    #[arg(from_global)]
    pub manifest_path: Option<PathBuf>,
    #[arg(from_global)]
    pub package: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Add a rule directory, a build script and the dependencies to a crate
    Init(Init),
    /// Prove the rules, or show why they are wrong
    Verify(Verify),
    /// Draw a rule, with its types, its verdict and what an engine checks before it fires
    Explain(Explain),
    /// Format rule files
    Fmt(Fmt),
    /// Show which engines run each rule
    List(List),
    /// Prove the rules and write each engine's code
    Generate(Generate),
    /// Prove the rules and put their code into a checkout of an engine
    Vendor(Vendor),
}

#[derive(Args)]
pub struct Input {
    /// Rule files and directories [default: the Cargo project's rule directory]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Prove every rule again
    #[arg(long)]
    pub no_cache: bool,
    /// How many steps Z3 may take on one rule
    #[arg(long, value_name = "STEPS")]
    pub budget: Option<u32>,
    /// How many rules to prove at once
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<usize>,
    #[command(flatten)]
    pub project: Project,
}

#[derive(Args)]
pub struct Init {
    /// Depend on the clone of RuleScript in this directory [default: where this plugin came from]
    #[arg(long, value_name = "DIR", conflicts_with = "git")]
    pub path: Option<PathBuf>,
    /// Depend on RuleScript at this git URL
    #[arg(long, value_name = "URL")]
    pub git: Option<String>,
    /// The commit to use at that URL
    #[arg(long, value_name = "SHA", requires = "git")]
    pub rev: Option<String>,
    #[command(flatten)]
    pub project: Project,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Drawing {
    Text,
    Dot,
}

#[derive(Args)]
pub struct Explain {
    /// A rule, or one instance of it such as `UnionMerge[Union]`
    pub name: String,
    #[command(flatten)]
    pub input: Input,
    /// How to draw it; `dot` is for Graphviz
    #[arg(long, value_enum, default_value = "text")]
    pub format: Drawing,
}

#[derive(Args)]
pub struct Fmt {
    /// Rule files and directories [default: the Cargo project's rule directory]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write nothing, and fail with the differences if a file is not formatted
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub project: Project,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub input: Input,
    /// Prove only the rules with this name, in which `*` and `?` are wildcards
    #[arg(long, value_name = "GLOB")]
    pub rule: Vec<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Write each rule's solver queries to this directory
    #[arg(long, value_name = "DIR")]
    pub emit_smt: Option<PathBuf>,
    /// Prove the rules again whenever one is saved, until interrupted
    #[arg(long)]
    pub watch: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Listing {
    Text,
    Json,
    Markdown,
}

impl From<Listing> for Format {
    fn from(listing: Listing) -> Format {
        match listing {
            Listing::Json => Format::Json,
            Listing::Text | Listing::Markdown => Format::Text,
        }
    }
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    pub input: Input,
    /// How to print the result; `markdown` is a catalogue, with each rule's comment
    #[arg(long, value_enum, default_value = "text")]
    pub format: Listing,
}

#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    pub input: Input,
    /// The engine to generate for [default: the project's, or datafusion]
    #[arg(long, value_name = "E")]
    pub engine: Vec<Engine>,
    /// Write to a directory for each engine in this one [default: generated]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write nothing, and fail if the files on disk are stale
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub style: Style,
}

#[derive(Args)]
pub struct Style {
    /// The package of generated Java [default: org.apache.calcite.rel.rules.rulescript]
    #[arg(long, value_name = "NAME")]
    pub java_package: Option<String>,
    /// Start each Java, Go and Optgen file, and each vendored Rust file, with this file's text, as a comment
    #[arg(long, value_name = "FILE")]
    pub license_header: Option<PathBuf>,
}

#[derive(Args)]
pub struct Vendor {
    #[command(flatten)]
    pub input: Input,
    /// The engine whose source is in the checkout
    #[arg(long, value_name = "E")]
    pub engine: Engine,
    /// The root of the checkout
    #[arg(long, value_name = "DIR")]
    pub checkout: PathBuf,
    /// Write nothing, and fail if the checkout has drifted from the rules
    #[arg(long, conflicts_with_all = ["dry_run", "remove"])]
    pub check: bool,
    /// Write nothing, and show what would change
    #[arg(long)]
    pub dry_run: bool,
    /// Take out all that earlier runs put in
    #[arg(long)]
    pub remove: bool,
    /// For cockroach: add the Go tests in this directory too
    #[arg(long, value_name = "DIR", conflicts_with = "remove")]
    pub tests: Option<PathBuf>,
    #[command(flatten)]
    pub style: Style,
}
