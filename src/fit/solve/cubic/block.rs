//! The normal equations of one span's four control points.

use crate::geometry::Point;
use crate::numeric::skyline::Skyline;

/// Where the pairs (a, 0) to (a, a) start among all ten.
const FIRST_PAIR: [usize; 4] = [0, 1, 3, 6];

/// The xx, xy and yy entries for each pair of points, and each point's right-hand side.
#[derive(Default)]
pub(super) struct Block {
    entries: [[f64; 10]; 3],
    rhs: [Point; 4],
}

impl Block {
    /// Adds the squared distance of the point with these `shares`, in a `metric` (xx, xy, yy) that maps its goal to `target`.
    #[inline(always)]
    pub fn gather(&mut self, shares: [f64; 4], metric: [f64; 3], target: Point) {
        let [a, b, c, d] = shares;
        let products = [a * a, b * a, b * b, c * a, c * b, c * c, d * a, d * b, d * c, d * d];
        for k in 0..3 {
            for pair in 0..10 {
                self.entries[k][pair] += products[pair] * metric[k];
            }
        }
        for k in 0..4 {
            self.rhs[k] += target * shares[k];
        }
    }

    /// Point `i` has the unknowns `2i` and `2i + 1`. In a loop, a span's last points may be the first again.
    pub fn add_to(&self, matrix: &mut Skyline, rhs: &mut [f64], span: usize) {
        let size = rhs.len();
        let rows: [usize; 4] = std::array::from_fn(|k| 2 * (span + k)).map(|c| if c < size { c } else { c - size });
        for (&row, value) in rows.iter().zip(self.rhs) {
            rhs[row] += value.x;
            rhs[row + 1] += value.y;
        }
        if rows[3] > rows[0] {
            self.add_rows::<1, 2>(matrix, rows[0]);
            self.add_rows::<3, 4>(matrix, rows[1]);
            self.add_rows::<5, 6>(matrix, rows[2]);
            self.add_rows::<7, 8>(matrix, rows[3]);
            return;
        }
        for (a, &row) in rows.iter().enumerate() {
            for (b, &column) in rows[..=a].iter().enumerate() {
                let [xx, xy, yy] = [0, 1, 2].map(|k| self.entries[k][FIRST_PAIR[a] + b]);
                matrix.add(row, column, xx);
                matrix.add(row + 1, column + 1, yy);
                matrix.add(row + 1, column, xy);
                if row != column {
                    matrix.add(row, column + 1, xy);
                }
            }
        }
    }

    /// The two rows of one point, which have `X` and `Y` entries in this span up to the diagonal.
    #[inline]
    fn add_rows<const X: usize, const Y: usize>(&self, matrix: &mut Skyline, row: usize) {
        let entry = |column: usize, of_y: usize| self.entries[column % 2 + of_y][FIRST_PAIR[X / 2] + column / 2];
        matrix.row_end::<X>(row).iter_mut().enumerate().for_each(|(column, sum)| *sum += entry(column, 0));
        matrix.row_end::<Y>(row + 1).iter_mut().enumerate().for_each(|(column, sum)| *sum += entry(column, 1));
    }
}
