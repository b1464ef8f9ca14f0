//! Matches a repeated plan symbol whose occurrences read different columns of one plan.
//!
//! The rule then runs again, and sees that one plan at each occurrence, as if under a projection
//! that drops the columns which only the others read.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion_expr::LogicalPlan;
use smallvec::SmallVec;

use super::unify::unify;
use super::{Kind, Match, Place, Plan};
use crate::facts;
use crate::rule::{Step, ensure};
use crate::terms::{Exprs, TermList};

const DIFFERENT: &str = "a repeated symbol meets different plans";

/// A tested node and one of its inputs.
type Site = (usize, usize);

struct Occurrence {
    site: Site,
    shared: Arc<LogicalPlan>,
    /// Where `shared` has each column of the plan at the site.
    positions: Vec<usize>,
    /// The numbers of the columns of `shared`, in the current run.
    columns: Option<Exprs>,
}

#[derive(Default)]
pub(super) struct Repeats {
    occurrences: Vec<Occurrence>,
    has_changed: bool,
    /// Where each plan of the current run was read.
    sites: SmallVec<[(Plan, Site); 4]>,
}

impl Repeats {
    pub fn clear(&mut self) {
        self.occurrences.clear();
        self.has_changed = false;
    }

    pub fn rewind(&mut self) {
        self.sites.clear();
        (self.occurrences.iter_mut()).for_each(|occurrence| occurrence.columns = None);
    }

    /// Whether the last run found a shared plan, which the next is to use.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub fn record(&mut self, plan: Plan, site: Site) {
        self.sites.push((plan, site));
    }

    fn site(&self, plan: Plan) -> Option<Site> {
        let known = self.sites.iter().find(|(known, _)| known.0 == plan.0);
        known.map(|(_, site)| *site)
    }
}

impl Match<'_> {
    pub fn same_plan(&mut self, first: Plan, second: Plan) -> Step<()> {
        let plans = [self.built(first)?, self.built(second)?];
        if Arc::ptr_eq(&plans[0], &plans[1]) || facts::same_rows(&plans[0], &plans[1]) {
            return Ok(());
        }
        let (Some(first), Some(second)) = (self.repeats.site(first), self.repeats.site(second))
        else {
            return Err(DIFFERENT.into());
        };
        let unified = unify(&plans[0], &plans[1]).ok_or(DIFFERENT)?;
        let mut occurrences = std::mem::take(&mut self.repeats.occurrences);
        for (site, plan) in [first, second].into_iter().zip(&plans) {
            if occurrences.iter().all(|known| known.site != site) {
                occurrences.push(Occurrence {
                    site,
                    shared: Arc::clone(plan),
                    positions: (0..plan.schema().fields().len()).collect(),
                    columns: None,
                });
            }
        }
        let width = unified.plan.schema().fields().len();
        for occurrence in &mut occurrences {
            let is_own = |plan| Arc::ptr_eq(plan, &occurrence.shared);
            let Some(side) = plans.iter().position(is_own) else {
                continue;
            };
            occurrence.shared = Arc::clone(&unified.plan);
            let positions = &mut occurrence.positions;
            (positions.iter_mut()).for_each(|at| *at = unified.positions[side][*at]);
            let has_repeat =
                (1..positions.len()).any(|at| positions[..at].contains(&positions[at]));
            let gains = positions.len() < width;
            ensure(
                !(has_repeat || (gains && self.sees_whole_rows(occurrence.site.0))),
                DIFFERENT,
            )?;
        }
        (self.repeats.occurrences, self.repeats.has_changed) = (occurrences, true);
        Err(DIFFERENT.into())
    }

    /// Whether one more column in an input of this node would change what some node compares.
    fn sees_whole_rows(&self, mut node: usize) -> bool {
        loop {
            let tested = &self.nodes[node];
            match (tested.kind, tested.at) {
                (Some(kind), _) if kind.compares_rows() => return true,
                (None, _) => return true,
                _ if matches!(tested.core, LogicalPlan::Distinct(_)) => return true,
                (Some(Kind::Project | Kind::Aggregate | Kind::ScalarAggregate), _)
                | (_, Place::Root) => return false,
                (_, Place::Input(parent, _)) => node = parent.0,
            }
        }
    }

    /// The shared plan that stands at a site, with the numbers of its columns.
    pub(super) fn shared_at(
        &mut self,
        site: Site,
        own: Exprs,
    ) -> Option<(Arc<LogicalPlan>, Exprs)> {
        let mut occurrences = self.repeats.occurrences.iter_mut();
        let occurrence = occurrences.find(|known| known.site == site)?;
        let (terms, positions) = (&mut self.terms, &occurrence.positions);
        let columns = *occurrence.columns.get_or_insert_with(|| {
            let fields = occurrence.shared.schema().fields().iter().enumerate();
            let numbers = fields.map(
                |(at, field)| match positions.iter().position(|p| *p == at) {
                    Some(index) => terms.get(own)[index],
                    None => terms.column(Cow::Owned(field.data_type().clone())),
                },
            );
            let numbers: TermList = numbers.collect();
            terms.list(&numbers)
        });
        Some((Arc::clone(&occurrence.shared), columns))
    }
}
