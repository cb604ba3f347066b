//! Fair curves from scans and polylines.

#![deny(clippy::print_stdout, clippy::print_stderr)]

mod error;
mod extract;
mod fit;
pub mod geometry;
mod numeric;
pub mod pipeline;
mod radial;
pub mod read;
mod smooth;
mod styling;
pub mod write;

pub use error::{Error, ErrorKind, Result, Warning, WarningKind};
pub use extract::{ExtractOptions, extract};
pub use fit::{FitOptions, Method, fit, quadratic};
pub use radial::RadialOptions;
pub use smooth::{constrained, periodic};
pub use styling::{Experiment, PaperFigures, StudyOptions};
