//! What every format must give alike.

use super::*;

#[test]
fn every_format_gives_the_materials_and_the_boundary_group() {
    for file in TWO_CUBES {
        let mesh = open(file);
        assert_two_cubes(&mesh, &Key::Tag(20), &Key::Tag(7), file);
        assert_eq!(
            mesh.warnings.len(),
            usize::from(file.contains("quadratic")),
            "{file}: {:?}",
            mesh.warnings
        );
    }
    assert_eq!(open("4.0-binary.msh").cells, open("gmsh.mesh").cells);
}

#[test]
fn names_are_kept() {
    for file in [
        "2.2-binary.msh",
        "4.0.msh",
        "4.1-partitioned.msh",
        "netgen.vol",
        "netgen.vol.gz",
        "classic.e",
        "hdf5.e",
        "elmer",
        "free-field.bdf",
        "gmsh.med",
    ] {
        assert_two_cubes(&open(file), &named("iron core"), &named("port"), file);
        assert_eq!(open(file).names(), ["air", "iron core"]);
    }
    assert_two_cubes(
        &open("gmsh.unv"),
        &named("iron_core"),
        &named("port"),
        "gmsh.unv",
    );
    assert_two_cubes(
        &open("gmsh.inp"),
        &named("iron_core"),
        &named("port"),
        "gmsh.inp",
    );
    assert_two_cubes(
        &open("comsol.mphtxt"),
        &Key::Tag(20),
        &named("Entrée #1"),
        "comsol.mphtxt",
    );
    assert_two_cubes(
        &open("mfem.mesh"),
        &Key::Tag(20),
        &named("port"),
        "mfem.mesh",
    );
    assert_eq!(
        open("mfem.mesh")
            .select_cells(&named("both cubes"))
            .unwrap(),
        [0, 1]
    );
}

/// Without the bend that `make.py` put on the file's cells, each cell's map is affine again.
#[test]
fn curved_cells_keep_their_shape_in_every_format() {
    type Bend = fn(&Point) -> f64;
    let (quadratic, cubic): (Bend, Bend) = (
        |p| p.x * p.x / 8.0 + p.y * p.y / 4.0,
        |p| p.x * p.x * (p.x / 4.0 + p.y / 2.0),
    );
    let gmsh = ["msh", "inp", "med", "unv", "bdf", "vtk"]
        .map(|suffix| (format!("bent.{suffix}"), quadratic));
    let mfem = ["tets", "apart", "hexes", "prisms", "pyramids"]
        .map(|cells| (format!("mfem-bent-{cells}.mesh"), cubic));
    for (file, bend) in gmsh.into_iter().chain(mfem) {
        let options = ReadOptions {
            curved: true,
            ..ReadOptions::default()
        };
        let mesh = inspect(&path(&file), &options, &Job::silent()).unwrap();
        assert!(mesh.is_curved(), "{file}: {:?}", mesh.warnings);
        for cell in 0..mesh.cell_count() {
            let map = CellMap::new(&mesh, cell);
            // A pyramid's inner nodes are not used, so the line runs in a face.
            let y = if mesh.type_of(cell) == crate::mesh::CellType::Pyramid {
                0.0
            } else {
                0.07
            };
            let [a, b, c] =
                [1.0, 2.0, 3.0].map(|t| map.point(&map.basis(&(t * Point::new(0.11, y, 0.05)))));
            let kink = a + c - 2.0 * b - (bend(&a) + bend(&c) - 2.0 * bend(&b)) * Point::z();
            assert!(
                kink.norm() < 1e-5,
                "{file}, {:?}: {kink}",
                mesh.type_of(cell)
            );
        }
    }
}

#[test]
fn text_may_be_saved_as_any_editor_saves_it() {
    for file in [
        "2.2.msh",
        "4.1.msh",
        "gmsh.inp",
        "gmsh.mesh",
        "5.1.vtk",
        "text.vtu",
        "netgen.vol",
        "mfem.mesh",
        "gmsh.unv",
        "small-field.bdf",
        "text.xdmf",
    ] {
        let plain = text(file);
        let utf16 = "\u{feff}"
            .encode_utf16()
            .chain(plain.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect();
        let texts = [
            plain.replace('\n', " \r\n"),
            plain.replace('\n', "\r"),
            format!("\u{feff}\n{plain}"),
        ];
        for bytes in texts
            .map(String::into_bytes)
            .into_iter()
            .chain([utf16, gzip(plain.as_bytes())])
        {
            assert_eq!(parse(bytes).as_ref(), Ok(&open(file)), "{file}");
        }
    }
}

#[test]
fn the_builtin_meshes_are_sound() {
    let [coil, ring, ..] =
        BUILTIN_NAMES.map(|name| builtin(name, &ReadOptions::default(), &Job::silent()).unwrap());
    assert_eq!(
        [coil.names(), ring.names()],
        [vec!["air", "core", "coil"], vec!["air", "ring"]]
    );
    for (mesh, volume) in [(coil, 0.008), (ring, 1.0)] {
        assert!((mesh.volume() / volume - 1.0).abs() < 1e-12 && mesh.warnings.is_empty());
        assert_eq!(
            mesh.select_facets(&named("wall")).unwrap().len(),
            mesh.boundary_facets().count()
        );
    }
}

#[test]
fn the_numbering_does_not_depend_on_the_format() {
    assert_eq!(open("2.2.msh").cells, open("raw-lz4.vtu").cells);
    assert!(geometry(&open("4.1-partitioned.msh")) == geometry(&open("4.1-quadratic.msh")));
}
