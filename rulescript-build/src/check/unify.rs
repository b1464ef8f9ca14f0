//! Type variables and their unification. During inference a [`Type::Symbol`] is a variable.

use crate::ir::{Type, TypeId, TypeSymbol, Width};
use crate::limits;

#[derive(Clone)]
enum Slot {
    /// May still become any type.
    Open,
    /// Stands for every type, so it equals only itself.
    Rigid(String),
    Bound(Type),
}

#[derive(Clone, Default)]
pub struct Types {
    slots: Vec<Slot>,
    /// The names that the author gave, as opposed to those made up for messages.
    written: Vec<String>,
}

impl Types {
    pub fn variable_count(&self) -> usize {
        self.slots.len()
    }

    pub fn fresh(&mut self) -> Type {
        self.slots.push(Slot::Open);
        Type::Symbol(TypeId(self.slots.len() - 1))
    }

    /// The type symbol that the author gave this name, if there is one.
    pub fn declared(&self, name: &str) -> Option<Type> {
        self.find(name)
            .filter(|_| self.written.iter().any(|written| written == name))
    }

    fn find(&self, name: &str) -> Option<Type> {
        let index = self
            .slots
            .iter()
            .position(|slot| matches!(slot, Slot::Rigid(own) if own == name))?;
        Some(Type::Symbol(TypeId(index)))
    }

    pub fn declare(&mut self, name: &str) -> Type {
        self.written.push(name.to_owned());
        self.slots.push(Slot::Rigid(name.to_owned()));
        Type::Symbol(TypeId(self.slots.len() - 1))
    }

    /// Follows bindings until the outermost form is known.
    fn head<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Symbol(id) = ty
            && let Slot::Bound(bound) = &self.slots[id.0]
        {
            ty = bound;
        }
        ty
    }

    fn open(&self, ty: &Type) -> Option<TypeId> {
        match self.head(ty) {
            Type::Symbol(id) if matches!(self.slots[id.0], Slot::Open) => Some(*id),
            _ => None,
        }
    }

    /// The type with all that is known filled in, unless that is too large.
    pub fn resolve(&self, ty: &Type) -> Option<Type> {
        self.resolve_within(ty, &mut { limits::TYPE_SIZE })
    }

    fn resolve_within(&self, ty: &Type, budget: &mut usize) -> Option<Type> {
        *budget = budget.checked_sub(1)?;
        match self.head(ty) {
            Type::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.resolve_within(part, budget));
                parts.collect::<Option<_>>().map(Type::Tuple)
            }
            leaf => Some(leaf.clone()),
        }
    }

    /// Makes two types equal, or changes nothing.
    pub fn unify(&mut self, a: &Type, b: &Type) -> bool {
        let mut bound = Vec::new();
        let unified = self.unify_recording(a, b, &mut bound).is_some();
        if !unified {
            bound.iter().for_each(|id| self.slots[id.0] = Slot::Open);
        }
        unified
    }

    fn unify_recording(&mut self, a: &Type, b: &Type, bound: &mut Vec<TypeId>) -> Option<()> {
        let (a, b) = (self.resolve(a)?, self.resolve(b)?);
        if a == b {
            return Some(());
        }
        for (variable, other) in [(&a, &b), (&b, &a)] {
            if let Some(id) = self.open(variable) {
                if other.leaves().contains(&variable) {
                    return None;
                }
                self.slots[id.0] = Slot::Bound(other.clone());
                bound.push(id);
                return Some(());
            }
        }
        match (a, b) {
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => a
                .iter()
                .zip(&b)
                .try_for_each(|(a, b)| self.unify_recording(a, b, bound)),
            _ => None,
        }
    }

    /// Makes `actual` have the columns of `wanted`, however either nests them.
    pub fn unify_columns(&mut self, actual: &Type, wanted: &Type) -> bool {
        let mut attempts = 10_000;
        self.unify(actual, wanted)
            || self
                .resolve(wanted)
                .is_some_and(|wanted| self.spread(actual, &wanted.leaves(), &mut attempts))
    }

    /// Lets the first open variable take each run of columns in turn, a single one first.
    fn spread(&mut self, actual: &Type, wanted: &[&Type], attempts: &mut usize) -> bool {
        let Some(resolved) = self.resolve(actual) else {
            return false;
        };
        let leaves = resolved.leaves();
        let Some((start, id)) = leaves
            .iter()
            .enumerate()
            .find_map(|(i, leaf)| Some((i, self.open(leaf)?)))
        else {
            return leaves == wanted;
        };
        if !wanted.starts_with(&leaves[..start]) {
            return false;
        }
        for length in 1..=wanted.len() - start {
            let Some(left) = attempts.checked_sub(1) else {
                break;
            };
            *attempts = left;
            self.slots[id.0] = Slot::Bound(match &wanted[start..start + length] {
                [only] => (*only).clone(),
                run => Type::Tuple(run.iter().copied().cloned().collect()),
            });
            if self.spread(actual, wanted, attempts) {
                return true;
            }
        }
        self.slots[id.0] = Slot::Open;
        false
    }

    /// Turns each open variable into a type symbol, named as far as possible in the order given.
    pub fn generalize(&mut self, first: &[Type], is_taken: impl Fn(&str) -> bool) {
        let letters = ["X", "Y", "Z", "U", "V", "W"].map(String::from);
        let mut names = letters.into_iter().chain((1..).map(|n| format!("T{n}")));
        let preferred = first
            .iter()
            .filter_map(|ty| self.resolve(ty))
            .collect::<Vec<_>>();
        let rest = (0..self.slots.len())
            .map(|index| Type::Symbol(TypeId(index)))
            .collect::<Vec<_>>();
        for variable in preferred.iter().flat_map(Type::leaves).chain(&rest) {
            if let Some(id) = self.open(variable) {
                let name = names.find(|name| !self.written.contains(name) && !is_taken(name));
                self.slots[id.0] = Slot::Rigid(name.unwrap_or_default());
            }
        }
    }

    /// The type symbols, and what each variable stands for in terms of them. A variable that is
    /// still open is constrained by nothing, so any type will do for it.
    pub fn solution(&self) -> Option<(Vec<TypeSymbol>, Vec<Type>)> {
        let mut symbols = Vec::new();
        let renamed: Vec<Type> = (self.slots.iter())
            .map(|slot| match slot {
                Slot::Rigid(name) => {
                    symbols.push(TypeSymbol {
                        name: name.clone(),
                        width: Width::Any,
                    });
                    Type::Symbol(TypeId(symbols.len() - 1))
                }
                Slot::Open | Slot::Bound(_) => Type::Num,
            })
            .collect();
        let solved = (0..self.slots.len()).map(|index| {
            let resolved = self.resolve(&Type::Symbol(TypeId(index)))?;
            Some(resolved.substitute(&mut |id| renamed[id.0].clone()))
        });
        Some((symbols, solved.collect::<Option<_>>()?))
    }

    /// The type as an error message shows it.
    pub fn describe(&self, ty: &Type) -> String {
        match self.resolve(ty) {
            None => "a type that is too large".to_owned(),
            Some(Type::Bool) => "Bool".to_owned(),
            Some(Type::Num) => "Num".to_owned(),
            Some(Type::Tuple(parts)) => {
                let parts: Vec<_> = parts.iter().map(|part| self.describe(part)).collect();
                format!("({})", parts.join(", "))
            }
            Some(Type::Symbol(id)) => match &self.slots[id.0] {
                Slot::Rigid(name) => name.clone(),
                Slot::Open | Slot::Bound(_) => "_".to_owned(),
            },
        }
    }
}
