//! The figures of a [`Study`]: combs with plots of curvature and deviation, and zebra stripes on swept panels.

use image::{Rgba, RgbaImage};

use super::marks::stations;
use super::study::labelled;
use crate::error::{counted, rounded};
use crate::geometry::{Curve, Point, Rect, polyline};
use crate::numeric::statistics::{extent, median};
use crate::styling::{Study, Sweep, Trial};
use crate::write::chart::{Chart, Figure, Panel};
use crate::write::scene::{Colour, Item, Path, Pen, Scene};

/// Panel sizes in pixels. A figure is never narrower than `LEAST_WIDTH`.
const COMB_PANEL: Point = Point::new(380.0, 190.0);
const ZEBRA_PANEL: Point = Point::new(270.0, 270.0);
const LEAST_WIDTH: f64 = 560.0;
/// Teeth in a comb, and the length of a usual one as a share of the curve's.
const TEETH: f64 = 70.0;
const TOOTH: f64 = 0.09;
/// The combs share a scale, on which the last trial's longest tooth is at most this many usual lengths.
const PEAK_TOOTH: f64 = 3.0;
/// Pixels across a zebra picture, and pairs of stripes on it.
const ZEBRA_PIXELS: usize = 640;
const STRIPES: f64 = 14.0;

/// A column for each number of segments: each trial's comb, then all their curvatures, then all their deviations.
pub(crate) fn combs(study: &Study, title: &str) -> Scene {
    let last = &study.columns[0][study.columns[0].len() - 1].curve;
    let bends: Vec<f64> = stations(last, last.length() / TEETH).iter().map(|place| place.curvature.abs()).collect();
    let usual = median(bends.iter().copied()).max(extent(bends).1 / PEAK_TOOTH);
    let column = |trials: &Vec<Trial>| {
        let combs = trials.iter().zip(Colour::SERIES).map(|(trial, colour)| comb(study, trial, usual, colour));
        combs.chain(plots(study, trials)).collect::<Vec<Chart>>()
    };
    let columns: Vec<Vec<Chart>> = study.columns.iter().map(column).collect();
    let rows = (0..columns[0].len()).flat_map(|row| columns.iter().map(move |column| column[row].clone()));
    let panel_size = Point::new(COMB_PANEL.x.max(LEAST_WIDTH / columns.len() as f64), COMB_PANEL.y);
    Figure { title: title.to_owned(), columns: columns.len(), panel_size, panels: rows.map(Panel::Chart).collect() }
        .scene()
}

fn comb(study: &Study, trial: &Trial, usual: f64, colour: Colour) -> Chart {
    let mut chart = Chart::new(labelled("x", "", study.unit), labelled("y", "", study.unit));
    let paper = trial.paper_error.map(|error| format!(" (paper: {})", rounded(error))).unwrap_or_default();
    let error: f64 = format!("{:.1e}", trial.error).parse().unwrap_or(trial.error);
    chart.title = format!("M = {}, {}: error {}{paper}", trial.segments, trial.name, rounded(error));
    chart.equal_scales = true;
    let length = trial.curve.length();
    let (places, mut teeth, mut tips) = (stations(&trial.curve, length / TEETH), Path::default(), Vec::new());
    for place in &places {
        let tooth = place.curvature / usual * TOOTH * length;
        tips.push(place.at - place.normal * tooth);
        teeth.add([place.at, tips[tips.len() - 1]], false);
    }
    chart.add("", Item::Stroke(teeth, Pen::solid(colour.faded(0.5), 0.5)));
    chart.add("", Item::Stroke(Path::line(tips), Pen::solid(colour, 1.0)));
    chart.add("", Item::Stroke(Path::line(places.iter().map(|place| place.at)), Pen::solid(Colour::INK, 1.3)));
    let joins = trial.curve.beziers().iter().flat_map(|bezier| [bezier.start(), bezier.end()]);
    chart.add("", Item::Dots(joins.collect(), 2.4, Colour::INK));
    chart
}

fn plots(study: &Study, trials: &[Trial]) -> [Chart; 2] {
    let along = labelled("length along the curve", "", study.unit);
    let mut curvature = Chart::new(&along, labelled("curvature", "1/", study.unit));
    let mut deviation = Chart::new(along, labelled("deviation", "", study.unit));
    deviation.title = format!("From the {}", if study.design.is_some() { "design curve" } else { "input points" });
    if let Some(design) = &study.design {
        let (distances, threes) = (polyline::distances(&design.points, false), design.points.windows(3));
        let line = threes.zip(&distances[1..]).map(|(p, &s)| Point::new(s, polyline::curvature(p[0], p[1], p[2])));
        curvature.add("design", Item::Stroke(Path::line(line), Pen::solid(Colour::hex(0xbbbbbb), 3.0)));
    }
    for (trial, colour) in trials.iter().zip(Colour::SERIES) {
        let places = stations(&trial.curve, trial.curve.length() / (4.0 * TEETH));
        let line = Path::line(places.iter().map(|place| Point::new(place.along, place.curvature)));
        curvature.add(&trial.name, Item::Stroke(line, Pen::solid(colour, 1.0)));
        deviation
            .add("", Item::Stroke(Path::line(offsets(&trial.curve, &study.truth().points)), Pen::solid(colour, 1.0)));
    }
    [curvature, deviation]
}

/// For each point, in the curve's order: the distance along the curve, and how far the curve is to its left.
fn offsets(curve: &Curve, points: &[Point]) -> Vec<Point> {
    let (beziers, mut starts) = (curve.beziers(), vec![0.0]);
    beziers.iter().for_each(|bezier| starts.push(starts[starts.len() - 1] + bezier.length()));
    let mut found = Vec::with_capacity(points.len());
    for (foot, &point) in curve.nearest(points).into_iter().zip(points) {
        let bezier = &beziers[foot.segment];
        let side = bezier.derivatives(foot.t)[1].cross(foot.point - point);
        found.push(Point::new(starts[foot.segment] + bezier.split(foot.t).0.length(), foot.distance.copysign(side)));
    }
    found.sort_by(|a, b| a.x.total_cmp(&b.x));
    found
}

/// A row for each number of segments: the panel swept from each trial, unrolled, under tubes of light.
pub(crate) fn zebra(study: &Study, title: &str) -> Scene {
    let panels = study.columns.iter().flatten().map(|trial| Panel::Chart(stripes(study, trial))).collect();
    Figure { title: title.to_owned(), columns: study.columns[0].len(), panel_size: ZEBRA_PANEL, panels }.scene()
}

fn stripes(study: &Study, trial: &Trial) -> Chart {
    let (sweep, last) = (Sweep::new(&trial.curve, ZEBRA_PIXELS + 1), ZEBRA_PIXELS);
    let (low, high) = extent((0..=last).map(|i| sweep.reflection(i, i)));
    let phase = |i: usize, j: usize| (sweep.reflection(i, j) - low) / (high - low) * STRIPES;
    let image = RgbaImage::from_fn(last as u32, last as u32, |x, y| {
        let (i, j) = (x as usize, last - 1 - y as usize);
        // An edge is spread over the phase that one pixel covers.
        let (here, width) = (phase(i, j), (phase(i + 1, j + 1) - phase(i, j)).abs().max(f64::EPSILON));
        let lit = (0.5 + ((here.rem_euclid(1.0) - 0.5).abs() - 0.25) / width).clamp(0.0, 1.0);
        Rgba(Colour::INK.mixed(Colour::WHITE, lit).0)
    });
    let mut chart = Chart::new(labelled("along", "", study.unit), labelled("across", "", study.unit));
    chart.title = format!("{}, {}", trial.name, counted(trial.segments, "segment"));
    let length = trial.curve.length();
    (chart.x.range, chart.y.range) = (Some((0.0, length)), Some((0.0, length)));
    chart.add("", Item::Image(image, Rect { min: Point::ZERO, max: Point::new(length, length) }));
    let (mut seams, mut along) = (Path::default(), 0.0);
    for bezier in &trial.curve.beziers()[..trial.segments - 1] {
        along += bezier.length();
        seams.add([Point::new(along, 0.0), Point::new(along, length)], false);
        seams.add([Point::new(0.0, along), Point::new(length, along)], false);
    }
    chart.add("", Item::Stroke(seams, Pen::dashed(Colour::RED, 0.6)));
    chart
}
