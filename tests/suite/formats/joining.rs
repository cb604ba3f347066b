//! Loose pieces become chains and loops.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn lines(corners: &[[f64; 2]]) -> String {
    corners.windows(2).map(|pair| line(pair[0], pair[1])).collect()
}

/// A square of side 100 that stops `gap` short of its start.
fn square(gap: f64) -> String {
    lines(&[[0.0, 0.0], [100.0, 0.0], [100.0, 100.0], [0.0, 100.0], [0.0, gap]])
}

#[test]
fn gaps_are_closed_or_reported() {
    let narrow = read(dxf(&square(0.01)));
    assert_warns(&narrow, WarningKind::Gap, "closed 1 gap between pieces; the widest was 0.01 units at (0, 0.01)");
    assert_eq!(area(&only(narrow)), 10_000.0);

    let wide = read(dxf(&square(0.5)));
    assert_warns(&wide, WarningKind::Gap, "left 1 gap open; the narrowest is 0.5 units at (0, 0.5)");
    assert!(!only(wide).closed);
    assert!(only(read_with(dxf(&square(0.5)), |o| o.join_gap = "0.6".parse().ok())).closed);
    assert!(!only(read_with(dxf(&square(0.01)), |o| o.join_gap = "0.001".parse().ok())).closed);
    assert_eq!(read(dxf(&square(1e-9))).warnings, []);
}

#[test]
fn the_nearest_ends_are_joined_first() {
    let pieces = line([0.0, 0.0], [10.0, 0.0]) + &line([10.0, 0.3], [10.0, 9.0]) + &line([10.1, 0.0], [20.0, 0.0]);
    let sketch = read_with(dxf(&pieces), |o| o.join_gap = "0.5".parse().ok());
    assert_bounds(&sketch.outlines[0], [0.0, 0.0, 20.0, 0.0]);
    assert_bounds(&sketch.outlines[1], [10.0, 0.3, 10.0, 9.0]);
}

#[test]
fn a_stray_line_at_a_corner_does_not_break_the_loop() {
    let stray = lines(&[[-9.0, -9.0], [-5.0, -9.0], [0.0, 0.0]]);
    let sketch = read(dxf(&(stray + &square(0.0))));
    assert_eq!(sketch.outlines.iter().map(|o| (o.points.len(), o.closed)).collect::<Vec<_>>(), [(3, false), (4, true)]);
}

#[test]
fn loops_that_touch_stay_apart() {
    let eight = [[0, 0], [1, 0], [1, 1], [2, 1], [2, 2], [1, 1], [0, 0]].map(|p| p.map(f64::from));
    let sketch = read(dxf(&lines(&eight)));
    assert_eq!(sketch.outlines.iter().map(|o| (area(o).abs(), o.closed)).collect::<Vec<_>>(), [(0.5, true); 2]);
}

#[test]
fn duplicates_are_dropped_and_layers_stay_apart() {
    let circle = "0=CIRCLE 10=50 20=50 40=5 ";
    let sketch = read(dxf(&format!("{} {} {circle} {circle}", square(0.0), line([100.0, 0.0], [0.0, 0.0]))));
    assert_warns(&sketch, WarningKind::Dropped, "2 × duplicate");
    assert!(sketch.outlines.len() == 2 && sketch.outlines.iter().all(|outline| outline.closed));

    let layered = read(dxf(&(square(0.0) + "8=bend")));
    assert_warns(&layered, WarningKind::Gap, "different layers");
    assert_eq!(layered.outlines.iter().map(|outline| &*outline.layer).collect::<Vec<_>>(), ["0", "bend"]);
}

#[test]
fn the_user_can_open_or_close_a_drawing() {
    let opened = only(read_with(dxf(&square(0.0)), |o| o.open = true));
    assert_eq!((opened.closed, edges(&opened).len()), (false, 4));
    assert!(only(read_with(dxf(&square(30.0)), |o| o.closed = true)).closed);
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn shuffled_and_reversed_sides_make_one_polygon(
        order in (3..200u32).prop_flat_map(|sides| Just((0..sides).collect::<Vec<_>>()).prop_shuffle()),
        flips in any::<u64>(),
        exponent in -6..7,
        slop in prop_oneof![Just(0.0), Just(1e-4)],
    ) {
        let (sides, radius) = (order.len() as f64, 10f64.powi(exponent));
        let corner = |i: f64| (Point::from_angle(TAU * i / sides) * radius + Point::new(3.0 * radius, 0.0)).into();
        let side = |&i: &u32| {
            let (from, to) = (corner(f64::from(i)), corner(f64::from(i) + 1.0 - slop));
            if flips >> (i % 64) & 1 == 1 { line(to, from) } else { line(from, to) }
        };
        let polygon = only(read(dxf(&order.iter().map(side).collect::<String>())));
        prop_assert!(polygon.closed && polygon.points.len() == order.len());
        assert_near(area(&polygon).abs() / radius.powi(2), sides / 2.0 * (TAU / sides).sin(), 1e-3);
    }
}
