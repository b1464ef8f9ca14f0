//! Other rows for the tables of a script, which keep to its constraints.

use datafusion::sql::sqlparser::ast::{
    ColumnOption, CreateTable, SetExpr, Statement as Ast, TableConstraint,
};
use datafusion::sql::sqlparser::dialect::GenericDialect;
use datafusion::sql::sqlparser::parser::Parser;
use fastrand::Rng;

use crate::{Script, Step};

struct Table {
    name: String,
    /// For each column, whether a key or a foreign key ties its values to each other or to their row.
    is_fixed: Vec<bool>,
    is_referenced: bool,
}

impl Table {
    fn new(create: &CreateTable, script: &Script) -> Table {
        let name = create.name.to_string();
        let keys = create.constraints.iter().flat_map(|key| match key {
            TableConstraint::PrimaryKey(key) => &key.columns[..],
            TableConstraint::Unique(key) => &key.columns[..],
            _ => &[],
        });
        let mut fixed: Vec<String> = keys.map(ToString::to_string).collect();
        let mut is_referenced = false;
        for step in &script.steps {
            if let Step::ForeignKey { table, key, .. } = step {
                if key.referenced_table.table() == name {
                    is_referenced = true;
                    fixed.extend_from_slice(&key.referenced_columns);
                }
                if table.table() == name && key.columns.len() > 1 {
                    fixed.extend_from_slice(&key.columns);
                }
            }
        }
        let is_fixed = create.columns.iter().map(|column| {
            let mut options = column.options.iter().map(|option| &option.option);
            fixed.contains(&column.name.value)
                || options
                    .any(|o| matches!(o, ColumnOption::PrimaryKey(_) | ColumnOption::Unique(_)))
        });
        Table {
            is_fixed: is_fixed.collect(),
            name,
            is_referenced,
        }
    }

    /// Each free column draws from its own values, so the queries' constants still select some rows.
    fn redraw(&self, rows: &[Vec<String>], rng: &mut Rng) -> Vec<String> {
        let is_emptied = !self.is_referenced && rng.u8(0..15) == 0;
        let mut drawn = Vec::new();
        for row in rows.iter().filter(|_| !is_emptied) {
            let value = |(at, is_fixed): (usize, &bool)| match *is_fixed || rng.bool() {
                true => row[at].as_str(),
                false => rows[rng.usize(0..rows.len())][at].as_str(),
            };
            let values: Vec<_> = self.is_fixed.iter().enumerate().map(value).collect();
            let copies = match rng.u8(0..6) {
                0 if !self.is_referenced => 0,
                1 if !self.is_fixed.contains(&true) => 2,
                _ => 1,
            };
            drawn.extend(vec![format!("({})", values.join(", ")); copies]);
        }
        drawn
    }
}

/// The table and the rows of a plain `INSERT ... VALUES`.
fn inserted(statement: &Ast) -> Option<(String, Vec<Vec<String>>)> {
    let Ast::Insert(insert) = statement else {
        return None;
    };
    match &*insert.source.as_ref()?.body {
        SetExpr::Values(values) if insert.columns.is_empty() => {
            let rows = values.rows.iter();
            let rows = rows.map(|row| row.iter().map(ToString::to_string).collect());
            Some((insert.table.to_string(), rows.collect()))
        }
        _ => None,
    }
}

/// The statements that create and fill the script's tables, and the tables' names.
pub fn set_up(script: &Script, rng: &mut Rng) -> (String, Vec<String>) {
    let (mut text, mut tables) = (String::new(), Vec::<Table>::new());
    for step in &script.steps {
        let sql = match step {
            Step::Query(_) => continue,
            Step::SetUp(statement) => &statement.sql,
            Step::ForeignKey { table, key, .. } => {
                let (from, to) = (key.columns.join(", "), key.referenced_columns.join(", "));
                let parent = &key.referenced_table;
                text += &format!("-- foreign key: {table} ({from}) references {parent} ({to})\n");
                continue;
            }
        };
        let parsed = Parser::parse_sql(&GenericDialect {}, sql).unwrap_or_default();
        if let Some(Ast::CreateTable(create)) = parsed.first() {
            tables.push(Table::new(create, script));
        }
        let redrawn = parsed.first().and_then(inserted).and_then(|(name, rows)| {
            let table = tables.iter().find(|table| table.name == name)?;
            Some((name, table.redraw(&rows, rng)))
        });
        text += &match redrawn {
            Some((_, rows)) if rows.is_empty() => String::new(),
            Some((name, rows)) => format!("INSERT INTO {name} VALUES {};\n", rows.join(", ")),
            None => format!("{sql};\n"),
        };
    }
    (text, tables.into_iter().map(|table| table.name).collect())
}
