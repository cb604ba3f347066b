//! Which free-form curve a smooth stretch gets.
//!
//! The cubic fit comes first: it is the quadratic fit's guide, and the answer where no quadratic will do. Left to choose,
//! a stretch that bends one way is quadratic if that takes no more segments than the cubic has spans.

use super::cubic::{self, End, Fewest, Stretch};
use super::outline::place;
use super::quadratic::{self, Report, Request, Test};
use super::samples::{chi_square, positions};
use super::{FitOptions, Method};
use crate::error::{Warning, WarningKind, counted};
use crate::geometry::{BSpline, Curve, Piece};

/// The most quadratic segments that are tried for each span of the cubic, and beyond those. About one is usual.
const MOST_PER_SPAN: usize = 8;
const MOST_EXTRA: usize = 16;
/// A quadratic saves a control point or two. Unless it is asked for, its χ² may exceed the cubic's by what this many are worth.
const WORSE_BY: f64 = 1.5;

/// The spline for a stretch that is no line or conic, with exactly `segments` spans if that is given.
pub(super) fn spline(
    stretch: &Stretch,
    options: &FitOptions,
    segments: Option<usize>,
    warnings: &mut Vec<Warning>,
) -> BSpline {
    let fairing = options.fairing.unwrap_or(0.0);
    // A quadratic's curvature is never zero, so it cannot continue a line with G2.
    let continues_line = stretch.ends.iter().any(|end| matches!(end, End::Straight(_)));
    if options.method == Method::Cubic || continues_line {
        return cubic::fit(stretch, fairing, segments);
    }
    let insists = options.method == Method::Quadratic;
    let cubic = cubic::fewest(stretch, if insists { 0.0 } else { fairing });
    let found = quadratic(stretch, &cubic, options, segments);
    if insists {
        let warning = compromise(found.as_ref(), stretch, segments);
        warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
    }
    found.unwrap_or_else(|| if segments.is_some() { cubic::fit(stretch, fairing, segments) } else { cubic.spline })
}

fn quadratic(stretch: &Stretch, cubic: &Fewest, options: &FitOptions, segments: Option<usize>) -> Option<BSpline> {
    let (guide, Stretch { samples, judge, .. }) = (cubic.spline.beziers(), *stretch);
    let request = Request {
        points: &positions(samples),
        weights: &samples.iter().map(|sample| sample.weight).collect::<Vec<_>>(),
        scatter: samples[samples.len() / 2].weight.sqrt().recip(),
        closed: stretch.closed,
        guide: &guide,
        tangents: stretch.ends.map(End::direction),
        rational: options.rational,
        published: options.published,
        fairing: options.fairing.unwrap_or(0.0),
        may_inflect: options.method == Method::Quadratic,
    };
    if let Some(count) = segments {
        return quadratic::with_segments(&request, count);
    }
    let is_asked_for = request.may_inflect || options.rational || options.published;
    let slack = WORSE_BY * judge.worth_a_point(samples.iter().map(|sample| sample.weight).sum());
    let misfit = |residuals: &[f64], report: Report| {
        let (mut sums, mut worst) = (Vec::with_capacity(samples.len() + 1), (0, 0.0));
        let residuals = samples.iter().zip(residuals.iter().copied());
        judge.squares(residuals.clone(), &mut sums, |i, square| {
            worst = if square > worst.1 { (i, square) } else { worst };
            report(i, square);
        });
        if !judge.by_tolerance && !is_asked_for {
            // An excess over the whole stretch is blamed on the worst place, where a further segment would go.
            report(worst.0, (chi_square(residuals) - cubic.chi_square) / slack);
        }
    };
    let most = if is_asked_for { MOST_PER_SPAN * guide.len() + MOST_EXTRA } else { guide.len() };
    let test = Test { misfit: &misfit, allowance: &|i| judge.allows(&samples[i]), is_optional: !is_asked_for };
    quadratic::fewest(&request, most, test)
}

/// What a user who asked for the quadratic fit should know about this stretch.
fn compromise(found: Option<&BSpline>, stretch: &Stretch, segments: Option<usize>) -> Option<Warning> {
    let start = stretch.samples[0].at;
    let stretch_from = format!("the stretch from {}", place(start));
    let message = match (found, segments) {
        (None, Some(count)) => {
            format!("{} cannot follow {stretch_from}, so it is cubic. Allow more", counted(count, "quadratic segment"))
        }
        (None, None) => format!("no quadratic spline fits {stretch_from}, so it is cubic"),
        (Some(spline), _) => {
            let joins = Curve::trusted(vec![Piece::Spline(spline.clone())], stretch.closed).joins();
            joins.iter().find(|join| !join.is_fair() && join.curvatures[0] * join.curvatures[1] < 0.0)?;
            "the curve is only G1 where it inflects, as quadratics must be; --method auto is G2 there too".to_owned()
        }
    };
    Some(Warning::new(WarningKind::Compromise, message))
}
