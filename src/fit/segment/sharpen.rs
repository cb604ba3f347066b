//! Corners for the bends of a path that are too short to be anything else.
//!
//! The search keeps one path to each breakpoint, so now and then a tiny arc between two long pieces outlives the corner
//! that would have cost less in the end.

use super::breakpoints::{Breakpoint, LEAST_TURN, Track};
use super::path::Piece;

/// The pieces beside such a bend are at least this many times as long, or as long if both are lines.
const ISOLATED: f64 = 3.0;
/// A bend between lines is a corner too, if that would stand out from it by under this many standard deviations, or the
/// second many if the bend is under the third many samples long.
const HIDDEN: (f64, f64, f64) = (4.5, 10.0, 8.0);

/// The `pieces`, with the best of the corners among `points` in the place of each such bend.
pub(super) fn sharpened(track: &Track, points: &[Breakpoint], pieces: Vec<Piece>) -> Vec<Piece> {
    let (noise, mut kept) = (&track.edge.noise, Vec::<Piece>::with_capacity(pieces.len()));
    for mut after in pieces {
        let corner = kept.last_chunk().and_then(|[before, bend]| {
            let (length, middle) = (bend.length(), (bend.from.s + bend.to.s) / 2.0);
            let turn = after.polynomial.slope(bend.to.s) - before.polynomial.slope(bend.from.s);
            let hidden = if length < HIDDEN.2 * noise.spacing { HIDDEN.1 } else { HIDDEN.0 };
            let is_hidden = turn.abs() * length / 8.0 < hidden * noise.white;
            let are_lines = before.degree == 1 && after.degree == 1 && turn.abs() > 2.0 * LEAST_TURN;
            let is_short = length < if are_lines { 3.0 } else { 2.0 } * track.widest_reach()
                && turn.abs() > if are_lines { 0.35 } else { 0.6 }
                || is_hidden && are_lines;
            let is_smooth = !bend.from.is_corner() && !bend.to.is_corner();
            (is_smooth
                && is_short
                && before.length().min(after.length()) > if are_lines { 1.0 } else { ISOLATED } * length)
                .then_some(())?;
            let first = points.partition_point(|point| point.window.start <= before.from.window.end);
            let near = points[first..].iter().take_while(|point| point.window.start <= bend.to.index);
            let fits = |point: &&Breakpoint| {
                point.turn * turn > 0.0
                    && (point.s - middle).abs() < length / 2.0 + point.reach
                    && point.window.end < after.to.window.start
            };
            let misfit = |point: &Breakpoint| (point.s - middle).abs() + (point.reach - length / 2.0).abs();
            near.filter(fits).min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
        });
        if let Some(corner) = corner {
            kept.pop();
            kept.last_mut().into_iter().for_each(|before| before.to = corner.clone());
            after.from = corner.clone();
        }
        kept.push(after);
    }
    kept
}
