//! Turns a proved rule into a [`Program`] that any engine can run.

mod build;
mod constraints;
mod exposure;
mod flatten;
mod hazards;
mod order;
mod partition;
mod pattern;
mod program;
mod progress;
mod shape;
mod sorting;
mod terms;
mod value;
mod writer;

use std::collections::BTreeSet;

pub use program::{Form, Holds, Kind, Op, Operand, Place, Program, Property, Register, Step};

use crate::ir::{Expr, ExprKind, Part, SymbolId};
use crate::prove::ProvedRule;
use flatten::Flattener;
use shape::{Node, Operator};
use writer::Writer;

/// A result, or why no engine can run the rule.
type Lowered<T> = Result<T, String>;

/// The rule's match program, or why no engine can run it.
pub fn lower(proved: &ProvedRule) -> Result<Program, String> {
    let rule = proved.rule();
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
    let (optional, taken): (BTreeSet<_>, Vec<_>) =
        pattern::match_plan(&mut out, &from)?.into_iter().unzip();
    if !optional.is_empty() && progress::is_idle(&from, &to, &optional) {
        out.comment("There must be something to move.");
        let moved = out.concat("moved", taken);
        out.require(moved, Property::NotEmpty);
    }
    hazards::check(&mut out, &from, &to);
    order::check(&mut out, proved, &from, &to)?;

    let open_keys: BTreeSet<_> = constraints.iter().flat_map(|c| c.open_keys(&out)).collect();
    let is_exists = |part| {
        matches!(
            part,
            Part::Expr(Expr {
                kind: ExprKind::Exists(_),
                ..
            })
        )
    };
    if rule.written.descendants().any(is_exists) && progress::is_same(&from, &to, &BTreeSet::new())
    {
        return Err("engines have `exists` only as a semi, anti or mark join, which makes its two sides one plan".into());
    }
    if to.functions().iter().any(|f| open_keys.contains(f))
        && progress::is_same(&from, &to, &open_keys)
    {
        return Err("a key that the pattern does not bind is the whole row, which makes its two sides one plan".into());
    }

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
