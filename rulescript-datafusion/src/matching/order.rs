//! Reads and builds sorts, limits and offsets.
//!
//! One DataFusion node may be two of the language's: a `Limit` node fetches and skips, and a `Sort`
//! node fetches and sorts. The fetch is the outer layer.

use std::sync::Arc;

use datafusion_common::{DFSchema, ScalarValue};
use datafusion_expr::{EmptyRelation, Expr, Limit, LogicalPlan, Sort, SortExpr, lit};

use super::kind::has_been_pruned;
use super::nodes::Tested;
use super::{Kind, Match, Node, Plan};
use crate::facts::{self, Slice};
use crate::rule::{Decline, Step, ensure};
use crate::terms::{Exprs, Scope, TermList};

/// Rules add and multiply bounds, and `LIMIT 9223372036854775807` is an idiom.
const MAX_BOUND: usize = i32::MAX as usize;

const ASCENDING: i64 = 1;
const NULLS_FIRST: i64 = 2;

/// The layer of a node that lies under its fetch.
pub fn inner_layer(plan: &LogicalPlan) -> Option<Kind> {
    match (plan, Slice::of(plan)?) {
        (_, Slice { fetch: None, .. }) => None,
        (LogicalPlan::Sort(_), _) => Some(Kind::Sort),
        (_, Slice { skip, .. }) => (skip > 0).then_some(Kind::Offset),
    }
}

/// The node without its fetch.
pub(super) fn without_fetch(plan: &LogicalPlan) -> LogicalPlan {
    let mut plan = plan.clone();
    match &mut plan {
        LogicalPlan::Sort(node) => node.fetch = None,
        LogicalPlan::Limit(node) => node.fetch = None,
        _ => {}
    }
    plan
}

/// Whether this is a sort whose fetch only repeats the limit above it. DataFusion leaves both where
/// the limit also skips.
pub(super) fn repeats_fetch(limit: &LogicalPlan, plan: &LogicalPlan) -> bool {
    match (limit, Slice::of(limit).and_then(Slice::end), plan) {
        (LogicalPlan::Limit(_), Some(end), LogicalPlan::Sort(sort)) => {
            sort.fetch.is_some_and(|fetch| fetch >= end)
        }
        _ => false,
    }
}

fn bound(rows: usize) -> Option<Box<Expr>> {
    Some(Box::new(lit(rows as i64)))
}

/// A slice of a plan in the form that `push_down_limit` would give it.
fn fused(mut slice: Slice, mut input: Arc<LogicalPlan>) -> LogicalPlan {
    if let Some(inner) = Slice::of(&input) {
        slice = slice.after(inner);
    }
    if let (LogicalPlan::Limit(node), Some(_)) = (&*input, Slice::of(&input)) {
        input = Arc::clone(&node.input);
    }
    if slice.fetch == Some(0) {
        return nothing_of(&input);
    }
    if let (LogicalPlan::Sort(sort), Some(end)) = (&*input, slice.end()) {
        let top = LogicalPlan::Sort(Sort {
            fetch: Some(sort.fetch.map_or(end, |fetch| fetch.min(end))),
            ..sort.clone()
        });
        if slice.skip == 0 {
            return top;
        }
        input = Arc::new(top);
    }
    LogicalPlan::Limit(Limit {
        skip: bound(slice.skip),
        fetch: slice.fetch.and_then(bound),
        input,
    })
}

/// A slice of a plan in the form that the SQL planner would give it.
fn plain(slice: Slice, input: Arc<LogicalPlan>) -> LogicalPlan {
    match (&*input, slice.fetch) {
        // A sort panics on a fetch of 0.
        (_, Some(0)) => nothing_of(&input),
        (LogicalPlan::Limit(offset), Some(fetch)) if offset.fetch.is_none() && slice.skip == 0 => {
            LogicalPlan::Limit(Limit {
                fetch: bound(fetch),
                ..offset.clone()
            })
        }
        _ => LogicalPlan::Limit(Limit {
            skip: bound(slice.skip).filter(|_| slice.skip > 0),
            fetch: slice.fetch.and_then(bound),
            input,
        }),
    }
}

fn nothing_of(input: &LogicalPlan) -> LogicalPlan {
    LogicalPlan::EmptyRelation(EmptyRelation {
        produce_one_row: false,
        schema: Arc::clone(input.schema()),
    })
}

impl<'a> Match<'a> {
    fn sort_node(&mut self, node: Node) -> Step<&'a Sort> {
        self.number()?;
        match self.nodes[node.0].core {
            LogicalPlan::Sort(sort) => Ok(sort),
            _ => Err(Decline::Shape),
        }
    }

    pub fn sort_keys(&mut self, node: Node) -> Step<Exprs> {
        let Sort {
            expr,
            input,
            fetch: _,
        } = self.sort_node(node)?;
        let Tested { columns, outer, .. } = self.nodes[node.0];
        let scope = Scope {
            inputs: &[(input.schema(), columns)],
            outer: outer.as_slice(),
        };
        let keys = expr.iter().map(|key| self.terms.import(&key.expr, scope));
        let keys = keys.collect::<Step<TermList>>()?;
        Ok(self.terms.list(&keys))
    }

    pub fn directions(&mut self, node: Node) -> Step<Exprs> {
        let keys = &self.sort_node(node)?.expr;
        let code = |key: &SortExpr| {
            let SortExpr {
                expr: _,
                asc,
                nulls_first,
            } = *key;
            let code = i64::from(asc) * ASCENDING + i64::from(nulls_first) * NULLS_FIRST;
            self.terms.literal(ScalarValue::from(code))
        };
        let codes: TermList = keys.iter().map(code).collect();
        Ok(self.terms.list(&codes))
    }

    pub fn bound(&mut self, node: Node) -> Step<Exprs> {
        let Tested { kind, core, .. } = self.nodes[node.0];
        let rows = match (kind, Slice::of(core)) {
            (Some(Kind::Limit), Some(slice)) => slice.fetch.ok_or(Decline::Shape)?,
            (Some(Kind::Offset), Some(slice)) => slice.skip,
            _ => return Err(Decline::Shape),
        };
        ensure(rows <= MAX_BOUND, "a bound is too large to compute with")?;
        let rows = self.terms.literal(ScalarValue::from(rows as i64));
        Ok(self.terms.list(&[rows]))
    }

    /// The natural number that an expression comes to.
    fn count(&mut self, count: Exprs) -> Step<usize> {
        let &[mut term] = self.terms.get(count) else {
            return Err("a number is not a single column".into());
        };
        if self.terms.literal_value(term).is_none() {
            let (schema, config) = (Arc::new(DFSchema::empty()), self.environment.config);
            term = (self.terms).simplify(term, &schema, Exprs::default(), config)?;
        }
        let rows = self.terms.number(term).and_then(|n| n.try_into().ok());
        Ok(rows.ok_or("a bound is no natural number")?)
    }

    pub fn not_yet_limited(&mut self, plan: Plan, count: Exprs) -> Step<()> {
        let rows = self.count(count)?;
        ensure(
            !facts::is_limited(&*self.built(plan)?, rows),
            "the limit that the rule adds is there already",
        )
    }

    pub fn sort(&mut self, input: Plan, keys: Exprs, directions: Exprs) -> Step<Plan> {
        ensure(keys.len() == directions.len(), "a key has no direction")?;
        if keys.is_empty() {
            return Ok(input);
        }
        let (built, columns) = (self.built(input)?, self.entry(input).columns);
        let mut expr = Vec::with_capacity(keys.len());
        let pairs = self.terms.get(keys).iter().zip(self.terms.get(directions));
        for (index, (key, direction)) in pairs.enumerate() {
            let code = self.terms.number(*direction).ok_or(Decline::Shape)?;
            // A key that came earlier leaves no tie for its repeat to break.
            if self.terms.position(keys, *key) == Some(index) {
                let key = self.terms.export(*key, &[(built.schema(), columns)])?;
                expr.push(key.sort(code & ASCENDING != 0, code & NULLS_FIRST != 0));
            }
        }
        let sort = Sort {
            expr,
            input: built,
            fetch: None,
        };
        Ok(self.add_over(input, LogicalPlan::Sort(sort), columns))
    }

    pub fn limit(&mut self, input: Plan, count: Exprs) -> Step<Plan> {
        let fetch = Some(self.count(count)?);
        self.slice(input, Slice { skip: 0, fetch })
    }

    pub fn offset(&mut self, input: Plan, count: Exprs) -> Step<Plan> {
        match self.count(count)? {
            0 => Ok(input),
            skip => self.slice(input, Slice { skip, fetch: None }),
        }
    }

    fn slice(&mut self, input: Plan, slice: Slice) -> Step<Plan> {
        let built = self.built(input)?;
        let node = self.sliced(built, slice)?;
        Ok(self.add_over(input, node, self.entry(input).columns))
    }

    /// Keeps to the form that the matched plan has, so that only a real change looks like one.
    pub(super) fn sliced(&self, input: Arc<LogicalPlan>, slice: Slice) -> Step<LogicalPlan> {
        ensure(
            facts::keeps_order(&input, self.environment.config) || !self.is_order_relied_on(),
            "DataFusion may shuffle the rows between a sort and its limit",
        )?;
        let is_top = |node: &Tested| inner_layer(node.core) == Some(Kind::Sort);
        Ok(
            match self.nodes.iter().any(is_top) || has_been_pruned(self.root) {
                true => fused(slice, input),
                false => plain(slice, input),
            },
        )
    }

    /// Whether each sort that the matched nodes hand on has its order kept by DataFusion.
    fn is_order_relied_on(&self) -> bool {
        let is_kept = |node: &Tested| facts::keeps_order(node.core, self.environment.config);
        self.nodes.iter().all(is_kept)
    }
}
