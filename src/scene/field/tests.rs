use super::*;
use crate::linalg::c64;
use crate::mesh::{CellType, Key, Mesh};
use crate::scene::Parts;
use crate::scene::tests::{area, blocks};

fn sampled(mesh: &Mesh, field: impl Fn(usize, Point) -> Point) -> Samples {
    let corners = |cell| {
        mesh.corners(cell)
            .into_iter()
            .map(move |corner| (cell, corner))
    };
    let all = (0..mesh.cell_count()).flat_map(corners);
    let re = all
        .map(|(cell, corner)| field(cell, corner).cast().into())
        .collect();
    Samples {
        corners: mesh.cell(0).len(),
        re,
        im: None,
    }
}

fn scene_of(
    mesh: &Mesh,
    parts: &Parts,
    view: &View,
    field: impl Fn(usize, Point) -> Point,
) -> Scene {
    Field::new(&sampled(mesh, field), &view.field).scene(&Body::new(mesh, parts, view), view, "|u|")
}

fn styled(field: FieldStyle) -> View {
    View {
        field,
        ..View::default()
    }
}

#[test]
fn a_complex_field_turns_with_its_phase() {
    let samples = Samples {
        corners: 1,
        re: vec![[3.0, 0.0, 0.0]],
        im: Some(vec![[0.0, 4.0, 0.0]]),
    };
    let field = |part, phase| {
        Field::new(
            &samples,
            &FieldStyle {
                part,
                phase,
                ..FieldStyle::default()
            },
        )
    };
    assert_eq!(field(ComplexPart::Modulus, 30.0).value(0, 0), 5.0);
    assert_eq!(field(ComplexPart::Imaginary, 0.0).value(0, 0), 4.0);
    assert!((field(ComplexPart::Real, 90.0).mean(0) - Point::new(0.0, -4.0, 0.0)).norm() < 1e-12);
    assert_eq!(field(ComplexPart::Real, 90.0).value_bound(0, 0), 5.0);
}

#[test]
fn a_field_is_cut_open_where_it_is_strong() {
    let (mesh, parts) = blocks(CellType::Hexahedron, &[]);
    let scene = |size: fn(f64) -> f64| {
        scene_of(&mesh, &parts, &View::default(), |_, x| {
            Point::x() * size(x.y)
        })
    };
    let (uniform, bump) = (
        scene(|_| 1.0),
        scene(|y| (-50.0 * (y - 0.75).powi(2)).exp()),
    );
    assert_eq!((uniform.cut.at, uniform.arrows.from.len()), (0.5, 16));
    assert!((bump.cut.at - 0.75).abs() < 0.06);
    assert!(scene(|_| 0.0).arrows.from.is_empty());
}

#[test]
fn hidden_parts_leave_the_colour_bar_and_the_rest_has_arrows() {
    let (mesh, parts) = blocks(CellType::Tetrahedron, &[]);
    let view = View {
        hidden: (2..=8).map(Key::Tag).collect(),
        ..View::default()
    };
    let size = |cell: usize| {
        if mesh.cell_subdomain[cell] == 0 {
            2.0
        } else {
            50.0
        }
    };
    let scene = scene_of(&mesh, &parts, &view, |cell, _| Point::x() * size(cell));
    assert_eq!(scene.bar.unwrap().range, [0.0, 2.0]);
    assert_eq!(scene.arrows.from.len(), 6 * 4);
}

#[test]
fn a_component_has_its_sign() {
    let (mesh, parts) = blocks(CellType::Triangle, &[]);
    let view = styled(FieldStyle {
        component: Some(CutAxis::Y),
        ..FieldStyle::default()
    });
    let scene = scene_of(&mesh, &parts, &view, |_, x| {
        Point::new(9.0, -2.0 * x.x, 0.0)
    });
    assert_eq!(scene.bar.unwrap().range, [-2.0, 2.0]);
    assert!(scene.solids.paints.iter().all(|paint| paint[0] <= 0.0));
}

#[test]
fn smoothing_keeps_the_jumps_between_materials_and_no_others() {
    let (mesh, parts) = blocks(CellType::Tetrahedron, &[0]);
    let is_stiff = |cell: usize| mesh.cell_subdomain[cell] == 0;
    let rough = |cell: usize, _| {
        Point::z()
            * if is_stiff(cell) {
                7.0
            } else {
                1.0 + (cell % 3) as f64
            }
    };
    let smooth = smoothed(&sampled(&mesh, rough), &mesh, &parts).unwrap();
    let mut soft = vec![None; mesh.vertex_count()];
    for (index, (&vertex, sample)) in mesh.cells.iter().zip(&smooth.re).enumerate() {
        let expected = if is_stiff(index / 4) {
            7.0
        } else {
            *soft[vertex as usize].get_or_insert(sample[2])
        };
        assert!(sample[2] == expected && (is_stiff(index / 4) || expected <= 3.0));
    }
}

#[test]
fn a_field_that_turns_from_cell_to_cell_is_too_rough_to_smooth() {
    let (mesh, parts) = blocks(CellType::Tetrahedron, &[]);
    let is_smoothed = |field: fn(usize, Point) -> Point| {
        let samples = sampled(&mesh, field);
        smoothed(&samples, &mesh, &parts).is_some()
    };
    assert!(
        is_smoothed(|cell, x| x * (9 + cell % 2) as f64)
            && !is_smoothed(|cell, _| Point::x() * ((cell % 2) as f64 - 0.5))
    );
}

#[test]
fn blocks_of_many_materials_keep_their_jumps() {
    let mesh = crate::mesh::generate(
        CellType::Hexahedron,
        4,
        4,
        1.0,
        &crate::control::Job::silent(),
    )
    .unwrap();
    let alpha: Vec<f64> = (1..=64).map(f64::from).collect();
    let samples = sampled(&mesh, |cell, _| Point::x() * alpha[cell]);
    assert_eq!(
        smoothed(
            &samples,
            &mesh,
            &Parts::new(&mesh, &alpha, &[c64::from(1.0); 64])
        ),
        Some(samples)
    );
}

#[test]
fn the_lines_of_a_rotation_are_circles() {
    let radius = |point: &Point| (point.x - 0.5).hypot(point.y - 0.5);
    for cell_type in [
        CellType::Triangle,
        CellType::Quadrilateral,
        CellType::Tetrahedron,
        CellType::Hexahedron,
    ] {
        let ((mesh, parts), view) = (blocks(cell_type, &[]), View::default());
        let samples = sampled(&mesh, |_, x| Point::new(0.5 - x.y, x.x - 0.5, 0.0));
        let body = Body::new(&mesh, &parts, &view).with_presence(|_, _| Presence::Ghost);
        let lines =
            Field::new(&samples, &view.field).lines(&body, &Vec::from_iter(0..mesh.cell_count()));
        assert!(lines.len() >= 10, "{cell_type:?}");
        let mut closed = 0;
        for line in &lines {
            let (first, last) = (line[0].point, line[line.len() - 1].point);
            assert!(
                line.iter()
                    .all(|node| (radius(&node.point) - radius(&first)).abs() < 2e-3)
            );
            assert!(
                (first - Point::repeat(0.5))
                    .cross(&(line[1].point - first))
                    .z
                    >= 0.0,
                "anticlockwise"
            );
            closed += usize::from((first - last).norm() < 0.02);
        }
        assert!(closed >= 3, "{cell_type:?}");
    }
}

#[test]
fn arrows_stand_in_for_lines_that_are_too_short_to_draw() {
    let (mut plate, _) = blocks(CellType::Hexahedron, &[]);
    plate.points.iter_mut().for_each(|point| point.z *= 0.05);
    let parts = Parts::new(&plate, &[1.0; 64], &[c64::from(1.0); 64]);
    let view = styled(FieldStyle {
        lines: Some(true),
        ..FieldStyle::default()
    });
    let scene = scene_of(&plate, &parts, &view, |_, _| Point::z());
    assert!(!scene.arrows.from.is_empty());
}

#[test]
fn the_level_surface_of_a_linear_field_is_a_plane() {
    for cell_type in [CellType::Tetrahedron, CellType::Hexahedron] {
        let (mesh, parts) = blocks(cell_type, &[]);
        let view = styled(FieldStyle {
            levels: 1,
            level: 0.4,
            ..FieldStyle::default()
        });
        let scene = scene_of(&mesh, &parts, &view, |_, x| Point::z() * (x.x + x.y));
        assert!((area(&scene, &scene.curved) - 0.8 * 2_f64.sqrt()).abs() < 1e-4);
        assert!(
            scene
                .normals
                .iter()
                .all(|normal| (normal[0] - 0.5_f32.sqrt()).abs() < 1e-4)
        );
    }
}
