//! Turns a course into a curve: the simplest piece for each side, meeting exactly at the corners.

use super::course::{Course, Side};
use super::cubic::{self, End, Stretch};
use super::primitives::{self, Circle};
use super::samples::{Sample, positions};
use super::straights::{self, Straight};
use super::{FitOptions, Method, choose};
use crate::error::Warning;
use crate::geometry::{BSpline, Bezier, Piece, Point, polyline};

/// A stop weighs this much of a sample: the curve passes through it anyway.
const STOP_WEIGHT: f64 = 0.1;

/// The pieces of each side, and where the stops came to be.
pub(super) struct Assembly {
    pub sides: Vec<Vec<Piece>>,
    pub stops: Vec<Point>,
    pub warnings: Vec<Warning>,
}

impl Assembly {
    /// The turn in radians at an inner stop, and whether it is between two lines.
    pub fn turn_at(&self, stop: usize) -> (f64, bool) {
        let before = &self.sides[(stop + self.sides.len() - 1) % self.sides.len()];
        let (before, after) = (&before[before.len() - 1], &self.sides[stop][0]);
        let [arriving, leaving] = [before, after].map(|piece| match piece {
            Piece::Arc(arc) => arc.beziers().iter().flat_map(Bezier::points).collect(),
            other => other.control_polygon(),
        });
        let turn = (arriving[arriving.len() - 1] - arriving[arriving.len() - 2]).turn_to(leaving[1] - leaving[0]);
        (turn.abs(), matches!((before, after), (Piece::Line(..), Piece::Line(..))))
    }

    pub fn control_points(&self) -> usize {
        self.sides.iter().flatten().map(|piece| piece.control_polygon().len() - 1).sum()
    }
}

/// What a side is made of, as far as can be told before its ends are known.
#[derive(Default)]
struct Plan {
    /// The line or circle that explains all of it.
    whole: Option<Circle>,
    straights: Vec<Straight>,
}

struct Builder<'a> {
    course: &'a Course,
    options: &'a FitOptions,
    wary: bool,
    warnings: Vec<Warning>,
}

/// A `wary` assembly follows one that failed verification, and keeps to the cubic fit, which checks both ways as it goes.
pub(super) fn assemble(course: &Course, options: &FitOptions, wary: bool) -> Assembly {
    let mut builder = Builder { course, options, wary, warnings: Vec::new() };
    if course.stops.is_empty() {
        return Assembly {
            sides: vec![builder.round(&course.sides[0])],
            stops: Vec::new(),
            warnings: builder.warnings,
        };
    }
    let plans: Vec<Plan> = course.sides.iter().map(|side| builder.plan(side)).collect();
    let stops: Vec<Point> = (0..course.stops.len()).map(|i| builder.settle(i, &plans)).collect();
    let segments = options.segments.map(|total| share_out(course, total));
    let side = |(i, plan): (usize, &Plan)| {
        builder.side(i, plan, [stops[i], stops[(i + 1) % stops.len()]], segments.as_ref().map(|counts| counts[i]))
    };
    let sides = plans.iter().enumerate().map(side).collect();
    Assembly { sides, stops, warnings: builder.warnings }
}

/// Gives each side one of `total` segments, and the rest to those that turn most.
fn share_out(course: &Course, total: usize) -> Vec<usize> {
    let need = |side: &Side| match side.samples.first() {
        Some(first) => polyline::simplified(&positions(&side.samples), 2.0 * course.judge.allows(first)).len() as f64,
        None => 0.0,
    };
    let needs: Vec<f64> = course.sides.iter().map(|side| (need(side) - 1.9).max(0.0)).collect();
    let mut counts = vec![1; needs.len()];
    for _ in needs.len()..total {
        let want = |i: &usize| needs[*i] / counts[*i] as f64;
        let neediest = (0..needs.len()).max_by(|a, b| want(a).total_cmp(&want(b))).unwrap_or(0);
        counts[neediest] += 1;
    }
    counts
}

impl Builder<'_> {
    /// Whether conics and straight runs may stand in for a spline.
    fn is_free_to_choose(&self) -> bool {
        self.options.method == Method::Auto && self.options.segments.is_none()
    }

    fn spline(&mut self, stretch: &Stretch, segments: Option<usize>) -> BSpline {
        if self.wary {
            return cubic::fit(stretch, self.options.fairing.unwrap_or(0.0), segments);
        }
        choose::spline(stretch, self.options, segments, &mut self.warnings)
    }

    /// The pieces of a loop with no corner.
    fn round(&mut self, side: &Side) -> Vec<Piece> {
        let (samples, judge) = (&side.samples[..], self.course.judge);
        let mut runs = Vec::new();
        if self.is_free_to_choose() {
            let conic =
                primitives::whole_circle(samples, &judge).or_else(|| primitives::whole_ellipse(samples, &judge));
            if let Some(conic) = conic.filter(|_| side.straights.is_empty()) {
                return vec![Piece::Arc(conic)];
            }
            // The loop starts at its outermost point, so no straight run passes through its seam.
            let lap = [samples, &samples[..1]].concat();
            runs = self.straights(&lap, side);
        }
        let Some(first) = runs.first().map(|run| run.range.start) else {
            let stretch = Stretch { samples, closed: true, ends: [End::Free; 2], judge };
            return vec![Piece::Spline(self.spline(&stretch, self.options.segments))];
        };
        let mut lap = [&samples[first..], &samples[..=first]].concat();
        runs.iter_mut().for_each(|run| run.range = run.range.start - first..run.range.end - first);
        lap[0].at = runs[0].line.project(lap[0].at);
        lap[samples.len()].at = lap[0].at;
        self.chain(lap, &runs, None)
    }

    /// The side's drawn straight edges or, if it has none, the runs that its samples show.
    fn straights(&self, samples: &[Sample], side: &Side) -> Vec<Straight> {
        if side.straights.is_empty() {
            return straights::find(samples, &self.course.judge);
        }
        let line = |a: Point, b: Point| Circle::line(a, (b - a).unit());
        let run = |r: &std::ops::Range<usize>| Straight {
            range: r.clone(),
            line: line(samples[r.start].at, samples[r.end].at),
        };
        side.straights.iter().map(run).collect()
    }

    /// Only sides whose corners are estimates need a plan: it gives the best lines to intersect.
    fn plan(&self, side: &Side) -> Plan {
        let (samples, judge) = (&side.samples[..], &self.course.judge);
        if samples.len() < 3 || self.course.stops.iter().all(|stop| stop.sides.is_none()) {
            return Plan::default();
        }
        let explains = |circle: &Circle| judge.accepts_primitive(samples, |p| circle.distance(p));
        let whole = Some(Circle::best_line(samples, None)).filter(explains);
        match whole.or_else(|| Some(Circle::best(samples)).filter(explains)) {
            None if self.is_free_to_choose() => Plan { whole: None, straights: straights::find(samples, judge) },
            whole => Plan { whole, straights: Vec::new() },
        }
    }

    /// Where stop `i` is: for an estimated corner, where the best models of its two sides cross.
    fn settle(&self, i: usize, plans: &[Plan]) -> Point {
        let stop = self.course.stops[i];
        let Some([near_before, near_after]) = stop.sides else { return stop.at };
        let previous = (i + self.course.stops.len() - 1) % self.course.stops.len();
        let (before, after) = (&self.course.sides[previous].samples, &self.course.sides[i].samples);
        let reaching = plans[previous].straights.last().filter(|run| run.range.end + 1 == before.len());
        let leaving = plans[i].straights.first().filter(|run| run.range.start == 0);
        let model_before = plans[previous].whole.or(reaching.map(|run| run.line)).unwrap_or(near_before);
        let model_after = plans[i].whole.or(leaving.map(|run| run.line)).unwrap_or(near_after);
        let gap = |sample: Option<&Sample>| sample.map_or(0.0, |sample| sample.at.distance(stop.at));
        let reach = 0.7 * gap(before.last()).min(gap(after.first()));
        model_before.crossing(&model_after, stop.at).filter(|p| p.distance(stop.at) <= reach).unwrap_or(stop.at)
    }

    fn side(&mut self, i: usize, plan: &Plan, [from, to]: [Point; 2], segments: Option<usize>) -> Vec<Piece> {
        let Course { closed, ref sides, ref stops, judge, typical } = *self.course;
        let (side, planned) = (&sides[i], stops.iter().any(|stop| stop.sides.is_some()));
        let end = |at: Point| Sample { at, weight: STOP_WEIGHT * typical.weight, ..typical };
        let samples = [&[end(from)], &side.samples[..], &[end(to)]].concat();
        let tangent = |degrees: Option<f64>, applies: bool| {
            degrees
                .filter(|_| applies && !closed)
                .map_or(End::Free, |d| End::Tangent(Point::from_angle(d.to_radians())))
        };
        let ends =
            [tangent(self.options.start_tangent, i == 0), tangent(self.options.end_tangent, i + 1 == sides.len())];
        if ends == [End::Free; 2] && segments.is_none() {
            if primitives::is_straight(&samples, &judge) {
                return vec![Piece::Line(from, to)];
            }
            if self.is_free_to_choose() {
                let arc = side.straights.is_empty().then(|| primitives::circular_arc(&samples, &judge)).flatten();
                if let Some(arc) = arc {
                    return vec![Piece::Arc(arc)];
                }
                let runs = if planned { with_ends(&plan.straights, &samples) } else { self.straights(&samples, side) };
                return self.chain(samples, &runs, Some(ends));
            }
        }
        let stretch = Stretch { samples: &samples, closed: false, ends, judge };
        vec![Piece::Spline(self.spline(&stretch, segments))]
    }

    /// Lines for the runs and splines between them. `ends` is `None` for a loop, which starts with a run.
    fn chain(&mut self, mut samples: Vec<Sample>, runs: &[Straight], ends: Option<[End; 2]>) -> Vec<Piece> {
        let last = samples.len() - 1;
        let (mut pieces, mut done, mut leaving) = (Vec::new(), 0, End::Free);
        let mut closing = ends.map(|ends| ends[1]);
        for run in runs {
            let (start, end) = (run.range.start, run.range.end);
            // A run that reaches a corner must pass through it exactly.
            let pivot =
                [(start == 0, 0), (end == last, last)].iter().find(|case| case.0).map(|case| samples[case.1].at);
            let on_line = pivot.is_none_or(|p| run.line.distance(p).abs() <= 1e-6 * self.course.judge.floor);
            let line = if on_line { run.line } else { Circle::best_line(&samples[start..=end], pivot) };
            for k in [start, end].into_iter().filter(|&k| k != 0 && k != last) {
                samples[k].at = line.project(samples[k].at);
            }
            let along = End::Straight((samples[end].at - samples[start].at).unit());
            if start > done {
                pieces.push(self.between(&samples[done..=start], [leaving, along]));
            }
            pieces.push(Piece::Line(samples[start].at, samples[end].at));
            closing.get_or_insert(along);
            (done, leaving) = (end, along);
        }
        if done < last {
            pieces.push(self.between(&samples[done..], [leaving, closing.unwrap_or(End::Free)]));
        }
        pieces
    }

    fn between(&mut self, samples: &[Sample], ends: [End; 2]) -> Piece {
        let stretch = Stretch { samples, closed: false, ends, judge: self.course.judge };
        let spline = self.spline(&stretch, None);
        // One span is as simple as an elliptic arc, and is read by more programs.
        let conic = (ends == [End::Free; 2] && spline.knots().spans().count() > 1)
            .then(|| primitives::elliptic_arc(samples, &self.course.judge));
        conic.flatten().map_or(Piece::Spline(spline), Piece::Arc)
    }
}

/// Runs found on a side's own samples, renumbered for the samples with their two stops. One that reaches the first or
/// last sample goes on to the stop.
fn with_ends(runs: &[Straight], samples: &[Sample]) -> Vec<Straight> {
    let last = samples.len() - 1;
    let moved = |k: usize| {
        if k == 0 {
            0
        } else if k + 2 == last {
            last
        } else {
            k + 1
        }
    };
    runs.iter().map(|run| Straight { range: moved(run.range.start)..moved(run.range.end), line: run.line }).collect()
}
