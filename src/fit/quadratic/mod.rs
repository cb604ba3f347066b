//! The three-step G2 quadratic fit of *Quadratic Non-uniform B-Spline Curve Fitting for Styling Design Data*.
//!
//! A quadratic segment cannot inflect, so a G2 chain of them cannot wiggle, however noisy the points. The paper reaches
//! one in three steps: [`g0_chain`] finds where the joins belong, [`g1_chain`] removes the kinks, and [`g2_spline`]
//! moves the knots until curvature nearly matches. [`exact_g2`] and [`polish`] then make it match exactly, and bring the
//! curve back to the points. Where the points truly inflect, a join is G1.
//!
//! [`fit`](crate::fit()) does all of this, finds corners and chooses the number of segments. The functions here give
//! each step's curve, error and time.
//!
//! ```
//! use faircurve::geometry::{Outline, Point};
//! use faircurve::{FitOptions, quadratic};
//!
//! let arch = (0..=200).map(|i| f64::from(i) / 200.0).map(|x| Point::new(400.0 * x, 60.0 * (0.5 + 2.0 * x).sin()));
//! let mut options = FitOptions::default();
//! options.segments = Some(4);
//! let problem = quadratic::Problem::new(&Outline::new(arch.collect(), false), &options)?;
//! let published = quadratic::g2_spline(&quadratic::g1_chain(&quadratic::g0_chain(&problem)?)?)?;
//! let polished = quadratic::polish(&quadratic::exact_g2(&published)?)?;
//! assert!(polished.error < 0.05 && polished.jump < 1e-9);
//! # Ok::<(), faircurve::Error>(())
//! ```

mod chain;
mod descent;
mod equations;
mod fairing;
mod fewest;
mod guide;
mod layout;
mod paper;
mod samples;
mod search;
mod segment;
mod setting;
mod simplex;
mod steps;

pub(super) use fewest::{Report, Test, fewest};
pub(super) use search::with_segments;
pub(super) use setting::Request;
pub use steps::{Problem, Step, exact_g2, g0_chain, g1_chain, g2_spline, polish, uniform_c1, uniform_g2};
