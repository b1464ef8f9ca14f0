//! Writes random plans, expressions and constraints of a given type.

use fastrand::Rng;
use rulescript_build::ir::{Type, TypeId};

use crate::sketch::joined;

pub const JOINS: &[&str] = &["Join", "LeftJoin", "RightJoin", "FullJoin"];
pub const SET_OPERATIONS: &[&str] = &[
    "Union",
    "IntersectAll",
    "ExceptAll",
    "UnionDistinct",
    "IntersectDistinct",
    "ExceptDistinct",
];

/// The writer of one rule. It reuses symbols often, since rules that repeat none are dull.
pub struct Generator<'a> {
    pub rng: &'a mut Rng,
    /// Each symbol so far: its name's first letter, its argument and its result.
    symbols: Vec<(char, Type, Type)>,
    /// The source and type of each variable in scope.
    scope: Vec<(String, Type)>,
    variables: usize,
    /// Whether the symbols so far are all that may be used, as on the right of a rule.
    pub frozen: bool,
    /// Whether plans may sort and slice.
    pub ordered: bool,
}

const UNIT: Type = Type::Tuple(Vec::new());

impl<'a> Generator<'a> {
    pub fn new(rng: &'a mut Rng, ordered: bool) -> Self {
        Generator {
            rng,
            symbols: Vec::new(),
            scope: Vec::new(),
            variables: 0,
            frozen: false,
            ordered,
        }
    }

    pub fn leaf_type(&mut self) -> Type {
        match self.rng.u8(..8) {
            0 => Type::Bool,
            1 | 2 => Type::Num,
            3..6 => Type::Symbol(TypeId(0)),
            _ => Type::Symbol(TypeId(1)),
        }
    }

    pub fn row_type(&mut self) -> Type {
        match self.rng.u8(..10) {
            0..5 => self.leaf_type(),
            5..9 => Type::pair(self.leaf_type(), self.leaf_type()),
            _ => Type::pair(
                Type::pair(self.leaf_type(), self.leaf_type()),
                self.leaf_type(),
            ),
        }
    }

    pub fn plan(&mut self, row: &Type, depth: usize) -> String {
        let plan = self.unordered_plan(row, depth);
        match self.ordered && self.rng.u8(..4) == 0 {
            true => self.slice(row).replace('$', &plan),
            false => plan,
        }
    }

    /// A `Sort`, a `Limit`, an `Offset` or a stack of them, over the plan `$`.
    fn slice(&mut self, row: &Type) -> String {
        let mut plan = String::from("$");
        let layers = self
            .rng
            .choice([
                0b001, 0b001, 0b100, 0b100, 0b101, 0b101, 0b101, 0b010, 0b110, 0b111,
            ])
            .unwrap();
        if layers & 0b001 != 0 {
            plan = format!("Sort({}, {plan})", self.key(row));
        }
        for (layer, name) in [(0b010, "Offset"), (0b100, "Limit")] {
            if layers & layer != 0 {
                plan = format!("{name}({}, {plan})", self.count());
            }
        }
        plan
    }

    fn key(&mut self, row: &Type) -> String {
        let ty = self.row_type();
        let ty = if self.rng.bool() {
            (*self.rng.choice(row.leaves()).unwrap_or(&ty)).clone()
        } else {
            ty
        };
        self.function(row, &ty, 0)
    }

    /// A natural number.
    pub fn count(&mut self) -> String {
        let symbol = self
            .rng
            .bool()
            .then(|| self.symbol('N', &UNIT, &Type::Num))
            .flatten();
        symbol.map_or_else(
            || self.pick(&["0", "1", "1", "1", "2", "2"]).into(),
            |symbol| format!("{symbol}()"),
        )
    }

    fn unordered_plan(&mut self, row: &Type, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf_plan(row);
        };
        if let Type::Tuple(parts) = row
            && let [left, right] = &parts[..]
            && self.rng.u8(..3) > 0
        {
            return self.plan_of_pairs(left, right, depth);
        }
        match self.rng.u8(..12) {
            0 => self.leaf_plan(row),
            1..4 => {
                let from = self.row_type();
                format!(
                    "Project({}, {})",
                    self.function(&from, row, 1),
                    self.plan(&from, depth)
                )
            }
            4 => {
                let from = self.row_type();
                format!(
                    "ScalarAggregate({}, {})",
                    self.aggregate_function(&from, row),
                    self.plan(&from, depth)
                )
            }
            _ => {
                let input = self.plan(row, depth);
                self.subset_or_union(row, depth).replace('$', &input)
            }
        }
    }

    /// An operator over the plan `$`, and the type of its rows.
    pub fn context(&mut self, row: &Type) -> (String, Type) {
        if self.ordered && self.rng.bool() {
            return (self.slice(row), row.clone());
        }
        let other = self.leaf_type();
        let pair = Type::pair(row.clone(), other.clone());
        match self.rng.u8(..8) {
            0 => (
                format!("Project({}, $)", self.function(row, &other, 1)),
                other,
            ),
            1 => (
                format!(
                    "ScalarAggregate({}, $)",
                    self.aggregate_function(row, &other)
                ),
                other,
            ),
            2 => {
                let key = self.leaf_type();
                let (g, a) = (
                    self.function(row, &key, 1),
                    self.aggregate_function(row, &other),
                );
                (format!("Aggregate({g}, {a}, $)"), Type::pair(key, other))
            }
            3 => (
                format!(
                    "{}({}, $, {})",
                    self.pick(JOINS),
                    self.predicate(&pair),
                    self.plan(&other, 0)
                ),
                pair,
            ),
            _ => (self.subset_or_union(row, 0), row.clone()),
        }
    }

    /// An operator over the plan `$` that keeps its type.
    fn subset_or_union(&mut self, row: &Type, depth: usize) -> String {
        let other = self.leaf_type();
        let depth = self.rng.usize(..=depth);
        match self.rng.u8(..12) {
            0..4 => format!("Filter({}, $)", self.predicate(row)),
            4 | 5 => "Distinct($)".into(),
            6 => format!(
                "{}($, {})",
                self.pick(SET_OPERATIONS),
                self.plan(row, depth)
            ),
            7 => format!(
                "{}({}, $)",
                self.pick(SET_OPERATIONS),
                self.plan(row, depth)
            ),
            8 => format!(
                "{}($, {}, {})",
                self.pick(SET_OPERATIONS),
                self.plan(row, 0),
                self.plan(row, 0)
            ),
            9 | 10 => {
                let on = self.predicate(&Type::pair(row.clone(), other.clone()));
                format!(
                    "{}({on}, $, {})",
                    self.pick(&["SemiJoin", "AntiJoin"]),
                    self.plan(&other, depth)
                )
            }
            _ => {
                let on = self.predicate(&Type::pair(other.clone(), row.clone()));
                format!(
                    "{}({on}, {}, $)",
                    self.pick(&["RightSemiJoin", "RightAntiJoin"]),
                    self.plan(&other, depth)
                )
            }
        }
    }

    fn plan_of_pairs(&mut self, left: &Type, right: &Type, depth: usize) -> String {
        let other = self.leaf_type();
        let shallow = self.rng.usize(..=depth);
        match self.rng.u8(..10) {
            0..4 if *right == Type::Bool => {
                let on = self.predicate(&Type::pair(left.clone(), other.clone()));
                format!(
                    "MarkJoin({on}, {}, {})",
                    self.plan(left, depth),
                    self.plan(&other, shallow)
                )
            }
            0..5 => {
                let on = self.predicate(&Type::pair(left.clone(), right.clone()));
                format!(
                    "{}({on}, {}, {})",
                    self.pick(JOINS),
                    self.plan(left, depth),
                    self.plan(right, shallow)
                )
            }
            5..8 => {
                let from = self.row_type();
                let (key, value) = (
                    self.function(&from, left, 1),
                    self.aggregate_function(&from, right),
                );
                format!("Aggregate({key}, {value}, {})", self.plan(&from, depth))
            }
            8 => {
                let inner = self.lambda(left, |this| this.plan(right, shallow.max(1)));
                format!("Apply({inner}, {})", self.plan(left, depth))
            }
            _ => {
                let key = self.function(left, &other, 1);
                let value = self.lambda(left, |this| this.aggregate(right, true));
                format!("Window({key}, {value}, {})", self.plan(left, depth))
            }
        }
    }

    fn leaf_plan(&mut self, row: &Type) -> String {
        match self.rng.u8(..24) {
            0 => "Empty".into(),
            1 => format!("Values({})", self.expr(row, 0)),
            2 => format!("Values({}, {})", self.expr(row, 0), self.expr(row, 1)),
            _ => self
                .symbol('L', &UNIT, row)
                .unwrap_or_else(|| "Empty".into()),
        }
    }

    /// A constraint on the symbols so far.
    pub fn constraint(&mut self) -> Option<String> {
        let (table, row) = self.known_table()?;
        let (plan, row) = if self.rng.u8(..5) == 0 {
            let (context, outer) = self.context(&row);
            (context.replace('$', &table), outer)
        } else {
            (table, row)
        };
        let functions: Vec<_> = self
            .symbols
            .iter()
            .filter(|(kind, ..)| *kind == 'F')
            .cloned()
            .collect();
        let (_, argument, result) =
            self.rng
                .choice(functions)
                .unwrap_or(('F', row.clone(), row.clone()));
        let key = if argument == row {
            result.clone()
        } else {
            (*self.rng.choice(row.leaves())?).clone()
        };
        Some(match self.rng.u8(..12) {
            0 | 1 => format!("key({}, {plan})", self.function(&row, &key, 0)),
            2 | 3 => format!("unique({}, {plan})", self.function(&row, &key, 0)),
            4 => format!("every({}, {plan})", self.predicate(&row)),
            5 => format!(
                "every({} is not null, {plan})",
                self.function(&row, &key, 0)
            ),
            6 | 7 => {
                let (parent, parent_row) = self.known_table()?;
                let (f, g) = (
                    self.function(&row, &key, 0),
                    self.function(&parent_row, &key, 0),
                );
                format!("references({f}, {plan}, {g}, {parent})")
            }
            8 => format!("injective({})", self.symbol('F', &argument, &result)?),
            9 | 10 => format!("forall {}", self.predicate(&argument)),
            _ => self.expr(&Type::Bool, 2),
        })
    }

    fn known_table(&mut self) -> Option<(String, Type)> {
        let tables: Vec<_> = self
            .symbols
            .iter()
            .enumerate()
            .filter(|(_, (kind, ..))| *kind == 'L')
            .collect();
        self.rng
            .choice(tables)
            .map(|(index, (_, _, row))| (format!("L{index}"), row.clone()))
    }

    fn predicate(&mut self, row: &Type) -> String {
        let depth = self.rng.usize(..=2);
        self.function(row, &Type::Bool, depth)
    }

    fn function(&mut self, from: &Type, to: &Type, depth: usize) -> String {
        self.lambda(from, |this| this.expr(to, depth))
    }

    fn aggregate_function(&mut self, from: &Type, to: &Type) -> String {
        self.lambda(from, |this| this.aggregate(to, false))
    }

    pub fn aggregate(&mut self, ty: &Type, in_window: bool) -> String {
        let other = self.leaf_type();
        let distinct = if self.rng.u8(..6) == 0 {
            "distinct "
        } else {
            ""
        };
        match (ty, self.rng.u8(..8)) {
            (Type::Tuple(parts), 1..) => format!(
                "({})",
                joined(parts.iter().map(|p| self.aggregate(p, in_window)), ", ")
            ),
            (Type::Num, 0 | 1) => "count()".into(),
            (Type::Num, 2) => format!("count({distinct}{})", self.expr(&other, 1)),
            (Type::Num, 3 | 4) => format!("sum({distinct}{})", self.expr(ty, 1)),
            (Type::Bool | Type::Num | Type::Symbol(_), 4..7) => {
                format!(
                    "{}({distinct}{})",
                    self.pick(&["min", "max"]),
                    self.expr(ty, 1)
                )
            }
            _ => {
                let (argument, argument_type) = self.arguments();
                let kind = if in_window && self.rng.bool() {
                    'W'
                } else {
                    'A'
                };
                match self.symbol(kind, &argument_type, ty) {
                    Some(symbol) => format!("{symbol}({distinct}{argument})"),
                    None => "max(null)".into(),
                }
            }
        }
    }

    pub fn expr(&mut self, ty: &Type, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf_expr(ty);
        };
        let other = if self.rng.bool() {
            self.leaf_type()
        } else {
            self.type_in_scope()
        };
        match (ty, self.rng.u8(..20)) {
            (_, 0) => {
                let condition = self.expr(&Type::Bool, depth);
                format!(
                    "(if {condition} then {} else {})",
                    self.expr(ty, depth),
                    self.expr(ty, 0)
                )
            }
            (_, 1) => format!("coalesce({}, {})", self.expr(ty, depth), self.expr(ty, 0)),
            (Type::Bool, 2..5) => self.infix(&["and", "or"], ty, depth),
            (Type::Bool, 5 | 6) => format!("(not {})", self.expr(ty, depth)),
            (Type::Bool, 7) => format!(
                "({} is {})",
                self.expr(ty, depth),
                self.pick(&["true", "not true", "false", "not false"])
            ),
            (Type::Bool, 8..10) => format!(
                "({} is {})",
                self.expr(&other, depth),
                self.pick(&["null", "not null"])
            ),
            (Type::Bool, 10..14) => self.infix(&["=", "=", "!=", "<=>"], &other, depth),
            (Type::Bool, 14 | 15) if !matches!(other, Type::Tuple(_)) => {
                self.infix(&["<", "<=", ">", ">="], &other, depth)
            }
            (Type::Bool, 16) => format!("exists({})", self.plan(&other, 1)),
            (Type::Num, 2..9) => self.infix(&["+", "+", "-", "*"], ty, depth),
            (Type::Tuple(parts), 2..12) => format!(
                "({})",
                joined(parts.iter().map(|p| self.expr(p, depth)), ", ")
            ),
            _ => self.leaf_expr(ty),
        }
    }

    fn infix(&mut self, operators: &[&'static str], operands: &Type, depth: usize) -> String {
        format!(
            "({} {} {})",
            self.expr(operands, depth),
            self.pick(operators),
            self.expr(operands, depth)
        )
    }

    fn leaf_expr(&mut self, ty: &Type) -> String {
        let variables: Vec<_> = self.scope.iter().filter(|(_, other)| other == ty).collect();
        let variable = self.rng.choice(variables).map(|(name, _)| name.clone());
        let chosen = match (ty, self.rng.u8(..20)) {
            (_, 0) => Some("null".into()),
            (Type::Bool, 1) => Some(self.pick(&["true", "false"]).into()),
            (Type::Num, 1..6) => Some(self.pick(&["0", "1", "2"]).into()),
            (_, ..15) if variable.is_some() => variable.clone(),
            (Type::Tuple(parts), ..15) => Some(format!(
                "({})",
                joined(parts.iter().map(|p| self.leaf_expr(p)), ", ")
            )),
            _ => {
                let (argument, argument_type) = self.arguments();
                self.symbol('F', &argument_type, ty)
                    .map(|symbol| format!("{symbol}({argument})"))
            }
        };
        chosen.or(variable).unwrap_or_else(|| "null".into())
    }

    /// One or two of the variables in scope, or now and then a NULL in the place of one.
    fn arguments(&mut self) -> (String, Type) {
        let argument = |this: &mut Self, index: usize| {
            let (name, ty) = this.scope[index].clone();
            (
                if this.rng.u8(..25) == 0 {
                    "null".into()
                } else {
                    name
                },
                ty,
            )
        };
        let (Some(first), Some(second)) = (
            self.rng.choice(0..self.scope.len()),
            self.rng.choice(0..self.scope.len()),
        ) else {
            return ("()".into(), UNIT);
        };
        if first == second {
            return argument(self, first);
        }
        let ((a, a_type), (b, b_type)) = (
            argument(self, first.min(second)),
            argument(self, first.max(second)),
        );
        (format!("{a}, {b}"), Type::pair(a_type, b_type))
    }

    fn type_in_scope(&mut self) -> Type {
        self.rng
            .choice(&self.scope)
            .map_or(Type::Num, |(_, ty)| ty.clone())
    }

    fn symbol(&mut self, kind: char, argument: &Type, result: &Type) -> Option<String> {
        let wanted = (kind, argument.clone(), result.clone());
        let known: Vec<_> = (0..self.symbols.len())
            .filter(|&index| self.symbols[index] == wanted)
            .collect();
        let index = match self.rng.choice(known) {
            Some(index) if self.frozen || self.rng.u8(..3) > 0 => index,
            _ if self.frozen => return None,
            _ => {
                self.symbols.push(wanted);
                self.symbols.len() - 1
            }
        };
        Some(format!("{kind}{index}"))
    }

    /// What `body` writes with `@` in scope, as a variable of this type.
    pub fn template(&mut self, ty: &Type, body: impl FnOnce(&mut Self) -> String) -> String {
        self.scope.push(("@".into(), ty.clone()));
        let text = body(self);
        self.scope.pop();
        text
    }

    fn lambda(&mut self, parameter: &Type, body: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let text = format!("|{}| {}", self.pattern(parameter), body(self));
        self.scope.truncate(outer);
        text
    }

    fn pattern(&mut self, ty: &Type) -> String {
        match ty {
            Type::Tuple(parts) if self.rng.u8(..8) > 0 => {
                format!("({})", joined(parts.iter().map(|p| self.pattern(p)), ", "))
            }
            _ => {
                self.variables += 1;
                let name = format!("v{}", self.variables);
                self.scope.push((name.clone(), ty.clone()));
                name
            }
        }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }
}
