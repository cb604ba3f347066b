//! The best chain of a given number of segments, and the fewest segments that pass a test.
//!
//! Both grow a chain by halving its worst segments, which leaves the curve as it is, and then letting every join slide.

use super::descent::{Descent, Effort, Tie};
use super::paper::Paper;
use super::samples::Fitted;
use super::setting::{Request, Setting};
use crate::geometry::BSpline;

/// Efforts for a glance, for a chain that will be refined further, and for a result.
const GLANCE: Effort = Effort { steps: 2, gain: 0.1 };
const ROUGH: Effort = Effort { steps: 6, gain: 0.05 };
const THOROUGH: Effort = Effort { steps: 40, gain: 1e-3 };
const CLOSER: Effort = Effort { steps: 10, gain: 0.01 };
/// Up to this many segments, a fit with all that are allowed is cheap enough to screen out hopeless stretches, and a
/// fit with one fewer is cheap enough to try.
const FEW: usize = 16;
/// The scores above which a glance, and a rough fit, will not come to pass with more effort.
const HOPELESS: f64 = 3.0;
const PROMISING: f64 = 1.5;
/// Halving a segment divides its error by up to 16. Under this score, one halving can serve several neighbours too.
const FAR_OFF: f64 = 8.0;
/// Growth ends after this many rounds in which neither the score nor the failing part falls by a twentieth.
const PATIENCE: usize = 6;
const PROGRESS: f64 = 0.95;
/// How many more segments than the polished fit the published method is given to pass with.
const PUBLISHED_EXTRA: usize = 12;

/// Judges the signed distances of a request's points. It reports places, by index, with the squares of their scores;
/// a score above 1 fails.
pub(in crate::fit) type Misfit<'a> = &'a dyn Fn(&[f64], &mut dyn FnMut(usize, f64));

/// The spline of exactly that many `segments`, unless they are too few for the stretch's turning.
pub(in crate::fit) fn with_segments(request: &Request, segments: usize) -> Option<BSpline> {
    let mut setting = Setting::new(request)?;
    if let Some(line) = setting.straight(segments) {
        return Some(line);
    }
    setting.guide.simplify_to(segments).then_some(())?;
    setting.fill_gaps(segments);
    let is_stepped = request.published || Paper::is_small(segments);
    let mut fitted = is_stepped.then(|| Paper::new(&setting, segments).three_steps(&setting)).flatten();
    if !request.published {
        fitted = polished(&setting, segments, fitted);
    }
    Some(setting.restored(&fitted?.chain).spline())
}

/// The result of the three steps, made exactly G2 and polished. The cost has local minima, so two other starts compete.
pub(super) fn polished(setting: &Setting, segments: usize, stepped: Option<Fitted>) -> Option<Fitted> {
    let descent = setting.descent(&setting.samples, Tie::Curvature);
    let starts = [
        stepped.and_then(|fitted| fitted.made_g2(&setting.samples)),
        setting.start(segments, &descent).map(|start| start.0),
        grown(setting, &descent, segments),
    ];
    let polished = starts.into_iter().flatten().map(|start| descent.run(start, CLOSER));
    let best = polished.map(|fitted| (descent.merit(&fitted), fitted)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(descent.run(best.1, THOROUGH))
}

/// A chain of that many `segments`, grown from half as many.
fn grown(setting: &Setting, descent: &Descent, segments: usize) -> Option<Fitted> {
    let mut fitted = first_sound(setting, descent, segments.div_ceil(2), segments - 1)?;
    while fitted.chain.len() < segments {
        fitted = descent.run(fitted, ROUGH);
        let (count, squares) = (fitted.chain.len(), fitted.squares_by_segment(descent.samples));
        let chosen = worst_apart(&squares, 0.0, 0, (segments - count).min(count.div_ceil(4)), fitted.chain.closed);
        fitted = Some(fitted.split(&chosen, descent.samples)).filter(|split| split.chain.len() > count)?;
    }
    Some(fitted)
}

/// A sound start with `least` segments or as few more as give one.
fn first_sound(setting: &Setting, descent: &Descent, least: usize, most: usize) -> Option<Fitted> {
    let least = least.max(setting.guide.fewest_segments());
    let counts = std::iter::successors(Some(least), |count| Some(count + count.div_ceil(4)));
    counts.take_while(|&count| count <= most).find_map(|count| Some(setting.start(count, descent)?.0))
}

/// Marks up to `most` of the `scores` that are over `limit`, worst first, and none within `radius` of a marked one.
fn worst_apart(scores: &[f64], limit: f64, radius: usize, most: usize, closed: bool) -> Vec<bool> {
    let count = scores.len();
    let mut order: Vec<usize> = (0..count).filter(|&m| scores[m] > limit).collect();
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    let (mut chosen, mut left) = (vec![false; count], most);
    for m in order {
        let radius = if scores[m] > FAR_OFF { radius.min(1) } else { radius };
        let is_taken = |k: usize| (closed || (count..2 * count).contains(&k)) && chosen[k % count];
        if left > 0 && !(count + m - radius.min(count)..=count + m + radius).any(is_taken) {
            (chosen[m], left) = (true, left - 1);
        }
    }
    chosen
}

/// The spline that passes `misfit` with the fewest segments found, if `most` are enough.
pub(in crate::fit) fn fewest(request: &Request, most: usize, misfit: Misfit) -> Option<BSpline> {
    let mut setting = Setting::new(request)?;
    if setting.guide.fewest_segments() > most {
        return None;
    }
    if let Some(line) = setting.straight(1) {
        return Some(line);
    }
    setting.fill_gaps(most.min(2 * setting.guide.span_count()));
    let search = Search { setting: &setting, descent: setting.descent(&setting.samples, Tie::Curvature), misfit };
    let mut fitted = search.fewest(most)?;
    if request.published {
        let counts = fitted.chain.len()..=most.min(fitted.chain.len() + PUBLISHED_EXTRA);
        let mut fits = counts.filter_map(|count| Paper::new(&setting, count).three_steps(&setting));
        fitted = fits.find(|fitted| worst(&search.scores(fitted)) <= 1.0)?;
    }
    Some(setting.restored(&fitted.chain).spline())
}

struct Search<'a> {
    setting: &'a Setting,
    descent: Descent<'a>,
    misfit: Misfit<'a>,
}

impl Search<'_> {
    fn fewest(&self, most: usize) -> Option<Fitted> {
        let mut fitted = if most <= FEW {
            self.attempt(most).or_else(|| (most > self.setting.guide.span_count()).then(|| self.grow(most))?)?
        } else {
            self.grow(most)?
        };
        while (self.setting.guide.fewest_segments() + 1..=FEW).contains(&fitted.chain.len()) {
            let Some(fewer) = self.attempt(fitted.chain.len() - 1) else { break };
            fitted = fewer;
        }
        Some(fitted)
    }

    /// The worst score on each segment.
    fn scores(&self, fitted: &Fitted) -> Vec<f64> {
        let feet = &fitted.feet[..self.setting.given];
        let residuals: Vec<f64> = feet.iter().map(|foot| foot.offset * self.setting.scale).collect();
        let mut squares = vec![0.0f64; fitted.chain.len()];
        (self.misfit)(&residuals, &mut |i, square| squares[feet[i].segment] = squares[feet[i].segment].max(square));
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// A rough fit, taken further if it passes or nearly does, and its scores.
    fn settle(&self, fitted: Fitted) -> (Fitted, Vec<f64>) {
        let rough = self.descent.run(fitted, ROUGH);
        let scores = self.scores(&rough);
        if worst(&scores) > PROMISING {
            return (rough, scores);
        }
        let closer = self.descent.run(rough.clone(), CLOSER);
        match self.scores(&closer) {
            worse if worst(&scores) <= 1.0 && worst(&worse) > 1.0 => (rough, scores),
            scores => (closer, scores),
        }
    }

    /// A fresh fit of that many `segments`, if it passes.
    fn attempt(&self, segments: usize) -> Option<Fitted> {
        let glance = self.descent.run(self.setting.start(segments, &self.descent)?.0, GLANCE);
        let (fitted, scores) = (worst(&self.scores(&glance)) < HOPELESS).then(|| self.settle(glance))?;
        (worst(&scores) <= 1.0).then_some(fitted)
    }

    /// Halves failing segments until none is left.
    fn grow(&self, most: usize) -> Option<Fitted> {
        let mut fitted = first_sound(self.setting, &self.descent, 1, most)?;
        let (mut best, mut idle) = ([f64::INFINITY; 2], 0);
        while idle < PATIENCE {
            let (settled, scores) = self.settle(fitted);
            if worst(&scores) <= 1.0 {
                return Some(settled);
            }
            let failing = settled.feet.iter().filter(|foot| scores[foot.segment] > 1.0).count();
            let now = [worst(&scores), failing as f64];
            idle = if (0..2).any(|k| now[k] < PROGRESS * best[k]) { 0 } else { idle + 1 };
            best = [0, 1].map(|k| best[k].min(now[k]));
            let count = settled.chain.len();
            let chosen = worst_apart(&scores, 1.0, 2, most - count, settled.chain.closed);
            fitted = Some(settled.split(&chosen, self.descent.samples)).filter(|split| split.chain.len() > count)?;
        }
        None
    }
}

fn worst(scores: &[f64]) -> f64 {
    scores.iter().copied().fold(0.0, f64::max)
}
