//! What the DXF and SVG readers find: exact curves, which become outlines once they are joined and flattened.

use std::sync::Arc;

use super::limits::{EntityCount, check_coordinates, check_points};
use super::skipped::Skipped;
use super::{ReadOptions, chains, flatten};
use crate::error::Result;
use crate::geometry::{Bezier, Outline, Point, Sketch, Unit, polyline};

/// A segment this small beside its distance from the origin is a point, which only rounding has spread out.
const ROUNDING: f64 = 1e-14;

/// An unbroken run of segments.
pub(super) struct Stroke {
    pub segments: Vec<Bezier>,
    pub layer: Arc<str>,
    pub closed: bool,
}

impl Stroke {
    pub fn ends(&self) -> [Point; 2] {
        [self.segments[0].start(), self.segments[self.segments.len() - 1].end()]
    }

    /// The ends and the middle of each segment. A reversed stroke has the same ones.
    pub fn samples(&self) -> impl Iterator<Item = Point> + '_ {
        self.segments.iter().flat_map(|segment| [segment.start(), segment.at(0.5), segment.end()])
    }

    /// A little short of the true length.
    pub fn rough_length(&self) -> f64 {
        polyline::length(&self.samples().collect::<Vec<_>>(), false)
    }

    pub fn reverse(&mut self) {
        self.segments.reverse();
        for segment in &mut self.segments {
            edit(segment, |points, weights| {
                points.reverse();
                weights.reverse();
            });
        }
    }
}

/// Changes a segment's control points and weights, which must stay valid.
pub(super) fn edit(segment: &mut Bezier, change: impl FnOnce(&mut [Point], &mut [f64])) {
    let (mut points, mut weights) = (segment.points(), segment.weights());
    change(&mut points, &mut weights);
    if let Ok(changed) = Bezier::new(&points, Some(&weights)) {
        *segment = changed;
    }
}

/// The circular arc from `from` to `to` whose `bulge` is the tangent of a quarter of its anticlockwise turn. Built
/// from the chord, it keeps its ends exact however flat it is.
pub(super) fn bulged(from: Point, to: Point, bulge: f64, segments: &mut Vec<Bezier>) {
    let (middle, outward, turn) = (from.lerp(to, 0.5), (from - to).left() / 2.0, 4.0 * bulge.atan());
    if bulge == 0.0 {
        segments.push(Bezier::polynomial(&[from, to]));
    } else if bulge.abs() > 0.5 {
        let summit = middle + outward * bulge;
        bulged(from, summit, (turn / 8.0).tan(), segments);
        bulged(summit, to, (turn / 8.0).tan(), segments);
    } else {
        segments.push(Bezier::conic([from, middle + outward * (turn / 2.0).tan(), to], (turn / 2.0).cos()));
    }
}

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
