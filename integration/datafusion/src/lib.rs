//! Runs RuleScript rules in DataFusion and compares the rows with and without them.
//!
//! A [`Script`] fills a [`Database`] and yields queries. A [`Pipeline`] optimizes a query with
//! some choice of passes, and a [`Judge`] holds the answers of several pipelines against each
//! other. The commands in [`compare`], [`cases`], [`fuzz`] and [`demo`] are built on those.

mod answer;
pub mod cases;
pub mod compare;
mod database;
pub mod demo;
pub mod fuzz;
mod guard;
mod judge;
pub mod large_plans;
pub mod oversample;
mod pipeline;
mod script;
pub mod speed;
mod ties;
pub mod tpch;

pub use answer::Answer;
pub use database::{Database, Query};
pub use judge::{Judge, Judgement};
pub use pipeline::{Mode, Optimized, Pipeline};
pub use script::{Expectations, Script, Statement, Step};
