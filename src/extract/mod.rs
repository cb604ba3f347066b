//! From a picture to the outlines of its shapes.

mod options;

pub use options::ExtractOptions;

use crate::error::{Error, Result};
use crate::geometry::{Picture, Sketch};

/// Finds the outlines in a picture.
pub fn extract(_picture: &Picture, _options: &ExtractOptions) -> Result<Sketch> {
    Err(Error::usage("extraction is not in this build", "Use a later one"))
}
