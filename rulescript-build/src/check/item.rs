//! Checks one operator or one rule instance.

use super::expr::all;
use super::scope::{Operators, Scope, Side, is_capitalized};
use super::substitute::{self, Copier};
use super::width;
use super::work::Work;
use crate::ir::{Operator, Part, Rewrite, Rule, Signature, Symbol, Type, TypeSymbol};
use crate::syntax::ast::{self, Name};
use crate::{Diagnostic, Engine, limits};

type Checked<T> = Result<T, Vec<Diagnostic>>;

pub fn too_large(name: &Name) -> Diagnostic {
    let message = format!(
        "`{}` is too large once its operators and types are written out",
        name.text
    );
    let limits = format!(
        "the limits are {} nodes and {} levels",
        limits::EXPANDED_NODES,
        limits::EXPANDED_DEPTH
    );
    Diagnostic::new(&name.span, message).help(limits)
}

/// The error for an item that was written out until it proved too large.
fn outgrown(name: &Name, work: &Work) -> Vec<Diagnostic> {
    work.add_refusal();
    vec![too_large(name)]
}

/// The outcome of inference.
struct Solved<T> {
    checked: T,
    types: Vec<TypeSymbol>,
    symbols: Vec<Symbol>,
    /// What each type variable in `checked` stands for.
    variables: Vec<Type>,
}

impl Scope<'_> {
    fn solve<T>(mut self, name: &Name, checked: Option<T>, work: &Work) -> Checked<Solved<T>> {
        work.add(self.types.variable_count());
        for (ty, span) in std::mem::take(&mut self.ordered) {
            if let Some(Type::Tuple(_)) = self.types.resolve(&ty) {
                let found = self.types.describe(&ty);
                self.error(
                    &span,
                    format!("only a single column has an order, but this is given `{found}`"),
                );
            }
        }
        let Some(checked) = checked.filter(|_| self.errors.is_empty()) else {
            self.errors.sort_by_key(Diagnostic::offset);
            return Err(self.errors);
        };
        let (types, variables) = self.types.solution().ok_or_else(|| outgrown(name, work))?;
        for symbol in &mut self.symbols {
            symbol.signature = symbol
                .signature
                .map(|ty| ty.substitute(&mut |id| variables[id.0].clone()));
        }
        Ok(Solved {
            checked,
            types,
            symbols: self.symbols,
            variables,
        })
    }

    fn parameter(&mut self, parameter: &ast::Parameter) {
        let ast::Parameter {
            name,
            is_bag,
            ty,
            result,
        } = parameter;
        if !is_capitalized(name) || self.is_operator(name) {
            self.error(
                &name.span,
                "a parameter's name starts with a capital and is no operator's",
            );
        } else if self.find_symbol(&name.text).is_some() {
            self.error(
                &name.span,
                format!("there are two parameters named `{}`", name.text),
            );
        }
        let ty = self.ty(ty);
        let signature = match (is_bag, result.as_ref().map(|result| self.ty(result))) {
            (true, None) => Signature::Plan(ty),
            (true, Some(result)) => Signature::Aggregate(ty, result),
            (false, Some(result)) => Signature::Function(ty, result),
            (false, None) => Signature::Value(ty),
        };
        self.declare(name, signature);
    }

    /// Checks `from` and `where`, fixes the types that they leave open, and checks `to`.
    fn rewrite(&mut self, rule: &ast::Rule) -> Option<Rewrite> {
        let from = self.plan(&rule.from);
        let constraints = all(rule
            .constraints
            .iter()
            .map(|constraint| self.constraint(constraint)));
        // After an error the left side may lack symbols and types, which `to` would then miss.
        if self.errors.is_empty() {
            let rows: Vec<Type> = (self.symbols.iter())
                .filter_map(|symbol| match &symbol.signature {
                    Signature::Plan(row) => Some(row.clone()),
                    _ => None,
                })
                .collect();
            let symbols = &self.symbols;
            self.types.generalize(&rows, |name| {
                symbols.iter().any(|symbol| symbol.name == name)
            });
            self.side = Side::To;
        }
        let to = self.plan(&rule.to);
        let (from, to) = (from?, to?);
        if self.errors.is_empty() && !self.types.unify_columns(&to.row, &from.row) {
            let (left, right) = (self.types.describe(&from.row), self.types.describe(&to.row));
            let message = format!(
                "the sides yield different columns: `{left}` on the left, `{right}` on the right"
            );
            let help = self.reordered_columns(&from.row, &to.row);
            self.error_with_help(&rule.to.span, message, help);
        }
        Some(Rewrite {
            from,
            to,
            constraints: constraints?,
        })
    }

    /// Whether the rule explores, and the engines that it is for.
    fn attributes(&mut self, attributes: &[ast::Attribute]) -> (bool, Vec<Engine>) {
        let (mut explore, mut engines) = (false, Vec::new());
        for ast::Attribute { name, arguments } in attributes {
            match (name.text.as_str(), arguments.is_empty()) {
                ("explore", true) => explore = true,
                ("engines", false) => {
                    for argument in arguments {
                        match argument.text.parse() {
                            Ok(engine) => engines.push(engine),
                            Err(message) => self.error(&argument.span, message),
                        }
                    }
                }
                _ => self.error(
                    &name.span,
                    "expected `#[explore]` or `#[engines(name, ...)]`",
                ),
            }
        }
        (
            explore,
            if engines.is_empty() {
                Engine::ALL.to_vec()
            } else {
                engines
            },
        )
    }
}

pub fn operator(
    operators: &Operators,
    work: &Work,
    item: &ast::Item,
    written: &ast::Operator,
    in_prelude: bool,
) -> Checked<Operator> {
    let mut scope = Scope::new(operators);
    if let Some(attribute) = item.attributes.first() {
        scope.error(&attribute.name.span, "an operator takes no attribute");
    }
    written
        .parameters
        .iter()
        .for_each(|parameter| scope.parameter(parameter));
    let row = scope.ty(&written.row);
    scope.side = Side::OperatorBody;
    let body = scope.plan_of(&written.body, &row);
    let Solved {
        checked,
        mut types,
        symbols,
        variables,
    } = scope.solve(&item.name, body, work)?;
    let body = Copier::expanding_calls(work)
        .body(&checked, &variables)
        .ok_or_else(|| outgrown(&item.name, work))?;
    width::tighten(&mut types, Part::Plan(&body).descendants(), &[]);
    Ok(Operator {
        name: item.name.text.clone(),
        in_prelude,
        types,
        parameters: symbols,
        body,
    })
}

/// Checks the instance called `name`, in which `operator` replaces the name after `for`. It may
/// also be a known aggregate.
pub fn rule(
    operators: &Operators,
    work: &Work,
    item: &ast::Item,
    rule: &ast::Rule,
    operator: Option<&Name>,
    name: &str,
) -> Checked<Rule> {
    let placeholder = rule
        .instances
        .as_ref()
        .map(|instances| &instances.placeholder);
    let mut scope = Scope::new(operators);
    if let Some(placeholder) =
        placeholder.filter(|name| scope.is_operator(name) || !is_capitalized(name))
    {
        scope.error(
            &placeholder.span,
            "the name after `for` starts with a capital and is no operator's",
        );
    }
    let is_known = |name: &Name| scope.is_operator(name) || scope.is_aggregate(name);
    if let Some(unknown) = operator.filter(|operator| !is_known(operator)) {
        scope.unknown_operator(unknown);
        return Err(scope.errors);
    }
    scope.instance = placeholder.zip(operator);
    let (explore, engines) = scope.attributes(&item.attributes);
    let rewrite = scope.rewrite(rule);
    let Solved {
        checked,
        types,
        symbols,
        variables,
    } = scope.solve(&item.name, rewrite, work)?;
    let copy = |copier: Copier| {
        copier
            .rewrite(&checked, &variables)
            .ok_or_else(|| outgrown(&item.name, work))
    };
    let (written, expanded) = (
        copy(Copier::keeping_calls(work))?,
        copy(Copier::expanding_calls(work))?,
    );
    if substitute::has_row_dependent_count(expanded.descendants()) {
        return Err(vec![Diagnostic::new(
            &item.name.span,
            "the count of a `Limit` or an `Offset` may depend on no row",
        )]);
    }
    let mut rule = Rule {
        name: name.to_owned(),
        doc: item.doc.clone(),
        location: item.name.span.location(),
        explore,
        engines,
        types,
        symbols,
        written,
        expanded,
    };
    width::infer_widths(&mut rule);
    Ok(rule)
}
