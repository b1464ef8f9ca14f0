//! Builds aggregates.

use std::sync::Arc;

use datafusion_expr::{Aggregate, Expr, LogicalPlan, Projection};

use super::build::Names;
use super::kind::has_been_pruned;
use super::{Body, Match, Plan, PlanEntry};
use crate::facts;
use crate::rule::{Step, ensure};
use crate::terms::{Exprs, Term};

impl<'a> Match<'a> {
    /// DataFusion executes `Distinct` only as an aggregate, and its pass for that may not run again.
    pub fn distinct(&mut self, input: Plan) -> Step<Plan> {
        let columns = self.entry(input).columns;
        let keys = self.define(columns)?;
        let distinct = self.aggregate(input, keys, Exprs::default())?;
        self.plans[distinct.0].columns = columns;
        Ok(distinct)
    }

    pub fn aggregate(&mut self, input: Plan, keys: Exprs, values: Exprs) -> Step<Plan> {
        ensure(
            !keys.is_empty(),
            "an aggregate with no key would yield a row for empty input",
        )?;
        let definitions = self
            .terms
            .map(keys, |terms, key| Ok(terms.definition(key)))?;
        let firsts = self.terms.map(definitions, |terms, definition| {
            Ok(terms.get(keys)[terms.position(definitions, definition).unwrap_or_default()])
        })?;
        if self.terms.same_lists(firsts, keys) {
            return self.group(input, keys, values);
        }
        // DataFusion's physical planner loses track of sort orders above a repeated key.
        let unique = (self.terms).filter(keys, |terms, key| terms.position(firsts, key).is_some());
        let grouped = self.group(input, unique, values)?;
        let (built, mut names) = (self.built(grouped)?, Names::default());
        let scope = [(built.schema().as_ref(), self.entry(grouped).columns)];
        let exprs = self.terms.get(firsts).iter().chain(self.terms.get(values));
        let exprs = exprs.map(|column| Ok(names.assign(self.terms.export(*column, &scope)?, None)));
        let repeated = Projection::try_new(exprs.collect::<Step<_>>()?, Arc::clone(&built))?;
        let columns = self.concat(&[keys, values])?;
        Ok(self.add_over(grouped, LogicalPlan::Projection(repeated), columns))
    }

    pub fn scalar_aggregate(&mut self, input: Plan, values: Exprs) -> Step<Plan> {
        if values.is_empty() {
            self.unit()
        } else {
            self.group(input, Exprs::default(), values)
        }
    }

    fn group(&mut self, input: Plan, keys: Exprs, values: Exprs) -> Step<Plan> {
        let is_window_call = |value: &Term| {
            let call = self.terms.shell(self.terms.definition(*value));
            matches!(call, Some(Expr::WindowFunction(_)))
        };
        ensure(
            !self.terms.get(values).iter().any(is_window_call),
            "a window call is no aggregate",
        )?;
        let columns = self.concat(&[keys, values])?;
        self.computes_nothing_twice(columns)?;
        let built = self.built(input)?;
        let unchanged = self.unchanged_aggregate(input, &built, keys.len(), columns);
        if let (Some(old), LogicalPlan::Aggregate(root)) = (unchanged, self.root)
            && std::ptr::eq(old, root)
            && Arc::ptr_eq(&old.input, &built)
        {
            return Ok(self.add(PlanEntry {
                body: Body::Root,
                columns,
                origin: self.entry(input).origin,
            }));
        }
        ensure(
            !facts::hides_nullable_mark(&built),
            "an aggregate might find its input's schema to be wrong",
        )?;
        let aggregate = match unchanged.cloned() {
            Some(mut aggregate) => {
                aggregate.input = built;
                aggregate
            }
            None => {
                let scope = (built.schema().as_ref(), self.entry(input).columns);
                let mut exprs = self.outputs_over(columns, scope, &mut Names::default())?;
                let input = pruned(built, &exprs)?;
                let calls = exprs.split_off(keys.len());
                let keys = exprs.into_iter().zip(self.terms.get(keys));
                let keys =
                    keys.map(
                        |(expr, key)| match self.terms.name(self.terms.definition(*key)) {
                            Some(_) => expr,
                            None => named_key(expr),
                        },
                    );
                Aggregate::try_new(input, keys.collect(), calls)?
            }
        };
        Ok(self.add_over(input, LogicalPlan::Aggregate(aggregate), columns))
    }

    /// A matched aggregate that computes just these columns from an input with the same schema.
    /// Copying it saves working out its names and types again.
    fn unchanged_aggregate(
        &mut self,
        input: Plan,
        built: &LogicalPlan,
        keys: usize,
        columns: Exprs,
    ) -> Option<&'a Aggregate> {
        let (index, old) =
            self.nodes
                .iter()
                .enumerate()
                .find_map(|(index, node)| match node.core {
                    LogicalPlan::Aggregate(old)
                        if Arc::ptr_eq(old.input.schema(), built.schema()) =>
                    {
                        Some((index, old))
                    }
                    _ => None,
                })?;
        let node = &self.nodes[index];
        if old.group_expr.len() != keys || node.inputs.first()?.columns != self.entry(input).columns
        {
            return None;
        }
        let before = self.definitions(super::Node(index), node.columns).ok()?;
        let after = self
            .terms
            .map(columns, |terms, column| Ok(terms.definition(column)))
            .ok()?;
        self.terms.same_lists(before, after).then_some(old)
    }
}

/// A new computed key must not go by its expression's name, which the physical planner needs where
/// a join above computes the same.
fn named_key(key: Expr) -> Expr {
    match key {
        Expr::Column(_) | Expr::Alias(_) | Expr::Cast(_) | Expr::TryCast(_) => key,
        _ => {
            let name = format!("key({})", key.schema_name());
            key.alias(name)
        }
    }
}

/// The input with the projection that column pruning would put over it. That pass may not run
/// again, and if it does, one more change costs a whole further round of passes.
fn pruned(input: Arc<LogicalPlan>, exprs: &[Expr]) -> Step<Arc<LogicalPlan>> {
    let keeps_unread_columns = matches!(
        *input,
        LogicalPlan::Join(_) | LogicalPlan::Filter(_) | LogicalPlan::Aggregate(_)
    );
    if !keeps_unread_columns || !has_been_pruned(&input) {
        return Ok(input);
    }
    let mut columns = input.schema().columns();
    let read: Vec<_> = exprs.iter().flat_map(Expr::column_refs).collect();
    columns.retain(|column| read.contains(&column));
    if columns.len() == input.schema().fields().len() {
        return Ok(input);
    }
    let projection = Projection::try_new(columns.into_iter().map(Expr::Column).collect(), input)?;
    Ok(Arc::new(LogicalPlan::Projection(projection)))
}
