//! Gauss–Legendre quadrature.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The nodes and weights on [0, 1] that are exact up to degree `2·count − 1`.
pub fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let node = |i: usize| {
        let (mut x, mut slope) = (-(PI * (i as f64 + 0.75) / (n + 0.5)).cos(), 1.0);
        // Newton's method on the Legendre polynomial; from this guess six steps reach rounding level.
        for _ in 0..8 {
            let (mut previous, mut value) = (1.0, x);
            for k in (2..=count).map(|k| k as f64) {
                (previous, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k);
            }
            slope = n * (x * value - previous) / (x * x - 1.0);
            x -= value / slope;
        }
        ((x + 1.0) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..count).map(node).collect()
}

/// The integral of `f` from `a` to `b`, halving until the halves agree with the whole to 1e-12 of ∫|f|.
pub fn integrate(f: &dyn Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss(8));
    /// Bounds the work at a cusp, where the integrand has a kink.
    const MOST_HALVINGS: u32 = 8;

    fn apply(f: &dyn Fn(f64) -> f64, a: f64, b: f64) -> f64 {
        RULE.iter().map(|(x, weight)| weight * f(a + (b - a) * x)).sum::<f64>() * (b - a)
    }

    fn halve(f: &dyn Fn(f64) -> f64, (a, b): (f64, f64), whole: f64, accuracy: f64, depth: u32) -> f64 {
        let middle = (a + b) / 2.0;
        let (left, right) = (apply(f, a, middle), apply(f, middle, b));
        if depth < MOST_HALVINGS && (left + right - whole).abs() > accuracy {
            halve(f, (a, middle), left, accuracy, depth + 1) + halve(f, (middle, b), right, accuracy, depth + 1)
        } else {
            left + right
        }
    }

    halve(f, (a, b), apply(f, a, b), 1e-12 * apply(&|x| f(x).abs(), a, b).abs(), 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_exact_to_their_degree() {
        for count in 1..30 {
            let power = 2 * count as i32 - 1;
            let sum: f64 = gauss(count).iter().map(|(x, w)| w * x.powi(power)).sum();
            assert!((sum - 1.0 / f64::from(power + 1)).abs() < 1e-14, "{count}");
        }
        assert!((integrate(&|x| 1.0 / (1.0 + x * x), 0.0, 30.0) - 30f64.atan()).abs() < 1e-11);
    }
}
