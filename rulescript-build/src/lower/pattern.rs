//! Matches the nodes of `from`, then its expressions, in an order in which each symbol is bound
//! before it is needed.

use std::collections::{BTreeSet, HashMap};

use super::Lowered;
use super::program::{Kind, Op, Place, Property, Register};
use super::shape::{Function, Node, Operator, Slot, Term, TermKind};
use super::writer::{Matched, Writer};

/// Which expressions of a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Condition,
    Keys,
    Outputs,
    Partition,
    SortKeys,
    Count,
    Argument(usize),
    /// No expressions: the node's columns are simply there.
    Columns,
}

/// A part of a node that is matched in one go.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub node: &'a Node,
    pub role: Role,
    pub terms: &'a [Term],
    /// The slots whose columns it decides.
    pub slots: &'a [Slot],
}

fn sites(node: &Node) -> Vec<Site<'_>> {
    let site = |role, terms, slots| Site {
        node,
        role,
        terms,
        slots,
    };
    let own = match &node.operator {
        Operator::Symbol(_) | Operator::Empty => vec![site(Role::Columns, &[], &node.row)],
        Operator::Values(terms) | Operator::Project(terms) | Operator::Aggregate(None, terms) => {
            vec![site(Role::Outputs, terms, &node.row)]
        }
        Operator::Aggregate(Some(keys), values) => {
            let (key_slots, value_slots) = node.row.split_at(keys.len());
            vec![
                site(Role::Keys, keys, key_slots),
                site(Role::Outputs, values, value_slots),
            ]
        }
        Operator::Join(Kind::MarkJoin, predicate) => vec![
            site(Role::Condition, std::slice::from_ref(predicate), &[]),
            site(Role::Columns, &[], node.added()),
        ],
        Operator::Filter(predicate) | Operator::Join(_, predicate) => {
            vec![site(Role::Condition, std::slice::from_ref(predicate), &[])]
        }
        Operator::Window(keys, values) => vec![
            site(Role::Partition, keys, &[]),
            site(Role::Outputs, values, node.added()),
        ],
        Operator::Sort(keys) => vec![site(Role::SortKeys, keys, &[])],
        Operator::Slice(_, count) => vec![site(Role::Count, std::slice::from_ref(count), &[])],
        Operator::User(_, arguments) => (arguments.iter().enumerate())
            .map(|(index, argument)| site(Role::Argument(index), &argument.terms, &[]))
            .chain([site(Role::Columns, &[], &node.row)])
            .collect(),
        Operator::Distinct | Operator::Apply | Operator::Set(_) => Vec::new(),
    };
    node.inputs.iter().flat_map(sites).chain(own).collect()
}

/// The functions that a term applies to make another function's argument.
pub fn nested_functions(term: &Term) -> BTreeSet<Function> {
    let arguments = term
        .descendants()
        .into_iter()
        .filter(|t| t.function().is_some())
        .flat_map(Term::operands);
    arguments
        .flat_map(Term::descendants)
        .filter_map(Term::function)
        .collect()
}

/// The functions that matching a term binds directly.
fn outer_functions(term: &Term) -> Vec<Function> {
    match &term.kind {
        TermKind::Apply(function, _) => vec![*function],
        _ => term.operands().iter().flat_map(outer_functions).collect(),
    }
}

pub struct Matcher<'m, 'a> {
    pub out: &'m mut Writer<'a>,
    pub sites: Vec<Site<'m>>,
    /// The register of each tested node, and the place of every node.
    nodes: HashMap<usize, Register>,
    places: HashMap<usize, Place>,
    /// The slots that stand for the same columns, in the inputs of a set operation.
    twins: Vec<BTreeSet<Slot>>,
    pub choices: Choices,
}

/// The functions whose match may turn out to be trivial.
#[derive(Default)]
pub struct Choices {
    /// What each function took that might have taken nothing.
    pub optional: Vec<(Function, Register)>,
    /// Each function that stands for the columns read of its argument, and all the columns of that.
    pub narrowing: Vec<(Function, Register)>,
}

/// Writes the steps that match `from`.
pub fn match_plan(out: &mut Writer, from: &Node) -> Lowered<Choices> {
    if from.symbol().is_some() {
        return Err("its left side is a bare symbol, which would match every node".into());
    }
    let mut matcher = Matcher {
        out,
        sites: sites(from),
        nodes: HashMap::new(),
        places: HashMap::new(),
        twins: Vec::new(),
        choices: Choices::default(),
    };
    matcher.test(from, Place::Root);
    matcher.adopt_sort_keys();
    matcher.bind_all()?;
    for node in from.descendants() {
        matcher.check_inputs(node);
    }
    Ok(matcher.choices)
}

impl<'m> Matcher<'m, '_> {
    fn test(&mut self, node: &Node, at: Place) {
        self.places.insert(node.id, at);
        let register = match (&node.operator, node.kind()) {
            (Operator::User(name, _), _) => self.out.step(
                name,
                Op::Operator {
                    at,
                    name: name.clone(),
                },
            ),
            (_, Some(kind)) => self.out.step(&format!("{kind:?}"), Op::Node { at, kind }),
            (_, None) => return,
        };
        self.nodes.insert(node.id, register);
        if let Operator::Set(kind) = node.operator {
            for (leaf, _) in node.row.iter().enumerate() {
                let together = node
                    .inputs
                    .iter()
                    .flat_map(|input| self.twins_of(input.row[leaf]))
                    .collect();
                self.twins.push(together);
            }
            if matches!(kind, Kind::Union | Kind::UnionDistinct) {
                let inputs = node.inputs.iter().map(Node::kind).collect();
                self.out.check(Op::Arrange {
                    union: register,
                    inputs,
                });
            }
        }
        for (index, input) in node.inputs.iter().enumerate() {
            self.test(input, Place::Input(register, index));
        }
    }

    /// The slots that stand for the same columns as this one, itself included.
    pub fn twins_of(&self, slot: Slot) -> BTreeSet<Slot> {
        let mut found = BTreeSet::from([slot]);
        while let Some(more) = self
            .twins
            .iter()
            .find(|set| !set.is_disjoint(&found) && !set.is_subset(&found))
        {
            found.extend(more);
        }
        found
    }

    pub fn register(&self, node: &Node) -> Register {
        self.nodes[&node.id]
    }

    /// Records the columns of a slot, or checks them against those recorded.
    pub fn define(&mut self, slot: Slot, columns: Register) {
        if let Some(&known) = self.out.slots.get(&slot) {
            return self.out.same(known, columns);
        }
        self.out
            .require_type(columns, &self.out.slot_info[slot.0].ty);
        for twin in self.twins_of(slot) {
            self.out.slots.insert(twin, columns);
        }
    }

    /// How much guessing a site needs now; `None` while it reads a slot that has no columns yet.
    fn difficulty(&self, site: &Site) -> Option<u8> {
        let is_open = |slot: &Slot| !self.out.slots.contains_key(slot);
        if site
            .terms
            .iter()
            .flat_map(Term::slots)
            .any(|slot| is_open(&slot))
        {
            return None;
        }
        let own: Vec<Function> = site.terms.iter().flat_map(outer_functions).collect();
        let mut nested = site.terms.iter().flat_map(nested_functions);
        let is_user_row =
            site.role == Role::Columns && matches!(site.node.operator, Operator::User(..));
        let is_computed_count =
            site.role == Role::Count && site.terms.iter().any(|term| !term.operands().is_empty());
        Some(if is_user_row || is_computed_count {
            3
        } else if nested.any(|f| !self.out.functions.contains_key(&f) && !own.contains(&f)) {
            2
        } else {
            // A projection divides columns better than their readers alone can.
            u8::from(
                site.role == Role::Columns
                    && site.slots.len() > 1
                    && site.slots.iter().any(is_open),
            )
        })
    }

    fn bind_all(&mut self) -> Lowered<()> {
        let mut pending = self.sites.clone();
        let mut current = None;
        while !pending.is_empty() {
            let ranked = pending
                .iter()
                .enumerate()
                .filter_map(|(index, site)| Some((self.difficulty(site)?, index)));
            let (_, index) = ranked
                .min()
                .ok_or("its pattern has no order in which to bind the symbols")?;
            let site = pending.remove(index);
            if current.replace(site.node.id) != Some(site.node.id) {
                self.out.comment(format!("Match {}", site.node.text));
            }
            self.bind(site)?;
        }
        Ok(())
    }

    /// The columns that a site decides.
    pub fn columns(&mut self, site: Site) -> Register {
        let name = match site.slots {
            [only] => self.out.slot_name(*only),
            _ => "columns",
        };
        if site.node.symbol().is_some() {
            let plan = self.plan(site.node);
            return self.out.step(name, Op::Columns { plan });
        }
        let node = self.register(site.node);
        self.out.step(
            name,
            if site.role == Role::Keys {
                Op::Keys { node }
            } else {
                Op::Outputs { node }
            },
        )
    }

    /// All the concrete expressions at a site.
    pub fn expressions(&mut self, site: Site) -> Register {
        let node = self.register(site.node);
        match (site.role, &site.node.operator) {
            (Role::Condition, _) => self.out.step("conjuncts", Op::Condition { node }),
            (Role::Partition, _) => self.out.step("partition", Op::Partition { node }),
            (Role::SortKeys, _) => self.out.step("sort_keys", Op::SortKeys { node }),
            (Role::Count, _) => self.out.step("bound", Op::Bound { node }),
            (Role::Argument(index), Operator::User(_, arguments)) => self.out.step(
                "argument",
                Op::Argument {
                    node,
                    index,
                    inputs: arguments[index].inputs.clone(),
                },
            ),
            _ => {
                let columns = self.columns(site);
                let name = match site.terms {
                    [only] => self.body_name_of(only),
                    _ => "definitions".to_owned(),
                };
                self.out.step(&name, Op::Definitions { node, columns })
            }
        }
    }

    fn plan(&mut self, node: &Node) -> Register {
        let name = node
            .symbol()
            .map_or("input", |symbol| self.out.symbol_name(symbol));
        self.out.step(
            name,
            Op::Plan {
                at: self.places[&node.id],
            },
        )
    }

    fn bind(&mut self, site: Site<'m>) -> Lowered<()> {
        match (site.role, &site.node.operator) {
            (Role::Condition, _) => {
                let conjuncts = self.expressions(site);
                self.match_conjuncts(conjuncts, &site.terms[0])
            }
            (Role::Argument(_), _) => {
                let argument = self.expressions(site);
                self.match_in_order(argument, site.terms).map(drop)
            }
            (Role::Partition, _) => {
                let keys = self.expressions(site);
                self.match_in_any_order(keys, site.terms)
            }
            (Role::SortKeys, _) => self.match_sort(site),
            (Role::Count, _) => self.match_count(site),
            (Role::Columns, Operator::User(..)) => {
                let columns = self.columns(site);
                for (slot, part) in site.slots.iter().zip(self.out.cut(columns, site.slots)?) {
                    self.define(*slot, part);
                }
                Ok(())
            }
            (_, Operator::Symbol(symbol)) => {
                let plan = self.plan(site.node);
                if let Some(first) = self.out.plans.get(symbol).cloned() {
                    self.repeat(site, &first, plan);
                    return Ok(());
                }
                self.partition(site)?;
                let row = site.slots.iter().map(|slot| self.out.slots[slot]).collect();
                self.out.plans.insert(*symbol, Matched { plan, row });
                Ok(())
            }
            _ => self.partition(site),
        }
    }

    /// A later occurrence of a plan symbol divides its columns as the first one did.
    fn repeat(&mut self, site: Site, first: &Matched, plan: Register) {
        self.out.check(Op::SamePlan {
            first: first.plan,
            second: plan,
        });
        let (from, to) = (
            self.out.step("columns", Op::Columns { plan: first.plan }),
            self.columns(site),
        );
        for (slot, &items) in site.slots.iter().zip(&first.row) {
            let name = self.out.slot_name(*slot);
            let columns = if items == from {
                to
            } else {
                self.out.step(name, Op::Translate { items, from, to })
            };
            self.define(*slot, columns);
        }
    }

    /// An operator that compares or passes on whole rows must see just the columns that the
    /// pattern gives its input, so no projection below it may have dropped any.
    fn check_inputs(&mut self, node: &Node) {
        let is_user = matches!(node.operator, Operator::User(..));
        if !is_user && !matches!(node.operator, Operator::Distinct | Operator::Set(_)) {
            return;
        }
        for input in node
            .inputs
            .iter()
            .filter(|input| is_user || input.symbol().is_none())
        {
            self.out.comment("No column is dropped on the way up.");
            let plan = self.plan(input);
            let (visible, row) = (
                self.out.step("columns", Op::Columns { plan }),
                self.out.row(&input.row),
            );
            if is_user {
                self.out.same(visible, row);
            } else {
                self.out.without(visible, row);
            }
        }
    }

    /// Checks that a pool has been used up, unless the last step took all of it.
    pub fn exhausted(&mut self, pool: Option<Register>) {
        if let Some(rest) = pool {
            self.out.require(rest, Property::Empty);
        }
    }
}
