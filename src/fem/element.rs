//! The lowest-order local spaces, as shape functions on the reference cell.
//!
//! Every space contains Nédélec's edge functions w_e, whose tangential integral is 1 along edge e and 0
//! along the others. With the corner functions N and an edge from corner a to corner b, of direction t,
//!
//! w_e = N_a ∇N_b − N_b ∇N_a on a simplex, and w_e = (N_a + N_b) t on a square or a cube.
//!
//! Function k of edge e has the local number k·(edges) + e. Interior functions come last.

use serde::{Deserialize, Serialize};

use super::geometry::{Hats, centre, corner};
use crate::mesh::{CellType, Point};

/// The most functions on one cell: two on each edge of a hexahedron.
pub const MAX_SHAPES: usize = 24;

/// The polynomials on one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LocalSpace {
    /// Nédélec's first family: one function on each edge.
    Nedelec1,
    /// All of P1 on a simplex, and all of Q1 on a square or a cube.
    #[default]
    Full,
    /// Nédélec's functions and the gradient of each edge's quadratic bubble. On a simplex this is P1.
    Serendipity,
    /// Arnold, Boffi and Falk's quadrilateral element, rotated: Nédélec's functions and two interior ones.
    Abf,
}

/// A shape function and its curl, at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shape {
    pub value: Point,
    pub curl: Point,
}

impl Shape {
    /// The field p·t, for a constant vector t.
    fn along(t: Point, p: f64, gradient: Point) -> Self {
        Self { value: p * t, curl: gradient.cross(&t) }
    }

    fn gradient(value: Point) -> Self {
        Self { value, curl: Point::zeros() }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { value: factor * self.value, curl: factor * self.curl }
    }
}

/// What an edge carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeBasis {
    /// w_e alone.
    Lowest,
    /// w_e, and the gradient of the quadratic bubble that is s(1 − s) along the edge.
    Hierarchical,
    /// N_a t and N_b t, which add up to w_e.
    Nodal,
}

/// A local space on one type of cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    pub cell_type: CellType,
    pub space: LocalSpace,
}

impl Element {
    pub fn edge_basis(self) -> EdgeBasis {
        match self.space {
            LocalSpace::Nedelec1 | LocalSpace::Abf => EdgeBasis::Lowest,
            LocalSpace::Full if !self.cell_type.is_simplex() => EdgeBasis::Nodal,
            LocalSpace::Full | LocalSpace::Serendipity => EdgeBasis::Hierarchical,
        }
    }

    pub fn per_edge(self) -> usize {
        if self.edge_basis() == EdgeBasis::Lowest { 1 } else { 2 }
    }

    pub fn interior(self) -> usize {
        if self.space == LocalSpace::Abf { 2 } else { 0 }
    }

    /// The number of shape functions.
    pub fn size(self) -> usize {
        self.per_edge() * self.cell_type.edge_count() + self.interior()
    }

    /// The degree of a product of two shape functions, as [`super::quadrature::rule`] counts it.
    pub fn product_degree(self) -> usize {
        if self.cell_type.is_simplex() { 2 } else { 4 }
    }

    /// For function `k` of an edge that a cell runs through backwards: which function of the edge it is,
    /// and whether with a minus sign.
    pub fn reversed(self, k: usize) -> (usize, bool) {
        if self.edge_basis() == EdgeBasis::Nodal { (1 - k, true) } else { (k, k == 0) }
    }

    /// Whether function `i` has a tangential trace on a facet of the reference cell.
    pub fn has_trace(self, i: usize, facet: usize) -> bool {
        let edges = self.cell_type.edge_count();
        i < self.per_edge() * edges && self.cell_type.reference().facets[facet].edges.contains(&(i % edges))
    }

    /// The middle of the edge or the cell that function `i` belongs to.
    pub fn position(self, i: usize) -> Point {
        let edges = self.cell_type.reference().edges;
        if i >= self.per_edge() * edges.len() {
            return centre(self.cell_type);
        }
        edges[i % edges.len()].iter().map(|&a| 0.5 * corner(self.cell_type, a)).sum()
    }

    /// All shape functions at `xi`, where the corner functions are `hats`.
    pub fn shapes(self, xi: &Point, hats: &Hats) -> Vec<Shape> {
        let edges = self.cell_type.reference().edges;
        let of_edges = |k| edges.iter().map(move |&edge| self.edge_shape(k, edge, xi, hats));
        let interior = (0..self.interior()).map(|axis| {
            let s = xi[1 - axis];
            Shape::along(Point::ith(axis, 1.0), s * (1.0 - s), Point::ith(1 - axis, 1.0 - 2.0 * s))
        });
        (0..self.per_edge()).flat_map(of_edges).chain(interior).collect()
    }

    fn edge_shape(self, k: usize, [a, b]: [usize; 2], xi: &Point, hats: &Hats) -> Shape {
        let ([na, nb], [ga, gb]) = ([a, b].map(|a| hats.values[a]), [a, b].map(|a| hats.gradients[a]));
        let start = corner(self.cell_type, a);
        let t = corner(self.cell_type, b) - start;
        match (self.cell_type.is_simplex(), self.edge_basis(), k) {
            (true, _, 0) => Shape { value: na * gb - nb * ga, curl: 2.0 * ga.cross(&gb) },
            (true, ..) => Shape::gradient(na * gb + nb * ga),
            (false, EdgeBasis::Nodal, 0) => Shape::along(t, na, ga),
            (false, EdgeBasis::Nodal, _) => Shape::along(t, nb, gb),
            (false, _, 0) => Shape::along(t, na + nb, ga + gb),
            (false, ..) => {
                let s = t.dot(&(xi - start));
                Shape::gradient((1.0 - 2.0 * s) * (na + nb) * t + s * (1.0 - s) * (ga + gb))
            }
        }
    }

    /// The corner and shape functions at one point of the reference cell.
    pub fn tabulate(self, xi: &Point, weight: f64) -> Tabulated {
        let hats = Hats::at(self.cell_type, xi);
        Tabulated { weight, shapes: self.shapes(xi, &hats), hats }
    }

    /// The same at each point of a quadrature rule.
    pub fn tabulate_rule(self, degree: usize) -> Vec<Tabulated> {
        let rule = super::quadrature::rule(self.cell_type, degree);
        rule.iter().map(|(xi, weight)| self.tabulate(xi, *weight)).collect()
    }
}

/// What is known of one reference point before the cell is.
pub struct Tabulated {
    pub weight: f64,
    pub hats: Hats,
    pub shapes: Vec<Shape>,
}
