//! Random `ORDER BY`, `LIMIT`, `OFFSET` and window calls.

use super::generator::{Generator, Term};
use super::query::{Query, assemble};
use super::tables::Type;

impl Generator {
    /// A whole query. Only here may a `LIMIT` cut through ties, since the judge then knows all the
    /// right answers.
    pub fn statement(&mut self, depth: u8) -> Query {
        let (mut query, keys) = match self.roll() {
            0..8 => {
                let source = self.source(depth);
                let scope = self.narrowed_scope(&source);
                let terms = [(); 2].map(|()| self.any_value(&scope));
                let keys = [(); 2].map(|()| self.any_value(&scope).sql);
                let filter = self.filter(&source, depth);
                (assemble("", &terms, &source, &filter), keys.to_vec())
            }
            8..20 => {
                let query = self.plain_query(depth, None);
                let keys = self.columns_shuffled(&query);
                (query, keys)
            }
            _ => return self.query(depth, None),
        };
        let count = self.rng.usize(0..=keys.len());
        query.sql += &self.order_by(&keys[..count]);
        if count == 0 || self.chance(60) {
            query.sql += &self.slice();
        }
        self.portable = false;
        query
    }

    /// A query in a total order, and a slice of it.
    pub fn top(&mut self, depth: u8, wanted: Option<&[Type]>) -> Query {
        let mut query = self.plain_query(depth, wanted);
        let keys = self.columns_shuffled(&query);
        query.sql += &(self.order_by(&keys) + &self.slice());
        query
    }

    fn columns_shuffled(&mut self, query: &Query) -> Vec<String> {
        let mut names: Vec<_> = (0..query.kinds.len()).map(|at| format!("c{at}")).collect();
        if self.chance(50) {
            self.rng.shuffle(&mut names);
        }
        names
    }

    fn order_by(&mut self, keys: &[String]) -> String {
        let key = |key: &String| {
            let direction = self.pick(&["ASC", "DESC"]);
            format!("{key} {direction} NULLS {}", self.pick(&["FIRST", "LAST"]))
        };
        match keys.iter().map(key).collect::<Vec<_>>() {
            keys if keys.is_empty() => String::new(),
            keys => format!(" ORDER BY {}", keys.join(", ")),
        }
    }

    fn slice(&mut self) -> String {
        let (limit, offset) = (self.rng.u8(0..6), self.rng.u8(0..3));
        match self.roll() {
            0..10 => format!(" OFFSET {offset}"),
            10..40 => format!(" LIMIT {limit} OFFSET {offset}"),
            _ => format!(" LIMIT {limit}"),
        }
    }

    /// Selects a partition key and calls over it, so that an outer query can filter on the one or
    /// ignore the others.
    pub fn windowed(&mut self, depth: u8) -> Query {
        let source = self.source(depth);
        let scope = self.narrowed_scope(&source);
        let key = self.any_value(&scope);
        let partition = match self.chance(85) {
            true => format!("PARTITION BY {}", key.sql),
            false => String::new(),
        };
        let mut terms = vec![key, self.any_value(&scope)];
        for _ in 0..self.rng.u8(1..=2) {
            let by = [self.column(&scope, Type::Integer)];
            let (call, order) = match self.roll() {
                0..20 => (self.pick(&["RANK()", "DENSE_RANK()"]).to_string(), &by[..]),
                20..35 => (self.window_aggregate(&scope), &by[..]),
                _ => (self.window_aggregate(&scope), &[][..]),
            };
            let call = format!("{call} OVER ({partition}{})", self.order_by(order));
            // DataFusion's rankings are unsigned.
            terms.push(Term::new(format!("CAST({call} AS BIGINT)"), Type::Integer));
        }
        let filter = self.filter(&source, depth);
        assemble("", &terms, &source, &filter)
    }

    fn window_aggregate(&mut self, scope: &[Term]) -> String {
        let argument = self.value(scope, Type::Integer).sql;
        match *self.pick(&["*", "COUNT", "SUM", "SUM", "MIN", "MAX"]) {
            "*" => "COUNT(*)".to_owned(),
            function => format!("{function}({argument})"),
        }
    }
}
