//! When a smooth stretch is a quadratic spline.
//!
//! The cubic fit comes first: it is the quadratic fit's guide, and the answer where no quadratic will do. Left to choose,
//! a stretch that bends one way is quadratic if that takes no more segments than the cubic has spans.

use super::cubic::{End, Run, Stretch};
use crate::error::{Warning, WarningKind, counted};
use crate::fit::observe::positions;
use crate::fit::options::{FitOptions, Method};
use crate::fit::quadratic::{self, Report, Request, Test};
use crate::geometry::{BSpline, Curve, Piece};

/// The most quadratic segments that are tried for each span of the cubic, and beyond those. About one is usual.
const MOST_PER_SPAN: usize = 8;
const MOST_EXTRA: usize = 16;
/// In parameters: what a quadratic saves over a cubic of as many spans, and so how much more χ² it may have.
const SAVED: f64 = 1.0;

/// The quadratic spline for the stretch that `cubic` fits, with exactly `segments` if that is given.
pub(super) fn fit(
    stretch: &Stretch,
    cubic: &Run,
    options: &FitOptions,
    segments: Option<usize>,
    warnings: &mut Vec<Warning>,
) -> Option<BSpline> {
    let found = quadratic(stretch, cubic, options, segments);
    if options.method == Method::Quadratic {
        let warning = compromise(found.as_ref(), stretch, segments);
        warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
    }
    found
}

fn quadratic(stretch: &Stretch, cubic: &Run, options: &FitOptions, segments: Option<usize>) -> Option<BSpline> {
    let (guide, Stretch { samples, cost, .. }) = (cubic.spline().beziers(), *stretch);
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
    // A long stretch is compared with the cubic a few spans at a time, so that a further segment goes where it is needed.
    let parts: Vec<_> = cubic.parts().collect();
    let saved = if is_asked_for { 3.0 * SAVED } else { SAVED / parts.len() as f64 };
    let misfit = |residuals: &[f64], report: Report| {
        (0..samples.len()).for_each(|i| report(i, (residuals[i] / samples[i].limit).powi(2)));
        for part in parts.iter().filter(|_| !cost.by_tolerance) {
            let square = |i: usize| samples[i].weight * residuals[i] * residuals[i];
            let worst = part.samples.clone().max_by(|&a, &b| square(a).total_cmp(&square(b)));
            let excess = part.samples.clone().map(square).sum::<f64>() - part.chi_square;
            worst.into_iter().for_each(|i| report(i, excess / cost.of_more(saved, part.parameters, part.length)));
        }
    };
    let most = if is_asked_for { MOST_PER_SPAN * guide.len() + MOST_EXTRA } else { guide.len() };
    let test = Test { misfit: &misfit, allowance: &|i| cost.allows(&samples[i]), is_optional: !is_asked_for };
    quadratic::fewest(&request, most, test)
}

/// What a user who asked for the quadratic fit should know about this stretch.
fn compromise(found: Option<&BSpline>, stretch: &Stretch, segments: Option<usize>) -> Option<Warning> {
    let start = stretch.samples[0].at;
    let stretch_from = format!("the stretch from {}", start.place());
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
