//! TPS files, in which morphometrics programs keep landmarks, curves and outlines.

use nalgebra::Vector3;

use super::ReadOptions;
use super::lists::{self, PointList, Third};
use super::skipped::Skipped;
use crate::error::{Error, Result, Warning, WarningKind};
use crate::geometry::{Sketch, Unit};

/// Whether the text starts as a TPS file does.
pub(super) fn recognises(text: &str) -> bool {
    let key = text.trim_start().split_once('=').map(|(key, _)| key.trim());
    key.is_some_and(|key| ["LM", "LM3"].iter().any(|known| key.eq_ignore_ascii_case(known)))
}

/// One specimen: its landmarks, then its curves and outlines.
#[derive(Default)]
struct Specimen {
    landmarks: PointList,
    curves: Vec<PointList>,
    id: Option<String>,
    image: Option<String>,
}

pub(super) fn sketch(text: &str, options: &ReadOptions) -> Result<Sketch> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let (mut specimens, mut closed, mut has_scale) = (Vec::<Specimen>::new(), None, false);
    while let Some((number, line)) = lines.next() {
        let Some((key, value)) = line.split_once('=') else {
            let cause = "there are more points than LM= or POINTS= announced";
            return Err(Error::input(cause, "Correct the count above this line").at_line(number));
        };
        let (key, value) = (key.trim().to_ascii_uppercase(), value.trim());
        if matches!(key.as_str(), "LM" | "LM3") {
            specimens.push(Specimen::default());
        }
        let Some(specimen) = specimens.last_mut() else { continue };
        match key.as_str() {
            "LM" | "LM3" => specimen.landmarks.points = points(&mut lines, value, number)?,
            "POINTS" => {
                specimen.curves.push(PointList {
                    points: points(&mut lines, value, number)?,
                    closed,
                    ..Default::default()
                });
            }
            "CURVES" => closed = None,
            "OUTLINES" => closed = Some(true),
            "ID" => specimen.id = Some(value.to_owned()),
            "IMAGE" => specimen.image = Some(value.to_owned()),
            "SCALE" => has_scale = true,
            "RADII" | "RADIIXY" | "CHAIN" => {
                let cause = format!("outlines stored as {key} are not read");
                return Err(Error::input(cause, "Save them as xy coordinates").at_line(number));
            }
            _ => {}
        }
    }

    let only_landmarks = specimens.iter().all(|specimen| specimen.curves.is_empty());
    let (mut lists, mut skipped) = (Vec::new(), Skipped::default());
    for (index, specimen) in specimens.into_iter().enumerate() {
        let name = specimen.id.or(specimen.image).unwrap_or_else(|| (index + 1).to_string());
        skipped.add("landmark", if only_landmarks { 0 } else { specimen.landmarks.points.len() });
        let curves = if only_landmarks { vec![specimen.landmarks] } else { specimen.curves };
        for PointList { mut points, closed, .. } in curves {
            let count = points.len();
            points.retain(|point| point.iter().all(|coordinate| coordinate.is_finite()));
            skipped.add("missing point", count - points.len());
            lists.extend((!points.is_empty()).then(|| PointList { name: name.clone(), points, closed }));
        }
    }
    let mut sketch = lists::sketch(lists, Third::Z, options.unit.unwrap_or(Unit::Unknown), options)?;
    sketch.warnings.extend(skipped.warning());
    if only_landmarks {
        let message = "the file has no curves, so each specimen's landmarks were taken as a line, in their order";
        sketch.warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    if has_scale {
        let message = "the coordinates are kept as written; SCALE, which names no unit, is not applied";
        sketch.warnings.push(Warning::new(WarningKind::Scale, message));
    }
    Ok(sketch)
}

/// The points that follow line `heading`, which announced `count` of them. A missing one is not finite.
fn points<'a>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    count: &str,
    heading: usize,
) -> Result<Vec<Vector3<f64>>> {
    let refuse = |cause: String| Error::input(cause, "Give the count, then that many lines of x and y");
    let count: usize = count.parse().map_err(|_| refuse(format!("'{count}' is not a count")).at_line(heading))?;
    let point = |_| {
        let (number, line) = lines.next().ok_or_else(|| refuse("the file ends too soon".into()).at_line(heading))?;
        // The programs that write TPS follow the computer's locale, so a comma is a decimal mark.
        let value = |word: &str| if word == "NA" { Some(f64::NAN) } else { word.replace(',', ".").parse().ok() };
        match line.split_whitespace().map(value).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[x, y]) => Ok(Vector3::new(x, y, 0.0)),
            Some(&[x, y, z]) => Ok(Vector3::new(x, y, z)),
            _ => Err(refuse(format!("'{line:.40}' is not a point")).at_line(number)),
        }
    };
    (0..count).map(point).collect()
}
