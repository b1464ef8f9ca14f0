//! Estimates how many rows a plan yields and how long it takes.

mod belief;
mod cost;
mod join;
mod selectivity;
mod unary;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use datafusion_common::config::ConfigOptions;
use datafusion_common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion_common::{DFSchema, Result};
use datafusion_expr::{Distinct, Expr, ExprSchemable, LogicalPlan, TableScan};
use recursive::recursive;

use super::{Statistics, TableStatistics};
use crate::matching::selected_input;

/// What is expected of a plan.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub rows: f64,
    /// The work that does not depend on which of the columns are wanted.
    work: f64,
    columns: Vec<Column>,
    /// The part of its cost that goes on reading and filtering tables.
    reading: f64,

    /// A bit for each filter that has thinned the rows. Where two inputs of a join share one, it
    /// must not count twice.
    filters: u64,
    /// The rows that DataFusion's physical planner expects.
    believed_rows: f64,
    /// How many joins keep their right input. Rules are mostly written for the left.
    pub mirrored_joins: usize,
    /// How many nodes it has, apart from those that only select columns.
    pub nodes: usize,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    distinct: f64,
    /// The distinct values that it had in its table, if that is known.
    domain: Option<f64>,
    /// The cost of copying one value.
    width: f64,
    /// The work of bringing it this far. It falls due when something reads the column, since
    /// pruning spares the others. So plans compare fairly before they are pruned.
    carried: f64,
    /// Its scan, as an index into the estimator's tables, and its position in that table.
    source: Option<(usize, usize)>,
}

impl Estimate {
    /// The work of computing every column, in nanoseconds of one core.
    pub fn cost(&self) -> f64 {
        let carried = self.columns.iter().map(|column| column.carried);
        self.work + carried.sum::<f64>()
    }

    /// The part of its cost that fewer rows, or another order of work, could spare.
    pub fn avoidable_cost(&self) -> f64 {
        (self.cost() - self.reading).max(0.0)
    }

    fn of_rows(rows: f64, schema: &DFSchema) -> Estimate {
        let fields = schema.fields().iter();
        let column = |ty| Column::computed(rows, cost::width(ty));
        Estimate {
            rows,
            work: 0.0,
            reading: 0.0,
            columns: fields.map(|field| column(field.data_type())).collect(),
            filters: 0,
            believed_rows: rows,
            mirrored_joins: 0,
            nodes: 0,
        }
    }

    /// Charges for copying each column of this many rows.
    fn copy(&mut self, rows: f64) {
        for column in &mut self.columns {
            column.carried += rows * column.width;
        }
    }

    /// Charges for the columns that `expr` reads, and describes its result.
    fn read(&mut self, expr: &Expr, schema: &DFSchema) -> Column {
        let (mut distinct, mut only) = (1.0, None);
        each_column(expr, schema, |index| {
            let column = &mut self.columns[index];
            self.work += std::mem::take(&mut column.carried);
            distinct *= column.distinct;
            only = Some(*column);
        });
        match only {
            Some(column) if keeps_values(expr) => column,
            _ => {
                let width = expr.get_type(schema).map_or(1.0, |ty| cost::width(&ty));
                Column::computed(distinct.min(self.rows), width)
            }
        }
    }

    /// Keeps this share of the rows, chosen without regard to any column.
    fn thin(&mut self, share: f64) {
        for column in &mut self.columns {
            let repeats = (self.rows / column.distinct).max(1.0);
            let surviving = 1.0 - (1.0 - share.min(1.0)).powf(repeats);
            column.distinct = (column.distinct * surviving).max(1.0);
        }
        self.rows = (self.rows * share).max(1.0);
    }
}

impl Column {
    fn computed(distinct: f64, width: f64) -> Column {
        Column {
            distinct: distinct.max(1.0),
            domain: None,
            width,
            carried: 0.0,
            source: None,
        }
    }
}

fn each_column(expr: &Expr, schema: &DFSchema, mut visit: impl FnMut(usize)) {
    let found: Result<_> = expr.apply(|part| {
        if let Expr::Column(column) = part
            && let Some(index) = schema.maybe_index_of_column(column)
        {
            visit(index);
        }
        Ok(TreeNodeRecursion::Continue)
    });
    found.ok();
}

/// Whether the expression is a column, but for its name or type.
fn keeps_values(expr: &Expr) -> bool {
    match expr {
        Expr::Column(_) => true,
        Expr::Alias(alias) => keeps_values(&alias.expr),
        Expr::Cast(cast) => keeps_values(&cast.expr),
        _ => false,
    }
}

/// A plan and its estimate. Holding the plan keeps its address unique.
type Known = (Arc<LogicalPlan>, Option<Rc<Estimate>>);

/// Estimates plans, and remembers the subplans that they share.
pub struct Estimator<'a> {
    statistics: &'a dyn Statistics,
    options: &'a ConfigOptions,
    /// The table of each scan met.
    tables: Vec<Arc<TableStatistics>>,
    known: HashMap<*const LogicalPlan, Known>,
    /// See [`Findings::sampled`](super::memory::Findings::sampled).
    sampled: &'a mut HashMap<u64, Option<f64>>,
    /// By scan and position.
    extents: HashMap<(usize, usize), Option<f64>>,
}

impl<'a> Estimator<'a> {
    pub fn new(
        statistics: &'a dyn Statistics,
        options: &'a ConfigOptions,
        sampled: &'a mut HashMap<u64, Option<f64>>,
    ) -> Estimator<'a> {
        Estimator {
            statistics,
            options,
            tables: Vec::new(),
            known: HashMap::new(),
            sampled,
            extents: HashMap::new(),
        }
    }

    /// The plan's estimate, unless it has a table without statistics or a node of unknown cost.
    #[recursive]
    pub fn estimate(&mut self, plan: &Arc<LogicalPlan>) -> Option<Rc<Estimate>> {
        if let Some((_, known)) = self.known.get(&Arc::as_ptr(plan)) {
            return known.clone();
        }
        let estimate = self.node(plan).map(Rc::new);
        self.remember(plan, estimate.clone());
        estimate
    }

    fn remember(&mut self, plan: &Arc<LogicalPlan>, estimate: Option<Rc<Estimate>>) {
        let known = (Arc::clone(plan), estimate);
        self.known.insert(Arc::as_ptr(plan), known);
    }

    fn input(&mut self, plan: &Arc<LogicalPlan>) -> Option<Estimate> {
        self.estimate(plan).map(Rc::unwrap_or_clone)
    }

    pub fn node(&mut self, plan: &LogicalPlan) -> Option<Estimate> {
        let mut estimate = match plan {
            LogicalPlan::TableScan(scan) => self.scan(scan)?,
            LogicalPlan::Join(join) => self.join(join)?,
            LogicalPlan::Filter(filter) => self.filter(filter)?,
            LogicalPlan::Projection(projection) => self.projection(projection)?,
            LogicalPlan::Aggregate(node) => {
                self.aggregate(&node.input, &node.group_expr, &node.aggr_expr)?
            }
            LogicalPlan::Distinct(Distinct::All(input)) => {
                let columns = input.schema().columns().into_iter();
                self.aggregate(input, &Vec::from_iter(columns.map(Expr::Column)), &[])?
            }
            LogicalPlan::Window(window) => self.window(window)?,
            LogicalPlan::Sort(sort) => self.sort(sort)?,
            LogicalPlan::Limit(limit) => self.limit(limit)?,
            LogicalPlan::Union(union) => self.union(&union.inputs)?,
            LogicalPlan::SubqueryAlias(alias) => self.input(&alias.input)?,
            LogicalPlan::Values(node) => Estimate::of_rows(node.values.len() as f64, &node.schema),
            LogicalPlan::EmptyRelation(node) => Estimate::of_rows(1.0, &node.schema),
            _ => return None,
        };
        estimate.nodes += usize::from(selected_input(plan).is_none());
        let is_sound = estimate.columns.len() == plan.schema().fields().len();
        (is_sound && estimate.cost().is_finite()).then_some(estimate)
    }

    fn scan(&mut self, scan: &TableScan) -> Option<Estimate> {
        let (table, schema) = (self.statistics.table(scan)?, scan.source.schema());
        let rows = (table.rows as f64).max(1.0);
        let index = self.tables.len();
        let column = |position: usize| {
            let width = cost::width(schema.field(position).data_type());
            Column {
                distinct: table.distinct(position).unwrap_or(rows),
                domain: table.distinct(position),
                width,
                carried: rows * cost::read(width, table.in_memory),
                source: Some((index, position)),
            }
        };
        let mut estimate = Estimate {
            rows,
            work: cost::NODE,
            reading: 0.0,
            columns: (0..schema.fields().len()).map(column).collect(),
            filters: 0,
            believed_rows: rows,
            mirrored_joins: 0,
            nodes: 0,
        };
        self.tables.push(table);
        if !scan.filters.is_empty() {
            let schema = DFSchema::try_from_qualified_schema(scan.table_name.clone(), &schema);
            self.restrict(&mut estimate, &Vec::from_iter(&scan.filters), &schema.ok()?);
        }
        if let Some(projection) = &scan.projection {
            let kept = projection
                .iter()
                .map(|at| estimate.columns.get(*at).copied());
            estimate.columns = kept.collect::<Option<_>>()?;
        }
        estimate.reading = estimate.cost();
        Some(estimate)
    }

    fn union(&mut self, inputs: &[Arc<LogicalPlan>]) -> Option<Estimate> {
        let (first, rest) = inputs.split_first()?;
        let mut all = self.input(first)?;
        for input in rest {
            let next = self.estimate(input)?;
            all.rows += next.rows;
            all.believed_rows += next.believed_rows;
            all.work += next.work + cost::NODE;
            all.reading += next.reading;
            all.nodes += next.nodes;
            all.filters |= next.filters;
            all.mirrored_joins += next.mirrored_joins;
            for (column, other) in all.columns.iter_mut().zip(&next.columns) {
                column.domain = column.domain.zip(other.domain).map(|(a, b)| a.max(b));
                let distinct = column.distinct + other.distinct;
                column.distinct = distinct.min(column.domain.unwrap_or(distinct));
                column.carried += other.carried;
                column.source = None;
            }
        }
        Some(all)
    }

    /// How many different combinations of values the columns can take, if each takes `count`.
    /// Those of one table cannot take more than it has rows.
    fn combinations(&self, columns: &[Column], count: impl Fn(&Column) -> f64) -> f64 {
        let table_of = |column: &Column| column.source.map(|(table, _)| table);
        let mut product = 1.0;
        for (index, column) in columns.iter().enumerate() {
            let is_fellow = |other: &&Column| table_of(other) == table_of(column);
            product *= match table_of(column) {
                None => count(column),
                Some(_) if columns[..index].iter().any(|other| is_fellow(&other)) => 1.0,
                Some(table) => {
                    let rows = (self.tables[table].rows as f64).max(1.0);
                    let fellows = columns.iter().filter(is_fellow);
                    match fellows.clone().find(|key| key.domain == Some(rows)) {
                        Some(key) => count(key),
                        None => fellows.map(&count).product::<f64>().min(rows),
                    }
                }
            };
        }
        product
    }
}
