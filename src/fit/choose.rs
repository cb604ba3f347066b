//! Which free-form curve a smooth stretch gets.

use super::FitOptions;
use super::cubic::{self, Stretch};
use crate::error::Warning;
use crate::geometry::BSpline;

/// The spline for a stretch that is no line or conic, with exactly `segments` spans if that is given.
pub(super) fn spline(
    stretch: &Stretch,
    options: &FitOptions,
    segments: Option<usize>,
    _warnings: &mut Vec<Warning>,
) -> BSpline {
    cubic::fit(stretch, options.fairing.unwrap_or(0.0), segments)
}
