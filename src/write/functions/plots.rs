//! Plots of smoothing splines: a panel for the values and one for each derivative.

use super::{Function, Output, spaced};
use crate::geometry::{Point, Rect};
use crate::numeric::statistics::extent;
use crate::smooth::constrained::{Constraint, Quantity};
use crate::write::chart::{Chart, Field, Figure, Panel, Relief};
use crate::write::scene::{Colour, Item, Path, Pen};

/// Samples along a curve: about three for each pixel.
const SAMPLES: usize = 1601;
/// Cells along a side of a surface's shaded view, and of its map.
const RELIEF_CELLS: usize = 40;
const MAP_CELLS: usize = 120;
/// With more points than this, dots are drawn small and faint.
const CROWD: usize = 400;
/// A curve that varies by less than this share of what the data's range suggests is drawn as flat.
const FLAT: f64 = 0.01;
const VALUES: Output = Output::Derivative([0, 0]);

/// One fit and its data.
pub(crate) struct Plotted<'a> {
    pub name: &'a str,
    /// A list for each axis.
    pub x: &'a [Vec<f64>],
    pub y: &'a [f64],
    pub fit: Function<'a>,
    /// The fit under fewer constraints.
    pub comparison: Option<Function<'a>>,
}

pub(crate) struct Plot<'a> {
    pub x_labels: &'a [String],
    pub y_label: &'a str,
    pub series: Vec<Plotted<'a>>,
    /// What the comparisons are called.
    pub comparison: &'a str,
    /// Resolved, so that each is about one quantity.
    pub constraints: &'a [Constraint],
    pub outputs: &'a [Output],
}

impl Plot<'_> {
    pub fn figure(&self) -> Figure {
        if self.x_labels.len() == 1 {
            let height = [400.0, 280.0, 230.0][self.outputs.len().min(3) - 1];
            let panels = self.outputs.iter().map(|&output| Panel::Chart(self.curves(output))).collect();
            return Figure { title: String::new(), columns: 1, panel_size: Point::new(620.0, height), panels };
        }
        let rows = self.series.iter().flat_map(|series| self.outputs.iter().map(move |&output| (series, output)));
        let panels = rows.flat_map(|(series, output)| self.surface(series, output)).collect();
        let columns = 2 + usize::from(self.series[0].comparison.is_some());
        Figure { title: String::new(), columns, panel_size: Point::new(380.0, 310.0), panels }
    }

    fn label(&self, output: Output) -> String {
        match (output, self.x_labels) {
            (VALUES, _) => self.y_label.to_owned(),
            (Output::Control, _) => "control u".to_owned(),
            (Output::Derivative([1, 0]), [_]) => "first derivative".to_owned(),
            (Output::Derivative([2, 0]), [_]) => "second derivative".to_owned(),
            (Output::Derivative([order, _]), [_]) => format!("derivative {order}"),
            (Output::Derivative([1, 0]), [along, _]) | (Output::Derivative([0, 1]), [_, along]) => {
                format!("slope along {along}")
            }
            (Output::Derivative([first, second]), _) => format!("derivative [{first},{second}]"),
        }
    }

    fn curves(&self, output: Output) -> Chart {
        let mut chart = Chart::new(self.x_labels[0].as_str(), self.label(output));
        let (alone, few) = (self.series.len() == 1, self.series.len() <= Colour::SERIES.len());
        let is_top = output == self.outputs[0];
        let legend = |label: &str| if is_top && few { label.to_owned() } else { String::new() };
        let colour = |i: usize| Colour::SERIES[i % Colour::SERIES.len()];
        let crowded = self.series.iter().map(|series| series.y.len()).sum::<usize>() > CROWD;
        let mut shown = Vec::new();
        for (i, series) in self.series.iter().enumerate().filter(|_| output == VALUES) {
            let (start, end) = series.fit.domain()[0];
            let dots = series.x[0].iter().zip(series.y).filter(|(x, _)| (start..=end).contains(*x));
            let (radius, opacity) = if crowded { (1.1, 0.35) } else { (2.3, 0.75) };
            let colour = if alone { Colour::INK } else { colour(i) }.faded(opacity);
            let dots = dots.map(|(&x, &y)| Point::new(x, y)).collect();
            chart.add(legend(if alone { "data" } else { "" }), Item::Dots(dots, radius, colour));
        }
        let samples = if few { SAMPLES } else { SAMPLES / 4 };
        let mut line = |function: Function| {
            let path = Path::line(
                spaced(function.domain()[0], samples).map(|x| Point::new(x, function.evaluate(&[x], output))),
            );
            shown.push(Rect::around(path.points()));
            path
        };
        for (i, series) in self.series.iter().enumerate() {
            if let Some(other) = series.comparison {
                let pen = if alone { Pen::dashed(Colour::RED, 1.2) } else { Pen::dashed(colour(i), 0.8) };
                chart.add(legend(self.comparison), Item::Stroke(line(other), pen));
            }
            let pen = if few { Pen::solid(colour(i), 1.8) } else { Pen::solid(colour(i).faded(0.7), 0.7) };
            chart.add(legend(if alone { "fit" } else { series.name }), Item::Stroke(line(series.fit), pen));
        }
        let mut shown = shown.into_iter().fold(Rect::EMPTY, Rect::union);
        if let Output::Derivative([order, _]) = output {
            // An axis fitted to a flat curve would magnify its rounding errors.
            let (low, high) = extent(self.series.iter().flat_map(|series| series.y).copied());
            let room = Point::new(0.0, 0.5 * (high - low) / shown.size().x.powi(order as i32));
            if shown.size().y < FLAT * room.y {
                shown = Rect { min: shown.min - room, max: shown.max + room };
                chart.add("", Item::Dots(vec![shown.min, shown.max], 1.0, Colour::WHITE.faded(0.0)));
            }
        }
        let bounded = |constraint: &&Constraint| matches!(constraint.quantity, Quantity::Derivative(o) if Output::Derivative(o) == output);
        self.constraints.iter().filter(bounded).for_each(|constraint| add_bounds(&mut chart, constraint, shown));
        chart
    }

    fn surface(&self, series: &Plotted, output: Output) -> Vec<Panel> {
        let domain = series.fit.domain();
        let area = Rect { min: Point::new(domain[0].0, domain[1].0), max: Point::new(domain[0].1, domain[1].1) };
        let field =
            |function: Function, cells| Field::sample(area, cells, |at| function.evaluate(&[at.x, at.y], output));
        let places = series.x[0].iter().zip(&series.x[1]).map(|(&x1, &x2)| Point::new(x1, x2));
        let inside = |&(at, _): &(Point, f64)| output == VALUES && area.distance_squared(at) == 0.0;
        let mut dots: Vec<(Point, f64)> = places.zip(series.y.iter().copied()).filter(inside).collect();
        if dots.len() > CROWD {
            // They would hide the surface.
            dots.clear();
        }
        let titled =
            |what: &str| if self.series.len() > 1 { format!("{}: {what}", series.name) } else { what.to_owned() };
        let relief = |function: Function, title: &str| {
            let field = field(function, RELIEF_CELLS);
            let range = extent(dots.iter().map(|dot| dot.1).chain(<[f64; 2]>::from(field.extent())));
            let labels = [self.x_labels[0].clone(), self.x_labels[1].clone(), self.label(output)];
            Relief { title: titled(title), labels, field, range, dots: dots.clone() }
        };
        let fitted = relief(series.fit, if dots.is_empty() { "fit" } else { "fit and data" });
        let mut map = field(series.fit, MAP_CELLS).map([&self.x_labels[0], &self.x_labels[1]], fitted.range);
        map.title = titled(&self.label(output));
        map.add("", Item::Dots(dots.iter().map(|dot| dot.0).collect(), 1.7, Colour::RED));
        let other = series.comparison.map(|function| Panel::Relief(relief(function, self.comparison)));
        [Panel::Relief(fitted), Panel::Chart(map)].into_iter().chain(other).collect()
    }
}

/// Draws a constraint's bounds, unless they lie so far from the curves in `shown` that they would flatten them.
fn add_bounds(chart: &mut Chart, constraint: &Constraint, shown: Rect) {
    let (from, to) = (constraint.region[0].0.max(shown.min.x), constraint.region[0].1.min(shown.max.x));
    let is_near = |point: &Point| (shown.min.y - point.y).max(point.y - shown.max.y) <= shown.size().y;
    let [start, end] = [from, to].map(|x| constraint.limits(&[x]).map(|limit| limit.map(|y| Point::new(x, y))));
    if constraint.is_at_point() {
        let ends: Vec<Point> = start.into_iter().flatten().filter(is_near).collect();
        chart.add("", Item::Stroke(Path::line(ends.iter().copied()), Pen::solid(Colour::GREEN, 1.6)));
        chart.add("bound at a point", Item::Dots(ends, 3.0, Colour::GREEN));
        return;
    }
    for ends in start
        .into_iter()
        .zip(end)
        .filter_map(|(start, end)| Some([start?, end?]))
        .filter(|ends| ends.iter().any(is_near))
    {
        chart.add("bound", Item::Stroke(Path::line(ends), Pen::dashed(Colour::GREEN, 1.2)));
    }
}
