use std::f64::consts::PI;
use std::sync::Arc;

use super::geometry::{CellMap, Hats};
use super::*;
use crate::control::Job;
use crate::linalg::{Operator, c64, krylov, sparse, vector};
use crate::mesh::{self, CellType, Mesh, Point};
use crate::precond::Jacobi;

/// The unit square or cube, bent inside by `bend`, with shuffled vertex numbers and turned cells.
pub fn distorted(cell_type: CellType, n: usize, bend: f64) -> Arc<Mesh> {
    let (job, mut rng) = (Job::silent(), fastrand::Rng::with_seed(5));
    let grid = mesh::generate(cell_type, n, 1, 1.0, &job).unwrap();
    let mut numbers: Vec<u32> = (0..grid.vertex_count() as u32).collect();
    rng.shuffle(&mut numbers);
    let mut points = grid.points.clone();
    for (x, &number) in grid.points.iter().zip(&numbers) {
        let bump: f64 = (0..grid.dimension()).map(|axis| (PI * x[axis]).sin()).product();
        let direction = Point::new(1.0, -0.6, if grid.dimension() == 3 { 0.8 } else { 0.0 });
        points[number as usize] = x + bend * bump * direction;
    }
    let mut cells: Vec<u32> = grid.cells.iter().map(|&vertex| numbers[vertex as usize]).collect();
    let ring = if cell_type.is_simplex() { 3 } else { 4 };
    for cell in cells.chunks_mut(cell_type.vertex_count()) {
        let turn = rng.usize(..ring);
        cell.chunks_exact_mut(ring).for_each(|corners| corners.rotate_left(turn));
    }
    Arc::new(Mesh::new(cell_type, points, cells, &job).unwrap())
}

pub fn walls(mesh: &Mesh) -> Vec<bool> {
    (0..mesh.facet_count()).map(|facet| mesh.is_boundary(facet)).collect()
}

/// Every local space that differs from the others, on each cell type.
pub fn elements() -> impl Iterator<Item = (CellType, LocalSpace)> {
    let everywhere =
        CellType::ALL.into_iter().flat_map(|c| [(c, LocalSpace::Nedelec1), (c, LocalSpace::Full)]);
    everywhere.chain([
        (CellType::Quadrilateral, LocalSpace::Serendipity),
        (CellType::Hexahedron, LocalSpace::Serendipity),
        (CellType::Quadrilateral, LocalSpace::Abf),
    ])
}

fn natural(cell_type: CellType, space: LocalSpace, bend: f64) -> Space {
    let mesh = distorted(cell_type, 3, bend);
    let pec = vec![false; mesh.facet_count()];
    Space::conforming_with(mesh, &pec, space, &Job::silent()).unwrap()
}

fn random_coefficient(mesh: &Mesh, seed: u64) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..mesh.cell_count()).map(|_| 0.5 + rng.f64()).collect()
}

pub fn random_field(space: &Space) -> Vec<f64> {
    vector::random(space.size(), &mut fastrand::Rng::with_seed(1))
}

/// A field with no tangential trace on the unit square or cube, and its curl.
fn exact(dimension: usize, x: &Point) -> Shape {
    let (s, c) = (x.map(|x| (PI * x).sin()), x.map(|x| PI * (PI * x).cos()));
    match dimension {
        2 => Shape { value: Point::new(s.y, 2.0 * s.x, 0.0), curl: Point::new(0.0, 0.0, 2.0 * c.x - c.y) },
        _ => Shape {
            value: Point::new(s.y * s.z, 0.0, 2.0 * s.x * s.y),
            curl: Point::new(2.0 * s.x * c.y, s.y * (c.z - 2.0 * c.x), -c.y * s.z),
        },
    }
}

/// The L² errors of the field and of its curl, for α = β = 1 and the solution [`exact`].
pub fn manufactured_errors(space: &Space) -> [f64; 2] {
    let (job, mesh) = (Job::silent(), space.mesh());
    let (dimension, ones) = (mesh.dimension(), vec![1.0; mesh.cell_count()]);
    let factor = 1.0 + (dimension - 1) as f64 * PI * PI;
    let b = space.load(|_, x| (factor * exact(dimension, x).value).into(), &job).unwrap();
    let a = space.matrix(&ones, &ones, &job).unwrap();
    let settings = krylov::Settings { method: krylov::Method::Cg, tolerance: 1e-7, max_iterations: 10_000 };
    let x = krylov::solve_unobserved(&a, &Jacobi::new(&a), &b, &settings, &job).unwrap().x;
    let mut squares = [0.0; 2];
    let points = space.element.tabulate_rule(3);
    for cell in 0..mesh.cell_count() {
        let map = CellMap::new(mesh, cell);
        for at in &points {
            let (found, exact) = (space.field_at(&x, cell, &map, at), exact(dimension, &map.point(&at.hats)));
            let dx = at.weight * map.jacobian(&at.hats).measure();
            squares[0] += dx * (found.value - exact.value).norm_squared();
            squares[1] += dx * (found.curl - exact.curl).norm_squared();
        }
    }
    squares.map(f64::sqrt)
}

#[test]
fn an_unknown_is_the_tangential_integral_along_its_edge() {
    for cell_type in CellType::ALL {
        let space = natural(cell_type, LocalSpace::Nedelec1, 0.1);
        let (mesh, x) = (space.mesh(), random_field(&space));
        for (cell, &edge) in (0..mesh.cell_count()).flat_map(|c| mesh.edges_of(c).iter().map(move |e| (c, e)))
        {
            let [low, high] = mesh.edges[edge as usize].map(|vertex| mesh.points[vertex as usize]);
            let field = Point::from(space.evaluate(&x, cell, &low.lerp(&high, 0.3)));
            let unknown = space.edges().unwrap().unknown(edge as usize).unwrap();
            assert!((field.dot(&(high - low)) - x[unknown]).abs() < 1e-12, "{cell_type:?}");
        }
    }
}

#[test]
fn tangential_traces_are_continuous() {
    for (cell_type, local) in elements() {
        let space = natural(cell_type, local, 0.1);
        let (mesh, x) = (space.mesh(), random_field(&space));
        for facet in (0..mesh.facet_count()).filter(|&facet| !mesh.is_boundary(facet)) {
            let p: Vec<Point> = mesh.facet_vertices(facet).iter().map(|&v| mesh.points[v as usize]).collect();
            // A straight line that lies in the facet, even in a warped one.
            let (from, to) = match p.len() {
                2 => (p[0], p[1]),
                n => (p[0].lerp(&p[1], 0.3), p[n - 1].lerp(&p[2], 0.3)),
            };
            let sides = mesh.facet_cells[facet].map(|c| space.evaluate(&x, c as usize, &from.lerp(&to, 0.2)));
            let jump = (Point::from(sides[0]) - Point::from(sides[1])).dot(&(to - from));
            assert!(jump.abs() < 1e-11, "{cell_type:?} {local:?}");
        }
    }
}

#[test]
fn the_curl_is_the_curl_of_the_value() {
    for (cell_type, local) in elements() {
        let space = natural(cell_type, local, 0.1);
        let (x, h) = (random_field(&space), 1e-5);
        let point = CellMap::new(space.mesh(), 4).point(&Hats::at(cell_type, &Point::new(0.2, 0.3, 0.1)));
        let field = |step: Point| Point::from(space.evaluate(&x, 4, &(point + step)));
        let term = |e: Point| e.cross(&(field(h * e) - field(-h * e))) / (2.0 * h);
        let differences: Point = (0..cell_type.dimension()).map(|axis| term(Point::ith(axis, 1.0))).sum();
        let curl: Point = space.basis_at(4, &point).iter().map(|(i, shape)| x[*i] * shape.curl).sum();
        assert!((curl - differences).norm() < 1e-6 * curl.norm(), "{cell_type:?} {local:?}");
    }
}

#[test]
fn gradients_have_no_curl_and_give_the_nodal_matrix() {
    for cell_type in CellType::ALL {
        let (space, job) = (natural(cell_type, LocalSpace::Nedelec1, 0.1), Job::silent());
        let mesh = space.mesh();
        let (alpha, beta) = (random_coefficient(mesh, 2), random_coefficient(mesh, 3));
        let p: Vec<f64> = vector::random(mesh.vertex_count(), &mut fastrand::Rng::with_seed(4));
        let g = space.edges().unwrap().gradient(mesh);
        let gradient = sparse::product(&g, &p);
        assert!(vector::norm(&space.stiffness(&alpha, &job).unwrap().times(&gradient)) < 1e-11);
        let galerkin =
            sparse::transposed_product(&g, &space.matrix(&alpha, &beta, &job).unwrap().times(&gradient));
        let s = Nodal::new(mesh, &job).unwrap().matrix(mesh, &beta, &vec![0.0; beta.len()], &job).unwrap();
        assert!(vector::norm(&vector::difference(&galerkin, &s.times(&p))) < 1e-11, "{cell_type:?}");
    }
}

#[test]
fn the_nodal_matrix_integrates_a_linear_function() {
    for cell_type in CellType::ALL {
        let (mesh, job) = (distorted(cell_type, 3, 0.1), Job::silent());
        let [a, b] = [2.0, 6.0].map(|value| vec![value; mesh.cell_count()]);
        let l = Nodal::new(&mesh, &job).unwrap().matrix(&mesh, &a, &b, &job).unwrap();
        let p: Vec<f64> = mesh.points.iter().map(|point| point.x).collect();
        assert!((vector::dot(&p, &l.times(&p)) - 4.0).abs() < 1e-12, "{cell_type:?}");
    }
}

#[test]
fn a_rotation_is_interpolated_sampled_and_loaded_exactly() {
    for cell_type in CellType::ALL {
        let bend = if cell_type.is_simplex() { 0.1 } else { 0.0 };
        let (space, job) = (natural(cell_type, LocalSpace::Nedelec1, bend), Job::silent());
        let (mesh, rotation) = (space.mesh(), |x: &Point| Point::new(1.0 - x.y, x.x, 0.0));
        let tangential = |&[low, high]: &[u32; 2]| {
            rotation(&mesh.mean(&[low, high])).dot(&(mesh.points[high as usize] - mesh.points[low as usize]))
        };
        let u: Vec<f64> = mesh.edges.iter().map(tangential).collect();
        let imaginary: Vec<c64> = u.iter().map(|&u| c64::new(0.0, u)).collect();
        let (values, curls) = (space.samples(&imaginary).im.unwrap(), space.curl_samples(&u).re);
        for ((&vertex, value), curl) in mesh.cells.iter().zip(values).zip(curls) {
            assert!(
                (Point::from(value.map(f64::from)) - rotation(&mesh.points[vertex as usize])).norm() < 1e-6
            );
            assert!((Point::from(curl.map(f64::from)) - 2.0 * Point::z()).norm() < 1e-6);
        }
        let quadratic = space.load(|_, x| [x.y * x.y, x.x * x.y, 0.0], &job).unwrap();
        assert!((vector::dot(&quadratic, &u) - 0.25).abs() < 1e-13, "{cell_type:?}");
        let constant = space.constant_load(|_| [1.0, 3.0, 0.0], &job).unwrap();
        assert!((vector::dot(&constant, &u) - 2.0).abs() < 1e-13, "{cell_type:?}");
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
    let assemble = |job: &Job| Space::conforming(mesh.clone(), &pec, job)?.matrix(&alpha, &beta, job);
    let [one, three] = [1, 3].map(|threads| Job::silent().run(threads, assemble).unwrap());
    assert_eq!(one.rows(), mesh.interior_edge_count());
    assert!(one == three && one == sparse::transpose(&one));
}

#[test]
fn a_support_holds_its_position() {
    for (cell_type, local) in elements() {
        let space = natural(cell_type, local, 0.1);
        for (x, [low, high]) in space.positions().into_iter().zip(space.supports()) {
            assert!((x - low).min() > -1e-14 && (high - x).min() > -1e-14 && (high - low).max() < 0.9);
        }
    }
}

#[test]
fn a_mesh_that_is_all_wall_has_no_unknowns() {
    let (mesh, job) = (distorted(CellType::Hexahedron, 1, 0.0), Job::silent());
    let space = Space::conforming(mesh.clone(), &walls(&mesh), &job).unwrap();
    assert_eq!(space.matrix(&[1.0], &[1.0], &job).unwrap().shape(), (0, 0));
}

#[test]
fn conforming_solutions_converge_at_first_order() {
    for cell_type in CellType::ALL {
        let [coarse, fine] = [4, 8].map(|n| {
            let mesh = distorted(cell_type, n, 0.08);
            manufactured_errors(&Space::conforming(mesh.clone(), &walls(&mesh), &Job::silent()).unwrap())
        });
        let orders = [0, 1].map(|norm| (coarse[norm] / fine[norm]).log2());
        assert!(orders.iter().all(|&order| order > 0.9), "{cell_type:?}: {orders:?}");
    }
}
