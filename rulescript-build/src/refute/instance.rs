//! One choice of a rule's types and symbols.

use std::collections::BTreeMap;

use super::collation::Collations;
use super::grid::Grid;
use super::listing::Listing;
use super::value::{Atom, Columns, NULL, Value};
use crate::ir::{SymbolId, Type};

/// Everything that it takes to run a rule's plans.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Indexed by type symbol.
    pub domains: Vec<Domain>,
    /// The rows of each plan symbol. Indexed by symbol, and empty for the other kinds.
    pub tables: Vec<Vec<Value>>,
    /// What each other symbol gives on the arguments that it has met. Indexed by symbol.
    pub functions: Vec<BTreeMap<Value, Value>>,
    /// Where a constraint ranges over all numbers, what makes that a finite matter.
    pub grid: Grid,
    pub collations: Collations,
    /// For a plan symbol that is sorted, its rows stand in order, and bit `i` says whether row `i`
    /// ties with the one before.
    pub ties: BTreeMap<SymbolId, u32>,
}

/// What a type symbol stands for.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// The number of columns.
    pub width: usize,
    /// The greatest atom in use.
    pub atoms: Atom,
    /// Whether there are no other atoms, as for a type that a constraint ranges over.
    pub finite: bool,
}

impl Domain {
    pub fn is_unbounded(self) -> bool {
        !self.finite && self.width > 0
    }
}

/// A piece of an instance that evaluation depends on.
#[derive(Clone, Debug)]
pub enum Read {
    /// All the rows of a plan symbol.
    Table(SymbolId),
    /// One row of a plan symbol.
    Row(SymbolId, Value),
    /// A symbol's result on an argument.
    Call(SymbolId, Value),
}

impl Instance {
    /// The value with every column NULL.
    pub fn null(&self, ty: &Type) -> Value {
        match ty {
            Type::Bool => Value::Bool(None),
            Type::Num => Value::Num(None),
            Type::Tuple(parts) => Value::Tuple(parts.iter().map(|part| self.null(part)).collect()),
            Type::Symbol(id) => {
                let width = self.domains[id.0].width;
                Value::Columns(Columns::new(*id, std::iter::repeat_n(NULL, width)))
            }
        }
    }

    /// The rows of a plan symbol.
    pub fn listing(&self, symbol: SymbolId) -> Listing {
        let rows = &self.tables[symbol.0];
        let Some(ties) = self.ties.get(&symbol) else {
            return Listing::of_ties([rows.clone()]);
        };
        let mut position = 0;
        let runs = rows.chunk_by(|_, _| {
            position += 1;
            ties.rotate_right(position) & 1 == 1
        });
        Listing::of_ties(runs.map(<[Value]>::to_vec))
    }

    pub fn row_count(&self) -> usize {
        self.tables.iter().map(Vec::len).sum()
    }

    pub fn result(&self, symbol: SymbolId, argument: &Value) -> Option<&Value> {
        self.functions[symbol.0].get(&self.grid.key(symbol, argument))
    }

    pub fn define(&mut self, symbol: SymbolId, argument: &Value, result: Value) {
        self.functions[symbol.0].insert(self.grid.key(symbol, argument), result);
    }

    /// The symbol, argument and result of each call among these reads.
    pub fn calls_in<'a>(
        &'a self,
        reads: &'a [Read],
    ) -> impl Iterator<Item = (SymbolId, &'a Value, &'a Value)> {
        reads.iter().filter_map(|read| match read {
            Read::Call(symbol, argument) => {
                Some((*symbol, argument, self.result(*symbol, argument)?))
            }
            _ => None,
        })
    }

    /// This instance with only the results that these reads depend on.
    pub fn restricted_to(&self, reads: &[Read]) -> Instance {
        let mut restricted = self.clone();
        restricted.functions.iter_mut().for_each(BTreeMap::clear);
        for (symbol, argument, result) in self.calls_in(reads) {
            restricted.define(symbol, argument, result.clone());
        }
        restricted
    }

    /// This instance with each leaf changed, wherever it stands.
    pub fn map_leaves(&self, change: &impl Fn(&Value) -> Value) -> Instance {
        let change = |value: &Value| value.map_leaves(change);
        Instance {
            domains: self.domains.clone(),
            tables: self
                .tables
                .iter()
                .map(|rows| rows.iter().map(change).collect())
                .collect(),
            functions: (self.functions.iter())
                .map(|calls| {
                    calls
                        .iter()
                        .map(|(from, to)| (change(from), change(to)))
                        .collect()
                })
                .collect(),
            grid: self.grid.clone(),
            collations: self.collations.clone(),
            ties: self.ties.clone(),
        }
    }
}
