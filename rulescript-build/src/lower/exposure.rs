//! Finds the functions that `to` evaluates on rows that `from` kept from them.
//!
//! A proof takes every function to be total, but a division or a cast can fail. So this describes
//! the rows on which each side evaluates a function, by the facts that hold of them. A function is
//! safe when each use in `to` has the argument and all the facts of some use in `from`.

use std::collections::BTreeSet;

use super::program::{Form, Kind};
use super::shape::{Function, Node, Operator, Term, TermKind};
use super::value::{Slots, Value, conjuncts, evaluate};
use crate::ir::SymbolId;

/// Outer joins multiply the cases. Past this many, no function is taken to be safe.
const MAX_CASES: usize = 256;

/// The functions that must not be able to fail.
pub fn exposed(from: &Node, to: &Node) -> BTreeSet<Function> {
    let (before, after) = (Tracer::trace(from, true), Tracer::trace(to, false));
    let is_covered = |new: &Use| {
        before.uses.iter().any(|old| {
            old.call == new.call
                && old.facts.is_subset(&new.facts)
                && old
                    .neighbours
                    .iter()
                    .all(|fact| new.facts.contains(fact) || new.neighbours.contains(fact))
        })
    };
    let exposed = after
        .uses
        .iter()
        .filter(|new| before.overflowed || after.overflowed || !is_covered(new));
    exposed.map(|new| new.function).collect()
}

/// The functions whose every result shows in the rows of `to`.
///
/// The rule holds for every choice of such a function, unless a constraint limits the choice. So
/// the rows of `from` depend on the same results, and it cannot have avoided computing them. This
/// needs each side to have one possible bag of rows.
pub fn decisive(from: &Node, to: &Node) -> BTreeSet<Function> {
    fn showing(node: &Node, shows_values: bool) -> Vec<Function> {
        let below = |shows_values| {
            node.inputs
                .iter()
                .flat_map(move |input| showing(input, shows_values))
        };
        match &node.operator {
            Operator::Filter(predicate) | Operator::Join(Kind::Join, predicate) => {
                predicate.function().into_iter().collect()
            }
            Operator::Project(terms) => {
                let shown = terms
                    .iter()
                    .filter(|_| shows_values)
                    .filter_map(Term::function);
                shown.chain(below(false)).collect()
            }
            Operator::Sort(_) | Operator::Window(..) | Operator::Set(Kind::Union) => {
                below(shows_values).collect()
            }
            _ => Vec::new(),
        }
    }
    let may_choose =
        |node: &Node| matches!(node.operator, Operator::Slice(..) | Operator::User(..));
    if [from, to]
        .into_iter()
        .flat_map(Node::descendants)
        .any(may_choose)
    {
        return BTreeSet::new();
    }
    let uses = to.functions();
    let is_used_once =
        |function: &Function| uses.iter().filter(|used| *used == function).count() == 1;
    showing(to, true).into_iter().filter(is_used_once).collect()
}

/// One way in which a plan can come to have a row.
#[derive(Clone, Default)]
struct Case {
    slots: Slots,
    facts: BTreeSet<Value>,
    /// The plan symbols that have a row in it so far.
    rows: Vec<SymbolId>,
    /// Whether it only restates other cases, with some columns left unknown.
    restates: bool,
}

struct Use {
    function: Function,
    call: Vec<Value>,
    facts: BTreeSet<Value>,
    /// The other conjuncts of its predicate. An engine may or may not test them first, so they may
    /// have guarded a use in `from`, and are no guard of anything new in `to`.
    neighbours: BTreeSet<Value>,
}

#[derive(Default)]
struct Tracer {
    uses: Vec<Use>,
    overflowed: bool,
    is_pattern: bool,
    /// The inputs of the pattern's joins that have been traced by themselves.
    traced_alone: BTreeSet<usize>,
    /// Whether the uses being met are recorded by another pass.
    is_muted: bool,
}

fn values<'t>(terms: impl IntoIterator<Item = &'t Term>, case: &Case) -> Vec<Value> {
    evaluate(terms, &case.slots, &BTreeSet::new())
}

/// All that the cases say of a node's rows beyond what `outer` says, as one value.
fn summary(label: &str, node: &Node, cases: &[Case], outer: &Case) -> Value {
    let describe = |case: &Case| {
        let row = node
            .row
            .iter()
            .filter_map(|slot| case.slots.get(slot).cloned());
        Value::labelled(
            "case",
            row.chain(case.facts.difference(&outer.facts).cloned()),
        )
    };
    Value::labelled(
        label,
        cases
            .iter()
            .filter(|case| case.restates == outer.restates)
            .map(describe),
    )
}

impl Tracer {
    fn trace(plan: &Node, is_pattern: bool) -> Tracer {
        let mut tracer = Tracer {
            is_pattern,
            ..Tracer::default()
        };
        tracer.node(plan, &Case::default());
        tracer
    }

    fn record(
        &mut self,
        term: &Term,
        case: &Case,
        facts: &BTreeSet<Value>,
        neighbours: &BTreeSet<Value>,
    ) {
        if self.is_muted {
            return;
        }
        let mut facts = facts.clone();
        match &term.kind {
            TermKind::Apply(function, _) => {
                let call = values([term], case);
                self.uses.push(Use {
                    function: *function,
                    call,
                    facts: facts.clone(),
                    neighbours: neighbours.clone(),
                });
            }
            // These may skip an operand, so an operand is safe only in the very same expression.
            TermKind::Form(Form::And | Form::Or | Form::If | Form::Coalesce, _) => {
                facts.insert(Value::labelled("inside", values([term], case)));
            }
            _ => {}
        }
        for operand in term.operands() {
            self.record(operand, case, &facts, neighbours);
        }
    }

    fn filter(&mut self, predicate: &Term, mut case: Case) -> Case {
        let all = conjuncts(predicate, &case.slots, &BTreeSet::new());
        for conjunct in predicate.split(Form::And) {
            self.record(conjunct, &case, &case.facts, &all);
        }
        case.facts.extend(all);
        case
    }

    fn compute<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term> + Clone,
        case: &Case,
    ) -> Vec<Value> {
        for term in terms.clone() {
            self.record(term, case, &case.facts, &BTreeSet::new());
        }
        values(terms, case)
    }

    fn product(&mut self, node: &Node, cases: &[Case]) -> Vec<Case> {
        cases
            .iter()
            .flat_map(|case| self.node(node, case))
            .collect()
    }

    /// The cases of a node's rows, each of which extends `outer`.
    fn node(&mut self, node: &Node, outer: &Case) -> Vec<Case> {
        let with_row = |mut case: Case, row: Vec<Value>| {
            case.slots.extend(node.row.iter().copied().zip(row));
            case
        };
        let opaque = |whole: Value| {
            let mut case = with_row(
                outer.clone(),
                (0..node.row.len())
                    .map(|leaf| Value::labelled(leaf, [whole.clone()]))
                    .collect(),
            );
            case.facts.insert(whole);
            case
        };
        let mut cases = match &node.operator {
            Operator::Symbol(symbol) => {
                let mut case = opaque(Value::Row(
                    *symbol,
                    outer.rows.iter().filter(|row| *row == symbol).count(),
                ));
                case.rows.push(*symbol);
                vec![case]
            }
            Operator::Empty => vec![opaque(Value::labelled("empty", []))],
            Operator::Values(terms) => vec![with_row(outer.clone(), self.compute(terms, outer))],
            Operator::Distinct => self.node(&node.inputs[0], outer),
            Operator::Filter(predicate) => self
                .node(&node.inputs[0], outer)
                .into_iter()
                .map(|case| self.filter(predicate, case))
                .collect(),
            Operator::Project(terms) => {
                let cases = self.node(&node.inputs[0], outer).into_iter();
                cases
                    .map(|case| with_row(case.clone(), self.compute(terms, &case)))
                    .collect()
            }
            Operator::Aggregate(keys, calls) => {
                let cases = self.node(&node.inputs[0], outer);
                let (rows, results) =
                    self.aggregate(keys.as_deref().unwrap_or_default(), calls, &cases);
                match keys {
                    Some(_) => cases
                        .into_iter()
                        .zip(rows)
                        .map(|(case, key)| with_row(case, [key, results.clone()].concat()))
                        .collect(),
                    None => vec![with_row(outer.clone(), results)],
                }
            }
            Operator::Window(keys, calls) => {
                let mut cases = self.node(&node.inputs[0], outer);
                let (_, results) = self.aggregate(keys, calls, &cases);
                for case in &mut cases {
                    case.slots
                        .extend(node.added().iter().copied().zip(results.clone()));
                }
                cases
            }
            Operator::Sort(keys) => {
                let cases = self.node(&node.inputs[0], outer);
                for case in &cases {
                    self.compute(keys, case);
                }
                cases
            }
            Operator::Slice(kind, count) => self.slice(node, *kind, count, outer),
            Operator::Apply => {
                let left = self.node(&node.inputs[0], outer);
                self.product(&node.inputs[1], &left)
            }
            Operator::Join(kind, predicate) => self.join(node, *kind, predicate, outer),
            Operator::Set(kind) => self.set(node, *kind, outer),
            Operator::User(name, arguments) => {
                let mut cases = vec![outer.clone()];
                let mut parts = Vec::new();
                for input in &node.inputs {
                    cases = self.product(input, &cases);
                    parts.push(summary("input", input, &cases, outer));
                }
                // Nothing says on which rows the operator evaluates its arguments.
                for case in &mut cases {
                    let terms = arguments.iter().flat_map(|argument| &argument.terms);
                    parts.extend(values(terms.clone(), case));
                    case.facts = BTreeSet::from([Value::labelled(name, parts.clone())]);
                    self.compute(terms, case);
                }
                vec![opaque(Value::labelled(name, parts))]
            }
        };
        self.overflowed |= cases.len() > MAX_CASES;
        cases.truncate(if self.overflowed { 1 } else { MAX_CASES });
        cases
    }

    /// The key in each case, and the aggregates' results.
    fn aggregate(
        &mut self,
        keys: &[Term],
        calls: &[Term],
        cases: &[Case],
    ) -> (Vec<Vec<Value>>, Vec<Value>) {
        let rows: Vec<_> = cases.iter().map(|case| self.compute(keys, case)).collect();
        // A fact about the key alone keeps or drops whole groups, so it changes no result.
        let is_about_group = |fact: &Value, key: &[Value]| {
            cases.len() == 1 && !key.is_empty() && fact.reads_through(key)
        };
        let results = calls.iter().map(|call| {
            let inputs = cases.iter().zip(&rows).map(|(case, key)| {
                let facts = case
                    .facts
                    .iter()
                    .filter(|fact| !is_about_group(fact, key))
                    .cloned();
                Value::labelled(
                    "over",
                    self.compute([call], case)
                        .into_iter()
                        .chain(key.clone())
                        .chain(facts),
                )
            });
            Value::labelled("aggregate", inputs)
        });
        let results = results.collect();
        (rows, results)
    }

    /// A row is there only if it made this very cut.
    fn slice(&mut self, node: &Node, kind: Kind, count: &Term, outer: &Case) -> Vec<Case> {
        let mut cases = self.node(&node.inputs[0], outer);
        let mut cut = values([count], outer);
        cut.push(summary("among", node, &cases, outer));
        if let Operator::Sort(keys) = &node.order_source().operator {
            cut.extend(cases.iter().flat_map(|case| values(keys, case)));
        }
        let cut = Value::digest(&cut);
        for case in &mut cases {
            let row = summary("row", node, std::slice::from_ref(case), case);
            let parts = [cut.clone(), row];
            case.facts
                .insert(Value::labelled(format!("{kind:?}"), parts));
        }
        cases
    }

    /// The cases of a join's input beside a row of the other input. The input runs whether or not
    /// there is such a row, so `to` may not count on one to guard the uses inside it.
    fn beside(&mut self, input: &Node, case: &Case) -> Vec<Case> {
        let was_muted = std::mem::replace(&mut self.is_muted, !self.is_pattern);
        let cases = self.node(input, case);
        self.is_muted = was_muted;
        cases
    }

    fn join(&mut self, node: &Node, kind: Kind, predicate: &Term, outer: &Case) -> Vec<Case> {
        let mut unmatched = Vec::new();
        let mut matched = Vec::new();
        let sides = match kind {
            Kind::FullJoin => &[0, 1][..],
            Kind::RightJoin | Kind::RightSemiJoin | Kind::RightAntiJoin => &[1],
            _ => &[0],
        };
        for &side in sides {
            let other = &node.inputs[1 - side];
            if !self.is_muted && (!self.is_pattern || self.traced_alone.insert(other.id)) {
                self.node(other, outer);
            }
            for mut case in self.node(&node.inputs[side], outer) {
                let pairs: Vec<Case> = self
                    .beside(other, &case)
                    .into_iter()
                    .map(|pair| self.filter(predicate, pair))
                    .collect();
                let has_match = summary("has a match", other, &pairs, &case);
                if self.is_pattern
                    && matches!(kind, Kind::LeftJoin | Kind::RightJoin | Kind::FullJoin)
                {
                    // Matched or not, each row of this side comes out.
                    let mut either = Case {
                        restates: true,
                        ..case.clone()
                    };
                    either.slots.extend(
                        other
                            .row
                            .iter()
                            .map(|slot| (*slot, Value::labelled("unknown", []))),
                    );
                    unmatched.push(either);
                }
                if let (Kind::MarkJoin, Some(mark)) = (kind, node.row.last()) {
                    case.slots.insert(*mark, has_match);
                } else {
                    case.facts.insert(Value::labelled("not", [has_match]));
                    case.slots.extend(
                        other
                            .row
                            .iter()
                            .map(|slot| (*slot, Value::Form(Form::Null, Vec::new()))),
                    );
                }
                unmatched.push(case);
                if side == sides[0] {
                    matched.extend(pairs);
                }
            }
        }
        match kind {
            Kind::Join | Kind::SemiJoin | Kind::RightSemiJoin => matched,
            Kind::AntiJoin | Kind::RightAntiJoin | Kind::MarkJoin => unmatched,
            _ => [matched, unmatched].concat(),
        }
    }

    fn set(&mut self, node: &Node, kind: Kind, outer: &Case) -> Vec<Case> {
        let mut cases = self.node(&node.inputs[0], outer);
        for input in &node.inputs[1..] {
            let mut others = self.node(input, outer);
            if matches!(kind, Kind::Union | Kind::UnionDistinct) {
                for case in &mut others {
                    let row: Vec<Value> = input
                        .row
                        .iter()
                        .map(|slot| case.slots[slot].clone())
                        .collect();
                    case.slots.extend(node.row.iter().copied().zip(row));
                }
                cases.extend(others);
                continue;
            }
            let compared_with = summary(&format!("{kind:?}"), input, &others, outer);
            for case in &mut cases {
                let row = summary("row", node, std::slice::from_ref(case), case);
                case.facts
                    .insert(Value::labelled("survives", [row, compared_with.clone()]));
            }
        }
        cases
    }
}
