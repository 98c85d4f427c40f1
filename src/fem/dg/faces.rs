//! The terms of the interior penalty form that live on facets.

use rayon::prelude::*;

use super::weights::facet_weights;
use super::{Method, Penalty, coercivity};
use crate::control::{Job, Result};
use crate::fem::element::{Element, MAX_SHAPES};
use crate::fem::geometry::{CellMap, Hats, corner};
use crate::fem::pattern::{Groups, NONE, mirror};
use crate::fem::{Shape, Space, quadrature};
use crate::linalg::{Csr, Scalar};
use crate::mesh::{CellType, Few, Mesh, NO_CELL, Point};

/// A facet as the form sees it. A PEC sheet inside the mesh is two faces, each with one cell.
struct Face {
    facet: u32,
    cells: [u32; 2],
}

/// The faces of a discontinuous space, and their penalty.
pub struct Skeleton {
    pub method: Method,
    /// The c₀ in use.
    pub penalty: f64,
    /// Any larger c₀ is proved to make the form definite, whatever α is.
    pub bound: f64,
    faces: Vec<Face>,
    /// The unknowns of each face's two cells.
    unknowns: Vec<u32>,
    width: usize,
}

impl Skeleton {
    pub fn new(mesh: &Mesh, pec: &[bool], method: Method, job: &Job) -> Result<Self> {
        let element = Element { cell_type: mesh.cell_type, space: method.space };
        let mut faces = Vec::with_capacity(mesh.facet_count());
        for (&[first, second], facet) in mesh.facet_cells.iter().zip(0..) {
            if pec[facet as usize] && second != NO_CELL {
                faces.extend([first, second].map(|cell| Face { facet, cells: [cell, NO_CELL] }));
            } else {
                faces.push(Face { facet, cells: [first, second] });
            }
        }
        let n = element.size() as u32;
        let of_cell = |cell: u32| (0..n).map(move |i| if cell == NO_CELL { NONE } else { cell * n + i });
        let unknowns = faces.iter().flat_map(|face| face.cells).flat_map(of_cell).collect();
        let bound = coercivity::bound(mesh, pec, element, method.rule, job)?;
        let penalty = match method.penalty {
            Penalty::Auto => coercivity::safe_penalty(bound),
            Penalty::Value(c0) => c0,
        };
        Ok(Self { method, penalty, bound, faces, unknowns, width: 2 * element.size() })
    }

    pub fn groups(&self) -> Groups<'_> {
        Groups { width: self.width, unknowns: &self.unknowns }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.faces) + size_of_val(&*self.unknowns)
    }

    /// Adds the consistency, symmetry and penalty terms to a matrix of `space`.
    pub fn add_terms<T: Scalar>(
        &self,
        space: &Space,
        alpha: &[f64],
        matrix: &mut Csr<T>,
        job: &Job,
    ) -> Result<()> {
        job.step("assembling", 0.3)?;
        let (penalties, rule) = (self.penalties(space, alpha), FacetRule::new(space.element));
        let local = |face: usize, entries: &mut [T]| {
            let face = &self.faces[face];
            if !is_natural(space, face.facet as usize) {
                face.add_terms(space.mesh(), &rule, alpha, penalties[face.facet as usize], entries);
                mirror(entries, self.width);
            }
        };
        space.pattern.add(matrix, self.groups(), local, job)
    }

    /// σ_f for each facet. It is zero on a natural boundary.
    pub fn penalties(&self, space: &Space, alpha: &[f64]) -> Vec<f64> {
        let weights = facet_weights(space.mesh(), self.method.rule, alpha).into_iter().enumerate();
        weights.map(|(facet, w)| if is_natural(space, facet) { 0.0 } else { self.penalty * w }).collect()
    }

    /// For each facet, the root mean square of the tangential jump of the field `x`.
    pub fn jumps<T: Scalar>(&self, space: &Space, x: &[T]) -> Vec<f64> {
        let (mesh, rule, n) = (space.mesh(), FacetRule::new(space.element), space.element.size());
        let mean_square = |face: &Face| {
            let (mut integral, mut area) = (0.0, 0.0);
            for point in rule.points(mesh, face.facet as usize) {
                let mut jump = [T::default(); 3];
                for (cell, normal) in face.sides(&point) {
                    for (shape, &x) in point.shapes(mesh, space.element, cell).iter().zip(&x[cell * n..]) {
                        jump.iter_mut().zip(&normal.cross(&shape.value)).for_each(|(sum, &v)| *sum += x * v);
                    }
                }
                integral += point.ds * jump.iter().map(|part| part.modulus_squared()).sum::<f64>();
                area += point.ds;
            }
            integral / area
        };
        let squares: Vec<f64> = self.faces.par_iter().map(mean_square).collect();
        let mut jumps = vec![0.0f64; mesh.facet_count()];
        for (facet, square) in self.faces.iter().map(|face| face.facet as usize).zip(squares) {
            if !is_natural(space, facet) {
                jumps[facet] = jumps[facet].max(square.sqrt());
            }
        }
        jumps
    }
}

fn is_natural(space: &Space, facet: usize) -> bool {
    space.mesh().is_boundary(facet) && !space.pec()[facet]
}

impl Face {
    /// Each cell with its normal. That of a lone cell may point inwards.
    fn sides(&self, point: &FacetPoint) -> impl Iterator<Item = (usize, Point)> {
        let sides = self.cells.into_iter().zip([point.normal, -point.normal]);
        sides.filter(|&(cell, _)| cell != NO_CELL).map(|(cell, normal)| (cell as usize, normal))
    }

    /// The upper triangle of the face's matrix, for the functions of its first cell and then its second.
    fn add_terms<T: Scalar>(
        &self,
        mesh: &Mesh,
        rule: &FacetRule,
        alpha: &[f64],
        sigma: f64,
        entries: &mut [T],
    ) {
        let (n, facet) = (rule.element.size(), self.facet as usize);
        let (mean, count) = match self.cells {
            [cell, NO_CELL] => (alpha[cell as usize], n),
            [plus, minus] => (1.0 / (1.0 / alpha[plus as usize] + 1.0 / alpha[minus as usize]), 2 * n),
        };
        let outward = if self.cells[0] == mesh.facet_cells[facet][0] { 1.0 } else { -1.0 };
        let (mut jumps, mut fluxes) = ([Point::zeros(); 2 * MAX_SHAPES], [Point::zeros(); 2 * MAX_SHAPES]);
        for point in rule.points(mesh, facet) {
            for (side, (cell, normal)) in self.sides(&point).enumerate() {
                let local = mesh.local_facet(cell, facet);
                for (i, shape) in point.shapes(mesh, rule.element, cell).into_iter().enumerate() {
                    // Exact zeros keep a gradient's row free of the penalty's rounding.
                    let trace = if rule.element.has_trace(i, local) { outward } else { 0.0 };
                    jumps[side * n + i] = trace * normal.cross(&shape.value);
                    fluxes[side * n + i] = mean * shape.curl;
                }
            }
            for i in 0..count {
                let (on_jump, on_flux) = (point.ds * (sigma * jumps[i] - fluxes[i]), point.ds * jumps[i]);
                for j in i..count {
                    entries[i * 2 * n + j] += T::from(on_jump.dot(&jumps[j]) - on_flux.dot(&fluxes[j]));
                }
            }
        }
    }
}

/// Quadrature on the facets of one kind of element.
pub struct FacetRule {
    element: Element,
    points: Vec<(Hats, f64)>,
}

/// A quadrature point of a facet.
pub struct FacetPoint {
    /// The facet's vertices, each with its share in the point.
    shares: Few<(u32, f64), 4>,
    /// The unit normal out of the facet's first cell.
    pub normal: Point,
    pub ds: f64,
}

impl FacetRule {
    pub fn new(element: Element) -> Self {
        // A segment is the first side of the reference triangle.
        let (shape, rule) = match element.cell_type {
            CellType::Tetrahedron => (CellType::Triangle, quadrature::simplex(2, 2)),
            CellType::Hexahedron => (CellType::Quadrilateral, quadrature::cube(2, element.product_degree())),
            _ => (CellType::Triangle, quadrature::cube(1, element.product_degree())),
        };
        Self { element, points: rule.iter().map(|(xi, weight)| (Hats::at(shape, xi), *weight)).collect() }
    }

    pub fn points(&self, mesh: &Mesh, facet: usize) -> impl Iterator<Item = FacetPoint> {
        let vertices = mesh.facet_vertices(facet);
        let offset = move |k: usize| mesh.points[vertices[k] as usize] - mesh.points[vertices[0] as usize];
        self.points.iter().map(move |(hats, weight)| {
            let tangent =
                |axis| (1..vertices.len()).map(|k| hats.gradients[k][axis] * offset(k)).sum::<Point>();
            let area = tangent(0).cross(&if mesh.dimension() == 2 { Point::z() } else { tangent(1) });
            let shares = vertices.into_iter().zip(hats.values).collect();
            FacetPoint { shares, normal: area.normalize(), ds: weight * area.norm() }
        })
    }
}

impl FacetPoint {
    /// The shape functions here of `cell`, which is one of the facet's two.
    pub fn shapes(&self, mesh: &Mesh, element: Element, cell: usize) -> Vec<Shape> {
        let share =
            |vertex: &u32| self.shares.iter().find(|(v, _)| v == vertex).map_or(0.0, |(_, share)| *share);
        let xi =
            mesh.cell(cell).iter().enumerate().map(|(a, v)| share(v) * corner(element.cell_type, a)).sum();
        let at = element.tabulate(&xi, 1.0);
        let jacobian = CellMap::new(mesh, cell).jacobian(&at.hats);
        at.shapes.into_iter().map(|shape| jacobian.push_forward(&shape)).collect()
    }
}
