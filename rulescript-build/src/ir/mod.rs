//! Typed rules: what the checker produces, and what the prover and `lower` read.

mod display;
mod expr;
mod plan;
mod types;
mod visit;

pub use display::Show;
pub use expr::{
    Aggregate, AggregateKind, Arithmetic, Comparison, Expr, ExprKind, Lambda, Pattern, Test,
    Variable,
};
pub use plan::{Argument, Call, Operator, Plan, PlanKind, SetOperation};
pub use types::{Signature, Symbol, SymbolId, Type, TypeId, TypeSymbol, Width};
pub use visit::{Part, RowFunction};

use crate::{Engine, Location};

/// One instance of a rule. A rule with a `for` clause has one for each operator listed.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The instance's name, such as `FilterMerge` or `UnionMerge[Union]`.
    pub name: String,
    /// The doc comment, a line each, without the slashes.
    pub doc: Vec<String>,
    /// Where the rule's name stands.
    pub location: Location,
    /// Whether the rule only offers an alternative to a cost-based search.
    pub explore: bool,
    /// The engines that the rule is for.
    pub engines: Vec<Engine>,
    /// The type symbols, indexed by [`TypeId`].
    pub types: Vec<TypeSymbol>,
    /// The plan, function, aggregate and window symbols, indexed by [`SymbolId`].
    pub symbols: Vec<Symbol>,
    /// The rule as its author wrote it. Engines match this.
    pub written: Rewrite,
    /// The rule with each operator's definition in place of its call. It holds no
    /// [`PlanKind::Call`], and its constraints are in the same order as the written ones.
    pub expanded: Rewrite,
}

impl Rule {
    /// Looks up a symbol.
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    /// Looks up a type symbol.
    pub fn type_symbol(&self, id: TypeId) -> &TypeSymbol {
        &self.types[id.0]
    }
}

/// Two plans and the conditions under which the second may replace the first.
///
/// The rows of `from` and `to` have the same [`Type::leaves`], though they may nest differently.
#[derive(Clone, Debug, PartialEq)]
pub struct Rewrite {
    /// The plan to match.
    pub from: Plan,
    /// The plan to build.
    pub to: Plan,
    /// What a proof may assume.
    pub constraints: Vec<Constraint>,
}

/// A condition in a `where` clause.
#[derive(Clone, Debug, PartialEq)]
pub enum Constraint {
    /// `key(f, Q)`: no two rows have `f` null-safe equal.
    Key(Lambda<Expr>, Plan),
    /// `unique(f, Q)`: no two rows have `f` equal under `=`.
    Unique(Lambda<Expr>, Plan),
    /// `every(p, Q)`: `p` is true on each row.
    Every(Lambda<Expr>, Plan),
    /// `references(f, L, g, R)`: each `f` of `L` that is not null is some row's `g` in `R`.
    References(Box<[(Lambda<Expr>, Plan); 2]>),
    /// `injective(f)`: different arguments give different results.
    Injective(Lambda<Expr>),
    /// `forall |x| p`: `p` is true for every value.
    Forall(Lambda<Expr>),
    /// A predicate with no variable is true.
    Holds(Expr),
}
