//! Decides constraints over all numbers by looking at finitely many.
//!
//! A few marked numbers cut the line into steps: each mark, and each gap between two. A symbol
//! under such a constraint is made a step function. Where the constraint only passes its numbers
//! to symbols, one number from each step then stands for all.
//!
//! Where it also compares them, it must do no arithmetic, and every other number that it meets
//! must be a mark. Its truth then depends only on which step each variable is in and on how the
//! variables are ordered, so for `n` variables the marks and `n` numbers in each gap are enough.

use std::collections::BTreeSet;

use super::number::Number;
use super::value::Value;
use crate::ir::SymbolId;

/// The marks, and the symbols that are step functions.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    marks: Vec<Number>,
    stepped: BTreeSet<SymbolId>,
}

impl Grid {
    pub fn new(marks: impl IntoIterator<Item = Number>, stepped: BTreeSet<SymbolId>) -> Grid {
        let mut marks: Vec<_> = marks.into_iter().chain([Number::integer(0)]).collect();
        marks.sort_unstable();
        marks.dedup();
        Grid { marks, stepped }
    }

    /// Whether each number in the value is a mark.
    pub fn marks_all_of(&self, value: &Value) -> bool {
        match value {
            Value::Num(Some(number)) => self.marks.contains(number),
            _ => value.parts().iter().all(|part| self.marks_all_of(part)),
        }
    }

    /// What a symbol's result on this argument is filed under. A step function files a number
    /// under the position of its step.
    pub fn key(&self, symbol: SymbolId, argument: &Value) -> Value {
        if !self.stepped.contains(&symbol) {
            return argument.clone();
        }
        argument.map_leaves(&|leaf| match leaf {
            Value::Num(Some(number)) => {
                let step = self
                    .marks
                    .binary_search(number)
                    .map_or_else(|gap| 2 * gap, |mark| 2 * mark + 1);
                Value::Num(Some(Number::integer(step as i64)))
            }
            _ => leaf.clone(),
        })
    }

    /// The marks and `per_gap` numbers in each gap, the two unbounded gaps included.
    pub fn representatives(&self, per_gap: usize) -> Option<Vec<Number>> {
        let one = Number::integer(1);
        let bounds: Vec<_> = [self.marks.first()?.subtract(one)?]
            .into_iter()
            .chain(self.marks.iter().copied())
            .chain([self.marks.last()?.add(one)?])
            .collect();
        let mut numbers = self.marks.clone();
        for gap in bounds.windows(2) {
            let mut inside = gap[1];
            for _ in 0..per_gap {
                inside = gap[0].midpoint(inside)?;
                numbers.push(inside);
            }
        }
        Some(numbers)
    }
}
