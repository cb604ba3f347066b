//! Decides which contours are the user's shapes, and says what became of the rest.

use super::ExtractOptions;
use super::contours::{Contour, Contours};
use super::edges::Edges;
use super::plane::Plane;
use crate::error::{Error, Result, Warning, WarningKind, counted};
use crate::geometry::{Point, polyline};
use crate::numeric::statistics::weighted_quantile;

/// In pixels: smaller loops are never more than noise, unless the user asks for them.
pub(super) const SMALLEST_AREA: f64 = 10.0;
/// Dust is below this fraction of the area of the smaller real shapes...
const DUST_SHARE: f64 = 0.01;
/// ...and no wider than this fraction of the image's diagonal, or than this many pixels if that is more.
const DUST_WIDTH: (f64, f64) = (0.005, 9.0);
/// A hole that gets less of the way to the ground's level is a mark on the shape.
const HOLE_DEPTH: f64 = 0.83;
/// A shape with less of the typical contrast is a stain, if it is no more than this many times the size of dust.
const STAIN: (f64, f64) = (0.6, 12.0);
/// A margin is on average this thin for its length along the border, and reaches no further in than this fraction of
/// the image.
const MARGIN: (f64, f64) = (0.08, 0.15);
/// A ring whose mean width is below this fraction of its length was probably drawn with a pen.
const PEN_LINE: f64 = 0.008;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    Dust,
    Mark,
    Margin,
    /// Gone with its parent, or at the user's wish.
    Left,
}

pub(super) struct Selection<'a> {
    pub plane: &'a Plane<'a>,
    pub edges: &'a Edges<'a>,
    pub options: &'a ExtractOptions,
    pub dark_shapes: bool,
    /// The plane's top left in the whole image.
    pub origin: Point,
}

impl Selection<'_> {
    /// The indices of the contours to trace.
    pub fn choose(&self, contours: &Contours, warnings: &mut Vec<Warning>) -> Result<Vec<usize>> {
        let loops = &contours.loops;
        let mut holes: Vec<Vec<usize>> = vec![Vec::new(); loops.len()];
        for (i, contour) in loops.iter().enumerate() {
            contour.parent.filter(|_| contour.hole).into_iter().for_each(|parent| holes[parent].push(i));
        }
        let ink = |i: usize| loops[i].area - holes[i].iter().map(|&h| loops[h].area).sum::<f64>();
        let margin =
            |i: usize| !loops[i].hole && self.is_margin(&loops[i], holes[i].iter().map(|&h| &loops[h]), ink(i));
        let mut fates: Vec<Fate> =
            (0..loops.len()).map(|i| if margin(i) { Fate::Margin } else { Fate::Kept }).collect();

        let shapes = (0..loops.len()).filter(|&i| !loops[i].hole && fates[i] == Fate::Kept);
        let smaller_shapes = weighted_quantile(shapes.map(|i| (ink(i), ink(i))), 0.1);
        let widest = (DUST_WIDTH.0 * (self.plane.width as f64).hypot(self.plane.height as f64)).max(DUST_WIDTH.1);
        let dust = (DUST_SHARE * smaller_shapes).min(widest * widest);
        let automatic = self.options.min_area.is_none();
        let by_level = automatic && self.options.threshold.is_none();
        for (i, contour) in loops.iter().enumerate() {
            let parent = contour.parent.map(|parent| (fates[parent], loops[parent].parent.map(|p| fates[p])));
            fates[i] = match parent {
                _ if fates[i] == Fate::Margin => Fate::Margin,
                // A margin's hole is the page, and what lies on it stays.
                Some((fate, above)) if fate != Fate::Kept && (contour.hole || above != Some(Fate::Margin)) => {
                    Fate::Left
                }
                _ if contour.hole && by_level && self.edges.depth(contour) < HOLE_DEPTH => Fate::Mark,
                _ if contour.hole => Fate::Kept,
                _ if automatic && contour.area < dust => Fate::Dust,
                _ if by_level && contour.area < STAIN.1 * dust && self.edges.depth(contour) < STAIN.0 => Fate::Dust,
                _ => Fate::Kept,
            };
        }
        report_dropped(contours, &fates, ink, self.options, warnings);

        let mut kept: Vec<usize> = (0..loops.len()).filter(|&i| fates[i] == Fate::Kept).collect();
        let outers = kept.iter().copied().filter(|&i| !loops[i].hole);
        let only = match self.options.at {
            Some([x, y]) => {
                let point = Point::new(x + 1e-3, y + 1e-3) - self.origin;
                let encloses = |&i: &usize| {
                    polyline::contains(&loops[i].cracks.iter().map(|c| c.middle()).collect::<Vec<_>>(), point)
                };
                let missing = || {
                    Error::empty(
                        format!("there is no shape at pixel ({x}, {y})"),
                        "Count from the top left, or try --invert or --threshold",
                    )
                };
                Some(outers.rev().find(encloses).ok_or_else(missing)?)
            }
            None => outers.filter(|_| self.options.largest).max_by(|&a, &b| loops[a].area.total_cmp(&loops[b].area)),
        };
        let is_kept = |i: usize| fates[i] == Fate::Kept;
        kept.retain(|&i| match (only, self.options.no_holes) {
            (Some(only), no_holes) => i == only || !no_holes && loops[i].parent == Some(only),
            (None, true) => !loops[i].parent.is_some_and(is_kept),
            (None, false) => true,
        });

        let cut_off = kept.iter().filter(|&&i| loops[i].cracks.iter().any(|c| c.is_on_border(self.plane))).count();
        if cut_off > 0 {
            let message = format!(
                "closed {} along the image's border, beyond which there may be more; if that is the ground, use --invert",
                counted(cut_off, "shape")
            );
            warnings.push(Warning::new(WarningKind::Border, message));
        }
        let is_pen_line = |&&i: &&usize| {
            let length =
                (loops[i].cracks.len() + holes[i].iter().map(|&h| loops[h].cracks.len()).sum::<usize>()) as f64 / 2.0;
            !self.options.no_holes && ink(i) < 0.25 * loops[i].area && ink(i) < PEN_LINE * length * length
        };
        let pen_lines = kept.iter().filter(is_pen_line).count();
        if pen_lines > 0 {
            let message = format!(
                "traced {} on both sides; if drawn with a pen, --no-holes keeps the outer side only",
                counted(pen_lines, "thin ring")
            );
            warnings.push(Warning::new(WarningKind::Assumption, message));
        }
        Ok(kept)
    }

    fn is_margin<'c>(&self, contour: &'c Contour, holes: impl Iterator<Item = &'c Contour>, ink: f64) -> bool {
        let contact = contour.cracks.iter().filter(|crack| crack.is_on_border(self.plane)).count() as f64;
        if self.options.keep_margins
            || !self.dark_shapes
            || ink > MARGIN.0 * contact * contact && ink > 3.0 * contact
            || contact == 0.0
        {
            return false;
        }
        let (width, height) = (self.plane.width as f64, self.plane.height as f64);
        let inset = |p: Point| (p.x.min(width - p.x) / width).min(p.y.min(height - p.y) / height);
        let reach =
            holes.chain([contour]).flat_map(|c| &c.cracks).map(|crack| inset(crack.middle())).fold(0.0, f64::max);
        // A short piece counts only if it is a sliver.
        reach < MARGIN.1 * (contact / (0.5 * width.min(height))).clamp(0.05, 1.0)
    }
}

fn report_dropped(
    contours: &Contours,
    fates: &[Fate],
    ink: impl Fn(usize) -> f64,
    options: &ExtractOptions,
    warnings: &mut Vec<Warning>,
) {
    let dust_remedy = if options.min_area.is_some() { "below --min-area" } else { "--min-area sets the limit" };
    let kinds = [
        (Fate::Dust, contours.specks, "speck", dust_remedy),
        (
            Fate::Mark,
            (0, 0.0),
            "faint mark",
            "they do not show the ground; with --min-area or --threshold they are holes",
        ),
        (Fate::Margin, (0, 0.0), "dark margin", "--keep-margins keeps them; --invert takes them for the ground"),
    ];
    for (fate, before, noun, remedy) in kinds {
        let (count, area) =
            (0..fates.len()).filter(|&i| fates[i] == fate).fold(before, |(n, sum), i| (n + 1, sum + ink(i)));
        if count > 0 {
            warnings.push(Warning::new(
                WarningKind::Dropped,
                format!("dropped {}, {area} px in all ({remedy})", counted(count, noun)),
            ));
        }
    }
}
