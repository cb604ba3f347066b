//! The outlines in the model space of a DXF drawing, with its blocks put in place.

mod document;
mod entities;
mod space;
mod spline;
mod tags;

use std::sync::Arc;

use nalgebra::{Matrix3, Rotation3, Vector3};

use super::ReadOptions;
use super::limits::check_depth;
use super::plane::{Lie, Scatter, turned};
use super::strokes::Strokes;
use crate::error::{Error, Result, Warning, WarningKind, counted, rounded};
use crate::geometry::{Rect, Sketch, Unit};
use document::Document;
use entities::Figure;
use space::{Frame, vector_or_zero};
use tags::Record;

/// A BLOCK with this flag stands for another file, which is never opened.
const EXTERNAL: i32 = 4;
/// So many tags count as an entity, whether or not they give a segment.
const TAGS_PER_ENTITY: usize = 32;
/// The ends of a spline's segments are apart if they differ by more than this fraction of its size.
const APART: f64 = 1e-6;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    tags::is_binary(bytes) || tags::is_text(bytes)
}

pub(super) fn sketch(bytes: &[u8], options: &ReadOptions) -> Result<Sketch> {
    let tags = tags::parse(bytes)?;
    let records = tags::records(&tags);
    let document = Document::new(&records)?;
    let (mut reader, mut warnings) = (Reader::read(&document, Matrix3::identity(), options)?, Vec::new());
    match reader.scatter.lie() {
        _ if options.top_view => {}
        Lie::Level => {}
        Lie::Flat(view) => {
            reader = Reader::read(&document, view, options)?;
            warnings.push(turned(&view));
        }
        Lie::Warped(_) => warnings.push(Warning::new(
            WarningKind::Assumption,
            "the drawing is not flat, so it was read as seen from above, where tilted curves look shorter than they are",
        )),
    }
    if let Some(widest) = reader.unclosed.iter().copied().reduce(f64::max) {
        let (splines, widest) = (counted(reader.unclosed.len(), "spline"), rounded(widest));
        let message = format!("the ends of {splines} marked closed are up to {widest} apart; --closed joins them");
        warnings.push(Warning::new(WarningKind::Gap, message));
    }
    let stated = Unit::from_dxf_code(document.unit_code);
    if stated.is_none() && options.unit.is_none() {
        let message = format!("the drawing's unit ($INSUNITS {}) is not kept; its coordinates are", document.unit_code);
        warnings.push(Warning::new(WarningKind::Scale, message));
    }
    let unit = options.unit_for(stated.unwrap_or_default(), &mut warnings);
    let remedy = "Explode text, hatches and solids into lines, arcs or splines in model space";
    let mut sketch = reader.strokes.into_sketch(unit, options, remedy)?;
    sketch.warnings.extend(warnings);
    Ok(sketch)
}

/// Where the entities of a block, or of model space, are being put.
#[derive(Clone, Copy)]
struct Placement<'a> {
    frame: Frame,
    /// The layer that stands in for layer 0.
    layer: &'a [u8],
    depth: usize,
}

struct Reader<'a> {
    document: &'a Document<'a>,
    options: &'a ReadOptions,
    strokes: Strokes,
    scatter: Scatter,
    /// The gap of each spline that is marked closed but is not.
    unclosed: Vec<f64>,
}

impl<'a> Reader<'a> {
    fn read(document: &'a Document<'a>, view: Matrix3<f64>, options: &'a ReadOptions) -> Result<Self> {
        let (strokes, scatter, unclosed) = Default::default();
        let mut reader = Self { document, options, strokes, scatter, unclosed };
        reader.entities(document.entities, &Placement { frame: Frame::linear(view), layer: b"0", depth: 0 })?;
        Ok(reader)
    }

    fn entities(&mut self, records: &'a [Record<'a>], placement: &Placement<'a>) -> Result<()> {
        // An empty block counts too, or an array of them would never end.
        let tags: usize = records.iter().map(|record| record.tag_count()).sum();
        self.strokes.entities.add(1 + tags / TAGS_PER_ENTITY)?;
        for group in records.chunk_by(|_, next| matches!(next.kind(), b"VERTEX" | b"SEQEND")) {
            let record = group[0];
            // Every layout has a viewport, which nobody drew.
            if record.kind() == b"VIEWPORT" {
                continue;
            }
            if let Some((layer, name)) = self.visible_layer(record, placement)? {
                if record.kind() == b"INSERT" {
                    self.insert(record, &Placement { layer, ..*placement })?;
                } else {
                    let outcome = self.entity(record, &group[1..], &placement.frame, &name);
                    outcome.map_err(|error| error.at(self.describe(record)))?;
                }
            }
        }
        Ok(())
    }

    fn describe(&self, record: Record) -> String {
        format!("{} at {}", self.document.decode(record.kind()), record.place())
    }

    /// The entity's layer and its name as text, unless the entity is hidden.
    fn visible_layer(&mut self, record: Record<'a>, placement: &Placement<'a>) -> Result<Option<(&'a [u8], Arc<str>)>> {
        let layer = if matches!(record.text(8), b"" | b"0") { placement.layer } else { record.text(8) };
        let name = self.document.decode(layer);
        let reason = if placement.depth == 0 && record.integer(67)? == 1 {
            "entity in paper space".to_owned()
        } else if record.integer(60)? == 1 {
            "invisible entity".to_owned()
        } else if self.document.is_hidden(layer) && !self.options.names_layer(&name) {
            format!("entity on hidden layer {name}")
        } else {
            return Ok(Some((layer, name.into())));
        };
        self.strokes.skipped.add(&reason, 1);
        Ok(None)
    }

    fn entity(&mut self, record: Record, follow: &[Record], frame: &Frame, layer: &Arc<str>) -> Result<()> {
        let figure = match record.kind() {
            b"LINE" => entities::line(record, frame)?,
            b"ARC" | b"CIRCLE" => entities::arc(record, frame)?,
            b"ELLIPSE" => entities::ellipse(record, frame)?,
            b"LWPOLYLINE" => entities::light_polyline(record, frame)?,
            b"POLYLINE" if record.integer(70)? & entities::MESH == 0 => {
                entities::heavy_polyline(record, follow, frame)?
            }
            b"SPLINE" => spline::spline(record, frame)?,
            kind => {
                let name = if kind == b"POLYLINE" { "POLYLINE mesh".into() } else { self.document.decode(kind) };
                self.strokes.skipped.add(&name, 1);
                return Ok(());
            }
        };
        if self.options.layers.is_empty() || self.options.names_layer(layer) {
            self.scatter.add_curve(&figure.hull);
        }
        if record.kind() == b"SPLINE" && !figure.segments.is_empty() {
            return self.add_spline(&figure, record.integer(70)? & spline::CLAIMS_CLOSED != 0, layer);
        }
        self.strokes.add(figure.segments, figure.closed, layer)
    }

    /// A knot repeated more often than the degree lets a spline jump, so it is added in its unbroken parts.
    fn add_spline(&mut self, figure: &Figure, claims_closed: bool, layer: &Arc<str>) -> Result<()> {
        let segments = &figure.segments;
        let rounding = APART * Rect::around(figure.hull.iter().copied().map(space::flat)).size().length();
        let gap = segments[0].start().distance(segments[segments.len() - 1].end());
        if claims_closed && gap > rounding && !self.options.closed {
            self.unclosed.push(gap);
        }
        let mut parts = segments.chunk_by(|before, after| before.end().distance(after.start()) <= rounding);
        parts.try_for_each(|part| self.strokes.add(part.to_vec(), false, layer))
    }

    fn insert(&mut self, record: Record<'a>, outer: &Placement<'a>) -> Result<()> {
        let (document, place) = (self.document, self.describe(record));
        check_depth(outer.depth + 1, "blocks").map_err(|error| error.at(&place))?;
        let Some(block) = document.block(record.text(2)) else {
            let cause = format!("the block '{}' is not in the file", document.decode(record.text(2)));
            return Err(Error::input(cause, tags::SAVE_AGAIN).at(place));
        };
        if block.head.integer(70)? & EXTERNAL != 0 {
            self.strokes.skipped.add("reference to another file", 1);
            return Ok(());
        }
        let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), record.number(50, 0.0)?.to_radians());
        let array = outer.frame.object(record)?.inner(turn.into_inner(), vector_or_zero(record, 10)?);
        let scale = Vector3::new(record.number(41, 1.0)?, record.number(42, 1.0)?, record.number(43, 1.0)?);
        let (pitch, base) = ([record.number(44, 0.0)?, record.number(45, 0.0)?], vector_or_zero(block.head, 10)?);
        let [columns, rows] = [record.integer(70)?, record.integer(71)?].map(|count| count.max(1));
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let cell = Vector3::new(f64::from(column) * pitch[0], f64::from(row) * pitch[1], 0.0);
            let frame = array.inner(Matrix3::from_diagonal(&scale), cell).shifted(-base);
            self.entities(block.entities, &Placement { frame, layer: outer.layer, depth: outer.depth + 1 })?;
        }
        Ok(())
    }
}
