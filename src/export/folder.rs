//! The files of `run --export`: the system for other solvers, the fields for ParaView, and the residuals.

mod imported;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::vtu::{self, Array};
use super::{Cell, Table, matrix_market, surface};
use crate::control::output::{FileSet, ensure_writable};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Moments, Run};
use crate::fem::Samples;
use crate::linalg::{Csr, Scalar, sparse};
use crate::material::Materials;
use crate::mesh::{Mesh, Point, Subdivision};
use crate::study::{Equations, Field, Linear, Report, Study, Vector};

/// Every file that an export can hold. Those that a new export lacks are removed, so that two sets never mix.
const NAMES: [&str; 10] = [
    "A.mtx",
    "b.mtx",
    "x.mtx",
    "G.mtx",
    "xyz.mtx",
    "Z.mtx",
    "fields.vtu",
    "moments.vtu",
    "current.vtu",
    "history.csv",
];

/// Cells of high degree or order are written in at most this many straight pieces.
const MOST_PIECES: usize = 2_000_000;

/// Makes the folder. Refuses one that cannot be written, or where the export would replace one of the `inputs`.
pub fn prepare(folder: &Path, inputs: &[PathBuf]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| {
        Error::input(format!(
            "cannot create the folder {}: {error}",
            folder.display()
        ))
    })?;
    NAMES
        .iter()
        .try_for_each(|name| ensure_writable(&folder.join(name), inputs))
}

/// Replaces the folder's export as a whole. After a failure it has the old one.
pub fn write(
    study: &Study,
    experiment: &Experiment,
    report: &Report,
    folder: &Path,
    job: &Job,
) -> Result<()> {
    prepare(folder, &experiment.inputs())?;
    let mut folder = Folder {
        path: folder,
        files: FileSet::default(),
        written: Vec::new(),
        job,
    };
    folder.file("history.csv", |out| {
        out.write_all(history(report).to_csv().as_bytes())
    })?;
    match experiment.scattering {
        Some(_) => write_surface_problem(study, experiment, &mut folder)?,
        None => write_volume_problem(study, experiment, report, &mut folder)?,
    }
    folder.commit()
}

/// The dense matrix is left out.
fn write_surface_problem(
    study: &Study,
    experiment: &Experiment,
    folder: &mut Folder,
) -> Result<()> {
    let job = folder.job;
    let current = study.current(experiment, job)?;
    let mesh = surface::mesh(&current.space.surface, job)?;
    folder.file("current.vtu", |out| {
        vtu::write(out, &mesh, &[], &surface::current_arrays(&current))
    })?;
    if experiment.moments.is_some() {
        let moment = study.current_moment(experiment, job)?;
        let mesh = surface::mesh(&moment.space.surface, job)?;
        let variance = Array {
            name: "variance",
            components: 1,
            values: moment.variance.corners.concat(),
        };
        folder.file("moments.vtu", |out| {
            vtu::write(out, &mesh, &[], &[variance])
        })?;
    }
    Ok(())
}

fn write_volume_problem(
    study: &Study,
    experiment: &Experiment,
    report: &Report,
    folder: &mut Folder,
) -> Result<()> {
    let job = folder.job;
    let mut solved = experiment
        .runs
        .iter()
        .zip(&report.runs)
        .filter(|(_, outcome)| outcome.energy.is_some());
    let solved = solved.next_back().map(|(run, _)| run);
    match study.imported(experiment, job)? {
        Some(system) => imported::write(folder, study, experiment, &system, solved, job)?,
        None => write_system(study, experiment, solved, folder)?,
    }
    if study.without_cells(experiment, job)?.is_some() {
        return Ok(());
    }
    let system = study.system(experiment, job)?;
    let mesh = system.space.mesh();
    let halvings = Subdivision::halvings(mesh, system.space.element().degree, 0, MOST_PIECES);
    let pieces = (halvings > 0)
        .then(|| Subdivision::new(mesh, halvings, job))
        .transpose()?;
    let corner_data = match solved {
        Some(run) => field_arrays(&study.solution(experiment, run, job)?, pieces.as_ref()),
        None => Vec::new(),
    };
    let (drawn, cell_data) = (
        pieces.as_ref().map_or(mesh, |pieces| &pieces.mesh),
        material_arrays(&system.materials, pieces.as_ref()),
    );
    folder.file("fields.vtu", |out| {
        vtu::write(out, drawn, &cell_data, &corner_data)
    })?;
    if let Some(moments) = &experiment.moments {
        let (mesh, arrays) = moment_arrays(study, experiment, moments, job)?;
        folder.file("moments.vtu", |out| vtu::write(out, &mesh, &[], &arrays))?;
    }
    Ok(())
}

fn write_system(
    study: &Study,
    experiment: &Experiment,
    solved: Option<&Run>,
    folder: &mut Folder,
) -> Result<()> {
    let job = folder.job;
    let system = study.system(experiment, job)?;
    match &system.equations {
        Equations::Real(linear) => folder.system(linear)?,
        Equations::Complex(linear) => folder.system(linear)?,
    }
    if let Some(edges) = system
        .space
        .edges()
        .filter(|_| experiment.periodic.is_empty())
    {
        let mesh = system.space.mesh();
        folder.file("G.mtx", |out| {
            matrix_market::write_sparse(out, &edges.gradient(mesh))
        })?;
        folder.coordinates(&mesh.points)?;
        if study.layout(experiment, job)?.is_curable() {
            folder.coarse_space(&sparse::transpose(&study.loop_fields(experiment, job)?))?;
        }
    }
    let Some(run) = solved else { return Ok(()) };
    let x = &study.solve(experiment, run, job)?.x;
    folder.file("x.mtx", |out| match x {
        Vector::Real(x) => matrix_market::write_dense(out, x, 1),
        Vector::Complex(x) => matrix_market::write_dense(out, x, 1),
    })
}

struct Folder<'a> {
    path: &'a Path,
    files: FileSet,
    written: Vec<&'static str>,
    job: &'a Job,
}

impl Folder<'_> {
    fn file(
        &mut self,
        name: &'static str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        debug_assert!(NAMES.contains(&name));
        self.job.step(&format!("writing {name}"), 0.0)?;
        self.written.push(name);
        self.files.write(&self.path.join(name), write)
    }

    fn commit(mut self) -> Result<()> {
        self.job.check()?;
        for name in NAMES.iter().filter(|name| !self.written.contains(name)) {
            self.files.remove(&self.path.join(name));
        }
        self.files.commit()
    }

    fn coordinates(&mut self, points: &[Point]) -> Result<()> {
        let xyz: Vec<f64> = (0..3)
            .flat_map(|axis| points.iter().map(move |point| point[axis]))
            .collect();
        self.file("xyz.mtx", |out| matrix_market::write_dense(out, &xyz, 3))
    }

    /// The cure's fields, one in each column, if there are any.
    fn coarse_space(&mut self, fields: &Csr<f64>) -> Result<()> {
        if fields.cols() == 0 {
            Ok(())
        } else {
            self.file("Z.mtx", |out| matrix_market::write_sparse(out, fields))
        }
    }

    fn system<T: Scalar>(&mut self, linear: &Linear<T>) -> Result<()> {
        self.file("A.mtx", |out| {
            matrix_market::write_symmetric(out, &linear.a)
        })?;
        self.file("b.mtx", |out| matrix_market::write_dense(out, &linear.b, 1))
    }
}

fn material_arrays(materials: &Materials, pieces: Option<&Subdivision>) -> Vec<Array> {
    let scalars = |name, values: Vec<f64>| Array {
        name,
        components: 1,
        values,
    };
    let mut arrays = vec![
        scalars("alpha", materials.alpha.clone()),
        scalars("beta", materials.beta.iter().map(|beta| beta.re).collect()),
    ];
    if materials.beta.iter().any(|beta| beta.im != 0.0) {
        arrays.push(scalars(
            "beta_im",
            materials.beta.iter().map(|beta| beta.im).collect(),
        ));
    }
    if let Some(pieces) = pieces {
        arrays.push(scalars(
            "cell",
            (0..materials.alpha.len()).map(|cell| cell as f64).collect(),
        ));
        arrays
            .iter_mut()
            .for_each(|array| array.values = pieces.spread(&array.values));
    }
    arrays
}

/// The real part under the first name, and any imaginary part under the second.
fn sample_arrays(
    samples: Samples,
    [re, im]: [&'static str; 2],
) -> impl Iterator<Item = Array> + use<> {
    let vectors = |name, samples: Vec<[f32; 3]>| Array {
        name,
        components: 3,
        values: samples.into_iter().flatten().map(f64::from).collect(),
    };
    std::iter::once(vectors(re, samples.re)).chain(samples.im.map(|samples| vectors(im, samples)))
}

fn field_arrays(field: &Field, pieces: Option<&Subdivision>) -> Vec<Array> {
    sample_arrays(field.samples_on(pieces, false), ["u", "u_im"])
        .chain(sample_arrays(
            field.samples_on(pieces, true),
            ["curl_u", "curl_u_im"],
        ))
        .collect()
}

/// The finest mesh, with the variance, the mean, and the correlation with the second of the `points`.
fn moment_arrays(
    study: &Study,
    experiment: &Experiment,
    moments: &Moments,
    job: &Job,
) -> Result<(Arc<Mesh>, Vec<Array>)> {
    let (moment, mean) = (
        study.second_moment(experiment, job)?,
        study.mean_field(experiment, job)?,
    );
    let mut arrays = vec![Array {
        name: "variance",
        components: 1,
        values: moment.variance.corners.concat(),
    }];
    arrays.extend(sample_arrays(mean.samples(false), ["mean", "mean_im"]));
    if let Some(&[x, y, z]) = moments.points.iter().flatten().last().map(Vec::as_slice) {
        let names = ["correlation_x", "correlation_y", "correlation_z"];
        for (field, name) in study
            .correlation(experiment, [x, y, z], job)?
            .iter()
            .zip(names)
        {
            arrays.extend(sample_arrays(field.samples(false), [name; 2]));
        }
    }
    Ok((Arc::clone(mean.space.mesh()), arrays))
}

/// One row for each step of each run.
fn history(report: &Report) -> Table {
    let mut table = Table::new(["run", "name", "iteration", "residual"]);
    for (index, run) in report.runs.iter().enumerate() {
        table
            .rows
            .extend(run.history.iter().enumerate().map(|(step, &residual)| {
                vec![
                    Cell::Count(index),
                    Cell::Text(run.name.clone()),
                    Cell::Count(step),
                    Cell::Number(residual),
                ]
            }));
    }
    table
}
