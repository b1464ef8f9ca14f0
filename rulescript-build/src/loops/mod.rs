//! Finds normalizing rules that never reach a fixed point.
//!
//! The rules' match programs run in a small model engine, on each rule's own left side. So the
//! guards that stop a rule in a real engine stop it here too. This is advice, and is not trusted.

mod builder;
mod expr;
mod facts;
mod machine;
mod nodes;
mod plan;
mod search;
mod seed;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::ir::{Part, Rule};
use crate::lower::{Program, lower};
use crate::prove::ProvedRule;
use facts::Facts;
use plan::Plan;

/// A rule with more parts than this is left out, to keep checking quick.
const MAX_PARTS: usize = 400;

/// A warning for each loop, with the index of the last of its rules.
pub(crate) fn warnings(rules: &[&ProvedRule]) -> Vec<(usize, String)> {
    let is_wanted = |rule: &Rule| {
        let parts = [&rule.written.from, &rule.written.to].map(Part::Plan);
        !rule.explore && parts.into_iter().flat_map(Part::descendants).count() <= MAX_PARTS
    };
    let (indices, lowered): (Vec<usize>, Vec<_>) = (rules.iter().enumerate())
        .filter(|(_, proved)| is_wanted(proved.rule()))
        .filter_map(|(index, proved)| Some((index, (proved.rule(), lower(proved).ok()?))))
        .unzip();
    let warning = |mut members: BTreeSet<usize>| {
        let last = members.pop_last()?;
        let others: Vec<&Rule> = members.into_iter().map(|other| lowered[other].0).collect();
        Some((indices[last], message(&others)))
    };
    loops(&lowered).into_iter().filter_map(warning).collect()
}

fn message(others: &[&Rule]) -> String {
    let describe = |rule: &&Rule| format!("`{}` ({})", rule.name, rule.location);
    let names: Vec<String> = others.iter().map(describe).collect();
    match &names[..] {
        [] => "it always matches its own output, so it would loop; mark it #[explore]".to_owned(),
        [other] => format!(
            "it and {other} undo each other, so they would loop; mark one of them #[explore]"
        ),
        [others @ .., last] => format!(
            "it, {} and {last} undo each other, so they would loop; mark one of them #[explore]",
            others.join(", ")
        ),
    }
}

/// The sets of rules that loop, of which none holds another.
fn loops(rules: &[(&Rule, Program)]) -> BTreeSet<BTreeSet<usize>> {
    let programs: Vec<&Program> = rules.iter().map(|(_, program)| program).collect();
    let mut found: BTreeSet<BTreeSet<usize>> = BTreeSet::new();
    for (index, (rule, program)) in rules.iter().enumerate() {
        let Some((plan, mut facts)) = start(rule, program) else {
            continue;
        };
        let mut active: BTreeSet<usize> = (0..rules.len()).collect();
        while let Some(members) = search::find_loop(&programs, &active, &plan, &mut facts) {
            // One loop may hide another.
            let hiding = members.iter().find(|member| **member != index);
            active.remove(hiding.unwrap_or(&index));
            found.insert(members);
        }
    }
    let meet = |members: &BTreeSet<usize>| {
        let runs_all = |engine| {
            members
                .iter()
                .all(|member| rules[*member].0.engines.contains(engine))
        };
        members
            .iter()
            .flat_map(|member| &rules[*member].0.engines)
            .any(runs_all)
    };
    let is_least = |members: &BTreeSet<usize>| {
        found
            .iter()
            .all(|other| other == members || !other.is_subset(members))
    };
    found
        .iter()
        .filter(|members| meet(members) && is_least(members))
        .cloned()
        .collect()
}

/// An instance of a rule's left side on which it fires, with its constraints as facts.
fn start(rule: &Rule, program: &Program) -> Option<(Rc<Plan>, Facts)> {
    [2, 1].into_iter().find_map(|most_columns| {
        let (plan, mut facts) = (seed::seed(rule, most_columns)?, Facts::default());
        facts.is_assuming = true;
        machine::run(program, &plan, &mut facts)?;
        facts.is_assuming = false;
        Some((plan, facts))
    })
}
