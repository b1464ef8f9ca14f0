//! Builds plans other than joins and aggregates. Columns go by number, so a name only has to be unambiguous.

use std::sync::Arc;

use datafusion_common::{DFSchema, TableReference};
use datafusion_expr::{EmptyRelation, Expr, Filter, LogicalPlan, Operator, Projection, Union};
use smallvec::SmallVec;

use super::kind::has_been_pruned;
use super::{Body, Branches, Kind, Match, Plan, PlanEntry};
use crate::facts;
use crate::rule::{Decline, Step, ensure};
use crate::terms::{Exprs, Form, Term, TermList};

/// The most conjuncts that merging may put in one node. Each merge reads them all again, so
/// without a limit a stack of filters takes quadratic time.
const MAX_MERGED_CONJUNCTS: usize = 32;

/// The names in one schema.
#[derive(Default)]
pub(super) struct Names(Vec<(Option<TableReference>, String)>);

impl Names {
    pub fn of<'s>(schemas: impl Iterator<Item = &'s DFSchema>) -> Names {
        Names(
            schemas
                .flat_map(DFSchema::iter)
                .map(|(qualifier, field)| (qualifier.cloned(), field.name().clone()))
                .collect(),
        )
    }

    /// Whether a reference to this name could mean one of those here.
    fn clashes(&self, qualifier: Option<&TableReference>, name: &str) -> bool {
        let may_be_same = |other: Option<&TableReference>| {
            qualifier.zip(other).is_none_or(|(a, b)| a.resolved_eq(b))
        };
        self.0
            .iter()
            .any(|(other, other_name)| other_name == name && may_be_same(other.as_ref()))
    }

    /// Names an output: as `wish` asks, or else as DataFusion would, with a number if that is taken.
    pub fn assign(&mut self, expr: Expr, wish: Option<&str>) -> Expr {
        let own = expr.qualified_name();
        let (mut qualifier, mut name) =
            wish.map_or_else(|| own.clone(), |wish| (None, wish.to_owned()));
        if self.clashes(qualifier.as_ref(), &name) {
            let mut numbered = (2..).map(|number| format!("{name}_{number}"));
            (qualifier, name) = (
                None,
                numbered
                    .find(|name| !self.clashes(None, name))
                    .unwrap_or_default(),
            );
        }
        let chosen = (qualifier, name);
        let named = if chosen == own {
            expr
        } else {
            expr.alias(&chosen.1)
        };
        self.0.push(chosen);
        named
    }
}

/// A union drops qualifiers and numbers the names that then repeat, but only in its own schema.
/// DataFusion takes each input to have those names too, as it has in the planner's unions.
fn union(inputs: Vec<Arc<LogicalPlan>>) -> Step<Arc<LogicalPlan>> {
    ensure(
        !inputs.iter().any(|input| facts::may_gain_nulls(input)),
        "decorrelation would change the schema of a union's input",
    )?;
    let mut union = Union::try_new(inputs)?;
    let names = || union.schema.fields().iter().map(|field| field.name());
    for input in &mut union.inputs {
        let own_names = input.schema().fields().iter().map(|field| field.name());
        if own_names.eq(names()) {
            continue;
        }
        let (exprs, source) = match &**input {
            LogicalPlan::Projection(node) => (node.expr.clone(), &node.input),
            other => {
                let columns = other.schema().columns().into_iter();
                (columns.map(Expr::Column).collect(), &*input)
            }
        };
        let exprs = exprs.into_iter().zip(names());
        let exprs = exprs.map(|(expr, name)| expr.unalias().alias(name));
        let renamed = Projection::try_new(exprs.collect(), Arc::clone(source))?;
        *input = Arc::new(LogicalPlan::Projection(renamed));
    }
    Ok(Arc::new(LogicalPlan::Union(union)))
}

impl Match<'_> {
    fn branches(&mut self, plan: Plan) -> Step<Branches> {
        let input = match &self.entry(plan).body {
            Body::Built(branches) => return Ok(branches.clone()),
            Body::Projection(input) => *input,
            Body::Root => return Ok(SmallVec::from_buf([Arc::new(self.root.clone())])),
        };
        let (outputs, columns) = (self.entry(plan).columns, self.entry(input).columns);
        let mut branches = self.branches(input)?;
        for branch in &mut branches {
            let exprs =
                self.outputs_over(outputs, (branch.schema(), columns), &mut Names::default())?;
            *branch = Arc::new(LogicalPlan::Projection(Projection::try_new(
                exprs,
                Arc::clone(branch),
            )?));
        }
        self.plans[plan.0].body = Body::Built(branches.clone());
        Ok(branches)
    }

    /// The plan as DataFusion's.
    pub(super) fn built(&mut self, plan: Plan) -> Step<Arc<LogicalPlan>> {
        let mut branches = self.branches(plan)?;
        if branches.len() == 1 {
            Ok(branches.remove(0))
        } else {
            union(branches.into_vec())
        }
    }

    /// The same, for a node that puts other columns after the plan's. Decorrelation would add some
    /// to a lateral join without telling that node.
    pub(super) fn built_with_fixed_width(&mut self, plan: Plan) -> Step<Arc<LogicalPlan>> {
        let built = self.built(plan)?;
        if !facts::may_gain_columns(&built) {
            return Ok(built);
        }
        let columns = built.schema().columns().into_iter().map(Expr::Column);
        let projection = Projection::try_new(columns.collect(), built)?;
        Ok(Arc::new(LogicalPlan::Projection(projection)))
    }

    /// The expressions of defined columns. A computed one keeps the name that it had.
    pub(super) fn outputs_over(
        &self,
        columns: Exprs,
        input: (&DFSchema, Exprs),
        names: &mut Names,
    ) -> Step<Vec<Expr>> {
        let definitions = self
            .terms
            .get(columns)
            .iter()
            .map(|column| self.terms.definition(*column));
        definitions
            .map(|term| Ok(names.assign(self.terms.export(term, &[input])?, self.terms.name(term))))
            .collect()
    }

    /// The conjuncts that a node is to test.
    pub(super) fn conjuncts(&self, predicate: Exprs) -> Step<TermList> {
        let mut kept = TermList::new();
        for conjunct in self.terms.split(self.terms.get(predicate), Operator::And) {
            if !self.terms.is_true(conjunct)
                && !kept
                    .iter()
                    .any(|earlier| self.terms.same(*earlier, conjunct))
            {
                ensure(
                    kept.len() < MAX_MERGED_CONJUNCTS.max(self.most_conjuncts),
                    "a predicate would grow too large",
                )?;
                kept.push(conjunct);
            }
        }
        Ok(kept)
    }

    pub fn renumber(&mut self, plan: Plan) -> Step<Plan> {
        let (body, columns) = (
            Body::Built(self.branches(plan)?),
            self.fresh(self.entry(plan).columns)?,
        );
        Ok(self.add(PlanEntry {
            body,
            columns,
            origin: self.entry(plan).origin,
        }))
    }

    fn leaf(&mut self, produce_one_row: bool, columns: Exprs) -> Step<Plan> {
        let leaf = LogicalPlan::EmptyRelation(EmptyRelation {
            produce_one_row,
            schema: Arc::new(self.terms.schema(columns)?),
        });
        Ok(self.add(PlanEntry {
            body: Body::Built(SmallVec::from_buf([Arc::new(leaf)])),
            columns,
            origin: 0,
        }))
    }

    pub fn empty(&mut self, columns: Exprs) -> Step<Plan> {
        self.leaf(false, columns)
    }

    pub fn unit(&mut self) -> Step<Plan> {
        self.leaf(true, Exprs::default())
    }

    pub fn filter(&mut self, input: Plan, predicate: Exprs) -> Step<Plan> {
        let conjuncts = self.conjuncts(predicate)?;
        if conjuncts.is_empty() {
            return Ok(input);
        }
        let (predicate, columns) = (
            self.terms.chain(&conjuncts, Operator::And),
            self.entry(input).columns,
        );
        let mut branches = self.branches(input)?;
        for branch in &mut branches {
            // A term has no alias or window call, and a predicate's is a truth value, which is all
            // that `try_new` would see to.
            let predicate = self
                .terms
                .export(predicate, &[(self.schema(branch), columns)])?;
            *branch = Arc::new(LogicalPlan::Filter(Filter::new(
                predicate,
                Arc::clone(branch),
            )));
        }
        Ok(self.add(PlanEntry {
            body: Body::Built(branches),
            columns,
            origin: self.entry(input).origin,
        }))
    }

    pub fn project(&mut self, input: Plan, columns: Exprs) -> Step<Plan> {
        self.computes_nothing_twice(columns)?;
        Ok(self.add(PlanEntry {
            body: Body::Projection(input),
            columns,
            origin: self.entry(input).origin,
        }))
    }

    /// The plan with these expressions over its columns for columns, which keep their numbers.
    fn selecting(&mut self, plan: Plan, exprs: Exprs) -> Step<Plan> {
        if self.terms.same_lists(self.entry(plan).columns, exprs) {
            return Ok(plan);
        }
        let columns = self.define(exprs)?;
        self.project(plan, columns)
    }

    /// Where DataFusion's passes are at work, they would take a repeated expression out again.
    pub(super) fn computes_nothing_twice(&self, columns: Exprs) -> Step<()> {
        let definitions = || {
            self.terms
                .get(columns)
                .iter()
                .map(|column| self.terms.definition(*column))
        };
        let is_repeated = |part: &Term| {
            definitions()
                .map(|term| self.terms.occurrences(term, *part))
                .sum::<usize>()
                > 1
        };
        let fights =
            !self.explores && self.inlined.iter().any(is_repeated) && has_been_pruned(self.root);
        ensure(!fights, "an expression would be computed twice")
    }

    pub fn set_operation(&mut self, kind: Kind, inputs: &[Plan], rows: &[Exprs]) -> Step<Plan> {
        let values = self.in_common_types(rows)?;
        let Some(join) = kind.join_type().map(|_| {
            if kind == Kind::IntersectDistinct {
                Kind::SemiJoin
            } else {
                Kind::AntiJoin
            }
        }) else {
            let all = self.union_all(inputs, rows, &values)?;
            return if kind == Kind::UnionDistinct {
                self.distinct(all)
            } else {
                Ok(all)
            };
        };
        let mut result = self.distinct(inputs[0])?;
        for (&input, &row) in inputs.iter().zip(&values).skip(1) {
            // The inputs may have the same numbers, which the two sides of a join may not.
            let right = self.renumber(input)?;
            let (from, to) = (self.entry(input).columns, self.entry(right).columns);
            let row = self
                .terms
                .map(row, |terms, term| Ok(terms.substitute(term, from, to)))?;
            let same_row = self.make(Form::NullSafeEqual, &[values[0], row])?;
            self.most_conjuncts = self.most_conjuncts.max(row.len());
            result = self.join(join, result, right, same_row)?;
        }
        Ok(result)
    }

    /// The rows, with each number widened to a type that holds its whole column.
    fn in_common_types(&mut self, rows: &[Exprs]) -> Step<SmallVec<[Exprs; 4]>> {
        ensure(
            rows.len() > 1 && rows.iter().all(|row| row.len() == rows[0].len()),
            "two rows differ in width",
        )?;
        let mut widest = self.terms.items(rows[0]);
        for row in &rows[1..] {
            for (wide, column) in widest
                .iter_mut()
                .zip(self.terms.items(*row))
                .filter(|(wide, column)| *wide != column)
            {
                *wide = self.terms.coerce(*wide, Operator::Eq, column)?.0;
            }
        }
        let widen = |row: &Exprs| {
            let mut widest = widest.iter();
            self.terms.map(*row, |terms, column| {
                let ty = terms.type_of(*widest.next().unwrap_or(&column))?;
                terms.widen(column, &ty)
            })
        };
        rows.iter().map(widen).collect()
    }

    fn union_all(&mut self, inputs: &[Plan], rows: &[Exprs], values: &[Exprs]) -> Step<Plan> {
        let mut order: SmallVec<[usize; 4]> = (0..inputs.len()).collect();
        order.sort_by(|a, b| {
            self.entry(inputs[*a])
                .origin
                .cmp(&self.entry(inputs[*b]).origin)
        });
        // The first branch keeps its order of columns, and the others follow it.
        let (first, layout) = (order[0], self.entry(inputs[order[0]]).columns);
        let mut branches = Vec::new();
        for index in order {
            let aligned = self.translate(layout, rows[first], values[index])?;
            let aligned = self.selecting(inputs[index], aligned)?;
            branches.extend(self.branches(aligned)?);
        }
        let (columns, united) = (
            self.translate(layout, rows[first], rows[0])?,
            union(branches)?,
        );
        // The union's columns have the first input's numbers, and so must have its types.
        ensure(
            self.terms.same_lists(rows[0], values[0]),
            "the inputs of a union differ in type",
        )?;
        Ok(self.add(PlanEntry {
            body: Body::Built(SmallVec::from_buf([united])),
            columns,
            origin: self.entry(inputs[first]).origin,
        }))
    }

    pub fn build_operator(
        &mut self,
        name: &str,
        inputs: &[Plan],
        rows: &[Exprs],
        arguments: &[Exprs],
    ) -> Step<Plan> {
        let handler = self
            .environment
            .hooks
            .handlers
            .get(name)
            .ok_or("an operator has no handler")?;
        let mut plans = Vec::new();
        for (input, row) in inputs.iter().zip(rows) {
            let ordered = self.selecting(*input, *row)?;
            let built = self.built(ordered)?;
            plans.push(super::join::apart_from(&plans, built)?);
        }
        let scope: Vec<_> = plans
            .iter()
            .zip(rows)
            .map(|(plan, row)| (plan.schema().as_ref(), *row))
            .collect();
        let export = |argument: &Exprs| {
            self.terms
                .get(*argument)
                .iter()
                .map(|term: &Term| self.terms.export(*term, &scope))
                .collect()
        };
        let arguments = arguments
            .iter()
            .map(export)
            .collect::<Result<_, Decline>>()?;
        let node = handler.build(arguments, plans)?;
        let columns = self.terms.owned_columns(node.schema());
        Ok(self.add(PlanEntry {
            body: Body::Built(SmallVec::from_buf([Arc::new(node)])),
            columns,
            origin: 0,
        }))
    }
}
