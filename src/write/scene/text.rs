//! One line of text in DejaVu Sans, which is built in so that pictures are the same on every machine.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::Colour;
use crate::geometry::Point;

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// Which part of a text lies at its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(super) words: String,
    /// A point on the baseline.
    pub at: Point,
    pub size: f64,
    pub anchor: Anchor,
    pub colour: Colour,
    /// Degrees anticlockwise on the page.
    pub angle: f64,
}

impl Text {
    /// Level text in ink. Characters that XML cannot hold become spaces.
    pub fn new(words: &str, at: Point, size: f64, anchor: Anchor) -> Self {
        let words = words.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        Self { words, at, size, anchor, colour: Colour::INK, angle: 0.0 }
    }

    /// How wide `words` are at a font `size`.
    pub fn width(words: &str, size: f64) -> f64 {
        glyphs(words).map(|(_, advance)| advance).sum::<f64>() * size / f64::from(FACE.units_per_em())
    }

    /// Cuts the text short with an ellipsis if it is wider than `room`.
    pub fn within(mut self, room: f64) -> Self {
        if Self::width(&self.words, self.size) > room {
            let mut used = Self::width("…", self.size);
            let fits = |c: &char| {
                used += Self::width(c.encode_utf8(&mut [0; 4]), self.size);
                used <= room
            };
            self.words = self.words.chars().take_while(fits).chain(['…']).collect();
        }
        self
    }

    /// The letters' outlines on the page.
    pub(super) fn outline(&self) -> Option<tiny_skia::Path> {
        let scale = self.size / f64::from(FACE.units_per_em());
        let mut pen = Glyphs { path: tiny_skia::PathBuilder::new(), x: 0.0 };
        for (glyph, advance) in glyphs(&self.words) {
            FACE.outline_glyph(glyph, &mut pen);
            pen.x += advance as f32;
        }
        let before = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => pen.x / 2.0,
            Anchor::End => pen.x,
        };
        let placement = tiny_skia::Transform::from_translate(-before, 0.0)
            .post_scale(scale as f32, -scale as f32)
            .post_rotate(-self.angle as f32)
            .post_translate(self.at.x as f32, self.at.y as f32);
        pen.path.finish()?.transform(placement)
    }
}

/// Each character's glyph and advance, in font units.
fn glyphs(words: &str) -> impl Iterator<Item = (GlyphId, f64)> + '_ {
    let glyphs = words.chars().map(|c| FACE.glyph_index(c).unwrap_or_default());
    glyphs.map(|glyph| (glyph, f64::from(FACE.glyph_hor_advance(glyph).unwrap_or_default())))
}

struct Glyphs {
    path: tiny_skia::PathBuilder,
    /// Where the current glyph starts.
    x: f32,
}

impl OutlineBuilder for Glyphs {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
