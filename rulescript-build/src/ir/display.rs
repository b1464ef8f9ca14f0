//! Prints typed rules in the rule language.

use std::fmt::{self, Display, Formatter};

use super::{
    Aggregate, AggregateKind, Argument, Arithmetic, Comparison, Constraint, Expr, ExprKind, Lambda,
    Pattern, Plan, PlanKind, Rewrite, Rule, SetOperation, Signature, SymbolId, Test, Type,
};

/// Something that prints with the names that a rule gives its symbols.
pub trait Show {
    /// Writes it as source text.
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result;
}

impl Rule {
    /// Displays a part of this rule as source text.
    pub fn show<'a, T: Show + ?Sized>(&'a self, part: &'a T) -> impl Display + 'a {
        fmt::from_fn(move |f| part.show(self, f))
    }
}

impl<T: Show> Show for [T] {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, item) in self.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            item.show(rule, f)?;
        }
        Ok(())
    }
}

fn call(name: &str, arguments: &[&dyn Show], rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
    let arguments: Vec<_> = arguments
        .iter()
        .map(|a| rule.show(*a).to_string())
        .collect();
    write!(f, "{name}({})", arguments.join(", "))
}

fn application(
    symbol: SymbolId,
    argument: &Expr,
    rule: &Rule,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    let name = &rule.symbol(symbol).name;
    match &argument.kind {
        ExprKind::Tuple(parts) => write!(f, "{name}({})", rule.show(&parts[..])),
        _ => call(name, &[argument], rule, f),
    }
}

impl Show for Type {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("Bool"),
            Type::Num => f.write_str("Num"),
            Type::Tuple(parts) => write!(f, "({})", rule.show(&parts[..])),
            Type::Symbol(id) => f.write_str(&rule.type_symbol(*id).name),
        }
    }
}

impl Show for Signature {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Signature::Plan(row) => write!(f, "Bag<{}>", rule.show(row)),
            Signature::Function(from, to) => write!(f, "{} -> {}", rule.show(from), rule.show(to)),
            Signature::Aggregate(from, to) => {
                write!(f, "Bag<{}> -> {}", rule.show(from), rule.show(to))
            }
            Signature::Window(from, to) => {
                write!(f, "({0}, Bag<{0}>) -> {1}", rule.show(from), rule.show(to))
            }
            Signature::Value(ty) => ty.show(rule, f),
        }
    }
}

impl Show for Pattern {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Ignore => f.write_str("_"),
            Pattern::Variable(variable) => f.write_str(&variable.name),
            Pattern::Tuple(parts) => write!(f, "({})", rule.show(&parts[..])),
        }
    }
}

/// The body of a [`Lambda`], which may be short enough to print as a bare symbol.
pub trait Body: Show {
    fn application(&self) -> Option<(SymbolId, &Expr)> {
        None
    }
}

impl Body for Plan {}

impl Body for Expr {
    fn application(&self) -> Option<(SymbolId, &Expr)> {
        match &self.kind {
            ExprKind::Apply(symbol, argument) => Some((*symbol, argument)),
            _ => None,
        }
    }
}

impl Body for Aggregate {
    fn application(&self) -> Option<(SymbolId, &Expr)> {
        match &self.kind {
            AggregateKind::Apply(symbol, argument) => Some((*symbol, argument)),
            _ => None,
        }
    }
}

impl<T: Body> Show for Lambda<T> {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.pattern, self.body.application()) {
            (
                Pattern::Variable(bound),
                Some((
                    symbol,
                    Expr {
                        kind: ExprKind::Variable(used),
                        ..
                    },
                )),
            ) if bound == used => f.write_str(&rule.symbol(symbol).name),
            (Pattern::Tuple(parts), _) if !parts.is_empty() => {
                write!(f, "|{}| {}", rule.show(&parts[..]), rule.show(&self.body))
            }
            (pattern, _) => write!(f, "|{}| {}", rule.show(pattern), rule.show(&self.body)),
        }
    }
}

impl Test {
    /// The words after `is`.
    pub fn words(self) -> &'static str {
        match self {
            Test::Null => "null",
            Test::NotNull => "not null",
            Test::True => "true",
            Test::NotTrue => "not true",
            Test::False => "false",
            Test::NotFalse => "not false",
        }
    }
}

impl Comparison {
    /// The operator as written.
    pub fn sign(self) -> &'static str {
        match self {
            Comparison::Equal => "=",
            Comparison::NotEqual => "!=",
            Comparison::NullSafeEqual => "<=>",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        }
    }
}

impl Arithmetic {
    /// The operator as written.
    pub fn sign(self) -> &'static str {
        match self {
            Arithmetic::Add => "+",
            Arithmetic::Subtract => "-",
            Arithmetic::Multiply => "*",
        }
    }
}

/// How tightly an expression's outermost operator binds.
fn precedence(expr: &Expr) -> u8 {
    match &expr.kind {
        ExprKind::If(..) => 0,
        ExprKind::Or(..) => 1,
        ExprKind::And(..) => 2,
        ExprKind::Not(_) => 3,
        ExprKind::Is(..) => 4,
        ExprKind::Compare(..) => 5,
        ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, ..) => 6,
        ExprKind::Arithmetic(Arithmetic::Multiply, ..) => 7,
        _ => 8,
    }
}

impl Show for Expr {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        let level = precedence(self);
        let operand = |expr: &Expr, least: u8| match precedence(expr) >= least {
            true => rule.show(expr).to_string(),
            false => format!("({})", rule.show(expr)),
        };
        let infix =
            |a, sign: &str, b| format!("{} {sign} {}", operand(a, level), operand(b, level + 1));
        match &self.kind {
            ExprKind::Variable(variable) => f.write_str(&variable.name),
            ExprKind::Bool(value) => write!(f, "{value}"),
            ExprKind::Number(value) => write!(f, "{value}"),
            ExprKind::Null => f.write_str("null"),
            ExprKind::Tuple(parts) => write!(f, "({})", rule.show(&parts[..])),
            ExprKind::Field(tuple, index) => write!(f, "{}.{index}", operand(tuple, level)),
            ExprKind::Apply(symbol, argument) => application(*symbol, argument, rule, f),
            ExprKind::And(a, b) => f.write_str(&infix(a, "and", b)),
            ExprKind::Or(a, b) => f.write_str(&infix(a, "or", b)),
            ExprKind::Not(a) => write!(f, "not {}", operand(a, level)),
            ExprKind::Is(test, a) => write!(f, "{} is {}", operand(a, level + 2), test.words()),
            ExprKind::Compare(comparison, a, b) => f.write_str(&infix(a, comparison.sign(), b)),
            ExprKind::Arithmetic(arithmetic, a, b) => f.write_str(&infix(a, arithmetic.sign(), b)),
            ExprKind::If(test, a, b) => {
                write!(
                    f,
                    "if {} then {} else {}",
                    operand(test, 0),
                    operand(a, 0),
                    operand(b, 0)
                )
            }
            ExprKind::Coalesce(a, b) => call("coalesce", &[&**a, &**b], rule, f),
            ExprKind::Exists(plan) => call("exists", &[&**plan], rule, f),
        }
    }
}

impl Show for Aggregate {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            AggregateKind::Apply(symbol, argument) => application(*symbol, argument, rule, f),
            AggregateKind::CountRows => f.write_str("count()"),
            AggregateKind::Count(e) => call("count", &[e], rule, f),
            AggregateKind::Sum(e) => call("sum", &[e], rule, f),
            AggregateKind::Min(e) => call("min", &[e], rule, f),
            AggregateKind::Max(e) => call("max", &[e], rule, f),
            AggregateKind::Distinct(call) => {
                let text = rule.show(&**call).to_string();
                match text.strip_suffix("()").filter(|name| !name.contains('(')) {
                    Some(name) => write!(f, "{name}(distinct ())"),
                    None => f.write_str(&text.replacen('(', "(distinct ", 1)),
                }
            }
            AggregateKind::Tuple(parts) => write!(f, "({})", rule.show(&parts[..])),
        }
    }
}

impl Show for Argument {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Argument::Plan(plan) => plan.show(rule, f),
            Argument::Function(function) => function.show(rule, f),
            Argument::Aggregate(aggregate) => aggregate.show(rule, f),
            Argument::Value(value) => value.show(rule, f),
        }
    }
}

impl Show for Plan {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            PlanKind::Symbol(symbol) => f.write_str(&rule.symbol(*symbol).name),
            PlanKind::Empty => f.write_str("Empty"),
            PlanKind::Values(rows) => write!(f, "Values({})", rule.show(&rows[..])),
            PlanKind::Filter(p, input) => call("Filter", &[p, &**input], rule, f),
            PlanKind::Project(g, input) => call("Project", &[g, &**input], rule, f),
            PlanKind::Distinct(input) => call("Distinct", &[&**input], rule, f),
            PlanKind::Join(p, left, right) => call("Join", &[p, &**left, &**right], rule, f),
            PlanKind::Set(operation, inputs) => {
                let name = match operation {
                    SetOperation::Union => "Union",
                    SetOperation::IntersectAll => "IntersectAll",
                    SetOperation::ExceptAll => "ExceptAll",
                };
                write!(f, "{name}({})", rule.show(&inputs[..]))
            }
            PlanKind::Aggregate(g, a, input) => call("Aggregate", &[g, a, &**input], rule, f),
            PlanKind::ScalarAggregate(a, input) => call("ScalarAggregate", &[a, &**input], rule, f),
            PlanKind::Apply(inner, input) => call("Apply", &[&**inner, &**input], rule, f),
            PlanKind::Window(g, w, input) => call("Window", &[g, w, &**input], rule, f),
            PlanKind::Sort(k, input) => call("Sort", &[k, &**input], rule, f),
            PlanKind::Limit(n, input) => call("Limit", &[n, &**input], rule, f),
            PlanKind::Offset(n, input) => call("Offset", &[n, &**input], rule, f),
            PlanKind::Let(variable, shared, body) => write!(
                f,
                "let {}{} = {} in {}",
                variable.name,
                variable.id,
                rule.show(&**shared),
                rule.show(&**body)
            ),
            PlanKind::Shared(variable) => write!(f, "{}{}", variable.name, variable.id),
            PlanKind::Call(used) => write!(
                f,
                "{}({})",
                used.operator.name,
                rule.show(&used.arguments[..])
            ),
        }
    }
}

impl Show for Constraint {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Constraint::Key(key, plan) => call("key", &[key, plan], rule, f),
            Constraint::Unique(key, plan) => call("unique", &[key, plan], rule, f),
            Constraint::Every(predicate, plan) => call("every", &[predicate, plan], rule, f),
            Constraint::References(sides) => {
                let [(foreign, child), (key, parent)] = &**sides;
                call("references", &[foreign, child, key, parent], rule, f)
            }
            Constraint::Injective(function) => call("injective", &[function], rule, f),
            Constraint::Forall(predicate) => write!(f, "forall {}", rule.show(predicate)),
            Constraint::Holds(predicate) => predicate.show(rule, f),
        }
    }
}

impl Show for Rewrite {
    fn show(&self, rule: &Rule, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} => {}", rule.show(&self.from), rule.show(&self.to))?;
        if !self.constraints.is_empty() {
            write!(f, " where {}", rule.show(&self.constraints[..]))?;
        }
        Ok(())
    }
}
