//! `smooth` and `periodic`: their columns, outputs and refusals.

use serde_json::{Value, json};

use super::{Folder, Run, assert_near};

/// The data of the periodic paper's Figures 1 and 2.
const FIVE_POINTS: &str = "t,y\n0.2,0.8\n0.3,0.2\n0.5,0.5\n0.7,1\n0.8,0.3\n";

/// A table with a row for each of 0 to 9.
fn table(header: &str, row: impl Fn(f64) -> String) -> String {
    (0..10).fold(format!("{header}\n"), |text, i| text + &row(f64::from(i)) + "\n")
}

/// The program's CSV, as its header and its numbers.
fn values(table: &str, arguments: &str) -> (String, Vec<Vec<f64>>, Run) {
    let run = Folder::new().write("in.csv", table).run(&format!("{arguments} in.csv -o - --format csv")).exits(0);
    let rows =
        run.output.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect());
    (run.output.lines().next().unwrap().to_owned(), rows.collect(), run)
}

fn stored(table: &str, arguments: &str) -> Value {
    let run = Folder::new().write("in.csv", table).run(&format!("{arguments} in.csv -o - --format json")).exits(0);
    serde_json::from_str(&run.output).unwrap()
}

#[track_caller]
fn assert_row(row: &[f64], truth: &[f64]) {
    assert_eq!(row.len(), truth.len());
    row.iter().zip(truth).for_each(|(&value, &truth)| assert_near(value, truth, 1e-7));
}

#[track_caller]
fn assert_same(found: &Value, sample: &Value) {
    match (found, sample) {
        (Value::Number(a), Value::Number(b)) => assert_near(a.as_f64().unwrap(), b.as_f64().unwrap(), 1e-9),
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).for_each(|(a, b)| assert_same(a, b))
        }
        (Value::Object(a), Value::Object(b)) if a.len() == b.len() => {
            b.iter().for_each(|(key, b)| assert_same(&a[key], b))
        }
        _ => assert_eq!(found, sample),
    }
}

#[test]
fn periodic_gives_the_papers_figures() {
    let (header, rows, _) =
        values(FIVE_POINTS, "periodic --period 1 --q 1e4 --r 1e4 --grid 11 --derivatives 1 --control");
    assert_eq!((header.as_str(), rows.len()), ("x,y,dy,u", 11));
    assert_row(&rows[10][..3], &[1.0, 0.06984952018684529, 0.007242758544484906]);
    let (_, rows, _) = values(FIVE_POINTS, "periodic --period 1 --a 0,1;0,-10 --b 0,1 --c 1,0 --q 1e4 --at -0.8");
    assert_row(&rows[0], &[-0.8, 0.6435507420184581]);
    Folder::new()
        .write("in.csv", FIVE_POINTS)
        .run("periodic in.csv --period 1 --a 0,1;0,0")
        .exits(2)
        .says("--b and --c");
}

#[test]
fn printed_settings_give_the_same_bytes() {
    let noisy = table("x,y", |x| format!("{x},{}", x.sqrt() + 0.3 * (x * x).sin()));
    for (command, first) in [("smooth --increasing", "--intervals"), ("periodic --period 10", "--q")] {
        let chosen = values(&noisy, command).2;
        let settings = chosen.messages[chosen.messages.find(first).unwrap()..].split(", cost").next().unwrap();
        assert_eq!(values(&noisy, &format!("{command} {settings}")).2.output, chosen.output);
    }
}

#[test]
fn the_stored_formats_keep_their_fields() {
    let curve = json!({
        "format": "faircurve-smooth", "version": 1, "name": "y", "x": "x", "points": 2, "domain": [0, 4], "degree": 2,
        "intervals": 2, "lambda": 1, "bounds": "tight", "cost": 0, "rms_residual": 0,
        "constraints": [{"constraint": "--min -1", "slack": 2, "at": [0]}],
        "knots": [0, 0, 0, 2, 4, 4, 4], "coefficients": [1, 3, 7, 9], "warnings": [],
    });
    assert_same(&stored("x,y\n0,1\n4,9\n", "smooth --degree 2 --intervals 2 --lambda 1 --min -1"), &curve);
    // One integrator between 0 and 3 settles at 1 and 2, with slopes of ±1.
    let cycle = json!({
        "format": "faircurve-periodic", "version": 1, "name": "y", "x": "t", "period": 2, "a": [[0]], "b": [1], "c": [1],
        "q": 2, "r": null, "cost": 6, "initial_state": [1], "nodes": [0, 1, 2], "states": [[1], [2]],
        "costates": [[1], [-1]], "warnings": [],
    });
    assert_same(&stored("t,y\n0,0\n1,3\n", "periodic --period 2 --order 1 --q 2"), &cycle);
}

#[test]
fn columns_are_chosen_named_and_reported() {
    let numbered = table("rownames,Height (cm),age", |i| format!("{},{},{}", i + 1.0, 50.0 + 6.0 * i, 2.0 * i));
    let (header, rows, run) = values(&numbered, "smooth --y height --grid 3 --derivatives 2");
    assert_eq!(header, "x,y,dy,d2y");
    assert_row(&rows[1], &[9.0, 77.0, 3.0, 0.0]);
    run.says("Height (cm) against age, 10 points");
    values(&numbered, "smooth").2.says("age against Height (cm)");
    values(&numbered, "smooth --x 3 --y 2").2.says("Height (cm) against age");
    let summed = table("name,x,y", |i| format!("n{i},{i},{i}")) + "Total,45,45\n";
    values(&summed, "smooth").2.says("10 points").says("skipped line 12");
    let gaps = table("y;x", |i| if i % 4.0 == 1.0 { format!("NA;{i}") } else { format!("{i},5;{i}") });
    let (_, rows, run) = values(&gaps, "smooth --at 2,4.25");
    assert_row(&rows.concat(), &[2.0, 2.5, 4.25, 4.75]);
    run.says("skipped 3 rows with a missing cell, the first on line 3");
}

#[test]
fn weights_are_used_as_they_are() {
    // Under a flat fit the cost is the weighted sum of squares about the weighted mean.
    let fit = stored("x,y,w\n0,0,3\n1,4,1\n2,99,0\n", "smooth --weight w --require y'=0 --lambda 1");
    assert_near(fit["coefficients"][0].as_f64().unwrap(), 1.0, 1e-8);
    assert_near(fit["cost"].as_f64().unwrap(), 12.0, 1e-7);
}

#[test]
fn many_columns_or_groups_are_fitted_in_one_call() {
    let wide = table("day,=a,b1,b2", |i| format!("{},{i},{},{}", i + 1.0, 2.0 * i, if i < 9.0 { "7" } else { "" }));
    let (header, rows, _) = values(&wide, "smooth --increasing --grid 10");
    assert_eq!(header, "x,\"'=a\",\"b1\",\"b2\"");
    assert_row(&rows[8], &[9.0, 8.0, 16.0, 7.0]);
    assert!(rows[9][3].is_nan());
    assert_eq!(values(&wide, "smooth --y b*").0, "x,\"b1\",\"b2\"");
    assert_eq!(values(&wide, "smooth --jobs 1").2.output, values(&wide, "smooth --jobs 3").2.output);

    let long = table("who,x,y", |i| format!("{},{i},{}", ["ann", "bo"][i as usize % 2], i * (1.0 + i % 2.0)));
    let (header, rows, run) = values(&long, "smooth --group who --grid 2");
    assert_eq!(header, "group,x,y");
    assert!(run.output.lines().nth(4).unwrap().starts_with("\"bo\",9,"));
    assert_row(&[rows[1][2], rows[3][2]], &[8.0, 18.0]);
    assert_row(&values(&long, "smooth --where who=BO --at 2").1[0], &[2.0, 4.0]);
    let folder = Folder::new();
    folder
        .write("in.csv", long + "cy,1,1\n")
        .run("smooth in.csv --group who --grid 2 -o out.csv")
        .exits(1)
        .says("cy is left out");
    assert_eq!(folder.rows("out.csv").len(), 4);
}

#[test]
fn a_surface_is_read_from_rows_or_from_a_matrix() {
    let plane = |s: f64, t: f64| 1.0 + s + 0.1 * t;
    let across = [10.0, 20.0, 30.0, 50.0];
    let rows = table("a,b,height", |s| across.map(|t| format!("{s},{t},{}", plane(s, t))).join("\n"));
    let matrix = table(",10,20,30,50", |s| format!("{s},{}", across.map(|t| plane(s, t).to_string()).join(",")));
    for (text, arguments) in
        [(&rows, "--x a,b --increasing"), (&rows, ""), (&matrix, "--matrix"), (&matrix, "--concave")]
    {
        let (header, rows, _) = values(text, &format!("smooth --grid 3 --derivatives 1 {arguments}"));
        assert_eq!((header.as_str(), rows.len()), ("x1,x2,y,dy_dx1,dy_dx2", 9));
        assert_row(&rows[1], &[0.0, 30.0, 4.0, 1.0, 0.1]);
    }
    let fit = stored(&rows, "smooth --intervals 1,2 --degree 2");
    assert_same(&fit["coefficients"], &json!([[2, 3, 5, 6], [6.5, 7.5, 9.5, 10.5], [11, 12, 14, 15]]));
}

#[test]
fn a_refusal_says_why_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("in.csv", FIVE_POINTS).write("wide.csv", "a,b,c,d\n1,2,3,4\n1,5,2,2\n");
    for (arguments, code, words) in [
        ("in.csv --increasing --min 2 --max 1.5", 1, "\"--min 2\" and \"--max 1.5\" conflict"),
        ("in.csv --require y'>=o", 2, "character 5"),
        ("in.csv --domain 3..1", 2, "lower end first"),
        ("in.csv --lambda -1", 2, "--lambda is -1"),
        ("in.csv --x time", 1, "Pick one of 't', 'y'"),
        ("in.csv --at 7", 1, "outside the domain"),
        ("in.csv --grid 4000000000", 1, "smaller --grid"),
        ("wide.csv", 1, "--x and --y"),
    ] {
        folder.run(&format!("smooth {arguments} -o out/fit.csv")).exits(code).says(words);
        assert!(folder.files("out").is_empty());
    }
}

#[test]
fn a_plot_shows_the_data_the_fits_the_bounds_and_the_slope() {
    let folder = Folder::new();
    folder.write("in.csv", FIVE_POINTS.replace("t,y", "<t>,a & b"));
    folder.run("smooth in.csv --increasing --require y(0.2)=0.3 --compare partial -o out/ --format svg,png").exits(0);
    let svg = String::from_utf8(folder.read("out/in.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<&str> = document.descendants().filter_map(|node| node.text()).map(str::trim).collect();
    for label in
        ["<t>", "a & b", "data", "fit", "without derivative bounds", "bound", "bound at a point", "first derivative"]
    {
        assert!(texts.contains(&label), "{label}");
    }
    let picture = image::load_from_memory(&folder.read("out/in.png")).unwrap().into_rgb8();
    assert!(picture.pixels().filter(|pixel| pixel.0 == [0, 0x72, 0xb2]).count() > 5000);
}

#[test]
fn a_pipeline_file_takes_single_values_and_lists_alike() {
    let folder = Folder::new();
    let job = "[smooth]\nintervals = 4\nlambda = [0.01]\ndomain = '-1..1'\nrequire = 'y(0) = 2'\ntable = { x = 1, y = 'y' }\nwrite.at = [0, 1]\n";
    folder
        .write("in.csv", FIVE_POINTS)
        .write("job.toml", format!("version = 1\ninputs = ['in.csv']\noutput = 'a.csv'\n{job}"));
    folder.run("run job.toml").exits(0);
    folder.run("smooth in.csv --intervals 4 --lambda 0.01 --domain -1..1 --require y(0)=2 --at 0,1 -o b.csv --save-pipeline b.toml").exits(0);
    folder.run("run b.toml -o c.csv").exits(0);
    assert_eq!([folder.rows("a.csv"), folder.rows("c.csv")], [folder.rows("b.csv"), folder.rows("b.csv")]);
}
