//! Works out what the author of a mistake probably meant.

use super::plan::BUILT_IN;
use super::scope::{Scope, is_capitalized, kind_name};
use crate::Diagnostic;
use crate::ir::{Signature, Type};
use crate::syntax::ast::{Name, Term, TermKind};

/// What SQL and the engines call our operators, in lower case.
const SYNONYMS: &[(&[&str], &str)] = &[
    (&["select", "selection", "having"], "Filter"),
    (&["projection", "map", "calc"], "Project"),
    (&["innerjoin", "crossjoin", "product"], "Join"),
    (&["leftouterjoin", "outerjoin"], "LeftJoin"),
    (&["rightouterjoin"], "RightJoin"),
    (&["fullouterjoin"], "FullJoin"),
    (&["leftsemijoin"], "SemiJoin"),
    (&["leftantijoin"], "AntiJoin"),
    (&["unionall"], "Union"),
    (&["groupby", "group", "agg"], "Aggregate"),
    (&["scalargroupby"], "ScalarAggregate"),
    (&["correlate", "lateraljoin", "lateral"], "Apply"),
    (&["orderby", "order"], "Sort"),
    (&["fetch", "top"], "Limit"),
    (&["skip"], "Offset"),
    (&["emptyrelation"], "Empty"),
];

/// Offers the candidate that a misspelt name most resembles.
pub fn did_you_mean<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let (name, tolerance) = (name.to_lowercase(), name.len() / 3);
    let near = candidates.filter(|other| other.len().abs_diff(name.len()) <= tolerance);
    let distance = |other: &str| strsim::osa_distance(&name, &other.to_lowercase());
    let (distance, nearest) = near.map(|other| (distance(other), other)).min()?;
    (distance <= tolerance).then(|| format!("did you mean `{nearest}`?"))
}

/// What an operator or a constraint takes at one position.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plan,
    /// A function or a value.
    Scalar,
    Aggregate,
}

impl Role {
    fn of(signature: &Signature) -> Role {
        match signature {
            Signature::Plan(_) => Role::Plan,
            Signature::Function(..) | Signature::Value(_) => Role::Scalar,
            Signature::Aggregate(..) | Signature::Window(..) => Role::Aggregate,
        }
    }
}

/// The ways to undo a likely misordering: moving the first `leading` things to the end, then each
/// swap, from that of neighbours outwards, then any other rotation.
fn reorderings(count: usize, leading: usize) -> impl Iterator<Item = Vec<usize>> {
    let count = if count > 8 { 0 } else { count };
    let rotation = move |by: usize| (0..count).map(|index| (index + by) % count).collect();
    let pairs = (1..count).flat_map(move |gap| (gap..count).map(move |end| (end - gap, end)));
    let swaps = pairs.map(move |(first, second)| {
        let mut order = Vec::from_iter(0..count);
        order.swap(first, second);
        order
    });
    let first = (leading < count).then(|| rotation(leading));
    first
        .into_iter()
        .chain(swaps)
        .chain((1..count).map(rotation))
}

/// A term's text, unless it is too long to quote.
fn brief(term: &Term) -> &str {
    match term.span.text() {
        text if text.len() > 40 || text.contains('\n') => "...",
        text => text,
    }
}

/// A call with its arguments in another order.
fn respelled(name: &Name, arguments: &[Term], order: &[usize]) -> String {
    let texts = order.iter().map(|index| brief(&arguments[*index]));
    format!("{}({})", name.text, Vec::from_iter(texts).join(", "))
}

impl Scope<'_> {
    fn operator_names(&self) -> impl Iterator<Item = &str> {
        let defined = self.operators.keys().map(String::as_str);
        BUILT_IN.into_iter().chain(defined)
    }

    pub fn unknown_operator(&mut self, name: &Name) {
        let text = self.operator_name(name);
        let lowercase = text.to_lowercase().replace('_', "");
        let word = lowercase.strip_prefix("logical").unwrap_or(&lowercase);
        if let Some((operator, sql)) = match word {
            "intersect" => Some(("Intersect", "INTERSECT")),
            "except" | "minus" => Some(("Except", "EXCEPT")),
            _ => None,
        } {
            return self.error_with_help(
                &name.span,
                format!("`{text}` is ambiguous: `{operator}Distinct` or `{operator}All`?"),
                format!(
                    "write `{operator}Distinct` for SQL's {sql}, or `{operator}All` for {sql} ALL"
                ),
            );
        }
        let synonym = SYNONYMS.iter().find(|(others, _)| others.contains(&word));
        let help = synonym
            .map(|(_, ours)| format!("did you mean `{ours}`?"))
            .or_else(|| did_you_mean(word, self.operator_names()))
            .unwrap_or_else(|| {
                format!(
                    "define it with `operator {text}(...)`; a symbol for a plan takes no arguments"
                )
            });
        self.error_with_help(&name.span, format!("unknown operator `{text}`"), help);
    }

    /// Advice on a symbol that is used where no new one may be brought in.
    pub fn instead_of_symbol(&self, name: &str, wanted: &Signature) -> String {
        let is_alike = |signature| Role::of(signature) == Role::of(wanted);
        let alike = self.symbols.iter().filter(|s| is_alike(&s.signature));
        let alike = Vec::from_iter(alike.map(|symbol| symbol.name.as_str()));
        let empty = (Role::of(wanted) == Role::Plan).then_some("Empty");
        let nearest = did_you_mean(name, alike.iter().copied().chain(empty));
        nearest.unwrap_or_else(|| match alike.split_last() {
            None => format!("bring it in first, as {}", kind_name(wanted)),
            Some((only, [])) => format!("did you mean `{only}`?"),
            Some((last, others)) => format!("did you mean `{}` or `{last}`?", others.join("`, `")),
        })
    }

    /// Advice on a term that stands where a function of the row belongs.
    pub fn instead_of_function(&self, term: &Term) -> String {
        let is_plan = term.name().is_some_and(|name| self.is_operator(name));
        let is_constant = !term.mentions(&|name| !self.is_aggregate(name));
        match brief(term) {
            _ if is_plan => "write `|x| ...`, or a symbol such as `F`; an operator takes its functions before its plans".to_owned(),
            text if is_constant => format!("write `|_| {text}`"),
            _ => "write `|x| ...`, where `x` is the row, or a symbol such as `F`".to_owned(),
        }
    }

    /// What the operator or constraint of this name takes.
    fn roles(&self, name: &str) -> Vec<Role> {
        use Role::{Aggregate, Plan, Scalar};
        match name {
            "Filter" | "Project" | "Sort" | "Apply" | "Limit" | "Offset" => vec![Scalar, Plan],
            "key" | "unique" | "every" => vec![Scalar, Plan],
            "references" => vec![Scalar, Plan, Scalar, Plan],
            "Join" => vec![Scalar, Plan, Plan],
            "Aggregate" | "Window" => vec![Scalar, Aggregate, Plan],
            "ScalarAggregate" => vec![Aggregate, Plan],
            _ => {
                let operator = self.operators.get(name).into_iter().flatten();
                let parameters = operator.flat_map(|operator| &operator.parameters);
                parameters.map(|p| Role::of(&p.signature)).collect()
            }
        }
    }

    /// False only for a term that is surely an error in this role.
    fn may_be(&self, term: &Term, role: Role) -> bool {
        match &term.kind {
            TermKind::Name(name) | TermKind::Call(name, _) if self.is_operator(name) => {
                role == Role::Plan
            }
            TermKind::Name(name) if is_capitalized(name) => self
                .find_symbol(&name.text)
                .is_none_or(|id| Role::of(&self.symbols[id.0].signature) == role),
            TermKind::Annotated(..) => role == Role::Plan,
            TermKind::Lambda(_, body) => match &body.kind {
                TermKind::Call(name, _) if self.is_aggregate(name) => role == Role::Aggregate,
                _ => role != Role::Plan,
            },
            TermKind::Number(_) => role == Role::Scalar,
            _ => true,
        }
    }

    /// Reports arguments that cannot be right as they stand, but could be in another order.
    pub fn ensure_ordered(&mut self, name: &Name, takes: &str, arguments: &[Term]) -> Option<()> {
        let roles = self.roles(takes);
        let fits = |index: usize, role: &Role| self.may_be(&arguments[index], *role);
        if roles.len() != arguments.len() {
            return Some(());
        }
        let plans = roles.iter().filter(|role| **role == Role::Plan).count();
        let misfit = (0..roles.len()).find(|index| !fits(*index, &roles[*index]));
        let is_right = |order: &Vec<usize>| order.iter().zip(&roles).all(|(i, r)| fits(*i, r));
        let Some((misfit, order)) = misfit.and_then(|misfit| {
            Some((
                &arguments[misfit],
                reorderings(roles.len(), plans).find(is_right)?,
            ))
        }) else {
            return Some(());
        };
        let message = format!("the arguments of `{takes}` are in the wrong order");
        let help = format!("write `{}`", respelled(name, arguments, &order));
        let error = Diagnostic::new(&misfit.span, message);
        self.errors
            .push(match self.find_symbol(misfit.span.text()) {
                None => error.help(help),
                Some(id) => {
                    let symbol = &self.symbols[id.0];
                    let label = format!("this makes it {}", kind_name(&symbol.signature));
                    let help = format!(
                        "{help}, or reorder them where `{}` is first used: functions come before plans",
                        symbol.name
                    );
                    error.related(&self.first_uses[id.0], label).help(help)
                }
            });
        None
    }

    /// Advice on a symbol that is given its own arguments in another order.
    pub fn reordered_call(
        &self,
        name: &Name,
        arguments: &[Term],
        given: &Type,
        takes: &Type,
    ) -> Option<String> {
        let Type::Tuple(parts) = self.types.resolve(given)? else {
            return None;
        };
        let order = reorderings(parts.len(), 1).find(|order| {
            let reordered = order.iter().map(|index| parts[*index].clone());
            (self.types.clone()).unify(&Type::Tuple(reordered.collect()), takes)
        })?;
        Some(match arguments.len() {
            1 if parts.len() == 2 => format!(
                "the rows are the other way round; write `|y, x| {}(x, y)`",
                name.text
            ),
            1 => return None,
            _ => format!("write `{}`", respelled(name, arguments, &order)),
        })
    }

    /// Advice on two sides that yield the same columns in different orders.
    pub fn reordered_columns(&self, left: &Type, right: &Type) -> Option<String> {
        let [left, right] = [left, right].map(|row| self.types.resolve(row));
        let (left, right) = (left?, right?);
        let [mut left, mut right] = [left.leaves(), right.leaves()];
        left.sort();
        right.sort();
        let help = "put them back in order, as in `Project(|y, x| (x, y), ...)`";
        (left == right).then(|| help.to_owned())
    }
}
