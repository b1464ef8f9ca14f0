//! Looks for a result of a rule's right side that its left side cannot have.

use std::collections::BTreeSet;

use super::choices::Choices;
use super::eval::{Evaluated, Evaluator, GaveUp};
use super::listing::Listing;
use super::survey::Survey;
use super::value::Value;
use crate::ir::Plan;

/// What the two sides yield on an instance. Rows are flat.
#[derive(Default)]
pub struct Outcome {
    pub is_wrong: bool,
    /// A result of the right side: one that the left side lacks, if there is one.
    pub to: Vec<Value>,
    /// The result of the left side that has most of those rows.
    pub from: Vec<Value>,
    /// Every result of the left side, in a rule with order.
    pub results: Option<BTreeSet<Listing>>,
    /// A count on the right side that is not a natural number, as source text, and its value.
    pub bad_count: Option<(String, Value)>,
}

impl Outcome {
    pub fn of(survey: &Survey<'_>, evaluator: &mut Evaluator<'_, '_>) -> Evaluated<Outcome> {
        for count in &survey.counts[1] {
            let value = evaluator.expr(count)?;
            if value.as_natural().is_none() {
                let bad_count = Some((survey.rule.show(*count).to_string(), value));
                return Ok(Outcome {
                    is_wrong: true,
                    bad_count,
                    ..Outcome::default()
                });
            }
        }
        let rewrite = &survey.rule.expanded;
        let (from, to) = (
            results(evaluator, &rewrite.from)?,
            results(evaluator, &rewrite.to)?,
        );
        let stray = stray_sequence(evaluator, &from, &to)?;
        let is_wrong = stray.is_some();
        let to = stray
            .or_else(|| Some(to.into_iter().next()?.into_rows()))
            .ok_or(GaveUp)?;
        let rows = from.iter().map(|result| result.ties().concat());
        let nearest = match from.len() {
            1 => rows.into_iter().next(),
            _ => rows.min_by_key(|rows| distance(rows, &to)),
        };
        Ok(Outcome {
            is_wrong,
            from: nearest.ok_or(GaveUp)?,
            to,
            results: survey.has_order.then_some(from),
            bad_count: None,
        })
    }
}

/// Every result of the plan, with every way to break ties.
fn results(evaluator: &mut Evaluator<'_, '_>, plan: &Plan) -> Evaluated<BTreeSet<Listing>> {
    let all = evaluator.every_way(|run| {
        let listing = run.listing(plan)?.canonical();
        run.spend(2 * listing.len())?;
        Ok(listing)
    })?;
    Ok(all.into_iter().collect())
}

/// A sequence that one of `to` stands for, and none of `from`.
fn stray_sequence(
    evaluator: &mut Evaluator<'_, '_>,
    from: &BTreeSet<Listing>,
    to: &BTreeSet<Listing>,
) -> Evaluated<Option<Vec<Value>>> {
    for result in to.difference(from) {
        // Comparing one with one is paid for already.
        evaluator.spend(from.len() - 1)?;
        if from.iter().any(|allowed| allowed.includes(result)) {
            continue;
        }
        // Several results may cover it between them.
        let mut choices = Choices::default();
        loop {
            let sequence = result.sequence(&mut choices);
            if !from.iter().any(|allowed| allowed.allows(&sequence)) {
                return Ok(Some(sequence));
            }
            evaluator.spend(from.len() + sequence.len())?;
            if !choices.advance() {
                break;
            }
        }
    }
    Ok(None)
}

/// How many rows one bag has and the other lacks.
fn distance(a: &[Value], b: &[Value]) -> usize {
    let mut unmatched = Vec::from_iter(b);
    let mut is_missing = |row: &&Value| {
        let twin = unmatched.iter().position(|other| other == row);
        twin.map(|twin| unmatched.swap_remove(twin)).is_none()
    };
    a.iter().filter(&mut is_missing).count() + unmatched.len()
}
