//! What an image's edges look like across: how blurred they are, and whether they have rims.

use super::ground::Ground;
use super::mask::Mask;
use super::plane::Plane;
use crate::numeric::statistics::{median, normal_cdf};

/// In pixels: the blur of a perfectly sharp image, which is the pixel's own extent, 1/√12.
const SHARPEST: f64 = 0.29;
/// In pixels: a two-level image does not show its blur. This is about how far thresholding a scan rounds its corners.
const BILEVEL: f64 = 0.8;
/// In pixels: the blur of an image whose shapes are too small or thin to show it.
const UNSEEN: f64 = 0.6;
/// Places looked at, which fixes the blur to a few percent.
const PROBES: usize = 1500;
/// Up to this many crossings are all looked at, so that turning the image changes nothing.
const FEW: usize = 20_000;

/// If fewer than this share of the crossings are square on, those few are at corners and the rest have this cosine.
const SQUARE_ON: f64 = 0.15;
const SLANTED_COSINE: f64 = 0.8;

/// A place where a row or column crosses an edge.
#[derive(Clone, Copy)]
struct Probe {
    /// The first pixel past the edge.
    at: (i32, i32),
    step: (i32, i32),
}

impl Probe {
    /// The pixel this many steps `ahead`, and this many `aside`.
    fn pixel(self, ahead: i32, aside: i32) -> (i32, i32) {
        (self.at.0 + ahead * self.step.0 + aside * self.step.1, self.at.1 + ahead * self.step.1 + aside * self.step.0)
    }

    fn level(self, plane: &Plane, ahead: i32) -> f64 {
        let (x, y) = self.pixel(ahead, 0);
        plane.at(x, y)
    }

    fn expected(self, ground: &Ground) -> [f64; 2] {
        ground.levels(self.at.0.into(), self.at.1.into())
    }
}

/// Places that show an image's edges at their true width, or at a known multiple of it.
pub(super) struct Probes {
    places: Vec<Probe>,
    /// The typical cosine between a probe's direction and its edge's normal.
    cosine: f64,
}

impl Probes {
    /// Where rows and columns cross an edge nearly square on or, if all edges are diagonal, at a slant.
    pub fn new(mask: &Mask) -> Self {
        let mut crossings = Vec::new();
        for index in mask.words..mask.bits.len() - mask.words {
            let down = mask.bits[index] ^ mask.bits[index - mask.words];
            for (changes, step) in [(mask.changes(index), (1, 0)), (down, (0, 1))] {
                let left = std::iter::successors(Some(changes), |bits| Some(bits & bits.wrapping_sub(1)));
                crossings
                    .extend(left.take_while(|&bits| bits != 0).map(|bits| Probe { at: mask.pixel(index, bits), step }));
            }
        }
        // Three pixels to each side, the edge must still be within `drift` of the probe.
        let within = |drift: i32| {
            let crosses =
                |p: &Probe, aside: i32| mask.get(p.pixel(-drift - 1, aside)) != mask.get(p.pixel(drift, aside));
            let tried =
                crossings.iter().step_by(if crossings.len() <= FEW { 1 } else { crossings.len() / (3 * PROBES) });
            tried.filter(|p| crosses(p, -3) && crosses(p, 3)).copied().collect::<Vec<_>>()
        };
        let (square, slanted) = (within(1), within(3));
        if square.len() as f64 >= SQUARE_ON * slanted.len() as f64 {
            Self { places: square, cosine: 1.0 }
        } else {
            Self { places: slanted, cosine: SLANTED_COSINE }
        }
    }
}

/// The share of edges that go from shape to ground in two steps, with a rim of middling level between.
pub(super) fn rim_share(plane: &Plane, ground: &Ground, probes: &Probes) -> f64 {
    /// Pixels looked at on each side.
    const REACH: i32 = 7;
    /// The fraction of the contrast between two pixels that is a step.
    const RIM_STEP: f64 = 0.12;

    let is_rimmed = |probe: &&Probe| {
        let [shape, ground] = probe.expected(ground);
        let cover = |k: i32| (probe.level(plane, k) - ground) / (shape - ground);
        let outwards = if cover(-REACH) > cover(REACH) { 1 } else { -1 };
        let steps = (-REACH..REACH).map(|k| (cover(k * outwards), cover(k * outwards) - cover((k + 1) * outwards)));
        let is_level = |&(cover, fall): &(f64, f64)| (0.25..0.75).contains(&cover) && fall.abs() < RIM_STEP;
        // A rim ends in a step of its own, where a shadow fades out.
        let ends_sharply = steps.clone().skip_while(|step| !is_level(step)).any(|(_, fall)| fall > RIM_STEP);
        (cover(-REACH) - cover(REACH)).abs() > 0.75
            && steps.clone().filter(is_level).count() >= 2
            && ends_sharply
            && steps.clone().any(|(_, fall)| fall.abs() > 2.0 * RIM_STEP)
    };
    probes.places.iter().filter(is_rimmed).count() as f64 / probes.places.len().max(1) as f64
}

/// The standard deviation of the blur, in pixels: that which explains what share of the whole step across an edge lies
/// within a few pixels of it.
pub(super) fn measure(plane: &Plane, ground: &Ground, probes: &Probes) -> f64 {
    if ground.bilevel {
        return BILEVEL;
    }
    let refined = |blur: f64| {
        let (near, far) = ((blur - 0.3).round().max(0.0) as i32, (2.5 * blur).ceil() as i32 + 1);
        let share = |probe: &Probe| {
            let rise = |reach: i32| probe.level(plane, reach) - probe.level(plane, -1 - reach);
            let [shape, ground] = probe.expected(ground);
            (rise(far).abs() > 0.75 * (shape - ground).abs()).then(|| rise(near) / rise(far))
        };
        let shares: Vec<f64> = probes.places.iter().filter_map(share).collect();
        // The edge may lie anywhere between the two middle pixels; the median case is a quarter of the way.
        let (seen, near) = ((shares.len() >= 8).then(|| median(shares))?, f64::from(near));
        let predicted = |blur: f64| normal_cdf((near + 0.25) / blur) + normal_cdf((near + 0.75) / blur) - 1.0;
        (0..110).map(|k| SHARPEST * 1.04f64.powi(k)).find(|&blur| predicted(blur) <= seen)
    };
    // The whole step must be read beyond the blur, so the first guess is generous.
    let first = [2.0, 0.6, 6.0].into_iter().find_map(refined);
    let along_probes = first.map(|first| (0..2).fold(first, |blur, _| refined(blur).unwrap_or(blur)));
    along_probes.map_or(UNSEEN, |blur| (blur * probes.cosine).max(SHARPEST))
}
