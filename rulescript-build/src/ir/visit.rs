//! Walks over everything that a rule is made of.

use super::{
    Aggregate, AggregateKind, Argument, Constraint, Expr, ExprKind, Lambda, Pattern, Plan,
    PlanKind, Rewrite, SymbolId, Type,
};

/// A plan, an expression or an aggregate.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    /// A plan.
    Plan(&'a Plan),
    /// A scalar expression.
    Expr(&'a Expr),
    /// An aggregate.
    Aggregate(&'a Aggregate),
}

impl<'a> Part<'a> {
    /// The parts directly inside this one, in the order written.
    pub fn children(self) -> Vec<Part<'a>> {
        use Part::{Aggregate as A, Expr as E, Plan as P};
        match self {
            P(plan) => match &plan.kind {
                PlanKind::Symbol(_) | PlanKind::Empty | PlanKind::Shared(_) => vec![],
                PlanKind::Let(_, shared, body) => vec![P(shared), P(body)],
                PlanKind::Values(rows) => rows.iter().map(E).collect(),
                PlanKind::Filter(f, input)
                | PlanKind::Project(f, input)
                | PlanKind::Sort(f, input) => {
                    vec![E(&f.body), P(input)]
                }
                PlanKind::Distinct(input) => vec![P(input)],
                PlanKind::Join(on, left, right) => vec![E(&on.body), P(left), P(right)],
                PlanKind::Set(_, inputs) => inputs.iter().map(P).collect(),
                PlanKind::Aggregate(key, value, input) | PlanKind::Window(key, value, input) => {
                    vec![E(&key.body), A(&value.body), P(input)]
                }
                PlanKind::ScalarAggregate(value, input) => vec![A(&value.body), P(input)],
                PlanKind::Apply(inner, input) => vec![P(&inner.body), P(input)],
                PlanKind::Limit(count, input) | PlanKind::Offset(count, input) => {
                    vec![E(count), P(input)]
                }
                PlanKind::Call(call) => call.arguments.iter().map(Argument::part).collect(),
            },
            E(expr) => match &expr.kind {
                ExprKind::Variable(_)
                | ExprKind::Bool(_)
                | ExprKind::Number(_)
                | ExprKind::Null => vec![],
                ExprKind::Tuple(parts) => parts.iter().map(E).collect(),
                ExprKind::Field(a, _)
                | ExprKind::Apply(_, a)
                | ExprKind::Not(a)
                | ExprKind::Is(_, a) => {
                    vec![E(a)]
                }
                ExprKind::And(a, b)
                | ExprKind::Or(a, b)
                | ExprKind::Compare(_, a, b)
                | ExprKind::Arithmetic(_, a, b)
                | ExprKind::Coalesce(a, b) => vec![E(a), E(b)],
                ExprKind::If(test, a, b) => vec![E(test), E(a), E(b)],
                ExprKind::Exists(plan) => vec![P(plan)],
            },
            A(aggregate) => match &aggregate.kind {
                AggregateKind::CountRows => vec![],
                AggregateKind::Apply(_, e)
                | AggregateKind::Count(e)
                | AggregateKind::Sum(e)
                | AggregateKind::Min(e)
                | AggregateKind::Max(e) => vec![E(e)],
                AggregateKind::Distinct(call) => vec![A(call)],
                AggregateKind::Tuple(parts) => parts.iter().map(A).collect(),
            },
        }
    }

    /// This part and everything inside it, parents first.
    pub fn descendants(self) -> impl Iterator<Item = Part<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.children().into_iter().rev());
            Some(part)
        })
    }

    /// The plans in this part, itself included, parents first.
    pub fn plans(self) -> impl Iterator<Item = &'a Plan> {
        self.descendants().filter_map(|part| match part {
            Part::Plan(plan) => Some(plan),
            _ => None,
        })
    }

    /// The plans in this part that are inside no other.
    pub fn outermost_plans(self) -> Vec<&'a Plan> {
        match self {
            Part::Plan(plan) => vec![plan],
            _ => self
                .children()
                .into_iter()
                .flat_map(Part::outermost_plans)
                .collect(),
        }
    }

    /// The count of each `Limit` and `Offset` in this part.
    pub fn counts(self) -> impl Iterator<Item = &'a Expr> {
        self.plans().filter_map(|plan| match &plan.kind {
            PlanKind::Limit(count, _) | PlanKind::Offset(count, _) => Some(count),
            _ => None,
        })
    }

    /// Whether it holds a `Limit` or an `Offset`, and so may have a choice of rows.
    pub fn has_slice(self) -> bool {
        self.counts().next().is_some()
    }

    /// The symbol at the root of this part, if there is one.
    pub fn symbol(self) -> Option<SymbolId> {
        match self {
            Part::Plan(Plan {
                kind: PlanKind::Symbol(id),
                ..
            })
            | Part::Expr(Expr {
                kind: ExprKind::Apply(id, _),
                ..
            })
            | Part::Aggregate(Aggregate {
                kind: AggregateKind::Apply(id, _),
                ..
            }) => Some(*id),
            _ => None,
        }
    }
}

/// A function that an operator calls on each row.
#[derive(Clone, Copy, Debug)]
pub struct RowFunction<'a> {
    /// What the row is bound to.
    pub pattern: &'a Pattern,
    /// The row's type.
    pub parameter: &'a Type,
    /// What it computes.
    pub body: Part<'a>,
}

impl Plan {
    /// The plans directly under this one that run once each time that it does.
    pub fn inputs(&self) -> Vec<&Plan> {
        if let PlanKind::Apply(_, input) = &self.kind {
            return vec![input];
        }
        let children = Part::Plan(self).children().into_iter();
        let plans = children.filter_map(|child| match child {
            Part::Plan(plan) => Some(plan),
            _ => None,
        });
        plans.collect()
    }

    /// The functions that the built-in operator at the root calls on rows.
    pub fn functions(&self) -> Vec<RowFunction<'_>> {
        fn of<'a, T>(lambda: &'a Lambda<T>, part: fn(&'a T) -> Part<'a>) -> RowFunction<'a> {
            RowFunction {
                pattern: &lambda.pattern,
                parameter: &lambda.parameter,
                body: part(&lambda.body),
            }
        }
        match &self.kind {
            PlanKind::Filter(f, _)
            | PlanKind::Project(f, _)
            | PlanKind::Sort(f, _)
            | PlanKind::Join(f, ..) => vec![of(f, Part::Expr)],
            PlanKind::Aggregate(key, value, _) | PlanKind::Window(key, value, _) => {
                vec![of(key, Part::Expr), of(value, Part::Aggregate)]
            }
            PlanKind::ScalarAggregate(value, _) => vec![of(value, Part::Aggregate)],
            PlanKind::Apply(inner, _) => vec![of(inner, Part::Plan)],
            _ => vec![],
        }
    }
}

impl Argument {
    fn part(&self) -> Part<'_> {
        match self {
            Argument::Plan(plan) => Part::Plan(plan),
            Argument::Function(f) => Part::Expr(&f.body),
            Argument::Aggregate(a) => Part::Aggregate(&a.body),
            Argument::Value(value) => Part::Expr(value),
        }
    }
}

impl Constraint {
    /// The parts directly inside this constraint, in the order written.
    pub fn parts(&self) -> Vec<Part<'_>> {
        match self {
            Constraint::Key(f, plan) | Constraint::Unique(f, plan) | Constraint::Every(f, plan) => {
                vec![Part::Expr(&f.body), Part::Plan(plan)]
            }
            Constraint::References(sides) => sides
                .iter()
                .flat_map(|(f, plan)| [Part::Expr(&f.body), Part::Plan(plan)])
                .collect(),
            Constraint::Injective(f) | Constraint::Forall(f) => vec![Part::Expr(&f.body)],
            Constraint::Holds(predicate) => vec![Part::Expr(predicate)],
        }
    }
}

impl Rewrite {
    /// Whether either plan holds a `Limit` or an `Offset`.
    pub fn has_slice(&self) -> bool {
        Part::Plan(&self.from).has_slice() || Part::Plan(&self.to).has_slice()
    }

    /// Everything in both plans and the constraints, parents first.
    pub fn descendants(&self) -> impl Iterator<Item = Part<'_>> {
        [Part::Plan(&self.from), Part::Plan(&self.to)]
            .into_iter()
            .chain(self.constraints.iter().flat_map(Constraint::parts))
            .flat_map(Part::descendants)
    }
}
