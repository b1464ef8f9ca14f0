//! Makes a counterexample as small and as plain as it can.

use std::collections::BTreeSet;

use super::collation::Collations;
use super::instance::{Domain, Instance};
use super::number::Number;
use super::trial::{Bench, Trial};
use super::value::{Atom, Columns, NULL, Value};
use crate::ir::{SymbolId, TypeId};

/// How often each edit is tried, since an edit can call for new results, which are drawn at random.
const ATTEMPTS: usize = 3;

/// A change that may make an instance simpler.
enum Edit {
    RemoveRow(SymbolId, usize),
    SetRow(SymbolId, usize, Value),
    SetResult(SymbolId, Value, Value),
    /// Gives a type symbol these of its columns; one that it lacks is filled with the first atom.
    Reshape(TypeId, Vec<usize>),
    /// Gives a type symbol one column, with an atom for each of these values.
    Pack(TypeId, Vec<Columns>),
    /// Makes a type's NULL its least atom, and moves the others up.
    ShiftAtoms(TypeId),
    /// Takes the greatest atom from a finite type.
    DropAtom(TypeId),
    /// Changes how the types sort.
    Collate(Collations),
    /// Puts the second leaf wherever the first stands.
    Replace(Value, Value),
    /// Exchanges two leaves, which keeps whatever does not depend on order or arithmetic.
    Swap(Value, Value),
}

/// What a reader must take in, the most burdensome first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    input_rows: usize,
    odd_widths: usize,
    odd_collations: usize,
    values: u64,
    finite_atoms: usize,
}

impl Size {
    pub fn of(trial: &Trial) -> Size {
        const PER_LINE: u64 = 4;
        let instance = &trial.instance;
        let calls = trial.calls();
        let results = calls.iter().map(|(_, _, result)| *result);
        let lines = instance.tables.iter().flatten().chain(results);
        Size {
            input_rows: instance.row_count(),
            odd_widths: instance
                .domains
                .iter()
                .map(|domain| domain.width.abs_diff(1))
                .sum(),
            odd_collations: instance.collations.oddity(),
            values: lines
                .map(|value| PER_LINE + value.complexity())
                .sum::<u64>()
                + (trial.outcome.from.len() + trial.outcome.to.len()) as u64,
            finite_atoms: instance
                .domains
                .iter()
                .filter(|d| d.finite)
                .map(|d| usize::from(d.atoms))
                .sum(),
        }
    }
}

/// Applies edits that leave a smaller counterexample, until none does or the fuel is gone.
pub fn shrink(bench: &mut Bench<'_>, mut best: Trial) -> Trial {
    loop {
        let before = Size::of(&best);
        let mut size = before;
        let mut pending = edits(&best);
        let mut next = 0;
        while let Some(edit) = pending.get(next).filter(|_| bench.fuel > 0) {
            let edited = edit.apply(best.instance.clone());
            let smaller = (0..ATTEMPTS)
                .filter_map(|_| bench.trial(edited.clone()))
                .find(|trial| trial.refutes() && Size::of(trial) < size);
            match smaller {
                Some(trial) => {
                    best = trial.without_unread_results();
                    (size, pending) = (Size::of(&best), edits(&best));
                    bench.spend(pending.len());
                }
                None => next += 1,
            }
        }
        if size == before {
            return best;
        }
    }
}

fn edits(trial: &Trial) -> Vec<Edit> {
    let instance = &trial.instance;
    let rows = (instance.tables.iter().enumerate()).flat_map(|(table, rows)| {
        rows.iter()
            .enumerate()
            .map(move |(index, row)| (SymbolId(table), index, row))
    });
    let mut edits: Vec<_> = rows
        .clone()
        .map(|(table, index, _)| Edit::RemoveRow(table, index))
        .collect();

    edits.extend(instance.collations.plainer().into_iter().map(Edit::Collate));

    let calls = trial.calls();
    let mut leaves = BTreeSet::new();
    let results = calls.iter().map(|(_, _, result)| *result);
    for value in instance.tables.iter().flatten().chain(results) {
        value.for_each_leaf(&mut |leaf| leaves.extend([leaf.clone()]));
    }
    for (id, domain) in instance.domains.iter().enumerate() {
        edits.extend(type_edits(TypeId(id), *domain, &leaves));
    }
    for leaf in leaves
        .into_iter()
        .filter(|leaf| !matches!(leaf, Value::Bool(_)))
    {
        for simpler in simpler(&leaf, instance) {
            edits.extend([
                Edit::Swap(leaf.clone(), simpler.clone()),
                Edit::Replace(leaf.clone(), simpler),
            ]);
        }
    }

    for (table, index, row) in rows {
        edits.extend(
            simpler(row, instance)
                .into_iter()
                .map(|row| Edit::SetRow(table, index, row)),
        );
    }
    for (symbol, argument, result) in calls {
        let set = |result| Edit::SetResult(symbol, argument.clone(), result);
        edits.extend(simpler(result, instance).into_iter().map(set));
    }
    edits
}

fn type_edits(ty: TypeId, domain: Domain, leaves: &BTreeSet<Value>) -> Vec<Edit> {
    let mut edits = Vec::new();
    if domain.width == 0 {
        edits.push(Edit::Reshape(ty, vec![0]));
    }
    if domain.width > 1 {
        let without = |dropped| (0..domain.width).filter(|&c| c != dropped).collect();
        edits.extend((0..domain.width).map(|dropped| Edit::Reshape(ty, without(dropped))));
        let values = leaves.iter().filter_map(|leaf| match leaf {
            Value::Columns(columns) if columns.ty == ty && !leaf.is_null() => Some(*columns),
            _ => None,
        });
        edits.push(Edit::Pack(ty, values.take(Atom::MAX.into()).collect()));
    }
    if domain.atoms < Atom::MAX {
        edits.push(Edit::ShiftAtoms(ty));
    }
    if domain.finite && domain.atoms > 2 {
        edits.push(Edit::DropAtom(ty));
    }
    edits
}

/// Values of the same type that are simpler in one column.
fn simpler(value: &Value, instance: &Instance) -> Vec<Value> {
    let mut options = match value {
        Value::Bool(_) => vec![Value::Bool(Some(true)), Value::Bool(Some(false))],
        Value::Num(_) => {
            let integers = [0, 1, 2, 3, -1].map(|integer| Some(Number::integer(integer)));
            integers
                .into_iter()
                .chain([Number::fraction(1, 2)])
                .map(Value::Num)
                .collect()
        }
        Value::Columns(columns) => {
            let atoms = 1..=instance.domains[columns.ty.0].atoms.min(6);
            let changed = variations(columns.cells(), |_| atoms.clone().collect());
            changed
                .into_iter()
                .map(|cells| Value::Columns(Columns::new(columns.ty, cells)))
                .collect()
        }
        Value::Tuple(parts) => {
            let changed = variations(parts, |part| simpler(part, instance));
            changed
                .into_iter()
                .map(|parts| Value::Tuple(parts.into()))
                .collect()
        }
        Value::Bag(_) => Vec::new(),
    };
    options.retain(|option| option.complexity() < value.complexity());
    options
}

/// The list with one item replaced by one of its alternatives, in every way.
fn variations<T: Clone>(items: &[T], alternatives: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    let mut variations = Vec::new();
    for (index, item) in items.iter().enumerate() {
        for alternative in alternatives(item) {
            let mut changed = items.to_vec();
            changed[index] = alternative;
            variations.push(changed);
        }
    }
    variations
}

impl Edit {
    fn apply(&self, mut instance: Instance) -> Instance {
        match self {
            Edit::RemoveRow(table, index) => drop(instance.tables[table.0].remove(*index)),
            Edit::SetRow(table, index, row) => instance.tables[table.0][*index] = row.clone(),
            Edit::SetResult(symbol, argument, result) => {
                instance.define(*symbol, argument, result.clone())
            }
            Edit::Reshape(ty, kept) => {
                instance.domains[ty.0].width = kept.len();
                let cell = |old: &Columns, column: usize| *old.cells().get(column).unwrap_or(&1);
                return map_columns(&instance, *ty, |old| {
                    kept.iter().map(|&c| cell(old, c)).collect()
                });
            }
            Edit::Pack(ty, values) => {
                let domain = &mut instance.domains[ty.0];
                (domain.width, domain.atoms) = (1, domain.atoms.max(values.len() as Atom));
                let atom =
                    |old: &Columns| values.binary_search(old).map_or(NULL, |at| at as Atom + 1);
                return map_columns(&instance, *ty, |old| vec![atom(old)]);
            }
            Edit::ShiftAtoms(ty) => {
                instance.domains[ty.0].atoms += 1;
                return map_columns(&instance, *ty, |old| {
                    old.cells().iter().map(|cell| cell + 1).collect()
                });
            }
            Edit::DropAtom(ty) => {
                instance.domains[ty.0].atoms -= 1;
                let last = instance.domains[ty.0].atoms;
                return map_columns(&instance, *ty, |old| {
                    old.cells().iter().map(|&cell| cell.min(last)).collect()
                });
            }
            Edit::Collate(collations) => instance.collations = collations.clone(),
            Edit::Replace(old, new) => {
                return instance.map_leaves(&|leaf| if leaf == old { new } else { leaf }.clone());
            }
            Edit::Swap(a, b) => {
                return instance.map_leaves(&|leaf| {
                    if leaf == a {
                        b
                    } else if leaf == b {
                        a
                    } else {
                        leaf
                    }
                    .clone()
                });
            }
        }
        instance
    }
}

fn map_columns(
    instance: &Instance,
    ty: TypeId,
    change: impl Fn(&Columns) -> Vec<Atom>,
) -> Instance {
    instance.map_leaves(&|leaf| match leaf {
        Value::Columns(old) if old.ty == ty => Value::Columns(Columns::new(ty, change(old))),
        _ => leaf.clone(),
    })
}
