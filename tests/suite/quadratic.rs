//! The quadratic fit, against analytic curves and the styling paper's tables.

#[path = "support/styling_lines.rs"]
mod styling_lines;

use std::f64::consts::TAU;

use faircurve::geometry::{Curve, Outline, Piece, Point, Sketch, Unit};
use faircurve::quadratic::{Problem, exact_g2, g0_chain, g1_chain, g2_spline, polish, uniform_g2};
use faircurve::{ErrorKind, FitOptions, Method, WarningKind, fit};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use styling_lines::{HOOD, ROOF, WINDOW, noisy};

fn quadratic(segments: Option<usize>, tolerance: Option<&str>) -> FitOptions {
    let mut options = FitOptions::default();
    (options.method, options.segments) = (Method::Quadratic, segments);
    options.tolerance = tolerance.map(|text| text.parse().unwrap());
    options
}

/// The curve of a sound fit, and its warnings.
fn fitted(points: &[Point], closed: bool, options: &FitOptions) -> (Curve, Vec<String>) {
    let sketch = Sketch::new(vec![Outline::new(points.to_vec(), closed)], Unit::Millimetre);
    let mut drawing = fit(&sketch, options).unwrap();
    assert!(drawing.warnings.iter().all(|warning| warning.kind != WarningKind::Miss), "{:?}", drawing.warnings);
    (drawing.shapes.remove(0).curve, drawing.warnings.iter().map(ToString::to_string).collect())
}

fn sampled(count: u32, closed: bool, curve: impl Fn(f64) -> Point) -> Vec<Point> {
    (0..count).map(|i| curve(f64::from(i) / f64::from(count - u32::from(!closed)))).collect()
}

fn ellipse(turns: f64) -> Point {
    Point::new(50.0 * (TAU * turns).cos(), 30.0 * (TAU * turns).sin())
}

fn error(curve: &Curve, truth: &[Point]) -> f64 {
    curve.nearest(truth).iter().map(|nearest| nearest.distance).fold(0.0, f64::max)
}

/// At each join: the angle between the tangents, and the curvature before it over that after it.
fn joins(curve: &Curve) -> Vec<(f64, f64)> {
    let beziers = curve.beziers();
    let pairs =
        beziers.iter().zip(beziers.iter().cycle().skip(1)).take(beziers.len() - usize::from(!curve.is_closed()));
    let kink = |a: Point, b: Point| a.cross(b).atan2(a.dot(b)).abs();
    pairs
        .map(|(a, b)| (kink(a.derivatives(1.0)[1], b.derivatives(0.0)[1]), a.curvature(1.0) / b.curvature(0.0)))
        .collect()
}

/// How often a curve inflects. It must be quadratic, G1 there, and G2 everywhere else.
#[track_caller]
fn inflections(curve: &Curve) -> usize {
    assert!(curve.beziers().iter().all(|bezier| bezier.degree() == 2));
    let joins = joins(curve);
    assert!(joins.iter().all(|&(kink, ratio)| kink < 1e-9 && (ratio < 0.0 || (ratio - 1.0).abs() < 1e-6)), "{joins:?}");
    joins.iter().filter(|join| join.1 < 0.0).count()
}

#[test]
fn the_stand_ins_are_fitted_within_the_papers_errors() {
    // Tables 2 and 3: segments, then millimetres on exact and on noisy points.
    let tables = [
        (HOOD, vec![(2, 0.037, 0.080), (3, 0.036, 0.080), (4, 0.051, 0.142)]),
        (WINDOW, vec![(1, 8.44e-5, 0.018), (2, 9.94e-5, 0.027)]),
        (ROOF, vec![(3, 0.029, 0.232), (4, 0.103, 0.154), (5, 0.042, 0.091)]),
    ];
    for (line, rows) in tables {
        let design = line.points(line.count);
        for (segments, exact, with_noise) in rows {
            let measure = |points: &[Point]| {
                let (curve, warnings) = fitted(points, false, &quadratic(Some(segments), None));
                assert_eq!((curve.beziers().len(), inflections(&curve), warnings.len()), (segments, 0, 0));
                assert_eq!(error(&curve, &[design[0]]), 0.0);
                error(&curve, &design)
            };
            assert!(measure(&design) <= exact, "{} {segments}: {}", line.name, measure(&design));
            // The paper's figure is one draw of the noise, so it is held against the median of ours.
            let mut draws: Vec<f64> = (0..9).map(|seed| measure(&noisy(&design, seed))).collect();
            draws.sort_by(f64::total_cmp);
            assert!(draws[4] <= with_noise && draws[8] <= with_noise.max(0.05), "{} {segments}: {draws:?}", line.name);
        }
    }
}

#[test]
fn each_step_adds_an_order_of_continuity() {
    let design = HOOD.points(HOOD.count);
    let problem = Problem::new(&Outline::new(noisy(&design, 1), false), &quadratic(Some(3), None)).unwrap();
    let first = g0_chain(&problem).unwrap();
    assert!(joins(&first.curve).iter().any(|join| join.0 > 1e-4));
    let second = g1_chain(&first).unwrap();
    assert!(joins(&second.curve).iter().all(|join| join.0 < 1e-12) && second.jump > 0.01);
    let third = g2_spline(&second).unwrap();
    assert!(third.jump < 1e-3);
    let exact = exact_g2(&third).unwrap();
    let polished = polish(&exact).unwrap();
    assert_eq!((inflections(&exact.curve), inflections(&polished.curve)), (0, 0));
    assert!(error(&polished.curve, &design) < error(&third.curve, &design));

    let splines = [&second, &third].map(|step| match step.curve.pieces() {
        [Piece::Spline(spline)] => spline.clone(),
        other => panic!("{other:?}"),
    });
    assert_eq!((splines[0].points().len(), splines[0].points()), (5, splines[1].points()));
    assert_ne!(splines[0].knots(), splines[1].knots());
    assert_eq!(g2_spline(&first).err().unwrap().kind(), ErrorKind::Usage);
    assert_eq!(g1_chain(&second).err().unwrap().kind(), ErrorKind::Usage);
}

#[test]
fn the_published_method_is_the_three_steps_alone() {
    let (points, mut options) = (ROOF.points(ROOF.count), quadratic(Some(4), None));
    let polished = fitted(&points, false, &options).0;
    options.published = true;
    let published = fitted(&points, false, &options).0;
    assert!((1.3 * error(&polished, &points)..0.103).contains(&error(&published, &points)));
    assert!(joins(&published).iter().all(|join| (1e-10..1e-3).contains(&(join.1 - 1.0).abs())));
}

#[test]
fn the_uniform_g2_spline_has_even_knots() {
    let problem = Problem::new(&Outline::new(HOOD.points(261), false), &quadratic(Some(4), None)).unwrap();
    let step = uniform_g2(&problem).unwrap();
    let [Piece::Spline(spline)] = step.curve.pieces() else { panic!() };
    let knots = spline.knots().values();
    assert!((1..4).all(|k| (knots[2 + k] / knots[6] - k as f64 / 4.0).abs() < 1e-12) && step.jump < 1e-4);
}

#[test]
fn a_loop_is_a_periodic_spline_whose_error_falls_with_the_fourth_power() {
    let points = sampled(2000, true, ellipse);
    let [coarse, fine] = [8, 16].map(|segments| {
        let curve = fitted(&points, true, &quadratic(Some(segments), None)).0;
        assert!(matches!(curve.pieces(), [Piece::Spline(spline)] if spline.is_periodic()));
        assert_eq!((curve.beziers().len(), inflections(&curve)), (segments, 0));
        error(&curve, &points)
    });
    assert!((10.0..24.0).contains(&(coarse / fine)), "{coarse} {fine}");
}

#[test]
fn weights_make_conics_exact_in_every_step() {
    let hyperbola = sampled(4000, false, |t| Point::new(20.0 * (2.0 * t - 0.7).sinh(), 15.0 * (2.0 * t - 0.7).cosh()));
    let arc = sampled(4000, false, |t| ellipse(0.05 + 0.6 * t));
    for (points, closed, segments) in [(hyperbola, false, 1), (arc, false, 3), (sampled(4000, true, ellipse), true, 4)]
    {
        let mut options = quadratic(Some(segments), None);
        options.rational = true;
        let problem = Problem::new(&Outline::new(points, closed), &options).unwrap();
        let first = g0_chain(&problem).unwrap();
        let third = g2_spline(&g1_chain(&first).unwrap()).unwrap();
        let polished = polish(&third).unwrap();
        // The steps sample the chords between the points, which lie up to 2e-5 inside the conic.
        assert!(first.error < 1e-4 && third.error < 1e-3, "{} {}", first.error, third.error);
        assert!(polished.error < 1e-9 && inflections(&polished.curve) == 0, "{}", polished.error);
    }
}

#[test]
fn a_tolerance_gets_the_fewest_segments_that_meet_it() {
    let points = ROOF.points(ROOF.count);
    for tolerance in [0.5, 0.05, 0.005] {
        let curve = fitted(&points, false, &quadratic(None, Some(&tolerance.to_string()))).0;
        assert!(error(&curve, &points) <= tolerance && inflections(&curve) == 0);
        let fewer = fitted(&points, false, &quadratic(Some(curve.beziers().len() - 1), None)).0;
        assert!(error(&fewer, &points) > 0.9 * tolerance, "{tolerance}: {} segments", curve.beziers().len());
    }
}

#[test]
fn left_to_choose_a_noisy_parabola_is_one_quadratic_and_a_wave_is_cubic() {
    let curve = fitted(&noisy(&WINDOW.points(WINDOW.count), 2), false, &FitOptions::default()).0;
    assert_eq!((curve.beziers().len(), inflections(&curve)), (1, 0));
    let wave = sampled(600, false, |t| Point::new(600.0 * t, 40.0 * (TAU * t).sin()));
    assert!(fitted(&wave, false, &FitOptions::default()).0.beziers().iter().all(|bezier| bezier.degree() == 3));
}

#[test]
fn true_inflections_are_g1_joins_and_are_reported() {
    let flower = sampled(6000, true, |t| Point::from_angle(TAU * t) * (400.0 + 30.0 * (25.0 * TAU * t).cos()));
    let (curve, warnings) = fitted(&flower, true, &quadratic(None, Some("0.05")));
    assert_eq!(inflections(&curve), 50);
    assert!(error(&curve, &flower) <= 0.05 && curve.beziers().len() < 300, "{}", curve.beziers().len());
    assert!(matches!(&warnings[..], [only] if only.contains("only G1")));
}

#[test]
fn end_tangents_are_kept() {
    let (points, mut options) = (noisy(&HOOD.points(HOOD.count), 3), quadratic(Some(4), None));
    (options.start_tangent, options.end_tangent) = (Some(22.3), Some(5.5));
    let curve = fitted(&points, false, &options).0;
    for (segment, t, degrees) in [(0, 0.0, 22.3f64), (3, 1.0, 5.5)] {
        let direction = curve.beziers()[segment].derivatives(t)[1].unit();
        assert!(direction.distance(Point::from_angle(degrees.to_radians())) < 1e-10);
    }
    assert!(inflections(&curve) == 0 && error(&curve, &points) < 0.5);
}

#[test]
fn fairing_trades_closeness_for_a_calmer_comb() {
    let points = ROOF.points(ROOF.count);
    let measure = |weight: f64| {
        let mut options = quadratic(Some(5), None);
        options.fairing = Some(weight);
        let curve = fitted(&points, false, &options).0;
        assert_eq!(inflections(&curve), 0);
        let feet = curve.nearest(&ROOF.points(100));
        let comb: Vec<f64> = feet.iter().map(|foot| curve.beziers()[foot.segment].curvature(foot.t)).collect();
        (error(&curve, &points), comb.windows(3).map(|k| (k[0] - 2.0 * k[1] + k[2]).powi(2)).sum::<f64>())
    };
    let [none, some, much] = [0.0, 0.01, 1.0].map(measure);
    assert!(none.0 < some.0 && some.0 < much.0 && none.1 > some.1 && some.1 > much.1, "{none:?} {some:?} {much:?}");
}

#[test]
fn odd_lines_get_a_sound_curve_or_a_message() {
    let straight = sampled(50, false, |t| Point::new(3.0 * t, 4.0 * t));
    let line = fitted(&straight, false, &quadratic(Some(3), None)).0;
    assert!(line.beziers().len() == 3 && error(&line, &straight) < 1e-12);
    assert!(Problem::new(&Outline::new(straight, false), &quadratic(Some(3), None)).is_err());

    let few = sampled(9, false, |t| ellipse(0.25 * t));
    let many = fitted(&few, false, &quadratic(Some(30), None)).0;
    assert_eq!((many.beziers().len(), inflections(&many)), (30, 0));
    assert!(error(&many, &sampled(200, false, |t| ellipse(0.25 * t))) < 0.05);

    let spiral = sampled(800, false, |t| Point::from_angle(12.0 * t) * (20.0 + 40.0 * t));
    let sketch = Sketch::new(vec![Outline::new(spiral.clone(), false)], Unit::Millimetre);
    assert!(fit(&sketch, &quadratic(Some(2), None)).unwrap().warnings[0].message.contains("cannot follow"));
    let refusal = Problem::new(&Outline::new(spiral, false), &quadratic(Some(2), None)).err().unwrap();
    assert!(refusal.to_string().contains("at least 5"), "{refusal}");
}

fn blob(bumps: &[(f64, f64)]) -> Vec<Point> {
    let radius = |t: f64| bumps.iter().zip(2..).map(|(b, k)| b.0 * (f64::from(k) * TAU * t + b.1).cos()).sum::<f64>();
    sampled(900, true, |t| Point::from_angle(TAU * t) * (100.0 + radius(t)))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 16, ..Default::default()
    })]

    #[test]
    fn any_blob_is_met_within_tolerance_both_ways(bumps in prop::collection::vec((0.0..12.0, 0.0..TAU), 1..5)) {
        let (points, mut options) = (blob(&bumps), quadratic(None, Some("0.1")));
        options.no_corners = true;
        let curve = fitted(&points, true, &options).0;
        prop_assert!(inflections(&curve).is_multiple_of(2) && error(&curve, &points) <= 0.1);
        let sides = points.iter().zip(points.iter().cycle().skip(1)).map(|(&a, &b)| Piece::Line(a, b));
        prop_assert!(error(&Curve::new(sides.collect()).unwrap(), &curve.flatten(1e-3)) <= 0.12);
    }

    #[test]
    fn moving_the_points_moves_the_curve(angle in 0.0..TAU, power in -6.0..6.0f64, shift in -1e4..1e4f64, seed in 0..99u64) {
        let (points, scale, turn) = (noisy(&HOOD.points(HOOD.count), seed), 10f64.powf(power), Point::from_angle(angle));
        let map = |p: &Point| Point::new(p.x * turn.x - p.y * turn.y + shift, p.x * turn.y + p.y * turn.x) * scale;
        let mut options = quadratic(Some(3), None);
        options.fairing = Some(0.001);
        let original = fitted(&points, false, &options).0.flatten(0.01);
        let moved = fitted(&points.iter().map(map).collect::<Vec<_>>(), false, &options).0;
        prop_assert!(error(&moved, &original.iter().map(map).collect::<Vec<_>>()) < 1e-5 * scale);
    }
}
