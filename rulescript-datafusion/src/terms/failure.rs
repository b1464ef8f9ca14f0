//! Tells which expressions can fail on some row. What is not known to be safe is taken to fail.

use datafusion_common::DFSchema;
use datafusion_common::tree_node::TreeNode;
use datafusion_expr::{Expr, ExprSchemable, Operator};
use recursive::recursive;

use super::{Head, Term, Terms};
use crate::types;

/// Built-in functions with a result for every argument.
const TOTAL_FUNCTIONS: &[&str] = &[
    "btrim",
    "character_length",
    "coalesce",
    "concat",
    "concat_ws",
    "contains",
    "ends_with",
    "greatest",
    "isnan",
    "least",
    "left",
    "lower",
    "ltrim",
    "now",
    "nullif",
    "nvl",
    "octet_length",
    "replace",
    "reverse",
    "right",
    "rtrim",
    "signum",
    "starts_with",
    "strpos",
    "upper",
];

/// Built-in functions that fail only for some values of an argument other than this one.
const TOTAL_IN_ONE_ARGUMENT: &[(&str, usize)] =
    &[("date_part", 1), ("get_field", 0), ("substr", 0)];

/// A quick test for an expression of a plan: whether it divides, narrows or calls a function in a
/// way that some values fail.
pub fn may_fail(expr: &Expr, schema: &DFSchema) -> bool {
    let is_partial = |part: &Expr| {
        Ok(match part {
            Expr::BinaryExpr(binary) => {
                matches!(binary.op, Operator::Divide | Operator::Modulo)
                    && binary.right.any_column_refs()
                    && !binary
                        .right
                        .get_type(schema)
                        .is_ok_and(|ty| ty.is_floating())
            }
            Expr::Cast(cast) => {
                let from = cast.expr.get_type(schema);
                from.is_ok_and(|from| !types::is_total(&from, cast.field.data_type()))
                    && cast.expr.any_column_refs()
            }
            Expr::ScalarFunction(call) => {
                !TOTAL_FUNCTIONS.contains(&call.name())
                    && (TOTAL_IN_ONE_ARGUMENT.iter()).all(|(name, _)| *name != call.name())
            }
            _ => false,
        })
    };
    !matches!(expr, Expr::Column(_)) && expr.exists(is_partial).unwrap_or(true)
}

impl Terms<'_> {
    pub fn can_fail(&mut self, term: Term) -> bool {
        let known = self.entry(term).can_fail;
        let can_fail = known.unwrap_or_else(|| self.has_partial_part(term));
        self.entries[term.0 as usize].can_fail = Some(can_fail);
        can_fail
    }

    #[recursive]
    fn has_partial_part(&mut self, term: Term) -> bool {
        !self.is_total(term)
            || self
                .items(self.children(term))
                .into_iter()
                .any(|child| self.can_fail(child))
    }

    fn is_constant_from(&self, term: Term, varying: usize) -> bool {
        let mut children = self.get(self.children(term)).iter().enumerate();
        children.all(|(index, child)| index == varying || self.literal_value(*child).is_some())
    }

    /// Whether the outermost operator has a result for all operands. Integers wrap, and decimal
    /// arithmetic widens its result until it reaches the greatest precision.
    fn is_total(&mut self, term: Term) -> bool {
        use Operator::*;
        match (self.head(term), self.shell(term)) {
            (Head::Binary(Divide | Modulo), _) => {
                let divisor = self.child(term, 1);
                self.number(divisor).is_some_and(|value| value > 0)
                    || self.type_of(divisor).is_ok_and(|ty| ty.is_floating())
            }
            (Head::Binary(Plus | Minus | Multiply), _) => self
                .type_of(term)
                .is_ok_and(|ty| !types::is_widest_decimal(&ty)),
            (Head::Binary(RegexMatch | RegexIMatch | RegexNotMatch | RegexNotIMatch), _)
            | (_, Some(Expr::SimilarTo(_))) => self.is_constant_from(term, 0),
            (Head::Binary(operator), _) => {
                operator.is_logic_operator()
                    || super::form::mirror(operator).is_some()
                    || matches!(operator, StringConcat | BitwiseAnd | BitwiseOr | BitwiseXor)
                    || matches!(
                        operator,
                        LikeMatch | ILikeMatch | NotLikeMatch | NotILikeMatch
                    )
            }
            (_, Some(Expr::Cast(cast))) => {
                let to = cast.field.data_type().clone();
                let operand = self.child(term, 0);
                match self.literal_value(operand) {
                    Some(value) => value.cast_to(&to).is_ok(),
                    None => self
                        .type_of(operand)
                        .is_ok_and(|from| types::is_total(&from, &to)),
                }
            }
            (_, Some(Expr::ScalarFunction(call))) => {
                TOTAL_FUNCTIONS.contains(&call.name())
                    || TOTAL_IN_ONE_ARGUMENT.iter().any(|(name, varying)| {
                        *name == call.name() && self.is_constant_from(term, *varying)
                    })
            }
            (_, Some(Expr::AggregateFunction(call))) => {
                !call.func.order_sensitivity().hard_requires()
            }
            _ => true,
        }
    }
}
