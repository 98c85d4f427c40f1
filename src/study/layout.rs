//! The diagnosis of the paint, which needs no matrix, and the fields of its cure.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Stage, Study, key, null_space};
use crate::control::{Error, Job, Result};
use crate::diagnosis::{self, Class, Gap, Layout, Prediction, Theory, ThornyVertex};
use crate::experiment::Experiment;
use crate::linalg::{Csr, sparse};
use crate::material::MatrixKind;
use crate::mesh::Glued;

/// The `layout` part of a report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LayoutReport {
    pub class: Class,
    /// The paper's n*.
    pub multiplicity: usize,
    /// Those of the widest gap in log α.
    pub loops: usize,
    /// The outliers to expect, from all gaps.
    pub harmful_loops: usize,
    pub verdict: Prediction,
    /// Whether `loops = true` would add any field.
    pub curable: bool,
    /// How many edges of the mesh are isolated.
    pub isolated_edges: usize,
    /// How many gaps α has. Where they are many, `gaps` lists a selection.
    pub gap_count: usize,
    pub gaps: Vec<GapReport>,
    pub theory: Option<Theory>,
    pub thorny_vertices: Vec<ThornyVertex>,
}

/// The loops of the cells with α ≥ `stiff`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GapReport {
    pub stiff: f64,
    /// The next value of α down, or zero for the loops of the domain itself.
    pub soft: f64,
    pub loops: usize,
    pub harmful_loops: usize,
}

impl LayoutReport {
    pub fn new(layout: &Layout) -> Self {
        let gap = |gap: &Gap| GapReport {
            stiff: gap.stiff,
            soft: gap.soft,
            loops: gap.loops.len(),
            harmful_loops: gap.harmful_loops(),
        };
        Self {
            class: layout.class,
            multiplicity: layout.multiplicity(),
            loops: layout.loop_count(),
            harmful_loops: layout.harmful_loops(),
            verdict: layout.verdict(None),
            curable: layout.is_curable(),
            isolated_edges: layout.isolated_edges.len(),
            gap_count: layout.gap_count,
            gaps: layout.gaps.iter().map(gap).collect(),
            theory: layout.theory.clone(),
            thorny_vertices: layout.thorny_vertices.clone(),
        }
    }
}

impl Stage for Layout {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

/// The diagnosis of a periodic mesh, in which loops close through the faces. It names vertices and edges of the original.
fn diagnose_glued(
    glued: &Glued,
    alpha: &[f64],
    beta: &[f64],
    pec: &[bool],
    job: &Job,
) -> Result<Layout> {
    let mut layout = diagnosis::diagnose(&glued.mesh, alpha, beta, &glued.marked_facets(pec), job)?;
    let [vertices, edges] = [&glued.vertices, &glued.edges].map(|images| Glued::originals(images));
    layout
        .thorny_vertices
        .iter_mut()
        .for_each(|thorn| thorn.vertex = vertices[thorn.vertex as usize]);
    layout
        .isolated_edges
        .iter_mut()
        .for_each(|edge| *edge = edges[*edge as usize]);
    // The paper's bounds are for a domain with a wall.
    layout.theory = None;
    Ok(layout)
}

impl Study {
    /// For negative or complex β, the diagnosis is that of the positive definite counterpart.
    /// A negligible β counts as zero, as it does for the null space.
    pub fn layout(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Layout>> {
        let experiment = &key::coefficients(experiment);
        self.stage(experiment.clone(), job, || {
            let (mesh, materials) = (
                self.mesh(experiment, job)?,
                self.materials(experiment, job)?,
            );
            let counted = materials
                .counterpart_beta()
                .into_iter()
                .zip(null_space::conducting_cells(&mesh, &materials));
            let beta: Vec<f64> = counted
                .map(|(beta, counts)| if counts { beta } else { 0.0 })
                .collect();
            let mut layout = match super::walls::glued(experiment, &mesh, job)? {
                Some(glued) => {
                    diagnose_glued(&glued, &materials.alpha, &beta, &materials.pec, job)?
                }
                None => diagnosis::diagnose(&mesh, &materials.alpha, &beta, &materials.pec, job)?,
            };
            layout.of_counterpart = materials.matrix_kind() != MatrixKind::Positive;
            Ok(layout)
        })
    }

    /// The cure's Zᵀ: one row per loop, over the unknowns of the conforming space.
    pub fn loop_fields(&self, experiment: &Experiment, job: &Job) -> Result<Csr<f64>> {
        let space = self.conforming_space(experiment, job)?;
        let edges = space
            .edges()
            .ok_or_else(|| Error::input("loops: the cure needs edge elements"))?;
        let glued = super::walls::glued(experiment, space.mesh(), job)?;
        let fields = self
            .layout(experiment, job)?
            .cure(glued.as_ref().map_or(space.mesh(), |own| &own.mesh), job)?;
        let originals = glued.map(|glued| Glued::originals(&glued.edges));
        Ok(sparse::from_rows(
            (fields.rows(), space.size()),
            |field, row| {
                for (edge, value) in sparse::entries(&fields, field) {
                    if let Some(unknown) =
                        edges.unknown(originals.as_ref().map_or(edge, |own| own[edge] as usize))
                    {
                        row.add(unknown as u32, value);
                    }
                }
            },
        ))
    }
}
