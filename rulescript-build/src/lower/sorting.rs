//! Matches the keys and directions of a `Sort`, and the count of a `Limit` or an `Offset`.

use super::Lowered;
use super::pattern::{Matcher, Role, Site};
use super::program::{Form, Op};
use super::shape::TermKind;

impl Matcher<'_, '_> {
    /// A slot that is a whole sort key has the key's columns in the key's order, whichever order
    /// its own node has them in. That node still checks that they are its own.
    pub fn adopt_sort_keys(&mut self) {
        for site in self.sites.clone() {
            if let (Role::SortKeys, [only]) = (site.role, site.terms)
                && let TermKind::Slot(slot) = only.kind
            {
                let keys = self.expressions(site);
                self.define(slot, keys);
            }
        }
    }

    /// A proof gives each type one order, so all the keys of a type must have the same directions.
    pub fn match_sort(&mut self, site: Site) -> Lowered<()> {
        let (keys, node) = (self.expressions(site), self.register(site.node));
        let parts = self.match_in_order(keys, site.terms)?;
        let mut list = self.out.step("directions", Op::Directions { node });
        for (index, (term, like)) in site.terms.iter().zip(parts).enumerate() {
            let mut directions = list;
            if index + 1 < site.terms.len() {
                directions = self.out.step("directions", Op::Prefix { list, like });
                list = self.out.without(list, directions);
            }
            let first = *self
                .out
                .directions
                .entry(term.ty.clone())
                .or_insert(directions);
            self.out.same(first, directions);
        }
        Ok(())
    }

    /// An engine's count is a plain number, so a computed one is compared by value or solved for.
    pub fn match_count(&mut self, site: Site) -> Lowered<()> {
        let (mut number, mut term) = (self.expressions(site), &site.terms[0]);
        while let TermKind::Form(Form::Add, operands) = &term.kind
            && !self.out.is_known(term)
            && let Some(known) = operands.iter().position(|term| self.out.is_known(term))
        {
            let difference = Op::Make {
                form: Form::Subtract,
                operands: vec![number, self.out.value(&operands[known])?],
            };
            (number, term) = (
                self.out.step("difference", difference),
                &operands[1 - known],
            );
        }
        if self.is_free(term) || site.terms[0].operands().is_empty() {
            return self.match_typed(number, term);
        }
        if !self.out.is_known(term) {
            return Err(
                "an engine's count is one number, which does not tell its symbols apart".into(),
            );
        }
        let equality = Op::Make {
            form: Form::Equal,
            operands: vec![number, self.out.value(term)?],
        };
        let predicate = self.out.step("equal", equality);
        self.out.check(Op::Always { predicate });
        Ok(())
    }
}
