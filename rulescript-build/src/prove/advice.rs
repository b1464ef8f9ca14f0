//! Which constraints a rule lacks, and which it can do without.

use super::goal::is_vacuous;
use super::order::prove;
use super::solver::Solver;
use crate::check::infer_widths;
use crate::ir::{
    Constraint, Expr, ExprKind, Lambda, Pattern, Plan, PlanKind, Rule, Signature, SymbolId, Test,
    Type, Variable,
};
use crate::refute::{self, Effort};

/// The most candidates that the refuter tries for one rule, and that the solver does.
const MAX_CANDIDATES: usize = 120;
const MAX_ATTEMPTS: usize = 12;

/// Advice is worth this fraction of a proof's budget for each attempt.
const BUDGET_DIVISOR: u32 = 4;

/// The indices of constraints that a proved rule is still proved without, all at once.
pub fn unneeded_constraints(rule: &Rule, solver: &mut Solver, budget: u32) -> Vec<usize> {
    let mut unneeded = Vec::new();
    // Of two that say the same, the later is the spare one.
    for index in (0..rule.expanded.constraints.len()).rev() {
        unneeded.insert(0, index);
        let mut weaker = rule.clone();
        for &index in unneeded.iter().rev() {
            weaker.expanded.constraints.remove(index);
            weaker.written.constraints.remove(index);
        }
        infer_widths(&mut weaker);
        solver.refill(budget / BUDGET_DIVISOR);
        if is_refuted(&weaker) || prove(&weaker, solver).is_err() {
            unneeded.remove(0);
        }
    }
    unneeded
}

/// One more constraint under which a wrong rule is proved and not vacuous, as source text.
pub fn suggest_constraint(rule: &Rule, solver: &mut Solver, budget: u32) -> Option<String> {
    let mut plausible = candidates(rule)
        .into_iter()
        .take(MAX_CANDIDATES)
        .map(|constraint| constrained(rule, constraint))
        .filter(|stronger| !is_refuted(stronger))
        .take(MAX_ATTEMPTS);
    let mended = plausible.find(|stronger| {
        solver.refill(budget / BUDGET_DIVISOR);
        prove(stronger, solver).is_ok() && !is_vacuous(stronger, solver)
    })?;
    Some(mended.show(mended.written.constraints.last()?).to_string())
}

/// A search that spares a proof which would fail. With a slice, both take longer.
fn is_refuted(rule: &Rule) -> bool {
    let effort = if rule.expanded.has_slice() {
        Effort::Steps(100_000)
    } else {
        Effort::Quick
    };
    refute::is_refuted(rule, &[], effort)
}

/// The rule as the checker would make it with the constraint added.
fn constrained(rule: &Rule, constraint: Constraint) -> Rule {
    let mut rule = rule.clone();
    rule.written.constraints.push(constraint.clone());
    rule.expanded.constraints.push(constraint);
    infer_widths(&mut rule);
    rule
}

/// A function symbol of the rule.
struct Function<'r> {
    id: SymbolId,
    from: &'r Type,
    to: &'r Type,
}

/// Constraints on the rule's own symbols, those that an engine most often knows first.
fn candidates(rule: &Rule) -> Vec<Constraint> {
    let (mut plans, mut functions) = (Vec::new(), Vec::new());
    for (id, symbol) in rule
        .symbols
        .iter()
        .enumerate()
        .map(|(i, s)| (SymbolId(i), s))
    {
        match &symbol.signature {
            Signature::Plan(row) => plans.push(Plan {
                kind: PlanKind::Symbol(id),
                row: row.clone(),
            }),
            Signature::Function(from, to) => functions.push(Function { id, from, to }),
            _ => {}
        }
    }
    let (predicates, projections): (Vec<_>, Vec<_>) =
        functions.iter().partition(|f| *f.to == Type::Bool);
    let on_inputs = |functions: &[&Function]| -> Vec<(Lambda<Expr>, Plan)> {
        let pairs = functions
            .iter()
            .flat_map(|f| plans.iter().map(move |plan| (f, plan)));
        let pairs = pairs.filter(|(f, plan)| *f.from == plan.row);
        pairs
            .map(|(f, plan)| (lambda(f.from, |x| f.call(x)), plan.clone()))
            .collect()
    };
    let (keys, tests) = (on_inputs(&projections), on_inputs(&predicates));
    let rows: Vec<_> = plans
        .iter()
        .map(|plan| (lambda(&plan.row, |x| x), plan.clone()))
        .collect();
    let not_null = |(f, plan): &(Lambda<Expr>, Plan)| {
        let known = Lambda {
            body: is(Test::NotNull, f.body.clone()),
            ..f.clone()
        };
        Constraint::Every(known, plan.clone())
    };

    let mut all = Vec::new();
    all.extend(
        keys.iter()
            .cloned()
            .map(|(f, plan)| Constraint::Unique(f, plan)),
    );
    all.extend(
        rows.iter()
            .chain(&keys)
            .cloned()
            .map(|(f, plan)| Constraint::Key(f, plan)),
    );
    all.extend(keys.iter().chain(&rows).chain(&tests).map(not_null));
    for child in &keys {
        let parents = keys
            .iter()
            .filter(|p| *p != child && p.0.body.ty == child.0.body.ty);
        all.extend(parents.map(|p| Constraint::References(Box::new([child.clone(), p.clone()]))));
    }
    all.extend(projections.iter().flat_map(|f| f.on_null(Test::Null)));
    all.extend(predicates.iter().flat_map(|p| p.on_null(Test::NotTrue)));
    all.extend(
        projections
            .iter()
            .filter(|f| !f.is_constant())
            .map(|f| f.injective()),
    );
    all.extend(functions.iter().map(|f| f.always(Test::NotNull)));
    all.extend(
        tests
            .into_iter()
            .map(|(p, plan)| Constraint::Every(p, plan)),
    );
    all
}

impl Function<'_> {
    fn is_constant(&self) -> bool {
        self.from.leaves().is_empty()
    }

    fn call(&self, argument: Expr) -> Expr {
        Expr {
            kind: ExprKind::Apply(self.id, Box::new(argument)),
            ty: self.to.clone(),
        }
    }

    fn injective(&self) -> Constraint {
        Constraint::Injective(lambda(self.from, |x| self.call(x)))
    }

    /// That the result passes the test for every argument.
    fn always(&self, test: Test) -> Constraint {
        if self.is_constant() {
            let nothing = Expr {
                kind: ExprKind::Tuple(vec![]),
                ty: self.from.clone(),
            };
            return Constraint::Holds(is(test, self.call(nothing)));
        }
        Constraint::Forall(lambda(self.from, |x| is(test, self.call(x))))
    }

    /// That the result passes the test where the argument is NULL, or either of two is.
    fn on_null(&self, test: Test) -> Vec<Constraint> {
        let null = |ty: &Type| Expr {
            kind: ExprKind::Null,
            ty: ty.clone(),
        };
        let holds = |argument| is(test, self.call(argument));
        let pair = |a, b| {
            holds(Expr {
                kind: ExprKind::Tuple(vec![a, b]),
                ty: self.from.clone(),
            })
        };
        match self.from {
            _ if self.is_constant() => vec![],
            Type::Tuple(parts) if parts.len() == 2 => vec![
                Constraint::Holds(holds(null(self.from))),
                Constraint::Forall(lambda(&parts[0], |x| pair(x, null(&parts[1])))),
                Constraint::Forall(lambda(&parts[1], |x| pair(null(&parts[0]), x))),
            ],
            whole => vec![Constraint::Holds(holds(null(whole)))],
        }
    }
}

fn lambda(parameter: &Type, body: impl FnOnce(Expr) -> Expr) -> Lambda<Expr> {
    let x = Variable {
        id: 0,
        name: "x".into(),
    };
    let body = body(Expr {
        kind: ExprKind::Variable(x.clone()),
        ty: parameter.clone(),
    });
    Lambda {
        pattern: Pattern::Variable(x),
        parameter: parameter.clone(),
        body,
    }
}

fn is(test: Test, operand: Expr) -> Expr {
    Expr {
        kind: ExprKind::Is(test, Box::new(operand)),
        ty: Type::Bool,
    }
}
