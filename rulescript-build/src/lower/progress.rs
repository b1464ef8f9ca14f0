//! Finds when a rule would only rebuild what it matched.

use std::collections::BTreeSet;

use super::program::Kind;
use super::shape::{Function, Node, Operator, Term};
use super::value::{Slots, Value, conjuncts, evaluate};

/// The most nodes whose every subset is tried.
const MAX_CANDIDATES: usize = 8;

/// Whether the sides are the same plan when these functions match nothing.
pub fn is_idle(from: &Node, to: &Node, erased: &BTreeSet<Function>) -> bool {
    let none = BTreeSet::new();
    outline(from, erased, &none) == outline(to, erased, &none)
}

/// The nodes of `to` that the rule exists to add. It would add them again to its own output.
pub fn additions(from: &Node, to: &Node, explores: bool) -> BTreeSet<usize> {
    let keeps_rows = |node: &&Node| {
        matches!(
            node.kind(),
            Some(Kind::Filter | Kind::Distinct | Kind::SemiJoin | Kind::AntiJoin)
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
    added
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

    fn compute<'t>(
        &mut self,
        node: &Node,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Vec<Value> {
        for (slot, term) in node.row.iter().zip(terms) {
            if let Some(value) = evaluate([term], &self.slots, self.erased).pop() {
                self.slots.insert(*slot, value);
            }
        }
        self.row(node)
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
            Operator::Values(terms) | Operator::Project(terms) => self.compute(node, terms),
            Operator::Aggregate(keys, values) => {
                self.compute(node, keys.iter().flatten().chain(values))
            }
            Operator::User(name, arguments) => {
                let terms = arguments.iter().flat_map(|argument| &argument.terms);
                vec![Value::labelled(
                    name,
                    evaluate(terms, &self.slots, self.erased),
                )]
            }
            Operator::Empty | Operator::Distinct | Operator::Apply | Operator::Set(_) => Vec::new(),
        };
        let is_idle = match node.operator {
            Operator::Filter(_) => details.is_empty(),
            Operator::Project(_) => details == self.row(&node.inputs[0]),
            _ => false,
        };
        if is_idle {
            return inputs.swap_remove(0);
        }
        Value::labelled(
            format!("{:?}", node.kind()),
            details.into_iter().chain(inputs),
        )
    }
}
