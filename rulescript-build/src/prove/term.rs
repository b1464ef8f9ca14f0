//! The logic that the prover reasons in: first-order terms, and binders such as `∃` and `Σ`.
//!
//! Terms are locally nameless. A free variable has a unique number and a bound one has a position,
//! so substitution never captures, and terms that differ only in bound names are equal.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHasher;

use crate::ir::{SymbolId, TypeId};

/// What a term ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    /// A formula: true or false.
    Bool,
    /// A number that is never NULL, such as a multiplicity.
    Real,
    /// SQL's `Bool`: true, false or NULL.
    Truth,
    /// SQL's `Num`: a number or NULL.
    Num,
    /// All the columns of a type symbol.
    Row(TypeId),
    /// The identity of a bag, which is what an aggregate symbol takes.
    Bag,
    /// What a sorted input is sorted by, which its rows need not show.
    Hidden,
}

/// A free variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    /// Its value depends on what other threads do. Only its order within a thread is repeatable.
    id: u64,
    pub sort: Sort,
}

impl Var {
    pub fn fresh(sort: Sort) -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        Var { id, sort }
    }

    pub fn term(self) -> Term {
        Term::new(Op::Free(self), self.sort, vec![])
    }

    fn bit(self) -> u64 {
        1 << (self.id % 64)
    }
}

/// A fresh variable of each sort.
pub fn fresh(sorts: impl IntoIterator<Item = Sort>) -> Vec<Var> {
    sorts.into_iter().map(Var::fresh).collect()
}

/// The variables as terms.
pub fn terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(|var| var.term()).collect()
}

/// The sort of each variable.
pub fn sorts(vars: &[Var]) -> Vec<Sort> {
    vars.iter().map(|var| var.sort).collect()
}

/// A function that the solver knows only through axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    /// Whether a plan symbol has a row.
    Member(SymbolId),
    /// How often a plan symbol has a row, if it has it at all: a positive integer.
    Multiplicity(SymbolId),
    /// One leaf of the result of a function, aggregate or window symbol.
    Symbol(SymbolId, usize),
    /// Whether a row has no NULL column.
    Complete,
    /// Whether two rows differ in a column where neither is NULL.
    Clash,
    /// A column's place in its order. Every countable order embeds in the numbers.
    Rank,
    /// The inverse of `Rank`.
    Unrank,
    /// A value's place in its type's sort order, which has nothing to do with `Rank`.
    Place,
    /// The inverse of `Place`.
    Unplace,
    /// The integer that the count with this index is.
    Whole(usize),
    /// The product of two unknown numbers.
    Times,
    /// One leaf of the inverse that the constraint with this index promises.
    Inverse(usize, usize),
    /// One leaf of a binder, as a function of what is free in it.
    Atom(usize, usize),
    /// The same, for a sum of multiplicities: an integer.
    Count(usize),
    /// A value that an axiom says exists.
    Witness(usize),
}

/// What binds variables in a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binder {
    /// `[guard]`: whether some values meet the guard.
    Exists,
    /// `[guard, weight]`: the sum over the values that meet the guard, which are finitely many.
    Sum,
    /// `[number]`, binding nothing: arithmetic on sums, which is compared with others as a whole.
    Total,
    /// `[multiplicity]`: the bag that has each value so often.
    Bag,
    /// `[guard]`: the least of the finitely many values that meet the guard, or NULL if none does.
    Min,
    /// `[guard]`: likewise the greatest.
    Max,
    /// `[guard]`: this variable of values that meet the guard, if any do. The choice depends only
    /// on the set of such values.
    Pick(usize),
    /// `[term]`: a term with parameters.
    Template,
}

/// The root of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Free(Var),
    /// Variable `index` of the binder that is `depth` binders further out.
    Bound {
        depth: usize,
        index: usize,
    },
    /// A literal of sort `Bool` or `Truth`.
    Bool(bool),
    Real(i64),
    /// The value whose every column is NULL.
    Null,
    Apply(Function),
    Not,
    And,
    Or,
    If,
    /// Identity, which is SQL's `<=>`.
    Equal,
    Less,
    Add,
    Multiply,
    /// `[a, b]`: the lesser of two counts.
    Least,
    /// `[a, b]`: the difference of two counts, but at least 0.
    Excess,
    /// `[is true, is false]`: a `Truth` from two formulas that exclude each other.
    Truth,
    /// `[is null, value]`: a `Num`.
    Num,
    /// The number in a `Num`, or 0 for NULL.
    Value,
    Bind(Binder, Rc<[Sort]>),
}

/// An immutable term that is cheap to copy and to compare.
#[derive(Clone, Debug)]
pub struct Term(Rc<Node>);

#[derive(Debug)]
struct Node {
    op: Op,
    sort: Sort,
    args: Vec<Term>,
    hash: u64,
    size: usize,
    /// How many enclosing binders the term reaches into.
    reach: usize,
    /// A Bloom filter of the free variables.
    free: u64,
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (a, b) = (&self.0, &other.0);
        Rc::ptr_eq(a, b)
            || (a.hash == b.hash && a.op == b.op && a.sort == b.sort && a.args == b.args)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Term {
    /// Makes a term as given. The functions in [`super::logic`] also simplify it.
    pub fn new(op: Op, sort: Sort, args: Vec<Term>) -> Term {
        let mut hasher = FxHasher::default();
        op.hash(&mut hasher);
        let (mut size, mut reach, mut free) = (1_usize, 0, 0);
        for arg in &args {
            hasher.write_u64(arg.0.hash);
            size = size.saturating_add(arg.0.size);
            reach = reach.max(arg.0.reach);
            free |= arg.0.free;
        }
        match &op {
            Op::Free(var) => free = var.bit(),
            Op::Bound { depth, .. } => reach = depth + 1,
            Op::Bind(..) => reach = reach.saturating_sub(1),
            _ => {}
        }
        let hash = hasher.finish();
        Term(Rc::new(Node {
            op,
            sort,
            args,
            hash,
            size,
            reach,
            free,
        }))
    }

    /// Binds the variables in each part.
    pub fn bind(binder: Binder, sort: Sort, vars: &[Var], parts: &[Term]) -> Term {
        let filter = filter(vars);
        let mut close = |term: &Term, depth| match term.op() {
            _ if term.0.free & filter == 0 => Some(term.clone()),
            Op::Free(var) => {
                let index = vars.iter().position(|v| v == var)?;
                Some(Term::new(Op::Bound { depth, index }, var.sort, vec![]))
            }
            _ => None,
        };
        let parts = parts.iter().map(|part| part.rewrite(0, &mut close));
        Term::new(Op::Bind(binder, sorts(vars).into()), sort, parts.collect())
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// The number of nodes, counting a shared one each time that it occurs.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Whether the term makes sense outside the binders around it.
    pub fn stands_alone(&self) -> bool {
        self.0.reach == 0
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.op(), Op::Bool(_) | Op::Real(_) | Op::Null)
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.op() {
            Op::Free(var) => Some(*var),
            _ => None,
        }
    }

    pub fn binder(&self) -> Option<Binder> {
        match self.op() {
            Op::Bind(binder, _) => Some(*binder),
            _ => None,
        }
    }

    /// The sorts of the variables that the root binds.
    pub fn bound_sorts(&self) -> &[Sort] {
        match self.op() {
            Op::Bind(_, sorts) => sorts,
            _ => &[],
        }
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.0.free & var.bit() != 0
            && (self.as_var() == Some(var) || self.args().iter().any(|arg| arg.mentions(var)))
    }

    pub fn mentions_any(&self, vars: &[Var]) -> bool {
        vars.iter().any(|var| self.mentions(*var))
    }

    /// The parts of a binder, with these values for its variables.
    pub fn instantiate(&self, values: &[Term]) -> Vec<Term> {
        let mut fill = |term: &Term, depth| match term.op() {
            _ if term.0.reach <= depth => Some(term.clone()),
            Op::Bound { index, .. } => Some(values[*index].clone()),
            _ => None,
        };
        self.args()
            .iter()
            .map(|part| part.rewrite(0, &mut fill))
            .collect()
    }

    /// Fresh variables for a binder, and its parts in terms of them.
    pub fn open(&self) -> (Vec<Var>, Vec<Term>) {
        let vars = fresh(self.bound_sorts().iter().copied());
        let parts = self.instantiate(&terms(&vars));
        (vars, parts)
    }

    /// Replaces each variable with its value, all at once.
    pub fn substitute(&self, vars: &[Var], values: &[Term]) -> Term {
        let filter = filter(vars);
        self.rewrite(0, &mut |term, _| match term.op() {
            _ if term.0.free & filter == 0 => Some(term.clone()),
            Op::Free(var) => vars
                .iter()
                .position(|v| v == var)
                .map(|i| values[i].clone()),
            _ => None,
        })
    }

    /// Replaces the outermost subterms for which `change`, given also the number of binders around
    /// them, has an answer. Simplifies what that changes.
    pub fn rewrite(
        &self,
        depth: usize,
        change: &mut impl FnMut(&Term, usize) -> Option<Term>,
    ) -> Term {
        if let Some(changed) = change(self, depth) {
            return changed;
        }
        let depth = depth + usize::from(self.binder().is_some());
        let args = self.args().iter().map(|arg| arg.rewrite(depth, change));
        self.with_args(args.collect())
    }
}

fn filter(vars: &[Var]) -> u64 {
    vars.iter().fold(0, |bits, var| bits | var.bit())
}
