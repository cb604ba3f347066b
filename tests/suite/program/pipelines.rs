//! Pipeline files: their form, their errors, and that they do what the commands do.

use super::{Folder, assert_near, disc_png, measured, wave};

/// Every key of version 1 outside a job's table. This text must go on working.
const VERSION_1: &str = r#"
version = 1
title = "Discs"
inputs = ["scans/**/*.png"]
output = "curves/"
formats = ["dxf"]
stages = ["outlines.csv"]
report = "check/report.html"
measurements = "check/table.csv"
gallery = "check/gallery.png"
skip-existing = false
jobs = 2

[trace.extract]
dpi = 254
largest = true

[trace.fit]
tolerance = "0.05mm"

[trace.write]
dxf = "arcs"

[[variants]]
name = "plain"

[[variants]]
name = "half"
formats = ["svg"]
stages = ["radii.csv"]
trace.extract.dpi = 508
trace.radial.rays = 12

[[variants]]
name = "line"
inputs = ["line.csv"]
fit.fit.segments = 6
"#;

fn workshop() -> Folder {
    let folder = Folder::new();
    folder
        .write("job [1]/job.toml", VERSION_1)
        .write("job [1]/scans/deep/a.png", disc_png(30.0))
        .write("job [1]/line.csv", wave());
    folder
}

fn run_workshop(folder: &Folder, arguments: &str) -> super::Run {
    folder.command("run").arg("job [1]/job.toml").args(arguments.split_whitespace()).output().unwrap().into()
}

#[test]
fn variants_are_laid_over_the_job_and_paths_are_relative_to_the_file() {
    let folder = workshop();
    let outcomes = run_workshop(&folder, "--json-lines").exits(0).outcomes();
    assert_near(measured(&outcomes[0], "width"), 6.0, 0.01);
    assert_near(measured(&outcomes[1], "width"), 3.0, 0.01);
    assert_eq!(measured(&outcomes[2], "segments"), 6.0);
    let written = [
        "deep/a-half.radii.csv",
        "deep/a-half.svg",
        "deep/a-plain.dxf",
        "deep/a-plain.outlines.csv",
        "line-line.dxf",
        "line-line.outlines.csv",
    ];
    assert_eq!(folder.files("job [1]/curves"), written);
    assert_eq!(folder.files("job [1]/check"), ["gallery.png", "report.html", "table.csv"]);
    let variants: Vec<_> = folder.rows("job [1]/check/table.csv").iter().map(|row| row[1].clone()).collect();
    assert_eq!(variants, ["\"plain\"", "\"half\"", "\"line\""]);
}

#[test]
fn the_command_line_replaces_inputs_outputs_and_options() {
    let folder = Folder::new();
    folder
        .write("job.toml", "version = 1\ninputs = ['gone.png']\noutput = 'a.dxf'\nreport = 'x/r.html'\n[trace]")
        .write("b.png", disc_png(20.0));
    let settings = "--set trace.extract.width=12mm --set trace.extract.at=60,50 --set trace.extract.no-holes";
    let outcomes = folder.run(&format!("run job.toml b.png -o new.d {settings} --json-lines")).exits(0).outcomes();
    assert_near(measured(&outcomes[0], "width"), 4.0, 0.01);
    assert_eq!(folder.files(""), ["b.png", "job.toml", "new.d/b.dxf", "new.d/r.html"]);
    folder
        .run("run job.toml --set trace.fit.tolerence=1")
        .exits(2)
        .says("--set trace.fit.tolerence=1: ")
        .says("'tolerance'");
    folder.run("run job.toml --set fit.fit.tolerance=1").exits(2).says("no job 'fit'");
}

#[test]
fn saved_settings_give_the_same_bytes() {
    let commands = [
        "trace a.png -o out/a.dxf --tolerance 0.004in --dpi 100 --crop 5,5,110,90 --dxf lines",
        "fit line.csv -o out/ --format svg,json --method cubic --segments 7 --open --start-tangent -10",
        "smooth line.csv -o out/a.csv --grid 9 --min -5 --domain -1..100 --intervals 8",
        "periodic line.csv -o out/a.csv --grid 9 --period 75.4 --order 3 --q 2",
    ];
    for command in commands {
        let folder = Folder::new();
        folder.write("a.png", disc_png(30.0)).write("line.csv", wave());
        folder.run(&format!("{command} --save-pipeline kept/job.toml")).exits(0);
        std::fs::rename(folder.path("out"), folder.path("first")).unwrap();
        folder.run("run kept/job.toml").exits(0);
        assert_eq!(folder.files("out"), folder.files("first"));
        for name in folder.files("first") {
            assert!(folder.read(&format!("out/{name}")) == folder.read(&format!("first/{name}")), "{command}");
        }
    }
}

#[test]
fn a_pipeline_with_variants_survives_saving() {
    let folder = workshop();
    let first = run_workshop(&folder, "--json-lines --save-pipeline copy.toml").exits(0).output;
    assert_eq!(folder.run("run copy.toml --json-lines").exits(0).output, first);
}

#[test]
fn a_wrong_key_or_value_gets_its_line_and_the_nearest_right_one() {
    let cases = [
        ("tolerance =", "tolerence =", "line 19: 'tolerence' is not a key here. The nearest is 'tolerance'"),
        ("output =", "ouput =", "line 5: 'ouput' is not a key here. The nearest is 'output'"),
        ("\"arcs\"", "\"arc\"", "line 22: 'arc' is not a value here. The nearest is 'arcs'"),
        ("[trace.write]", "[trase.write]", "line 21: 'trase' is not a key here. The nearest is 'trace'"),
        ("radial.rays", "radial.ray", "line 32: 'ray' is not a key here. The nearest is 'rays'"),
        ("0.05mm", "0.05 miles", "line 19: 'miles' is not a unit. Use mm"),
        ("dpi = 254", "dpi = true", "line 15: invalid type"),
        ("\"half\"", "\"../half\"", "line 28: '../half' cannot name this variant"),
        ("\"half\"", "\"Plain\"", "line 28: 'Plain' cannot name this variant"),
        ("\"Discs\"", "“Discs”", "line 3: "),
        ("version = 1", "version = 2", "line 2: version 2 is not known"),
        ("version = 1", "", "`version = 1`"),
    ];
    let folder = Folder::new();
    for (right, wrong, message) in cases {
        folder
            .write("job.toml", VERSION_1.replace(right, wrong))
            .run("run job.toml")
            .exits(2)
            .says("job.toml: ")
            .says(message);
    }
}

#[test]
fn a_file_as_notepad_saves_it_is_read() {
    let folder = Folder::new();
    let text = "\u{feff}version = 1\r\ninputs = ['größe.png']\r\n[trace]\r\n";
    folder.write("größe.png", disc_png(20.0));
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        folder.write("job.toml", bytes).run("run job.toml").exits(0).says("größe.fair.svg");
    }
}

#[test]
fn the_whole_chain_runs_every_method_on_a_scan() {
    let folder = Folder::new();
    folder.run_shipped("whole-chain", "");
    let files = folder.files("out");
    for name in ["periodic.outlines.csv", "periodic.dxf", "three-steps.svg", "three-steps.dxf"] {
        assert!(files.contains(&format!("leaves-{name}")), "{files:?}");
    }
    let stored: serde_json::Value = serde_json::from_slice(&folder.read("out/leaves-three-steps.json")).unwrap();
    let splines: Vec<_> =
        stored["shapes"][0]["pieces"].as_array().unwrap().iter().filter(|piece| piece["type"] == "spline").collect();
    assert!(!splines.is_empty() && splines.iter().all(|spline| spline["degree"] == 2));
}

#[test]
fn verbose_shows_the_three_steps_wherever_a_quadratic_is_made() {
    let folder = Folder::new();
    let points = |count: u32, at: fn(f64) -> (f64, f64)| {
        (0..=count).map(|i| at(f64::from(i) / f64::from(count))).map(|(x, y)| format!("{x},{y}\n")).collect::<String>()
    };
    folder.write("parabola.csv", points(300, |u| (100.0 * u, 40.0 * u * u)));
    folder.write(
        "spiral.csv",
        points(900, |u| ((20.0 + 80.0 * u) * (15.0 * u).cos(), (20.0 + 80.0 * u) * (15.0 * u).sin())),
    );
    let parabola = folder.run("fit parabola.csv -o parabola.json -v").exits(0);
    parabola.says("g0{segments=1").says("g1{").says("g2{");
    let spiral =
        folder.run("fit spiral.csv -o spiral.json --method quadratic --tolerance 0.05 -v").exits(0).says("polish{");
    let figure = |step: &str, field: &str| {
        let after = spiral.messages.split(step).nth(1).unwrap().split(field).nth(1).unwrap();
        after.split([' ', '}']).next().unwrap().parse::<u32>().unwrap()
    };
    assert!(figure("g0{", "segments=") > 8, "{}", spiral.messages);
    assert!(figure("g0{", "nelder_mead_iterations=") > 20 && figure("g2{", "nelder_mead_iterations=") > 20);
}
