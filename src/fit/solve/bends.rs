//! Which way the samples bend, with as few inflections as they allow.
//!
//! Pull a string taut through a tube round the unrolled samples. Of all curves in the tube it has the fewest
//! inflections, and it bends only where it touches a wall.

use super::cost::Cost;
use crate::fit::observe::unroll::unroll;
use crate::fit::observe::{Sample, positions};
use crate::geometry::Point;

/// The part of a tolerance within which an inflection counts as not shown. A least-squares fit needs the rest.
const TOLERANCE_SHARE: f64 = 0.6;

/// What the curvature may do near a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Bend {
    /// Keep this sign.
    Keep(f64),
    /// Change to this sign, once.
    ChangeTo(f64),
    Free,
}

pub(super) fn bends(samples: &[Sample], closed: bool, cost: &Cost) -> Vec<Bend> {
    // A loop is read from the middle of two laps, where the string's ends no longer matter.
    let count = samples.len();
    let lead = if closed { count / 2 } else { 0 };
    let lapped: Vec<Sample> = (0..count + 2 * lead).map(|i| samples[(i + count - lead) % count]).collect();
    let half_width = |sample: &Sample| cost.allows(sample) * if cost.by_tolerance { TOLERANCE_SHARE } else { 1.0 };
    let mut graph = unroll(&positions(&lapped));
    let half_widths: Vec<f64> = lapped.iter().map(half_width).collect();
    let inflections = |touches: &Vec<(usize, f64)>| touches.windows(2).filter(|pair| pair[0].1 != pair[1].1).count();
    let mut touches = taut_string(&graph, &half_widths);
    // An end with no limit is only an estimate, so the string may be tied anywhere in the tube's mouth.
    for (end, beside) in
        [(0, 1), (count - 1, count - 2)].into_iter().filter(|end| !closed && samples[end.0].limit.is_infinite())
    {
        let middle = graph[end].y;
        for side in [-1.0, 1.0].into_iter().filter(|_| count > 2) {
            if inflections(&touches) > 0 {
                let kept = std::mem::replace(&mut graph[end].y, middle + side * half_widths[beside]);
                match taut_string(&graph, &half_widths) {
                    fewer if inflections(&fewer) < inflections(&touches) => touches = fewer,
                    _ => graph[end].y = kept,
                }
            }
        }
    }
    let sag = graph[graph.len() / 2].cross(graph[graph.len() - 1]);
    let mut next = 0;
    let bend = |i: usize| {
        next += touches[next..].iter().take_while(|touch| touch.0 < i).count();
        match (touches[..next].last(), touches.get(next)) {
            (Some(before), Some(after)) if before.1 != after.1 && after.0 != i => Bend::ChangeTo(after.1),
            (_, Some(touch)) | (Some(touch), None) => Bend::Keep(touch.1),
            (None, None) => Bend::Keep(sag.signum()),
        }
    };
    (lead..lead + count).map(bend).collect()
}

/// The index of each point where the string touches a wall, and the sign of its bend there.
fn taut_string(graph: &[Point], half_widths: &[f64]) -> Vec<(usize, f64)> {
    let last = graph.len() - 1;
    let wall = |i: usize, side: f64| graph[i] + Point::new(0.0, if i == last { 0.0 } else { side * half_widths[i] });
    // The funnel: the shortest paths from the last sure touch to the newest point of the upper and the lower wall.
    let mut chains = [std::collections::VecDeque::new(), std::collections::VecDeque::new()];
    let (mut touches, mut apex) = (Vec::new(), graph[0]);
    for i in 1..=last {
        for (own, side) in [(0, 1.0), (1, -1.0)] {
            let point = wall(i, side);
            while let Some(&end) = chains[own].back() {
                let before = chains[own].len().checked_sub(2).map_or(apex, |k| wall(chains[own][k], side));
                if side * (wall(end, side) - before).cross(point - before) > 0.0 {
                    break;
                }
                chains[own].pop_back();
            }
            while let Some(&first) = chains[1 - own].front().filter(|&&first| first < i && chains[own].is_empty()) {
                if side * (wall(first, -side) - apex).cross(point - apex) >= 0.0 {
                    break;
                }
                apex = wall(first, -side);
                touches.push((first, -side));
                chains[1 - own].pop_front();
            }
            chains[own].push_back(i);
        }
    }
    touches
}
