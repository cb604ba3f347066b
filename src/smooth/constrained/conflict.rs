//! Tells constraints that conflict from knots that are too coarse, and names the constraints at fault.

use super::problem::Problem;
use super::{Bounds, conditions, program};
use crate::error::{Error, Result};

/// For a curve and for a surface: constraints that cannot be met once an axis has this many intervals are in conflict.
const FINEST: [usize; 2] = [512, 24];

/// The intervals, doubled as often as the constraints need. It is an error if no doubling helps, or if one would but
/// the user fixed them.
pub(super) fn feasible_intervals(problem: &Problem, start: &[usize]) -> Result<Vec<usize>> {
    // One flag may stand for several constraints, which are kept or dropped together.
    let mut all: Vec<&str> = Vec::new();
    for constraint in &problem.constraints {
        all.extend((!all.contains(&constraint.text.as_str())).then_some(constraint.text.as_str()));
    }
    let finest = FINEST[start.len() - 1];
    let (mut intervals, mut culprits) = (start.to_vec(), Vec::new());
    while !is_feasible(problem, &all, &intervals) {
        culprits = fewest(problem, &all, &intervals);
        loop {
            if intervals.iter().all(|&count| count >= finest) {
                return Err(conflict(problem, &fewest(problem, &culprits, &intervals), &intervals));
            }
            intervals.iter_mut().filter(|count| **count < finest).for_each(|count| *count *= 2);
            if is_feasible(problem, &culprits, &intervals) {
                break;
            }
        }
    }
    if intervals != start && !problem.options.intervals.is_empty() {
        let cause =
            format!("the knots are too coarse: --intervals {} cannot meet {}", joined(start), quoted(&culprits));
        return Err(Error::unsolvable(
            cause,
            format!("Use --intervals {}, which can, or leave it out", joined(&intervals)),
        ));
    }
    Ok(intervals)
}

fn is_feasible(problem: &Problem, texts: &[&str], intervals: &[usize]) -> bool {
    let basis = problem.basis(intervals);
    let chosen = problem.constraints.iter().filter(|constraint| texts.contains(&constraint.text.as_str()));
    let conditions: Vec<_> = chosen.flat_map(|constraint| conditions::of(constraint, &basis, problem)).collect();
    program::is_feasible(basis.size(), &conditions)
}

/// Of constraints that cannot be met together, some that still cannot, but could without any one of them.
fn fewest<'a>(problem: &Problem, texts: &[&'a str], intervals: &[usize]) -> Vec<&'a str> {
    let mut kept = texts.to_vec();
    for text in texts {
        let others: Vec<&str> = kept.iter().copied().filter(|other| other != text).collect();
        if !others.is_empty() && !is_feasible(problem, &others, intervals) {
            kept = others;
        }
    }
    kept
}

fn conflict(problem: &Problem, culprits: &[&str], intervals: &[usize]) -> Error {
    let fault = if culprits.len() == 1 { "conflicts with itself" } else { "conflict" };
    let cause = format!("{} {fault}, even on {} intervals", quoted(culprits), joined(intervals).replace(',', " × "));
    let other_way = if problem.bounds == Bounds::Paper { ", or try --bounds tight" } else { "" };
    Error::unsolvable(
        cause,
        format!("Loosen or remove {}{other_way}", if culprits.len() == 1 { "it" } else { "one of them" }),
    )
}

fn joined(intervals: &[usize]) -> String {
    intervals.iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}

/// "a", "b" and "c".
fn quoted(texts: &[&str]) -> String {
    let mut quoted: Vec<String> = texts.iter().map(|text| format!("\"{text}\"")).collect();
    let last = quoted.pop().unwrap_or_default();
    if quoted.is_empty() { last } else { format!("{} and {last}", quoted.join(", ")) }
}
