//! Finds when a rule would only rebuild what it matched.

use std::collections::BTreeSet;

use super::Lowered;
use super::pattern::Choices;
use super::program::{Kind, Property, Register};
use super::shape::{Function, Node, Operator, Slot, Term};
use super::value::{Slots, Value, conjuncts, evaluate};
use super::writer::Writer;
use crate::ir::{ExprKind, Part, Rule, SymbolId};

/// The most nodes whose every subset is tried.
const MAX_CANDIDATES: usize = 10;

/// What is taken to be trivial in comparing the two sides.
#[derive(Default)]
struct Trivial {
    /// The functions that match nothing.
    erased: BTreeSet<Function>,
    /// The functions that yield their argument.
    identities: BTreeSet<Function>,
    /// The leaves of plan symbols' rows that have no column.
    leaves: BTreeSet<(SymbolId, usize)>,
}

impl Trivial {
    fn makes_same(&self, from: &Node, to: &Node) -> bool {
        outline(from, self, &BTreeSet::new()) == outline(to, self, &BTreeSet::new())
    }
}

/// Requires a match not to be trivial, where a trivial one would only be rebuilt.
pub fn check(out: &mut Writer, from: &Node, to: &Node, choices: Choices) {
    let (erased, taken): (BTreeSet<_>, Vec<_>) = choices.optional.into_iter().unzip();
    let moves_nothing = Trivial {
        erased,
        ..Trivial::default()
    };
    if !taken.is_empty() && moves_nothing.makes_same(from, to) {
        out.comment("There must be something to move.");
        let moved = out.concat("moved", taken);
        out.require(moved, Property::NotEmpty);
    }
    let (leaves, unread): (BTreeSet<_>, Vec<_>) = unread_leaves(from).into_iter().unzip();
    let drops_nothing = Trivial {
        identities: choices
            .narrowing
            .iter()
            .map(|(function, _)| *function)
            .collect(),
        leaves,
        ..Trivial::default()
    };
    if drops_nothing.makes_same(from, to) && !Trivial::default().makes_same(from, to) {
        out.comment("There must be a column to drop.");
        let mut lists: Vec<Register> = unread.iter().map(|slot| out.slots[slot]).collect();
        for (function, columns) in choices.narrowing {
            lists.push(out.without(columns, out.functions[&function].body));
        }
        let dropped = out.concat("dropped", lists);
        out.require(dropped, Property::NotEmpty);
    }
}

/// The leaves of plan symbols' rows that the plan neither reads nor yields, with their slots.
fn unread_leaves(plan: &Node) -> Vec<((SymbolId, usize), Slot)> {
    let nodes = plan.descendants();
    let read = nodes
        .iter()
        .flat_map(|node| node.terms())
        .flat_map(Term::slots);
    let used: BTreeSet<Slot> = read.chain(plan.row.iter().copied()).collect();
    let mut unread = Vec::new();
    for node in nodes {
        if let Some(symbol) = node
            .symbol()
            .filter(|_| node.row.iter().any(|slot| used.contains(slot)))
        {
            let leaves = node
                .row
                .iter()
                .enumerate()
                .filter(|(_, slot)| !used.contains(slot));
            unread.extend(leaves.map(|(leaf, slot)| ((symbol, leaf), *slot)));
        }
    }
    unread
}

/// Refuses a rule whose sides differ only in ways that an engine cannot show.
pub fn check_sides_differ(
    rule: &Rule,
    from: &Node,
    to: &Node,
    whole_rows: &BTreeSet<Function>,
) -> Lowered<()> {
    let is_exists =
        |part| matches!(part, Part::Expr(expr) if matches!(expr.kind, ExprKind::Exists(_)));
    if rule.written.descendants().any(is_exists) && Trivial::default().makes_same(from, to) {
        return Err("engines have `exists` only as a semi, anti or mark join, which makes its two sides one plan".into());
    }
    let trivial = Trivial {
        identities: whole_rows.clone(),
        ..Trivial::default()
    };
    if to
        .functions()
        .iter()
        .any(|function| whole_rows.contains(function))
        && trivial.makes_same(from, to)
    {
        return Err("a key that the pattern does not bind is the whole row, which makes its two sides one plan".into());
    }
    Ok(())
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
    let matched = outline(from, &Trivial::default(), &BTreeSet::new());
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
        .find(|skipped| outline(to, &Trivial::default(), skipped) == matched)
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

/// The plan without its idle filters and projections, what is trivial and the skipped nodes.
fn outline(plan: &Node, trivial: &Trivial, skipped: &BTreeSet<usize>) -> Value {
    Outliner {
        trivial,
        skipped,
        slots: Slots::new(),
    }
    .node(plan)
    .unapplied(&trivial.identities)
}

struct Outliner<'a> {
    trivial: &'a Trivial,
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
            if let Some(value) = evaluate([term], &self.slots, &self.trivial.erased).pop() {
                self.slots
                    .insert(*slot, value.unapplied(&self.trivial.identities));
            }
        }
    }

    fn node(&mut self, node: &Node) -> Value {
        let mut inputs: Vec<Value> = node.inputs.iter().map(|input| self.node(input)).collect();
        let details = match &node.operator {
            _ if self.skipped.contains(&node.id) => return inputs.swap_remove(0),
            Operator::Symbol(symbol) => {
                for (leaf, slot) in node.row.iter().enumerate() {
                    if !self.trivial.leaves.contains(&(*symbol, leaf)) {
                        self.slots
                            .insert(*slot, Value::labelled(leaf, [Value::Row(*symbol, 0)]));
                    }
                }
                return Value::Row(*symbol, 0);
            }
            Operator::Filter(predicate) | Operator::Join(_, predicate) => {
                conjuncts(predicate, &self.slots, &self.trivial.erased)
                    .into_iter()
                    .collect()
            }
            Operator::Values(_) | Operator::Project(_) | Operator::Aggregate(..) => {
                self.compute(&node.row, node.terms());
                self.row(node)
            }
            Operator::Window(keys, values) => {
                let keys = Value::labelled(
                    "partition",
                    evaluate(keys, &self.slots, &self.trivial.erased),
                );
                self.compute(node.added(), values);
                [vec![keys], self.row(node)].concat()
            }
            Operator::Sort(_) | Operator::Slice(..) => {
                evaluate(node.terms(), &self.slots, &self.trivial.erased)
            }
            Operator::User(name, _) => {
                vec![Value::labelled(
                    name,
                    evaluate(node.terms(), &self.slots, &self.trivial.erased),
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
