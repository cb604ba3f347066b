//! The smooth reference that a quadratic fit starts from, measured along its length and cut into one-way runs.

use crate::geometry::{Bezier, Point, SegmentTree, polyline};

/// Stations on each span of the guide: enough to follow a cubic's turning and to bracket its inflections.
const STATIONS: usize = 10;
/// A turn between stations below this many radians is rounding.
const STRAIGHT: f64 = 1e-10;
/// A run that turns less than this many radians is straight.
const FLAT: f64 = 1e-6;
/// The most that one segment of a first layout turns, in radians.
const WIDEST_TURN: f64 = 2.8;
/// However few points a run holds, a bend deeper than a quarter of the scatter, 1/√16, is kept.
const FEWEST_WITNESSES: f64 = 16.0;
/// A point that is off the guide by this share of its distance from the last one may have been placed too early, and the
/// guide is searched for this many such distances ahead.
const SUSPECT: f64 = 0.1;
const DETOUR: f64 = 4.0;
/// A turn of this many radians each way is an inflection, whatever the scatter.
const PLAIN_TURN: f64 = 0.15;

/// Whether `spans` plainly turn both ways. This takes a small part of the time of [`Guide::new`].
pub(super) fn plainly_inflects(spans: &[Bezier]) -> bool {
    let (mut left, mut right, mut last) = (0.0, 0.0, Point::ZERO);
    let halves = spans.iter().flat_map(|span| [span.at(0.5) - span.start(), span.end() - span.at(0.5)]);
    halves.map(Point::unit).any(|direction| {
        let sine = std::mem::replace(&mut last, direction).cross(direction);
        (left, right) = (left + sine.max(0.0), right - sine.min(0.0));
        f64::min(left, right) > PLAIN_TURN
    })
}

/// A place on the guide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    pub point: Point,
    /// The direction of travel in radians, without jumps of 2π.
    pub heading: f64,
    /// The distance from the guide's start.
    pub along: f64,
}

/// The stations from `first` to `last`, between which the curve bends to one `side` (±1).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub first: usize,
    pub last: usize,
    pub side: f64,
}

/// A closed guide holds two laps of stations, so that a run may cross its seam.
pub(crate) struct Guide {
    spans: Vec<Bezier>,
    pub stations: Vec<Station>,
    pub runs: Vec<Run>,
    pub closed: bool,
    pub length: f64,
}

impl Guide {
    pub fn new(spans: Vec<Bezier>, closed: bool) -> Self {
        let lap = spans.len() * STATIONS;
        let mut stations: Vec<Station> = Vec::with_capacity(lap * (1 + usize::from(closed)) + 1);
        let mut direction = Point::new(1.0, 0.0);
        for i in 0..=lap {
            let span = (i / STATIONS).min(spans.len() - 1);
            let [point, velocity, _] = spans[span].derivatives((i - span * STATIONS) as f64 / STATIONS as f64);
            let last = stations.last().copied().unwrap_or(Station { point, heading: 0.0, along: 0.0 });
            let (heading, along) =
                (last.heading + direction.turn_to(velocity), last.along + last.point.distance(point));
            stations.push(Station { point, heading, along });
            if velocity != Point::ZERO {
                direction = velocity;
            }
        }
        let (length, turn) = (stations[lap].along, stations[lap].heading - stations[0].heading);
        if closed {
            stations.extend_from_within(1..);
            for station in &mut stations[lap + 1..] {
                (station.heading, station.along) = (station.heading + turn, station.along + length);
            }
        }
        let mut guide = Self { spans, stations, runs: Vec::new(), closed, length };
        guide.runs = guide.one_way_runs();
        guide
    }

    fn lap(&self) -> usize {
        self.spans.len() * STATIONS
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }

    fn one_way_runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for i in 0..self.lap() {
            let turn = self.stations[i + 1].heading - self.stations[i].heading;
            match runs.last_mut() {
                Some(run) if turn * run.side > -STRAIGHT => run.last = i + 1,
                _ => runs.push(Run { first: i, last: i + 1, side: turn.signum() }),
            }
        }
        if self.closed && runs.len() > 1 && runs[0].side == runs[runs.len() - 1].side {
            let (head, tail) = (runs.remove(0), runs.len() - 1);
            runs[tail].last = head.last + self.lap();
        }
        if self.closed && runs.len() == 1 { vec![self.whole_loop()] } else { runs }
    }

    /// A loop without inflections starts at its sharpest bend, wherever its points start.
    fn whole_loop(&self) -> Run {
        let side = (self.stations[self.lap()].heading - self.stations[0].heading).signum();
        let bend = |&i: &usize| {
            let (from, to) = (self.stations[i], self.stations[i + 2]);
            side * (to.heading - from.heading) / (to.along - from.along)
        };
        let first = ((0..self.lap()).max_by(|a, b| bend(a).total_cmp(&bend(b))).unwrap_or(0) + 1) % self.lap();
        Run { first, last: first + self.lap(), side }
    }

    pub fn turn(&self, run: &Run) -> f64 {
        run.side * (self.stations[run.last].heading - self.stations[run.first].heading)
    }

    pub fn extent(&self, run: &Run) -> f64 {
        self.stations[run.last].along - self.stations[run.first].along
    }

    /// The sum of the runs' turns, whichever way they go.
    pub fn total_turn(&self) -> f64 {
        self.runs.iter().map(|run| self.turn(run).abs()).sum()
    }

    pub fn is_straight(&self) -> bool {
        self.total_turn() < FLAT
    }

    /// The fewest segments that can follow `run`.
    pub fn needs(&self, run: &Run) -> usize {
        ((self.turn(run) / WIDEST_TURN).ceil() as usize).max(1)
    }

    /// The fewest segments that can follow the whole guide.
    pub fn fewest_segments(&self) -> usize {
        self.runs.iter().map(|run| self.needs(run)).sum::<usize>().max(if self.closed { 3 } else { 1 })
    }

    /// About how deep the hollow is that a run makes: how far the curve gets from a line at the run's mean heading.
    fn depth(&self, run: &Run) -> f64 {
        if self.turn(run) < FLAT {
            return 0.0;
        }
        let level = (self.stations[run.first].heading + self.stations[run.last].heading) / 2.0;
        let rise = |pair: &[Station], side: f64| {
            side * ((pair[0].heading + pair[1].heading) / 2.0 - level) * (pair[1].along - pair[0].along)
        };
        let before = self.stations[..=run.first].windows(2).rev().map(|pair| rise(pair, -run.side));
        let after = self.stations[run.last..].windows(2).map(|pair| rise(pair, run.side));
        let flanks = [before.take_while(|&r| r > 0.0).sum::<f64>(), after.take_while(|&r| r > 0.0).sum()];
        let own = self.turn(run) * self.extent(run) / 8.0;
        ((own + flanks[0]) * (own + flanks[1])).sqrt()
    }

    /// Gives up the runs whose bend is lost in the `scatter` of `count` points about the guide.
    pub fn ignore_ripples(&mut self, scatter: f64, count: usize) {
        let evidence = |guide: &Self, run: &Run| {
            guide.depth(run) * (count as f64 * guide.extent(run) / guide.length).max(FEWEST_WITNESSES).sqrt()
        };
        while let Some(index) = self.weakest(evidence).filter(|&i| evidence(self, &self.runs[i]) <= scatter) {
            self.absorb(index);
        }
    }

    /// Gives up the shallowest runs until `segments` can follow the rest. False if that is not enough.
    pub fn simplify_to(&mut self, segments: usize) -> bool {
        while self.fewest_segments() > segments {
            let Some(index) = self.weakest(Self::depth) else { return false };
            self.absorb(index);
        }
        true
    }

    fn weakest(&self, strength: impl Fn(&Self, &Run) -> f64) -> Option<usize> {
        let strengths = self.runs.iter().map(|run| strength(self, run)).enumerate();
        strengths.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index).filter(|_| self.runs.len() > 1)
    }

    /// Makes a run part of its neighbours.
    fn absorb(&mut self, index: usize) {
        let (count, lap) = (self.runs.len(), self.lap());
        if self.closed && count == 2 {
            self.runs = vec![self.whole_loop()];
            return;
        }
        let (from, to) = if self.closed {
            ((index + count - 1) % count, (index + 1) % count)
        } else {
            (index.saturating_sub(1), (index + 1).min(count - 1))
        };
        let last = self.runs[to].last + if to < from { lap } else { 0 };
        self.runs[from] = Run { first: self.runs[from].first, last, side: -self.runs[index].side };
        let mut indices = 0..;
        self.runs.retain(|_| indices.next().is_some_and(|i| i == from || i != index && i != to));
    }

    /// The station before the distance `along`, and the fraction of the way to the next.
    fn bracket(&self, along: f64) -> (usize, f64) {
        let i = self.stations.partition_point(|station| station.along <= along).clamp(1, self.stations.len() - 1) - 1;
        let (from, to) = (self.stations[i].along, self.stations[i + 1].along);
        (i, if to > from { ((along - from) / (to - from)).clamp(0.0, 1.0) } else { 0.0 })
    }

    fn parameter(&self, station: usize, fraction: f64) -> (&Bezier, f64) {
        let span = &self.spans[station / STATIONS % self.spans.len()];
        (span, ((station % STATIONS) as f64 + fraction) / STATIONS as f64)
    }

    pub fn at(&self, along: f64) -> Station {
        let (i, fraction) = self.bracket(along);
        let (span, t) = self.parameter(i, fraction);
        let ([point, velocity, _], heading) = (span.derivatives(t), self.stations[i].heading);
        Station { point, heading: heading + Point::from_angle(heading).turn_to(velocity), along }
    }

    /// The distance to the guide from a point that lies beside `along`, positive on its left.
    pub fn offset(&self, point: Point, along: f64) -> f64 {
        let (i, fraction) = self.bracket(along);
        let (span, t) = self.parameter(i, fraction);
        let [foot, velocity, _] = span.derivatives(span.foot(point, t, 1.0 / STATIONS as f64));
        velocity.unit().cross(point - foot)
    }

    /// The line through the stations of one lap, for [`Self::nearest`].
    pub fn tree(&self) -> SegmentTree {
        SegmentTree::new(self.stations[..=self.lap()].iter().map(|station| station.point).collect())
    }

    /// How far along the guide `point` lies, and how far from it, wherever that is.
    pub fn nearest(&self, tree: &SegmentTree, point: Point, near: f64) -> (f64, f64) {
        let hit = tree.nearest(point, self.bracket(near).0 % self.lap());
        let (from, to) = (self.stations[hit.segment].along, self.stations[hit.segment + 1].along);
        let (span, t) = self.parameter(hit.segment, hit.fraction);
        let distance = span.at(span.foot(point, t, 1.0 / STATIONS as f64)).distance(point);
        (from + hit.fraction * (to - from), distance.min(hit.square.sqrt()))
    }

    /// How far along the guide each of the ordered `points` lies, within the first lap.
    pub fn places(&self, points: &[Point]) -> Vec<f64> {
        let lap = self.lap();
        let onto = |point: Point, i: usize| point.onto_segment(self.stations[i].point, self.stations[i + 1].point);
        // Two points fix the start of a loop, even where it touches itself.
        let ahead = points.len() / 16;
        let lead = polyline::length(&points[..=ahead], false);
        let mismatch = |&i: &usize| {
            let later = self.bracket(self.stations[i].along + lead).0;
            onto(points[0], i).1 + onto(points[ahead], later).1 / 100.0
        };
        let nearest = (0..lap).filter(|_| self.closed).map(|i| (i, mismatch(&i))).min_by(|a, b| a.1.total_cmp(&b.1));
        let mut edge = nearest.map_or(0, |(i, _)| i);
        let next = |i: usize| if i + 1 < lap { i + 1 } else { i * usize::from(!self.closed) };
        let previous = |i: usize| if i > 0 { i - 1 } else { (lap - 1) * usize::from(self.closed) };
        let (mut along, mut last) = (self.stations[edge].along, points[0]);
        let place = |&point: &Point| {
            // Striding ahead first carries a sparse point past the near side of a hairpin.
            let reached = along + point.distance(last);
            if reached > self.stations[edge + 1].along {
                edge = self.bracket(reached).0 % lap;
            }
            let mut best = onto(point, edge);
            while best.0 == 0.0 || best.0 == 1.0 {
                let other = if best.0 == 0.0 { previous(edge) } else { next(edge) };
                match onto(point, other) {
                    found if found.1 < best.1 => (edge, best) = (other, found),
                    _ => break,
                }
            }
            // The walk can stop short of a tight bend that lies between two points.
            let stride = point.distance(last);
            if best.1 > (SUSPECT * stride).powi(2) {
                let from = self.bracket(along).0;
                let ahead =
                    (from..self.stations.len() - 1).take_while(|&i| self.stations[i].along < along + DETOUR * stride);
                let nearest = ahead.map(|i| (i % lap, onto(point, i))).min_by(|a, b| a.1.1.total_cmp(&b.1.1));
                (edge, best) = nearest.filter(|found| found.1.1 < best.1 / 2.0).unwrap_or((edge, best));
            }
            along = self.stations[edge].along * (1.0 - best.0) + self.stations[edge + 1].along * best.0;
            last = point;
            along
        };
        points.iter().map(place).collect()
    }
}
