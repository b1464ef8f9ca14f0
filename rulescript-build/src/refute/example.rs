//! A trial as a reader or a script sees it. The JSON form follows these types.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::collation::Collation;
use super::listing::Listing;
use super::trial::Trial;
use super::value::{NULL, Value};
use crate::ir::{Rule, Signature, SymbolId, TypeId};

/// An instance of a rule that meets its constraints, and the rows that each side yields on it.
#[derive(Clone, Debug, Serialize)]
pub struct Example {
    pub(super) types: Vec<TypeChoice>,
    pub(super) inputs: Vec<Input>,
    pub(super) symbols: Vec<Function>,
    pub(super) output: Vec<OutputRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) order: Option<Order>,
    /// A count on the right side that is not a natural number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bad_count: Option<BadCount>,
}

/// What each side may yield, in a rule with order.
#[derive(Clone, Debug, Serialize)]
pub struct Order {
    pub sorts: Vec<SortOrder>,
    /// Every result of the left side.
    pub from: Vec<Ties>,
    /// One result of the right side: if there is one that the left side lacks, that one.
    pub to: Vec<Row>,
}

/// Groups of rows, one after another. Within a group, the rows come in any order.
pub type Ties = Vec<Vec<Row>>;

#[derive(Clone, Debug, Serialize)]
pub struct SortOrder {
    pub name: String,
    #[serde(flatten)]
    pub collation: Collation,
}

#[derive(Clone, Debug, Serialize)]
pub struct BadCount {
    pub count: String,
    pub value: Row,
}

#[derive(Clone, Debug, Serialize)]
pub struct TypeChoice {
    pub name: String,
    pub columns: usize,
    /// All that a column can hold beside NULL, where a constraint ranges over the type.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<Cell>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Input {
    pub name: String,
    pub rows: Vec<Row>,
    /// The order of those rows, if the input is sorted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Ties>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Function {
    pub name: String,
    pub calls: Vec<Call>,
    /// The calls that only checking a `forall` or an `injective` on every value makes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_calls: Vec<Call>,
}

/// A function has an argument, an aggregate has a bag, and a window function has both.
#[derive(Clone, Debug, Serialize)]
pub struct Call {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub argument: Option<Row>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bag: Option<Vec<Row>>,
    pub result: Row,
}

/// A row, and how many times each side yields it.
#[derive(Clone, Debug, Serialize)]
pub struct OutputRow {
    pub row: Row,
    pub from: usize,
    pub to: usize,
}

pub type Row = Vec<Cell>;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Null,
    Bool(bool),
    Integer(i64),
    /// An atom such as `x1`, or a fraction such as `1/2`.
    Text(String),
}

impl Example {
    pub(super) fn new(rule: &Rule, trial: &Trial) -> Example {
        let mut example = Example {
            types: Vec::new(),
            inputs: Vec::new(),
            symbols: Vec::new(),
            output: output(rule, trial),
            order: trial
                .outcome
                .results
                .as_ref()
                .map(|results| order(rule, trial, results)),
            bad_count: trial
                .outcome
                .bad_count
                .as_ref()
                .map(|(count, value)| BadCount {
                    count: count.clone(),
                    value: row(rule, value),
                }),
        };
        for (index, domain) in trial.instance.domains.iter().enumerate() {
            let id = TypeId(index);
            let atoms = (1..=domain.atoms).map(|number| atom(rule, id, number));
            example.types.push(TypeChoice {
                name: rule.type_symbol(id).name.clone(),
                columns: domain.width,
                values: domain.finite.then(|| atoms.collect()),
            });
        }
        let calls = trial.calls();
        let other_calls =
            &BTreeSet::from_iter(trial.instance.calls_in(&trial.exhaustive_reads)) - &calls;
        for (index, symbol) in rule.symbols.iter().enumerate() {
            let name = symbol.name.clone();
            if let Signature::Plan(_) = symbol.signature {
                let id = SymbolId(index);
                let table = Value::bag(trial.instance.tables[index].clone());
                example.inputs.push(Input {
                    name,
                    rows: rows(rule, &table),
                    order: trial
                        .instance
                        .ties
                        .contains_key(&id)
                        .then(|| ties(rule, &trial.instance.listing(id))),
                });
            } else {
                let own = |calls: &BTreeSet<(SymbolId, &Value, &Value)>| {
                    let own = calls.iter().filter(|(called, ..)| called.0 == index);
                    own.map(|(_, input, result)| call(rule, &symbol.signature, input, result))
                        .collect()
                };
                example.symbols.push(Function {
                    name,
                    calls: own(&calls),
                    other_calls: own(&other_calls),
                });
            }
        }
        example
    }
}

fn output(rule: &Rule, trial: &Trial) -> Vec<OutputRow> {
    let mut counts = BTreeMap::<&Value, [usize; 2]>::new();
    for (side, rows) in [&trial.outcome.from, &trial.outcome.to]
        .into_iter()
        .enumerate()
    {
        for row in rows {
            counts.entry(row).or_default()[side] += 1;
        }
    }
    counts
        .into_iter()
        .map(|(value, [from, to])| OutputRow {
            row: row(rule, value),
            from,
            to,
        })
        .collect()
}

fn order(rule: &Rule, trial: &Trial, results: &BTreeSet<Listing>) -> Order {
    let sorts = trial
        .instance
        .collations
        .iter()
        .map(|(ty, collation)| SortOrder {
            name: rule.show(ty).to_string(),
            collation,
        });
    Order {
        sorts: sorts.collect(),
        from: results.iter().map(|result| ties(rule, result)).collect(),
        to: trial
            .outcome
            .to
            .iter()
            .map(|value| row(rule, value))
            .collect(),
    }
}

fn ties(rule: &Rule, listing: &Listing) -> Ties {
    let group = |tied: &Vec<Value>| tied.iter().map(|value| row(rule, value)).collect();
    listing.ties().iter().map(group).collect()
}

fn call(rule: &Rule, signature: &Signature, input: &Value, result: &Value) -> Call {
    let (argument, bag) = match (signature, input.parts()) {
        (Signature::Aggregate(..), _) => (None, Some(input)),
        (Signature::Window(..), [argument, bag]) => (Some(argument), Some(bag)),
        _ => (Some(input), None),
    };
    Call {
        argument: argument.map(|argument| row(rule, argument)),
        bag: bag.map(|bag| rows(rule, bag)),
        result: row(rule, result),
    }
}

fn rows(rule: &Rule, bag: &Value) -> Vec<Row> {
    bag.parts().iter().map(|member| row(rule, member)).collect()
}

fn row(rule: &Rule, value: &Value) -> Row {
    match value {
        Value::Bool(None) | Value::Num(None) => vec![Cell::Null],
        Value::Bool(Some(truth)) => vec![Cell::Bool(*truth)],
        Value::Num(Some(number)) => {
            vec![
                number
                    .as_integer()
                    .map_or_else(|| Cell::Text(number.to_string()), Cell::Integer),
            ]
        }
        Value::Columns(columns) => columns
            .cells()
            .iter()
            .map(|&cell| atom(rule, columns.ty, cell))
            .collect(),
        Value::Tuple(parts) | Value::Bag(parts) => {
            parts.iter().flat_map(|part| row(rule, part)).collect()
        }
    }
}

/// Names an atom after its type: `x1` for `X`, and `t2_1` for `T2`.
fn atom(rule: &Rule, ty: TypeId, number: u8) -> Cell {
    if number == NULL {
        return Cell::Null;
    }
    let stem = rule.type_symbol(ty).name.to_lowercase();
    let separator = if stem.ends_with(|last: char| last.is_ascii_digit()) {
        "_"
    } else {
        ""
    };
    Cell::Text(format!("{stem}{separator}{number}"))
}
