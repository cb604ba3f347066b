//! Damaged files give an error or sound outlines, never a panic.

use faircurve::write::{self, DxfMode, SvgPaint};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::*;

const ODD_NUMBERS: [&str; 8] = ["0", "-1", "1e-320", "1e17", "1e308", "-1e308", "99999999999999999999", ""];

fn samples() -> Vec<String> {
    let mut drawing = part();
    drawing.shapes.drain(1..3);
    let files = [
        write::dxf(&drawing, DxfMode::Native).unwrap().bytes,
        write::dxf(&drawing, DxfMode::Arcs).unwrap().bytes,
        write::svg(&drawing, SvgPaint::Outline).unwrap().bytes,
        write::json(&drawing).unwrap(),
    ];
    files.into_iter().map(|bytes| String::from_utf8(bytes).unwrap()).collect()
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn odd_numbers_give_an_error_or_finite_outlines(
        text in select(samples()),
        changes in prop::collection::vec((any::<Index>(), select(&ODD_NUMBERS[..])), 1..4),
    ) {
        let mut words: Vec<&str> = text.split_inclusive([' ', '\n', ',']).collect();
        let numbers: Vec<usize> = (0..words.len()).filter(|&i| words[i].contains('.')).collect();
        let replacements: Vec<_> = changes.iter().map(|(at, odd)| {
            let word = words[*at.get(&numbers)];
            (*at.get(&numbers), format!("{odd}{}", &word[word.len() - 1..]))
        }).collect();
        replacements.iter().for_each(|(at, word)| words[*at] = word);
        if let Ok(sketch) = read::sketch_from_bytes(words.concat().as_bytes(), &ReadOptions::default()) {
            let is_sound = |(a, b): &(Point, Point)| a != b && a.length().is_finite();
            prop_assert!(sketch.outlines.iter().all(|outline| edges(outline).iter().all(is_sound)));
        }
    }

    #[test]
    fn a_file_that_is_cut_short_is_refused_or_whole(text in select(samples()), cut in any::<Index>()) {
        let start = &text.as_bytes()[..cut.index(text.len())];
        if let Ok(sketch) = read::sketch_from_bytes(start, &ReadOptions::default()) {
            prop_assert_eq!(sketch, read(&text));
        }
    }
}
