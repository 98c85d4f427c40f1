//! A finite element space: which unknown, with which sign, each shape function of each cell belongs to.
//!
//! An edge runs from its lower vertex number to its higher. A function whose tangential trace meets a PEC
//! facet has no unknown.

use std::sync::Arc;

use super::LocalSpace;
use super::dg::{Method, Skeleton};
use super::edges::EdgeUnknowns;
use super::element::Element;
use super::geometry::{CellMap, Hats};
use super::pattern::{Groups, NONE, Pattern};
use crate::control::{Job, Result};
use crate::mesh::{Mesh, Point};

/// The unknowns on a mesh, and the pattern of their matrices. Coefficients do not enter.
pub struct Space {
    mesh: Arc<Mesh>,
    pec: Vec<bool>,
    pub(super) element: Element,
    numbering: Numbering,
    pub(super) pattern: Pattern,
    edges: Option<EdgeUnknowns>,
    skeleton: Option<Skeleton>,
}

struct Numbering {
    size: usize,
    /// For each cell, the unknown of each shape function, or [`NONE`].
    unknowns: Vec<u32>,
    /// For each cell, one bit for each shape function that enters with a minus sign.
    negated: Vec<u32>,
}

impl Space {
    /// Lowest-order edge elements, with zero tangential trace on the facets that `pec` marks.
    pub fn conforming(mesh: Arc<Mesh>, pec: &[bool], job: &Job) -> Result<Self> {
        Self::conforming_with(mesh, pec, LocalSpace::Nedelec1, job)
    }

    /// The tangentially continuous fields that lie in `space` on each cell.
    pub(super) fn conforming_with(
        mesh: Arc<Mesh>,
        pec: &[bool],
        space: LocalSpace,
        job: &Job,
    ) -> Result<Self> {
        job.step("numbering unknowns", 0.0)?;
        let element = Element { cell_type: mesh.cell_type, space };
        let edges = EdgeUnknowns::new(&mesh, pec);
        let numbering = Numbering::conforming(&mesh, element, &edges);
        let groups = Groups { width: element.size(), unknowns: &numbering.unknowns };
        let pattern = Pattern::new(numbering.size, groups, job)?;
        let edges = (space == LocalSpace::Nedelec1).then_some(edges);
        Ok(Self { mesh, pec: pec.to_vec(), element, numbering, pattern, edges, skeleton: None })
    }

    /// Fields with no continuity, on which `method` imposes it and the wall by a penalty.
    ///
    /// The unknowns of a cell are consecutive.
    pub fn discontinuous(mesh: Arc<Mesh>, pec: &[bool], method: Method, job: &Job) -> Result<Self> {
        method.ensure_valid(mesh.cell_type)?;
        let element = Element { cell_type: mesh.cell_type, space: method.space };
        let size = mesh.cell_count() * element.size();
        Pattern::ensure_fits(size, (size * element.size() * (1 + mesh.cell_type.facet_count())) as f64)?;
        let skeleton = Skeleton::new(&mesh, pec, method, job)?;
        job.step("numbering unknowns", 0.0)?;
        let numbering =
            Numbering { size, unknowns: (0..size as u32).collect(), negated: vec![0; mesh.cell_count()] };
        let pattern = Pattern::new(size, skeleton.groups(), job)?;
        Ok(Self {
            mesh,
            pec: pec.to_vec(),
            element,
            numbering,
            pattern,
            edges: None,
            skeleton: Some(skeleton),
        })
    }

    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.mesh
    }

    /// For each facet, whether it is a perfect conductor.
    pub fn pec(&self) -> &[bool] {
        &self.pec
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.numbering.size
    }

    pub fn is_discontinuous(&self) -> bool {
        self.skeleton.is_some()
    }

    /// The facet terms of a discontinuous space.
    pub fn skeleton(&self) -> Option<&Skeleton> {
        self.skeleton.as_ref()
    }

    /// Present when each unknown is the tangential integral along one edge.
    pub fn edges(&self) -> Option<&EdgeUnknowns> {
        self.edges.as_ref()
    }

    /// The memory held, apart from the mesh.
    pub fn memory_bytes(&self) -> usize {
        let Numbering { unknowns, negated, .. } = &self.numbering;
        size_of::<u32>() * (unknowns.len() + negated.len())
            + self.pec.len()
            + self.pattern.memory_bytes()
            + self.edges.as_ref().map_or(0, EdgeUnknowns::memory_bytes)
            + self.skeleton.as_ref().map_or(0, Skeleton::memory_bytes)
    }

    /// For each vertex, whether it lies on a PEC facet.
    pub fn wall_vertices(&self) -> Vec<bool> {
        let mut on_wall = vec![false; self.mesh.vertex_count()];
        for facet in (0..self.pec.len()).filter(|&facet| self.pec[facet]) {
            for vertex in self.mesh.facet_vertices(facet) {
                on_wall[vertex as usize] = true;
            }
        }
        on_wall
    }

    /// The unknowns whose functions do not vanish on `cell`.
    pub fn cell_unknowns(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.local_functions(cell).map(|(_, unknown, _)| unknown)
    }

    /// For each unknown, the middle of the edge or the cell that it belongs to.
    pub fn positions(&self) -> Vec<Point> {
        let element = self.element;
        let hats: Vec<Hats> =
            (0..element.size()).map(|i| Hats::at(element.cell_type, &element.position(i))).collect();
        if let Some(edges) = &self.edges {
            let ends = |unknown| self.mesh.edges[edges.edge(unknown)].map(|v| self.mesh.points[v as usize]);
            return (0..self.size()).map(ends).map(|[low, high]| 0.5 * (low + high)).collect();
        }
        let mut positions = vec![Point::zeros(); self.size()];
        for cell in 0..self.mesh.cell_count() {
            let map = CellMap::new(&self.mesh, cell);
            for (i, unknown, _) in self.local_functions(cell) {
                positions[unknown] = map.point(&hats[i]);
            }
        }
        positions
    }

    /// For each unknown, the low and the high corner of the box round its function's support.
    pub fn supports(&self) -> Vec<[Point; 2]> {
        let empty = [Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)];
        let union = |[a, b]: [Point; 2], [low, high]: [Point; 2]| [a.inf(&low), b.sup(&high)];
        let mut supports = vec![empty; self.size()];
        for cell in 0..self.mesh.cell_count() {
            let corners = self.mesh.cell(cell).iter().map(|&vertex| [self.mesh.points[vertex as usize]; 2]);
            let bounds = corners.fold(empty, union);
            for unknown in self.cell_unknowns(cell) {
                supports[unknown] = union(supports[unknown], bounds);
            }
        }
        supports
    }

    pub(super) fn cell_groups(&self) -> Groups<'_> {
        Groups { width: self.element.size(), unknowns: &self.numbering.unknowns }
    }

    /// The sign with which shape function `i` of `cell` enters its unknown's function.
    pub(super) fn sign(&self, cell: usize, i: usize) -> f64 {
        if self.numbering.negated[cell] >> i & 1 == 1 { -1.0 } else { 1.0 }
    }

    /// The local number, the unknown and the sign of each shape function of `cell` that has an unknown.
    pub(super) fn local_functions(&self, cell: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        let width = self.element.size();
        let unknowns = self.numbering.unknowns[cell * width..][..width].iter().enumerate();
        unknowns
            .filter(|&(_, &unknown)| unknown != NONE)
            .map(move |(i, &u)| (i, u as usize, self.sign(cell, i)))
    }
}

impl Numbering {
    /// The unknowns of the free edges, edge by edge, and then those inside the cells.
    fn conforming(mesh: &Mesh, element: Element, edges: &EdgeUnknowns) -> Self {
        let (local_edges, per_edge, interior) =
            (element.cell_type.reference().edges, element.per_edge(), element.interior());
        let mut size = edges.count() * per_edge;
        let mut unknowns = Vec::with_capacity(mesh.cell_count() * element.size());
        let mut negated = vec![0; mesh.cell_count()];
        for (cell, negated) in negated.iter_mut().enumerate() {
            let vertices = mesh.cell(cell);
            for k in 0..per_edge {
                for (e, (&[a, b], &edge)) in local_edges.iter().zip(mesh.edges_of(cell)).enumerate() {
                    let (slot, minus) =
                        if vertices[a] < vertices[b] { (k, false) } else { element.reversed(k) };
                    unknowns.push(
                        edges.unknown(edge as usize).map_or(NONE, |free| (free * per_edge + slot) as u32),
                    );
                    *negated |= u32::from(minus) << (k * local_edges.len() + e);
                }
            }
            unknowns.extend(size as u32..(size + interior) as u32);
            size += interior;
        }
        Self { size, unknowns, negated }
    }
}
