//! Concrete values, and SQL's comparisons on them.

use std::rc::Rc;

use super::number::Number;
use crate::ir::TypeId;

/// A value of one of the language's types. Rust's `==` on it is `<=>`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(Option<bool>),
    Num(Option<Number>),
    Columns(Columns),
    Tuple(Rc<[Value]>),
    /// What an aggregate or window symbol is applied to. It is sorted.
    Bag(Rc<[Value]>),
}

/// A value of a type symbol. Each column is NULL or an atom, of which only the order is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Columns {
    pub ty: TypeId,
    width: u8,
    cells: [Atom; Columns::MAX_WIDTH],
}

/// A column of a type symbol: [`NULL`], or the atom's number from 1.
pub type Atom = u8;

pub const NULL: Atom = 0;

impl Columns {
    pub const MAX_WIDTH: usize = 3;

    pub fn new(ty: TypeId, cells: impl IntoIterator<Item = Atom>) -> Columns {
        let mut columns = Columns {
            ty,
            width: 0,
            cells: [NULL; Columns::MAX_WIDTH],
        };
        for (slot, cell) in columns.cells.iter_mut().zip(cells) {
            *slot = cell;
            columns.width += 1;
        }
        columns
    }

    pub fn cells(&self) -> &[Atom] {
        &self.cells[..self.width.into()]
    }
}

impl Value {
    pub fn pair(first: Value, second: Value) -> Value {
        Value::Tuple(Rc::new([first, second]))
    }

    pub fn bag(mut members: Vec<Value>) -> Value {
        members.sort_unstable();
        Value::Bag(members.into())
    }

    /// The parts of a tuple or the members of a bag; anything else has none.
    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Tuple(parts) | Value::Bag(parts) => parts,
            _ => &[],
        }
    }

    /// Visits what is neither a tuple nor a bag, from left to right.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&Value)) {
        match self {
            Value::Tuple(parts) | Value::Bag(parts) => {
                parts.iter().for_each(|part| part.for_each_leaf(visit));
            }
            leaf => visit(leaf),
        }
    }

    pub fn map_leaves(&self, change: &impl Fn(&Value) -> Value) -> Value {
        let parts = self.parts().iter().map(|part| part.map_leaves(change));
        match self {
            Value::Tuple(_) => Value::Tuple(parts.collect()),
            Value::Bag(_) => Value::bag(parts.collect()),
            leaf => change(leaf),
        }
    }

    /// The same columns with no nesting.
    pub fn flatten(&self) -> Value {
        let mut leaves = Vec::new();
        self.for_each_leaf(&mut |leaf| leaves.push(leaf.clone()));
        Value::Tuple(leaves.into())
    }

    pub fn as_natural(&self) -> Option<usize> {
        match self {
            Value::Num(number) => number.and_then(Number::as_integer)?.try_into().ok(),
            _ => None,
        }
    }

    /// `is null`: every column is NULL.
    pub fn is_null(&self) -> bool {
        match self {
            Value::Bool(truth) => truth.is_none(),
            Value::Num(number) => number.is_none(),
            Value::Columns(columns) => columns.cells().iter().all(|&cell| cell == NULL),
            Value::Tuple(parts) | Value::Bag(parts) => parts.iter().all(Value::is_null),
        }
    }

    /// `is not null`: no column is NULL.
    pub fn is_not_null(&self) -> bool {
        match self {
            Value::Bool(truth) => truth.is_some(),
            Value::Num(number) => number.is_some(),
            Value::Columns(columns) => !columns.cells().contains(&NULL),
            Value::Tuple(parts) | Value::Bag(parts) => parts.iter().all(Value::is_not_null),
        }
    }

    /// `=`: the `and` of each column's `=`.
    pub fn equals(&self, other: &Value) -> Option<bool> {
        match (self, other) {
            (Value::Tuple(left), Value::Tuple(right)) => left
                .iter()
                .zip(right.iter())
                .map(|(a, b)| a.equals(b))
                .fold(Some(true), and),
            (Value::Columns(left), Value::Columns(right)) => (left.cells().iter())
                .zip(right.cells())
                .map(|(&a, &b)| (a != NULL && b != NULL).then_some(a == b))
                .fold(Some(true), and),
            _ => (self.is_not_null() && other.is_not_null()).then(|| self == other),
        }
    }

    /// Ranks values for a reader. NULL ranks high, so that a shrunk instance has it only where
    /// it matters.
    pub fn complexity(&self) -> u64 {
        const OF_NULL: u64 = 6;
        match self {
            Value::Bool(truth) => truth.map_or(OF_NULL, |truth| u64::from(!truth)),
            Value::Num(number) => number.map_or(OF_NULL, Number::complexity),
            Value::Columns(columns) => (columns.cells().iter())
                .map(|&cell| {
                    if cell == NULL {
                        OF_NULL
                    } else {
                        u64::from(cell) - 1
                    }
                })
                .sum(),
            Value::Tuple(parts) | Value::Bag(parts) => parts.iter().map(Value::complexity).sum(),
        }
    }
}

/// Three-valued `and`.
pub fn and(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    match (left, right) {
        (Some(false), _) | (_, Some(false)) => Some(false),
        (Some(true), Some(true)) => Some(true),
        _ => None,
    }
}

/// Three-valued `or`.
pub fn or(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    not(and(not(left), not(right)))
}

/// Three-valued `not`.
pub fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|truth| !truth)
}
