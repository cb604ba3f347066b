//! Outlines as dense polygons, within 0.001 of the ideal curve at the sizes used. Holes run the other way.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use faircurve::geometry::Point;

pub type Loop = Vec<Point>;

pub fn sampled(count: usize, at: impl Fn(f64) -> Point) -> Loop {
    (0..count).map(|i| at(i as f64 / count as f64)).collect()
}

pub fn polar(radius: impl Fn(f64) -> f64) -> Loop {
    sampled(2000, |u| Point::from_angle(TAU * u) * radius(TAU * u))
}

pub fn ellipse(a: f64, b: f64) -> Loop {
    sampled(2000, |u| Point::new(a * (TAU * u).cos(), b * (TAU * u).sin()))
}

pub fn circle(radius: f64) -> Loop {
    ellipse(radius, radius)
}

pub fn rectangle(width: f64, height: f64) -> Loop {
    [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|(x, y)| Point::new(x * width, y * height) / 2.0).into()
}

pub fn rounded_rectangle(width: f64, height: f64, radius: f64) -> Loop {
    let centres = rectangle(width - 2.0 * radius, height - 2.0 * radius).into_iter().enumerate();
    let fillet = |(k, centre): (usize, Point)| {
        (0..=100).map(move |i| centre + Point::from_angle(FRAC_PI_2 * (k as f64 + f64::from(i) / 100.0)) * radius)
    };
    centres.flat_map(fillet).collect()
}

/// With equal radii, a regular polygon of `2·points` sides.
pub fn star(points: usize, outer: f64, inner: f64) -> Loop {
    (0..2 * points).map(|k| Point::from_angle(PI * k as f64 / points as f64) * [outer, inner][k % 2]).collect()
}

/// Smooth, with six inflections.
pub fn trefoil(radius: f64) -> Loop {
    polar(|angle| radius * (1.0 + 0.25 * (3.0 * angle).cos()))
}

/// Two cubics, which meet at a point and at a notch.
pub fn heart(size: f64) -> Loop {
    let half = |u: f64| {
        let (v, net) = (1.0 - u, [(0.0, -0.65), (0.95, 0.2), (0.2, 0.65), (0.0, 0.2)]);
        let shares = [v * v * v, 3.0 * v * v * u, 3.0 * v * u * u, u * u * u];
        net.iter().zip(shares).fold(Point::default(), |sum, (&(x, y), share)| sum + Point::new(x, y) * (share * size))
    };
    [sampled(1000, half), sampled(1000, |u| Point::new(-half(1.0 - u).x, half(1.0 - u).y))].concat()
}

/// A blade with two tips and, if `teeth` is not zero, that many along each side.
pub fn leaf(length: f64, teeth: usize) -> Loop {
    let side = |u: f64| {
        let tooth = 0.03 * (u * teeth as f64).fract() * (PI * u).sin();
        Point::new(u - 0.5, -(0.24 * (PI * u.powf(0.85)).sin() + tooth)) * length
    };
    [sampled(1200, side), sampled(1200, |u| Point::new(side(1.0 - u).x, -0.9 * side(1.0 - u).y))].concat()
}

pub fn hole(mut outline: Loop) -> Loop {
    outline.reverse();
    outline
}

pub fn placed(outline: &[Point], angle: f64, scale: f64, (x, y): (f64, f64)) -> Loop {
    let (sin, cos) = angle.sin_cos();
    outline
        .iter()
        .map(|p| Point::new(p.x * cos - p.y * sin, p.x * sin + p.y * cos) * scale + Point::new(x, y))
        .collect()
}

/// A plate with filleted corners, four bolt holes and a square window, 400 by 260.
pub fn gasket() -> Vec<Loop> {
    let bolts = rectangle(320.0, 180.0).into_iter().map(|c| hole(placed(&circle(14.0), 0.0, 1.0, (c.x, c.y))));
    [rounded_rectangle(400.0, 260.0, 40.0), hole(rectangle(200.0, 110.0))].into_iter().chain(bolts).collect()
}
