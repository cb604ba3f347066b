//! A line of points unrolled into the graph of a function.
//!
//! Let s be the distance along the line, θ its direction, and Y = ∫θ ds. Then Y″ is the curvature: straight lines stay
//! straight, arcs become parabolas, clothoids cubics and corners kinks. A point that is off the line by some distance
//! is off the graph by the same distance. So questions about shape become ordinary regression in one variable.

use crate::geometry::{Point, polyline};

/// Noisy points as offsets from a slightly smoothed base line, which is what is unrolled: noise would lengthen their own.
pub(in crate::fit) struct Graph {
    /// The place (s, Y) of each point.
    pub points: Vec<Point>,
    /// The same for the base line.
    pub smooth: Vec<Point>,
    /// The base line in the plane, and its unit normals, which point left.
    pub base: Vec<Point>,
    pub normals: Vec<Point>,
}

impl Graph {
    /// The base line is smoothed by that many `passes` of the binomial filter.
    pub fn new(points: &[Point], closed: bool, passes: usize) -> Self {
        let (count, mut base) = (points.len(), points.to_vec());
        for _ in 0..passes.min(count / 4) {
            let (first, mut before) = (base[0], base[if closed { count - 1 } else { 0 }]);
            for i in usize::from(!closed)..count - usize::from(!closed) {
                let after = base.get(i + 1).copied().unwrap_or(first);
                let here = std::mem::replace(&mut before, base[i]);
                base[i] = (here + base[i] * 2.0 + after) / 4.0;
            }
        }
        let beside = |i: usize| match (i, closed) {
            (0, true) => base[1] - base[count - 1],
            (i, true) if i + 1 == count => base[0] - base[i - 1],
            _ => base[(i + 1).min(count - 1)] - base[i.saturating_sub(1)],
        };
        let normals: Vec<Point> = (0..count).map(|i| beside(i).unit().left()).collect();
        let smooth = unroll(&base);
        let place = |i: usize| {
            let offset = points[i] - base[i];
            let (along, across) = (offset.cross(normals[i]), offset.dot(normals[i]));
            let step = smooth[(i + 1).min(count - 1)] - smooth[i.saturating_sub(1)];
            smooth[i] + Point::new(along, across + along * step.y / (step.x + f64::MIN_POSITIVE))
        };
        Self { points: (0..count).map(place).collect(), smooth, base, normals }
    }
}

/// The point (s, Y) for each of `points`. The heading θ starts at zero.
pub(in crate::fit) fn unroll(points: &[Point]) -> Vec<Point> {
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

/// The slope of the graph's chord from `a` to `b`, which is the line's mean heading there.
pub(in crate::fit) fn slope(a: Point, b: Point) -> f64 {
    (b.y - a.y) / (b.x - a.x + f64::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_becomes_a_parabola_and_a_stray_point_keeps_its_distance() {
        let radius = |i: u32| if i == 100 { 49.9 } else { 50.0 };
        let arc: Vec<Point> = (0..200).map(|i| Point::from_angle(f64::from(i) / 50.0) * radius(i)).collect();
        let graph = Graph::new(&arc, false, 2).points;
        let bend = |i: usize, k: usize| slope(graph[i], graph[i + k]) - slope(graph[i - k], graph[i]);
        assert!((bend(50, 20) / 20.0 - 1.0 / 50.0).abs() < 1e-5);
        assert!(((bend(50, 20) - bend(100, 20)) * 10.0 - 0.1).abs() < 2e-3);
    }
}
