use super::*;

fn area(left: f64, top: f64, right: f64, bottom: f64) -> Rect {
    Rect { min: Point::new(left, top), max: Point::new(right, bottom) }
}

fn pixels(scene: &Scene) -> image::RgbImage {
    image::load_from_memory(&scene.png(1.0).unwrap()).unwrap().into_rgb8()
}

#[test]
fn an_independent_renderer_draws_the_svg_like_the_png() {
    let mut ring = Path::rectangle(area(5.0, 5.0, 45.0, 45.0));
    ring.add(Path::rectangle(area(15.0, 15.0, 35.0, 35.0)).points(), true);
    let broken = [(50.0, 10.0), (90.0, 10.0), (f64::NAN, 0.0), (50.0, 30.0), (90.0, 30.0)];
    let items = vec![
        Item::Fill(ring, Colour::BLUE),
        Item::Stroke(Path::line(broken.map(|(x, y)| Point::new(x, y))), Pen::dashed(Colour::RED, 4.0)),
        Item::Clipped(
            area(0.0, 50.0, 30.0, 80.0),
            vec![Item::Dots(vec![Point::new(30.0, 65.0)], 12.0, Colour::INK.faded(0.5))],
        ),
    ];
    let scene = Scene { size: Point::new(100.0, 80.0), items };
    let ours = pixels(&scene);
    assert_eq!([ours[(10, 10)].0, ours[(25, 25)].0, ours[(70, 20)].0], [[0, 0x72, 0xb2], [255; 3], [255; 3]]);
    assert!(ours[(25, 65)][0].abs_diff(144) < 3 && ours[(35, 65)][0] == 255);

    let svg = String::from_utf8(scene.svg().unwrap()).unwrap();
    let tree = resvg::usvg::Tree::from_str(&svg, &Default::default(), &Default::default()).unwrap();
    let mut theirs = resvg::tiny_skia::Pixmap::new(100, 80).unwrap();
    resvg::render(&tree, Default::default(), &mut theirs.as_mut());
    let differing = ours.pixels().zip(theirs.pixels()).filter(|(a, b)| a[0].abs_diff(b.red()) > 64).count();
    assert_eq!(differing, 0);
}

#[test]
fn images_and_text_land_where_they_are_put() {
    let halves = RgbaImage::from_fn(8, 8, |_, y| image::Rgba(if y < 4 { Colour::RED.0 } else { Colour::BLUE.0 }));
    let label = Text::new("Höhe", Point::new(90.0, 60.0), 20.0, Anchor::End);
    let items = vec![Item::Image(halves, area(10.0, 0.0, 50.0, 32.0)), Item::Text(label)];
    let drawn = pixels(&Scene { size: Point::new(100.0, 80.0), items });
    assert_eq!([drawn[(30, 4)].0, drawn[(30, 28)].0, drawn[(5, 4)].0], [[0xd5, 0x5e, 0], [0, 0x72, 0xb2], [255; 3]]);
    let inked = drawn.enumerate_pixels().filter(|(_, y, pixel)| *y > 35 && pixel[0] < 128);
    let ink = Rect::around(inked.map(|(x, y, _)| Point::new(x.into(), y.into())));
    assert!(ink.max.distance(Point::new(89.0, 59.0)) < 2.0, "{ink:?}");
    assert!((ink.size().x - Text::width("Höhe", 20.0)).abs() < 5.0);
}

#[test]
fn a_users_text_stays_text() {
    let label = Text::new("<script>a & \"b\"\u{1}</script>", Point::ZERO, 10.0, Anchor::Start);
    let svg = Scene { size: Point::new(10.0, 10.0), items: vec![Item::Text(label)] }.svg().unwrap();
    let document = roxmltree::Document::parse(std::str::from_utf8(&svg).unwrap()).unwrap();
    let text = document.descendants().find(|node| node.has_tag_name("text")).and_then(|node| node.text());
    assert_eq!(text.map(str::trim), Some("<script>a & \"b\" </script>"));
}
