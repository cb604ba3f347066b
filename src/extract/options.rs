//! What a user can tell extraction about an image.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::geometry::Length;

/// How to find the shapes in an image, and how large they are. Every field may be left at its default.
///
/// Pixel positions count from the top left of the image as it is displayed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ExtractOptions {
    /// The image's resolution in pixels an inch, in place of its own tag
    #[arg(long, value_name = "N")]
    pub dpi: Option<f64>,
    /// The true width of the whole image, such as 210mm; overrides the resolution
    #[arg(long, value_name = "LEN")]
    pub width: Option<Length>,
    /// The true length of the largest shape, between its two farthest points; sets the scale of a photo
    #[arg(long, value_name = "LEN", conflicts_with = "width")]
    pub object_length: Option<Length>,
    /// Put the edge at this grey level (0 to 255), instead of halfway between shape and ground
    #[arg(long, value_name = "LEVEL")]
    pub threshold: Option<f64>,
    /// Swap shape and ground
    #[arg(long)]
    pub invert: bool,
    /// Look only inside this box of pixels; coordinates stay those of the whole image
    #[arg(long, value_name = "X,Y,W,H", value_parser = numbers::<u32, 4>)]
    pub crop: Option<[u32; 4]>,
    /// Drop shapes and holes smaller than this, in mm² if the scale is known and else in pixels [default: from the image]
    #[arg(long, value_name = "AREA")]
    pub min_area: Option<f64>,
    /// Keep only the largest shape, with its holes
    #[arg(long)]
    pub largest: bool,
    /// Keep only the shape round this pixel, with its holes
    #[arg(long, value_name = "X,Y", value_parser = numbers::<f64, 2>, conflicts_with = "largest")]
    pub at: Option<[f64; 2]>,
    /// Keep only outer outlines
    #[arg(long)]
    pub no_holes: bool,
    /// Keep dark strips along the image's edges, which are otherwise taken for a scanner's margins
    #[arg(long)]
    pub keep_margins: bool,
}

impl ExtractOptions {
    pub(crate) fn check(&self) -> Result<()> {
        let ranges = [
            ("--dpi", self.dpi, 1e-3..=1e9, "Give pixels an inch, such as 300"),
            ("--threshold", self.threshold, 0.0..=255.0, "Give a grey level from 0 to 255"),
            ("--min-area", self.min_area, 0.0..=f64::MAX, "Give zero or more"),
        ];
        for (flag, value, range, remedy) in ranges {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                return Err(Error::usage(format!("{flag} {value} is out of range"), remedy));
            }
        }
        Ok(())
    }

    /// The box (x, y, width, height) to look in: the crop, cut to the image.
    pub(super) fn window(&self, (width, height): (u32, u32)) -> Result<[usize; 4]> {
        let [x, y, w, h] = self.crop.unwrap_or([0, 0, width, height]);
        let (w, h) = (w.min(width.saturating_sub(x)), h.min(height.saturating_sub(y)));
        if w == 0 || h == 0 {
            let cause = format!("the crop holds none of the image's {width} × {height} pixels");
            return Err(Error::input(cause, "Give X,Y,W,H from the top left"));
        }
        Ok([x, y, w, h].map(|v| v as usize))
    }
}

fn numbers<T: std::str::FromStr, const N: usize>(text: &str) -> std::result::Result<[T; N], String> {
    let parsed: Option<Vec<T>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    parsed
        .and_then(|all| all.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers of pixels, with commas between"))
}
