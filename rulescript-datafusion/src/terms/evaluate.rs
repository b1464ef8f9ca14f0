//! Finds which values an expression can have, whatever its columns hold.

use std::sync::Arc;

use datafusion_common::{DFSchema, DFSchemaRef, ScalarValue};
use datafusion_expr::simplify::SimplifyContext;
use datafusion_expr::{Case, Expr, Operator};
use datafusion_optimizer::OptimizerConfig;
use datafusion_optimizer::simplify_expressions::ExprSimplifier;
use recursive::recursive;

use super::{Exprs, Head, Scope, Term, Terms};
use crate::rule::Step;

/// A set of outcomes. A value that is not NULL and no truth value counts as both true and false.
#[derive(Clone, Copy, PartialEq)]
pub struct Outcomes {
    pub can_be_true: bool,
    pub can_be_false: bool,
    pub can_be_null: bool,
}

impl Outcomes {
    const ANY: Outcomes = Outcomes {
        can_be_true: true,
        can_be_false: true,
        can_be_null: true,
    };
    const NULL: Outcomes = Outcomes {
        can_be_true: false,
        can_be_false: false,
        can_be_null: true,
    };

    fn of(value: &ScalarValue) -> Outcomes {
        match value {
            ScalarValue::Boolean(Some(truth)) => Outcomes::test(*truth, !truth),
            _ if value.is_null() => Outcomes::NULL,
            _ => Outcomes::test(true, true),
        }
    }

    fn test(can_be_true: bool, can_be_false: bool) -> Outcomes {
        Outcomes {
            can_be_true,
            can_be_false,
            can_be_null: false,
        }
    }

    fn not(self) -> Outcomes {
        Outcomes {
            can_be_true: self.can_be_false,
            can_be_false: self.can_be_true,
            ..self
        }
    }

    fn and(self, other: Outcomes) -> Outcomes {
        let passes = |side: Outcomes| side.can_be_true || side.can_be_null;
        Outcomes {
            can_be_true: self.can_be_true && other.can_be_true,
            can_be_false: self.can_be_false || other.can_be_false,
            can_be_null: (self.can_be_null && passes(other)) || (other.can_be_null && passes(self)),
        }
    }

    fn is_true(self) -> Outcomes {
        Outcomes::test(self.can_be_true, self.can_be_false || self.can_be_null)
    }

    fn or_else(self, other: Outcomes) -> Outcomes {
        Outcomes {
            can_be_true: self.can_be_true || other.can_be_true,
            can_be_false: self.can_be_false || other.can_be_false,
            can_be_null: self.can_be_null || other.can_be_null,
        }
    }

    /// Of `CASE WHEN`, whose operands are each condition and result, then any `ELSE`.
    fn of_case(operands: &[Outcomes]) -> Outcomes {
        match operands {
            [] => Outcomes::NULL,
            [otherwise] => *otherwise,
            [when, _, rest @ ..] if !when.can_be_true => Outcomes::of_case(rest),
            [when, then, ..] if when.is_always_true() => *then,
            [_, then, rest @ ..] => then.or_else(Outcomes::of_case(rest)),
        }
    }

    fn is_null(self) -> Outcomes {
        Outcomes::test(self.can_be_null, self.can_be_true || self.can_be_false)
    }

    pub fn is_always_true(self) -> bool {
        self == Outcomes::test(true, false)
    }
}

impl Terms<'_> {
    /// The term as DataFusion's simplifier leaves it, over an input with this schema.
    pub fn simplify(
        &mut self,
        term: Term,
        schema: &DFSchemaRef,
        columns: Exprs,
        config: &dyn OptimizerConfig,
    ) -> Step<Term> {
        let input = [(schema.as_ref(), columns)];
        // With no start time, `now()` is not folded: a prepared plan may run again later.
        let context = SimplifyContext::builder()
            .with_schema(Arc::clone(schema))
            .with_config_options(config.options());
        let simplified =
            ExprSimplifier::new(context.build()).simplify(self.export(term, &input)?)?;
        self.import_copy(&simplified, Scope::over(&input))
    }

    /// Whether the result is NULL wherever this operand is.
    pub fn propagates_null(&self, term: Term, operand: usize) -> bool {
        use Operator::*;
        match (self.head(term), self.shell(term)) {
            (Head::Binary(operator), _) => {
                matches!(
                    operator,
                    Eq | NotEq
                        | Lt
                        | LtEq
                        | Gt
                        | GtEq
                        | Plus
                        | Minus
                        | Multiply
                        | Divide
                        | Modulo
                        | BitwiseAnd
                        | BitwiseOr
                        | BitwiseXor
                )
            }
            (
                _,
                Some(
                    Expr::Cast(_)
                    | Expr::TryCast(_)
                    | Expr::Negative(_)
                    | Expr::Like(_)
                    | Expr::SimilarTo(_),
                ),
            ) => true,
            (_, Some(Expr::InList(list))) => operand == 0 && !list.list.is_empty(),
            (_, Some(Expr::Between(_))) => operand == 0,
            (_, Some(Expr::ScalarFunction(call))) => {
                call.func.is_strict() || (call.name() == "nullif" && operand == 0)
            }
            _ => false,
        }
    }

    #[recursive]
    pub fn outcomes(&mut self, term: Term, config: &dyn OptimizerConfig) -> Outcomes {
        if let Some(value) = self.literal_value(term) {
            return Outcomes::of(value);
        }
        let children = self.items(self.children(term));
        let operands: Vec<Outcomes> = children
            .into_iter()
            .map(|child| self.outcomes(child, config))
            .collect();
        match (self.head(term), self.shell(term), &operands[..]) {
            (Head::Binary(Operator::And), _, &[a, b]) => a.and(b),
            (Head::Binary(Operator::Or), _, &[a, b]) => a.not().and(b.not()).not(),
            (_, Some(Expr::Not(_)), &[a]) => a.not(),
            (_, Some(Expr::IsTrue(_)), &[a]) => a.is_true(),
            (_, Some(Expr::IsNotTrue(_)), &[a]) => a.is_true().not(),
            (_, Some(Expr::IsFalse(_)), &[a]) => a.not().is_true(),
            (_, Some(Expr::IsNotFalse(_)), &[a]) => a.not().is_true().not(),
            (_, Some(Expr::IsNull(_) | Expr::IsUnknown(_)), &[a]) => a.is_null(),
            (_, Some(Expr::IsNotNull(_) | Expr::IsNotUnknown(_)), &[a]) => a.is_null().not(),
            (_, Some(Expr::Case(Case { expr: None, .. })), _)
                if self.reads_columns(term) && operands.len() < 64 =>
            {
                Outcomes::of_case(&operands)
            }
            _ if operands
                .iter()
                .enumerate()
                .any(|(index, a)| *a == Outcomes::NULL && self.propagates_null(term, index)) =>
            {
                Outcomes::NULL
            }
            _ if self.reads_columns(term) => Outcomes::ANY,
            _ => {
                let folded =
                    self.simplify(term, &Arc::new(DFSchema::empty()), Exprs::default(), config);
                folded
                    .ok()
                    .and_then(|folded| self.literal_value(folded))
                    .map_or(Outcomes::ANY, Outcomes::of)
            }
        }
    }
}
