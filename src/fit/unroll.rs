//! A line of points unrolled into the graph of a function.
//!
//! Let s be the distance along the line, θ its direction, and Y = ∫θ ds. Then Y″ is the curvature: straight lines stay
//! straight, arcs become parabolas and corners kinks. A point that is off the line by some distance is off the graph by
//! the same distance. So questions about bends and corners become ordinary regression in one variable.

use crate::geometry::{Point, polyline};

/// The point (s, Y) for each of `points`.
pub(super) fn unroll(points: &[Point]) -> Vec<Point> {
    let (mut heading, mut last, mut at) = (0.0, Point::ZERO, Point::ZERO);
    let steps = polyline::edges(points, false).map(|(a, b)| {
        let length = a.distance(b);
        if length > 0.0 {
            heading += turn(last, b - a);
            last = b - a;
        }
        at += Point::new(length, heading * length);
        at
    });
    [Point::ZERO].into_iter().chain(steps).collect()
}

/// The angle from `a` to `b`; zero if either is. Most turns are small, and the series is much quicker than `atan2`.
fn turn(a: Point, b: Point) -> f64 {
    let (cross, dot) = (a.cross(b), a.dot(b));
    if cross.abs() < 0.3 * dot {
        let (t, square) = (cross / dot, (cross / dot).powi(2));
        t * (1.0 - square * (1.0 / 3.0 - square * (0.2 - square / 7.0)))
    } else if cross == 0.0 && dot == 0.0 {
        0.0
    } else {
        cross.atan2(dot)
    }
}
