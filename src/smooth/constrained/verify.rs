//! Measures each constraint on the finished spline, by evaluating it: neither the solver nor its conditions take part.

use serde::Serialize;

use super::basis::pairs;
use super::problem::Problem;
use super::{Constraint, Quantity, Spline};
use crate::numeric::quadrature::gauss;

/// A constraint may be broken by this share of the data's range, over the domain's length for each derivative.
const TOLERANCE: f64 = 1e-9;
/// Samples along one interval, of a curve and of a surface.
const SAMPLES: [usize; 2] = [32, 6];
/// How often the samples close in on the worst place, each time four times nearer.
const ZOOMS: usize = 10;

/// How nearly a spline breaks one constraint.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Slack {
    /// The constraint, in the words that it was given in.
    pub constraint: String,
    /// The least distance inside the bound, in the unit of what is bounded. At an active bound, rounding can make it
    /// slightly negative.
    pub slack: f64,
    /// Where it is least; empty for an integral.
    pub at: Vec<f64>,
}

/// The slack of each constraint, the least first when measured by the data's range; or that of a broken one.
pub(super) fn slacks(spline: &Spline, problem: &Problem) -> Result<Vec<Slack>, Slack> {
    let axes = &spline.basis.axes;
    let largest = spline.coefficients().iter().map(|c| c.abs()).fold(0.0, f64::max);
    let range = spline.coefficients().iter().map(|c| (c - problem.centre).abs()).fold(problem.scale, f64::max);
    let mut measured = Vec::new();
    for constraint in &problem.constraints {
        let (slack, at) = match constraint.quantity {
            Quantity::Integral => (distance_inside(constraint, integral(spline, constraint), &[]), Vec::new()),
            _ => least_slack(spline, constraint),
        };
        // What a change of one in y amounts to, if it is spread over a number of intervals on each axis.
        let effect = |intervals: &dyn Fn(usize) -> f64| {
            let length = |a: usize| axes[a].step() * intervals(a);
            match constraint.quantity {
                Quantity::Derivative(orders) => (0..axes.len()).map(|a| length(a).powi(-(orders[a] as i32))).product(),
                Quantity::Integral => axes.iter().map(|axis| axis.end - axis.start).product(),
                _ => length(0).min(length(1)).powi(-2),
            }
        };
        let usual: f64 = range * effect(&|a| axes[a].intervals as f64);
        // Each derivative can multiply the coefficients' rounding error by twice the degree, near the ends.
        let rounding = 64.0 * f64::EPSILON * largest.max(range) * effect(&|_| 0.5 / spline.degree() as f64);
        let found = Slack { constraint: constraint.to_string(), slack: slack + 0.0, at };
        if slack.is_nan() || slack < -(TOLERANCE * usual + rounding) {
            return Err(found);
        }
        measured.push((slack / usual, found));
    }
    measured.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut slacks: Vec<Slack> = Vec::new();
    for (_, slack) in measured {
        slacks.extend(slacks.iter().all(|worse| worse.constraint != slack.constraint).then_some(slack));
    }
    Ok(slacks)
}

fn distance_inside(constraint: &Constraint, value: f64, at: &[f64]) -> f64 {
    let [lower, upper] = constraint.limits(at);
    (value - lower.unwrap_or(f64::NEG_INFINITY)).min(upper.unwrap_or(f64::INFINITY) - value)
}

/// The least slack over the constraint's region, and its place.
fn least_slack(spline: &Spline, constraint: &Constraint) -> (f64, Vec<f64>) {
    let axes = &spline.basis.axes;
    let in_data_units =
        |place: [f64; 2]| axes.iter().zip(place).map(|(axis, u)| axis.in_data_units(u)).collect::<Vec<_>>();
    let slack = |place: [f64; 2]| {
        let derivative = |orders| spline.derivative_in_knot_units(place, orders) / spline.basis.derivative_unit(orders);
        match constraint.quantity {
            Quantity::Derivative(orders) => distance_inside(constraint, derivative(orders), &in_data_units(place)),
            _ => least_eigenvalue([[2, 0], [1, 1], [0, 2]].map(derivative), constraint.lower.is_some()),
        }
    };
    // A derivative that jumps at the range's last knot is taken from inside.
    let ranges = axes.iter().zip(constraint.region).map(|(axis, range)| axis.range(range));
    let ranges: Vec<(f64, f64)> = ranges.map(|(from, to)| (from, to.next_down().max(from))).collect();
    let (mut windows, mut worst) = (ranges.clone(), (f64::INFINITY, [0.0; 2]));
    let mut spacing = 1.0 / SAMPLES[axes.len() - 1] as f64;
    for _ in 0..=ZOOMS {
        let along = |&(from, to): &(f64, f64)| {
            let steps = ((to - from) / spacing).ceil().max(1.0);
            (0..=steps as usize).map(|i| (from + (to - from) * i as f64 / steps).min(to)).collect()
        };
        let samples =
            pairs(&windows.iter().map(along).collect::<Vec<_>>()).into_iter().map(|place| (slack(place), place));
        worst = samples.fold(worst, |worst, next| if next.0 < worst.0 || next.0.is_nan() { next } else { worst });
        windows =
            ranges.iter().zip(worst.1).map(|(range, u)| (range.0.max(u - spacing), range.1.min(u + spacing))).collect();
        spacing /= 4.0;
    }
    (worst.0, in_data_units(worst.1))
}

/// Of the Hessian [a, b; b, c] if the surface is to be `convex`, else of its negative.
fn least_eigenvalue([a, b, c]: [f64; 3], convex: bool) -> f64 {
    (if convex { a + c } else { -a - c } - (a - c).hypot(2.0 * b)) / 2.0
}

fn integral(spline: &Spline, constraint: &Constraint) -> f64 {
    let (axes, rule) = (&spline.basis.axes, gauss(spline.degree() / 2 + 1));
    let nodes = axes.iter().zip(constraint.region).map(|(axis, range)| {
        let (from, to) = axis.range(range);
        let pieces = (from as usize..to.ceil() as usize).map(|i| (from.max(i as f64), to.min(i as f64 + 1.0)));
        pieces.flat_map(|(a, b)| rule.iter().map(move |(u, w)| (a + (b - a) * u, (b - a) * w * axis.step()))).collect()
    });
    let term = |node: [(f64, f64); 2]| {
        let weight: f64 = node[..axes.len()].iter().map(|node| node.1).product();
        weight * spline.derivative_in_knot_units(node.map(|node| node.0), [0, 0])
    };
    pairs(&nodes.collect::<Vec<_>>()).into_iter().map(term).sum()
}
