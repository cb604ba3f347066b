//! Pieces of the unrolled graph in the plane, and the corners where they meet.

use super::breakpoints::{Breakpoint, Track};
use super::path::Piece;
use crate::geometry::Point;

/// The point of a piece beside sample `i`.
pub(super) fn foot(track: &Track, piece: &Piece, i: usize) -> Point {
    let place = track.graph.points[i];
    track.samples[i].at + track.graph.normals[i] * (piece.polynomial.height(place.x) - place.y)
}

/// The direction in the plane that has this slope in the graph.
fn direction(track: &Track, slope: f64) -> Point {
    (track.graph.base[1] - track.graph.base[0]).unit().rotated(slope)
}

/// Where two sides meet, with their unit directions of travel.
#[derive(Clone, Copy)]
pub(super) struct Apex {
    pub at: Point,
    pub arriving: Point,
    pub leaving: Point,
}

impl Apex {
    /// The corner at which piece `k` starts, if it does.
    pub fn before(track: &Track, pieces: &[Piece], k: usize) -> Option<Self> {
        let (before, after) = (&pieces[(k + pieces.len() - 1) % pieces.len()], &pieces[k]);
        after.from.is_corner().then(|| {
            let (from, to) =
                (foot(track, before, before.to.window.start - 1), foot(track, after, after.from.window.end));
            let half = after.from.reach / 2.0;
            let arriving = direction(track, before.polynomial.slope(before.to.s - half));
            let leaving = direction(track, after.polynomial.slope(after.from.s + half));
            let is_between = |p: &Point| (*p - from).dot(arriving) > 0.0 && (to - *p).dot(leaving) > 0.0;
            let at = from.meet(arriving, to, leaving).filter(is_between).unwrap_or(track.samples[after.from.index].at);
            Self { at, arriving, leaving }
        })
    }

    /// Whether it stands no further out from the samples than noise, blur and wear explain.
    pub fn is_borne_out(&self, track: &Track, corner: &Breakpoint) -> bool {
        let gap_at = |apex: Point| {
            let sides = track.samples[corner.window.start - 1..=corner.window.end].windows(2);
            sides.map(|pair| apex.onto_segment(pair[0].at, pair[1].at).1).fold(f64::INFINITY, f64::min).sqrt()
        };
        // Under a tolerance the pieces may be well off their samples, which the solver will mend.
        let [from, to] = [corner.window.start - 1, corner.window.end].map(|i| track.samples[i].at);
        let on_samples = from.meet(self.arriving, to, self.leaving).filter(|_| track.edge.by_tolerance);
        let gap = gap_at(self.at).min(on_samples.map_or(f64::INFINITY, gap_at));
        let allowed = track.samples[corner.index].limit;
        gap <= track
            .edge
            .wear()
            .map_or(allowed, |wear| 0.7 * allowed + wear.restorable(self.at, self.arriving, self.leaving))
    }
}
