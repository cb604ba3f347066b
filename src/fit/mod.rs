//! From outlines to curves.

mod options;

pub use options::{FitOptions, Method};

use crate::error::{Error, Result};
use crate::geometry::{Drawing, Sketch};

/// Fits and verifies a curve for each outline.
pub fn fit(_sketch: &Sketch, _options: &FitOptions) -> Result<Drawing> {
    Err(Error::usage("fitting is not in this build", "Use a later one"))
}
