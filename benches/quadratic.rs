//! Times the quadratic fit of the noisy stand-in roof with five segments: `cargo bench --bench quadratic`.
//!
//! It fails unless the whole process takes under a thousandth of the paper's 38 s, and ten times the points take at most
//! twelve times as long.

#[expect(dead_code, reason = "only the roof is timed")]
#[path = "../tests/suite/support/styling_lines.rs"]
mod styling_lines;

use std::process::{Command, ExitCode};
use std::time::Instant;

use faircurve::geometry::{Outline, Sketch, Unit};
use faircurve::{FitOptions, Method, fit};
use styling_lines::{ROOF, noisy};

const MOST_MILLISECONDS: f64 = 38.0;
const MOST_GROWTH: f64 = 12.0;
const RUNS: usize = 21;

fn median_milliseconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<f64> = (0..RUNS).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[RUNS / 2]
}

fn main() -> std::io::Result<ExitCode> {
    let (folder, mut options, mut processes) = (tempfile::tempdir()?, FitOptions::default(), Vec::new());
    (options.method, options.segments) = (Method::Quadratic, Some(5));
    println!("{:>8} {:>12} {:>12}", "points", "fit, ms", "process, ms");
    for count in [ROOF.count, 10 * ROOF.count, 100 * ROOF.count] {
        let (points, input) = (noisy(&ROOF.points(count), 1), folder.path().join("roof.csv"));
        std::fs::write(&input, points.iter().map(|p| format!("{:.6},{:.6}\n", p.x, p.y)).collect::<String>())?;
        let sketch = Sketch::new(vec![Outline::new(points, false)], Unit::Millimetre);
        let library = median_milliseconds(|| assert!(fit(&sketch, &options).is_ok_and(|drawing| drawing.is_sound())));
        let mut command = Command::new(env!("CARGO_BIN_EXE_faircurve"));
        command.arg("fit").arg(&input).args(["--method", "quadratic", "--segments", "5"]);
        let process = median_milliseconds(|| assert!(command.output().is_ok_and(|output| output.status.success())));
        println!("{count:>8} {library:>12.2} {process:>12.2}");
        processes.push(process);
    }
    let growth = processes[1] / processes[0];
    println!("ten times the points take {growth:.1} times as long");
    Ok(if processes[0] < MOST_MILLISECONDS && growth <= MOST_GROWTH { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
