//! Flattens expressions and aggregates into terms, one for each leaf of their type.

use super::Flattener;
use crate::ir::{
    self, AggregateKind, Arithmetic, Comparison, ExprKind, Lambda, SymbolId, Test, Type,
};
use crate::lower::Lowered;
use crate::lower::program::Form;
use crate::lower::shape::{Function, Slot, Term, TermKind};

impl Flattener<'_> {
    pub fn function(&mut self, function: &Lambda<ir::Expr>, row: &[Slot]) -> Lowered<Vec<Term>> {
        self.bind(&function.pattern, &function.parameter, row);
        self.expr(&function.body)
    }

    pub fn predicate(&mut self, predicate: &Lambda<ir::Expr>, row: &[Slot]) -> Lowered<Term> {
        self.function(predicate, row).map(Term::all)
    }

    pub fn aggregator(
        &mut self,
        aggregator: &Lambda<ir::Aggregate>,
        row: &[Slot],
    ) -> Lowered<Vec<Term>> {
        self.bind(&aggregator.pattern, &aggregator.parameter, row);
        self.aggregate(&aggregator.body)
    }

    fn application(
        &mut self,
        symbol: SymbolId,
        argument: &ir::Expr,
        ty: &Type,
    ) -> Lowered<Vec<Term>> {
        let arguments = self.expr(argument)?;
        let parts = ty
            .leaves()
            .into_iter()
            .enumerate()
            .map(|(part, leaf)| Term {
                kind: TermKind::Apply(Function { symbol, part }, arguments.clone()),
                ty: leaf.clone(),
            });
        Ok(parts.collect())
    }

    fn joined(&mut self, form: Form, operands: &[&ir::Expr], ty: &Type) -> Lowered<Vec<Term>> {
        let operands = operands
            .iter()
            .map(|operand| self.expr(operand))
            .collect::<Lowered<Vec<_>>>()?;
        Ok(vec![Term::form(form, operands.concat(), ty)])
    }

    /// The conjunction of a test on each leaf of the operands.
    fn leafwise(&mut self, form: Form, operands: &[&ir::Expr]) -> Lowered<Term> {
        let operands = operands
            .iter()
            .map(|operand| self.expr(operand))
            .collect::<Lowered<Vec<_>>>()?;
        let test = |leaf: usize| {
            Term::form(
                form,
                operands.iter().map(|o| o[leaf].clone()).collect(),
                &Type::Bool,
            )
        };
        Ok(Term::all((0..operands[0].len()).map(test).collect()))
    }

    fn choice(
        &mut self,
        condition: &Term,
        then: &ir::Expr,
        otherwise: &ir::Expr,
    ) -> Lowered<Vec<Term>> {
        let branches = self.expr(then)?.into_iter().zip(self.expr(otherwise)?);
        Ok(branches
            .map(|(a, b)| Term::form(Form::If, vec![condition.clone(), a.clone(), b], &a.ty))
            .collect())
    }

    pub fn expr(&mut self, expr: &ir::Expr) -> Lowered<Vec<Term>> {
        let ty = &expr.ty;
        let is_leaf = |operand: &ir::Expr| operand.ty.leaves().len() == 1;
        match &expr.kind {
            ExprKind::Variable(variable) => Ok(self.read(&self.variables[&variable.id])),
            ExprKind::Bool(value) => {
                self.joined(if *value { Form::True } else { Form::False }, &[], ty)
            }
            ExprKind::Number(value) => self.joined(Form::Number(*value), &[], ty),
            ExprKind::Null => Ok(ty
                .leaves()
                .into_iter()
                .map(|leaf| Term::form(Form::Null, Vec::new(), leaf))
                .collect()),
            ExprKind::Tuple(parts) => Ok(parts
                .iter()
                .map(|part| self.expr(part))
                .collect::<Lowered<Vec<_>>>()?
                .concat()),
            ExprKind::Apply(symbol, argument) => self.application(*symbol, argument, ty),
            ExprKind::And(a, b) => self.joined(Form::And, &[a, b], ty),
            ExprKind::Or(a, b) => self.joined(Form::Or, &[a, b], ty),
            ExprKind::Not(a) => self.joined(Form::Not, &[a], ty),
            ExprKind::Is(test, a) => Ok(vec![self.leafwise(test_form(*test), &[a])?]),
            ExprKind::Compare(Comparison::NotEqual, a, b) if !is_leaf(a) => Ok(vec![Term::form(
                Form::Not,
                vec![self.leafwise(Form::Equal, &[a, b])?],
                ty,
            )]),
            ExprKind::Compare(comparison, a, b) => {
                Ok(vec![self.leafwise(comparison_form(*comparison), &[a, b])?])
            }
            ExprKind::Arithmetic(Arithmetic::Add, a, b) => self.joined(Form::Add, &[a, b], ty),
            ExprKind::Arithmetic(Arithmetic::Subtract, a, b) => {
                self.joined(Form::Subtract, &[a, b], ty)
            }
            ExprKind::Arithmetic(Arithmetic::Multiply, a, b) => {
                self.joined(Form::Multiply, &[a, b], ty)
            }
            ExprKind::If(condition, a, b) => {
                let condition = Term::all(self.expr(condition)?);
                self.choice(&condition, a, b)
            }
            ExprKind::Coalesce(a, b) if is_leaf(a) => {
                self.joined(Form::Coalesce, &[a, b], ty.leaves()[0])
            }
            ExprKind::Coalesce(a, b) => {
                let condition = self.leafwise(Form::IsNull, &[a])?;
                self.choice(&condition, b, a)
            }
            ExprKind::Exists(plan) => self.exists(plan),
            ExprKind::Field(..) => unreachable!("only an expanded rule has fields"),
        }
    }

    fn aggregate(&mut self, aggregate: &ir::Aggregate) -> Lowered<Vec<Term>> {
        let ty = &aggregate.ty;
        match &aggregate.kind {
            AggregateKind::Apply(symbol, argument) => self.application(*symbol, argument, ty),
            AggregateKind::Count(operand) if !operand.ty.leaves().is_empty() => {
                self.joined(Form::Count, &[operand], ty)
            }
            AggregateKind::CountRows | AggregateKind::Count(_) => {
                self.joined(Form::CountRows, &[], ty)
            }
            AggregateKind::Sum(operand) => self.joined(Form::Sum, &[operand], ty),
            AggregateKind::Min(operand) => self.joined(Form::Min, &[operand], ty),
            AggregateKind::Max(operand) => self.joined(Form::Max, &[operand], ty),
            AggregateKind::Distinct(call) => {
                let calls = self.aggregate(call)?;
                if calls.iter().any(|call| call.operands().is_empty()) {
                    return Err("an engine's `distinct` aggregate needs an argument".into());
                }
                let distinct =
                    |call: Term| Term::form(Form::Distinct, vec![call.clone()], &call.ty);
                Ok(calls.into_iter().map(distinct).collect())
            }
            AggregateKind::Tuple(parts) => Ok(parts
                .iter()
                .map(|part| self.aggregate(part))
                .collect::<Lowered<Vec<_>>>()?
                .concat()),
        }
    }
}

fn test_form(test: Test) -> Form {
    match test {
        Test::Null => Form::IsNull,
        Test::NotNull => Form::IsNotNull,
        Test::True => Form::IsTrue,
        Test::NotTrue => Form::IsNotTrue,
        Test::False => Form::IsFalse,
        Test::NotFalse => Form::IsNotFalse,
    }
}

fn comparison_form(comparison: Comparison) -> Form {
    match comparison {
        Comparison::Equal => Form::Equal,
        Comparison::NotEqual => Form::NotEqual,
        Comparison::NullSafeEqual => Form::NullSafeEqual,
        Comparison::Less => Form::Less,
        Comparison::LessOrEqual => Form::LessOrEqual,
        Comparison::Greater => Form::Greater,
        Comparison::GreaterOrEqual => Form::GreaterOrEqual,
    }
}
