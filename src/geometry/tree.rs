//! Nearest points and crossings of long polylines, through a tree of boxes round runs of consecutive segments.

use super::{Point, Rect};

/// Segments in a leaf: about where testing them all costs as much as descending further.
const LEAF: usize = 8;

/// An open polyline with its tree. Segment `i` runs from point `i` to point `i + 1`.
pub(crate) struct SegmentTree {
    points: Vec<Point>,
    /// A binary heap: the children of node `i` are `2i` and `2i + 1`, and the second half are the leaves.
    boxes: Vec<Rect>,
}

/// A place on a polyline, and its squared distance from the point asked about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub segment: usize,
    pub fraction: f64,
    pub square: f64,
}

impl SegmentTree {
    /// There must be at least two points.
    pub fn new(points: Vec<Point>) -> Self {
        let leaves = (points.len() - 1).div_ceil(LEAF).next_power_of_two();
        let mut tree = Self { points, boxes: vec![Rect::EMPTY; 2 * leaves] };
        for node in (1..2 * leaves).rev() {
            tree.boxes[node] = match tree.leaf(node) {
                Some(run) if run.is_empty() => Rect::EMPTY,
                Some(run) => Rect::around(tree.points[run.start..=run.end].iter().copied()),
                None => tree.boxes[2 * node].union(tree.boxes[2 * node + 1]),
            };
        }
        tree
    }

    /// The tree of a line, with the side that closes it if it is `closed`.
    pub fn along(points: &[Point], closed: bool) -> Self {
        Self::new([points, &points[..usize::from(closed)]].concat())
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The point at (segment + fraction).
    pub fn at(&self, place: f64) -> Point {
        let segment = (place as usize).min(self.points.len() - 2);
        self.points[segment].lerp(self.points[segment + 1], place - segment as f64)
    }

    pub fn bounds(&self) -> Rect {
        self.boxes[1]
    }

    fn leaf(&self, node: usize) -> Option<std::ops::Range<usize>> {
        let first = node.checked_sub(self.boxes.len() / 2)? * LEAF;
        Some(first..(first + LEAF).min(self.points.len() - 1))
    }

    fn hit(&self, segment: usize, point: Point) -> Hit {
        let (fraction, square) = point.onto_segment(self.points[segment], self.points[segment + 1]);
        Hit { segment, fraction, square }
    }

    /// The nearest place that walking on from `segment` reaches: an upper bound on the distance, and for points
    /// taken in order along the line nearly always the distance itself.
    pub fn walk(&self, point: Point, segment: usize) -> Hit {
        let mut best = self.hit(segment, point);
        while best.fraction >= 1.0 && best.segment + 2 < self.points.len() {
            best = self.hit(best.segment + 1, point);
        }
        best
    }

    /// The nearest place on the whole line. A `guess` at its segment only makes the search quicker.
    pub fn nearest(&self, point: Point, guess: usize) -> Hit {
        let mut best = self.hit(guess, point);
        self.descend(1, point, &mut best);
        best
    }

    fn descend(&self, node: usize, point: Point, best: &mut Hit) {
        if let Some(run) = self.leaf(node) {
            *best = run.map(|i| self.hit(i, point)).fold(*best, |a, b| if b.square < a.square { b } else { a });
            return;
        }
        let [a, b] = [2 * node, 2 * node + 1].map(|child| (child, self.boxes[child].distance_squared(point)));
        for (child, square) in if a.1 <= b.1 { [a, b] } else { [b, a] } {
            if square < best.square {
                self.descend(child, point, best);
            }
        }
    }

    /// Where segments of this line and of `other` cross, as (segment + fraction) on each.
    pub fn crossings(&self, other: &Self) -> Vec<(f64, f64)> {
        let mut found = Vec::new();
        let headings = if std::ptr::eq(self, other) { self.headings() } else { Vec::new() };
        self.collide(1, other, 1, &headings, &mut found);
        found
    }

    /// For each node, a bit for each of eight directions in which every one of its segments advances.
    fn headings(&self) -> Vec<u8> {
        let heading = |pair: &[Point]| {
            let Point { x, y } = pair[1] - pair[0];
            let along = [x, y, x + y, x - y].map(|v| u8::from(v > 0.0) | u8::from(v < 0.0) << 4);
            along[0] | along[1] << 1 | along[2] << 2 | along[3] << 3
        };
        let mut headings = vec![u8::MAX; self.boxes.len()];
        for node in (1..headings.len()).rev() {
            headings[node] = match self.leaf(node) {
                Some(run) if run.is_empty() => u8::MAX,
                Some(run) => self.points[run.start..=run.end].windows(2).fold(u8::MAX, |all, pair| all & heading(pair)),
                None => headings[2 * node] & headings[2 * node + 1],
            };
        }
        headings
    }

    /// Where the line crosses itself. Segments that only share an end do not cross.
    pub fn self_crossings(&self) -> Vec<(f64, f64)> {
        self.crossings(self)
    }

    /// `headings` is empty unless `other` is this line itself.
    fn collide(&self, node: usize, other: &Self, other_node: usize, headings: &[u8], found: &mut Vec<(f64, f64)>) {
        let same_line = !headings.is_empty();
        // A stretch that keeps advancing one way cannot cross itself.
        let advances = same_line && other_node <= node + 1 && headings[node] & headings[other_node] != 0;
        if advances || !self.boxes[node].overlaps(other.boxes[other_node]) {
            return;
        }
        match (self.leaf(node), other.leaf(other_node)) {
            (Some(run), Some(other_run)) => {
                let closed = self.points.first() == self.points.last();
                for i in run {
                    let first = if same_line { other_run.start.max(i + 2) } else { other_run.start };
                    let seam = same_line && closed && i == 0;
                    for j in first..other_run.end.min(other.points.len() - 1 - usize::from(seam)) {
                        let fractions = crossing(&self.points[i..i + 2], &other.points[j..j + 2]);
                        found.extend(fractions.map(|(s, t)| (i as f64 + s, j as f64 + t)));
                    }
                }
            }
            (None, None) => {
                for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    if !(same_line && node == other_node && a > b) {
                        self.collide(2 * node + a, other, 2 * other_node + b, headings, found);
                    }
                }
            }
            (None, Some(_)) => (0..2).for_each(|a| self.collide(2 * node + a, other, other_node, headings, found)),
            (Some(_), None) => (0..2).for_each(|b| self.collide(node, other, 2 * other_node + b, headings, found)),
        }
    }
}

/// The fractions at which two segments cross. An end on the other's line counts as lying on its right, so a crossing
/// through a vertex is found once.
fn crossing(a: &[Point], b: &[Point]) -> Option<(f64, f64)> {
    let (along_a, along_b) = (a[1] - a[0], b[1] - b[0]);
    let (b0, b1) = (along_a.cross(b[0] - a[0]), along_a.cross(b[1] - a[0]));
    if (b0 > 0.0) == (b1 > 0.0) {
        return None;
    }
    let (a0, a1) = (along_b.cross(a[0] - b[0]), along_b.cross(a[1] - b[0]));
    // Segments on one line differ in side only by rounding.
    let transverse = along_a.cross(along_b).powi(2) > 1e-18 * along_a.dot(along_a) * along_b.dot(along_b);
    ((a0 > 0.0) != (a1 > 0.0) && transverse).then(|| (a0 / (a0 - a1), b0 / (b0 - b1)))
}
