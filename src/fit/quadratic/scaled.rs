//! One stretch made ready for fitting: moved to the origin, scaled to length 1, and matched with its guide.

use super::chain::Chain;
use super::descent::{Descent, Tie};
use super::fairing::Fairing;
use super::guide::{Guide, plainly_inflects};
use super::layout::{Layout, Spacing};
use super::samples::{Fitted, Sample, fillers};
use crate::geometry::{Affine, BSpline, Bezier, Knots, Point, polyline};
use crate::numeric::statistics::median;

/// How much longer than the guide a fit may grow.
const LONGEST: f64 = 1.15;

/// A stretch without corners, and what is asked of its fit.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// In order. An open fit runs exactly from the first to the last.
    pub points: &'a [Point],
    /// Relative inverse variances.
    pub weights: &'a [f64],
    /// How far a usual point is from the true curve. Bends of the guide that are lost in it are no inflections.
    pub scatter: f64,
    pub closed: bool,
    /// A fair curve through the same points, which gives tangents and says where they truly inflect.
    pub guide: &'a [Bezier],
    /// Unit directions of travel at the ends.
    pub tangents: [Option<Point>; 2],
    pub rational: bool,
    /// Stop after the paper's three steps.
    pub published: bool,
    pub fairing: f64,
    /// A stretch that inflects gets G1 joins there. Otherwise it gets no quadratic fit.
    pub may_inflect: bool,
}

pub(crate) struct Scaled {
    pub guide: Guide,
    /// The request's points, then any fillers.
    pub samples: Vec<Sample>,
    /// How many of the samples are the request's.
    pub given: usize,
    /// The length that became 1.
    pub scale: f64,
    pub rational: bool,
    ends: [Point; 2],
    tangents: [Option<Point>; 2],
    fairing: f64,
}

impl Scaled {
    /// `None` if the guide has no length, or inflects where it may not.
    pub fn new(request: &Request) -> Option<Self> {
        let &Request { points, weights, closed, tangents, rational, fairing, .. } = request;
        if !request.may_inflect && plainly_inflects(request.guide) {
            return None;
        }
        let ends = [points[0], points[points.len() - 1]];
        let scale: f64 =
            request.guide.iter().map(|span| polyline::length(&[0.0, 0.5, 1.0].map(|t| span.at(t)), false)).sum();
        if !(scale > 0.0 && scale.is_finite()) {
            return None;
        }
        let inward = Affine::IDENTITY.shifted(-ends[0]);
        let spans =
            request.guide.iter().map(|span| span.mapped(inward).mapped(Affine::scale(1.0 / scale, 1.0 / scale)));
        let mut guide = Guide::new(spans.collect(), closed);
        guide.ignore_ripples(request.scatter / scale, points.len());
        if guide.runs.len() > 1 && !request.may_inflect {
            return None;
        }
        let points: Vec<Point> = points.iter().map(|&point| (point - ends[0]) / scale).collect();
        let (places, typical) = (guide.places(&points), median(weights.iter().copied()));
        let sample = |i: usize| {
            let is_end = !closed && (i == 0 || i + 1 == points.len());
            Sample { point: points[i], weight: if is_end { 1.0 } else { weights[i] / typical }, along: places[i] }
        };
        let samples: Vec<Sample> = (0..points.len()).map(sample).collect();
        Some(Self { guide, given: samples.len(), samples, scale, rational, ends, tangents, fairing })
    }

    /// Fills the gaps that a fit of that many `segments` could stray in.
    pub fn fill_gaps(&mut self, segments: usize) {
        self.samples.truncate(self.given);
        let found = fillers(&self.samples, &self.guide, segments);
        self.samples.extend(found);
    }

    pub fn descent<'a>(&self, samples: &'a [Sample], tie: Tie<'a>) -> Descent<'a> {
        let mass = samples.iter().map(|sample| sample.weight).sum();
        Descent {
            samples,
            tie,
            rational: self.rational,
            fixed_tangents: self.tangents.map(|tangent| tangent.is_some()),
            fairing: Fairing::new(self.fairing, self.guide.length, self.guide.total_turn(), mass),
            longest: LONGEST * self.guide.length,
        }
    }

    /// The chain through the joins of `layout`, made to meet the tie of `descent`.
    pub fn lay(&self, layout: &Layout, descent: &Descent) -> Option<Fitted> {
        let ends = [self.samples[0].point, self.samples[self.given - 1].point];
        let loose = layout.chain(&self.guide, ends, self.tangents, self.rational)?;
        let chain = descent.tied(loose.clone()).filter(|tied| tied.is_like(&loose))?;
        Some(Fitted::new(chain, descent.samples, &layout.places(), self.guide.length))
    }

    /// The first sound chain of that many `segments`, by one spacing or another, with its layout.
    pub fn start(&self, segments: usize, descent: &Descent) -> Option<(Fitted, Layout)> {
        [Spacing::Error, Spacing::Turn, Spacing::Length].into_iter().find_map(|spacing| {
            let layout = Layout::new(&self.guide, segments, spacing);
            Some((self.lay(&layout, descent)?, layout))
        })
    }

    /// A sound start with `least` segments, or with a few more if those give none.
    pub fn first_sound(&self, least: usize, most: usize, descent: &Descent) -> Option<(Fitted, Layout)> {
        let least = least.max(self.guide.fewest_segments());
        let counts = std::iter::successors(Some(least), |count| Some(count + count.div_ceil(4)));
        counts.take_while(|&count| count <= most).find_map(|count| self.start(count, descent))
    }

    /// A chain in the request's coordinates, with its ends exactly where they were.
    pub fn restored(&self, chain: &Chain) -> Chain {
        let mut chain = chain.mapped(|point| point * self.scale + self.ends[0]);
        if let Some(last) = chain.segments.last_mut().filter(|_| !chain.closed) {
            last.end = self.ends[1];
        }
        chain
    }

    /// The straight spline of that many `segments`, if the guide is straight.
    pub fn straight(&self, segments: usize) -> Option<BSpline> {
        self.guide.is_straight().then(|| {
            let breaks: Vec<f64> = (0..=segments).map(|m| m as f64 / segments as f64).collect();
            let knots = Knots::clamped(2, &breaks);
            let point = |pair: &[f64]| self.ends[0].lerp(self.ends[1], (pair[0] + pair[1]) / 2.0);
            let points: Vec<Point> = knots.values()[1..segments + 4].windows(2).map(point).collect();
            BSpline::trusted(knots, &points, false)
        })
    }
}
