//! Makes an edge's points a simple, evenly spaced loop.

use crate::geometry::{Outline, Point, SegmentTree};
use crate::smooth::periodic::even;

/// In pixels: how close two points may be, and how far one may step back, before the later is dropped.
const CLOSEST: f64 = 0.45;
const BACKWARDS: f64 = 1.0;
/// A tangle of up to this many points is cut off. A longer one is a real part, behind a neck whose sides have crossed.
const LONGEST_TANGLE: usize = 40;
/// The most points round a corner's tip that have a weak slope.
const TIP: usize = 6;
/// In pixels: with less scatter than this, what stands out is a corner and no outlier.
const NOTICEABLE_SCATTER: f64 = 0.08;
/// In multiples of the scatter.
const OUTLIER: f64 = 3.5;
/// Rounds of untangling; each deals with every crossing that it finds.
const ROUNDS: usize = 4;

/// A point on an edge, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct EdgePoint {
    pub at: Point,
    /// The middle of its crack. Those never cross.
    pub safe: Point,
    /// The direction of the contour there.
    pub along: Point,
    pub sigma: f64,
}

/// The loop through the points, unless too few are left. `scatter` is how far grain is expected to move each.
pub(super) fn tidied(mut points: Vec<EdgePoint>, scatter: f64) -> Option<Outline> {
    let doubtful = settle(&mut points);
    // A row and a column may give nearly the same point, or two out of order.
    let crowds = |last: &EdgePoint, next: &EdgePoint| {
        next.at.distance(last.at) < if (next.at - last.at).dot(next.along) > 0.0 { CLOSEST } else { BACKWARDS }
    };
    points.dedup_by(|next, last| crowds(last, next));
    while points.len() > 3 && crowds(&points[points.len() - 1], &points[0]) {
        points.pop();
    }
    if scatter > NOTICEABLE_SCATTER && points.len() > 16 {
        drop_outliers(&mut points, OUTLIER * scatter);
    }
    if doubtful || points.iter().any(|p| (p.at - p.safe).dot(p.at - p.safe) > 0.64) {
        for _ in 0..ROUNDS {
            if points.len() < 4 || !untangle(&mut points) {
                break;
            }
        }
    }
    points.dedup_by(|next, last| next.at == last.at);
    let at = points.iter().map(|p| p.at).collect();
    let sigmas = points.iter().filter(|_| doubtful).map(|p| p.sigma).collect();
    (points.len() >= 4).then(|| Outline { sigmas, ..Outline::new(at, true) })
}

/// Moves doubtful points towards a smooth line, as far as their sigma allows, and says if there were any. On a weak
/// edge the level wanders about its halfway mark, and the contour with it, in a way that says nothing of the shape.
fn settle(points: &mut [EdgePoint]) -> bool {
    let count = points.len();
    // The tip of any corner is weak too, so only a sigma that lasts counts.
    let lasting = |i: usize| {
        let around = (0..=2 * TIP).map(|k| points[(i + TIP * count + k - TIP) % count].sigma);
        let lasts = points[i].sigma > 0.0 && around.clone().filter(|&sigma| sigma > 0.0).count() > TIP + 2;
        if lasts { around.sum::<f64>() / (2 * TIP + 1) as f64 } else { 0.0 }
    };
    let sigmas: Vec<Point> = (0..count).map(|i| Point::new(lasting(i), 0.0)).collect();
    if count < 16 || sigmas.iter().all(|sigma| sigma.x < 0.1) {
        points.iter_mut().for_each(|p| p.sigma = 0.0);
        return false;
    }
    let sigmas = even::smooth(&sigmas, true, 3.0);
    let mut settled: Vec<Point> = points.iter().map(|p| p.at).collect();
    for bandwidth in [3.0f64, 1.0] {
        let smooth = even::smooth(&settled, true, bandwidth.min(count as f64 / 16.0));
        for i in 0..count {
            let (shift, most) = (smooth[i] - points[i].at, (1.5 * sigmas[i].x - 0.05).max(0.0));
            settled[i] = points[i].at + shift * (most / (shift.length() + 1e-9)).min(1.0);
        }
    }
    (0..count).for_each(|i| (points[i].at, points[i].sigma) = (settled[i], sigmas[i].x.max(0.0)));
    true
}

/// Drops single points that are more than `limit` off the cubic through their neighbours.
fn drop_outliers(points: &mut Vec<EdgePoint>, limit: f64) {
    let count = points.len();
    let off = |i: usize| {
        let [a, b, here, c, d] = [count - 2, count - 1, 0, 1, 2].map(|k| points[(i + k) % count].at);
        (c - b).unit().cross(here - ((b + c) * 4.0 - a - d) / 6.0).abs()
    };
    let offs: Vec<f64> = (0..count).map(off).collect();
    let mut stays = (0..count).map(|i| offs[i] <= limit.max(offs[(i + 1) % count]).max(offs[(i + count - 1) % count]));
    points.retain(|_| stays.next() == Some(true));
}

/// Deals with the loop's crossings of itself, and says if there were any.
fn untangle(points: &mut Vec<EdgePoint>) -> bool {
    let count = points.len();
    let crossings = SegmentTree::new(points.iter().chain(&points[..1]).map(|p| p.at).collect()).self_crossings();
    let mut cut = vec![false; count];
    for &(first, second) in &crossings {
        let (first, second) = (first as usize, second as usize);
        let tangle = if 2 * (second - first) < count { first + 1..second + 1 } else { second + 1..first + 1 + count };
        if tangle.len() <= LONGEST_TANGLE.min(count / 4) {
            tangle.for_each(|i| cut[i % count] = true);
        } else {
            for i in [first, second].into_iter().flat_map(|i| i + count - 2..i + count + 4) {
                points[i % count].at = points[i % count].safe;
            }
        }
    }
    let mut cuts = cut.into_iter();
    points.retain(|_| cuts.next() == Some(false));
    !crossings.is_empty()
}
