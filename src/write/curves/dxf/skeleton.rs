//! All that a DXF file needs besides its entities. AutoCAD and Fusion refuse an R2000 file that lacks any of these
//! tables, blocks and dictionaries, or in which a handle is missing.

use super::layers::Layers;
use super::tags::Tags;
use crate::geometry::{Drawing, Point, Rect, Unit};

/// The block record that owns the entities.
pub(super) const MODEL_SPACE: u64 = 1;
const PAPER_SPACE: u64 = 2;
const ROOT_DICTIONARY: u64 = 3;
const GROUPS: u64 = 4;
const PLOT_STYLES: u64 = 5;
const NORMAL_PLOT_STYLE: u64 = 6;
pub(super) const LAST_FIXED_HANDLE: u64 = NORMAL_PLOT_STYLE;

const SPACES: [(&str, u64); 2] = [("*Model_Space", MODEL_SPACE), ("*Paper_Space", PAPER_SPACE)];
/// Black on a light screen and white on a dark one.
const FOREGROUND: i32 = 7;

/// An R12 file round `entities`.
pub(super) fn r12(drawing: &Drawing, layers: &Layers, entities: Tags) -> Vec<u8> {
    let mut file = Tags::default();
    file.section("HEADER", |tags| header(tags, "AC1009", drawing.unit, drawing.bounds()));
    file.section("TABLES", |tags| {
        tags.tag(0, "TABLE").tag(2, "LTYPE").tag(70, 1);
        solid_line(tags.tag(0, "LTYPE").tag(2, "CONTINUOUS").tag(70, 0));
        tags.tag(0, "ENDTAB").tag(0, "TABLE").tag(2, "LAYER").tag(70, layers.names().len().min(i16::MAX as usize));
        for name in layers.names() {
            tags.tag(0, "LAYER").tag(2, name).tag(70, 0).tag(62, FOREGROUND).tag(6, "CONTINUOUS");
        }
        tags.tag(0, "ENDTAB");
    });
    file.section("ENTITIES", |tags| tags.append(&entities));
    file.finish()
}

/// An R2000 file round `entities`, whose handles follow [`LAST_FIXED_HANDLE`].
pub(super) fn r2000(drawing: &Drawing, layers: &Layers, mut entities: Tags) -> Vec<u8> {
    let bounds = drawing.bounds();
    let mut body = Tags::after_handle(entities.new_handle());
    body.section("CLASSES", classes);
    body.section("TABLES", |tags| tables(tags, layers, bounds));
    body.section("BLOCKS", blocks);
    body.section("ENTITIES", |tags| tags.append(&entities));
    body.section("OBJECTS", objects);

    let mut file = Tags::default();
    file.section("HEADER", |tags| {
        header(tags, "AC1015", drawing.unit, bounds);
        tags.tag(9, "$HANDSEED").handle(5, body.new_handle());
    });
    file.append(&body);
    file.finish()
}

fn header(tags: &mut Tags, version: &str, unit: Unit, bounds: Rect) {
    tags.tag(9, "$ACADVER").tag(1, version);
    tags.tag(9, "$DWGCODEPAGE").tag(3, "ANSI_1252");
    tags.tag(9, "$INSBASE").point(10, Point::ZERO);
    tags.tag(9, "$EXTMIN").point(10, bounds.min);
    tags.tag(9, "$EXTMAX").point(10, bounds.max);
    tags.tag(9, "$INSUNITS").tag(70, unit.dxf_code());
    tags.tag(9, "$MEASUREMENT").tag(70, u8::from(!matches!(unit, Unit::Inch | Unit::Foot)));
}

fn solid_line(tags: &mut Tags) {
    tags.tag(3, "Solid line").tag(72, 65).tag(73, 0).real(40, 0.0);
}

fn classes(tags: &mut Tags) {
    for (name, class) in [("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault"), ("ACDBPLACEHOLDER", "AcDbPlaceHolder")]
    {
        tags.tag(0, "CLASS").tag(1, name).tag(2, class).tag(3, "ObjectDBX Classes").tag(90, 0).tag(280, 0).tag(281, 0);
    }
}

fn tables(tags: &mut Tags, layers: &Layers, bounds: Rect) {
    table(tags, "VPORT", "Viewport", &["*Active"], |tags| {
        // Opens with the whole drawing in view.
        tags.pair(10, Point::ZERO).pair(11, Point::new(1.0, 1.0)).pair(12, bounds.min.lerp(bounds.max, 0.5));
        tags.pair(16, Point::ZERO).real(36, 1.0).point(17, Point::ZERO);
        tags.real(40, 1.1 * bounds.size().length()).real(41, 1.5).real(42, 50.0).tag(72, 1000);
    });
    table(tags, "LTYPE", "Linetype", &["ByBlock", "ByLayer", "Continuous"], solid_line);
    table(tags, "LAYER", "Layer", &layers.names().iter().map(String::as_str).collect::<Vec<_>>(), |tags| {
        tags.tag(62, FOREGROUND).tag(6, "Continuous").tag(370, -3).handle(390, NORMAL_PLOT_STYLE);
    });
    table(tags, "STYLE", "TextStyle", &["Standard"], |tags| {
        tags.real(40, 0.0).real(41, 1.0).real(50, 0.0).tag(71, 0).real(42, 2.5).tag(3, "txt").tag(4, "");
    });
    table(tags, "VIEW", "View", &[], |_| {});
    table(tags, "UCS", "UCS", &[], |_| {});
    table(tags, "APPID", "RegApp", &["ACAD"], |_| {});
    table(tags, "DIMSTYLE", "DimStyle", &["Standard"], |_| {});
    table(tags, "BLOCK_RECORD", "Block", &SPACES.map(|space| space.0), |_| {});
}

/// A table with a record for each of `names`; `fill` adds what follows a record's name and flags.
fn table(tags: &mut Tags, kind: &str, class: &str, names: &[&str], fill: impl Fn(&mut Tags)) {
    let owner = tags.new_handle();
    tags.tag(0, "TABLE").tag(2, kind).handle(5, owner).handle(330, 0);
    tags.tag(100, "AcDbSymbolTable").tag(70, names.len().min(i16::MAX as usize));
    if kind == "DIMSTYLE" {
        tags.tag(100, "AcDbDimStyleTable");
    }
    for name in names {
        let fixed = SPACES.iter().find(|space| space.0 == *name).map(|space| space.1);
        let handle = fixed.unwrap_or_else(|| tags.new_handle());
        tags.tag(0, kind).handle(if kind == "DIMSTYLE" { 105 } else { 5 }, handle).handle(330, owner);
        tags.tag(100, "AcDbSymbolTableRecord").tag(100, format_args!("AcDb{class}TableRecord")).tag(2, name);
        if fixed.is_none() {
            tags.tag(70, 0);
        }
        fill(tags);
    }
    tags.tag(0, "ENDTAB");
}

fn blocks(tags: &mut Tags) {
    for (name, owner) in SPACES {
        let marker = |tags: &mut Tags, kind: &str, class: &str| {
            let handle = tags.new_handle();
            tags.tag(0, kind).handle(5, handle).handle(330, owner).tag(100, "AcDbEntity");
            if owner == PAPER_SPACE {
                tags.tag(67, 1);
            }
            tags.tag(8, "0").tag(100, class);
        };
        marker(tags, "BLOCK", "AcDbBlockBegin");
        tags.tag(2, name).tag(70, 0).point(10, Point::ZERO).tag(3, name).tag(1, "");
        marker(tags, "ENDBLK", "AcDbBlockEnd");
    }
}

fn objects(tags: &mut Tags) {
    let mut dictionary = |kind: &str, handle: u64, owner: u64, entries: &[(&str, u64)]| {
        tags.tag(0, kind).handle(5, handle).handle(330, owner).tag(100, "AcDbDictionary").tag(281, 1);
        for &(name, entry) in entries {
            tags.tag(3, name).handle(350, entry);
        }
    };
    dictionary("DICTIONARY", ROOT_DICTIONARY, 0, &[("ACAD_GROUP", GROUPS), ("ACAD_PLOTSTYLENAME", PLOT_STYLES)]);
    dictionary("DICTIONARY", GROUPS, ROOT_DICTIONARY, &[]);
    dictionary("ACDBDICTIONARYWDFLT", PLOT_STYLES, ROOT_DICTIONARY, &[("Normal", NORMAL_PLOT_STYLE)]);
    tags.tag(100, "AcDbDictionaryWithDefault").handle(340, NORMAL_PLOT_STYLE);
    tags.tag(0, "ACDBPLACEHOLDER").handle(5, NORMAL_PLOT_STYLE).handle(330, PLOT_STYLES);
}
