//! Reckons from the text how large an item is with its operators written out.
//!
//! Writing out a rule that doubles at each level is slow even up to the limit, and reckoning is
//! not. It leaves out types and the copies of a variable's value, which the `Copier` counts.

use std::collections::HashMap;

use crate::syntax::ast::{self, Name, Term};

/// The size of a term, as a function of the parameters in it.
#[derive(Clone)]
struct Size {
    /// The nodes beside the parameters.
    nodes: usize,
    /// How often each parameter occurs.
    uses: Vec<usize>,
}

/// The size of each operator's definition.
#[derive(Clone, Default)]
pub struct Sizes(HashMap<String, Size>);

impl Sizes {
    /// Records an operator, after those that it uses.
    pub fn define(&mut self, name: &Name, operator: &ast::Operator) {
        let mut tally = self.tally(&operator.parameters, None);
        tally.add(&operator.body, 1);
        self.0.insert(name.text.clone(), tally.size);
    }

    /// The nodes of an operator's definition, with one for each use of a parameter.
    pub fn of_operator(&self, name: &Name) -> usize {
        let size = &self.0[&name.text];
        (size.uses.iter()).fold(size.nodes, |sum, uses| sum.saturating_add(*uses))
    }

    /// The nodes of the instance in which `operator` replaces the name after `for`.
    pub fn of_instance(&self, rule: &ast::Rule, operator: Option<&Name>) -> usize {
        let placeholder = rule.instances.as_ref().map(|it| &it.placeholder);
        let mut tally = self.tally(&[], placeholder.zip(operator));
        for term in [&rule.from, &rule.to].into_iter().chain(&rule.constraints) {
            tally.add(term, 1);
        }
        tally.size.nodes
    }

    fn tally<'a>(
        &'a self,
        parameters: &'a [ast::Parameter],
        instance: Option<(&'a Name, &'a Name)>,
    ) -> Tally<'a> {
        let uses = vec![0; parameters.len()];
        Tally {
            sizes: self,
            parameters,
            instance,
            size: Size { nodes: 0, uses },
        }
    }
}

struct Tally<'a> {
    sizes: &'a Sizes,
    parameters: &'a [ast::Parameter],
    instance: Option<(&'a Name, &'a Name)>,
    size: Size,
}

impl Tally<'_> {
    /// Counts a term that is written out so many times.
    fn add(&mut self, term: &Term, copies: usize) {
        let name = term.name().map(|name| match self.instance {
            Some((placeholder, operator)) if placeholder.text == name.text => &operator.text,
            _ => &name.text,
        });
        let parameter = (self.parameters.iter()).position(|it| Some(&it.name.text) == name);
        let operator = name.and_then(|name| self.sizes.0.get(name));
        let total = match parameter {
            Some(index) => &mut self.size.uses[index],
            None => &mut self.size.nodes,
        };
        let nodes = operator.map_or(1, |operator| operator.nodes.max(1));
        *total = total.saturating_add(copies.saturating_mul(nodes));
        for (index, part) in term.parts().into_iter().enumerate() {
            let uses = operator.and_then(|operator| operator.uses.get(index));
            self.add(part, copies.saturating_mul(*uses.unwrap_or(&1).max(&1)));
        }
    }
}
