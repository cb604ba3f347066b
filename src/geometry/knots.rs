//! Knot vectors and the B-spline basis on them.

use smallvec::{SmallVec, smallvec};

use crate::error::{Error, Result};

/// The values of the basis functions that are alive on one span.
pub(crate) type Basis = SmallVec<[f64; 8]>;

/// A knot vector that is known to suit its degree.
///
/// With `n` control points and degree `k` there are `n + k + 1` knots, and the domain runs from knot `k` to knot `n`.
#[derive(Clone, Debug, PartialEq)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    /// Checks that the knots are finite, in order, repeated at most `degree + 1` times and enclose a domain.
    pub fn new(degree: usize, values: Vec<f64>) -> Result<Self> {
        let refuse = |cause: String| Err(Error::input(cause, "Give points + degree + 1 finite knots, in rising order"));
        if degree == 0 || values.len() / 2 <= degree {
            return refuse(format!("{} knots do not make a spline of degree {degree}", values.len()));
        }
        if let Some(i) = (0..values.len()).find(|&i| !values[i].is_finite() || i > 0 && values[i] < values[i - 1]) {
            return refuse(format!("knot {} ({}) is out of order", i + 1, values[i]));
        }
        if let Some(run) = values.windows(degree + 2).find(|run| run[0] == run[degree + 1]) {
            return refuse(format!("knot {} is repeated more than {} times", run[0], degree + 1));
        }
        if values[degree] == values[values.len() - degree - 1] {
            return refuse("the knots leave no domain".into());
        }
        Ok(Self { degree, values })
    }

    /// For knots that this crate built in order.
    pub(crate) fn trusted(degree: usize, values: Vec<f64>) -> Self {
        debug_assert!(values.is_sorted() && values.len() >= 2 * degree + 2, "{values:?}");
        Self { degree, values }
    }

    /// Single knots at `breaks`, with the first and last repeated so that a spline ends on its control points.
    pub(crate) fn clamped(degree: usize, breaks: &[f64]) -> Self {
        let (first, last) = (vec![breaks[0]; degree], vec![breaks[breaks.len() - 1]; degree]);
        Self::trusted(degree, [&first, breaks, &last].concat())
    }

    /// `breaks` cover one period, both ends included; the spacing repeats beyond them.
    pub(crate) fn repeating(degree: usize, breaks: &[f64]) -> Vec<f64> {
        let spans = breaks.len() as isize - 1;
        let period = breaks[spans as usize] - breaks[0];
        let knot = |i: isize| match breaks.get(i as usize) {
            Some(&inside) => inside,
            None => breaks[i.rem_euclid(spans) as usize] + period * i.div_euclid(spans) as f64,
        };
        (-(degree as isize)..=spans + degree as isize).map(knot).collect()
    }

    /// The degree of the basis.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// All the knots.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The first and last parameter.
    pub fn domain(&self) -> (f64, f64) {
        (self.values[self.degree], self.values[self.basis_count()])
    }

    pub(crate) fn basis_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The index of the first knot of each span of some length in the domain.
    pub(crate) fn spans(&self) -> impl Iterator<Item = usize> + '_ {
        (self.degree..self.basis_count()).filter(|&i| self.values[i] < self.values[i + 1])
    }

    /// The span that holds `t`; beyond the domain, the nearest.
    pub(crate) fn span(&self, t: f64) -> usize {
        let (start, end) = self.domain();
        let t = if t >= start { t } else { start };
        self.values.partition_point(|&knot| knot <= t && knot < end) - 1
    }

    /// The derivative of that `order` at `t` of basis functions `span − degree ..= span`.
    pub(crate) fn basis(&self, span: usize, t: f64, order: usize) -> Basis {
        self.polar_basis(span, order, |_| t)
    }

    /// The Cox–de Boor recurrence, with its own `argument` at each level. Equal arguments give the basis functions;
    /// others give their blossoms, which are what a change of knots or degree needs. The last `order` levels
    /// differentiate instead.
    pub(crate) fn polar_basis(&self, span: usize, order: usize, argument: impl Fn(usize) -> f64) -> Basis {
        let mut values: Basis = smallvec![0.0; self.degree + 1];
        if order > self.degree {
            return values;
        }
        values[0] = 1.0;
        for level in 1..=self.degree {
            let mut carried = 0.0;
            for j in 0..level {
                let (low, high) = (self.values[span + j + 1 - level], self.values[span + j + 1]);
                let share = values[j] / (high - low);
                let (stays, moves) = if level + order > self.degree {
                    (-(level as f64), level as f64)
                } else {
                    let t = argument(level - 1);
                    (high - t, t - low)
                };
                values[j] = carried + stays * share;
                carried = moves * share;
            }
            values[level] = carried;
        }
        values
    }
}
