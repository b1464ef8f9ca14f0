//! Runs a match program in the model engine, where any type will do and nothing can fail.

use std::rc::Rc;

use super::builder::{self, Builder, translate};
use super::expr::{self, Expr, conjuncts};
use super::facts::{self, Claim, Facts};
use super::nodes::Tested;
use super::plan::{Operator, Plan, View};
use crate::lower::{Form, Holds, Kind, Op, Place, Program, Property, Register};

enum Held {
    Nothing,
    Node(Tested),
    Plan(View),
    Exprs(Vec<Expr>),
    /// A body, and the expressions that stand for the arguments in it.
    Function(Vec<Expr>, Vec<Expr>),
}

struct Machine<'a> {
    root: View,
    registers: Vec<Held>,
    builder: Builder,
    facts: &'a mut Facts,
}

/// The plan that replaces the root, unless a step declines.
pub fn run(program: &Program, root: &Rc<Plan>, facts: &mut Facts) -> Option<Rc<Plan>> {
    let mut builder = Builder::default();
    let mut machine = Machine {
        root: View {
            plan: Rc::clone(root),
            columns: builder.fresh(root.width),
            is_rest: false,
        },
        registers: Vec::new(),
        builder,
        facts,
    };
    for step in &program.steps {
        let held = machine.step(&step.op)?;
        machine.registers.push(held);
    }
    match machine.registers.pop() {
        Some(Held::Plan(result)) => Some(result.plan),
        _ => None,
    }
}

fn keep(list: &[Expr], is_kept: impl Fn(&Expr) -> bool) -> Vec<Expr> {
    list.iter().filter(|expr| is_kept(expr)).cloned().collect()
}

/// The list with its columns numbered in the order in which they first occur.
fn anonymous(list: &[Expr]) -> Vec<Expr> {
    let mut seen = Vec::new();
    let mut rename = |part: &Expr| {
        let number = part.index()?;
        if !seen.contains(&number) {
            seen.push(number);
        }
        seen.iter()
            .position(|known| *known == number)
            .map(Expr::column)
    };
    list.iter().map(|expr| expr.replace(&mut rename)).collect()
}

impl Machine<'_> {
    fn node(&self, register: &Register) -> Option<&Tested> {
        match &self.registers[register.0] {
            Held::Node(node) => Some(node),
            _ => None,
        }
    }

    fn plan(&self, register: &Register) -> Option<&View> {
        match &self.registers[register.0] {
            Held::Plan(view) => Some(view),
            _ => None,
        }
    }

    fn list(&self, register: &Register) -> &[Expr] {
        match &self.registers[register.0] {
            Held::Exprs(list) => list,
            _ => &[],
        }
    }

    fn lists(&self, registers: &[Register]) -> Vec<Vec<Expr>> {
        registers
            .iter()
            .map(|register| self.list(register).to_vec())
            .collect()
    }

    /// A plan, and a list by its columns' positions in that plan.
    fn over(&self, plan: &Register, list: &Register) -> Option<(Rc<Plan>, Vec<Expr>)> {
        let view = self.plan(plan)?;
        Some((Rc::clone(&view.plan), view.positions(self.list(list))?))
    }

    fn at(&self, place: &Place) -> Option<View> {
        match place {
            Place::Root => Some(self.root.clone()),
            Place::Input(node, index) => self.node(node)?.inputs.get(*index).cloned(),
        }
    }

    fn test(&mut self, at: &Place, wanted: Operator) -> Option<Held> {
        Tested::new(
            &self.at(at)?,
            *at == Place::Root,
            &wanted,
            &mut self.builder,
        )
        .map(Held::Node)
    }

    fn step(&mut self, op: &Op) -> Option<Held> {
        match op {
            Op::Node { at, kind } => self.test(at, Operator::Known(*kind)),
            Op::Operator { at, name } => self.test(at, Operator::User(name.clone())),
            Op::Arrange { union, inputs } => match &mut self.registers[union.0] {
                Held::Node(node) => node.arrange(inputs).map(|()| Held::Nothing),
                _ => None,
            },
            Op::Bind { body, arguments } => {
                let (body, arguments) = (self.list(body), self.list(arguments));
                let is_function = body.iter().all(|expr| expr.reads_through(arguments));
                is_function.then(|| Held::Function(body.to_vec(), arguments.to_vec()))
            }
            _ => match op.holds() {
                Holds::Exprs => self.exprs(op).map(Held::Exprs),
                Holds::Nothing => self.check(op)?.then_some(Held::Nothing),
                _ => self.build(op).map(Held::Plan),
            },
        }
    }

    fn exprs(&mut self, op: &Op) -> Option<Vec<Expr>> {
        Some(match op {
            Op::Columns { plan } => self.plan(plan)?.columns.clone(),
            Op::Keys { node } => self.node(node)?.divided().0.to_vec(),
            Op::Outputs { node } => self.node(node)?.divided().1.to_vec(),
            Op::Definitions { node, columns } => {
                let node = self.node(node)?;
                translate(self.list(columns), &node.view.columns, &node.definitions()?)?
            }
            Op::Condition { node }
            | Op::Partition { node }
            | Op::SortKeys { node }
            | Op::Bound { node } => self.node(node)?.list(0)?,
            Op::Directions { node } => self.node(node)?.list(1)?,
            Op::Argument { node, index, .. } => self.node(node)?.list(*index)?,
            Op::Concat { lists } => self.lists(lists).concat(),
            Op::Split { list, form } => expr::split(self.list(list), *form),
            Op::Reading { list, arguments } => keep(self.list(list), |expr| {
                expr.reads_through(self.list(arguments))
            }),
            Op::ReadBy { list, readers } => keep(self.list(list), |expr| {
                self.list(readers)
                    .iter()
                    .any(|reader| reader.contains(expr))
            }),
            Op::Infallible { list } | Op::Uncast { list } | Op::Convert { number: list, .. } => {
                self.list(list).to_vec()
            }
            Op::Having { list, form } => keep(self.list(list), |expr| expr.is(*form)),
            Op::Comparing {
                list,
                form,
                left,
                right,
            } => {
                let fits = |side: &Expr, list: &[Expr]| {
                    side.reads_through(list) && (list.is_empty() || !side.reads_through(&[]))
                };
                let is_wanted = |expr: &Expr| {
                    expr.is(*form)
                        && fits(&expr.operands[0], self.list(left))
                        && fits(&expr.operands[1], self.list(right))
                };
                let oriented =
                    |expr: &Expr| [expr.clone(), expr.mirrored()?].into_iter().find(is_wanted);
                self.list(list).iter().filter_map(oriented).collect()
            }
            Op::Agreeing {
                list,
                first,
                second,
            } => {
                let rows = self
                    .list(list)
                    .iter()
                    .zip(self.list(first))
                    .zip(self.list(second));
                rows.filter(|((_, a), b)| a.is_same(b))
                    .map(|((expr, _), _)| expr.clone())
                    .collect()
            }
            Op::Prefix { list, like } => self.list(list).get(..self.list(like).len())?.to_vec(),
            Op::First { list } => self.list(list).get(..1)?.to_vec(),
            Op::Without { list, taken } => {
                let mut rest = self.list(list).to_vec();
                for item in self.list(taken) {
                    rest.remove(rest.iter().position(|expr| expr.is_same(item))?);
                }
                rest
            }
            Op::Translate { items, from, to } => {
                translate(self.list(items), self.list(from), self.list(to))?
            }
            Op::Operands { list, form, index } => {
                let operands = self.list(list).iter().map(|expr| expr.operand(*index));
                let mut operands: Vec<&[Expr]> = operands.collect::<Option<_>>()?;
                if (*form, *index) == (Form::Distinct, 1) {
                    operands.dedup();
                    operands = (operands.len() == 1).then_some(operands)?;
                }
                operands.concat()
            }
            Op::Apply {
                function,
                arguments,
            } => {
                let Held::Function(body, parameters) = &self.registers[function.0] else {
                    return None;
                };
                body.iter()
                    .map(|expr| expr.substitute(parameters, self.list(arguments)))
                    .collect()
            }
            Op::Unenforced { plan, predicate } => {
                let view = self.plan(plan)?;
                let is_enforced = |conjunct: &Expr| {
                    conjunct
                        .by_position(&view.columns)
                        .is_some_and(|conjunct| self.facts.holds(&view.plan, &conjunct))
                };
                keep(&conjuncts(self.list(predicate)), |conjunct| {
                    !is_enforced(conjunct)
                })
            }
            Op::Make { form, operands } => expr::make(*form, &self.lists(operands))?,
            Op::Nulls { like } => vec![Expr::form(Form::Null, []); self.list(like).len()],
            Op::Fresh { like } => self.builder.fresh(self.list(like).len()),
            Op::Define { list } => {
                let list = self.list(list).to_vec();
                self.builder.define(&list)
            }
            Op::Mark { join } => vec![self.plan(join)?.columns.last()?.clone()],
            _ => return None,
        })
    }

    fn check(&mut self, op: &Op) -> Option<bool> {
        Some(match op {
            Op::Require { list, property } => match property {
                Property::Empty => self.list(list).is_empty(),
                Property::NotEmpty => !self.list(list).is_empty(),
                Property::Single | Property::Bool | Property::Num => self.list(list).len() == 1,
                Property::Substitutable | Property::Infallible => true,
            },
            Op::Same { first, second } => {
                let (first, second) = (self.list(first), self.list(second));
                first.len() == second.len() && first.iter().zip(second).all(|(a, b)| a.is_same(b))
            }
            Op::SameTypes { first, second } => self.list(first).len() == self.list(second).len(),
            Op::SamePlan { first, second } => self.plan(first)?.plan == self.plan(second)?.plan,
            Op::Deterministic { plan } => !self
                .plan(plan)?
                .plan
                .any(&|node| node.is(Kind::Limit) || node.is(Kind::Offset)),
            Op::Unordered { plan } => !facts::is_sorted(&self.plan(plan)?.plan),
            Op::Key { plan, key } | Op::Unique { plan, key } => {
                let (plan, key) = self.over(plan, key)?;
                self.facts.establish(Claim::Key(plan, key))
            }
            Op::Every { plan, predicate } => {
                let (plan, predicate) = self.over(plan, predicate)?;
                let mut claims = conjuncts(&predicate).into_iter();
                claims.all(|conjunct| {
                    self.facts
                        .establish(Claim::Every(Rc::clone(&plan), conjunct))
                })
            }
            Op::References {
                child,
                foreign_key,
                parent,
                key,
            } => {
                let sides = [self.over(child, foreign_key)?, self.over(parent, key)?];
                self.facts.establish(Claim::References(sides))
            }
            Op::Injective { results, .. } => self
                .facts
                .establish(Claim::Injective(anonymous(self.list(results)))),
            Op::Always { predicate } => self
                .facts
                .establish(Claim::Always(anonymous(self.list(predicate)).pop()?)),
            Op::NotYetJoined { plan, kind, right } => {
                !facts::is_joined(&self.plan(plan)?.plan, *kind, &self.plan(right)?.plan)
            }
            Op::NotYetGrouped { plan, keys } => {
                let (plan, keys) = self.over(plan, keys)?;
                !self.facts.is_grouped(&plan, &keys)
            }
            Op::NotYetLimited { plan, count } => !facts::is_limited(
                &self.plan(plan)?.plan,
                self.list(count).first()?.constant()?,
            ),
            _ => return None,
        })
    }

    fn build(&mut self, op: &Op) -> Option<View> {
        let leaf = |kind, lists: &[&[Expr]], columns| {
            View::new(Operator::Known(kind), lists, &[], columns)
        };
        match op {
            Op::Plan { at } => self.at(at),
            Op::Renumber { plan } => {
                let view = self.plan(plan)?.clone();
                Some(View {
                    columns: self.builder.fresh(view.columns.len()),
                    ..view
                })
            }
            Op::Empty { columns } => leaf(Kind::Empty, &[], self.list(columns).to_vec()),
            Op::Unit {} => leaf(Kind::Values, &[&[]], Vec::new()),
            Op::Filter { input, predicate } => {
                builder::filter(self.plan(input)?, self.list(predicate))
            }
            Op::Project { input, columns } => {
                self.builder.project(self.plan(input)?, self.list(columns))
            }
            Op::Distinct { input } => builder::distinct(self.plan(input)?),
            Op::Aggregate {
                input,
                keys,
                values,
            } if !self.list(keys).is_empty() => {
                self.builder
                    .aggregate(self.plan(input)?, self.list(keys), self.list(values))
            }
            Op::ScalarAggregate { input, values } => {
                self.builder
                    .aggregate(self.plan(input)?, &[], self.list(values))
            }
            Op::Window {
                input,
                keys,
                values,
            } => self
                .builder
                .window(self.plan(input)?, self.list(keys), self.list(values)),
            Op::Sort { input, keys, .. } if self.list(keys).is_empty() => self.plan(input).cloned(),
            Op::Sort {
                input,
                keys,
                directions,
            } => builder::passing(
                Kind::Sort,
                &[self.list(keys), self.list(directions)],
                self.plan(input)?,
            ),
            Op::Limit { input, count } => {
                builder::slice(Kind::Limit, self.plan(input)?, self.list(count))
            }
            Op::Offset { input, count } => {
                builder::slice(Kind::Offset, self.plan(input)?, self.list(count))
            }
            Op::Join {
                kind,
                left,
                right,
                predicate,
            } => {
                let (left, right, predicate) = (
                    self.plan(left)?.clone(),
                    self.plan(right)?.clone(),
                    self.list(predicate).to_vec(),
                );
                self.builder.join(*kind, &left, &right, &predicate)
            }
            Op::SetOperation { kind, inputs, rows } => {
                let inputs = inputs.iter().map(|input| self.plan(input));
                builder::set_operation(
                    *kind,
                    &inputs.collect::<Option<Vec<_>>>()?,
                    &self.lists(rows),
                )
            }
            Op::BuildOperator {
                name,
                inputs,
                rows,
                arguments,
            } => {
                let inputs = inputs
                    .iter()
                    .zip(rows)
                    .map(|(input, row)| builder::select(self.plan(input)?, self.list(row)));
                let (inputs, arguments) =
                    (inputs.collect::<Option<Vec<_>>>()?, self.lists(arguments));
                // Only a handler knows the width. An operator that replaces the root has the root's.
                self.builder
                    .user(name, &inputs, &arguments, self.root.columns.len())
            }
            Op::Finish { plan, row, matched } => {
                let outputs = translate(&self.root.columns, self.list(matched), self.list(row))?;
                let mut result = builder::select(self.plan(plan)?, &outputs)?;
                let is_identity = |plan: &Plan| {
                    plan.is(Kind::Project)
                        && plan.lists[0]
                            .iter()
                            .map(Expr::index)
                            .eq((0..plan.inputs[0].width).map(Some))
                };
                if is_identity(&result.plan) {
                    result.plan = Rc::clone(&result.plan.inputs[0]);
                }
                (result.plan != self.root.plan).then_some(result)
            }
            _ => None,
        }
    }
}
