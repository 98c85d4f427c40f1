//! What wires, impedances and periodic pairs make of the space, of its curl-free fields and of the nodal matrices.

use super::form::Terms;
use crate::control::{Error, Job, Result};
use crate::diagnosis::CurlFree;
use crate::experiment::Experiment;
use crate::fem::{Constraints, Space};
use crate::linalg::{Csr, sparse};
use crate::material::{Assignment, BoundaryRule, Condition, Materials};
use crate::mesh::{Glued, Identification, Mesh};
use crate::solvers::EdgeGraph;

/// The mesh, cut open along its magnetic walls. A group that it lacks is left for the materials to refuse.
pub(super) fn split(mesh: Mesh, rules: &[BoundaryRule], job: &Job) -> Result<Mesh> {
    let sheets = rules
        .iter()
        .filter(|rule| rule.condition == Condition::Pmc && mesh.ensure_solvable().is_ok());
    let facets: Vec<u32> = sheets
        .filter_map(|rule| mesh.select_facets(&rule.group).ok())
        .flatten()
        .collect();
    if facets.is_empty() {
        Ok(mesh)
    } else {
        mesh.split(&facets, job)
    }
}

/// The experiment's rules, and after them one that frees each periodic face.
pub(super) fn rules(experiment: &Experiment, mesh: &Mesh) -> Result<Vec<BoundaryRule>> {
    let mut rules = experiment.boundary_rules.clone();
    for (index, group) in experiment
        .periodic
        .iter()
        .enumerate()
        .flat_map(|(i, pair)| pair.groups.iter().map(move |own| (i, own)))
    {
        mesh.select_facets(group)
            .map_err(|error| error.at(format!("periodic.{index}.groups")))?;
        rules.push(BoundaryRule::new(group.clone(), Condition::Pmc));
    }
    Ok(rules)
}

pub(super) fn constraints(experiment: &Experiment, mesh: &Mesh) -> Result<Constraints> {
    let rules = rules(experiment, mesh)?;
    let assignment = Assignment::new(mesh, experiment.problem.boundary, &rules, &mut Vec::new())?;
    let identified = experiment.periodic.iter().enumerate().map(|(index, pair)| {
        let [from, to] = pair
            .groups
            .each_ref()
            .map(|group| mesh.select_facets(group));
        Identification::new(mesh, &from?, &to?)
            .map_err(|error| error.at(format!("periodic.{index}")))
    });
    Ok(Constraints {
        fixed_facets: assignment.fixed_facets(mesh),
        fixed_edges: assignment.fixed_edges(),
        identified: identified.collect::<Result<_>>()?,
    })
}

/// The mesh with its periodic faces glued together, if it has any and is thick enough for that.
pub(super) fn glued(experiment: &Experiment, mesh: &Mesh, job: &Job) -> Result<Option<Glued>> {
    if experiment.periodic.is_empty() {
        return Ok(None);
    }
    let glued = Glued::new(mesh, &constraints(experiment, mesh)?.identified, job).ok();
    job.check().map(|()| glued)
}

/// Refuses what discontinuous elements and random sources cannot have. `section` names the one in use.
pub(super) fn ensure_supported(
    section: &str,
    experiment: &Experiment,
    mesh: &Mesh,
    materials: &Materials,
) -> Result<()> {
    let walls = &materials.walls;
    let features = [
        (!materials.anisotropy.is_empty(), "tensors"),
        (
            !walls.impedances.is_empty(),
            "impedance and absorbing walls",
        ),
        (!walls.values.is_empty(), "tangential walls"),
        (!walls.currents.is_empty(), "currents on walls and wires"),
        (!experiment.periodic.is_empty(), "periodic pairs"),
        (
            !constraints(experiment, mesh)?.fixed_edges.is_empty(),
            "wires",
        ),
    ];
    let found = features.into_iter().find(|feature| feature.0);
    found.map_or(Ok(()), |(_, name)| {
        Err(Error::input(format!(
            "{section} cannot be combined with {name}"
        )))
    })
}

/// The curl-free fields of `space` that vanish on the cells that `conduct`, and have no trace on the `impedances`.
pub(super) fn curl_free<T>(
    space: &Space,
    conduct: &[bool],
    impedances: &[(u32, T)],
    job: &Job,
) -> Result<CurlFree> {
    let Constraints {
        fixed_facets,
        fixed_edges,
        identified,
    } = space.constraints();
    let mut walls = fixed_facets.clone();
    impedances
        .iter()
        .for_each(|&(facet, _)| walls[facet as usize] = true);
    if identified.is_empty() {
        return CurlFree::with_wires(space.mesh(), conduct, &walls, fixed_edges, job);
    }
    let glued = Glued::new(space.mesh(), identified, job)?;
    let wires: Vec<u32> = fixed_edges
        .iter()
        .map(|&edge| glued.edges[edge as usize])
        .collect();
    let fields = CurlFree::with_wires(
        &glued.mesh,
        conduct,
        &glued.marked_facets(&walls),
        &wires,
        job,
    )?;
    // A glued edge runs as the unknown of its originals does.
    let basis = sparse::from_rows((glued.edges.len(), fields.basis.cols()), |edge, row| {
        row.add_row(1.0, sparse::row(&fields.basis, glued.edges[edge] as usize));
    });
    Ok(CurlFree {
        basis,
        walls,
        ..fields
    })
}

/// The graph of a space's edges, with one vertex for all that are identified.
pub(super) fn glued_graph(graph: EdgeGraph, space: &Space) -> Result<EdgeGraph> {
    let identified = &space.constraints().identified;
    if identified.is_empty() {
        return Ok(graph);
    }
    let Glued { mesh, vertices, .. } = Glued::new(space.mesh(), identified, &Job::silent())?;
    let ends = graph
        .ends()
        .iter()
        .map(|ends| ends.map(|end| vertices[end as usize]))
        .map(|[a, b]| [a.min(b), a.max(b)]);
    let mut glued = EdgeGraph::new(
        ends.collect(),
        &mesh.points,
        mesh.dimension(),
        vec![false; mesh.vertex_count()],
    );
    for (vertex, class) in vertices
        .into_iter()
        .enumerate()
        .filter(|&(vertex, _)| graph.on_wall[vertex])
    {
        (
            glued.on_wall[class as usize],
            glued.conductors[class as usize],
        ) = (true, graph.conductors[vertex]);
    }
    glued.is_stretched = graph.is_stretched;
    glued.periods = identified.iter().map(|pair| pair.translation).collect();
    Ok(glued)
}

/// The nodal matrices L and S of the scalar α and `beta`, with the tensors, the impedances and the periodic pairs added.
pub(super) fn nodal_matrices(
    space: &Space,
    materials: &Materials,
    beta: &[f64],
    job: &Job,
) -> Result<(Csr<f64>, Csr<f64>)> {
    let mesh = space.mesh();
    let (mut laplacian, mut potential) = crate::fem::laplacians(mesh, &materials.alpha, beta, job)?;
    for &(facet, gamma) in &materials.walls.impedances {
        let (cell, rim) = (
            mesh.facet_cells[facet as usize][0] as usize,
            mesh.facet_vertices(facet as usize),
        );
        let area = mesh.reference(cell).facets[mesh.local_facet(cell, facet as usize)]
            .normal(&mesh.corners(cell))
            .norm();
        rim.iter().for_each(|&vertex| {
            laplacian[[vertex as usize; 2]] += gamma.norm() * area / rim.len() as f64
        });
    }
    let (identified, count) = Identification::vertex_classes(&space.constraints().identified, mesh);
    if count < mesh.vertex_count() {
        let copies = sparse::from_sorted_rows(
            (identified.len(), count),
            identified.len(),
            |vertex, row| row.push(identified[vertex], 1.0),
        );
        let sums = sparse::transpose(&copies);
        (laplacian, potential) = (
            sparse::galerkin(&laplacian, &copies, &sums),
            sparse::galerkin(&potential, &copies, &sums),
        );
    }
    if let Some(edges) = space
        .edges()
        .filter(|_| !materials.anisotropy.is_empty() || !materials.walls.impedances.is_empty())
    {
        let mass = Terms::of_counterpart(materials, beta).mass(space, job)?;
        let gradient = sparse::from_rows((space.size(), count), |unknown, row| {
            let [a, b] = mesh.edges[edges.edge(unknown)].map(|end| identified[end as usize]);
            row.add(a.min(b), -1.0);
            row.add(a.max(b), 1.0);
        });
        let product = sparse::galerkin(&mass, &gradient, &sparse::transpose(&gradient));
        potential = sparse::from_rows((count, count), |vertex, row| {
            row.add(vertex as u32, 0.0);
            row.add_row(1.0, sparse::row(&product, vertex));
        });
    }
    Ok((laplacian, potential))
}
