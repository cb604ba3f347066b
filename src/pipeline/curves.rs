//! The jobs that give curves: `trace` and `fit`. They differ only in how they reach outlines.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Format;
use super::job::{Product, Record, Request, Task, not_written};
use crate::error::{Error, Result, Warning, WarningKind, counted, rounded};
use crate::geometry::{Drawing, Length, Shape, Sketch, Unit};
use crate::read::{self, ReadOptions};
use crate::write::{self, DxfMode, Export, SvgPaint};
use crate::{ExtractOptions, FitOptions, extract, fit};

const FORMATS: &[Format] = &[Format::Svg, Format::Dxf, Format::Json, Format::Csv];
/// The part of the tolerance that is kept for a writer that approximates. The number of chords grows only as the
/// inverse square root of it, so the fit gets the larger part.
const WRITER_RESERVE: f64 = 0.3;

/// How curves are written.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct WriteOptions {
    /// Which entities a DXF is made of
    #[arg(long, value_enum, default_value_t, value_name = "MODE")]
    pub dxf: DxfMode,
    /// How an SVG is painted
    #[arg(long, value_enum, default_value_t, value_name = "PAINT")]
    pub svg: SvgPaint,
    /// The distance between the points of a CSV [default: from each curve's length]
    #[arg(long, value_name = "LEN")]
    pub spacing: Option<Length>,
}

/// From images to curves, stage by stage.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TraceJob {
    /// How to find the shapes.
    #[command(flatten, next_help_heading = "Finding the shapes")]
    pub extract: ExtractOptions,
    /// How to fit their outlines.
    #[command(flatten, next_help_heading = "Fitting")]
    pub fit: FitOptions,
    /// How to write the curves.
    #[command(flatten, next_help_heading = "Writing")]
    pub write: WriteOptions,
}

/// From polylines and drawings to curves, stage by stage.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitJob {
    /// How to read the outlines.
    #[command(flatten, next_help_heading = "Reading")]
    pub read: ReadOptions,
    /// How to fit them.
    #[command(flatten, next_help_heading = "Fitting")]
    pub fit: FitOptions,
    /// How to write the curves.
    #[command(flatten, next_help_heading = "Writing")]
    pub write: WriteOptions,
}

impl Task for TraceJob {
    fn extensions(&self) -> &'static [&'static str] {
        read::IMAGE_EXTENSIONS
    }

    fn formats(&self) -> &'static [Format] {
        FORMATS
    }

    fn pages(&self, input: &Path) -> Result<usize> {
        Ok(read::pictures(input)?.len())
    }

    fn run(&self, request: Request) -> Result<Box<dyn Product + '_>> {
        let page = read::pictures(request.input)?.nth(request.page);
        let mut picture =
            page.ok_or_else(|| Error::input("the page is no longer there", "Run the command again"))??;
        let ExtractOptions { dpi, width, object_length, .. } = self.extract;
        if dpi.is_some() || width.is_some() || object_length.is_some() {
            picture.warnings.retain(|warning| warning.kind != WarningKind::Scale);
        }
        let sketch = extract(&picture, &self.extract)?;
        drop(picture);
        Ok(Box::new(Curves::fit(&sketch, &self.fit, &self.write, request)?))
    }
}

impl Task for FitJob {
    fn extensions(&self) -> &'static [&'static str] {
        &["csv", "tsv", "txt", "dat", "xy", "xyz", "pts", "tps", "json", "svg", "dxf", "dwg", "xlsx"]
    }

    fn formats(&self) -> &'static [Format] {
        FORMATS
    }

    fn run(&self, request: Request) -> Result<Box<dyn Product + '_>> {
        let sketch = read::sketch(request.input, &self.read)?;
        Ok(Box::new(Curves::fit(&sketch, &self.fit, &self.write, request)?))
    }
}

/// The curves of one input.
struct Curves<'a> {
    drawing: Drawing,
    options: &'a WriteOptions,
    /// The most that any format added to the error.
    written_error: f64,
}

impl<'a> Curves<'a> {
    fn fit(sketch: &Sketch, fitting: &FitOptions, options: &'a WriteOptions, request: Request) -> Result<Self> {
        let approximates = |format: &Format| match (format, options.dxf) {
            (Format::Dxf, DxfMode::Arcs | DxfMode::Lines) => true,
            (Format::Dxf, DxfMode::Splines) | (Format::Svg, _) => fitting.rational,
            _ => false,
        };
        let reserve = if request.formats.iter().any(approximates) { WRITER_RESERVE } else { 0.0 };
        let drawing = fit(sketch, &FitOptions { reserve, ..fitting.clone() })?;
        Ok(Self { drawing, options, written_error: 0.0 })
    }

    fn account(&mut self, export: Export) -> Vec<u8> {
        self.written_error = self.written_error.max(export.error);
        for warning in export.warnings {
            if !self.drawing.warnings.contains(&warning) {
                self.drawing.warnings.push(warning);
            }
        }
        export.bytes
    }
}

impl Product for Curves<'_> {
    fn render(&mut self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Svg => write::svg(&self.drawing, self.options.svg).map(|export| self.account(export)),
            Format::Dxf => write::dxf(&self.drawing, self.options.dxf).map(|export| self.account(export)),
            Format::Json => write::json(&self.drawing),
            Format::Csv => write::csv(&self.drawing, self.options.spacing),
            other => Err(not_written(other)),
        }
    }

    fn summary(&self) -> String {
        let Drawing { shapes, unit, .. } = &self.drawing;
        let (size, holes) = (self.drawing.bounds().size(), shapes.iter().filter(|shape| shape.hole).count());
        let mut line = counted(shapes.len() - holes, "shape");
        if holes > 0 {
            line += &format!(" with {}", counted(holes, "hole"));
        }
        let scale = if *unit == Unit::Pixel { " (no scale is known, so the unit is the pixel)" } else { "" };
        line += &format!(", {} × {} {unit}{scale}", rounded(size.x), rounded(size.y));
        line += &format!(", {}", counted(self.drawing.control_points(), "control point"));
        let error = self.drawing.worst_error();
        line += &format!(", greatest error {} {unit}", rounded(error));
        // Less than this would not show in the digits of the error.
        if self.written_error > 1e-3 * error {
            line += &format!(" (writing adds up to {})", rounded(self.written_error));
        }
        line
    }

    fn warnings(&self) -> Vec<Warning> {
        self.drawing.warnings.clone()
    }

    fn measurements(&self) -> Vec<Record> {
        let row = |(index, shape): (usize, &Shape)| {
            let (curve, bounds) = (&shape.curve, shape.curve.bounds());
            let kind = match (shape.hole, curve.is_closed()) {
                (true, _) => "hole",
                (_, true) => "outline",
                _ => "open",
            };
            vec![
                ("shape", (index + 1).into()),
                ("kind", kind.into()),
                ("parent", shape.parent.map(|parent| parent + 1).into()),
                ("layer", shape.layer.as_str().into()),
                ("unit", self.drawing.unit.to_string().into()),
                ("left", bounds.min.x.into()),
                ("bottom", bounds.min.y.into()),
                ("width", bounds.size().x.into()),
                ("height", bounds.size().y.into()),
                ("area", curve.is_closed().then(|| curve.area().abs()).into()),
                ("perimeter", curve.length().into()),
                ("segments", curve.beziers().len().into()),
                ("control_points", curve.control_points().into()),
                ("corners", curve.corners().len().into()),
                ("max_error", shape.deviation.worst().into()),
                ("rms_error", shape.deviation.rms.into()),
                ("noise", shape.noise.into()),
            ]
        };
        self.drawing.shapes.iter().enumerate().map(row).collect()
    }
}
