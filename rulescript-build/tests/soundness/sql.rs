//! Writes a plan in SQLite's dialect.
//!
//! A prelude operator becomes SQLite's own form of it, such as `FULL JOIN` or `EXCEPT`, never its
//! definition, so that the definition is under test too. Every query's columns are `c0`, `c1`, ...
//! and then `unit`, which lets a row have no others.

use std::collections::BTreeMap;

use rulescript_build::ir::{
    Aggregate, AggregateKind, Argument, Arithmetic, Call, Comparison, Constraint, Expr, ExprKind,
    Lambda, Pattern, Plan, PlanKind, Rule, SetOperation, Signature, Test, Type,
};

use crate::sketch::joined;

/// A value, as an SQL expression for each of its columns.
type Columns = Vec<String>;

pub struct Writer<'a> {
    rule: &'a Rule,
    /// The number of columns of each type symbol.
    widths: &'a [usize],
    /// How each type sorts, by its name.
    directions: BTreeMap<String, String>,
    scope: Vec<(usize, Columns)>,
    aliases: usize,
}

/// A subquery in a `FROM` clause.
struct Source {
    sql: String,
    row: Columns,
}

impl<'a> Writer<'a> {
    pub fn new(rule: &'a Rule, widths: &'a [usize], directions: BTreeMap<String, String>) -> Self {
        Writer {
            rule,
            widths,
            directions,
            scope: Vec::new(),
            aliases: 0,
        }
    }

    pub fn width(&self, ty: &Type) -> usize {
        ty.leaves()
            .iter()
            .map(|leaf| {
                if let Type::Symbol(id) = leaf {
                    self.widths[id.0]
                } else {
                    1
                }
            })
            .sum()
    }

    pub fn query(&mut self, plan: &Plan) -> String {
        let query = self.bare_query(plan);
        match plan.kind {
            // A compound query takes these only in a subquery.
            PlanKind::Sort(..) | PlanKind::Limit(..) | PlanKind::Offset(..) => {
                format!("SELECT * FROM ({query})")
            }
            _ => query,
        }
    }

    fn bare_query(&mut self, plan: &Plan) -> String {
        match &plan.kind {
            PlanKind::Symbol(id) => format!("SELECT * FROM {}", self.rule.symbol(*id).name),
            PlanKind::Empty => format!("{} WHERE 0", select(&self.nulls(&plan.row))),
            PlanKind::Values(rows) => joined(
                rows.iter().map(|row| select(&self.expr(row))),
                " UNION ALL ",
            ),
            PlanKind::Filter(predicate, input) => {
                let Source { sql, row } = self.source(input);
                format!(
                    "{} FROM {sql} WHERE {}",
                    select(&row),
                    self.call(predicate, &row)[0]
                )
            }
            PlanKind::Project(function, input) => {
                let Source { sql, row } = self.source(input);
                format!("{} FROM {sql}", select(&self.call(function, &row)))
            }
            PlanKind::Distinct(input) => format!("SELECT DISTINCT * FROM ({})", self.query(input)),
            PlanKind::Join(on, left, right) => self.join("Join", on, left, right),
            PlanKind::Set(operation, inputs) => {
                let width = self.width(&plan.row);
                let queries: Vec<_> = inputs.iter().map(|input| self.query(input)).collect();
                queries
                    .into_iter()
                    .reduce(|left, right| bag_operation(*operation, &left, &right, width))
                    .unwrap()
            }
            PlanKind::Aggregate(key, value, input) => {
                self.aggregation(Some(key), value, input, false)
            }
            PlanKind::ScalarAggregate(value, input) => self.aggregation(None, value, input, false),
            PlanKind::Window(key, value, input) => self.aggregation(Some(key), value, input, true),
            // SQLite has no LATERAL, but a table-valued function may use the row to its left.
            PlanKind::Apply(inner, input) => {
                let Source { sql, mut row } = self.source(input);
                let matches = self.with(inner, &row, |this| this.source(&inner.body));
                let list = format!(
                    "SELECT json_group_array({}) FROM {}",
                    array(&matches.row),
                    matches.sql
                );
                let alias = self.alias();
                row.extend(
                    (0..matches.row.len()).map(|column| format!("({alias}.value ->> {column})")),
                );
                format!("{} FROM {sql}, json_each(({list})) {alias}", select(&row))
            }
            PlanKind::Let(..) | PlanKind::Shared(_) => unreachable!("only an expanded rule shares"),
            PlanKind::Call(call) => self.prelude(call),
            // Without a limit, SQLite would drop the order of a subquery.
            PlanKind::Sort(key, input) => {
                let Source { sql, row } = self.source(input);
                let (keyed, width) = ([row.clone(), self.call(key, &row)].concat(), row.len());
                let leaves = key.body.ty.leaves().into_iter();
                let directions = leaves.flat_map(|leaf| {
                    vec![&self.directions[&self.rule.show(leaf).to_string()]; self.width(leaf)]
                });
                let keys = directions
                    .zip(width..)
                    .map(|(direction, column)| format!("c{column} {direction}"));
                format!(
                    "SELECT {} FROM ({} FROM {sql}) ORDER BY {} LIMIT -1",
                    column_names(width),
                    select(&keyed),
                    joined(keys.chain(["unit".into()]), ", ")
                )
            }
            PlanKind::Limit(count, input) => format!(
                "SELECT * FROM ({}) LIMIT {}",
                self.query(input),
                self.expr(count)[0]
            ),
            PlanKind::Offset(count, input) => format!(
                "SELECT * FROM ({}) LIMIT -1 OFFSET {}",
                self.query(input),
                self.expr(count)[0]
            ),
        }
    }

    /// A query for the rows that break a constraint, unless it is one on all values.
    pub fn violations(&mut self, constraint: &Constraint) -> Option<String> {
        let mut images = |function: &Lambda<Expr>, plan: &Plan| {
            let Source { sql, row } = self.source(plan);
            let image = self.call(function, &row);
            (
                format!("{} FROM {sql}", select(&image)),
                column_names(image.len()),
            )
        };
        Some(match constraint {
            Constraint::Key(key, plan) => {
                let (keys, columns) = images(key, plan);
                format!("SELECT 0 FROM ({keys}) GROUP BY {columns} HAVING count(*) > 1")
            }
            Constraint::Unique(key, plan) => {
                let (keys, columns) = images(key, plan);
                format!(
                    "SELECT 0 FROM ({keys}) WHERE ({columns}) = ({columns}) GROUP BY {columns} HAVING count(*) > 1"
                )
            }
            Constraint::Every(predicate, plan) => {
                format!(
                    "SELECT 0 FROM ({}) WHERE c0 IS NOT TRUE",
                    images(predicate, plan).0
                )
            }
            Constraint::References(sides) => {
                let [(child, columns), (parent, _)] =
                    sides.each_ref().map(|(key, plan)| images(key, plan));
                format!("SELECT * FROM ({child}) WHERE ({columns}) = ({columns}) EXCEPT {parent}")
            }
            Constraint::Holds(predicate) => {
                format!("SELECT 0 WHERE {} IS NOT TRUE", self.expr(predicate)[0])
            }
            Constraint::Forall(_) | Constraint::Injective(_) => return None,
        })
    }

    fn prelude(&mut self, call: &Call) -> String {
        let keyword = match (call.operator.name.as_str(), &call.arguments[..]) {
            (
                name,
                [
                    Argument::Function(on),
                    Argument::Plan(left),
                    Argument::Plan(right),
                ],
            ) => {
                return self.join(name, on, left, right);
            }
            ("UnionDistinct", _) => " UNION ",
            ("IntersectDistinct", _) => " INTERSECT ",
            ("ExceptDistinct", _) => " EXCEPT ",
            (name, _) => panic!("`{name}` needs a translation"),
        };
        let operands = call.arguments.iter().map(|argument| match argument {
            Argument::Plan(plan) => format!("SELECT * FROM ({})", self.query(plan)),
            _ => unreachable!("a set operation takes plans"),
        });
        joined(operands, keyword)
    }

    fn join(&mut self, name: &str, on: &Lambda<Expr>, left: &Plan, right: &Plan) -> String {
        let (left, right) = (self.source(left), self.source(right));
        let pair = [&left.row[..], &right.row].concat();
        let on = self.call(on, &pair).remove(0);
        let join = |kind| {
            format!(
                "{} FROM {} {kind} JOIN {} ON {on}",
                select(&pair),
                left.sql,
                right.sql
            )
        };
        let exists = |other: &Source| format!("EXISTS (SELECT 1 FROM {} WHERE {on})", other.sql);
        let filter =
            |kept: &Source, test| format!("{} FROM {} WHERE {test}", select(&kept.row), kept.sql);
        match name {
            "Join" => join("INNER"),
            "LeftJoin" => join("LEFT"),
            "RightJoin" => join("RIGHT"),
            "FullJoin" => join("FULL"),
            "SemiJoin" => filter(&left, exists(&right)),
            "AntiJoin" => filter(&left, format!("NOT {}", exists(&right))),
            "RightSemiJoin" => filter(&right, exists(&left)),
            "RightAntiJoin" => filter(&right, format!("NOT {}", exists(&left))),
            "MarkJoin" => format!(
                "{} FROM {}",
                select(&[&left.row[..], &[exists(&right)]].concat()),
                left.sql
            ),
            _ => panic!("`{name}` needs a translation"),
        }
    }

    /// Keys and arguments are computed in a subquery first: SQL takes a constant key for a column's
    /// position, and gives an aggregate of only outer columns to the outer query.
    fn aggregation(
        &mut self,
        key: Option<&Lambda<Expr>>,
        value: &Lambda<Aggregate>,
        input: &Plan,
        window: bool,
    ) -> String {
        let source = self.source(input);
        let alias = self.alias();
        let mut computed = Vec::new();
        let mut compute = |columns: Columns| -> Columns {
            let start = computed.len();
            computed.extend(columns);
            (start..computed.len())
                .map(|column| format!("{alias}.c{column}"))
                .collect()
        };
        let keys = compute(
            key.map(|key| self.call(key, &source.row))
                .unwrap_or_default(),
        );
        let grouping = joined(keys.iter().chain([&format!("{alias}.unit")]), ", ");
        let over = if window {
            format!(" OVER (PARTITION BY {grouping})")
        } else {
            String::new()
        };
        let mut row = if window {
            compute(source.row.clone())
        } else {
            keys
        };
        row.extend(self.with(value, &source.row, |this| {
            this.aggregate(&value.body, &over, &mut compute)
        }));
        let from = format!("FROM ({} FROM {}) {alias}", select(&computed), source.sql);
        match key {
            Some(_) if window => format!("{} {from}", select(&row)),
            Some(_) => format!("{} {from} GROUP BY {grouping}", select(&row)),
            // The count makes this an aggregate query even where the row has no columns.
            None => format!("{} {from}", select_with_unit(&row, "0 * count(*)")),
        }
    }

    fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        over: &str,
        compute: &mut impl FnMut(Columns) -> Columns,
    ) -> Columns {
        let (aggregate, distinct) = match &aggregate.kind {
            AggregateKind::Distinct(call) => (&**call, "DISTINCT "),
            _ => (aggregate, ""),
        };
        // As text, 1 and 1.0 would be two values.
        let text = |columns: &[String]| {
            array(&Vec::from_iter(
                columns.iter().map(|column| format!("{column} + 0.0")),
            ))
        };
        let mut builtin = |name, expr| {
            vec![format!(
                "{name}({distinct}{}){over}",
                compute(self.expr(expr))[0]
            )]
        };
        match &aggregate.kind {
            AggregateKind::CountRows => vec![format!("count(*){over}")],
            AggregateKind::Distinct(_) => unreachable!("`distinct` is never doubled"),
            AggregateKind::Sum(expr) => builtin("sum", expr),
            AggregateKind::Min(expr) => builtin("min", expr),
            AggregateKind::Max(expr) => builtin("max", expr),
            AggregateKind::Count(expr) => match &compute(self.expr(expr))[..] {
                [column] => vec![format!("count({distinct}{column}){over}")],
                columns => vec![format!(
                    "count({distinct}{}) FILTER (WHERE {}){over}",
                    text(columns),
                    each_is("NOT NULL", columns)
                )],
            },
            AggregateKind::Tuple(parts) => parts
                .iter()
                .flat_map(|part| self.aggregate(part, over, compute))
                .collect(),
            AggregateKind::Apply(id, expr) => {
                let (symbol, member) = (self.rule.symbol(*id), text(&compute(self.expr(expr))));
                let argument = if matches!(symbol.signature, Signature::Window(..)) {
                    &member
                } else {
                    "'null'"
                };
                self.look_up(
                    &symbol.name,
                    argument,
                    &format!(
                        "('[' || coalesce(group_concat({distinct}{member}){over}, '') || ']')"
                    ),
                    &aggregate.ty,
                )
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Columns {
        let column = match &expr.kind {
            ExprKind::Variable(variable) => {
                return self
                    .scope
                    .iter()
                    .rfind(|(id, _)| *id == variable.id)
                    .unwrap()
                    .1
                    .clone();
            }
            ExprKind::Null => return self.nulls(&expr.ty),
            ExprKind::Tuple(parts) => {
                return parts.iter().flat_map(|part| self.expr(part)).collect();
            }
            ExprKind::Apply(id, argument) => {
                let argument = array(&self.expr(argument));
                return self.look_up(&self.rule.symbol(*id).name, &argument, "'null'", &expr.ty);
            }
            ExprKind::If(condition, then, otherwise) => {
                return case(
                    &self.expr(condition)[0],
                    self.expr(then),
                    self.expr(otherwise),
                );
            }
            ExprKind::Coalesce(first, second) => match (self.expr(first), self.expr(second)) {
                (first, second) if first.len() == 1 => {
                    format!("coalesce({}, {})", first[0], second[0])
                }
                (first, second) => return case(&each_is("NULL", &first), second, first),
            },
            ExprKind::Bool(truth) => u8::from(*truth).to_string(),
            ExprKind::Number(number) => number.to_string(),
            ExprKind::And(left, right) => self.infix(left, "AND", right),
            ExprKind::Or(left, right) => self.infix(left, "OR", right),
            ExprKind::Not(operand) => format!("(NOT {})", self.expr(operand)[0]),
            ExprKind::Is(test, operand) => each_is(test_keyword(*test), &self.expr(operand)),
            ExprKind::Compare(comparison, left, right) => {
                self.infix(left, comparison_sign(*comparison), right)
            }
            ExprKind::Arithmetic(Arithmetic::Add, left, right) => self.infix(left, "+", right),
            ExprKind::Arithmetic(Arithmetic::Subtract, left, right) => self.infix(left, "-", right),
            ExprKind::Arithmetic(Arithmetic::Multiply, left, right) => self.infix(left, "*", right),
            ExprKind::Exists(plan) => format!("(EXISTS ({}))", self.query(plan)),
            ExprKind::Field(..) => unreachable!("a written rule has no field"),
        };
        vec![column]
    }

    /// Several columns make a row value, which SQLite compares itself.
    fn infix(&mut self, left: &Expr, operator: &str, right: &Expr) -> String {
        let mut operand = |expr| {
            Some(self.expr(expr).join(", "))
                .filter(|sql| !sql.is_empty())
                .unwrap_or("0".into())
        };
        format!("(({}) {operator} ({}))", operand(left), operand(right))
    }

    fn look_up(&self, symbol: &str, argument: &str, bag: &str, result: &Type) -> Columns {
        (0..self.width(result))
            .map(|column| format!("symbol('{symbol}', {argument}, {bag}, {column})"))
            .collect()
    }

    fn nulls(&self, ty: &Type) -> Columns {
        vec!["NULL".into(); self.width(ty)]
    }

    fn source(&mut self, plan: &Plan) -> Source {
        let alias = self.alias();
        let row = (0..self.width(&plan.row))
            .map(|column| format!("{alias}.c{column}"))
            .collect();
        Source {
            sql: format!("({}) {alias}", self.query(plan)),
            row,
        }
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("t{}", self.aliases)
    }

    fn call(&mut self, function: &Lambda<Expr>, argument: &[String]) -> Columns {
        self.with(function, argument, |this| this.expr(&function.body))
    }

    fn with<B, T>(
        &mut self,
        lambda: &Lambda<B>,
        mut argument: &[String],
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.len();
        self.bind(&lambda.pattern, &lambda.parameter, &mut argument);
        let result = body(self);
        self.scope.truncate(outer);
        result
    }

    /// Binds the pattern to the first of the columns, and leaves the rest.
    fn bind(&mut self, pattern: &Pattern, ty: &Type, columns: &mut &[String]) {
        if let (Pattern::Tuple(patterns), Type::Tuple(parts)) = (pattern, ty) {
            return patterns
                .iter()
                .zip(parts)
                .for_each(|(pattern, part)| self.bind(pattern, part, columns));
        }
        let own = columns.split_off(..self.width(ty)).unwrap();
        if let Pattern::Variable(variable) = pattern {
            self.scope.push((variable.id, own.to_vec()));
        }
    }
}

/// SQLite has no `INTERSECT ALL` or `EXCEPT ALL`. Numbering each row's copies makes them sets.
fn bag_operation(operation: SetOperation, left: &str, right: &str, width: usize) -> String {
    let keyword = match operation {
        SetOperation::Union => {
            return format!("SELECT * FROM ({left}) UNION ALL SELECT * FROM ({right})");
        }
        SetOperation::IntersectAll => "INTERSECT",
        SetOperation::ExceptAll => "EXCEPT",
    };
    let columns = column_names(width);
    let numbered = |query| {
        format!("SELECT {columns}, row_number() OVER (PARTITION BY {columns}) FROM ({query})")
    };
    format!(
        "SELECT {columns} FROM ({} {keyword} {})",
        numbered(left),
        numbered(right)
    )
}

pub fn column_names(width: usize) -> String {
    joined(
        (0..width)
            .map(|column| format!("c{column}"))
            .chain(["unit".into()]),
        ", ",
    )
}

fn select(row: &[String]) -> String {
    select_with_unit(row, "0")
}

fn select_with_unit(row: &[String], unit: &str) -> String {
    let named = row
        .iter()
        .enumerate()
        .map(|(column, sql)| format!("{sql} AS c{column}, "));
    format!("SELECT {}{unit} AS unit", joined(named, ""))
}

fn array(columns: &[String]) -> String {
    format!("json_array({})", columns.join(", "))
}

fn each_is(test: &str, columns: &[String]) -> String {
    let tests = columns.iter().map(|column| format!("{column} IS {test}"));
    format!("({})", joined(tests.chain(["1".into()]), " AND "))
}

fn case(condition: &str, then: Columns, otherwise: Columns) -> Columns {
    then.iter()
        .zip(otherwise)
        .map(|(a, b)| format!("(CASE WHEN {condition} THEN {a} ELSE {b} END)"))
        .collect()
}

fn test_keyword(test: Test) -> &'static str {
    match test {
        Test::Null => "NULL",
        Test::NotNull => "NOT NULL",
        Test::True => "TRUE",
        Test::NotTrue => "NOT TRUE",
        Test::False => "FALSE",
        Test::NotFalse => "NOT FALSE",
    }
}

fn comparison_sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "<>",
        Comparison::NullSafeEqual => "IS",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}
