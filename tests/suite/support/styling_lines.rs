//! Stand-ins for the styling paper's hood, window and roof, with its lengths, point counts and noise.

use faircurve::geometry::Point;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The paper moves each coordinate by up to this many millimetres.
const NOISE: f64 = 0.2;
/// Steps of integration between two points.
const SUBSTEPS: usize = 16;

/// A line that bends to the right, given by its curvature.
pub struct Line {
    pub name: &'static str,
    pub count: usize,
    length: f64,
    /// At the start, in degrees.
    heading: f64,
    /// From the share of the length covered, and the heading in radians.
    curvature: fn(f64, f64) -> f64,
}

pub const HOOD: Line = Line {
    name: "hood",
    count: 261,
    length: 442.0,
    heading: 22.0,
    curvature: |share, _| through(&[900.0, 1500.0, 2000.0, 1900.0], share),
};
/// The paper fits its window with one segment to 1e-4 mm, so that line is a parabola.
pub const WINDOW: Line = Line {
    name: "window",
    count: 612,
    length: 1041.0,
    heading: 34.0,
    curvature: |_, heading| heading.cos().powi(3) / 2600.0,
};
pub const ROOF: Line = Line {
    name: "roof",
    count: 1000,
    length: 1689.0,
    heading: 11.0,
    curvature: |share, _| through(&[2600.0, 5200.0, 8000.0, 6800.0, 4000.0], share),
};

/// The polynomial curvature that has these radii at even steps.
fn through(radii: &[f64], share: f64) -> f64 {
    let at = share * (radii.len() - 1) as f64;
    let basis =
        |i: usize| (0..radii.len()).filter(move |&j| j != i).map(move |j| (at - j as f64) / (i as f64 - j as f64));
    radii.iter().enumerate().map(|(i, radius)| basis(i).product::<f64>() / radius).sum()
}

impl Line {
    /// `count` points at even distances, by the midpoint rule.
    pub fn points(&self, count: usize) -> Vec<Point> {
        let steps = (count - 1) * SUBSTEPS;
        let step = self.length / steps as f64;
        let (mut at, mut heading) = (Point::new(0.0, 0.0), self.heading.to_radians());
        let mut points = vec![at];
        for i in 1..=steps {
            let turn = |heading: f64| -step * (self.curvature)((i as f64 - 0.5) / steps as f64, heading);
            let middle = heading + turn(heading) / 2.0;
            (at, heading) = (at + Point::from_angle(middle) * step, heading + turn(middle));
            points.extend((i % SUBSTEPS == 0).then_some(at));
        }
        points
    }
}

/// The points with the paper's noise on all but the two ends.
pub fn noisy(points: &[Point], seed: u64) -> Vec<Point> {
    let (mut random, mut moved) = (ChaCha8Rng::seed_from_u64(seed), points.to_vec());
    for point in &mut moved[1..points.len() - 1] {
        *point += Point::new(random.random_range(-NOISE..NOISE), random.random_range(-NOISE..NOISE));
    }
    moved
}
