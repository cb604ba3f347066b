//! The linear system that generates a spline, with its transition matrix and Gramian.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use crate::error::{Error, Result};

/// Beyond this order the states' scales outrun f64.
const HIGHEST_ORDER: usize = 8;
/// Terms of the exponential series beyond the order. With |λ|·h ≤ 1 the last is below 1e-18.
const EXTRA_TERMS: usize = 20;

/// A minimal (controllable and observable) system x′ = A·x + b·u, y = c·x.
#[derive(Clone, Debug)]
pub struct System {
    pub(super) a: DMatrix<f64>,
    pub(super) b: DVector<f64>,
    pub(super) c: DVector<f64>,
    /// The characteristic polynomial's coefficients, from the constant up.
    characteristic: Vec<f64>,
    /// At least the largest |λ| of A.
    rate: f64,
    /// The coefficients of e^(A·h) and of W(h)/h as power series in h·max(rate, or 1 if that is 0).
    series: [Vec<DMatrix<f64>>; 2],
}

impl Default for System {
    fn default() -> Self {
        Self::chain(2)
    }
}

impl System {
    /// The system with the rows `a`, refused unless it is minimal.
    pub fn new(a: &[Vec<f64>], b: &[f64], c: &[f64]) -> Result<Self> {
        let n = a.len();
        check_order(n)?;
        let sized = a.iter().map(Vec::as_slice).chain([b, c]).all(|v| v.len() == n && v.iter().all(|x| x.abs() < 1e30));
        if !sized {
            let remedy = "Give a square A, and b and c of its size: --a \"0,1;0,0\" --b \"0,1\" --c \"1,0\"";
            return Err(Error::usage(format!("A has {n} rows, so each row, b and c need {n} finite numbers"), remedy));
        }
        let system = Self::build(DMatrix::from_fn(n, n, |i, j| a[i][j]), b.to_vec().into(), c.to_vec().into());
        let tests = [("controllable", system.a.clone(), b), ("observable", system.a.transpose(), c)];
        match tests.into_iter().find(|(_, a, v)| !spans_everything(a, v.to_vec().into())) {
            Some((property, ..)) => Err(Error::usage(
                format!("the system is not {property}, so it is not minimal"),
                "Remove the states that u cannot reach or y does not show",
            )),
            None => Ok(system),
        }
    }

    /// y⁽ⁿ⁾ = u, whose splines are polynomial of degree 2n − 1.
    pub fn integrators(order: usize) -> Result<Self> {
        check_order(order).map(|()| Self::chain(order))
    }

    fn chain(n: usize) -> Self {
        let unit = |one: usize| DVector::from_fn(n, |i, _| f64::from(i == one));
        Self::build(DMatrix::from_fn(n, n, |i, j| f64::from(j == i + 1)), unit(n - 1), unit(0))
    }

    fn build(a: DMatrix<f64>, b: DVector<f64>, c: DVector<f64>) -> Self {
        let n = b.len();
        // The Faddeev–LeVerrier recurrence, and Fujiwara's bound on the roots.
        let (mut characteristic, mut m) = (vec![1.0; n + 1], DMatrix::identity(n, n));
        for k in 1..=n {
            let magnitude = (a.abs() * m.abs()).trace() / k as f64;
            m = &a * m;
            let coefficient = -m.trace() / k as f64;
            characteristic[n - k] = if coefficient.abs() > 1e-13 * magnitude { coefficient } else { 0.0 };
            m += DMatrix::identity(n, n) * characteristic[n - k];
        }
        let rate = 2.0 * (1..=n).map(|k| characteristic[n - k].abs().powf(1.0 / k as f64)).fold(0.0, f64::max);
        let (terms, step) = if rate > 0.0 { (n + EXTRA_TERMS, &a / rate) } else { (n, a.clone()) };
        let mut exponential = vec![DMatrix::identity(n, n)];
        for k in 1..terms {
            exponential.push(&exponential[k - 1] * &step / k as f64);
        }
        // Closed forms of W cancel for small h; its series keeps every entry accurate.
        let columns: Vec<DVector<f64>> = exponential.iter().map(|term| term * &b).collect();
        let mut gramian = vec![DMatrix::zeros(n, n); (2 * terms - 1).min(2 * n + EXTRA_TERMS)];
        for (i, j) in (0..terms).flat_map(|i| (0..terms).map(move |j| (i, j))) {
            if let Some(term) = gramian.get_mut(i + j) {
                term.ger(1.0 / (i + j + 1) as f64, &columns[i], &columns[j], 1.0);
            }
        }
        Self { a, b, c, characteristic, rate, series: [exponential, gramian] }
    }

    /// The number of states, n.
    pub fn order(&self) -> usize {
        self.b.len()
    }

    /// The rows of A, then b and c.
    pub(crate) fn matrices(&self) -> (Vec<Vec<f64>>, &[f64], &[f64]) {
        (self.a.row_iter().map(|row| row.iter().copied().collect()).collect(), self.b.as_slice(), self.c.as_slice())
    }

    /// The longest step, up to `period`, over which e^(A·h) stays tame and its series is accurate.
    pub(super) fn longest_step(&self, period: f64) -> f64 {
        period.min(1.0 / self.rate)
    }

    /// Writes Φ = e^(A·h) and then W = ∫₀ʰ e^(A·s) b b′ e^(A′·s) ds into `out`, column by column, for a tame step.
    pub(super) fn step_into(&self, h: f64, out: &mut [f64]) {
        let x = if self.rate > 0.0 { h * self.rate } else { h };
        let size = out.len() / 2;
        out.fill(0.0);
        for (series, out) in self.series.iter().zip(out.chunks_mut(size)) {
            for term in series.iter().rev() {
                out.iter_mut().zip(term.as_slice()).for_each(|(sum, term)| *sum = *sum * x + term);
            }
        }
        out[size..].iter_mut().for_each(|entry| *entry *= h);
    }

    /// Φ and W for a step of any length, by doubling a tame one.
    pub(super) fn step(&self, h: f64) -> (DMatrix<f64>, DMatrix<f64>) {
        let (n, doublings) = (self.order(), (h * self.rate).max(1.0).log2().ceil() as i32);
        let mut both = vec![0.0; 2 * n * n];
        self.step_into(h / 2f64.powi(doublings), &mut both);
        let [mut phi, mut w] = [0, 1].map(|half| DMatrix::from_column_slice(n, n, &both[half * n * n..][..n * n]));
        for _ in 0..doublings {
            w += &phi * &w * phi.transpose();
            phi = &phi * &phi;
        }
        (phi, w)
    }

    /// h·c·W(h)·c′. Data of weight q per unit time is smoothed over the length h at which this is 1/q.
    pub(super) fn spread(&self, h: f64) -> f64 {
        h * self.c.dot(&(self.step(h).1 * &self.c))
    }

    /// The ω = 2πk/T for which iω is an eigenvalue. With one input each has a single eigenvector, so the periodic
    /// free motions of y are just cos ωt and sin ωt.
    pub(super) fn periodic_frequencies(&self, period: f64) -> Vec<f64> {
        let is_root = |&w: &f64| {
            let (mut real, mut imaginary, mut magnitude) = (0.0, 0.0, 0.0);
            for &coefficient in self.characteristic.iter().rev() {
                (real, imaginary) = (coefficient - imaginary * w, real * w);
                magnitude = magnitude * w + coefficient.abs();
            }
            real.hypot(imaginary) <= 1e-9 * magnitude
        };
        let harmonics = (self.rate * period / TAU).min(super::costates::MOST_ADDED_NODES) as usize;
        (0..=harmonics).map(|k| TAU * k as f64 / period).filter(is_root).take(self.order()).collect()
    }
}

fn check_order(order: usize) -> Result<()> {
    if (1..=HIGHEST_ORDER).contains(&order) {
        return Ok(());
    }
    Err(Error::usage(format!("the system's order is {order}"), format!("Use an order from 1 to {HIGHEST_ORDER}")))
}

/// Whether v, A·v, …, Aⁿ⁻¹·v are independent, judged after balancing so that the states' units do not matter.
fn spans_everything(a: &DMatrix<f64>, v: DVector<f64>) -> bool {
    let powers: Vec<_> = std::iter::successors(Some(v), |v| Some(a * v)).take(a.nrows()).collect();
    let mut krylov = DMatrix::from_columns(&powers);
    for _ in 0..16 {
        krylov.column_iter_mut().for_each(|mut column| column /= column.amax().max(f64::MIN_POSITIVE));
        krylov.transpose_mut();
    }
    krylov.iter().all(|v| v.is_finite())
        && krylov.try_svd(false, false, f64::EPSILON, 1000).is_some_and(|svd| svd.singular_values.min() > 1e-11)
}
