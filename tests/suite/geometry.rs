//! Geometry against closed forms and finite differences.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use faircurve::geometry::{Arc, BSpline, Bezier, Curve, Knots, Piece, Point};
use proptest::prelude::*;

use crate::seeded;

fn circle(x: f64, radius: f64, sweep: f64) -> Curve {
    Curve::new(vec![Piece::Arc(Arc::circular(Point::new(x, 0.0), radius, 0.3, sweep))]).unwrap()
}

#[test]
fn a_circle_has_its_length_area_and_curvature() {
    for sign in [1.0, -1.0] {
        let curve = circle(5.0, 3.0, sign * TAU);
        assert!(curve.is_closed() && curve.corners().is_empty());
        assert!((curve.length() - 6.0 * PI).abs() < 1e-10);
        assert!((curve.area() - sign * 9.0 * PI).abs() < 1e-10);
        assert!(curve.beziers().iter().all(|b| (b.curvature(0.37) - sign / 3.0).abs() < 1e-12));
    }
}

#[test]
fn a_parabola_has_its_length_and_area() {
    let points = [Point::new(-1.0, 1.0), Point::new(0.0, -1.0), Point::new(1.0, 1.0)];
    let spline = BSpline::new(Knots::new(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0]).unwrap(), &points, None).unwrap();
    let curve = Curve::new(vec![Piece::Spline(spline)]).unwrap();
    assert!((curve.length() - (5f64.sqrt() + 2f64.asinh() / 2.0)).abs() < 1e-11);
    assert!((curve.area() - 4.0 / 3.0).abs() < 1e-12);
    assert!((curve.beziers()[0].curvature(0.5) - 2.0).abs() < 1e-12);
}

#[test]
fn splitting_and_raising_keep_a_conic() {
    let points = [Point::new(1.0, 0.0), Point::new(1.0, 1.0), Point::new(0.0, 1.0)];
    let quarter = Bezier::new(&points, Some(&[1.0, FRAC_1_SQRT_2, 1.0])).unwrap();
    let (before, after) = quarter.split(0.3);
    assert!(before.at(0.5).distance(quarter.at(0.15)) < 1e-14 && after.at(0.5).distance(quarter.at(0.65)) < 1e-14);
    assert!((quarter.raised().raised().at(0.8).length() - 1.0).abs() < 1e-14);
}

#[test]
fn nearest_points_and_intersections_of_circles() {
    let nearest = circle(0.0, 5.0, TAU).nearest(&[Point::new(6.0, 8.0), Point::new(-0.3, 0.4)]);
    assert!(nearest[0].point.distance(Point::new(3.0, 4.0)) < 1e-9 && (nearest[1].distance - 4.5).abs() < 1e-12);
    let crossings = circle(0.0, 5.0, TAU).intersections(&circle(6.0, 5.0, TAU));
    assert_eq!(crossings.len(), 2);
    assert!(crossings.iter().all(|p| (p.x - 3.0).abs() < 1e-10 && (p.y.abs() - 4.0).abs() < 1e-10));
    assert!(circle(0.0, 5.0, TAU).intersections(&circle(0.5, 4.0, TAU)).is_empty());
}

#[test]
fn bad_knots_weights_and_chains_are_refused() {
    let bad = [
        vec![0.0, 0.0, 1.0],
        vec![0.0, 1.0, 0.5, 2.0],
        vec![0.0, 0.0, 0.0, 1.0, 1.0],
        vec![0.0, 0.0, f64::NAN, 1.0],
        vec![0.0, 1.0, 1.0, 2.0],
    ];
    assert!(bad.into_iter().all(|values| Knots::new(1, values).is_err()));
    let (a, b) = (Point::new(0.0, 0.0), Point::new(1.0, 0.0));
    assert!(Bezier::new(&[a, b], Some(&[1.0, 0.0])).is_err());
    assert!(BSpline::new(Knots::new(1, vec![0.0, 0.0, 1.0, 1.0]).unwrap(), &[a, b, a], None).is_err());
    assert!(Curve::new(vec![Piece::Line(a, b), Piece::Line(a, b)]).is_err());
}

/// Rational splines of degree 1 to 6 on uneven knots: unclamped and open, or periodic.
fn splines() -> impl Strategy<Value = BSpline> {
    let net = prop::collection::vec((-9.0..9.0, -9.0..9.0, 0.5..2.0, 0.3..3.0), 14..20);
    (1..7usize, any::<bool>(), net).prop_map(|(degree, periodic, net)| {
        let knots: Vec<f64> = (0..net.len()).map(|i| net[..i].iter().map(|row| row.3).sum()).collect();
        let count = net.len() - 1 - if periodic { 0 } else { degree };
        let (points, weights): (Vec<_>, Vec<_>) = net[..count].iter().map(|r| (Point::new(r.0, r.1), r.2)).unzip();
        match periodic {
            true => BSpline::periodic(degree, &knots, &points, Some(&weights)).unwrap(),
            false => BSpline::new(Knots::new(degree, knots).unwrap(), &points, Some(&weights)).unwrap(),
        }
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn other_forms_of_a_spline_are_the_same_curve(spline in splines(), u in 0.01..0.99) {
        let (start, end) = spline.knots().domain();
        let knot = start + u * (end - start);
        let inserted = spline.with_knot(knot).unwrap();
        prop_assert_eq!(inserted.is_periodic(), spline.is_periodic());
        prop_assert_eq!(spline.raised().knots().degree(), spline.knots().degree() + 1);
        for form in [spline.clamped(), spline.raised(), inserted.raised().raised(), inserted.with_knot(knot).unwrap(), inserted] {
            for t in (0..=20).map(|i| start + (end - start) * f64::from(i) / 20.0) {
                prop_assert!(form.at(t).distance(spline.at(t)) < 1e-9);
            }
        }
        let first_knot = spline.knots().values()[spline.knots().degree() + 1];
        prop_assert!(spline.beziers()[0].at(u).distance(spline.at(start + u * (first_knot - start))) < 1e-10);
    }

    #[test]
    fn derivatives_match_finite_differences(spline in splines(), u in 0.05..0.95) {
        let knots = &spline.knots().values()[spline.knots().degree()..];
        let (t, h) = (knots[0] + u * (knots[1] - knots[0]), 1e-6);
        let [before, here, after] = [t - h, t, t + h].map(|t| spline.derivatives(t, 3));
        for order in 0..3 {
            let slope = (after[order] - before[order]) / (2.0 * h);
            prop_assert!(slope.distance(here[order + 1]) < 1e-5 * (1.0 + slope.length()));
        }
        let second = spline.beziers()[0].derivatives(u)[2] / (knots[1] - knots[0]).powi(2);
        prop_assert!(second.distance(here[2]) < 1e-8 * (1.0 + second.length()));
    }
}
