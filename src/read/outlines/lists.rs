//! Lists of sampled points, from whatever format, as outlines.

use nalgebra::{Matrix3, Vector3};

use super::ReadOptions;
use super::plane::{Lie, Scatter, turned};
use crate::error::{Error, Result, Warning, WarningKind, counted, rounded};
use crate::geometry::{Outline, Point, Sketch, Unit, polyline};
use crate::numeric::statistics::quantile;

/// Ends this near, as a fraction of the line's length, are one point written twice.
const SAME_POINT: f64 = 1e-7;
/// With fewer points than this, their spacing says little, and only the longest edge is a guide.
const FEW: usize = 12;
/// The ends of a loop are at most this many of its wider spacings apart, and beyond half of that it is in doubt.
const SPACINGS: f64 = 3.0;

/// Words in the name of a column or field that tells curves apart.
const CURVE_WORDS: [&str; 20] = [
    "id", "curve", "shape", "name", "layer", "path", "stroke", "contour", "outline", "group", "part", "loop", "ring",
    "polygon", "polyline", "line", "section", "profile", "specimen", "object",
];

/// Whether a column or field of this name may say which curve a point belongs to.
pub(super) fn names_curves(name: &str) -> bool {
    let lower = name.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphabetic()).filter(|word| !["", "no", "nr", "number"].contains(word));
    words.next_back().is_some_and(|word| {
        CURVE_WORDS.contains(&word) || word.strip_suffix("id").is_some_and(|stem| CURVE_WORDS.contains(&stem))
    })
}

/// The points of one curve.
#[derive(Default)]
pub(super) struct PointList {
    pub name: String,
    /// With z = 0 if there is none.
    pub points: Vec<Vector3<f64>>,
    /// Whether it is a loop, if the file says.
    pub closed: Option<bool>,
}

/// What a third number beside x and y is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Third {
    /// A coordinate, or absent.
    Z,
    /// Perhaps a coordinate, perhaps a pen's pressure or a time.
    Unknown,
}

pub(super) fn sketch(mut lists: Vec<PointList>, third: Third, unit: Unit, options: &ReadOptions) -> Result<Sketch> {
    options.keep_layers(&mut lists, |list| &list.name)?;
    let mut sketch = Sketch::new(Vec::new(), unit);
    let view = if options.top_view { Matrix3::identity() } else { view(&lists, third, &mut sketch.warnings)? };
    let (up, mut doubtful) = (if options.y_down { -1.0 } else { 1.0 }, 0);
    for list in lists {
        let mut points: Vec<Point> = list.points.iter().map(|p| view * p).map(|p| Point::new(p.x, p.y * up)).collect();
        points.dedup();
        let ends = Ends::of(&points);
        let closed = !options.open && (options.closed || list.closed.unwrap_or(ends != Ends::Apart));
        if closed && ends == Ends::Repeated {
            points.pop();
        }
        doubtful += usize::from(closed && !options.closed && list.closed.is_none() && ends == Ends::FairlyNear);
        sketch.outlines.push(Outline { points, closed, layer: list.name, drawn: false, ..Outline::default() });
    }
    if doubtful > 0 {
        let message = format!(
            "closed {} whose ends are fairly near; --open or --closed settles it",
            counted(doubtful, "outline")
        );
        sketch.warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    Ok(sketch)
}

/// The turn that lays the points in the xy plane.
fn view(lists: &[PointList], third: Third, warnings: &mut Vec<Warning>) -> Result<Matrix3<f64>> {
    let mut scatter = Scatter::default();
    lists.iter().for_each(|list| scatter.add_curve(&list.points));
    match scatter.lie() {
        Lie::Level => {}
        Lie::Flat(view) => {
            warnings.push(turned(&view));
            return Ok(view);
        }
        Lie::Warped(_) if third == Third::Unknown => warnings.push(Warning::new(
            WarningKind::Assumption,
            "took the first two numbers of each point as x and y; with the third they lie in no plane",
        )),
        Lie::Warped(distance) => {
            let cause =
                format!("the 3-D points do not lie in a plane: they are {} from the best one", rounded(distance));
            return Err(Error::input(cause, "Project them with --top-view, or name two columns with --x and --y"));
        }
    }
    Ok(Matrix3::identity())
}

/// How the two ends of a line of distinct points lie.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Ends {
    Repeated,
    /// No farther apart than other neighbours.
    Near,
    FairlyNear,
    Apart,
}

impl Ends {
    fn of(points: &[Point]) -> Self {
        let [first, _, _, .., last] = points else { return Self::Apart };
        let mut edges: Vec<f64> = polyline::edges(points, false).map(|(a, b)| a.distance(b)).collect();
        let (gap, length) = (first.distance(*last), edges.iter().sum::<f64>());
        if gap <= SAME_POINT * length {
            return Self::Repeated;
        }
        if points.len() < FEW {
            let is_near = gap <= 1.05 * quantile(&mut edges, 1.0) && gap <= 0.5 * length;
            return if is_near { Self::FairlyNear } else { Self::Apart };
        }
        // Where the spacing varies, what counts is that beside the ends.
        let beside = edges[0].min(edges[edges.len() - 1]);
        match gap / quantile(&mut edges, 0.9).max(beside) {
            _ if gap > 0.2 * length => Self::Apart,
            spacings if spacings <= SPACINGS / 2.0 => Self::Near,
            spacings if spacings <= SPACINGS => Self::FairlyNear,
            _ => Self::Apart,
        }
    }
}
