//! What the DXF and SVG readers find: exact curves, which become outlines once they are joined and flattened.

use std::sync::Arc;

use super::limits::{EntityCount, check_coordinates, check_points};
use super::skipped::Skipped;
use super::stroke::Stroke;
use super::{ReadOptions, chains, flatten};
use crate::error::Result;
use crate::geometry::{Bezier, Outline, Point, Sketch, Unit};

/// A segment this small beside its distance from the origin is a point, which only rounding has spread out.
const ROUNDING: f64 = 1e-14;

/// The strokes of one drawing, and the account of what was not one.
#[derive(Default)]
pub(super) struct Strokes {
    list: Vec<Stroke>,
    pub skipped: Skipped,
    pub entities: EntityCount,
}

impl Strokes {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// If `closed`, the segments end where they start.
    pub fn add(&mut self, mut segments: Vec<Bezier>, closed: bool, layer: &Arc<str>) -> Result<()> {
        self.entities.add(segments.len())?;
        check_coordinates(segments.iter().flat_map(Bezier::points))?;
        let is_apart = |a: Point, b: Point| a.distance(b) > ROUNDING * a.length();
        segments.retain(|segment| segment.points().iter().any(|&point| is_apart(segment.start(), point)));
        if segments.is_empty() {
            self.skipped.add("piece of no length", 1);
        } else {
            self.list.push(Stroke { segments, layer: layer.clone(), closed });
        }
        Ok(())
    }

    /// Joins and flattens the strokes. `remedy` is the advice to give if there are none.
    pub fn into_sketch(mut self, unit: Unit, options: &ReadOptions, remedy: &str) -> Result<Sketch> {
        if self.list.is_empty() {
            return Err(self.skipped.nothing_left(remedy));
        }
        options.keep_layers(&mut self.list, |stroke| &stroke.layer)?;
        let gap = options.join_gap.map(|gap| gap.to(unit, None)).transpose()?;
        let (strokes, warnings) = chains::join(self.list, gap, unit, &mut self.skipped);
        let (mut sketch, mut count) = (Sketch::new(Vec::new(), unit), 0);
        for stroke in strokes {
            let mut points = flatten::points(&stroke.segments, count)?;
            if stroke.closed {
                points.pop();
            }
            count += points.len();
            check_points(count)?;
            sketch.outlines.push(Outline {
                points,
                closed: stroke.closed,
                layer: stroke.layer.to_string(),
                drawn: true,
                ..Outline::default()
            });
        }
        sketch.warnings.extend(self.skipped.warning().into_iter().chain(warnings));
        Ok(sketch)
    }
}
