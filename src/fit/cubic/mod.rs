//! The G2 cubic B-spline with the fewest knots that explains a smooth stretch of samples.
//!
//! Knots start evenly spread over the stretch's turning. Spans that fail the [`Judge`] are halved until none does; then
//! each run of spans is tried with one fewer, its knots moved to even out the error, and on noisy samples with one more. A
//! trial refits only the control points that it touches, so the work is linear in the length of the stretch.

mod block;
mod enrich;
mod net;
mod relax;

use std::ops::Range;

use super::bends::{Bend, bends};
use super::samples::{Judge, Sample, chi_square, positions};
use crate::geometry::{BSpline, Knots, Point, Rect, polyline};
use net::{Foot, Hold, Net};
use relax::Relaxer;

/// The turn, in radians, that the first guess gives each span.
const FIRST_TURN: f64 = 1.0;
/// The first guess follows a polygon that is within this many allowances of the samples.
const FIRST_POLYGON: f64 = 10.0;
/// Each round at least halves every failing span, so this is far more than any stretch needs.
const MOST_ROUNDS: usize = 24;
/// Spans in one trial of removal. More would spread the loss of a knot further, at more cost.
const TRIAL_SPANS: usize = 4;
/// A trial that scores below this may yet pass once its knots are moved.
const PROMISING: f64 = 1.7;
/// On a span that scores this badly the feet may have found the wrong branch of the curve.
const LOST: f64 = 8.0;
/// Least squares overshoots where curvature must jump, as at a fillet. A prior this many times as strong evens that out.
const FILLET_STIFFNESS: f64 = 40.0;
/// Tangential damping for a net whose feet are only a guess, and for one whose knots have just changed.
const COLD: f64 = 1.0;
const WARM: f64 = 0.03;

/// How an open stretch must leave or reach its end sample. Directions are unit vectors of travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Free,
    Tangent(Point),
    /// Tangent, and with no curvature: it continues a straight line.
    Straight(Point),
}

impl End {
    pub fn direction(self) -> Option<Point> {
        match self {
            Self::Free => None,
            Self::Tangent(direction) | Self::Straight(direction) => Some(direction),
        }
    }

    /// The holds on the control points from this end inwards.
    fn holds(self, at: Point) -> Vec<Hold> {
        let sliding = if matches!(self, Self::Straight(_)) { 2 } else { 1 };
        let along = self.direction().into_iter().flat_map(|d| std::iter::repeat_n(Hold::Along(at, d), sliding));
        [Hold::Fixed].into_iter().chain(along).collect()
    }
}

/// Samples with no corner among them. An open stretch runs exactly from its first sample to its last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch<'a> {
    pub samples: &'a [Sample],
    pub closed: bool,
    pub ends: [End; 2],
    pub judge: Judge,
}

/// The spline with the fewest spans that the samples call for, or the best that can be had; with `segments`, the best
/// with that many spans, or with as few more as its ends need.
pub(super) fn fit(stretch: &Stretch, fairing: f64, segments: Option<usize>) -> BSpline {
    let Some(count) = segments else { return fewest(stretch, fairing).spline };
    let mut search = Search::passing(stretch, fairing);
    search.respace(count.max(search.net.fewest_spans()));
    search.polish();
    search.net.spline()
}

/// The spline with the fewest spans that the samples call for.
pub(super) struct Fewest {
    pub spline: BSpline,
    pub chi_square: f64,
}

pub(super) fn fewest(stretch: &Stretch, fairing: f64) -> Fewest {
    let mut search = Search::passing(stretch, fairing);
    search.polish();
    if !stretch.judge.by_tolerance {
        search.enrich();
    }
    Fewest { spline: search.net.spline(), chi_square: chi_square(search.feet.iter().map(Foot::miss)) }
}

struct Search {
    net: Net,
    feet: Vec<Foot>,
    relaxer: Relaxer,
}

/// Some spans under trial, with the neighbours that they move.
struct Window {
    net: Net,
    /// Its spans in the whole net, unless it is the whole net.
    reach: Option<Range<usize>>,
    feet: Range<usize>,
    /// Those of its own spans that are under trial.
    inner: Range<usize>,
}

impl Window {
    /// Its breaks, with `count` spans graded like those under trial in their place.
    fn respaced(&self, count: usize) -> Vec<f64> {
        let (mut breaks, inner) = (self.net.breaks().to_vec(), self.inner.start..=self.inner.end);
        let spaced = spread(&breaks[inner.clone()], &vec![1.0; self.inner.len()], count);
        breaks.splice(inner, spaced);
        breaks
    }
}

impl Search {
    /// A search that has come to the fewest spans that pass the judge.
    fn passing(stretch: &Stretch, fairing: f64) -> Self {
        let mut search = Self::new(stretch, fairing);
        if !search.try_one_span() {
            search.refine();
            search.thin();
        }
        search
    }

    fn new(stretch: &Stretch, fairing: f64) -> Self {
        let Stretch { samples, closed, ends, judge } = *stretch;
        let mut points = positions(samples);
        points.extend(closed.then_some(points[0]));
        let allowance = samples.iter().map(|s| judge.allows(s)).sum::<f64>() / samples.len() as f64;
        let vertices = polyline::simplified(&points, FIRST_POLYGON * allowance);
        let polygon: Vec<Point> = vertices.iter().map(|&i| points[i]).collect();

        // Noise lengthens the line through the samples, so each edge of the polygon shares out only its own length.
        let (along, breaks) = (polyline::distances(&points, false), polyline::distances(&polygon, false));
        let mut edge = 0;
        let foot = |(i, (&sample, bend)): (usize, (&Sample, Bend))| {
            edge += usize::from(i > vertices[edge + 1]);
            let (from, to) = (along[vertices[edge]], along[vertices[edge + 1]]);
            let t = breaks[edge] + (breaks[edge + 1] - breaks[edge]) * (along[i] - from) / (to - from);
            Foot { sample, bend, t, tangent: Point::ZERO, residual: 0.0 }
        };
        let mut feet: Vec<Foot> = samples.iter().zip(bends(samples, closed, &judge)).enumerate().map(foot).collect();
        // A loop smaller than the allowance simplifies to a point.
        let tiny = breaks.windows(2).any(|pair| pair[0] == pair[1]);
        if tiny {
            feet.iter_mut().zip(&along).for_each(|(foot, &t)| foot.t = t);
        }
        let breaks = if tiny { vec![0.0, along[along.len() - 1]] } else { breaks };

        let turn = |v: usize| match polygon.get(v.wrapping_sub(1)..v + 2).filter(|_| v > 0) {
            Some(three) => (three[1] - three[0]).turn_to(three[2] - three[1]).abs(),
            None => 0.0,
        };
        let masses: Vec<f64> =
            (0..breaks.len() - 1).map(|e| 0.1 + (turn(e) + turn(e + 1)) / 2.0 / FIRST_TURN).collect();
        let [first, last] = [points[0], points[points.len() - 1]];
        let (head, mut tail) = (ends[0].holds(first), ends[1].holds(last));
        let fewest = if closed { 4 } else { (head.len() + tail.len()).max(4) - 3 };
        let count = (masses.iter().sum::<f64>().round() as usize).min(samples.len() / 2).max(fewest);
        let breaks = spread(&breaks, &masses, count);
        let mut net = Net {
            knots: if closed { Knots::repeating(3, &breaks) } else { Knots::clamped(3, &breaks).values().to_vec() },
            points: vec![first; count + 3],
            holds: vec![Hold::Free; count + 3],
            periodic: closed,
        };
        if !closed {
            tail.reverse();
            net.points[count + 2] = last;
            net.holds[..head.len()].copy_from_slice(&head);
            net.holds[count + 3 - tail.len()..].copy_from_slice(&tail);
        }
        let is_fillet = ends.iter().any(|end| matches!(end, End::Straight(_)));
        Self { net, feet, relaxer: Relaxer::new(judge, fairing, if is_fillet { FILLET_STIFFNESS } else { 1.0 }) }
    }

    fn feet_between(&self, from: f64, to: f64) -> Range<usize> {
        let start = self.feet.partition_point(|foot| foot.t < from);
        start..self.feet.partition_point(|foot| foot.t <= to).max(start)
    }

    /// Many drawn sides are a single cubic, whose uneven speed the removal of knots one by one would never find.
    fn try_one_span(&mut self) -> bool {
        let (breaks, count) = (self.net.breaks(), self.net.spans());
        if self.net.fewest_spans() > 1 || !(2..=TRIAL_SPANS).contains(&count) {
            return false;
        }
        let (mut net, mut feet) = (self.net.with_breaks(&[breaks[0], breaks[count]]), self.feet.clone());
        let passes = self.relaxer.relax(&mut net, &mut feet, COLD, 2, 0.0) <= 1.0
            || self.relaxer.relax(&mut net, &mut feet, WARM, 12, 1.0) <= 1.0;
        if passes {
            (self.net, self.feet) = (net, feet);
        }
        passes
    }

    /// Spaces the feet between two parameters as their samples are spaced.
    fn reseat(&mut self, from: f64, to: f64) {
        let range = self.feet_between(from, to);
        let end = (range.end + 1).min(self.feet.len());
        let feet = &mut self.feet[range.start.saturating_sub(1)..end];
        let along = polyline::distances(&feet.iter().map(|foot| foot.sample.at).collect::<Vec<_>>(), false);
        let (first, last) = (feet[0].t, feet[feet.len() - 1].t);
        let scale = (last - first) / along[along.len() - 1];
        if scale > 0.0 && scale.is_finite() {
            feet.iter_mut().zip(&along).for_each(|(foot, s)| foot.t = first + s * scale);
        }
    }

    /// Halves failing spans until none is left that has samples enough.
    fn refine(&mut self) {
        let mut score = self.relaxer.relax(&mut self.net, &mut self.feet, COLD, 5, 1.0);
        for round in 0..MOST_ROUNDS {
            if score <= 1.0 {
                return;
            }
            let (old, scores) = (self.net.breaks().to_vec(), self.relaxer.scores.clone());
            let samples_on = |search: &Self, j: usize| search.feet_between(old[j], old[j + 1]).len();
            let (mut halved, mut freed) = (vec![false; scores.len()], false);
            for j in (0..scores.len()).filter(|&j| scores[j] > 1.0) {
                let near = j.saturating_sub(1)..(j + 2).min(scores.len());
                // A failing span drags its neighbours off too, so only the worst of them is halved.
                if scores[j] < 4.0 && near.clone().any(|k| scores[k] > scores[j]) {
                    continue;
                }
                // A short span that still fails while it is held convex has an inflection that the string missed.
                if round >= 3 && samples_on(self, j) < 3 && self.relaxer.pressed[j..j + 4].contains(&true) {
                    let range = self.feet_between(old[near.start], old[near.end]);
                    for foot in &mut self.feet[range] {
                        freed |= std::mem::replace(&mut foot.bend, Bend::Free) != Bend::Free;
                    }
                }
                // Next to a much longer span, it is that one which cannot follow.
                let longest =
                    near.max_by(|&a, &b| (old[a + 1] - old[a]).total_cmp(&(old[b + 1] - old[b]))).unwrap_or(j);
                let lopsided = old[longest + 1] - old[longest] > 4.5 * (old[j + 1] - old[j]);
                let chosen = if lopsided || samples_on(self, j) == 0 { longest } else { j };
                halved[chosen] |=
                    samples_on(self, chosen) > 0 && old[chosen + 1] - old[chosen] > 4.0 * self.relaxer.judge.floor;
                if scores[j] > LOST {
                    self.reseat(old[j.saturating_sub(2)], old[(j + 3).min(scores.len())]);
                }
            }
            if !freed && !halved.contains(&true) {
                return;
            }
            let mut breaks = vec![old[0]];
            for (j, &halve) in halved.iter().enumerate() {
                breaks.extend(halve.then_some((old[j] + old[j + 1]) / 2.0).into_iter().chain([old[j + 1]]));
            }
            self.net = self.net.with_breaks(&breaks);
            score = self.relaxer.relax(&mut self.net, &mut self.feet, if score > LOST { COLD } else { WARM }, 3, 1.0);
        }
    }

    /// Removes every knot that the samples can do without.
    fn thin(&mut self) {
        self.sweep(0..self.net.spans());
        if self.net.periodic {
            // Trials do not cross the seam, so it moves to the far side for those round its old place.
            let half = self.net.spans() / 2;
            self.net.rotate(half, &mut self.feet);
            let seam = self.net.spans() - half;
            self.sweep(seam.saturating_sub(TRIAL_SPANS + 2)..seam + 3);
        }
    }

    fn sweep(&mut self, starts: Range<usize>) {
        let (mut start, mut end) = (starts.start, starts.end);
        while start < end && self.net.spans() > self.net.fewest_spans() {
            let count = self.net.spans();
            let trial = start.min(count.saturating_sub(TRIAL_SPANS))..(start + TRIAL_SPANS).min(count);
            if self.try_fewer(trial.clone()) {
                end -= 1;
            } else if trial.end == count {
                return;
            } else {
                start += TRIAL_SPANS / 2;
            }
        }
    }

    /// The part of the net that a change to these spans may move. `None` if it would cross the seam.
    fn window(&self, spans: Range<usize>) -> Option<Window> {
        let count = self.net.spans();
        let mut reach = spans.start.saturating_sub(3)..(spans.end + 3).min(count);
        // A window is held by three fixed points, which must not be ones that slide along a line.
        if !self.net.periodic {
            reach =
                if reach.start < 3 { 0 } else { reach.start }..if reach.end + 3 > count { count } else { reach.end };
        }
        if reach.len() == count || self.net.periodic && count < 2 * (TRIAL_SPANS + 6) {
            return Some(Window { net: self.net.clone(), reach: None, feet: 0..self.feet.len(), inner: spans });
        }
        if self.net.periodic && reach.len() < spans.len() + 6 {
            return None;
        }
        let net = self.net.window(reach.clone());
        let feet = self.feet_between(net.breaks()[0], net.breaks()[reach.len()]);
        Some(Window { net, feet, inner: spans.start - reach.start..spans.end - reach.start, reach: Some(reach) })
    }

    /// Puts a refitted `net` and its `feet` in the place of the window's.
    fn adopt(&mut self, window: Window, net: Net, feet: &[Foot]) {
        self.feet[window.feet].copy_from_slice(feet);
        match window.reach {
            Some(reach) => self.net.splice(reach, &net),
            None => self.net = net,
        }
    }

    /// Replaces these spans by one fewer, if that passes.
    fn try_fewer(&mut self, spans: Range<usize>) -> bool {
        let Some(window) = self.window(spans) else { return false };
        let (count, inner) = (self.net.spans(), window.inner.clone());
        let mut breaks = window.respaced(inner.len() - 1);
        let (mut feet, mut best) = (self.feet[window.feet.clone()].to_vec(), PROMISING);
        // In a net of few spans the feet have far to slide, and steps are cheap.
        let steps = if count <= TRIAL_SPANS { 9 } else { 4 };
        for _ in 0..3 {
            let mut trial = window.net.with_breaks(&breaks);
            let score = self.relaxer.relax(&mut trial, &mut feet, WARM, steps, 1.0);
            if score <= 1.0 {
                self.adopt(window, trial, &feet);
                return true;
            }
            if score > best || inner.len() < 3 {
                break;
            }
            best = 0.93 * score;
            even_out(&mut breaks, &self.relaxer.scores, inner.start..inner.end - 1);
        }
        false
    }

    /// Changes to `count` spans, and moves their knots while that lowers the worst score.
    fn respace(&mut self, count: usize) {
        let mut breaks = spread(self.net.breaks(), &vec![1.0; self.net.spans()], count);
        // Far too few spans cannot bend as the samples do, and sliding would then fling the curve away. So the plain
        // least-squares fit stands until a better one stays as close to the samples.
        let seated = self.feet.clone();
        self.feet.iter_mut().for_each(|foot| foot.bend = Bend::Free);
        self.net = self.net.with_breaks(&breaks);
        let mut best = self.relaxer.relax(&mut self.net, &mut self.feet, COLD, 1, 0.0);
        let bounds = Rect::around(self.net.points.iter().copied().chain(seated.iter().map(|foot| foot.sample.at)));
        let bounds = bounds.grown(0.25 * bounds.size().length());
        for _ in 0..8 {
            let (mut trial, mut feet) = (self.net.with_breaks(&breaks), seated.clone());
            let score = self.relaxer.relax(&mut trial, &mut feet, 0.3, 8, 0.0);
            even_out(&mut breaks, &self.relaxer.scores, 0..count);
            if score < best && trial.points.iter().all(|&p| bounds.distance_squared(p) == 0.0) {
                (best, self.net, self.feet) = (score, trial, feet);
            }
        }
    }

    /// Trials stop as soon as they pass. This goes on to the least-squares optimum, if that passes too.
    fn polish(&mut self) {
        let (mut net, mut feet) = (self.net.clone(), self.feet.clone());
        if self.relaxer.relax(&mut net, &mut feet, WARM / 4.0, 2, 0.0) <= 1.0 {
            (self.net, self.feet) = (net, feet);
        }
    }
}

/// The breaks of `count` spans of equal mass, given the mass between each pair of `breaks`.
fn spread(breaks: &[f64], masses: &[f64], count: usize) -> Vec<f64> {
    let share = masses.iter().sum::<f64>() / count as f64;
    let (mut j, mut before) = (0, 0.0);
    let inner = (1..count).map(|k| {
        while j + 1 < masses.len() && before + masses[j] < share * k as f64 {
            before += masses[j];
            j += 1;
        }
        breaks[j] + (breaks[j + 1] - breaks[j]) * (share * k as f64 - before) / masses[j]
    });
    [breaks[0]].into_iter().chain(inner).chain([breaks[masses.len()]]).collect()
}

/// Moves the breaks between these spans so that their scores come out more nearly equal. Error grows with about the
/// fourth power of length.
fn even_out(breaks: &mut [f64], scores: &[f64], spans: Range<usize>) {
    let (breaks, scores) = (&mut breaks[spans.start..=spans.end], &scores[spans]);
    let worst = scores.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(f64::MAX);
    let masses: Vec<f64> = scores.iter().map(|score| (score / worst).clamp(0.2, 1.0).powf(0.3)).collect();
    let evened = spread(breaks, &masses, masses.len());
    breaks.copy_from_slice(&evened);
}
