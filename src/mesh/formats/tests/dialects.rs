//! What single formats, and single writers, do in their own way.

use super::*;

#[test]
fn instances_are_placed_and_can_be_merged() {
    assert_eq!(
        open("assembly.inp").defects[0].kind,
        DefectKind::CoincidentNodes
    );
    let options = ReadOptions {
        merge_nodes: true,
        ..ReadOptions::default()
    };
    let mesh = inspect(&path("assembly.inp"), &options, &Job::silent()).unwrap();
    assert_two_cubes(&mesh, &named("Right.Solid"), &named("port"), "assembly.inp");
    assert_eq!((mesh.vertex_count(), mesh.warnings.len()), (12, 0));
    assert_eq!(mesh.select_cells(&named("both cubes")).unwrap(), [0, 1]);
}

#[test]
fn a_periodic_mesh_is_unrolled_with_a_warning() {
    let mesh = open("mfem-periodic.mesh");
    assert_eq!(
        (
            mesh.vertex_count(),
            mesh.volume(),
            mesh.facet_groups[0].members.len()
        ),
        (8, 3.0, 1)
    );
    let linked = text("4.1.msh") + "$Periodic\n1\n2 2 1\n0\n0\n$EndPeriodic\n";
    for mesh in [mesh, parse(linked).unwrap()] {
        assert!(matches!(&mesh.warnings[..], [only] if only.contains("not solved as periodic")));
    }
}

#[test]
fn tetgen_is_opened_by_any_of_its_files() {
    let mesh = open("tetgen.ele");
    assert_eq!(mesh.names(), ["1.5", "-3.0"]);
    assert_eq!((mesh.volume(), mesh.facet_groups.len()), (0.5, 1));
    assert_eq!(open("tetgen.node"), mesh);
}

#[test]
fn medit_1_is_in_single_precision_unless_it_has_more_digits() {
    let width = |version: u8, x: &str| {
        let vertices = format!("Dimension 2 Vertices 3 0 0 1 {x} 0 1 0 1 1");
        parse(format!(
            "MeshVersionFormatted {version} {vertices} Triangles 1 1 2 3 1"
        ))
        .unwrap()
        .bounds()[1]
            .x
    };
    assert_eq!(
        [width(1, "0.1"), width(2, "0.1"), width(1, "0.1000000001")],
        [0.1f32.into(), 0.1, 0.1000000001]
    );
}

#[test]
fn curved_cells_may_bear_the_name_of_the_linear_type() {
    for file in ["quartic.inp", "quartic.mesh", "quadratic.inp"] {
        let mesh = open(file);
        assert!(
            (mesh.volume() - 2.0).abs() < 1e-9 && mesh.facet_groups[0].members.len() == 1,
            "{file}"
        );
        assert!(
            matches!(&mesh.warnings[..], [only] if only.contains("only their corners")),
            "{file}"
        );
    }
}

#[test]
fn abaqus_sets_and_surfaces_may_come_in_any_order_and_form() {
    for (file, surface) in [
        ("set-before-last-element", None),
        ("surface-before-set", Some(("port", 1))),
        ("surface-helper-set", Some(("port", 1))),
        ("free-surface", Some(("skin", 10))),
        ("combined-surface", Some(("ends", 2))),
    ] {
        let mesh = open(&format!("../unusual-meshes/abaqus-{file}.inp"));
        assert_eq!(
            (
                mesh.names(),
                mesh.select_cells(&named("iron")).unwrap().len()
            ),
            (vec!["air".into(), "iron".into()], 2)
        );
        assert!(
            surface.is_none_or(
                |(name, facets)| mesh.select_facets(&named(name)).unwrap().len() == facets
            ),
            "{file}"
        );
    }
}

#[test]
fn rare_forms_of_each_format_are_read() {
    let unusual = |file: &str| open(&format!("../unusual-meshes/{file}"));
    for (file, cells, subdomains) in [
        ("comsol-version-8.mphtxt", 2, 2),
        ("vtk-uint8-material.vtk", 2, 2),
        ("vtu-physical-all-zero.vtu", 48, 2),
        ("tetgen.ele.gz", 48, 2),
        ("ghost-partition.msh", 100, 2),
        ("cubic.meshb", 1, 1),
        ("type30.vtu", 1, 1),
    ] {
        assert_eq!(
            (unusual(file).cell_count(), unusual(file).subdomains.len()),
            (cells, subdomains),
            "{file}"
        );
    }
    assert!(
        unusual("vtk-uint8-material.vtk")
            .select_cells(&Key::Tag(20))
            .is_ok()
    );
    assert!(unusual("periodic.meshb").warnings[0].contains("periodic"));
    assert!(
        unusual("umlaut.msh")
            .select_cells(&named("Stahl A\u{308} e\u{301}"))
            .is_ok()
    );

    let periodic = unusual("mfem-periodic-boundary.mesh");
    for (tag, x) in [(4, 0.0), (2, 3.0)] {
        let facets = periodic.select_facets(&Key::Tag(tag)).unwrap();
        assert!(
            facets
                .iter()
                .all(|&facet| periodic.mean(&periodic.facet_vertices(facet as usize)).x == x)
        );
    }
}

#[test]
fn a_comsol_domain_takes_the_name_of_its_smallest_selection() {
    let selection = |name: &str, domains: &str| {
        format!("0 0 1\n9 Selection\n0\n4 {name}\n5 mesh1\n3\n{domains}\n")
    };
    let mesh = text("../unusual-meshes/comsol-version-8.mphtxt")
        .replace("1\n3 obj", "3\n3 obj\n3 obj\n3 obj");
    let mesh = parse(mesh + &selection("iron", "1 2") + &selection("both", "2 1 2")).unwrap();
    assert_eq!(
        (
            mesh.names(),
            mesh.select_cells(&named("both")).unwrap().len()
        ),
        (vec!["both".into(), "iron".into()], 2)
    );
}

#[test]
fn an_inline_mesh_fills_its_box() {
    for kind in ["tri", "quad", "tet", "wedge", "hex"] {
        let mesh = parse(format!(
            "MFEM INLINE mesh v1.0\ntype = {kind}\nnx = 2\nny=3\nnz = 2\nsx = 2\nsy = 1\nsz = 1"
        ))
        .unwrap();
        assert!(
            (mesh.volume() - 2.0).abs() < 1e-12 && mesh.warnings.is_empty(),
            "{kind}: {:?}",
            mesh.warnings
        );
        assert_eq!(
            mesh.facet_groups
                .iter()
                .map(|group| group.members.len())
                .sum::<usize>(),
            mesh.boundary_facets().count()
        );
    }
}
