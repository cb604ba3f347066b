//! Several results' pictures side by side on one gallery.

use image::{DynamicImage, ImageFormat, RgbImage};

use super::shrunk;
use crate::error::{Error, Result};
use crate::geometry::{Point, Rect};
use crate::write::scene::{Anchor, Item, Scene, Text};

/// The pixels that all the tiles of a gallery may have together.
const MOST_PIXELS: f64 = 1.6e7;
/// Type and gaps, as fractions of a tile's width.
const TYPE: f64 = 0.028;
const GAP: f64 = 0.02;
/// The width over the height to aim for.
const ASPECT: f64 = 1.5;

/// One result's picture, with its name.
pub(crate) struct Tile {
    caption: String,
    image: RgbImage,
}

impl Tile {
    /// From a PNG, shrunk to its share of a gallery of `count` tiles.
    pub fn new(caption: String, png: &[u8], count: usize) -> Result<Self> {
        let image = image::load_from_memory_with_format(png, ImageFormat::Png)
            .map_err(|error| Error::input(format!("cannot read the picture back: {error}"), "Leave out the gallery"))?;
        let excess = f64::from(image.width()) * f64::from(image.height()) * count as f64 / MOST_PIXELS;
        Ok(Self { caption, image: shrunk(&image, excess.sqrt().ceil().max(1.0) as u32) })
    }
}

/// A PNG of the tiles in rows, as near to the shape of a screen as they allow.
pub(crate) fn gallery(title: &str, tiles: Vec<Tile>) -> Result<Vec<u8>> {
    let size = |tile: &Tile| Point::new(tile.image.width().into(), tile.image.height().into());
    let cell = Rect::around(tiles.iter().map(size).chain([Point::new(1.0, 1.0)])).max;
    let (type_size, gap) = (TYPE * cell.x, GAP * cell.x);
    let pitch = cell + Point::new(gap, gap + 1.6 * type_size);
    let misfit = |columns: &usize| {
        let rows = tiles.len().div_ceil(*columns);
        // An empty cell is as bad as missing the aim by half.
        (*columns as f64 * pitch.x / (ASPECT * rows as f64 * pitch.y)).ln().abs()
            + 0.4 * (columns * rows - tiles.len()) as f64
    };
    let columns = (1..=tiles.len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(1);
    let top = gap + if title.is_empty() { 0.0 } else { 2.2 * type_size };
    let whole = Point::new(gap + pitch.x * columns as f64, top + pitch.y * tiles.len().div_ceil(columns) as f64);
    let heading = Text::new(title, Point::new(whole.x / 2.0, gap + 1.2 * type_size), 1.2 * type_size, Anchor::Middle);
    let mut items = vec![Item::Text(heading.within(whole.x - 2.0 * gap))];
    for (index, tile) in tiles.into_iter().enumerate() {
        let middle = gap + pitch.x * (index % columns) as f64 + cell.x / 2.0;
        let baseline = top + pitch.y * (index / columns) as f64 + type_size;
        let caption = Text::new(&tile.caption, Point::new(middle, baseline), type_size, Anchor::Middle);
        // On whole pixels, so that the tile is not blurred.
        let min = Point::new((middle - size(&tile).x / 2.0).round(), (baseline + 0.6 * type_size).round());
        let area = Rect { min, max: min + size(&tile) };
        items.extend([
            Item::Text(caption.within(cell.x)),
            Item::Image(DynamicImage::from(tile.image).into_rgba8(), area),
        ]);
    }
    // Tiles of very unlike shapes leave much of each cell empty.
    Scene { size: whole, items }.png((2.0 * MOST_PIXELS / (whole.x * whole.y)).sqrt().min(1.0))
}
