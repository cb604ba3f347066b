//! The writers of a [`Drawing`](crate::geometry::Drawing): SVG, DXF, JSON and resampled points.

mod budget;
mod cubics;
mod dxf;
mod json;
mod points;
mod svg;
mod toolpath;

pub use self::svg::{SvgPaint, svg};
pub use budget::Export;
pub use dxf::{DxfMode, dxf};
pub use json::json;
pub use points::csv;
