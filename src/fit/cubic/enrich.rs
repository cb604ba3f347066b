//! Gives a noisy stretch the knots that its samples prove it to need.
//!
//! The judge looks at one run of samples at a time, so the fewest spans that pass it may still be off by nearly its limit
//! all along. The fall in χ² that a change of knots brings adds up the evidence of all the runs.

use std::ops::Range;

use super::net::Foot;
use super::{Search, WARM, even_out};
use crate::fit::samples::chi_square;

/// Spans in one trial: enough that the gain of one more is spread over a whole bend.
const SPANS: usize = 8;
/// At least this much of each sample's χ², which is 1 on average, is noise that no knot can remove.
const NOISE_SHARE: f64 = 0.3;
/// A change must gain this share of a control point's worth, beyond paying for its points. That ends the search.
const LEAST_GAIN: f64 = 0.3;
/// The most placings of the knots in one trial, and the solver's steps for each.
const PLACINGS: usize = 6;
const STEPS: usize = 8;
/// A placing that loses by the worth of this many control points is not moved further.
const HOPELESS: f64 = 3.0;

impl Search {
    /// Moves and adds knots wherever that is worth it.
    pub(super) fn enrich(&mut self) {
        let mut start = 0;
        loop {
            let count = self.net.spans();
            let trial = start.min(count.saturating_sub(SPANS))..(start + SPANS).min(count);
            if self.try_better(trial.clone()) {
                continue;
            }
            if trial.end == count {
                return;
            }
            start += SPANS / 2;
        }
    }

    /// Replaces these spans by as many or one more, if that passes and lowers χ² by more than it costs.
    fn try_better(&mut self, spans: Range<usize>) -> bool {
        let Some(window) = self.window(spans) else { return false };
        let (seated, inner) = (&self.feet[window.feet.clone()], window.inner.clone());
        let price = self.relaxer.judge.worth_a_point(seated.iter().map(|foot| foot.sample.weight).sum());
        let present = chi_square(seated.iter().map(Foot::miss));
        if present - NOISE_SHARE * (seated.len() as f64) < price {
            return false;
        }
        let (mut least, mut best) = (present - LEAST_GAIN * price, None);
        // A single span has no knot to move.
        for added in usize::from(inner.len() == 1)..=1 {
            let (mut breaks, mut feet) = (window.respaced(inner.len() + added), seated.to_vec());
            for _ in 0..PLACINGS {
                let mut trial = window.net.with_breaks(&breaks);
                let score = self.relaxer.relax(&mut trial, &mut feet, WARM, STEPS, 0.0);
                let cost = chi_square(feet.iter().map(Foot::miss)) + added as f64 * price;
                if score <= 1.0 && cost < least {
                    (least, best) = (cost, Some((trial, feet.clone())));
                }
                if cost > least + price * HOPELESS {
                    break;
                }
                even_out(&mut breaks, &self.relaxer.scores, inner.start..inner.end + added);
            }
        }
        let Some((net, feet)) = best else { return false };
        self.adopt(window, net, &feet);
        true
    }
}
