//! Small random tables with NULLs, duplicates and keys.

use fastrand::Rng;

/// The types that queries are generated over. Floats are left out: which of 0.0 and -0.0 stands
/// for a group is up to the engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Integer,
    Decimal,
    Text,
}

impl Type {
    /// One of a few values, so that rows often match and repeat.
    pub fn literal(self, rng: &mut Rng) -> String {
        match self {
            Type::Integer => rng.u8(0..5).to_string(),
            Type::Decimal => format!("{}.{}", rng.u8(0..3), 5 * rng.u8(0..2)),
            Type::Text => format!("'{}'", rng.char('a'..='c')),
        }
    }

    pub fn sql(self) -> &'static str {
        match self {
            Type::Integer => "INT",
            Type::Decimal => "DECIMAL(4, 1)",
            Type::Text => "VARCHAR",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Nullable,
    NotNull,
    PrimaryKey,
    Unique,
    /// References the primary key of [`PARENT`].
    ForeignKey,
}

pub struct Table {
    name: &'static str,
    pub columns: &'static [(&'static str, Type, Role)],
}

pub const MAX_ROWS: usize = 6;

pub const PARENT: Table = Table {
    name: "parent",
    columns: &[
        ("id", Type::Integer, Role::PrimaryKey),
        ("code", Type::Integer, Role::Unique),
        ("v", Type::Integer, Role::NotNull),
    ],
};

pub const CHILD: Table = Table {
    name: "child",
    columns: &[
        ("id", Type::Integer, Role::PrimaryKey),
        ("up", Type::Integer, Role::ForeignKey),
        ("v", Type::Integer, Role::NotNull),
        ("s", Type::Text, Role::Nullable),
    ],
};

pub const TABLES: [Table; 4] = [
    PARENT,
    CHILD,
    Table {
        name: "a",
        columns: &[
            ("k", Type::Integer, Role::Nullable),
            ("v", Type::Integer, Role::Nullable),
            ("s", Type::Text, Role::Nullable),
        ],
    },
    Table {
        name: "b",
        columns: &[
            ("k", Type::Integer, Role::Nullable),
            ("v", Type::Integer, Role::Nullable),
            ("d", Type::Decimal, Role::Nullable),
        ],
    },
];

impl Table {
    /// Each round has tables of its own, so that rounds can share a script.
    pub fn name(&self, round: u64) -> String {
        format!("{}{round}", self.name)
    }

    fn create(&self, round: u64) -> String {
        let mut parts = Vec::new();
        let mut constraints = Vec::new();
        for (name, kind, role) in self.columns {
            let required = matches!(role, Role::NotNull | Role::PrimaryKey);
            let not_null = if required { " NOT NULL" } else { "" };
            parts.push(format!("{name} {}{not_null}", kind.sql()));
            match role {
                Role::PrimaryKey => constraints.push(format!("PRIMARY KEY ({name})")),
                Role::Unique => constraints.push(format!("UNIQUE ({name})")),
                Role::Nullable | Role::NotNull | Role::ForeignKey => {}
            }
        }
        parts.append(&mut constraints);
        format!(
            "CREATE TABLE {} ({});\n",
            self.name(round),
            parts.join(", ")
        )
    }

    fn rows(&self, count: usize, parents: usize, rng: &mut Rng) -> Vec<String> {
        let may_repeat = self.columns.iter().all(|column| column.2 == Role::Nullable);
        let mut rows: Vec<String> = Vec::new();
        for index in 0..count {
            if may_repeat && index > 0 && rng.u8(0..4) == 0 {
                rows.push(rows[rng.usize(0..index)].clone());
                continue;
            }
            let values = self.columns.iter().map(|&(_, kind, role)| match role {
                Role::PrimaryKey => index.to_string(),
                Role::NotNull => kind.literal(rng),
                _ if rng.u8(0..4) == 0 => "NULL".to_owned(),
                Role::Nullable => kind.literal(rng),
                Role::Unique => (count - index).to_string(),
                Role::ForeignKey => rng.usize(0..parents).to_string(),
            });
            rows.push(format!("({})", values.collect::<Vec<_>>().join(", ")));
        }
        rows
    }
}

/// The statements that create and fill a round's tables.
pub fn set_up(round: u64, rng: &mut Rng) -> String {
    let parents = rng.usize(2..=MAX_ROWS);
    let mut script = String::new();
    for table in &TABLES {
        script += &table.create(round);
        let count = match rng.u8(0..12) {
            _ if table.name == PARENT.name => parents,
            0 => continue,
            _ => rng.usize(3..=MAX_ROWS),
        };
        let rows = table.rows(count, parents, rng).join(", ");
        script += &format!("INSERT INTO {} VALUES {rows};\n", table.name(round));
    }
    let (child, parent) = (CHILD.name(round), PARENT.name(round));
    script + &format!("-- foreign key: {child} (up) references {parent} (id)\n")
}
