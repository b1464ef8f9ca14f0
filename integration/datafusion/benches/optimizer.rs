//! Times the generated rules side by side with DataFusion's own passes.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::logical_expr::LogicalPlan;
use datafusion::optimizer::{Optimizer, OptimizerConfig, OptimizerContext, OptimizerRule};
use rulescript_datafusion_harness::{large_plans, tpch};
use rulescript_rules::rule_set;

type Pass = Arc<dyn OptimizerRule + Send + Sync>;

const TIME_PER_COMPARISON: Duration = Duration::from_secs(2);
const MIN_SAMPLES: usize = 5;

/// Runs the parts named on the command line, or all of them.
fn main() -> Result<()> {
    let arguments = std::env::args().skip(1);
    let chosen: Vec<_> = arguments.filter(|word| !word.starts_with('-')).collect();
    let parts = [
        ("tpch", whole_optimizer as fn() -> Result<()>),
        ("rewrites", single_rewrites),
        ("growth", growth),
    ];
    let names = parts.map(|(name, _)| name);
    for name in &chosen {
        ensure!(names.contains(&&**name), "`{name}` is none of {names:?}");
    }
    let is_chosen = |name| chosen.is_empty() || chosen.iter().any(|own| own == name);
    let mut parts = parts.into_iter().filter(|(name, _)| is_chosen(*name));
    parts.try_for_each(|(_, run)| run())
}

fn whole_optimizer() -> Result<()> {
    let database = tpch::schema()?;
    let plans = (tpch::queries()?.iter())
        .map(|sql| Ok(database.query(sql)?.plan))
        .collect::<Result<Vec<_>>>()?;
    let stock = Optimizer::new();
    let mut added = Optimizer::new();
    added.rules.push(Arc::new(rule_set()));
    let state = database.context().state();
    let passes = [&stock, &added].map(|optimizer| {
        let mut calls = 0;
        for plan in &plans {
            optimizer
                .optimize(plan.clone(), &state, |_, _| calls += 1)
                .ok();
        }
        calls / optimizer.rules.len()
    });
    let [stock, added] = race([(&stock, &plans), (&added, &plans)], &state)?;
    heading(
        "Optimizing TPC-H (target: at most 1.2)",
        "stock",
        "with rules",
    );
    row("22 queries", stock, added);
    println!(
        "  {:<48}{:>12}{:>12}",
        "rounds of passes", passes[0], passes[1]
    );
    Ok(())
}

fn single_rewrites() -> Result<()> {
    let rewrites: [(Pass, &str, &str); 13] = [
        (
            Arc::new(rulescript_rules::FilterMerge),
            "push_down_filter",
            "select * from (select * from orders where o_custkey > 7) where o_orderkey < 99",
        ),
        (
            Arc::new(rulescript_rules::FilterProjectTranspose),
            "push_down_filter",
            "select * from (select o_orderkey, o_custkey + 1 as c from orders) where c > 7",
        ),
        (
            Arc::new(rulescript_rules::FilterAggregateTranspose),
            "push_down_filter",
            "select o_custkey, count(*) from orders group by o_custkey having o_custkey > 7",
        ),
        (
            Arc::new(rulescript_rules::JoinConditionPush),
            "push_down_filter",
            "select c_name from customer join orders on c_custkey = o_custkey and o_orderkey > 7",
        ),
        (
            Arc::new(rulescript_rules::FilterSetOpTransposeUnion),
            "push_down_filter",
            "select * from (select o_custkey as k from orders \
             union all select c_custkey from customer) where k > 7",
        ),
        (
            Arc::new(rulescript_rules::ProjectMerge),
            "optimize_projections",
            "select c * 2 from (select o_custkey + 1 as c from orders)",
        ),
        (
            Arc::new(rulescript_rules::LeftJoinToInner),
            "eliminate_outer_join",
            "select c_name from customer left join orders on c_custkey = o_custkey \
             where o_orderkey > 7",
        ),
        (
            Arc::new(rulescript_rules::UnionMergeUnion),
            "optimize_unions",
            "select o_custkey from orders union all \
             (select c_custkey from customer union all select s_suppkey from supplier)",
        ),
        (
            Arc::new(rulescript_rules::FilterIntoJoin),
            "push_down_filter",
            "select c_name from customer, orders where c_custkey < o_custkey",
        ),
        (
            Arc::new(rulescript_rules::FilterWindowTranspose),
            "push_down_filter",
            "select * from (select o_custkey, sum(o_totalprice) over (partition by o_custkey) \
             from orders) where o_custkey > 7",
        ),
        (
            Arc::new(rulescript_rules::RemoveUnusedWindow),
            "optimize_projections",
            "select k from (select o_custkey as k, rank() over (order by o_orderkey) from orders)",
        ),
        (
            Arc::new(rulescript_rules::LimitUnionTranspose),
            "push_down_limit",
            "select o_custkey from orders union all select c_custkey from customer limit 7",
        ),
        (
            Arc::new(rulescript_rules::FilterReduceFalse),
            "eliminate_filter",
            "select o_custkey from orders where false",
        ),
    ];
    heading("One rewrite (target: at most 1.0)", "by hand", "generated");
    let database = tpch::schema()?;
    let config = OptimizerContext::new().with_max_passes(1);
    for (ours, theirs, sql) in rewrites {
        let mut passes = Optimizer::new().rules.into_iter();
        let pass = passes.find(|pass| pass.name() == theirs);
        let pass = pass.with_context(|| format!("DataFusion has no pass {theirs}"))?;
        let label = format!("{} / {theirs}", ours.name());
        let plans = vec![database.query(sql)?.plan];
        let optimizers = [pass, ours].map(|pass| Optimizer::with_rules(vec![pass]));
        for optimizer in &optimizers {
            let plan = optimizer.optimize(plans[0].clone(), &config, |_, _| {})?;
            ensure!(plan != plans[0], "{label}: one of the two changes nothing");
        }
        let [theirs, ours] = race(
            [(&optimizers[0], &plans), (&optimizers[1], &plans)],
            &config,
        )?;
        row(&label, theirs, ours);
    }
    Ok(())
}

fn growth() -> Result<()> {
    heading(
        "Ten times the plan (target: at most 12)",
        "30 parts",
        "300 parts",
    );
    let config = OptimizerContext::new();
    let optimizers = [
        ("rules", Optimizer::with_rules(vec![Arc::new(rule_set())])),
        ("stock", Optimizer::new()),
    ];
    for (name, shape) in large_plans::SHAPES {
        let (small, large) = (vec![shape(30)?], vec![shape(300)?]);
        for (label, optimizer) in &optimizers {
            let [small, large] = race([(optimizer, &small), (optimizer, &large)], &config)?;
            row(&format!("{name}: {label}"), small, large);
        }
    }
    Ok(())
}

/// The time that each optimizer takes over its plans: the sum of each plan's least. They take
/// turns, and the least leaves out the runs that a busy machine interrupted.
fn race(
    runners: [(&Optimizer, &Vec<LogicalPlan>); 2],
    config: &dyn OptimizerConfig,
) -> Result<[Duration; 2]> {
    let mut least = runners.map(|(_, plans)| vec![Duration::MAX; plans.len()]);
    let (start, mut rounds) = (Instant::now(), 0);
    while rounds < MIN_SAMPLES || start.elapsed() < TIME_PER_COMPARISON {
        for ((optimizer, plans), least) in runners.iter().zip(&mut least) {
            for (plan, least) in plans.iter().zip(least) {
                let plan = unshared(plan)?;
                let start = Instant::now();
                black_box(optimizer.optimize(plan, config, |_, _| {})?);
                *least = start.elapsed().min(*least);
            }
        }
        rounds += 1;
    }
    Ok(least.map(|times| times.into_iter().sum()))
}

/// A copy that owns its nodes, as a plan fresh from the planner does. A pass that rewrites in
/// place would otherwise be charged for copying them.
fn unshared(plan: &LogicalPlan) -> Result<LogicalPlan> {
    Ok(plan
        .clone()
        .transform_up(|node| Ok(Transformed::yes(node)))?
        .data)
}

fn heading(title: &str, first: &str, second: &str) {
    println!("\n{title:<50}{first:>12}{second:>12}{:>8}", "ratio");
}

fn row(label: &str, first: Duration, second: Duration) {
    let ratio = second.as_secs_f64() / first.as_secs_f64();
    println!("  {label:<48}{first:>12.2?}{second:>12.2?}{ratio:>8.2}");
}
