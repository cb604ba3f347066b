//! Smoothing splines: functions fitted to noisy values.

pub mod periodic;
