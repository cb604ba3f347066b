//! How noisy a line of points is, measured from the points alone.

use rayon::prelude::*;

use crate::geometry::{Capture, Outline, Point, polyline};
use crate::numeric::statistics::quantile;

/// About this many places are looked at, which fixes the estimate to a few percent.
const PROBES: usize = 600;
/// The quantile of |x| that is used, and its value for a unit normal x. It is below the median because corners and
/// tight bends only ever add to the large values.
const QUANTILE: (f64, f64) = (0.4, 0.5244);

/// Differences that are noise wherever the line is smooth: fourth divided differences across the line, of points
/// `stride` apart, each the mean of `run` in a row. They are scaled so that independent noise keeps its size.
fn differences(points: &[Point], stride: usize, run: usize, probes: usize) -> Vec<f64> {
    let starts = (points.len() + 1).saturating_sub(4 * stride + run);
    let difference = |start: usize| {
        let five: [Point; 5] =
            std::array::from_fn(|k| polyline::mean(points[start + k * stride..][..run].iter().copied()));
        let chord = five[4] - five[0];
        let x = five.map(|p| chord.dot(p - five[0]) / chord.dot(chord));
        let (mut sum, mut norm) = (0.0, 0.0);
        for k in 0..5 {
            let coefficient = 1.0 / (0..5).filter(|&j| j != k).map(|j| x[k] - x[j]).product::<f64>();
            sum += coefficient * chord.cross(five[k] - five[0]);
            norm += coefficient * coefficient;
        }
        sum.abs() * (run as f64 / norm / chord.dot(chord)).sqrt()
    };
    (0..starts).step_by((starts / probes).max(run)).map(difference).filter(|d| d.is_finite()).collect()
}

/// The standard deviation that [`differences`] imply.
fn deviation(mut differences: Vec<f64>) -> f64 {
    quantile(&mut differences, QUANTILE.0) / QUANTILE.1
}

/// The noise of a polyline.
#[derive(Clone, Copy, Debug)]
pub(super) struct Roughness {
    /// The standard deviation across the line.
    pub deviation: f64,
    /// Points this many apart are far enough to give a direction.
    pub stride: usize,
    /// The roughness is scatter, and not the shape of a curve or polygon that few points describe.
    pub is_noise: bool,
    /// The step that the coordinates were rounded to, if the roughness is that rounding; else zero.
    pub grid: f64,
}

impl Roughness {
    /// With fewer points, scatter cannot be told from shape.
    const FEWEST_POINTS: usize = 20;
    /// Scatter above this fraction of the line's size is shape.
    const LARGEST: f64 = 0.02;

    /// Steps on a grid count as rounding only if `may_be_rounded`; in a drawing they may be meant.
    pub fn of(points: &[Point], size: f64, may_be_rounded: bool) -> Self {
        let at = |stride: usize| deviation(differences(points, stride, 1, PROBES));
        let spacing = |stride: usize| {
            let mut steps: Vec<f64> = points.windows(stride + 1).map(|run| run[0].distance(run[stride])).collect();
            quantile(&mut steps, 0.5)
        };
        let mut stride = 1;
        while at(stride) > 0.15 * spacing(stride) && 2 * stride * Self::FEWEST_POINTS <= points.len() {
            stride *= 2;
        }
        // Doubling the stride leaves noise as it is, multiplies a smooth curve's differences by 16, and hides a zigzag.
        let (deviation, wider) = (at(stride), at(2 * stride));
        let is_noise = points.len() >= Self::FEWEST_POINTS
            && deviation < Self::LARGEST * size
            && (0.4 * deviation..3.0 * deviation).contains(&wider);
        let Some(grid) = may_be_rounded.then(|| rounding_step(points, size)).flatten() else {
            return Self { deviation, stride, is_noise, grid: 0.0 };
        };
        // Rounding errors come in runs, which differences do not show. Each is 1/√12 of the step, and they add up.
        let deviation = (0.4 * grid).max(if is_noise { deviation } else { 0.0 });
        while deviation > 0.15 * spacing(stride) && 2 * stride * Self::FEWEST_POINTS <= points.len() {
            stride *= 2;
        }
        Self { deviation, stride, is_noise: true, grid }
    }
}

/// The power of ten that all coordinates are multiples of, if the line zigzags by about that much.
fn rounding_step(points: &[Point], size: f64) -> Option<f64> {
    let coarsest = (Roughness::LARGEST * size).log10().floor() as i32;
    let on_grid =
        |step: &f64| points.iter().flat_map(|p| [p.x, p.y]).all(|v| (v / step - (v / step).round()).abs() < 1e-4);
    let step = (0..4).map(|k| 10f64.powi(coarsest - k)).find(on_grid)?;
    let bends: Vec<Point> = polyline::simplified(points, 0.01 * step).into_iter().map(|i| points[i]).collect();
    let offsets: Vec<f64> = bends.windows(3).map(|p| (p[2] - p[0]).unit().cross(p[1] - p[0])).collect();
    let zigzags = offsets.windows(2).filter(|pair| pair[0] * pair[1] < 0.0 && pair[0].abs() < 1.05 * step).count();
    (zigzags >= Roughness::FEWEST_POINTS && 2 * zigzags > offsets.len()).then_some(step)
}

/// The noise of each edge of an image. Neighbouring points' errors are alike, so it is measured on means of a few;
/// a short edge has too few of those, and takes the image's.
pub(super) fn of_edges(outlines: &[Outline], capture: &Capture) -> Vec<f64> {
    /// Points in each mean, and how much more noise than single points show that may reveal.
    const RUN: usize = 3;
    const MOST_CORRELATION: f64 = 3.0;
    /// In pixels: this much may be noise even if single points show none, as when stairs have been blurred.
    const ALWAYS_CREDIBLE: f64 = 0.15;
    /// In pixels, or in blur widths if those are larger: anything rougher is the shape.
    const ROUGHEST: f64 = 0.4;
    /// In pixels: an edge along a row or a diagonal of a two-level image shows no noise, yet is rounded as much as any.
    const LEAST_STAIRS: f64 = 0.2;
    /// An edge with this many differences counts as much as the rest of the image.
    const ENOUGH: f64 = 30.0;
    let total: usize = outlines.iter().map(|outline| outline.points.len()).sum();
    let probes = |count: usize| (10 * PROBES * count / total).clamp(2 * ENOUGH as usize, PROBES);
    let both = |points: &[Point]| [1, RUN].map(|run| differences(points, run, run, probes(points.len())));
    let each: Vec<[Vec<f64>; 2]> = outlines.par_iter().map(|outline| both(&outline.points)).collect();
    let estimate = |[single, runs]: [Vec<f64>; 2]| {
        let (single, runs) = (deviation(single), deviation(runs));
        if capture.bilevel {
            runs.max(LEAST_STAIRS * capture.pixel)
        } else {
            runs.clamp(single, (MOST_CORRELATION * single).max(ALWAYS_CREDIBLE * capture.pixel))
        }
        .min(ROUGHEST * capture.pixel.max(capture.blur))
    };
    let pooled = estimate([0, 1].map(|k| each.iter().flat_map(|both| both[k].iter().copied()).collect()));
    let blend = |both: [Vec<f64>; 2]| {
        let own = both[1].len() as f64;
        (own * estimate(both).min(2.5 * pooled) + ENOUGH * pooled) / (own + ENOUGH)
    };
    each.into_par_iter().map(blend).collect()
}
