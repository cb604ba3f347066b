//! From a table to the sets of points that smoothing splines are fitted to.

use std::collections::HashMap;

use super::table::{Cell, Table, tidy};
use crate::error::{Error, Result, Warning, WarningKind, counted};

/// The columns that a user named, each by heading or number. What is left empty is chosen.
#[derive(Default)]
pub(crate) struct Choice<'a> {
    pub x: &'a [String],
    /// These may be patterns such as `M*`.
    pub y: &'a [String],
    pub weight: Option<&'a str>,
    pub groups: &'a [String],
    /// Only rows with these values in these columns are used.
    pub filters: Vec<(&'a str, &'a str)>,
    /// The cells are one surface's values on a grid.
    pub matrix: bool,
    /// Whether the points may have two coordinates.
    pub surfaces: bool,
}

/// The points for one spline.
#[derive(Debug, Default)]
pub(crate) struct Series {
    /// Its group and its column, as far as they tell it from the others.
    pub name: String,
    /// A list for each axis.
    pub x: Vec<Vec<f64>>,
    pub y: Vec<f64>,
    pub weights: Option<Vec<f64>>,
}

#[derive(Debug)]
pub(crate) struct Selection {
    pub series: Vec<Series>,
    pub x_labels: Vec<String>,
    pub y_label: String,
    /// Whether the series are groups of rows, and not only columns.
    pub grouped: bool,
    /// Which columns were used, in words.
    pub description: String,
    pub warnings: Vec<Warning>,
}

pub(crate) fn select(table: &Table, choice: &Choice) -> Result<Selection> {
    table.check_alignment()?;
    let mut warnings = table.warnings.clone();
    let rows = rows(table, choice, &mut warnings)?;
    let weight = choice.weight.map(|name| table.column(name)).transpose()?;
    let groups = columns(table, choice.groups)?;
    let mut reserved: Vec<usize> = choice.filters.iter().map(|filter| table.column(filter.0)).collect::<Result<_>>()?;
    reserved.extend(groups.iter().chain(&weight));
    let free = data_columns(table, &reserved);
    let unnamed = choice.x.is_empty() && choice.y.is_empty() && reserved.is_empty();
    if choice.matrix || choice.surfaces && unnamed && looks_like_matrix(table, &rows, &free) {
        return matrix(table, &rows, warnings);
    }
    let (x, y) = axes(table, choice, &rows, &free)?;

    let grouped = group(table, &rows, &groups);
    let (mut series, mut skipped) = (Vec::new(), Vec::new());
    for ((label, rows), &column) in grouped.iter().flat_map(|group| y.iter().map(move |column| (group, column))) {
        let parts = label.iter().cloned().chain((y.len() > 1 || groups.is_empty()).then(|| heading(table, column)));
        let name = parts.collect::<Vec<_>>().join(" ");
        series.push(Series { name, ..gather(table, rows, (&x, column, weight), &mut skipped)? });
    }
    if series.iter().all(|series| series.y.is_empty()) {
        let cause = format!("no row has numbers in all of {}", table.list(x.iter().chain(&y).chain(&weight).copied()));
        return Err(Error::empty(cause, "Pick other columns with --x and --y"));
    }
    skipped.sort_unstable();
    skipped.dedup();
    if let Some(&first) = skipped.first() {
        let (count, scope) = (counted(skipped.len(), "row"), if y.len() > 1 { " in that cell's fit" } else { "" });
        let message = format!("skipped {count} with a missing cell{scope}, the first on line {}", table.line(first));
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }

    let names = |columns: &[usize]| columns.iter().map(|&column| heading(table, column)).collect::<Vec<_>>();
    let values =
        if y.len() > 3 { format!("{} to {}", names(&y)[0], names(&y)[y.len() - 1]) } else { names(&y).join(", ") };
    let mut description = format!("{values} against {}", names(&x).join(" and "));
    description.extend(weight.map(|column| format!(", weighted by {}", heading(table, column))));
    description.extend((!groups.is_empty()).then(|| format!(", for each {}", names(&groups).join(" and "))));
    Ok(Selection { series, x_labels: names(&x), y_label: values, grouped: !groups.is_empty(), description, warnings })
}

fn heading(table: &Table, column: usize) -> String {
    let own = &table.columns[column].heading;
    if own.is_empty() { format!("column {}", column + 1) } else { own.clone() }
}

fn columns(table: &Table, names: &[String]) -> Result<Vec<usize>> {
    names.iter().map(|name| table.column(name)).collect()
}

/// The rows that hold some number and pass the filters.
fn rows(table: &Table, choice: &Choice, warnings: &mut Vec<Warning>) -> Result<Vec<usize>> {
    let has_number =
        |&row: &usize| (0..table.width(row)).any(|column| matches!(table.cell(row, column), Cell::Number(_)));
    let (mut rows, notes): (Vec<usize>, Vec<usize>) = (0..table.row_count()).partition(has_number);
    if let Some(&first) = notes.first() {
        let message =
            format!("skipped {} with no number, the first on line {}", counted(notes.len(), "row"), table.line(first));
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    if let Some(total) = rows.pop_if(|&mut last| is_total(table, last)) {
        let message = format!("skipped line {}, which sums up the others", table.line(total));
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    for &(name, wanted) in &choice.filters {
        let (column, lower) = (table.column(name)?, wanted.to_lowercase());
        let number = wanted.parse().ok().map(Cell::Number);
        rows.retain(|&row| Some(table.cell(row, column)) == number || table.text(row, column).to_lowercase() == lower);
        if rows.is_empty() {
            return Err(Error::empty(
                format!("no row has '{wanted}' in column {}", table.label(column)),
                "Check --where",
            ));
        }
    }
    Ok(rows)
}

/// Whether a row is the only one with a label such as `Total`.
fn is_total(table: &Table, row: usize) -> bool {
    const LABELS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "mean", "average"];
    let label = table.text(row, 0);
    LABELS.contains(&label.trim_end_matches(':').to_lowercase().as_str())
        && (0..row).all(|above| table.text(above, 0) != label)
}

/// The columns of numbers that are neither `reserved` nor row numbers.
fn data_columns(table: &Table, reserved: &[usize]) -> Vec<usize> {
    let mut free: Vec<usize> =
        (0..table.columns.len()).filter(|c| !reserved.contains(c) && table.is_numeric(*c)).collect();
    // A column such as `day` may count up from 1 as well, so a heading must agree. With none, counting is enough only
    // for the first of three columns.
    let counts = |column: usize| match table.has_header() {
        true => table.is_called_counter(column),
        false => column == 0 && table.columns.len() == 3,
    };
    let data: Vec<usize> =
        free.iter().copied().filter(|&column| !(counts(column) && table.is_row_numbers(column))).collect();
    if data.len() >= 2 {
        free = data;
    }
    free
}

/// The x and y columns.
fn axes(table: &Table, choice: &Choice, rows: &[usize], free: &[usize]) -> Result<(Vec<usize>, Vec<usize>)> {
    let mut x = columns(table, choice.x)?;
    let mut y = Vec::new();
    for name in choice.y {
        let pattern = glob::Pattern::new(&name.to_lowercase()).ok().filter(|_| name.contains(['*', '?']));
        let matches =
            |column: &usize| pattern.as_ref().is_some_and(|p| p.matches(&heading(table, *column).to_lowercase()));
        // Without --x, the first column is kept for it.
        let others = free.iter().skip(usize::from(x.is_empty())).copied().filter(|column| !x.contains(column));
        let matched: Vec<usize> = others.filter(matches).collect();
        match table.column(name) {
            Err(_) if !matched.is_empty() => y.extend(matched),
            found => y.push(found?),
        }
    }
    let called = |names: &[&str]| -> Option<Vec<usize>> {
        names
            .iter()
            .map(|name| free.iter().copied().find(|&c| table.columns[c].name.eq_ignore_ascii_case(name)))
            .collect()
    };
    if x.is_empty() && y.is_empty() {
        let usual: [&[&str]; 6] =
            [&["x1", "x2", "y"], &["s", "t", "y"], &["x", "y", "z"], &["x", "y"], &["t", "y"], &["time", "y"]];
        if let Some(mut found) = usual.into_iter().filter(|names| choice.surfaces || names.len() == 2).find_map(called)
        {
            y.extend(found.pop());
            return Ok((found, y));
        }
    }
    let left: Vec<usize> = free.iter().copied().filter(|column| !x.contains(column) && !y.contains(column)).collect();
    let is_series = |column: usize| runs_one_way(table, rows, column) || !choice.groups.is_empty();
    match (x.is_empty(), y.is_empty(), &left[..]) {
        (false, false, _) => {}
        (false, true, [_, ..]) => y = called(&["y"]).filter(|y| left.contains(&y[0])).unwrap_or(left),
        (true, false, &[only]) => x = vec![only],
        (true, false, &[first, ..]) if is_series(first) && first == free[0] => x = vec![first],
        (true, false, &[first, second]) if choice.surfaces => x = vec![first, second],
        (true, true, [first, rest @ ..])
            if rest.len() == 1 || !rest.is_empty() && runs_one_way(table, rows, *first) =>
        {
            (x, y) = (vec![*first], rest.to_vec());
        }
        (true, true, &[first, second, third]) if choice.surfaces => (x, y) = (vec![first, second], vec![third]),
        _ if free.len() < 2 => {
            // Words among the numbers are the likely cause, and the error for the first of them says where.
            rows.iter()
                .take(1)
                .try_for_each(|&row| (0..table.width(row)).try_for_each(|c| table.number(row, c).map(drop)))?;
            return Err(Error::input("the table has only one column of numbers", "Give a column for x and one for y"));
        }
        _ => {
            let remedy = format!("Name them with --x and --y, from {}", table.list(free.iter().copied()));
            return Err(Error::input("it is not clear which columns to fit", remedy));
        }
    }
    Ok((x, y))
}

fn numbers(table: &Table, rows: &[usize], column: usize) -> Vec<f64> {
    rows.iter().filter_map(|&row| table.number(row, column).ok().flatten()).collect()
}

/// Whether a column only rises or only falls, as the x of several curves does and a surface's coordinate does not.
fn runs_one_way(table: &Table, rows: &[usize], column: usize) -> bool {
    let values = numbers(table, rows, column);
    values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b)
}

/// The rows that share their cells in `columns`, with those cells, in order of first appearance.
fn group(table: &Table, rows: &[usize], columns: &[usize]) -> Vec<(Vec<String>, Vec<usize>)> {
    if columns.is_empty() {
        return vec![(Vec::new(), rows.to_vec())];
    }
    let (mut groups, mut known) = (Vec::new(), HashMap::new());
    for &row in rows {
        let words = |&column: &usize| Some(tidy(table.text(row, column))).filter(|words| !words.is_empty());
        let label: Vec<String> =
            columns.iter().map(|column| words(column).unwrap_or_else(|| "(blank)".into())).collect();
        let index = *known.entry(label).or_insert_with_key(|label| {
            groups.push((label.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(row);
    }
    groups
}

/// The points of the rows that have all their cells. The others join `skipped`.
fn gather(
    table: &Table,
    rows: &[usize],
    (x, y, weight): (&[usize], usize, Option<usize>),
    skipped: &mut Vec<usize>,
) -> Result<Series> {
    let used: Vec<usize> = x.iter().copied().chain([y]).chain(weight).collect();
    let (mut lists, mut cells) = (vec![Vec::new(); used.len()], Vec::new());
    for &row in rows {
        cells.clear();
        for &column in &used {
            cells.extend(table.number(row, column)?);
        }
        if cells.len() < used.len() {
            skipped.push(row);
        } else if weight.is_some() && cells[used.len() - 1] < 0.0 {
            return Err(Error::input("the weight is negative", "Give zero or more").at_line(table.line(row)));
        } else {
            lists.iter_mut().zip(&cells).for_each(|(list, &cell)| list.push(cell));
        }
    }
    let weights = weight.and_then(|_| lists.pop());
    Ok(Series { name: String::new(), y: lists.pop().unwrap_or_default(), x: lists, weights })
}

/// Whether the first column labels a matrix's rows, and is no part of it.
fn has_row_labels(table: &Table) -> bool {
    let corner = &table.columns[0].heading;
    let others_are_numbers = (1..table.columns.len()).all(|column| table.heading_number(column).is_some());
    table.has_header()
        && (table.is_called_counter(0)
            || others_are_numbers && table.heading_number(0).is_none()
            || corner.contains('\\'))
}

/// Many columns with no names of their own, and no x among them.
fn looks_like_matrix(table: &Table, rows: &[usize], free: &[usize]) -> bool {
    let is_nameless = |&column: &usize| {
        table.columns[column].heading.trim_start_matches(['V', 'X']).bytes().all(|byte| byte.is_ascii_digit())
            || table.heading_number(column).is_some()
    };
    let corner = &table.columns[0].heading;
    let framed = table.has_header() && (corner.is_empty() || corner.contains(['\\', '/']));
    free.len() > 3
        && free[1..].iter().all(is_nameless)
        && (framed && table.heading_number(1).is_some() || is_nameless(&free[0]) && !runs_one_way(table, rows, free[0]))
}

/// x1 runs down the rows and x2 along them. Labels that are all numbers are the coordinates; otherwise those count from 1.
fn matrix(table: &Table, rows: &[usize], mut warnings: Vec<Warning>) -> Result<Selection> {
    let first = usize::from(has_row_labels(table) || !table.is_numeric(0));
    let coordinates = |labels: Vec<f64>, count: usize, counted_name: &str, name: &str| match labels.len() == count {
        true => (labels, name.to_owned()),
        false => ((1..=count).map(|i| i as f64).collect(), counted_name.to_owned()),
    };
    let labels = if first == 1 { numbers(table, rows, 0) } else { Vec::new() };
    let (down, row_name) = coordinates(labels, rows.len(), "row", if table.is_row_numbers(0) { "row" } else { "x1" });
    let labels = (first..table.columns.len()).filter_map(|column| table.heading_number(column)).collect();
    let (across, column_name) = coordinates(labels, table.columns.len() - first, "column", "x2");
    let mut series = Series { name: "value".to_owned(), x: vec![Vec::new(); 2], ..Series::default() };
    for (&row, &x1) in rows.iter().zip(&down) {
        for (column, &x2) in (first..).zip(&across) {
            if let Some(value) = table.number(row, column)? {
                series.x[0].push(x1);
                series.x[1].push(x2);
                series.y.push(value);
            }
        }
    }
    let missing = down.len() * across.len() - series.y.len();
    warnings.extend(
        (missing > 0)
            .then(|| Warning::new(WarningKind::Dropped, format!("skipped {}", counted(missing, "missing cell")))),
    );
    let description = format!("a matrix of {} rows (x1) and {} columns (x2)", down.len(), across.len());
    let (x_labels, y_label) = (vec![row_name, column_name], series.name.clone());
    Ok(Selection { series: vec![series], x_labels, y_label, grouped: false, description, warnings })
}
