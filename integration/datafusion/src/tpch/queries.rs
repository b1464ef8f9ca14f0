//! Fills in the 22 query templates.

use anyhow::{Context, Result};

/// The specification's validation parameters. Query 17's select no part at scale factor 0.01, so
/// it has another brand and container.
const PARAMETERS: [&str; 22] = [
    "90",
    "15|BRASS|EUROPE",
    "BUILDING|1995-03-15",
    "1993-07-01",
    "ASIA|1994-01-01",
    "1994-01-01|0.06|24",
    "FRANCE|GERMANY",
    "BRAZIL|AMERICA|ECONOMY ANODIZED STEEL",
    "green",
    "1993-10-01",
    "GERMANY|0.0001",
    "MAIL|SHIP|1994-01-01",
    "special|requests",
    "1995-09-01",
    "1996-01-01",
    "Brand#45|MEDIUM POLISHED|49|14|23|45|19|3|36|9",
    "Brand#13|JUMBO PKG",
    "300",
    "Brand#12|Brand#23|Brand#34|1|10|20",
    "forest|1994-01-01|CANADA",
    "SAUDI ARABIA",
    "13|31|23|29|30|18|17",
];

/// Other values from the ranges that the specification allows.
const OTHER_PARAMETERS: [&str; 22] = [
    "68",
    "38|STEEL|ASIA",
    "MACHINERY|1995-03-27",
    "1996-04-01",
    "AFRICA|1997-01-01",
    "1996-01-01|0.03|25",
    "JAPAN|PERU",
    "INDIA|ASIA|LARGE PLATED TIN",
    "salmon",
    "1994-07-01",
    "KENYA|0.0001",
    "RAIL|FOB|1997-01-01",
    "pending|deposits",
    "1993-03-01",
    "1994-07-01",
    "Brand#21|SMALL BURNISHED|5|11|17|28|31|40|44|50",
    "Brand#42|LG CAN",
    "313",
    "Brand#51|Brand#14|Brand#33|7|18|26",
    "ivory|1996-01-01|ROMANIA",
    "VIETNAM",
    "10|14|19|22|25|27|33",
];

/// The text of queries 1 to 22.
pub fn queries() -> Result<Vec<String>> {
    with_parameters(PARAMETERS)
}

/// The same with other parameters.
pub fn other_queries() -> Result<Vec<String>> {
    with_parameters(OTHER_PARAMETERS)
}

fn with_parameters(parameters: [&str; 22]) -> Result<Vec<String>> {
    let query = |(number, parameters): (i32, &str)| {
        let template = tpchgen::q_and_a::queries::query(number);
        let template = template.with_context(|| format!("tpchgen has no query {number}"))?;
        let mut sql = as_one_query(template).replace("day (3)", "day");
        let parameters: Vec<_> = parameters.split('|').collect();
        // Backwards, since `:1` is a prefix of `:10`.
        for (index, value) in parameters.iter().enumerate().rev() {
            sql = sql.replace(&format!(":{}", index + 1), value);
        }
        Ok(sql)
    };
    (1..).zip(parameters).map(query).collect()
}

/// Query 15 creates a view, reads it and drops it. `WITH` says the same in one statement.
fn as_one_query(template: &str) -> String {
    let statements: Vec<_> = template.split(';').map(str::trim).collect();
    let view = statements[0].strip_prefix("create view");
    match (
        view.and_then(|view| view.split_once(" as")),
        statements.get(1),
    ) {
        (Some((name, body)), Some(query)) => {
            format!("with {name} as ({body}) {query}").replace(":s", "")
        }
        _ => statements[0].to_owned(),
    }
}
