//! The styling paper's pipelines, each against the paper's bound or the claim that it shows.

use serde_json::Value;

use super::Folder;

/// One figure of one curve of an outcome.
#[track_caller]
fn figure(outcome: &Value, segments: u64, curve: &str, column: &str) -> f64 {
    let mut rows = outcome["measurements"].as_array().unwrap().iter();
    rows.find(|row| row["segments"] == segments && row["curve"] == curve).unwrap()[column].as_f64().unwrap()
}

#[test]
fn the_default_fit_is_within_the_papers_error_for_every_count() {
    for (name, counts) in [("hood", 2..=4), ("window", 1..=2), ("roof", 3..=5)] {
        let outcomes = Folder::new().run_shipped(name, "--format csv");
        assert_eq!(outcomes.len(), 2);
        for (outcome, segments) in outcomes.iter().flat_map(|outcome| counts.clone().map(move |m| (outcome, m))) {
            let of = |curve, column| figure(outcome, segments, curve, column);
            let paper = of(if segments == 1 { "step 1" } else { "step 3" }, "paper_error");
            assert!(of("default", "error") <= paper.min(of("step 3", "error")), "{name} {segments}");
            assert!(of("step 3", "curvature_jump") < 1e-3 && of("default", "curvature_jump") < 1e-9);
            assert!(segments == 1 || of("step 3", "curvature_jump") < of("step 2", "curvature_jump") / 100.0);
        }
    }
}

#[test]
fn leaving_out_step_1_raises_the_error() {
    let outcomes = Folder::new().run_shipped("no-first-step", "--format csv");
    let error = |curve| figure(&outcomes[0], 3, curve, "error");
    assert!(error("step 2 without step 1") > error("step 2") && error("step 3 without step 1") > 1.5 * error("step 3"));
}

#[test]
fn uniform_knots_leave_a_jump_or_a_larger_error() {
    let outcomes = Folder::new().run_shipped("uniform-knots", "--format csv");
    for segments in 2..=4 {
        let of = |curve, column| figure(&outcomes[0], segments, curve, column);
        assert!(of("uniform C1", "curvature_jump") > 0.01 && of("uniform G2", "curvature_jump") < 1e-4);
        assert!(of("uniform G2", "error") > of("step 3", "error").max(2.0 * of("default", "error")));
    }
}

#[test]
fn fairing_lowers_the_roughness_of_noisy_fits() {
    let outcomes = Folder::new().run_shipped("fairing", "--format csv");
    for (outcome, counts) in outcomes.iter().zip([2..=4, 3..=5]) {
        let total = |curve| counts.clone().map(|m| figure(outcome, m, curve, "roughness")).sum::<f64>();
        assert!(total("ε = 0.001") < total("ε = 0"));
        assert!(counts.clone().all(|m| figure(outcome, m, "ε = 0.001", "error") < 0.05));
    }
}

#[test]
fn the_swept_mesh_is_whole_and_its_normals_are_its_faces() {
    let folder = Folder::new();
    folder.run_shipped("swept-surface", "--format obj,png");
    let text = String::from_utf8(folder.read("out/hood-noisy-stand-in.obj")).unwrap();
    let rows = |tag: &str| -> Vec<Vec<f64>> {
        let numbers = |row: &str| row.split(' ').map(|cell| cell.split('/').next().unwrap().parse().unwrap()).collect();
        text.lines().filter_map(|line| line.strip_prefix(tag)).map(numbers).collect()
    };
    let (points, normals, faces) = (rows("v "), rows("vn "), rows("f "));
    assert_eq!((points.len(), normals.len(), faces.len()), (101 * 101, 101 * 101, 2 * 100 * 100));
    for face in faces {
        let [a, b, c] = [0, 1, 2].map(|k| face[k] as usize - 1);
        let [u, v] = [b, c].map(|to| [0, 1, 2].map(|k| points[to][k] - points[a][k]));
        let cross = [0, 1, 2].map(|k| u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
        let length = cross.iter().map(|x| x * x).sum::<f64>().sqrt();
        assert!((0..3).all(|k| (cross[k] / length - normals[a][k]).abs() < 0.005));
    }
    for picture in ["out/hood-noisy-stand-in.png", "out/hood-noisy-stand-in.zebra.png"] {
        assert!(image::load_from_memory(&folder.read(picture)).unwrap().width() > 1000);
    }
}

#[test]
fn a_study_takes_a_stretch_of_any_line_and_refuses_an_empty_one() {
    let folder = Folder::new();
    // A parabola between x = 0 and 100, with straight lines up to it and away from it.
    let height = |x: f64| if (0.0..=100.0).contains(&x) { x * (100.0 - x) / 200.0 } else { 0.0 };
    folder.write("line.csv", (-50..=150).map(|x| format!("{x},{}\n", height(f64::from(x)))).collect::<String>());
    let run = folder.run("styling line.csv --segments 1 --from-x 0 --to-x 100 -o out.csv --json-lines").exits(0);
    assert!(figure(&run.outcomes()[0], 1, "default", "error") < 1e-9);
    folder.run("styling line.csv --from-x 500 -o none.csv").exits(1).says("range of x");
    folder.run("styling line.csv --from-x 5 --to-x -5").exits(2).says("--from-x");
}
