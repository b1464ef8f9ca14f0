//! Random `FROM` clauses, and the subqueries that filter them.

use super::generator::{Generator, Term};
use super::tables::{CHILD, MAX_ROWS, PARENT, TABLES, Table, Type};

/// No join is added to a source that might already have more rows than this.
const JOINABLE_ROWS: usize = 250;

/// A `FROM` clause.
#[derive(Clone)]
pub struct Source {
    pub sql: String,
    /// The columns of each table in it, from left to right.
    pub tables: Vec<Vec<Term>>,
    /// An upper bound on its rows.
    pub rows: usize,
}

impl Source {
    pub fn scope(&self) -> Vec<Term> {
        self.tables.concat()
    }

    pub fn joined(mut self, how: &str, right: Source, condition: Option<String>) -> Source {
        self.sql = format!("{} {how} {}", self.sql, right.sql);
        if let Some(condition) = condition {
            self.sql += &format!(" ON {condition}");
        }
        self.tables.extend(right.tables);
        self.rows *= right.rows + 1;
        self
    }
}

impl Generator {
    pub fn source(&mut self, depth: u8) -> Source {
        let mut source = match self.roll() {
            0..4 => return self.foreign_key_join(),
            4..6 => return self.right_semi_join(depth),
            _ => self.table_or_subquery(depth),
        };
        while source.tables.len() < 3 && source.rows <= JOINABLE_ROWS && self.chance(35) {
            source = self.join(source, depth);
        }
        source
    }

    /// The columns of some of the tables. Leaving a table unread is what lets a join go.
    pub fn narrowed_scope(&mut self, source: &Source) -> Vec<Term> {
        match (self.roll(), &source.tables[..]) {
            (0..35, [first, ..]) => first.clone(),
            (35..60, [first, _, last]) => [&first[..], last].concat(),
            _ => source.scope(),
        }
    }

    /// A `WHERE` clause, or nothing.
    pub fn filter(&mut self, source: &Source, depth: u8) -> String {
        let scope = match self.chance(50) {
            true => self.pick(&source.tables).clone(),
            false => source.scope(),
        };
        let condition = match self.roll() {
            0..48 => return String::new(),
            48..60 => self.subquery_test(&scope, depth),
            60..66 => {
                let joint = self.pick(&["AND", "AND", "OR"]);
                let subquery = self.subquery_test(&scope, depth);
                format!("{} {joint} {subquery}", self.predicate(&scope))
            }
            _ => self.predicate(&scope),
        };
        format!(" WHERE {condition}")
    }

    pub fn table_or_subquery(&mut self, depth: u8) -> Source {
        if depth == 0 || self.chance(35) {
            let table = self.pick(&TABLES);
            return self.table(table);
        }
        let query = self.query(depth - 1, None);
        self.derived(&query.sql, &query.kinds, query.rows)
    }

    /// Names a subquery whose columns are `c0`, `c1` and so on.
    pub fn derived(&mut self, sql: &str, kinds: &[Type], rows: usize) -> Source {
        let alias = self.alias();
        let column = |(index, &kind)| Term::new(format!("{alias}.c{index}"), kind);
        Source {
            sql: format!("({sql}) AS {alias}"),
            tables: vec![kinds.iter().enumerate().map(column).collect()],
            rows,
        }
    }

    fn table(&mut self, table: &Table) -> Source {
        let alias = self.alias();
        let columns = table.columns.iter();
        let columns = columns.map(|&(name, kind, _)| Term::new(format!("{alias}.{name}"), kind));
        Source {
            tables: vec![columns.collect()],
            sql: format!("{} AS {alias}", table.name(self.round)),
            rows: MAX_ROWS,
        }
    }

    /// The second input of a join or a subquery test, kept small.
    fn partner(&mut self, depth: u8) -> Source {
        let partner = self.table_or_subquery(depth.min(1));
        match partner.rows <= JOINABLE_ROWS / 4 {
            true => partner,
            false => self.table_or_subquery(0),
        }
    }

    fn join(&mut self, left: Source, depth: u8) -> Source {
        let how = match self.roll() {
            0..6 => return self.lateral_join(left),
            6..12 => return left.joined("CROSS JOIN", self.partner(depth), None),
            12..50 => "JOIN",
            50..86 => "LEFT JOIN",
            86..92 => "RIGHT JOIN",
            _ => "FULL JOIN",
        };
        let right = self.partner(depth);
        let near = self.pick(&left.tables);
        let condition = self.join_condition(near, &right.scope());
        left.joined(how, right, Some(condition))
    }

    fn lateral_join(&mut self, left: Source) -> Source {
        let inner = self.table_or_subquery(0);
        let scope = inner.scope();
        let condition = self.link(&left.scope(), &scope);
        let (list, kinds) = match self.chance(40) {
            true => ("COUNT(*) AS c0".to_owned(), vec![Type::Integer]),
            false => {
                let (first, second) = (&scope[0], self.pick(&scope));
                let list = format!("{} AS c0, {} AS c1", first.sql, second.sql);
                (list, vec![first.kind, second.kind])
            }
        };
        let sql = format!("SELECT {list} FROM {} WHERE {condition}", inner.sql);
        let right = self.derived(&sql, &kinds, inner.rows);
        left.joined("CROSS JOIN LATERAL", right, None)
    }

    fn foreign_key_join(&mut self) -> Source {
        let (child, parent) = (self.table(&CHILD), self.table(&PARENT));
        let condition = format!("{} = {}", child.tables[0][1].sql, parent.tables[0][0].sql);
        child.joined("JOIN", parent, Some(condition))
    }

    /// Standard SQL has no way to write these.
    fn right_semi_join(&mut self, depth: u8) -> Source {
        self.portable = false;
        let (left, right) = (self.partner(depth), self.partner(depth));
        let condition = self.join_condition(&left.scope(), &right.scope());
        let how = self.pick(&["RIGHT SEMI JOIN", "RIGHT SEMI JOIN", "RIGHT ANTI JOIN"]);
        let mut source = left.joined(how, right, Some(condition));
        source.tables.remove(0);
        source
    }

    pub fn subquery_test(&mut self, outer: &[Term], depth: u8) -> String {
        let inner = self.partner(depth);
        let (from, scope) = (&inner.sql, inner.scope());
        let not = if self.chance(40) { "NOT " } else { "" };
        let needle = self.column(outer, Type::Integer);
        let mut link = self.link(outer, &scope);
        let mut filter = String::new();
        if self.chance(40) {
            let predicate = self.predicate(&scope);
            link += &format!(" AND {predicate}");
            filter = format!(" WHERE {predicate}");
        }
        match self.roll() {
            0..5 => format!("{not}EXISTS (SELECT 1 FROM {from}{filter} LIMIT 1)"),
            5..50 => format!("{not}EXISTS (SELECT 1 FROM {from} WHERE {link})"),
            50..58 => {
                let (value, column) = (
                    self.constant(Type::Integer),
                    self.column(&scope, Type::Integer),
                );
                format!("{value} {not}IN (SELECT {column} FROM {from} WHERE {link})")
            }
            58..90 => {
                let column = self.column(&scope, Type::Integer);
                format!("{needle} {not}IN (SELECT {column} FROM {from}{filter})")
            }
            _ => {
                let call = self.aggregate_call(&scope, Type::Integer).sql;
                format!(
                    "{needle} {} (SELECT {call} FROM {from}{filter})",
                    self.comparison()
                )
            }
        }
    }
}
