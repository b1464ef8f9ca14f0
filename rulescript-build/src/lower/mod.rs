//! Turns a proved rule into a [`Program`] that any engine can run.

mod build;
mod constraints;
mod exposure;
pub(crate) mod flatten;
mod hazards;
mod order;
mod partition;
mod pattern;
mod program;
mod progress;
pub(crate) mod shape;
mod sorting;
mod terms;
mod value;
mod writer;

use std::collections::BTreeSet;

pub use program::{Form, Holds, Kind, Op, Operand, Place, Program, Property, Register, Step};

use crate::ir::{Rule, SymbolId};
use crate::prove::ProvedRule;
use flatten::Flattener;
use shape::{Node, Operator};
use writer::Writer;

/// A result, or why no engine can run the rule.
type Lowered<T> = Result<T, String>;

/// The rule's match program, or why no engine can run it.
pub fn lower(proved: &ProvedRule) -> Result<Program, String> {
    lower_rule(proved.rule(), &|symbol| proved.allows_sorted(symbol))
}

#[cfg(test)]
pub(crate) fn lower_unproved(rule: &Rule) -> Lowered<Program> {
    lower_rule(rule, &|_| true)
}

fn lower_rule(rule: &Rule, allows_sorted: &dyn Fn(SymbolId) -> bool) -> Lowered<Program> {
    let mut flattener = Flattener::new(rule);
    let from = flattener.plan(&rule.written.from)?;
    flattener.is_pattern = false;
    let to = flattener.plan(&rule.written.to)?;
    let constraints = rule
        .written
        .constraints
        .iter()
        .map(|c| flattener.constraint(c))
        .collect::<Lowered<Vec<_>>>()?;

    let mut out = Writer::new(
        rule,
        &flattener.slots,
        hazards::compared_types(&rule.expanded),
    );
    let choices = pattern::match_plan(&mut out, &from)?;
    progress::check(&mut out, &from, &to, choices);
    hazards::check(&mut out, &from, &to);
    order::check(&mut out, allows_sorted, &from, &to)?;

    let open_keys: BTreeSet<_> = constraints.iter().flat_map(|c| c.open_keys(&out)).collect();
    progress::check_sides_differ(rule, &from, &to, &open_keys)?;

    let shared = under_set_operations(&from);
    let mut constraints: Vec<_> = constraints.iter().zip(&rule.written.constraints).collect();
    constraints.sort_by_key(|(constraint, _)| constraint.open_keys(&out).is_empty());
    for (constraint, written) in constraints {
        out.comment(format!("Check {}", rule.show(written)));
        constraint.establish(&mut out, &shared)?;
    }

    out.comment(format!("Build {}", to.text));
    let plan = build::build(
        &mut out,
        &to,
        &shared,
        &progress::additions(&from, &to, rule.explore),
    )?;
    let (row, matched) = (out.row(&to.row), out.row(&from.row));
    out.check(Op::Finish { plan, row, matched });
    Ok(out.finish())
}

/// The plan symbols that share their column numbers with another.
fn under_set_operations(from: &Node) -> BTreeSet<SymbolId> {
    let sets = from
        .descendants()
        .into_iter()
        .filter(|node| matches!(node.operator, Operator::Set(_)));
    sets.flat_map(Node::symbols).collect()
}
