//! Prepares a dense, noisy line: an edge in an image, or a polyline with scatter.

use super::averaging::{Bends, average, averaged};
use super::corners::{self, Corner, Scan};
use super::course::{Course, Reference, Side, Stop};
use super::noise::Roughness;
use super::primitives::Circle;
use super::samples::{Judge, Pinches, Sample, positions};
use super::vertices::bulge;
use crate::geometry::{Capture, Outline, Point, polyline};
use crate::numeric::statistics::median;
use crate::smooth::periodic::even;

/// In pixels: a bias that is not worth a control point in a sharp image. It grows with blur beyond a pixel.
const PIXEL_FLOOR: f64 = 0.055;
/// In pixels: what interpolation and eight-bit levels add to the noise of any edge.
const PIXEL_GRAIN: f64 = 0.035;
/// In pixels: how far the stairs of an aliased drawing, or the roughness of a cut edge, ripple about a line or circle.
const PIXEL_RIPPLE: f64 = 0.6;
/// The variance, in pixels², that each pixel of a level run adds to its points in a two-level image. Along a run the
/// rounding errors are all alike, so they do not average out.
const RUN_VARIANCE: f64 = 0.005;
/// In steps. Stairs that take longer to repeat bias the edge by under an eighth of a pixel.
const LONGEST_STAIR: usize = 5;
/// A doubtful point may be this many of its doubts further from the curve.
const DOUBTS: f64 = 2.0;
/// The floor for a polyline, as a fraction of its noise.
const NOISE_FLOOR: f64 = 0.04;
/// The denoising filter's bandwidth in samples: enough to give directions, too little to hide a feature.
const BANDWIDTH: f64 = 0.8;
/// Corners are sought in a two-level image once its stairs are smoothed over this many samples.
const STAIR_BANDWIDTH: f64 = 1.0;
/// In blur widths. Sides that meet further beyond an edge than this may as well end bluntly, so no tip is made up.
const LONGEST_TIP: f64 = 4.5;

/// Nothing says where a curve runs between two points, so with no tolerance it may bulge by this fraction of their distance.
const UNSEEN_BULGE: f64 = 0.15;
/// An edge this many times the usual length is a gap or a drawn edge, and gets points put along it.
const LONG_EDGE: f64 = 4.0;

/// A dense line with the uncertainty of each point.
pub(super) struct Dense {
    samples: Vec<Sample>,
    closed: bool,
    judge: Judge,
    typical: Sample,
    spacing: f64,
    /// The blur that rounded the corners, and whether it also pulled bends inwards.
    blur: f64,
    shrunk: bool,
    /// The points lie on a pixel grid.
    stairs: bool,
    /// Points this many apart give a direction.
    stride: usize,
    /// What to measure against, if not the samples themselves.
    reference: Option<Reference>,
    pub corners: Vec<Corner>,
}

fn judge(count: usize, floor: f64, tolerance: Option<f64>) -> Judge {
    // The largest of n normal variables is about √(2 ln n).
    let chance = (2.0 * (count as f64).ln()).sqrt().clamp(3.0, 4.5);
    Judge {
        floor: tolerance.map_or(floor, |t| floor.min(t / 2.0).max(t / 8.0)),
        chance,
        by_tolerance: tolerance.is_some(),
        ripple: 0.0,
    }
}

impl Dense {
    /// An edge of an image, whose points have this much `noise`.
    pub fn of_edge(outline: &Outline, capture: &Capture, noise: f64, tolerance: Option<f64>) -> Self {
        let Capture { pixel, blur, bilevel } = *capture;
        let (points, coarseness) = (&outline.points, pixel.max(blur));
        let variance =
            noise * noise + (PIXEL_GRAIN * coarseness).powi(2) + tolerance.map_or(0.0, |t| (t / 6.0).powi(2));
        let limit = tolerance.unwrap_or(if bilevel { 0.9 } else { 0.5 } * coarseness + 3.0 * noise);
        let typical = Sample { at: Point::ZERO, weight: 1.0 / variance, limit };
        let mut samples: Vec<Sample> = points.iter().map(|&at| Sample { at, ..typical }).collect();
        for (sample, doubt) in samples.iter_mut().zip(&outline.doubts).filter(|_| tolerance.is_none()) {
            sample.weight = 1.0 / (variance + doubt * doubt);
            sample.limit += DOUBTS * doubt;
        }
        if bilevel {
            for (sample, stairs) in samples.iter_mut().zip(stair_variances(points, pixel)) {
                sample.weight = 1.0 / (variance + stairs);
            }
        }
        Self {
            samples,
            closed: true,
            judge: Judge {
                ripple: PIXEL_RIPPLE * coarseness,
                ..judge(points.len(), PIXEL_FLOOR * coarseness, tolerance)
            },
            typical,
            spacing: polyline::length(points, true) / points.len() as f64,
            blur,
            shrunk: !bilevel,
            stairs: bilevel,
            stride: 1,
            reference: None,
            corners: Vec::new(),
        }
    }

    /// A polyline with scatter.
    pub fn of_polyline(points: &[Point], closed: bool, roughness: Roughness, tolerance: Option<f64>) -> Self {
        let Roughness { deviation: noise, stride, grid, .. } = roughness;
        let variance = noise * noise + tolerance.map_or(0.0, |t| (t / 6.0).powi(2));
        let typical = Sample { at: Point::ZERO, weight: 1.0 / variance, limit: tolerance.unwrap_or(8.0 * noise) };
        let usual = median(polyline::edges(points, closed).map(|(a, b)| a.distance(b)));
        let (mut samples, mut bulges) = (Vec::with_capacity(points.len()), Vec::with_capacity(points.len()));
        let most_added = 4 * points.len();
        let step = (1.5 * usual).max(polyline::length(points, closed) / most_added as f64);
        for (i, (a, b)) in polyline::edges(points, closed).enumerate() {
            samples.push(Sample { at: a, ..typical });
            let length = a.distance(b);
            let angles = if length > LONG_EDGE * usual { gap_angles(points, closed, i, 3 * stride) } else { [0.0; 2] };
            let sag = length * (angles[0] + angles[1]).abs() / 8.0;
            let parts = if length > LONG_EDGE * usual { (length / step).ceil() } else { 1.0 };
            samples.extend((1..parts as usize).map(|k| Sample {
                at: bulge(a, b, angles, k as f64 / parts),
                weight: 1.0 / (variance + sag * sag * parts),
                limit: typical.limit + sag,
            }));
            // Even between close points a curve is not its chord.
            let around =
                |k: isize| points[(i as isize + k * stride as isize).rem_euclid(points.len() as isize) as usize];
            let bend = polyline::curvature(around(-1), a, around(1)).abs()
                + polyline::curvature(a, around(1), around(2)).abs();
            bulges.push((2.0 * sag).max(bend * length * length / 8.0).max(if tolerance.is_some() {
                0.0
            } else {
                UNSEEN_BULGE * length
            }));
        }
        samples.extend((!closed).then(|| Sample { at: points[points.len() - 1], ..typical }));
        if !closed {
            for _ in 0..2 {
                allow_for_end(&mut samples, noise);
                samples.reverse();
            }
        }
        let spacing = median(samples.windows(stride + 1).map(|run| run[0].at.distance(run[stride].at)));
        Self {
            // Rounding to a grid does to a line what pixels do.
            judge: Judge {
                ripple: 1.3 * PIXEL_RIPPLE * grid,
                ..judge(samples.len(), (NOISE_FLOOR * noise).max(2.0 * PIXEL_FLOOR * grid), tolerance)
            },
            samples,
            closed,
            typical,
            spacing,
            blur: if stride > 1 { 0.3 * spacing } else { 0.1 * spacing },
            shrunk: false,
            stairs: false,
            stride,
            reference: Some(Reference { points: points.to_vec(), bulges, ..Reference::default() }),
            corners: Vec::new(),
        }
    }

    /// Holds the curve closer at these places. A corner's tip may be what is at fault, so from the second time it goes.
    /// As a `last_resort` the line is followed from point to point there, which cannot fail.
    pub fn pinch(&mut self, places: &[Point], last_resort: bool) {
        if places.is_empty() {
            return;
        }
        let pinches = Pinches { places, reach: 3.0 * self.spacing.max(self.blur) + 2.0 * self.typical.limit };
        // An image's edge that still fails is itself in doubt. Smoothing draws in the spikes and bumps that collide.
        if self.reference.is_none() && !self.judge.by_tolerance && !last_resort {
            let count = self.samples.len();
            let rounds: Vec<usize> =
                self.samples.iter().map(|s| pinches.count_near(s.at).saturating_sub(1).min(5).pow(2)).collect();
            for round in 0..rounds.iter().copied().max().unwrap_or(0) {
                for i in (0..count).filter(|&i| rounds[i] > round) {
                    let between = self.samples[(i + count - 1) % count].at.lerp(self.samples[(i + 1) % count].at, 0.5);
                    self.samples[i].at = self.samples[i].at.lerp(between, 0.5);
                }
            }
        }
        self.samples.iter_mut().for_each(|sample| pinches.squeeze(sample));
        let count = self.samples.len();
        let hits: Vec<usize> = self.samples.iter().map(|sample| pinches.count_near(sample.at)).collect();
        let least = if last_resort { 1 } else { 2 };
        self.corners.retain(|corner| {
            let mut own = corner.index + count - corner.blurred[0]..=corner.index + count + corner.blurred[1];
            pinches.count_near(corner.apex) < least && own.all(|i| hits[i % count] < least)
        });
        if last_resort {
            let inner = usize::from(!self.closed)..count - usize::from(!self.closed);
            self.pin(inner.filter(|&i| hits[i] > 0));
        }
    }

    /// Adds corners that are exactly at these samples.
    pub fn pin(&mut self, indices: impl Iterator<Item = usize>) {
        let pinned = |index: usize| Corner { index, apex: self.samples[index].at, blurred: [0; 2], sides: None };
        self.corners.extend(indices.map(pinned));
        self.corners.sort_by_key(|corner| corner.index);
    }

    /// A curve that is farther than this from the line is refitted. Points averaged together may each be past their limit.
    pub fn limit(&self) -> f64 {
        1.3 * self.samples.iter().map(|sample| sample.limit).fold(self.typical.limit, f64::max)
    }

    pub fn find_corners(&mut self) {
        if let Some(corners) = self.stairs.then(|| corners::of_blocks(&positions(&self.samples))).flatten() {
            self.corners = corners;
            return;
        }
        let stride = self.stride;
        let means: Vec<Sample> = self.samples.chunks_exact(stride).map(average).collect();
        let (mut points, weights) = (positions(&means), means.iter().map(|s| s.weight).collect::<Vec<_>>());
        let (mut blur, mut spacing) = (self.blur, self.spacing);
        if self.stairs {
            points = even::smooth(&points, true, STAIR_BANDWIDTH);
            spacing = polyline::length(&points, true) / points.len() as f64;
            blur = blur.hypot(STAIR_BANDWIDTH * spacing);
        }
        let smooth = even::smooth(&points, self.closed, BANDWIDTH * if self.stairs { 2.0 } else { 1.0 });
        self.corners = corners::find(&Scan {
            points: &points,
            smooth: &smooth,
            weights: &weights,
            closed: self.closed,
            spacing,
            blur,
            longest_tip: if self.reference.is_some() { f64::INFINITY } else { LONGEST_TIP * self.blur + 2.0 * spacing },
        });
        if self.reference.is_some() {
            // The points of a polyline are not blurred, so none is left out.
            for corner in &mut self.corners {
                let near = (corner.index.saturating_sub(1) * stride
                    ..((corner.index + 2) * stride).min(self.samples.len() - 1))
                    .filter(|&i| i > 0 || self.closed);
                let gap = |i: &usize| self.samples[*i].at.distance(corner.apex);
                corner.index = near.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(corner.index * stride);
                corner.blurred = [0; 2];
            }
            self.corners.dedup_by(|next, last| next.index <= last.index);
        }
    }

    /// The course between the present corners, and each side's samples before they were averaged.
    pub fn course(&self) -> (Course, Vec<Vec<Sample>>) {
        let count = self.samples.len();
        let corner_stop = |c: &Corner| {
            // Under a tolerance the sample at the tip must be met too, though it belongs to neither side.
            let tip = self.samples[c.index];
            let off = c
                .sides
                .iter()
                .flatten()
                .map(|side| side.distance(tip.at).abs())
                .fold(c.apex.distance(tip.at) / 2.0, f64::max);
            if self.reference.is_some() && self.judge.by_tolerance && off > tip.limit / 2.0 {
                (c.index, c.blurred, Stop { at: tip.at, sides: None })
            } else {
                (c.index, c.blurred, Stop { at: c.apex, sides: c.sides })
            }
        };
        let mut stops: Vec<(usize, [usize; 2], Stop)> = self.corners.iter().map(corner_stop).collect();
        if !self.closed {
            let end = |i: usize| (i, [0; 2], Stop { at: self.samples[i].at, sides: None });
            stops.insert(0, end(0));
            stops.push(end(count - 1));
        }
        let mut cores: Vec<Vec<Sample>> = Vec::new();
        for (k, &(index, blurred, _)) in
            stops.iter().enumerate().take(stops.len().saturating_sub(usize::from(!self.closed)))
        {
            let (next, next_blurred, _) = stops[(k + 1) % stops.len()];
            let next = if next > index { next } else { next + count };
            cores.push(
                (index + blurred[1] + 1..next.saturating_sub(next_blurred[0]))
                    .map(|i| self.samples[i % count])
                    .collect(),
            );
        }
        if stops.is_empty() {
            cores.push(self.samples.clone());
        }
        let (mut sides, mut raw) = (Vec::new(), Vec::new());
        for mut core in cores {
            let smooth = even::smooth(&positions(&core), stops.is_empty(), BANDWIDTH * self.stride as f64);
            let bends = Bends { smooth: &smooth, closed: stops.is_empty() };
            if self.shrunk {
                let reach = (2.0 * self.blur / self.spacing).ceil() as usize + 1;
                // Blur pulls a bend inwards by κσ²/2. That holds only while the bend is wider than the blur.
                for (i, sample) in core.iter_mut().enumerate().filter(|(_, s)| s.limit >= self.typical.limit) {
                    let pull = bends.inwards(i, reach) * (self.blur * self.blur / 2.0);
                    sample.at -= pull * (0.3 * self.blur / (pull.length() + f64::MIN_POSITIVE)).min(1.0);
                }
            }
            let samples =
                if self.judge.by_tolerance { core.clone() } else { averaged(&core, &bends, self.typical, self.stride) };
            raw.push(core);
            sides.push(Side { samples, straights: Vec::new() });
        }
        let stops = stops.into_iter().map(|stop| stop.2).collect();
        (Course { closed: self.closed, stops, sides, judge: self.judge, typical: self.typical }, raw)
    }

    /// What to measure against: a polyline's own points, or an image's edge with the blur undone and its corners at `stops`.
    pub fn reference(&self, stops: &[Point], raw: Vec<Vec<Sample>>) -> Reference {
        self.reference.clone().unwrap_or_else(|| {
            let mut edge = Reference::default();
            for (i, side) in raw.iter().enumerate() {
                let stop = stops.get(i).map(|&at| Sample { at, ..self.typical });

                let samples = stop.iter().chain(side);
                edge.points.extend(samples.clone().map(|sample| sample.at));
                edge.doubts.extend(samples.map(|sample| (sample.limit - self.typical.limit).max(0.0) / DOUBTS));
            }
            edge
        })
    }
}

/// What the pixel grid adds to the variance of each point of a two-level image's edge. Along a level run, or one whose
/// stairs repeat every few steps, the rounding errors are all alike and so do not average out.
fn stair_variances(points: &[Point], pixel: f64) -> Vec<f64> {
    let mut variances = vec![0.0f64; points.len()];
    for period in 1..=LONGEST_STAIR.min(points.len() - 1) {
        let strides: Vec<Point> = points.iter().zip(&points[period..]).map(|(&a, &b)| b - a).collect();
        let mut start = 0;
        for run in strides.chunk_by(|&a, &b| (a - b).dot(a - b) < 0.01 * pixel * pixel) {
            // Parallel rows of pixels in this direction are one over the stride's length apart.
            let rows_apart = pixel * pixel / run[0].length().max(pixel);
            let variance = RUN_VARIANCE * (run.len() + 1) as f64 * rows_apart * rows_apart;
            variances[start..start + run.len() + period].iter_mut().for_each(|v| *v = v.max(variance));
            start += run.len();
        }
    }
    variances
}

/// A curve must start on the first sample, noise and all. If that is off the line of its neighbours, they are trusted
/// less, so that the curve can ease over to it without a hook.
fn allow_for_end(samples: &mut [Sample], noise: f64) {
    let (count, end) = (samples.len() / 5, samples[0].at);
    if count < 8 {
        return;
    }
    let near = (count / 3).clamp(7, 400);
    // The end of a fitted arc is itself uncertain by 3/√n of the noise, so less than twice that is chance.
    let off = Circle::best(&samples[1..=near]).distance(end).abs().min(3.0 * noise);
    if off > 6.0 * noise / (near as f64).sqrt() {
        for (i, sample) in samples[..count].iter_mut().enumerate() {
            let bias = off * (1.0 - i as f64 / count as f64);
            sample.weight = 1.0 / (1.0 / sample.weight + bias * bias * count as f64 / 16.0);
        }
    }
}

/// The angles at which the line would leave and reach long edge `i` if it is a gap in a bend; zeros if it was drawn.
fn gap_angles(points: &[Point], closed: bool, i: usize, reach: usize) -> [f64; 2] {
    let count = points.len();
    if !closed && (i < reach || i + 1 + reach >= count) {
        return [0.0; 2];
    }
    let at = |k: usize| points[k % count];
    let chord = at(i + 1) - at(i);
    let (before, after) = (at(i) - at(i + count * reach - reach), at(i + 1 + reach) - at(i + 1));
    // On a circle, the turn between two chords is shared in proportion to their lengths.
    let share = |other: Point| chord.length() / (chord.length() + other.length());
    let angles = [before.turn_to(chord) * share(before), chord.turn_to(after) * share(after)];
    let alike = (1.0 / 3.0..3.0).contains(&(angles[0] / angles[1])) && angles.iter().all(|a| a.abs() < 0.6);
    let dense_beside = before.length().max(after.length()) < chord.length() * reach as f64 / LONG_EDGE * 2.0;
    if alike && dense_beside { angles } else { [0.0; 2] }
}
