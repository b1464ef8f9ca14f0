//! The evaluator and the prelude yield the rows that SQLite does.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fastrand::Rng;
use rulescript_build::ir::{Part, Plan, PlanKind, Rule, Signature};
use rulescript_build::refute::{Effort, refute, sample};
use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::families::{distinct_call, is_about_order};
use crate::generate::Generator;
use crate::setting;
use crate::sql::{Writer, column_names};

const PRELUDE: [&str; 11] = [
    "AntiJoin",
    "ExceptDistinct",
    "FullJoin",
    "IntersectDistinct",
    "LeftJoin",
    "MarkJoin",
    "RightAntiJoin",
    "RightJoin",
    "RightSemiJoin",
    "SemiJoin",
    "UnionDistinct",
];

#[test]
fn random_plans_yield_the_same_rows() {
    let count = setting("RULESCRIPT_SQLITE_COUNT").unwrap_or(500);
    let rng = &mut Rng::with_seed(setting("RULESCRIPT_FUZZ_SEED").unwrap_or(0));
    let (mut plans, mut runs, mut with_rows) = (0, 0, 0);
    let mut operators = BTreeSet::new();
    while plans < count {
        let mut generator = Generator::new(rng, plans % 2 == 0);
        let (row, depth) = (generator.row_type(), generator.rng.usize(1..=3));
        let source = format!("rule Random {{ {} => Empty }}", generator.plan(&row, depth));
        let Ok([rule]) = rulescript_build::check_text(&source)
            .as_deref()
            .map(|rules| [rules[0].clone()])
        else {
            continue;
        };
        if !has_sql(&rule) {
            continue;
        }
        plans += 1;
        for _ in 0..4 {
            let Some(example) = sample(&rule, rng.u64(..)).as_ref().and_then(Example::read) else {
                continue;
            };
            example.assert_sqlite_agrees(&rule);
            runs += 1;
            if !example.output.is_empty() {
                with_rows += 1;
                operators.extend(rule.written.descendants().filter_map(operator_name));
            }
        }
    }
    println!("{plans} plans, {runs} runs, {with_rows} with rows");
    assert!(with_rows >= plans, "too few runs yield rows to show much");
    if count >= 500 {
        assert_eq!(Vec::from_iter(operators), PRELUDE);
    }
}

#[test]
fn counterexamples_replay() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    for path in ["corpus/unsound/mistakes.rules", "wrong"] {
        let mut rules = rulescript_build::check_paths(&[tests.join(path)]).unwrap();
        // SQLite breaks ties in one way, which need not be the counterexample's.
        rules.retain(|rule| !is_about_order(rule));
        let mut replayed = 0;
        for rule in &rules {
            if let Some(example) = Example::read(&refute(rule, Effort::Full).expect("it is wrong"))
            {
                example.assert_sqlite_agrees(rule);
                replayed += 1;
            }
        }
        // A few need fractions that a float cannot hold.
        println!("{path}: replayed {replayed} of {}", rules.len());
        assert!(replayed * 20 >= rules.len() * 19);
    }
}

/// SQLite has no `DISTINCT` in a window.
fn has_sql(rule: &Rule) -> bool {
    !rule.written.descendants().any(|part| match part {
        Part::Plan(Plan {
            kind: PlanKind::Window(_, value, _),
            ..
        }) => Part::Aggregate(&value.body)
            .descendants()
            .any(|part| distinct_call(part).is_some()),
        _ => false,
    })
}

fn operator_name(part: Part<'_>) -> Option<String> {
    let Part::Plan(plan) = part else { return None };
    if let PlanKind::Call(call) = &plan.kind {
        Some(call.operator.name.clone())
    } else {
        None
    }
}

/// The JSON form of an example.
#[derive(Deserialize)]
struct Example {
    types: Vec<TypeChoice>,
    inputs: Vec<Input>,
    symbols: Vec<Function>,
    output: Vec<OutputRow>,
    order: Option<Order>,
}

#[derive(Deserialize)]
struct Order {
    sorts: Vec<SortOrder>,
    from: Vec<Vec<Vec<Row>>>,
}

#[derive(Deserialize)]
struct SortOrder {
    name: String,
    descending: bool,
    nulls_last: bool,
    odd_last: bool,
}

impl Order {
    /// Whether these rows, in this order, are one of the left side's results.
    fn allows(&self, rows: &[String]) -> bool {
        self.from.iter().any(|ties| {
            let mut rest = rows;
            let comes_next = |tied: &Vec<Row>| {
                let expected = sorted(tied.iter().map(|row| format!("{row:?}")).collect());
                rest.split_off(..tied.len())
                    .is_some_and(|next| sorted(next.to_vec()) == expected)
            };
            ties.iter().all(comes_next) && rest.is_empty()
        })
    }
}

impl SortOrder {
    fn direction(&self) -> (String, String) {
        let direction = if self.descending { "DESC" } else { "ASC" };
        let nulls = if self.nulls_last { "LAST" } else { "FIRST" };
        (self.name.clone(), format!("{direction} NULLS {nulls}"))
    }
}

fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort();
    rows
}

#[derive(Deserialize)]
struct TypeChoice {
    columns: usize,
}

#[derive(Deserialize)]
struct Input {
    name: String,
    rows: Vec<Row>,
}

#[derive(Deserialize)]
struct Function {
    name: String,
    calls: Vec<Call>,
}

#[derive(Deserialize)]
struct Call {
    argument: Option<Row>,
    bag: Option<Vec<Row>>,
    result: Row,
}

#[derive(Deserialize)]
struct OutputRow {
    row: Row,
    from: usize,
    to: usize,
}

type Row = Vec<Cell>;

/// A column in SQLite, where every type is stood in for by a float.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Json")]
struct Cell(Option<f64>);

impl TryFrom<Json> for Cell {
    type Error = &'static str;

    fn try_from(json: Json) -> Result<Cell, Self::Error> {
        let number = match &json {
            Json::Bool(truth) => f64::from(*truth),
            Json::Number(number) => number.as_f64().unwrap(),
            Json::String(text) => match text.split_once('/') {
                Some((top, bottom)) => top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap(),
                None => text
                    .rsplit(|c: char| !c.is_ascii_digit())
                    .next()
                    .unwrap()
                    .parse()
                    .unwrap(),
            },
            _ => return Ok(Cell(None)),
        };
        // Adding zero turns -0 into 0.
        ((number * 1024.0).fract() == 0.0)
            .then_some(Cell(Some(number + 0.0)))
            .ok_or("too fine for a float")
    }
}

impl Example {
    /// `None` if it has a number on which SQLite's arithmetic may not be exact, or an order that
    /// is no direction.
    fn read(example: &impl Serialize) -> Option<Example> {
        match serde_json::from_value(serde_json::to_value(example).unwrap()) {
            Err(error) if error.to_string() == "too fine for a float" => None,
            other => Some(other.unwrap())
                .filter(|example: &Example| example.sorts().all(|sort| !sort.odd_last)),
        }
    }

    fn sorts(&self) -> impl Iterator<Item = &SortOrder> {
        self.order.iter().flat_map(|order| &order.sorts)
    }

    fn assert_sqlite_agrees(&self, rule: &Rule) {
        let widths: Vec<_> = self.types.iter().map(|ty| ty.columns).collect();
        let mut writer = Writer::new(
            rule,
            &widths,
            self.sorts().map(SortOrder::direction).collect(),
        );
        let database = Connection::open_in_memory().unwrap();
        let script = self.tables(rule, &writer);
        database.execute_batch(&script).unwrap();
        self.define_symbols(&database);
        for query in rule
            .written
            .constraints
            .iter()
            .filter_map(|c| writer.violations(c))
        {
            assert!(
                rows(&database, &query).unwrap().is_empty(),
                "{} breaks a constraint:\n{script}\n{query};",
                rule.name
            );
        }
        for (side, plan) in [&rule.written.from, &rule.written.to]
            .into_iter()
            .enumerate()
        {
            let copies = |output: &OutputRow| {
                vec![format!("{:?}", output.row); [output.from, output.to][side]]
            };
            let mut expected: Vec<_> = self.output.iter().flat_map(copies).collect();
            expected.sort();
            let query = writer.query(plan);
            let context = format!("{}\n{script}\n{query};", rule.show(plan));
            let actual =
                rows(&database, &query).unwrap_or_else(|error| panic!("{error}\n{context}"));
            if let Some(order) = self.order.as_ref().filter(|_| side == 0) {
                assert!(
                    order.allows(&actual),
                    "the evaluator has no result {actual:?} of\n{context}"
                );
                continue;
            }
            assert_eq!(
                expected,
                sorted(actual),
                "the evaluator (left) and SQLite (right) differ on\n{context}"
            );
        }
    }

    fn tables(&self, rule: &Rule, writer: &Writer<'_>) -> String {
        let mut script = String::new();
        for symbol in &rule.symbols {
            if let Signature::Plan(row) = &symbol.signature {
                script += &format!(
                    "CREATE TABLE {}({});\n",
                    symbol.name,
                    column_names(writer.width(row))
                );
            }
        }
        for Input { name, rows } in &self.inputs {
            for row in rows {
                let cells: String = row
                    .iter()
                    .map(|cell| cell.0.map_or("NULL, ".into(), |n| format!("{n}, ")))
                    .collect();
                script += &format!("INSERT INTO {name} VALUES ({cells}0);\n");
            }
        }
        script
    }

    /// Defines `symbol(name, argument, bag, column)`, whose argument and bag are JSON. SQLite may
    /// make calls that the evaluator had no need of, and those give NULL.
    fn define_symbols(&self, database: &Connection) {
        let mut results = BTreeMap::new();
        for Function { name, calls } in &self.symbols {
            results.extend(
                calls
                    .iter()
                    .map(|call| (key(name, &call.argument, &call.bag), call.result.clone())),
            );
        }
        let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC;
        let look_up = move |call: &mut rusqlite::functions::Context<'_>| {
            let (Ok(argument), Ok(bag)) = (
                serde_json::from_str(&call.get::<String>(1)?),
                serde_json::from_str(&call.get::<String>(2)?),
            ) else {
                return Ok(None);
            };
            let column = call.get::<u16>(3)?;
            Ok(results
                .get(&key(&call.get::<String>(0)?, &argument, &bag))
                .and_then(|row| row[usize::from(column)].0))
        };
        database
            .create_scalar_function("symbol", 4, flags, look_up)
            .unwrap();
    }
}

fn key(name: &str, argument: &Option<Row>, bag: &Option<Vec<Row>>) -> String {
    let mut members: Vec<_> = bag
        .iter()
        .flatten()
        .map(|member| format!("{member:?}"))
        .collect();
    members.sort();
    format!("{name} {argument:?} {members:?}")
}

fn rows(database: &Connection, query: &str) -> rusqlite::Result<Vec<String>> {
    let mut statement = database.prepare(query)?;
    let width = statement.column_count() - 1;
    let rows = statement.query_map([], |row| {
        let cells =
            (0..width).map(|column| Ok(Cell(row.get::<_, Option<f64>>(column)?.map(|n| n + 0.0))));
        Ok(format!("{:?}", cells.collect::<rusqlite::Result<Row>>()?))
    })?;
    rows.collect()
}
