//! The picture of radial sampling: the radius against the angle, and the contour over its source.

use image::DynamicImage;

use super::backdrop::Scan;
use super::study::labelled;
use crate::geometry::{Drawing, Point};
use crate::radial::{FULL_TURN, Profile};
use crate::write::chart::{Chart, Figure, Panel};
use crate::write::scene::{Colour, Item, Path, Pen, Scene};

const PANEL: Point = Point::new(440.0, 340.0);

/// Figures 3 and 4 of the periodic paper, side by side. There is a profile for each shape.
pub(crate) fn radii(drawing: &Drawing, profiles: &[Profile], scan: Option<Scan>) -> Scene {
    let unit = drawing.unit;
    let mut plot = Chart::new("angle t (degrees)", labelled("distance from the centroid", "", unit));
    plot.x.range = Some((0.0, FULL_TURN));
    let mut plan = Chart::new(labelled("x", "", unit), labelled("y", "", unit));
    plan.equal_scales = true;
    if let Some(scan) = scan {
        let (image, area) = scan.within(PANEL.x * PANEL.y * Figure::PRINT_SCALE.powi(2));
        plan.add("", Item::Image(DynamicImage::from(image).into_rgba8(), area));
        (plan.x.range, plan.y.range) = (Some((0.0, scan.page.max.x)), Some((0.0, scan.page.max.y)));
    }
    for (shape, profile) in drawing.shapes.iter().zip(profiles) {
        let smooth =
            (0..=720).map(|step| FULL_TURN * f64::from(step) / 720.0).map(|t| Point::new(t, profile.spline.value(t)));
        plot.add("periodic spline y(t)", Item::Stroke(Path::line(smooth), Pen::solid(Colour::BLUE, 1.4)));
        plot.add(
            "sampled radius",
            Item::Dots(profile.samples().map(|(t, r)| Point::new(t, r)).collect(), 2.0, Colour::RED),
        );
        let contour = Path::line(shape.curve.flatten(1e-4 * shape.curve.size()));
        plan.add("contour", Item::Stroke(contour, Pen::solid(Colour::ORANGE, 1.4)));
        plan.add("sample", Item::Dots(profile.samples().map(|(t, r)| profile.at(t, r)).collect(), 1.6, Colour::RED));
        plan.add("centroid", Item::Dots(vec![profile.centroid], 2.4, Colour::GREEN));
    }
    Figure { title: String::new(), columns: 2, panel_size: PANEL, panels: vec![Panel::Chart(plot), Panel::Chart(plan)] }
        .scene()
}
