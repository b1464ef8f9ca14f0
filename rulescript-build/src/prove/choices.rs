//! What a proof has settled so far about the rule's `Limit`s and `Offset`s.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::Result;
use super::sequence::Sequence;
use super::slice::Slice;
use super::term::{Function, Op, Term, Var};
use crate::ir::{Part, Plan, Rule, SymbolId};

/// Tells one part of a rule from another that is written alike, and so chooses apart from it.
pub type Address = usize;

pub fn address<T>(part: &T) -> Address {
    std::ptr::from_ref(part).addr()
}

/// The changes that lemmas have made to the rule's plans.
#[derive(Clone, Default)]
pub struct Edits {
    /// The `Limit`s and `Offset`s that were taken out.
    dropped: FxHashSet<Address>,
    /// The plans that were replaced by one of their results.
    fixed: FxHashMap<Address, Sequence>,
}

/// A plan that a translation replaced by a slice's symbol.
#[derive(Clone)]
pub struct Use {
    plan: Address,
    /// The functions that it stands in.
    pub path: Vec<Address>,
    pub slice: Rc<Slice>,
}

impl Use {
    /// The plan, if it is a part of this one.
    pub fn within<'a>(&self, outer: &'a Plan) -> Option<&'a Plan> {
        Part::Plan(outer)
            .plans()
            .find(|plan| address(*plan) == self.plan)
    }
}

/// The edits, and the symbols that stand for chosen rows.
pub struct Choices {
    sorted: Vec<SymbolId>,
    edits: RefCell<Edits>,
    next_symbol: Cell<usize>,
    slices: RefCell<FxHashMap<SymbolId, Rc<Slice>>>,
    /// The slices of the plans as they now stand.
    current: RefCell<Vec<Use>>,
    /// The slices that translations have used, in order.
    log: RefCell<Vec<Use>>,
}

impl Choices {
    /// Nothing is settled, and these plan symbols yield their rows in order.
    pub fn new(rule: &Rule, sorted: &[SymbolId]) -> Choices {
        Choices {
            sorted: sorted.to_vec(),
            edits: RefCell::default(),
            next_symbol: Cell::new(rule.symbols.len()),
            slices: RefCell::default(),
            current: RefCell::default(),
            log: RefCell::default(),
        }
    }

    pub fn is_sorted(&self, input: SymbolId) -> bool {
        self.sorted.contains(&input)
    }

    pub fn is_dropped(&self, plan: &Plan) -> bool {
        self.edits.borrow().dropped.contains(&address(plan))
    }

    /// The result that has taken the plan's place.
    pub fn fixed(&self, plan: &Plan) -> Option<Sequence> {
        let result = self.edits.borrow().fixed.get(&address(plan))?.clone();
        Some(Sequence {
            rows: result.rows.instance(&[], &[]),
            ..result
        })
    }

    /// Takes out `Limit`s and `Offset`s.
    pub fn drop_cuts(&self, plans: &[Address]) {
        self.edit(|edits| edits.dropped.extend(plans));
    }

    /// Puts a result, which has no free variable, in the plan's place.
    pub fn fix(&self, plan: &Plan, result: Sequence) {
        self.edit(|edits| edits.fixed.insert(address(plan), result));
    }

    /// Runs a job, and then undoes its edits.
    pub fn tentatively<T>(&self, job: impl FnOnce() -> T) -> T {
        let before = self.edits.borrow().clone();
        let result = job();
        self.edit(|edits| *edits = before);
        result
    }

    fn edit<T>(&self, change: impl FnOnce(&mut Edits) -> T) {
        change(&mut self.edits.borrow_mut());
        self.current.borrow_mut().clear();
    }

    /// A symbol that the rule does not have.
    pub fn new_symbol(&self) -> SymbolId {
        SymbolId(self.next_symbol.replace(self.next_symbol.get() + 1))
    }

    pub fn new_slice(&self, params: Vec<Var>, source: Sequence) -> Rc<Slice> {
        let symbol = self.new_symbol();
        let slice = Rc::new(Slice {
            symbol,
            params,
            source,
        });
        self.slices.borrow_mut().insert(symbol, Rc::clone(&slice));
        slice
    }

    /// The slice that stands for a plan. It is the same each time that the plan is translated.
    pub fn slice_at(
        &self,
        plan: &Plan,
        path: Vec<Address>,
        define: impl FnOnce() -> Result<(Vec<Var>, Sequence)>,
    ) -> Result<Rc<Slice>> {
        let plan = address(plan);
        let is_here = |used: &&Use| used.plan == plan && used.path == path;
        let known = self.current.borrow().iter().find(is_here).cloned();
        let used = match known {
            Some(used) => used,
            None => {
                let (params, source) = define()?;
                let slice = self.new_slice(params, source);
                let used = Use { plan, path, slice };
                self.current.borrow_mut().push(used.clone());
                used
            }
        };
        self.log.borrow_mut().push(used.clone());
        Ok(used.slice)
    }

    /// A translation, with each slice that it used, even one that simplification has since removed.
    pub fn observe<T>(&self, translate: impl FnOnce() -> Result<T>) -> Result<(T, Vec<Use>)> {
        let start = self.log.borrow().len();
        let result = translate()?;
        let mut uses = self.log.borrow()[start..].to_vec();
        let mut seen = FxHashSet::default();
        uses.retain(|used| seen.insert(used.slice.symbol));
        Ok((result, uses))
    }

    /// The slices in these terms, and those that they choose from.
    pub fn slices_in<'t>(&self, terms: impl Iterator<Item = &'t Term>) -> Vec<Rc<Slice>> {
        let (slices, mut found) = (self.slices.borrow(), Vec::new());
        let mut pending = if slices.is_empty() {
            BTreeSet::new()
        } else {
            inputs_in(terms)
        };
        // A slice chooses only from older ones.
        while let Some(symbol) = pending.pop_last() {
            if let Some(slice) = slices.get(&symbol) {
                pending.extend(inputs_in(slice.source.rows.terms()));
                found.push(Rc::clone(slice));
            }
        }
        found
    }
}

/// The plan symbols and slices that the terms read.
pub fn inputs_in<'t>(terms: impl Iterator<Item = &'t Term>) -> BTreeSet<SymbolId> {
    let (mut pending, mut inputs) = (Vec::from_iter(terms), BTreeSet::new());
    while let Some(term) = pending.pop() {
        if let Op::Apply(Function::Member(id) | Function::Multiplicity(id)) = term.op() {
            inputs.insert(*id);
        }
        pending.extend(term.args());
    }
    inputs
}
