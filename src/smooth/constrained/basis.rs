//! The tensor-product B-spline basis on uniform knots, for one axis or two.
//!
//! Everything here is in knot units, in which an axis runs from 0 to its number of intervals. The knots are clamped.
//! That spans the same splines as the papers' unclamped basis, and is far better conditioned at the ends.

use smallvec::{SmallVec, smallvec};

use crate::geometry::Knots;

/// A linear function of the coefficients, as (index, factor).
pub(super) type Terms = SmallVec<[(usize, f64); 16]>;

/// A place this near a knot, in intervals, is on it: the rest is the rounding of its decimal form.
const ON_KNOT: f64 = 1e-10;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Axis {
    pub start: f64,
    pub end: f64,
    pub intervals: usize,
    pub knots: Knots,
}

impl Axis {
    pub fn new((start, end): (f64, f64), intervals: usize, degree: usize) -> Self {
        let breaks: Vec<f64> = (0..=intervals).map(|i| i as f64).collect();
        Self { start, end, intervals, knots: Knots::clamped(degree, &breaks) }
    }

    pub fn degree(&self) -> usize {
        self.knots.degree()
    }

    /// The length of one interval.
    pub fn step(&self) -> f64 {
        (self.end - self.start) / self.intervals as f64
    }

    pub fn in_knot_units(&self, x: f64) -> f64 {
        (x - self.start) / (self.end - self.start) * self.intervals as f64
    }

    pub fn in_data_units(&self, u: f64) -> f64 {
        if u == self.intervals as f64 { self.end } else { self.start + u * self.step() }
    }

    /// The part of a range that is inside the domain, in knot units.
    pub fn range(&self, (from, to): (f64, f64)) -> (f64, f64) {
        let place = |x: f64| {
            let u = self.in_knot_units(x).clamp(0.0, self.intervals as f64);
            if (u - u.round()).abs() < ON_KNOT { u.round() } else { u }
        };
        (place(from), place(to))
    }

    pub fn interval(&self, u: f64) -> usize {
        (u as usize).min(self.intervals - 1)
    }

    /// The blossom, on one `interval`, of the derivative of that `order`. It takes degree − order arguments.
    pub fn blossom(&self, interval: usize, order: usize, argument: impl Fn(usize) -> f64) -> Terms {
        (interval..).zip(self.knots.polar_basis(interval + self.degree(), order, argument)).collect()
    }

    pub fn derivative(&self, u: f64, order: usize) -> Terms {
        self.blossom(self.interval(u), order, |_| u)
    }
}

/// Coefficients are numbered with the last axis changing fastest.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Basis {
    pub axes: Vec<Axis>,
}

impl Basis {
    pub fn size(&self) -> usize {
        self.axes.iter().map(|axis| axis.knots.basis_count()).product()
    }

    /// The product of one function along each axis.
    pub fn product(&self, mut along: impl FnMut(usize, &Axis) -> Terms) -> Terms {
        let mut terms = along(0, &self.axes[0]);
        for (a, axis) in self.axes.iter().enumerate().skip(1) {
            let (inner, stride) = (along(a, axis), axis.knots.basis_count());
            let outer = std::mem::replace(&mut terms, smallvec![]);
            for (i, first) in outer {
                terms.extend(inner.iter().map(|(j, second)| (i * stride + j, first * second)));
            }
        }
        terms
    }

    /// A partial derivative at a place.
    pub fn derivative(&self, at: [f64; 2], orders: [usize; 2]) -> Terms {
        self.product(|a, axis| axis.derivative(at[a], orders[a]))
    }

    /// What a partial derivative in the data's units is multiplied by to be in knot units.
    pub fn derivative_unit(&self, orders: [usize; 2]) -> f64 {
        self.axes.iter().zip(orders).map(|(axis, order)| axis.step().powi(order as i32)).product()
    }
}

pub(super) fn apply(terms: &[(usize, f64)], coefficients: &[f64]) -> f64 {
    terms.iter().map(|&(i, factor)| factor * coefficients[i]).sum()
}

/// a·first + b·second, of two functions of the same coefficients.
pub(super) fn combine(a: f64, first: &Terms, b: f64, second: &Terms) -> Terms {
    first.iter().zip(second).map(|(&(i, x), &(_, y))| (i, a * x + b * y)).collect()
}

/// Every pair of an item from the first list and one from the last. With one list, each item is paired with itself.
pub(super) fn pairs<T: Copy>(lists: &[Vec<T>]) -> Vec<[T; 2]> {
    match lists {
        [first, second] => first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b])).collect(),
        _ => lists[0].iter().map(|&a| [a, a]).collect(),
    }
}
