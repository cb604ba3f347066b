//! Joins the loose pieces of a drawing into chains and loops.
//!
//! Ends that coincide become the nodes of a graph. Branches that lead to a loose end are set apart, so that a stray
//! line at a corner cannot break a loop, and the rest is walked in the file's order. Then the ends that are still
//! loose are paired across small gaps, nearest first. Only pieces on one layer are joined.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::skipped::Skipped;
use super::stroke::{Stroke, edit};
use crate::error::{Warning, WarningKind, counted, rounded};
use crate::geometry::{Bezier, Point, Rect, Unit};

/// Ends this near, as a fraction of the drawing's size, differ only by the file's rounding.
const ROUNDING: f64 = 1e-7;
/// The widest gap that is closed unasked, as a fraction of the drawing's size and in millimetres.
const GAP: f64 = 2e-4;
const GAP_MILLIMETRES: f64 = 0.1;
/// Nor is a gap closed unasked if it is more than this fraction of a chain beside it.
const GAP_OF_CHAIN: f64 = 0.1;
/// A gap left open is reported up to this fraction of the drawing's size; a wider one was surely meant.
const REPORTED_GAP: f64 = 1e-2;
/// Neighbours to look at in one cell of the grid, so that a heap of ends cannot take quadratic time.
const CROWD: usize = 64;

/// The strokes joined, in the order of their first pieces, and the account of the gaps.
pub(super) fn join(
    mut strokes: Vec<Stroke>,
    gap: Option<f64>,
    unit: Unit,
    skipped: &mut Skipped,
) -> (Vec<Stroke>, Vec<Warning>) {
    let size = Rect::around(strokes.iter().flat_map(Stroke::samples)).size().length();
    let rounding = gap.unwrap_or(f64::INFINITY).min(ROUNDING * size);
    drop_duplicates(&mut strokes, rounding, skipped);
    let nodes = shared_nodes(&strokes, rounding);
    let (mut chains, branches) = link(strokes, &nodes);

    let usual = (GAP * size).min(unit.millimetres().map_or(f64::INFINITY, |mm| GAP_MILLIMETRES / mm));
    let lengths: Vec<f64> = chains.iter().map(Stroke::rough_length).collect();
    let (mut nodes, mut closed): (Vec<usize>, _) = ((0..2 * chains.len()).collect(), Vec::new());
    let mut is_taken = vec![false; nodes.len()];
    for near in gaps(&chains, gap.unwrap_or(usual)) {
        let [a, b] = near.ends;
        let shortest = lengths[a / 2].min(lengths[b / 2]);
        let may_join = chains[a / 2].layer == chains[b / 2].layer
            && (gap.is_some() && a / 2 != b / 2 || near.width <= GAP_OF_CHAIN * shortest);
        if may_join && !is_taken[a] && !is_taken[b] {
            (nodes[b], is_taken[a], is_taken[b]) = (a, true, true);
            closed.push(near);
        }
    }
    chains = link(chains, &nodes).0;
    drop_duplicates(&mut chains, rounding, skipped);

    let mut warnings = Vec::new();
    let mut warn = |message| warnings.push(Warning::new(WarningKind::Gap, message));
    closed.retain(|near| near.width > 10.0 * rounding);
    if let Some(widest) = closed.last() {
        warn(format!(
            "closed {} between pieces; the widest was {}",
            counted(closed.len(), "gap"),
            widest.describe(unit)
        ));
    }
    let open = gaps_left(&chains, REPORTED_GAP * size);
    if let Some(nearest) = open.first() {
        let [a, b] = nearest.ends.map(|end| &chains[end / 2].layer);
        let remedy = if a == b { "a wider --join-gap closes it" } else { "its sides are on different layers" };
        warn(format!(
            "left {} open; the narrowest is {}: {remedy}",
            counted(open.len(), "gap"),
            nearest.describe(unit)
        ));
    }
    if branches > 0 {
        let message = format!("three or more pieces meet at {}; loops were followed first", counted(branches, "place"));
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    (chains, warnings)
}

/// Drops each stroke that lies on an earlier one of its layer, which a machine would cut twice.
fn drop_duplicates(strokes: &mut Vec<Stroke>, rounding: f64, skipped: &mut Skipped) {
    let (before, mut seen) = (strokes.len(), HashSet::new());
    let hash = |point: Point| {
        let mut hasher = DefaultHasher::new();
        [point.x, point.y].map(|v| ((v / rounding).round() + 0.0).to_bits()).hash(&mut hasher);
        hasher.finish()
    };
    // A sum does not depend on where a stroke starts or which way it runs.
    strokes.retain(|stroke| seen.insert((stroke.layer.clone(), stroke.samples().map(hash).fold(0, u64::wrapping_add))));
    skipped.add("duplicate", before - strokes.len());
}

/// Finds the ends near a point. End `2i` is the start of stroke `i`, and `2i + 1` its finish.
struct Grid {
    reach: f64,
    cells: HashMap<[i64; 2], Vec<(usize, Point)>>,
}

impl Grid {
    fn new(reach: f64) -> Self {
        Self { reach, cells: HashMap::new() }
    }

    fn cell(&self, point: Point) -> [i64; 2] {
        [point.x, point.y].map(|v| (v / self.reach).floor() as i64)
    }

    fn insert(&mut self, end: usize, point: Point) {
        self.cells.entry(self.cell(point)).or_default().push((end, point));
    }

    /// The ends within reach, with their distances.
    fn near(&self, point: Point) -> impl Iterator<Item = (usize, f64)> + '_ {
        let [x, y] = self.cell(point);
        let around = (0..9).map(move |i| [x.wrapping_add(i % 3 - 1), y.wrapping_add(i / 3 - 1)]);
        let ends = around.filter_map(|cell| self.cells.get(&cell)).flat_map(|ends| ends.iter().rev().take(CROWD));
        ends.map(move |&(end, at)| (end, at.distance(point))).filter(|&(_, distance)| distance <= self.reach)
    }
}

fn loose_ends(strokes: &[Stroke]) -> impl Iterator<Item = (usize, Point)> + '_ {
    strokes.iter().flat_map(Stroke::ends).enumerate().filter(|(end, _)| !strokes[end / 2].closed)
}

/// For each end, the first end on its layer that it coincides with.
fn shared_nodes(strokes: &[Stroke], rounding: f64) -> Vec<usize> {
    let (mut nodes, mut grid): (Vec<usize>, _) = ((0..2 * strokes.len()).collect(), Grid::new(rounding));
    for (end, point) in loose_ends(strokes) {
        let shared = grid.near(point).find(|&(other, _)| strokes[other / 2].layer == strokes[end / 2].layer);
        match shared {
            Some((other, _)) => nodes[end] = other,
            None => grid.insert(end, point),
        }
    }
    nodes
}

/// Two loose ends that are near each other.
struct Gap {
    ends: [usize; 2],
    width: f64,
    at: Point,
}

impl Gap {
    fn describe(&self, unit: Unit) -> String {
        format!("{} {unit} at ({}, {})", rounded(self.width), rounded(self.at.x), rounded(self.at.y))
    }
}

/// The gaps of at most `reach` from each loose end to its few nearest, narrowest first.
fn gaps(strokes: &[Stroke], reach: f64) -> Vec<Gap> {
    let (mut found, mut grid) = (Vec::new(), Grid::new(reach));
    for (end, at) in loose_ends(strokes) {
        let mut near: Vec<Gap> = grid.near(at).map(|(other, width)| Gap { ends: [other, end], width, at }).collect();
        near.sort_by(|a, b| a.width.total_cmp(&b.width));
        found.extend(near.into_iter().take(4));
        grid.insert(end, at);
    }
    found.sort_by(|a, b| a.width.total_cmp(&b.width));
    found
}

/// The gaps that look like mistakes: narrow beside their chains, and not a junction. Each end counts once.
fn gaps_left(chains: &[Stroke], reach: f64) -> Vec<Gap> {
    let lengths: Vec<f64> = chains.iter().map(Stroke::rough_length).collect();
    let (mut found, mut taken) = (gaps(chains, reach), HashSet::new());
    found.retain(|gap| {
        let is_narrow = gap.ends.iter().all(|end| gap.width <= GAP_OF_CHAIN * lengths[end / 2]);
        is_narrow && !gap.ends.iter().any(|end| taken.contains(end)) && {
            taken.extend(gap.ends);
            true
        }
    });
    found
}

/// The open strokes as edges between the nodes of their ends.
struct Graph<'a> {
    nodes: &'a [usize],
    /// Whether each stroke lies on a branch that leads to a loose end.
    is_dangling: Vec<bool>,
    is_used: Vec<bool>,
    /// The ends at each node, last first; dangling ones apart from the others.
    waiting: HashMap<(usize, bool), Vec<usize>>,
}

impl<'a> Graph<'a> {
    /// Also counts the nodes with more than two ends.
    fn new(strokes: &[Stroke], nodes: &'a [usize]) -> (Self, usize) {
        // The XOR of a node's ends names the last one when only one is left.
        let (mut degrees, mut remaining) = (vec![0usize; nodes.len()], vec![0; nodes.len()]);
        for (end, _) in loose_ends(strokes) {
            degrees[nodes[end]] += 1;
            remaining[nodes[end]] ^= end;
        }
        let branches = degrees.iter().filter(|&&degree| degree > 2).count();
        let mut is_dangling = vec![false; strokes.len()];
        for mut node in 0..nodes.len() {
            while degrees[node] == 1 {
                let far = remaining[node] ^ 1;
                (degrees[node], is_dangling[far / 2], node) = (0, true, nodes[far]);
                degrees[node] -= 1;
                remaining[node] ^= far;
            }
        }
        let mut waiting: HashMap<_, Vec<usize>> = HashMap::new();
        for end in (0..nodes.len()).rev().filter(|end| !strokes[end / 2].closed) {
            waiting.entry((nodes[end], is_dangling[end / 2])).or_default().push(end);
        }
        (Self { nodes, is_dangling, is_used: vec![false; strokes.len()], waiting }, branches)
    }

    /// Takes the end by which to go on after leaving a stroke by `exit`: of the file's next stroke if possible.
    fn take_next(&mut self, exit: usize) -> Option<usize> {
        let key = |end: usize| (self.nodes[end], self.is_dangling[end / 2]);
        let is_free = |end: &usize| !self.is_used[end / 2];
        let following = (exit / 2 * 2 + 2..self.nodes.len()).take(2).filter(is_free).find(|&end| key(end) == key(exit));
        let waiting = self.waiting.get_mut(&key(exit))?;
        let entry = following.or_else(|| std::iter::from_fn(|| waiting.pop()).find(is_free))?;
        self.is_used[entry / 2] = true;
        Some(entry)
    }

    /// Extends `path`, a list of the ends by which strokes are entered, as far as it goes. Whenever it comes back to
    /// a node, the loop since then moves to `loops`.
    fn extend(&mut self, path: &mut Vec<usize>, loops: &mut Vec<Vec<usize>>) {
        let mut places: HashMap<usize, usize> = path.iter().enumerate().map(|(i, &end)| (self.nodes[end], i)).collect();
        while let Some(exit) = path.last().map(|entry| entry ^ 1) {
            if let Some(&place) = places.get(&self.nodes[exit]) {
                let ring = path.split_off(place);
                for &entry in &ring {
                    places.remove(&self.nodes[entry]);
                }
                loops.push(ring);
            } else if let Some(entry) = self.take_next(exit) {
                places.insert(self.nodes[entry], path.len());
                path.push(entry);
            } else {
                break;
            }
        }
    }
}

/// Joins the strokes whose ends share a node, and counts the nodes at which there was a choice.
fn link(strokes: Vec<Stroke>, nodes: &[usize]) -> (Vec<Stroke>, usize) {
    let (mut graph, branches) = Graph::new(&strokes, nodes);
    let mut routes: Vec<(Vec<usize>, bool)> = Vec::new();
    for (index, stroke) in strokes.iter().enumerate() {
        if std::mem::replace(&mut graph.is_used[index], true) {
            continue;
        }
        let (mut path, mut loops) = (vec![2 * index], Vec::new());
        if !stroke.closed {
            for _direction in 0..2 {
                graph.extend(&mut path, &mut loops);
                path = path.iter().rev().map(|entry| entry ^ 1).collect();
            }
        }
        routes.extend(loops.into_iter().map(|ring| (ring, true)));
        routes.extend((!path.is_empty()).then_some((path, stroke.closed)));
    }
    let mut strokes: Vec<Option<Stroke>> = strokes.into_iter().map(Some).collect();
    let chain = |(route, closed): (Vec<usize>, bool)| {
        let mut pieces = route.into_iter().filter_map(|entry| {
            let mut piece = strokes[entry / 2].take()?;
            if entry % 2 == 1 {
                piece.reverse();
            }
            Some(piece)
        });
        let mut chain = Stroke { closed, ..pieces.next()? };
        for piece in pieces {
            let last = chain.segments.len() - 1;
            chain.segments.extend(piece.segments);
            weld(&mut chain.segments, last, last + 1);
        }
        if closed {
            let last = chain.segments.len() - 1;
            weld(&mut chain.segments, last, 0);
        }
        Some(chain)
    };
    (routes.into_iter().filter_map(chain).collect(), branches)
}

/// Moves the end of one segment onto the start of another or the reverse, sparing a curve if the other is a line.
fn weld(segments: &mut [Bezier], before: usize, after: usize) {
    let (end, start) = (segments[before].end(), segments[after].start());
    if end == start {
        return;
    }
    if segments[before].degree() == 1 {
        edit(&mut segments[before], |points, _| points[1] = start);
    } else {
        edit(&mut segments[after], |points, _| points[0] = end);
    }
}
