//! The group codes and values of a text DXF file.

use std::fmt::Display;

use crate::geometry::Point;

/// Tags as text, with a supply of unused handles.
#[derive(Default)]
pub(super) struct Tags {
    text: String,
    last_handle: u64,
}

impl Tags {
    /// No tags yet; new handles follow `last_handle`.
    pub fn after_handle(last_handle: u64) -> Self {
        Self { text: String::new(), last_handle }
    }

    pub fn new_handle(&mut self) -> u64 {
        self.last_handle += 1;
        self.last_handle
    }

    pub fn tag(&mut self, code: i32, value: impl Display) -> &mut Self {
        self.text += &format!("{code:>3}\n{value}\n");
        self
    }

    pub fn handle(&mut self, code: i32, handle: u64) -> &mut Self {
        self.tag(code, format_args!("{handle:X}"))
    }

    /// The shortest digits that read back as the same number.
    pub fn real(&mut self, code: i32, value: f64) -> &mut Self {
        self.tag(code, format_args!("{:?}", value + 0.0))
    }

    pub fn pair(&mut self, code: i32, point: Point) -> &mut Self {
        self.real(code, point.x).real(code + 10, point.y)
    }

    /// With z = 0, since some readers drop a point that has none.
    pub fn point(&mut self, code: i32, point: Point) -> &mut Self {
        self.pair(code, point).real(code + 20, 0.0)
    }

    pub fn section(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.tag(0, "SECTION").tag(2, name);
        fill(self);
        self.tag(0, "ENDSEC");
    }

    pub fn append(&mut self, other: &Self) {
        self.text += &other.text;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.tag(0, "EOF");
        self.text.into_bytes()
    }
}
