//! Converts between `Expr` and terms. Whatever is no function of its row is refused on the way in.

use std::borrow::Cow;
use std::mem::discriminant;
use std::sync::Arc;

use datafusion_common::arrow::datatypes::{DataType, Field, Metadata};
use datafusion_common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion_common::{Column, DFSchema};
use datafusion_expr::expr::{AggregateFunction, Cast, ScalarFunction};
use datafusion_expr::type_coercion::binary::BinaryTypeCoercer;
use datafusion_expr::{Expr, ExprSchemable, Operator, Volatility, binary_expr};
use recursive::recursive;
use smallvec::SmallVec;

use super::{Exprs, Head, Term, TermList, Terms};
use crate::facts::depends_on_order;
use crate::rule::{Step, ensure};

/// The inputs that an expression reads, each with the numbers of its columns.
#[derive(Clone, Copy, Default)]
pub struct Scope<'s> {
    pub inputs: &'s [(&'s DFSchema, Exprs)],
    /// The row that a lateral join's inner plan refers to.
    pub outer: &'s [(&'s DFSchema, Exprs)],
}

impl<'s> Scope<'s> {
    pub fn over(inputs: &'s [(&'s DFSchema, Exprs)]) -> Scope<'s> {
        Scope { inputs, outer: &[] }
    }
}

/// Refuses what a symbol cannot stand for. There is no wildcard, so that a new kind of expression
/// fails to compile.
fn admit(expr: &Expr) -> Step<()> {
    const SUBQUERY: &str = "an expression holds a subquery";
    match expr {
        Expr::ScalarFunction(ScalarFunction { func, args: _ }) => ensure(
            func.signature().volatility != Volatility::Volatile,
            "an expression is volatile",
        ),
        Expr::AggregateFunction(AggregateFunction { func, params }) => {
            ensure(
                func.signature().volatility != Volatility::Volatile,
                "an aggregate is volatile",
            )?;
            ensure(
                !depends_on_order(func) || !params.order_by.is_empty(),
                "an aggregate depends on the order of its input",
            )
        }
        Expr::Exists(_)
        | Expr::InSubquery(_)
        | Expr::SetComparison(_)
        | Expr::ScalarSubquery(_) => Err(SUBQUERY.into()),
        Expr::WindowFunction(_) => Err("an expression holds a window call".into()),
        Expr::Alias(_) => Err("an alias carries metadata".into()),
        #[expect(deprecated, reason = "the match has no wildcard")]
        Expr::Wildcard { .. } => Err("an expression is not resolved".into()),
        Expr::GroupingSet(_)
        | Expr::Unnest(_)
        | Expr::HigherOrderFunction(_)
        | Expr::Lambda(_)
        | Expr::LambdaVariable(_) => Err("an expression is no plain function of its row".into()),
        Expr::Column(_)
        | Expr::OuterReferenceColumn(..)
        | Expr::ScalarVariable(..)
        | Expr::Placeholder(_)
        | Expr::Literal(..)
        | Expr::BinaryExpr(_)
        | Expr::Like(_)
        | Expr::SimilarTo(_)
        | Expr::Not(_)
        | Expr::Negative(_)
        | Expr::IsNotNull(_)
        | Expr::IsNull(_)
        | Expr::IsTrue(_)
        | Expr::IsFalse(_)
        | Expr::IsUnknown(_)
        | Expr::IsNotTrue(_)
        | Expr::IsNotFalse(_)
        | Expr::IsNotUnknown(_)
        | Expr::Between(_)
        | Expr::Case(_)
        | Expr::Cast(_)
        | Expr::TryCast(_)
        | Expr::InList(_) => Ok(()),
    }
}

/// A copy of the expression with other children.
fn rebuild(shell: &Expr, children: impl IntoIterator<Item = Expr>) -> Step<Expr> {
    let mut children = children.into_iter();
    Ok(match shell {
        Expr::ScalarFunction(call) => Expr::ScalarFunction(ScalarFunction::new_udf(
            Arc::clone(&call.func),
            children.collect(),
        )),
        Expr::Cast(Cast { expr: _, field }) => Expr::Cast(Cast {
            expr: Box::new(children.next().unwrap_or_default()),
            field: Arc::clone(field),
        }),
        _ => {
            let mut shell = shell.clone();
            if let Expr::WindowFunction(call) = &mut shell {
                // The key belongs to the node, and is none of the term's children.
                call.params.partition_by.clear();
            }
            shell
                .map_children(|_| Ok(Transformed::yes(children.next().unwrap_or_default())))?
                .data
        }
    })
}

/// Whether two expressions with as many children are equal but for those.
pub fn same_shell(a: &Expr, b: &Expr) -> bool {
    match (a, b) {
        (Expr::Literal(..), _) => a == b,
        _ => {
            discriminant(a) == discriminant(b)
                && matches!((rebuild(a, []), rebuild(b, [])), (Ok(a), Ok(b)) if a == b)
        }
    }
}

impl<'a> Terms<'a> {
    /// Reads an expression of the matched plan.
    pub fn import(&mut self, expr: &'a Expr, scope: Scope) -> Step<Term> {
        self.read(expr, scope, Cow::Borrowed)
    }

    /// Reads an expression that may not last as long as the match.
    pub fn import_copy(&mut self, expr: &Expr, scope: Scope) -> Step<Term> {
        self.read(expr, scope, |expr| Cow::Owned(expr.clone()))
    }

    #[recursive]
    pub fn read<'e>(
        &mut self,
        expr: &'e Expr,
        scope: Scope,
        keep: fn(&'e Expr) -> Cow<'a, Expr>,
    ) -> Step<Term> {
        match expr {
            Expr::Column(column) => self.resolve(column, scope.inputs),
            Expr::OuterReferenceColumn(_, column) => self.resolve(column, scope.outer),
            Expr::Literal(..) => Ok(self.wrap(keep(expr), &[])),
            Expr::Alias(alias)
                if alias
                    .metadata
                    .as_ref()
                    .is_none_or(|metadata| metadata.is_empty()) =>
            {
                self.read(&alias.expr, scope, keep)
            }
            Expr::BinaryExpr(binary) => {
                let (left, right) = (
                    self.read(&binary.left, scope, keep)?,
                    self.read(&binary.right, scope, keep)?,
                );
                Ok(self.binary(left, binary.op, right))
            }
            _ => {
                admit(expr)?;
                let mut children = SmallVec::<[&Expr; 4]>::new();
                expr.apply_children(|child| {
                    children.push(child);
                    Ok(TreeNodeRecursion::Continue)
                })?;
                let mut terms = TermList::new();
                for child in &children {
                    terms.push(self.read(child, scope, keep)?);
                }
                Ok(self.wrap(keep(expr), &terms))
            }
        }
    }

    fn resolve(&self, column: &Column, inputs: &[(&DFSchema, Exprs)]) -> Step<Term> {
        let mut found = inputs.iter().filter_map(|(schema, columns)| {
            self.get(*columns)
                .get(schema.maybe_index_of_column(column)?)
        });
        match (found.next(), found.next()) {
            (Some(column), None) => Ok(*column),
            (Some(_), Some(_)) => Err("a column's name is ambiguous".into()),
            (None, _) => Err("an expression refers to an outer query".into()),
        }
    }

    /// Writes a term as an expression over these inputs.
    pub fn export(&self, term: Term, inputs: &[(&DFSchema, Exprs)]) -> Step<Expr> {
        self.write(term, &|column| {
            let field = inputs.iter().find_map(|(schema, columns)| {
                Some(schema.qualified_field(self.position(*columns, column)?))
            });
            Ok(Expr::Column(
                field
                    .ok_or("an expression reads a column that its input lacks")?
                    .into(),
            ))
        })
    }

    #[recursive]
    fn write(&self, term: Term, column: &dyn Fn(Term) -> Step<Expr>) -> Step<Expr> {
        match self.head(term) {
            Head::Column(_) => column(term),
            Head::Binary(operator) => Ok(binary_expr(
                self.write(self.child(term, 0), column)?,
                operator,
                self.write(self.child(term, 1), column)?,
            )),
            Head::Shell(index) if self.literal_value(term).is_some() => {
                Ok(self.shells[index as usize].as_ref().clone())
            }
            Head::Shell(index) => {
                let children = self
                    .get(self.children(term))
                    .iter()
                    .map(|child| self.write(*child, column));
                rebuild(
                    &self.shells[index as usize],
                    children.collect::<Step<Vec<_>>>()?,
                )
            }
        }
    }

    pub fn type_of(&mut self, term: Term) -> Step<DataType> {
        match &self.entry(term).ty {
            Some(ty) => Ok(ty.as_ref().clone()),
            None => self.infer_type(term),
        }
    }

    #[recursive]
    fn infer_type(&mut self, term: Term) -> Step<DataType> {
        let ty = match (self.head(term), self.shell(term)) {
            (Head::Column(Some(definition)), _) => self.type_of(definition)?,
            // Asking DataFusion about each part of a long sum would take quadratic time.
            (Head::Binary(operator), _) => {
                let left = self.type_of(self.child(term, 0))?;
                let right = self.type_of(self.child(term, 1))?;
                let is_sum = matches!(operator, Operator::Plus | Operator::Minus);
                match is_sum && left == right && left.is_integer() {
                    true => left,
                    false => BinaryTypeCoercer::new(&left, &operator, &right).get_result_type()?,
                }
            }
            (_, Some(Expr::Literal(value, _))) => value.data_type(),
            (_, Some(Expr::Cast(cast))) => cast.field.data_type().clone(),
            _ => {
                let columns = self.columns_read(term);
                let schema = self.schema(columns)?;
                self.export(term, &[(&schema, columns)])?
                    .get_type(&schema)?
            }
        };
        self.entries[term.0 as usize].ty = Some(Cow::Owned(ty.clone()));
        Ok(ty)
    }

    pub fn columns_read(&mut self, term: Term) -> Exprs {
        let (mut pending, mut columns) = (TermList::from_slice(&[term]), TermList::new());
        while let Some(term) = pending.pop() {
            if self.is_column(term) && !columns.contains(&term) {
                columns.push(term);
            }
            pending.extend_from_slice(self.get(self.children(term)));
        }
        self.list(&columns)
    }

    /// A schema for columns that no plan has.
    pub fn schema(&mut self, columns: Exprs) -> Step<DFSchema> {
        let fields = self
            .items(columns)
            .into_iter()
            .enumerate()
            .map(|(index, column)| {
                Ok(Field::new(
                    format!("column{}", index + 1),
                    self.type_of(column)?,
                    true,
                ))
            });
        Ok(DFSchema::from_unqualified_fields(
            fields.collect::<Step<Vec<_>>>()?.into(),
            Metadata::default(),
        )?)
    }
}
