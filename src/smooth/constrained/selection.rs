//! Chooses λ and the intervals where the user gave none.
//!
//! λ maximises the restricted likelihood of the data, without the constraints, on knots too fine to matter. Unlike
//! cross-validation this rarely undersmooths a small table. The knots are then thinned to suit that λ. Both choices are
//! made in shares of the domain, so neither depends on any unit.

use super::objective::Objective;
use super::problem::{Datum, Problem, along};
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

/// λ, and the intervals on each axis.
pub(super) fn settings(problem: &Problem) -> (Vec<f64>, Vec<usize>) {
    let (options, axes) = (problem.options, problem.domain.len());
    let given = !options.intervals.is_empty();
    let finest: Vec<usize> =
        (0..axes).map(|axis| if given { along(&options.intervals, axis) } else { finest(problem, axis) }).collect();
    let mut lambda = options.lambda.clone();
    if lambda.is_empty() {
        let reach = likeliest_reach(problem, &finest);
        lambda = (0..axes).map(|axis| typed(reach.powi(4) * problem.full_reach(axis))).collect();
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
    let mut useful = if axes == 1 { (count as f64 / 4.0).max(400.0) } else { 1.5 * (count as f64).sqrt() };
    if count <= MOST_SORTED {
        let mut places: Vec<f64> = problem.points.iter().map(|point| point.at[axis]).collect();
        places.sort_unstable_by(f64::total_cmp);
        let gaps = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
        let (start, end) = problem.domain[axis];
        useful = useful.min(2.0 * (end - start) / gaps.fold(f64::INFINITY, f64::min));
    }
    // Rounding down from just above keeps an even grid's count from turning on its last digit.
    ((useful + 0.01) as usize).clamp(INTERVALS[axes - 1].0, INTERVALS[axes - 1].1)
}

/// The number of observations. If every repeat of a place repeats its value too, the repeats are copies: to count them
/// would suggest that there is no noise.
fn observations(points: &[Datum]) -> usize {
    if points.len() > MOST_SORTED {
        return points.len();
    }
    let mut sorted = points.to_vec();
    sorted.sort_unstable_by(|a, b| a.at[0].total_cmp(&b.at[0]).then(a.at[1].total_cmp(&b.at[1])));
    let places = || sorted.chunk_by(|a, b| a.at == b.at);
    if places().all(|same| same.iter().all(|point| point.value == same[0].value)) {
        places().count()
    } else {
        points.len()
    }
}

fn likeliest_reach(problem: &Problem, intervals: &[usize]) -> f64 {
    /// A mean square below this, of values with a range of one, is rounding error and must not decide.
    const ROUNDING: f64 = 1e-22;
    /// Where the likelihood is flat, this much for each factor e of reach favours the smoother fit.
    const PREFERENCE: f64 = 1e-4;
    let (axes, degree, basis) = (intervals.len(), problem.degree, problem.basis(intervals));
    let count = observations(&problem.points) as f64;
    let spacing = count.powf(-1.0 / axes as f64);
    // The functions that the penalty does not see: lines, or the harmonic polynomials of this degree on each axis.
    let free = if axes == 1 { 2.0 } else { (2 * degree + 1 + degree % 2) as f64 };
    if count < free + 2.0 {
        // Too few points to tell noise from shape, so the fit passes close to them.
        return 0.1 * spacing;
    }
    let objective = Objective::new(problem, &basis, &vec![1.0; axes]);
    let cells = intervals.iter().product::<usize>() as f64;
    let score = |log_reach: f64| {
        let reach = vec![log_reach.exp(); axes];
        let factor = objective.factor(&reach);
        let prior = (basis.size() as f64 - free) * 2.0 * objective.stiffness(&reach).ln();
        (count - free) * (factor.residual / cells + ROUNDING).ln() + factor.log_determinant()
            - prior
            - PREFERENCE * log_reach
    };
    let shortest = (0.1 * spacing).max(0.03 / intervals[0].max(intervals[axes - 1]) as f64);
    minimum(score, shortest.ln(), LONGEST_REACH.ln(), 16).exp()
}
