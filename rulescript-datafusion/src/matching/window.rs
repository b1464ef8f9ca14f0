//! Reads and builds windows.

use datafusion_expr::utils::generate_sort_key;
use datafusion_expr::{Expr, LogicalPlan, Window};

use super::build::Names;
use super::nodes::Tested;
use super::{Match, Node, Plan};
use crate::rule::{Decline, Step};
use crate::terms::{Exprs, Scope, Term, TermList, over_partition, window_function};

/// The partition key, if all of a window's calls have the same one.
pub(super) fn shared_partition(window: &Window) -> Option<&[Expr]> {
    let key = |expr| Some(&window_function(expr)?.params.partition_by[..]);
    let first = key(window.window_expr.first()?)?;
    let is_shared = window.window_expr.iter().all(|own| key(own) == Some(first));
    is_shared.then_some(first)
}

impl Match<'_> {
    pub fn partition(&mut self, node: Node) -> Step<Exprs> {
        self.number()?;
        let Tested { core, outer, .. } = self.nodes[node.0];
        let LogicalPlan::Window(window) = core else {
            return Err(Decline::Shape);
        };
        let scope = Scope {
            inputs: &[(window.input.schema(), self.input(node, 0)?.columns)],
            outer: outer.as_slice(),
        };
        let keys = shared_partition(window).ok_or(Decline::Shape)?.iter();
        let keys = keys.map(|key| self.terms.import(key, scope));
        let keys = keys.collect::<Step<TermList>>()?;
        Ok(self.terms.list(&keys))
    }

    pub fn window(&mut self, input: Plan, keys: Exprs, values: Exprs) -> Step<Plan> {
        if values.is_empty() {
            return Ok(input);
        }
        self.computes_nothing_twice(values)?;
        let (built, columns) = (self.built(input)?, self.entry(input).columns);
        let scope = [(built.schema().as_ref(), columns)];
        let mut partition_by = Vec::new();
        for key in self.terms.get(keys) {
            let key = self.terms.export(*key, &scope)?;
            if !partition_by.contains(&key) {
                partition_by.push(key);
            }
        }
        // The calls of one DataFusion node must all sort alike.
        let mut names = Names::of([built.schema().as_ref()].into_iter());
        let mut nodes: Vec<(_, Vec<Term>, Vec<Expr>)> = Vec::new();
        for column in self.terms.items(values) {
            let term = self.terms.definition(column);
            let call = over_partition(self.terms.export(term, &scope)?, partition_by.clone())?;
            let order = generate_sort_key(&partition_by, &call.params.order_by)?;
            let call = names.assign(call.into(), self.terms.name(term));
            match nodes.iter_mut().find(|(own, ..)| *own == order) {
                Some((_, columns, calls)) => {
                    columns.push(column);
                    calls.push(call);
                }
                None => nodes.push((order, vec![column], vec![call])),
            }
        }
        let mut result = input;
        for (_, added, calls) in nodes {
            let window = Window::try_new(calls, self.built_with_fixed_width(result)?)?;
            let added = self.terms.list(&added);
            let columns = self.concat(&[self.entry(result).columns, added])?;
            result = self.add_over(result, LogicalPlan::Window(window), columns);
        }
        Ok(result)
    }
}
