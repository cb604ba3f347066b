//! The points to fit, and their feet on a chain.

use super::chain::Chain;
use super::guide::Guide;
use crate::geometry::Point;

/// A gap between points is filled from the guide until each span of the guide, or of the fit, has this many samples.
const SAMPLES_PER_SPAN: f64 = 4.0;
/// It is also filled until the guide turns less than this many radians between samples.
const WIDEST_GAP: f64 = 0.25;
/// The weight of a filling sample beside a real one: enough to hold the curve in a gap, too little to pull it.
const FILLER_WEIGHT: f64 = 0.05;
/// A foot is found once its next step, in the segment's parameter, is below the first of these and would change the
/// distance by less than that share of itself; or once it is below the second, whose square is rounding.
const SETTLED: f64 = 1e-3;
const EXACT: f64 = 1e-8;
/// Steps towards a foot; two are usual.
const FOOT_STEPS: usize = 12;

/// A point to fit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub point: Point,
    pub weight: f64,
    /// Its place on the guide.
    pub along: f64,
}

/// Points of the guide for the gaps between sparse `samples`, where nothing else would hold a fit of `segments`.
pub(super) fn fillers(samples: &[Sample], guide: &Guide, segments: usize) -> Vec<Sample> {
    let spacing = guide.length / (SAMPLES_PER_SPAN * segments.max(guide.span_count()) as f64);
    let mut found = Vec::new();
    let mut station = 0;
    for i in 0..samples.len() - usize::from(!guide.closed) {
        let (from, to) = (samples[i], samples[(i + 1) % samples.len()]);
        let wraps = guide.closed && to.along - from.along < -guide.length / 2.0;
        let gap = to.along - from.along + if wraps { guide.length } else { 0.0 };
        if gap <= 0.0 || gap > 2.0 * from.point.distance(to.point) + spacing {
            continue;
        }
        if !(guide.stations[station].along..guide.stations[station + 1].along).contains(&from.along) {
            station = guide.stations.partition_point(|s| s.along <= from.along).clamp(1, guide.stations.len() - 1) - 1;
        }
        let passed = guide.stations[station + 1..].windows(2).take_while(|pair| pair[1].along <= from.along + gap);
        let turn: f64 = passed.map(|pair| (pair[1].heading - pair[0].heading).abs()).sum();
        let parts = (gap / spacing).max(turn / WIDEST_GAP).ceil() as usize;
        found.extend((1..parts).map(|k| {
            let along = from.along + gap * k as f64 / parts as f64;
            let weight = FILLER_WEIGHT * from.weight.min(to.weight);
            Sample { point: guide.at(along).point, weight, along: along % guide.length }
        }));
    }
    found
}

/// Where a sample is nearest to a chain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Foot {
    pub segment: usize,
    pub t: f64,
    /// The unit normal there, to the left.
    pub normal: Point,
    /// The sample's distance, positive on the left.
    pub offset: f64,
}

/// A chain and the foot of each sample on it.
#[derive(Clone, Debug)]
pub(crate) struct Fitted {
    pub chain: Chain,
    pub feet: Vec<Foot>,
}

impl Fitted {
    /// For a chain whose joins and ends lie at `places` on a guide of that `length`.
    pub fn new(chain: Chain, samples: &[Sample], places: &[f64], length: f64) -> Self {
        let foot = |sample: &Sample| {
            let along = sample.along + if sample.along < places[0] { length } else { 0.0 };
            let m = places.partition_point(|&place| place <= along).clamp(1, chain.len()) - 1;
            find_foot(&chain, sample.point, m, (along - places[m]) / (places[m + 1] - places[m]))
        };
        Self { feet: samples.iter().map(foot).collect(), chain }
    }

    /// The same samples on a `chain` that is this one, moved a little.
    pub fn moved(&self, chain: Chain, samples: &[Sample]) -> Self {
        // Neighbouring feet slip by nearly the same amount, which saves most of them a step.
        let mut slip = (0, 0.0);
        let foot = |(sample, old): (&Sample, &Foot)| {
            let guess = old.t + if slip.0 == old.segment { slip.1 } else { 0.0 };
            let new = find_foot(&chain, sample.point, old.segment, guess);
            slip = (old.segment, if new.segment == old.segment { new.t - old.t } else { 0.0 });
            new
        };
        Self { feet: samples.iter().zip(&self.feet).map(foot).collect(), chain }
    }

    /// A G1 chain with its knots finished by Newton's method.
    pub fn made_g2(&self, samples: &[Sample]) -> Option<Self> {
        let chain = self.chain.clone().made_g2().filter(|chain| chain.is_like(&self.chain))?;
        Some(self.moved(chain, samples))
    }

    /// The same chain with the feet of `others`, which follow the same guide as its `samples`.
    pub fn resampled(&self, samples: &[Sample], others: &[Sample]) -> Self {
        let mut known: Vec<(f64, Foot)> = samples.iter().zip(&self.feet).map(|(s, &foot)| (s.along, foot)).collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        let foot = |sample: &Sample| {
            let near = known[known.partition_point(|k| k.0 < sample.along).min(known.len() - 1)].1;
            find_foot(&self.chain, sample.point, near.segment, near.t)
        };
        Self { feet: others.iter().map(foot).collect(), chain: self.chain.clone() }
    }

    /// The same curve with the `chosen` segments halved, where they are not too small for that.
    pub fn split(&self, chosen: &[bool], samples: &[Sample]) -> Self {
        let chain = self.chain.split(chosen);
        let mut firsts = vec![0];
        for (m, old) in self.chain.segments.iter().enumerate() {
            firsts.push(firsts[m] + if chain.segments[firsts[m]] == *old { 1 } else { 2 });
        }
        let foot = |(sample, old): (&Sample, &Foot)| match (firsts[old.segment], firsts[old.segment + 1]) {
            (first, next) if next == first + 1 => Foot { segment: first, ..*old },
            (first, _) => find_foot(&chain, sample.point, first + usize::from(old.t >= 0.5), 2.0 * old.t % 1.0),
        };
        Self { feet: samples.iter().zip(&self.feet).map(foot).collect(), chain }
    }

    /// The weighted sum of squared distances.
    pub fn squares(&self, samples: &[Sample]) -> f64 {
        samples.iter().zip(&self.feet).map(|(sample, foot)| sample.weight * foot.offset * foot.offset).sum()
    }

    /// The same, for each segment.
    pub fn squares_by_segment(&self, samples: &[Sample]) -> Vec<f64> {
        let mut sums = vec![0.0; self.chain.len()];
        for (sample, foot) in samples.iter().zip(&self.feet) {
            sums[foot.segment] += sample.weight * foot.offset * foot.offset;
        }
        sums
    }
}

/// Walks along the chain from a guess. The search is local, so a sample never jumps to the far side of a thin shape.
#[inline]
fn find_foot(chain: &Chain, point: Point, mut segment: usize, guess: f64) -> Foot {
    let (mut t, mut crossed, mut steps, mut stride) = (guess.clamp(0.0, 1.0), 0.0, 0, 0.5);
    let mut last_step = 0.0f64;
    loop {
        let (at, velocity) = chain.segments[segment].motion(t);
        let (gap, slowness) = (point - at, 1.0 / velocity.length());
        let (direction, normal) = (velocity * slowness, velocity.left() * slowness);
        let (ahead, offset) = (gap.dot(direction), gap.dot(normal));
        let step = ahead * slowness;
        if step.abs() < SETTLED && ahead * step < SETTLED * offset.abs() || step.abs() < EXACT {
            return Foot { segment, t, normal, offset };
        }
        steps += 1;
        let leaves = if step > 0.0 { t == 1.0 } else { t == 0.0 };
        let join = if step > 0.0 { chain.after(segment) } else { segment };
        if leaves && !chain.joins().contains(&join) {
            return Foot { segment, t, normal, offset };
        }
        if steps == FOOT_STEPS || leaves && crossed * step < 0.0 {
            return Foot { segment, t, normal, offset: gap.length().copysign(offset) };
        }
        if leaves {
            (segment, t) = if step > 0.0 { (join, 0.0) } else { (chain.before(join), 1.0) };
            crossed = step;
        } else {
            // Far outside a tight bend the steps overshoot, and must shrink.
            if step * last_step < 0.0 {
                stride = last_step.abs() / 2.0;
            }
            last_step = step.clamp(-stride, stride);
            t = (t + last_step).clamp(0.0, 1.0);
        }
    }
}
