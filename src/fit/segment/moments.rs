//! Running sums from which a line, an arc and a clothoid are fitted to any stretch of an unrolled edge in constant time.

use crate::geometry::Point;
use crate::numeric::regression::{Nested, Regression};

/// What the samples on one side of a place say about the graph's height and slope there: a normal distribution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Belief {
    pub at: Point,
    pub slope: f64,
    /// The precision of the slope, and of the height at `lever` before the place. The two are independent.
    pub precisions: [f64; 2],
    pub lever: f64,
}

impl Belief {
    pub fn new(at: Point, slope: f64, [of_height, mixed, of_slope]: [f64; 3]) -> Self {
        let lever = mixed / of_slope;
        Self { at, slope, precisions: [1.0 / of_slope, 1.0 / (of_height - lever * mixed).max(1e-9 * of_height)], lever }
    }

    /// As observations of the unknowns that `height` and `slope` combine, measured from the line through `frame`.
    pub fn tell<const N: usize>(&self, sums: &mut Regression<N>, frame: &Frame, height: [f64; N], slope: [f64; N]) {
        let (rise, tilt) = (frame.offset(self.at), self.slope - frame.slope);
        sums.add(slope, tilt, self.precisions[0]);
        let behind = std::array::from_fn(|k| height[k] - self.lever * slope[k]);
        sums.add(behind, rise - self.lever * tilt, self.precisions[1]);
    }
}

/// A line in the graph, from which nearby heights are measured so that sums lose no digits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub origin: Point,
    pub slope: f64,
}

impl Frame {
    #[inline]
    pub fn offset(&self, point: Point) -> f64 {
        point.y - self.origin.y - self.slope * (point.x - self.origin.x)
    }
}

/// Σ w tᵏ, Σ w v tᵏ and Σ w v², of samples at the distance t along a frame and the offset v from it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moments {
    pub frame: Frame,
    powers: [f64; 7],
    values: [f64; 4],
    squares: f64,
}

impl Moments {
    pub fn new(frame: Frame) -> Self {
        Self { frame, powers: [0.0; 7], values: [0.0; 4], squares: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, point: Point, weight: f64) {
        let (t, value, mut term) = (point.x - self.frame.origin.x, self.frame.offset(point), weight);
        self.squares += weight * value * value;
        for k in 0..7 {
            self.powers[k] += term;
            if k < 4 {
                self.values[k] += term * value;
            }
            term *= t;
        }
    }

    /// Adds the samples of `other`, whatever its frame.
    #[inline]
    pub fn absorb(&mut self, other: &Self) {
        let (rise, tilt) = (self.frame.offset(other.frame.origin), other.frame.slope - self.frame.slope);
        let mut powers = other.powers;
        let mut values: [f64; 4] = std::array::from_fn(|k| other.values[k] + rise * powers[k] + tilt * powers[k + 1]);
        self.squares += other.squares + rise * (other.values[0] + values[0]) + tilt * (other.values[1] + values[1]);
        // A Taylor shift.
        let distance = other.frame.origin.x - self.frame.origin.x;
        for from in 1..7 {
            for k in (from..7).rev() {
                powers[k] += distance * powers[k - 1];
                if k < 4 {
                    values[k] += distance * values[k - 1];
                }
            }
        }
        (0..7).for_each(|k| self.powers[k] += powers[k]);
        (0..4).for_each(|k| self.values[k] += values[k]);
    }

    /// Adds a belief about the frame's origin, whose own line the frame is.
    pub fn starting(belief: &Belief) -> (Self, [f64; 3]) {
        let ([of_slope, of_height], lever) = (belief.precisions, belief.lever);
        let prior = [of_height, -lever * of_height, of_slope + lever * lever * of_height];
        (Self::new(Frame { origin: belief.at, slope: belief.slope }), prior)
    }

    /// The normal equations of 1, t, t² and t³, with the `prior` precision matrix on the first two.
    #[inline]
    pub fn regression(&self, prior: [f64; 3]) -> Regression<4> {
        let mut gram: [[f64; 4]; 4] = std::array::from_fn(|i| std::array::from_fn(|j| self.powers[i + j]));
        (gram[0][0], gram[1][0], gram[1][1]) = (gram[0][0] + prior[0], gram[1][0] + prior[1], gram[1][1] + prior[2]);
        Regression::from_sums(gram, self.values, self.squares)
    }
}

/// A polynomial in the graph: a line, an arc or a clothoid in the plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Polynomial {
    pub frame: Frame,
    pub coefficients: [f64; 4],
}

impl Polynomial {
    /// The terms whose sums with the coefficients are the height and the slope at `s`.
    pub fn terms(frame: &Frame, s: f64) -> [[f64; 4]; 2] {
        let t = s - frame.origin.x;
        [[1.0, t, t * t, t * t * t], [0.0, 1.0, 2.0 * t, 3.0 * t * t]]
    }

    pub fn height(&self, s: f64) -> f64 {
        let (t, [a, b, c, d]) = (s - self.frame.origin.x, self.coefficients);
        self.frame.origin.y + a + t * (self.frame.slope + b + t * (c + t * d))
    }

    pub fn slope(&self, s: f64) -> f64 {
        let (t, [_, b, c, d]) = (s - self.frame.origin.x, self.coefficients);
        self.frame.slope + b + t * (2.0 * c + 3.0 * t * d)
    }

    pub fn curvature(&self, s: f64) -> f64 {
        2.0 * self.coefficients[2] + 6.0 * self.coefficients[3] * (s - self.frame.origin.x)
    }

    /// What the fit of this `degree` says about the place `s`. `slack` is added to the variance of its height.
    pub fn belief(fit: &Nested<4>, frame: Frame, degree: usize, s: f64, slack: f64) -> Belief {
        let polynomial = Self { frame, coefficients: fit.solve(degree + 1) };
        let [of_height, mixed, of_slope] = fit.covariances(degree + 1, Self::terms(&frame, s));
        Belief::new(Point::new(s, polynomial.height(s)), polynomial.slope(s), [of_height + slack, mixed, of_slope])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_in_frames_of_their_own_add_up_to_the_whole_cubic() {
        let cubic = |s: f64| Point::new(s, 5.0 - 0.5 * s + 0.02 * s * s - 1e-4 * s.powi(3));
        let mut whole = Moments::new(Frame { origin: Point::ZERO, slope: 0.0 });
        for start in [0.0, 30.0, 60.0] {
            let mut block = Moments::new(Frame { origin: cubic(start + 3.0), slope: start / 40.0 });
            (0..30).for_each(|k| block.add(cubic(start + f64::from(k)), 2.0));
            whole.absorb(&block);
        }
        let fit = whole.regression([0.0; 3]).factor();
        assert!(fit.solve(4).iter().zip([5.0, -0.5, 0.02, -1e-4]).all(|(a, b)| (a / b - 1.0).abs() < 1e-8));
        assert!(fit.residual(4) < 1e-6 && fit.residual(3) > 100.0);
    }
}
