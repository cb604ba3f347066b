//! The shipped pipelines, each against the paper's figure or the constraint that it shows.

use super::{Folder, assert_near, measured};

fn numbers(rows: Vec<Vec<String>>) -> Vec<Vec<f64>> {
    rows.iter().map(|row| row.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()).collect()
}

#[test]
fn the_jellyfish_contour_follows_the_drawn_bell() {
    let folder = Folder::new();
    let outcomes = folder.run_shipped("jellyfish", "--format csv");
    assert_eq!(folder.rows("out/jellyfish-stand-in.radii.csv").len(), 36);
    assert_eq!(measured(&outcomes[0], "corners"), 0.0);
    for row in numbers(folder.rows("out/jellyfish-stand-in.csv")) {
        let (x, y) = (row[2] - 240.0, row[3] - 180.0);
        let t = y.atan2(x);
        let drawn = 118.0 + 13.0 * (2.0 * t - 0.9).cos() + 6.0 * (3.0 * t + 0.5).cos() + 2.0 * (8.0 * t).cos();
        assert_near(x.hypot(y), drawn, 1.0);
    }
}
