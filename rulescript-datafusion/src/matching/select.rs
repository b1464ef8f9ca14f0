//! Chooses among expressions, binds symbols to them, and makes new ones.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::Match;
use crate::rule::{Step, ensure};
use crate::terms::{Exprs, Form, Head, Term, TermList};
use crate::types;

/// The most nodes that putting one expression into another may give. Stacked projections would
/// otherwise merge into an expression of exponential size.
const MAX_INLINED_SIZE: usize = 256;

/// How deeply it may nest. DataFusion takes quadratic time to type a nested expression.
const MAX_INLINED_DEPTH: u8 = 10;

/// A bound function symbol.
#[derive(Clone, Copy)]
pub struct Function(usize);

impl Match<'_> {
    pub fn concat(&mut self, lists: &[Exprs]) -> Step<Exprs> {
        let adjoin = |all: Exprs, list: &Exprs| all.adjoin(*list);
        if let Some(all) = lists.iter().try_fold(Exprs::default(), adjoin) {
            return Ok(all);
        }
        let mut all = TermList::new();
        (lists.iter()).for_each(|list| all.extend_from_slice(self.terms.get(*list)));
        Ok(self.terms.list(&all))
    }

    pub fn split(&mut self, list: Exprs, form: Form) -> Step<Exprs> {
        let operands = self.terms.split(
            self.terms.get(list),
            form.operator().ok_or("only a connective is split")?,
        );
        Ok(self.terms.list(&operands))
    }

    pub fn reading(&mut self, list: Exprs, arguments: Exprs) -> Step<Exprs> {
        let kept = (self.terms).filter(list, |terms, term| terms.reads_through(term, arguments));
        Ok(self.part_of(list, kept))
    }

    pub fn read_by(&mut self, list: Exprs, readers: Exprs) -> Step<Exprs> {
        Ok(self.terms.filter(list, |terms, term| {
            terms
                .get(readers)
                .iter()
                .any(|reader| terms.contains(*reader, &|part| terms.same(part, term)))
        }))
    }

    pub fn infallible(&mut self, list: Exprs) -> Step<Exprs> {
        Ok(self.terms.filter(list, |terms, term| !terms.can_fail(term)))
    }

    pub fn having(&mut self, list: Exprs, form: Form) -> Step<Exprs> {
        let kept = (self.terms).filter(list, |terms, term| terms.has_form(term, form));
        Ok(self.pool(kept))
    }

    pub fn comparing(&mut self, list: Exprs, form: Form, left: Exprs, right: Exprs) -> Step<Exprs> {
        let oriented: TermList = self
            .terms
            .items(list)
            .into_iter()
            .filter_map(|term| self.terms.orient(term, form, [left, right]))
            .collect();
        let oriented = self.terms.list(&oriented);
        Ok(self.pool(oriented))
    }

    pub fn agreeing(&mut self, list: Exprs, first: Exprs, second: Exprs) -> Step<Exprs> {
        let mut pairs = self
            .terms
            .items(first)
            .into_iter()
            .zip(self.terms.items(second));
        Ok(self.terms.filter(list, |terms, _| {
            pairs.next().is_some_and(|(a, b)| terms.same(a, b))
        }))
    }

    pub fn prefix(&mut self, list: Exprs, like: Exprs) -> Step<Exprs> {
        ensure(like.len() <= list.len(), "there are too few columns")?;
        Ok(list.split_at(like.len()).0)
    }

    pub fn first(&mut self, list: Exprs) -> Step<Exprs> {
        ensure(
            !list.is_empty(),
            "no expression has the form that the pattern wants",
        )?;
        let options = if self.choices.is_pool(list) {
            list.len()
        } else {
            1
        };
        Ok(list.split_at(self.choices.choose(options)).1.split_at(1).0)
    }

    /// A position in `list` for each item, none of them twice.
    fn locate(&self, items: Exprs, list: Exprs) -> Step<SmallVec<[usize; 16]>> {
        let list = self.terms.get(list);
        let mut is_used: SmallVec<[bool; 64]> = list.iter().map(|_| false).collect();
        let mut next = 0;
        let positions = self.terms.get(items).iter().map(|item| {
            // Items usually come in the list's order.
            let mut candidates = (next..list.len()).chain(0..next);
            let position =
                candidates.find(|index| !is_used[*index] && self.terms.same(list[*index], *item));
            let position = position.ok_or("an expression that the pattern wants is not there")?;
            (is_used[position], next) = (true, position + 1);
            Ok(position)
        });
        positions.collect()
    }

    pub fn without(&mut self, list: Exprs, taken: Exprs) -> Step<Exprs> {
        let (prefix, rest) = list.split_at(taken.len());
        if taken.is_empty() || self.terms.get(prefix) == self.terms.get(taken) {
            return Ok(rest);
        }
        let mut keeps: SmallVec<[bool; 64]> = (0..list.len()).map(|_| true).collect();
        self.locate(taken, list)?
            .into_iter()
            .for_each(|position| keeps[position] = false);
        let mut keeps = keeps.into_iter();
        Ok(self.terms.filter(list, |_, _| keeps.next() == Some(true)))
    }

    pub fn translate(&mut self, items: Exprs, from: Exprs, to: Exprs) -> Step<Exprs> {
        ensure(from.len() == to.len(), "two rows differ in width")?;
        if self.terms.get(items) == self.terms.get(from) {
            return Ok(to);
        }
        let translated: TermList = self
            .locate(items, from)?
            .into_iter()
            .map(|position| self.terms.get(to)[position])
            .collect();
        let translated = self.terms.list(&translated);
        Ok(self.part_of(to, translated))
    }

    pub fn operands(&mut self, list: Exprs, form: Form, index: usize) -> Step<Exprs> {
        if (form, index) == (Form::Distinct, 1) {
            return self.terms.shared_arguments(list);
        }
        let operands = self
            .terms
            .items(list)
            .into_iter()
            .map(|term| self.terms.operand(term, form, index));
        let operands = operands.collect::<Step<SmallVec<[Exprs; 8]>>>()?;
        self.concat(&operands)
    }

    pub fn uncast(&mut self, list: Exprs) -> Step<Exprs> {
        self.terms.map(list, |terms, term| terms.uncast(term))
    }

    pub fn bind(&mut self, body: Exprs, arguments: Exprs) -> Step<Function> {
        if let Some(known) = self.functions.iter().position(|f| *f == (body, arguments)) {
            return Ok(Function(known));
        }
        let is_function = self
            .terms
            .get(body)
            .iter()
            .all(|term| self.terms.reads_through(*term, arguments));
        ensure(
            is_function,
            "an expression reads more than its symbol's arguments",
        )?;
        self.functions.push((body, arguments));
        Ok(Function(self.functions.len() - 1))
    }

    pub fn apply(&mut self, function: Function, arguments: Exprs) -> Step<Exprs> {
        let (body, parameters) = self.functions[function.0];
        ensure(
            parameters.len() == arguments.len(),
            "two rows differ in width",
        )?;
        let is_computed =
            |term: &&Term| self.terms.size(**term) > 1 && self.terms.reads_columns(**term);
        self.inlined.extend(
            self.terms
                .get(arguments)
                .iter()
                .filter(is_computed)
                .copied(),
        );
        self.terms.map(body, |terms, term| {
            let result = terms.substitute(term, parameters, arguments);
            let has_grown = terms.size(result) > terms.size(term) && !terms.is_column(term);
            let fits = terms.size(result) <= MAX_INLINED_SIZE
                && terms.depth(result) <= MAX_INLINED_DEPTH.max(terms.depth(term));
            ensure(!has_grown || fits, "an expression would grow too large")?;
            Ok(result)
        })
    }

    pub fn make(&mut self, form: Form, operands: &[Exprs]) -> Step<Exprs> {
        self.terms.make(form, operands)
    }

    pub fn nulls(&mut self, like: Exprs) -> Step<Exprs> {
        self.terms.map(like, |terms, term| terms.null_like(term))
    }

    pub fn fresh(&mut self, like: Exprs) -> Step<Exprs> {
        self.terms.map(like, |terms, term| {
            terms.type_of(term).map(|ty| terms.column(Cow::Owned(ty)))
        })
    }

    pub fn convert(&mut self, number: Exprs, like: Exprs) -> Step<Exprs> {
        let (&[number], &[like]) = (self.terms.get(number), self.terms.get(like)) else {
            return Err("a number is not a single column".into());
        };
        let (from, to) = (self.terms.type_of(number)?, self.terms.type_of(like)?);
        // DataFusion gives a sum of sums ten more digits than its value needs, up to 38 in all.
        let converted = match (types::decimal(&from), types::decimal(&to)) {
            (Some((digits, scale)), Some(wanted))
                if scale == wanted.1
                    && (digits == wanted.0 + 10 || digits == (wanted.0 + 10).min(38 - scale)) =>
            {
                self.terms.cast(number, &to)?
            }
            _ => self.terms.widen(number, &to)?,
        };
        Ok(self.terms.list(&[converted]))
    }

    pub fn define(&mut self, list: Exprs) -> Step<Exprs> {
        self.terms.map(list, |terms, term| {
            Ok(terms.node(Head::Column(Some(term)), &[]))
        })
    }
}
