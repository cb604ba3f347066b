//! How outlines lie to each other: which enclose which, and which cross.

use rayon::prelude::*;

use crate::geometry::{Outline, Point, Rect, SegmentTree, polyline};

/// The pairs of boxes that overlap, lower index first.
pub(super) fn neighbours(boxes: &[Rect]) -> Vec<(usize, usize)> {
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by(|&a, &b| boxes[a].min.x.total_cmp(&boxes[b].min.x));
    let mut pairs = Vec::new();
    for (k, &a) in order.iter().enumerate() {
        let ahead = order[k + 1..].iter().take_while(|&&b| boxes[b].min.x <= boxes[a].max.x);
        pairs.extend(ahead.filter(|&&b| boxes[a].overlaps(boxes[b])).map(|&b| (a.min(b), a.max(b))));
    }
    pairs.sort_unstable();
    pairs
}

/// The input outlines, indexed.
pub(super) struct Layout {
    trees: Vec<SegmentTree>,
    /// The closed outline that directly encloses each closed one.
    pub parents: Vec<Option<usize>>,
}

impl Layout {
    /// `disjoint` says that the outlines are known not to cross.
    pub fn new(outlines: &[Outline], disjoint: bool) -> Self {
        let lap = |o: &Outline| SegmentTree::new([&o.points[..], &o.points[..usize::from(o.closed)]].concat());
        let mut layout = Self { trees: outlines.par_iter().map(lap).collect(), parents: vec![None; outlines.len()] };
        let areas: Vec<f64> = outlines.par_iter().map(|o| polyline::area(&o.points).abs()).collect();
        for (a, b) in neighbours(&layout.trees.iter().map(SegmentTree::bounds).collect::<Vec<_>>()) {
            let (inner, outer) = if areas[a] < areas[b] { (a, b) } else { (b, a) };
            let bounds = layout.trees[outer].bounds();
            let nested = outlines[a].closed
                && outlines[b].closed
                && bounds.union(layout.trees[inner].bounds()) == bounds
                && layout.parents[inner].is_none_or(|parent| areas[outer] < areas[parent])
                && layout.encloses(outer, outlines[inner].points[0])
                && (disjoint || areas[inner] < areas[outer] && layout.trees[a].crossings(&layout.trees[b]).is_empty());
            if nested {
                layout.parents[inner] = Some(outer);
            }
        }
        layout
    }

    fn encloses(&self, outline: usize, point: Point) -> bool {
        let beyond = self.trees[outline].bounds().grown(self.trees[outline].bounds().size().x).min.x;
        SegmentTree::new(vec![point, Point::new(beyond, point.y)]).crossings(&self.trees[outline]).len() % 2 == 1
    }

    pub fn is_hole(&self, outline: usize) -> bool {
        std::iter::successors(self.parents[outline], |&parent| self.parents[parent]).count() % 2 == 1
    }

    /// Whether two outlines, or one with itself, cross or come within `touching` of each other at a vertex.
    pub fn meet(&self, a: usize, b: usize, touching: f64) -> bool {
        let (first, second) = (&self.trees[a], &self.trees[b]);
        if !first.crossings(second).is_empty() {
            return true;
        }
        if a == b {
            let mut points = first.points()[1..].to_vec();
            points.sort_by(|p, q| p.x.total_cmp(&q.x).then(p.y.total_cmp(&q.y)));
            let folds = first.points().windows(3).any(|p| (p[1] - p[0]).turn_to(p[2] - p[1]).abs() > 3.1);
            return folds || points.windows(2).any(|pair| pair[0].distance(pair[1]) <= touching);
        }
        let touches = |from: &SegmentTree, to: &SegmentTree| {
            from.points().iter().any(|&p| to.nearest(p, 0).square <= touching * touching)
        };
        touches(first, second) || touches(second, first)
    }
}
