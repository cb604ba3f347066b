//! Measures of point sequences. A closed one does not repeat its first point.

use super::Point;

/// Each edge's two ends, the closing edge included if `closed`.
pub fn edges(points: &[Point], closed: bool) -> impl Iterator<Item = (Point, Point)> + '_ {
    let closing = points.last().zip(points.first()).filter(|_| closed).map(|(&last, &first)| (last, first));
    points.windows(2).map(|pair| (pair[0], pair[1])).chain(closing)
}

pub fn length(points: &[Point], closed: bool) -> f64 {
    edges(points, closed).map(|(a, b)| a.distance(b)).sum()
}

/// The distance along the line to each point, and if `closed` to the first one again.
pub fn distances(points: &[Point], closed: bool) -> Vec<f64> {
    let mut sum = 0.0;
    let steps = edges(points, closed).map(|(a, b)| {
        sum += a.distance(b);
        sum
    });
    [0.0].into_iter().chain(steps).collect()
}

pub fn area(points: &[Point]) -> f64 {
    edges(points, true).map(|(a, b)| (a - points[0]).cross(b - points[0])).sum::<f64>() / 2.0
}

/// The length across the points, to within a factor of √3 at worst. Unlike a box it does not change with rotation.
pub fn diameter(points: &[Point]) -> f64 {
    let farthest = |from: Point| {
        let with_square = points.iter().map(|&p| (p, (p - from).dot(p - from)));
        with_square.fold((from, 0.0), |best, next| if next.1 > best.1 { next } else { best }).0
    };
    let one_end = farthest(mean(points.iter().copied()));
    one_end.distance(farthest(one_end))
}

pub fn mean(points: impl ExactSizeIterator<Item = Point>) -> Point {
    let count = points.len().max(1) as f64;
    points.fold(Point::ZERO, |sum, p| sum + p) / count
}

/// Whether the closed line encloses `point`, by the even-odd rule.
pub fn contains(points: &[Point], point: Point) -> bool {
    let crosses = |&(a, b): &(Point, Point)| {
        (a.y > point.y) != (b.y > point.y) && ((b - a).cross(point - a) > 0.0) == (b.y > a.y)
    };
    edges(points, true).filter(crosses).count() % 2 == 1
}

/// The signed curvature of the circle through three points; zero if two coincide.
pub fn curvature(a: Point, b: Point, c: Point) -> f64 {
    let (first, second, chord) = (b - a, c - b, c - a);
    let product = (first.dot(first) * second.dot(second) * chord.dot(chord)).sqrt();
    if product > 0.0 { 2.0 * first.cross(second) / product } else { 0.0 }
}

/// The point at `u` along the cubic from `a` to `b` that leaves and reaches them at these angles to the chord, positive
/// for a left-hand bend.
pub fn bulge(a: Point, b: Point, angles: [f64; 2], u: f64) -> Point {
    a.lerp(b, u) - (b - a).left() * (u * (1.0 - u) * (angles[0] * (1.0 - u) + angles[1] * u))
}

/// `count` points at equal distances along an open line, both ends included.
pub fn evenly(points: &[Point], count: usize) -> Vec<Point> {
    let along = distances(points, false);
    let at = |i: usize| {
        let s = along[along.len() - 1] * i as f64 / (count - 1) as f64;
        let edge = along.partition_point(|&d| d <= s).clamp(1, along.len() - 1) - 1;
        let length = along[edge + 1] - along[edge];
        points[edge].lerp(points[edge + 1], if length > 0.0 { ((s - along[edge]) / length).min(1.0) } else { 0.0 })
    };
    (0..count).map(at).collect()
}

/// As [`simplified`], without the vertices that it puts in the middle of a line that happens to be parallel to a chord.
pub fn bends(points: &[Point], tolerance: f64) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for next in simplified(points, tolerance) {
        if let [.., before, last] = kept[..] {
            let is_near = |p: &Point| p.onto_segment(points[before], points[next]).1 <= tolerance * tolerance;
            kept.pop_if(|_| is_near(&points[last]) && points[before..next].iter().all(is_near));
        }
        kept.push(next);
    }
    kept
}

/// The indices that Douglas–Peucker simplification keeps of an open line, both ends included.
pub fn simplified(points: &[Point], tolerance: f64) -> Vec<usize> {
    let (mut kept, mut ahead) = (vec![0], vec![points.len() - 1]);
    while let Some(&end) = ahead.last() {
        let start = kept[kept.len() - 1];
        let gaps = (start + 1..end).map(|i| (i, points[i].onto_segment(points[start], points[end]).1));
        match gaps.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((farthest, square)) if square > tolerance * tolerance => ahead.push(farthest),
            _ => kept.extend(ahead.pop()),
        }
    }
    kept
}
