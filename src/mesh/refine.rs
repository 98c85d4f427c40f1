//! Uniform refinement: each cell is cut into 2^d children, so that the finite element spaces are nested.
//!
//! A tetrahedron leaves an octahedron after its corners are cut off, which is split along its shortest
//! diagonal. Shapes then do not degenerate (Zhang, "Successive subdivisions of tetrahedra and multigrid
//! methods on tetrahedral meshes"). A pyramid gives six pyramids and four tetrahedra, whose spaces do not hold its
//! own. The children of a curved cell follow its shape.

use std::collections::BTreeMap;

use super::curved::Interpolation;
use super::node_order::lattice;
use super::{Adjacency, CellMap, CellType, Few, Group, Mesh, NodalBasis, Point, ensure_cells_fit};
use crate::control::{Job, Result};

/// Diagonals whose squares differ by less than this share are equally long.
const TIE: f64 = 1e-6;

/// Children of a triangle. Nodes 0 to 2 are its corners, and 3 to 5 the midpoints of its edges.
const TRIANGLES: [usize; 12] = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5];
/// Children at the corners of a tetrahedron. Nodes 4 to 9 are the midpoints of its edges.
const TIPS: [usize; 16] = [0, 4, 5, 6, 4, 1, 7, 8, 5, 7, 2, 9, 6, 8, 9, 3];
/// The midpoints round the diagonal from edge `i` to edge `5 - i`, in the order that keeps the orientation.
const EQUATORS: [[usize; 4]; 3] = [[5, 6, 8, 7], [4, 7, 9, 6], [4, 5, 9, 8]];
/// The nodes of a prism at its bottom, its middle and its top, each in the order of a triangle's.
const PRISM_LAYERS: [[usize; 6]; 3] = [
    [0, 1, 2, 6, 7, 8],
    [12, 13, 14, 15, 16, 17],
    [3, 4, 5, 9, 10, 11],
];
/// Children of a pyramid. Nodes 5 to 12 are the midpoints of its edges, and 13 is the centre of its base.
const PYRAMIDS: [[usize; 5]; 6] = [
    [0, 5, 13, 8, 9],
    [5, 1, 6, 13, 10],
    [13, 6, 2, 7, 11],
    [8, 13, 7, 3, 12],
    [9, 10, 11, 12, 4],
    [9, 12, 11, 10, 13],
];
const WEDGES: [[usize; 4]; 4] = [
    [5, 9, 10, 13],
    [6, 10, 11, 13],
    [7, 11, 12, 13],
    [8, 12, 9, 13],
];

/// A child's type, and its corners among the nodes of [`local_nodes`].
type Child = (CellType, Few<usize, 8>);

/// Refuses `times` refinements of `mesh` if the result would be too large.
pub fn ensure_refinable(mesh: &Mesh, times: usize) -> Result<()> {
    let growth = 2f64.powf(mesh.dimension() as f64 * times as f64);
    ensure_cells_fit(mesh.cell_count() as f64 * growth, "lower mesh.refine")
}

/// Refines once. Subdomains and groups are kept, and `Mesh::parent` leads back to the cells of `coarse`.
pub fn refine(coarse: &Mesh, job: &Job) -> Result<Mesh> {
    ensure_refinable(coarse, 1)?;
    let nodes = Nodes::new(coarse);
    // For each type, the corners and the parents of the children.
    let mut children: BTreeMap<CellType, (Vec<u32>, Vec<u32>)> = BTreeMap::new();
    for block in coarse.blocks() {
        let patterns = patterns(block.cell_type);
        for cell in block.cells.clone() {
            if cell.is_multiple_of(1 << 14) {
                job.step("refining", cell as f64 / coarse.cell_count() as f64)?;
            }
            let local = nodes.of_cell(coarse, cell);
            let choice = if patterns.len() > 1 {
                shortest_diagonal(&coarse.corners(cell))
            } else {
                0
            };
            for (cell_type, child) in &patterns[choice] {
                let (corners, parents) = children.entry(*cell_type).or_default();
                corners.extend(child.iter().map(|&node| local[node]));
                parents.push(cell as u32);
            }
        }
    }
    let parents: Vec<u32> = children
        .values()
        .flat_map(|(_, parents)| parents)
        .copied()
        .collect();
    let blocks = children
        .into_iter()
        .map(|(cell_type, (corners, _))| (cell_type, corners))
        .collect();

    let mut fine = Mesh::from_blocks(nodes.points(coarse), blocks, job)?;
    let offspring = Adjacency::invert(&parents, 1, coarse.cell_count());
    fine.cell_subdomain = parents
        .iter()
        .map(|&parent| coarse.cell_subdomain[parent as usize])
        .collect();
    fine.parents = parents;
    fine.subdomains = coarse.subdomains.clone();
    fine.cell_groups = inherit(&coarse.cell_groups, |cell| offspring.of(cell).to_vec());
    fine.facet_groups = inherit(&coarse.facet_groups, |facet| {
        nodes.child_facets(coarse, &fine, &offspring, facet)
    });
    fine.edge_groups = inherit(&coarse.edge_groups, |edge| {
        nodes.child_edges(coarse, &fine, edge)
    });
    fine.warnings = coarse.warnings.clone();
    fine.defects = coarse.defects.clone();
    if coarse.is_curved() {
        inherit_curves(coarse, &nodes, &mut fine, job)?;
    }
    Ok(fine)
}

/// For each vertex of the refined mesh, the vertices of `coarse` whose centre it is.
pub fn parent_vertices(coarse: &Mesh) -> Vec<Few<u32, 8>> {
    let nodes = Nodes::new(coarse);
    let mut parents = vec![Few::from_iter([]); nodes.numbers.len()];
    let mut set = |node: usize, vertices: &[u32]| {
        parents[nodes.numbers[node] as usize] = vertices.iter().copied().collect()
    };
    (0..coarse.vertex_count()).for_each(|vertex| set(vertex, &[vertex as u32]));
    coarse
        .edges
        .iter()
        .enumerate()
        .for_each(|(edge, ends)| set(coarse.vertex_count() + edge, ends));
    for (facet, node) in nodes.of_facets.iter().enumerate() {
        node.inspect(|&node| set(node as usize, &coarse.facet_vertices(facet)));
    }
    for (cell, node) in nodes.of_cells.iter().enumerate() {
        node.inspect(|&node| set(node as usize, coarse.cell(cell)));
    }
    parents
}

/// The children that [`refine`] cuts a tetrahedron into.
pub fn split_tetrahedron(corners: &[Point; 4]) -> impl Iterator<Item = [Point; 4]> {
    let edges = CellType::Tetrahedron.reference().edges;
    let node = move |node: usize| match node.checked_sub(4) {
        Some(edge) => 0.5 * (corners[edges[edge][0]] + corners[edges[edge][1]]),
        None => corners[node],
    };
    let pattern = patterns(CellType::Tetrahedron).swap_remove(shortest_diagonal(corners));
    pattern
        .into_iter()
        .map(move |(_, child)| std::array::from_fn(|corner| node(child[corner])))
}

fn inherit(groups: &[Group], children: impl Fn(usize) -> Vec<u32>) -> Vec<Group> {
    let refined = |group: &Group| {
        let mut members: Vec<u32> = group
            .members
            .iter()
            .flat_map(|&member| children(member as usize))
            .collect();
        members.sort_unstable();
        Group {
            label: group.label.clone(),
            members,
        }
    };
    groups.iter().map(refined).collect()
}

/// Bends each child of a curved cell through points of its parent.
fn inherit_curves(coarse: &Mesh, nodes: &Nodes, fine: &mut Mesh, job: &Job) -> Result<()> {
    let order = coarse.geometry_order();
    let places: Vec<Vec<Point>> = coarse.cell_types().map(local_nodes).collect();
    let mut bends = vec![Vec::new(); fine.cell_count()];
    for block in fine.blocks() {
        let lattice = lattice(block.cell_type, order);
        let interpolation =
            Interpolation::new(block.cell_type, &lattice).expect("a lattice determines a map");
        let extra = &lattice[block.cell_type.vertex_count()..];
        let straight: Vec<NodalBasis> = extra
            .iter()
            .map(|xi| NodalBasis::at(block.cell_type, 1, xi))
            .collect();
        for child in block.cells.clone() {
            let parent = fine.parent(child).expect("every child has a parent");
            let map = CellMap::new(coarse, parent);
            if !map.is_curved() {
                continue;
            }
            job.check()?;
            let (local, places) = (
                nodes.of_cell(coarse, parent),
                &places[coarse.block_of(parent).index],
            );
            let place = |vertex: &u32| Some(places[local.iter().position(|node| node == vertex)?]);
            let corners: Few<Point, 8> = fine.cell(child).iter().filter_map(place).collect();
            let position = |node: usize| {
                let xi = straight[node]
                    .hats
                    .iter()
                    .zip(corners)
                    .map(|(hat, corner)| hat.value * corner)
                    .sum();
                Some(map.point(&map.basis(&xi)))
            };
            bends[child] = interpolation.bends(&fine.corners(child), position);
        }
    }
    fine.bend(order, bends);
    Ok(())
}

/// The vertices of the fine mesh: the coarse vertices, then the centres of edges, quadrilateral facets and
/// tensor-product cells.
struct Nodes {
    points: Vec<Point>,
    /// The number of each node in the fine mesh. Each follows its lowest coarse vertex, to keep locality.
    numbers: Vec<u32>,
    /// The node of each facet and of each cell that has one.
    of_facets: Vec<Option<u32>>,
    of_cells: Vec<Option<u32>>,
}

impl Nodes {
    fn new(mesh: &Mesh) -> Self {
        let (mut points, mut lowest) = (Vec::new(), Vec::new());
        let mut add = |vertices: &[u32]| {
            points.push(mesh.mean(vertices));
            lowest.push(vertices.iter().fold(u32::MAX, |low, &v| low.min(v)));
            points.len() as u32 - 1
        };
        for vertex in 0..mesh.vertex_count() as u32 {
            add(&[vertex]);
        }
        for edge in &mesh.edges {
            add(edge);
        }
        let (facets, cells) = if mesh.is_simplicial() {
            (0, 0)
        } else {
            (mesh.facet_count(), mesh.cell_count())
        };
        let rims = (0..facets).map(|facet| mesh.facet_vertices(facet));
        let of_facets = rims
            .map(|rim| (rim.len() == 4).then(|| add(&rim)))
            .collect();
        let of_cells = (0..cells)
            .map(|cell| has_centre(mesh.type_of(cell)).then(|| add(mesh.cell(cell))))
            .collect();
        let followers = Adjacency::invert(&lowest, 1, mesh.vertex_count());
        let mut numbers = vec![0; points.len()];
        for (number, &node) in (0..mesh.vertex_count())
            .flat_map(|v| followers.of(v))
            .enumerate()
        {
            numbers[node as usize] = number as u32;
        }
        Self {
            points,
            numbers,
            of_facets,
            of_cells,
        }
    }

    /// The fine vertices among some corners, the midpoints of some edges, and the `centres` that exist.
    fn vertices(
        &self,
        mesh: &Mesh,
        corners: &[u32],
        edges: &[u32],
        centres: &[Option<u32>],
    ) -> Few<u32, 27> {
        let midpoints = edges.iter().map(|edge| mesh.vertex_count() as u32 + edge);
        let nodes = corners
            .iter()
            .copied()
            .chain(midpoints)
            .chain(centres.iter().flatten().copied());
        nodes.map(|node| self.numbers[node as usize]).collect()
    }

    fn of_facet(&self, facet: usize) -> Option<u32> {
        *self.of_facets.get(facet)?
    }

    /// The fine vertices of a cell, in the order of [`local_nodes`].
    fn of_cell(&self, mesh: &Mesh, cell: usize) -> Few<u32, 27> {
        let facets = mesh
            .facets_of(cell)
            .iter()
            .map(|&facet| self.of_facet(facet as usize));
        let centres: Few<_, 7> = facets.chain(self.of_cells.get(cell).copied()).collect();
        self.vertices(mesh, mesh.cell(cell), mesh.edges_of(cell), &centres)
    }

    /// The points of the fine mesh.
    fn points(&self, coarse: &Mesh) -> Vec<Point> {
        let mut points = vec![Point::zeros(); self.points.len()];
        for (&number, &point) in self.numbers.iter().zip(&self.points) {
            points[number as usize] = point;
        }
        for block in coarse.blocks().iter().filter(|_| coarse.is_curved()) {
            let basis = |xi: &Point| NodalBasis::at(block.cell_type, coarse.geometry_order(), xi);
            let places: Vec<NodalBasis> = local_nodes(block.cell_type).iter().map(basis).collect();
            for cell in block
                .cells
                .clone()
                .filter(|&cell| !coarse.bends(cell).is_empty())
            {
                let (map, vertices) = (CellMap::new(coarse, cell), self.of_cell(coarse, cell));
                for (vertex, at) in vertices
                    .into_iter()
                    .zip(&places)
                    .skip(block.cell_type.vertex_count())
                {
                    points[vertex as usize] = map.point(at);
                }
            }
        }
        points
    }

    /// The two halves of a coarse edge.
    fn child_edges(&self, coarse: &Mesh, fine: &Mesh, edge: usize) -> Vec<u32> {
        let middle = self.numbers[coarse.vertex_count() + edge];
        let ends = coarse.edges[edge].map(|end| self.numbers[end as usize]);
        ends.into_iter()
            .filter_map(|end| fine.find_edge(end, middle))
            .collect()
    }

    /// The fine facets that make up a coarse one.
    fn child_facets(
        &self,
        coarse: &Mesh,
        fine: &Mesh,
        offspring: &Adjacency,
        facet: usize,
    ) -> Vec<u32> {
        let (corners, edges) = (coarse.facet_vertices(facet), coarse.facet_edges(facet));
        let vertices = self.vertices(coarse, &corners, &edges, &[self.of_facet(facet)]);
        let children = offspring.of(coarse.facet_cells[facet][0] as usize);
        let sides = children
            .iter()
            .flat_map(|&child| fine.facets_of(child as usize))
            .copied();
        sides
            .filter(|&side| {
                fine.facet_vertices(side as usize)
                    .iter()
                    .all(|v| vertices.contains(v))
            })
            .collect()
    }
}

fn has_centre(cell_type: CellType) -> bool {
    matches!(cell_type, CellType::Quadrilateral | CellType::Hexahedron)
}

/// The places in the reference cell of the corners, the edges' midpoints, the quadrilateral facets' centres, and
/// the centre of a square or a cube.
fn local_nodes(cell_type: CellType) -> Vec<Point> {
    let reference = cell_type.reference();
    let mut nodes: Vec<Point> = (0..cell_type.vertex_count())
        .map(|a| cell_type.corner(a))
        .collect();
    nodes.extend(reference.edges.iter().map(|edge| cell_type.mean(edge)));
    let quadrilaterals = reference
        .facets
        .iter()
        .filter(|facet| facet.vertices.len() == 4);
    nodes.extend(quadrilaterals.map(|facet| cell_type.mean(facet.vertices)));
    nodes.extend(has_centre(cell_type).then(|| cell_type.centre()));
    nodes
}

/// The ways to cut a cell.
fn patterns(cell_type: CellType) -> Vec<Vec<Child>> {
    let children = |cell_type: CellType, corners: &[usize]| -> Vec<Child> {
        corners
            .chunks(cell_type.vertex_count())
            .map(|child| (cell_type, child.iter().copied().collect()))
            .collect()
    };
    let round_diagonal = |(edge, equator): (usize, &[usize; 4])| {
        let inner = (0..4).flat_map(|i| [4 + edge, 9 - edge, equator[i], equator[(i + 1) % 4]]);
        children(
            cell_type,
            &TIPS.into_iter().chain(inner).collect::<Vec<_>>(),
        )
    };
    vec![match cell_type {
        CellType::Tetrahedron => return EQUATORS.iter().enumerate().map(round_diagonal).collect(),
        CellType::Triangle => children(cell_type, &TRIANGLES),
        CellType::Quadrilateral | CellType::Hexahedron => {
            children(cell_type, &tensor_pattern(cell_type))
        }
        CellType::Prism => children(cell_type, &prism_pattern()),
        CellType::Pyramid => [
            children(cell_type, PYRAMIDS.as_flattened()),
            children(CellType::Tetrahedron, WEDGES.as_flattened()),
        ]
        .concat(),
    }]
}

/// Corner `j` of child `i` lies halfway between corners `i` and `j` of the parent.
fn tensor_pattern(cell_type: CellType) -> Vec<usize> {
    let (nodes, corners) = (local_nodes(cell_type), cell_type.vertex_count());
    let pairs = (0..corners).flat_map(|i| (0..corners).map(move |j| [i, j]));
    pairs
        .filter_map(|pair| nodes.iter().position(|&node| node == cell_type.mean(&pair)))
        .collect()
}

/// Two layers of a triangle's children.
fn prism_pattern() -> Vec<usize> {
    let mut corners = Vec::new();
    for layers in PRISM_LAYERS.windows(2) {
        for triangle in TRIANGLES.chunks(3) {
            corners.extend(
                layers
                    .iter()
                    .flat_map(|layer| triangle.iter().map(|&node| layer[node])),
            );
        }
    }
    corners
}

/// The `i` for which the midpoints of edges `i` and `5 - i` are closest.
///
/// A tie goes to the pair whose longer edge is shorter. Kuhn's tetrahedra then give Kuhn's tetrahedra.
fn shortest_diagonal(p: &[Point]) -> usize {
    let edges = CellType::Tetrahedron.reference().edges;
    let pairs = [0, 1, 2].map(|i| {
        (
            edges[i].map(|corner| p[corner]),
            edges[5 - i].map(|corner| p[corner]),
        )
    });
    let diagonal = pairs.map(|([a, b], [c, d])| ((a - c) + (b - d)).norm_squared());
    let longer = pairs.map(|([a, b], [c, d])| (a - b).norm_squared().max((c - d).norm_squared()));
    let shortest = diagonal.into_iter().fold(f64::INFINITY, f64::min);
    let tied = (0..3).filter(|&i| diagonal[i] <= shortest * (1.0 + TIE));
    tied.min_by(|&i, &j| longer[i].total_cmp(&longer[j]))
        .unwrap_or(0)
}
