//! A checked problem, with its values brought to a range of one so that their unit cannot matter.

use super::basis::{Axis, Basis};
use super::{Bounds, Constraint, Options};
use crate::error::{Error, Result, Warning, WarningKind, counted};
use crate::numeric::statistics::extent;

/// For a curve and for a surface. Past these the factors take more than seconds, or f64 no longer suffices.
const DEGREES: [(usize, usize); 2] = [(1, 15), (2, 7)];
const MOST_INTERVALS: [usize; 2] = [10_000, 100];
/// Squares of the numbers, and fourth powers of the domain's length, must stay finite.
const LARGEST_NUMBER: f64 = 1e50;
/// A domain that was not given grows by up to this share of its length, to reach a constraint at a point.
const MOST_GROWTH: f64 = 0.25;

/// The second coordinate of a curve's point repeats the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub at: [f64; 2],
    pub value: f64,
    /// Its share of the total weight.
    pub weight: f64,
}

pub(super) struct Problem<'a> {
    pub options: &'a Options,
    pub degree: usize,
    pub domain: Vec<(f64, f64)>,
    /// Their values are less `centre` and divided by `scale`.
    pub points: Vec<Datum>,
    pub centre: f64,
    pub scale: f64,
    pub total_weight: f64,
    /// Each about one quantity, with a range on every axis.
    pub constraints: Vec<Constraint>,
    pub bounds: Bounds,
}

impl Options {
    /// Refuses what is wrong for a spline of that many `axes`, whatever the data.
    pub(crate) fn check(&self, axes: usize) -> Result<()> {
        let kind = ["a curve", "a surface"][axes - 1];
        let ((lowest, highest), most) = (DEGREES[axes - 1], MOST_INTERVALS[axes - 1]);
        if let Some(degree) = self.degree.filter(|degree| !(lowest..=highest).contains(degree)) {
            let remedy = format!("For {kind} use a degree from {lowest} to {highest}");
            return Err(Error::usage(format!("the degree is {degree}"), remedy));
        }
        let lengths =
            [("intervals", self.intervals.len()), ("lambda", self.lambda.len()), ("domain", self.domain.len())];
        if let Some((name, length)) = lengths.into_iter().find(|list| list.1 > axes) {
            let remedy = "Give one for each axis; a surface needs two columns in --x";
            return Err(Error::usage(format!("--{name} has {length} values for {kind}"), remedy));
        }
        if let Some(count) = self.intervals.iter().find(|count| !(1..=most).contains(count)) {
            return Err(Error::usage(format!("--intervals is {count}"), format!("For {kind} use 1 to {most}")));
        }
        let is_wrong = |lambda: &&f64| !(**lambda >= 0.0 && lambda.is_finite());
        if let Some(lambda) = self.lambda.iter().find(is_wrong) {
            return Err(Error::usage(format!("--lambda is {lambda}"), "Give zero or more, or leave it out"));
        }
        if let Some((start, end)) = self.domain.iter().find(|range| !is_range(**range)) {
            return Err(Error::usage(format!("the domain is {start}..{end}"), "Give the lower end first, as in 0..10"));
        }
        self.constraints.iter().try_for_each(|constraint| constraint.resolve(axes, self.degree()).map(drop))
    }

    fn degree(&self) -> usize {
        self.degree.unwrap_or(3)
    }
}

fn is_range((start, end): (f64, f64)) -> bool {
    end - start > 1.0 / LARGEST_NUMBER && start.abs().max(end.abs()) < LARGEST_NUMBER
}

/// The value for an axis from a list with one for each, or one for both.
pub(super) fn along<T: Copy>(values: &[T], axis: usize) -> T {
    values[axis.min(values.len() - 1)]
}

impl<'a> Problem<'a> {
    pub fn new(x: &[&[f64]], y: &[f64], options: &'a Options, warnings: &mut Vec<Warning>) -> Result<Self> {
        options.check(x.len())?;
        let mut points = points(x, y, options.weights.as_deref())?;
        let mut constraints = Vec::new();
        for constraint in &options.constraints {
            constraints.extend(constraint.resolve(x.len(), options.degree())?);
        }
        let domain: Vec<(f64, f64)> = if options.domain.is_empty() {
            (0..x.len())
                .map(|axis| own_domain(&points, axis, x.len(), &constraints, warnings))
                .collect::<Result<_>>()?
        } else {
            (0..x.len()).map(|axis| along(&options.domain, axis)).collect()
        };
        constraints.iter().try_for_each(|constraint| constraint.check_inside(&domain))?;

        let before = points.len();
        // A domain typed to a few digits fewer than the data still holds its ends.
        let holds = |(&(start, end), x): (&(f64, f64), f64)| (start - x).max(x - end) <= 1e-9 * (end - start);
        points.retain(|point| domain.iter().zip(point.at).all(holds));
        if points.is_empty() {
            return Err(Error::empty("no point lies inside the domain", "Widen --domain, or leave it out"));
        }
        if points.len() < before {
            let message = format!("left out {} outside the domain", counted(before - points.len(), "point"));
            warnings.push(Warning::new(WarningKind::Dropped, message));
        }

        let (low, high) = extent(points.iter().map(|point| point.value));
        let centre = (low + high) / 2.0;
        let scale = [high - low, centre.abs()].into_iter().find(|&size| size > 1e-100).unwrap_or(1.0);
        let sum: f64 = points.iter().map(|point| point.weight).sum();
        points
            .iter_mut()
            .for_each(|point| (point.value, point.weight) = ((point.value - centre) / scale, point.weight / sum));
        let total_weight = if options.weights.is_some() { sum } else { 1.0 };
        let (degree, bounds) = (options.degree(), options.bounds);
        Ok(Self { options, degree, domain, points, centre, scale, total_weight, constraints, bounds })
    }

    pub fn basis(&self, intervals: &[usize]) -> Basis {
        Basis {
            axes: self
                .domain
                .iter()
                .zip(intervals)
                .map(|(&range, &count)| Axis::new(range, count, self.degree))
                .collect(),
        }
    }

    /// A value in the data's units.
    pub fn restore(&self, value: f64) -> f64 {
        self.centre + self.scale * value
    }

    /// For each axis, the share of its length over which `lambda` averages the data. This is λ without its units.
    pub fn reach(&self, lambda: &[f64]) -> Vec<f64> {
        (0..self.domain.len()).map(|axis| along(lambda, axis).powf(0.25) / self.full_reach(axis).powf(0.25)).collect()
    }

    /// The λ whose reach is the whole of an axis.
    pub fn full_reach(&self, axis: usize) -> f64 {
        let length = |&(start, end): &(f64, f64)| end - start;
        length(&self.domain[axis]).powi(4) / self.domain.iter().map(length).product::<f64>() * self.total_weight
    }
}

/// The points that have some weight.
fn points(x: &[&[f64]], y: &[f64], weights: Option<&[f64]>) -> Result<Vec<Datum>> {
    if x.iter().copied().chain(weights).any(|list| list.len() != y.len()) {
        return Err(Error::usage(
            "coordinates, values and weights differ in number",
            "Give one of each for every point",
        ));
    }
    let mut points = Vec::with_capacity(y.len());
    for (i, &value) in y.iter().enumerate() {
        let point = Datum { at: [x[0][i], along(x, 1)[i]], value, weight: weights.map_or(1.0, |weights| weights[i]) };
        if !([point.at[0], point.at[1], value, point.weight].iter().all(|v| v.abs() < LARGEST_NUMBER)
            && point.weight >= 0.0)
        {
            let cause = format!("point {} has a negative weight, or a number that is not below 1e50", i + 1);
            return Err(Error::input(cause, "Correct it or leave it out"));
        }
        points.extend((point.weight > 0.0).then_some(point));
    }
    if points.is_empty() {
        return Err(Error::empty("there is no point with a weight above zero", "Give at least two"));
    }
    Ok(points)
}

/// The data's extent on an axis, grown to any constraint at a point just beyond it.
fn own_domain(
    points: &[Datum],
    axis: usize,
    axes: usize,
    constraints: &[Constraint],
    warnings: &mut Vec<Warning>,
) -> Result<(f64, f64)> {
    let name = if axes == 1 { "x".to_owned() } else { format!("x{}", axis + 1) };
    let (low, high) = extent(points.iter().map(|point| point.at[axis]));
    if !is_range((low, high)) {
        let remedy = "Give points at two or more places, or pick another column with --x";
        return Err(Error::empty(format!("{name} is {low} at every point"), remedy));
    }
    let places = constraints.iter().map(|constraint| constraint.region[axis]).filter(|range| range.0 == range.1);
    let near = places.map(|range| range.0).filter(|x| (low - x).max(x - high) <= MOST_GROWTH * (high - low));
    let (start, end) = extent(near.chain([low, high]));
    if (start, end) != (low, high) {
        let message = format!("extended {name} beyond the data to {start}..{end}, to reach a constraint");
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    Ok((start, end))
}
