//! Edges as real objects have them, and an error that leaves nothing out.

use std::f64::consts::TAU;

use faircurve::geometry::{Drawing, Length, Outline, Picture, Point, RawCause, Sketch, Unit};
use faircurve::{FitOptions, WarningKind};
use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::measure::{corners_of_fair, distance, errors, lines, points_on, radius};
use crate::seeded;
use crate::synthetic::camera::{BILEVEL, CLEAN, Camera, SCAN};
use crate::synthetic::shapes::*;

fn trace(picture: &Picture, tolerance: Option<f64>) -> (Sketch, Drawing) {
    let mut options = FitOptions::default();
    options.tolerance = tolerance.map(|pixels| Length::new(pixels, Unit::Pixel).unwrap());
    let sketch = faircurve::extract(picture, &Default::default()).unwrap();
    let drawing = faircurve::fit(&sketch, &options).unwrap();
    assert!(drawing.is_sound(), "{:?}", drawing.warnings);
    (sketch, drawing)
}

/// A stand-in for a real part: the design with its corners blunted by 1.5 px, 0.2 px of roughness in waves from 8 to
/// 128 px long, and a burr 3 px high at each of these shares of the way round.
fn worn(design: &[Point], burrs: &[f64], seed: u64) -> Loop {
    const STEP: f64 = 0.25;
    let side = |i: usize| {
        let (a, b) = (design[i], design[(i + 1) % design.len()]);
        sampled((a.distance(b) / STEP).round().max(1.0) as usize, |u| a + (b - a) * u)
    };
    let dense: Loop = (0..design.len()).flat_map(side).collect();
    let (count, mut random) = (dense.len(), ChaCha8Rng::seed_from_u64(seed));
    let length: f64 = (0..count).map(|i| dense[i].distance(dense[(i + 1) % count])).sum();
    let blunt = |i: usize| (0..21).fold(Point::default(), |sum, k| sum + dense[(i + count + k - 10) % count] / 21.0);
    let wave = |k: i32| ((length / (8.0 * 1.07f64.powi(k))).round(), random.random_range(0.0..TAU));
    let waves: Vec<(f64, f64)> = (0..42).map(wave).collect();
    let moved = |i: usize| {
        let (u, along) = (i as f64 / count as f64, (blunt(i + 2) - blunt(i + count - 2)).unit());
        let rough: f64 = waves.iter().map(|(turns, phase)| 0.044 * (TAU * turns * u + phase).sin()).sum();
        let burr: f64 = burrs.iter().map(|at| 3.0 * (-0.5 * ((u - at) * length / 1.3).powi(2)).exp()).sum();
        blunt(i) + Point::new(along.y, -along.x) * (rough + burr)
    };
    (0..count).map(moved).collect()
}

fn notched_plate() -> Loop {
    let corners = [(0, 0), (120, 0), (144, 24), (168, 0), (300, 0), (300, 150), (150, 150), (150, 174), (0, 174)];
    placed(&corners.map(|(x, y)| Point::new(f64::from(x), f64::from(y))), 0.15, 1.0, (50.0, 25.0))
}

#[test]
fn a_worn_plate_is_its_lines_with_its_notch_and_without_its_burrs() {
    for seed in 1..4 {
        let design = notched_plate();
        let drawing = trace(&SCAN.picture(&[worn(&design, &[0.06, 0.42], seed)], 380, 260), None).1;
        let (curve, deviation) = (&drawing.shapes[0].curve, drawing.shapes[0].deviation);
        assert_eq!((corners_of_fair(curve), lines(curve), curve.pieces().len()), (9, 9, 9), "seed {seed}");
        assert!(errors(curve, &design).1 < 1.2, "seed {seed}: {:?}", errors(curve, &design));
        assert!(deviation.raw > deviation.worst() && deviation.raw_cause.is_some(), "{deviation:?}");
        let counts_burrs = |w: &faircurve::Warning| w.kind == WarningKind::Dropped && w.message.contains("2 burrs");
        assert!(drawing.warnings.iter().any(counts_burrs), "{:?}", drawing.warnings);
    }
}

#[test]
fn a_tolerance_below_a_burr_keeps_it() {
    let part = worn(&notched_plate(), &[0.06], 1);
    let drawing = trace(&SCAN.picture(std::slice::from_ref(&part), 380, 260), Some(0.5)).1;
    let (tip, along) = (part[(0.06 * part.len() as f64) as usize], points_on(&drawing.shapes[0].curve, 5000));
    // The blur takes about a pixel off so narrow a burr.
    assert!(distance(tip, &along) < 1.7, "{}", distance(tip, &along));
    assert_ne!(drawing.shapes[0].deviation.raw_cause, Some(RawCause::DroppedBurr));
}

#[test]
fn a_rough_disc_is_a_circle_and_a_knurled_one_is_not() {
    let rough =
        |design: &Loop| trace(&SCAN.picture(&[worn(design, &[0.3], 5)], 300, 300), None).1.shapes.remove(0).curve;
    let [disc, knurl] =
        [0.0, 2.0].map(|depth| placed(&polar(|t| 125.0 + depth * (35.0 * t).cos()), 0.0, 1.0, (150.0, 150.0)));
    assert!(radius(&rough(&disc)).is_some_and(|found| (found - 125.0).abs() < 0.1));
    assert!(errors(&rough(&knurl), &knurl).0 < 0.4);
}

#[test]
fn raw_is_the_distance_both_ways_to_the_edge_points() {
    let picture =
        Camera { blur: 1.6, ..SCAN }.picture(&[placed(&star(5, 90.0, 35.0), 0.2, 1.0, (100.0, 100.0))], 200, 200);
    for tolerance in [None, Some(0.3)] {
        let (sketch, drawing) = trace(&picture, tolerance);
        let (shape, edge) =
            (&drawing.shapes[0], [&sketch.outlines[0].points[..], &sketch.outlines[0].points[..1]].concat());
        let along = points_on(&shape.curve, 4000);
        let gaps = edge.iter().map(|&p| distance(p, &along)).chain(along.iter().map(|&p| distance(p, &edge)));
        let truth = gaps.fold(0.0, f64::max);
        assert!((shape.deviation.raw - truth).abs() < 0.02 && truth > 1.5, "{:?}, {truth}", shape.deviation);
        assert_eq!(shape.deviation.raw_cause, Some(RawCause::RestoredCorner));
    }
}

#[test]
fn a_blunt_end_is_not_extended_into_bare_ground() {
    let wedge = [(20.0, 30.0), (150.0, 47.0), (150.0, 53.0), (20.0, 70.0)].map(|(x, y)| Point::new(x, y)).to_vec();
    for blur in [1.0, 1.5, 2.2] {
        let drawing = trace(&Camera { blur, ..SCAN }.picture(std::slice::from_ref(&wedge), 200, 100), None).1;
        assert!(
            errors(&drawing.shapes[0].curve, &wedge).1 < 1.2 * blur,
            "{:?}",
            errors(&drawing.shapes[0].curve, &wedge)
        );
    }
}

#[test]
fn enlarged_pixels_are_blocks_unless_the_tolerance_covers_their_stairs() {
    let small = Camera { bilevel: true, ..CLEAN }.levels(&[placed(&circle(17.0), 0.0, 1.0, (20.2, 19.9))], 40, 40);
    let large =
        Picture::grey(160, 160, (0..160 * 160).map(|i| small[i / 160 / 4 * 40 + i % 160 / 4]).collect()).unwrap();
    let (blocks, disc) = (trace(&large, None).1, trace(&large, Some(3.0)).1);
    let dark = small.iter().filter(|&&level| level == 0).count() as f64;
    assert!((blocks.shapes[0].curve.area() - 16.0 * dark).abs() < 1e-6);
    assert!(radius(&disc.shapes[0].curve).is_some_and(|found| (found - 68.0).abs() < 0.5));
}

/// A plate with a row of notches of any size along its top, as its vertices.
fn notched(notches: &[(f64, f64, f64)]) -> Loop {
    let (mut top, mut x) = (vec![Point::new(0.0, 100.0)], 0.0);
    for &(gap, width, depth) in notches {
        top.extend(
            [(gap, 0.0), (gap, depth), (gap + width, depth), (gap + width, 0.0)]
                .map(|(dx, dy)| Point::new(x + dx, 100.0 - dy)),
        );
        x += gap + width;
    }
    [top, vec![Point::new(x + 30.0, 100.0), Point::new(x + 30.0, 0.0), Point::new(0.0, 0.0)]].concat()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn exact_polygons_come_back_whole(
        notches in prop::collection::vec((1.0..60.0, 0.5..20.0, 0.5..15.0), 1..14),
        spikes in prop::collection::vec((0.0..1.0, 0.0..1.0), 2..15),
        angle in 0.0..TAU,
        drawn: bool,
    ) {
        let spike = |(k, &(outer, inner)): (usize, &(f64, f64))| {
            [(0.0, 100.0 + 40.0 * outer), (0.5, 20.0 + 25.0 * inner)].map(|(half, reach)| Point::from_angle(TAU * (k as f64 + half) / spikes.len() as f64) * reach)
        };
        for polygon in [notched(&notches), spikes.iter().enumerate().flat_map(spike).collect()] {
            let mut outline = Outline::new(placed(&polygon, angle, 1.0, (7.0, -3.0)), true);
            outline.drawn = drawn;
            let drawing = faircurve::fit(&Sketch::new(vec![outline.clone()], Unit::Millimetre), &FitOptions::default()).unwrap();
            let curve = &drawing.shapes[0].curve;
            let is_sharp = |i: usize| (polygon[(i + 1) % polygon.len()] - polygon[i]).unit().dot((polygon[(i + 2) % polygon.len()] - polygon[(i + 1) % polygon.len()]).unit()) < 0.7;
            // A slight turn in a list of points may as well lie on a curve.
            if (0..polygon.len()).all(is_sharp) {
                prop_assert_eq!((lines(curve), curve.pieces().len()), (polygon.len(), polygon.len()));
                prop_assert!(outline.points.iter().all(|p| curve.corners().contains(p)));
            }
            prop_assert!(drawing.is_sound());
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn turning_or_mirroring_an_image_changes_no_corner(points in 5..8usize, inner in 54.0..64.0, angle in 0.0..TAU, condition in 0..3usize, seed: u64) {
        const SIDE: usize = 240;
        let design = placed(&star(points, 105.0, inner), angle, 1.0, (120.3, 119.8));
        let levels = Camera { seed, ..[CLEAN, SCAN, BILEVEL][condition] }.levels(&[worn(&design, &[0.75 / points as f64], seed)], SIDE, SIDE);
        let corners = |levels: Vec<u8>| trace(&Picture::grey(SIDE as u32, SIDE as u32, levels).unwrap(), None).1.shapes[0].curve.corners();
        let (first, side) = (corners(levels.clone()), SIDE as f64);
        let turned = corners((0..SIDE * SIDE).map(|i| levels[i % SIDE * SIDE + SIDE - 1 - i / SIDE]).collect());
        let mirrored = corners((0..SIDE * SIDE).map(|i| levels[i / SIDE * SIDE + SIDE - 1 - i % SIDE]).collect());
        let turned: Loop = turned.iter().map(|p| Point::new(p.y, side - p.x)).collect();
        let mirrored: Loop = mirrored.iter().map(|p| Point::new(side - p.x, p.y)).collect();
        for others in [turned, mirrored] {
            prop_assert_eq!(others.len(), first.len());
            prop_assert!(others.iter().all(|p| first.iter().any(|q| p.distance(*q) < 1.5)), "{:?} {:?}", first, others);
        }
    }
}
