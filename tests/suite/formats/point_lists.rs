//! Tables, airfoils, TPS and JSON.

use std::f64::consts::TAU;

use faircurve::ErrorKind;
use faircurve::geometry::Unit;

use super::*;

const HOOK: [[f64; 2]; 4] = [[0.5, 0.25], [2.5, 1.5], [4.0, 4.75], [3.5, 9.5]];

/// A header, then a row for each of the hook's points, with `X`, `Y` and its number `N` filled in.
fn table(header: &str, row: &str) -> String {
    let fill = |(n, [x, y]): (u32, [f64; 2])| {
        row.replace('X', &x.to_string()).replace('Y', &y.to_string()).replace('N', &n.to_string()) + "\n"
    };
    format!("{header}{}", (1..).zip(HOOK).map(fill).collect::<String>())
}

/// `count` points of an ellipse, a hundredth of a turn apart.
fn ellipse(count: u32, size: f64) -> String {
    let point = |i| Point::from_angle(TAU * f64::from(i) / 100.0) * size;
    (0..count).map(point).map(|p| format!("{:.9},{:.9}\n", 2.0 * p.x, p.y)).collect()
}

fn summary(sketch: &Sketch) -> Vec<(&str, usize, bool)> {
    sketch.outlines.iter().map(|outline| (&*outline.layer, outline.points.len(), outline.closed)).collect()
}

#[test]
fn the_columns_are_found_however_the_table_is_laid_out() {
    for text in [
        table("", "X,Y"),
        table("", "  X \t Y"),
        table("", "N,X,Y"),
        table("", "X Y 0"),
        table("x,y\n", "X,Y\nX,Y"),
        table("x,y\n", "X,Y\n"),
        table("Hook, 2nd try\n\nY;X\n", "Y;X").replace('.', ","),
        table("id,time,pos_y,Pos X,label\n", "N,N.5,Y,X,pN"),
        table(",width,height\n", "N,\"X\",\"Y\""),
        table("z,x\n", "Y,X"),
        table("x,y,z\n", "7,X,Y"),
        table("Northing\tEasting\n", "Y\tX"),
    ] {
        let outline = only(read(&text));
        assert_eq!((pairs(&outline), outline.closed, outline.drawn), (HOOK.to_vec(), false, false), "{text}");
    }
    let picked = read_with(table("a,b,c,d\n", "9.5,Y,N,X"), |o| (o.x, o.y) = (Some("D".into()), Some("2".into())));
    assert_eq!(pairs(&only(picked)), HOOK);
    assert_eq!(only(read_with(table("", "X,-Y"), |o| o.y_down = true)), only(read(table("", "X,Y"))));
}

#[test]
fn units_come_from_the_header() {
    assert_eq!(read(table("x (mm),y (mm)\n", "X,Y")).unit, Unit::Millimetre);
    assert_eq!(read(table("# x_m,y_m,w_m\n", "X,Y,N")).unit, Unit::Metre);
    assert_eq!(read_with(table("", "X,Y"), |o| o.unit = Some(Unit::Inch)).unit, Unit::Inch);
    refused(table("x [mm],y [in]\n", "X,Y"), "mix mm and in");
}

#[test]
fn loops_are_detected_whether_or_not_the_first_point_is_repeated() {
    for count in [100, 101] {
        let sketch = read(ellipse(count, 1.0));
        assert_eq!((summary(&sketch), sketch.warnings.len()), (vec![("", 100, true)], 0));
    }
    assert_warns(&read(ellipse(96, 1.0)), WarningKind::Assumption, "fairly near");
    assert!(!only(read(ellipse(90, 1.0))).closed);
    assert!(only(read_with(ellipse(50, 1.0), |o| o.closed = true)).closed);
    assert_eq!(summary(&read_with(ellipse(101, 1.0), |o| o.open = true)), [("", 101, false)]);
    assert!(only(read("0 0\n3 0\n3 2\n0 2\n")).closed);
}

#[test]
fn ids_and_blank_lines_part_curves() {
    let (outer, inner) = (ellipse(100, 2.0), ellipse(30, 1.0));
    let tagged = |id: &str, rows: &str| rows.lines().map(|row| format!("{id},{row}\n")).collect::<String>();
    for (text, names) in [
        (format!("{outer}\n{inner}"), ["", ""]),
        (format!("x,y\n{outer}NaN,NaN\n{inner}"), ["", ""]),
        (format!("curve_id,x,y\n{}{}", tagged("rim", &outer), tagged("arc", &inner)), ["rim", "arc"]),
        (tagged("1", &outer) + &tagged("2", &inner), ["1", "2"]),
    ] {
        assert_eq!(summary(&read(text)), [(names[0], 100, true), (names[1], 30, false)]);
    }
    let mut rows: Vec<&str> = outer.lines().collect();
    rows.insert(40, "");
    let stray = read(rows.join("\n"));
    assert_warns(&stray, WarningKind::Assumption, "above line 42");
    assert_eq!(stray.outlines, read(&outer).outlines);
}

#[test]
fn points_in_a_tilted_plane_keep_their_true_shape() {
    let circle = |warp: f64| {
        let point = |i| Point::from_angle(TAU * f64::from(i) / 40.0);
        let row = |p: Point| format!("{},{},{}\n", p.x, 0.8 * p.y, 5.0 + 0.6 * p.y + warp * p.x * p.y);
        format!("x,y,z\n{}", (0..40).map(point).map(row).collect::<String>())
    };
    assert_bounds(&only(read(circle(0.0))), [-1.0, 2.0, 1.0, 4.0]);
    refused(circle(0.5), "do not lie in a plane");
    assert_bounds(&only(read_with(circle(0.5), |o| o.top_view = true)), [-1.0, -0.8, 1.0, 0.8]);
}

#[test]
fn both_airfoil_layouts_give_one_loop() {
    let upper = ["0.0 0.0", "0.05 0.04", "0.3 0.08", "0.7 0.05", "1.0 0.0"];
    let lower = ["0.0 0.0", "0.05 -.02", "0.4 -.03", "1.0 0.0"];
    let around: Vec<&str> = upper.into_iter().rev().chain(lower.into_iter().skip(1)).collect();
    let selig = read(format!("NACA 2412\n{}", around.join("\n")));
    assert_eq!(summary(&selig), [("", 7, true)]);
    for gap in ["\n", "\n\n"] {
        assert_eq!(read(format!("TEST FOIL\n  5.  4.{gap}{}{gap}{}", upper.join("\n"), lower.join("\n"))), selig);
    }
}

#[test]
fn tps_gives_curves_and_outlines_but_not_landmarks() {
    let text = "LM=2\n9 9\nnan nan\nCURVES=1\nPOINTS=3\n0 0\n1,5 1\n3 0\nOUTLINES=1\nPOINTS=3\n0 0\n5 0\n9 1\nID=a\nSCALE=0.1\n";
    let sketch = read(text);
    assert_eq!(summary(&sketch), [("a", 3, false), ("a", 3, true)]);
    assert_eq!(pairs(&sketch.outlines[0])[1], [1.5, 1.0]);
    assert_warns(&sketch, WarningKind::Dropped, "2 × landmark");
    assert_warns(&sketch, WarningKind::Scale, "SCALE");
    assert_eq!(read(text.replace('\n', "\r")), sketch);
    refused(text.replace("3 0\n", ""), "line 8: 'OUTLINES=1' is not a point");
    refused("LM=99999999999\n0 0\n", "ends too soon");
}

#[test]
fn json_points_are_found_in_any_common_arrangement() {
    let list = |row: &str| format!("[{}]", table("", row).trim_end().replace('\n', ","));
    for (text, name) in [
        (list("[X, Y]"), ""),
        (list("[X, Y, 0.5, N]"), ""),
        (list(r#"{"y": Y, "x": "X", "id": N}"#), ""),
        (list(r#"{"x": X, "y": Y, "curve": "hook"}"#), "hook"),
        (format!(r#"{{"hook": {{"x": {}, "y": {}}}}}"#, list("X"), list("Y")), "hook"),
        (format!(r#"{{"curves": [{{"name": "hook", "points": {}}}]}}"#, list("[X, Y]")), "hook"),
        (
            format!(r#"{{"properties": {{"name": "hook"}}, "geometry": {{"coordinates": [{}]}}}}"#, list("[X, Y]")),
            "hook",
        ),
    ] {
        let outline = only(read(&text));
        assert_eq!((pairs(&outline), &*outline.layer), (HOOK.to_vec(), name), "{text}");
    }
    let stated = read(format!(r#"{{"unit": "cm", "closed": true, "points": {}}}"#, list("[X, Y]")));
    assert_eq!((stated.unit, summary(&stated)), (Unit::Centimetre, vec![("", 4, true)]));
    refused(r#"{"a": [[0, 0], [1, null], [2, 2]]}"#, "'a', point 2: [1,null] is not a point");
    refused("[[0, 1, 2, 3, 4], [0, 1, 4, 9, 16]]", "look like coordinates");
    refused("[[0, 0],\n[1, 1],]", "line 2");
    refused("[".repeat(100_000), "recursion limit");
}

#[test]
fn tiny_paths_are_kept_or_reported() {
    let sketch = read("[[[1, 1]], [[0, 0], [1, 0]], [[0, 1], [1, 2], [2, 1]]]");
    assert_eq!(summary(&sketch), [("", 2, false), ("", 3, false)]);
    assert_warns(&sketch, WarningKind::Dropped, "1 outline of a single point");
    assert_eq!(refused("1,1\n1,1\n", "two different points").kind(), ErrorKind::Empty);
}

#[test]
fn faulty_rows_are_reported() {
    assert_warns(&read("x,y\n0,0\n1,NaN\n2,1\n3,3\n"), WarningKind::Dropped, "the first on line 3");
    refused("x,y\n0,0\n1,1\n2,abc\n3,3\n", "line 4, column 'y': 'abc' is not a number");
}

#[test]
fn other_files_get_a_way_out() {
    refused("name,a,b,c,d\nsheer,9,7,6,7\nkeel,3,1,1,2\n", "no list of points");
    refused(table("x1,y1,x2,y2\n", "X,Y,Y,X"), "'x1', 'x2' could each be x");
    refused("1\n2\n3\n", "fewer than two columns");
    refused(table("point_id,x\n", "N,X"), "fewer than two columns");
    refused("// a line\n[[0, 0], [1, 1]]", "comments");
    refused("%PDF-1.7\n", "pdftocairo -svg");
    refused(b"AC1027\0\0\0\0\0\x01", "the file is DWG");
    refused(b"\x89PNG\r\n\x1a\n", "faircurve trace");
    assert_eq!(refused("", "no data").kind(), ErrorKind::Empty);
}
