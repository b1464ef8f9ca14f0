//! Tests nodes, and numbers their columns once all have matched.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion_common::DFSchema;
use datafusion_expr::{Distinct, Expr, JoinType, LogicalPlan};
use smallvec::SmallVec;

use super::Match;
use super::kind::{self, Kind, Recognized, selected_input};
use super::order::{inner_layer, repeats_fetch};
use crate::rule::{Decline, Step, ensure};
use crate::terms::{Exprs, Term, TermList};

/// Further down than a pattern is likely to reach.
const STACK_DEPTH: usize = 4;

/// A node that has matched.
#[derive(Clone, Copy)]
pub struct Node(pub(super) usize);

/// How many of a union's inputs are tried for one of the pattern's.
const MAX_OPTIONS: usize = 4;

/// A place in the plan being matched.
#[derive(Clone, Copy)]
pub enum Place {
    Root,
    Input(Node, usize),
}

impl Node {
    pub fn input(self, index: usize) -> Place {
        Place::Input(self, index)
    }
}

/// What a pattern takes for one input of a node.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub plan: &'a Arc<LogicalPlan>,
    /// Its position among the node's own inputs.
    pub position: usize,
    /// Whether it also takes each later input of a union that no other has taken.
    pub takes_rest: bool,
    pub columns: Exprs,
}

pub(super) struct Tested<'a> {
    /// `None` for a user's operator.
    pub kind: Option<Kind>,
    pub at: Place,
    pub core: &'a LogicalPlan,
    pub inputs: SmallVec<[Input<'a>; 2]>,
    /// The arguments of a user's operator.
    pub arguments: Vec<Vec<Expr>>,
    /// The numbers of the core's columns.
    pub columns: Exprs,
    /// The outer row, inside the inner plan of a lateral join.
    pub outer: Option<(&'a DFSchema, Exprs)>,
    /// An index into the numberings.
    pub numbering: usize,
}

/// What an attempt found out about a node, for the next that tests the same one.
pub(super) struct Numbering<'a> {
    /// The node's kind, and the plan and the numbers at its place.
    key: (Option<Kind>, *const LogicalPlan, Exprs),
    core: &'a LogicalPlan,
    columns: Exprs,
    inputs: [Exprs; 2],
    pub condition: Option<Exprs>,
}

fn inputs<'a>(plans: impl IntoIterator<Item = &'a Arc<LogicalPlan>>) -> SmallVec<[Input<'a>; 2]> {
    let input = |(position, plan)| Input {
        plan,
        position,
        takes_rest: false,
        columns: Exprs::default(),
    };
    plans.into_iter().enumerate().map(input).collect()
}

impl<'a> Match<'a> {
    pub(super) fn input(&self, node: Node, index: usize) -> Step<Input<'a>> {
        self.nodes[node.0]
            .inputs
            .get(index)
            .copied()
            .ok_or(Decline::Shape)
    }

    /// The node whose inner layer is at this place, if one is.
    pub(super) fn layered(&self, at: Place) -> Option<&'a LogicalPlan> {
        let Place::Input(parent, _) = at else {
            return None;
        };
        let Tested { kind, core, .. } = self.nodes[parent.0];
        (kind == Some(Kind::Limit) && inner_layer(core).is_some()).then_some(core)
    }

    /// The node at a place and, below the root, those that it only selects columns from.
    fn candidates(&self, at: Place) -> Step<impl Iterator<Item = &'a LogicalPlan> + use<'a>> {
        let (top, looks_through) = match at {
            Place::Root => (self.root, false),
            _ if self.layered(at).is_some() => return Err(Decline::Shape),
            Place::Input(node, index) => match self.input(node, index)? {
                Input {
                    takes_rest: true, ..
                } => return Err(Decline::Shape),
                input => (&**input.plan, true),
            },
        };
        Ok(std::iter::successors(Some(top), move |plan| {
            selected_input(plan).filter(|_| looks_through)
        }))
    }

    /// Recognizes an input. A normalizing rule leaves DataFusion's own projections where they are.
    fn recognize_input(
        &self,
        parent: Node,
        kind: Kind,
        plan: &'a LogicalPlan,
    ) -> Option<Recognized<'a>> {
        // Under these, a projection says which columns make up the row, whoever put it there.
        let may_prune = !self.nodes[parent.0].kind.is_some_and(Kind::compares_rows);
        match plan {
            LogicalPlan::Sort(_) | LogicalPlan::Limit(_) => {
                let Tested {
                    kind: above, core, ..
                } = self.nodes[parent.0];
                let is_fetch_idle = above == Some(Kind::Offset) && repeats_fetch(core, plan);
                let is_hidden = match is_fetch_idle {
                    true => kind == Kind::Limit,
                    false => inner_layer(plan) == Some(kind),
                };
                kind::recognize(kind, plan).filter(|_| !is_hidden)
            }
            LogicalPlan::Projection(node)
                if kind == Kind::Project
                    && !self.explores
                    && kind::is_engines_own(node, may_prune) =>
            {
                None
            }
            _ => kind::recognize(kind, plan),
        }
    }

    fn push(
        &mut self,
        kind: Option<Kind>,
        at: Place,
        core: &'a LogicalPlan,
        inputs: SmallVec<[Input<'a>; 2]>,
        arguments: Vec<Vec<Expr>>,
    ) -> Node {
        self.nodes.push(Tested {
            kind,
            at,
            core,
            inputs,
            arguments,
            columns: Exprs::default(),
            outer: None,
            numbering: 0,
        });
        Node(self.nodes.len() - 1)
    }

    pub fn node(&mut self, at: Place, kind: Kind) -> Step<Node> {
        let found = match at {
            Place::Root => kind::recognize(kind, self.root),
            _ if let Some(core) = self.layered(at) => {
                kind::recognize(kind, core).filter(|_| inner_layer(core) == Some(kind))
            }
            Place::Input(parent, _) => self
                .candidates(at)?
                .find_map(|plan| self.recognize_input(parent, kind, plan)),
        };
        let Recognized {
            core,
            inputs: plans,
        } = found.ok_or(Decline::Shape)?;
        Ok(self.push(
            Some(kind),
            at,
            core,
            inputs(plans.into_iter().flatten()),
            Vec::new(),
        ))
    }

    pub fn operator(&mut self, at: Place, name: &str) -> Step<Node> {
        let handler = self
            .environment
            .hooks
            .handlers
            .get(name)
            .ok_or(Decline::Shape)?;
        let (core, parts) = self
            .candidates(at)?
            .find_map(|plan| Some((plan, handler.take_apart(plan)?)))
            .ok_or(Decline::Shape)?;
        Ok(self.push(None, at, core, inputs(parts.inputs), parts.arguments))
    }

    pub fn arrange(&mut self, union: Node, wanted: &[Option<Kind>]) -> Step<()> {
        let LogicalPlan::Union(node) = self.nodes[union.0].core else {
            return Err(Decline::Shape);
        };
        let mut chosen: SmallVec<[Option<usize>; 4]> = wanted.iter().map(|_| None).collect();
        // The inputs with a kind choose first, each from its own position onwards and around.
        for needs_kind in [true, false] {
            for (index, kind) in wanted
                .iter()
                .enumerate()
                .filter(|(_, kind)| kind.is_some() == needs_kind)
            {
                let fits = |position: &usize| {
                    let mut candidates =
                        std::iter::successors(Some(&*node.inputs[*position]), |plan| {
                            selected_input(plan)
                        });
                    !chosen.contains(&Some(*position))
                        && kind.is_none_or(|kind| {
                            candidates.any(|plan| self.recognize_input(union, kind, plan).is_some())
                        })
                };
                let start = if needs_kind {
                    index.min(node.inputs.len())
                } else {
                    0
                };
                let fitting = (start..node.inputs.len()).chain(0..start).filter(fits);
                let fitting: SmallVec<[usize; MAX_OPTIONS]> = fitting
                    .take(if needs_kind { MAX_OPTIONS } else { 1 })
                    .collect();
                let choice = fitting.get(self.choices.choose(fitting.len()));
                chosen[index] = Some(*choice.ok_or(Decline::Shape)?);
            }
        }
        let rest = match node.inputs.len() > wanted.len() {
            true => Some(
                wanted
                    .iter()
                    .rposition(Option::is_none)
                    .ok_or(Decline::Shape)?,
            ),
            false => None,
        };
        let input = |(index, position): (usize, usize)| Input {
            plan: &node.inputs[position],
            position,
            takes_rest: rest == Some(index),
            columns: Exprs::default(),
        };
        self.nodes[union.0].inputs = chosen
            .into_iter()
            .flatten()
            .enumerate()
            .map(input)
            .collect();
        Ok(())
    }

    /// The numbers of the root's columns. An attempt's first call numbers every tested node's.
    pub(super) fn number(&mut self) -> Step<Exprs> {
        let root_columns = *self.root_columns.get_or_insert_with(|| {
            let mut filters = std::iter::successors(Some(self.root), |plan| match plan {
                LogicalPlan::Filter(filter) => Some(&*filter.input),
                _ => None,
            });
            let schema = self.root.schema();
            self.stack = filters.nth(STACK_DEPTH).map(|known| (known, schema));
            self.terms.columns(schema)
        });
        if !std::mem::replace(&mut self.is_numbered, true) {
            (0..self.nodes.len()).try_for_each(|index| self.number_node(index, root_columns))?;
        }
        Ok(root_columns)
    }

    fn number_node(&mut self, index: usize, root_columns: Exprs) -> Step<()> {
        let Tested { kind, at, core, .. } = self.nodes[index];
        let (top, visible) = match at {
            Place::Root => (self.root, root_columns),
            Place::Input(parent, _) if self.layered(at).is_some() => {
                (core, self.nodes[parent.0].columns)
            }
            Place::Input(parent, input) => self
                .input(parent, input)
                .map(|input| (&**input.plan, input.columns))?,
        };
        self.nodes[index].outer = self.outer(at);
        let key = (kind, std::ptr::from_ref(top), visible);
        // Each rule takes the inputs of a union or of a user's operator in its own way.
        let is_shared = !matches!(kind, None | Some(Kind::Union | Kind::UnionDistinct));
        let is_same =
            |known: &Numbering| is_shared && known.key == key && std::ptr::eq(known.core, core);
        if let Some(known) = self.numberings.iter().position(is_same) {
            let (node, numbering) = (&mut self.nodes[index], &self.numberings[known]);
            (node.columns, node.numbering) = (numbering.columns, known);
            node.inputs
                .iter_mut()
                .zip(numbering.inputs)
                .for_each(|(input, columns)| input.columns = columns);
            return Ok(());
        }
        let columns = self.carry(top, core, visible)?;
        (self.nodes[index].columns, self.nodes[index].numbering) = (columns, self.numberings.len());
        self.number_inputs(index)?;
        let inputs = [0, 1].map(|input| {
            self.input(Node(index), input)
                .map(|input| input.columns)
                .unwrap_or_default()
        });
        self.numberings.push(Numbering {
            key,
            core,
            columns,
            inputs,
            condition: None,
        });
        Ok(())
    }

    /// The outer row that the plan at this place may refer to.
    pub(super) fn outer(&self, at: Place) -> Option<(&'a DFSchema, Exprs)> {
        let Place::Input(parent, index) = at else {
            return None;
        };
        let parent = &self.nodes[parent.0];
        match parent.kind {
            Some(Kind::Apply) if index == 1 => {
                Some((parent.inputs[0].plan.schema(), parent.inputs[0].columns))
            }
            _ => parent.outer,
        }
    }

    /// The numbers of the columns of `bottom`, given those of a node above it that only selects
    /// from it or removes its duplicates.
    fn carry(
        &mut self,
        mut top: &'a LogicalPlan,
        bottom: &'a LogicalPlan,
        mut columns: Exprs,
    ) -> Step<Exprs> {
        while !std::ptr::eq(top, bottom) {
            let (input, selected) = match top {
                LogicalPlan::Projection(node) => (&node.input, Some(&node.expr)),
                LogicalPlan::Aggregate(node) => (&node.input, Some(&node.group_expr)),
                LogicalPlan::SubqueryAlias(node) => (&node.input, None),
                LogicalPlan::Subquery(node) => (&node.subquery, None),
                LogicalPlan::Distinct(Distinct::All(input)) => (input, None),
                _ => return Err(Decline::Shape),
            };
            if let Some(selected) = selected {
                columns = self.scatter(selected.iter().zip(self.terms.items(columns)), input)?;
            }
            top = input;
        }
        Ok(columns)
    }

    /// Numbers an input's columns: those that the expressions name as given, the others anew.
    fn scatter(
        &mut self,
        named: impl Iterator<Item = (&'a Expr, Term)>,
        input: &'a LogicalPlan,
    ) -> Step<Exprs> {
        let fields = input.schema().fields();
        let mut numbers: SmallVec<[Option<Term>; 16]> = fields.iter().map(|_| None).collect();
        for (expr, number) in named {
            let position =
                kind::position(expr, input).ok_or("a projection names an unknown column")?;
            ensure(
                numbers[position].replace(number).is_none(),
                "a projection repeats a column",
            )?;
        }
        let numbers = numbers.into_iter().zip(fields).map(|(number, field)| {
            number.unwrap_or_else(|| self.terms.column(Cow::Borrowed(field.data_type())))
        });
        let numbers: TermList = numbers.collect();
        Ok(self.terms.list(&numbers))
    }

    fn number_inputs(&mut self, index: usize) -> Step<()> {
        let Tested {
            kind,
            core,
            columns,
            ..
        } = self.nodes[index];
        for position in 0..self.nodes[index].inputs.len() {
            let input: &'a LogicalPlan = self.nodes[index].inputs[position].plan;
            let numbers = match (kind, core) {
                (Some(Kind::Filter | Kind::Union | Kind::UnionDistinct), _) => columns,
                (Some(Kind::Sort | Kind::Limit | Kind::Offset), _) => columns,
                (Some(Kind::Window), _) => columns.split_at(input.schema().fields().len()).0,
                (Some(Kind::Distinct), _) => self.carry(core, input, columns)?,
                (Some(Kind::IntersectDistinct | Kind::ExceptDistinct), LogicalPlan::Join(join))
                    if position == 1 =>
                {
                    let partner = |left| {
                        Ok(self.terms.get(columns)
                            [kind::position(left, &join.left).ok_or(Decline::Shape)?])
                    };
                    let partners = join
                        .on
                        .iter()
                        .map(|(left, _)| partner(left))
                        .collect::<Step<TermList>>()?;
                    self.scatter(join.on.iter().map(|(_, right)| right).zip(partners), input)?
                }
                (Some(_), LogicalPlan::Join(join)) => {
                    let is_left = (position == 0) != (join.join_type == JoinType::RightMark);
                    let side: &'a LogicalPlan = if is_left { &join.left } else { &join.right };
                    let (own, after) = columns.split_at(
                        if is_left { side } else { &join.left }
                            .schema()
                            .fields()
                            .len(),
                    );
                    let numbers = match (join.join_type, is_left) {
                        (JoinType::LeftSemi | JoinType::LeftAnti | JoinType::LeftMark, false)
                        | (JoinType::RightSemi | JoinType::RightAnti | JoinType::RightMark, true) => {
                            self.terms.columns(side.schema())
                        }
                        (
                            JoinType::RightSemi | JoinType::RightAnti | JoinType::RightMark,
                            false,
                        ) => columns.split_at(side.schema().fields().len()).0,
                        (_, true) => own,
                        (_, false) => after,
                    };
                    self.carry(side, input, numbers)?
                }
                _ => self.terms.columns(input.schema()),
            };
            if matches!(
                kind,
                Some(
                    Kind::Union
                        | Kind::UnionDistinct
                        | Kind::IntersectDistinct
                        | Kind::ExceptDistinct
                )
            ) {
                self.check_types(input, numbers)?;
            }
            self.nodes[index].inputs[position].columns = numbers;
        }
        Ok(())
    }

    /// A set operation's inputs may still await the casts that give them its types.
    pub(super) fn check_types(&mut self, plan: &LogicalPlan, columns: Exprs) -> Step<()> {
        let fields = plan.schema().fields();
        let mut pairs = self.terms.get(columns).iter().zip(fields);
        let agree = fields.len() == columns.len()
            && pairs
                .all(|(column, field)| self.terms.known_type(*column) == Some(field.data_type()));
        ensure(agree, "an input's types differ from its parent's")
    }
}
