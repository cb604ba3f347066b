//! Problem 2 for two integrators and evenly spaced times, as a recursive filter: the path that denoises outlines.
//!
//! At unit spacing the values at the nodes are the data filtered by B / (B + D²/q), where D = 2 − z − 1/z and
//! B = 1 − D/6. The denominator is quadratic in D, so it factors into one second-order recursion run each way.

use nalgebra::Complex;

use crate::geometry::Point;

/// Smooths evenly spaced points over about `bandwidth` samples, at least 0.3; that is q = bandwidth⁻⁴.
///
/// An open line is continued by point reflection at both ends, which holds them in place.
pub(crate) fn smooth(points: &[Point], closed: bool, bandwidth: f64) -> Vec<Point> {
    let count = points.len();
    if count < 3 {
        return points.to_vec();
    }
    if closed {
        return filter(points, bandwidth);
    }
    let chord = |i: usize| points[0].lerp(points[count - 1], i as f64 / (count - 1) as f64);
    let offsets = (0..count).map(|i| points[i] - chord(i));
    let mirrored: Vec<Point> = offsets.chain((1..count - 1).rev().map(|i| chord(i) - points[i])).collect();
    filter(&mirrored, bandwidth).iter().take(count).enumerate().map(|(i, &offset)| chord(i) + offset).collect()
}

fn filter(points: &[Point], bandwidth: f64) -> Vec<Point> {
    let (count, lambda) = (points.len(), bandwidth.max(0.3).powi(4));
    // A root D of λD² − D/6 + 1, and the pole z inside the unit circle with z + 1/z = 2 − D.
    let half_sum = 1.0 - Complex::new(1.0 / 6.0, (4.0 * lambda - 1.0 / 36.0).sqrt()) / (4.0 * lambda);
    let root = (half_sum * half_sum - 1.0f64).sqrt();
    let pole: Complex<f64> = if (half_sum + root).norm_sqr() < 1.0 { half_sum + root } else { half_sum - root };
    let (a1, a2) = (2.0 * pole.re, -pole.norm_sqr());
    let gain = 1.0 - a1 - a2;
    // Running in from this far back leaves the start-up transient below 1e-12.
    let run_in = (2.0 * 1e-12f64.ln() / pole.norm_sqr().ln()).ceil() as usize;

    let around = |i: usize| (points[if i == 0 { count - 1 } else { i - 1 }], *points.get(i + 1).unwrap_or(&points[0]));
    let mut values: Vec<Point> = (0..count).map(|i| (around(i).0 + points[i] * 4.0 + around(i).1) / 6.0).collect();
    for _ in 0..2 {
        let start = count - 1 - (run_in - 1) % count;
        let mut state = [values[start]; 2];
        let mut advance = |input: Point| {
            state = [input * gain + state[1] * a2 + state[0] * a1, state[0]];
            state[0]
        };
        for &input in values[start..].iter().chain(values.iter().cycle()).take(run_in) {
            advance(input);
        }
        values.iter_mut().for_each(|value| *value = advance(*value));
        values.reverse();
    }
    values
}

#[cfg(test)]
mod tests {
    use super::super::{Options, fit};
    use super::*;

    #[test]
    fn the_filter_is_the_general_solver_on_even_times() {
        for (count, bandwidth) in [(5, 3.0), (64, 0.4), (200, 2.5)] {
            let times: Vec<f64> = (0..count).map(f64::from).collect();
            let values: Vec<f64> = times.iter().map(|t| (t * t).sin() + (t / 9.0).cos()).collect();
            let options = Options { q: Some(f64::powi(bandwidth, -4)), ..Options::default() };
            let spline = fit(&times, &values, f64::from(count), &options).unwrap();
            let points: Vec<Point> = values.iter().map(|&y| Point::new(0.0, y)).collect();
            for (t, filtered) in times.iter().zip(smooth(&points, true, bandwidth)) {
                assert!((filtered.y - spline.value(*t)).abs() < 1e-10, "{count} at {t}");
            }
        }
    }
}
