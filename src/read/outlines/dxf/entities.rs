//! The geometry of DXF's lines, arcs and polylines.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};

use super::space::{Frame, flat, normal, vector, vector_or_zero};
use super::tags::Record;
use crate::error::Result;
use crate::geometry::{Affine, Arc, Bezier, Point, polyline};
use crate::read::outlines::stroke::bulged;

/// A POLYLINE's flags.
const CLOSED: i32 = 1;
const SPATIAL: i32 = 8;
pub(super) const MESH: i32 = 16 | 64;
/// A VERTEX with this flag belongs to the frame of a smoothed polyline, and not to its curve.
const FRAME_VERTEX: i32 = 16;
/// Parameters this near to a whole turn apart, in radians, make a full ellipse: files round 2π to six digits.
const WHOLE_TURN: f64 = 1e-5;

/// One entity as the viewer sees it.
#[derive(Default)]
pub(super) struct Figure {
    pub segments: Vec<Bezier>,
    pub closed: bool,
    /// Points that span the entity in space, from which to tell its plane.
    pub hull: Vec<Vector3<f64>>,
}

impl Figure {
    /// Segments that lie in the xy plane of `frame`.
    fn planar(segments: &[Bezier], closed: bool, frame: &Frame) -> Self {
        let [x_axis, y_axis] = [0, 1].map(|axis| flat(frame.axes.column(axis).into_owned()));
        let map = Affine { x_axis, y_axis, origin: flat(frame.origin) };
        let hull = segments.iter().flat_map(Bezier::points).map(|p| frame.apply(Vector3::new(p.x, p.y, 0.0))).collect();
        Self { segments: segments.iter().map(|segment| segment.mapped(map)).collect(), closed, hull }
    }

    fn straight(vertices: &[Vector3<f64>], closed: bool, frame: &Frame) -> Self {
        let hull: Vec<_> = vertices.iter().map(|&vertex| frame.apply(vertex)).collect();
        let points: Vec<Point> = hull.iter().copied().map(flat).collect();
        Self {
            segments: polyline::edges(&points, closed).map(|(a, b)| Bezier::polynomial(&[a, b])).collect(),
            closed,
            hull,
        }
    }

    /// Each vertex has the bulge of the edge that leaves it.
    fn bulged(vertices: &[Record], closed: bool, frame: &Frame) -> Result<Self> {
        let points = vertices.iter().map(|&vertex| vector(vertex, 10).map(flat)).collect::<Result<Vec<_>>>()?;
        let mut segments = Vec::new();
        for ((from, to), vertex) in polyline::edges(&points, closed).zip(vertices) {
            bulged(from, to, vertex.number(42, 0.0)?, &mut segments);
        }
        Ok(Self::planar(&segments, closed, frame))
    }

    /// The unit circle of `frame`, anticlockwise from `start` to `end`. Equal angles make the whole of it.
    fn round(start: f64, end: f64, frame: &Frame) -> Self {
        let sweep = (end - start).rem_euclid(TAU);
        let is_whole = sweep == 0.0 || (end - start).abs() > 1.0 && sweep.min(TAU - sweep) < WHOLE_TURN;
        let arc = Arc::circular(Point::ZERO, 1.0, start, if is_whole { TAU } else { sweep });
        Self::planar(&arc.beziers(), is_whole, frame)
    }
}

pub(super) fn line(record: Record, frame: &Frame) -> Result<Figure> {
    Ok(Figure::straight(&[vector(record, 10)?, vector(record, 11)?], false, frame))
}

/// An ARC or a CIRCLE.
pub(super) fn arc(record: Record, frame: &Frame) -> Result<Figure> {
    let circle = frame.object(record)?.inner(Matrix3::identity() * record.required(40)?.abs(), vector(record, 10)?);
    if record.kind() == b"CIRCLE" {
        return Ok(Figure::round(0.0, TAU, &circle));
    }
    let (start, end) = (record.required(50)?, record.required(51)?);
    Ok(if start == end { Figure::default() } else { Figure::round(start.to_radians(), end.to_radians(), &circle) })
}

/// Its centre and axis are in world coordinates; its normal says only which way it runs.
pub(super) fn ellipse(record: Record, frame: &Frame) -> Result<Figure> {
    let (major, normal) = (vector(record, 11)?, normal(record)?);
    let axes = Matrix3::from_columns(&[major, normal.cross(&major) * record.required(40)?, normal]);
    Ok(Figure::round(record.number(41, 0.0)?, record.number(42, TAU)?, &frame.inner(axes, vector(record, 10)?)))
}

pub(super) fn light_polyline(record: Record, frame: &Frame) -> Result<Figure> {
    let plane = frame.object(record)?.shifted(Vector3::z() * record.number(38, 0.0)?);
    Figure::bulged(&record.parts(10).collect::<Vec<_>>(), record.integer(70)? & CLOSED != 0, &plane)
}

/// A POLYLINE that is no mesh, with the records that `follow` it.
pub(super) fn heavy_polyline(record: Record, follow: &[Record], frame: &Frame) -> Result<Figure> {
    let mut vertices = Vec::new();
    for &vertex in follow.iter().filter(|vertex| vertex.kind() == b"VERTEX") {
        if vertex.integer(70)? & FRAME_VERTEX == 0 {
            vertices.push(vertex);
        }
    }
    let flags = record.integer(70)?;
    if flags & SPATIAL != 0 {
        let points = vertices.iter().map(|&vertex| vector(vertex, 10)).collect::<Result<Vec<_>>>()?;
        return Ok(Figure::straight(&points, flags & CLOSED != 0, frame));
    }
    let plane = frame.object(record)?.shifted(Vector3::z() * vector_or_zero(record, 10)?.z);
    Figure::bulged(&vertices, flags & CLOSED != 0, &plane)
}
