//! A scene as PNG.

use tiny_skia::{FillRule, Mask, Paint, PathBuilder, Pixmap, Transform};

use super::{Colour, Item, Path, Pen, Scene, Step};
use crate::error::{Error, ErrorKind, Result};

/// A picture of this many pixels takes 400 MB to draw.
const MOST_PIXELS: f64 = 1e8;
const CSS_PIXELS_PER_METRE: f64 = 96.0 / 0.0254;

impl Scene {
    /// A PNG with `scale` pixels for each unit of the scene, tagged so that it prints at the size of the SVG.
    pub fn png(&self, scale: f64) -> Result<Vec<u8>> {
        let [width, height] = [self.size.x, self.size.y].map(|side| (side * scale).ceil().max(1.0));
        let pixmap = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32)).flatten();
        let mut pixmap =
            pixmap.ok_or_else(|| Error::limit("the picture would pass 100 million pixels", "Write SVG"))?;
        pixmap.fill(tiny_skia::Color::WHITE);
        draw(&mut pixmap, &self.items, Transform::from_scale(scale as f32, scale as f32), None);
        let rgb: Vec<u8> = pixmap.data().chunks(4).flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        encode(&rgb, (pixmap.width(), pixmap.height()), png::ColorType::Rgb, scale)
    }
}

pub(super) fn encode(pixels: &[u8], size: (u32, u32), layout: png::ColorType, scale: f64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
    let density = (scale * CSS_PIXELS_PER_METRE).round() as u32;
    encoder.set_color(layout);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: density, yppu: density, unit: png::Unit::Meter }));
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels).and(writer.finish()));
    written.map_err(|error| Error::new(ErrorKind::Io, format!("cannot encode the picture: {error}"), "Write SVG"))?;
    Ok(bytes)
}

fn draw(pixmap: &mut Pixmap, items: &[Item], view: Transform, mask: Option<&Mask>) {
    for item in items {
        // tiny-skia gives nothing for an empty shape, and then there is nothing to draw.
        let _ = draw_item(pixmap, item, view, mask);
    }
}

fn draw_item(pixmap: &mut Pixmap, item: &Item, view: Transform, mask: Option<&Mask>) -> Option<()> {
    match item {
        Item::Stroke(path, pen) => pixmap.stroke_path(&outline(path)?, &paint(pen.colour), &stroke(pen), view, mask),
        Item::Fill(path, colour) => pixmap.fill_path(&outline(path)?, &paint(*colour), FillRule::EvenOdd, view, mask),
        Item::Text(text) => pixmap.fill_path(&text.outline()?, &paint(text.colour), FillRule::Winding, view, mask),
        Item::Dots(centres, radius, colour) => {
            for disc in centres.iter().filter_map(|c| PathBuilder::from_circle(c.x as f32, c.y as f32, *radius as f32))
            {
                pixmap.fill_path(&disc, &paint(*colour), FillRule::Winding, view, mask);
            }
        }
        Item::Image(image, area) => {
            let mut source = Pixmap::new(image.width(), image.height())?;
            for (to, from) in source.pixels_mut().iter_mut().zip(image.pixels()) {
                *to = tiny_skia::ColorU8::from_rgba(from[0], from[1], from[2], from[3]).premultiply();
            }
            let (across, down) = (area.size().x / f64::from(image.width()), area.size().y / f64::from(image.height()));
            let placed = view.pre_translate(area.min.x as f32, area.min.y as f32).pre_scale(across as f32, down as f32);
            let paint = tiny_skia::PixmapPaint { quality: tiny_skia::FilterQuality::Bilinear, ..Default::default() };
            pixmap.draw_pixmap(0, 0, source.as_ref(), &paint, placed, mask);
        }
        Item::Clipped(area, items) => {
            let window = outline(&Path::rectangle(*area))?;
            let mut inner = Mask::new(pixmap.width(), pixmap.height())?;
            inner.fill_path(&window, FillRule::Winding, false, view);
            if let Some(outer) = mask {
                inner.data_mut().iter_mut().zip(outer.data()).for_each(|(inner, outer)| *inner &= outer);
            }
            draw(pixmap, items, view, Some(&inner));
        }
    }
    Some(())
}

fn outline(path: &Path) -> Option<tiny_skia::Path> {
    let mut builder = PathBuilder::new();
    for step in &path.0 {
        match step {
            Step::Move(to) => builder.move_to(to.x as f32, to.y as f32),
            Step::Line(to) => builder.line_to(to.x as f32, to.y as f32),
            Step::Close => builder.close(),
        }
    }
    builder.finish()
}

fn paint(Colour([red, green, blue, opacity]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

fn stroke(pen: &Pen) -> tiny_skia::Stroke {
    tiny_skia::Stroke {
        width: pen.width as f32,
        line_join: tiny_skia::LineJoin::Round,
        dash: pen.dashes.and_then(|dashes| tiny_skia::StrokeDash::new(dashes.map(|d| d as f32).into(), 0.0)),
        ..Default::default()
    }
}
