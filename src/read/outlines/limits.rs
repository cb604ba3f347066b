//! The sizes beyond which an input is refused, so that no file can exhaust time, memory or the stack.

use crate::error::{Error, Result};
use crate::geometry::Point;

/// Points in all the outlines of one file, once its curves are flattened: 480 MB.
pub(super) const MOST_POINTS: usize = 30_000_000;
/// Entities and their segments in a drawing, with every copy of a block counted.
const MOST_ENTITIES: usize = 3_000_000;
/// Blocks within blocks, or groups within groups.
const DEEPEST: usize = 100;
/// Evaluating a spline costs the cube of its degree; CAD programs stop at 25 too.
pub(super) const HIGHEST_DEGREE: usize = 25;
/// Fitting multiplies up to six lengths together, which must not overflow.
const LARGEST_COORDINATE: f64 = 1e18;

/// Counts the entities of a drawing as they are met.
#[derive(Default)]
pub(super) struct EntityCount(usize);

impl EntityCount {
    pub fn add(&mut self, count: usize) -> Result<()> {
        self.0 = self.0.saturating_add(count);
        if self.0 > MOST_ENTITIES {
            let cause = format!("the drawing has more than {MOST_ENTITIES} entities and segments, counting copies");
            return Err(Error::limit(cause, "Split it into several files"));
        }
        Ok(())
    }
}

pub(super) fn check_points(count: usize) -> Result<()> {
    if count > MOST_POINTS {
        let cause = format!("the outlines need more than {MOST_POINTS} points");
        return Err(Error::limit(cause, "Split the file, or read one layer at a time with --layer"));
    }
    Ok(())
}

/// `things` are what is nested: "blocks".
pub(super) fn check_depth(depth: usize, things: &str) -> Result<()> {
    if depth > DEEPEST {
        let cause = format!("{things} are nested more than {DEEPEST} deep, or contain themselves");
        return Err(Error::limit(cause, "Explode or ungroup them in the program that drew them"));
    }
    Ok(())
}

pub(super) fn check_coordinates(points: impl IntoIterator<Item = Point>) -> Result<()> {
    match points.into_iter().flat_map(|p| [p.x, p.y]).find(|v| v.is_nan() || v.abs() > LARGEST_COORDINATE) {
        Some(value) => Err(Error::input(
            format!("a coordinate is {value:e}"),
            format!("Give finite coordinates, none larger than {LARGEST_COORDINATE:e}"),
        )),
        None => Ok(()),
    }
}
