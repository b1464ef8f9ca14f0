//! Gives a rule's result the schema of the node that it replaces.

use std::sync::Arc;

use datafusion_common::arrow::datatypes::Field;
use datafusion_common::{DFSchema, ScalarValue, TableReference};
use datafusion_expr::{EmptyRelation, Expr, ExprSchemable, LogicalPlan, Projection};

use super::order::inner_layer;
use super::{Body, Match, Plan};
use crate::facts::Slice;
use crate::rule::{Step, ensure};
use crate::terms::{Exprs, Term};
use crate::{facts, types};

const UNCHANGED: &str = "the result equals the input";

/// Whether a plan with the first schema can stand in for one with the second.
fn fits(actual: &DFSchema, wanted: &DFSchema) -> bool {
    actual.fields().len() == wanted.fields().len()
        && actual.iter().zip(wanted.iter()).all(
            |((qualifier, field), (wanted_qualifier, wanted))| {
                qualifier == wanted_qualifier
                    && (Arc::ptr_eq(field, wanted)
                        || (field.name() == wanted.name()
                            && field.data_type() == wanted.data_type()
                            && field.metadata() == wanted.metadata()
                            && (wanted.is_nullable() || !field.is_nullable())))
            },
        )
}

impl Match<'_> {
    pub fn finish(&mut self, plan: Plan, row: Exprs, matched: Exprs) -> Step<LogicalPlan> {
        let root_columns = self.number()?;
        let outputs = self.translate(root_columns, matched, row)?;
        let mut result = match self.entry(plan).body {
            Body::Projection(input) => {
                let definitions = self
                    .terms
                    .map(outputs, |terms, column| Ok(terms.definition(column)))?;
                self.restore(input, definitions)?
            }
            Body::Built(_) | Body::Root => self.restore(plan, outputs)?,
        };
        // A rule that starts under the root's fetch leaves that where it is.
        if let Some(kind) = inner_layer(self.root)
            && self.nodes[0].kind == Some(kind)
        {
            let fetch = Slice::of(self.root).and_then(|slice| slice.fetch);
            result = Arc::new(self.sliced(result, Slice { skip: 0, fetch })?);
        }
        let config = self.environment.config;
        ensure(
            // A filter is dealt out in any case.
            matches!(self.root, LogicalPlan::Filter(_))
                || !facts::keeps_order(self.root, config)
                || facts::keeps_order(&result, config)
                || !facts::is_ordered(self.root),
            "DataFusion may shuffle the rows above a sort",
        )?;
        // Dropping the other references lets the result be moved, not cloned.
        self.plans.clear();
        ensure(*result != *self.root, UNCHANGED)?;
        Ok(Arc::unwrap_or_clone(result))
    }

    /// A plan with the root's schema, whose columns are these expressions over `input`.
    fn restore(&mut self, input: Plan, outputs: Exprs) -> Step<Arc<LogicalPlan>> {
        let is_root = matches!(self.entry(input).body, Body::Root)
            && self.terms.same_lists(outputs, self.entry(input).columns);
        ensure(!is_root, UNCHANGED)?;
        let (built, columns, schema) = (
            self.built(input)?,
            self.entry(input).columns,
            self.schema(self.root),
        );
        let keeps_schema = Arc::ptr_eq(self.schema(&built), schema);
        if self.terms.same_lists(outputs, columns)
            && (keeps_schema
                || (fits(built.schema(), schema)
                    && (!facts::may_gain_columns(&built) || facts::may_gain_columns(self.root))))
        {
            return Ok(built);
        }
        if let LogicalPlan::EmptyRelation(EmptyRelation {
            produce_one_row: false,
            schema: _,
        }) = *built
        {
            return Ok(Arc::new(LogicalPlan::EmptyRelation(EmptyRelation {
                produce_one_row: false,
                schema: Arc::clone(schema),
            })));
        }
        let mut exprs = Vec::with_capacity(outputs.len());
        for (index, (term, (qualifier, field))) in self
            .terms
            .items(outputs)
            .into_iter()
            .zip(schema.iter())
            .enumerate()
        {
            let expr = self.conform(term, field, (built.schema(), columns))?;
            exprs.push(self.named(expr, index, qualifier, field));
        }
        Ok(Arc::new(LogicalPlan::Projection(
            Projection::try_new_with_schema(exprs, built, Arc::clone(schema))?,
        )))
    }

    /// An expression with the term's value and the field's type, nullability and metadata.
    fn conform(&mut self, term: Term, field: &Field, input: (&DFSchema, Exprs)) -> Step<Expr> {
        let (ty, wanted) = (self.terms.type_of(term)?, field.data_type());
        ensure(
            ty == *wanted || (types::is_exact(&ty) && types::is_exact(wanted)),
            "a column would change its type",
        )?;
        let term = self.terms.cast(term, wanted)?;
        let expr = self.terms.export(term, &[input])?;
        let has_metadata = || {
            input
                .0
                .fields()
                .iter()
                .any(|field| !field.metadata().is_empty())
        };
        // `to_field` works out a name too, which takes longer than the rest of a rewrite.
        if !field.metadata().is_empty() || has_metadata() {
            ensure(
                expr.to_field(input.0)?.1.metadata() == field.metadata(),
                "a column would change its metadata",
            )?;
        }
        if field.is_nullable() || !expr.nullable(input.0)? {
            return Ok(expr);
        }
        // The proof says that it has no NULL, but the nodes above need the schema to say so too.
        let (has_value, filler) = (
            self.terms.unary(Expr::IsNotNull, term),
            self.terms.literal(ScalarValue::new_default(wanted)?),
        );
        let filled = self.terms.choice(has_value, term, filler)?;
        let filled = self.terms.export(filled, &[input])?;
        ensure(
            field.metadata().is_empty() && !filled.nullable(input.0)?,
            "a column would become nullable",
        )?;
        Ok(filled)
    }

    fn named(
        &self,
        expr: Expr,
        index: usize,
        qualifier: Option<&TableReference>,
        field: &Field,
    ) -> Expr {
        let has_name = match (&expr, self.root) {
            (Expr::Column(column), _) => {
                column.relation.as_ref() == qualifier && column.name == *field.name()
            }
            (_, LogicalPlan::Projection(root)) => root.expr[index] == expr,
            _ => false,
        };
        if has_name {
            expr
        } else {
            expr.alias_qualified(qualifier.cloned(), field.name())
        }
    }
}
