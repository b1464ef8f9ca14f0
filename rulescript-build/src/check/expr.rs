//! Checks expressions and aggregates. A result of `None` follows a reported error.

use super::plan::CONSTRAINTS;
use super::scope::{Scope, Side, is_capitalized};
use super::suggest::did_you_mean;
use crate::ir::{
    Aggregate, AggregateKind, Comparison, Expr, ExprKind, Lambda, Signature, SymbolId, Test, Type,
};
use crate::syntax::ast::{Binary, Name, Term, TermKind};

const AGGREGATES: [&str; 4] = ["count", "sum", "min", "max"];

/// Checks every item even after one fails, so that one run reports all the errors.
pub fn all<T>(results: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

impl Scope<'_> {
    /// Whether the name is a known aggregate's, or stands for one in this instance.
    pub fn is_aggregate(&self, name: &Name) -> bool {
        AGGREGATES.contains(&&*self.operator_name(name).to_ascii_lowercase())
    }

    pub fn function(
        &mut self,
        term: &Term,
        parameter: &Type,
        result: &Type,
    ) -> Option<Lambda<Expr>> {
        self.lambda(term, parameter, |scope, body| scope.expr_of(body, result))
    }

    pub fn expr_of(&mut self, term: &Term, expected: &Type) -> Option<Expr> {
        let expr = self.expr(term)?;
        self.expect(&term.span, &expr.ty, expected);
        Some(expr)
    }

    fn operands(&mut self, a: &Term, b: &Term, ty: &Type) -> Option<(Box<Expr>, Box<Expr>)> {
        let (a, b) = (self.expr_of(a, ty), self.expr_of(b, ty));
        Some((Box::new(a?), Box::new(b?)))
    }

    pub fn expr(&mut self, term: &Term) -> Option<Expr> {
        let (kind, ty) = match &term.kind {
            TermKind::Name(name) => return self.named(name),
            TermKind::Call(name, arguments) => return self.call(term, name, arguments),
            TermKind::Tuple(parts) => return self.tuple(parts),
            TermKind::Bool(value) => (ExprKind::Bool(*value), Type::Bool),
            TermKind::Null => (ExprKind::Null, self.types.fresh()),
            TermKind::Number(digits) => {
                let Ok(value) = digits.parse() else {
                    self.error(&term.span, format!("a number may be at most {}", i64::MAX));
                    return None;
                };
                (ExprKind::Number(value), Type::Num)
            }
            TermKind::Not(operand) => (
                ExprKind::Not(Box::new(self.expr_of(operand, &Type::Bool)?)),
                Type::Bool,
            ),
            TermKind::Is(test, operand) => {
                let operand = match test {
                    Test::Null | Test::NotNull => self.expr(operand),
                    _ => self.expr_of(operand, &Type::Bool),
                };
                (ExprKind::Is(*test, Box::new(operand?)), Type::Bool)
            }
            TermKind::Binary(operator, a, b) => return self.binary(term, *operator, a, b),
            TermKind::If(condition, a, b) => {
                let (condition, ty) = (self.expr_of(condition, &Type::Bool), self.types.fresh());
                let (a, b) = self.operands(a, b, &ty)?;
                (ExprKind::If(Box::new(condition?), a, b), ty)
            }
            TermKind::Distinct(_) => {
                let help = "it belongs in `Aggregate`, `ScalarAggregate` or `Window`, outside any expression";
                self.error_with_help(
                    &term.span,
                    "only an aggregate takes `distinct`",
                    help.to_owned(),
                );
                return None;
            }
            TermKind::Lambda(..) | TermKind::Forall(_) | TermKind::Annotated(..) => {
                self.error(&term.span, "expected an expression");
                return None;
            }
        };
        Some(Expr { kind, ty })
    }

    fn binary(&mut self, term: &Term, operator: Binary, a: &Term, b: &Term) -> Option<Expr> {
        let (operand, ty) = match operator {
            Binary::And | Binary::Or => (Type::Bool, Type::Bool),
            Binary::Arithmetic(_) => (Type::Num, Type::Num),
            Binary::Compare(_) => (self.types.fresh(), Type::Bool),
        };
        let (a, b) = self.operands(a, b, &operand)?;
        let kind = match operator {
            Binary::And => ExprKind::And(a, b),
            Binary::Or => ExprKind::Or(a, b),
            Binary::Arithmetic(arithmetic) => ExprKind::Arithmetic(arithmetic, a, b),
            Binary::Compare(comparison) => {
                if !matches!(
                    comparison,
                    Comparison::Equal | Comparison::NotEqual | Comparison::NullSafeEqual
                ) {
                    self.ordered.push((operand, term.span.clone()));
                }
                ExprKind::Compare(comparison, a, b)
            }
        };
        Some(Expr { kind, ty })
    }

    /// A list in brackets, where `(x)` is `x`.
    fn tuple(&mut self, parts: &[Term]) -> Option<Expr> {
        if let [only] = parts {
            return self.expr(only);
        }
        let parts = all(parts.iter().map(|part| self.expr(part)))?;
        let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
        Some(Expr {
            kind: ExprKind::Tuple(parts),
            ty,
        })
    }

    /// The use of an operator's value parameter, if that is what the name is.
    fn value_parameter(&self, name: &Name) -> Option<Expr> {
        let id = self.find_symbol(&name.text)?;
        let Signature::Value(ty) = &self.symbols[id.0].signature else {
            return None;
        };
        let unit = Expr {
            kind: ExprKind::Tuple(Vec::new()),
            ty: Type::Tuple(Vec::new()),
        };
        Some(Expr {
            kind: ExprKind::Apply(id, Box::new(unit)),
            ty: ty.clone(),
        })
    }

    fn named(&mut self, name: &Name) -> Option<Expr> {
        let text = &name.text;
        if let Some((variable, ty)) = self
            .variables
            .iter()
            .rfind(|(bound, _)| bound.name == *text)
        {
            return Some(Expr {
                kind: ExprKind::Variable(variable.clone()),
                ty: ty.clone(),
            });
        }
        if let Some(value) = self.value_parameter(name) {
            return Some(value);
        }
        if is_capitalized(name) {
            let help = format!(
                "apply a function, as in `{text}(x)` or `{text}()`; test a plan with `exists({text})`"
            );
            self.error_with_help(&name.span, format!("`{text}` is not a value"), help);
        } else {
            let help = did_you_mean(
                text,
                self.variables.iter().map(|(bound, _)| bound.name.as_str()),
            );
            self.error_with_help(
                &name.span,
                format!("no variable `{text}` is bound here"),
                help,
            );
        }
        None
    }

    fn call(&mut self, term: &Term, name: &Name, arguments: &[Term]) -> Option<Expr> {
        let word = self.operator_name(name).to_ascii_lowercase();
        let (kind, ty) = match word.as_str() {
            "exists" => {
                let [plan] = self.arity(name, arguments, "plan")?;
                (ExprKind::Exists(Box::new(self.plan(plan)?)), Type::Bool)
            }
            "coalesce" => {
                let ([a, b], ty) = (self.arity(name, arguments, "a, b")?, self.types.fresh());
                let (a, b) = self.operands(a, b, &ty)?;
                (ExprKind::Coalesce(a, b), ty)
            }
            word if AGGREGATES.contains(&word) => {
                let help = "it belongs in `Aggregate`, `ScalarAggregate` or `Window`, outside any expression";
                self.error_with_help(
                    &term.span,
                    format!("`{word}` is an aggregate"),
                    help.to_owned(),
                );
                return None;
            }
            word if CONSTRAINTS.contains(&word) && !is_capitalized(name) => {
                let help = "it stands alone after `where`; separate constraints with commas";
                let message = format!("`{word}` is a constraint, not a predicate");
                self.error_with_help(&name.span, message, help.to_owned());
                return None;
            }
            _ if !is_capitalized(name) => {
                let help = did_you_mean(&word, ["exists", "coalesce"].into_iter())
                    .unwrap_or_else(|| "a function symbol starts with a capital".to_owned());
                self.error_with_help(
                    &name.span,
                    format!("unknown function `{}`", name.text),
                    help,
                );
                return None;
            }
            _ => {
                if let (Some(value), []) = (self.value_parameter(name), arguments) {
                    return Some(value);
                }
                let (symbol, argument, ty) =
                    self.application(term, name, arguments, Signature::Function)?;
                (ExprKind::Apply(symbol, Box::new(argument)), ty)
            }
        };
        Some(Expr { kind, ty })
    }

    /// A symbol of the given kind applied to arguments, and the type of the result.
    fn application(
        &mut self,
        term: &Term,
        name: &Name,
        arguments: &[Term],
        kind: fn(Type, Type) -> Signature,
    ) -> Option<(SymbolId, Expr, Type)> {
        let wanted = kind(self.types.fresh(), self.types.fresh());
        let (symbol, signature) = self.symbol(name, wanted)?;
        let argument = self.tuple(arguments)?;
        let (Signature::Function(from, to)
        | Signature::Aggregate(from, to)
        | Signature::Window(from, to)) = signature
        else {
            return None;
        };
        if !self.types.unify(&argument.ty, &from) {
            let (takes, given) = (
                self.types.describe(&from),
                self.types.describe(&argument.ty),
            );
            let help = self.reordered_call(name, arguments, &argument.ty, &from);
            self.error_with_help(
                &term.span,
                format!(
                    "mismatched types: `{}` takes `{takes}`, but is given `{given}`",
                    name.text
                ),
                help,
            );
        }
        Some((symbol, argument, to))
    }

    /// Checks an aggregate position, whose symbols are of the given kind.
    pub fn aggregator(
        &mut self,
        term: &Term,
        row: &Type,
        kind: fn(Type, Type) -> Signature,
    ) -> Option<Lambda<Aggregate>> {
        self.lambda(term, row, |scope, body| scope.aggregate(body, kind))
    }

    fn distinct(&mut self, term: &Term, kind: fn(Type, Type) -> Signature) -> Option<Aggregate> {
        let call = self.aggregate(term, kind)?;
        // What is passed for a parameter may be any aggregate, such as `count()` or `sum(F(x))`.
        if self.side == Side::OperatorBody && matches!(call.kind, AggregateKind::Apply(..)) {
            let help = "apply it to a `Distinct` plan, or pass an aggregate that has `distinct`";
            self.error_with_help(
                &term.span,
                "an operator's parameter does not take `distinct`",
                help.to_owned(),
            );
            return None;
        }
        Some(Aggregate {
            ty: call.ty.clone(),
            kind: AggregateKind::Distinct(Box::new(call)),
        })
    }

    fn aggregate(&mut self, term: &Term, kind: fn(Type, Type) -> Signature) -> Option<Aggregate> {
        let (name, arguments) = match &term.kind {
            TermKind::Tuple(parts) => {
                let parts = all(parts.iter().map(|part| self.aggregate(part, kind)))?;
                let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
                return Some(Aggregate {
                    kind: AggregateKind::Tuple(parts),
                    ty,
                });
            }
            TermKind::Distinct(call) => return self.distinct(call, kind),
            TermKind::Call(name, arguments) if is_capitalized(name) || self.is_aggregate(name) => {
                (name, arguments)
            }
            _ => {
                let help = "write a symbol such as `A(x)`, `count()`, `count(e)`, `sum(e)`, `min(e)`, `max(e)`, or a tuple of these";
                self.error_with_help(&term.span, "expected an aggregate", help.to_owned());
                return None;
            }
        };
        let (kind, ty) = match self.operator_name(name).to_ascii_lowercase().as_str() {
            "count" if arguments.is_empty() => (AggregateKind::CountRows, Type::Num),
            "count" => (AggregateKind::Count(self.tuple(arguments)?), Type::Num),
            "sum" => {
                let [operand] = self.arity(name, arguments, "e")?;
                (
                    AggregateKind::Sum(self.expr_of(operand, &Type::Num)?),
                    Type::Num,
                )
            }
            word @ ("min" | "max") => {
                let [operand] = self.arity(name, arguments, "e")?;
                let operand = self.expr(operand)?;
                let ty = operand.ty.clone();
                self.ordered.push((ty.clone(), term.span.clone()));
                (
                    if word == "min" {
                        AggregateKind::Min(operand)
                    } else {
                        AggregateKind::Max(operand)
                    },
                    ty,
                )
            }
            _ => {
                let (symbol, argument, ty) = self.application(term, name, arguments, kind)?;
                (AggregateKind::Apply(symbol, argument), ty)
            }
        };
        Some(Aggregate { kind, ty })
    }
}
