//! The map x(ξ) = Σ N_a(ξ) x_a from the reference cell to a cell, and how fields transform under it.
//!
//! With J = ∂x/∂ξ, a gradient or an edge function maps as u = J⁻ᵀû, and its curl as J (curl û) / det J
//! (Monk, "Finite Element Methods for Maxwell's Equations", section 3.9). The cell must not be degenerate.

use nalgebra::Matrix3;

use super::Shape;
use crate::mesh::{CellType, Mesh, Point};

/// The corners of a hexahedron.
pub const MAX_CORNERS: usize = 8;
/// Newton's method inverts the map of a valid cell in far fewer.
const NEWTON_STEPS: usize = 20;

/// Where corner `a` of the reference cell is.
pub fn corner(cell_type: CellType, a: usize) -> Point {
    Point::from(cell_type.reference().vertices[a])
}

/// The centroid of the reference cell.
pub fn centre(cell_type: CellType) -> Point {
    let corners = cell_type.reference().vertices;
    corners.iter().map(|&corner| Point::from(corner)).sum::<Point>() / corners.len() as f64
}

/// The linear or multilinear functions N_a of the corners, at one point ξ of the reference cell.
pub struct Hats {
    pub values: [f64; MAX_CORNERS],
    pub gradients: [Point; MAX_CORNERS],
}

impl Hats {
    pub fn at(cell_type: CellType, xi: &Point) -> Self {
        let mut hats = Self { values: [0.0; MAX_CORNERS], gradients: [Point::zeros(); MAX_CORNERS] };
        let axes = Point::from_fn(|axis, _| if axis < cell_type.dimension() { 1.0 } else { 0.0 });
        for a in 0..cell_type.vertex_count() {
            let corner = corner(cell_type, a);
            (hats.values[a], hats.gradients[a]) = if !cell_type.is_simplex() {
                let slopes = 2.0 * corner - axes;
                let f = Point::repeat(1.0) - corner + slopes.component_mul(xi);
                (f.product(), slopes.component_mul(&Point::new(f.y * f.z, f.x * f.z, f.x * f.y)))
            } else if corner == Point::zeros() {
                (1.0 - axes.dot(xi), -axes)
            } else {
                (corner.dot(xi), corner)
            };
        }
        hats
    }
}

/// The map of one cell. It works relative to the first corner, to keep the digits of a distant mesh.
pub struct CellMap {
    cell_type: CellType,
    origin: Point,
    offsets: [Point; MAX_CORNERS],
    count: usize,
}

impl CellMap {
    pub fn new(mesh: &Mesh, cell: usize) -> Self {
        let vertices = mesh.cell(cell);
        let origin = mesh.points[vertices[0] as usize];
        let mut offsets = [Point::zeros(); MAX_CORNERS];
        for (offset, &vertex) in offsets.iter_mut().zip(vertices) {
            *offset = mesh.points[vertex as usize] - origin;
        }
        Self { cell_type: mesh.cell_type, origin, offsets, count: vertices.len() }
    }

    fn offset(&self, hats: &Hats) -> Point {
        (1..self.count).map(|a| hats.values[a] * self.offsets[a]).sum()
    }

    pub fn point(&self, hats: &Hats) -> Point {
        self.origin + self.offset(hats)
    }

    pub fn jacobian(&self, hats: &Hats) -> Jacobian {
        let column = |axis| (1..self.count).map(|a| hats.gradients[a][axis] * self.offsets[a]).sum::<Point>();
        let (x, y) = (column(0), column(1));
        let z = if self.cell_type.dimension() == 3 { column(2) } else { Point::z() };
        let cofactors = Matrix3::from_columns(&[y.cross(&z), z.cross(&x), x.cross(&y)]);
        let determinant = x.dot(&cofactors.column(0));
        Jacobian {
            forward: Matrix3::from_columns(&[x, y, z]),
            covariant: cofactors * determinant.recip(),
            determinant,
        }
    }

    /// The ξ that maps to `point`.
    pub fn reference_point(&self, point: &Point) -> Point {
        let mut xi = centre(self.cell_type);
        for _ in 0..NEWTON_STEPS {
            let hats = Hats::at(self.cell_type, &xi);
            let mut step = self.jacobian(&hats).covariant.tr_mul(&(point - self.origin - self.offset(&hats)));
            step.as_mut_slice()[self.cell_type.dimension()..].fill(0.0);
            xi += step;
            if self.cell_type.is_simplex() || step.norm() < 1e-13 {
                break;
            }
        }
        xi
    }
}

/// J at one point of a cell.
pub struct Jacobian {
    forward: Matrix3<f64>,
    /// J⁻ᵀ
    pub covariant: Matrix3<f64>,
    determinant: f64,
}

impl Jacobian {
    /// How much the map scales volumes.
    pub fn measure(&self) -> f64 {
        self.determinant.abs()
    }

    /// A reference shape function, on the cell.
    pub fn push_forward(&self, shape: &Shape) -> Shape {
        Shape {
            value: self.covariant * shape.value,
            curl: self.forward * shape.curl * self.determinant.recip(),
        }
    }
}
