//! The meshes, spaces and fields that tests of finite elements share.

mod assembly;
mod properties;

use std::f64::consts::PI;
use std::sync::Arc;

use nalgebra::Matrix3;

use super::*;
use crate::control::Job;
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::{Operator, c64, dense, sparse, vector};
use crate::mesh::tests::ALL_TYPES;
use crate::mesh::{self, CellMap, CellType, Identification, Mesh, Point};

/// The unit square or cube, bent inside by `bend`, with shuffled vertex numbers and turned cells.
pub fn distorted(cell_type: CellType, n: usize, bend: f64) -> Arc<Mesh> {
    let (job, mut rng) = (Job::silent(), fastrand::Rng::with_seed(5));
    let grid = mesh::generate(cell_type, n, 1, 1.0, &job).unwrap();
    let mut numbers: Vec<u32> = (0..grid.vertex_count() as u32).collect();
    rng.shuffle(&mut numbers);
    let mut points = grid.points.clone();
    for (x, &number) in grid.points.iter().zip(&numbers) {
        let bump: f64 = (0..grid.dimension())
            .map(|axis| (PI * x[axis]).sin())
            .product();
        let direction = Point::new(1.0, -0.6, if grid.dimension() == 3 { 0.8 } else { 0.0 });
        points[number as usize] = x + bend * bump * direction;
    }
    let mut cells: Vec<u32> = grid
        .cells
        .iter()
        .map(|&vertex| numbers[vertex as usize])
        .collect();
    let ring = if cell_type.is_simplex() || cell_type == CellType::Prism {
        3
    } else {
        4
    };
    for cell in cells.chunks_mut(cell_type.vertex_count()) {
        let turn = rng.usize(..ring);
        cell.chunks_exact_mut(ring)
            .for_each(|corners| corners.rotate_left(turn));
    }
    Arc::new(Mesh::new(cell_type, points, cells, &job).unwrap())
}

pub fn walls(mesh: &Mesh) -> Vec<bool> {
    (0..mesh.facet_count())
        .map(|facet| mesh.is_boundary(facet))
        .collect()
}

/// Every local space that differs from the others, on each cell type.
pub fn elements() -> impl Iterator<Item = (CellType, LocalSpace)> {
    let everywhere = CellType::ALL
        .into_iter()
        .flat_map(|c| [(c, LocalSpace::Nedelec1), (c, LocalSpace::Full)]);
    everywhere.chain([
        (CellType::Quadrilateral, LocalSpace::Serendipity),
        (CellType::Hexahedron, LocalSpace::Serendipity),
        (CellType::Quadrilateral, LocalSpace::Abf),
    ])
}

fn natural(cell_type: CellType, space: LocalSpace, bend: f64) -> Space {
    open(distorted(cell_type, 3, bend), Element { space, degree: 1 })
}

fn open(mesh: Arc<Mesh>, element: Element) -> Space {
    let constraints = Constraints::walls(&vec![false; mesh.facet_count()]);
    Space::new(mesh, element, constraints, &Job::silent()).unwrap()
}

fn nedelec(degree: usize) -> Element {
    Element {
        space: LocalSpace::Nedelec1,
        degree,
    }
}

/// Every element of every degree.
fn all_elements() -> impl Iterator<Item = (CellType, Element)> {
    let lowest = elements().map(|(cell_type, space)| (cell_type, Element { space, degree: 1 }));
    let higher = (1..=4).flat_map(|degree| {
        let full = CellType::ALL.map(|cell_type| {
            (
                cell_type,
                Element {
                    space: LocalSpace::Full,
                    degree,
                },
            )
        });
        ALL_TYPES
            .map(|cell_type| (cell_type, nedelec(degree)))
            .into_iter()
            .chain(full)
    });
    lowest.chain(higher)
}

/// A cube with a prism and a pyramid on it, and a tetrahedron on the pyramid, with shuffled vertex numbers.
fn mixed() -> Arc<Mesh> {
    let job = Job::silent();
    let mut points: Vec<Point> = (0..8).map(|c| CellType::Hexahedron.corner(c)).collect();
    points.extend(
        [
            [0.5, 0.4, 1.7],
            [1.6, 0.0, 0.4],
            [1.7, 1.0, 0.5],
            [1.3, 0.5, 1.8],
        ]
        .map(Point::from),
    );
    let mut numbers: Vec<u32> = (0..12).collect();
    fastrand::Rng::with_seed(2).shuffle(&mut numbers);
    let cells: [(CellType, &[usize]); 4] = [
        (CellType::Tetrahedron, &[5, 6, 8, 11]),
        (CellType::Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7]),
        (CellType::Prism, &[1, 5, 9, 2, 6, 10]),
        (CellType::Pyramid, &[4, 5, 6, 7, 8]),
    ];
    let blocks = cells
        .map(|(cell_type, corners)| (cell_type, corners.iter().map(|&c| numbers[c]).collect()));
    let mut shuffled = points.clone();
    numbers
        .iter()
        .zip(points)
        .for_each(|(&number, point)| shuffled[number as usize] = point);
    Arc::new(Mesh::from_blocks(shuffled, blocks.into(), &job).unwrap())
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
        2 => Shape {
            value: Point::new(s.y, 2.0 * s.x, 0.0),
            curl: Point::new(0.0, 0.0, 2.0 * c.x - c.y),
        },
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
    let b = space
        .load(|_, x| (factor * exact(dimension, x).value).into(), &job)
        .unwrap();
    let a = space.matrix(&ones, &ones, &job).unwrap();
    let x = Factor::new(&a, Definiteness::Positive, &job)
        .unwrap()
        .times(&b);
    let (mut squares, mut fields) = ([0.0; 2], Vec::new());
    let tables = Vec::from_iter(
        space
            .basis
            .references
            .iter()
            .map(|own| own.tabulate_rule(2 * own.element.degree + 1)),
    );
    for cell in 0..mesh.cell_count() {
        let (map, table) = (CellMap::new(mesh, cell), &tables[mesh.block_of(cell).index]);
        space.field_at(&x, cell, table, &mut fields);
        for (found, at) in fields.iter().zip(&table.points) {
            let exact = exact(dimension, &map.point(&at.map));
            let dx = at.weight * map.jacobian(&at.map).measure();
            squares[0] += dx * (found.value - exact.value).norm_squared();
            squares[1] += dx * (found.curl - exact.curl).norm_squared();
        }
    }
    squares.map(f64::sqrt)
}
