//! The one channel of a picture in which its shapes stand out best.

use std::borrow::Cow;

use image::{DynamicImage, GrayImage};
use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;

use crate::numeric::statistics::{quantile, weighted_quantile};

/// Colour edges are sought between pixels this many to the picture's longer side.
const PROBES_ACROSS: usize = 160;
/// Another mix must show the weaker edges this much better than brightness does, because JPEG and cameras resolve
/// colour less finely.
const BRIGHTNESS_BONUS: f64 = 1.5;
/// A picture with more than this fraction of its border transparent is a cut-out, whose alpha is the shape.
const CUT_OUT: f64 = 0.3;

/// Grey levels, row by row from the top.
pub(super) struct Plane<'a> {
    pub width: usize,
    pub height: usize,
    pub levels: Cow<'a, [u8]>,
    /// The levels are transparency, so the shape is dark whatever its size.
    pub from_alpha: bool,
}

/// A way to turn a colour into a level. Each is linear across an edge between two colours, or nearly so.
#[derive(Clone, Copy, Debug)]
enum Mix {
    /// Weights in 256ths, whose magnitudes sum to 256.
    Linear([i32; 3]),
    /// Shows every hue on a white ground.
    Darkest,
    /// Shows every hue on a black ground.
    Brightest,
}

const BRIGHTNESS: Mix = Mix::Linear([77, 150, 29]);

impl Mix {
    #[inline]
    fn level(self, [r, g, b]: [u8; 3]) -> u8 {
        match self {
            Self::Linear(w) => {
                let offset = -255 * (w[0].min(0) + w[1].min(0) + w[2].min(0));
                ((w[0] * i32::from(r) + w[1] * i32::from(g) + w[2] * i32::from(b) + offset + 128) >> 8) as u8
            }
            Self::Darkest => r.min(g).min(b),
            Self::Brightest => r.max(g).max(b),
        }
    }
}

impl<'a> Plane<'a> {
    /// The part of `image` in the box (x, y, width, height). With `plain`, colour is reduced to brightness.
    pub fn of(image: &'a DynamicImage, [left, top, width, height]: [usize; 4], plain: bool) -> Self {
        let (bytes, channels) = (image.as_bytes(), usize::from(image.color().channel_count()));
        let stride = image.width() as usize * channels;
        if channels == 1 && width == stride {
            return Self {
                width,
                height,
                levels: Cow::Borrowed(&bytes[top * stride..][..width * height]),
                from_alpha: false,
            };
        }
        let row = |y: usize| &bytes[(top + y) * stride + left * channels..][..width * channels];
        let pixel = |x: usize, y: usize| &row(y)[x * channels..][..channels];
        let border = (0..width)
            .flat_map(|x| [(x, 0), (x, height - 1)])
            .chain((0..height).flat_map(|y| [(0, y), (width - 1, y)]));
        let clear = border.filter(|&(x, y)| channels % 2 == 0 && pixel(x, y)[channels - 1] < 128).count();
        let from_alpha = clear as f64 > CUT_OUT * 2.0 * (width + height) as f64;
        let mix =
            if plain || channels < 3 { BRIGHTNESS } else { best_mix(width, height, |x, y| on_white(pixel(x, y))) };
        let mut levels = vec![0; width * height];
        levels.par_chunks_mut(width).enumerate().for_each(|(y, out)| match channels {
            _ if from_alpha => {
                out.iter_mut().zip(row(y).chunks(channels)).for_each(|(out, p)| *out = 255 - p[channels - 1])
            }
            1 => out.copy_from_slice(row(y)),
            3 => out.iter_mut().zip(row(y).as_chunks().0).for_each(|(out, &p)| *out = mix.level(p)),
            _ => out.iter_mut().zip(row(y).chunks(channels)).for_each(|(out, p)| *out = mix.level(on_white(p))),
        });
        Self { width, height, levels: Cow::Owned(levels), from_alpha }
    }

    /// The plane under a Gaussian blur with this standard deviation.
    pub fn softened(&self, blur: f64) -> Plane<'static> {
        let levels = match GrayImage::from_raw(self.width as u32, self.height as u32, self.levels.to_vec()) {
            Some(image) => image::imageops::blur(&image, blur as f32).into_raw(),
            None => self.levels.to_vec(),
        };
        Plane { width: self.width, height: self.height, levels: Cow::Owned(levels), from_alpha: self.from_alpha }
    }

    pub fn row(&self, y: usize) -> &[u8] {
        &self.levels[y * self.width..][..self.width]
    }

    /// The level of a pixel or, beyond the border, of the nearest.
    #[inline]
    pub fn at(&self, x: i32, y: i32) -> f64 {
        let within = |v: i32, count: usize| (v.max(0) as usize).min(count - 1);
        f64::from(self.levels[within(y, self.height) * self.width + within(x, self.width)])
    }
}

#[inline]
fn on_white(pixel: &[u8]) -> [u8; 3] {
    let colour = if pixel.len() < 3 { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] };
    match pixel[pixel.len() - 1] {
        alpha if pixel.len().is_multiple_of(2) && alpha < 255 => {
            colour.map(|c| 255 - ((u32::from(255 - c) * u32::from(alpha) + 127) / 255) as u8)
        }
        _ => colour,
    }
}

/// The mix in which the weakest of the picture's strong colour edges are strongest.
fn best_mix(width: usize, height: usize, colour: impl Fn(usize, usize) -> [u8; 3]) -> Mix {
    let step = (width.max(height) / PROBES_ACROSS).max(2);
    let grid = (0..height.saturating_sub(step))
        .step_by(step)
        .flat_map(|y| (0..width.saturating_sub(step)).step_by(step).map(move |x| (x, y)));
    let mut pairs: Vec<[[u8; 3]; 2]> =
        grid.flat_map(|(x, y)| [[colour(x, y), colour(x + step, y)], [colour(x, y), colour(x, y + step)]]).collect();
    let change = |[a, b]: &[[u8; 3]; 2]| Vector3::from_fn(|k, _| f64::from(a[k]) - f64::from(b[k]));
    let sizes = pairs.iter().map(|pair| change(pair).amax()).filter(|&size| size > 8.0);
    let strong = weighted_quantile(sizes.map(|size| (size, size.powi(3))), 0.5);
    pairs.retain(|pair| change(pair).amax() > 0.5 * strong.max(8.0));
    if pairs.is_empty() {
        return BRIGHTNESS;
    }
    let spread = pairs.iter().map(change).fold(Matrix3::zeros(), |sum, d| sum + d * d.transpose()).symmetric_eigen();
    let principal = spread.eigenvectors.column(spread.eigenvalues.imax());
    // The sign keeps dark things dark.
    let scale = 256f64.copysign(principal.sum()) / principal.abs().sum();
    let score = |mix: Mix| {
        let mut steps: Vec<f64> = pairs.iter().map(|&[a, b]| f64::from(mix.level(a).abs_diff(mix.level(b)))).collect();
        quantile(&mut steps, 0.1)
    };
    let others = [Mix::Linear(std::array::from_fn(|k| (principal[k] * scale) as i32)), Mix::Darkest, Mix::Brightest];
    let scored = others.into_iter().map(|mix| (mix, score(mix)));
    scored
        .fold(
            (BRIGHTNESS, BRIGHTNESS_BONUS * score(BRIGHTNESS)),
            |best, next| if next.1 > best.1 { next } else { best },
        )
        .0
}
