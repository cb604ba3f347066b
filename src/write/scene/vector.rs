//! A scene as SVG. Text stays text, so that it can be searched and edited.

use base64::Engine;
use svg::Node;
use svg::node::element::{self, Element};

use super::{Anchor, Colour, Item, Path, Scene, Step, Text, raster};
use crate::error::Result;
use crate::geometry::Rect;

impl Scene {
    pub fn svg(&self) -> Result<Vec<u8>> {
        let (width, height) = (short(self.size.x), short(self.size.y));
        let mut document = svg::Document::new()
            .set("xmlns:xlink", "http://www.w3.org/1999/xlink")
            .set("width", width)
            .set("height", height)
            .set("viewBox", format!("0 0 {width} {height}"))
            .set("font-family", "DejaVu Sans, Verdana, sans-serif")
            .set("stroke-linejoin", "round")
            .set("fill-rule", "evenodd")
            .add(element::Rectangle::new().set("width", width).set("height", height).set("fill", "#fff"));
        for item in &self.items {
            document.append(node(item)?);
        }
        Ok(format!("{document}\n").into_bytes())
    }
}

/// To a hundredth of a pixel.
fn short(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

fn node(item: &Item) -> Result<Element> {
    Ok(match item {
        Item::Stroke(path, pen) => {
            let mut node = path_node(path).set("fill", "none").set("stroke-width", short(pen.width));
            if let Some([dash, gap]) = pen.dashes {
                node.assign("stroke-dasharray", format!("{} {}", short(dash), short(gap)));
            }
            painted(node, "stroke", pen.colour)
        }
        Item::Fill(path, colour) => painted(path_node(path), "fill", *colour),
        Item::Dots(centres, radius, colour) => {
            let discs = centres.iter().filter(|centre| centre.is_finite()).map(|centre| {
                element::Circle::new().set("cx", short(centre.x)).set("cy", short(centre.y)).set("r", short(*radius))
            });
            painted(discs.fold(element::Group::new(), element::Group::add), "fill", *colour)
        }
        Item::Text(text) => text_node(text),
        Item::Image(image, area) => {
            let png = raster::encode(image, image.dimensions(), png::ColorType::Rgba, 1.0)?;
            let address = format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png));
            placed(element::Image::new().set("preserveAspectRatio", "none").set("xlink:href", address), *area)
        }
        // A nested viewport clips without the id that a clip path needs, so several scenes can share one HTML page.
        Item::Clipped(area, items) => {
            let [x, y, width, height] = [area.min.x, area.min.y, area.size().x, area.size().y].map(short);
            let mut viewport = placed(Element::new("svg"), *area);
            viewport.assign("viewBox", format!("{x} {y} {width} {height}"));
            for item in items {
                viewport.append(node(item)?);
            }
            viewport
        }
    })
}

/// The svg crate's own path data is f32, so this writes its own.
fn path_node(path: &Path) -> element::Path {
    let steps = path.0.iter().map(|step| match step {
        Step::Move(to) => format!("M{} {}", short(to.x), short(to.y)),
        Step::Line(to) => format!("L{} {}", short(to.x), short(to.y)),
        Step::Close => "Z".into(),
    });
    element::Path::new().set("d", steps.collect::<String>())
}

fn text_node(text: &Text) -> Element {
    let (x, y) = (short(text.at.x), short(text.at.y));
    let mut node = element::Text::new(text.words.as_str()).set("x", x).set("y", y).set("font-size", short(text.size));
    match text.anchor {
        Anchor::Start => {}
        Anchor::Middle => node.assign("text-anchor", "middle"),
        Anchor::End => node.assign("text-anchor", "end"),
    }
    if text.angle != 0.0 {
        node.assign("transform", format!("rotate({} {x} {y})", short(-text.angle)));
    }
    painted(node, "fill", text.colour)
}

fn painted(node: impl Into<Element>, part: &str, Colour([red, green, blue, opacity]): Colour) -> Element {
    let mut node = node.into();
    node.assign(part, format!("#{red:02x}{green:02x}{blue:02x}"));
    if opacity < u8::MAX {
        node.assign(format!("{part}-opacity"), short(f64::from(opacity) / 255.0));
    }
    node
}

fn placed(node: impl Into<Element>, area: Rect) -> Element {
    let mut node = node.into();
    for (name, value) in [("x", area.min.x), ("y", area.min.y), ("width", area.size().x), ("height", area.size().y)] {
        node.assign(name, short(value));
    }
    node
}
