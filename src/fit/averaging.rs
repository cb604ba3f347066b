//! Fewer, surer samples from many noisy ones, without cutting the bends.

use super::samples::Sample;
use crate::geometry::{Point, polyline};

/// Samples are averaged in runs that sag by at most this fraction of their length, which is a turn of 14°.
const RUN_SAG: f64 = 0.03;
/// In standard deviations of the noise: a sag that any run may have, and one whose correction would be too coarse.
const RUN_SCATTER: (f64, f64) = (1.5, 6.0);

/// Runs of samples replaced by their means, long where the line is gentle. That loses nothing that a curve of few
/// spans could show, and makes the fit several times quicker. No run is shorter than `stride`.
pub(super) fn averaged(samples: &[Sample], bends: &Bends, typical: Sample, stride: usize) -> Vec<Sample> {
    let (count, smooth) = (samples.len(), bends.smooth);
    let longest = (count / 10).clamp(1, 8.max(count / 128)).max(stride.min(count));
    let scatter = 1.0 / typical.weight.sqrt();
    let (mut means, mut start, mut run) = (Vec::new(), 0, longest);
    while start < count {
        run = (2 * run).min(longest).min(count - start);
        let is_gentle = |run: usize| {
            let (from, to) = (smooth[start.saturating_sub(1)], smooth[(start + run).min(count - 1)]);
            let sag = |k: usize| (to - from).cross(smooth[start + k * run / 4] - from).abs();
            let length = from.distance(to);
            (1..4)
                .all(|k| sag(k) <= length * (RUN_SAG * length).clamp(RUN_SCATTER.0 * scatter, RUN_SCATTER.1 * scatter))
        };
        let is_pinched = |run: usize| samples[start..start + run].iter().any(|s| s.limit < typical.limit);
        while run > stride && (!is_gentle(run) || is_pinched(run)) {
            run = (run * 2 / 3).max(stride);
        }
        let mut mean = average(&samples[start..start + run]);
        if run > 1 {
            // The mean of an arc lies inside it.
            let length = smooth[start].distance(smooth[start + run - 1]) * run as f64 / (run - 1) as f64;
            let spread = length * length / 12.0 * (1.0 - 1.0 / (run * run) as f64);
            let inside = bends.inwards(start + run / 2, run.max(3 * stride)) * (spread / 2.0);
            // That curvature may be a fillet's beside the run, so it is held to what the run itself shows.
            let (ends, middle) = (smooth[start].lerp(smooth[start + run - 1], 0.5), smooth[start + run / 2]);
            let shown = inside.unit().dot(ends - middle) * (run + 1) as f64 / (run - 1) as f64 / 3.0;
            mean.at -= inside * ((shown + 0.3 * scatter) / (inside.length() + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        }
        means.push(mean);
        start += run;
    }
    means
}

pub(super) fn average(run: &[Sample]) -> Sample {
    let at = polyline::mean(run.iter().map(|s| s.at));
    Sample { at, weight: run.iter().map(|s| s.weight).sum(), limit: run[0].limit }
}

/// The curvature of a denoised line.
pub(super) struct Bends<'a> {
    pub smooth: &'a [Point],
    pub closed: bool,
}

impl Bends<'_> {
    /// The curvature vector at point `i`, measured over `reach` points each way, or as near to it as there is room.
    pub fn inwards(&self, i: usize, reach: usize) -> Point {
        let count = self.smooth.len();
        let reach = reach.min((count - 1) / if self.closed { 4 } else { 2 });
        let middle = if self.closed { i } else { i.clamp(reach, count - 1 - reach) };
        let before = self.smooth[if middle >= reach { middle - reach } else { middle + count - reach }];
        let after = self.smooth[if middle + reach < count { middle + reach } else { middle + reach - count }];
        (after - before).unit().left() * polyline::curvature(before, self.smooth[middle], after)
    }
}
