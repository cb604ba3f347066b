//! A solved periodic spline and its evaluation.

use nalgebra::DVector;

use super::System;

/// The optimal output y(t), held as the state and costate on each gap between nodes.
#[derive(Clone, Debug)]
pub struct Spline {
    pub(super) system: System,
    /// From 0 to the period.
    pub(super) nodes: Vec<f64>,
    /// For each gap, the state x at its start and then the costate p at its end; u = b′·p.
    pub(super) gaps: Vec<f64>,
    pub(super) cost: f64,
    pub(super) q: Option<f64>,
}

impl Spline {
    /// The period T.
    pub fn period(&self) -> f64 {
        self.nodes[self.nodes.len() - 1]
    }

    /// The optimal value of the cost J.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The q that was given or chosen; `None` after a fit with a full matrix Q.
    pub fn q(&self) -> Option<f64> {
        self.q
    }

    /// x₀, the state at times 0 and T.
    pub fn initial_state(&self) -> &[f64] {
        &self.gaps[..self.system.order()]
    }

    /// y(t), for any t.
    pub fn value(&self, t: f64) -> f64 {
        self.derivative(t, 0)
    }

    /// The derivative of y of that `order`. Where it jumps, this is its limit from the right, but at T from the left.
    pub fn derivative(&self, t: f64, order: usize) -> f64 {
        let System { a, b, c, .. } = &self.system;
        let (mut x, mut p) = self.state(t);
        for _ in 0..order {
            (x, p) = (a * x + b * b.dot(&p), -a.tr_mul(&p));
        }
        c.dot(&x)
    }

    /// The optimal control u(t).
    pub fn control(&self, t: f64) -> f64 {
        self.system.b.dot(&self.state(t).1)
    }

    pub(crate) fn system(&self) -> &System {
        &self.system
    }

    /// The same moment in the first period, ends included.
    pub(crate) fn fold(&self, t: f64) -> f64 {
        if t == self.period() { t } else { t.rem_euclid(self.period()) }
    }

    /// The nodes, and for each gap its state and costate: with the system, all that defines the spline.
    pub(crate) fn pieces(&self) -> (&[f64], impl Iterator<Item = (&[f64], &[f64])>) {
        let n = self.system.order();
        (&self.nodes, self.gaps.chunks(2 * n).map(move |gap| gap.split_at(n)))
    }

    fn state(&self, t: f64) -> (DVector<f64>, DVector<f64>) {
        let t = self.fold(t);
        let gap = self.nodes.partition_point(|&node| node <= t).clamp(1, self.nodes.len() - 1) - 1;
        let n = self.system.order();
        let [x, p] = [0, n].map(|offset| DVector::from_column_slice(&self.gaps[2 * n * gap + offset..][..n]));
        let (phi, w) = self.system.step(t - self.nodes[gap]);
        let p = self.system.step(self.nodes[gap + 1] - t).0.tr_mul(&p);
        (phi * x + w * &p, p)
    }
}
