//! The paper's fairing term, Σ (κᵢ₊₁ − 2κᵢ + κᵢ₋₁)² over samples a distance δ apart.
//!
//! The sum jumps whenever a join passes a sample, so its mean over all placings of the samples stands in for it:
//! δ³ ∫ κ″² ds inside the segments, and ⅔ δ² (κ′₊ − κ′₋)² at each join.

use super::segment::{FREEDOMS, Gradient, Segment, WEIGHT};
use crate::geometry::Point;

/// Samples to a unit of length, as in the paper.
pub(super) const SAMPLES: usize = 100;
/// The relative step of the finite differences.
const STEP: f64 = 1e-6;

/// The terms of one segment, scaled so that the cost is a plain sum of squares.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Roughness<T> {
    /// κ″ at three places inside.
    pub inside: [T; 3],
    /// κ′ at the two ends; the cost has their differences across joins.
    pub ends: [T; 2],
}

/// The fairing term of one problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fairing {
    inside: f64,
    ends: f64,
}

impl Fairing {
    /// The paper's lines turn less than a radian, and `weight` is its ε for such a line scaled to length 1. A line that
    /// turns further counts as one such line for each radian. `mass` is the total weight of the samples.
    pub fn new(weight: f64, length: f64, turn: f64, mass: f64) -> Option<Self> {
        let unit = length / turn.max(1.0);
        let spacing = unit / SAMPLES as f64;
        let scale = weight * unit.powi(4) * mass * spacing / length;
        (weight > 0.0)
            .then(|| Self { inside: (scale * spacing.powi(3)).sqrt(), ends: (scale * 2.0 / 3.0).sqrt() * spacing })
    }

    pub fn roughness(&self, segment: &Segment) -> Roughness<f64> {
        let places = [0.0, 0.25, 0.5, 0.75, 1.0];
        let (points, curvatures) = (places.map(|t| segment.motion(t).0), places.map(|t| segment.curvature(t)));
        let steps: [f64; 4] = std::array::from_fn(|i| points[i].distance(points[i + 1]));
        let slopes: [f64; 4] = std::array::from_fn(|i| (curvatures[i + 1] - curvatures[i]) / steps[i]);
        let bends: [f64; 3] = std::array::from_fn(|i| 2.0 * (slopes[i + 1] - slopes[i]) / (steps[i] + steps[i + 1]));
        let shares = [steps[0] + steps[1] / 2.0, (steps[1] + steps[2]) / 2.0, steps[2] / 2.0 + steps[3]];
        Roughness {
            inside: std::array::from_fn(|i| self.inside * bends[i] * shares[i].sqrt()),
            ends: [slopes[0] - bends[0] * steps[0] / 2.0, slopes[3] + bends[2] * steps[3] / 2.0].map(|s| self.ends * s),
        }
    }

    /// The gradients of [`Self::roughness`], by central differences.
    pub fn gradients(&self, segment: &Segment, axes: [Point; 2]) -> Roughness<Gradient> {
        let ([a, b], turn) = (segment.leg_lengths(), segment.turn().abs());
        let mut found = Roughness::<Gradient>::default();
        for k in 0..FREEDOMS {
            let step = STEP * if k == WEIGHT { 1.0 } else { [a.min(b), a.min(b) * turn, turn][k % (WEIGHT + 1)] };
            let [ahead, behind] = [step, -step].map(|by| {
                let moved = segment.moved(axes, &std::array::from_fn(|i| if i == k { by } else { 0.0 }));
                self.roughness(&moved.unwrap_or(*segment))
            });
            (0..3).for_each(|i| found.inside[i][k] = (ahead.inside[i] - behind.inside[i]) / (2.0 * step));
            (0..2).for_each(|i| found.ends[i][k] = (ahead.ends[i] - behind.ends[i]) / (2.0 * step));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::polyline;

    #[test]
    fn the_term_is_the_sum_of_squared_second_differences() {
        // y = x²/2 has the curvature (1 + x²)^−1.5.
        let segment =
            Segment { start: Point::ZERO, apex: Point::new(0.15, 0.0), end: Point::new(0.3, 0.045), weight: 1.0 };
        let dense: Vec<Point> = (0..=20_000).map(|i| segment.motion(f64::from(i) / 20_000.0).0).collect();
        let length = polyline::length(&dense, false);
        let curvatures: Vec<f64> = polyline::evenly(&dense, 101).iter().map(|p| (1.0 + p.x * p.x).powf(-1.5)).collect();
        let sum: f64 = curvatures.windows(3).map(|k| (length * (k[0] - 2.0 * k[1] + k[2])).powi(2)).sum();
        let roughness = Fairing::new(1.0, length, 0.3, 100.0).unwrap().roughness(&segment);
        let ours = roughness.inside.iter().map(|term| (term / length).powi(2)).sum::<f64>();
        assert!((ours / sum - 1.0).abs() < 0.05, "{ours} {sum}");
    }
}
