//! The sample meshes, and how the tests of the readers open them.

mod common;
mod dialects;
mod faults;

use std::io::Write;
use std::path::PathBuf;

use crate::control::{Error, Job};
use crate::mesh::read::{BUILTIN_NAMES, from_bytes};
use crate::mesh::tests::geometry;
use crate::mesh::{CellMap, DefectKind, Key, Mesh, Point, ReadOptions, builtin, inspect};

/// One mesh of two cubes, as `tests/data/meshes/make.py` describes it.
#[rustfmt::skip]
const TWO_CUBES: [&str; 29] = [
    "1.msh", "2.2.msh", "2.2-binary.msh", "2.2-parametric.msh", "4.0.msh", "4.1.msh", "4.1-binary.msh",
    "4.1-partitioned.msh", "gmsh.mesh", "meshio.meshb", "gmsh.vtk", "5.1.vtk", "5.1-binary.vtk", "text.vtu",
    "inline.vtu", "base64-zlib.vtu", "raw-lz4.vtu", "raw-lzma.vtu", "mfem.mesh", "comsol.mphtxt",
    "4.1-quadratic.msh", "gmsh.unv", "small-field.bdf", "large-field.bdf", "classic.e", "hdf5.e", "mesh.xdmf",
    "text.xdmf", "elmer/mesh.nodes",
];

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "data", "meshes", name]
        .iter()
        .collect()
}

fn open(name: &str) -> Mesh {
    inspect(&path(name), &ReadOptions::default(), &Job::silent()).unwrap()
}

fn text(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<Mesh, Error> {
    from_bytes(bytes.as_ref(), &ReadOptions::default(), &Job::silent())
}

fn named(name: &str) -> Key {
    Key::Name(name.to_owned())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The core is the cube from x = 1 to 2, and the port is the face x = 0.
fn assert_two_cubes(mesh: &Mesh, core: &Key, port: &Key, file: &str) {
    let cells = mesh.select_cells(core).unwrap();
    let moment: Point = cells
        .iter()
        .map(|&c| mesh.centroid(c as usize) * mesh.measure(c as usize))
        .sum();
    assert!(
        (moment - Point::new(1.5, 0.5, 0.5)).norm() < 1e-9,
        "{file}: {moment}"
    );
    assert!(
        (mesh.volume() - 2.0).abs() < 1e-9 && mesh.subdomains.len() == 2,
        "{file}"
    );
    let on_port = |&facet: &usize| mesh.mean(&mesh.facet_vertices(facet)).x.abs() < 1e-9;
    let expected: Vec<u32> = mesh
        .boundary_facets()
        .filter(on_port)
        .map(|facet| facet as u32)
        .collect();
    assert_eq!(mesh.select_facets(port).unwrap(), expected, "{file}");
}
