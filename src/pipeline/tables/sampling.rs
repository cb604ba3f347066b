//! Where a fitted function is tabulated.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::lists::{rows, text};
use crate::error::{Error, Result};
use crate::read::series::Selection;
use crate::write::functions::{Function, Layout, Output, csv, grid};

/// Places along an axis of a curve and of a surface, if the user gave no number.
const DEFAULT_GRID: [usize; 2] = [201, 51];
/// No spline here has more derivatives that are not zero or mere repeats.
const HIGHEST_DERIVATIVE: usize = 16;
/// The value of `--at` that means the table's own places.
const AT_DATA: &str = "data";

/// What to write of a fitted function.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct SampleOptions {
    /// Write a CSV at this many evenly spaced places along each axis, ends included [default: 201; on a surface 51]
    #[arg(long, value_name = "N")]
    pub grid: Option<usize>,
    /// Write a CSV at these places instead: "1,2.5,4", on a surface "1,2;3,4", or "data" for the table's own
    #[arg(long, value_name = "PLACES", allow_hyphen_values = true)]
    #[serde(deserialize_with = "text")]
    pub at: Option<String>,
    /// Add the derivatives up to this order, as columns or panels [default: in a curve's plot, those with a bound]
    #[arg(long, value_name = "ORDER")]
    pub derivatives: Option<usize>,
}

impl SampleOptions {
    pub(super) fn check(&self) -> Result<()> {
        match (self.grid, self.at.as_deref(), self.derivatives) {
            (Some(_), Some(_), _) => Err(Error::usage("both --grid and --at are given", "Give one")),
            (Some(count @ ..2), ..) => {
                Err(Error::usage(format!("--grid is {count}"), "Give 2 or more, for the two ends"))
            }
            (.., Some(order)) if order > HIGHEST_DERIVATIVE => {
                Err(Error::usage(format!("--derivatives is {order}"), format!("Give at most {HIGHEST_DERIVATIVE}")))
            }
            (_, Some(places), _) if places != AT_DATA => rows("at", places).map(drop),
            _ => Ok(()),
        }
    }

    /// There is a function for each series.
    pub(super) fn csv(&self, selection: &Selection, functions: &[Function], outputs: &[Output]) -> Result<Vec<u8>> {
        let axes = selection.x_labels.len();
        let places = |members: Range<usize>| match self.at.as_deref() {
            None => {
                let domains = functions[members].iter().map(|function| function.domain());
                let union = domains.reduce(|a, b| a.iter().zip(b).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))).collect());
                grid(&union.unwrap_or_default(), self.grid.unwrap_or(DEFAULT_GRID[axes - 1]))
            }
            Some(AT_DATA) => Ok(own_places(selection, members)),
            Some(text) => given_places(text, functions),
        };
        let named: Vec<_> =
            selection.series.iter().map(|series| series.name.as_str()).zip(functions.iter().copied()).collect();
        csv(&named, outputs, if selection.grouped { Layout::Rows } else { Layout::Columns }, places)
    }
}

/// The places of the first of some series in the table's order, then any that only the others have.
fn own_places(selection: &Selection, members: Range<usize>) -> Vec<f64> {
    let (mut places, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for (index, series) in selection.series[members].iter().enumerate() {
        for i in 0..series.y.len() {
            let is_new = seen.insert([0, series.x.len() - 1].map(|axis| series.x[axis][i].to_bits()));
            places.extend(series.x.iter().map(|list| list[i]).filter(|_| is_new || index == 0));
        }
    }
    places
}

fn given_places(text: &str, functions: &[Function]) -> Result<Vec<f64>> {
    let (rows, domain) = (rows("at", text)?, functions[0].domain());
    if domain.len() == 2 && rows.iter().any(|row| row.len() != 2) {
        return Err(Error::usage("a place on a surface needs two numbers", "Write it like --at \"1,2;3,4\""));
    }
    let places = rows.concat();
    let is_outside =
        |at: &&[f64]| functions.iter().all(|function| function.evaluate(at, Output::Derivative([0, 0])).is_nan());
    match places.chunks(domain.len()).find(is_outside) {
        Some(at) => {
            Err(Error::input(format!("{at:?} in --at lies outside the domain"), "Widen the domain with --domain"))
        }
        None => Ok(places),
    }
}
