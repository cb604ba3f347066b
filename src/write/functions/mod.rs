//! Smoothing splines as a table of values, as JSON and as plots.

mod json;
mod plots;
mod values;

pub(crate) use json::{constrained_json, periodic_json};
pub(crate) use plots::{Plot, Plotted};
pub(crate) use values::{Layout, csv, grid};

use crate::smooth::{constrained, periodic};

/// A fitted function of one variable or two.
#[derive(Clone, Copy)]
pub(crate) enum Function<'a> {
    Constrained(&'a constrained::Spline),
    Periodic(&'a periodic::Spline),
}

/// Something to tabulate or plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Output {
    /// The derivative with these orders along the two axes.
    Derivative([usize; 2]),
    /// A periodic spline's u.
    Control,
}

impl Output {
    /// The value and every derivative up to that `order`.
    pub fn up_to(order: usize, axes: usize) -> Vec<Self> {
        let seconds = |total: usize| 0..=if axes == 1 { 0 } else { total };
        (0..=order)
            .flat_map(|total| seconds(total).map(move |second| Self::Derivative([total - second, second])))
            .collect()
    }
}

impl Function<'_> {
    pub fn domain(self) -> Vec<(f64, f64)> {
        match self {
            Self::Constrained(spline) => spline.domain(),
            Self::Periodic(spline) => vec![(0.0, spline.period())],
        }
    }

    /// NaN where the function is not defined.
    pub fn evaluate(self, at: &[f64], output: Output) -> f64 {
        match (self, output) {
            (Self::Constrained(spline), Output::Derivative(orders)) => spline.derivative(at, &orders[..at.len()]),
            (Self::Constrained(_), Output::Control) => f64::NAN,
            (Self::Periodic(spline), Output::Derivative([order, _])) => spline.derivative(at[0], order),
            (Self::Periodic(spline), Output::Control) => spline.control(at[0]),
        }
    }
}

/// `count` evenly spaced values, with both ends exact.
fn spaced((start, end): (f64, f64), count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |i| if i + 1 == count { end } else { start + (end - start) * i as f64 / (count - 1) as f64 })
}
