//! Turns the typed plans of a rule into their [`shape`](super::shape).

mod expr;
mod subquery;

use std::collections::HashMap;

use super::Lowered;
use super::program::{Form, Kind};
use super::shape::{Node, Operator, Slot, Term, TermKind, UserArgument};
use crate::ir::{self, Argument, Lambda, Pattern, PlanKind, SetOperation, Signature, Type};
use subquery::Subquery;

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
    /// Each `exists` met in the current operator, if that can take them as joins.
    subqueries: Option<Vec<Subquery>>,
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
            subqueries: None,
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

    /// A term for each slot.
    fn read(&self, slots: &[Slot]) -> Vec<Term> {
        let term = |slot: &Slot| Term {
            kind: TermKind::Slot(*slot),
            ty: self.slots[slot.0].ty.clone(),
        };
        slots.iter().map(term).collect()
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

    /// A node with the row of its first input.
    fn passing(&mut self, operator: Operator, inputs: Vec<Node>, plan: &ir::Plan) -> Node {
        let row = inputs[0].row.clone();
        self.node(operator, inputs, row, plan)
    }

    /// A projection onto some of the input's slots, which make up the row of `plan`.
    fn selecting(&mut self, slots: &[Slot], input: Node, plan: &ir::Plan) -> Node {
        let (terms, row) = (self.read(slots), self.fresh(&plan.row));
        self.node(Operator::Project(terms), vec![input], row, plan)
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
                let (predicate, subqueries) =
                    self.with_subqueries(|this| this.predicate(predicate, &input.row))?;
                return self.filter(predicate, subqueries, input, plan);
            }
            PlanKind::Project(function, input) => {
                let input = self.plan(input)?;
                let (terms, subqueries) =
                    self.with_subqueries(|this| this.function(function, &input.row))?;
                (
                    Operator::Project(terms),
                    vec![self.marked(input, subqueries, plan)?],
                    self.fresh(&plan.row),
                )
            }
            PlanKind::Distinct(input) => {
                let input = self.plan(input)?;
                return Ok(self.passing(Operator::Distinct, vec![input], plan));
            }
            PlanKind::Aggregate(key, value, input) => {
                let input = self.plan(input)?;
                let keys = self.function(key, &input.row)?;
                let values = self.aggregator(value, &input.row)?;
                if keys.is_empty() {
                    return self.keyless(values, input, plan);
                }
                (
                    Operator::Aggregate(Some(keys), values),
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
            PlanKind::Window(key, value, input) => {
                let input = self.plan(input)?;
                let keys = self.function(key, &input.row)?;
                let values = self.aggregator(value, &input.row)?;
                let row = [input.row.clone(), self.fresh(&value.body.ty)].concat();
                (Operator::Window(keys, values), vec![input], row)
            }
            PlanKind::Sort(key, input) => {
                let input = self.plan(input)?;
                let keys = self.function(key, &input.row)?;
                return Ok(self.passing(Operator::Sort(keys), vec![input], plan));
            }
            PlanKind::Limit(count, input) => return self.slice(Kind::Limit, count, input, plan),
            PlanKind::Offset(count, input) => return self.slice(Kind::Offset, count, input, plan),
            PlanKind::Let(..) | PlanKind::Shared(_) => unreachable!("only an expanded rule shares"),
            PlanKind::Call(call) => return self.call(call, plan),
        };
        Ok(self.node(operator, inputs, row, plan))
    }

    fn slice(
        &mut self,
        kind: Kind,
        count: &ir::Expr,
        input: &ir::Plan,
        plan: &ir::Plan,
    ) -> Lowered<Node> {
        let (count, input) = (self.expr(count)?.remove(0), self.plan(input)?);
        Ok(self.passing(Operator::Slice(kind, count), vec![input], plan))
    }

    /// An `Aggregate` with no key, as a scalar aggregate that yields nothing for empty input.
    fn keyless(&mut self, mut values: Vec<Term>, input: Node, plan: &ir::Plan) -> Lowered<Node> {
        if self.is_pattern {
            return Err("an engine's aggregate with no key yields a row for empty input, unlike `Aggregate`".into());
        }
        let (results, count) = (self.fresh(&plan.row), self.fresh(&Type::Num));
        values.push(Term::form(Form::CountRows, Vec::new(), &Type::Num));
        let row = [&results[..], &count].concat();
        let scalar = self.node(Operator::Aggregate(None, values), vec![input], row, plan);
        let mut operands = self.read(&count);
        operands.push(Term::form(Form::Number(0), Vec::new(), &Type::Num));
        let has_rows = Term::form(Form::Greater, operands, &Type::Bool);
        let filter = self.passing(Operator::Filter(has_rows), vec![scalar], plan);
        Ok(self.selecting(&results, filter, plan))
    }

    fn values(&mut self, rows: &[ir::Expr], plan: &ir::Plan) -> Lowered<Node> {
        let mut nodes = Vec::new();
        for row in rows {
            let (terms, subqueries) = self.with_subqueries(|this| this.expr(row))?;
            let slots = self.fresh(&plan.row);
            nodes.push(if subqueries.is_empty() {
                self.node(Operator::Values(terms), Vec::new(), slots, plan)
            } else {
                let unit = self.node(Operator::Values(Vec::new()), Vec::new(), Vec::new(), plan);
                let marked = self.marked(unit, subqueries, plan)?;
                self.node(Operator::Project(terms), vec![marked], slots, plan)
            });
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
        let (predicate, subqueries) = match kind {
            Kind::Join => self.with_subqueries(|this| this.predicate(predicate, &both))?,
            _ => (self.predicate(predicate, &both)?, Vec::new()),
        };
        if !subqueries.is_empty() {
            let (above, own) = subquery::divide(&predicate, &subqueries);
            let join = self.node(Operator::Join(kind, own), vec![left, right], both, plan);
            return self.filter(above, subqueries, join, plan);
        }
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
        self.passing(Operator::Set(kind), inputs, plan)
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
