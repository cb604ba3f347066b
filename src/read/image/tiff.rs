//! TIFF: its pages, and the forms that the `tiff` crate does not turn into pixels by itself.

use std::io::{self, Read, Seek, SeekFrom};

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, ImageBuffer};
use tiff::decoder::ifd::Value;
use tiff::decoder::{DecodingResult, Limits};
use tiff::tags::{ByteOrder, Tag};
use tiff::{ColorType, TiffError};

use super::ccitt::{self, Coding};
use super::resolution::{self, Resolution};
use super::{MOST_BYTES, Source, Stored, check_size, damaged, unsupported};
use crate::error::{Error, Result};

const MOST_PAGES: usize = 10_000;
/// Values of the photometric interpretation tag.
const WHITE_IS_ZERO: u32 = 0;
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u32 = 3;
/// The bits of the subfile type that mark a thumbnail or a mask.
const NO_PAGE: u32 = 0b101;
/// The tag whose lowest bit marks two-dimensional Group 3.
const GROUP_3_OPTIONS: Tag = Tag::Unknown(292);

type Decoder = tiff::decoder::Decoder<Amended>;

/// The file, with what the decoder would refuse or misread put right on the way.
struct Amended {
    source: Box<dyn Source>,
    position: u64,
    /// Where the photometric tag says "palette". It reads as "grey", which yields the indices.
    palette_at: Option<u64>,
    /// Fill order 2: each byte's bits are stored backwards.
    reversed: bool,
}

impl Read for Amended {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        if let Some(at) = self.palette_at.filter(|at| (self.position..self.position + count as u64).contains(at)) {
            buffer[(at - self.position) as usize] = BLACK_IS_ZERO;
        }
        if self.reversed {
            buffer[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Amended {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.source.seek(to)?;
        Ok(self.position)
    }
}

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(what) => unsupported(what),
            other => damaged(other),
        }
    }
}

/// The decoder, and the index of each directory that is a page.
fn open(source: Box<dyn Source>) -> Result<(Decoder, Vec<usize>)> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = usize::try_from(MOST_BYTES).unwrap_or(usize::MAX);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder =
        Decoder::new(Amended { source, position: 0, palette_at: None, reversed: false })?.with_limits(limits);
    let mut pages = Vec::new();
    for index in 0..MOST_PAGES {
        if number(&mut decoder, Tag::NewSubfileType).unwrap_or(0) & NO_PAGE == 0 {
            pages.push(index);
        }
        if !decoder.more_images() {
            return Ok((decoder, if pages.is_empty() { vec![0] } else { pages }));
        }
        decoder.next_image()?;
    }
    Err(Error::limit(format!("the TIFF is over the limit of {MOST_PAGES} pages"), "Split it with `tiffsplit`"))
}

pub(super) fn pages(source: Box<dyn Source>) -> Result<usize> {
    Ok(open(source)?.1.len())
}

pub(super) fn page(source: Box<dyn Source>, page: usize) -> Result<Stored> {
    let (mut decoder, pages) = open(source)?;
    let directory = *pages.get(page).ok_or_else(|| damaged("a page is missing"))?;
    decoder.seek_to_image(directory)?;
    check_size(decoder.dimensions()?, 0)?;
    let orientation = number(&mut decoder, Tag::Orientation).and_then(|code| Orientation::from_exif(code as u8));
    let [across, down] = [Tag::XResolution, Tag::YResolution].map(|tag| match decoder.find_tag(tag).ok()?? {
        Value::Rational(numerator, denominator) => Some(f64::from(numerator) / f64::from(denominator)),
        other => other.into_u32().ok().map(f64::from),
    });
    let dpi = resolution::in_unit(across, down, number(&mut decoder, Tag::ResolutionUnit));
    let mixed = number(&mut decoder, GROUP_3_OPTIONS).unwrap_or(0) & 1 == 1;
    let pixels = match number(&mut decoder, Tag::Compression) {
        Some(2) => fax(&mut decoder, Coding::RunLengths)?,
        Some(3) => fax(&mut decoder, Coding::Group3 { mixed })?,
        Some(4) => fax(&mut decoder, Coding::Group4)?,
        _ => continuous(&mut decoder, directory)?,
    };
    let orientation = orientation.unwrap_or(Orientation::NoTransforms);
    Ok(Stored { pixels, orientation, resolution: Resolution::new(dpi, None) })
}

fn number(decoder: &mut Decoder, tag: Tag) -> Option<u32> {
    decoder.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

/// To be called once the tags are read, since only the pixels are affected.
fn apply_fill_order(decoder: &mut Decoder) {
    decoder.inner().reversed = number(decoder, Tag::FillOrder) == Some(2);
}

fn fax(decoder: &mut Decoder, coding: Coding) -> Result<DynamicImage> {
    let (width, height) = decoder.dimensions()?;
    let tiled = number(decoder, Tag::TileWidth).is_some();
    let tags = if tiled { [Tag::TileOffsets, Tag::TileByteCounts] } else { [Tag::StripOffsets, Tag::StripByteCounts] };
    let (offsets, lengths) = (decoder.get_tag_u64_vec(tags[0])?, decoder.get_tag_u64_vec(tags[1])?);
    let paper = if number(decoder, Tag::PhotometricInterpretation) == Some(WHITE_IS_ZERO) { u8::MAX } else { 0 };
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let [chunk_width, chunk_height, columns, rows] =
        [chunk_width, chunk_height, width, height].map(|n| n.max(1) as usize);
    let across = columns.div_ceil(chunk_width);
    apply_fill_order(decoder);
    let mut image = GrayImage::new(width, height);
    let (levels, mut data): (&mut [u8], _) = (&mut image, Vec::new());
    for index in 0..across * rows.div_ceil(chunk_height) {
        let (left, top) = (index % across * chunk_width, index / across * chunk_height);
        let (&offset, &length) =
            offsets.get(index).zip(lengths.get(index)).ok_or_else(|| damaged("a strip is missing"))?;
        data.clear();
        decoder.inner().seek(SeekFrom::Start(offset)).map_err(damaged)?;
        decoder.inner().take(length).read_to_end(&mut data).map_err(damaged)?;
        let paint = |row: usize, changes: &[usize]| {
            let line = &mut levels[(top + row) * columns + left..][..chunk_width.min(columns - left)];
            line.fill(paper);
            for run in changes.chunks(2) {
                let end = run.get(1).map_or(line.len(), |&end| end.min(line.len()));
                line[run[0].min(end)..end].fill(!paper);
            }
        };
        ccitt::decode(&data, coding, (chunk_width, chunk_height.min(rows - top)), paint)
            .ok_or_else(|| damaged(format_args!("bad fax data at or below row {top}")))?;
    }
    Ok(image.into())
}

/// Any page that is not coded as a fax.
fn continuous(decoder: &mut Decoder, directory: usize) -> Result<DynamicImage> {
    let mut palette = None;
    if number(decoder, Tag::PhotometricInterpretation) == Some(PALETTE) {
        palette = Some(decoder.get_tag_u16_vec(Tag::ColorMap)?);
        decoder.inner().palette_at = photometric_position(decoder).map_err(damaged)?;
        decoder.seek_to_image(directory)?;
    }
    let ((width, height), colour) = (decoder.dimensions()?, decoder.colortype()?);
    check_size((width, height), decoder.image_buffer_layout()?.complete_len as u64)?;
    apply_fill_order(decoder);
    let mut decoded = DecodingResult::U8(Vec::new());
    let planes = decoder.read_image_to_buffer(&mut decoded)?.planes;
    let (channels, bits) = (usize::from(colour.num_samples()), colour.bit_depth());
    let row = width as usize * channels / planes;
    let mut samples = match decoded {
        DecodingResult::U8(samples) if bits == 8 => samples,
        DecodingResult::U8(packed) if 8 % bits == 0 => unpacked(&packed, bits, row, palette.is_none()),
        DecodingResult::U16(samples) if bits == 16 && palette.is_none() => super::narrowed(&samples),
        DecodingResult::F32(samples) => {
            let white = samples.iter().copied().filter(|level| level.is_finite()).fold(1.0, f32::max);
            samples.iter().map(|level| (level / white * 255.0 + 0.5) as u8).collect()
        }
        _ => return Err(unsupported(format_args!("a TIFF with samples of {bits} bits"))),
    };
    if planes > 1 {
        let plane = samples.len() / planes;
        samples = (0..samples.len()).map(|index| samples[index % planes * plane + index / planes]).collect();
    }
    let (samples, channels) = match (colour, palette) {
        (_, Some(map)) => {
            let level = |channel: usize, index: u8| map.get(channel * map.len() / 3 + usize::from(index)).copied();
            (
                samples
                    .iter()
                    .flat_map(|&i| [0, 1, 2].map(|channel| (level(channel, i).unwrap_or(0) >> 8) as u8))
                    .collect(),
                3,
            )
        }
        (ColorType::CMYK(_), _) => (samples.chunks_exact(4).flat_map(from_inks).collect(), 3),
        (ColorType::CMYKA(_), _) => {
            let with_alpha = |pixel: &[u8]| from_inks(pixel).into_iter().chain([pixel[4]]);
            (samples.chunks_exact(5).flat_map(with_alpha).collect(), 4)
        }
        (ColorType::YCbCr(_), _) => (samples.chunks_exact(3).flat_map(from_luma_and_chroma).collect(), 3),
        (ColorType::Lab(_), _) => return Err(unsupported("a TIFF in Lab colour")),
        _ => (samples, channels),
    };
    match channels {
        1 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLuma8),
        2 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLumaA8),
        3 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgb8),
        4 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8),
        _ => None,
    }
    .ok_or_else(|| unsupported(format_args!("a TIFF of {channels} channels")))
}

/// Where in the file the low byte of the current directory's photometric tag is.
fn photometric_position(decoder: &mut Decoder) -> io::Result<Option<u64>> {
    let Some(directory) = decoder.ifd_pointer() else { return Ok(None) };
    let big_endian = decoder.byte_order() == ByteOrder::BigEndian;
    let mut short_at = |position: u64| -> io::Result<u16> {
        let mut bytes = [0; 2];
        decoder.inner().seek(SeekFrom::Start(position))?;
        decoder.inner().read_exact(&mut bytes)?;
        Ok(if big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
    };
    // The sizes of a directory's count and of an entry, and the offset of an entry's value: BigTIFF's, or classic.
    let (count, entry, value) = if short_at(2)? == 43 { (8, 20, 12) } else { (2, 12, 8) };
    let mut position = directory.0 + count;
    while short_at(position)? != Tag::PhotometricInterpretation.to_u16() {
        position += entry;
    }
    Ok(Some(position + value + u64::from(big_endian)))
}

/// Samples of 1, 2 or 4 bits as bytes, `scaled` to 255 unless they are indices. Each `row` starts on a byte.
fn unpacked(packed: &[u8], bits: u8, row: usize, scaled: bool) -> Vec<u8> {
    let (bits, mask) = (usize::from(bits), (1u8 << bits) - 1);
    let factor = if scaled { u8::MAX / mask } else { 1 };
    let sample =
        move |line: &[u8], index: usize| ((line[index * bits / 8] >> (8 - bits - index * bits % 8)) & mask) * factor;
    packed
        .chunks_exact((row * bits).div_ceil(8))
        .flat_map(|line| (0..row).map(move |index| sample(line, index)))
        .collect()
}

fn from_inks(inks: &[u8]) -> [u8; 3] {
    [0, 1, 2].map(|channel| (u16::from(!inks[channel]) * u16::from(!inks[3]) / 255) as u8)
}

/// By JPEG's matrix, ITU-R BT.601 at full range.
fn from_luma_and_chroma(pixel: &[u8]) -> [u8; 3] {
    let [luma, blue, red] = [f32::from(pixel[0]) + 0.5, f32::from(pixel[1]) - 128.0, f32::from(pixel[2]) - 128.0];
    [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue].map(|level| level as u8)
}
