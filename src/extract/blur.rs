//! What an image's edges look like across: how blurred they are, and whether they have rims.

use super::ground::Ground;
use super::mask::Mask;
use super::plane::Plane;
use crate::numeric::statistics::median;

/// In pixels: the blur of a perfectly sharp image, which is the pixel's own extent, 1/√12.
const SHARPEST: f64 = 0.29;
/// In pixels: a two-level image does not show its blur. This is about how far thresholding a scan rounds its corners.
const BILEVEL: f64 = 0.6;
/// Places looked at, which fixes the blur to a few percent.
const PROBES: usize = 1500;

/// The normal distribution function, to 2e-4.
pub(super) fn normal_cdf(x: f64) -> f64 {
    1.0 / (1.0 + (-x * (1.5976 + 0.070566 * x * x)).exp())
}

/// Places where rows cross an edge nearly square on, which are the ones that show it at its true width.
pub(super) fn probes(mask: &Mask) -> Vec<(i32, i32)> {
    let mut crossings: Vec<(i32, i32)> = (mask.words..mask.bits.len() - mask.words)
        .filter(|&index| mask.changes(index) != 0)
        .map(|index| mask.pixel(index, mask.changes(index)))
        .collect();

    let crosses_near = |x: i32, y: i32| mask.get((x - 2, y)) != mask.get((x + 1, y));
    crossings.retain(|&(x, y)| crosses_near(x, y - 3) && crosses_near(x, y + 3));
    let step = (crossings.len() / PROBES).max(1);
    crossings.into_iter().step_by(step).collect()
}

/// The share of edges that go from shape to ground in two steps, with a rim of middling level between.
pub(super) fn rim_share(plane: &Plane, ground: &Ground, probes: &[(i32, i32)]) -> f64 {
    /// Pixels looked at on each side.
    const REACH: i32 = 7;

    let is_rimmed = |&&(x, y): &&(i32, i32)| {
        let [shape, ground] = ground.levels(x.into(), y.into());
        let cover = |k: i32| (plane.at(x + k, y) - ground) / (shape - ground);
        let steps = (-REACH..REACH).map(|k| (cover(k), (cover(k + 1) - cover(k)).abs()));
        let level_part = steps.clone().filter(|(cover, step)| (0.25..0.75).contains(cover) && *step < 0.12).count();
        (cover(-REACH) - cover(REACH)).abs() > 0.75 && level_part >= 2 && steps.clone().any(|(_, step)| step > 0.3)
    };
    probes.iter().filter(is_rimmed).count() as f64 / probes.len().max(1) as f64
}

/// The standard deviation of the blur, in pixels: that which explains what share of the whole step across an edge lies
/// within a few pixels of it.
pub(super) fn measure(plane: &Plane, ground: &Ground, probes: &[(i32, i32)]) -> f64 {
    if ground.bilevel {
        return BILEVEL;
    }
    let refined = |blur: f64| {
        let (near, far) = ((blur - 0.3).round().max(0.0) as i32, (2.5 * blur).ceil() as i32 + 1);
        let share = |&(x, y): &(i32, i32)| {
            let rise = |reach: i32| plane.at(x + reach, y) - plane.at(x - 1 - reach, y);
            let [shape, ground] = ground.levels(x.into(), y.into());
            (rise(far).abs() > 0.75 * (shape - ground).abs()).then(|| rise(near) / rise(far))
        };
        let shares: Vec<f64> = probes.iter().filter_map(share).collect();
        // The edge may lie anywhere between the two middle pixels; the median case is a quarter of the way.
        let (seen, near) = ((shares.len() >= 8).then(|| median(shares))?, f64::from(near));
        let predicted = |blur: f64| normal_cdf((near + 0.25) / blur) + normal_cdf((near + 0.75) / blur) - 1.0;
        (0..110).map(|k| SHARPEST * 1.04f64.powi(k)).find(|&blur| predicted(blur) <= seen)
    };
    // The whole step must be read beyond the blur, so the first guess is generous.
    let first = [2.0, 0.6, 6.0].into_iter().find_map(refined).unwrap_or(BILEVEL);
    (0..2).fold(first, |blur, _| refined(blur).unwrap_or(blur))
}
