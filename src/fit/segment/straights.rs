//! Which lines of a path stay lines in the curve, and how much of each the bends beside it take.

use super::breakpoints::Track;
use super::path::Piece;

/// A line that meets a bend smoothly is kept if that bend, continued, would leave it by this many standard errors: the
/// second figure if the curve inflects there, where any curve is nearly straight.
const PLAINLY_STRAIGHT: (f64, f64) = (10.0, 150.0);
/// Curvature needs room to rise from zero, so a bend takes this share of its radius from the line beside it.
const EASEMENT: f64 = 0.2;
/// In standard deviations of the noise, and in samples: a shorter line saves less than the control points that join it to a bend.
const SHORTEST: (f64, f64) = (70.0, 18.0);

/// The bend beside a straight run.
#[derive(Clone, Copy)]
pub(super) struct Bend {
    curvature: f64,
    length: f64,
}

impl Bend {
    /// From the pieces that lead away from the run, `forwards` or back: within `reach` of it, as far as the next line, or
    /// until they have turned far enough to tell.
    pub fn of<'a>(reach: f64, forwards: bool, pieces: impl Iterator<Item = &'a Piece>) -> Option<Self> {
        let (mut turn, mut length) = (0.0f64, 0.0);
        for piece in pieces.take_while(|piece| piece.degree > 1) {
            let part = piece.length().min(reach - length);
            let from = if forwards { piece.from.s } else { piece.to.s - part };
            turn += piece.polynomial.slope(from + part) - piece.polynomial.slope(from);
            length += part;
            if turn.abs() > 0.5 || length >= reach {
                break;
            }
        }
        (length > 0.0).then(|| Self { curvature: turn / length, length })
    }
}

/// If these pieces are a line that is worth keeping, the samples at which it leaves the bend before it and joins the
/// bend after it; none where it reaches a corner.
pub(super) fn straight_part(
    track: &Track,
    run: &[Piece],
    before: Option<Bend>,
    after: Option<Bend>,
) -> Option<[Option<usize>; 2]> {
    // The run may cross a loop's seam, so places in it are counted along its pieces.
    let (length, samples) = (run.iter().map(Piece::length).sum::<f64>(), || run.iter().flat_map(Piece::samples));
    if run[0].degree > 1 || before.or(after).is_none() {
        return (run[0].degree == 1 && samples().all(|i| track.tightness[i] <= 2)).then_some([None; 2]);
    }
    let inflects = before.zip(after).is_some_and(|(a, b)| a.curvature * b.curvature < 0.0);
    let gentlest = before.into_iter().chain(after).map(|bend| bend.curvature.abs()).fold(f64::INFINITY, f64::min);
    let enough = if inflects { PLAINLY_STRAIGHT.1 } else { PLAINLY_STRAIGHT.0 };
    let is_plain = gentlest * length * length / 8.0 > enough * track.edge.noise.of_mean(length);
    let is_worth_it = length > (SHORTEST.0 * track.edge.noise.white).max(SHORTEST.1 * track.edge.noise.spacing);
    if !is_plain || !is_worth_it || samples().any(|i| track.tightness[i] > 2) {
        return None;
    }
    let easement = |bend: Bend| {
        let taken = (EASEMENT / bend.curvature.abs()).min(EASEMENT * bend.length).min(0.25 * length);
        (taken / track.edge.noise.spacing).round() as usize
    };
    // A line is cheap, so the path lets it run on a little way into a gentle bend.
    let (count, noise) = (samples().count(), &track.edge.noise);
    let residual = |piece: &Piece, i: usize| track.graph.points[i].y - piece.polynomial.height(track.graph.points[i].x);
    let mut residuals: Vec<f64> =
        run.iter().flat_map(|piece| piece.samples().map(move |i| residual(piece, i))).collect();
    let taken = [before, after].map(|bend| {
        let left = bend.map(|bend| {
            let has_left = |near: &&[f64]| {
                near.iter().sum::<f64>() * bend.curvature.signum() / 8.0 > 2.0 * noise.of_mean(8.0 * noise.spacing)
            };
            easement(bend).max(1) + residuals.windows(8).take(count / 8).take_while(has_left).count() * 2
        });
        residuals.reverse();
        left
    });
    let has_room = taken.iter().flatten().sum::<usize>() + 3 < count;
    let cuts = [taken[0].and_then(|count| samples().nth(count)), taken[1].and_then(|count| samples().nth_back(count))];
    has_room.then_some(cuts)
}
