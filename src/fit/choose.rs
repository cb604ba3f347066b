//! Which free-form curve a smooth stretch gets.
//!
//! The cubic fit always comes first: it is the answer where no quadratic will do, and the quadratic fit's guide.

use super::cubic::{self, End, Stretch};
use super::quadratic::{self, Request};
use super::samples::positions;
use super::{FitOptions, Method};
use crate::error::{Warning, WarningKind, counted, rounded};
use crate::geometry::{BSpline, Point};

/// The most quadratic segments that are tried for each span of the cubic, and beyond those. Two is usual.
const MOST_PER_SPAN: usize = 8;
const MOST_EXTRA: usize = 16;

/// The spline for a stretch that is no line or conic, with exactly `segments` spans if that is given.
pub(super) fn spline(
    stretch: &Stretch,
    options: &FitOptions,
    segments: Option<usize>,
    warnings: &mut Vec<Warning>,
) -> BSpline {
    let fairing = options.fairing.unwrap_or(0.0);
    let insists = options.method == Method::Quadratic;
    let prefers = insists || options.rational || options.published;
    // A quadratic's curvature is never zero, so it cannot continue a line with G2.
    let continues_line = stretch.ends.iter().any(|end| matches!(end, End::Straight(_)));
    if options.method == Method::Cubic || continues_line || segments.is_some() && !prefers {
        return cubic::fit(stretch, fairing, segments);
    }
    let cubic = cubic::fit(stretch, if insists { 0.0 } else { fairing }, None);
    let (guide, Stretch { samples, judge, .. }) = (cubic.beziers(), *stretch);
    let request = Request {
        points: &positions(samples),
        weights: &samples.iter().map(|sample| sample.weight).collect::<Vec<_>>(),
        closed: stretch.closed,
        guide: &guide,
        tangents: stretch.ends.map(End::direction),
        rational: options.rational,
        published: options.published,
        fairing,
        may_inflect: insists,
    };
    let misfit = |residuals: &[f64], report: &mut dyn FnMut(usize, f64)| {
        let mut sums = Vec::with_capacity(samples.len() + 1);
        judge.squares(samples.iter().zip(residuals.iter().copied()), &mut sums, report);
    };
    let most = if prefers { MOST_PER_SPAN * guide.len() + MOST_EXTRA } else { guide.len() };
    let found = match segments {
        Some(count) => quadratic::with_segments(&request, count),
        None => quadratic::fewest(&request, most, &misfit),
    };
    if insists {
        warnings.extend(compromise(found.as_ref(), stretch, segments));
    }
    found.unwrap_or_else(|| if segments.is_some() { cubic::fit(stretch, fairing, segments) } else { cubic })
}

/// What a user who asked for the quadratic fit should know about this stretch.
fn compromise(found: Option<&BSpline>, stretch: &Stretch, segments: Option<usize>) -> Option<Warning> {
    let place = |p: Point| format!("({}, {})", rounded(p.x), rounded(p.y));
    let from = place(stretch.samples[0].at);
    let message = match (found, segments) {
        (None, Some(count)) => {
            let asked = counted(count, "quadratic segment");
            format!("{asked} cannot follow the stretch from {from}, so it is cubic. Allow more segments")
        }
        (None, None) => format!("no quadratic spline fits the stretch from {from}, so it is cubic"),
        (Some(_), _) => return None,
    };
    Some(Warning::new(WarningKind::Compromise, message))
}
