//! Finds the corners of a dense, noisy and perhaps blurred line.
//!
//! Peaks of turning at several scales are the candidates. For each, a line or circle is grown along either side from
//! beyond the blur, and the two are intersected. The candidate is kept only if, over the same samples, a kink rounded
//! by the known blur explains the unrolled line at least as well as any wider bend, and far better than no kink.

use super::primitives::Circle;
use super::unroll::unroll;
use crate::geometry::Point;

use crate::numeric::regression::Regression;

/// The least turn of a corner, in radians, and the least between two long straight sides.
pub(super) const LEAST_TURN: f64 = 0.2;
const LEAST_TURN_OF_LINES: f64 = 0.07;
/// Where a side soon bends away, as on a leaf, a lesser turn than this is one ripple among many.
const LEAST_TURN_OF_SHORT_SIDES: f64 = 0.4;
/// Beyond this turn the sides are too near parallel to intersect: it is the end of a stroke.
const GREATEST_TURN: f64 = 2.9;
/// A line that turns this far within a few samples has come to a point.
const NEEDLE_TURN: f64 = 2.55;
/// Blur disturbs an edge until the other edge is this many of its standard deviations away.
const BLUR_REACH: f64 = 1.8;
/// A candidate that turns less than this, in radians, or than this share of its neighbour's turn, may be noise, and does
/// not cut short that neighbour's sides.
const RIVAL_TURN: f64 = 0.3;
const RIVAL_SHARE: f64 = 0.4;
/// The most samples that a side is grown over.
const LONGEST_SIDE: usize = 48;
/// The rise in χ² that one more parameter must explain.
const PARAMETER: f64 = 7.0;
/// A kink must lower χ² by this much. It is high because every sample of every line is a chance to be fooled.
const EVIDENCE: f64 = 18.0;
/// Beyond this turn, in radians, less evidence is asked for, since noise makes no such turns.
const CLEAR_TURN: f64 = 0.8;
/// Beyond this turn, in radians, a bend is real, and the question is only whether it is sharp or round.
pub(super) const OBVIOUS_TURN: f64 = 0.5;
/// By this much in χ² the samples close to a bend settle that it is sharp or round, and farther ones are not looked at.
const SURELY_SHARP: f64 = 6.0;
const SURELY_ROUND: f64 = 12.0;
/// How much better in χ² a round bend must be than a sharp one, since in drawn shapes sharp is likelier.
const BENEFIT_OF_DOUBT: f64 = 2.0;
/// The same for a blunt corner of two long lines, where a fillet so small would move the edge by a fraction of the blur.
const BENEFIT_IF_BLUNT: f64 = 6.0;
/// The widths of the round bends that a corner is compared with, in widths of the blur. They widen by this much for each
/// radian of turn, because the samples cut across a sharper tip by more.
const WIDENING: f64 = 0.2;
const ROUND_WIDTHS: [f64; 3] = [2.0, 3.5, 6.0];

/// One try at finding a corner's sides.
struct Search {
    /// The sides start this many blur zones from the peak.
    skipped: f64,
    /// In radians: the least turn of the peak for which it is tried, and of the corner that it may find, unless
    /// that is between long lines.
    least_peak: f64,
    least_turn: f64,
}

/// A side that starts inside the blur goes astray, and the blur reaches further from a sharper tip.
const SEARCHES: [Search; 3] = [
    Search { skipped: 0.85, least_peak: 0.0, least_turn: 0.0 },
    Search { skipped: 1.8, least_peak: 0.18, least_turn: 1.0 },
    Search { skipped: 3.2, least_peak: 1.0, least_turn: 1.9 },
];

/// A line to search, with what is known of how it was sampled.
pub(super) struct Scan<'a> {
    pub points: &'a [Point],
    /// The same points denoised.
    pub smooth: &'a [Point],
    pub weights: &'a [f64],
    pub closed: bool,
    pub spacing: f64,
    /// The standard deviation of the blur.
    pub blur: f64,
    /// How far beyond the samples an apex may be put.
    pub longest_tip: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    /// The sample nearest to it.
    pub index: usize,
    pub apex: Point,
    /// How many samples before and after that one the blur has spoiled.
    pub blurred: [usize; 2],
    /// `None` for a corner that is exactly at its sample.
    pub sides: Option<[Circle; 2]>,
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    index: usize,
    turn: f64,
}

/// Two sides that meet. Each comes with the number of samples from the tip that it reaches.
#[derive(Clone, Copy)]
struct Wedge {
    tip: usize,
    apex: Point,
    turn: f64,
    blurred: [usize; 2],
    sides: [(Circle, usize); 2],
}

/// How much lower χ² is for a sharp corner than for the best round bend, and than for no bend of its own at all.
#[derive(Clone, Copy)]
struct Odds {
    over_round: f64,
    over_smooth: f64,
}

/// The line, with a loop continued at both ends so that no window needs to wrap.
struct Finder<'a> {
    scan: &'a Scan<'a>,
    padding: usize,
    points: Vec<Point>,
    weights: Vec<f64>,
    graph: Vec<Point>,
}

/// The corners, in order.
pub(super) fn find(scan: &Scan) -> Vec<Corner> {
    let count = scan.points.len();
    if count < 8 {
        return Vec::new();
    }
    let padding = if scan.closed { count.min(2 * LONGEST_SIDE) } else { 0 };
    fn padded<T: Copy>(values: &[T], padding: usize) -> Vec<T> {
        [&values[values.len() - padding..], values, &values[..padding]].concat()
    }
    let points = padded(scan.points, padding);
    let finder = Finder { scan, padding, graph: unroll(&points), points, weights: padded(scan.weights, padding) };
    let mut candidates = finder.candidates(&padded(scan.smooth, padding));
    let mut order: Vec<usize> = (0..candidates.len()).collect();
    order.sort_by(|&a, &b| candidates[b].turn.total_cmp(&candidates[a].turn));
    let mut corners = Vec::new();
    for k in order {
        let peak = candidates[k].index + padding;
        let room = [-1, 1].map(|direction| finder.room(&candidates, k, direction));
        let mut searches = SEARCHES.iter().filter(|search| candidates[k].turn > search.least_peak);
        let found =
            searches.find_map(|search| finder.examine(peak, room, search)).or_else(|| finder.needle(peak, room));
        match found {
            Some(corner) => corners.push(Corner { index: (corner.index + count - padding) % count, ..corner }),
            None => candidates[k].turn *= 0.5,
        }
    }
    corners.sort_by_key(|corner| corner.index);
    // Two peaks can lead to one corner.
    corners.dedup_by(|next, last| {
        next.index == last.index || next.index - last.index < 12 && next.apex.distance(last.apex) < finder.blur_zone()
    });
    corners
}

/// The corners of a two-level image's contour, if it is all level and upright sides with no stair in it.
pub(super) fn of_blocks(points: &[Point]) -> Option<Vec<Corner>> {
    let at = |i: usize| points[i % points.len()];
    let turns_after = |i: usize| at(i).x != at(i + 1).x && at(i).y != at(i + 1).y;
    let corner = |index: usize| {
        let (arriving, leaving) =
            ((at(index) - at(index + points.len() - 1)).unit(), (at(index + 2) - at(index + 1)).unit());
        let apex = at(index).meet(arriving, at(index + 1), leaving).filter(|_| !turns_after(index + 1))?;
        Some(Corner {
            index,
            apex,
            blurred: [0; 2],
            sides: Some([Circle::line(apex, arriving), Circle::line(apex, leaving)]),
        })
    };
    (0..points.len()).filter(|&i| turns_after(i)).map(corner).collect()
}

impl Finder<'_> {
    /// The distance from an apex within which blur bends the sides of a corner that is not acute.
    fn blur_zone(&self) -> f64 {
        (BLUR_REACH * self.scan.blur).hypot(0.7 * self.scan.spacing)
    }

    /// Peaks of turning that stand out from the bend round them, the finest scale first.
    fn candidates(&self, smooth: &[Point]) -> Vec<Candidate> {
        let (count, graph) = (self.scan.points.len(), unroll(smooth));
        let turn = |i: usize, reach: usize| {
            let (before, after) =
                (graph[i] - graph[i.saturating_sub(reach)], graph[(i + reach).min(graph.len() - 1)] - graph[i]);
            (after.y * before.x - before.y * after.x) / (before.x * after.x + f64::MIN_POSITIVE)
        };
        let finest = (1.6 * self.scan.blur / self.scan.spacing).round().max(1.0) as usize;
        let (mut found, mut taken, mut turns) = (Vec::new(), vec![0.0; count], Vec::new());
        for reach in [finest, 2 * finest + 1, 5 * finest + 3].into_iter().filter(|reach| 6 * reach <= count) {
            turns.clear();
            turns.extend((0..graph.len()).map(|i| turn(i, reach)));
            for i in self.padding.max(reach).max(2)..(self.padding + count).min(graph.len() - reach.max(2)) {
                let here = turns[i].abs();
                let rivals = |range: std::ops::Range<usize>| turns[range].iter().map(|t| t * turns[i].signum());
                if here < 0.7 * LEAST_TURN_OF_LINES
                    || rivals(i - reach..i).any(|t| t >= here)
                    || rivals(i + 1..i + reach + 1).any(|t| t > here)
                {
                    continue;
                }
                // On an arc the turn doubles with the reach, and at a corner it stays. Two corners close together
                // look like an arc by that measure, but then the turning dips between them.
                let excess = (2.0 * turns[i] - turn(i, 2 * reach)) * turns[i].signum();
                let dips = here > 0.5 && rivals(i - reach..i + reach + 1).any(|t| t < 0.6 * here);
                let noise = 1.0 / (self.weights[i].sqrt() * reach as f64 * self.scan.spacing);
                let index = i - self.padding;
                // A peak at a finer scale stands for this one, unless it is too weak even to be its rival.
                let near =
                    (0..=2 * reach).any(|d| taken[(index + count + d - reach) % count] > 0.85 * RIVAL_SHARE * here);
                if (dips || excess > (0.15 * here).max(2.2 * noise).max(0.5 * LEAST_TURN_OF_LINES)) && !near {
                    taken[index] = here;
                    found.push(Candidate { index, turn: here });
                }
            }
        }
        found.sort_by_key(|candidate| candidate.index);
        found
    }

    /// How many samples in one `direction` from candidate `k` are clear of the next one that matters.
    fn room(&self, candidates: &[Candidate], k: usize, direction: isize) -> usize {
        let (count, here) = (self.scan.points.len(), candidates[k]);
        let margin = (self.blur_zone() / self.scan.spacing) as usize + 1;
        let most = match (self.scan.closed, direction) {
            (true, _) => (count / 2).min(self.padding - 1),
            (false, 1) => count - 1 - here.index,
            (false, _) => here.index,
        };
        for step in 1..candidates.len() as isize {
            let other = candidates[(k as isize + direction * step).rem_euclid(candidates.len() as isize) as usize];
            let apart = ((other.index as isize - here.index as isize) * direction).rem_euclid(count as isize) as usize;
            if apart > most.min(2 * LONGEST_SIDE) {
                break;
            }
            if other.turn > (RIVAL_SHARE * here.turn).max(RIVAL_TURN) {
                return apart.saturating_sub(margin).max(apart / 2 + 1).min(most);
            }
        }
        most
    }

    fn examine(&self, peak: usize, room: [usize; 2], search: &Search) -> Option<Corner> {
        let spacing = self.scan.spacing;
        let first = self.wedge(peak, room, self.points[peak], search.skipped * self.blur_zone(), None)?;
        if first.turn < search.least_turn && !are_long_lines(&first.sides) {
            return None;
        }
        // The sides give the apex and the angle, which say where the tip is and how far the blur reaches.
        let near = peak - (room[0] / 3).min(2)..=peak + (room[1] / 3).min(2);
        let i =
            near.min_by(|&a, &b| self.points[a].distance(first.apex).total_cmp(&self.points[b].distance(first.apex)))?;
        // In an acute corner the other edge stays near for longer.
        let acute = first.turn.max(std::f64::consts::FRAC_PI_2);
        let zone = self.blur_zone() / acute.sin() - acute.cos() * self.scan.blur;
        let second = self.wedge(i, [room[0] + i - peak, room[1] + peak - i], first.apex, zone, Some(&first));
        // If its sides end much sooner than the first's, they have begun inside the blur.
        let length = |wedge: &Wedge| wedge.sides[0].1 + wedge.sides[1].1;
        let second = second.filter(|second| 4 * length(second) > 3 * length(&first));
        let Wedge { tip: i, apex, turn, blurred, sides } = second.or((first.turn > OBVIOUS_TURN).then_some(first))?;
        let tip = self.points[i];
        // Blur eats this far into the tip of a wedge; a sample can be half a step further off.
        let eaten = 0.75 * self.scan.blur * (turn / 2.0).tan() + 0.3 * spacing / (turn / 2.0).cos();
        let slack = spacing.max(self.scan.blur) + 3.0 / self.weights[i].sqrt() / (turn / 2.0).sin().max(0.3);
        let reach = sides.map(|side| side.1);

        // A clear corner is decided close to it; further samples would only cost time.
        let near = reach.map(|reach| reach.min(((5.0 * self.scan.blur / spacing + 3.0) / turn.min(1.0)) as usize));
        let is_sharp = || {
            let close = self.odds(i, apex, near, turn);
            let decided =
                close.over_round < -SURELY_ROUND || close.over_round > SURELY_SHARP && close.over_smooth > EVIDENCE;
            let wide = [0, 1].map(|k| reach[k].min(5 * near[k] / 2));
            let odds = if decided || wide == near { close } else { self.odds(i, apex, wide, turn) };
            let evidence = EVIDENCE * (CLEAR_TURN / turn).min(1.0).powi(2);
            let is_blunt = turn < CLEAR_TURN && are_long_lines(&sides);
            odds.over_round > -if is_blunt { BENEFIT_IF_BLUNT } else { BENEFIT_OF_DOUBT } && odds.over_smooth > evidence
        };
        let farthest = (1.3 * eaten + slack).min(eaten + 2.0 * spacing.max(self.scan.blur)).min(self.scan.longest_tip);
        (apex.distance(tip) <= farthest && is_sharp()).then_some(Corner {
            index: i,
            apex,
            blurred,
            sides: Some(sides.map(|side| side.0)),
        })
    }

    /// A tip so acute that its sides cannot be intersected is a corner at its farthest sample.
    fn needle(&self, peak: usize, room: [usize; 2]) -> Option<Corner> {
        let reach = 2 + (1.5 * self.scan.blur / self.scan.spacing).round() as usize;
        if room[0].min(room[1]) <= reach {
            return None;
        }
        let turn =
            |i: usize| (self.points[i] - self.points[i - reach]).turn_to(self.points[i + reach] - self.points[i]).abs();
        let base = self.points[peak - reach].lerp(self.points[peak + reach], 0.5);
        let index = (peak - 1..=peak + 1)
            .max_by(|&a, &b| self.points[a].distance(base).total_cmp(&self.points[b].distance(base)))?;
        let apex = self.points[index];
        let sides = [index - reach, index + reach].map(|i| Circle::line(apex, (self.points[i] - apex).unit()));
        (turn(index) > NEEDLE_TURN).then_some(Corner { index, apex, blurred: [0; 2], sides: Some(sides) })
    }

    /// The two sides of sample `tip`, without the samples within `zone` of `apex`, if they meet as a corner. An `earlier`
    /// wedge that left out the same samples is used again.
    fn wedge(&self, tip: usize, room: [usize; 2], apex: Point, zone: f64, earlier: Option<&Wedge>) -> Option<Wedge> {
        let blurred = [(-1, room[0]), (1, room[1])].map(|(direction, room): (isize, usize)| {
            let inside =
                |k: &usize| self.points[tip.wrapping_add_signed(direction * *k as isize)].distance(apex) < zone;
            (1..room.saturating_sub(1)).take_while(inside).count()
        });
        let side = |k: usize| match earlier {
            Some(earlier) if (earlier.tip, earlier.blurred[k]) == (tip, blurred[k]) => Some(earlier.sides[k]),
            _ => self.grow(tip, [-1, 1][k], blurred[k], room[k]),
        };
        let sides = [side(0)?, side(1)?];
        let apex = sides[0].0.crossing(&sides[1].0, self.points[tip])?;
        let turn = sides[0].0.normal(apex).turn_to(sides[1].0.normal(apex)).abs();
        let least = match sides.iter().all(|side| side.1 >= LONGEST_SIDE / 2) {
            true if are_long_lines(&sides) => LEAST_TURN_OF_LINES,
            true => LEAST_TURN,
            false => LEAST_TURN_OF_SHORT_SIDES,
        };
        // The edge of a small fillet looks like a corner that turns no more than the fillet would across the blur.
        let least = sides.iter().map(|side| 2.0 * self.blur_zone() * side.0.curvature()).fold(least, f64::max);
        (least..GREATEST_TURN).contains(&turn).then_some(Wedge { tip, apex, turn, blurred, sides })
    }

    /// The line or circle that follows the samples on one side of `i`, after `skipped` of them, for as far as it can;
    /// and how far from `i` that is.
    fn grow(&self, i: usize, direction: isize, skipped: usize, room: usize) -> Option<(Circle, usize)> {
        let index = |k: usize| i.wrapping_add_signed(direction * k as isize);
        let (first, last) = (skipped + 1, room.min(skipped + LONGEST_SIDE));
        if last <= first {
            return None;
        }
        let origin = self.points[index(first)];
        let axis = ((self.points[index(last.min(first + 5))] - origin) * direction as f64).unit();
        let (mut sums, mut best, mut next_check) = (Regression::new(), None, 4);
        for k in first..=last {
            let d = self.points[index(k)] - origin;
            let x = axis.dot(d);
            sums.add([1.0, x, d.dot(d), x * d.dot(d)], axis.cross(d), self.weights[index(k)]);
            let count = k + 1 - first;
            if count == next_check || k == last {
                let fit = sums.factor();
                let scatter = fit.residual(3) > count as f64 + 3.0 * (2.0 * count as f64).sqrt();
                // A bend is likelier than a line to change its curvature, which would bias the apex.
                let changes = fit.gain(3) > if fit.gain(2) > 10.0 * PARAMETER { PARAMETER / 3.0 } else { PARAMETER };
                if best.is_some() && (scatter || changes) {
                    break;
                }
                best = Some((fit, k));
                next_check += next_check / 2;
            }
        }
        let (fit, reach) = best?;
        let [a, b, c, _] = fit.solve(if fit.gain(2) > PARAMETER { 3 } else { 2 });
        Some((Circle::over(origin, axis, [a, b, c]), reach))
    }

    /// How much better a corner explains the samples within `reach` of `i` than a bend does.
    fn odds(&self, i: usize, apex: Point, reach: [usize; 2], turn: f64) -> Odds {
        let window = i - reach[0]..=i + reach[1];
        let along = (self.points[i + 1] - self.points[i - 1]).unit().dot(apex - self.points[i]);
        let centre = self.graph[i].x + along.clamp(-self.scan.spacing, self.scan.spacing);
        let chord = self.graph[*window.end()] - self.graph[*window.start()];
        let samples = window.map(|k| {
            let d = self.graph[k] - self.graph[i];
            let x = self.graph[k].x - centre;
            // Chords between samples cut the tip, by more or less as the samples happen to fall.
            let cut = 0.1 * turn * self.scan.spacing * f64::from(x.abs() < self.scan.spacing);
            (x, d.y - d.x * chord.y / chord.x, 1.0 / (1.0 / self.weights[k] + cut * cut))
        });
        let cost = |width: f64| {
            let mut sums = Regression::new();
            for (x, y, weight) in samples.clone() {
                let (ramp, step) = rounded_kink(x, width);
                sums.add([1.0, x, ramp, step, x * x, x * x.abs()], y, weight);
            }
            let fit = sums.factor();
            fit.residual(4).min(fit.residual(5) + PARAMETER).min(fit.residual(6) + 1.5 * PARAMETER)
        };
        let mut smooth = Regression::new();
        samples.clone().for_each(|(x, y, weight)| smooth.add([1.0, x, x * x, x * x.abs()], y, weight));
        let width = self.scan.blur.hypot(0.25 * self.scan.spacing);
        let sharp = cost(width);
        let round = ROUND_WIDTHS.map(|w| cost((w + WIDENING * turn) * width.max(0.6 * self.scan.spacing)));
        Odds {
            over_round: round.into_iter().fold(f64::MAX, f64::min) - sharp,
            over_smooth: smooth.factor().residual(4) - sharp,
        }
    }
}

fn are_long_lines(sides: &[(Circle, usize); 2]) -> bool {
    sides.iter().all(|(side, reach)| side.is_line() && *reach >= LONGEST_SIDE / 2)
}

/// |x|/2 and its slope, blurred by a triangular kernel with standard deviation `width`.
fn rounded_kink(x: f64, width: f64) -> (f64, f64) {
    let half = 6f64.sqrt() * width;
    let inside = (1.0 - x.abs() / half).max(0.0);
    (x.abs() / 2.0 + half * inside.powi(3) / 6.0, (1.0 - inside * inside).copysign(x) / 2.0)
}
