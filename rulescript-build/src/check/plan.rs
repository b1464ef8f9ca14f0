//! Checks plans and constraints. A result of `None` follows a reported error.

use std::sync::Arc;

use super::expr::all;
use super::scope::{Scope, Side, is_capitalized};
use super::suggest::did_you_mean;
use crate::ir::{
    Argument, Call, Constraint, Expr, Lambda, Operator, Plan, PlanKind, SetOperation, Signature,
    Type, Width,
};
use crate::syntax::ast::{self, Name, Term, TermKind};

pub const BUILT_IN: [&str; 16] = [
    "Empty",
    "Values",
    "Filter",
    "Project",
    "Distinct",
    "Join",
    "Union",
    "IntersectAll",
    "ExceptAll",
    "Aggregate",
    "ScalarAggregate",
    "Apply",
    "Window",
    "Sort",
    "Limit",
    "Offset",
];

pub const CONSTRAINTS: [&str; 5] = ["key", "unique", "every", "references", "injective"];

/// Reads an argument of `Empty` as the type that it spells.
fn as_type(term: &Term) -> Option<ast::Type> {
    match &term.kind {
        TermKind::Name(name) => Some(ast::Type::Named(name.clone())),
        TermKind::Tuple(parts) => parts
            .iter()
            .map(as_type)
            .collect::<Option<_>>()
            .map(ast::Type::Tuple),
        _ => None,
    }
}

/// An input plan, whose row type is usable even where the plan itself had an error.
struct Input {
    plan: Option<Box<Plan>>,
    row: Type,
}

impl Scope<'_> {
    /// What a name in operator position means in this instance of the rule.
    pub fn operator_name(&self, name: &Name) -> String {
        match self.instance {
            Some((placeholder, operator)) if placeholder.text == name.text => operator.text.clone(),
            _ => name.text.clone(),
        }
    }

    pub fn is_operator(&self, name: &Name) -> bool {
        let name = self.operator_name(name);
        BUILT_IN.contains(&name.as_str()) || self.operators.contains_key(&name)
    }

    pub fn plan(&mut self, term: &Term) -> Option<Plan> {
        match &term.kind {
            TermKind::Name(name) if self.is_operator(name) => self.operator(name, &[]),
            TermKind::Name(name) | TermKind::Annotated(name, _) if is_capitalized(name) => {
                let wanted = Signature::Plan(self.types.fresh());
                let (symbol, Signature::Plan(row)) = self.symbol(name, wanted)? else {
                    return None;
                };
                if let TermKind::Annotated(_, written) = &term.kind {
                    let written = self.ty(written);
                    self.expect(&term.span, &row, &written);
                }
                Some(Plan {
                    kind: PlanKind::Symbol(symbol),
                    row,
                })
            }
            TermKind::Call(name, arguments) => self.operator(name, arguments),
            TermKind::Name(name) => {
                let help = "a symbol for a plan starts with a capital";
                self.error_with_help(&name.span, "expected a plan", help.to_owned());
                None
            }
            _ => {
                let help = "write an operator, or a symbol such as `L`; an operator takes its functions before its plans";
                self.error_with_help(&term.span, "expected a plan", help.to_owned());
                None
            }
        }
    }

    pub fn plan_of(&mut self, term: &Term, row: &Type) -> Option<Plan> {
        let plan = self.plan(term)?;
        self.expect(&term.span, &plan.row, row);
        Some(plan)
    }

    fn input(&mut self, term: &Term) -> Input {
        let row = self.types.fresh();
        Input {
            plan: self.plan_of(term, &row).map(Box::new),
            row,
        }
    }

    fn operator(&mut self, name: &Name, arguments: &[Term]) -> Option<Plan> {
        let operator = self.operator_name(name);
        self.ensure_ordered(name, &operator, arguments)?;
        let (kind, row) = match operator.as_str() {
            "Empty" => (PlanKind::Empty, self.empty_row(name, arguments)?),
            "Values" => {
                let result = self.types.fresh();
                if arguments.is_empty() {
                    self.error_with_help(
                        &name.span,
                        "`Values` needs a row",
                        "for no rows, write `Empty`".to_owned(),
                    );
                }
                (
                    PlanKind::Values(all(arguments.iter().map(|row| self.expr_of(row, &result)))?),
                    result,
                )
            }
            "Filter" => {
                let (predicate, input) =
                    self.function_over(name, arguments, "predicate, plan", &Type::Bool)?;
                let row = input.row.clone();
                (PlanKind::Filter(predicate, input), row)
            }
            "Project" => {
                let result = self.types.fresh();
                let (function, input) =
                    self.function_over(name, arguments, "function, plan", &result)?;
                (PlanKind::Project(function, input), result)
            }
            "Sort" => {
                let result = self.types.fresh();
                let (key, input) = self.function_over(name, arguments, "key, plan", &result)?;
                let row = input.row.clone();
                (PlanKind::Sort(key, input), row)
            }
            "Distinct" => {
                let [input] = self.arity(name, arguments, "plan")?;
                let input = self.input(input);
                (PlanKind::Distinct(input.plan?), input.row)
            }
            "Join" => {
                let [predicate, left, right] =
                    self.arity(name, arguments, "predicate, left, right")?;
                let (left, right) = (self.input(left), self.input(right));
                let row = Type::pair(left.row, right.row);
                (
                    PlanKind::Join(
                        self.function(predicate, &row, &Type::Bool)?,
                        left.plan?,
                        right.plan?,
                    ),
                    row,
                )
            }
            "Union" => return self.set(name, SetOperation::Union, arguments),
            "IntersectAll" => return self.set(name, SetOperation::IntersectAll, arguments),
            "ExceptAll" => return self.set(name, SetOperation::ExceptAll, arguments),
            operator @ ("Aggregate" | "Window") => {
                let result = self.types.fresh();
                let [key, value, input] = self.arity(name, arguments, "key, aggregate, plan")?;
                let input = self.input(input);
                let key = self.function(key, &input.row, &result);
                if operator == "Window" {
                    let value = self.aggregator(value, &input.row, Signature::Window)?;
                    let row = Type::pair(input.row, value.body.ty.clone());
                    (PlanKind::Window(key?, value, input.plan?), row)
                } else {
                    let value = self.aggregator(value, &input.row, Signature::Aggregate)?;
                    let row = Type::pair(result, value.body.ty.clone());
                    (PlanKind::Aggregate(key?, value, input.plan?), row)
                }
            }
            "ScalarAggregate" => {
                let [value, input] = self.arity(name, arguments, "aggregate, plan")?;
                let input = self.input(input);
                let value = self.aggregator(value, &input.row, Signature::Aggregate)?;
                let row = value.body.ty.clone();
                (PlanKind::ScalarAggregate(value, input.plan?), row)
            }
            "Apply" => {
                let [inner, input] = self.arity(name, arguments, "|x| plan, plan")?;
                let input = self.input(input);
                let inner = self.lambda(inner, &input.row, Self::plan)?;
                let row = Type::pair(input.row, inner.body.row.clone());
                (PlanKind::Apply(Box::new(inner), input.plan?), row)
            }
            operator @ ("Limit" | "Offset") => {
                let [count, input] = self.arity(name, arguments, "count, plan")?;
                let (input, count) = (self.input(input), self.expr_of(count, &Type::Num));
                let kind = if operator == "Limit" {
                    PlanKind::Limit
                } else {
                    PlanKind::Offset
                };
                (kind(count?, input.plan?), input.row)
            }
            other => match self.operators.get(other) {
                Some(Some(operator)) => return self.defined(name, operator, arguments),
                // Its own error is reported, and would be echoed all along a chain of operators.
                Some(None) if self.side == Side::OperatorBody => return None,
                Some(None) => {
                    self.error(
                        &name.span,
                        format!("the definition of `{other}` has errors"),
                    );
                    return None;
                }
                None => {
                    self.unknown_operator(name);
                    return None;
                }
            },
        };
        Some(Plan { kind, row })
    }

    fn empty_row(&mut self, name: &Name, arguments: &[Term]) -> Option<Type> {
        if arguments.is_empty() {
            return Some(self.types.fresh());
        }
        let [written] = self.arity(name, arguments, "X")?;
        let Some(ty) = as_type(written) else {
            self.error(&written.span, "expected the type of the rows");
            return None;
        };
        Some(self.ty(&ty))
    }

    /// The arguments `(function, plan)`, where the function reads the plan's rows.
    fn function_over(
        &mut self,
        name: &Name,
        arguments: &[Term],
        usage: &str,
        result: &Type,
    ) -> Option<(Lambda<Expr>, Box<Plan>)> {
        let [function, input] = self.arity(name, arguments, usage)?;
        let input = self.input(input);
        Some((self.function(function, &input.row, result)?, input.plan?))
    }

    fn set(&mut self, name: &Name, operation: SetOperation, arguments: &[Term]) -> Option<Plan> {
        if arguments.len() < 2 {
            self.error(
                &name.span,
                format!("`{}` takes two or more plans", self.operator_name(name)),
            );
        }
        let row = self.types.fresh();
        let inputs = all(arguments.iter().map(|input| self.plan_of(input, &row)))?;
        Some(Plan {
            kind: PlanKind::Set(operation, inputs),
            row,
        })
    }

    fn defined(
        &mut self,
        name: &Name,
        operator: &Arc<Operator>,
        arguments: &[Term],
    ) -> Option<Plan> {
        let types: Vec<Type> = operator.types.iter().map(|_| self.types.fresh()).collect();
        for (symbol, ty) in operator.types.iter().zip(&types) {
            if symbol.width == Width::One {
                self.ordered.push((ty.clone(), name.span.clone()));
            }
        }
        let instantiate = |ty: &Type| ty.substitute(&mut |id| types[id.0].clone());
        let row = instantiate(&operator.body.row);
        let mut signatures: Vec<_> = operator
            .parameters
            .iter()
            .map(|p| p.signature.map(instantiate))
            .collect();
        if operator.is_set_operation() && arguments.len() > 2 {
            signatures.resize(arguments.len(), Signature::Plan(row.clone()));
        }
        if signatures.len() != arguments.len() {
            let usage: Vec<_> = operator
                .parameters
                .iter()
                .map(|p| p.name.as_str())
                .collect();
            self.wrong_arity(name, signatures.len(), arguments.len(), &usage.join(", "));
            return None;
        }
        // Plans go first, so that a mismatch is reported on the function that misreads them.
        let mut order: Vec<usize> = (0..arguments.len()).collect();
        order.sort_by_key(|index| !matches!(signatures[*index], Signature::Plan(_)));
        let mut checked = vec![None; arguments.len()];
        for index in order {
            checked[index] = self.argument(&arguments[index], &signatures[index]);
        }
        let arguments = checked.into_iter().collect::<Option<_>>()?;
        Some(Plan {
            kind: PlanKind::Call(Call {
                operator: Arc::clone(operator),
                types,
                arguments,
            }),
            row,
        })
    }

    fn argument(&mut self, term: &Term, signature: &Signature) -> Option<Argument> {
        Some(match signature {
            Signature::Plan(row) => Argument::Plan(self.plan_of(term, row)?),
            Signature::Function(from, to) => Argument::Function(self.function(term, from, to)?),
            Signature::Value(ty) => Argument::Value(self.expr_of(term, ty)?),
            Signature::Aggregate(from, to) | Signature::Window(from, to) => {
                let aggregate = self.aggregator(term, from, Signature::Aggregate)?;
                self.expect(&term.span, &aggregate.body.ty, to);
                Argument::Aggregate(aggregate)
            }
        })
    }

    pub fn constraint(&mut self, term: &Term) -> Option<Constraint> {
        let (name, arguments) = match &term.kind {
            TermKind::Forall(predicate) => {
                let parameter = self.types.fresh();
                return self
                    .function(predicate, &parameter, &Type::Bool)
                    .map(Constraint::Forall);
            }
            TermKind::Call(name, arguments) if self.find_symbol(&name.text).is_none() => {
                (name, &arguments[..])
            }
            _ => return self.expr_of(term, &Type::Bool).map(Constraint::Holds),
        };
        let word = name.text.to_ascii_lowercase();
        self.ensure_ordered(name, &word, arguments)?;
        match word.as_str() {
            word @ ("key" | "unique") => {
                let result = self.types.fresh();
                let (key, plan) = self.function_over(name, arguments, "key, plan", &result)?;
                let constraint = if word == "key" {
                    Constraint::Key
                } else {
                    Constraint::Unique
                };
                Some(constraint(key, *plan))
            }
            "every" => {
                let (predicate, plan) =
                    self.function_over(name, arguments, "predicate, plan", &Type::Bool)?;
                Some(Constraint::Every(predicate, *plan))
            }
            "references" => {
                self.arity::<4>(name, arguments, "foreign key, plan, key, plan")?;
                let result = self.types.fresh();
                let [child, parent] = [&arguments[..2], &arguments[2..]].map(|side| {
                    let (key, plan) = self.function_over(name, side, "key, plan", &result)?;
                    Some((key, *plan))
                });
                Some(Constraint::References(Box::new([child?, parent?])))
            }
            "injective" => {
                let [function] = self.arity(name, arguments, "function")?;
                let (parameter, result) = (self.types.fresh(), self.types.fresh());
                self.function(function, &parameter, &result)
                    .map(Constraint::Injective)
            }
            word if is_capitalized(name) || ["exists", "coalesce"].contains(&word) => {
                self.expr_of(term, &Type::Bool).map(Constraint::Holds)
            }
            word => {
                let help = did_you_mean(word, CONSTRAINTS.into_iter()).unwrap_or_else(|| {
                    format!(
                        "the constraints are {}, forall and closed predicates",
                        CONSTRAINTS.join(", ")
                    )
                });
                self.error_with_help(
                    &name.span,
                    format!("unknown constraint `{}`", name.text),
                    help,
                );
                None
            }
        }
    }
}
