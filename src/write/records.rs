//! Rows of named values, as CSV that is safe to open in a spreadsheet.

use serde_json::Value;

/// A row: each column's name and value.
pub(crate) type Record = Vec<(&'static str, Value)>;

/// The names in any of the rows, in the order in which they first appear.
pub(super) fn columns<'a>(records: impl IntoIterator<Item = &'a Record>) -> Vec<&'static str> {
    let mut names = Vec::new();
    for (name, _) in records.into_iter().flatten() {
        if !names.contains(name) {
            names.push(*name);
        }
    }
    names
}

/// A row's value in each of the columns, or null.
pub(super) fn cells<'a>(record: &'a Record, columns: &'a [&str]) -> impl Iterator<Item = &'a Value> {
    columns.iter().map(|column| record.iter().find(|(name, _)| name == column).map_or(&Value::Null, |cell| &cell.1))
}

/// A header and the rows, with numbers at full precision.
pub(crate) fn records_csv(records: &[Record]) -> Vec<u8> {
    let columns = columns(records);
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::Number(_) | Value::Bool(_) => value.to_string(),
        Value::String(text) => quoted(text),
        nested => quoted(&nested.to_string()),
    };
    let mut text = columns.join(",") + "\n";
    for record in records {
        text += &(cells(record, &columns).map(cell).collect::<Vec<_>>().join(",") + "\n");
    }
    text.into_bytes()
}

/// A cell that a spreadsheet shows as text and never runs as a formula.
pub(super) fn quoted(name: &str) -> String {
    let printable: String = name.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    let guard = if printable.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if name.is_empty() { printable } else { format!("\"{guard}{}\"", printable.replace('"', "\"\"")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unlike_rows_share_a_header_and_formulas_stay_text() {
        let rows = [
            vec![("name", "=SUM(A1)".into()), ("x", (-0.1).into())],
            vec![("y", 2.into()), ("name", "a,\"b\"".into())],
        ];
        assert_eq!(records_csv(&rows), b"name,x,y\n\"'=SUM(A1)\",-0.1,\n\"a,\"\"b\"\"\",,2\n");
    }
}
