//! The integration tests, in one binary so that they link once.

mod formats;
mod periodic;
mod program;
mod quadratic;
mod smoothing;
