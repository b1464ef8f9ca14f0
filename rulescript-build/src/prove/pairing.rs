//! Lets the left side of a rule choose the rows that the right side chose.
//!
//! Where every result of a plan on the right is a result of one on the left, one symbol takes the
//! place of both. A plan on the left follows only one on the right, so two limits that choose apart
//! are never taken for one.

use std::rc::Rc;

use super::additive::{is_additive, trace};
use super::bag::Bag;
use super::choices::{Address, Use, address};
use super::judge::Judge;
use super::limits::{GaveUp, Result};
use super::logic::and;
use super::order::{Comparing, Side, compare};
use super::scope::Scope;
use super::sequence::Sequence;
use super::slice::Slice;
use super::translate::apply_symbol;
use super::values::leaf_sorts;
use crate::ir::{Part, Plan, PlanKind};

/// A plan that holds a slice, and where it stands.
#[derive(Clone)]
struct Site<'a> {
    scope: Scope<'a>,
    plan: &'a Plan,
}

/// A plan as a sequence that is cut.
struct View {
    sequence: Sequence,
    /// Whether the plan yields its rows in the order by which they are chosen.
    keeps_order: bool,
    /// If the cut was lifted from inside the plan, that slice and the rows that the plan makes
    /// something of, once for each row made.
    lifted: Option<(Rc<Slice>, Bag)>,
}

/// Pairs what it can, inner plans first.
pub fn pair_choices<'a>(judge: &mut Judge, [from, to]: [(&Scope<'a>, &'a Plan); 2]) {
    let sites = |(scope, plan), side| {
        let mut sites = Vec::new();
        collect(scope, plan, side, vec![], &mut sites);
        sites
    };
    let mut pairing = Pairing {
        judge,
        from: sites(from, Side::From),
        replaced: vec![],
        slices: vec![],
    };
    for site in sites(to, Side::To) {
        if pairing.is_open(&site) && !pairing.pair(&site) {
            pairing.repeat(&site, Side::To);
        }
    }
    for site in pairing.from.clone() {
        if pairing.is_open(&site) {
            pairing.repeat(&site, Side::From);
        }
    }
}

/// Lists inner plans first, but a stack of cuts from the top, so that they are merged if they can be.
fn collect<'a>(
    scope: &Scope<'a>,
    plan: &'a Plan,
    side: Side,
    mut stack: Vec<Site<'a>>,
    sites: &mut Vec<Site<'a>>,
) {
    if !Part::Plan(plan).has_slice() {
        return sites.extend(stack);
    }
    // A slice in a function may choose the same rows each time, if it reads no variable. Only the
    // left side can count on that.
    for function in plan.functions().iter().filter(|_| side == Side::From) {
        for nested in function.body.outermost_plans() {
            collect(scope, nested, side, vec![], sites);
        }
    }
    let here = Site {
        scope: scope.clone(),
        plan,
    };
    match &plan.kind {
        PlanKind::Let(variable, shared, body) => {
            collect(scope, shared, side, vec![], sites);
            stack.push(here);
            collect(&scope.sharing(variable, shared), body, side, stack, sites);
        }
        PlanKind::Project(_, input)
        | PlanKind::Sort(_, input)
        | PlanKind::Limit(_, input)
        | PlanKind::Offset(_, input) => {
            stack.push(here);
            collect(scope, input, side, stack, sites);
        }
        _ => {
            for input in plan.inputs() {
                collect(scope, input, side, vec![], sites);
            }
            sites.extend([here].into_iter().chain(stack));
        }
    }
}

struct Pairing<'j, 's, 'a> {
    judge: &'j mut Judge<'s>,
    from: Vec<Site<'a>>,
    /// The plans that a symbol has replaced, and all those inside them.
    replaced: Vec<Address>,
    /// The choices of the right side that have been paired.
    slices: Vec<Rc<Slice>>,
}

impl<'a> Pairing<'_, '_, 'a> {
    fn is_open(&self, site: &Site) -> bool {
        !self.replaced.contains(&address(site.plan))
    }

    fn replace(&mut self, site: &Site, result: Sequence) {
        site.scope.choices.fix(site.plan, result);
        self.replaced
            .extend(Part::Plan(site.plan).plans().map(address));
    }

    fn choose(&mut self, site: &Site, view: &View, slice: &Slice) {
        let chosen = slice.chosen(&[]);
        self.replace(
            site,
            if view.keeps_order {
                chosen
            } else {
                chosen.without_order()
            },
        );
    }

    /// Looks for a partner of a plan on the right side.
    fn pair(&mut self, to: &Site<'a>) -> bool {
        let mut partners = self.from.clone();
        partners
            .retain(|from| self.is_open(from) && from.plan.row.leaves() == to.plan.row.leaves());
        if partners.is_empty() {
            return false;
        }
        let Ok(to_views) = to.views() else {
            return partners
                .iter()
                .any(|from| self.pair_applies(from, to).is_ok());
        };
        let mut candidates = Vec::new();
        for from in partners.iter().filter(|_| !to_views.is_empty()) {
            candidates.extend(from.views().into_iter().flatten().map(|view| (from, view)));
        }
        candidates.sort_by_key(|(_, view)| view.lifted.is_some());
        for (from, from_view) in &candidates {
            for to_view in &to_views {
                let views = [from_view, to_view];
                if views.iter().any(|view| view.lifted.is_none())
                    && self
                        .judge
                        .refines(&to.scope, &from_view.sequence, &to_view.sequence)
                        .is_ok()
                    && views
                        .iter()
                        .all(|view| view.is_faithful(self.judge, &to.scope))
                {
                    let slice = to.scope.choices.new_slice(vec![], to_view.sequence.clone());
                    self.choose(from, from_view, &slice);
                    self.choose(to, to_view, &slice);
                    self.slices.push(slice);
                    return true;
                }
            }
        }
        false
    }

    /// Gives a plan the rows that were chosen elsewhere. The left side is free to choose them again,
    /// and the right side must if there is no other choice.
    fn repeat(&mut self, site: &Site<'a>, side: Side) {
        let (scope, judge) = (&site.scope, &mut *self.judge);
        let views = self.slices.first().and_then(|_| site.views().ok());
        let Some(view) = views
            .into_iter()
            .flatten()
            .find(|view| view.lifted.is_none())
        else {
            return;
        };
        let fits = |slice: &&Rc<Slice>| match side {
            Side::From => judge.refines(scope, &view.sequence, &slice.source).is_ok(),
            Side::To => {
                judge.refines(scope, &slice.source, &view.sequence).is_ok()
                    && judge.is_deterministic(scope, &slice.source).is_ok()
            }
        };
        if let Some(slice) = self.slices.iter().find(fits).cloned() {
            self.choose(site, &view, &slice);
        }
    }

    /// Pairs two `Apply`s whose inner plans choose afresh for each row. On a row that both inputs
    /// have, both must run equally often, and the left one must be able to follow the right.
    fn pair_applies(&mut self, from: &Site<'a>, to: &Site<'a>) -> Result<()> {
        let (PlanKind::Apply(from_inner, from_input), PlanKind::Apply(to_inner, to_input)) =
            (&from.plan.kind, &to.plan.kind)
        else {
            return Err(GaveUp::NoProof);
        };
        let (sorts, choices) = (leaf_sorts(&to_input.row), to.scope.choices);
        if leaf_sorts(&from_input.row) != sorts {
            return Err(GaveUp::NoProof);
        }
        let (from_rows, _) = from.scope.exactly(|scope| scope.plan(from_input))?;
        let (to_rows, _) = to.scope.exactly(|scope| scope.plan(to_input))?;
        let common = [
            from_rows.filter(|x| Ok(to_rows.has(x)))?,
            to_rows.filter(|x| Ok(from_rows.has(x)))?,
        ];
        self.judge
            .same_bags(&to.scope, common.each_ref(), sorts.clone())?;

        let row = apply_symbol(choices.new_symbol(), &[], &to_input.row);
        let [mut from_scope, mut to_scope] = [
            from.scope.enter(from_inner, &row)?,
            to.scope.enter(to_inner, &row)?,
        ];
        to_scope.known = and([to_scope.known, from_rows.has(&row), to_rows.has(&row)]);
        from_scope.known = to_scope.known.clone();
        let inner = [(&from_scope, &from_inner.body), (&to_scope, &to_inner.body)];
        compare(self.judge, inner, Comparing::InnerPlans)?;

        let columns = leaf_sorts(&to.plan.row);
        let pairs = Bag::input(choices.new_symbol(), &[], columns.clone());
        let [from_pairs, to_pairs] = [from_rows, to_rows]
            .map(|rows| pairs.filter(|pair| Ok(rows.has(&pair[..sorts.len()]))));
        let (from_pairs, to_pairs) = (from_pairs?, to_pairs?);
        self.replace(from, Sequence::unordered(from_pairs, columns.clone()));
        self.replace(to, Sequence::unordered(to_pairs, columns));
        Ok(())
    }
}

impl Site<'_> {
    /// The plan's own cut, or else each that could be lifted out of it.
    fn views(&self) -> Result<Vec<View>> {
        let (sequence, uses) = self.scope.exactly(|scope| scope.sequence(self.plan))?;
        Ok(match sequence.cut {
            Some(_) => vec![View {
                sequence,
                keeps_order: true,
                lifted: None,
            }],
            None => uses
                .iter()
                .filter_map(|used| self.lift(&sequence, used))
                .collect(),
        })
    }

    /// The plan over all that a slice could choose, cut as the slice is.
    fn lift(&self, sequence: &Sequence, used: &Use) -> Option<View> {
        let slice = &used.slice;
        if !is_additive(self.plan, used.within(self.plan)?, &[], self.scope.choices) {
            return None;
        }
        let made = trace(&sequence.rows, slice, self.scope.work)
            .ok()
            .filter(|made| !made.has_others)?
            .rows;
        let origin = slice.params.len()..slice.params.len() + slice.source.sorts().len();
        let inner_key = origin.start..origin.start + slice.source.key.len();
        let outer_key = origin.end..origin.end + sequence.key.len();
        let columns = outer_key.end..outer_key.end + sequence.columns.len();
        let keeps_order = !outer_key.is_empty();
        if keeps_order
            && made
                .0
                .iter()
                .any(|made| made.row[inner_key.clone()] != made.row[outer_key.clone()])
        {
            return None;
        }
        Some(View {
            sequence: Sequence {
                rows: made.select(inner_key.chain(columns)),
                key: slice.source.key.clone(),
                columns: sequence.columns.clone(),
                cut: Some(slice.cut()),
            },
            keeps_order,
            lifted: Some((Rc::clone(slice), made.select(origin))),
        })
    }
}

impl View {
    /// A cut passes through a plan that makes exactly one row of each, or none of any.
    fn is_faithful(&self, judge: &mut Judge, scope: &Scope) -> bool {
        let Some((slice, origins)) = &self.lifted else {
            return true;
        };
        let candidates = slice.candidates(&scope.arguments());
        let mut are_origins =
            |rows: &Bag| judge.same_bags(scope, [origins, rows], slice.source.sorts());
        are_origins(&candidates).is_ok()
            || candidates
                .filter(|_| Ok(origins.is_inhabited()))
                .and_then(|rows| are_origins(&rows))
                .is_ok()
    }
}
