//! Fits polylines of known curves, and checks the promises on random ones.

use std::f64::consts::{PI, TAU};

use faircurve::geometry::{Curve, Drawing, Length, Outline, Point, Sketch, Unit};
use faircurve::{ErrorKind, FitOptions, Method, WarningKind};
use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::measure::{corners_of_fair, distance, errors, inflections, lines, points_on, radius};
use crate::seeded;
use crate::synthetic::shapes::*;

fn within(tolerance: f64) -> FitOptions {
    let mut options = FitOptions::default();
    options.tolerance = Length::new(tolerance, Unit::Unknown).ok();
    options
}

fn fit_all(outlines: Vec<Outline>, options: &FitOptions) -> Drawing {
    faircurve::fit(&Sketch::new(outlines, Unit::Millimetre), options).unwrap()
}

fn sound(outline: Outline, options: &FitOptions) -> Curve {
    let mut drawing = fit_all(vec![outline], options);
    assert!(drawing.is_sound(), "{:?}", drawing.warnings);
    drawing.shapes.remove(0).curve
}

fn fit(points: &[Point], closed: bool, options: &FitOptions) -> Curve {
    sound(Outline::new(points.to_vec(), closed), options)
}

fn drawn(points: &[Point], closed: bool) -> Outline {
    let mut outline = Outline::new(points.to_vec(), closed);
    outline.drawn = true;
    outline
}

fn noisy(points: &[Point], amplitude: f64, seed: u64) -> Vec<Point> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    points
        .iter()
        .map(|&p| p + Point::new(random.random_range(-1.0..1.0), random.random_range(-1.0..1.0)) * amplitude)
        .collect()
}

/// Points about `step` apart round a polygon.
fn dense(polygon: &[Point], step: f64) -> Loop {
    let edge = |i: usize| {
        let (a, b) = (polygon[i], polygon[(i + 1) % polygon.len()]);
        sampled((a.distance(b) / step).ceil() as usize, |u| a + (b - a) * u)
    };
    (0..polygon.len()).flat_map(edge).collect()
}

fn points(pairs: &[(f64, f64)]) -> Loop {
    pairs.iter().map(|&(x, y)| Point::new(x, y)).collect()
}

fn wave(count: usize) -> Loop {
    sampled(count, |u| Point::new(300.0 * u, 30.0 * (2.5 * PI * u + 0.6).sin()))
}

#[test]
fn repeated_points_change_nothing() {
    let line = noisy(&wave(300), 0.2, 1);
    let doubled: Loop = line.iter().flat_map(|&p| [p, p]).collect();
    assert_eq!(fit(&doubled, false, &FitOptions::default()), fit(&line, false, &FitOptions::default()));
}

#[test]
fn a_tolerance_far_below_the_noise_is_a_miss_with_a_fair_curve() {
    let drawing = fit_all(vec![Outline::new(noisy(&wave(500), 0.2, 1), false)], &within(1e-4));
    assert!(
        drawing
            .warnings
            .iter()
            .any(|w| w.kind == WarningKind::Miss && w.message.contains("far below the input's noise"))
    );
    assert!(errors(&drawing.shapes[0].curve, &wave(500)).0 < 0.06 && drawing.control_points() < 20);
}

#[test]
fn a_circle_of_2000_segments_is_a_circle() {
    assert!((radius(&sound(drawn(&circle(40.0), true), &within(0.01))).unwrap() - 40.0).abs() < 1e-3);
    let mut cubic = within(0.01);
    cubic.method = Method::Cubic;
    assert!(fit(&circle(40.0), true, &cubic).beziers().len() <= 12);
}

#[test]
fn nearly_collinear_points_folds_and_slivers_stay_near_their_data() {
    let cases = [
        (points(&[(0.0, 0.0), (1.0, 1e-4), (2.0, -1e-4), (50.0, 0.01), (50.1, 0.0)]), false),
        (points(&[(0.0, 0.0), (5.0, 0.0), (10.0, 0.0), (4.0, 0.0), (2.0, 0.0)]), false),
        (points(&[(0.0, 0.0), (50.0, 0.001), (100.0, 0.0), (50.0, -0.001)]), true),
        (points(&[(0.0, 0.0), (1.0, 0.0), (2.0, 0.0)]), true),
        (ellipse(100.0, 0.05), true),
    ];
    for (line, closed) in cases {
        for options in [FitOptions::default(), within(0.02), within(500.0)] {
            let allowed = if options == within(500.0) { 500.0 } else { 0.05 };
            let curve = fit(&line, closed, &options);
            assert!(errors(&curve, &line).1 < allowed, "{:?}: {curve:?}", &line[..3]);
        }
    }
}

#[test]
fn the_seam_does_not_show_wherever_a_loop_starts() {
    let egg = polar(|angle| 50.0 + 6.0 * angle.cos() + 3.0 * (2.0 * angle + 1.0).sin());
    let first = fit(&egg, true, &within(0.01));
    assert_eq!(corners_of_fair(&first), 0);
    for start in (1..8).map(|k| k * 250) {
        assert!(
            errors(&fit(&[&egg[start..], &egg[..start]].concat(), true, &within(0.01)), &points_on(&first, 4000)).1
                < 1e-3
        );
    }
}

#[test]
fn one_to_three_points_are_kept_or_reported() {
    let all = points(&[(0.0, 0.0), (4.0, 0.0), (4.0, 3.0)]);
    let drawing =
        fit_all((1..=3).map(|count| Outline::new(all[..count].to_vec(), false)).collect(), &FitOptions::default());
    assert_eq!(drawing.shapes.iter().map(|shape| shape.curve.length().round()).collect::<Vec<_>>(), [4.0, 7.0]);
    assert!(drawing.warnings[0].message.contains("1 outline of a single point"));
    let refused = |line: Loop| {
        faircurve::fit(&Sketch::new(vec![Outline::new(line, false)], Unit::Unknown), &FitOptions::default())
            .unwrap_err()
    };
    assert_eq!(refused(vec![all[0]; 5]).kind(), ErrorKind::Empty);
    assert!(refused(vec![all[0], Point::new(f64::NAN, 1.0)]).to_string().contains("point 2"));
}

#[test]
fn uneven_points_with_a_gap_follow_the_bend() {
    let angles = (0..120).map(|i| 2.0 * (f64::from(i) / 119.0).powf(1.5)).filter(|angle| !(0.9..1.2).contains(angle));
    let line: Loop = angles.map(|angle| Point::from_angle(angle) * 100.0).collect();
    let drawing = fit_all(vec![Outline::new(line, false)], &within(0.05));
    assert!(drawing.is_sound() && drawing.worst_error() <= 0.05 && corners_of_fair(&drawing.shapes[0].curve) == 0);
    assert!(points_on(&drawing.shapes[0].curve, 200).iter().all(|p| (p.length() - 100.0).abs() < 0.1));
}

#[test]
fn a_long_edge_of_two_vertices_stays_straight_beside_dense_curves() {
    let outline = rounded_rectangle(200.0, 90.0, 12.0);
    for input in [drawn(&outline, true), Outline::new(outline.clone(), true)] {
        let curve = sound(input, &within(0.02));
        assert_eq!((lines(&curve), corners_of_fair(&curve), inflections(&curve)), (4, 0, 0));
        assert!(errors(&curve, &outline).1 <= 0.02);
        assert!(points_on(&curve, 500).iter().filter(|p| p.x.abs() < 87.0).all(|p| (p.y.abs() - 45.0).abs() < 1e-9));
    }
}

#[test]
fn a_drawn_polygon_is_held_along_its_edges() {
    let polygon = star(10, 50.0, 50.0);
    assert_eq!(lines(&sound(drawn(&polygon, true), &within(0.01))), 20);
    assert!((radius(&fit(&polygon, true, &within(0.01))).unwrap() - 50.0).abs() < 0.01);
}

#[test]
fn a_sparse_airfoil_is_smooth_with_a_sharp_trailing_edge() {
    // NACA 0012 with a closed trailing edge.
    let naca = |u: f64| {
        let x = (1.0 + (TAU * u).cos()) / 2.0;
        let half = 0.6 * (0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x))));
        Point::new(x, half.copysign(0.5 - u))
    };
    let curve = fit(&sampled(34, naca), true, &FitOptions::default());
    assert_eq!(corners_of_fair(&curve), 1);
    assert!(curve.corners()[0].distance(Point::new(1.0, 0.0)) < 1e-9);
    assert!(errors(&curve, &sampled(3000, naca)).1 < 6e-4 && curve.control_points() < 20);
}

#[test]
fn ends_tangents_and_segment_counts_are_as_asked() {
    let line = noisy(&wave(400), 0.1, 3);
    let mut options = FitOptions::default();
    (options.segments, options.start_tangent, options.end_tangent) = (Some(9), Some(30.0), Some(-20.0));
    let curve = fit(&line, false, &options);
    let ([start, leaving, _], [end, arriving, _]) =
        (curve.beziers()[0].derivatives(0.0), curve.beziers()[8].derivatives(1.0));
    assert!(curve.beziers().len() == 9 && start.distance(line[0]) < 1e-12 && end.distance(line[399]) < 1e-12);
    assert!(
        leaving.unit().distance(Point::from_angle(PI / 6.0)) < 1e-9
            && arriving.unit().distance(Point::from_angle(-PI / 9.0)) < 1e-9
    );
}

#[test]
fn too_few_segments_for_the_tolerance_is_a_miss() {
    let mut options = within(0.01);
    options.segments = Some(1);
    let drawing = fit_all(vec![Outline::new(wave(200), false)], &options);
    let measured = errors(&drawing.shapes[0].curve, &wave(200)).1;
    assert!(!drawing.is_sound() && (drawing.worst_error() / measured - 1.0).abs() < 0.02);
}

#[test]
fn scatter_wider_than_the_spacing_is_still_noise() {
    let truth = wave(20_000);
    // The ends stay where they are, so they are exact here, to measure the fit and not them.
    let curve = fit(
        &[&truth[..1], &noisy(&truth[1..19_999], 0.2, 5), &truth[19_999..]].concat(),
        false,
        &FitOptions::default(),
    );
    assert_eq!((corners_of_fair(&curve), inflections(&curve)), (0, 2));
    assert!(errors(&curve, &wave(2000)).0 < 0.03);
}

#[test]
fn rounded_coordinates_are_noise() {
    let exact = dense(&placed(&rectangle(100.0, 60.0), 0.3, 1.0, (0.0, 0.0)), 0.5);
    for step in [0.1, 1.0] {
        let rounded: Loop =
            exact.iter().map(|p| Point::new((p.x / step).round(), (p.y / step).round()) * step).collect();
        let curve = fit(&rounded, true, &FitOptions::default());
        assert_eq!((corners_of_fair(&curve), lines(&curve)), (4, 4), "{step}");
    }
}

#[test]
fn nearly_repeated_points_and_slight_scatter_make_no_corners() {
    let doubled: Loop = ellipse(60.0, 30.0).iter().step_by(20).flat_map(|&p| [p, p]).collect();
    assert_eq!(fit(&noisy(&doubled, 1e-4, 1), true, &FitOptions::default()).control_points(), 4);
    let long = sampled(10_000, |u| Point::new(1500.0 * u, 10.0 * (75.0 * u).sin()));
    assert_eq!(corners_of_fair(&fit(&noisy(&long, 0.03, 1), false, &FitOptions::default())), 0);
}

#[test]
fn far_too_few_segments_stay_near_the_data_and_are_a_miss() {
    let spiral = sampled(1500, |u| Point::from_angle(5.0 * TAU * u) * (5.0 + 45.0 * u));
    let mut options = FitOptions::default();
    options.segments = Some(4);
    let drawing = fit_all(vec![Outline::new(spiral, false)], &options);
    assert!(!drawing.is_sound() && points_on(&drawing.shapes[0].curve, 300).iter().all(|p| p.length() < 100.0));
}

/// Smooth loops with up to five lobes.
#[test]
fn finely_sampled_polygons_keep_every_corner_and_side() {
    let half = [
        (20.0, 0.0),
        (50.0, 0.0),
        (50.0, 12.0),
        (10.0, 12.0),
        (10.0, 188.0),
        (50.0, 188.0),
        (50.0, 200.0),
        (20.0, 200.0),
    ];
    let beam: Loop = points(&half).into_iter().chain(half.iter().rev().map(|&(x, y)| Point::new(-x, y))).collect();
    for (polygon, corners) in [(star(6, 100.0, 100.0), 12), (star(8, 100.0, 100.0), 16), (beam, 12)] {
        for step in [0.5, 7.0, 10.0] {
            let drawing = fit_all(vec![Outline::new(dense(&polygon, step), true)], &FitOptions::default());
            let curve = &drawing.shapes[0].curve;
            assert_eq!((corners_of_fair(curve), lines(curve)), (corners, corners), "{step}");
            assert!(drawing.warnings.is_empty() && drawing.worst_error() < 1e-9, "{step}: {:?}", drawing.warnings);
        }
    }
}

#[test]
fn a_circle_of_few_uneven_points_is_a_circle() {
    let steps = [12, 25, 8, 30, 45, 44, 15, 22, 31, 9, 28, 18, 26, 20];
    let angles = steps.iter().scan(0, |sum, step| Some(std::mem::replace(sum, *sum + step)));
    let ring: Loop =
        angles.chain([333]).map(|degrees| Point::from_angle(f64::from(degrees).to_radians()) * 10.0).collect();
    let curve = fit(&ring, true, &FitOptions::default());
    assert!(corners_of_fair(&curve) == 0 && errors(&curve, &circle(10.0)).1 < 0.02, "{curve:?}");
}

#[test]
fn slight_scatter_leaves_the_sides_of_a_slot_flat() {
    let slot = rounded_rectangle(100.0, 20.001, 10.0);
    let sides = [-10.0, 10.0].map(|y: f64| sampled(40, |u| Point::new((80.0 * u - 40.0) * -y.signum(), y)));
    let end = |x: f64| sampled(16, |u| Point::new(x, 0.0) + Point::from_angle(PI * (u - 0.5)) * (x / 4.0));
    let ring = [sides[0].clone(), end(40.0), sides[1].clone(), end(-40.0)].concat();
    for seed in 0..6 {
        let curve = fit(&noisy(&ring, 0.02, seed), true, &FitOptions::default());
        assert!(corners_of_fair(&curve) == 0 && errors(&curve, &slot).1 < 0.08, "{seed}: {:?}", errors(&curve, &slot));
    }
}

#[test]
fn a_noisy_wave_comes_back_nearly_as_true_as_its_noise_allows() {
    let wave: Vec<Point> =
        (0..=600).map(|i| f64::from(i) * 1.5).map(|x| Point::new(x, 80.0 * (x / 130.0).sin())).collect();
    let over_least = |seed| {
        let mut line = noisy(&wave, 0.2, seed);
        (line[0], line[600]) = (wave[0], wave[600]);
        let curve = fit(&line, false, &FitOptions::default());
        // Least squares with p unknowns and no bias is off by σ √(p / n).
        errors(&curve, &wave).0 / (0.2 / 3f64.sqrt() * (curve.control_points() as f64 / 601.0).sqrt())
    };
    let mean = (0..10).map(over_least).sum::<f64>() / 10.0;
    assert!(mean < 2.0, "{mean}");
}

fn blobs() -> impl Strategy<Value = Loop> {
    (prop::collection::vec((0.0..0.3, 0.0..TAU), 4), 150..900usize).prop_map(|(waves, count)| {
        let ripple = |angle: f64| {
            (2..).zip(&waves).map(|(k, w)| w.0 / f64::from(k) * (f64::from(k) * angle + w.1).cos()).sum::<f64>()
        };
        sampled(count, |u| Point::from_angle(TAU * u) * (100.0 * (1.0 + ripple(TAU * u))))
    })
}

#[test]
fn free_ends_are_found_as_well_as_the_rest_of_a_noisy_line() {
    let arch = sampled(400, |u| Point::new(400.0 * u, 50.0 * (PI * (0.1 + 0.8 * u)).sin()));
    let mut options = FitOptions::default();
    options.free_ends = true;
    let mut squares = 0.0;
    for seed in 0..10 {
        let mut line = noisy(&arch, 0.2, seed);
        (line[0].y, line[399].y) = (arch[0].y + 0.2, arch[399].y - 0.2);
        let ends = |curve: Curve| [curve.beziers()[0].at(0.0), curve.beziers()[curve.beziers().len() - 1].at(1.0)];
        assert_eq!(ends(fit(&line, false, &FitOptions::default())), [line[0], line[399]]);
        let beyond = sampled(1200, |u| Point::new(480.0 * u - 40.0, 50.0 * (PI * (0.02 + 0.96 * u)).sin()));
        squares += ends(fit(&line, false, &options)).iter().map(|&end| distance(end, &beyond).powi(2)).sum::<f64>();
    }
    // Held ends are off by about 0.2, and a single point by 0.115.
    assert!((squares / 20.0).sqrt() < 0.06, "{squares}");
}

#[test]
fn fine_noise_on_many_points_is_averaged_away() {
    let arch = sampled(600, |u| Point::new(1000.0 * u, 150.0 * (PI * (0.1 + 0.8 * u)).sin()));
    let curve = fit(&noisy(&arch, 0.02, 3), false, &FitOptions::default());
    assert!(errors(&curve, &arch).0 < 0.005, "{:?}", errors(&curve, &arch));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_tolerance_holds_both_ways(blob in blobs(), closed: bool, tolerance in 0.03..2.0f64, noise in prop_oneof![Just(0.0), 0.0..0.4], seed: u64) {
        let line = noisy(&blob[..blob.len() * if closed { 3 } else { 2 } / 3], noise * tolerance, seed);
        let curve = sound(drawn(&line, closed), &within(tolerance));
        corners_of_fair(&curve);
        let along = points_on(&curve, 6000);
        prop_assert!(line.iter().all(|&p| distance(p, &along) <= 1.01 * tolerance));
        prop_assert!(errors(&curve, &line).1 <= 1.01 * tolerance);
    }

    #[test]
    fn noise_is_never_a_corner_or_an_inflection(aspect in 0.3..0.9f64, noise in 0.02..0.4, count in 200..1500usize, seed: u64) {
        let arch = sampled(count, |u| Point::new(400.0 * u, 100.0 * aspect * (PI * (0.1 + 0.8 * u)).sin()));
        let curve = fit(&noisy(&arch, noise, seed), false, &FitOptions::default());
        prop_assert_eq!((corners_of_fair(&curve), inflections(&curve)), (0, 0));
        prop_assert!(errors(&curve, &arch).0 < 0.35 * noise);
    }

    #[test]
    fn noisy_polygons_keep_their_corners_and_lines(count in 3..7usize, inner in 40.0..70.0, noise in 0.0..0.2, seed: u64) {
        let curve = fit(&noisy(&dense(&star(count, 130.0, inner - 15.0), 1.5), noise, seed), true, &FitOptions::default());
        prop_assert_eq!((corners_of_fair(&curve), lines(&curve)), (2 * count, 2 * count));
    }

    #[test]
    fn close_loops_stay_nested_and_apart(blob in blobs(), gap in 0.002..0.02, tolerance in 0.3..3.0) {
        let outlines = [1.0, 1.0 - gap].map(|scale| Outline::new(placed(&blob, 0.0, scale, (0.0, 0.0)), true));
        let drawing = fit_all(outlines.into(), &within(tolerance));
        let [outer, inner] = [0, 1].map(|i| &drawing.shapes[i]);
        prop_assert!(drawing.is_sound() && inner.parent == Some(0) && inner.hole && inner.curve.area() < 0.0);
        prop_assert!(outer.curve.intersections(&inner.curve).is_empty() && outer.curve.area() > -inner.curve.area());
    }

    #[test]
    fn moving_the_input_moves_the_output(blob in blobs(), noise in prop_oneof![Just(0.0), Just(0.1)], angle in 0.0..TAU, power in -6..7, seed: u64) {
        let (line, scale) = (noisy(&blob, noise, seed), 10f64.powi(power));
        let moved = |points: &[Point]| placed(points, angle, scale, (900.0 * scale, -2000.0 * scale));
        let (here, there) = (fit(&line, true, &FitOptions::default()), fit(&moved(&line), true, &FitOptions::default()));
        prop_assert_eq!(here.control_points(), there.control_points());
        prop_assert!(errors(&there, &moved(&points_on(&here, 6000))).1 < 2e-3 * scale);
    }
}
