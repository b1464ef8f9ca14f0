//! Checks what a proof assumed, and that a rule makes progress.

use std::sync::Arc;

use datafusion_common::arrow::datatypes::DataType;
use datafusion_expr::{Expr, LogicalPlan, Operator};

use super::kind::selected_input;
use super::{Kind, Match, Plan};
use crate::facts::{self, KeyColumn, Prover};
use crate::rule::{Step, ensure};
use crate::terms::{Exprs, Term, TermList};
use crate::types;

/// Something that a proof assumed of a list of expressions.
#[derive(Clone, Copy, Debug)]
pub enum Property {
    Empty,
    NotEmpty,
    Single,
    Bool,
    Num,
    Substitutable,
    Infallible,
}

impl Match<'_> {
    fn require_types(
        &mut self,
        list: Exprs,
        fits: fn(&DataType) -> bool,
        otherwise: &'static str,
    ) -> Step<()> {
        self.terms
            .items(list)
            .into_iter()
            .try_for_each(|term| ensure(fits(&self.terms.type_of(term)?), otherwise))
    }

    pub fn require(&mut self, list: Exprs, property: Property) -> Step<()> {
        if let Property::Single | Property::Bool | Property::Num = property {
            ensure(list.len() == 1, "the pattern wants exactly one column")?;
        }
        match property {
            Property::Empty => ensure(list.is_empty(), "the node has more than the pattern"),
            Property::NotEmpty => ensure(!list.is_empty(), "a part of the pattern matches nothing"),
            Property::Single => Ok(()),
            Property::Bool => self.require_types(
                list,
                |ty| *ty == DataType::Boolean,
                "an expression is no truth value",
            ),
            Property::Num => {
                self.require_types(list, types::is_exact, "an expression is no exact number")
            }
            Property::Substitutable => self.require_types(
                list,
                types::is_substitutable,
                "equal values of a compared type can differ",
            ),
            Property::Infallible => {
                let can_fail = self
                    .terms
                    .items(list)
                    .into_iter()
                    .any(|term| self.terms.can_fail(term));
                ensure(!can_fail, "an expression that can fail would see new rows")
            }
        }
    }

    pub fn same(&mut self, first: Exprs, second: Exprs) -> Step<()> {
        ensure(
            self.terms.same_lists(first, second),
            "an expression differs from the pattern's",
        )
    }

    pub fn same_types(&mut self, first: Exprs, second: Exprs) -> Step<()> {
        ensure(first.len() == second.len(), "two rows differ in width")?;
        let mut pairs = self
            .terms
            .items(first)
            .into_iter()
            .zip(self.terms.items(second));
        pairs.try_for_each(|(a, b)| {
            ensure(
                self.terms.type_of(a)? == self.terms.type_of(b)?,
                "two rows differ in type",
            )
        })
    }

    pub fn deterministic(&mut self, plan: Plan) -> Step<()> {
        ensure(
            facts::is_deterministic(&*self.built(plan)?),
            "a subplan may give other rows each time that it runs",
        )
    }

    pub fn unordered(&mut self, plan: Plan) -> Step<()> {
        ensure(
            !facts::is_ordered(&*self.built(plan)?),
            "the input's order would be lost",
        )
    }

    /// A plan, and some terms as expressions over it.
    fn exported(&mut self, plan: Plan, list: Exprs) -> Step<(Arc<LogicalPlan>, Vec<Expr>)> {
        let built = self.built(plan)?;
        let input = [(built.schema().as_ref(), self.entry(plan).columns)];
        let exprs = self
            .terms
            .get(list)
            .iter()
            .map(|term| self.terms.export(*term, &input))
            .collect::<Step<_>>()?;
        Ok((built, exprs))
    }

    fn holds(&mut self, built: &LogicalPlan, columns: Exprs, predicate: Term) -> bool {
        Prover::new(&mut self.terms, self.environment.config).holds(built, columns, predicate)
    }

    pub fn key(&mut self, plan: Plan, key: Exprs) -> Step<()> {
        let (built, mut key) = self.require_unique(plan, key)?;
        key.iter_mut().for_each(|column| column.skips_nulls = false);
        if facts::is_key(&built, &key) {
            return Ok(());
        }
        let columns = self.entry(plan).columns;
        for column in &mut key {
            let has_value = self
                .terms
                .unary(Expr::IsNotNull, self.terms.get(columns)[column.position]);
            column.skips_nulls = self.holds(&built, columns, has_value);
        }
        ensure(
            facts::is_key(&built, &key),
            "a unique column may hold several NULLs",
        )
    }

    pub fn unique(&mut self, plan: Plan, key: Exprs) -> Step<()> {
        self.require_unique(plan, key).map(drop)
    }

    fn require_unique(
        &mut self,
        plan: Plan,
        key: Exprs,
    ) -> Step<(Arc<LogicalPlan>, Vec<KeyColumn>)> {
        const NO_KEY: &str = "the columns are not known to be a key";
        ensure(facts::may_have_key(&*self.built(plan)?), NO_KEY)?;
        let question = (
            Arc::as_ptr(&self.built(plan)?),
            self.entry(plan).columns,
            key,
        );
        let is_asked = |(plan, columns, key): &(_, _, Exprs)| {
            (*plan, *columns) == (question.0, question.1) && self.terms.same_lists(*key, question.2)
        };
        ensure(!self.non_keys.iter().any(is_asked), NO_KEY)?;
        let (built, key) = self.exported(plan, key)?;
        let positions = key
            .iter()
            .filter_map(|expr| facts::recoverable(expr, built.schema()));
        let key: Vec<_> = positions
            .map(|position| KeyColumn {
                position,
                skips_nulls: true,
            })
            .collect();
        if facts::is_key(&built, &key) {
            return Ok((built, key));
        }
        // The address of a plan that was built may be used again.
        if self.matched.iter().any(|known| Arc::ptr_eq(known, &built)) {
            self.non_keys.push(question);
        }
        Err(NO_KEY.into())
    }

    pub fn every(&mut self, plan: Plan, predicate: Exprs) -> Step<()> {
        let (built, columns) = (self.built(plan)?, self.entry(plan).columns);
        let holds = self
            .terms
            .items(predicate)
            .into_iter()
            .all(|predicate| self.holds(&built, columns, predicate));
        ensure(holds, "a predicate is not known to hold of every row")
    }

    pub fn references(
        &mut self,
        child: Plan,
        foreign_key: Exprs,
        parent: Plan,
        key: Exprs,
    ) -> Step<()> {
        let metadata = self
            .environment
            .hooks
            .metadata
            .as_deref()
            .ok_or("no foreign keys were supplied")?;
        let ((child, foreign_key), (parent, key)) = (
            self.exported(child, foreign_key)?,
            self.exported(parent, key)?,
        );
        ensure(
            facts::references(&child, &foreign_key, &parent, &key, metadata),
            "the columns are no foreign key to a whole table",
        )
    }

    pub fn injective(&mut self, arguments: Exprs, results: Exprs) -> Step<()> {
        let schema = self.terms.schema(arguments)?;
        let exprs = self
            .terms
            .get(results)
            .iter()
            .map(|term| self.terms.export(*term, &[(&schema, arguments)]));
        let recovered: Vec<_> = exprs
            .collect::<Step<Vec<_>>>()?
            .iter()
            .filter_map(|expr| facts::recoverable(expr, &schema))
            .collect();
        ensure(
            (0..arguments.len()).all(|position| recovered.contains(&position)),
            "a function is not known to be injective",
        )
    }

    pub fn always(&mut self, predicate: Exprs) -> Step<()> {
        let holds = self.terms.items(predicate).into_iter().all(|term| {
            self.terms
                .outcomes(term, self.environment.config)
                .is_always_true()
        });
        ensure(holds, "a predicate is not known to be always true")
    }

    pub fn unenforced(&mut self, plan: Plan, predicate: Exprs) -> Step<Exprs> {
        let (built, columns) = (self.built(plan)?, self.entry(plan).columns);
        let mut missing = TermList::new();
        for conjunct in self.terms.split(self.terms.get(predicate), Operator::And) {
            if self.holds(&built, columns, conjunct) {
                continue;
            }
            // The plan may have it in the form that DataFusion's simplifier gave it.
            let simplified =
                self.terms
                    .simplify(conjunct, built.schema(), columns, self.environment.config)?;
            if !self.holds(&built, columns, simplified) {
                missing.push(simplified);
            }
        }
        Ok(self.terms.list(&missing))
    }

    pub fn not_yet_joined(&mut self, plan: Plan, kind: Kind, right: Plan) -> Step<()> {
        let built = self.built(plan)?;
        // Column pruning makes the copies of `right` differ, so this goes by the tables read.
        let tables = scanned_tables(&*self.built(right)?);
        let mut pending = vec![&*built];
        while let Some(node) = pending.pop() {
            let is_there = matches!(node, LogicalPlan::Join(join) if Some(join.join_type) == kind.join_type() && scanned_tables(&join.right) == tables);
            ensure(!is_there, "the join that the rule adds is there already")?;
            pending.extend(node.inputs());
        }
        Ok(())
    }

    pub fn not_yet_grouped(&mut self, plan: Plan, keys: Exprs) -> Step<()> {
        let built = self.built(plan)?;
        let core = std::iter::successors(Some(&*built), |plan| selected_input(plan)).last();
        let is_grouped = matches!(
            core,
            Some(LogicalPlan::Aggregate(_) | LogicalPlan::Distinct(_))
        ) && self.unique(plan, keys).is_ok();
        ensure(
            !is_grouped,
            "the grouping that the rule adds is there already",
        )
    }
}

fn scanned_tables(plan: &LogicalPlan) -> Vec<String> {
    let (mut pending, mut tables) = (vec![plan], Vec::new());
    while let Some(node) = pending.pop() {
        if let LogicalPlan::TableScan(scan) = node {
            tables.push(scan.table_name.to_string());
        }
        pending.extend(node.inputs());
    }
    tables
}
