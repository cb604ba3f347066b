//! Weighted least squares in a handful of unknowns, on the stack.

/// The normal equations of a linear model with `N` terms, gathered one observation at a time.
#[derive(Clone, Copy, Debug)]
pub struct Regression<const N: usize> {
    gram: [[f64; N]; N],
    moments: [f64; N],
    total: f64,
}

/// A factored [`Regression`], which answers for the model of its first `k` terms, whatever `k`.
#[derive(Clone, Copy, Debug)]
pub struct Nested<const N: usize> {
    /// Unit lower triangle, with the reciprocal pivots on its diagonal; zero for a term that adds nothing.
    factor: [[f64; N]; N],
    reduced: [f64; N],
    total: f64,
}

impl<const N: usize> Regression<N> {
    pub fn new() -> Self {
        Self { gram: [[0.0; N]; N], moments: [0.0; N], total: 0.0 }
    }

    /// From Σ w·terms·termsᵀ, of which the lower triangle is read, Σ w·terms·value and Σ w·value².
    pub fn from_sums(gram: [[f64; N]; N], moments: [f64; N], total: f64) -> Self {
        Self { gram, moments, total }
    }

    #[inline]
    pub fn add(&mut self, terms: [f64; N], value: f64, weight: f64) {
        for i in 0..N {
            let weighted = weight * terms[i];
            for j in 0..=i {
                self.gram[i][j] += weighted * terms[j];
            }
            self.moments[i] += weighted * value;
        }
        self.total += weight * value * value;
    }

    #[inline]
    pub fn factor(&self) -> Nested<N> {
        let (mut factor, mut reduced) = (self.gram, self.moments);
        for i in 0..N {
            let mut scaled = [0.0; N];
            for j in 0..i {
                scaled[j] = factor[i][j] - (0..j).map(|k| scaled[k] * factor[j][k]).sum::<f64>();
                factor[i][j] = scaled[j] * factor[j][j];
                factor[i][i] -= scaled[j] * factor[i][j];
                reduced[i] -= factor[i][j] * reduced[j];
            }
            factor[i][i] = if factor[i][i] > 1e-12 * self.gram[i][i] { 1.0 / factor[i][i] } else { 0.0 };
        }
        Nested { factor, reduced, total: self.total }
    }
}

impl<const N: usize> Nested<N> {
    /// The weighted sum of squared residuals with the first `k` terms.
    pub fn residual(&self, k: usize) -> f64 {
        (self.total - (0..k).map(|i| self.gain(i)).sum::<f64>()).max(0.0)
    }

    /// How much term `i` lowers the residual of the terms before it.
    pub fn gain(&self, i: usize) -> f64 {
        self.reduced[i] * self.reduced[i] * self.factor[i][i]
    }

    /// The variance of the first of two sums of the first `k` coefficients, their covariance, and the second's variance.
    pub fn covariances(&self, k: usize, [mut a, mut b]: [[f64; N]; 2]) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for i in 0..k {
            for j in 0..i {
                (a[i], b[i]) = (a[i] - self.factor[i][j] * a[j], b[i] - self.factor[i][j] * b[j]);
            }
            let products = [a[i] * a[i], a[i] * b[i], b[i] * b[i]];
            (0..3).for_each(|m| sums[m] += products[m] * self.factor[i][i]);
        }
        sums
    }

    /// The best coefficients of the first `k` terms; the rest are zero.
    pub fn solve(&self, k: usize) -> [f64; N] {
        let mut x = [0.0; N];
        for i in (0..k).rev() {
            x[i] = self.reduced[i] * self.factor[i][i] - (i + 1..k).map(|j| self.factor[j][i] * x[j]).sum::<f64>();
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_models_match_their_closed_forms() {
        let mut parabola = Regression::new();
        for x in [-1.0, 0.0, 1.0, 2.0] {
            parabola.add([1.0, x, x * x, 2.0 * x], x * x, 1.0);
        }
        let fit = parabola.factor();
        let close = |a: [f64; 4], b: [f64; 4]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-12);
        assert!(close([1, 2, 3, 4].map(|k| fit.residual(k)), [9.0, 4.0, 0.0, 0.0]));
        let [at_mean, mixed, of_slope] = fit.covariances(2, [[1.0, 0.5, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]]);
        assert!(close([at_mean, mixed, of_slope, 0.0], [1.0 / 4.0, 0.0, 1.0 / 5.0, 0.0]));
        assert!(close(fit.solve(2), [1.0, 1.0, 0.0, 0.0]));
        assert!(close(fit.solve(4), [0.0, 0.0, 1.0, 0.0]));
    }
}
