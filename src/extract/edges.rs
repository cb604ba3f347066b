//! Places a contour's edge to a fraction of a pixel, and measures the blur across it.
//!
//! The levels of shape and ground are read just beyond the blur on each side, and averaged along the contour. Then
//! each row or column that crosses the edge steeply gives one point, from how much of four pixels the shape covers.
//! Unlike interpolating between two, that has no bias on a sharp edge and less noise on a blurred one.

use super::contours::{Contour, Crack, parting};
use super::ground::Ground;
use super::plane::Plane;
use crate::geometry::Point;
use crate::numeric::statistics::{median, quantile};

/// In pixels: the blur of a perfectly sharp image, which is the pixel's own extent, 1/√12.
const SHARPEST: f64 = 0.29;
/// In pixels: a two-level image does not show its blur. This is how far thresholding a scan rounds its corners.
const BILEVEL_BLUR: f64 = 0.7;
/// The levels are read at every this many cracks, and averaged over this many readings each way.
const READING_STEP: usize = 4;
const READING_REACH: usize = 8;
/// Two readings in a row differ by less than this fraction of the contrast once the edge is past.
const LEVEL: f64 = 0.08;
/// A row or column gives a point if its direction's cosine with the normal is at least this.
const STEEP: f64 = 0.69;

pub(super) struct Edges<'a> {
    plane: &'a Plane<'a>,
    ground: &'a Ground,
    threshold: Option<f64>,
    /// The standard deviation of the blur, in pixels.
    pub blur: f64,
}

/// The normal distribution function, to 2e-4.
fn normal_cdf(x: f64) -> f64 {
    1.0 / (1.0 + (-x * (1.5976 + 0.070566 * x * x)).exp())
}

/// The outward normal at crack `i`, from the cracks round it.
fn normal(cracks: &[Crack], i: usize) -> Point {
    let (count, reach) = (cracks.len(), 3.min(cracks.len() / 4));
    let before = if i >= reach { i - reach } else { i + count - reach };
    let after = if i + reach < count { i + reach } else { i + reach - count };
    (cracks[before].middle() - cracks[after].middle()).left().unit()
}

impl<'a> Edges<'a> {
    pub fn new(plane: &'a Plane<'a>, ground: &'a Ground, threshold: Option<f64>, contours: &[Contour]) -> Self {
        let mut edges = Self { plane, ground, threshold, blur: BILEVEL_BLUR };
        if !ground.bilevel {
            // A generous first guess, since the plateaus must lie beyond the blur.
            edges.blur = 2.0;
            for _ in 0..3 {
                edges.blur = edges.measured_blur(contours).unwrap_or(edges.blur / 2.0).max(SHARPEST);
            }
        }
        edges
    }

    fn level(&self, crack: Crack, k: i32) -> f64 {
        let (x, y) = crack.pixel(k);
        self.plane.at(x, y)
    }

    fn level_at(&self, p: Point) -> f64 {
        self.plane.at(p.x as i32, p.y as i32)
    }

    /// The levels of shape and ground that the cells give for a place.
    fn expected(&self, p: Point) -> [f64; 2] {
        [&self.ground.shape, &self.ground.ground].map(|field| self.ground.sample(field, p.x, p.y))
    }

    /// The blur that explains what share of the whole step lies within a few pixels of the edge.
    fn measured_blur(&self, contours: &[Contour]) -> Option<f64> {
        /// Cracks looked at, which fixes the blur to a few percent.
        const PROBES: usize = 1500;
        let stride = (contours.iter().map(|c| c.cracks.len()).sum::<usize>() / PROBES).max(1);
        let (near, far) = ((self.blur - 0.3).round().max(0.0) as i32, (2.5 * self.blur).ceil() as i32 + 1);
        let probes = contours.iter().flat_map(|c| (0..c.cracks.len()).map(move |i| (&c.cracks, i))).step_by(stride);
        let share = |(cracks, i): (&Vec<Crack>, usize)| {
            let (crack, [shape, ground]) = (cracks[i], self.expected(cracks[i].middle()));
            let whole = self.level(crack, -far) - self.level(crack, far + 1);
            let usable = normal(cracks, i).dot(crack.outwards()) > 0.9 && whole / (shape - ground) > 0.75;
            usable.then(|| (self.level(crack, -near) - self.level(crack, near + 1)) / whole)
        };
        let shares: Vec<f64> = probes.filter_map(share).collect();
        // The edge may lie anywhere between the two middle pixels; the median case is a quarter of the way.
        let (seen, near) = ((shares.len() >= 8).then(|| median(shares))?, f64::from(near));
        let predicted = |blur: f64| normal_cdf((near + 0.25) / blur) + normal_cdf((near + 0.75) / blur) - 1.0;
        (0..120).map(|k| 0.25 * 1.04f64.powi(k)).find(|&blur| predicted(blur) <= seen)
    }

    /// How far the inside of a contour gets from the level outside it, as a fraction of the contrast. A true hole shows
    /// the ground and gets to 1; a stain or a pencil mark does not.
    pub fn depth(&self, contour: &Contour) -> f64 {
        let (cracks, inwards) = (&contour.cracks, if contour.hole { 1.0 } else { -1.0 });
        let deepest = |i: usize| {
            let (at, along) = (cracks[i].middle(), normal(cracks, i) * inwards);
            let [shape, ground] = self.expected(at);
            let contrast = self.ground.sample(&self.ground.contrast, at.x, at.y).copysign(shape - ground);
            let depth = |level: f64| {
                if contour.hole { (level - shape) / (ground - shape) } else { (level - ground) / contrast }
            };
            [0.5, 1.0 + self.blur, 1.5 + 2.5 * self.blur]
                .map(|d| depth(self.level_at(at + along * d)))
                .into_iter()
                .fold(0.0, f64::max)
        };
        quantile(&mut (0..cracks.len()).step_by((cracks.len() / 32).max(1)).map(deepest).collect::<Vec<_>>(), 0.75)
    }

    /// The levels of shape and ground beside every [`READING_STEP`]th crack.
    fn plateaus(&self, cracks: &[Crack]) -> Vec<[f64; 2]> {
        let beyond = 2.5 * self.blur + 0.8;
        let read = |i: usize| {
            let (at, outwards) = (cracks[i].middle(), normal(cracks, i));
            let expected = self.expected(at);
            let contrast = (expected[0] - expected[1]).abs();
            let reading = |side: usize| {
                let [near, far] =
                    [beyond, beyond + 1.5].map(|d| self.level_at(at + outwards * if side == 0 { -d } else { d }));
                let level = (near + far) / 2.0;
                let settled = (near - far).abs() < LEVEL * contrast + 3.0 * self.ground.noise;
                let usable =
                    settled && (level - expected[side]).abs() < 0.4 * contrast && !cracks[i].is_on_border(self.plane);
                // Where a shape is too thin to reach its level, the cells' estimate is all there is.
                if usable { (level, 1.0) } else { (expected[side] * 0.02, 0.02) }
            };
            [reading(0), reading(1)]
        };
        let readings: Vec<[(f64, f64); 2]> = (0..cracks.len()).step_by(READING_STEP).map(read).collect();
        let (count, reach) = (readings.len(), READING_REACH.min(readings.len() / 2));
        let mut sums = [(0.0, 0.0); 2];
        let mut add = |k: usize, sign: f64| {
            sums.iter_mut()
                .zip(readings[k % count])
                .for_each(|(sum, r)| *sum = (sum.0 + sign * r.0, sum.1 + sign * r.1));
            sums.map(|(level, weight)| level / weight)
        };
        (count - reach - 1..count + reach).for_each(|k| _ = add(k, 1.0));
        let slide = |k: usize| {
            add(k + reach, 1.0);
            add(k + count - reach - 1, -1.0)
        };
        (0..count).map(slide).collect()
    }

    /// Points along the edge, about a pixel apart, in pixels from the plane's top left.
    pub fn points(&self, contour: &Contour) -> Vec<Point> {
        let cracks = &contour.cracks;
        if self.ground.bilevel {
            return cracks.iter().map(|crack| crack.middle()).collect();
        }
        let plateaus = self.plateaus(cracks);
        // The share of the step that lies within 1.5 and 2 pixels, along an axis that is square on or at 45°.
        let within = |reach: f64| [1.0, STEEP].map(|cosine| 2.0 * normal_cdf(reach * cosine / self.blur) - 1.0);
        let shares = [within(1.5), within(2.0)];
        let (mut points, mut last_used) = (Vec::<Point>::with_capacity(cracks.len()), cracks[0].middle());
        for (i, &crack) in cracks.iter().enumerate() {
            let outwards = normal(cracks, i);
            let cosine = outwards.dot(crack.outwards());
            let on_border = crack.is_on_border(self.plane);
            if cosine < STEEP && !on_border && crack.middle().distance(last_used) < 1.6 && cracks.len() > 24 {
                continue;
            }
            let slant = ((1.0 - cosine) / (1.0 - STEEP)).min(1.0);
            let shares = shares.map(|[square, slanted]| square + (slanted - square) * slant);
            let offset = if on_border { 0.0 } else { self.offset(crack, plateaus[i / READING_STEP], shares) };
            let point = crack.middle() + crack.outwards() * offset;
            // A row and a column may give nearly the same point, or two out of order.
            if points.last().is_none_or(|&last| {
                (point - last).dot(outwards.left()) > 0.0 && point.distance(last) > 0.45 || point.distance(last) > 2.0
            }) {
                points.push(point);
                last_used = crack.middle();
            }
        }
        if points.len() > 3 && points[0].distance(points[points.len() - 1]) < 0.45 {
            points.pop();
        }
        if points.len() < 4 { cracks.iter().map(|crack| crack.middle()).collect() } else { points }
    }

    /// How far outwards of a crack the edge is.
    fn offset(&self, crack: Crack, [shape, ground]: [f64; 2], shares: [f64; 2]) -> f64 {
        let scale = 1.0 / (shape - ground);
        let cover = |k: i32| (self.level(crack, k) - ground) * scale;
        // Halfway between the plateaus may be a few pixels from where the contour was found.
        let step = if cover(0) < 0.5 { -1 } else { 1 };
        let mut tried = (0..=(1.5 * self.blur).ceil() as i32).map(|k| k * step);
        let Some(k) = tried.find(|&k| cover(k) >= 0.5 && cover(k + 1) < 0.5).filter(|_| self.threshold.is_none())
        else {
            let (at, inside, outside) = (crack.middle(), self.level(crack, 0), self.level(crack, 1));
            let fraction = (inside - parting(self.ground, self.threshold, at.x, at.y)) / (inside - outside);
            return if fraction.is_nan() { 0.0 } else { fraction.clamp(0.02, 0.98) - 0.5 };
        };
        let c = [-1, 0, 1, 2].map(|d| cover(k + d));
        let between = (c[1] - 0.5) / (c[1] - c[2]) - 0.5;
        // Beside another edge the outer two pixels fall short, and only the inner two can be trusted.
        let shortfall = (shares[0] - (c[0] - c[3])) / (0.1 + 3.0 * self.ground.noise * scale.abs());
        let summed = (c.iter().sum::<f64>() - 2.0) / shares[1];
        f64::from(k) + if shortfall < 1.0 && (summed - between).abs() < 0.5 { summed } else { between }
    }
}
