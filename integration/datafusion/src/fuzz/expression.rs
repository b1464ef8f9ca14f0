//! Random values, predicates and aggregate calls over the columns in scope.

use super::generator::{Generator, Term};
use super::tables::Type;

impl Generator {
    /// A column of the type, or a literal if there is none. Keys come first in a table, so the
    /// first column is favoured.
    pub fn column(&mut self, scope: &[Term], kind: Type) -> String {
        let columns: Vec<_> = scope.iter().filter(|term| term.kind == kind).collect();
        match columns.first() {
            None => self.constant(kind),
            Some(first) if self.chance(30) => first.sql.clone(),
            Some(_) => self.pick(&columns).sql.clone(),
        }
    }

    /// A literal with a cast, since engines type a bare one differently.
    pub fn constant(&mut self, kind: Type) -> String {
        format!("CAST({} AS {})", kind.literal(&mut self.rng), kind.sql())
    }

    pub fn any_value(&mut self, scope: &[Term]) -> Term {
        let kind = self.pick(scope).kind;
        self.value(scope, kind)
    }

    pub fn value(&mut self, scope: &[Term], kind: Type) -> Term {
        let (one, other) = (self.column(scope, kind), self.column(scope, kind));
        let literal = kind.literal(&mut self.rng);
        let sql = match (self.roll(), kind) {
            (0..4, _) => self.constant(kind),
            (4..8, _) => format!("COALESCE({one}, {other})"),
            (8..11, _) => format!("CASE WHEN {} THEN {one} ELSE {other} END", self.test(scope)),
            (11..20, Type::Integer) => format!("({one} + {literal})"),
            (20..24, Type::Integer) => format!("({one} - {other})"),
            (24..27, Type::Integer) => format!("({one} * 2)"),
            (27..29, Type::Integer) => format!("NULLIF({one}, {literal})"),
            (29..31, Type::Integer) => format!("COALESCE({one}, {literal})"),
            (31..33, Type::Integer) => format!("CAST({one} AS BIGINT)"),
            (11..20, Type::Text) => format!("UPPER({one})"),
            _ => one,
        };
        Term::new(sql, kind)
    }

    /// A comparison or a null test.
    pub fn test(&mut self, scope: &[Term]) -> String {
        let Term { sql: column, kind } = self.pick(scope).clone();
        let literal = kind.literal(&mut self.rng);
        let operator = self.comparison();
        match self.roll() {
            0..12 => format!("{column} IS NULL"),
            12..22 => format!("{column} IS NOT NULL"),
            22..36 => format!("{column} {operator} {}", self.column(scope, kind)),
            36..42 => format!("{column} IN ({literal}, {})", kind.literal(&mut self.rng)),
            42..46 => format!("{column} IS DISTINCT FROM {literal}"),
            _ => format!("{column} {operator} {literal}"),
        }
    }

    pub fn predicate(&mut self, scope: &[Term]) -> String {
        let test = self.test(scope);
        match self.roll() {
            0..20 => format!("{test} AND {}", self.predicate(scope)),
            20..30 => format!("({test} OR {})", self.test(scope)),
            30..34 => format!("NOT ({test})"),
            34..37 => format!("({test}) IS NOT TRUE"),
            37..45 => {
                let Term { sql, kind } = self.any_value(scope);
                format!(
                    "{sql} {} {}",
                    self.comparison(),
                    kind.literal(&mut self.rng)
                )
            }
            45..47 => (*self.pick(&["TRUE", "FALSE", "1 = 0"])).to_owned(),
            _ => test,
        }
    }

    /// A condition that relates the two sides.
    pub fn link(&mut self, left: &[Term], right: &[Term]) -> String {
        let one = self.column(left, Type::Integer);
        let other = self.column(right, Type::Integer);
        match self.roll() {
            0..7 => format!("({one} IS NOT DISTINCT FROM {other})"),
            7..14 => format!("{one} {} {other}", self.comparison()),
            14..18 => format!("{one} + 1 = {other}"),
            18..20 => format!("{one} = {}", self.column(right, Type::Decimal)),
            20..36 => format!("{other} = {one}"),
            36..44 => format!("({other} IS NOT DISTINCT FROM {one})"),
            44..46 => format!("({one} = {other} OR ({one} IS NULL AND {other} IS NULL))"),
            _ => format!("{one} = {other}"),
        }
    }

    pub fn join_condition(&mut self, left: &[Term], right: &[Term]) -> String {
        let link = self.link(left, right);
        match self.roll() {
            0..10 => format!("{link} AND {}", self.predicate(left)),
            10..22 => format!("{link} AND {}", self.predicate(right)),
            22..32 => format!("{link} AND {}", self.link(left, right)),
            32..38 => format!("({link} OR {})", self.link(left, right)),
            38..42 => format!("{link} AND {}", self.pick(&["TRUE", "TRUE", "FALSE"])),
            42..48 => {
                let mut null_safe = || {
                    let [one, other] = [left, right].map(|side| self.column(side, Type::Integer));
                    format!("({one} IS NOT DISTINCT FROM {other})")
                };
                format!("{} AND {}", null_safe(), null_safe())
            }
            _ => link,
        }
    }

    pub fn aggregate_call(&mut self, scope: &[Term], kind: Type) -> Term {
        // The last column of a grouped source is an aggregate, and stacking those is of interest.
        let argument = match scope.last() {
            Some(last) if last.kind == kind && self.chance(40) => last.sql.clone(),
            _ => self.value(scope, kind).sql,
        };
        let sql = match (self.roll(), kind) {
            (0..25, Type::Integer) => "COUNT(*)".to_owned(),
            (25..35, Type::Integer) => format!("COUNT({argument})"),
            (35..39, Type::Integer) => format!("COUNT(DISTINCT {argument})"),
            (39..42, Type::Integer) => format!("COUNT(*) FILTER (WHERE {})", self.test(scope)),
            (42..44, Type::Integer) => format!("SUM(DISTINCT {argument})"),
            (44..75, Type::Integer | Type::Decimal) => format!("SUM({argument})"),
            _ => format!("{}({argument})", self.pick(&["MIN", "MAX"])),
        };
        Term::new(sql, kind)
    }

    pub fn comparison(&mut self) -> &'static str {
        self.pick::<&str>(&["=", "<>", "<>", "<", "<=", ">", ">=", ">="])
    }
}
