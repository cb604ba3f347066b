//! The three steps as published, and the uniform splines that the paper compares them with.
//!
//! The paper gives every unknown to Nelder–Mead. Here it has only the places of the joins (step 1) and the knots
//! (step 3); control points come from least squares on the same cost.

use super::chain::Chain;
use super::descent::{Descent, Effort, Tie};
use super::fairing::SAMPLES;
use super::layout::Layout;
use super::samples::{Fitted, Sample};
use super::setting::Setting;
use super::simplex::minimise;
use crate::geometry::{Point, polyline};

/// The paper's densest fit has 20 samples to a segment; longer chains keep that.
const SAMPLES_PER_SEGMENT: usize = 20;
/// Nelder–Mead loses its way in more dimensions than this. Longer chains take their joins from least squares, and
/// their knots from Newton's method, whose solution is the limit of equation 5.
const MOST_DIMENSIONS: usize = 8;
/// Nelder–Mead's iterations for each dimension. The cost is flat in the joins, and steep in the knots.
const JOIN_ITERATIONS: usize = 8;
const KNOT_ITERATIONS: usize = 150;
/// The first simplex: a share of the distance between neighbouring joins, and a change in the log-ratio of knot intervals.
const JOIN_STEP: f64 = 0.25;
const KNOT_STEP: f64 = 0.05;
/// One trial placing of the joins starts on the guide. That is nearly its optimum for noisy points, but not for exact ones.
const TRIAL: Effort = Effort { steps: 4, gain: 0.5 };
const CONVERGED: Effort = Effort { steps: 30, gain: 1e-3 };

/// The paper's problem: a setting, with its line resampled evenly.
pub(super) struct Paper {
    pub samples: Vec<Sample>,
    segments: usize,
}

impl Paper {
    pub fn new(setting: &Setting, segments: usize) -> Self {
        let closed = setting.guide.closed;
        let mut line: Vec<Point> = setting.samples[..setting.given].iter().map(|sample| sample.point).collect();
        line.extend(closed.then_some(line[0]));
        let count = SAMPLES.max(SAMPLES_PER_SEGMENT * segments);
        let points = &polyline::evenly(&line, count + usize::from(closed))[..count];
        let placed = points.iter().zip(setting.guide.places(points));
        Self { samples: placed.map(|(&point, along)| Sample { point, weight: 1.0, along }).collect(), segments }
    }

    /// Whether Nelder–Mead can place the joins and knots of that many `segments`.
    pub fn is_small(segments: usize) -> bool {
        segments <= MOST_DIMENSIONS
    }

    /// The paper fairs only the chain that it compares itself with.
    fn descent<'a>(&'a self, setting: &Setting, tie: Tie<'a>) -> Descent<'a> {
        Descent { fairing: None, ..setting.descent(&self.samples, tie) }
    }

    /// Step 1: the G0 chain, and the places of its joins on the guide.
    pub fn g0_chain(&self, setting: &Setting) -> Option<(Fitted, Layout)> {
        let descent = self.descent(setting, Tie::Position { slide: !Paper::is_small(self.segments) });
        let (first, even) = setting.start(self.segments, &descent)?;
        if !Paper::is_small(self.segments) {
            return Some((descent.run(first, CONVERGED), even));
        }
        let shifted = |shifts: &[f64]| {
            let (mut layout, mut shifts) = (even.clone(), shifts.iter());
            for (run, old) in layout.0.iter_mut().zip(&even.0) {
                for (k, shift) in (1..run.len() - 1).zip(&mut shifts) {
                    run[k] += shift * (old[k + 1] - old[k - 1]) / 2.0;
                }
            }
            layout
        };
        let cost = |shifts: &[f64]| {
            let layout =
                Some(shifted(shifts)).filter(|layout| layout.0.iter().all(|run| run.is_sorted_by(|a, b| a < b)))?;
            Some(descent.merit(&descent.run(setting.lay(&layout, &descent)?, TRIAL)))
        };
        let dimensions = self.segments - even.0.len();
        let layout = shifted(&minimise(cost, dimensions, JOIN_STEP, JOIN_ITERATIONS * dimensions));
        Some((descent.run(setting.lay(&layout, &descent)?, CONVERGED), layout))
    }

    /// Step 2: the G1 chain whose legs have the ratios that step 1 found.
    pub fn g1_chain(&self, setting: &Setting, g0: &Fitted, layout: &Layout) -> Option<Fitted> {
        let odds: Vec<f64> = (0..self.segments).map(|join| g0.chain.odds(join)).collect();
        let descent = self.descent(setting, Tie::Ratios(&odds));
        // Noise can leave step 1's apexes out of convex position; the guide's tangents at the same joins never are.
        let straightened = descent.tied(g0.chain.clone()).filter(|chain| chain.is_like(&g0.chain));
        let start = straightened.map(|chain| g0.moved(chain, &self.samples)).or_else(|| setting.lay(layout, &descent));
        Some(descent.run(start?, CONVERGED))
    }

    /// Step 3: the knots that minimise equation 5, Σ distance² + Σ (κ⁻ − κ⁺)², on the line scaled to length 1.
    pub fn g2_spline(&self, g1: &Fitted) -> Option<Fitted> {
        if !Paper::is_small(self.segments) {
            return g1.made_g2(&self.samples);
        }
        let joins: Vec<usize> = g1.chain.joins().filter(|&join| g1.chain.is_one_way(join)).collect();
        let with_knots = |changes: &[f64]| {
            let mut chain = g1.chain.clone();
            joins.iter().zip(changes).for_each(|(&join, change)| chain.place(join, g1.chain.odds(join) + change));
            chain.is_like(&g1.chain).then(|| g1.moved(chain, &self.samples))
        };
        let jumps =
            |chain: &Chain| joins.iter().map(|&j| chain.curvatures(j)).map(|[a, b]| (a - b).powi(2)).sum::<f64>();
        let cost = |changes: &[f64]| with_knots(changes).map(|fit| fit.squares(&self.samples) + jumps(&fit.chain));
        with_knots(&minimise(cost, joins.len(), KNOT_STEP, KNOT_ITERATIONS * joins.len()))
    }

    /// The least-squares spline on uniform knots: C1, or G2 by its control points. The C1 one is also what step 2 gives
    /// when there is no step 1 to place the joins.
    pub fn uniform(&self, setting: &Setting, g2: bool) -> Option<Fitted> {
        let even = vec![0.0; self.segments];
        let c1 = self.descent(setting, Tie::Ratios(&even));
        let fitted = c1.run(setting.start(self.segments, &c1)?.0, CONVERGED);
        Some(if g2 { self.descent(setting, Tie::RatiosAndCurvature(&even)).run(fitted, CONVERGED) } else { fitted })
    }

    /// All three steps, with the feet of the setting's own samples.
    pub fn three_steps(&self, setting: &Setting) -> Option<Fitted> {
        let (g0, layout) = self.g0_chain(setting)?;
        let g1 = self.g1_chain(setting, &g0, &layout)?;
        Some(self.g2_spline(&g1)?.resampled(&self.samples, &setting.samples))
    }
}
