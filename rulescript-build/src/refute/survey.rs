//! What the search works out about a rule before it tries any instance.

use std::collections::BTreeSet;

use super::landmarks::Landmarks;
use crate::ir::{
    Constraint, Expr, ExprKind, Lambda, Part, Pattern, Plan, PlanKind, Rule, SymbolId, Type, TypeId,
};

/// A rule that the search can handle, with the facts that steer it.
///
/// `forall` and `injective` range over all values, so an instance must say what all values are.
/// It gives the types that they range over a few values each, as an enum has, and tries them all.
/// The other types have as many values as it takes.
pub struct Survey<'r> {
    pub rule: &'r Rule,
    pub landmarks: Landmarks,
    /// How many times more than usual a step costs, on account of wide rows.
    pub step_cost: usize,
    /// The constraints that are checked on every value: `forall`, and some `injective`.
    pub exhaustive: Vec<&'r Constraint>,
    /// The type symbols that those range over.
    pub finite: BTreeSet<TypeId>,
    /// The symbols under a constraint that ranges over all numbers.
    pub stepped: BTreeSet<SymbolId>,
    /// Whether such a constraint does more with those numbers than pass them to symbols.
    pub compares_all_numbers: bool,
    /// The injective symbols that have an unused result for each argument not yet met, so that
    /// only the calls made need checking.
    pub one_to_one: Vec<(SymbolId, &'r Type)>,
    /// The plan symbols that yield their rows in order.
    pub sorted: &'r [SymbolId],
    /// Whether it has a `Sort`, a `Limit`, an `Offset` or a sorted input.
    pub has_order: bool,
    /// The leaves of the sort keys.
    pub sorted_types: BTreeSet<&'r Type>,
    /// The counts of the left side and of the right.
    pub counts: [Vec<&'r Expr>; 2],
    /// The symbols in those.
    pub counting: BTreeSet<SymbolId>,
}

impl<'r> Survey<'r> {
    /// `None` if no instance could be shown to refute the rule, because a constraint computes with
    /// all numbers.
    pub fn of(rule: &'r Rule, sorted: &'r [SymbolId]) -> Option<Survey<'r>> {
        let universal: Vec<_> = rule
            .expanded
            .constraints
            .iter()
            .filter(|c| ranging(c).is_some())
            .collect();
        let uses = |symbol| {
            universal
                .iter()
                .filter(|c| symbols_in(c).any(|s| s == symbol))
                .count()
        };
        let (mut lazy, mut exhaustive): (Vec<&Constraint>, Vec<_>) = universal
            .iter()
            .partition(|c| injective_symbol(c).is_some_and(|(symbol, _)| uses(symbol) == 1));

        // A symbol with finitely many results must be checked on all its arguments, which makes
        // their types finite in turn.
        let finite = loop {
            let finite = types_ranged_over(&exhaustive);
            let cramped = |c: &&Constraint| {
                injective_symbol(c)
                    .is_some_and(|(_, result)| !is_unbounded(result, &|id| !finite.contains(&id)))
            };
            match lazy.iter().position(cramped) {
                Some(index) => exhaustive.push(lazy.remove(index)),
                None => break finite,
            }
        };

        let compared: Vec<_> = exhaustive
            .iter()
            .filter(|c| inspects_all_numbers(c))
            .collect();
        if compared.iter().flat_map(|c| parts_of(c)).any(makes_numbers) {
            return None;
        }
        let compares_all_numbers = !compared.is_empty();
        let over_numbers = exhaustive
            .iter()
            .filter(|c| ranging(c).is_some_and(|f| has_number(&f.parameter)));
        let stepped = over_numbers.flat_map(|c| symbols_in(c)).collect();
        let widest = rule
            .expanded
            .descendants()
            .map(|part| size(type_of(part)))
            .max();
        let keys = Vec::from_iter(rule.expanded.descendants().filter_map(sort_key));
        let counts = [&rule.expanded.from, &rule.expanded.to]
            .map(|side| Vec::from_iter(Part::Plan(side).counts()));
        let in_counts = counts
            .iter()
            .flatten()
            .flat_map(|count| Part::Expr(count).descendants());
        Some(Survey {
            sorted,
            has_order: !sorted.is_empty()
                || !keys.is_empty()
                || counts.iter().any(|side| !side.is_empty()),
            sorted_types: keys.into_iter().flat_map(Type::leaves).collect(),
            counting: in_counts.filter_map(Part::symbol).collect(),
            counts,
            rule,
            landmarks: Landmarks::of(&rule.expanded),
            step_cost: 1 + widest.unwrap_or(0) / 16,
            exhaustive,
            finite,
            stepped,
            compares_all_numbers,
            one_to_one: lazy.into_iter().filter_map(injective_symbol).collect(),
        })
    }
}

/// Whether the type has infinitely many values, given which type symbols do.
pub fn is_unbounded(ty: &Type, symbol_is: &impl Fn(TypeId) -> bool) -> bool {
    match ty {
        Type::Bool => false,
        Type::Num => true,
        Type::Tuple(parts) => parts.iter().any(|part| is_unbounded(part, symbol_is)),
        Type::Symbol(id) => symbol_is(*id),
    }
}

/// The function of a constraint that ranges over all values.
fn ranging(constraint: &Constraint) -> Option<&Lambda<Expr>> {
    match constraint {
        Constraint::Forall(function) | Constraint::Injective(function) => Some(function),
        _ => None,
    }
}

/// Whether the constraint ranges over all numbers and can tell two of them apart by itself, with
/// no symbol's help.
pub fn inspects_all_numbers(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Forall(p) => has_number(&p.parameter) && inspects_numbers(Part::Expr(&p.body)),
        Constraint::Injective(f) => has_number(&f.parameter),
        _ => false,
    }
}

/// Whether a variable that holds a number stands anywhere but right under a symbol or a null test.
fn inspects_numbers(part: Part<'_>) -> bool {
    fn when_passed(expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(_) => false,
            ExprKind::Tuple(parts) => parts.iter().any(when_passed),
            _ => inspects_numbers(Part::Expr(expr)),
        }
    }
    match part {
        Part::Expr(Expr {
            kind: ExprKind::Variable(_),
            ty,
        }) => has_number(ty),
        Part::Expr(Expr {
            kind: ExprKind::Apply(_, operand) | ExprKind::Is(_, operand),
            ..
        }) => when_passed(operand),
        _ => part.children().into_iter().any(inspects_numbers),
    }
}

fn has_number(ty: &Type) -> bool {
    ty.leaves().contains(&&Type::Num)
}

fn types_ranged_over(constraints: &[&Constraint]) -> BTreeSet<TypeId> {
    let leaves = constraints
        .iter()
        .filter_map(|c| ranging(c))
        .flat_map(|f| f.parameter.leaves());
    leaves
        .filter_map(|leaf| {
            if let Type::Symbol(id) = leaf {
                Some(*id)
            } else {
                None
            }
        })
        .collect()
}

/// The symbol and its result type, if the constraint is `injective(F)`.
fn injective_symbol(constraint: &Constraint) -> Option<(SymbolId, &Type)> {
    let Constraint::Injective(Lambda { pattern, body, .. }) = constraint else {
        return None;
    };
    match &body.kind {
        ExprKind::Apply(symbol, argument) if rebuilds(argument, pattern) => {
            Some((*symbol, &body.ty))
        }
        _ => None,
    }
}

/// Whether the expression is the very value that the pattern took apart.
fn rebuilds(expr: &Expr, pattern: &Pattern) -> bool {
    match (&expr.kind, pattern) {
        (ExprKind::Variable(used), Pattern::Variable(bound)) => used.id == bound.id,
        (ExprKind::Tuple(parts), Pattern::Tuple(patterns)) => {
            parts.len() == patterns.len() && parts.iter().zip(patterns).all(|(e, p)| rebuilds(e, p))
        }
        _ => false,
    }
}

fn parts_of(constraint: &Constraint) -> impl Iterator<Item = Part<'_>> {
    constraint.parts().into_iter().flat_map(Part::descendants)
}

fn symbols_in(constraint: &Constraint) -> impl Iterator<Item = SymbolId> {
    parts_of(constraint).filter_map(Part::symbol)
}

fn sort_key(part: Part<'_>) -> Option<&Type> {
    match part {
        Part::Plan(Plan {
            kind: PlanKind::Sort(key, _),
            ..
        }) => Some(&key.body.ty),
        _ => None,
    }
}

/// Whether the part can yield a number that is off the grid.
fn makes_numbers(part: Part<'_>) -> bool {
    matches!(
        part,
        Part::Aggregate(_)
            | Part::Expr(Expr {
                kind: ExprKind::Arithmetic(..),
                ..
            })
    )
}

fn type_of(part: Part<'_>) -> &Type {
    match part {
        Part::Plan(plan) => &plan.row,
        Part::Expr(expr) => &expr.ty,
        Part::Aggregate(aggregate) => &aggregate.ty,
    }
}

fn size(ty: &Type) -> usize {
    match ty {
        Type::Tuple(parts) => 1 + parts.iter().map(size).sum::<usize>(),
        _ => 1,
    }
}
