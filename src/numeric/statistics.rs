//! Order statistics, and the normal distribution.

/// The value below which `fraction` of `values` lie; zero if there are none. Reorders them.
pub fn quantile(values: &mut [f64], fraction: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let index = ((values.len() as f64 * fraction) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&mut values.into_iter().collect::<Vec<_>>(), 0.5)
}

/// The value below which `fraction` of the total weight lies, of (value, weight) pairs; zero if there are none.
pub fn weighted_quantile(pairs: impl IntoIterator<Item = (f64, f64)>, fraction: f64) -> f64 {
    let mut pairs: Vec<_> = pairs.into_iter().collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = fraction * pairs.iter().map(|pair| pair.1).sum::<f64>();
    let reached = pairs.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    reached.or(pairs.last()).map_or(0.0, |pair| pair.0)
}

/// The normal distribution function, to 2e-4.
pub fn normal_cdf(x: f64) -> f64 {
    1.0 / (1.0 + (-x * (1.5976 + 0.070566 * x * x)).exp())
}

/// The least and greatest of `values`.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)))
}

/// Where `cost` is least between `low` and `high`: a scan in `steps`, then golden sections round its best point.
pub fn minimum(cost: impl Fn(f64) -> f64, low: f64, high: f64, steps: usize) -> f64 {
    /// Narrows two steps of the scan to about a hundredth of one.
    const SECTIONS: usize = 10;
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let step = (high - low) / steps as f64;
    let scanned = (0..=steps).map(|i| low + step * i as f64).map(|x| (x, cost(x)));
    let mut best = scanned.fold((low, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
    let (mut left, mut right) = ((best.0 - step).max(low), (best.0 + step).min(high));
    for _ in 0..SECTIONS {
        let x = best.0 + GOLDEN * if right - best.0 > best.0 - left { right - best.0 } else { left - best.0 };
        let tried = (x, cost(x));
        let loser = if tried.1 < best.1 { std::mem::replace(&mut best, tried) } else { tried };
        *(if loser.0 < best.0 { &mut left } else { &mut right }) = loser.0;
    }
    best.0
}
