//! Rule files as written, before names and types are resolved.

use crate::ir::{Arithmetic, Comparison, Test};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Item {
    pub doc: Vec<String>,
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<Name>,
}

#[derive(Debug)]
pub enum ItemKind {
    Rule(Rule),
    Operator(Operator),
}

#[derive(Debug)]
pub struct Rule {
    pub instances: Option<Instances>,
    pub from: Term,
    pub to: Term,
    pub constraints: Vec<Term>,
}

/// `for J in [Join, LeftJoin]`
#[derive(Debug)]
pub struct Instances {
    pub placeholder: Name,
    pub operators: Vec<Name>,
}

#[derive(Debug)]
pub struct Operator {
    pub parameters: Vec<Parameter>,
    pub row: Type,
    pub body: Term,
}

/// `name: ty`, where `ty` may be in a `Bag<...>` and may be followed by `-> result`.
#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub is_bag: bool,
    pub ty: Type,
    pub result: Option<Type>,
}

#[derive(Clone, Debug)]
pub enum Type {
    Named(Name),
    Tuple(Vec<Type>),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Name(Name),
    Tuple(Vec<Pattern>),
}

/// A plan, an expression, an aggregate or a constraint.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Name(Name),
    /// `L: Bag<X>`
    Annotated(Name, Type),
    Call(Name, Vec<Term>),
    Tuple(Vec<Term>),
    Lambda(Pattern, Box<Term>),
    Forall(Box<Term>),
    /// `name(distinct ...)`, around the call without that word.
    Distinct(Box<Term>),
    Bool(bool),
    Number(String),
    Null,
    Not(Box<Term>),
    Is(Test, Box<Term>),
    Binary(Binary, Box<Term>, Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
}

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    And,
    Or,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

impl Term {
    /// The name that this term is, or calls.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            TermKind::Name(name) | TermKind::Annotated(name, _) | TermKind::Call(name, _) => {
                Some(name)
            }
            _ => None,
        }
    }

    /// The terms directly inside this one.
    pub fn parts(&self) -> Vec<&Term> {
        match &self.kind {
            TermKind::Call(_, terms) | TermKind::Tuple(terms) => terms.iter().collect(),
            TermKind::Lambda(_, a)
            | TermKind::Forall(a)
            | TermKind::Distinct(a)
            | TermKind::Not(a)
            | TermKind::Is(_, a) => vec![a],
            TermKind::Binary(_, a, b) => vec![a, b],
            TermKind::If(a, b, c) => vec![a, b, c],
            TermKind::Name(_)
            | TermKind::Annotated(..)
            | TermKind::Bool(_)
            | TermKind::Number(_)
            | TermKind::Null => vec![],
        }
    }

    /// Whether this term, or one inside it, has a name that passes the test.
    pub fn mentions(&self, test: &impl Fn(&Name) -> bool) -> bool {
        self.name().is_some_and(test) || self.parts().iter().any(|part| part.mentions(test))
    }
}

impl Rule {
    /// For each instance, what replaces the name after `for`.
    pub fn operators(&self) -> Vec<Option<&Name>> {
        match &self.instances {
            Some(instances) => instances.operators.iter().map(Some).collect(),
            None => vec![None],
        }
    }
}
