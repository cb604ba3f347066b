//! Readers. Every oddity of a file format ends here.

mod image;
mod outlines;
pub(crate) mod series;
pub(crate) mod table;
pub(crate) mod text;

pub(crate) use image::IMAGE_EXTENSIONS;
pub use image::pictures;
pub(crate) use outlines::OUTLINE_EXTENSIONS;
pub use outlines::{ReadOptions, drawing, sketch, sketch_from_bytes};
pub use table::{Decimal, TableOptions};
