//! The fax codings of bilevel TIFFs (ITU-T T.4 and T.6), on the code tables of the `fax` crate.
//!
//! That crate's own decoders know neither two-dimensional Group 3 nor plain run lengths, and pad damaged data with
//! white rows.

use fax::BitReader;
use fax::maps::{Mode, black, mode, white};

/// A run of this length or more is continued by another code.
const MAKE_UP: u16 = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coding {
    /// Run lengths, each row starting on a byte.
    RunLengths,
    /// Rows begin with an end-of-line code. If `mixed`, a bit then says whether the row refers to the one above.
    Group3 { mixed: bool },
    /// Every row refers to the one above.
    Group4,
}

/// Decodes `rows` rows, giving `each` the columns at which the colour changes, from white. `None` if the data is bad.
pub(super) fn decode(
    data: &[u8],
    coding: Coding,
    (width, rows): (usize, usize),
    mut each: impl FnMut(usize, &[usize]),
) -> Option<()> {
    // Codes are looked up by more bits than they have, so the last one needs some after it.
    let padded = [data, &[0; 2]].concat();
    let mut bits = fax::slice_reader(&padded);
    let (mut above, mut changes) = (Vec::new(), Vec::new());
    for row in 0..rows {
        let relative = match coding {
            Coding::RunLengths => {
                bits.consume(bits.bits_to_byte_boundary()).ok()?;
                false
            }
            Coding::Group3 { mixed } => {
                // No code but the end of a line starts with eight zeros.
                if bits.peek(8)? == 0 {
                    while next_bit(&mut bits)? == 0 {}
                }
                mixed && next_bit(&mut bits)? == 0
            }
            Coding::Group4 => true,
        };
        changes.clear();
        if relative {
            relative_row(&mut bits, width, &above, &mut changes)
        } else {
            runs(&mut bits, width, &mut changes)
        }?;
        each(row, &changes);
        std::mem::swap(&mut above, &mut changes);
    }
    Some(())
}

fn run(bits: &mut impl BitReader, is_black: bool) -> Option<usize> {
    let mut length = 0;
    loop {
        let part = if is_black { black::decode(bits) } else { white::decode(bits) }?;
        length += usize::from(part);
        if part < MAKE_UP {
            return Some(length);
        }
    }
}

fn runs(bits: &mut impl BitReader, width: usize, changes: &mut Vec<usize>) -> Option<()> {
    let mut column = 0;
    while column < width {
        column += run(bits, changes.len() % 2 == 1)?;
        changes.push(column);
    }
    (column == width).then_some(())
}

/// `a0`, `a1`, `b1` and `b2` are the changing elements of T.4, section 4.2.1.3.
fn relative_row(bits: &mut impl BitReader, width: usize, above: &[usize], changes: &mut Vec<usize>) -> Option<()> {
    // At the start, a0 lies before the first pixel.
    let mut a0: Option<usize> = None;
    while a0 < Some(width) {
        let is_black = changes.len() % 2 == 1;
        let next = above.partition_point(|&column| Some(column) <= a0);
        let next = next + usize::from((next % 2 == 1) != is_black);
        let [b1, b2] = [next, next + 1].map(|index| above.get(index).copied().unwrap_or(width));
        let start = a0.unwrap_or(0);
        let end = match mode::decode(bits)? {
            Mode::Pass => b2,
            Mode::Vertical(offset) => {
                let a1 = b1.checked_add_signed(offset.into())?;
                change(changes, a1);
                a1
            }
            Mode::Horizontal => {
                let a1 = start + run(bits, is_black)?;
                let a2 = a1 + run(bits, !is_black)?;
                change(changes, a1);
                change(changes, a2);
                a2
            }
            Mode::Extension | Mode::EOF => return None,
        };
        a0 = Some((start..=width).contains(&end).then_some(end)?);
    }
    Some(())
}

/// Two changes at one column are none.
fn change(changes: &mut Vec<usize>, column: usize) {
    if changes.pop_if(|last| *last == column).is_none() {
        changes.push(column);
    }
}

fn next_bit(bits: &mut impl BitReader) -> Option<u16> {
    let bit = bits.peek(1)?;
    bits.consume(1).ok().map(|()| bit)
}
