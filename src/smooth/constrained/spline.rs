//! A fitted curve or surface and its evaluation.

use super::basis::{Basis, apply};

/// A place may lie outside the domain by this many intervals, which is only rounding.
const OVERSHOOT: f64 = 1e-6;

/// A polynomial spline on uniform knots, of one variable or two.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    pub(super) basis: Basis,
    coefficients: Vec<f64>,
}

impl Spline {
    pub(super) fn new(basis: Basis, coefficients: Vec<f64>) -> Self {
        Self { basis, coefficients }
    }

    /// The degree, which is the same on both axes of a surface.
    pub fn degree(&self) -> usize {
        self.basis.axes[0].degree()
    }

    /// The first and last value of each axis.
    pub fn domain(&self) -> Vec<(f64, f64)> {
        self.basis.axes.iter().map(|axis| (axis.start, axis.end)).collect()
    }

    /// The number of knot intervals on each axis.
    pub fn intervals(&self) -> Vec<usize> {
        self.basis.axes.iter().map(|axis| axis.intervals).collect()
    }

    /// The knots of each axis, the first and last repeated degree + 1 times.
    pub fn knots(&self) -> Vec<Vec<f64>> {
        self.basis
            .axes
            .iter()
            .map(|axis| axis.knots.values().iter().map(|&u| axis.in_data_units(u)).collect())
            .collect()
    }

    /// The B-spline coefficients. A surface's come row by row, a row for each basis function of the first axis.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The value at a place, which has a coordinate for each axis. See [`Self::derivative`].
    pub fn value(&self, at: &[f64]) -> f64 {
        self.derivative(at, &[0, 0][..self.basis.axes.len()])
    }

    /// The derivative with that order along each axis; where it jumps, its limit from above.
    ///
    /// It is NaN outside the domain, where no constraint was imposed, and if either list has the wrong length.
    pub fn derivative(&self, at: &[f64], orders: &[usize]) -> f64 {
        let axes = &self.basis.axes;
        if at.len() != axes.len() || orders.len() != axes.len() {
            return f64::NAN;
        }
        let (mut place, mut both) = ([0.0; 2], [0; 2]);
        for (a, axis) in axes.iter().enumerate() {
            let u = axis.in_knot_units(at[a]);
            (place[a], both[a]) = (u.clamp(0.0, axis.intervals as f64), orders[a].min(axis.degree() + 1));
            if (u - place[a]).abs() > OVERSHOOT {
                return f64::NAN;
            }
        }
        self.derivative_in_knot_units(place, both) / self.basis.derivative_unit(both)
    }

    pub(super) fn derivative_in_knot_units(&self, at: [f64; 2], orders: [usize; 2]) -> f64 {
        let terms = self.basis.derivative(at, orders);
        // Measured from one of the coefficients, a flat stretch comes out exactly flat however high it lies.
        let level = self.coefficients[terms[0].0];
        let rise: f64 = terms.iter().map(|&(i, factor)| factor * (self.coefficients[i] - level)).sum();
        if orders == [0, 0] { level + rise } else { rise }
    }

    /// A linear function of the coefficients.
    pub(super) fn measure(&self, terms: &[(usize, f64)]) -> f64 {
        apply(terms, &self.coefficients)
    }
}
