//! The normal equations of a chain's freedoms: banded, and cyclic for a loop.

use smallvec::SmallVec;

use super::chain::Chain;
use super::segment::{FREEDOMS, Gradient};
use crate::numeric::skyline::Skyline;

/// Which of a chain's freedoms are free.
#[derive(Clone, Copy, Debug)]
pub(super) struct Freedom {
    /// Joins may slide along the curve.
    pub slides: bool,
    /// The two tangents at a join turn separately.
    pub kinks: bool,
    pub weights: bool,
    /// The tangents at the start and end of an open chain may turn.
    pub end_tangents: [bool; 2],
}

/// The terms of the cost that concern one segment alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    matrix: [Gradient; FREEDOMS],
    rhs: Gradient,
}

impl Block {
    /// Adds `weight·(row·x − target)²`.
    #[inline]
    pub fn add(&mut self, row: &Gradient, target: f64, weight: f64) {
        for i in 0..FREEDOMS {
            let weighted = weight * row[i];
            self.rhs[i] += weighted * target;
            for j in 0..FREEDOMS {
                self.matrix[i][j] += weighted * row[j];
            }
        }
    }

    pub fn diagonal(&self, freedom: usize) -> f64 {
        self.matrix[freedom][freedom]
    }
}

/// A least-squares problem in the free numbers of a chain.
pub(super) struct Equations {
    /// For each segment, the unknown that each of its freedoms is, unless it is held.
    columns: Vec<[Option<usize>; FREEDOMS]>,
    reach: usize,
    closed: bool,
    matrix: Skyline,
    values: Vec<f64>,
}

impl Equations {
    pub fn new(chain: &Chain, freedom: Freedom) -> Self {
        let mut count = 0;
        let mut next = |free: bool| {
            count += usize::from(free);
            free.then(|| count - 1)
        };
        let mut columns = vec![[None; FREEDOMS]; chain.len()];
        for m in 0..chain.len() {
            if chain.joins().contains(&m) {
                let join = [next(freedom.slides), next(true), next(true)];
                columns[chain.before(m)][4..].copy_from_slice(&join);
                columns[m][..3].copy_from_slice(&[join[0], join[1], next(freedom.kinks).or(join[2])]);
            } else {
                columns[m][2] = next(freedom.end_tangents[0]);
            }
            columns[m][3] = next(freedom.weights);
        }
        if !chain.closed {
            columns[chain.len() - 1][6] = next(freedom.end_tangents[1]);
        }
        // A row spans two segments, and so three joins.
        let reach = 3 * (2 + usize::from(freedom.slides) + usize::from(freedom.kinks) + usize::from(freedom.weights));
        Self { columns, reach, closed: chain.closed, matrix: Skyline::default(), values: vec![0.0; count] }
    }

    pub fn clear(&mut self) {
        self.matrix.reset(self.values.len(), self.reach - 1, self.closed);
        self.values.fill(0.0);
    }

    pub fn add_block(&mut self, segment: usize, block: &Block) {
        let columns = &self.columns[segment];
        for i in 0..FREEDOMS {
            let Some(row) = columns[i] else { continue };
            self.values[row] += block.rhs[i];
            for j in 0..=i {
                if let Some(column) = columns[j] {
                    self.matrix.add(row, column, block.matrix[i][j]);
                }
            }
        }
    }

    /// Adds `weight·(difference + its change)²`, for the difference between a quantity of the segment `after` a join
    /// and one of the segment `before` it.
    pub fn add_difference(
        &mut self,
        before: (usize, &Gradient),
        after: (usize, &Gradient),
        difference: f64,
        weight: f64,
    ) {
        let mut row: SmallVec<[(usize, f64); 2 * FREEDOMS]> = SmallVec::new();
        for ((segment, gradient), sign) in [(before, -1.0), (after, 1.0)] {
            for (column, &slope) in self.columns[segment].iter().zip(gradient) {
                let Some(column) = *column else { continue };
                match row.iter_mut().find(|entry| entry.0 == column) {
                    Some(entry) => entry.1 += sign * slope,
                    None => row.push((column, sign * slope)),
                }
            }
        }
        self.matrix.add_row(&mut self.values, &row, -difference, weight);
    }

    /// False if rounding has made the problem singular.
    pub fn solve(&mut self) -> bool {
        self.matrix.factor().then(|| self.matrix.solve(&mut self.values)).is_some()
    }

    /// The solution's change to one segment.
    pub fn change(&self, segment: usize) -> Gradient {
        self.columns[segment].map(|column| column.map_or(0.0, |column| self.values[column]))
    }
}
