//! Expressions over numbered columns, in an arena that lasts for one match.
//!
//! A step works on these and not on `Expr`, so it never compares names and rarely allocates.

mod convert;
mod distinct;
mod evaluate;
mod failure;
mod form;
mod window;

use std::borrow::Cow;

use datafusion_common::arrow::datatypes::DataType;
use datafusion_common::{DFSchema, ScalarValue};
use datafusion_expr::{Expr, Operator};
use recursive::recursive;
use smallvec::SmallVec;

pub use convert::Scope;
pub use failure::may_fail;
pub use form::{Form, mirror};
pub use window::{ignores_ties, over_partition, window_function};

use crate::rule::Step;

/// An expression. A column is a term too, and its number is its identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term(u32);

/// A list of expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exprs {
    start: u32,
    len: u32,
}

impl Exprs {
    pub(crate) fn len(self) -> usize {
        self.len as usize
    }

    pub(crate) fn is_empty(self) -> bool {
        self.len == 0
    }

    /// This list and then another, if that needs no copy.
    pub(crate) fn adjoin(self, next: Exprs) -> Option<Exprs> {
        if self.is_empty() || next.is_empty() {
            return Some(if self.is_empty() { next } else { self });
        }
        (self.start + self.len == next.start).then_some(Exprs {
            start: self.start,
            len: self.len + next.len,
        })
    }

    /// The first so many, and the rest.
    pub(crate) fn split_at(self, count: usize) -> (Exprs, Exprs) {
        let len = self.len.min(count as u32);
        (
            Exprs {
                start: self.start,
                len,
            },
            Exprs {
                start: self.start + len,
                len: self.len - len,
            },
        )
    }
}

/// A term with fewer nodes is walked without a look at the stack.
const SHALLOW: usize = 64;

pub type TermList = SmallVec<[Term; 16]>;

#[derive(Clone, Copy)]
pub enum Head {
    /// With its definition, if the node being built is to compute it.
    Column(Option<Term>),
    Binary(Operator),
    /// An index into the shells: any other expression, whose own children are ignored.
    Shell(u32),
}

#[derive(Clone)]
struct Entry<'a> {
    head: Head,
    children: Exprs,
    /// How many nodes it has as a tree.
    size: u32,
    /// How deeply its operators nest, not counting `AND` and `OR`.
    depth: u8,
    /// The same for terms that are the same.
    hash: u32,
    reads_columns: bool,
    /// Whether it can fail, once that is known.
    can_fail: Option<bool>,
    ty: Option<Cow<'a, DataType>>,
    /// The name of the column that it computed in the matched plan.
    name: Option<&'a str>,
}

/// Holds a usual match inline, so that a rule which declines has not allocated.
#[derive(Default)]
pub struct Terms<'a> {
    entries: SmallVec<[Entry<'a>; 96]>,
    shells: SmallVec<[Cow<'a, Expr>; 16]>,
    lists: SmallVec<[Term; 512]>,
}

impl<'a> Terms<'a> {
    fn entry(&self, term: Term) -> &Entry<'a> {
        &self.entries[term.0 as usize]
    }

    pub fn get(&self, list: Exprs) -> &[Term] {
        &self.lists[list.start as usize..][..list.len()]
    }

    /// A copy, to iterate over while the arena grows.
    pub fn items(&self, list: Exprs) -> TermList {
        TermList::from_slice(self.get(list))
    }

    pub fn list(&mut self, terms: &[Term]) -> Exprs {
        let start = self.lists.len() as u32;
        match terms {
            [] | [_] | [_, _] => terms.iter().for_each(|term| self.lists.push(*term)),
            _ => self.lists.extend_from_slice(terms),
        }
        Exprs {
            start,
            len: terms.len() as u32,
        }
    }

    pub fn map(
        &mut self,
        list: Exprs,
        mut change: impl FnMut(&mut Self, Term) -> Step<Term>,
    ) -> Step<Exprs> {
        if list.is_empty() {
            return Ok(list);
        }
        let mut items = self.items(list);
        for item in &mut items {
            *item = change(self, *item)?;
        }
        Ok(self.list(&items))
    }

    pub fn filter(&mut self, list: Exprs, mut keep: impl FnMut(&mut Self, Term) -> bool) -> Exprs {
        let mut items = self.items(list);
        items.retain(|item| keep(self, *item));
        if items.len() == list.len() {
            list
        } else {
            self.list(&items)
        }
    }

    pub fn head(&self, term: Term) -> Head {
        self.entry(term).head
    }

    pub fn children(&self, term: Term) -> Exprs {
        self.entry(term).children
    }

    pub fn child(&self, term: Term, index: usize) -> Term {
        self.get(self.children(term))[index]
    }

    pub fn size(&self, term: Term) -> usize {
        self.entry(term).size as usize
    }

    pub fn depth(&self, term: Term) -> u8 {
        self.entry(term).depth
    }

    pub fn reads_columns(&self, term: Term) -> bool {
        self.entry(term).reads_columns
    }

    pub fn name(&self, term: Term) -> Option<&'a str> {
        self.entry(term).name
    }

    /// The term's type, if that has been recorded or worked out.
    pub fn known_type(&self, term: Term) -> Option<&DataType> {
        self.entry(term).ty.as_deref()
    }

    /// What computes a defined column. Any other term stands for itself.
    pub fn definition(&self, term: Term) -> Term {
        match self.head(term) {
            Head::Column(Some(definition)) => definition,
            _ => term,
        }
    }

    pub fn is_column(&self, term: Term) -> bool {
        matches!(self.head(term), Head::Column(_))
    }

    pub fn shell(&self, term: Term) -> Option<&Expr> {
        match self.head(term) {
            Head::Shell(index) => Some(&self.shells[index as usize]),
            _ => None,
        }
    }

    pub fn literal_value(&self, term: Term) -> Option<&ScalarValue> {
        self.shell(term)?.as_literal()
    }

    pub fn node(&mut self, head: Head, children: &[Term]) -> Term {
        let term = Term(self.entries.len() as u32);
        let is_column = matches!(head, Head::Column(_));
        let list = self.list(children);
        let mut entry = Entry {
            head,
            children: list,
            size: 1,
            depth: 0,
            hash: if is_column { term.0 } else { 0 },
            reads_columns: is_column,
            can_fail: is_column.then_some(false),
            ty: None,
            name: None,
        };
        let level = u8::from(!matches!(head, Head::Binary(Operator::And | Operator::Or)));
        for child in children.iter().map(|child| self.entry(*child)) {
            entry.depth = entry.depth.max(child.depth.saturating_add(level));
            entry.size = entry.size.saturating_add(child.size);
            // A sum, so that a comparison has the same hash both ways round.
            entry.hash = entry
                .hash
                .wrapping_add(child.hash.wrapping_mul(0x9e37_79b9).rotate_left(7));
            entry.reads_columns |= child.reads_columns;
        }
        self.entries.push(entry);
        term
    }

    pub fn binary(&mut self, left: Term, operator: Operator, right: Term) -> Term {
        self.node(Head::Binary(operator), &[left, right])
    }

    pub fn wrap(&mut self, shell: Cow<'a, Expr>, children: &[Term]) -> Term {
        // Conjuncts often differ only in a number.
        let salt = match shell.as_literal() {
            Some(ScalarValue::Int64(Some(value))) => *value as u32,
            Some(ScalarValue::Int32(Some(value))) => *value as u32,
            _ => 0,
        };
        self.shells.push(shell);
        let term = self.node(Head::Shell(self.shells.len() as u32 - 1), children);
        self.entries[term.0 as usize].hash ^= salt;
        term
    }

    pub fn literal(&mut self, value: ScalarValue) -> Term {
        self.wrap(Cow::Owned(Expr::Literal(value, None)), &[])
    }

    pub fn column(&mut self, ty: Cow<'a, DataType>) -> Term {
        let column = Term(self.entries.len() as u32);
        self.entries.push(Entry {
            head: Head::Column(None),
            children: Exprs::default(),
            size: 1,
            depth: 0,
            hash: column.0,
            reads_columns: true,
            can_fail: Some(false),
            ty: Some(ty),
            name: None,
        });
        column
    }

    /// A new column for each field.
    pub fn columns(&mut self, schema: &'a DFSchema) -> Exprs {
        let start = self.lists.len() as u32;
        for field in schema.fields() {
            let column = self.column(Cow::Borrowed(field.data_type()));
            self.lists.push(column);
        }
        let len = schema.fields().len() as u32;
        Exprs { start, len }
    }

    /// The same, for a schema that the match itself made.
    pub fn owned_columns(&mut self, schema: &DFSchema) -> Exprs {
        let columns: TermList = schema
            .fields()
            .iter()
            .map(|field| self.column(Cow::Owned(field.data_type().clone())))
            .collect();
        self.list(&columns)
    }

    /// Records what the matched plan calls a computed term, and its type there.
    pub fn label(&mut self, term: Term, name: &'a str, ty: &'a DataType) {
        if !self.is_column(term) {
            let entry = &mut self.entries[term.0 as usize];
            (entry.name, entry.ty) = (Some(name), Some(Cow::Borrowed(ty)));
        }
    }

    pub fn same(&self, a: Term, b: Term) -> bool {
        a == b || (self.entry(a).hash == self.entry(b).hash && self.same_structure(a, b))
    }

    #[recursive]
    fn same_structure(&self, a: Term, b: Term) -> bool {
        let (first, second) = (self.children(a), self.children(b));
        match (self.head(a), self.head(b)) {
            (Head::Binary(one), Head::Binary(other)) => {
                let is_mirrored = || {
                    self.same(self.child(a, 0), self.child(b, 1))
                        && self.same(self.child(a, 1), self.child(b, 0))
                };
                (one == other && self.same_lists(first, second))
                    || (form::mirror(one) == Some(other) && is_mirrored())
            }
            (Head::Shell(one), Head::Shell(other)) => {
                self.same_lists(first, second)
                    && (one == other
                        || convert::same_shell(
                            &self.shells[one as usize],
                            &self.shells[other as usize],
                        ))
            }
            _ => false,
        }
    }

    pub fn same_lists(&self, a: Exprs, b: Exprs) -> bool {
        a.len() == b.len()
            && self
                .get(a)
                .iter()
                .zip(self.get(b))
                .all(|(a, b)| self.same(*a, *b))
    }

    pub fn position(&self, list: Exprs, term: Term) -> Option<usize> {
        match self.is_column(term) {
            true => self.get(list).iter().position(|item| *item == term),
            false => self
                .get(list)
                .iter()
                .position(|item| self.same(*item, term)),
        }
    }

    /// Whether each column that the term reads lies inside one of the arguments.
    pub fn reads_through(&self, term: Term, arguments: Exprs) -> bool {
        if self.is_column(term) {
            return self.get(arguments).contains(&term);
        }
        if !self.reads_columns(term) {
            return true;
        }
        let parts_do = match self.size(term) < SHALLOW {
            true => self.parts_read_through(term, arguments),
            false => self.many_parts_read_through(term, arguments),
        };
        parts_do || self.position(arguments, term).is_some()
    }

    fn parts_read_through(&self, term: Term, arguments: Exprs) -> bool {
        let parts = self.get(self.children(term));
        parts
            .iter()
            .all(|part| self.reads_through(*part, arguments))
    }

    #[recursive]
    fn many_parts_read_through(&self, term: Term, arguments: Exprs) -> bool {
        self.parts_read_through(term, arguments)
    }

    /// Whether the term reads some column, and only through these arguments.
    pub fn depends_on(&self, term: Term, arguments: Exprs) -> bool {
        self.reads_columns(term) && self.reads_through(term, arguments)
    }

    #[recursive]
    pub fn contains(&self, term: Term, is_wanted: &dyn Fn(Term) -> bool) -> bool {
        is_wanted(term)
            || self
                .get(self.children(term))
                .iter()
                .any(|child| self.contains(*child, is_wanted))
    }

    /// How often one term occurs in another, as that very term.
    #[recursive]
    pub fn occurrences(&self, term: Term, part: Term) -> usize {
        let inside = self
            .get(self.children(term))
            .iter()
            .map(|child| self.occurrences(*child, part));
        if term == part { 1 } else { inside.sum() }
    }

    /// The term with each of `from` replaced by the entry of `to`, which has the same type.
    /// A constant among `from` is not looked for.
    #[recursive]
    pub fn substitute(&mut self, term: Term, from: Exprs, to: Exprs) -> Term {
        if !self.reads_columns(term) {
            return term;
        }
        if let Some(index) = self.position(from, term) {
            return self.get(to)[index];
        }
        let mut children = self.items(self.children(term));
        children
            .iter_mut()
            .for_each(|child| *child = self.substitute(*child, from, to));
        if children[..] == *self.get(self.children(term)) {
            return term;
        }
        let result = self.node(self.head(term), &children);
        let (ty, name) = (self.entry(term).ty.clone(), self.name(term));
        let entry = &mut self.entries[result.0 as usize];
        (entry.ty, entry.name) = (ty, name);
        result
    }

    /// The operands of the chains of this operator in the list.
    pub fn split(&self, list: &[Term], operator: Operator) -> TermList {
        let mut pending = TermList::from_slice(list);
        pending.reverse();
        let mut operands = TermList::new();
        while let Some(term) = pending.pop() {
            match self.head(term) {
                Head::Binary(own) if own == operator => {
                    pending.push(self.child(term, 1));
                    pending.push(self.child(term, 0));
                }
                _ => operands.push(term),
            }
        }
        operands
    }

    /// The conjunction or disjunction of the terms.
    pub fn chain(&mut self, terms: &[Term], operator: Operator) -> Term {
        let chained = terms
            .iter()
            .copied()
            .reduce(|left, right| self.binary(left, operator, right));
        chained.unwrap_or_else(|| self.literal(ScalarValue::from(operator == Operator::And)))
    }
}
