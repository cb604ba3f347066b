//! A swept surface as a Wavefront OBJ mesh.

use crate::styling::Sweep;

/// Triangles with the surface's exact normals, so that a viewer's reflections show the surface and not the mesh.
pub(crate) fn obj(sweep: &Sweep) -> Vec<u8> {
    let size = sweep.size();
    let mut text = String::from("o sweep\n");
    for (i, j) in (0..size * size).map(|node| (node % size, node / size)) {
        let ([x, y, z], [nx, ny, nz]) = (sweep.point(i, j), sweep.normal(i, j));
        text += &format!("v {x:.8e} {y:.8e} {z:.8e}\nvn {nx:.8} {ny:.8} {nz:.8}\n");
    }
    for corner in (1..=size * (size - 1)).filter(|corner| corner % size != 0) {
        for [a, b, c] in [[corner, corner + 1, corner + size + 1], [corner, corner + size + 1, corner + size]] {
            text += &format!("f {a}//{a} {b}//{b} {c}//{c}\n");
        }
    }
    text.into_bytes()
}
