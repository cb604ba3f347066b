//! First chains: joins spread along the guide, with apexes where the guide's tangents meet.

use super::chain::Chain;
use super::guide::{Guide, Run};
use super::segment::{LEAST_TURN, Segment};
use crate::geometry::Point;

/// The share of a run's mean curvature that is added everywhere, so that its straight parts get segments too.
const STRAIGHT_SHARE: f64 = 0.1;
/// The least turn between chords, as a share of the run's mean. It bows a straight part just enough to be convex.
const LEAST_SHARE: f64 = 1e-3;
/// A join's tangent stays this share of the way inside the wedge between its two chords.
const WEDGE_MARGIN: f64 = 0.02;

/// What joins are spread evenly by.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spacing {
    /// The fourth root of a parabola's error, which on a circle grows as length⁴ × curvature³.
    Error,
    Turn,
    Length,
}

/// The distances along the guide of the joins in each run, both of its ends included.
#[derive(Clone, Debug)]
pub(crate) struct Layout(pub Vec<Vec<f64>>);

impl Layout {
    /// `segments` is at least [`Guide::fewest_segments`].
    pub fn new(guide: &Guide, segments: usize, spacing: Spacing) -> Self {
        let measures: Vec<Vec<f64>> = guide.runs.iter().map(|run| measure(guide, run, spacing)).collect();
        let mut counts: Vec<usize> = guide.runs.iter().map(|run| guide.needs(run)).collect();
        for _ in counts.iter().sum()..segments {
            let load = |&r: &usize| measures[r][measures[r].len() - 1] / counts[r] as f64;
            let fullest = (0..counts.len()).max_by(|a, b| load(a).total_cmp(&load(b))).unwrap_or(0);
            counts[fullest] += 1;
        }
        let spread = |(r, run): (usize, &Run)| {
            let (measure, stations) = (&measures[r], &guide.stations[run.first..=run.last]);
            let place = |k: usize| {
                let wanted = measure[measure.len() - 1] * k as f64 / counts[r] as f64;
                let i = measure.partition_point(|&m| m <= wanted).clamp(1, measure.len() - 1) - 1;
                let fraction = (wanted - measure[i]) / (measure[i + 1] - measure[i]);
                stations[i].along + fraction * (stations[i + 1].along - stations[i].along)
            };
            let inner = (1..counts[r]).map(place);
            [stations[0].along].into_iter().chain(inner).chain([stations[stations.len() - 1].along]).collect()
        };
        Self(guide.runs.iter().enumerate().map(spread).collect())
    }

    /// The layout whose joins share out each run as those of `chain` do, if that has the guide's inflections.
    pub fn like(guide: &Guide, chain: &Chain) -> Option<Self> {
        let parts: Vec<&[Segment]> = chain.segments.chunk_by(|a, b| a.side() == b.side()).collect();
        let places = |(run, part): (&Run, &&[Segment])| {
            let lengths = part.iter().scan(0.0, |sum, segment| {
                *sum += segment.length();
                Some(*sum)
            });
            let (first, total) = (guide.stations[run.first].along, part.iter().map(Segment::length).sum::<f64>());
            [first].into_iter().chain(lengths.map(|length| first + guide.extent(run) * length / total)).collect()
        };
        (parts.len() == guide.runs.len()).then(|| Self(guide.runs.iter().zip(&parts).map(places).collect()))
    }

    /// Adds a join in the middle of each `chosen` segment.
    pub fn split(&mut self, chosen: &[bool]) {
        let mut chosen = chosen.iter();
        for run in &mut self.0 {
            let halved = run
                .windows(2)
                .zip(&mut chosen)
                .flat_map(|(pair, halve)| [halve.then_some((pair[0] + pair[1]) / 2.0), Some(pair[1])]);
            *run = [run[0]].into_iter().chain(halved.flatten()).collect();
        }
    }

    /// The places of all the joins and both ends, in order.
    pub fn places(&self) -> Vec<f64> {
        let mut places = vec![self.0[0][0]];
        for run in &self.0 {
            let lap = places[places.len() - 1] - run[0];
            places.extend(run[1..].iter().map(|place| place + lap));
        }
        places
    }

    /// The G1 chain through these joins, each segment bending as its run does. An open one runs between `ends`, and
    /// leaves and reaches them along any `tangents`.
    pub fn chain(
        &self,
        guide: &Guide,
        ends: [Point; 2],
        tangents: [Option<Point>; 2],
        rational: bool,
    ) -> Option<Chain> {
        self.chain_over(guide, (&guide.runs, guide.closed), ends, tangents, rational)
    }

    /// The open chain through some `places` of one run.
    pub fn window(guide: &Guide, run: Run, places: &[f64], rational: bool) -> Option<Chain> {
        let ends = [places[0], places[places.len() - 1]].map(|along| guide.at(along).point);
        Self(vec![places.to_vec()]).chain_over(guide, (&[run], false), ends, [None; 2], rational)
    }

    fn chain_over(
        &self,
        guide: &Guide,
        (runs, closed): (&[Run], bool),
        ends: [Point; 2],
        tangents: [Option<Point>; 2],
        rational: bool,
    ) -> Option<Chain> {
        let (mut joins, mut sides) = (Vec::new(), Vec::new());
        for (r, (run, places)) in runs.iter().zip(&self.0).enumerate() {
            let mut stations: Vec<_> = places.iter().map(|&along| guide.at(along)).collect();
            let mut limits = [None; 2];
            for (end, index, is_end) in [(0, 0, r == 0), (1, places.len() - 1, r + 1 == self.0.len())] {
                if is_end && !closed {
                    let heading = stations[index].heading;
                    stations[index].point = ends[end];
                    limits[end] = tangents[end].map(|tangent| heading + Point::from_angle(heading).turn_to(tangent));
                }
            }
            let mut points: Vec<Point> = stations.iter().map(|station| station.point).collect();
            let headings: Vec<f64> = stations.iter().map(|station| station.heading).collect();
            let least = (LEAST_SHARE * guide.turn(run) / places.len() as f64).max(LEAST_TURN / WEDGE_MARGIN * 2.0);
            make_convex(&mut points, &headings, limits, run.side, least);
            joins.truncate(sides.len());
            joins.extend(points.into_iter().zip(headings.into_iter().map(Point::from_angle)));
            sides.resize(joins.len() - 1, (run.side, least));
        }
        let count = sides.len();
        let chord = |m: usize| (joins[m + 1].0 - joins[m].0).unit();
        let direction = |j: usize| {
            let before = if j > 0 { Some(j - 1) } else { closed.then_some(count - 1) };
            let after = if j < count { Some(j) } else { closed.then_some(0) };
            if let Some(fixed) = tangents[usize::from(j > 0)].filter(|_| before.is_none() || after.is_none()) {
                return fixed;
            }
            // The tangent lies ahead of the chord before it and behind the chord after it, in each one's own sense.
            let wanted = joins[if closed { j % count } else { j }].1;
            let bounds = [before.map(|m| (m, sides[m].0)), after.map(|m| (m, -sides[m].0))];
            let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
            let mut margin = 0.0f64;
            for (m, sense) in bounds.into_iter().flatten() {
                let offset = wanted.turn_to(chord(m));
                (low, high) = if sense > 0.0 { (low.max(offset), high) } else { (low, high.min(offset)) };
                margin = margin.max(sides[m].1);
            }
            let margin = if (high - low).is_finite() { WEDGE_MARGIN * (high - low) } else { margin };
            wanted.rotated(0.0f64.max(low + margin).min(high - margin))
        };
        let directions: Vec<Point> = (0..=count).map(direction).collect();
        let segment = |m: usize| {
            let end = if closed { (m + 1) % count } else { m + 1 };
            let weight = if rational { (directions[m].turn_to(directions[end]) / 2.0).cos() } else { 1.0 };
            Segment::between((joins[m].0, directions[m]), (joins[end].0, directions[end]), weight, sides[m].0)
        };
        Some(Chain { segments: (0..count).map(segment).collect::<Option<_>>()?, closed })
    }
}

/// The running total of what `spacing` measures, at each station of a run.
fn measure(guide: &Guide, run: &Run, spacing: Spacing) -> Vec<f64> {
    let mean_curvature = guide.turn(run).max(LEAST_TURN) / guide.extent(run);
    let mut total = 0.0;
    let steps = guide.stations[run.first..=run.last].windows(2).map(|pair| {
        let length = pair[1].along - pair[0].along;
        let turn = (run.side * (pair[1].heading - pair[0].heading)).max(0.0);
        total += match spacing {
            Spacing::Error => ((turn + STRAIGHT_SHARE * mean_curvature * length).powi(3) * length).sqrt().sqrt(),
            Spacing::Turn => turn + LEAST_SHARE * mean_curvature * length,
            Spacing::Length => length,
        };
        total
    });
    [0.0].into_iter().chain(steps).collect()
}

/// Moves the inner `points` so that each chord turns at least `least` radians to `side` from the one before, and from
/// any `limits` on the heading at the ends. The chords' directions are an isotonic regression, by pooling.
fn make_convex(points: &mut [Point], headings: &[f64], limits: [Option<f64>; 2], side: f64, least: f64) {
    let chords: Vec<Point> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let level = |m: usize| {
        let mean = (headings[m] + headings[m + 1]) / 2.0;
        side * (mean + Point::from_angle(mean).turn_to(chords[m])) - least * m as f64
    };
    let levels: Vec<f64> = (0..chords.len()).map(level).collect();
    let low = limits[0].map_or(f64::NEG_INFINITY, |heading| side * heading + least);
    let high = limits[1].map_or(f64::INFINITY, |heading| side * heading - least * chords.len() as f64);
    if levels.is_sorted() && low <= levels[0] && levels[levels.len() - 1] <= high {
        return;
    }
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (&level, chord) in levels.iter().zip(&chords) {
        let (mut level, mut length, mut count) = (level, chord.length(), 1);
        while let Some(pool) = pools.pop_if(|pool| pool.0 > level) {
            level = (level * length + pool.0 * pool.1) / (length + pool.1);
            (length, count) = (length + pool.1, count + pool.2);
        }
        pools.push((level, length, count));
    }
    let pooled = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.0.max(low).min(high), pool.2));
    let turned: Vec<Point> =
        pooled.enumerate().map(|(m, level)| chords[m].rotated(side * (level - levels[m]))).collect();
    // The same drift on every unit of length closes the gap at the far end, and keeps the chords in order.
    let gap = chords.iter().zip(&turned).fold(Point::ZERO, |gap, (&old, &new)| gap + old - new);
    let drift = gap / pools.iter().map(|pool| pool.1).sum::<f64>();
    for m in 1..chords.len() {
        points[m] = points[m - 1] + turned[m - 1] + drift * turned[m - 1].length();
    }
}
