//! Scalar and aggregate expressions.

use super::{Plan, SymbolId, Type};

/// A function written as `|pattern| body`.
#[derive(Clone, Debug, PartialEq)]
pub struct Lambda<Body> {
    /// What the argument is bound to.
    pub pattern: Pattern,
    /// The argument's type.
    pub parameter: Type,
    /// The result.
    pub body: Body,
}

/// The variables that a [`Lambda`] binds.
#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// `_`
    Ignore,
    /// `x`, which may stand for a whole tuple.
    Variable(Variable),
    /// `(x, y)`
    Tuple(Vec<Pattern>),
}

/// A variable. The innermost enclosing pattern with the same `id` binds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Tells apart variables of the same name.
    pub id: usize,
    /// The name as written.
    pub name: String,
}

/// A scalar expression with its type.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// The type of the result.
    pub ty: Type,
}

/// The forms of [`Expr`].
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// A bound variable.
    Variable(Variable),
    /// `true` or `false`.
    Bool(bool),
    /// A natural number.
    Number(i64),
    /// `null`: every column of the type is NULL.
    Null,
    /// `()` or `(a, b, ...)`.
    Tuple(Vec<Expr>),
    /// One part of a tuple. Only operator expansion makes these.
    Field(Box<Expr>, usize),
    /// A function symbol and its argument; `P(x, y)` has a tuple for one.
    Apply(SymbolId, Box<Expr>),
    /// Three-valued `and`.
    And(Box<Expr>, Box<Expr>),
    /// Three-valued `or`.
    Or(Box<Expr>, Box<Expr>),
    /// Three-valued `not`.
    Not(Box<Expr>),
    /// `e is ...`, which is never NULL.
    Is(Test, Box<Expr>),
    /// A comparison of two values of one type.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// Arithmetic on `Num`.
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// `if p then a else b`.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `coalesce(a, b)`: `b` where every column of `a` is NULL.
    Coalesce(Box<Expr>, Box<Expr>),
    /// `exists(plan)`; the plan may use the variables in scope.
    Exists(Box<Plan>),
}

/// What follows `is`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Test {
    /// Every column is NULL.
    Null,
    /// No column is NULL.
    NotNull,
    /// `is true`
    True,
    /// `is not true`
    NotTrue,
    /// `is false`
    False,
    /// `is not false`
    NotFalse,
}

/// A comparison. The four that order take `Bool`, `Num` or a type symbol of one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    /// `=`: the `and` of each column's `=`.
    Equal,
    /// `!=` or `<>`: the negation of `=`.
    NotEqual,
    /// `<=>`: never NULL.
    NullSafeEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
}

/// What stands in an aggregate position, with its type.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// What it computes over a group.
    pub kind: AggregateKind,
    /// The type of the result.
    pub ty: Type,
}

/// The forms of [`Aggregate`].
#[derive(Clone, Debug, PartialEq)]
pub enum AggregateKind {
    /// An aggregate symbol or, in `Window`, a window symbol.
    Apply(SymbolId, Expr),
    /// `count()`
    CountRows,
    /// `count(e)`: the rows where no column of `e` is NULL.
    Count(Expr),
    /// `sum(e)`
    Sum(Expr),
    /// `min(e)`
    Min(Expr),
    /// `max(e)`
    Max(Expr),
    /// `A(distinct e)`: a call over the set of its argument's values, in which NULLs are equal. The
    /// call is an `Apply`, a `Count`, a `Sum`, a `Min` or a `Max`.
    Distinct(Box<Aggregate>),
    /// `()` or several side by side.
    Tuple(Vec<Aggregate>),
}
