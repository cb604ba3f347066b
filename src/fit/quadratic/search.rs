//! The best chain of a given number of segments.

use super::descent::{Descent, Effort, Tie};
use super::paper::Paper;
use super::samples::Fitted;
use super::scaled::{Request, Scaled};
use crate::geometry::BSpline;

/// Efforts for a chain that will be refined further, for one that may be the result, and for the result.
pub(super) const ROUGH: Effort = Effort { steps: 6, gain: 0.05 };
pub(super) const CLOSER: Effort = Effort { steps: 10, gain: 0.01 };
pub(super) const THOROUGH: Effort = Effort { steps: 40, gain: 1e-3 };
/// Halving a segment divides its error by up to 16. Under this score, one halving can serve several neighbours too.
const FAR_OFF: f64 = 8.0;

/// The spline of exactly that many `segments`, unless they are too few for the stretch's turning.
pub(in crate::fit) fn with_segments(request: &Request, segments: usize) -> Option<BSpline> {
    let mut scaled = Scaled::new(request)?;
    if let Some(line) = scaled.straight(segments) {
        return Some(line);
    }
    scaled.guide.simplify_to(segments).then_some(())?;
    scaled.fill_gaps(segments);
    let mut fitted = Paper::new(&scaled, segments).three_steps(&scaled, None);
    if !request.published {
        fitted = polished(&scaled, segments, fitted);
    }
    Some(scaled.restored(&fitted?.chain).spline())
}

/// The result of the three steps, made exactly G2 and polished. The cost has local minima, so two other starts compete.
pub(crate) fn polished(scaled: &Scaled, segments: usize, stepped: Option<Fitted>) -> Option<Fitted> {
    let descent = scaled.descent(&scaled.samples, Tie::Curvature);
    let starts = [
        stepped.and_then(|fitted| fitted.made_g2(&scaled.samples)),
        scaled.start(segments, &descent).map(|start| start.0),
        grown(scaled, &descent, segments),
    ];
    let polished = starts.into_iter().flatten().map(|start| descent.run(start, CLOSER));
    let best = polished.map(|fitted| (descent.merit(&fitted), fitted)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(descent.run(best.1, THOROUGH))
}

/// A chain of that many `segments`, grown from half as many by halving the worst, which leaves the curve as it is, and
/// then letting every join slide.
fn grown(scaled: &Scaled, descent: &Descent, segments: usize) -> Option<Fitted> {
    let (mut fitted, _) = scaled.first_sound(segments.div_ceil(2), segments - 1, descent)?;
    while fitted.chain.len() < segments {
        fitted = descent.run(fitted, ROUGH);
        let (count, squares) = (fitted.chain.len(), fitted.squares_by_segment(descent.samples));
        let chosen = worst_apart(&squares, 0.0, 0, (segments - count).min(count.div_ceil(4)), fitted.chain.closed);
        fitted = Some(fitted.split(&chosen, descent.samples)).filter(|split| split.chain.len() > count)?;
    }
    Some(fitted)
}

/// Marks up to `most` of the `scores` that are over `limit`, worst first, and none within `radius` of a marked one.
pub(super) fn worst_apart(scores: &[f64], limit: f64, radius: usize, most: usize, closed: bool) -> Vec<bool> {
    let count = scores.len();
    let mut order: Vec<usize> = (0..count).filter(|&m| scores[m] > limit).collect();
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    let (mut chosen, mut left) = (vec![false; count], most);
    for m in order {
        let radius = if scores[m] > FAR_OFF { radius.min(1) } else { radius };
        let is_taken = |k: usize| (closed || (count..2 * count).contains(&k)) && chosen[k % count];
        if left > 0 && !(count + m - radius.min(count)..=count + m + radius).any(is_taken) {
            (chosen[m], left) = (true, left - 1);
        }
    }
    chosen
}
