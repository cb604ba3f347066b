//! Readers. Every oddity of a file format ends here.

pub(crate) mod table;
pub(crate) mod text;

pub use table::{Decimal, TableOptions};
