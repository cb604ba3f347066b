//! The last resorts of repair: corners on the samples themselves.

use super::plan::{Plan, Side};
use super::tightening::Tightening;
use crate::fit::observe::Node;
use crate::geometry::Point;

/// In radians: a sample at which the line turns this far is the tip of a spike.
const SPIKE: f64 = 1.6;

/// The plan with a corner on each spike that repairs cannot round, and on every sample where they keep failing. Returns
/// the first such place too, since the curve is then no longer smooth.
pub(in crate::fit) fn pinned(plan: Plan, tightening: &Tightening) -> (Plan, Option<Point>) {
    let (mut pinned, mut unsmooth) = (Plan { closed: plan.closed, ..Plan::default() }, None);
    for (k, mut side) in plan.sides.into_iter().enumerate() {
        let last = side.samples.len() - 1;
        let fails = |side: &Side, i: usize| {
            let [before, at, after] = [if i == 0 { last - 1 } else { i - 1 }, i, i + 1].map(|i| side.samples[i].at);
            tightening.is_stubborn_near(at)
                && ((at - before).turn_to(after - at).abs() > SPIKE || tightening.is_hopeless_near(at))
        };
        let first = plan.corners.get(k).copied().or_else(|| {
            let first = (0..last).find(|&i| fails(&side, i))?;
            side.samples[..last].rotate_left(first);
            side.samples[last] = side.samples[0];
            Some(Node { at: side.samples[0].at, sigma: 0.0 })
        });
        pinned.corners.extend(first);
        let cuts: Vec<usize> = (1..last).filter(|&i| fails(&side, i)).collect();
        if cuts.is_empty() && !plan.corners.is_empty() || first.is_none() {
            pinned.sides.push(side);
            continue;
        }
        unsmooth = unsmooth.or(cuts.iter().map(|&i| side.samples[i].at).find(|&at| tightening.is_hopeless_near(at)));
        pinned.corners.extend(cuts.iter().map(|&i| Node { at: side.samples[i].at, sigma: 0.0 }));
        for ends in [&[0], &cuts[..], &[last]].concat().windows(2) {
            let samples = side.samples[ends[0]..=ends[1]].to_vec();
            let length = samples.windows(2).map(|pair| pair[0].at.distance(pair[1].at)).sum();
            let cost = if samples.len() == 2 { f64::INFINITY } else { f64::NEG_INFINITY };
            pinned.sides.push(Side { samples, length, cost, ..Side::default() });
        }
    }
    pinned.corners.extend(plan.corners.last().filter(|_| !plan.closed));
    (pinned, unsmooth)
}
