//! Chains of segments: where their joins sit on the control polygon, exact G2, and the B-spline they make.
//!
//! Join j is the start of segment j. It lies at the fraction sⱼ of the way from apex j − 1 to apex j. With Aⱼ the cross
//! product of the polygon's legs at apex j, divided by the squared weight, curvature is continuous at the join when
//!
//! ```text
//! (1 − sⱼ₋₁) Aⱼ₋₁ (1 − sⱼ)² = sⱼ₊₁ Aⱼ sⱼ².
//! ```
//!
//! In the log-odds of s this system is diagonally dominant, so every convex polygon has exactly one G2 chain.

use super::segment::Segment;
use crate::geometry::{BSpline, Knots, Point};
use crate::numeric::skyline::Skyline;

/// The relative jump in curvature at which Newton's method stops.
const EXACT: f64 = 1e-11;
/// Newton's method takes two to six steps; this many mean that the polygon is degenerate.
const NEWTON_STEPS: usize = 40;
/// The longest Newton step, in log-odds.
const LONGEST_STEP: f64 = 2.0;
/// Knot intervals that come round a loop to within this fraction are periodic.
const PERIODIC: f64 = 1e-9;

/// Segments, each starting where the last one ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chain {
    pub segments: Vec<Segment>,
    pub closed: bool,
}

impl Chain {
    pub fn len(&self) -> usize {
        self.segments.len()
    }

    /// The arc length, a little short.
    pub fn length(&self) -> f64 {
        self.segments.iter().map(Segment::length).sum()
    }

    /// The joins that have a segment on both sides.
    pub fn joins(&self) -> std::ops::Range<usize> {
        usize::from(!self.closed)..self.len()
    }

    /// The index of the segment that ends at `join`.
    pub fn before(&self, join: usize) -> usize {
        if join == 0 { self.len() - 1 } else { join - 1 }
    }

    /// The index of the join at the end of `segment`.
    pub fn after(&self, segment: usize) -> usize {
        if self.closed && segment + 1 == self.len() { 0 } else { segment + 1 }
    }

    /// Whether the curve bends the same way on both sides of `join`, so that it can be G2 there.
    pub fn is_one_way(&self, join: usize) -> bool {
        self.joins().contains(&join) && self.segments[self.before(join)].side() == self.segments[join].side()
    }

    /// The directions of the joins at the two ends of a segment.
    pub fn axes(&self, segment: usize) -> [Point; 2] {
        let own = self.segments[segment].legs();
        [own[0].unit(), self.segments.get(self.after(segment)).map_or(own[1], |next| next.legs()[0]).unit()]
    }

    /// The logarithm of the ratio of the legs that meet at `join`, which is the log-odds of its fraction s.
    pub fn odds(&self, join: usize) -> f64 {
        (self.segments[self.before(join)].leg_lengths()[1] / self.segments[join].leg_lengths()[0]).ln()
    }

    /// Puts `join` on the line between its two apexes, which makes it G1.
    pub fn place(&mut self, join: usize, odds: f64) {
        let before = self.before(join);
        let at = self.segments[before].apex.lerp(self.segments[join].apex, fraction(odds));
        (self.segments[before].end, self.segments[join].start) = (at, at);
    }

    /// The curvatures just before and just after `join`.
    pub fn curvatures(&self, join: usize) -> [f64; 2] {
        [self.segments[self.before(join)].curvature(1.0), self.segments[join].curvature(0.0)]
    }

    /// The segments that are degenerate, or do not bend as those of `model` do.
    pub fn unlike<'a>(&'a self, model: &'a Self) -> impl Iterator<Item = usize> + 'a {
        (0..self.len()).filter(|&m| !self.segments[m].bends_to(model.segments[m].side()))
    }

    pub fn is_like(&self, model: &Self) -> bool {
        self.unlike(model).next().is_none()
    }

    /// One segment as a chain.
    pub fn only(&self, segment: usize) -> Self {
        Self { segments: vec![self.segments[segment]], closed: false }
    }

    /// Slides the joins of a G1 chain along its control polygon until curvature is continuous at all but the
    /// inflections, by Newton's method.
    pub fn made_g2(mut self) -> Option<Self> {
        let count = self.len();
        let tied: Vec<bool> = (0..=count).map(|join| self.is_one_way(join)).collect();
        let log_area = |m: usize| {
            let (segment, next) = (self.segments[m], self.after(m));
            let from = if tied[m] { self.segments[self.before(m)].apex } else { segment.start };
            let to = if tied[next] { self.segments[next].apex } else { segment.end };
            ((segment.apex - from).cross(to - segment.apex).abs() / segment.weight.powi(2)).ln()
        };
        let areas: Vec<f64> = (0..count).map(log_area).collect();
        let mut odds: Vec<f64> = (0..count).map(|join| if tied[join] { self.odds(join) } else { 0.0 }).collect();
        let (mut matrix, mut step) = (Skyline::default(), vec![0.0; count]);
        for _ in 0..NEWTON_STEPS {
            matrix.reset(count, 2, self.closed);
            step.fill(0.0);
            let mut exact = true;
            for join in 0..count {
                if !tied[join] {
                    matrix.add(join, join, 1.0);
                    continue;
                }
                let (before, after) = (self.before(join), self.after(join));
                let behind = if tied[before] { fraction(-odds[before]) } else { 1.0 };
                let ahead = if tied[after] { fraction(odds[after]) } else { 1.0 };
                let jump = (behind / ahead).ln() + areas[before] - areas[join] - 2.0 * odds[join];
                exact &= jump.abs() < EXACT;
                let row = [(join, 2.0), (before, 1.0 - behind), (after, 1.0 - ahead)];
                matrix.add_row(&mut step, &row[..2 + usize::from(tied[after])], jump, 1.0);
            }
            if exact {
                (0..count).filter(|&join| tied[join]).for_each(|join| self.place(join, odds[join]));
                return Some(self);
            }
            matrix.factor().then(|| matrix.solve(&mut step))?;
            odds.iter_mut().zip(&step).for_each(|(odds, step)| *odds += step.clamp(-LONGEST_STEP, LONGEST_STEP));
        }
        None
    }

    /// The same curve with the `chosen` segments halved.
    pub fn split(&self, chosen: &[bool]) -> Self {
        let mut segments = Vec::with_capacity(2 * self.len());
        for (segment, &chosen) in self.segments.iter().zip(chosen) {
            match segment.halves() {
                halves if chosen && halves.iter().all(|half| half.bends_to(segment.side())) => segments.extend(halves),
                _ => segments.push(*segment),
            }
        }
        Self { segments, closed: self.closed }
    }

    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        Self { segments: self.segments.iter().map(|s| s.mapped(&map)).collect(), closed: self.closed }
    }

    /// A G1 chain as a B-spline: neighbouring knot intervals have the ratio of the legs at their join. Inflections and
    /// the joins of weighted segments get a double knot.
    pub fn spline(&self) -> BSpline {
        let rational = self.segments.iter().any(|segment| segment.weight != 1.0);
        let is_simple = |join: usize| !rational && self.is_one_way(join);
        let first = if self.closed { (0..self.len()).find(|&join| !is_simple(join)) } else { Some(0) };
        let order: Vec<usize> = (0..self.len()).map(|m| (m + first.unwrap_or(0)) % self.len()).collect();
        let (mut breaks, mut points) = (vec![0.0], vec![self.segments[order[0]].start]);
        for run in order.chunk_by(|_, &join| is_simple(join)) {
            let mut intervals = vec![1.0];
            run[1..].iter().for_each(|&join| intervals.push(intervals[intervals.len() - 1] / self.odds(join).exp()));
            let scale = run.iter().map(|&m| self.segments[m].reach()).sum::<f64>() / intervals.iter().sum::<f64>();
            for (&m, interval) in run.iter().zip(&intervals) {
                breaks.push(breaks[breaks.len() - 1] + interval * scale);
                points.push(self.segments[m].apex);
            }
            if first.is_none() && (intervals[run.len() - 1].ln() - self.odds(0)).abs() < PERIODIC {
                let unrolled = [&points[run.len()..], &points[1..], &points[1..2]].concat();
                return BSpline::trusted(Knots::trusted(2, Knots::repeating(2, &breaks)), &unrolled, true);
            }
            breaks.push(breaks[breaks.len() - 1]);
            points.push(self.segments[run[run.len() - 1]].end);
        }
        breaks.pop();
        if rational {
            breaks.dedup();
            return BSpline::from_beziers(
                &order.iter().map(|&m| self.segments[m].bezier()).collect::<Vec<_>>(),
                &breaks,
            );
        }
        BSpline::trusted(Knots::clamped(2, &breaks), &points, false)
    }
}

fn fraction(odds: f64) -> f64 {
    1.0 / (1.0 + (-odds).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A G1 chain on the midpoints of a closed polygon's sides.
    fn rounded(corners: &[[f64; 2]], weight: f64) -> Chain {
        let corner = |i: usize| Point::from(corners[i % corners.len()]);
        let middle = |i: usize| corner(i).lerp(corner(i + 1), 0.5);
        let segment = |i| Segment { start: middle(i), apex: corner(i + 1), end: middle(i + 1), weight };
        Chain { segments: (0..corners.len()).map(segment).collect(), closed: true }
    }

    #[test]
    fn any_polygon_becomes_a_spline_that_is_g2_except_at_inflections() {
        let lopsided = [[0.0, 0.0], [90.0, -0.001], [100.0, 0.0], [100.1, 0.2], [3.0, 40.0]];
        let dented = [[0.0, 0.0], [4.0, 0.0], [5.0, 3.0], [2.0, 1.5], [0.0, 4.0]];
        for (corners, weight, inflections) in [(lopsided, 1.0, 0), (lopsided, 0.7, 0), (dented, 1.0, 2)] {
            let spline = rounded(&corners, weight).made_g2().unwrap().spline();
            assert_eq!(spline.is_periodic(), weight == 1.0 && inflections == 0);
            let beziers = spline.beziers();
            assert_eq!(beziers.len(), 5);
            let ratios = (0..5).map(|m| beziers[m].curvature(1.0) / beziers[(m + 1) % 5].curvature(0.0));
            let (reversed, same): (Vec<f64>, Vec<f64>) = ratios.partition(|&ratio| ratio < 0.0);
            assert_eq!(reversed.len(), inflections);
            assert!(same.iter().all(|ratio| (ratio - 1.0).abs() < 1e-7), "{same:?}");
        }
    }
}
