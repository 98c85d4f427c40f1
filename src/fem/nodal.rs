//! The matrix of (a ∇p, ∇q) + (b p, q) for the continuous functions of lowest degree, on all vertices.
//!
//! With a = β and b = 0 it equals GᵀAG, but does not lose the digits that cancel there when β ≪ α.

use std::array::from_fn;

use super::element::Element;
use super::pattern::{Groups, Pattern, mirror};
use super::reference::{ReferenceElement, TablePoint};
use crate::control::{Job, Result};
use crate::linalg::lanes::{self, Lanes, vectorised};
use crate::linalg::{Csr, Scalar};
use crate::mesh::{CellMap, CellType, Mesh};

/// The most corners of a cell.
const CORNERS: usize = 8;
/// Jacobians that differ by less than this share differ by rounding.
const SAME: f64 = 1e-12;

/// The pattern of a mesh's nodal matrices.
pub struct Nodal {
    cells: Groups,
    pattern: Pattern,
}

impl Nodal {
    pub fn new(mesh: &Mesh, job: &Job) -> Result<Self> {
        let runs = mesh
            .blocks()
            .iter()
            .map(|block| (block.cells.len(), block.cell_type.vertex_count()));
        Pattern::ensure_room_for_sum(
            runs.clone()
                .map(|(cells, corners)| (cells * corners * corners) as f64)
                .sum(),
        )?;
        let cells = Groups::in_runs(mesh.cells.clone(), runs);
        Ok(Self {
            pattern: Pattern::new(mesh.vertex_count(), &cells, job)?,
            cells,
        })
    }

    /// The matrix on the same `mesh`, from one a and one b for each cell. No boundary condition is imposed.
    pub fn matrix<T: Scalar>(&self, mesh: &Mesh, a: &[T], b: &[T], job: &Job) -> Result<Csr<T>> {
        let rules: Vec<Rules> = mesh
            .cell_types()
            .map(|own| Rules::new(own, mesh.geometry_order()))
            .collect();
        let local = |cell: usize, entries: &mut [T]| {
            let (map, n) = (CellMap::new(mesh, cell), mesh.cell(cell).len());
            let points = rules[mesh.block_of(cell).index].of(&map);
            let [stiffness, mass] = vectorised(
                #[inline(always)]
                || integrals(&map, points),
            );
            for j in 0..n {
                for i in 0..=j {
                    entries[i * n + j] = a[cell] * stiffness[i][j] + b[cell] * mass[i][j];
                }
            }
            mirror(entries, n);
        };
        let mut matrix = self.pattern.zeros()?;
        self.pattern.add(&mut matrix, &self.cells, local, job)?;
        Ok(matrix)
    }
}

/// The quadrature of one type of cell.
struct Rules {
    /// That of the edge elements, so that GᵀAG is met on distorted cells too.
    general: Vec<CornerBasis>,
    /// Two points along each axis, which are exact on a parallelepiped. Other types of cell have none.
    parallel: Vec<CornerBasis>,
}

impl Rules {
    fn new(cell_type: CellType, geometry_order: usize) -> Self {
        let reference = ReferenceElement::new(Element::LOWEST, cell_type, geometry_order);
        let rule = |degree| {
            Vec::from_iter(
                reference
                    .tabulate_rule(degree)
                    .points
                    .into_iter()
                    .map(CornerBasis::new),
            )
        };
        Self {
            general: rule(reference.with_curvature(reference.product_degree())),
            parallel: if cell_type == CellType::Hexahedron {
                rule(3)
            } else {
                Vec::new()
            },
        }
    }

    fn of(&self, map: &CellMap) -> &[CornerBasis] {
        let mut jacobians = self
            .parallel
            .iter()
            .map(|at| map.jacobian(&at.point.map).forward);
        let first = jacobians.next().filter(|_| !map.is_curved());
        if first.is_some_and(|first| {
            jacobians.all(|other| (other - first).amax() < SAME * first.amax())
        }) {
            &self.parallel
        } else {
            &self.general
        }
    }
}

/// The corners' functions at a point of the reference cell, side by side for vector instructions.
struct CornerBasis {
    point: TablePoint,
    values: Lanes<CORNERS>,
    gradients: [Lanes<CORNERS>; 3],
}

impl CornerBasis {
    fn new(point: TablePoint) -> Self {
        let hat = |corner: usize| point.map.hats.get(corner);
        Self {
            values: from_fn(|corner| hat(corner).map_or(0.0, |hat| hat.value)),
            gradients: from_fn(|axis| {
                from_fn(|corner| hat(corner).map_or(0.0, |hat| hat.gradient[axis]))
            }),
            point,
        }
    }
}

/// (∇p, ∇q) and (p, q) for each pair of a cell's corners.
#[inline(always)]
fn integrals(map: &CellMap, points: &[CornerBasis]) -> [[Lanes<CORNERS>; CORNERS]; 2] {
    let [mut stiffness, mut mass] = [[[0.0; CORNERS]; CORNERS]; 2];
    for CornerBasis {
        point,
        values,
        gradients,
    } in points
    {
        let jacobian = map.jacobian(&point.map);
        let dx = point.weight * jacobian.measure();
        let metric = dx * jacobian.covariant.tr_mul(&jacobian.covariant);
        let mut fluxes = [[0.0; CORNERS]; 3];
        for (axis, flux) in fluxes.iter_mut().enumerate() {
            (0..3).for_each(|k| lanes::add(flux, metric[(axis, k)], gradients[k]));
        }
        for i in 0..CORNERS {
            lanes::add(&mut mass[i], dx * values[i], *values);
            (0..3).for_each(|k| lanes::add(&mut stiffness[i], gradients[k][i], fluxes[k]));
        }
    }
    [stiffness, mass]
}
