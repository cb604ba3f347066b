//! Symmetric positive definite systems stored by their envelope, which covers banded and cyclic ones alike.

/// The lower triangle of a symmetric matrix, each row from its first entry that may be nonzero.
#[derive(Clone, Debug, Default)]
pub struct Skyline {
    /// Entry (row, column) is at `diagonal[row] − (row − column)`.
    diagonal: Vec<usize>,
    entries: Vec<f64>,
}

impl Skyline {
    /// Zeros in a band of `reach` entries left of the diagonal. If `cyclic`, the band wraps round the corners.

    pub fn reset(&mut self, size: usize, reach: usize, cyclic: bool) {
        let mut count = 0;
        self.diagonal.clear();
        self.diagonal.extend((0..size).map(|row| {
            count += 1 + if cyclic && row + reach >= size { row } else { row.min(reach) };
            count - 1
        }));
        self.entries.clear();
        self.entries.resize(count, 0.0);
    }

    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    /// The first column of `row` inside the envelope.
    pub fn first(&self, row: usize) -> usize {
        if row == 0 { 0 } else { row + 1 + self.diagonal[row - 1] - self.diagonal[row] }
    }

    #[inline]
    fn index(&self, a: usize, b: usize) -> usize {
        debug_assert!(a.min(b) >= self.first(a.max(b)));
        self.diagonal[a.max(b)] - a.abs_diff(b)
    }

    /// Adds to the entry (a, b), which is also (b, a).
    #[inline]
    pub fn add(&mut self, a: usize, b: usize, value: f64) {
        let index = self.index(a, b);
        self.entries[index] += value;
    }

    /// Adds `weight·(row·x − target)²` to the least-squares problem whose normal equations these are. The row is a
    /// list of (column, coefficient), in which no column comes twice.
    #[inline]
    pub fn add_row(&mut self, rhs: &mut [f64], row: &[(usize, f64)], target: f64, weight: f64) {
        for (i, &(a, coefficient)) in row.iter().enumerate() {
            let weighted = weight * coefficient;
            rhs[a] += weighted * target;
            for &(b, other) in &row[..=i] {
                self.add(a, b, weighted * other);
            }
        }
    }

    /// Replaces the matrix by L and 1/D of its factors LDL'. False if it is not positive definite.
    #[must_use]
    pub fn factor(&mut self) -> bool {
        for row in 0..self.size() {
            let first = self.first(row);
            let start = self.diagonal[row] - (row - first);
            for column in first + 1..row {
                let shared = column - first.max(self.first(column));
                let (here, above) = (start + column - first, self.diagonal[column]);
                self.entries[here] -= dot(&self.entries[here - shared..here], &self.entries[above - shared..above]);
            }
            let mut pivot = self.entries[self.diagonal[row]];
            for column in first..row {
                let scaled = self.entries[start + column - first];
                let entry = scaled * self.entries[self.diagonal[column]];
                self.entries[start + column - first] = entry;
                pivot -= scaled * entry;
            }
            if !(pivot > 0.0 && pivot.is_finite()) {
                return false;
            }
            self.entries[self.diagonal[row]] = 1.0 / pivot;
        }
        true
    }

    /// Solves in place, after [`Self::factor`].
    pub fn solve(&self, x: &mut [f64]) {
        let left_part = |row: usize| {
            let first = self.first(row);
            (first, &self.entries[self.diagonal[row] - (row - first)..self.diagonal[row]])
        };
        for row in 0..x.len() {
            let (first, entries) = left_part(row);
            x[row] -= dot(entries, &x[first..row]);
        }
        for (value, &diagonal) in x.iter_mut().zip(&self.diagonal) {
            *value *= self.entries[diagonal];
        }
        for row in (0..x.len()).rev() {
            let ((first, entries), value) = (left_part(row), x[row]);
            x[first..row].iter_mut().zip(entries).for_each(|(x, entry)| *x -= entry * value);
        }
    }
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn consistent_rows_are_solved_exactly() {
        for (size, cyclic) in [(3, true), (4, false), (11, true), (11, false)] {
            let truth: Vec<f64> = (0..size).map(|i| (i as f64).sin()).collect();
            let (mut matrix, mut x) = (Skyline::default(), vec![0.0; size]);
            matrix.reset(size, 2, cyclic);
            for i in 0..size {
                let row = [(i, 3.0), (i + 1, -1.0), (i + 2, 0.5)];
                let row: Vec<_> = row.iter().filter(|e| cyclic || e.0 < size).map(|e| (e.0 % size, e.1)).collect();
                matrix.add_row(&mut x, &row, row.iter().map(|e| e.1 * truth[e.0]).sum(), 2.0);
            }
            assert!(matrix.factor());
            matrix.solve(&mut x);
            assert!(x.iter().zip(&truth).all(|(a, b)| (a - b).abs() < 1e-13));
        }
        let mut zeros = Skyline::default();
        zeros.reset(2, 1, false);
        assert!(!zeros.factor());
    }
}
