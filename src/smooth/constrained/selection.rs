//! Chooses λ and the intervals where the user gave none.
//!
//! λ maximises the restricted likelihood of the data, without the constraints, on knots too fine to matter. That is
//! steadier than cross-validation, but trusts its model: it chases outliers where points are sparse, and it oversmooths
//! a small surface, because the Laplacian leaves harmonic functions all but free. So on a small table cross-validation
//! may overrule it. The knots are then thinned to suit λ. Every choice is made in shares of the domain, so none depends
//! on any unit.

use super::basis::Basis;
use super::objective::{Objective, data};
use super::problem::{Datum, Problem, along};
use super::triangle::Triangle;
use crate::numeric::statistics::minimum;
use crate::smooth::typed;

/// For a curve and for a surface: the fewest intervals, which leave a constraint room to act, and the most.
const INTERVALS: [(usize, usize); 2] = [(20, 2000), (6, 32)];
/// With this many intervals in one reach of the smoothing, more change the fit by far less than its noise.
const INTERVALS_PER_REACH: f64 = 1.5;
/// The longest reach that is tried, in domains: the fit is then a line, or a harmonic polynomial, to about 1e-4.
const LONGEST_REACH: f64 = 2.0;
/// Larger tables are not searched for repeats and gaps, which could no longer change a choice.
const MOST_SORTED: usize = 100_000;

/// The numbers of observations at which cross-validation has a say: fewer cannot spare any, and more need no check.
const VALIDATED: std::ops::RangeInclusive<usize> = 20..=3000;
/// A mean square below this, of values with a range of one, is rounding error and must not decide.
const ROUNDING: f64 = 1e-22;

/// λ, and the intervals on each axis.
pub(super) fn settings(problem: &Problem) -> (Vec<f64>, Vec<usize>) {
    let (options, axes) = (problem.options, problem.domain.len());
    let given = !options.intervals.is_empty();
    let finest: Vec<usize> =
        (0..axes).map(|axis| if given { along(&options.intervals, axis) } else { finest(problem, axis) }).collect();
    let mut lambda = options.lambda.clone();
    if lambda.is_empty() {
        let mut reach = chosen_reach(problem, &finest, false);
        if needs_harmonics(problem, reach) {
            reach = reach.min(chosen_reach(problem, &finest, true));
        }
        lambda = lambda_for(problem, reach);
    }
    lambda.dedup();
    let thinned = |(reach, finest): (f64, usize)| {
        if given {
            finest
        } else {
            ((INTERVALS_PER_REACH / reach).ceil() as usize).clamp(INTERVALS[axes - 1].0, finest)
        }
    };
    let intervals = problem.reach(&lambda).into_iter().zip(finest).map(thinned).collect();
    (lambda, intervals)
}

/// The most intervals that the points along an axis can make use of.
fn finest(problem: &Problem, axis: usize) -> usize {
    let (count, axes) = (problem.points.len(), problem.domain.len());
    // A small table may crowd its points at one end, as doses do, so a curve gets more intervals than points.
    let mut useful = if axes == 1 { (count as f64 / 4.0).max(400.0) } else { (count as f64).sqrt() };
    if count <= MOST_SORTED {
        let mut places: Vec<f64> = problem.points.iter().map(|point| point.at[axis]).collect();
        places.sort_unstable_by(f64::total_cmp);
        let gaps = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
        let (start, end) = problem.domain[axis];
        // On knots finer than its grid, a surface ripples along the edges.
        let per_gap = if axes == 1 { 2.0 } else { 1.0 };
        useful = useful.min(per_gap * (end - start) / gaps.fold(f64::INFINITY, f64::min));
    }
    // Rounding down from just above keeps an even grid's count from turning on its last digit.
    ((useful + 0.01) as usize).clamp(INTERVALS[axes - 1].0, INTERVALS[axes - 1].1)
}

/// The number of observations among sorted points. If every repeat of a place repeats its value too, the repeats are
/// copies: to count them would suggest that there is no noise.
fn observations(sorted: &[Datum]) -> usize {
    let places = || sorted.chunk_by(|a, b| a.at == b.at);
    let copied = places().all(|same| same.iter().all(|point| point.value == same[0].value));
    if copied { places().count() } else { sorted.len() }
}

/// Whether constraints spoil a fit that was chosen without them. Under heavy smoothing a surface owes its shape to the
/// harmonic functions, and constraints can forbid those: the only concave ones are planes.
fn needs_harmonics(problem: &Problem, reach: f64) -> bool {
    /// The least reach at which that happens, and the rise in the squared residual that counts as spoiling.
    const HEAVY: f64 = 0.15;
    const SPOILT: f64 = 1.2;
    if problem.domain.len() == 1 || problem.constraints.is_empty() || reach < HEAVY {
        return false;
    }
    let lambda = lambda_for(problem, reach);
    super::optimum(problem, &[INTERVALS[1].0; 2], &lambda).is_none_or(|(objective, constrained)| {
        let squared = |coefficients: &[f64]| {
            (objective.cost_and_residual(problem, &lambda, coefficients).1 / problem.scale).powi(2)
        };
        squared(&constrained) > SPOILT * squared(&objective.factor(&[reach; 2]).minimiser()) + 1e-12
    })
}

fn lambda_for(problem: &Problem, reach: f64) -> Vec<f64> {
    (0..problem.domain.len()).map(|axis| typed(reach.powi(4) * problem.full_reach(axis))).collect()
}

/// If `is_plate`, a surface is judged as if its penalty were the thin-plate energy, which leaves only planes free.
fn chosen_reach(problem: &Problem, intervals: &[usize], is_plate: bool) -> f64 {
    /// Where the likelihood is flat, this much for each factor e of reach favours the smoother fit.
    const PREFERENCE: f64 = 1e-4;
    let (axes, degree, basis) = (intervals.len(), problem.degree, problem.basis(intervals));
    let mut sorted = if problem.points.len() <= MOST_SORTED { problem.points.clone() } else { Vec::new() };
    sorted
        .sort_by(|a, b| a.at.partial_cmp(&b.at).unwrap_or(std::cmp::Ordering::Equal).then(a.value.total_cmp(&b.value)));
    let count = if sorted.is_empty() { problem.points.len() } else { observations(&sorted) };
    let spacing = (count as f64).powf(-1.0 / axes as f64);
    // The functions that the penalty does not see: lines, planes, or the harmonic polynomials of this degree.
    let free = if axes == 1 || is_plate { axes + 1 } else { 2 * degree + 1 + degree % 2 };
    if count < free + 2 {
        // Too few points to tell noise from shape, so the fit passes close to them.
        return 0.1 * spacing;
    }
    let objective = Objective::new(problem, &basis, &vec![1.0; axes]);
    let objective = if is_plate { objective.thin_plate(&basis) } else { objective };
    let cells = intervals.iter().product::<usize>() as f64;
    let score = |log_reach: f64| {
        let reach = vec![log_reach.exp(); axes];
        let factor = objective.factor(&reach);
        let prior = (basis.size() - free) as f64 * 2.0 * objective.stiffness(&reach).ln();
        let misfit = (count - free) as f64 * (factor.residual / cells + ROUNDING).ln();
        misfit + factor.log_determinant() - prior - PREFERENCE * log_reach
    };
    let shortest = (0.1 * spacing).max(0.03 / intervals[0].max(intervals[axes - 1]) as f64);
    let range = (shortest.ln(), LONGEST_REACH.ln());
    let likeliest = minimum(score, range.0, range.1, 16);
    if VALIDATED.contains(&count) && !sorted.is_empty() {
        validated(&objective, &basis, &sorted, range, likeliest)
    } else {
        likeliest
    }
    .exp()
}

/// The `likeliest` logarithm of the reach, unless it predicts left-out points far worse than another in `range` does:
/// then the nearest to it that predicts them nearly best.
fn validated(objective: &Objective, basis: &Basis, sorted: &[Datum], range: (f64, f64), likeliest: f64) -> f64 {
    const FOLDS: usize = 5;
    const STEPS: usize = 14;
    /// As ratios of squared errors, which vary by some tens of percent from sample to sample.
    const FAR_WORSE: f64 = 1.5;
    const NEARLY_BEST: f64 = 1.1;
    // Steps of the golden ratio part neighbours, and fall in with no grid's rows. Copies stay together.
    let mut folds = vec![Vec::new(); FOLDS];
    for (rank, copies) in sorted.chunk_by(|a, b| (a.at, a.value) == (b.at, b.value)).enumerate() {
        folds[((rank as f64 * std::f64::consts::GOLDEN_RATIO).fract() * FOLDS as f64) as usize].extend(copies);
    }
    let tests: Vec<Triangle> = folds.iter().map(|fold| data(fold, basis)).collect();
    let others = |left_out| (0..FOLDS).filter(|&i| i != left_out).map(|i| (1.0, &tests[i])).collect::<Vec<_>>();
    let trainings: Vec<Triangle> = (0..FOLDS).map(|left_out| Triangle::sum(&others(left_out))).collect();
    let error = |log_reach: f64| {
        let fit = |training| objective.factor_for(training, &vec![log_reach.exp(); basis.axes.len()]).minimiser();
        trainings.iter().zip(&tests).map(|(training, test)| test.cost(&fit(training))).sum::<f64>()
            + ROUNDING * basis.size() as f64
    };
    let scan = (0..=STEPS).map(|i| range.0 + (range.1 - range.0) * i as f64 / STEPS as f64);
    let scan: Vec<(f64, f64)> = scan.map(|log_reach| (log_reach, error(log_reach))).collect();
    let best = scan.iter().map(|step| step.1).fold(f64::INFINITY, f64::min);
    let good = scan.iter().filter(|step| step.1 <= NEARLY_BEST * best).map(|step| step.0);
    let nearest = good.min_by(|a, b| (a - likeliest).abs().total_cmp(&(b - likeliest).abs()));
    nearest.filter(|_| error(likeliest) > FAR_WORSE * best).unwrap_or(likeliest)
}
