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
    /// The operands of `Count` are the leaves of its one argument. The one operand of `Distinct`
    /// is the plain call.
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
    /// The partition key and the values.
    Window(Vec<Term>, Vec<Term>),
    Sort(Vec<Term>),
    /// A `Limit` or an `Offset`, with its count.
    Slice(Kind, Term),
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

    /// The node's own expressions and aggregates.
    pub fn terms(&self) -> Vec<&Term> {
        match &self.operator {
            Operator::Values(terms) | Operator::Project(terms) | Operator::Sort(terms) => {
                terms.iter().collect()
            }
            Operator::Filter(term) | Operator::Join(_, term) | Operator::Slice(_, term) => {
                vec![term]
            }
            Operator::Aggregate(keys, values) => keys.iter().flatten().chain(values).collect(),
            Operator::Window(keys, values) => keys.iter().chain(values).collect(),
            Operator::User(_, arguments) => arguments.iter().flat_map(|a| &a.terms).collect(),
            Operator::Symbol(_)
            | Operator::Empty
            | Operator::Distinct
            | Operator::Apply
            | Operator::Set(_) => Vec::new(),
        }
    }

    /// The function of each application in this node and all below it.
    pub fn functions(&self) -> Vec<Function> {
        let terms = self.descendants().into_iter().flat_map(Node::terms);
        terms
            .flat_map(Term::descendants)
            .filter_map(Term::function)
            .collect()
    }

    /// The slots of the columns that a `Window` or a `MarkJoin` adds to its first input's.
    pub fn added(&self) -> &[Slot] {
        &self.row[self.inputs[0].row.len()..]
    }

    /// The first node, from this one down, that does not just keep its input's order.
    pub fn order_source(&self) -> &Node {
        match self.operator {
            Operator::Filter(_) | Operator::Project(_) | Operator::Slice(..) => {
                self.inputs[0].order_source()
            }
            _ => self,
        }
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
            Operator::Window(..) => Kind::Window,
            Operator::Sort(_) => Kind::Sort,
            Operator::Join(kind, _) | Operator::Set(kind) | Operator::Slice(kind, _) => *kind,
        })
    }
}
