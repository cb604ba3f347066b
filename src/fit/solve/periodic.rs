//! The periodic smoothing spline of a closed outline, as its final curve.

use super::cost::Cost;
use crate::error::Result;
use crate::fit::observe::{Sample, positions};
use crate::fit::segment::Side;
use crate::geometry::{BSpline, Knots, Point, polyline};
use crate::smooth::periodic::{self, Options};

/// Each try shortens the bandwidth by this factor.
const NARROWING: f64 = 0.75;
/// Samples are gathered at nodes this many bandwidths apart. Closer nodes would add knots and no accuracy.
const NODE_SPACING: f64 = 1.5;

/// The cheapest solution of Problem 2, for x and y against the distance along the loop.
pub(super) fn fit(side: &Side, cost: &Cost) -> Result<BSpline> {
    let samples = &side.samples[..side.samples.len() - 1];
    let along = polyline::distances(&positions(samples), true);
    let period = along[samples.len()];
    let (mut bandwidth, mut best) = (period / 12.0, None::<(f64, BSpline)>);
    loop {
        let spline = smooth(samples, &along, bandwidth)?;
        let residual = |(sample, &s): (&Sample, &f64)| {
            let (mut t, mut distance) = (s, 0.0);
            for _ in 0..3 {
                let at = spline.derivatives(t, 1);
                distance = at[0].distance(sample.at);
                t += (at[1].dot(sample.at - at[0]) / at[1].dot(at[1])).clamp(-bandwidth, bandwidth);
            }
            (distance <= sample.limit).then_some(sample.weight * distance * distance)
        };
        // A smoothing spline has a degree of freedom for each 2√2 bandwidths.
        let parameters = period / (8f64.sqrt() * bandwidth);
        let misfit = samples.iter().zip(&along).map(residual).sum::<Option<f64>>();
        let total = misfit.map_or(f64::INFINITY, |misfit| cost.priced(misfit, parameters, period));
        match best {
            Some((least, spline)) if least <= total && least.is_finite() => return Ok(spline),
            _ if bandwidth < 0.1 * period / samples.len() as f64 => return Ok(spline),
            _ => best = Some((total, spline)),
        }
        bandwidth *= NARROWING;
    }
}

fn smooth(samples: &[Sample], along: &[f64], bandwidth: f64) -> Result<BSpline> {
    let period = along[samples.len()];
    let (mut times, mut means, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    let indices: Vec<usize> = (0..samples.len()).collect();
    let cell = |i: usize| if samples.len() < 16 { i } else { (along[i] / (NODE_SPACING * bandwidth)) as usize };
    for run in indices.chunk_by(|&a, &b| cell(a) == cell(b)) {
        // The mean of an arc lies inside it; a parabola through the run does not.
        let middle = (along[run[0]] + along[run[run.len() - 1]]) / 2.0;
        let mut sums = [crate::numeric::regression::Regression::new(); 2];
        for &i in run {
            let (s, Sample { at, weight, .. }) = (along[i] - middle, samples[i]);
            sums[0].add([1.0, s, s * s], at.x, weight);
            sums[1].add([1.0, s, s * s], at.y, weight);
        }
        times.push(middle);
        means.push(sums.map(|sums| sums.factor().solve(run.len().min(3))[0]));
        weights.push(run.iter().map(|&i| samples[i].weight).sum::<f64>());
    }
    let q = period / weights.iter().sum::<f64>() / bandwidth.powi(4);
    let options = Options { q: Some(q), weights: Some(weights), ..Options::default() };
    let coordinate =
        |k: usize| periodic::fit(&times, &means.iter().map(|m| m[k]).collect::<Vec<_>>(), period, &options);
    let (x, y) = (coordinate(0)?, coordinate(1)?);

    // A cubic spline's control point is its blossom, which its first two derivatives at the middle knot give.
    let breaks: Vec<f64> = times.iter().copied().chain([times[0] + period]).collect();
    let knots = Knots::repeating(3, &breaks);
    let point = |i: usize| {
        let (t, before, after) = (knots[i + 2], knots[i + 1] - knots[i + 2], knots[i + 3] - knots[i + 2]);
        let derivative = |order| Point::new(x.derivative(t, order), y.derivative(t, order));
        derivative(0) + derivative(1) * ((before + after) / 3.0) + derivative(2) * (before * after / 6.0)
    };
    BSpline::periodic(3, &breaks, &(0..times.len()).map(point).collect::<Vec<_>>(), None)
}
