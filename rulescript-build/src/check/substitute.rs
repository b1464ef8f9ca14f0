//! Copies a rule with types filled in, and with operators replaced by their definitions.

use std::collections::HashMap;
use std::sync::Arc;

use super::work::Work;
use crate::ir::{
    Aggregate, AggregateKind, Argument, Call, Constraint, Expr, ExprKind, Lambda, Operator, Part,
    Pattern, Plan, PlanKind, Rewrite, SymbolId, Type, Variable,
};
use crate::limits;

/// Each node has a copy of its type. So many parts of one take the room of a node.
const TYPE_PARTS_PER_NODE: usize = 4;

/// What the names in the text being copied stand for. What has no entry stands for itself.
#[derive(Default)]
struct Bindings<'a> {
    types: &'a [Type],
    parameters: &'a [Argument],
    variables: HashMap<usize, Expr>,
    shared: HashMap<usize, Variable>,
}

fn size(ty: &Type) -> usize {
    match ty {
        Type::Tuple(parts) => 1 + parts.iter().map(size).sum::<usize>(),
        _ => 1,
    }
}

fn field(tuple: Expr, index: usize) -> Expr {
    match (tuple.kind, tuple.ty) {
        (ExprKind::Tuple(mut parts), _) => parts.swap_remove(index),
        (kind, Type::Tuple(types)) => {
            let ty = types[index].clone();
            let tuple = Expr {
                kind,
                ty: Type::Tuple(types),
            };
            Expr {
                kind: ExprKind::Field(Box::new(tuple), index),
                ty,
            }
        }
        _ => unreachable!("only a tuple is taken apart"),
    }
}

/// Whether the plan has the symbol in one place, and in no function.
fn runs_once(plan: &Plan, symbol: SymbolId) -> bool {
    fn outside_functions(plan: &Plan, symbol: SymbolId) -> bool {
        plan.kind == PlanKind::Symbol(symbol)
            || plan
                .inputs()
                .iter()
                .any(|input| outside_functions(input, symbol))
    }
    let uses = Part::Plan(plan)
        .plans()
        .filter(|plan| plan.kind == PlanKind::Symbol(symbol));
    uses.count() == 1 && outside_functions(plan, symbol)
}

/// Each method gives `None` once the copy is too large.
pub struct Copier<'w> {
    work: &'w Work,
    expand: bool,
    nodes: usize,
    depth: usize,
    next_variable: usize,
}

impl Copier<'_> {
    /// Leaves calls as they are.
    pub fn keeping_calls(work: &Work) -> Copier<'_> {
        Copier {
            work,
            expand: false,
            nodes: 0,
            depth: 0,
            next_variable: 0,
        }
    }

    pub fn expanding_calls(work: &Work) -> Copier<'_> {
        Copier {
            expand: true,
            ..Copier::keeping_calls(work)
        }
    }

    pub fn body(mut self, body: &Plan, types: &[Type]) -> Option<Plan> {
        self.plan(
            body,
            &mut Bindings {
                types,
                ..Bindings::default()
            },
        )
    }

    pub fn rewrite(mut self, rewrite: &Rewrite, types: &[Type]) -> Option<Rewrite> {
        let b = &mut Bindings {
            types,
            ..Bindings::default()
        };
        Some(Rewrite {
            from: self.plan(&rewrite.from, b)?,
            to: self.plan(&rewrite.to, b)?,
            constraints: rewrite
                .constraints
                .iter()
                .map(|c| self.constraint(c, b))
                .collect::<Option<_>>()?,
        })
    }

    fn constraint(&mut self, constraint: &Constraint, b: &mut Bindings) -> Option<Constraint> {
        Some(match constraint {
            Constraint::Key(f, plan) => Constraint::Key(self.function(f, b)?, self.plan(plan, b)?),
            Constraint::Unique(f, plan) => {
                Constraint::Unique(self.function(f, b)?, self.plan(plan, b)?)
            }
            Constraint::Every(f, plan) => {
                Constraint::Every(self.function(f, b)?, self.plan(plan, b)?)
            }
            Constraint::References(sides) => {
                let [child, parent] = (**sides)
                    .each_ref()
                    .map(|(f, plan)| self.function(f, b).zip(self.plan(plan, b)));
                Constraint::References(Box::new([child?, parent?]))
            }
            Constraint::Injective(f) => Constraint::Injective(self.function(f, b)?),
            Constraint::Forall(f) => Constraint::Forall(self.function(f, b)?),
            Constraint::Holds(predicate) => Constraint::Holds(self.expr(predicate, b)?),
        })
    }

    fn count(&mut self, nodes: usize) -> Option<()> {
        self.work.add(nodes);
        self.nodes += nodes;
        (self.nodes <= limits::EXPANDED_NODES).then_some(())
    }

    fn nested<T>(&mut self, copy: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.count(1)
            .filter(|()| self.depth < limits::EXPANDED_DEPTH)?;
        self.depth += 1;
        let copied = copy(self);
        self.depth -= 1;
        copied
    }

    fn variable(&mut self, name: &str) -> Variable {
        self.next_variable += 1;
        Variable {
            id: self.next_variable - 1,
            name: name.to_owned(),
        }
    }

    fn ty(&mut self, ty: &Type, b: &Bindings) -> Option<Type> {
        let replaced =
            ty.substitute(&mut |id| b.types.get(id.0).cloned().unwrap_or(Type::Symbol(id)));
        let size = size(&replaced);
        self.count(size / TYPE_PARTS_PER_NODE)?;
        (size <= limits::TYPE_SIZE).then_some(replaced)
    }

    fn bind(&mut self, pattern: &Pattern, value: Expr, b: &mut Bindings) -> Option<()> {
        match (pattern, value) {
            (Pattern::Ignore, _) => {}
            (Pattern::Variable(variable), value) => drop(b.variables.insert(variable.id, value)),
            (
                Pattern::Tuple(parts),
                Expr {
                    kind: ExprKind::Tuple(values),
                    ..
                },
            ) => {
                for (part, value) in parts.iter().zip(values) {
                    self.bind(part, value, b)?;
                }
            }
            (Pattern::Tuple(parts), value) => {
                let nodes = Part::Expr(&value).descendants().count();
                for (index, part) in parts.iter().enumerate() {
                    self.count(nodes + size(&value.ty) / TYPE_PARTS_PER_NODE)?;
                    self.bind(part, field(value.clone(), index), b)?;
                }
            }
        }
        Some(())
    }

    /// Gives each variable a new id, so that no substitution can capture it.
    fn pattern(&mut self, pattern: &Pattern, ty: &Type, b: &mut Bindings) -> Pattern {
        match (pattern, ty) {
            (Pattern::Variable(old), _) => {
                let new = self.variable(&old.name);
                b.variables.insert(
                    old.id,
                    Expr {
                        kind: ExprKind::Variable(new.clone()),
                        ty: ty.clone(),
                    },
                );
                Pattern::Variable(new)
            }
            (Pattern::Tuple(parts), Type::Tuple(types)) => Pattern::Tuple(
                parts
                    .iter()
                    .zip(types)
                    .map(|(part, ty)| self.pattern(part, ty, b))
                    .collect(),
            ),
            _ => Pattern::Ignore,
        }
    }

    fn lambda<T>(
        &mut self,
        lambda: &Lambda<T>,
        b: &mut Bindings,
        body: fn(&mut Self, &T, &mut Bindings) -> Option<T>,
    ) -> Option<Lambda<T>> {
        let parameter = self.ty(&lambda.parameter, b)?;
        let pattern = self.pattern(&lambda.pattern, &parameter, b);
        Some(Lambda {
            pattern,
            parameter,
            body: body(self, &lambda.body, b)?,
        })
    }

    fn function(&mut self, function: &Lambda<Expr>, b: &mut Bindings) -> Option<Lambda<Expr>> {
        self.lambda(function, b, Self::expr)
    }

    fn applied<T>(
        &mut self,
        lambda: &Lambda<T>,
        value: Expr,
        body: fn(&mut Self, &T, &mut Bindings) -> Option<T>,
    ) -> Option<T> {
        let mut bindings = Bindings::default();
        self.bind(&lambda.pattern, value, &mut bindings)?;
        body(self, &lambda.body, &mut bindings)
    }

    fn input(&mut self, plan: &Plan, b: &mut Bindings) -> Option<Box<Plan>> {
        self.plan(plan, b).map(Box::new)
    }

    fn plan(&mut self, plan: &Plan, b: &mut Bindings) -> Option<Plan> {
        let kind = self.nested(|this| this.plan_kind(&plan.kind, b))?;
        Some(Plan {
            kind,
            row: self.ty(&plan.row, b)?,
        })
    }

    fn plan_kind(&mut self, kind: &PlanKind, b: &mut Bindings) -> Option<PlanKind> {
        Some(match kind {
            PlanKind::Symbol(symbol) => match b.parameters.get(symbol.0) {
                Some(Argument::Plan(plan)) => {
                    self.plan_kind(&plan.kind, &mut Bindings::default())?
                }
                _ => PlanKind::Symbol(*symbol),
            },
            PlanKind::Empty => PlanKind::Empty,
            PlanKind::Values(rows) => PlanKind::Values(self.exprs(rows, b)?),
            PlanKind::Filter(f, input) => {
                PlanKind::Filter(self.function(f, b)?, self.input(input, b)?)
            }
            PlanKind::Project(f, input) => {
                PlanKind::Project(self.function(f, b)?, self.input(input, b)?)
            }
            PlanKind::Sort(f, input) => PlanKind::Sort(self.function(f, b)?, self.input(input, b)?),
            PlanKind::Distinct(input) => PlanKind::Distinct(self.input(input, b)?),
            PlanKind::Join(f, left, right) => PlanKind::Join(
                self.function(f, b)?,
                self.input(left, b)?,
                self.input(right, b)?,
            ),
            PlanKind::Set(operation, inputs) => PlanKind::Set(
                *operation,
                inputs
                    .iter()
                    .map(|input| self.plan(input, b))
                    .collect::<Option<_>>()?,
            ),
            PlanKind::Aggregate(key, value, input) => PlanKind::Aggregate(
                self.function(key, b)?,
                self.lambda(value, b, Self::aggregate)?,
                self.input(input, b)?,
            ),
            PlanKind::Window(key, value, input) => PlanKind::Window(
                self.function(key, b)?,
                self.lambda(value, b, Self::aggregate)?,
                self.input(input, b)?,
            ),
            PlanKind::ScalarAggregate(value, input) => PlanKind::ScalarAggregate(
                self.lambda(value, b, Self::aggregate)?,
                self.input(input, b)?,
            ),
            PlanKind::Apply(inner, input) => PlanKind::Apply(
                Box::new(self.lambda(inner, b, Self::plan)?),
                self.input(input, b)?,
            ),
            PlanKind::Limit(count, input) => {
                PlanKind::Limit(self.expr(count, b)?, self.input(input, b)?)
            }
            PlanKind::Offset(count, input) => {
                PlanKind::Offset(self.expr(count, b)?, self.input(input, b)?)
            }
            PlanKind::Call(call) => self.call(call, b)?,
            PlanKind::Let(old, shared, body) => {
                let (new, shared) = (self.variable(&old.name), self.input(shared, b)?);
                b.shared.insert(old.id, new.clone());
                PlanKind::Let(new, shared, self.input(body, b)?)
            }
            PlanKind::Shared(old) => PlanKind::Shared(b.shared.get(&old.id).unwrap_or(old).clone()),
        })
    }

    fn call(&mut self, call: &Call, b: &mut Bindings) -> Option<PlanKind> {
        let types: Vec<Type> = call
            .types
            .iter()
            .map(|ty| self.ty(ty, b))
            .collect::<Option<_>>()?;
        let arguments = call.arguments.iter().map(|argument| {
            Some(match argument {
                Argument::Plan(plan) => Argument::Plan(self.plan(plan, b)?),
                Argument::Function(f) => Argument::Function(self.function(f, b)?),
                Argument::Aggregate(a) => {
                    Argument::Aggregate(self.lambda(a, b, Self::aggregate)?)
                }
                Argument::Value(value) => Argument::Value(self.expr(value, b)?),
            })
        });
        let mut arguments: Vec<Argument> = arguments.collect::<Option<_>>()?;
        if !self.expand {
            return Some(PlanKind::Call(Call {
                operator: Arc::clone(&call.operator),
                types,
                arguments,
            }));
        }
        let mut further = arguments
            .split_off(call.operator.parameters.len())
            .into_iter();
        loop {
            let shared = self.share(&call.operator, &mut arguments);
            let bindings = &mut Bindings {
                types: &types,
                parameters: &arguments,
                ..Bindings::default()
            };
            let body = self.plan(&call.operator.body, bindings)?;
            let expanded = shared
                .into_iter()
                .rfold(body, |body, (variable, plan)| Plan {
                    row: body.row.clone(),
                    kind: PlanKind::Let(variable, Box::new(plan), Box::new(body)),
                });
            match further.next() {
                Some(next) => arguments = vec![Argument::Plan(expanded), next],
                None => return Some(expanded.kind),
            }
        }
    }

    /// Takes out each argument that has a choice of rows and that the body would run again. An
    /// operator reads one result of each input, and copies of a `Limit` would choose apart.
    fn share(&mut self, operator: &Operator, arguments: &mut [Argument]) -> Vec<(Variable, Plan)> {
        let mut shared = Vec::new();
        for (index, argument) in arguments.iter_mut().enumerate() {
            if let Argument::Plan(plan) = argument
                && Part::Plan(plan).has_slice()
                && !runs_once(&operator.body, SymbolId(index))
            {
                let variable = self.variable(&operator.parameters[index].name);
                let name = Plan {
                    kind: PlanKind::Shared(variable.clone()),
                    row: plan.row.clone(),
                };
                shared.push((variable, std::mem::replace(plan, name)));
            }
        }
        shared
    }

    fn exprs(&mut self, exprs: &[Expr], b: &mut Bindings) -> Option<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr, b)).collect()
    }

    fn expr(&mut self, expr: &Expr, b: &mut Bindings) -> Option<Expr> {
        let kind = self.nested(|this| this.expr_kind(&expr.kind, b))?;
        Some(Expr {
            kind,
            ty: self.ty(&expr.ty, b)?,
        })
    }

    fn expr_kind(&mut self, kind: &ExprKind, b: &mut Bindings) -> Option<ExprKind> {
        let mut copy = |expr: &Expr| self.expr(expr, b).map(Box::new);
        Some(match kind {
            ExprKind::Bool(_) | ExprKind::Number(_) | ExprKind::Null => kind.clone(),
            ExprKind::Field(tuple, index) => field(*copy(tuple)?, *index).kind,
            ExprKind::And(x, y) => ExprKind::And(copy(x)?, copy(y)?),
            ExprKind::Or(x, y) => ExprKind::Or(copy(x)?, copy(y)?),
            ExprKind::Not(x) => ExprKind::Not(copy(x)?),
            ExprKind::Is(test, x) => ExprKind::Is(*test, copy(x)?),
            ExprKind::Compare(comparison, x, y) => {
                ExprKind::Compare(*comparison, copy(x)?, copy(y)?)
            }
            ExprKind::Arithmetic(arithmetic, x, y) => {
                ExprKind::Arithmetic(*arithmetic, copy(x)?, copy(y)?)
            }
            ExprKind::If(test, x, y) => ExprKind::If(copy(test)?, copy(x)?, copy(y)?),
            ExprKind::Coalesce(x, y) => ExprKind::Coalesce(copy(x)?, copy(y)?),
            ExprKind::Tuple(parts) => ExprKind::Tuple(self.exprs(parts, b)?),
            ExprKind::Exists(plan) => ExprKind::Exists(self.input(plan, b)?),
            ExprKind::Variable(variable) => match b.variables.get(&variable.id) {
                Some(value) => self.expr_kind(&value.kind, &mut Bindings::default())?,
                None => kind.clone(),
            },
            ExprKind::Apply(symbol, argument) => {
                let argument = copy(argument)?;
                match b.parameters.get(symbol.0) {
                    Some(Argument::Function(function)) => {
                        self.applied(function, *argument, Self::expr)?.kind
                    }
                    Some(Argument::Value(value)) => {
                        self.expr_kind(&value.kind, &mut Bindings::default())?
                    }
                    _ => ExprKind::Apply(*symbol, argument),
                }
            }
        })
    }

    fn aggregate(&mut self, aggregate: &Aggregate, b: &mut Bindings) -> Option<Aggregate> {
        let kind = match &aggregate.kind {
            AggregateKind::CountRows => AggregateKind::CountRows,
            AggregateKind::Count(e) => AggregateKind::Count(self.expr(e, b)?),
            AggregateKind::Sum(e) => AggregateKind::Sum(self.expr(e, b)?),
            AggregateKind::Min(e) => AggregateKind::Min(self.expr(e, b)?),
            AggregateKind::Max(e) => AggregateKind::Max(self.expr(e, b)?),
            AggregateKind::Distinct(call) => {
                AggregateKind::Distinct(Box::new(self.aggregate(call, b)?))
            }
            AggregateKind::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.nested(|this| this.aggregate(part, b)));
                AggregateKind::Tuple(parts.collect::<Option<_>>()?)
            }
            AggregateKind::Apply(symbol, argument) => {
                let argument = self.expr(argument, b)?;
                match b.parameters.get(symbol.0) {
                    Some(Argument::Aggregate(given)) => {
                        self.applied(given, argument, Self::aggregate)?.kind
                    }
                    _ => AggregateKind::Apply(*symbol, argument),
                }
            }
        };
        Some(Aggregate {
            kind,
            ty: self.ty(&aggregate.ty, b)?,
        })
    }
}

/// Whether a `Limit` or an `Offset` among these parts has a count that depends on a row.
pub fn has_row_dependent_count<'a>(mut parts: impl Iterator<Item = Part<'a>>) -> bool {
    parts.any(|part| match part {
        Part::Plan(Plan {
            kind: PlanKind::Limit(count, _) | PlanKind::Offset(count, _),
            ..
        }) => {
            let reads = |inner| {
                matches!(
                    inner,
                    Part::Plan(_)
                        | Part::Expr(Expr {
                            kind: ExprKind::Variable(_),
                            ..
                        })
                )
            };
            Part::Expr(count).descendants().any(reads)
        }
        _ => false,
    })
}
