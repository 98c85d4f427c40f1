//! Queries for fields: the mean, the correlation with a point, and the parts and projections of any field.

use std::sync::Arc;

use super::settings;
use crate::control::{Error, Job, Result, text};
use crate::diagnosis::CurlFree;
use crate::experiment::Experiment;
use crate::fem::Space;
use crate::linalg::projector::Projector;
use crate::linalg::{Csr, Operator, c64, sparse, vector};
use crate::moments::{Fortin, LocatedPoint, RowMatrix};
use crate::study::{Field, Stage, Study, Vector, key, load, null_space};

impl Stage for Fortin {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

/// The L²-orthogonal projector that takes the curl-free fields out, if the space has any.
struct Helmholtz {
    projector: Option<Projector>,
    mass: Arc<Csr<f64>>,
}

impl Stage for Helmholtz {
    fn memory_bytes(&self) -> usize {
        self.mass.memory_bytes() + self.projector.as_ref().map_or(0, Projector::memory_bytes)
    }
}

/// The discrete Helmholtz decomposition (3.2) of a field. Curl-free fields round holes count as gradients.
pub struct Split {
    pub gradient: Part,
    pub divergence_free: Part,
}

pub struct Part {
    pub field: Field,
    /// Of the whole field's squared L² norm.
    pub share: f64,
}

/// The real part, and the imaginary part if there is one, as columns.
fn columns_of(field: &Field) -> RowMatrix {
    RowMatrix::from_columns(field.values.parts().concat(), field.space.size())
}

fn field(space: &Arc<Space>, columns: &RowMatrix) -> Field {
    let parts = columns
        .transposed()
        .values()
        .chunks(space.size())
        .map(<[f64]>::to_vec)
        .collect();
    Field::new(Arc::clone(space), Vector::from_parts(parts))
}

fn ensure_conforming(Field { space, values, .. }: &Field) -> Result<()> {
    let (constraints, has_given_values) =
        (space.constraints(), values.parts()[0].len() > space.size());
    if has_given_values || !constraints.fixed_edges.is_empty() || !constraints.identified.is_empty()
    {
        return Err(Error::input(
            "a field cannot be split or projected with given values, wires or periodic faces",
        ));
    }
    let refusal = || {
        Error::input("only a field of conforming lowest-order elements can be split or projected")
    };
    space.edges().map(drop).ok_or_else(refusal)
}

impl Study {
    /// E u on the finest level: the field of the experiment's own source.
    pub fn mean_field(&self, experiment: &Experiment, job: &Job) -> Result<Field> {
        let (top, moment) = (
            settings(experiment)?.levels,
            self.second_moment(experiment, job)?,
        );
        let space = Arc::clone(moment.levels.space(top));
        let source = self
            .materials(experiment, job)?
            .source
            .refined(1 << (3 * top));
        let b = Vector::Complex(load::load::<c64>(
            &space,
            &source,
            experiment.problem.seed,
            job,
        )?);
        let parts = b
            .parts()
            .into_iter()
            .take(if source.im.is_some() { 2 } else { 1 });
        let values = Vector::from_parts(
            parts
                .map(|b| moment.solvers[&top].inverse.times(&b))
                .collect(),
        );
        Ok(Field::new(space, values))
    }

    /// The covariance of u(·) with each component of u at a point.
    ///
    /// A point just outside the mesh, as a click on its surface gives, counts as in the nearest cell.
    pub fn correlation(
        &self,
        experiment: &Experiment,
        point: [f64; 3],
        job: &Job,
    ) -> Result<[Field; 3]> {
        const MAX_DEPTH: f64 = 0.01;
        let (moments, moment) = (settings(experiment)?, self.second_moment(experiment, job)?);
        let (located, depth) = LocatedPoint::nearest(&moment.levels, point.into());
        if depth.is_nan() || depth < -MAX_DEPTH {
            return Err(Error::input(format!(
                "the point {} lies outside the mesh",
                text::point(&point)
            )));
        }
        let rows = located
            .correlation(&moment.tensor, &moments.space())
            .transposed();
        let space = moment.levels.space(moments.levels);
        let column = |c: usize| Field::new(Arc::clone(space), Vector::Real(rows.row(c).to_vec()));
        Ok(std::array::from_fn(column))
    }

    /// The projector onto `space`, which is a refinement or a coarsening of the experiment's.
    fn fortin(&self, experiment: &Experiment, space: &Space, job: &Job) -> Result<Arc<Fortin>> {
        if space.size() == 0 {
            return Err(Error::input("that level has no unknowns"));
        }
        let reads = (key::conforming_space(experiment), space.mesh().cell_count());
        self.stage(reads, job, || Fortin::new(space, job))
    }

    pub fn split(&self, experiment: &Experiment, whole: &Field, job: &Job) -> Result<Split> {
        let space = &whole.space;
        ensure_conforming(whole)?;
        let cells = space.mesh().cell_count();
        let helmholtz = self.stage((key::conforming_space(experiment), cells), job, || {
            let mass = Arc::new(space.mass(&vec![1.0; cells], job)?);
            let fields = CurlFree::new(space.mesh(), &vec![false; cells], space.pec(), job)?;
            let basis = Arc::new(null_space::in_space(&fields, space, job)?);
            let has_gradients = basis.cols() > 0;
            let projector =
                has_gradients.then(|| Projector::new(basis, Some(Arc::clone(&mass)), job));
            Ok(Helmholtz {
                projector: projector.transpose()?,
                mass,
            })
        })?;
        let Helmholtz { projector, mass } = &*helmholtz;
        let rest = whole.values.map(|u| {
            projector
                .as_ref()
                .map_or_else(|| u.to_vec(), |it| it.times(u))
        });
        let parts = std::iter::zip(whole.values.parts(), rest.parts());
        let gradient = Vector::from_parts(
            parts
                .map(|(u, rest)| vector::difference(&u, &rest))
                .collect(),
        );
        let square = |u: &Vector| {
            u.parts()
                .iter()
                .map(|u| vector::dot(u, &mass.times(u)))
                .sum::<f64>()
        };
        let all = square(&whole.values).max(f64::MIN_POSITIVE);
        let part = |values: Vector| Part {
            share: square(&values) / all,
            field: Field::new(Arc::clone(space), values),
        };
        Ok(Split {
            gradient: part(gradient),
            divergence_free: part(rest),
        })
    }

    /// The experiment, refined as often as the mesh of `field` is.
    pub fn refined_for(
        &self,
        experiment: &Experiment,
        field: &Field,
        job: &Job,
    ) -> Result<Experiment> {
        let (mesh, mut refined) = (field.space.mesh(), experiment.clone());
        let ratio = mesh.cell_count() / self.mesh(experiment, job)?.cell_count();
        refined.mesh.refine += ratio.max(1).ilog2() as usize / mesh.dimension();
        Ok(refined)
    }

    /// The Fortin projection of a field to the mesh that is `steps` levels coarser, prolonged back.
    pub fn coarsened(
        &self,
        experiment: &Experiment,
        fine: &Field,
        steps: usize,
        job: &Job,
    ) -> Result<Field> {
        ensure_conforming(fine)?;
        let mut level = self.refined_for(experiment, fine, job)?;
        let (mut space, mut prolongations) = (Arc::clone(&fine.space), Vec::<Csr<f64>>::new());
        for _ in 0..steps {
            let (mesh, nesting) = level.mesh.coarser().ok_or_else(|| {
                Error::input("the mesh has no level that coarse: refine it, or project less far")
            })?;
            level.mesh = mesh;
            let coarse = self.conforming_space(&level, job)?;
            prolongations.push(space.prolongation_from(&coarse, nesting));
            space = coarse;
        }
        let restrict = |loads: &RowMatrix| {
            prolongations
                .iter()
                .fold(loads.clone(), |b, p| b.left(&sparse::transpose(p)))
        };
        let projected = self.fortin(experiment, &space, job)?.project(
            &columns_of(fine),
            &fine.space,
            restrict,
            job,
        )?;
        Ok(field(
            &fine.space,
            &prolongations.iter().rev().fold(projected, |x, p| x.left(p)),
        ))
    }
}
