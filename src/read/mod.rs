//! Readers. Every oddity of a file format ends here.

mod image;
pub(crate) mod table;
pub(crate) mod text;

pub(crate) use image::IMAGE_EXTENSIONS;
pub use image::pictures;
pub use table::{Decimal, TableOptions};
