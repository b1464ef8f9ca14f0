//! Types and symbols.

/// The type of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// True, false or NULL.
    Bool,
    /// An exact number or NULL.
    Num,
    /// No part, or two or more side by side.
    Tuple(Vec<Type>),
    /// A whole row of columns.
    Symbol(TypeId),
}

impl Type {
    /// The pair of two types.
    pub fn pair(first: Type, second: Type) -> Type {
        Type::Tuple(vec![first, second])
    }

    /// The parts that are not tuples, from left to right.
    pub fn leaves(&self) -> Vec<&Type> {
        match self {
            Type::Tuple(parts) => parts.iter().flat_map(Type::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    /// This type with each type symbol replaced.
    pub fn substitute(&self, replace: &mut impl FnMut(TypeId) -> Type) -> Type {
        match self {
            Type::Bool | Type::Num => self.clone(),
            Type::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|p| p.substitute(replace)).collect())
            }
            Type::Symbol(id) => replace(*id),
        }
    }
}

/// An index into [`Rule::types`](super::Rule::types).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub usize);

/// A type that stands for any row of a permitted width.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeSymbol {
    /// The name that the author gave it, or one made up for it.
    pub name: String,
    /// How many columns it may have. A proof assumes this and a generated rule checks it.
    pub width: Width,
}

/// How many columns a type symbol may have, from the loosest bound to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    /// Zero or more.
    Any,
    /// One or more: it meets `=`, a null test or the key position of `Aggregate`.
    AtLeastOne,
    /// Exactly one: it meets `<`, `min` or `max`.
    One,
}

/// An index into [`Rule::symbols`](super::Rule::symbols).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub usize);

/// A name that a rule holds for every choice of.
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    /// The name as written.
    pub name: String,
    /// Its kind and types.
    pub signature: Signature,
}

/// What a symbol or an operator's parameter stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Signature {
    /// A bag of rows of this type.
    Plan(Type),
    /// A deterministic function from the first type to the second.
    Function(Type, Type),
    /// A function from a bag of the first type to the second.
    Aggregate(Type, Type),
    /// A function from a row's value and its partition's bag, of the first type, to the second.
    Window(Type, Type),
    /// One value. Only an operator's parameter has this kind.
    Value(Type),
}

impl Signature {
    /// This signature with each of its types replaced.
    pub fn map(&self, mut change: impl FnMut(&Type) -> Type) -> Signature {
        match self {
            Signature::Plan(row) => Signature::Plan(change(row)),
            Signature::Function(from, to) => Signature::Function(change(from), change(to)),
            Signature::Aggregate(from, to) => Signature::Aggregate(change(from), change(to)),
            Signature::Window(from, to) => Signature::Window(change(from), change(to)),
            Signature::Value(ty) => Signature::Value(change(ty)),
        }
    }
}
