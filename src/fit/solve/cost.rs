//! The one cost by which curves compare: the χ² of the samples, plus a price for each parameter.

use crate::fit::observe::{Edge, Noise, Sample};

/// In standard deviations: how far noise may put a sample from the true curve.
const CHANCE: f64 = 3.6;
/// A real edge has more small nicks than normal noise would give it, so a parameter must also gain the χ² of one sample
/// that is off by this share of the deepest dent.
const NICK: f64 = 0.35;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cost<'a> {
    pub noise: &'a Noise,
    /// Any misfit within the samples' limits is free, so only the parameters count.
    pub by_tolerance: bool,
    /// The depth of the deepest dent that is no part of a real object's shape.
    dent: f64,
}

impl<'a> Cost<'a> {
    pub fn of(edge: &'a Edge) -> Self {
        let dent = edge.wear().filter(|wear| !wear.strict).map_or(0.0, |wear| wear.worn * edge.limit);
        Self { noise: &edge.noise, by_tolerance: edge.by_tolerance, dent }
    }

    /// The `distance` of a sample that counts against a whole conic. In a dent it is an outlier, at a fixed price.
    pub fn robust(&self, sample: &Sample, distance: f64) -> f64 {
        if distance.abs() < self.dent { distance.abs().min(self.scatter(sample)) } else { distance }
    }

    /// The χ² that `more` parameters must gain where `present` ones describe `length` of the edge.
    pub fn of_more(&self, more: f64, present: f64, length: f64) -> f64 {
        let nick = more * (NICK * self.dent / self.noise.white).powi(2);
        self.noise.price(present + more, length) - self.noise.price(present, length) + nick
    }

    /// How far from the true curve its noise may put a sample.
    pub fn scatter(&self, sample: &Sample) -> f64 {
        CHANCE * (1.0 / sample.weight + self.noise.roughness(f64::INFINITY).powi(2)).sqrt()
    }

    /// How far a good fit may be from a sample.
    pub fn allows(&self, sample: &Sample) -> f64 {
        if self.by_tolerance && sample.limit.is_finite() {
            sample.limit
        } else {
            self.scatter(sample).min(sample.limit)
        }
    }

    /// The cost of a curve of that many `parameters` and that `length`, from the samples' distances. It is infinite if
    /// any is beyond its limit.
    pub fn total(&self, samples: &[Sample], distance: impl Fn(&Sample) -> f64, parameters: f64, length: f64) -> f64 {
        let square = |sample: &Sample| {
            let distance = distance(sample);
            (distance.abs() <= sample.limit).then_some(sample.weight * distance * distance)
        };
        let misfit = samples.iter().map(square).sum::<Option<f64>>();
        misfit.map_or(f64::INFINITY, |misfit| self.priced(misfit, parameters, length))
    }

    pub fn priced(&self, chi_square: f64, parameters: f64, length: f64) -> f64 {
        if self.by_tolerance { parameters } else { chi_square + self.noise.price(parameters, length) }
    }
}
