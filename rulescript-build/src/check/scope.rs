//! What is known while one rule instance or operator is checked: its symbols, variables and types.

use std::collections::HashMap;
use std::sync::Arc;

use super::unify::Types;
use crate::Diagnostic;
use crate::ir::{Lambda, Operator, Pattern, Signature, Symbol, SymbolId, Type, Variable};
use crate::source::Span;
use crate::syntax::ast::{self, Name, Term, TermKind};

/// The operators of a directory. One that has errors maps to `None`.
pub type Operators = HashMap<String, Option<Arc<Operator>>>;

/// Which part of an item is being checked, which decides whether it may bring in a symbol.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    From,
    To,
    OperatorBody,
}

pub struct Scope<'a> {
    pub operators: &'a Operators,
    /// The name after `for`, and the operator that it stands for in this instance.
    pub instance: Option<(&'a Name, &'a Name)>,
    pub side: Side,
    pub types: Types,
    pub symbols: Vec<Symbol>,
    /// Where each symbol is brought in.
    pub first_uses: Vec<Span>,
    pub variables: Vec<(Variable, Type)>,
    /// Types that must turn out to have one column.
    pub ordered: Vec<(Type, Span)>,
    pub errors: Vec<Diagnostic>,
    next_variable: usize,
}

pub fn is_capitalized(name: &Name) -> bool {
    name.text.starts_with(|c: char| c.is_ascii_uppercase())
}

pub fn kind_name(signature: &Signature) -> &'static str {
    match signature {
        Signature::Plan(_) => "a plan",
        Signature::Function(..) => "a function",
        Signature::Aggregate(..) => "an aggregate",
        Signature::Window(..) => "a window function",
        Signature::Value(_) => "a value",
    }
}

impl<'a> Scope<'a> {
    pub fn new(operators: &'a Operators) -> Scope<'a> {
        Scope {
            operators,
            instance: None,
            side: Side::From,
            types: Types::default(),
            symbols: Vec::new(),
            first_uses: Vec::new(),
            variables: Vec::new(),
            ordered: Vec::new(),
            errors: Vec::new(),
            next_variable: 0,
        }
    }

    pub fn error(&mut self, span: &Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(span, message));
    }

    pub fn error_with_help(
        &mut self,
        span: &Span,
        message: impl Into<String>,
        help: impl Into<Option<String>>,
    ) {
        self.errors.push(Diagnostic::new(span, message).help(help));
    }

    /// Requires the thing at `span`, which has type `found`, to have type `expected`.
    pub fn expect(&mut self, span: &Span, found: &Type, expected: &Type) {
        if self.types.unify(found, expected) {
            return;
        }
        let (found, expected) = (self.types.describe(found), self.types.describe(expected));
        let help = (self.side == Side::To)
            .then(|| "the left side and the constraints fix the types; the right side may not narrow them".to_owned());
        self.error_with_help(
            span,
            format!("mismatched types: expected `{expected}`, found `{found}`"),
            help,
        );
    }

    pub fn find_symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbols
            .iter()
            .position(|symbol| symbol.name == name)
            .map(SymbolId)
    }

    pub fn declare(&mut self, name: &Name, signature: Signature) -> SymbolId {
        self.first_uses.push(name.span.clone());
        self.symbols.push(Symbol {
            name: name.text.clone(),
            signature,
        });
        SymbolId(self.symbols.len() - 1)
    }

    /// The symbol of this name, which is declared as `wanted` on first use. `None` follows an error.
    pub fn symbol(&mut self, name: &Name, wanted: Signature) -> Option<(SymbolId, Signature)> {
        let text = &name.text;
        let is_placeholder = self.operator_name(name) != *text;
        if self.is_operator(name) || is_placeholder {
            let found = match self.is_operator(name) {
                true => format!("the operator `{text}`"),
                false => format!("`{text}`, which stands for `{}`", self.operator_name(name)),
            };
            let message = format!("expected {}, found {found}", kind_name(&wanted));
            self.error(&name.span, message);
            return None;
        }
        let Some(id) = self.find_symbol(text) else {
            let message = match self.side {
                Side::From => return Some((self.declare(name, wanted.clone()), wanted)),
                Side::To => format!(
                    "`{text}` is on the right side only, so nothing says what it stands for"
                ),
                Side::OperatorBody => format!("`{text}` is not a parameter of this operator"),
            };
            let help = self.instead_of_symbol(text, &wanted);
            self.error_with_help(&name.span, message, help);
            return None;
        };
        let known = &mut self.symbols[id.0].signature;
        match (&*known, &wanted) {
            // A symbol in `Window` is an aggregate if the rule also uses it as one.
            (Signature::Aggregate(..), Signature::Window(..)) => {}
            (Signature::Window(from, to), Signature::Aggregate(..)) => {
                *known = Signature::Aggregate(from.clone(), to.clone());
            }
            (a, b) if std::mem::discriminant(a) == std::mem::discriminant(b) => {}
            (a, b) => {
                let message = format!(
                    "`{text}` is {} elsewhere, but {} here",
                    kind_name(a),
                    kind_name(b)
                );
                let label = format!("this makes it {}", kind_name(a));
                let help = "rename one, or check the order: an operator takes its functions before its plans";
                let error = Diagnostic::new(&name.span, message).help(help.to_owned());
                self.errors
                    .push(error.related(&self.first_uses[id.0], label));
                return None;
            }
        }
        Some((id, known.clone()))
    }

    pub fn ty(&mut self, written: &ast::Type) -> Type {
        let name = match written {
            ast::Type::Tuple(parts) => {
                return Type::Tuple(parts.iter().map(|part| self.ty(part)).collect());
            }
            ast::Type::Named(name) => name,
        };
        match (name.text.as_str(), self.types.declared(&name.text)) {
            ("Bool", _) => Type::Bool,
            ("Num", _) => Type::Num,
            (_, Some(known)) => known,
            (text, None) if is_capitalized(name) && self.side == Side::From => {
                self.types.declare(text)
            }
            (text, None) => {
                let help = "a type is `Bool`, `Num`, a tuple, or a capitalized name brought in by the left side or the signature";
                self.error_with_help(
                    &name.span,
                    format!("unknown type `{text}`"),
                    help.to_owned(),
                );
                self.types.fresh()
            }
        }
    }

    /// Checks `|pattern| body`, or a bare `F` as `|x| F(x)`, on an argument of the given type.
    pub fn lambda<Body>(
        &mut self,
        term: &Term,
        parameter: &Type,
        body: impl FnOnce(&mut Self, &Term) -> Option<Body>,
    ) -> Option<Lambda<Body>> {
        let spelled_out;
        let (pattern, inner) = match &term.kind {
            TermKind::Lambda(pattern, inner) => (pattern, &**inner),
            TermKind::Name(function) if is_capitalized(function) => {
                let variable = Name {
                    text: "x".to_owned(),
                    span: term.span.clone(),
                };
                let at = |kind| Term {
                    kind,
                    span: term.span.clone(),
                };
                let call =
                    TermKind::Call(function.clone(), vec![at(TermKind::Name(variable.clone()))]);
                spelled_out = (ast::Pattern::Name(variable), at(call));
                (&spelled_out.0, &spelled_out.1)
            }
            _ => {
                let help = self.instead_of_function(term);
                self.error_with_help(&term.span, "expected a function", help);
                return None;
            }
        };
        let outer = self.variables.len();
        let (pattern, shape) = self.pattern(pattern, outer);
        if !self.types.unify(&shape, parameter) {
            let (shape, row) = (self.types.describe(&shape), self.types.describe(parameter));
            self.error(
                &term.span,
                format!("this function takes `{shape}` apart, but is given `{row}`"),
            );
        }
        let body = body(self, inner);
        self.variables.truncate(outer);
        Some(Lambda {
            pattern,
            parameter: parameter.clone(),
            body: body?,
        })
    }

    fn pattern(&mut self, pattern: &ast::Pattern, outer: usize) -> (Pattern, Type) {
        let name = match pattern {
            ast::Pattern::Tuple(parts) => {
                let (parts, types) = parts.iter().map(|part| self.pattern(part, outer)).unzip();
                return (Pattern::Tuple(parts), Type::Tuple(types));
            }
            ast::Pattern::Name(name) => name,
        };
        let ty = self.types.fresh();
        if name.text == "_" {
            return (Pattern::Ignore, ty);
        }
        if is_capitalized(name) {
            self.error(
                &name.span,
                format!(
                    "a variable starts with a lower-case letter, unlike `{}`",
                    name.text
                ),
            );
        } else if self.variables[outer..]
            .iter()
            .any(|(bound, _)| bound.name == name.text)
        {
            self.error(&name.span, format!("`{}` is bound twice", name.text));
        }
        let variable = Variable {
            id: self.next_variable,
            name: name.text.clone(),
        };
        self.next_variable += 1;
        self.variables.push((variable.clone(), ty.clone()));
        (Pattern::Variable(variable), ty)
    }

    /// The arguments of a call that takes exactly `N`, as `usage` shows.
    pub fn arity<'t, const N: usize>(
        &mut self,
        name: &Name,
        arguments: &'t [Term],
        usage: &str,
    ) -> Option<&'t [Term; N]> {
        let exact = arguments.try_into().ok();
        if exact.is_none() {
            self.wrong_arity(name, N, arguments.len(), usage);
        }
        exact
    }

    pub fn wrong_arity(&mut self, name: &Name, wanted: usize, given: usize, usage: &str) {
        let plural = if wanted == 1 { "" } else { "s" };
        let operator = self.operator_name(name);
        let message = format!("`{operator}` takes {wanted} argument{plural}, but is given {given}");
        self.error_with_help(&name.span, message, format!("write `{operator}({usage})`"));
    }
}
