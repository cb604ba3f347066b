//! The constrained optimum, as the projection of the unconstrained one onto the conditions, by clarabel.
//!
//! An interior-point solver's tolerances are absolute, and a badly scaled problem comes back wrong but marked solved. So
//! the unknown is the step from the unconstrained optimum, in a unit of about its own size, and the cost is its excess
//! over that optimum's, scaled to about one. What violation remains is then removed by the same projection at the
//! violation's own scale, which leaves only rounding error.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::conditions::{Condition, Cone};
use super::triangle::{Triangle, dot};

/// The rounding error of a condition, for coefficients of size one.
const ROUNDING: f64 = 4e-15;
/// A repair must leave no more than this. Conditions with no room between them can keep it from reaching rounding level.
const MOST_VIOLATION: f64 = 1e-11;
/// A condition this many units from being broken is left out, since its size would blunt the tolerances.
const FAR: f64 = 1e4;
/// The relative gap and residuals to aim for, and those to accept if rounding stops the solver sooner.
const AIM: f64 = 1e-11;
const ACCEPTED: f64 = 1e-7;

/// How the length of a step is measured.
#[derive(Clone, Copy)]
enum Metric<'a> {
    Plain,
    /// ‖R·step‖ times a factor, with R′R as the quadratic term.
    Gram(&'a Triangle, f64),
    /// The same with R·step as further unknowns, which is slower but withstands heavy smoothing.
    Factor(&'a Triangle, f64),
}

/// The coefficients that meet the conditions at least cost; `None` if there are none, or the solver cannot find them.
pub(super) fn minimise(cost: &Triangle, conditions: &[Condition]) -> Option<Vec<f64>> {
    /// R′R is not formed if R's diagonal spreads more than this, since the square would lose the data.
    const MOST_SPREAD: f64 = 100.0;
    let free = cost.minimiser();
    if !free.iter().all(|c| c.is_finite()) {
        return None;
    }
    if violation(conditions, &free) <= MOST_VIOLATION {
        return repair(free, conditions);
    }
    let (unit, length) = first_step(cost, conditions, &free);
    let mut metrics = [Metric::Gram(cost, unit / length), Metric::Factor(cost, unit / length)];
    if (0..cost.size()).any(|i| cost.row(i).0[0] > MOST_SPREAD) {
        metrics.reverse();
    }
    metrics.into_iter().find_map(|metric| repair(project(&free, conditions, metric, unit, 0.0)?, conditions))
}

/// Whether any coefficients meet the conditions.
pub(super) fn is_feasible(size: usize, conditions: &[Condition]) -> bool {
    let origin = vec![0.0; size];
    let unit = violation(conditions, &origin).max(1e-3);
    project(&origin, conditions, Metric::Plain, unit, 0.0).and_then(|near| repair(near, conditions)).is_some()
}

/// The greatest violation, relative to the size of the coefficients.
fn violation(conditions: &[Condition], coefficients: &[f64]) -> f64 {
    conditions.iter().map(|condition| -condition.margin(coefficients)).fold(0.0, f64::max) / size(coefficients)
}

fn size(coefficients: &[f64]) -> f64 {
    coefficients.iter().map(|c| c.abs()).fold(1.0, f64::max)
}

/// The greatest change of a coefficient, and the length, of the costliest step that meets one of the worst conditions
/// alone. The whole step is of that order or somewhat more.
fn first_step(cost: &Triangle, conditions: &[Condition], free: &[f64]) -> (f64, f64) {
    const TRIED: usize = 20;
    /// Smaller steps are found well enough in this unit.
    const LEAST_UNIT: f64 = 1e-4;
    let mut broken: Vec<_> = conditions.iter().map(|c| (-c.margin(free), c)).filter(|pair| pair.0 > 0.0).collect();
    broken.sort_by(|a, b| b.0.total_cmp(&a.0));
    let steps = broken.iter().step_by(broken.len().div_ceil(TRIED)).map(|(shortfall, condition)| {
        let mut normal = vec![0.0; free.len()];
        condition.forms[0].terms.iter().for_each(|&(i, factor)| normal[i] = factor);
        let half = cost.solve_transposed(normal);
        let give = dot(&half, &half);
        let change = cost.solve(half).iter().fold(0.0, |most, c| c.abs().max(most)) * shortfall / give;
        (change, shortfall / give.sqrt())
    });
    let (unit, length) = steps.fold((0.0, 0.0), |most, step| (step.0.max(most.0), step.1.max(most.1)));
    (unit.max(LEAST_UNIT), length * (LEAST_UNIT / unit).max(1.0))
}

fn repair(mut coefficients: Vec<f64>, conditions: &[Condition]) -> Option<Vec<f64>> {
    const ROUNDS: usize = 3;
    for _ in 0..ROUNDS {
        let (worst, size) = (violation(conditions, &coefficients), size(&coefficients));
        if worst <= ROUNDING {
            break;
        }
        match project(&coefficients, conditions, Metric::Plain, worst * size, ROUNDING * size / 2.0) {
            Some(nearer) if violation(conditions, &nearer) < worst => coefficients = nearer,
            _ => break,
        }
    }
    (violation(conditions, &coefficients) <= MOST_VIOLATION).then_some(coefficients)
}

/// The point nearest to `from` that breaks no condition by more than `allowance`.
fn project(from: &[f64], conditions: &[Condition], metric: Metric, unit: f64, allowance: f64) -> Option<Vec<f64>> {
    let (mut near, mut far): (Vec<&Condition>, Vec<_>) = conditions.iter().partition(|c| c.margin(from) < FAR * unit);
    loop {
        let step = shortest_step(from, &near, metric, unit, allowance)?;
        let to: Vec<f64> = from.iter().zip(step).map(|(from, step)| from + unit * step).collect();
        let count = near.len();
        near.extend(far.extract_if(.., |condition| condition.margin(&to) < 0.0));
        if near.len() == count {
            return Some(to);
        }
    }
}

/// A sparse matrix in the making.
#[derive(Default)]
struct Triplets(Vec<usize>, Vec<usize>, Vec<f64>);

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.0.push(row);
        self.1.push(column);
        self.2.push(value);
    }

    fn matrix(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2)
    }
}

/// Minimises ½·x′Px with b − A·x in the cones.
fn shortest_step(
    from: &[f64],
    conditions: &[&Condition],
    metric: Metric,
    unit: f64,
    allowance: f64,
) -> Option<Vec<f64>> {
    let (mut p, mut a, mut b, mut cones) = (Triplets::default(), Triplets::default(), Vec::new(), Vec::new());
    let (count, mut unknowns) = (from.len(), from.len());
    match metric {
        Metric::Plain => (0..count).for_each(|i| p.push(i, i, 1.0)),
        Metric::Gram(cost, factor) => gram(cost, factor, &mut p),
        Metric::Factor(cost, factor) => {
            for i in 0..count {
                p.push(count + i, count + i, 1.0);
                a.push(i, count + i, -1.0);
                (i..).zip(cost.row(i).0).for_each(|(j, entry)| a.push(i, j, factor * entry));
            }
            b.resize(count, 0.0);
            cones.push(SupportedConeT::ZeroConeT(count));
            unknowns += count;
        }
    }
    for condition in conditions {
        let first = b.len();
        for form in &condition.forms {
            form.terms.iter().for_each(|&(i, factor)| a.push(b.len(), i, -factor));
            b.push(form.at(from) / unit);
        }
        let values = &mut b[first..];
        if allowance > 0.0 && values.len() > 1 && values[0] > FAR {
            // A repair far from the apex: sliding down the cone's side only narrows the room, and keeps the scale.
            let (margin, shrink) = (condition.margin(from) / unit, FAR / values[0]);
            values.iter_mut().for_each(|value| *value *= shrink);
            values[0] += margin * (1.0 - shrink);
        }
        match (condition.cone, values.len()) {
            (Cone::Zero, _) if allowance == 0.0 => cones.push(SupportedConeT::ZeroConeT(1)),
            // Equalities that repeat one another disagree by rounding, which is large at the scale of a repair.
            (Cone::Zero, _) => {
                let value = values[0];
                values[0] += allowance / unit;
                condition.forms[0].terms.iter().for_each(|&(i, factor)| a.push(b.len(), i, factor));
                b.push(allowance / unit - value);
                cones.push(SupportedConeT::NonnegativeConeT(2));
            }
            (Cone::Positive, size) => {
                values[0] += allowance / unit;
                cones.push(if size == 1 {
                    SupportedConeT::NonnegativeConeT(1)
                } else {
                    SupportedConeT::SecondOrderConeT(size)
                });
            }
        }
    }
    let aim = if matches!(metric, Metric::Plain) { ACCEPTED / 10.0 } else { AIM };
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: aim,
        tol_gap_rel: aim,
        tol_feas: aim,
        reduced_tol_gap_abs: ACCEPTED,
        reduced_tol_gap_rel: ACCEPTED,
        reduced_tol_feas: ACCEPTED,
        ..DefaultSettings::default()
    };
    let (p, a) = (p.matrix(unknowns, unknowns), a.matrix(b.len(), unknowns));
    let mut solver = DefaultSolver::new(&p, &vec![0.0; unknowns], &a, &b, &cones, settings).ok()?;
    solver.solve();
    let solved = matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved);
    solved.then(|| solver.solution.x[..count].to_vec())
}

/// The upper triangle of (factor·R)′(factor·R), less the entries that only rounding keeps from being zero.
fn gram(cost: &Triangle, factor: f64, p: &mut Triplets) {
    let width = cost.width();
    let mut band = vec![0.0; cost.size() * width];
    for i in 0..cost.size() {
        let row = cost.row(i).0;
        for (offset, entry) in row.iter().enumerate() {
            band[(i + offset) * width..].iter_mut().zip(&row[offset..]).for_each(|(sum, other)| *sum += entry * other);
        }
    }
    for (i, row) in band.chunks(width).enumerate() {
        let matters = |&(j, entry): &(usize, &f64)| entry.abs() > 1e-15 * (row[0] * band[j * width]).sqrt();
        (i..cost.size()).zip(row).filter(matters).for_each(|(j, entry)| p.push(i, j, factor * factor * entry));
    }
}
