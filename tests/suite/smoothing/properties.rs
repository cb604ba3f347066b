//! No constraint is broken by more than 1e-9 of the data's range, on random problems.

use faircurve::constrained::{Bounds, fit_curve, fit_surface};
use proptest::prelude::*;

use super::*;

const UNIT: (f64, f64) = (0.0, 1.0);

fn bounds() -> impl Strategy<Value = Bounds> {
    prop::sample::select(&[Bounds::Tight, Bounds::Paper][..])
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: prop::test_runner::RngSeed::Fixed(4),
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_curve_keeps_its_bounds(
        (seed, count) in (0..1000u64, 3..120usize),
        (degree, intervals, log_lambda, bounds) in (1..8usize, 1..50usize, -10.0..3.0f64, bounds()),
        log_scale in -6.0..9.0f64,
        // An order, its range, and its limits. Zero meets them all, sometimes with no room to spare.
        limits in prop::collection::vec((0..3usize, -0.5..0.9f64, 0.05..1.5f64, 0..3i32, 0..3i32), 1..4),
    ) {
        let (x, scale) = (random(seed, count, UNIT), 10f64.powf(log_scale));
        let y = noisy(&x, scale, |x| scale * (9.0 * x + seed as f64).sin());
        let limits: Vec<_> = limits.into_iter().map(|(order, from, length, below, above)| {
            let limit = |size: i32| [0.0, 0.5, 1e3][size as usize] * scale;
            (order.min(degree), (from.max(0.0), (from.max(0.0) + length).min(1.0)), -limit(below), limit(above))
        }).collect();
        let texts: Vec<String> = limits.iter().map(|(order, (from, to), low, high)| format!("{low} <= y[{order}] <= {high} on {from}..{to}")).collect();
        let mut options = fixed(&texts.iter().map(String::as_str).collect::<Vec<_>>(), degree, intervals, 10f64.powf(log_lambda));
        (options.domain, options.bounds) = (vec![UNIT], bounds);
        let spline = fit_curve(&x, &y, &options).map_err(|error| TestCaseError::fail(error.to_string()))?.spline;
        let (bottom, top) = extent(y);
        for (order, range, low, high) in limits {
            let (least, greatest) = sweep(&spline, order, range);
            prop_assert!((low - least).max(greatest - high) <= 1e-9 * (top - bottom), "{least:e}..{greatest:e}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_concave_surface_is_concave_in_every_direction(
        (seed, count) in (0..1000u64, 20..150usize),
        (degree, intervals, log_lambda, bounds) in (2..5usize, 1..7usize, -7.0..0.0f64, bounds()),
        rising: bool,
    ) {
        let (x1, x2) = (random(seed, count, UNIT), random(seed + 1000, count, UNIT));
        let y: Vec<f64> = noisy(&x1, 0.3, |s| (4.0 * s).sin()).iter().zip(&x2).zip(&x1).map(|((y, t), s)| y + (3.0 * t + 2.0 * s).sin()).collect();
        let mut options = fixed(&["concave", "increasing"][..1 + usize::from(rising)], degree, intervals, 10f64.powf(log_lambda));
        (options.domain, options.bounds) = (vec![UNIT], bounds);
        let spline = fit_surface(&x1, &x2, &y, &options).map_err(|error| TestCaseError::fail(error.to_string()))?.spline;
        let ((bottom, top), (a, b)) = (extent(y), grid(UNIT, UNIT, 41));
        for at in a.into_iter().zip(b).map(<[f64; 2]>::from) {
            let [ss, st, tt, s, t] = [[2, 0], [1, 1], [0, 2], [1, 0], [0, 1]].map(|orders| spline.derivative(&at, &orders));
            for (sin, cos) in (0..12).map(|i| (f64::from(i) * std::f64::consts::PI / 12.0).sin_cos()) {
                prop_assert!(ss * cos * cos + 2.0 * st * sin * cos + tt * sin * sin <= 1e-9 * (top - bottom));
            }
            prop_assert!(!rising || s.min(t) >= -1e-9 * (top - bottom));
        }
    }
}
