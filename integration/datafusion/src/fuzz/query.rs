//! Random queries. Each has one right bag of rows: a `LIMIT` here follows a total order.

use super::generator::{Generator, Term, commas};
use super::source::Source;
use super::tables::Type;

/// A query whose columns are named `c0`, `c1` and so on. Reusing the names at every level
/// catches a rule that finds columns by name.
pub struct Query {
    pub sql: String,
    pub kinds: Vec<Type>,
    /// An upper bound on its rows.
    pub rows: usize,
}

impl Generator {
    /// A query nested at most `depth` deep, with the columns `wanted` if they are given.
    pub fn query(&mut self, depth: u8, wanted: Option<&[Type]>) -> Query {
        match self.chance(7) {
            true => self.top(depth, wanted),
            false => self.plain_query(depth, wanted),
        }
    }

    /// The same, with no `ORDER BY` of its own.
    pub fn plain_query(&mut self, depth: u8, wanted: Option<&[Type]>) -> Query {
        match self.roll() {
            0..8 => self.set_operation(0, wanted),
            8..14 if depth > 0 => self.set_operation(depth - 1, wanted),
            14..16 if wanted.is_none() => self.two_stages(),
            16..18 => self.two_readings(wanted),
            18..20 if wanted.is_none() => self.tagged_union(),
            20..22 if wanted.is_none() => self.guarded_division(),
            22..23 if wanted.is_none() => self.marked(depth),
            23..26 | 50..53 if wanted.is_none() => self.windowed(depth),
            26..27 if wanted.is_none() => self.grouped_by_join(),
            27..50 => self.grouped(depth, wanted),
            _ => self.select(depth, wanted),
        }
    }

    fn select(&mut self, depth: u8, wanted: Option<&[Type]>) -> Query {
        let source = self.source(depth);
        let scope = self.narrowed_scope(&source);
        let mut terms = self.values(&scope, wanted);
        if wanted.is_none() && self.chance(4) {
            let key = self.pick(&scope).sql.clone();
            let call = format!("COUNT(*) OVER (PARTITION BY {key})");
            terms.push(Term::new(call, Type::Integer));
        }
        let filter = match self.chance(3) {
            true => " WHERE FALSE".to_owned(),
            false => self.filter(&source, depth),
        };
        let distinct = if self.chance(16) { "DISTINCT " } else { "" };
        assemble(distinct, &terms, &source, &filter)
    }

    fn values(&mut self, scope: &[Term], wanted: Option<&[Type]>) -> Vec<Term> {
        match wanted {
            Some(kinds) => kinds.iter().map(|&kind| self.value(scope, kind)).collect(),
            None if scope.len() <= 4 && self.chance(25) => scope.to_vec(),
            None => (0..self.rng.u8(1..=3))
                .map(|_| self.any_value(scope))
                .collect(),
        }
    }

    fn grouped(&mut self, depth: u8, wanted: Option<&[Type]>) -> Query {
        let source = self.source(depth);
        let scope = self.narrowed_scope(&source);
        let keys = self.keys(&source, &scope);
        let terms = match wanted {
            Some(kinds) => (kinds.iter())
                .map(|&kind| match keys.iter().find(|key| key.kind == kind) {
                    Some(key) if self.chance(50) => key.clone(),
                    _ => self.aggregate_call(&scope, kind),
                })
                .collect(),
            None => {
                let calls = self.calls(&scope, keys.is_empty());
                [keys.clone(), calls].concat()
            }
        };
        let mut rest = match self.chance(60) {
            true => String::new(),
            false => self.filter(&source, depth),
        };
        match commas(&keys) {
            list if list.is_empty() => {}
            list if self.chance(4) => rest += &format!(" GROUP BY ROLLUP ({list})"),
            list => rest += &format!(" GROUP BY {list}"),
        }
        if self.chance(18) {
            rest += &format!(" HAVING {}", self.predicate(&terms));
        }
        assemble("", &terms, &source, &rest)
    }

    fn keys(&mut self, source: &Source, scope: &[Term]) -> Vec<Term> {
        let candidates = match (self.roll(), &source.tables[..]) {
            (0..15, _) => Vec::new(),
            (15..30, [first, second]) => vec![self.pick(first).clone(), second[0].clone()],
            (30..50, _) => vec![scope[0].clone()],
            _ => (0..self.rng.u8(1..=2))
                .map(|_| self.any_value(scope))
                .collect(),
        };
        let mut keys = Vec::new();
        for key in candidates {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        keys
    }

    fn calls(&mut self, scope: &[Term], at_least_one: bool) -> Vec<Term> {
        let count = match self.roll() {
            0..15 if !at_least_one => 0,
            15..22 => {
                let least = format!("MIN({})", self.column(scope, Type::Integer));
                let calls = ["COUNT(*)".to_owned(), least];
                return calls.map(|call| Term::new(call, Type::Integer)).to_vec();
            }
            22..28 => {
                let column = self.column(scope, Type::Integer);
                let call = |name| Term::new(format!("{name}(DISTINCT {column})"), Type::Integer);
                return vec![call("COUNT"), call(*self.pick(&["SUM", "MAX"]))];
            }
            28..44 => 2,
            _ => 1,
        };
        let call = |_| {
            let kind = self.pick(scope).kind;
            self.aggregate_call(scope, kind)
        };
        (0..count).map(call).collect()
    }

    fn set_operation(&mut self, depth: u8, wanted: Option<&[Type]>) -> Query {
        // DataFusion has no true INTERSECT ALL or EXCEPT ALL.
        let operator = self.pick(&["UNION ALL", "UNION ALL", "UNION", "INTERSECT", "EXCEPT"]);
        let mut left = self.query(depth, wanted);
        let mut right = self.query(depth, Some(&left.kinds));
        if self.chance(25) {
            let third = self.query(0, Some(&left.kinds));
            match self.chance(50) {
                true => left = combine(left, operator, &third),
                false => right = combine(right, operator, &third),
            }
        }
        combine(left, operator, &right)
    }
}

pub fn assemble(distinct: &str, terms: &[Term], source: &Source, rest: &str) -> Query {
    let named = |(index, term): (usize, &Term)| format!("{} AS c{index}", term.sql);
    let list: Vec<_> = terms.iter().enumerate().map(named).collect();
    Query {
        sql: format!(
            "SELECT {distinct}{} FROM {}{rest}",
            list.join(", "),
            source.sql
        ),
        kinds: terms.iter().map(|term| term.kind).collect(),
        rows: source.rows,
    }
}

pub fn combine(left: Query, operator: &str, right: &Query) -> Query {
    Query {
        sql: format!("({}) {operator} ({})", left.sql, right.sql),
        kinds: left.kinds,
        rows: left.rows + right.rows,
    }
}
