//! Shapes that some rule looks for, and that the general productions would hit too rarely.

use super::generator::{Generator, Term, commas};
use super::query::{Query, assemble, combine};
use super::tables::Type;

impl Generator {
    /// Reads one source twice, and filters the readings by the same predicate.
    pub fn two_readings(&mut self, wanted: Option<&[Type]>) -> Query {
        let inner = self.query(0, wanted);
        let source = self.derived(&inner.sql, &inner.kinds, inner.rows);
        let scope = source.scope();
        let predicate = self.predicate(&scope);
        let reading = |filter: String| assemble("", &scope, &source, &filter);
        let kept = reading(format!(" WHERE {predicate}"));
        let rest = match self.roll() {
            0..45 => return combine(reading(String::new()), "EXCEPT", &kept),
            45..60 => format!(" WHERE NOT ({predicate})"),
            _ => format!(" WHERE ({predicate}) IS NOT TRUE"),
        };
        combine(kept, "UNION ALL", &reading(rest))
    }

    /// A union whose branches each add a constant, usually the same one.
    pub fn tagged_union(&mut self) -> Query {
        let mut tag = self.constant(Type::Integer);
        let [left, right] = [(); 2].map(|()| {
            let source = self.source(0);
            if self.chance(15) {
                tag = self.constant(Type::Integer);
            }
            let value = self.value(&source.scope(), Type::Integer);
            let terms = [value, Term::new(&tag, Type::Integer)];
            assemble("", &terms, &source, "")
        });
        combine(left, "UNION ALL", &right)
    }

    /// A division that fails if it is moved below its filter.
    pub fn guarded_division(&mut self) -> Query {
        let source = self.source(0);
        let divisor = self.column(&source.scope(), Type::Integer);
        let terms = [divisor.clone(), format!("(12 / {divisor})")];
        let terms = terms.map(|sql| Term::new(sql, Type::Integer));
        assemble("", &terms, &source, &format!(" WHERE {divisor} <> 0"))
    }

    /// Selects the outcome of a subquery test as a column, then filters on it.
    pub fn marked(&mut self, depth: u8) -> Query {
        let source = self.source(0);
        let value = self.any_value(&source.scope());
        let test = self.subquery_test(&source.scope(), depth);
        let sql = format!(
            "SELECT {} AS c0, {test} AS mark FROM {}",
            value.sql, source.sql
        );
        let marked = self.derived(&sql, &[value.kind], source.rows);
        assemble("", &marked.scope(), &marked, " WHERE mark")
    }

    /// One aggregate call over a grouping, a duplicate removal or a union.
    pub fn two_stages(&mut self) -> Query {
        let kinds = [Type::Integer; 2];
        let source = self.source(0);
        let mut terms = kinds.map(|kind| self.value(&source.scope(), kind));
        let inner = match self.roll() {
            0..50 => {
                let sum = format!("SUM({})", terms[1].sql);
                terms[1].sql = if self.chance(50) {
                    sum
                } else {
                    "COUNT(*)".to_owned()
                };
                assemble("", &terms, &source, &format!(" GROUP BY {}", terms[0].sql))
            }
            50..70 => assemble("DISTINCT ", &terms, &source, ""),
            70..80 => assemble("", &terms, &source, " WHERE FALSE"),
            _ => combine(
                assemble("", &terms, &source, ""),
                "UNION ALL",
                &self.query(0, Some(&kinds)),
            ),
        };
        let source = self.derived(&inner.sql, &kinds, inner.rows);
        let scope = source.scope();
        let call = match *self.pick(&["SUM", "SUM", "MAX", "COUNT"]) {
            "COUNT" => "COUNT(*)".to_owned(),
            function => format!("{function}({})", scope[1].sql),
        };
        let call = Term::new(call, Type::Integer);
        if self.chance(40) {
            return assemble("", &[call], &source, "");
        }
        let key = self.value(&scope[..1], Type::Integer);
        let grouping = format!(" GROUP BY {}", key.sql);
        assemble("", &[key, call], &source, &grouping)
    }

    /// Aggregates the left input of a join, for each join key and each row of the right input.
    pub fn grouped_by_join(&mut self) -> Query {
        let (left, right) = (self.table_or_subquery(0), self.table_or_subquery(0));
        let key = [Term::new(
            self.column(&left.scope(), Type::Integer),
            Type::Integer,
        )];
        let call = self.aggregate_call(&left.scope(), Type::Integer);
        let mut terms = [&key[..], &right.scope()].concat();
        let grouping = format!(" GROUP BY {}", commas(&terms));
        terms.push(call);
        let condition = self.join_condition(&key, &right.scope());
        assemble(
            "",
            &terms,
            &left.joined("JOIN", right, Some(condition)),
            &grouping,
        )
    }
}
