//! Samples with their uncertainty, and the test that decides whether a curve explains them.

use crate::geometry::Point;

/// A point that a curve should pass near.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub at: Point,
    /// One over the variance of its distance from the true curve.
    pub weight: f64,
    /// The distance that is too far, whatever the statistics say.
    pub limit: f64,
}

/// Places where verification found a curve too far out or crossing another, so that a refit holds it closer there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pinches<'a> {
    pub places: &'a [Point],
    /// How far from a place it acts.
    pub reach: f64,
}

impl Pinches<'_> {
    /// Each place within reach shrinks a sample's limit by this factor.
    const SQUEEZE: f64 = 0.55;

    pub fn count_near(&self, point: Point) -> usize {
        self.places.iter().filter(|&&place| (place - point).dot(place - point) < self.reach * self.reach).count()
    }

    pub fn squeeze(&self, sample: &mut Sample) {
        let factor = Self::SQUEEZE.powi(self.count_near(sample.at).min(6) as i32);
        sample.limit *= factor;
        sample.weight /= factor * factor;
    }
}

/// Decides whether residuals are small enough.
///
/// With a tolerance, each must be within its sample's limit. Without one they must also look like noise: the mean over
/// every run of 1, 2, 4, … samples stays within what chance and the floor allow (Davies and Kovac's multiresolution
/// test). That finds a bias far below the noise of one sample, and never chases an outlier that chance explains.
#[derive(Clone, Copy, Debug)]
pub(super) struct Judge {
    /// A bias this small is not worth a control point.
    pub floor: f64,
    /// Standard errors that chance may account for.
    pub chance: f64,
    /// Only the samples' limits count.
    pub by_tolerance: bool,
    /// Ripples up to this high about a line or conic are no part of its shape.
    pub ripple: f64,
}

impl Judge {
    /// The largest mean residual that passes for noise, over samples of this total weight.
    pub fn noise_allows(&self, weight: f64) -> f64 {
        (self.floor * self.floor + self.chance * self.chance / weight).sqrt()
    }

    /// The fall in χ² that is worth one more control point, over samples of this total weight.
    pub fn worth_a_point(&self, weight: f64) -> f64 {
        /// Noise alone gives two more unknowns this much one time in twenty.
        const BY_CHANCE: f64 = 6.0;
        BY_CHANCE + self.floor * self.floor * weight
    }

    /// The largest residual that one sample may have.
    pub fn allows(&self, sample: &Sample) -> f64 {
        if self.by_tolerance { sample.limit } else { self.noise_allows(sample.weight).min(sample.limit) }
    }

    /// Calls `report` with the index at the middle of each run and the square of its score. A score above 1 fails.
    /// `sums` is scratch space.
    pub fn squares<'a>(
        &self,
        residuals: impl Iterator<Item = (&'a Sample, f64)>,
        sums: &mut Vec<(f64, f64)>,
        mut report: impl FnMut(usize, f64),
    ) {
        let (floor, chance) = (self.floor * self.floor, self.chance * self.chance);
        let square = |sum: f64, weight: f64| sum * sum / (weight * (floor * weight + chance));
        let mut total = (0.0, 0.0);
        sums.clear();
        sums.push(total);
        for (i, (sample, residual)) in residuals.enumerate() {
            let over_limit = if residual.is_nan() { f64::INFINITY } else { (residual / sample.limit).powi(2) };
            if self.by_tolerance {
                report(i, over_limit);
            } else {
                report(i, over_limit.max(square(residual * sample.weight, sample.weight)));
                total = (total.0 + residual * sample.weight, total.1 + sample.weight);
                sums.push(total);
            }
        }
        let mut run = 2;
        while run < sums.len() {
            for start in (0..sums.len() - run).step_by(run / 2) {
                let (from, to) = (sums[start], sums[start + run]);
                report(start + run / 2, square(to.0 - from.0, to.1 - from.1));
            }
            run *= 2;
        }
    }

    /// The worst score, and the index of the sample where it is.
    pub fn misfit(&self, samples: &[Sample], residuals: impl Iterator<Item = f64>) -> (f64, usize) {
        let mut worst = (0.0, 0);
        self.squares(samples.iter().zip(residuals), &mut Vec::with_capacity(samples.len() + 1), |i, square| {
            if square > worst.0 {
                worst = (square, i);
            }
        });
        (f64::sqrt(worst.0), worst.1)
    }

    /// Whether a line or conic with this signed `distance` explains the samples. They get the benefit of the doubt:
    /// a drawing is far likelier to hold a true circle than a curve that is very nearly one.
    pub fn accepts_primitive(&self, samples: &[Sample], distance: impl Fn(Point) -> f64) -> bool {
        const BENEFIT: f64 = 1.3;
        let lenient = Self { floor: self.floor * BENEFIT, chance: self.chance * BENEFIT, ..*self };
        let ripple = if self.by_tolerance { 0.0 } else { self.ripple };
        samples.iter().all(|sample| distance(sample.at).abs() <= lenient.allows(sample).max(ripple))
            && (lenient.misfit(samples, samples.iter().map(|sample| distance(sample.at))).0 <= 1.0
                || ripple > 0.0 && lenient.only_ripples(samples, &distance))
    }

    /// Whether the residuals are many short waves, which cancel over any sizeable part of the samples.
    fn only_ripples(&self, samples: &[Sample], distance: &dyn Fn(Point) -> f64) -> bool {
        /// The parts looked at, and the fewest changes of sign that make a ripple.
        const PARTS: usize = 6;
        const CHANGES: usize = 7;
        let residuals: Vec<f64> = samples.iter().map(|sample| distance(sample.at)).collect();
        let part = samples.len().div_ceil(PARTS);
        let cancels = |start: usize| {
            let pairs = samples[start..][..part].iter().zip(&residuals[start..]);
            let (sum, weight) = pairs.fold((0.0, 0.0), |(sum, weight), (s, r)| (sum + s.weight * r, weight + s.weight));
            (sum / weight).abs() <= self.floor + self.noise_allows(weight)
        };
        let signs: Vec<bool> = residuals.iter().filter(|r| r.abs() > self.floor / 2.0).map(|&r| r > 0.0).collect();
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count() >= CHANGES
            && (0..=samples.len() - part).step_by(part.div_ceil(2)).all(cancels)
    }
}

/// The weighted sum of the squares of samples' residuals.
pub(super) fn chi_square<'a>(residuals: impl Iterator<Item = (&'a Sample, f64)>) -> f64 {
    residuals.map(|(sample, residual)| sample.weight * residual * residual).sum()
}

pub(super) fn positions(samples: &[Sample]) -> Vec<Point> {
    samples.iter().map(|sample| sample.at).collect()
}
