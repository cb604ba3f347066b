//! The curve paper's examples. The optimal costs come from an independent active-set solver.

use std::f64::consts::FRAC_PI_2;

use faircurve::Result;
use faircurve::constrained::{Bounds, Fit, fit_curve, fit_function};

use super::*;

#[test]
fn the_distribution_function_has_the_known_optimum() {
    let normal = [2.866515718791933e-7, 0.006209665325776132, 0.5, 0.9937903346742238, 0.9999997133484281];
    let all = ["y(-5) = 0", "y(5) = 1", "y' >= 0"];
    for (count, cost) in [(3, 1.1487255298958665e-4), (2, 4.632138257965046e-5), (0, 4.629888428364648e-5)] {
        let mut options = fixed(&all[..count], 3, 5, 1e-3);
        options.bounds = Bounds::Paper;
        assert_near(fit_curve(&spaced((-5.0, 5.0), 5), &normal, &options).unwrap().cost / cost, 1.0, 1e-8);
    }
}

fn trajectory(intervals: Option<usize>, bounds: Bounds, speed: &str) -> Result<Fit> {
    let ends = ["y(0) = 0", "y'(0) = 0", "y''(0) = 0", "y(1) = 1", "y'(1) = 0", "y''(1) = 0"];
    let gates = ["0.3 <= y(0.25) <= 0.5", "0.1 <= y(0.5) <= 0.3", "0.8 <= y(0.8) <= 1"];
    let mut options = fixed(&[&ends[..], &gates, &[speed, "-20 <= y'' <= 20"]].concat(), 5, 0, 1e-5);
    (options.intervals, options.domain, options.bounds) = (Vec::from_iter(intervals), vec![(0.0, 1.0)], bounds);
    fit_curve(&[0.25, 0.5, 0.8], &[0.4, 0.2, 0.9], &options)
}

#[test]
fn the_trajectory_has_the_known_optimum_and_tight_bounds_improve_on_it() {
    assert_near(trajectory(Some(20), Bounds::Paper, "|y'| <= 2").unwrap().cost / 7.570940921497293e-3, 1.0, 1e-8);
    // Bounding 100 samples of each interval, which guarantees nothing, costs 6.06981e-3.
    let tight = trajectory(Some(20), Bounds::Tight, "|y'| <= 2").unwrap();
    assert!((6.0698e-3..6.09e-3).contains(&tight.cost), "{}", tight.cost);
    assert!(
        sweep(&tight.spline, 1, (0.0, 1.0)).1 <= 2.0 + 1e-9 && sweep(&tight.spline, 2, (0.0, 1.0)).0 >= -20.0 - 1e-9
    );
}

#[test]
fn coarse_knots_are_told_from_a_conflict() {
    assert!(trajectory(Some(16), Bounds::Paper, "|y'| <= 2").is_ok());
    let coarse = trajectory(Some(15), Bounds::Paper, "|y'| <= 2").unwrap_err().to_string();
    assert!(coarse.contains("too coarse") && coarse.contains("--intervals 30"), "{coarse}");
    let conflict = trajectory(Some(20), Bounds::Paper, "|y'| <= 1.3").unwrap_err().to_string();
    assert!(
        conflict.contains("\"|y'| <= 1.3\"") && conflict.contains("conflict") && !conflict.contains("y''(0)"),
        "{conflict}"
    );
}

#[test]
fn a_function_is_fitted_by_its_integral() {
    let mut options = fixed(&["y'' <= 0", "integral = 1.9"], 5, 20, 1e-4);
    (options.domain, options.bounds) = (vec![(-FRAC_PI_2, FRAC_PI_2)], Bounds::Paper);
    let fit = fit_function(f64::cos, &options).unwrap();
    assert_near(fit.cost / 3.339885909e-3, 1.0, 1e-8);
    assert_near(fit.spline.value(&[0.0]), 0.96806911, 1e-7);
}

#[test]
fn the_papers_bounds_lift_the_ends_of_a_cosine() {
    let x = spaced((-FRAC_PI_2, FRAC_PI_2), 20);
    let mut options = fixed(&["y >= 0", "concave"], 5, 20, 1e-4);
    let mut end = |bounds| {
        options.bounds = bounds;
        fit_curve(&x, &noisy(&x, 0.0, f64::cos), &options).unwrap().spline.value(&[FRAC_PI_2])
    };
    assert_near(end(Bounds::Paper), 0.190, 5e-4);
    assert_near(end(Bounds::Tight), 0.0, 5e-3);
}
