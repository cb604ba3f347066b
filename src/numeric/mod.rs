//! Numerical tools that know nothing of curves: sparse solvers, quadrature, small least squares, order statistics.

pub mod band;
pub mod quadrature;
pub mod regression;
pub mod skyline;
pub mod statistics;
