//! Curves: known answers, defaults, and the faults that users of other tools report.

use faircurve::ErrorKind;
use faircurve::constrained::{Constraint, fit_curve, fit_function};

use super::*;

const UNIT: (f64, f64) = (0.0, 1.0);

fn wavy_root(x: f64) -> f64 {
    (10.0 * x).sqrt() + (20.0 * x).sin()
}

#[test]
fn a_rising_fit_rises_everywhere_and_is_the_same_in_any_unit() {
    let x = random(1, 150, UNIT);
    let y = noisy(&x, 0.2, wavy_root);
    let plain = fit_curve(&x, &y, &requiring(&["increasing"])).unwrap().spline;
    assert!(sweep(&plain, 1, extent(x.clone())).0 > -1e-9);
    for (across, up, shift) in [(1e-6, 1e9, 0.0), (1e9, 1e-6, 0.0), (7.0, 0.3, 1e4)] {
        let moved = |values: &[f64], factor: f64| values.iter().map(|v| (v + shift) * factor).collect::<Vec<_>>();
        let scaled = fit_curve(&moved(&x, across), &moved(&y, up), &requiring(&["increasing"])).unwrap().spline;
        assert!(sweep(&scaled, 1, scaled.domain()[0]).0 * across / up > -1e-8);
        for &x in &x {
            assert_near(scaled.value(&[(x + shift) * across]) / up - shift, plain.value(&[x]), 1e-6);
        }
    }
}

#[test]
fn a_dose_curve_is_rising_concave_and_not_negative_together() {
    let x = spaced((0.0, 10.0), 40);
    let y = noisy(&x, 0.1, |x| 1.0 - 1.3 * (-x).exp());
    let spline = fit_curve(&x, &y, &requiring(&["increasing", "concave", "y >= 0"])).unwrap().spline;
    let [values, slopes, bends] = [0, 1, 2].map(|order| sweep(&spline, order, (0.0, 10.0)));
    assert!(values.0 > -1e-10 && slopes.0 > -1e-10 && bends.1 < 1e-10);
    assert!(values.0 < 1e-6 && (values.1 - 1.0).abs() < 0.08, "{values:?}");
}

#[test]
fn a_concave_fit_to_convex_data_is_its_regression_line_on_fine_knots_too() {
    let x = spaced((-1.0, 1.0), 3001);
    for intervals in [10, 400, 1500] {
        let fit = fit_curve(&x, &noisy(&x, 0.0, |x| x * x + x), &fixed(&["concave"], 3, intervals, 1e-12)).unwrap();
        assert_near(fit.spline.value(&[0.9]), 0.9 + 3002.0 / 9000.0, 1e-5);
    }
}

#[test]
fn outliers_among_sparse_points_are_not_chased() {
    let mut x = random(5, 150, UNIT);
    let mut y = noisy(&x, 0.05, |x| x);
    x.extend([1.2, 1.3, 1.4, 3.0]);
    y.extend([1.6, 0.8, 1.9, 3.0]);
    assert_near(fit_curve(&x, &y, &Options::default()).unwrap().spline.value(&[2.2]), 2.2, 0.5);
}

#[test]
fn a_slope_keeps_between_two_numbers_and_reaches_both() {
    let x = spaced(UNIT, 80);
    let spline = fit_curve(&x, &noisy(&x, 0.01, |x| (x - 0.3).max(0.0).powi(2) * 3.0), &requiring(&["0.1 <= y' <= 2"]))
        .unwrap()
        .spline;
    let (least, greatest) = sweep(&spline, 1, UNIT);
    assert_near(least, 0.1, 1e-9);
    assert_near(greatest, 2.0, 1e-9);
}

#[test]
fn the_chosen_settings_follow_the_signal_and_reproduce_the_fit() {
    for (count, waves, noise, within) in [(60, 1.0, 0.2, 0.12), (4000, 40.0, 0.2, 0.1), (200, 2.0, 0.0, 1e-4)] {
        let (x, truth) = (spaced(UNIT, count), |x: f64| (waves * std::f64::consts::TAU * x).sin());
        let y = noisy(&x, noise, truth);
        let chosen = fit_curve(&x, &y, &requiring(&["y <= 1"])).unwrap();
        let error =
            extent(spaced((0.05, 0.95), 500).into_iter().map(|x| (chosen.spline.value(&[x]) - truth(x)).abs())).1;
        assert!(error < within, "{count} points: {error}");
        let again = fit_curve(&x, &y, &fixed(&["y <= 1"], 3, chosen.spline.intervals()[0], chosen.lambda[0])).unwrap();
        assert_eq!(again.spline, chosen.spline);
    }
}

#[test]
fn order_and_copies_of_the_rows_do_not_matter() {
    let x = random(2, 50, UNIT);
    let y = noisy(&x, 0.3, wavy_root);
    let twice = |values: &[f64]| values.iter().rev().chain(values).copied().collect::<Vec<_>>();
    let [once, doubled] =
        [fit_curve(&x, &y, &Options::default()), fit_curve(&twice(&x), &twice(&y), &Options::default())];
    assert_near(doubled.unwrap().spline.value(&[0.5]), once.unwrap().spline.value(&[0.5]), 1e-6);
}

#[test]
fn the_heaviest_smoothing_gives_the_regression_line() {
    // The least-squares line of these points is y = 1.4 + 0.8x; through the origin it is y = 19x/15;
    // and the best parabola with y″ = 1 is y = 2.4 − 1.2x + x²/2.
    let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [1.0, 3.0, 2.0, 5.0, 4.0]);
    for lambda in [1e9, 1e12, 1e30] {
        for (constraint, end) in
            [("y >= -9", 4.6), ("y(0) = 0", 76.0 / 15.0), ("decreasing", 3.0), ("y' >= 1", 5.0), ("y'' = 1", 5.6)]
        {
            let fit = fit_curve(&x, &y, &fixed(&[constraint], 3, 100, lambda));
            assert_near(
                fit.unwrap_or_else(|e| panic!("{lambda:e}, {constraint}: {e}")).spline.value(&[4.0]),
                end,
                1e-5,
            );
        }
    }
}

#[test]
fn a_range_that_ends_between_knots_is_neither_widened_nor_cut() {
    // The data is a line that keeps the bound only up to 0.43, within the interval from 0.4 to 0.6.
    let x = spaced(UNIT, 101);
    for bounds in [faircurve::constrained::Bounds::Paper, faircurve::constrained::Bounds::Tight] {
        let fit = |constraint: &str| {
            let mut options = fixed(&[constraint], 3, 5, 1e-6);
            options.bounds = bounds;
            fit_curve(&x, &x, &options).unwrap()
        };
        assert!(fit("y <= 0.43 on 0.21..0.43").cost < 1e-20);
        assert_near(sweep(&fit("y <= 0.43 on 0.21..0.47").spline, 0, (0.21, 0.47)).1, 0.43, 1e-9);
    }
}

#[test]
fn equalities_hold_on_ranges_at_points_and_for_the_integral() {
    let x = spaced(UNIT, 60);
    let constraints = ["y' = 0 on 0.42..0.55", "y[3] = x on ..0.1", "y''(1) = -2", "integral = 1 on 0.13..0.77"];
    let spline = fit_curve(&x, &noisy(&x, 0.1, wavy_root), &fixed(&constraints, 5, 12, 1e-5)).unwrap().spline;
    let (least, greatest) = sweep(&spline, 1, (0.42, 0.55));
    assert!(least > -1e-9 && greatest < 1e-9);
    assert_near(spline.derivative(&[0.07], &[3]), 0.07, 1e-7);
    assert_near(spline.derivative(&[1.0], &[2]), -2.0, 1e-9);
    let middles = (0..20_000).map(|i| 0.13 + 0.64 * (f64::from(i) + 0.5) / 20_000.0);
    assert_near(middles.map(|x| spline.value(&[x])).sum::<f64>() * 0.64 / 20_000.0, 1.0, 1e-7);
}

#[test]
fn another_spline_of_any_degree_and_knots_is_a_bound() {
    let x = spaced(UNIT, 100);
    for (degree, intervals, order) in [(1, 7, 0), (5, 3, 0), (2, 20, 1)] {
        let mut options = fixed(&[], degree, intervals, 1e-6);
        options.domain = vec![UNIT];
        let floor = fit_function(|x| 2.0 + (5.0 * x).cos(), &options).unwrap().spline;
        for bounds in [faircurve::constrained::Bounds::Paper, faircurve::constrained::Bounds::Tight] {
            let mut options = fixed(&[], 3, 20, 1e-6);
            (options.constraints, options.bounds) =
                (vec![Constraint::between(&[order], Some(&floor), None).unwrap()], bounds);
            let spline = fit_curve(&x, &noisy(&x, 0.1, wavy_root), &options).unwrap().spline;
            let room = spaced(UNIT, 2003).into_iter().map(|x| spline.derivative(&[x], &[order]) - floor.value(&[x]));
            let least = extent(room).0;
            assert!((-1e-9..0.02).contains(&least), "degree {degree}, {bounds:?}: {least}");
        }
    }
}

#[test]
fn knots_are_refined_until_the_constraints_fit() {
    let x = spaced(UNIT, 30);
    let step = ["increasing", "y <= 0 on ..0.5", "y >= 1 on 0.52..", "0 <= y <= 1"];
    let spline = fit_curve(&x, &x, &requiring(&step)).unwrap().spline;
    assert!(spline.intervals()[0] > 100);
    assert_near(spline.value(&[0.5]), 0.0, 1e-9);
    assert_near(spline.value(&[0.52]), 1.0, 1e-9);
}

#[test]
fn a_conflict_names_only_its_own_constraints() {
    let x = spaced(UNIT, 30);
    for gap in ["0.5", "0.99999"] {
        let last = format!("y(0.9) = {gap}");
        let error = fit_curve(&x, &x, &requiring(&["y >= -3", "increasing", "y(0.1) = 1", "integral <= 7", &last]))
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsolvable);
        assert!(
            error.to_string().starts_with(&format!("\"increasing\", \"y(0.1) = 1\" and \"{last}\" conflict")),
            "{error}"
        );
    }
}

#[test]
fn the_slack_is_the_distance_to_the_bound() {
    let x = spaced(UNIT, 50);
    let fit =
        fit_curve(&x, &noisy(&x, 0.0, |x| x * (0.7 - x)), &fixed(&["y'' >= -50", "y <= 0.2"], 3, 4, 0.0)).unwrap();
    assert_eq!(fit.slacks[0].constraint, "y <= 0.2");
    assert_near(fit.slacks[0].slack, 0.2 - 0.35 * 0.35, 1e-9);
    assert_near(fit.slacks[0].at[0], 0.35, 1e-5);
    assert_near(fit.slacks[1].slack, 48.0, 1e-6);
}

#[test]
fn tiny_and_flat_tables_are_fitted_or_refused() {
    let line = fit_curve(&[0.0, 2.0], &[1.0, 3.0], &Options::default()).unwrap().spline;
    assert_near(line.value(&[0.5]), 1.5, 1e-9);
    assert!(line.value(&[2.1]).is_nan());
    for (level, floor) in [(5.0, 1.0), (0.0, 1e-6), (0.0, 1e9)] {
        let fit = fit_curve(&spaced(UNIT, 9), &[level; 9], &requiring(&["convex", &format!("y >= {floor}")])).unwrap();
        assert_near(fit.spline.value(&[0.3]) / f64::max(level, floor), 1.0, 1e-4);
    }
    let refusal =
        |x: &[f64], y: &[f64], constraint| fit_curve(x, y, &requiring(&[constraint])).unwrap_err().to_string();
    assert!(refusal(&[1.0, 1.0], &[1.0, 2.0], "y >= 0").contains("x is 1 at every point"));
    assert!(refusal(&[0.0, 1.0], &[1.0, f64::NAN], "y >= 0").contains("point 2"));
    assert!(refusal(&[0.0, 1.0], &[1.0, 2.0], "y(9) = 0").contains("outside the domain 0..1"));
    assert!(refusal(&[0.0, 1.0], &[1.0, 2.0], "y[4] >= 0").contains("--degree 4"));
}
