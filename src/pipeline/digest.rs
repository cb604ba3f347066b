//! The files that cover a whole run: the table of measurements, the report and the gallery of pictures.

use serde_json::json;

use super::job::{Product, Record};
use super::store::store;
use super::{Batch, Format, Outcome};
use crate::error::{Result, WarningKind};
use crate::write::figure::{Tile, gallery};
use crate::write::records::records_csv;
use crate::write::report::{self, Entry, Exhibit};

/// What is kept of one product for those files, so that the product itself can be dropped.
#[derive(Default)]
pub(super) struct Digest {
    headline: Record,
    exhibit: Option<Exhibit>,
    tile: Option<Tile>,
}

impl Digest {
    /// Whether a digest will ask for pictures.
    pub fn shows(batch: &Batch) -> bool {
        batch.report.is_some() || batch.gallery.is_some()
    }

    /// `png` is the product's picture if that has been rendered already, and `count` the number of inputs in the run.
    pub fn new(
        product: &mut dyn Product,
        outcome: &Outcome,
        png: Option<&[u8]>,
        batch: &Batch,
        count: usize,
    ) -> Result<Self> {
        let mut digest = Self::default();
        let budget = report::exhibit_budget(report::budget(count), &outcome.measurements);
        if batch.report.is_some() {
            (digest.headline, digest.exhibit) = (product.headline(), product.exhibit(budget)?);
        }
        let lacks_exhibit = batch.report.is_some() && digest.exhibit.is_none();
        if lacks_exhibit || batch.gallery.is_some() {
            let png = png.map_or_else(|| product.render(Format::Png), |png| Ok(png.to_vec()))?;
            if lacks_exhibit {
                digest.exhibit = Some(Exhibit::of_png(&png, budget)?);
            }
            digest.tile = batch.gallery.is_some().then(|| Tile::new(short_name(outcome), &png, count)).transpose()?;
        }
        Ok(digest)
    }
}

/// The label without the input's folder.
fn short_name(outcome: &Outcome) -> String {
    let input = outcome.input.file_name().map_or(outcome.input.clone(), Into::into);
    Outcome { input, page: outcome.page, variant: outcome.variant.clone(), ..Outcome::default() }.label()
}

/// Writes each file that the batch asks for, even if another fails.
pub(super) fn store_digests(batch: &Batch, outcomes: &[Outcome], mut digests: Vec<Digest>) -> Result<()> {
    let title = batch.title.as_deref();
    let tiles: Vec<Tile> = digests.iter_mut().filter_map(|digest| digest.tile.take()).collect();
    let stored = [
        batch.measurements.as_ref().map(|path| store(path, &records_csv(&rows(outcomes)))),
        batch
            .report
            .as_ref()
            .map(|path| store(path, &report::report(title.unwrap_or("faircurve report"), entries(outcomes, &digests)))),
        batch
            .gallery
            .as_ref()
            .filter(|_| !tiles.is_empty())
            .map(|path| store(path, &gallery(title.unwrap_or(""), tiles)?)),
    ];
    stored.into_iter().flatten().collect()
}

/// An input with nothing to measure still has a row, so that it cannot be overlooked.
fn rows(outcomes: &[Outcome]) -> Vec<Record> {
    let has_pages = outcomes.iter().any(|outcome| outcome.page.is_some());
    let has_variants = outcomes.iter().any(|outcome| outcome.variant.is_some());
    let mut rows = Vec::new();
    for outcome in outcomes {
        let mut head: Record = vec![("input", outcome.input.to_string_lossy().into())];
        head.extend(has_pages.then(|| ("page", outcome.page.into())));
        head.extend(has_variants.then(|| ("variant", outcome.variant.clone().into())));
        head.push(("status", json!(outcome.status())));
        if outcome.measurements.is_empty() {
            rows.push(head);
        } else {
            rows.extend(outcome.measurements.iter().map(|record| [&head[..], record].concat()));
        }
    }
    rows
}

/// Names are given from the folder that all the inputs share, which keeps them short and the report fit to send.
fn entries<'a>(outcomes: &'a [Outcome], digests: &'a [Digest]) -> Vec<Entry<'a>> {
    let mut folders = outcomes.first().into_iter().flat_map(|first| first.input.ancestors().skip(1));
    let shared = folders.find(|folder| outcomes.iter().all(|o| o.input.starts_with(folder) && o.input != *folder));
    let shared = shared.map(|folder| folder.join("").display().to_string()).unwrap_or_default();
    let shortened = |text: String| text.strip_prefix(&shared).unwrap_or(&text).to_owned();
    let entry = |(outcome, digest): (&'a Outcome, &'a Digest)| {
        let error = outcome.error.iter().map(|error| ("failed", shortened(error.to_string())));
        let status = |kind| if kind == WarningKind::Miss { "missed" } else { "warned" };
        let warnings = outcome.warnings.iter().map(|warning| (status(warning.kind), warning.to_string()));
        Entry {
            name: shortened(outcome.label()),
            status: json!(outcome.status()),
            summary: outcome.summary.as_deref().unwrap_or_default(),
            messages: error.chain(warnings).collect(),
            headline: &digest.headline,
            measurements: &outcome.measurements,
            exhibit: digest.exhibit.as_ref(),
        }
    };
    outcomes.iter().zip(digests).map(entry).collect()
}
