//! Divides a node's columns among the slots of its row: by what each column is computed from, and
//! by what reads it.

use super::Lowered;
use super::pattern::{Matcher, Role, Site};
use super::program::{Form, Op, Register};
use super::shape::{Node, Slot, Term, TermKind};

/// One slot of the row, with the term that computes it if the node computes its columns.
#[derive(Clone, Copy)]
struct Share<'a> {
    slot: Slot,
    term: Option<&'a Term>,
}

/// What the nodes above say about a slot's columns.
#[derive(Default)]
struct Readers<'a> {
    /// The sites that could read the slot but do not.
    blind: Vec<Site<'a>>,
    /// A site that reads every column of it, in expressions of this form if there is one.
    total: Option<(Site<'a>, Option<Form>)>,
}

impl<'m> Matcher<'m, '_> {
    pub fn partition(&mut self, site: Site<'m>) -> Lowered<()> {
        let mut shares: Vec<Share> = site
            .slots
            .iter()
            .enumerate()
            .map(|(index, slot)| Share {
                slot: *slot,
                term: site.terms.get(index),
            })
            .collect();
        let mut pool = Some(self.columns(site));
        while let (Some(rest), Some(next)) = (
            pool,
            (0..shares.len()).min_by_key(|index| self.rank(shares[*index])),
        ) {
            let share = shares.remove(next);
            let columns = self.take_columns(site, share, rest, &shares)?;
            self.define(share.slot, columns);
            pool = (columns != rest || !shares.is_empty()).then(|| self.out.without(rest, columns));
        }
        self.exhausted(pool);
        Ok(())
    }

    /// The lowest chooses first.
    fn rank(&self, share: Share) -> impl Ord + use<> {
        let readers = self.readers(share.slot);
        (
            !self.out.slots.contains_key(&share.slot),
            share.term.map(|term| self.precedence(term)),
            readers.total.is_none(),
            !self.out.is_single(&self.out.slot_info[share.slot.0].ty),
            std::cmp::Reverse(readers.blind.len()),
        )
    }

    fn readers(&self, slot: Slot) -> Readers<'m> {
        let twins = self.twins_of(slot);
        let is_slot =
            |term: &Term| matches!(term.kind, TermKind::Slot(slot) if twins.contains(&slot));
        let sees = |node: &Node| {
            node.inputs
                .iter()
                .any(|input| input.row.iter().any(|slot| twins.contains(slot)))
        };
        let mut readers = Readers::default();
        for site in self
            .sites
            .iter()
            .filter(|site| !matches!(site.role, Role::Columns | Role::Count) && sees(site.node))
        {
            if site
                .terms
                .iter()
                .all(|term| term.slots().is_disjoint(&twins))
            {
                readers.blind.push(*site);
            }
            for term in site.terms.iter().flat_map(|term| term.split(Form::And)) {
                match &term.kind {
                    TermKind::Form(form, operands) if operands.iter().any(is_slot) => {
                        readers.total = Some((*site, Some(*form)))
                    }
                    _ if is_slot(term) => readers.total = readers.total.or(Some((*site, None))),
                    _ => {}
                }
            }
        }
        readers
    }

    /// The columns of the pool that the slot's readers allow it.
    fn allowed(&mut self, slot: Slot, mut list: Register) -> Register {
        let Readers { blind, total } = self.readers(slot);
        if let Some((site, form)) = total {
            let mut readers = self.expressions(site);
            if let Some(form) = form {
                readers = self.out.step(
                    "readers",
                    Op::Having {
                        list: readers,
                        form,
                    },
                );
            }
            list = self.out.step("read", Op::ReadBy { list, readers });
        }
        if !blind.is_empty() {
            let readers = blind
                .into_iter()
                .map(|site| self.expressions(site))
                .collect();
            let readers = self.out.concat("readers", readers);
            let taken = self.out.step("read", Op::ReadBy { list, readers });
            list = self.out.step("unread", Op::Without { list, taken });
        }
        list
    }

    /// Keeps the columns that the other inputs of a set operation compute in the same way, where
    /// the pattern has the same constant in them.
    fn agreed(&mut self, site: Site, share: Share, mut list: Register) -> Register {
        let twins = self.twins_of(share.slot);
        let agrees = |other: &Site| {
            let mut shares = other.slots.iter().zip(other.terms);
            other.node.id != site.node.id
                && shares.any(|(slot, term)| twins.contains(slot) && Some(term) == share.term)
        };
        for other in self.sites.clone().into_iter().filter(agrees) {
            let [first, second] =
                [site, other].map(|site| self.definitions(site, list, "definitions"));
            list = self.out.step(
                "agreed",
                Op::Agreeing {
                    list,
                    first,
                    second,
                },
            );
        }
        list
    }

    fn definitions(&mut self, site: Site, columns: Register, name: &str) -> Register {
        self.out.step(
            name,
            Op::Definitions {
                node: self.register(site.node),
                columns,
            },
        )
    }

    /// The list less the expressions that are computed from its first one and its plain columns.
    fn independent(&mut self, list: Register, term: &Term) -> Lowered<Register> {
        let first = self.out.step("first", Op::First { list });
        let others = self.out.without(list, first);
        let readers = self.out.values("arguments", term.operands())?;
        let plain = self.out.step(
            "plain",
            Op::ReadBy {
                list: others,
                readers,
            },
        );
        let computed = self.out.without(others, plain);
        let arguments = self.out.concat("basis", vec![first, plain]);
        let dependent = self.out.step(
            "dependent",
            Op::Reading {
                list: computed,
                arguments,
            },
        );
        Ok(self.out.without(list, dependent))
    }

    /// Chooses the columns of one slot, and matches what computes them.
    fn take_columns(
        &mut self,
        site: Site,
        share: Share,
        pool: Register,
        later: &[Share],
    ) -> Lowered<Register> {
        let is_last = later.is_empty();
        let name = self.out.slot_name(share.slot);
        let is_single = self.out.is_single(&self.out.slot_info[share.slot.0].ty);
        let known = self.out.slots.get(&share.slot).copied();
        let offered = match known {
            Some(columns) => columns,
            None if is_last || share.term.is_some_and(|term| self.is_fixed(term)) => pool,
            None => {
                let allowed = self.allowed(share.slot, pool);
                self.agreed(site, share, allowed)
            }
        };
        let Some(term) = share.term else {
            let takes_one = is_single && !is_last && known.is_none();
            return Ok(if takes_one {
                self.out.step(name, Op::First { list: offered })
            } else {
                offered
            });
        };
        let definitions = self.definitions(site, offered, &self.body_name_of(term));
        if known.is_some() || (is_last && !self.is_fixed(term)) {
            self.match_term(definitions, term)?;
            return Ok(offered);
        }
        let items = if self.is_fixed(term) {
            self.out.value(term)?
        } else if let Some(function) = term.function() {
            let mut taken = self.within_reach(definitions, term)?;
            let later = || later.iter().filter_map(|share| share.term);
            let is_read = |other: &Term| {
                other
                    .operands()
                    .iter()
                    .any(|operand| operand.descendants().contains(&term))
            };
            let is_rival = |other: &Term| {
                self.is_free(other)
                    && other.operands() == term.operands()
                    && !self.out.may_be_empty(&other.ty)
            };
            if is_single || (offered == pool && later().any(is_rival)) {
                taken = self.out.step("first", Op::First { list: taken });
            } else if later().any(is_read) {
                taken = self.independent(taken, term)?;
            } else {
                self.choices.optional.push((function, taken));
            }
            self.match_term(taken, term)?;
            taken
        } else {
            self.take_form(definitions, term, false)?
        };
        Ok(self.out.step(
            name,
            Op::Translate {
                items,
                from: definitions,
                to: offered,
            },
        ))
    }
}
