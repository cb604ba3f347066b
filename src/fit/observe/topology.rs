//! How outlines lie to each other: which enclose which, and which cross.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::edge::Edge;
use crate::geometry::{Outline, Point, Rect, SegmentTree, polyline};

/// The pairs of boxes that overlap, lower index first.
pub(in crate::fit) fn neighbours(boxes: &[Rect]) -> Vec<(usize, usize)> {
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

/// Up to this many points, testing every edge of an outline is quicker than indexing it.
const SHORT: usize = 4000;

/// The closed outline that directly encloses each closed one. `disjoint` says that they are known not to cross.
pub(in crate::fit) fn parents(outlines: &[Outline], disjoint: bool) -> Vec<Option<usize>> {
    let measure =
        |outline: &Outline| (Rect::around(outline.points.iter().copied()), polyline::area(&outline.points).abs());
    let (boxes, areas): (Vec<Rect>, Vec<f64>) = outlines.par_iter().map(measure).unzip();
    let trees: Vec<OnceLock<SegmentTree>> = outlines.iter().map(|_| OnceLock::new()).collect();
    let tree = |i: usize| trees[i].get_or_init(|| SegmentTree::along(&outlines[i].points, true));
    let encloses = |i: usize, point: Point| {
        if outlines[i].points.len() <= SHORT {
            return polyline::contains(&outlines[i].points, point);
        }
        let beyond = Point::new(boxes[i].min.x - boxes[i].size().x, point.y);
        SegmentTree::new(vec![point, beyond]).crossings(tree(i)).len() % 2 == 1
    };
    let mut parents: Vec<Option<usize>> = vec![None; outlines.len()];
    for (a, b) in neighbours(&boxes) {
        let (inner, outer) = if areas[a] < areas[b] { (a, b) } else { (b, a) };
        let nested = outlines[a].closed
            && outlines[b].closed
            && boxes[outer].union(boxes[inner]) == boxes[outer]
            && parents[inner].is_none_or(|parent| areas[outer] < areas[parent])
            && encloses(outer, outlines[inner].points[0])
            && (disjoint || areas[inner] < areas[outer] && tree(a).crossings(tree(b)).is_empty());
        if nested {
            parents[inner] = Some(outer);
        }
    }
    parents
}

pub(in crate::fit) fn is_hole(parents: &[Option<usize>], outline: usize) -> bool {
    std::iter::successors(parents[outline], |&parent| parents[parent]).count() % 2 == 1
}

/// Whether two edges, or one with itself, cross or come within `touching` of each other at a vertex.
pub(in crate::fit) fn meet(a: &Edge, b: &Edge, touching: f64) -> bool {
    let indexed = |edge: &Edge| SegmentTree::along(&edge.points, edge.is_closed());
    let (first, other) = (&indexed(a), (!std::ptr::eq(a, b)).then(|| indexed(b)));
    let second = other.as_ref().unwrap_or(first);
    if !first.crossings(second).is_empty() {
        return true;
    }
    if other.is_none() {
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
