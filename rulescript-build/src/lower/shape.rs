//! A rule with its tuples flattened: every row is a list of slots, and every symbol with a tuple
//! for a result is one function for each part.

use std::collections::BTreeSet;

use super::program::{Form, Kind};
use crate::ir::{SymbolId, Type};

/// The columns that stand for one leaf of a row type at one place in a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub usize);

/// One leaf of a symbol's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function {
    pub symbol: SymbolId,
    pub part: usize,
}

/// An expression or aggregate whose type is no tuple.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: TermKind,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    Slot(Slot),
    Apply(Function, Vec<Term>),
    /// The operands of `Count` are the leaves of its one argument.
    Form(Form, Vec<Term>),
}

impl Term {
    pub fn form(form: Form, operands: Vec<Term>, ty: &Type) -> Term {
        Term {
            kind: TermKind::Form(form, operands),
            ty: ty.clone(),
        }
    }

    pub fn all(mut conjuncts: Vec<Term>) -> Term {
        match conjuncts.len() {
            0 => Term::form(Form::True, Vec::new(), &Type::Bool),
            1 => conjuncts.remove(0),
            _ => Term::form(Form::And, conjuncts, &Type::Bool),
        }
    }

    pub fn operands(&self) -> &[Term] {
        match &self.kind {
            TermKind::Slot(_) => &[],
            TermKind::Apply(_, operands) | TermKind::Form(_, operands) => operands,
        }
    }

    /// This term and all inside it.
    pub fn descendants(&self) -> Vec<&Term> {
        std::iter::once(self)
            .chain(self.operands().iter().flat_map(Term::descendants))
            .collect()
    }

    pub fn slots(&self) -> BTreeSet<Slot> {
        let slots = self
            .descendants()
            .into_iter()
            .filter_map(|term| match term.kind {
                TermKind::Slot(slot) => Some(slot),
                _ => None,
            });
        slots.collect()
    }

    pub fn function(&self) -> Option<Function> {
        match self.kind {
            TermKind::Apply(function, _) => Some(function),
            _ => None,
        }
    }

    /// The operands of a chain of `And` or of `Or`.
    pub fn split(&self, connective: Form) -> Vec<&Term> {
        match &self.kind {
            TermKind::Form(form, operands) if *form == connective => operands
                .iter()
                .flat_map(|operand| operand.split(connective))
                .collect(),
            _ => vec![self],
        }
    }
}

#[derive(Debug)]
pub struct Node {
    /// Unique within a rule.
    pub id: usize,
    pub operator: Operator,
    pub inputs: Vec<Node>,
    pub row: Vec<Slot>,
    /// The operator as written, for a comment.
    pub text: String,
}

#[derive(Debug)]
pub enum Operator {
    Symbol(SymbolId),
    Empty,
    /// One row.
    Values(Vec<Term>),
    Filter(Term),
    Project(Vec<Term>),
    Distinct,
    /// The keys, unless it is scalar, and the values.
    Aggregate(Option<Vec<Term>>, Vec<Term>),
    Apply,
    Join(Kind, Term),
    Set(Kind),
    User(String, Vec<UserArgument>),
}

/// An argument of a user's operator that is no plan.
#[derive(Debug)]
pub struct UserArgument {
    pub terms: Vec<Term>,
    /// The inputs whose rows it reads.
    pub inputs: Vec<usize>,
}

impl Node {
    /// This node and all below it, parents first.
    pub fn descendants(&self) -> Vec<&Node> {
        std::iter::once(self)
            .chain(self.inputs.iter().flat_map(Node::descendants))
            .collect()
    }

    pub fn symbol(&self) -> Option<SymbolId> {
        match self.operator {
            Operator::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn symbols(&self) -> Vec<SymbolId> {
        self.descendants()
            .into_iter()
            .filter_map(Node::symbol)
            .collect()
    }

    pub fn kind(&self) -> Option<Kind> {
        Some(match &self.operator {
            Operator::Symbol(_) | Operator::User(..) => return None,
            Operator::Empty => Kind::Empty,
            Operator::Values(_) => Kind::Values,
            Operator::Filter(_) => Kind::Filter,
            Operator::Project(_) => Kind::Project,
            Operator::Distinct => Kind::Distinct,
            Operator::Aggregate(Some(_), _) => Kind::Aggregate,
            Operator::Aggregate(None, _) => Kind::ScalarAggregate,
            Operator::Apply => Kind::Apply,
            Operator::Join(kind, _) | Operator::Set(kind) => *kind,
        })
    }
}
