//! Reads the plans and expressions of the tested nodes.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion_expr::{Expr, JoinType, LogicalPlan, Operator};
use smallvec::SmallVec;

use super::nodes::Tested;
use super::order::without_fetch;
use super::{Body, Branches, Kind, Match, Node, Place, Plan, PlanEntry, join_conjuncts};
use crate::facts;
use crate::rule::{Decline, Step, ensure};
use crate::terms::{Exprs, Scope, TermList};

impl<'a> Match<'a> {
    pub fn plan(&mut self, at: Place) -> Step<Plan> {
        self.number()?;
        let Place::Input(node, index) = at else {
            return Err(Decline::Shape);
        };
        let input = self.input(node, index)?;
        let mut plans: SmallVec<[&'a Arc<LogicalPlan>; 1]> = SmallVec::from_buf([input.plan]);
        if let (true, LogicalPlan::Union(union)) = (input.takes_rest, self.nodes[node.0].core) {
            let is_free = |(position, _): &(usize, _)| {
                self.nodes[node.0]
                    .inputs
                    .iter()
                    .all(|taken| taken.position != *position)
            };
            plans.extend(
                union
                    .inputs
                    .iter()
                    .enumerate()
                    .filter(is_free)
                    .map(|(_, plan)| plan),
            );
            plans
                .iter()
                .try_for_each(|plan| self.check_types(plan, input.columns))?;
        }
        let branches: Branches = match self.layered(at) {
            Some(core) => SmallVec::from_buf([Arc::new(without_fetch(core))]),
            None if plans.len() == 1 => SmallVec::from_buf([Arc::clone(input.plan)]),
            None => plans.iter().copied().cloned().collect(),
        };
        if self.outer(at).is_some() {
            ensure(
                !branches.iter().any(|plan| facts::has_outer_reference(plan)),
                "a subplan refers to the outer row",
            )?;
        }
        let mut origin = 0;
        let mut place = at;
        while let Place::Input(node, index) = place {
            let position = u16::try_from(self.input(node, index)?.position + 1).unwrap_or(u16::MAX);
            origin = origin >> u16::BITS | u128::from(position) << (u128::BITS - u16::BITS);
            place = self.nodes[node.0].at;
        }
        plans.iter().for_each(|plan| self.matched.push(plan));
        let (branches, columns) = match self.shared_at((node.0, index), input.columns) {
            Some((shared, columns)) => (SmallVec::from_buf([shared]), columns),
            None => (branches, input.columns),
        };
        let plan = self.add(PlanEntry {
            body: Body::Built(branches),
            columns,
            origin,
        });
        self.repeats.record(plan, (node.0, index));
        Ok(plan)
    }

    pub fn columns(&mut self, plan: Plan) -> Step<Exprs> {
        Ok(self.entry(plan).columns)
    }

    /// A node's columns, cut where those that it adds begin.
    fn divide(&mut self, node: Node) -> Step<(Exprs, Exprs)> {
        self.number()?;
        let Tested {
            kind,
            core,
            columns,
            ..
        } = self.nodes[node.0];
        Ok(columns.split_at(match (kind, core) {
            (Some(Kind::Aggregate), LogicalPlan::Aggregate(aggregate)) => {
                aggregate.group_expr.len()
            }
            (Some(Kind::Aggregate), _) => columns.len(),
            (Some(Kind::Window), LogicalPlan::Window(window)) => {
                columns.len() - window.window_expr.len()
            }
            (Some(Kind::MarkJoin), _) => columns.len() - 1,
            _ => 0,
        }))
    }

    pub fn keys(&mut self, node: Node) -> Step<Exprs> {
        Ok(self.divide(node)?.0)
    }

    pub fn outputs(&mut self, node: Node) -> Step<Exprs> {
        Ok(self.divide(node)?.1)
    }

    pub fn definitions(&mut self, node: Node, columns: Exprs) -> Step<Exprs> {
        let numbering = self.nodes[node.0].numbering;
        let is_own = |(own, ..): &&(usize, Exprs, Exprs)| *own == numbering;
        let mut known = self.definitions.iter().filter(is_own);
        if let Some((.., definitions)) = known.find(|(_, known, _)| *known == columns) {
            return Ok(*definitions);
        }
        let definitions = self.read_definitions(node, columns)?;
        self.definitions.push((numbering, columns, definitions));
        Ok(definitions)
    }

    fn read_definitions(&mut self, node: Node, columns: Exprs) -> Step<Exprs> {
        let Tested {
            core,
            columns: all,
            outer,
            numbering,
            ref inputs,
            ..
        } = self.nodes[node.0];
        let input = inputs
            .first()
            .map(|input| (input.plan.schema().as_ref(), input.columns));
        let scope = Scope {
            inputs: input.as_slice(),
            outer: outer.as_slice(),
        };
        self.terms.map(columns, |terms, column| {
            let mut read = self
                .definitions
                .iter()
                .filter(|(own, ..)| *own == numbering);
            let known = read.find_map(|(_, columns, definitions)| {
                Some(terms.get(*definitions)[terms.position(*columns, column)?])
            });
            if let Some(definition) = known {
                return Ok(definition);
            }
            let position = terms
                .position(all, column)
                .ok_or("two inputs of a set operation divide their columns differently")?;
            let definition = match (core, input) {
                (LogicalPlan::Projection(node), _) => node.expr.get(position),
                (LogicalPlan::Aggregate(node), _) => {
                    node.group_expr.iter().chain(&node.aggr_expr).nth(position)
                }
                (LogicalPlan::Window(node), Some((_, columns))) => position
                    .checked_sub(columns.len())
                    .and_then(|position| node.window_expr.get(position)),
                (LogicalPlan::Values(node), _) => node.values[0].get(position),
                (LogicalPlan::Distinct(_), Some((_, columns))) => {
                    return Ok(terms.get(columns)[position]);
                }
                _ => None,
            };
            let definition = definition.ok_or(Decline::Shape)?;
            let term = match core {
                LogicalPlan::Window(_) => terms.import_window(definition, scope)?,
                _ => terms.import(definition, scope)?,
            };
            let field = core.schema().field(position);
            if let LogicalPlan::Values(_) = core {
                return terms.cast(term, field.data_type());
            }
            terms.label(term, field.name(), field.data_type());
            Ok(term)
        })
    }

    pub fn condition(&mut self, node: Node) -> Step<Exprs> {
        self.number()?;
        let Tested {
            core, numbering, ..
        } = self.nodes[node.0];
        let conjuncts = match self.numberings[numbering].condition {
            Some(conjuncts) => conjuncts,
            None => self.read_condition(node)?,
        };
        self.numberings[numbering].condition = Some(conjuncts);
        let keys = if let LogicalPlan::Join(join) = core {
            join.on.len()
        } else {
            0
        };
        self.most_conjuncts = self.most_conjuncts.max(conjuncts.len());
        self.residuals.push(conjuncts.split_at(keys).1);
        Ok(conjuncts)
    }

    fn read_condition(&mut self, node: Node) -> Step<Exprs> {
        let Tested {
            core,
            outer,
            ref inputs,
            ..
        } = self.nodes[node.0];
        let conjuncts = match (core, &inputs[..]) {
            (LogicalPlan::Filter(filter), [input]) => {
                let scope = Scope {
                    inputs: &[(self.schema(input.plan), input.columns)],
                    outer: outer.as_slice(),
                };
                let predicate = self.terms.import(&filter.predicate, scope)?;
                self.terms.split(&[predicate], Operator::And)
            }
            (LogicalPlan::Join(join), [first, second]) => {
                let sides = if join.join_type == JoinType::RightMark {
                    [second, first]
                } else {
                    [first, second]
                };
                join_conjuncts(
                    &mut self.terms,
                    join,
                    sides.map(|side| side.columns),
                    outer.as_slice(),
                    Cow::Borrowed,
                )?
            }
            _ => return Err(Decline::Shape),
        };
        Ok(self.terms.list(&conjuncts))
    }

    pub fn argument(&mut self, node: Node, index: usize, inputs: &[usize]) -> Step<Exprs> {
        self.number()?;
        let read = inputs.iter().map(|input| {
            self.input(node, *input)
                .map(|input| (input.plan.schema().as_ref(), input.columns))
        });
        let read = read.collect::<Step<Vec<_>>>()?;
        let Tested {
            arguments, outer, ..
        } = &self.nodes[node.0];
        let argument: &[Expr] = arguments
            .get(index)
            .ok_or("a handler gave too few arguments")?;
        let scope = Scope {
            inputs: &read,
            outer: outer.as_slice(),
        };
        let terms = argument
            .iter()
            .map(|expr| self.terms.import_copy(expr, scope))
            .collect::<Step<TermList>>()?;
        Ok(self.terms.list(&terms))
    }
}
