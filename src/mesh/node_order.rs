//! Where a file's nodes of a curved cell lie in the reference cell.

use super::{CellType, Point};

/// The highest order of a curved cell.
const MAX_ORDER: usize = 10;

/// The places of the nodes of a cell, from their number, corners first; `None` if they are not known.
///
/// Nodes on edges come before those on faces, and those before the interior's. The list may stop after any of these
/// three kinds, and further nodes are then ignored.
pub type NodeOrder = Box<dyn Fn(CellType, usize) -> Option<Vec<Point>>>;

/// Gmsh's order ("Node ordering" in its reference manual), with or without the nodes inside faces and cells.
pub fn gmsh(cell_type: CellType, count: usize) -> Option<Vec<Point>> {
    let complete = (2..=MAX_ORDER)
        .map(|order| lattice(cell_type, order))
        .take_while(|nodes| nodes.len() <= count);
    complete
        .last()
        .filter(|nodes| nodes.len() == count)
        .or_else(|| {
            let order = 1 + (count - cell_type.vertex_count()) / cell_type.edge_count();
            (order <= MAX_ORDER)
                .then(|| lattice(cell_type, order).into_iter().take(count).collect())
        })
}

/// The equally spaced nodes of a cell of this order, in Gmsh's order.
pub fn lattice(cell_type: CellType, order: usize) -> Vec<Point> {
    steps(cell_type, order)
        .into_iter()
        .map(|node| node / order as f64)
        .collect()
}

/// The nodes of the reference cell scaled by `order`, whose coordinates are whole numbers.
fn steps(cell_type: CellType, order: usize) -> Vec<Point> {
    if order == 0 {
        return vec![Point::zeros()];
    }
    let corner = |a: usize| cell_type.corner(a) * order as f64;
    let direction = |from: usize, to: usize| cell_type.corner(to) - cell_type.corner(from);
    let (edges, faces) = entities(cell_type);
    let mut nodes: Vec<Point> = (0..cell_type.vertex_count()).map(corner).collect();
    for &[a, b] in edges {
        nodes.extend((1..order).map(|i| corner(a) + i as f64 * direction(a, b)));
    }
    for &rim in faces {
        let shape = if rim.len() == 3 {
            CellType::Triangle
        } else {
            CellType::Quadrilateral
        };
        let (s, t) = (
            direction(rim[0], rim[1]),
            direction(rim[0], rim[rim.len() - 1]),
        );
        nodes.extend(
            inner_steps(shape, order)
                .iter()
                .map(|at| corner(rim[0]) + at.x * s + at.y * t),
        );
    }
    nodes.extend(inner_steps(cell_type, order));
    nodes
}

/// The nodes inside a cell are those of a smaller one.
fn inner_steps(cell_type: CellType, order: usize) -> Vec<Point> {
    let shrinkage = match cell_type {
        CellType::Quadrilateral | CellType::Hexahedron => 2,
        CellType::Triangle | CellType::Pyramid => 3,
        CellType::Tetrahedron => 4,
        CellType::Prism => {
            let heights = || {
                [1, order - 1]
                    .into_iter()
                    .chain(2..order - 1)
                    .map(|k| k as f64 * Point::z())
            };
            return inner_steps(CellType::Triangle, order)
                .iter()
                .flat_map(|at| heights().map(move |z| at + z))
                .collect();
        }
    };
    let shift = Point::new(1.0, 1.0, if cell_type.dimension() == 3 { 1.0 } else { 0.0 });
    let smaller = order
        .checked_sub(shrinkage)
        .map(|order| steps(cell_type, order));
    smaller.into_iter().flatten().map(|at| at + shift).collect()
}

/// Gmsh's edges and facets, each in the sense in which its nodes are listed.
#[rustfmt::skip]
fn entities(cell_type: CellType) -> (&'static [[usize; 2]], &'static [&'static [usize]]) {
    match cell_type {
        CellType::Triangle => (&[[0, 1], [1, 2], [2, 0]], &[]),
        CellType::Quadrilateral => (&[[0, 1], [1, 2], [2, 3], [3, 0]], &[]),
        CellType::Tetrahedron => (
            &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
            &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
        ),
        CellType::Hexahedron => (
            &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7]],
            &[&[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7]],
        ),
        CellType::Prism => (
            &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
        ),
        CellType::Pyramid => (
            &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
            &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
        ),
    }
}
