//! Writers. Each turns a result into the bytes of one format.

pub(crate) mod curves;

pub use curves::{DxfMode, Export, SvgPaint, csv, dxf, json, svg};

pub(crate) mod chart;
pub(crate) mod figure;
pub(crate) mod functions;
pub(crate) mod mesh;
pub(crate) mod records;
pub(crate) mod report;
pub(crate) mod scene;
pub(crate) mod stages;
