//! The jobs that fit smoothing splines to tables: `smooth` and `periodic`.

mod columns;
mod lists;
mod periodic;
mod sampling;
mod smooth;

pub use columns::ColumnOptions;
pub use lists::Interval;
pub use periodic::PeriodicJob;
pub use sampling::SampleOptions;
pub use smooth::{Comparison, SmoothJob};

use rayon::prelude::*;

use super::Format;
use super::job::not_written;
use crate::error::{Result, Warning, WarningKind};
use crate::read::series::{Selection, Series};
use crate::write::chart::Figure;
use crate::write::functions::Plot;

const EXTENSIONS: &[&str] = &["csv", "tsv", "txt", "dat", "xlsx"];
const FORMATS: &[Format] = &[Format::Svg, Format::Png, Format::Csv, Format::Json];

/// Fits the series in parallel. One that fails leaves the selection as a miss; if all do, the first error is returned.
fn fit_each<T: Send>(selection: &mut Selection, fit: impl Fn(&Series) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
    let results: Vec<Result<T>> = selection.series.par_iter().map(fit).collect();
    if let Some(Err(first)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
        return Err(first.clone());
    }
    let mut fits = Vec::new();
    for (series, result) in std::mem::take(&mut selection.series).into_iter().zip(results) {
        match result {
            Ok(fit) => {
                selection.series.push(series);
                fits.push(fit);
            }
            Err(error) => selection
                .warnings
                .push(Warning::new(WarningKind::Miss, format!("{} is left out: {error}", series.name))),
        }
    }
    Ok(fits)
}

fn picture(plot: &Plot, format: Format) -> Result<Vec<u8>> {
    match format {
        Format::Svg => plot.figure().scene().svg(),
        Format::Png => plot.figure().scene().png(Figure::PRINT_SCALE),
        other => Err(not_written(other)),
    }
}

/// A setting in full, as it is typed.
fn in_full(value: f64) -> String {
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
