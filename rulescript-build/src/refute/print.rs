//! Prints an example as small tables.

use std::fmt::{self, Display, Formatter};

use super::example::{
    BadCount, Call, Cell, Example, Function, Input, Order, OutputRow, Row, SortOrder, Ties,
    TypeChoice,
};

impl Display for Example {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sorts = self
            .order
            .iter()
            .flat_map(|order| &order.sorts)
            .map(sort_note);
        let output = match (&self.bad_count, &self.order) {
            (Some(BadCount { count, value }), _) => {
                vec![format!("the count `{count}` is {}", tuple(value))]
            }
            (None, Some(order)) => results(order),
            (None, None) => output(&self.output),
        };
        let sections = [
            (
                "types",
                self.types
                    .iter()
                    .filter_map(type_note)
                    .chain(sorts)
                    .collect(),
            ),
            ("inputs", inputs(&self.inputs)),
            ("symbols", calls(&self.symbols)),
            ("output", output),
        ];
        let mut lines = Vec::new();
        for (title, body) in sections.into_iter().filter(|(_, body)| !body.is_empty()) {
            lines.push(format!("{title}:"));
            lines.extend(body.iter().map(|line| format!("  {}", line.trim_end())));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Null => f.write_str("NULL"),
            Cell::Bool(truth) => write!(f, "{truth}"),
            Cell::Integer(integer) => write!(f, "{integer}"),
            Cell::Text(text) => f.write_str(text),
        }
    }
}

/// What is worth saying of a type: one column of any values goes without saying.
fn type_note(
    TypeChoice {
        name,
        columns,
        values,
    }: &TypeChoice,
) -> Option<String> {
    match (columns, values) {
        (0, _) => Some(format!("{name} has no columns")),
        (1, None) => None,
        (1, Some(values)) => Some(format!("{name} holds only {} or NULL", list(values))),
        (_, None) => Some(format!("{name} has {columns} columns")),
        (_, Some(values)) => Some(format!(
            "{name} has {columns} columns, which hold only {} or NULL",
            list(values)
        )),
    }
}

fn sort_note(SortOrder { name, collation }: &SortOrder) -> String {
    let direction = if collation.descending {
        "descending"
    } else {
        "ascending"
    };
    let nulls = if collation.nulls_last {
        "last"
    } else {
        "first"
    };
    let parity = if collation.odd_last {
        ", but odd after even"
    } else {
        ""
    };
    format!("{name} sorts {direction}{parity}, NULLs {nulls}")
}

fn inputs(inputs: &[Input]) -> Vec<String> {
    let mut lines = Vec::new();
    for Input { name, rows, order } in inputs {
        let runs: Vec<_> = rows.chunk_by(|a, b| a == b).collect();
        let mut body = Vec::new();
        for (line, run) in grid(runs.iter().map(|run| &run[0])).into_iter().zip(&runs) {
            match run.len() {
                copies @ ..=5 => body.extend(std::iter::repeat_n(line, copies)),
                copies => body.push(format!("{line} {copies} times")),
            }
        }
        if body.is_empty() {
            body.push("no rows".into());
        }
        body.extend(
            order
                .iter()
                .map(|order| format!("sorted as {}", sequence(order))),
        );
        let labels = std::iter::once(name.as_str()).chain(std::iter::repeat(""));
        lines.extend(
            labels
                .zip(body)
                .map(|(label, line)| vec![label.to_owned(), line]),
        );
    }
    align(lines, "  ")
}

fn calls(symbols: &[Function]) -> Vec<String> {
    let mut lines = Vec::new();
    for Function { name, calls, .. } in symbols {
        for Call {
            argument,
            bag,
            result,
        } in calls
        {
            let bag = bag
                .as_ref()
                .map(|bag| format!("{{{}}}", list(bag.iter().map(tuple))));
            let arguments = argument.iter().flatten().map(Cell::to_string).chain(bag);
            lines.push(vec![format!("{name}({})", list(arguments)), tuple(result)]);
        }
    }
    align(lines, " = ")
}

fn output(rows: &[OutputRow]) -> Vec<String> {
    let mut lines = vec![vec![String::new(), "from".into(), "  to".into()]];
    for (line, OutputRow { from, to, .. }) in
        grid(rows.iter().map(|row| &row.row)).into_iter().zip(rows)
    {
        let mark = match from.cmp(to) {
            std::cmp::Ordering::Equal => String::new(),
            std::cmp::Ordering::Greater => format!("<- {} lost", from - to),
            std::cmp::Ordering::Less => format!("<- {} extra", to - from),
        };
        lines.push(vec![line, format!("{from:>4}"), format!("{to:>4}"), mark]);
    }
    align(lines, "  ")
}

/// The result of the right side, over the first few of the left.
fn results(Order { from, to, .. }: &Order) -> Vec<String> {
    const MOST_SHOWN: usize = 6;
    let mut lines = vec![vec![
        "to may yield".to_owned(),
        format!("[{}]", list(to.iter().map(tuple))),
    ]];
    let labels = std::iter::once("from yields only").chain(std::iter::repeat("or"));
    let others = (from.len() > MOST_SHOWN)
        .then(|| format!("{} more, none of them that", from.len() - MOST_SHOWN));
    let shown = from.iter().take(MOST_SHOWN).map(sequence).chain(others);
    lines.extend(
        labels
            .zip(shown)
            .map(|(label, result)| vec![label.to_owned(), result]),
    );
    let mut lines = align(lines, "  ");
    if from
        .iter()
        .take(MOST_SHOWN)
        .flatten()
        .any(|tied| is_mixed(tied))
    {
        lines.push("(rows in braces come in any order)".to_owned());
    }
    lines
}

fn sequence(ties: &Ties) -> String {
    let group = |tied: &Vec<Row>| match (is_mixed(tied), list(tied.iter().map(tuple))) {
        (true, rows) => format!("{{{rows}}}"),
        (false, rows) => rows,
    };
    format!("[{}]", list(ties.iter().map(group)))
}

fn is_mixed(rows: &[Row]) -> bool {
    rows.iter().any(|row| *row != rows[0])
}

/// Rows between bars, a line each.
fn grid<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<String> {
    let cells = |row: &Row| {
        if row.is_empty() {
            vec!["()".into()]
        } else {
            row.iter().map(Cell::to_string).collect()
        }
    };
    align(rows.map(cells).collect(), " | ")
        .iter()
        .map(|line| format!("| {line} |"))
        .collect()
}

/// Pads each cell to the width of its column.
fn align(lines: Vec<Vec<String>>, separator: &str) -> Vec<String> {
    let width = |column: usize| {
        lines
            .iter()
            .filter_map(|line| line.get(column))
            .map(|cell| cell.chars().count())
            .max()
    };
    let widths: Vec<_> = (0..).map_while(width).collect();
    let pad = |line: &Vec<String>| {
        let cells = line
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:width$}"));
        cells.collect::<Vec<_>>().join(separator)
    };
    lines.iter().map(pad).collect()
}

fn tuple(row: &Row) -> String {
    match &row[..] {
        [cell] => cell.to_string(),
        cells => format!("({})", list(cells)),
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}
