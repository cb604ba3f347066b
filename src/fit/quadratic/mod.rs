//! The three-step G2 quadratic fit, as one solver of smooth stretches. [`crate::quadratic`] gives it step by step.

mod chain;
mod descent;
mod equations;
mod fairing;
mod fewest;
mod guide;
mod layout;
mod paper;
mod samples;
mod scaled;
mod search;
mod segment;
mod simplex;

pub(super) use fewest::{Report, Test, fewest};
pub(crate) use layout::Layout;
pub(crate) use paper::Paper;
pub(crate) use samples::Fitted;
pub(crate) use scaled::{Request, Scaled};
pub(crate) use search::polished;
pub(super) use search::with_segments;
