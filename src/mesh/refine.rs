//! Uniform refinement: each cell is cut into 2^d children, so that the finite element spaces are nested.
//!
//! A tetrahedron leaves an octahedron after its corners are cut off, which is split along its shortest
//! diagonal. Shapes then do not degenerate (Zhang, "Successive subdivisions of tetrahedra and multigrid
//! methods on tetrahedral meshes").

use super::{Adjacency, CellType, Few, Group, Mesh, Point, ensure_cells_fit};
use crate::control::{Job, Result};

/// Diagonals whose squares differ by less than this share are equally long.
const TIE: f64 = 1e-6;

/// Children of a triangle. Nodes 0 to 2 are its corners, and 3 to 5 the midpoints of its edges.
const TRIANGLES: [usize; 12] = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5];
/// Children at the corners of a tetrahedron. Nodes 4 to 9 are the midpoints of its edges.
const TIPS: [usize; 16] = [0, 4, 5, 6, 4, 1, 7, 8, 5, 7, 2, 9, 6, 8, 9, 3];
/// The midpoints round the diagonal from edge `i` to edge `5 - i`, in the order that keeps the orientation.
const EQUATORS: [[usize; 4]; 3] = [[5, 6, 8, 7], [4, 7, 9, 6], [4, 5, 9, 8]];

/// Refuses `times` refinements of `mesh` if the result would be too large.
pub fn ensure_refinable(mesh: &Mesh, times: usize) -> Result<()> {
    let growth = 2f64.powf(mesh.dimension() as f64 * times as f64);
    ensure_cells_fit(mesh.cell_count() as f64 * growth, "lower mesh.refine")
}

/// Refines once. Subdomains and groups are kept, and `Mesh::parent` leads back to the cells of `coarse`.
pub fn refine(coarse: &Mesh, job: &Job) -> Result<Mesh> {
    ensure_refinable(coarse, 1)?;
    let nodes = Nodes::new(coarse);
    let children = 1 << coarse.dimension();
    let patterns = patterns(coarse.cell_type);
    let mut cells = Vec::with_capacity(coarse.cells.len() * children);
    for cell in 0..coarse.cell_count() {
        if cell.is_multiple_of(1 << 14) {
            job.step("refining", cell as f64 / coarse.cell_count() as f64)?;
        }
        let local = nodes.of_cell(coarse, cell);
        let choice = if patterns.len() > 1 { shortest_diagonal(&coarse.corners(cell)) } else { 0 };
        cells.extend(patterns[choice].iter().map(|&node| local[node]));
    }
    let (points, cells) = nodes.renumbered(cells);

    let mut fine = Mesh::new(coarse.cell_type, points, cells, job)?;
    fine.is_refined = true;
    fine.cell_subdomain = (0..fine.cell_count()).map(|cell| coarse.cell_subdomain[cell / children]).collect();
    fine.subdomains = coarse.subdomains.clone();
    fine.cell_groups = inherit(&coarse.cell_groups, |cell| cell * children..(cell + 1) * children);
    fine.facet_groups = inherit(&coarse.facet_groups, |facet| nodes.child_facets(coarse, &fine, facet));
    fine.warnings = coarse.warnings.clone();
    fine.defects = coarse.defects.clone();
    Ok(fine)
}

/// The children that [`refine`] cuts a tetrahedron into.
pub fn split_tetrahedron(corners: &[Point; 4]) -> impl Iterator<Item = [Point; 4]> {
    let edges = CellType::Tetrahedron.reference().edges;
    let node = move |node: usize| match node.checked_sub(4) {
        Some(edge) => 0.5 * (corners[edges[edge][0]] + corners[edges[edge][1]]),
        None => corners[node],
    };
    let pattern = patterns(CellType::Tetrahedron).swap_remove(shortest_diagonal(corners));
    (0..8).map(move |child| std::array::from_fn(|corner| node(pattern[4 * child + corner])))
}

fn inherit<I: IntoIterator<Item = usize>>(groups: &[Group], children: impl Fn(usize) -> I) -> Vec<Group> {
    let refined = |group: &Group| {
        let members = group.members.iter().flat_map(|&member| children(member as usize));
        let mut members: Vec<u32> = members.map(|child| child as u32).collect();
        members.sort_unstable();
        Group { label: group.label.clone(), members }
    };
    groups.iter().map(refined).collect()
}

/// The vertices of the fine mesh: the coarse vertices, then the centres of edges, quadrilateral facets and
/// tensor-product cells.
struct Nodes {
    points: Vec<Point>,
    /// The number of each node in the fine mesh. Each follows its lowest coarse vertex, to keep locality.
    numbers: Vec<u32>,
    first_facet: usize,
    first_cell: usize,
}

impl Nodes {
    fn new(mesh: &Mesh) -> Self {
        let (mut points, mut lowest) = (Vec::new(), Vec::new());
        let mut add = |vertices: &[u32]| {
            points.push(mesh.mean(vertices));
            lowest.push(vertices.iter().fold(u32::MAX, |low, &v| low.min(v)));
        };
        (0..mesh.vertex_count() as u32).for_each(|vertex| add(&[vertex]));
        mesh.edges.iter().for_each(|edge| add(edge));
        let facets = if mesh.cell_type == CellType::Hexahedron { mesh.facet_count() } else { 0 };
        (0..facets).for_each(|facet| add(&mesh.facet_vertices(facet)));
        if !mesh.cell_type.is_simplex() {
            (0..mesh.cell_count()).for_each(|cell| add(mesh.cell(cell)));
        }
        let followers = Adjacency::invert(&lowest, 1, mesh.vertex_count());
        let mut numbers = vec![0; points.len()];
        for (number, &node) in (0..mesh.vertex_count()).flat_map(|v| followers.of(v)).enumerate() {
            numbers[node as usize] = number as u32;
        }
        let first_facet = mesh.vertex_count() + mesh.edge_count();
        Self { points, numbers, first_facet, first_cell: first_facet + facets }
    }

    fn of_cell(&self, mesh: &Mesh, cell: usize) -> Few<u32, 27> {
        let facets = if mesh.cell_type == CellType::Hexahedron { mesh.facets_of(cell) } else { &[] };
        let centre = (!mesh.cell_type.is_simplex()).then_some((self.first_cell + cell) as u32);
        let edges = mesh.edges_of(cell).iter().map(|edge| mesh.vertex_count() as u32 + edge);
        let facets = facets.iter().map(|facet| self.first_facet as u32 + facet);
        mesh.cell(cell).iter().copied().chain(edges).chain(facets).chain(centre).collect()
    }

    fn renumbered(&self, mut cells: Vec<u32>) -> (Vec<Point>, Vec<u32>) {
        let mut points = vec![Point::zeros(); self.points.len()];
        for (&number, &point) in self.numbers.iter().zip(&self.points) {
            points[number as usize] = point;
        }
        cells.iter_mut().for_each(|node| *node = self.numbers[*node as usize]);
        (points, cells)
    }

    /// The fine facets that make up a coarse one.
    fn child_facets(&self, coarse: &Mesh, fine: &Mesh, facet: usize) -> Vec<usize> {
        let corners = coarse.facet_vertices(facet).into_iter().map(|vertex| vertex as usize);
        let edges = coarse.facet_edges(facet).into_iter().map(|edge| coarse.vertex_count() + edge as usize);
        let centre = (coarse.cell_type == CellType::Hexahedron).then_some(self.first_facet + facet);
        let nodes: Few<u32, 9> = corners.chain(edges).chain(centre).map(|node| self.numbers[node]).collect();
        let (parent, children) = (coarse.facet_cells[facet][0] as usize, 1 << coarse.dimension());
        let sides = (parent * children..(parent + 1) * children).flat_map(|child| fine.facets_of(child));
        let lies_on_facet = |&side: &usize| fine.facet_vertices(side).iter().all(|v| nodes.contains(v));
        sides.map(|&side| side as usize).filter(lies_on_facet).collect()
    }
}

/// The ways to cut a cell, each as the corners of all children among the nodes of `Nodes::of_cell`.
fn patterns(cell_type: CellType) -> Vec<Vec<usize>> {
    let round_diagonal = |(edge, equator): (usize, &[usize; 4])| {
        let inner = (0..4).flat_map(|i| [4 + edge, 9 - edge, equator[i], equator[(i + 1) % 4]]);
        TIPS.into_iter().chain(inner).collect()
    };
    match cell_type {
        CellType::Triangle => vec![TRIANGLES.to_vec()],
        CellType::Tetrahedron => EQUATORS.iter().enumerate().map(round_diagonal).collect(),
        CellType::Quadrilateral | CellType::Hexahedron => vec![tensor_pattern(cell_type)],
    }
}

/// Corner `j` of child `i` lies halfway between corners `i` and `j` of the parent.
fn tensor_pattern(cell_type: CellType) -> Vec<usize> {
    let reference = cell_type.reference();
    let centre = |corners: &[usize]| {
        corners.iter().map(|&i| Point::from(reference.vertices[i])).sum::<Point>() / corners.len() as f64
    };
    let corners: Vec<usize> = (0..cell_type.vertex_count()).collect();
    let mut nodes: Vec<Point> = corners.chunks(1).map(centre).collect();
    nodes.extend(reference.edges.iter().map(|edge| centre(edge)));
    if cell_type == CellType::Hexahedron {
        nodes.extend(reference.facets.iter().map(|facet| centre(facet.vertices)));
    }
    nodes.push(centre(&corners));
    let pairs = corners.iter().flat_map(|&i| corners.iter().map(move |&j| [i, j]));
    pairs.filter_map(|pair| nodes.iter().position(|&node| node == centre(&pair))).collect()
}

/// The `i` for which the midpoints of edges `i` and `5 - i` are closest.
///
/// A tie goes to the pair whose longer edge is shorter. Kuhn's tetrahedra then give Kuhn's tetrahedra.
fn shortest_diagonal(p: &[Point]) -> usize {
    let edges = CellType::Tetrahedron.reference().edges;
    let pairs = [0, 1, 2].map(|i| (edges[i].map(|corner| p[corner]), edges[5 - i].map(|corner| p[corner])));
    let diagonal = pairs.map(|([a, b], [c, d])| ((a - c) + (b - d)).norm_squared());
    let longer = pairs.map(|([a, b], [c, d])| (a - b).norm_squared().max((c - d).norm_squared()));
    let shortest = diagonal.into_iter().fold(f64::INFINITY, f64::min);
    let tied = (0..3).filter(|&i| diagonal[i] <= shortest * (1.0 + TIE));
    tied.min_by(|&i, &j| longer[i].total_cmp(&longer[j])).unwrap_or(0)
}
