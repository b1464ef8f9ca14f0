//! Writes the steps that build a plan: `to`, or one that a constraint speaks of.

use std::collections::BTreeSet;

use super::Lowered;
use super::program::{Kind, Op, Property, Register};
use super::shape::{Node, Operator, Slot, Term};
use super::writer::{Matched, Writer};
use crate::ir::SymbolId;

pub struct Builder<'b, 'a> {
    out: &'b mut Writer<'a>,
    /// The plan symbols whose matched column numbers can no longer be used.
    spent: BTreeSet<SymbolId>,
    /// The nodes that are the rule's whole point, and that it must not add a second time.
    additions: &'b BTreeSet<usize>,
    unenforced: Vec<Register>,
}

/// Builds a plan. `shared` has the symbols whose column numbers another symbol has too.
pub fn build(
    out: &mut Writer,
    node: &Node,
    shared: &BTreeSet<SymbolId>,
    additions: &BTreeSet<usize>,
) -> Lowered<Register> {
    let puts_side_by_side =
        |node: &&Node| node.inputs.len() > 1 && !matches!(node.operator, Operator::Set(_));
    let spent = if node.descendants().iter().any(puts_side_by_side) {
        shared.clone()
    } else {
        BTreeSet::new()
    };
    let mut builder = Builder {
        out,
        spent,
        additions,
        unenforced: Vec::new(),
    };
    let plan = builder.node(node)?;
    if !builder.unenforced.is_empty() {
        let added = builder.out.concat("added", builder.unenforced);
        builder.out.require(added, Property::NotEmpty);
    }
    Ok(plan)
}

impl Builder<'_, '_> {
    fn node(&mut self, node: &Node) -> Lowered<Register> {
        let inputs = node
            .inputs
            .iter()
            .map(|input| self.node(input))
            .collect::<Lowered<Vec<_>>>()?;
        let is_addition = self.additions.contains(&node.id);
        let op = match &node.operator {
            Operator::Symbol(symbol) => return self.symbol(*symbol, &node.row),
            Operator::User(name, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|a| self.out.values("argument", &a.terms))
                    .collect::<Lowered<_>>()?;
                let op = Op::BuildOperator {
                    name: name.clone(),
                    inputs,
                    rows: self.rows(node),
                    arguments,
                };
                return self.user(name, op, &node.row);
            }
            Operator::Empty => {
                self.out.fresh(&node.row)?;
                Op::Empty {
                    columns: self.out.row(&node.row),
                }
            }
            Operator::Values(terms) => {
                let input = self.out.step("unit", Op::Unit {});
                Op::Project {
                    input,
                    columns: self.define(terms, &node.row)?,
                }
            }
            Operator::Project(terms) => Op::Project {
                input: inputs[0],
                columns: self.define(terms, &node.row)?,
            },
            Operator::Filter(predicate) => {
                let mut predicate = self.out.value(predicate)?;
                if is_addition {
                    predicate = self.out.step(
                        "unenforced",
                        Op::Unenforced {
                            plan: inputs[0],
                            predicate,
                        },
                    );
                    self.unenforced.push(predicate);
                }
                Op::Filter {
                    input: inputs[0],
                    predicate,
                }
            }
            Operator::Distinct => {
                if is_addition {
                    let keys = self.out.row(&node.row);
                    self.out.check(Op::NotYetGrouped {
                        plan: inputs[0],
                        keys,
                    });
                }
                Op::Distinct { input: inputs[0] }
            }
            Operator::Aggregate(None, values) => Op::ScalarAggregate {
                input: inputs[0],
                values: self.define(values, &node.row)?,
            },
            Operator::Aggregate(Some(keys), values) => {
                if is_addition {
                    let keys = self.out.values("keys", keys)?;
                    self.out.check(Op::NotYetGrouped {
                        plan: inputs[0],
                        keys,
                    });
                }
                let (key_slots, value_slots) = node.row.split_at(keys.len());
                Op::Aggregate {
                    input: inputs[0],
                    keys: self.define(keys, key_slots)?,
                    values: self.define(values, value_slots)?,
                }
            }
            Operator::Join(kind, predicate) => {
                if is_addition {
                    self.out.check(Op::NotYetJoined {
                        plan: inputs[0],
                        kind: *kind,
                        right: inputs[1],
                    });
                }
                Op::Join {
                    kind: *kind,
                    left: inputs[0],
                    right: inputs[1],
                    predicate: self.out.value(predicate)?,
                }
            }
            Operator::Set(kind) => Op::SetOperation {
                kind: *kind,
                inputs,
                rows: self.rows(node),
            },
            Operator::Window(keys, values) => Op::Window {
                input: inputs[0],
                keys: self.out.values("partition", keys)?,
                values: self.define(values, node.added())?,
            },
            Operator::Sort(keys) => {
                if is_addition {
                    self.out.check(Op::Unordered { plan: inputs[0] });
                }
                Op::Sort {
                    input: inputs[0],
                    keys: self.out.values("sort_keys", keys)?,
                    directions: self.directions(keys)?,
                }
            }
            Operator::Slice(kind, count) => {
                let (input, count) = (inputs[0], self.out.value(count)?);
                if is_addition {
                    let plan = self.out.unsorted(input);
                    self.out.check(Op::NotYetLimited { plan, count });
                }
                match kind {
                    Kind::Limit => Op::Limit { input, count },
                    _ => Op::Offset { input, count },
                }
            }
            Operator::Apply => {
                return Err("no engine builds `Apply`; a rule can only remove it".into());
            }
        };
        let kind = node.kind();
        let plan = self
            .out
            .step(&format!("new_{:?}", kind.unwrap_or(Kind::Project)), op);
        if let (Some(Kind::MarkJoin), Some(slot)) = (kind, node.row.last()) {
            let mark = self.out.step("mark", Op::Mark { join: plan });
            self.out.slots.insert(*slot, mark);
        }
        Ok(plan)
    }

    fn directions(&mut self, keys: &[Term]) -> Lowered<Register> {
        let lists = keys
            .iter()
            .map(|key| self.out.directions.get(&key.ty).copied());
        let lists = lists.collect::<Option<_>>().ok_or(
            "it builds a `Sort` by a type that no matched `Sort` has, so nothing gives the direction",
        )?;
        Ok(self.out.concat("directions", lists))
    }

    fn rows(&mut self, node: &Node) -> Vec<Register> {
        node.inputs
            .iter()
            .map(|input| self.out.row(&input.row))
            .collect()
    }

    fn define(&mut self, terms: &[Term], slots: &[Slot]) -> Lowered<Register> {
        for (term, slot) in terms.iter().zip(slots) {
            let list = self.out.value(term)?;
            let name = match term.function() {
                Some(function) if self.out.slot_info[slot.0].name.is_none() => {
                    format!("{}_columns", self.out.symbol_name(function.symbol))
                }
                _ => format!("new_{}", self.out.slot_name(*slot)),
            };
            let columns = self.out.step(&name, Op::Define { list });
            self.out.slots.insert(*slot, columns);
        }
        Ok(self.out.row(slots))
    }

    fn symbol(&mut self, symbol: SymbolId, slots: &[Slot]) -> Lowered<Register> {
        let name = self.out.symbol_name(symbol);
        let Some(Matched { mut plan, mut row }) = self.out.plans.get(&symbol).cloned() else {
            return Err(format!("nothing in the pattern binds `{name}`"));
        };
        if !self.spent.insert(symbol) {
            let from = self.out.step("columns", Op::Columns { plan });
            plan = self.out.step(&format!("new_{name}"), Op::Renumber { plan });
            let to = self.out.step("new_columns", Op::Columns { plan });
            for (columns, slot) in row.iter_mut().zip(slots) {
                let name = format!("new_{}", self.out.slot_name(*slot));
                *columns = if *columns == from {
                    to
                } else {
                    self.out.step(
                        &name,
                        Op::Translate {
                            items: *columns,
                            from,
                            to,
                        },
                    )
                };
            }
        }
        self.out.slots.extend(slots.iter().copied().zip(row));
        Ok(plan)
    }

    fn user(&mut self, name: &str, op: Op, slots: &[Slot]) -> Lowered<Register> {
        let plan = self.out.step(&format!("new_{name}"), op);
        let columns = self.out.step("columns", Op::Columns { plan });
        for (slot, part) in slots.iter().zip(self.out.cut(columns, slots)?) {
            self.out.require_type(part, &self.out.slot_info[slot.0].ty);
            self.out.slots.insert(*slot, part);
        }
        Ok(plan)
    }
}
