//! The plans of the model engine. They refer to columns by position, so equal plans compare equal.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::expr::Expr;
use crate::ir::SymbolId;
use crate::lower::Kind;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Table(SymbolId),
    /// Never `Distinct`, which is an `Aggregate` of all the columns.
    Known(Kind),
    User(String),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Plan {
    digest: u64,
    /// How many operators and parts of expressions it has.
    pub size: usize,
    pub width: usize,
    pub operator: Operator,
    /// What the node computes: its conjuncts; its outputs; its keys and then its calls or
    /// directions; its count; or the arguments of a user's operator.
    pub lists: Vec<Vec<Expr>>,
    pub inputs: Vec<Rc<Plan>>,
}

impl Hash for Plan {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest);
    }
}

impl Plan {
    pub fn new(
        operator: Operator,
        lists: Vec<Vec<Expr>>,
        inputs: Vec<Rc<Plan>>,
        width: usize,
    ) -> Rc<Plan> {
        let sizes = lists
            .iter()
            .flatten()
            .map(Expr::size)
            .chain(inputs.iter().map(|input| input.size));
        Rc::new(Plan {
            digest: FxBuildHasher.hash_one((&operator, &lists, &inputs, width)),
            size: 1 + sizes.sum::<usize>(),
            width,
            operator,
            lists,
            inputs,
        })
    }

    pub fn with_input(&self, index: usize, input: Rc<Plan>) -> Rc<Plan> {
        let mut inputs = self.inputs.clone();
        inputs[index] = input;
        Plan::new(
            self.operator.clone(),
            self.lists.clone(),
            inputs,
            self.width,
        )
    }

    pub fn kind(&self) -> Option<Kind> {
        match self.operator {
            Operator::Known(kind) => Some(kind),
            _ => None,
        }
    }

    pub fn is(&self, kind: Kind) -> bool {
        match kind {
            Kind::Distinct => {
                let is_key = |index| self.lists[0].contains(&Expr::column(index));
                self.is(Kind::Aggregate)
                    && self.width == self.inputs[0].width
                    && (0..self.width).all(is_key)
            }
            _ => self.kind() == Some(kind),
        }
    }

    /// Whether it only drops or reorders columns.
    pub fn is_selection(&self) -> bool {
        let is_new_column = |(index, expr): (usize, &Expr)| {
            expr.index().is_some() && !self.lists[0][..index].contains(expr)
        };
        self.is(Kind::Project) && self.lists[0].iter().enumerate().all(is_new_column)
    }

    /// Where the columns of an input start in this plan's row, if it passes them on.
    pub fn start_of(&self, input: usize) -> Option<usize> {
        use Kind::*;
        match (self.kind()?, input) {
            (Project | Aggregate | ScalarAggregate, _)
            | (SemiJoin | AntiJoin | MarkJoin, 1)
            | (RightSemiJoin | RightAntiJoin, 0) => None,
            (Join | LeftJoin | RightJoin | FullJoin, 1) => Some(self.inputs[0].width),
            _ => Some(0),
        }
    }

    /// Whether the test holds of this node or of one below it.
    pub fn any(&self, test: &impl Fn(&Plan) -> bool) -> bool {
        test(self) || self.inputs.iter().any(|input| input.any(test))
    }
}

/// A plan with the numbers of its columns.
#[derive(Clone)]
pub struct View {
    pub plan: Rc<Plan>,
    pub columns: Vec<Expr>,
    /// Whether it is a union that only stands for the remaining inputs of another.
    pub is_rest: bool,
}

impl View {
    /// A node whose lists read the numbered columns of its inputs.
    pub fn new(
        operator: Operator,
        lists: &[&[Expr]],
        inputs: &[&View],
        columns: Vec<Expr>,
    ) -> Option<View> {
        let row: Vec<Expr> = inputs
            .iter()
            .flat_map(|input| input.columns.clone())
            .collect();
        let lists = lists
            .iter()
            .map(|list| list.iter().map(|expr| expr.by_position(&row)).collect());
        let inputs = inputs.iter().map(|input| Rc::clone(&input.plan)).collect();
        let plan = Plan::new(
            operator,
            lists.collect::<Option<_>>()?,
            inputs,
            columns.len(),
        );
        Some(View {
            plan,
            columns,
            is_rest: false,
        })
    }

    /// The expressions, by their columns' positions in this plan.
    pub fn positions(&self, list: &[Expr]) -> Option<Vec<Expr>> {
        list.iter()
            .map(|expr| expr.by_position(&self.columns))
            .collect()
    }
}
