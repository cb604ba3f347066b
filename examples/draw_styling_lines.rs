//! Makes the inputs of the styling experiments in `pipelines/`: `cargo run --example draw_styling_lines`.
//!
//! The paper's car was never published. These lines are seeded stand-ins, with its lengths, point counts and noise.

#[path = "../tests/suite/support/styling_lines.rs"]
mod styling_lines;

use std::path::Path;

use faircurve::geometry::Point;
use styling_lines::{HOOD, ROOF, WINDOW, noisy};

fn main() -> std::io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/styling");
    std::fs::create_dir_all(&folder)?;
    for line in [HOOD, WINDOW, ROOF] {
        let design = line.points(line.count);
        for (kind, points) in [("exact", design.clone()), ("noisy", noisy(&design, 1))] {
            let name = format!("{}-{kind}", line.name);
            let text = format!("curve,x (mm),y (mm)\n{}{}", rows(&name, &points), rows("design", &design));
            std::fs::write(folder.join(format!("{name}-stand-in.csv")), text)?;
        }
    }
    Ok(())
}

fn rows(curve: &str, points: &[Point]) -> String {
    points.iter().map(|point| format!("{curve},{:.7},{:.7}\n", point.x, point.y)).collect()
}
