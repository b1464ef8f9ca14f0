//! How each type sorts. A rule must hold for every total order, whatever `<` says.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde::Serialize;

use super::value::{NULL, Value};
use crate::ir::Type;

/// The order of one column.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Collation {
    pub descending: bool,
    pub nulls_last: bool,
    /// Whether odd integers and atoms come after the others: an order that is not `<` or `>`.
    pub odd_last: bool,
}

/// The collation of each type that a rule sorts by.
#[derive(Clone, Debug)]
pub struct Collations(BTreeMap<Type, Collation>);

impl Collation {
    /// Compares two columns, each NULL or with whether it is odd.
    fn compare<T: Ord>(self, a: Option<(bool, T)>, b: Option<(bool, T)>) -> Ordering {
        let reversed_if = |flag, order: Ordering| if flag { order.reverse() } else { order };
        match (a, b) {
            (Some((a_is_odd, a)), Some((b_is_odd, b))) => {
                let parity = (self.odd_last && a_is_odd).cmp(&(self.odd_last && b_is_odd));
                parity.then(reversed_if(self.descending, a.cmp(&b)))
            }
            (a, b) => reversed_if(self.nulls_last, a.is_some().cmp(&b.is_some())),
        }
    }

    /// How far it is from the plainest. A reader would rather see any direction than an odd order.
    fn oddity(self) -> usize {
        usize::from(self.descending) + usize::from(self.nulls_last) + 3 * usize::from(self.odd_last)
    }
}

impl Collations {
    pub fn draw(rng: &mut Rng, types: &BTreeSet<&Type>) -> Collations {
        let draw = |ty: &&Type| {
            let odd_last = **ty != Type::Bool && rng.u8(..8) == 0;
            (
                (*ty).clone(),
                Collation {
                    descending: rng.bool(),
                    nulls_last: rng.bool(),
                    odd_last,
                },
            )
        };
        Collations(types.iter().map(draw).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Type, Collation)> {
        self.0.iter().map(|(ty, collation)| (ty, *collation))
    }

    /// Compares two keys of one type, column by column.
    pub fn compare(&self, a: &Value, b: &Value) -> Ordering {
        let of = |ty| self.0.get(&ty).copied().unwrap_or_default();
        match (a, b) {
            (Value::Bool(a), Value::Bool(b)) => {
                let [a, b] = [a, b].map(|truth| truth.map(|truth| (false, truth)));
                of(Type::Bool).compare(a, b)
            }
            (Value::Num(a), Value::Num(b)) => {
                let [a, b] =
                    [a, b].map(|n| n.map(|n| (n.as_integer().is_some_and(|n| n % 2 != 0), n)));
                of(Type::Num).compare(a, b)
            }
            (Value::Columns(a), Value::Columns(b)) => {
                let (collation, column) = (of(Type::Symbol(a.ty)), |&atom| {
                    (atom != NULL).then_some((atom % 2 == 1, atom))
                });
                let cells = a.cells().iter().zip(b.cells());
                cells
                    .map(|(a, b)| collation.compare(column(a), column(b)))
                    .fold(Ordering::Equal, Ordering::then)
            }
            _ => {
                let parts = a.parts().iter().zip(b.parts());
                parts
                    .map(|(a, b)| self.compare(a, b))
                    .fold(Ordering::Equal, Ordering::then)
            }
        }
    }

    pub fn oddity(&self) -> usize {
        self.0.values().map(|collation| collation.oddity()).sum()
    }

    /// Each way to make one type's collation plainer.
    pub fn plainer(&self) -> Vec<Collations> {
        let mut all = Vec::new();
        for (ty, old) in self.iter() {
            for (descending, nulls_last) in
                [(false, false), (false, true), (true, false), (true, true)]
            {
                let new = Collation {
                    descending,
                    nulls_last,
                    odd_last: false,
                };
                if new.oddity() < old.oddity() {
                    let mut changed = self.clone();
                    changed.0.insert(ty.clone(), new);
                    all.push(changed);
                }
            }
        }
        all
    }
}
