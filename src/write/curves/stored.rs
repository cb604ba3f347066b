//! The curve JSON: a drawing with nothing lost but its samples. `docs/formats.md` describes the fields.

use serde::{Deserialize, Serialize};

use super::budget::check_writable;
use crate::error::{Error, Result, Warning};
use crate::geometry::{Arc, Deviation, Drawing, Piece, Point, Shape, Unit};

/// The value of the `format` field.
pub(crate) const FORMAT: &str = "faircurve-curves";
/// Raised whenever an older reader would misread a newer file.
pub(crate) const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredDrawing {
    pub format: String,
    pub version: u64,
    pub unit: Unit,
    pub page: Option<Point>,
    pub tolerance: Option<f64>,
    #[serde(default)]
    pub warnings: Vec<Warning>,
    pub shapes: Vec<StoredShape>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredShape {
    #[serde(default)]
    pub layer: String,
    pub closed: bool,
    #[serde(default)]
    pub hole: bool,
    pub parent: Option<usize>,
    #[serde(default)]
    pub deviation: Deviation,
    #[serde(default)]
    pub noise: f64,
    pub pieces: Vec<StoredPiece>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub(crate) enum StoredPiece {
    Line {
        from: Point,
        to: Point,
    },
    Arc(Arc),
    /// A periodic spline is stored unrolled, so that any B-spline evaluator reads it as it is.
    Spline {
        degree: usize,
        #[serde(default)]
        periodic: bool,
        knots: Vec<f64>,
        points: Vec<Point>,
        #[serde(skip_serializing_if = "Option::is_none")]
        weights: Option<Vec<f64>>,
    },
}

/// The drawing as versioned JSON, with every number at full precision.
pub fn json(drawing: &Drawing) -> Result<Vec<u8>> {
    check_writable(drawing)?;
    let stored = StoredDrawing {
        format: FORMAT.into(),
        version: VERSION,
        unit: drawing.unit,
        page: drawing.page,
        tolerance: drawing.tolerance,
        warnings: drawing.warnings.clone(),
        shapes: drawing.shapes.iter().map(stored_shape).collect(),
    };
    let mut bytes = serde_json::to_vec_pretty(&stored)
        .map_err(|error| Error::input(format!("the curves have no JSON form: {error}"), "Choose another format"))?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn stored_shape(shape: &Shape) -> StoredShape {
    let stored_piece = |piece: &Piece| match piece {
        &Piece::Line(from, to) => StoredPiece::Line { from, to },
        &Piece::Arc(arc) => StoredPiece::Arc(arc),
        Piece::Spline(spline) => StoredPiece::Spline {
            degree: spline.degree(),
            periodic: spline.is_periodic(),
            knots: spline.knots().values().to_vec(),
            points: spline.points(),
            weights: spline.weights(),
        },
    };
    StoredShape {
        layer: shape.layer.clone(),
        closed: shape.curve.is_closed(),
        hole: shape.hole,
        parent: shape.parent,
        deviation: shape.deviation,
        noise: shape.noise,
        pieces: shape.curve.pieces().iter().map(stored_piece).collect(),
    }
}
