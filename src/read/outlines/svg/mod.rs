//! The outlines that an SVG file shows, in double precision and with true arcs. Nothing that it names is opened.

mod shapes;
mod space;
mod style;

use std::collections::HashMap;
use std::sync::Arc;

use roxmltree::{Document, Node, ParsingOptions};

use super::ReadOptions;
use super::limits::check_depth;
use super::strokes::Strokes;
use crate::error::{Error, Result, Warning, WarningKind, counted};
use crate::geometry::{Affine, Bezier, Point, Rect, Sketch};
use shapes::Subpath;
use space::Page;
use style::{Sheet, Style};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
/// Elements and the text between them: about 700 MB of tree.
const MOST_NODES: u32 = 8_000_000;

pub(super) fn sketch(text: &str, options: &ReadOptions) -> Result<Sketch> {
    // Illustrator declares its namespaces as entities. External ones are not resolved.
    let parsing = ParsingOptions { allow_dtd: true, nodes_limit: MOST_NODES, ..ParsingOptions::default() };
    let trimmed = text.trim_start();
    let text = if trimmed.starts_with("<?xml") { trimmed } else { text };
    let document = Document::parse_with_options(text, parsing).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            Error::limit(format!("the file has more than {MOST_NODES} nodes"), "Split it")
        }
        error => Error::input(format!("the XML is damaged or cut short: {error}"), "Save the drawing as SVG again"),
    })?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let cause = format!("the file is XML, but <{}> is not SVG", root.tag_name().name());
        return Err(Error::input(cause, "Export the outlines as SVG, DXF or CSV"));
    }
    let mut warnings = Vec::new();
    let page = Page::new(root, options.unit, &mut warnings).map_err(|error| locate(error, root))?;
    // A shape with neither fill nor stroke is an invisible frame, unless the file has nothing else.
    let mut reader = Reader::read(&document, &page, options, false)?;
    if reader.strokes.is_empty() {
        reader = Reader::read(&document, &page, options, true)?;
    }
    if reader.clipped > 0 {
        let message = format!(
            "ignored the clip path or mask of {}, so hidden parts are included",
            counted(reader.clipped, "element")
        );
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    let remedy = "Convert text to paths, or give an embedded picture to `faircurve trace`";
    let mut sketch = reader.strokes.into_sketch(page.unit, options, remedy)?;
    sketch.page = page.size;
    sketch.warnings.extend(warnings);
    Ok(sketch)
}

fn locate(error: Error, node: Node) -> Error {
    let line = node.document().text_pos_at(node.range().start).row;
    error.at(format_args!("<{}> at line {line}", node.tag_name().name()))
}

/// What an element inherits.
#[derive(Clone)]
struct Context<'a> {
    map: Affine,
    viewport: Point,
    layer: Arc<str>,
    fill: Option<&'a str>,
    has_stroke: bool,
    is_visible: bool,
    depth: usize,
}

struct Reader<'a, 'input> {
    sheet: Sheet<'a>,
    by_id: HashMap<&'a str, Node<'a, 'input>>,
    page: &'a Page,
    options: &'a ReadOptions,
    keeps_unpainted: bool,
    strokes: Strokes,
    clipped: usize,
}

impl<'a, 'input> Reader<'a, 'input> {
    fn read(
        document: &'a Document<'input>,
        page: &'a Page,
        options: &'a ReadOptions,
        keeps_unpainted: bool,
    ) -> Result<Self> {
        let by_id = document.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node))).collect();
        let (sheet, strokes) = (Sheet::new(document)?, Strokes::default());
        let mut reader = Self { sheet, by_id, page, options, keeps_unpainted, strokes, clipped: 0 };
        let (map, viewport, layer) = (page.map, page.viewport, "".into());
        let context = Context { map, viewport, layer, fill: None, has_stroke: false, is_visible: true, depth: 0 };
        reader.element(document.root_element(), None, &context)?;
        Ok(reader)
    }

    /// `user` is the `<use>` that placed this element, if one did.
    fn element(&mut self, node: Node<'a, 'input>, user: Option<Node>, outer: &Context<'a>) -> Result<()> {
        self.strokes.entities.add(self.sheet.work(node))?;
        if !node.is_element() || node.tag_name().namespace().is_some_and(|namespace| namespace != SVG) {
            return Ok(());
        }
        let here = |error| locate(error, node);
        check_depth(outer.depth, "groups and <use> elements").map_err(here)?;
        let (kind, style, layer) = (node.tag_name().name(), self.sheet.style(node), layer_name(node));
        if style.get("display") == Some("none") && !layer.is_some_and(|layer| self.options.names_layer(layer)) {
            self.strokes.skipped.add(&layer.map_or("hidden element".into(), |name| format!("hidden layer {name}")), 1);
            return Ok(());
        }
        let mut context = outer.within(&style, layer).map_err(here)?;
        self.clipped += usize::from(style.active("clip-path").or(style.active("mask")).is_some());
        match kind {
            "symbol" if user.is_none() => Ok(()),
            "svg" | "symbol" | "g" | "a" => {
                if matches!(kind, "svg" | "symbol") && outer.depth > 0 {
                    context.enter_viewport(node, user).map_err(here)?;
                }
                node.children().try_for_each(|child| self.element(child, None, &context))
            }
            "switch" => {
                let applies = |child: &Node| child.is_element() && !child.has_attribute("requiredExtensions");
                node.children().find(applies).map_or(Ok(()), |child| self.element(child, None, &context))
            }
            "use" => {
                let link = node.attribute("href").or(node.attribute((XLINK, "href"))).unwrap_or_default();
                let Some(&target) = link.trim().strip_prefix('#').and_then(|id| self.by_id.get(id)) else {
                    self.strokes.skipped.add("<use> of something outside the file", 1);
                    return Ok(());
                };
                let offset = space::point(node, ["x", "y"], context.viewport).map_err(here)?;
                context.map = Affine::IDENTITY.shifted(offset).then(context.map);
                self.element(target, Some(node), &context)
            }
            "text" | "flowRoot" | "image" | "foreignObject" => {
                self.strokes.skipped.add(&format!("<{kind}>"), 1);
                Ok(())
            }
            // Definitions, descriptions and effects are no shapes, and draw nothing where they stand.
            _ => self.shape(node, &context).map_err(here),
        }
    }

    fn shape(&mut self, node: Node, context: &Context) -> Result<()> {
        let Some(subpaths) = shapes::subpaths(node, context.viewport)? else { return Ok(()) };
        let is_unpainted = context.fill == Some("none") && !context.has_stroke;
        let reason = if subpaths.is_empty() {
            Some("empty shape")
        } else if !context.is_visible {
            Some("hidden element")
        } else if is_unpainted && !self.keeps_unpainted {
            Some("shape with neither fill nor stroke")
        } else if node.tag_name().name() == "rect" && !self.keeps_unpainted && self.is_background(&subpaths[0], context)
        {
            Some("white background")
        } else {
            None
        };
        if let Some(reason) = reason {
            self.strokes.skipped.add(reason, 1);
            return self.strokes.entities.add(subpaths.iter().map(|subpath| subpath.segments.len()).sum());
        }
        // A fill closes what it paints. The default fill does not count, as files of bare lines never mention theirs.
        let is_area = context.fill.is_some_and(|fill| fill != "none") && !context.has_stroke && !self.options.open;
        // A stroked line is drafting, like a DXF's, and so is always on a layer.
        let layer = if context.has_stroke && context.layer.is_empty() { "0".into() } else { context.layer.clone() };
        for mut subpath in subpaths {
            let is_one_line = matches!(&subpath.segments[..], [only] if only.degree() == 1);
            if is_area && !subpath.closed && !is_one_line {
                subpath.close();
            }
            let segments = subpath.segments.iter().map(|segment| segment.mapped(context.map)).collect();
            self.strokes.add(segments, subpath.closed, &layer)?;
        }
        Ok(())
    }

    fn is_background(&self, rectangle: &Subpath, context: &Context) -> bool {
        let is_white = context.fill.and_then(|fill| fill.parse().ok()) == Some(svgtypes::Color::white());
        let covered = Rect::around(rectangle.segments.iter().map(Bezier::start).map(|p| context.map.apply(p)));
        let covers = |page: Point| {
            [Point::ZERO, page].iter().all(|&corner| covered.distance_squared(corner) <= 1e-6 * page.dot(page))
        };
        is_white && !context.has_stroke && self.page.size.is_some_and(covers)
    }
}

/// The name of a group that its editor treats as a layer: Inkscape marks them, and others name the outermost groups.
fn layer_name<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    if node.attribute((INKSCAPE, "groupmode")) == Some("layer") {
        return node.attribute((INKSCAPE, "label")).or(node.attribute("id"));
    }
    let is_outermost = node.tag_name().name() == "g" && node.parent() == Some(node.document().root_element());
    let is_automatic = |id: &&str| id.trim_start_matches('g').chars().all(|c| c.is_ascii_digit());
    node.attribute("data-name").or(node.attribute("id").filter(|id| !is_automatic(id))).filter(|_| is_outermost)
}

impl<'a> Context<'a> {
    fn within(&self, style: &Style<'a>, layer: Option<&str>) -> Result<Self> {
        Ok(Self {
            map: space::transform(style, self.viewport)?.then(self.map),
            viewport: self.viewport,
            layer: layer.map_or_else(|| self.layer.clone(), Into::into),
            fill: style.get("fill").or(self.fill),
            has_stroke: style.get("stroke").map_or(self.has_stroke, |stroke| stroke != "none"),
            is_visible: style.get("visibility").map_or(self.is_visible, |value| value == "visible"),
            depth: self.depth + 1,
        })
    }

    /// Steps into a nested `<svg>` or a `<symbol>`, whose size its `user` may override.
    fn enter_viewport(&mut self, node: Node, user: Option<Node>) -> Result<()> {
        let side = |name: &str, whole: f64| -> Result<f64> {
            let overridden = user.map(|user| space::length(user, name, whole)).transpose()?.flatten();
            Ok(overridden.or(space::length(node, name, whole)?).unwrap_or(whole))
        };
        let size = Point::new(side("width", self.viewport.x)?, side("height", self.viewport.y)?);
        let (inner, viewport) = space::contents(node, size)?;
        self.map = inner.shifted(space::point(node, ["x", "y"], self.viewport)?).then(self.map);
        self.viewport = viewport;
        Ok(())
    }
}
