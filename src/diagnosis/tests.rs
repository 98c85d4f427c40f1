use super::*;
use crate::linalg::Csr;
use crate::mesh::{CellType, Point, generate};

/// A mesh of the unit square or cube, with α and β by centroid.
struct Case {
    mesh: Mesh,
    alpha: Vec<f64>,
    beta: Vec<f64>,
    pec: Vec<bool>,
}

impl Case {
    fn new(cell_type: CellType, n: usize, paint: impl Fn(Point) -> (f64, f64)) -> Self {
        let mesh = generate(cell_type, n, 1, 1.0, &Job::silent()).unwrap();
        let (alpha, beta) = (0..mesh.cell_count())
            .map(|cell| paint(mesh.centroid(cell)))
            .unzip();
        let pec = (0..mesh.facet_count())
            .map(|facet| mesh.is_boundary(facet))
            .collect();
        Self {
            mesh,
            alpha,
            beta,
            pec,
        }
    }

    /// Some of `side`³ blocks are stiff, at a contrast of 1e6.
    fn blocks(
        cell_type: CellType,
        n: usize,
        side: usize,
        stiff: impl Fn([usize; 3]) -> bool,
    ) -> Self {
        Self::new(cell_type, n, |x| {
            (if stiff(block(x, side)) { 1.0 } else { 1e-6 }, 1e-6)
        })
    }

    fn diagnose(&self) -> Layout {
        diagnose(
            &self.mesh,
            &self.alpha,
            &self.beta,
            &self.pec,
            &Job::silent(),
        )
        .unwrap()
    }

    fn assert_curl_free(&self, fields: &Csr<f64>, cells: &[bool]) {
        let complex = Complex::new(&self.mesh);
        for field in fields.outer_iterator().map(|row| row.to_dense()) {
            for face in (0..complex.face_count()).filter(|&face| complex.touches(face, cells)) {
                assert!(
                    complex
                        .rim(face)
                        .map(|(edge, sign)| f64::from(sign) * field[edge])
                        .sum::<f64>()
                        .abs()
                        < 1e-12
                );
            }
        }
    }
}

fn block(x: Point, side: usize) -> [usize; 3] {
    [x.x, x.y, x.z].map(|x| (x * side as f64) as usize)
}

fn in_ring(x: Point) -> bool {
    let from_axis = (x.x - 0.5).abs().max((x.y - 0.5).abs());
    (0.125..0.375).contains(&from_axis) && (x.z - 0.5).abs() < 0.125
}

fn summary(layout: &Layout) -> (Class, usize, usize, Option<Bound>) {
    (
        layout.class,
        layout.multiplicity(),
        layout.loop_count(),
        layout.theory.as_ref().and_then(|t| t.bound),
    )
}

#[test]
fn known_layouts_have_their_class_multiplicity_loops_and_bound() {
    use {Bound::*, Class::*};
    type Stiff = fn([usize; 3]) -> bool;
    let layouts: [(usize, Stiff, _); 8] = [
        (2, |_| false, (QuasiMonotone, 0, 0, Some(Uniform))),
        (2, |[i, _, _]| i == 0, (QuasiMonotone, 0, 0, Some(Uniform))),
        (
            2,
            |[i, j, _]| i == j,
            (Generalized, 0, 0, Some(Logarithmic)),
        ),
        (
            2,
            |[i, j, k]| i == j && j == k,
            (Thorny, 1, 1, Some(Reduced)),
        ),
        (
            4,
            |[i, j, k]| i == j && j == k,
            (Thorny, 3, 1, Some(Reduced)),
        ),
        (
            4,
            |b| b == [1; 3] || b == [2; 3],
            (Thorny, 1, 0, Some(Reduced)),
        ),
        (4, |[_, j, k]| j == 1 && k == 1, (QuasiMonotone, 0, 1, None)),
        (
            4,
            |[i, j, k]| (i + j + k) % 2 == 0,
            (Generalized, 0, 0, Some(Logarithmic)),
        ),
    ];
    for cell_type in [CellType::Tetrahedron, CellType::Hexahedron] {
        for (side, stiff, expected) in layouts {
            assert_eq!(
                summary(&Case::blocks(cell_type, 4, side, stiff).diagnose()),
                expected
            );
        }
        let lattice = Case::blocks(cell_type, 4, 4, |[i, j, k]| {
            i % 2 == j % 2 && j % 2 == k % 2
        })
        .diagnose();
        assert_eq!(
            (
                lattice.multiplicity(),
                lattice.loop_count(),
                lattice.harmful_loops()
            ),
            (27, 25, 25)
        );
    }
}

#[test]
fn the_orderings_of_example_3_1_give_the_three_classes() {
    let parts = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]];
    let class = |alpha: [f64; 4]| {
        let paint = |x| {
            (
                parts
                    .iter()
                    .position(|&part| part == block(x, 2))
                    .map_or(1.0, |k| alpha[k]),
                1.0,
            )
        };
        Case::new(CellType::Tetrahedron, 4, paint).diagnose().class
    };
    assert_eq!(class([5.0, 4.0, 3.0, 2.0]), Class::QuasiMonotone);
    assert_eq!(class([5.0, 3.0, 4.0, 2.0]), Class::Generalized);
    assert_eq!(class([5.0, 3.0, 2.0, 4.0]), Class::Thorny);
}

#[test]
fn a_tip_on_the_wall_is_a_boundary_thorny_vertex_only_under_pec() {
    let tip = Point::new(0.1875, 0.375, 0.3125);
    let stiff = |x: Point| (x - tip).norm() < 0.01 || matches!(block(x, 4), [1..4, 1, 1]);
    let mut case = Case::new(CellType::Tetrahedron, 4, |x| {
        (if stiff(x) { 1.0 } else { 1e-6 }, 1e-6)
    });
    let layout = case.diagnose();
    let [vertex] = &layout.thorny_vertices[..] else {
        panic!("{:?}", layout.thorny_vertices)
    };
    assert_eq!(
        (vertex.position, vertex.kind, layout.loop_count()),
        ([0.0, 0.25, 0.25], Kind::Boundary, 1)
    );
    case.pec.fill(false);
    assert_eq!(
        (case.diagnose().multiplicity(), case.diagnose().loop_count()),
        (0, 0)
    );
}

#[test]
fn a_planar_checkerboard_is_thorny_and_outside_the_paper() {
    for cell_type in [CellType::Triangle, CellType::Quadrilateral] {
        let case = Case::blocks(cell_type, 8, 2, |[i, j, _]| i == j);
        let layout = case.diagnose();
        assert_eq!(summary(&layout), (Class::Thorny, 1, 1, None));
        let stiff: Vec<bool> = case.alpha.iter().map(|&alpha| alpha == 1.0).collect();
        case.assert_curl_free(&layout.cure(&case.mesh, &Job::silent()).unwrap(), &stiff);
    }
}

#[test]
fn the_curve_of_example_3_3_runs_from_wall_to_wall_through_the_vertex() {
    let layout = Case::blocks(CellType::Tetrahedron, 8, 2, |[i, j, k]| i == j && j == k).diagnose();
    let curve = &layout.gaps[0].loops[0].curve;
    assert!(curve.contains(&Point::repeat(0.5)));
    assert!(
        [curve[0], curve[curve.len() - 1]]
            .iter()
            .all(|end| end.min() == 0.0 || end.max() == 1.0)
    );
    assert!(
        curve
            .iter()
            .all(|point| point.max() <= 0.5 || point.min() >= 0.5)
    );
    assert!(
        layout
            .verdict(None)
            .sentence
            .contains("1 loop through the stiff region, at a contrast of 1e6")
    );
}

#[test]
fn a_loop_keeps_its_full_contrast_when_another_material_splits_the_gap() {
    let paint = |x| match (in_ring(x), block(x, 8)) {
        (true, _) => (1e-3, 1e-6),
        (_, [0, 0, 0]) => (0.03, 1e-6),
        _ => (1.0, 1e-6),
    };
    let layout = Case::new(CellType::Tetrahedron, 8, paint).diagnose();
    assert_eq!(
        layout
            .gaps
            .iter()
            .map(Gap::harmful_loops)
            .collect::<Vec<_>>(),
        [1, 1]
    );
    assert_eq!(layout.harmful_loops(), 1);
    // The ring is no simple polyhedron, so the theorem is silent although its assumptions hold.
    assert!(
        layout
            .theory
            .is_some_and(|theory| theory.holds() == [true; 3] && theory.bound.is_none())
    );
}

#[test]
fn a_smoothly_graded_bar_is_found_among_thousands_of_values() {
    let paint = |x: Point| {
        (
            (-60.0 * (x.y - 0.49).hypot(x.z - 0.52) + 0.01 * x.x).exp(),
            1e-12,
        )
    };
    let layout = Case::new(CellType::Tetrahedron, 8, paint).diagnose();
    assert!(layout.gap_count > 1_000 && layout.gaps.len() <= 12);
    assert_eq!(layout.verdict(None).health, Health::Suffers);
}

/// Where no piece of the region is a closed shell, b₁ = b₀ − χ. That is always so in 2D.
#[test]
fn planar_cohomology_agrees_with_eulers_formula() {
    let mut rng = fastrand::Rng::with_seed(3);
    let case = Case::new(CellType::Triangle, 12, |_| (1.0, 1.0));
    let mesh = &case.mesh;
    for _ in 0..20 {
        let cells: Vec<bool> = (0..mesh.cell_count()).map(|_| rng.f64() < 0.4).collect();
        let held = vec![false; mesh.edge_count()];
        let region = forest::Region::new(&Complex::new(mesh), &cells, &held, Walls::Floating);
        let mut sets = crate::linalg::DisjointSets::new(mesh.vertex_count());
        let edges = mesh
            .edges
            .iter()
            .zip(&region.edges)
            .filter(|&(_, &inside)| inside);
        let cycles = edges
            .filter(|&(&[a, b], _)| !sets.join(a as usize, b as usize))
            .count();
        let fields = cohomology(mesh, &cells, &held, Walls::Floating, &Job::silent()).unwrap();
        assert_eq!(
            fields.rows(),
            cycles - cells.iter().filter(|&&inside| inside).count()
        );
        case.assert_curl_free(&fields, &cells);
    }
}

#[test]
fn two_plates_give_a_field_only_when_both_are_grounded() {
    let mut case = Case::new(CellType::Hexahedron, 3, |_| (1.0, 1.0));
    let mesh = &case.mesh;
    for (facet, pec) in case.pec.iter_mut().enumerate() {
        *pec &= (mesh.mean(&mesh.facet_vertices(facet)).x - 0.5).abs() > 0.49;
    }
    let held = Medium::new(mesh, &case.alpha, &case.beta, &case.pec).wall_edges;
    let count = |walls| {
        cohomology(mesh, &[true; 27], &held, walls, &Job::silent())
            .unwrap()
            .rows()
    };
    assert_eq!((count(Walls::Grounded), count(Walls::Floating)), (1, 0));
}

#[test]
fn the_cure_is_curl_free_on_random_stiff_cells() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut case = Case::new(CellType::Tetrahedron, 5, |_| (1.0, 1e-6));
    for share in [0.05, 0.1, 0.2] {
        let stiff: Vec<bool> = case.alpha.iter().map(|_| rng.f64() < share).collect();
        case.alpha = stiff
            .iter()
            .map(|&stiff| if stiff { 1.0 } else { 1e-6 })
            .collect();
        let layout = case.diagnose();
        let fields = layout.cure(&case.mesh, &Job::silent()).unwrap();
        assert!(fields.rows() > 0 && fields.rows() == layout.loop_count());
        case.assert_curl_free(&fields, &stiff);
    }
}

#[test]
fn outliers_lie_below_the_highest_jump() {
    assert_eq!(outliers(&[1e-8, 1e-5, 2e-5, 0.1, 0.2], 3.0), Some(3));
    assert_eq!(outliers(&[0.024, 0.15, 0.18], 3.0), Some(0));
    assert_eq!(outliers(&[1e-6, 2e-6], 3.0), None);
}

#[test]
fn a_measured_spectrum_overrules_the_prediction() {
    let layout = Case::blocks(CellType::Tetrahedron, 4, 4, |[_, j, k]| j == 1 && k == 1).diagnose();
    assert_eq!(layout.verdict(None).health, Health::Suffers);
    let verdict = layout.verdict(Some(Measured {
        lowest: &[0.1, 0.15],
        largest: 3.0,
    }));
    assert_eq!((verdict.health, verdict.measured), (Health::Harmless, true));
}
