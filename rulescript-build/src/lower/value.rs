//! Terms written in the columns of the plan symbols, so that the two sides can be compared.

use std::collections::{BTreeSet, HashMap};

use sha2::{Digest, Sha256};

use super::program::Form;
use super::shape::{Function, Slot, Term, TermKind};
use crate::ir::SymbolId;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// A row of a plan symbol. The number tells apart its occurrences within one product.
    Row(SymbolId, usize),
    Apply(Function, Vec<Value>),
    Form(Form, Vec<Value>),
    /// Anything else, which equals only what has the same label and parts.
    Labelled(String, Vec<Value>),
    /// Stands for values of other rows that would be too large to repeat.
    Digest([u8; 32]),
}

impl Value {
    pub fn labelled(label: impl ToString, parts: impl IntoIterator<Item = Value>) -> Value {
        Value::Labelled(label.to_string(), parts.into_iter().collect())
    }

    pub fn digest(values: &[Value]) -> Value {
        Value::Digest(Sha256::digest(format!("{values:?}")).into())
    }

    /// The value with each application of these functions to one part replaced by that part.
    pub fn unapplied(self, identities: &BTreeSet<Function>) -> Value {
        let each = |parts: Vec<Value>| {
            parts
                .into_iter()
                .map(|part| part.unapplied(identities))
                .collect()
        };
        match self {
            Value::Row(..) | Value::Digest(_) => self,
            Value::Apply(function, mut parts)
                if identities.contains(&function) && parts.len() == 1 =>
            {
                parts.remove(0).unapplied(identities)
            }
            Value::Apply(function, parts) => Value::Apply(function, each(parts)),
            Value::Form(form, parts) => Value::Form(form, each(parts)),
            Value::Labelled(label, parts) => Value::Labelled(label, each(parts)),
        }
    }

    /// Whether it depends on rows only by way of these values.
    pub fn reads_through(&self, values: &[Value]) -> bool {
        match self {
            _ if values.contains(self) => true,
            Value::Row(..) | Value::Digest(_) => false,
            Value::Apply(_, parts) | Value::Form(_, parts) | Value::Labelled(_, parts) => {
                parts.iter().all(|part| part.reads_through(values))
            }
        }
    }
}

/// The value of each slot. A slot without one has no columns.
pub type Slots = HashMap<Slot, Value>;

/// The values of the terms, leaving out the functions taken to match nothing.
pub fn evaluate<'t>(
    terms: impl IntoIterator<Item = &'t Term>,
    slots: &Slots,
    erased: &BTreeSet<Function>,
) -> Vec<Value> {
    let value = |term: &Term| match &term.kind {
        TermKind::Slot(slot) => slots.get(slot).cloned(),
        TermKind::Apply(function, _) if erased.contains(function) => None,
        TermKind::Apply(function, arguments) => {
            Some(Value::Apply(*function, evaluate(arguments, slots, erased)))
        }
        TermKind::Form(form, operands) => {
            Some(Value::Form(*form, evaluate(operands, slots, erased)))
        }
    };
    terms.into_iter().filter_map(value).collect()
}

/// The conjuncts of a predicate, other than `true`.
pub fn conjuncts(predicate: &Term, slots: &Slots, erased: &BTreeSet<Function>) -> BTreeSet<Value> {
    let all = evaluate(predicate.split(Form::And), slots, erased).into_iter();
    all.filter(|conjunct| !matches!(conjunct, Value::Form(Form::True, _)))
        .collect()
}
