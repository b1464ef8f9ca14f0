//! Relational operators.

use std::sync::Arc;

use super::{Aggregate, Expr, Lambda, Signature, Symbol, SymbolId, Type, TypeSymbol, Variable};

/// A plan with the type of its rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The operator at its root.
    pub kind: PlanKind,
    /// The type of each row.
    pub row: Type,
}

/// The built-in operators, and calls of defined ones.
#[derive(Clone, Debug, PartialEq)]
pub enum PlanKind {
    /// A plan symbol.
    Symbol(SymbolId),
    /// No rows.
    Empty,
    /// One row for each expression.
    Values(Vec<Expr>),
    /// The rows on which the predicate is true.
    Filter(Lambda<Expr>, Box<Plan>),
    /// The function's result on each row.
    Project(Lambda<Expr>, Box<Plan>),
    /// Each row once.
    Distinct(Box<Plan>),
    /// The pairs `(x, y)` on which the predicate is true.
    Join(Lambda<Expr>, Box<Plan>, Box<Plan>),
    /// A bag operation on two or more plans, folded from the left.
    Set(SetOperation, Vec<Plan>),
    /// `(key, value)` for each group.
    Aggregate(Lambda<Expr>, Lambda<Aggregate>, Box<Plan>),
    /// Exactly one row.
    ScalarAggregate(Lambda<Aggregate>, Box<Plan>),
    /// `(x, y)` for each row `y` of the inner plan at `x`.
    Apply(Box<Lambda<Plan>>, Box<Plan>),
    /// `(x, value)` for each row, partitioned by the key.
    Window(Lambda<Expr>, Lambda<Aggregate>, Box<Plan>),
    /// The rows in key order.
    Sort(Lambda<Expr>, Box<Plan>),
    /// The first rows. The count uses no row's variable.
    Limit(Expr, Box<Plan>),
    /// All but the first rows. The count uses no row's variable.
    Offset(Expr, Box<Plan>),
    /// An operator from the prelude or the rule directory.
    Call(Call),
    /// The second plan, in which [`PlanKind::Shared`] stands for one result of the first. Only
    /// operator expansion makes these, for an argument that has a choice of rows.
    Let(Variable, Box<Plan>, Box<Plan>),
    /// The rows that the enclosing [`PlanKind::Let`] chose. Each use may order ties afresh.
    Shared(Variable),
}

/// The built-in operations on multiplicities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOperation {
    /// Their sum.
    Union,
    /// The least.
    IntersectAll,
    /// The difference, at least 0.
    ExceptAll,
}

/// A use of a defined operator.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The definition.
    pub operator: Arc<Operator>,
    /// What each of the operator's type symbols stands for here.
    pub types: Vec<Type>,
    /// One for each parameter. A set operation may have more, and folds from the left.
    pub arguments: Vec<Argument>,
}

/// What is passed for an operator's parameter.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// For `L: Bag<X>`.
    Plan(Plan),
    /// For `F: X -> Y`.
    Function(Lambda<Expr>),
    /// For `A: Bag<X> -> Y`.
    Aggregate(Lambda<Aggregate>),
    /// For `N: Num`.
    Value(Expr),
}

/// An `operator` item.
#[derive(Debug, PartialEq)]
pub struct Operator {
    /// Its name.
    pub name: String,
    /// Whether the prelude defines it, so that every engine knows it.
    pub in_prelude: bool,
    /// The type symbols of its signature.
    pub types: Vec<TypeSymbol>,
    /// Its parameters, which are the symbols of its body. The body applies a value to `()`.
    pub parameters: Vec<Symbol>,
    /// Its definition, which holds no [`PlanKind::Call`].
    pub body: Plan,
}

impl Operator {
    /// Whether it takes two plans and yields their kind of row, so that it can fold over more.
    pub fn is_set_operation(&self) -> bool {
        let same_rows = Signature::Plan(self.body.row.clone());
        self.parameters.len() == 2 && self.parameters.iter().all(|p| p.signature == same_rows)
    }
}
