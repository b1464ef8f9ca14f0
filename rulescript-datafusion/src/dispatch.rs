//! Tells from the kinds of a node and of its inputs which rules are worth trying there.

use datafusion_expr::{Distinct, JoinType, LogicalPlan};

use crate::Rule;
use crate::matching::{Kind, Kinds, inner_layer, selected_input};

/// The kinds of a node's first two inputs: those that they may be, or that a rule wants.
#[derive(Clone, Copy)]
pub struct Inputs([Kinds; 2]);

/// All that a pattern may find at an input, looking through aliases and pruning projections.
fn seen_at(input: &LogicalPlan) -> Kinds {
    let nodes = std::iter::successors(Some(input), |plan| selected_input(plan));
    nodes.fold(Kinds::NONE, |kinds, node| kinds.or(Kinds::of(node)))
}

impl Inputs {
    pub fn wanted_by(rule: &dyn Rule) -> Inputs {
        // These have their inputs further down than DataFusion's node has.
        let is_nested = matches!(
            rule.root(),
            Some(
                Kind::Apply | Kind::UnionDistinct | Kind::IntersectDistinct | Kind::ExceptDistinct
            )
        );
        let wanted = rule.inputs().map(|kind| kind.filter(|_| !is_nested));
        Inputs(wanted.map(Kinds::starting_at))
    }

    pub fn of(plan: &LogicalPlan) -> Inputs {
        let input = match plan {
            LogicalPlan::Join(join) => {
                let (left, right) = (seen_at(&join.left), seen_at(&join.right));
                return Inputs(match join.join_type {
                    JoinType::RightMark => [right, left],
                    _ => [left, right],
                });
            }
            LogicalPlan::Union(union) => {
                let all = union.inputs.iter().map(|input| seen_at(input));
                return Inputs([all.fold(Kinds::starting_at(None), Kinds::or); 2]);
            }
            LogicalPlan::Projection(node) => &node.input,
            LogicalPlan::Filter(node) => &node.input,
            LogicalPlan::Aggregate(node) => &node.input,
            LogicalPlan::Window(node) => &node.input,
            LogicalPlan::Sort(node) => &node.input,
            LogicalPlan::Limit(node) => &node.input,
            LogicalPlan::Distinct(Distinct::All(input)) => input,
            _ => return Inputs([Kinds::starting_at(None); 2]),
        };
        Inputs([seen_at(input).or(Kinds::starting_at(inner_layer(plan))); 2])
    }

    pub fn offer(self, wanted: Inputs) -> bool {
        self.0[0].intersects(wanted.0[0]) && self.0[1].intersects(wanted.0[1])
    }
}
