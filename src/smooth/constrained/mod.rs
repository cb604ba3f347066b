//! Smoothing splines whose shape constraints hold everywhere, after *Optimal Smoothing Spline with Constraints on Its
//! Derivatives* and *Optimal Smoothing Spline Surfaces with Constraints on Derivatives*.
//!
//! A curve minimises λ∫y″² + Σ wᵢ (y(xᵢ) − dᵢ)² among the splines on uniform knots; a surface has the Laplacian in place
//! of y″. Every derivative of a spline lies within the hull of its own control points, so a bound on those, which is
//! linear in the unknowns, holds on the whole interval or region. The converse is false: the result is optimal among
//! the splines that pass this test, which [`Bounds`] makes more or less cautious.
//!
//! ```
//! use faircurve::constrained::{Options, fit_curve};
//!
//! let age = [1.0, 2.0, 4.0, 8.0, 12.0, 16.0, 17.0, 18.0];
//! let height = [76.0, 88.0, 103.0, 128.0, 151.0, 170.0, 171.5, 170.9];
//! let mut options = Options::default();
//! options.constraints = vec!["increasing".parse()?, "y'(18) = 0".parse()?];
//! let fit = fit_curve(&age, &height, &options)?;
//! assert!(fit.spline.value(&[18.0]) >= fit.spline.value(&[17.0]));
//! assert!(fit.spline.derivative(&[18.0], &[1]).abs() < 1e-8);
//! # Ok::<(), faircurve::Error>(())
//! ```

mod basis;
mod conditions;
mod conflict;
mod constraint;
mod expression;
mod objective;
mod problem;
mod program;
mod selection;
mod spline;
mod triangle;
mod verify;

pub use constraint::Constraint;
pub(crate) use constraint::Quantity;
pub use spline::Spline;
pub use verify::Slack;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, Warning, WarningKind};
use crate::numeric::quadrature::gauss;
use objective::Objective;
use problem::Problem;

/// Which control points a constraint bounds. Either choice makes it hold everywhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Bounds {
    /// The Bézier control points of each piece, which lie close to the spline
    #[default]
    Tight,
    /// The papers' unclamped control points, which hold the spline back near the ends
    Paper,
}

/// What to fit, apart from the data. A list has a value for each axis, or one for both.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The degree, from 1 to 15 for a curve and from 2 to 7 for a surface. Default: 3.
    pub degree: Option<usize>,
    /// The number of equal knot intervals. Default: enough for the smoothing and the constraints.
    pub intervals: Vec<usize>,
    /// The weight λ of the penalty, in the data's units. With two, a surface's penalty is ∫(√λ₁·y₁₁ + √λ₂·y₂₂)².
    /// Default: the λ under which the data is most likely, with each axis measured by its own length.
    pub lambda: Vec<f64>,
    /// The first and last value of each axis. Points outside are left out. Default: the data's extent.
    pub domain: Vec<(f64, f64)>,
    /// A weight of zero or more for each point. Default: 1/N.
    pub weights: Option<Vec<f64>>,
    /// What must hold.
    pub constraints: Vec<Constraint>,
    /// How constraints over a range are imposed.
    pub bounds: Bounds,
}

/// A fitted spline, with the settings that reproduce it and the evidence that it keeps its constraints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The optimum.
    pub spline: Spline,
    /// Its cost J.
    pub cost: f64,
    /// The λ that was given or chosen: one value, or one for each axis if they differ.
    pub lambda: Vec<f64>,
    /// The number of points that were fitted.
    pub points: usize,
    /// The weighted root mean square of the residuals.
    pub residual: f64,
    /// How nearly each constraint is broken, the nearest first.
    pub slacks: Vec<Slack>,
    /// What was left out or assumed.
    pub warnings: Vec<Warning>,
}

/// Fits a curve to points in any order, in time proportional to their number.
///
/// Constraints that conflict, or that need more intervals than were given, are
/// [`Unsolvable`](crate::ErrorKind::Unsolvable), and the error names them.
pub fn fit_curve(x: &[f64], y: &[f64], options: &Options) -> Result<Fit> {
    fit(&[x], y, options)
}

/// Fits a surface to gridded or scattered points, as [`fit_curve`] does a curve.
pub fn fit_surface(x1: &[f64], x2: &[f64], y: &[f64], options: &Options) -> Result<Fit> {
    fit(&[x1, x2], y, options)
}

/// Fits a curve to a function, with ∫(y − f)² in place of the sum over points.
///
/// `options` must give the domain and the intervals, and no weights. The integral is taken by a Gauss rule of 24 points
/// on each interval, so a kink or a jump in `f` is best put on a knot.
pub fn fit_function(f: impl Fn(f64) -> f64, options: &Options) -> Result<Fit> {
    const NODES: usize = 24;
    let (&[(start, end)], &[intervals], None) = (&options.domain[..], &options.intervals[..], &options.weights) else {
        return Err(Error::usage(
            "a function needs one domain and one number of intervals",
            "Set both, and no weights",
        ));
    };
    options.check(1)?;
    let (step, rule) = ((end - start) / intervals as f64, gauss(NODES));
    let nodes = (0..intervals).flat_map(|i| rule.iter().map(move |(u, w)| (start + step * (i as f64 + u), step * w)));
    let (x, weights): (Vec<f64>, Vec<f64>) = nodes.unzip();
    let y: Vec<f64> = x.iter().map(|&x| f(x)).collect();
    fit_curve(&x, &y, &Options { weights: Some(weights), ..options.clone() })
}

/// A curve or a surface, by the number of coordinates.
pub(crate) fn fit(x: &[&[f64]], y: &[f64], options: &Options) -> Result<Fit> {
    let mut warnings = Vec::new();
    let problem = Problem::new(x, y, options, &mut warnings)?;
    let (lambda, mut intervals) = tracing::info_span!("choose").in_scope(|| selection::settings(&problem));
    let _span = tracing::info_span!("smooth").entered();
    let (objective, coefficients) = match optimum(&problem, &intervals, &lambda) {
        Some(solved) => solved,
        None => {
            let feasible = conflict::feasible_intervals(&problem, &intervals)?;
            let others = match (feasible == intervals, options.intervals.is_empty()) {
                (false, _) => vec![feasible],
                // The solver stalled. Coarser knots are better conditioned.
                (true, true) => {
                    [2, 4, 8].map(|part| intervals.iter().map(|count| count.div_ceil(part)).collect()).into()
                }
                (true, false) => Vec::new(),
            };
            let found = others.into_iter().find_map(|other| Some((optimum(&problem, &other, &lambda)?, other)));
            let (solved, other) = found.ok_or_else(|| imprecise("the solver does not converge"))?;
            intervals = other;
            solved
        }
    };
    if objective.is_ambiguous() {
        let message = "the points do not settle the fit everywhere; of equally good fits the flattest was taken";
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    let (cost, residual) = objective.cost_and_residual(&problem, &lambda, &coefficients);
    let spline = Spline::new(problem.basis(&intervals), coefficients.iter().map(|&c| problem.restore(c)).collect());
    let slacks = verify::slacks(&spline, &problem)
        .map_err(|broken| imprecise(&format!("the solver's answer breaks '{}'", broken.constraint)))?;
    Ok(Fit { spline, cost, lambda, points: problem.points.len(), residual, slacks, warnings })
}

/// The objective, and the coefficients that minimise it under the constraints if the solver finds any.
fn optimum(problem: &Problem, intervals: &[usize], lambda: &[f64]) -> Option<(Objective, Vec<f64>)> {
    let basis = problem.basis(intervals);
    let reach = problem.reach(lambda);
    let objective = Objective::new(problem, &basis, &reach);
    let conditions: Vec<_> = problem.constraints.iter().flat_map(|c| conditions::of(c, &basis, problem)).collect();
    let coefficients = program::minimise(&objective.factor(&reach), &conditions)?;
    let coefficients = match objective.lighter_reach(&reach, &coefficients) {
        Some(lighter) => program::minimise(&objective.factor(&lighter), &conditions)?,
        None => coefficients,
    };
    Some((objective, coefficients))
}

fn imprecise(cause: &str) -> Error {
    let remedy = "Loosen any constraints that leave no room, or try other --intervals, --lambda or a lower --degree";
    Error::unsolvable(format!("{cause} within the precision of f64"), remedy)
}
