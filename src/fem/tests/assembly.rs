//! Matrices, loads and constraints.

use super::*;

#[test]
fn tensors_and_impedances_weigh_the_components_of_a_field() {
    let job = Job::silent();
    let tensor = Matrix3::new(2.0, 0.5, 0.1, 0.5, 3.0, 0.2, 0.1, 0.2, 4.0);
    for (cell_type, k) in [CellType::Tetrahedron, CellType::Prism]
        .into_iter()
        .flat_map(|own| [(own, 1), (own, 2)])
    {
        let space = open(distorted(cell_type, 1, 0.0), nedelec(k));
        let (mesh, constant) = (space.mesh(), Point::new(1.0, -2.0, 0.5));
        let mass = space.mass(&vec![1.0; mesh.cell_count()], &job).unwrap();
        let inverse = Factor::new(&mass, Definiteness::Positive, &job).unwrap();
        let energy = |field: &(dyn Fn(&Point) -> Point + Sync), form: &Form<c64>| -> c64 {
            let x = inverse.times(&space.load(|_, x| field(x).into(), &job).unwrap());
            let x: Vec<c64> = x.into_iter().map(c64::from).collect();
            sparse::product(&space.assemble(form, &job).unwrap(), &x)
                .iter()
                .zip(&x)
                .map(|(a, b)| a * b)
                .sum()
        };
        let alpha = |_| Coefficient {
            scale: 1.0,
            tensor: Some([tensor, Matrix3::zeros()]),
        };
        let beta = |_| Coefficient {
            scale: c64::ONE,
            tensor: Some([Matrix3::identity(), tensor]),
        };
        let bottom = mesh
            .boundary_facets()
            .filter(|&facet| mesh.mean(&mesh.facet_vertices(facet)).z == 0.0);
        let impedances: Vec<_> = bottom
            .map(|facet| (facet as u32, c64::new(3.0, 0.0)))
            .collect();
        let found = energy(
            &|_| constant,
            &Form {
                alpha: &alpha,
                beta: &beta,
                impedances: &impedances,
            },
        );
        assert!(
            (found - c64::new(5.25 + 15.0, constant.dot(&(tensor * constant)))).norm() < 1e-10,
            "{cell_type:?} {k}"
        );
        let stiffness = Form {
            alpha: &alpha,
            beta: &|_| Coefficient::scalar(c64::ZERO),
            impedances: &[],
        };
        assert!(
            (energy(&|x| 0.5 * Point::z().cross(x), &stiffness) - 4.0).norm() < 1e-10,
            "{cell_type:?} {k}"
        );
    }
}

#[test]
fn a_wire_loads_the_integral_along_it() {
    let (space, job) = (
        open(distorted(CellType::Prism, 2, 0.0), nedelec(3)),
        Job::silent(),
    );
    let mesh = space.mesh();
    let mass = space.mass(&vec![1.0; mesh.cell_count()], &job).unwrap();
    let field = space.load(|_, x| [x.y, 7.0, x.z * x.z], &job).unwrap();
    let u = Factor::new(&mass, Definiteness::Positive, &job)
        .unwrap()
        .times(&field);
    let is_on_axis = |&edge: &u32| {
        mesh.edges[edge as usize]
            .iter()
            .all(|&end| mesh.points[end as usize].as_slice()[..2] == [0.5, 0.5])
    };
    let wire: Vec<u32> = (0..mesh.edge_count() as u32).filter(is_on_axis).collect();
    let mut load = vec![0.0; space.size()];
    space.add_edge_load(&wire, &|x| Point::new(5.0, 1.0, x.z), &mut load);
    assert!((vector::dot(&load, &u) - 0.25).abs() < 1e-10);
}

#[test]
fn identified_facets_have_one_trace() {
    for (cell_type, n) in [
        (CellType::Tetrahedron, 2),
        (CellType::Hexahedron, 1),
        (CellType::Quadrilateral, 3),
    ] {
        let mesh = distorted(cell_type, n, 0.1);
        let centre = |facet: usize| mesh.mean(&mesh.facet_vertices(facet));
        let at = |x: f64| {
            Vec::from_iter(
                mesh.boundary_facets()
                    .filter(|&f| (centre(f).x - x).abs() < 1e-9)
                    .map(|f| f as u32),
            )
        };
        let identified = vec![Identification::new(&mesh, &at(0.0), &at(1.0)).unwrap()];
        let facets = identified[0].facets.clone();
        let constraints = Constraints {
            identified,
            ..Constraints::walls(&vec![false; mesh.facet_count()])
        };
        let space = Space::new(mesh.clone(), nedelec(3), constraints, &Job::silent()).unwrap();
        let x = random_field(&space);
        for pair in facets {
            let shift = Point::new(0.0, 0.03, 0.02 * (mesh.dimension() - 2) as f64);
            let [a, b] = pair.map(|f| {
                space.evaluate(
                    &x,
                    mesh.facet_cells[f as usize][0] as usize,
                    &(centre(f as usize) + shift),
                )
            });
            assert!(
                (a[1] - b[1]).abs() + (a[2] - b[2]).abs() < 1e-10,
                "{cell_type:?}"
            );
        }
    }
}

#[test]
fn gradients_have_no_curl_and_give_the_nodal_matrix() {
    for (cell_type, distortion) in ALL_TYPES
        .into_iter()
        .flat_map(|own| [(own, 0.0), (own, 0.1)])
    {
        let (space, job) = (
            natural(cell_type, LocalSpace::Nedelec1, distortion),
            Job::silent(),
        );
        let mesh = space.mesh();
        let (alpha, beta) = (random_coefficient(mesh, 2), random_coefficient(mesh, 3));
        let p: Vec<f64> = vector::random(mesh.vertex_count(), &mut fastrand::Rng::with_seed(4));
        let g = space.edges().unwrap().gradient(mesh);
        let gradient = sparse::product(&g, &p);
        assert!(vector::norm(&space.stiffness(&alpha, &job).unwrap().times(&gradient)) < 1e-11);
        let galerkin = sparse::transposed_product(
            &g,
            &space.matrix(&alpha, &beta, &job).unwrap().times(&gradient),
        );
        let s = Nodal::new(mesh, &job)
            .unwrap()
            .matrix(mesh, &beta, &vec![0.0; beta.len()], &job)
            .unwrap();
        assert!(
            vector::norm(&vector::difference(&galerkin, &s.times(&p))) < 1e-11,
            "{cell_type:?}"
        );
    }
}

#[test]
fn the_nodal_matrix_integrates_a_linear_function() {
    for cell_type in ALL_TYPES {
        let (mesh, job) = (distorted(cell_type, 3, 0.1), Job::silent());
        let [a, b] = [2.0, 6.0].map(|value| vec![value; mesh.cell_count()]);
        let l = Nodal::new(&mesh, &job)
            .unwrap()
            .matrix(&mesh, &a, &b, &job)
            .unwrap();
        let p: Vec<f64> = mesh.points.iter().map(|point| point.x).collect();
        assert!(
            (vector::dot(&p, &l.times(&p)) - 4.0).abs() < 1e-12,
            "{cell_type:?}"
        );
    }
}

#[test]
fn a_rotation_is_interpolated_sampled_and_loaded_exactly() {
    for cell_type in ALL_TYPES {
        let bend = if cell_type.is_simplex() { 0.1 } else { 0.0 };
        let (space, job) = (
            natural(cell_type, LocalSpace::Nedelec1, bend),
            Job::silent(),
        );
        let (mesh, rotation) = (space.mesh(), |x: &Point| Point::new(1.0 - x.y, x.x, 0.0));
        let tangential = |&[low, high]: &[u32; 2]| {
            rotation(&mesh.mean(&[low, high]))
                .dot(&(mesh.points[high as usize] - mesh.points[low as usize]))
        };
        let u: Vec<f64> = mesh.edges.iter().map(tangential).collect();
        let imaginary: Vec<c64> = u.iter().map(|&u| c64::new(0.0, u)).collect();
        let (values, curls) = (
            space.samples(&imaginary, false, None).im.unwrap(),
            space.samples(&u, true, None).re,
        );
        for ((&vertex, value), curl) in mesh.cells.iter().zip(values).zip(curls) {
            assert!(
                (Point::from(value.map(f64::from)) - rotation(&mesh.points[vertex as usize]))
                    .norm()
                    < 1e-6
            );
            assert!((Point::from(curl.map(f64::from)) - 2.0 * Point::z()).norm() < 1e-6);
        }
        let quadratic = space
            .load(|_, x| [x.y * x.y, x.x * x.y, 0.0], &job)
            .unwrap();
        assert!(
            (vector::dot(&quadratic, &u) - 0.25).abs() < 1e-13,
            "{cell_type:?}"
        );
        let constant = space.constant_load(|_| [1.0, 3.0, 0.0], &job).unwrap();
        assert!(
            (vector::dot(&constant, &u) - 2.0).abs() < 1e-13,
            "{cell_type:?}"
        );
        let ones = vec![1.0; mesh.cell_count()];
        let energy = vector::dot(&u, &space.matrix(&ones, &ones, &job).unwrap().times(&u));
        assert!((energy - 14.0 / 3.0).abs() < 1e-11, "{cell_type:?}");
    }
}

#[test]
fn the_matrix_is_symmetric_and_the_same_on_any_number_of_threads() {
    let mesh = distorted(CellType::Tetrahedron, 10, 0.1);
    let (alpha, pec) = (random_coefficient(&mesh, 2), walls(&mesh));
    let beta: Vec<c64> = alpha.iter().map(|&a| c64::new(-a, 2.0)).collect();
    let assemble =
        |job: &Job| Space::conforming(mesh.clone(), &pec, job)?.matrix(&alpha, &beta, job);
    let [one, three] = [1, 3].map(|threads| Job::silent().run(threads, assemble).unwrap());
    assert_eq!(one.rows(), mesh.interior_edge_count());
    assert!(one == three && one == sparse::transpose(&one));
}

#[test]
fn a_support_holds_its_position() {
    for (cell_type, local) in elements() {
        let space = natural(cell_type, local, 0.1);
        for (x, [low, high]) in space.positions().into_iter().zip(space.supports()) {
            assert!(
                (x - low).min() > -1e-14 && (high - x).min() > -1e-14 && (high - low).max() < 0.9
            );
        }
    }
}

#[test]
fn a_mesh_that_is_all_wall_has_no_unknowns() {
    let (mesh, job) = (distorted(CellType::Hexahedron, 1, 0.0), Job::silent());
    let space = Space::conforming(mesh.clone(), &walls(&mesh), &job).unwrap();
    assert_eq!(space.matrix(&[1.0], &[1.0], &job).unwrap().shape(), (0, 0));
}
