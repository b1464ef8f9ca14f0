//! Turns the typed plans of a rule into their [`shape`](super::shape).

use std::collections::HashMap;

use super::Lowered;
use super::program::{Form, Kind};
use super::shape::{Function, Node, Operator, Slot, Term, TermKind, UserArgument};
use crate::ir::{
    self, AggregateKind, Argument, Arithmetic, Comparison, ExprKind, Lambda, Pattern, PlanKind,
    SetOperation, Signature, SymbolId, Test, Type,
};

pub struct SlotInfo {
    pub ty: Type,
    /// The first variable that a pattern binds to it alone.
    pub name: Option<String>,
}

/// Flattens the parts of one rule.
pub struct Flattener<'a> {
    rule: &'a ir::Rule,
    pub slots: Vec<SlotInfo>,
    variables: HashMap<usize, Vec<Slot>>,
    nodes: usize,
    /// Whether the plan is a pattern, in which only a union has more than two inputs.
    pub is_pattern: bool,
}

impl<'a> Flattener<'a> {
    pub fn new(rule: &'a ir::Rule) -> Flattener<'a> {
        Flattener {
            rule,
            slots: Vec::new(),
            variables: HashMap::new(),
            nodes: 0,
            is_pattern: true,
        }
    }

    pub fn fresh(&mut self, ty: &Type) -> Vec<Slot> {
        let start = self.slots.len();
        self.slots
            .extend(ty.leaves().into_iter().map(|leaf| SlotInfo {
                ty: leaf.clone(),
                name: None,
            }));
        (start..self.slots.len()).map(Slot).collect()
    }

    fn bind(&mut self, pattern: &Pattern, ty: &Type, mut slots: &[Slot]) {
        match (pattern, ty) {
            (Pattern::Variable(variable), _) => {
                if let [slot] = slots {
                    self.slots[slot.0]
                        .name
                        .get_or_insert_with(|| variable.name.clone());
                }
                self.variables.insert(variable.id, slots.to_vec());
            }
            (Pattern::Tuple(parts), Type::Tuple(types)) => {
                for (part, ty) in parts.iter().zip(types) {
                    let (own, rest) = slots.split_at(ty.leaves().len());
                    self.bind(part, ty, own);
                    slots = rest;
                }
            }
            _ => {}
        }
    }

    pub fn function(&mut self, function: &Lambda<ir::Expr>, row: &[Slot]) -> Lowered<Vec<Term>> {
        self.bind(&function.pattern, &function.parameter, row);
        self.expr(&function.body)
    }

    fn predicate(&mut self, predicate: &Lambda<ir::Expr>, row: &[Slot]) -> Lowered<Term> {
        self.function(predicate, row).map(Term::all)
    }

    fn aggregator(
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
            ExprKind::Variable(variable) => {
                let term = |slot: &Slot| Term {
                    kind: TermKind::Slot(*slot),
                    ty: self.slots[slot.0].ty.clone(),
                };
                Ok(self.variables[&variable.id].iter().map(term).collect())
            }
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
            ExprKind::Exists(_) => Err(
                "engines match and build `exists` only as `SemiJoin`, `AntiJoin` or `MarkJoin`"
                    .into(),
            ),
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
            AggregateKind::Distinct(_) => Err("engines do not match or build `distinct`".into()),
            AggregateKind::Tuple(parts) => Ok(parts
                .iter()
                .map(|part| self.aggregate(part))
                .collect::<Lowered<Vec<_>>>()?
                .concat()),
        }
    }

    fn node(
        &mut self,
        operator: Operator,
        inputs: Vec<Node>,
        row: Vec<Slot>,
        plan: &ir::Plan,
    ) -> Node {
        self.nodes += 1;
        Node {
            id: self.nodes,
            operator,
            inputs,
            row,
            text: self.rule.show(plan).to_string(),
        }
    }

    pub fn plan(&mut self, plan: &ir::Plan) -> Lowered<Node> {
        let (operator, inputs, row) = match &plan.kind {
            PlanKind::Symbol(symbol) => {
                (Operator::Symbol(*symbol), Vec::new(), self.fresh(&plan.row))
            }
            PlanKind::Empty => (Operator::Empty, Vec::new(), self.fresh(&plan.row)),
            PlanKind::Values(rows) => return self.values(rows, plan),
            PlanKind::Filter(predicate, input) => {
                let input = self.plan(input)?;
                let row = input.row.clone();
                (
                    Operator::Filter(self.predicate(predicate, &row)?),
                    vec![input],
                    row,
                )
            }
            PlanKind::Project(function, input) => {
                let input = self.plan(input)?;
                (
                    Operator::Project(self.function(function, &input.row)?),
                    vec![input],
                    self.fresh(&plan.row),
                )
            }
            PlanKind::Distinct(input) => {
                let input = self.plan(input)?;
                let row = input.row.clone();
                (Operator::Distinct, vec![input], row)
            }
            PlanKind::Aggregate(key, value, input) => {
                let input = self.plan(input)?;
                let keys = self.function(key, &input.row)?;
                if keys.is_empty() {
                    return Err("an engine's aggregate with no key yields a row for empty input, unlike `Aggregate`".into());
                }
                (
                    Operator::Aggregate(Some(keys), self.aggregator(value, &input.row)?),
                    vec![input],
                    self.fresh(&plan.row),
                )
            }
            PlanKind::ScalarAggregate(value, input) => {
                let input = self.plan(input)?;
                (
                    Operator::Aggregate(None, self.aggregator(value, &input.row)?),
                    vec![input],
                    self.fresh(&plan.row),
                )
            }
            PlanKind::Apply(inner, input) => {
                let outer = self.plan(input)?;
                self.bind(&inner.pattern, &inner.parameter, &outer.row);
                let inner = self.plan(&inner.body)?;
                let row = [&outer.row[..], &inner.row].concat();
                (Operator::Apply, vec![outer, inner], row)
            }
            PlanKind::Join(predicate, left, right) => {
                return self.join(Kind::Join, predicate, left, right, plan);
            }
            PlanKind::Set(operation, inputs) => {
                let kind = match operation {
                    SetOperation::Union => Kind::Union,
                    SetOperation::IntersectAll => Kind::IntersectAll,
                    SetOperation::ExceptAll => Kind::ExceptAll,
                };
                return self.set(kind, inputs.iter(), plan);
            }
            PlanKind::Window(..)
            | PlanKind::Sort(..)
            | PlanKind::Limit(..)
            | PlanKind::Offset(..) => {
                return Err(
                    "no engine matches or builds `Sort`, `Limit`, `Offset` or `Window`".into(),
                );
            }
            PlanKind::Call(call) => return self.call(call, plan),
        };
        Ok(self.node(operator, inputs, row, plan))
    }

    fn values(&mut self, rows: &[ir::Expr], plan: &ir::Plan) -> Lowered<Node> {
        let mut nodes = Vec::new();
        for row in rows {
            let (terms, slots) = (self.expr(row)?, self.fresh(&plan.row));
            nodes.push(self.node(Operator::Values(terms), Vec::new(), slots, plan));
        }
        match nodes.len() {
            1 => Ok(nodes.remove(0)),
            _ if self.is_pattern => Err("a pattern's `Values` may have only one row".into()),
            _ => Ok(self.set_node(Kind::Union, nodes, plan)),
        }
    }

    fn join(
        &mut self,
        kind: Kind,
        predicate: &Lambda<ir::Expr>,
        left: &ir::Plan,
        right: &ir::Plan,
        plan: &ir::Plan,
    ) -> Lowered<Node> {
        let (left, right) = (self.plan(left)?, self.plan(right)?);
        let both = [&left.row[..], &right.row].concat();
        let predicate = self.predicate(predicate, &both)?;
        let row = match kind {
            Kind::SemiJoin | Kind::AntiJoin => left.row.clone(),
            Kind::RightSemiJoin | Kind::RightAntiJoin => right.row.clone(),
            Kind::MarkJoin => [left.row.clone(), self.fresh(&Type::Bool)].concat(),
            _ => both,
        };
        Ok(self.node(
            Operator::Join(kind, predicate),
            vec![left, right],
            row,
            plan,
        ))
    }

    fn set_node(&mut self, kind: Kind, inputs: Vec<Node>, plan: &ir::Plan) -> Node {
        let row = inputs[0].row.clone();
        self.node(Operator::Set(kind), inputs, row, plan)
    }

    fn set<'p>(
        &mut self,
        kind: Kind,
        plans: impl Iterator<Item = &'p ir::Plan>,
        plan: &ir::Plan,
    ) -> Lowered<Node> {
        let is_binary = self.is_pattern && !matches!(kind, Kind::Union | Kind::UnionDistinct);
        let mut inputs = Vec::new();
        for input in plans {
            if is_binary && inputs.len() == 2 {
                inputs = vec![self.set_node(kind, inputs, plan)];
            }
            inputs.push(self.plan(input)?);
        }
        Ok(self.set_node(kind, inputs, plan))
    }

    fn call(&mut self, call: &ir::Call, plan: &ir::Plan) -> Lowered<Node> {
        let plans = call.arguments.iter().filter_map(|argument| match argument {
            Argument::Plan(plan) => Some(plan),
            _ => None,
        });
        match (prelude_kind(&call.operator), &call.arguments[..]) {
            (
                Some(kind),
                [
                    Argument::Function(predicate),
                    Argument::Plan(left),
                    Argument::Plan(right),
                ],
            ) => self.join(kind, predicate, left, right, plan),
            (Some(kind), _) => self.set(kind, plans, plan),
            (None, _) => {
                let mut inputs = Vec::new();
                for input in plans {
                    if call.operator.is_set_operation() && inputs.len() == 2 {
                        inputs = vec![self.user(call, inputs, plan)?];
                    }
                    inputs.push(self.plan(input)?);
                }
                self.user(call, inputs, plan)
            }
        }
    }

    fn user(&mut self, call: &ir::Call, inputs: Vec<Node>, plan: &ir::Plan) -> Lowered<Node> {
        let operator = &call.operator;
        let mut arguments = Vec::new();
        for (parameter, argument) in operator.parameters.iter().zip(&call.arguments) {
            let read = match &parameter.signature {
                Signature::Function(from, _) | Signature::Aggregate(from, _) => inputs_read(operator, from).ok_or_else(|| {
                    format!("a handler cannot express `{}` of `{}`: it does not take whole rows of the inputs", parameter.name, operator.name)
                })?,
                _ => Vec::new(),
            };
            let row: Vec<Slot> = read
                .iter()
                .flat_map(|input| inputs[*input].row.clone())
                .collect();
            let terms = match argument {
                Argument::Plan(_) => continue,
                Argument::Function(function) => self.function(function, &row)?,
                Argument::Aggregate(aggregator) => self.aggregator(aggregator, &row)?,
                Argument::Value(value) => self.expr(value)?,
            };
            arguments.push(UserArgument {
                terms,
                inputs: read,
            });
        }
        let row = self.fresh(&plan.row);
        Ok(self.node(
            Operator::User(operator.name.clone(), arguments),
            inputs,
            row,
            plan,
        ))
    }
}

/// The inputs whose rows, side by side, make up this argument type of an operator's parameter.
fn inputs_read(operator: &ir::Operator, argument: &Type) -> Option<Vec<usize>> {
    let rows = operator
        .parameters
        .iter()
        .filter_map(|parameter| match &parameter.signature {
            Signature::Plan(row) => Some(row.leaves()),
            _ => None,
        });
    let rows: Vec<_> = rows.collect();
    let (leaves, mut read) = (argument.leaves(), Vec::new());
    let mut rest = &leaves[..];
    while !rest.is_empty() {
        let fits = |input: &usize| !read.contains(input) && rest.starts_with(&rows[*input]);
        let input = (0..rows.len()).find(fits)?;
        rest = &rest[rows[input].len()..];
        read.push(input);
    }
    Some(read)
}

fn prelude_kind(operator: &ir::Operator) -> Option<Kind> {
    use Kind::*;
    let kinds = [
        LeftJoin,
        RightJoin,
        FullJoin,
        SemiJoin,
        AntiJoin,
        RightSemiJoin,
        RightAntiJoin,
        MarkJoin,
        UnionDistinct,
        IntersectDistinct,
        ExceptDistinct,
    ];
    kinds
        .into_iter()
        .find(|kind| operator.in_prelude && format!("{kind:?}") == operator.name)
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
