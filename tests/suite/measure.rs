//! Measures of fitted curves by brute force, sharing nothing with the crate's own verification.

use faircurve::geometry::{Curve, Piece, Point};

/// About `count` points along a curve, both ends included.
pub fn points_on(curve: &Curve, count: usize) -> Vec<Point> {
    let step = curve.length() / count as f64;
    let along = curve.beziers().iter().flat_map(|bezier| {
        let parts = (bezier.length() / step).ceil().max(8.0);
        (0..parts as usize).map(move |i| bezier.at(i as f64 / parts))
    });
    along.chain(curve.beziers().last().map(|last| last.at(1.0))).collect()
}

pub fn distance(point: Point, line: &[Point]) -> f64 {
    let square = |pair: &[Point]| {
        let (edge, offset) = (pair[1] - pair[0], point - pair[0]);
        let gap = offset - edge * (offset.dot(edge) / edge.dot(edge).max(1e-300)).clamp(0.0, 1.0);
        gap.dot(gap)
    };
    line.windows(2).map(square).fold(f64::MAX, f64::min).sqrt()
}

/// The root mean square distance from a curve to a true line, and the greatest distance either way.
pub fn errors(curve: &Curve, truth: &[Point]) -> (f64, f64) {
    let truth = [truth, &truth[..usize::from(curve.is_closed())]].concat();
    let (coarse, fine) = (points_on(curve, 300), points_on(curve, 3000));
    let out: Vec<f64> = coarse.iter().map(|&p| distance(p, &truth)).collect();
    let back = truth.iter().step_by(truth.len().div_ceil(400)).map(|&p| distance(p, &fine));
    (
        (out.iter().map(|d| d * d).sum::<f64>() / out.len() as f64).sqrt(),
        out.iter().copied().chain(back).fold(0.0, f64::max),
    )
}

/// The number of corners. Panics unless every other join is G2.
pub fn corners_of_fair(curve: &Curve) -> usize {
    let (beziers, slight) = (curve.beziers(), 1e-6 / curve.length());
    let is_corner = |&i: &usize| {
        let (before, after) = (&beziers[i], &beziers[(i + 1) % beziers.len()]);
        assert!(before.at(1.0).distance(after.at(0.0)) < 1e-8 * curve.length(), "a gap at {:?}", after.at(0.0));
        let turn = before.derivatives(1.0)[1].unit().distance(after.derivatives(0.0)[1].unit());
        let (k1, k2) = (before.curvature(1.0), after.curvature(0.0));
        assert!(turn > 0.02 || turn < 1e-6 && (k1 - k2).abs() <= 1e-4 * k1.abs() + slight, "{turn}, {k1} to {k2}");
        turn > 0.02
    };
    (0..beziers.len() - usize::from(!curve.is_closed())).filter(is_corner).count()
}

/// Changes of the direction of turning, each followed by at least a quarter of a degree, on a curve without corners.
pub fn inflections(curve: &Curve) -> usize {
    let points = points_on(curve, 2000);
    let turns: Vec<f64> = points.windows(3).map(|p| (p[1] - p[0]).unit().cross((p[2] - p[1]).unit())).collect();
    let lobes =
        turns.chunk_by(|a, b| a * b > 0.0).map(|lobe| lobe.iter().sum::<f64>()).filter(|turn| turn.abs() > 0.004);
    let mut signs: Vec<bool> = lobes.map(|turn| turn > 0.0).collect();
    signs.extend(signs.first().copied().filter(|_| curve.is_closed()));
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

pub fn lines(curve: &Curve) -> usize {
    curve.pieces().iter().filter(|piece| matches!(piece, Piece::Line(..))).count()
}

/// The radius, if the curve is one whole circle.
pub fn radius(curve: &Curve) -> Option<f64> {
    match curve.pieces() {
        [Piece::Arc(arc)] if arc.ratio == 1.0 && curve.is_closed() => Some(arc.major.length()),
        _ => None,
    }
}
