//! The three-step G2 quadratic fit of *Quadratic Non-uniform B-Spline Curve Fitting for Styling Design Data*.
//!
//! A quadratic segment cannot inflect, so a G2 chain of them cannot wiggle, however noisy the points. The paper reaches
//! one in three steps: [`g0_chain`] finds where the joins belong, [`g1_chain`] removes the kinks, and [`g2_spline`]
//! moves the knots until curvature nearly matches. [`exact_g2`] and [`polish`] then make it match exactly, and bring the
//! curve back to the points. Where the points truly inflect, a join is G1.
//!
//! [`fit`](crate::fit()) does all of this, finds corners and chooses the number of segments. The functions here give
//! each step's curve, error and time.
//!
//! ```
//! use faircurve::geometry::{Outline, Point};
//! use faircurve::{FitOptions, quadratic};
//!
//! let arch = (0..=200).map(|i| f64::from(i) / 200.0).map(|x| Point::new(400.0 * x, 60.0 * (0.5 + 2.0 * x).sin()));
//! let mut options = FitOptions::default();
//! options.segments = Some(4);
//! let problem = quadratic::Problem::new(&Outline::new(arch.collect(), false), &options)?;
//! let published = quadratic::g2_spline(&quadratic::g1_chain(&quadratic::g0_chain(&problem)?)?)?;
//! let polished = quadratic::polish(&quadratic::exact_g2(&published)?)?;
//! assert!(polished.error < 0.05 && polished.jump < 1e-9);
//! # Ok::<(), faircurve::Error>(())
//! ```

use std::time::{Duration, Instant};

use crate::error::{Error, Result, counted};
use crate::fit::quadratic::{Fitted, Layout, Paper, Request, Scaled, polished};
use crate::fit::{FitOptions, Method, fit};
use crate::geometry::{Curve, Outline, Piece, Point, Sketch, Unit, polyline};

/// A line without corners, to be fitted with a given number of segments.
pub struct Problem {
    points: Vec<Point>,
    scaled: Scaled,
    paper: Paper,
}

impl Problem {
    /// Prepares `outline`; a loop is turned anticlockwise. Of the `options`, the steps use `segments`, which must be
    /// given, `rational`, the end tangents and, in the polish, `fairing`.
    pub fn new(outline: &Outline, options: &FitOptions) -> Result<Self> {
        options.check()?;
        let segments =
            options.segments.ok_or_else(|| Error::usage("the steps need a number of segments", "Give one"))?;
        let FitOptions { start_tangent, end_tangent, .. } = *options;
        let smooth =
            FitOptions { method: Method::Cubic, no_corners: true, start_tangent, end_tangent, ..Default::default() };
        let guide = fit(&Sketch::new(vec![outline.clone()], Unit::default()), &smooth)?.shapes.swap_remove(0);
        let (scatter, guide) = (guide.deviation.rms, guide.curve);
        let (mut points, closed) = (outline.points.clone(), guide.is_closed());
        points.dedup();
        points.pop_if(|last| closed && *last == outline.points[0]);
        if closed && polyline::area(&points) < 0.0 {
            points.reverse();
        }
        let request = Request {
            points: &points,
            weights: &vec![1.0; points.len()],
            scatter,
            closed,
            guide: guide.beziers(),
            tangents: [start_tangent, end_tangent]
                .map(|d| d.filter(|_| !closed).map(|d| Point::from_angle(d.to_radians()))),
            rational: options.rational,
            published: false,
            may_inflect: true,
            fairing: options.fairing.unwrap_or(0.0),
        };
        let bent = Scaled::new(&request).filter(|scaled| !scaled.guide.is_straight());
        let mut scaled = bent.ok_or_else(|| Error::unsolvable("the line is straight", "Give one that bends"))?;
        if !scaled.guide.simplify_to(segments) {
            let cause = format!("the line turns too far for {}", counted(segments, "quadratic segment"));
            return Err(Error::unsolvable(cause, format!("Allow at least {}", scaled.guide.fewest_segments())));
        }
        scaled.fill_gaps(segments);
        Ok(Self { paper: Paper::new(&scaled, segments), points, scaled })
    }

    /// Times `work`, and measures its chain.
    fn step(&self, work: impl FnOnce() -> Option<State>) -> Result<Step<'_>> {
        let started = Instant::now();
        let failed = || Error::unsolvable("no chain of that many quadratic segments follows the line", "Allow more");
        let state = work().ok_or_else(failed)?;
        let time = started.elapsed();
        let chain = self.scaled.restored(&state.fitted.chain);
        let pieces = match state.kinked {
            Some(_) => (0..chain.len()).map(|m| Piece::Spline(chain.only(m).spline())).collect(),
            None => vec![Piece::Spline(chain.spline())],
        };
        let curve = Curve::trusted(pieces, chain.closed);
        let error = curve.nearest(&self.points).iter().map(|nearest| nearest.distance).fold(0.0, f64::max);
        let one_way = chain.joins().filter(|&join| chain.is_one_way(join)).map(|join| chain.curvatures(join));
        let jump = one_way.map(|[a, b]| (a - b).abs() / a.abs().max(b.abs())).fold(0.0, f64::max);
        Ok(Step { curve, error, jump, time, problem: self, state })
    }
}

/// A chain with the feet of the paper's samples, and the layout of step 1 if it is that step's.
struct State {
    fitted: Fitted,
    kinked: Option<Layout>,
}

impl From<Fitted> for State {
    fn from(fitted: Fitted) -> Self {
        Self { fitted, kinked: None }
    }
}

/// The outcome of one step.
pub struct Step<'a> {
    /// The curve: one B-spline, or after step 1 a piece for each segment.
    pub curve: Curve,
    /// The greatest distance from a point of the line to the curve.
    pub error: f64,
    /// The greatest jump in curvature at a join that is no inflection, as a share of the larger curvature there.
    pub jump: f64,
    /// How long this step alone took.
    pub time: Duration,
    problem: &'a Problem,
    state: State,
}

impl Step<'_> {
    fn smooth(&self) -> Result<&Fitted> {
        let kinked = || Error::usage("the chain has kinks at its joins", "Pass it through `g1_chain` first");
        self.state.kinked.is_none().then_some(&self.state.fitted).ok_or_else(kinked)
    }
}

/// Step 1: a G0 chain of quadratic Béziers, whose joins Nelder–Mead places.
pub fn g0_chain(problem: &Problem) -> Result<Step<'_>> {
    problem.step(|| {
        problem.paper.g0_chain(&problem.scaled, None).map(|(fitted, layout)| State { fitted, kinked: Some(layout) })
    })
}

/// Step 2: the G1 chain that keeps the ratio of the legs at each join of step 1.
pub fn g1_chain<'a>(g0: &Step<'a>) -> Result<Step<'a>> {
    let smooth = || Error::usage("the chain is already G1", "Pass the result of `g0_chain`");
    let (problem, layout) = (g0.problem, g0.state.kinked.as_ref().ok_or_else(smooth)?);
    problem.step(|| problem.paper.g1_chain(&problem.scaled, &g0.state.fitted, layout).map(State::from))
}

/// Step 3: the non-uniform B-spline on the control points of a G1 chain, with the knots that Nelder–Mead finds for the
/// paper's equation 5. A small jump in curvature is left.
pub fn g2_spline<'a>(g1: &Step<'a>) -> Result<Step<'a>> {
    let fitted = g1.smooth()?;
    g1.problem.step(|| g1.problem.paper.g2_spline(fitted).map(State::from))
}

/// Beyond the paper: the knots for which curvature is exactly continuous, by Newton's method.
pub fn exact_g2<'a>(spline: &Step<'a>) -> Result<Step<'a>> {
    let fitted = spline.smooth()?;
    spline.problem.step(|| fitted.made_g2(&spline.problem.paper.samples).map(State::from))
}

/// Beyond the paper: least squares on every point of the line, over control points and knots together, with exact G2.
/// It is the last step of [`fit`].
pub fn polish<'a>(spline: &Step<'a>) -> Result<Step<'a>> {
    let (fitted, Problem { scaled, paper, .. }) = (spline.smooth()?, spline.problem);
    spline.problem.step(|| {
        let start = fitted.resampled(&paper.samples, &scaled.samples);
        let best = polished(scaled, fitted.chain.len(), Some(start))?;
        Some(best.resampled(&scaled.samples, &paper.samples).into())
    })
}

/// For comparison: the least-squares B-spline on uniform knots, which is C1. It is what step 2 gives without step 1.
pub fn uniform_c1(problem: &Problem) -> Result<Step<'_>> {
    problem.step(|| problem.paper.uniform(&problem.scaled, false).map(State::from))
}

/// For comparison: the B-spline on uniform knots whose control points are moved to make it G2.
pub fn uniform_g2(problem: &Problem) -> Result<Step<'_>> {
    problem.step(|| problem.paper.uniform(&problem.scaled, true).map(State::from))
}
