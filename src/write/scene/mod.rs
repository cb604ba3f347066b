//! A small drawing model for pictures and plots, rendered alike to SVG and to PNG.
//!
//! Coordinates are CSS pixels (1/96 in) from the top left, with y down. Later items cover earlier ones.

mod raster;
#[cfg(test)]
mod tests;
mod text;
mod vector;

use image::RgbaImage;

use crate::geometry::{Point, Rect};
pub(crate) use text::{Anchor, Text};

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour(pub [u8; 4]);

/// The hues are Okabe and Ito's, which colour-blind readers can tell apart.
impl Colour {
    pub const WHITE: Self = Self::hex(0xffffff);
    pub const INK: Self = Self::hex(0x222222);
    pub const GREY: Self = Self::hex(0x777777);
    pub const BLUE: Self = Self::hex(0x0072b2);
    pub const RED: Self = Self::hex(0xd55e00);
    pub const GREEN: Self = Self::hex(0x009e73);
    pub const ORANGE: Self = Self::hex(0xe69f00);
    pub const PURPLE: Self = Self::hex(0xcc79a7);
    pub const SKY: Self = Self::hex(0x56b4e9);
    /// For telling series apart, in order.
    pub const SERIES: [Self; 7] =
        [Self::BLUE, Self::RED, Self::GREEN, Self::ORANGE, Self::PURPLE, Self::SKY, Self::INK];

    pub const fn hex(rgb: u32) -> Self {
        Self([(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8, 255])
    }

    /// With an opacity from 0 to 1.
    pub fn faded(mut self, opacity: f64) -> Self {
        self.0[3] = (255.0 * opacity).round() as u8;
        self
    }

    /// A `share` of the way to `other`.
    pub fn mixed(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2, 3].map(|i| (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8))
    }
}

/// How to draw a line. Joins are round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The length of a dash and of a gap.
    pub dashes: Option<[f64; 2]>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: None }
    }

    pub const fn dashed(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: Some([3.0 + 2.0 * width, 2.0 + width]) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Move(Point),
    Line(Point),
    Close,
}

/// Any number of polylines and polygons. Curves are flattened by the caller, who knows the scale.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Path(Vec<Step>);

impl Path {
    pub fn line(points: impl IntoIterator<Item = Point>) -> Self {
        let mut path = Self::default();
        path.add(points, false);
        path
    }

    pub fn polygon(points: impl IntoIterator<Item = Point>) -> Self {
        let mut path = Self::default();
        path.add(points, true);
        path
    }

    pub fn rectangle(Rect { min, max }: Rect) -> Self {
        Self::polygon([min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)])
    }

    /// Adds a polyline, or a polygon if `closed`. A point that is not finite leaves a gap.
    pub fn add(&mut self, points: impl IntoIterator<Item = Point>, closed: bool) {
        let mut drawing = false;
        for point in points {
            self.0.extend(point.is_finite().then_some(if drawing { Step::Line(point) } else { Step::Move(point) }));
            drawing = point.is_finite();
        }
        self.0.extend((closed && drawing).then_some(Step::Close));
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.0.iter().filter_map(|step| match step {
            Step::Move(point) | Step::Line(point) => Some(*point),
            Step::Close => None,
        })
    }

    /// The path with every point moved by `map`.
    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        let mut mapped = Self::default();
        for run in self.0.chunk_by(|_, next| !matches!(next, Step::Move(_))) {
            mapped.add(Self(run.to_vec()).points().map(&map), run.last() == Some(&Step::Close));
        }
        mapped
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Stroke(Path, Pen),
    /// Filled by the even-odd rule.
    Fill(Path, Colour),
    /// Discs of one radius.
    Dots(Vec<Point>, f64, Colour),
    Text(Text),
    /// Pixels stretched over a rectangle.
    Image(RgbaImage, Rect),
    /// Items that show only inside a rectangle.
    Clipped(Rect, Vec<Item>),
}

/// A white page and what is drawn on it. [`Self::svg`] and [`Self::png`] render it.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    /// Width and height.
    pub size: Point,
    pub items: Vec<Item>,
}
