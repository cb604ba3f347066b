//! Ways to space the breaks between spans.

use std::ops::Range;

/// The breaks of `count` spans of equal mass, given the mass between each pair of `breaks`.
pub(super) fn spread(breaks: &[f64], masses: &[f64], count: usize) -> Vec<f64> {
    let share = masses.iter().sum::<f64>() / count as f64;
    let (mut j, mut before) = (0, 0.0);
    let inner = (1..count).map(|k| {
        while j + 1 < masses.len() && before + masses[j] < share * k as f64 {
            before += masses[j];
            j += 1;
        }
        breaks[j] + (breaks[j + 1] - breaks[j]) * (share * k as f64 - before) / masses[j]
    });
    [breaks[0]].into_iter().chain(inner).chain([breaks[masses.len()]]).collect()
}

/// Moves the breaks between these spans so that their scores come out more nearly equal. Error grows with about the
/// fourth power of length.
pub(super) fn even_out(breaks: &mut [f64], scores: &[f64], spans: Range<usize>) {
    let (breaks, scores) = (&mut breaks[spans.start..=spans.end], &scores[spans]);
    let worst = scores.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(f64::MAX);
    let masses: Vec<f64> = scores.iter().map(|score| (score / worst).clamp(0.2, 1.0).powf(0.3)).collect();
    let evened = spread(breaks, &masses, masses.len());
    breaks.copy_from_slice(&evened);
}
