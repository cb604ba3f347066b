//! Finds the plane in which 3-D curves lie, from the scatter of each curve's points about its own mean. Curves in
//! parallel planes, such as the sections of a hull, share one view.

use nalgebra::{Matrix3, Vector3};

use crate::error::{Warning, WarningKind, rounded};

/// Curves are flat if their spread across the plane is less than this fraction of their whole spread.
const FLAT: f64 = 5e-3;
/// Below this fraction, a spread is only the rounding of the coordinates.
const ROUNDING: f64 = 1e-5;
/// An axis is taken for the normal if the spread along it is within this factor of the least: the tilt is noise.
const NEAR_AXIS: f64 = 1.5;

/// How 3-D curves lie.
pub(super) enum Lie {
    /// Parallel to the xy plane.
    Level,
    /// In another plane. The matrix turns it to face the viewer, keeping two of the axes if it can.
    Flat(Matrix3<f64>),
    /// In no plane; with the root mean square distance from the best.
    Warped(f64),
}

#[derive(Default)]
pub(super) struct Scatter {
    sum: Matrix3<f64>,
    count: usize,
}

impl Scatter {
    pub fn add_curve(&mut self, points: &[Vector3<f64>]) {
        let Some(first) = points.first() else { return };
        let mean = points.iter().map(|p| p - first).sum::<Vector3<f64>>() / points.len() as f64;
        self.sum += points.iter().map(|p| p - first - mean).map(|p| p * p.transpose()).sum::<Matrix3<f64>>();
        self.count += points.len();
    }

    pub fn lie(&self) -> Lie {
        let total = self.sum.trace();
        // Coordinates too large to square are refused later, as coordinates.
        let Some(eigen) = total.is_normal().then(|| (self.sum / total).try_symmetric_eigen(1e-15, 200)).flatten()
        else {
            return Lie::Level;
        };
        let (index, least) = eigen.eigenvalues.argmin();
        if least > FLAT * FLAT {
            return Lie::Warped((least * total / self.count as f64).sqrt());
        }
        let is_normal = |axis: usize| self.sum[(axis, axis)] / total <= NEAR_AXIS.powi(2) * least + ROUNDING.powi(2);
        let normal = match (0..3).rev().find(|&axis| is_normal(axis)) {
            Some(2) => return Lie::Level,
            Some(axis) => Vector3::ith(axis, 1.0),
            None => eigen.eigenvectors.column(index).into_owned(),
        };
        let across = if normal.x.abs() < 0.9 { Vector3::x() } else { Vector3::y() };
        let right = (across - normal * normal.dot(&across)).normalize();
        let up = normal.cross(&right);
        let up = up * up[up.iamax()].signum();
        Lie::Flat(Matrix3::from_columns(&[right, up, right.cross(&up)]).transpose())
    }
}

/// Says that the curves were turned by `view`.
pub(super) fn turned(view: &Matrix3<f64>) -> Warning {
    let axis = |row: usize| match (0..3).find(|&column| view[(row, column)] == 1.0) {
        Some(column) => ["x", "y", "z"][column].to_owned(),
        None => format!("({})", [0, 1, 2].map(|column| rounded((view[(row, column)] * 1e4).round() / 1e4)).join(", ")),
    };
    let message = format!(
        "the curves do not lie in the xy plane, so they are shown true to size in their own, with {} to the right and \
         {} up; --top-view projects them instead",
        axis(0),
        axis(1)
    );
    Warning::new(WarningKind::Assumption, message)
}
