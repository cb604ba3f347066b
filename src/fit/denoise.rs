//! Keeps a tolerance from turning an image's noise into shape.
//!
//! A tolerance binds every point, so one that is tighter than the edge's scatter would make the curve follow each grain
//! and stair. Such an edge is first fitted to its noise. Its points are then moved towards that curve, by no more than
//! scatter accounts for and no more than the tolerance needs, and the tolerance holds from there.

use super::course::Reference;
use super::outline::{Fitted, Guide, HOPELESS_TOLERANCE, Task};
use crate::error::{Result, Warning, WarningKind, rounded};
use crate::geometry::{Capture, Curve, Point, Unit};

/// In standard deviations of the noise, and in doubts: the most that is taken for scatter.
const SCATTER: (f64, f64) = (4.5, 2.5);
/// In pixels: how far the stairs of a two-level image may be from the edge that they stand for.
const STAIRS: f64 = 1.1;
/// Scatter within this share of the tolerance does a fit no harm, and stays.
const HARMLESS: f64 = 0.5;
/// An edge is denoised if its scatter reaches this share of the tolerance.
const HARMFUL: f64 = 0.7;

/// How far noise may have put the points of one edge from their places.
#[derive(Clone, Copy)]
pub(super) struct Scatter {
    usual: f64,
    tolerance: f64,
    spacing: f64,
}

impl Scatter {
    /// `None` if the tolerance leaves room for the `noise` and for all the `doubts`, or is so far below them that it is a miss.
    pub fn harmful(capture: &Capture, noise: f64, doubts: &[f64], tolerance: f64) -> Option<Self> {
        let usual = (SCATTER.0 * noise).max(if capture.bilevel { STAIRS * capture.pixel } else { 0.0 });
        let scatter = Self { usual, tolerance, spacing: capture.pixel };
        let widest = scatter.at(doubts.iter().copied().fold(0.0, f64::max));
        (HOPELESS_TOLERANCE * noise..widest / HARMFUL).contains(&tolerance).then_some(scatter)
    }

    fn at(self, doubt: f64) -> f64 {
        self.usual + SCATTER.1 * doubt
    }

    /// Takes the scatter out of a task that has been fitted to its noise, and fits it again to the tolerance. Returns the
    /// most that a point was moved.
    pub fn refit(self, task: &mut Task, fit: &mut Fitted) -> Result<f64> {
        let Denoised { points, corners, longest_move } = self.remove(&fit.reference, &fit.curve);
        let warnings = fit.warnings.iter().filter(|warning| warning.kind != WarningKind::Miss).cloned().collect();
        (task.outline.points, task.outline.doubts, task.tolerance) = (points, Vec::new(), Some(self.tolerance));
        // The points are now free of blur and stairs too.
        task.edge = task.edge.map(|(capture, noise)| (Capture { blur: 0.0, bilevel: false, ..capture }, noise));
        task.guide = Some(Guide { curve: fit.curve.clone(), warnings, corners });
        *fit = task.fit(0, Vec::new())?;
        Ok(longest_move)
    }

    /// The `edge` with its points moved towards the `guide`, and in their order along it.
    fn remove(self, edge: &Reference, guide: &Curve) -> Denoised {
        let (mut offsets, mut longest_move) = (Vec::new(), 0.0f64);
        for ((nearest, &point), &doubt) in guide.nearest(&edge.points).iter().zip(&edge.points).zip(&edge.doubts) {
            let step = (self.at(doubt) - HARMLESS * self.tolerance).clamp(0.0, nearest.distance);
            offsets
                .push((nearest.segment as f64 + nearest.t, (point - nearest.point).unit() * (nearest.distance - step)));
            longest_move = longest_move.max(step);
        }
        offsets.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The new points step evenly along the guide, so they also cover the blur of a corner, where the edge has none.
        let (turns, mut offsets) = (guide.corners(), offsets.into_iter().peekable());
        let (mut points, mut corners) = (Vec::new(), Vec::new());
        for (i, bezier) in guide.beziers().iter().enumerate() {
            corners.extend(
                turns.iter().any(|turn| turn.distance(bezier.start()) < 1e-6 * self.spacing).then_some(points.len()),
            );
            let steps = (bezier.length() / self.spacing).ceil().max(bezier.chords(0.1 * self.tolerance) as f64);
            for t in (0..steps as usize).map(|k| k as f64 / steps) {
                let own = std::iter::from_fn(|| offsets.next_if(|offset| offset.0 < i as f64 + t + 0.5 / steps));
                let farthest = own.map(|offset| offset.1).max_by(|a, b| a.length().total_cmp(&b.length()));
                points.push(bezier.at(t) + farthest.unwrap_or_default());
            }
        }
        Denoised { points, corners, longest_move }
    }
}

/// An edge whose scatter has been taken out.
struct Denoised {
    points: Vec<Point>,
    /// The indices of the guide's corners.
    corners: Vec<usize>,
    longest_move: f64,
}

pub(super) fn warning(longest_move: f64, unit: Unit) -> Warning {
    let message = format!(
        "the image's edges scatter by up to {} {unit}, which was smoothed away; the tolerance holds from the smoothed edges",
        rounded(longest_move)
    );
    Warning::new(WarningKind::Assumption, message)
}
