//! Files as bytes, and bytes as text, whichever program saved them.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The largest file that is read, in bytes. An uncompressed colour scan of A0 at 600 dpi has 1.7 GB.
const LARGEST_FILE: u64 = 2 << 30;
/// How many bytes at the start show whether unmarked text is UTF-16.
const SNIFFED_BYTES: usize = 512;

/// The whole of a file.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::io("read the file", path, &error);
    let too_large = || Error::limit("the file is larger than 2 GiB", "Split it, or leave out some").in_file(path);
    let file = std::fs::File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > LARGEST_FILE {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe states no size.
    file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > LARGEST_FILE { Err(too_large()) } else { Ok(bytes) }
}

/// The text in `bytes`, without its byte-order mark: UTF-8, UTF-16, UTF-32, or failing those Windows-1252.
///
/// Digits and punctuation are the same in every Windows code page, so a wrong guess can garble only names.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let damaged = |name: &str| Error::input(format!("the {name} text is damaged or cut short"), "Save it again");
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes).ok_or_else(|| damaged("UTF-32"))?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes).ok_or_else(|| damaged("UTF-32"))?,
        _ => {
            let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
            let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
            if malformed && encoding != UTF_8 {
                return Err(damaged(encoding.name()));
            }
            text.into_owned()
        }
    };
    // DOS ends a file with Ctrl-Z, some loggers pad it with zeros, and joining files leaves marks inside.
    let text = text.trim_end_matches(['\x1a', '\0']).replace('\u{feff}', "");
    if text.contains('\0') {
        return Err(Error::input("the file is not text", "Check that it is the right file, or export it as text"));
    }
    Ok(text)
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let mostly = |pattern: [bool; 2]| {
        4 * start.chunks_exact(2).filter(|pair| [pair[0] == 0, pair[1] == 0] == pattern).count() > start.len()
    };
    if mostly([false, true]) {
        UTF_16LE
    } else if mostly([true, false]) {
        UTF_16BE
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Text in a code page almost never holds a valid sequence of several bytes, so a stray byte among those is just that.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let votes = |chunk: std::str::Utf8Chunk| {
        chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count() as isize - isize::from(!chunk.invalid().is_empty())
    };
    bytes.utf8_chunks().map(votes).sum::<isize>() >= 0
}

fn utf32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> Option<String> {
    bytes.chunks(4).map(|unit| char::from_u32(code(unit.try_into().ok()?))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Höhe (µm);€\r\n1;2\r\n";
        let marked = format!("\u{feff}{text}");
        let mut forms = vec![WINDOWS_1252.encode(text).0.into_owned(), format!("{text}\x1a").into_bytes()];
        for text in [text, &marked] {
            forms.push(text.into());
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        forms.push(marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        forms.push(marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        for bytes in forms {
            assert_eq!(decode(&bytes).unwrap(), text, "{bytes:?}");
        }
    }

    #[test]
    fn a_stray_byte_spoils_only_itself() {
        assert_eq!(decode(b"H\xc3\xb6he \xff \xc2\xb5m").unwrap(), "Höhe \u{fffd} µm");
    }

    #[test]
    fn binary_and_cut_files_are_refused() {
        assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").unwrap_err().to_string().contains("not text"));
        assert!(decode(b"\xff\xfe1\x002").unwrap_err().to_string().contains("cut short"));
    }
}
