//! Which files a batch reads and writes, and what it tells of them.

use std::f64::consts::{PI, TAU};
use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use super::{Folder, Run, assert_near, disc_png, measured, wave};

#[test]
fn a_folder_is_mirrored_and_a_bad_file_stops_no_other() {
    let folder = Folder::new();
    folder.write("in/a.PNG", disc_png(20.0)).write("in/deep/b.v2.png", disc_png(30.0)).write("in/bad.png", "?");
    folder.write("in/notes.txt", "").write("in/._a.PNG", "");
    folder
        .run("trace in -o out --format svg,dxf")
        .exits(1)
        .says("bad.png: this is not a PNG")
        .says("passed over 1 file")
        .says("2 done, 1 failed");
    assert_eq!(folder.files("out"), ["a.dxf", "a.svg", "deep/b.v2.dxf", "deep/b.v2.svg"]);
}

#[test]
fn the_output_option_takes_a_file_a_folder_or_standard_output() {
    let folder = Folder::new();
    folder.write("a.png", disc_png(20.0));
    for arguments in ["", "-o part.DXF", "-o new/", "-o both.svg --format svg,json"] {
        folder.run(&format!("trace a.png {arguments}")).exits(0).says("1 shape, 40").says("the unit is the pixel");
    }
    assert_eq!(folder.files(""), ["a.fair.svg", "a.png", "both.json", "both.svg", "new/a.svg", "part.DXF"]);
    assert_eq!(folder.run("trace a.png -o - --format dxf").exits(0).output.as_bytes(), folder.read("part.DXF"));
}

#[test]
fn inputs_with_one_stem_get_an_output_each() {
    let folder = Folder::new();
    let names = ["x/a.png", "x/a.jpg", "y/A.png", "z/x/a.png"];
    for (index, name) in names.iter().enumerate() {
        folder.write(name, disc_png(10.0 + 10.0 * index as f64));
    }
    let outcomes =
        folder.run(&format!("trace {} x/../x/a.png -o out --json-lines", names.join(" "))).exits(0).outcomes();
    assert_eq!(folder.files("out"), ["a-1.svg", "a-4.svg", "a.jpg.svg", "y-A.svg"]);
    for (index, outcome) in outcomes.iter().enumerate() {
        assert_near(measured(outcome, "width"), 20.0 + 20.0 * index as f64, 0.1);
    }
}

#[test]
fn a_second_run_does_not_take_its_own_outputs_for_inputs() {
    let folder = Folder::new();
    folder.write("in/line.csv", wave());
    for arguments in ["", "", "-o in/out/", "-o in/out/"] {
        folder.run(&format!("fit in {arguments}")).exits(0);
    }
    assert_eq!(folder.files("in"), ["line.csv", "line.fair.svg", "out/line.svg"]);
}

#[test]
fn skip_existing_resumes_a_batch() {
    let folder = Folder::new();
    folder.write("in/a.png", disc_png(20.0)).write("in/b.png", disc_png(30.0));
    folder.write("out/a.svg", "kept").write("out/a.dxf", "kept").write("out/b.svg", "alone");
    let outcomes = folder.run("trace in -o out --format svg,dxf --skip-existing --json-lines").exits(0).outcomes();
    assert_eq!([&outcomes[0]["status"], &outcomes[1]["status"]], ["skipped", "done"]);
    assert_eq!(folder.read("out/a.svg"), b"kept");
    assert!(folder.read("out/b.svg").starts_with(b"<?xml"));
}

#[test]
fn inputs_come_from_standard_input_and_a_line_of_json_tells_of_each() {
    let folder = Folder::new();
    folder.write("a b.png", disc_png(20.0));
    let mut command = folder.command("trace --inputs-from - -o out --dpi 254 --json-lines");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"a b.png\r\n\r\nmissing.png\n").unwrap();
    let outcomes = Run::from(child.wait_with_output().unwrap()).exits(1).outcomes();
    let version_1 = json!({"version": 1, "input": "a b.png", "page": null, "variant": null, "status": "done", "warnings": [], "error": null});
    version_1.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(outcomes[0].get(key), Some(value)));
    assert_near(measured(&outcomes[0], "area"), PI * 4.0, 0.02);
    assert_near(measured(&outcomes[0], "perimeter"), TAU * 2.0, 0.01);
    assert_eq!((outcomes.len(), &outcomes[1]["status"]), (2, &json!("failed")));
}

#[test]
fn every_file_is_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    (0..4).for_each(|i| _ = folder.write(&format!("in/{i}.png"), disc_png(15.0 + 11.0 * f64::from(i))));
    for jobs in [1, 4] {
        folder.run(&format!("trace in -j {jobs} -o {jobs} --format svg,dxf,json,csv --report {jobs}/r.html --measurements {jobs}/m.csv")).exits(0);
    }
    assert_eq!(folder.files("1").len(), 18);
    folder
        .files("1")
        .iter()
        .for_each(|name| assert!(folder.read(&format!("1/{name}")) == folder.read(&format!("4/{name}")), "{name}"));
}

#[test]
fn the_measurements_have_a_row_for_each_shape_and_each_failure_and_no_formula() {
    let folder = Folder::new();
    folder.write("=1+1.png", disc_png(20.0)).write("bad.png", "");
    folder.run("trace =1+1.png bad.png -o out --measurements m.csv").exits(1);
    let rows = folder.rows("m.csv");
    assert_eq!(rows[0][..4], ["\"'=1+1.png\"", "\"done\"", "1", "\"outline\""]);
    assert_eq!(rows[1][..3], ["\"bad.png\"", "\"failed\"", ""]);
}

#[test]
fn a_missed_tolerance_is_written_but_fails_and_hundreds_of_misses_take_a_few_lines() {
    let folder = Folder::new();
    let point = |line: u32, i: u32| format!("{line},{i},{}\n", f64::from(10 * line) + (f64::from(i) / 3.0).sin());
    folder.write(
        "many.csv",
        "id,x,y\n".to_owned() + &(0..200).flat_map(|line| (0..30).map(move |i| point(line, i))).collect::<String>(),
    );
    let run = folder
        .run("fit many.csv --segments 1 --tolerance 0.001 -o out.svg")
        .exits(1)
        .says("missed: ")
        .says("more warnings not shown");
    assert!(run.messages.lines().count() <= 7, "{}", run.messages);
    assert!(folder.path("out.svg").exists());
}

#[test]
fn chords_and_the_fit_share_the_tolerance() {
    let folder = Folder::new();
    folder.write("line.csv", wave());
    let outcomes = folder
        .run("fit line.csv --tolerance 0.05 --dxf lines -o line.dxf --json-lines")
        .exits(0)
        .says("writing adds")
        .outcomes();
    assert!(measured(&outcomes[0], "max_error") <= 0.7 * 0.05);
}

#[test]
fn verbose_gives_each_stage_its_time_and_quiet_gives_nothing() {
    let folder = Folder::new();
    folder.write("a.png", disc_png(20.0));
    let run = folder.run("trace a.png -v").exits(0);
    for stage in ["read", "extract", "fit", "write"] {
        assert!(
            run.messages.lines().any(|line| line.contains(stage) && line.contains("time.busy")),
            "{}",
            run.messages
        );
    }
    assert_eq!(folder.run("trace a.png --quiet").exits(0).messages, "");
}
