//! Measures a curve against its input, knowing nothing of how it was fitted.

use super::course::Reference;
use crate::geometry::{Curve, Deviation, Point, SegmentTree};

/// The curve is flattened to this fraction of the distance that it is held to, which is then the accuracy of the
/// measurement.
pub(super) const ACCURACY: f64 = 0.004;
/// The same for a traced edge with no tolerance to prove, where it comes to about a hundredth of a pixel.
pub(super) const TRACED_ACCURACY: f64 = 0.015;

/// A curve with its measurements.
pub(super) struct Verified {
    pub deviation: Deviation,
    /// The flattened curve, for finding crossings.
    pub tree: SegmentTree,
    /// A place where the pieces part, or meet smoothly without being G2.
    pub flaw: Option<Point>,
    /// A place in each stretch that is too far out.
    strays: Vec<Point>,
}

impl Verified {
    /// The places that a refit should look to.
    pub fn faults(&self) -> Vec<Point> {
        self.strays.iter().copied().chain(self.flaw).collect()
    }
}

/// `scale` is the distance that the curve is held to. With `g1_joins`, a jump in curvature is no flaw.
pub(super) fn verify(curve: &Curve, reference: &Reference, scale: f64, accuracy: f64, g1_joins: bool) -> Verified {
    let size = curve.size();
    let tree = SegmentTree::new(curve.flatten(accuracy * scale.min(0.01 * size)));
    let lap = [&reference.points[..], &reference.points[..usize::from(curve.is_closed())]].concat();
    let input = SegmentTree::new(lap);

    let (mut sum, mut strays) = (0.0, Vec::new());
    let (to_curve, farthest_input) =
        farthest(reference.points.iter().copied(), &tree, false, scale, &mut strays, |_, square| {
            sum += square;
            square
        });
    // A long chord may pass far from the input between its ends, so it gets points as close as the input's.
    let step = curve_step(&input);
    let along = tree.points().windows(2).flat_map(|pair| {
        let parts = (pair[0].distance(pair[1]) / step).ceil().clamp(1.0, 1e4);
        (0..parts as usize).map(move |k| pair[0].lerp(pair[1], k as f64 / parts))
    });
    let (to_input, farthest_curve) =
        farthest(along, &input, true, scale, &mut strays, |edge, square| match reference.bulges.get(edge) {
            Some(bulge) => (square.sqrt() - bulge).max(0.0).powi(2),
            None => square,
        });

    let is_flawed = |join: &&crate::geometry::Join| {
        let smooth_enough = join.is_corner() || join.is_fair() || g1_joins && join.turn.abs() < 1e-6;
        !(join.gap <= 1e-9 * (size + join.at.length()) && smooth_enough)
    };
    let flaw = curve.joins().iter().find(is_flawed).map(|join| join.at);
    let worst_at = if to_curve >= to_input { farthest_input } else { farthest_curve };
    let rms = (sum / reference.points.len() as f64).sqrt();
    Verified { deviation: Deviation { to_curve, to_input, rms, worst_at }, tree, flaw, strays }
}

fn curve_step(input: &SegmentTree) -> f64 {
    /// Even a triangle is checked at this many places.
    const FEWEST_CHECKS: usize = 100;
    2.0 * crate::geometry::polyline::length(input.points(), false) / input.points().len().max(2 * FEWEST_CHECKS) as f64
}

/// The greatest distance from any of `points` to `line`, and that point. `counted` is given the nearest segment and the
/// squared distance to it, and returns the square that counts. The place on the input of the worst point of each run beyond `limit` goes into `strays`.
fn farthest(
    points: impl Iterator<Item = Point>,
    line: &SegmentTree,
    from_curve: bool,
    limit: f64,
    strays: &mut Vec<Point>,
    mut counted: impl FnMut(usize, f64) -> f64,
) -> (f64, Point) {
    let (mut worst, mut segment, mut run_worst) = ((0.0, line.points()[0]), 0, 0.0);
    for point in points {
        // Walking gives an upper bound, so the whole line is searched only when a record is at stake.
        let mut hit = line.walk(point, segment);
        if hit.square > f64::min(worst.0, limit * limit) {
            hit = line.nearest(point, hit.segment);
        }
        segment = hit.segment;
        let square = counted(hit.segment, hit.square);
        if square > worst.0 || square.is_nan() {
            worst = (if square.is_nan() { f64::INFINITY } else { square }, point);
        }
        if square <= limit * limit {
            run_worst = 0.0;
        } else if square > run_worst {
            strays.truncate(strays.len() - usize::from(run_worst > 0.0));
            strays.push(if from_curve { line.at(hit.segment as f64 + hit.fraction) } else { point });
            run_worst = square;
        }
    }
    (worst.0.sqrt(), worst.1)
}
