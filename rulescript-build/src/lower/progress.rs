//! Finds when a rule would only rebuild what it matched.

use std::collections::BTreeSet;

use super::program::Kind;
use super::shape::{Function, Node, Operator, Slot, Term};
use super::value::{Slots, Value, conjuncts, evaluate};
use crate::ir::SymbolId;

/// The most nodes whose every subset is tried.
const MAX_CANDIDATES: usize = 10;

/// Whether the sides are the same plan when these functions match nothing.
pub fn is_idle(from: &Node, to: &Node, erased: &BTreeSet<Function>) -> bool {
    let none = BTreeSet::new();
    outline(from, erased, &none) == outline(to, erased, &none)
}

/// Whether the sides are the same plan when these functions yield their argument.
pub fn is_same(from: &Node, to: &Node, identities: &BTreeSet<Function>) -> bool {
    let outline = |plan| outline(plan, &BTreeSet::new(), &BTreeSet::new()).unapplied(identities);
    outline(from) == outline(to)
}

/// The nodes of `to` that the rule exists to add. It would add them again to its own output.
pub fn additions(from: &Node, to: &Node, explores: bool) -> BTreeSet<usize> {
    let keeps_rows = |node: &&Node| {
        matches!(
            node.kind(),
            Some(
                Kind::Filter
                    | Kind::Distinct
                    | Kind::SemiJoin
                    | Kind::AntiJoin
                    | Kind::Sort
                    | Kind::Limit
            )
        )
    };
    let candidates: Vec<usize> = to
        .descendants()
        .into_iter()
        .filter(keeps_rows)
        .map(|node| node.id)
        .take(MAX_CANDIDATES)
        .collect();
    let mut subsets: Vec<u32> = (0..1 << candidates.len()).collect();
    subsets.sort_by_key(|subset| subset.count_ones());
    let matched = outline(from, &BTreeSet::new(), &BTreeSet::new());
    let members = |subset: u32| {
        candidates
            .iter()
            .enumerate()
            .filter(move |(bit, _)| subset >> bit & 1 == 1)
            .map(|(_, id)| *id)
            .collect()
    };
    let mut added: BTreeSet<usize> = subsets
        .into_iter()
        .map(members)
        .find(|skipped| outline(to, &BTreeSet::new(), skipped) == matched)
        .unwrap_or_default();
    if !explores && groupings(to).len() > groupings(from).len() {
        let is_over_symbol = |node: &&Node| node.inputs[0].symbol().is_some();
        added.extend(
            groupings(to)
                .into_iter()
                .filter(is_over_symbol)
                .map(|node| node.id),
        );
    }
    let (old, new) = (limits(from), limits(to));
    if new.len() > old.len() {
        let is_pushed = |limit: &&&Node| {
            limited(limit).is_some() && old.iter().all(|old| limited(old) != limited(limit))
        };
        added.extend(new.iter().filter(is_pushed).map(|limit| limit.id));
    }
    // A sort under a limit only says which rows to keep, which is of use over a sorted input too.
    for limit in new {
        if added.contains(&limit.id) && limit.inputs[0].kind() == Some(Kind::Sort) {
            added.remove(&limit.inputs[0].id);
        }
    }
    added
}

fn limits(plan: &Node) -> Vec<&Node> {
    let mut nodes = plan.descendants();
    nodes.retain(|node| node.kind() == Some(Kind::Limit));
    nodes
}

/// The plan symbol right under a limit, or under its sort.
fn limited(limit: &Node) -> Option<SymbolId> {
    match &limit.inputs[0] {
        sort if sort.kind() == Some(Kind::Sort) => sort.inputs[0].symbol(),
        input => input.symbol(),
    }
}

fn groupings(plan: &Node) -> Vec<&Node> {
    plan.descendants()
        .into_iter()
        .filter(|node| matches!(node.kind(), Some(Kind::Aggregate | Kind::Distinct)))
        .collect()
}

/// The plan without its idle filters and projections, the erased functions and the skipped nodes.
fn outline(plan: &Node, erased: &BTreeSet<Function>, skipped: &BTreeSet<usize>) -> Value {
    Outliner {
        erased,
        skipped,
        slots: Slots::new(),
    }
    .node(plan)
}

struct Outliner<'a> {
    erased: &'a BTreeSet<Function>,
    skipped: &'a BTreeSet<usize>,
    slots: Slots,
}

impl Outliner<'_> {
    fn row(&self, node: &Node) -> Vec<Value> {
        node.row
            .iter()
            .filter_map(|slot| self.slots.get(slot).cloned())
            .collect()
    }

    fn compute<'t>(&mut self, slots: &[Slot], terms: impl IntoIterator<Item = &'t Term>) {
        for (slot, term) in slots.iter().zip(terms) {
            if let Some(value) = evaluate([term], &self.slots, self.erased).pop() {
                self.slots.insert(*slot, value);
            }
        }
    }

    fn node(&mut self, node: &Node) -> Value {
        let mut inputs: Vec<Value> = node.inputs.iter().map(|input| self.node(input)).collect();
        let details = match &node.operator {
            _ if self.skipped.contains(&node.id) => return inputs.swap_remove(0),
            Operator::Symbol(symbol) => {
                let columns =
                    node.row.iter().enumerate().map(|(leaf, slot)| {
                        (*slot, Value::labelled(leaf, [Value::Row(*symbol, 0)]))
                    });
                self.slots.extend(columns);
                return Value::Row(*symbol, 0);
            }
            Operator::Filter(predicate) | Operator::Join(_, predicate) => {
                conjuncts(predicate, &self.slots, self.erased)
                    .into_iter()
                    .collect()
            }
            Operator::Values(_) | Operator::Project(_) | Operator::Aggregate(..) => {
                self.compute(&node.row, node.terms());
                self.row(node)
            }
            Operator::Window(keys, values) => {
                let keys = Value::labelled("partition", evaluate(keys, &self.slots, self.erased));
                self.compute(node.added(), values);
                [vec![keys], self.row(node)].concat()
            }
            Operator::Sort(_) | Operator::Slice(..) => {
                evaluate(node.terms(), &self.slots, self.erased)
            }
            Operator::User(name, _) => {
                vec![Value::labelled(
                    name,
                    evaluate(node.terms(), &self.slots, self.erased),
                )]
            }
            Operator::Empty | Operator::Distinct | Operator::Apply | Operator::Set(_) => Vec::new(),
        };
        let is_idle = match node.operator {
            Operator::Filter(_) | Operator::Sort(_) => details.is_empty(),
            Operator::Window(..) => self.row(node) == self.row(&node.inputs[0]),
            Operator::Project(_) => details == self.row(&node.inputs[0]),
            _ => false,
        };
        if is_idle {
            return inputs.swap_remove(0);
        }
        let outline = Value::labelled(
            format!("{:?}", node.kind()),
            details.into_iter().chain(inputs),
        );
        if node.kind() == Some(Kind::MarkJoin) {
            self.slots.insert(node.added()[0], outline.clone());
        }
        outline
    }
}
