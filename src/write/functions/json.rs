//! Smoothing splines as JSON. `docs/smoothing.md` and `docs/periodic.md` describe the fields.

use serde_json::{Map, Value, json};

use crate::error::Warning;
use crate::smooth::constrained::{Bounds, Fit};
use crate::smooth::periodic;

/// Raised whenever a field changes its meaning or goes.
const VERSION: u64 = 1;

/// The knots, coefficients and degree are the arguments of SciPy's `BSpline`, or for a surface of `NdBSpline`.
pub(crate) fn constrained_json(fits: &[(&str, &Fit)], x: &[String], bounds: Bounds, warnings: &[Warning]) -> Vec<u8> {
    let entry = |(name, fit): &(&str, &Fit)| {
        let (spline, knots) = (&fit.spline, fit.spline.knots());
        let row_length = knots[knots.len() - 1].len() - spline.degree() - 1;
        json!({
            "name": name,
            "x": one_or_list(x),
            "points": fit.points,
            "domain": one_or_list(&spline.domain()),
            "degree": spline.degree(),
            "intervals": one_or_list(&spline.intervals()),
            "lambda": one_or_list(&fit.lambda),
            "bounds": bounds,
            "cost": fit.cost,
            "rms_residual": fit.residual,
            "constraints": fit.slacks,
            "knots": one_or_list(&knots),
            "coefficients": one_or_list(&spline.coefficients().chunks(row_length).collect::<Vec<_>>()),
        })
    };
    document("faircurve-smooth", fits.iter().map(entry).collect(), warnings)
}

/// `r` is Problem 1's multiple of the identity.
pub(crate) fn periodic_json(
    splines: &[(&str, &periodic::Spline)],
    x: &[String],
    r: Option<f64>,
    warnings: &[Warning],
) -> Vec<u8> {
    let entry = |(name, spline): &(&str, &periodic::Spline)| {
        let ((a, b, c), (nodes, gaps)) = (spline.system().matrices(), spline.pieces());
        let (states, costates): (Vec<_>, Vec<_>) = gaps.unzip();
        json!({
            "name": name,
            "x": one_or_list(x),
            "period": spline.period(),
            "a": a,
            "b": b,
            "c": c,
            "q": spline.q(),
            "r": r,
            "cost": spline.cost(),
            "initial_state": spline.initial_state(),
            "nodes": nodes,
            "states": states,
            "costates": costates,
        })
    };
    document("faircurve-periodic", splines.iter().map(entry).collect(), warnings)
}

fn one_or_list<T: serde::Serialize>(values: &[T]) -> Value {
    if let [only] = values { json!(only) } else { json!(values) }
}

/// A single spline's fields stand at the top; several make the list `splines`.
fn document(format: &str, mut splines: Vec<Value>, warnings: &[Warning]) -> Vec<u8> {
    let mut top = Map::from_iter([("format".to_owned(), json!(format)), ("version".to_owned(), json!(VERSION))]);
    match &mut splines[..] {
        [Value::Object(only)] => top.append(only),
        _ => top.extend([("splines".to_owned(), splines.into())]),
    }
    top.insert("warnings".to_owned(), json!(warnings));
    format!("{:#}\n", Value::Object(top)).into_bytes()
}
