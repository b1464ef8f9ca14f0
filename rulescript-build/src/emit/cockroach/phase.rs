//! Keeps a rule out of normalization if it would undo one of the engine's own rules, or itself.
//!
//! The engine normalizes each node as it is constructed, so such a pair would recurse. This looks
//! only at which operators stand on which. A needless demotion costs little, and the Go cuts off a
//! cycle that is missed here.

use super::Deployed;
use crate::lower::{Form, Kind, Op, Place, Program, Register};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Normalize,
    Explore,
    /// Written to normalize, but emitted to explore for this reason.
    Demoted(&'static str),
}

pub fn choose(deployed: &Deployed) -> Phase {
    let program = &deployed.program;
    if deployed.proved.rule().explore {
        return Phase::Explore;
    }
    let Some(Op::Finish { plan, .. }) = program.steps.last().map(|step| &step.op) else {
        return Phase::Normalize;
    };
    let (from, to) = (matched(program, Place::Root), built(program, *plan));
    let makes_distinct_call = program.steps.iter().any(|step| match step.op {
        Op::Make { form, .. } => form == Form::Distinct,
        _ => false,
    });
    conflict(&from, &to, makes_distinct_call).map_or(Phase::Normalize, Phase::Demoted)
}

/// Whether the result is at most one node over the matched inputs, but for a projection on top
/// that puts the columns back in order.
pub fn builds_one_node(program: &Program) -> bool {
    let ops = || program.steps.iter().map(|step| &step.op);
    let Some(Op::Finish { plan, .. }) = ops().next_back() else {
        return false;
    };
    let result = built(program, *plan);
    let only_reorders = !matched(program, Place::Root).has(Kind::Project);
    let top = match result.inputs() {
        [input] if result.kind() == Some(Kind::Project) && only_reorders => input,
        _ => &result,
    };
    let copies = ops().any(|op| matches!(op, Op::Renumber { .. }));
    !copies && top.inputs().iter().all(|i| matches!(i, Tree::Input(_)))
}

/// One side of a rule, without its expressions, and without its sorts, which are no nodes here.
#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Input(Place),
    /// A user's operator has no kind.
    Node(Option<Kind>, Vec<Tree>),
}

fn matched(program: &Program, place: Place) -> Tree {
    let ops = || program.steps.iter().map(|step| &step.op);
    let tested = ops().enumerate().find_map(|(index, op)| match op {
        Op::Node { at, kind } if *at == place => Some((Register(index), Some(*kind))),
        Op::Operator { at, .. } if *at == place => Some((Register(index), None)),
        _ => None,
    });
    let Some((node, kind)) = tested else {
        return Tree::Input(place);
    };
    if kind == Some(Kind::Sort) {
        return matched(program, Place::Input(node, 0));
    }
    let indexes = ops().filter_map(|op| match op {
        Op::Node { at, .. } | Op::Operator { at, .. } | Op::Plan { at } => match at {
            Place::Input(parent, index) if *parent == node => Some(index + 1),
            _ => None,
        },
        _ => None,
    });
    let inputs = 0..indexes.max().unwrap_or(0);
    let inputs = inputs.map(|index| matched(program, Place::Input(node, index)));
    Tree::Node(kind, inputs.collect())
}

fn built(program: &Program, plan: Register) -> Tree {
    let (kind, inputs) = match &program.steps[plan.0].op {
        Op::Plan { at } => return Tree::Input(*at),
        Op::Renumber { plan } | Op::Sort { input: plan, .. } => return built(program, *plan),
        Op::Limit { input, .. } => (Some(Kind::Limit), vec![*input]),
        Op::Offset { input, .. } => (Some(Kind::Offset), vec![*input]),
        Op::Window { input, .. } => (Some(Kind::Window), vec![*input]),
        Op::Filter { input, .. } => (Some(Kind::Filter), vec![*input]),
        Op::Project { input, .. } => (Some(Kind::Project), vec![*input]),
        Op::Distinct { input } => (Some(Kind::Distinct), vec![*input]),
        Op::Aggregate { input, .. } => (Some(Kind::Aggregate), vec![*input]),
        Op::ScalarAggregate { input, .. } => (Some(Kind::ScalarAggregate), vec![*input]),
        Op::Join {
            kind, left, right, ..
        } => (Some(*kind), vec![*left, *right]),
        Op::SetOperation { kind, inputs, .. } => (Some(*kind), inputs.clone()),
        Op::BuildOperator { inputs, .. } => (None, inputs.clone()),
        _ => (Some(Kind::Values), Vec::new()),
    };
    let inputs = inputs.into_iter().map(|input| built(program, input));
    Tree::Node(kind, inputs.collect())
}

impl Tree {
    fn kind(&self) -> Option<Kind> {
        match self {
            Tree::Input(_) => None,
            Tree::Node(kind, _) => *kind,
        }
    }

    fn inputs(&self) -> &[Tree] {
        match self {
            Tree::Input(_) => &[],
            Tree::Node(_, inputs) => inputs,
        }
    }

    fn descendants(&self) -> Vec<&Tree> {
        let below = self.inputs().iter().flat_map(Tree::descendants);
        std::iter::once(self).chain(below).collect()
    }

    fn has(&self, kind: Kind) -> bool {
        let nodes = self.descendants();
        nodes.iter().any(|node| node.kind() == Some(kind))
    }

    /// How often a `child` is an input of a `parent`.
    fn edges(&self, parent: Kind, child: Kind) -> usize {
        let parents = self.descendants().into_iter();
        let parents = parents.filter(|node| node.kind() == Some(parent));
        let children = parents.flat_map(Tree::inputs);
        children.filter(|node| node.kind() == Some(child)).count()
    }

    fn without_projections(&self) -> Tree {
        match self {
            Tree::Node(Some(Kind::Project), inputs) => inputs[0].without_projections(),
            Tree::Node(kind, inputs) => Tree::Node(
                *kind,
                inputs.iter().map(Tree::without_projections).collect(),
            ),
            Tree::Input(_) => self.clone(),
        }
    }

    /// The kinds in prefix order, which tell the shape.
    fn outline(&self) -> Vec<(Option<Kind>, usize)> {
        let nodes = self.descendants().into_iter();
        nodes
            .map(|node| (node.kind(), node.inputs().len()))
            .collect()
    }
}

fn conflict(from: &Tree, to: &Tree, makes_distinct_call: bool) -> Option<&'static str> {
    use Kind::*;
    const JOINS: [Kind; 6] = [Join, LeftJoin, RightJoin, FullJoin, SemiJoin, AntiJoin];
    const OUTER_JOINS: [Kind; 3] = [LeftJoin, RightJoin, FullJoin];

    let adds = |parent, child| to.edges(parent, child) > from.edges(parent, child);
    let removes = |parent, child| to.edges(parent, child) < from.edges(parent, child);
    let stays = |kind| from.has(kind) && to.has(kind);
    let replaces = |old, new| from.has(old) && !to.has(old) && to.has(new) && !from.has(new);
    let any_join = |test: &dyn Fn(Kind) -> bool| JOINS.iter().any(|j| stays(*j) && test(*j));
    let kinds = Vec::from_iter(from.descendants().into_iter().filter_map(Tree::kind));
    let pulls_up = |lower| kinds.iter().any(|k| adds(lower, *k) && removes(*k, lower));
    let (bare_from, bare_to) = (from.without_projections(), to.without_projections());

    let conflicts = [
        (
            pulls_up(Filter) || any_join(&|join| removes(join, Filter)),
            "the engine pushes filters down",
        ),
        (
            pulls_up(Limit)
                || adds(Offset, Project) && removes(Project, Offset)
                || any_join(&|join| removes(join, Limit) && to.edges(Limit, join) > 0),
            "the engine pushes limits and offsets down",
        ),
        (
            stays(Window) && removes(Window, Project),
            "the engine computes a window's keys and arguments in a projection below it",
        ),
        (
            stays(Join) && adds(Filter, Join),
            "the engine merges a filter into the join below it",
        ),
        (
            [Filter, Project, Limit]
                .iter()
                .any(|k| stays(*k) && adds(*k, *k)),
            "the engine merges stacked filters, projections and limits",
        ),
        (
            any_join(&|join| removes(join, Project)),
            "the engine computes a join's keys in a projection below it",
        ),
        (
            any_join(&|join| adds(join, Project) && removes(Project, join)),
            "the engine hoists a projection above a join",
        ),
        (
            [Aggregate, ScalarAggregate, Distinct]
                .iter()
                .any(|grouping| stays(*grouping) && adds(*grouping, Project)),
            "the engine removes a projection below a grouping",
        ),
        (
            makes_distinct_call && from.has(Distinct) && !to.has(Distinct),
            "the engine turns a call's DISTINCT into a grouping below it",
        ),
        (
            OUTER_JOINS.iter().any(|outer| replaces(Join, *outer))
                || replaces(LeftJoin, RightJoin)
                || replaces(LeftJoin, FullJoin),
            "the engine prefers inner joins to left ones, and those to other outer joins",
        ),
        (
            replaces(Join, SemiJoin),
            "the engine has more ways to order and to run an inner join than a semi join",
        ),
        (
            removes(Distinct, Union) && replaces(Union, UnionDistinct),
            "the engine splits a union of keyed inputs",
        ),
        (
            from.edges(Join, Join) > 0
                && to.edges(Join, Join) > 0
                && bare_from.outline().len() == bare_to.outline().len()
                && bare_from != bare_to,
            "the engine reassociates joins",
        ),
        (
            bare_from.outline() == bare_to.outline() && bare_from != bare_to,
            "it would match its own result and swap the inputs back",
        ),
    ];
    let found = conflicts.into_iter().find(|(applies, _)| *applies);
    found.map(|(_, reason)| reason)
}
