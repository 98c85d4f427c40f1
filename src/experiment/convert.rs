//! Changes of one setting that others must follow, so that the paint survives them.

use super::view::Selection;
use super::{Experiment, MeshSettings, Run, Shape};
use crate::material::{ComplexQuantity, MU_0, Parameters, Quantity, Source, Subdomains, Units};
use crate::mesh::Key;

/// How the materials are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As α and β.
    Plain,
    /// In SI units, at a frequency.
    Frequency,
    /// In SI units, for a time step.
    TimeStep,
}

/// The five coefficients of the problem or of a paint: α, β, μr, εr and σ.
type Coefficients<'a> = (
    &'a mut Option<Quantity>,
    &'a mut Option<ComplexQuantity>,
    [&'a mut Option<Quantity>; 3],
);

impl Experiment {
    pub fn form(&self) -> Form {
        match (&self.problem.frequency, &self.problem.time_step) {
            (Some(_), _) => Form::Frequency,
            (_, Some(_)) => Form::TimeStep,
            _ => Form::Plain,
        }
    }

    /// Gives the materials in another form.
    ///
    /// From SI units, α and β are those that resulted. To SI units, μr = 1/α and σ = |β|, at a
    /// frequency or time step for which ωμ0 or μ0/Δt is near 1, so that the problem stays much the same.
    /// Where β was never given there is air, with σ = 0.
    pub fn set_form(&mut self, form: Form) {
        let parameters = self.parameter_values().unwrap_or_default();
        match (self.form(), form) {
            (old, new) if old == new => return,
            (Form::Plain, _) => {
                self.coefficients()
                    .for_each(|(alpha, beta, [mu_r, _, sigma])| {
                        *mu_r = alpha.take().map(|alpha| reciprocal(&alpha, 1.0));
                        *sigma = beta.take().map(|beta| modulus(beta, &parameters));
                    });
            }
            (_, Form::Plain) => self.leave_si(&parameters),
            _ => {}
        }
        self.problem.frequency = (form == Form::Frequency).then(|| 1e5.into());
        self.problem.time_step = (form == Form::TimeStep).then(|| 1e-6.into());
    }

    fn leave_si(&mut self, parameters: &Parameters) {
        let units = Units::new(&self.problem, &[], parameters).unwrap_or(Units::Plain);
        self.problem.mu_r.get_or_insert(1.0.into());
        let background_eps = self.problem.eps_r.get_or_insert(1.0.into()).clone();
        let background_sigma = self.problem.sigma.get_or_insert(0.0.into()).clone();
        for (alpha, beta, [mu_r, eps_r, sigma]) in self.coefficients() {
            *alpha = mu_r.take().map(|mu_r| reciprocal(&mu_r, 1.0 / MU_0));
            if eps_r.is_some() || sigma.is_some() {
                let eps_r = eps_r.take().unwrap_or_else(|| background_eps.clone());
                let sigma = sigma.take().unwrap_or_else(|| background_sigma.clone());
                let per_unit = units.coefficients(1.0, 1.0, 1.0).1;
                *beta = Some(match (units, scaled(&sigma, per_unit.im)) {
                    (Units::TimeStep(_), _) => scaled(&sigma, per_unit.re).into(),
                    (_, im) if matches!(eps_r, Quantity::Complex(_)) => {
                        let [re, loss] = eps_r.parts().map(|part| scaled(&part, per_unit.re));
                        let is_scalar = loss.is_scalar() && im.is_scalar();
                        let sum = if is_scalar {
                            Quantity::Formula(format!("({loss}) + ({im})"))
                        } else if loss.is_scalar() {
                            im
                        } else {
                            loss
                        };
                        ComplexQuantity::Complex([re, sum])
                    }
                    (_, Quantity::Number(0.0)) => scaled(&eps_r, per_unit.re).into(),
                    (_, im) => ComplexQuantity::Complex([scaled(&eps_r, per_unit.re), im]),
                });
            }
        }
    }

    fn coefficients(&mut self) -> impl Iterator<Item = Coefficients<'_>> {
        let p = &mut self.problem;
        let problem = (
            &mut p.alpha,
            &mut p.beta,
            [&mut p.mu_r, &mut p.eps_r, &mut p.sigma],
        );
        let paints = self.paints.iter_mut().map(|p| {
            (
                &mut p.alpha,
                &mut p.beta,
                [&mut p.mu_r, &mut p.eps_r, &mut p.sigma],
            )
        });
        std::iter::once(problem).chain(paints)
    }

    /// Makes the mesh this shape, cut into `blocks` per side. Each new block takes the paint that
    /// lay at its centre, and the square is the bottom of the cube.
    pub fn set_blocks(&mut self, shape: Shape, blocks: usize) {
        let old = self.mesh.blocks.unwrap_or(1);
        let old_layers = if self.mesh.shape == Some(Shape::Square) {
            1
        } else {
            old
        };
        let (dimension, layers) = if shape == Shape::Square {
            (2, 1)
        } else {
            (3, blocks)
        };
        let coarse = |index: usize| (2 * index + 1) * old / (2 * blocks);
        let parent = |block: usize| {
            let layer = if dimension == 2 {
                0
            } else {
                coarse(block / (blocks * blocks)).min(old_layers - 1)
            };
            Key::Tag(
                (1 + coarse(block % blocks)
                    + old * coarse(block / blocks % blocks)
                    + old * old * layer) as i64,
            )
        };
        self.paints.retain_mut(|paint| {
            let Some(subdomains) = &paint.subdomain else {
                return true;
            };
            let covered = (0..blocks * blocks * layers)
                .filter(|&block| subdomains.keys().contains(&parent(block)));
            paint.subdomain =
                Subdomains::of(covered.map(|block| Key::Tag(block as i64 + 1)).collect());
            paint.subdomain.is_some()
        });
        if self.mesh.shape != Some(shape) {
            (self.mesh.cell, self.mesh.length) = (None, None);
            self.set_dimension(dimension);
        }
        if self.mesh.file.is_some() {
            self.mesh = MeshSettings::default();
            self.boundary_rules.clear();
        }
        let cells = self.mesh.cells.unwrap_or(MeshSettings::DEFAULT_CELLS);
        self.mesh.cells = Some(cells.next_multiple_of(blocks));
        (self.mesh.shape, self.mesh.blocks) = (Some(shape), Some(blocks));
        (self.view.hidden, self.view.ghosted, self.view.selection) = Default::default();
    }

    /// Keeps the runs that `keep` accepts by index. A sweep of a run's setting follows it, or goes with it.
    pub fn retain_runs(&mut self, keep: impl Fn(usize, &Run) -> bool) {
        let kept: Vec<usize> = (0..self.runs.len())
            .filter(|&index| keep(index, &self.runs[index]))
            .collect();
        self.runs = kept.iter().map(|&index| self.runs[index].clone()).collect();
        self.sweeps.retain_mut(|axis| {
            let Some((entry, key)) = axis
                .path
                .strip_prefix("run.")
                .and_then(|rest| rest.split_once('.'))
            else {
                return true;
            };
            let Ok(old) = entry.parse() else {
                return self
                    .runs
                    .iter()
                    .any(|run| run.label() == entry || run.preconditioner.name() == entry);
            };
            let path = kept
                .binary_search(&old)
                .map(|new| format!("run.{new}.{key}"));
            path.map(|path| axis.path = path).is_ok()
        });
        if matches!(
            self.view.selection,
            Selection::Step { .. } | Selection::Eigenvalue { .. }
        ) {
            self.view.selection = Selection::None;
        }
    }

    /// Gives every source and box as many components as the mesh has axes.
    fn set_dimension(&mut self, dimension: usize) {
        let of_paints = self
            .paints
            .iter_mut()
            .flat_map(|paint| [&mut paint.source, &mut paint.source_im]);
        for source in of_paints.chain([&mut self.problem.source, &mut self.problem.source_im]) {
            if let Some(Source::Components(components)) = source {
                components.resize(dimension, 0.0.into());
            }
        }
        let side = self.mesh.side.unwrap_or(1.0);
        for corners in self
            .paints
            .iter_mut()
            .filter_map(|paint| paint.corners.as_mut())
        {
            corners
                .iter_mut()
                .zip([0.0, side])
                .for_each(|(corner, z)| corner.resize(corner.len().max(dimension), z));
        }
        self.boundary_rules
            .retain(|rule| dimension == 3 || !rule.group.to_string().starts_with('z'));
    }
}

fn scaled(quantity: &Quantity, factor: f64) -> Quantity {
    match quantity {
        Quantity::Number(number) => (factor * number).into(),
        Quantity::Formula(text) => {
            Quantity::Formula(format!("{}*({text})", Quantity::from(factor)))
        }
        other => other.map_entries(&|entry| scaled(entry, factor)),
    }
}

/// `numerator` over the quantity.
fn reciprocal(quantity: &Quantity, numerator: f64) -> Quantity {
    let is_name = |text: &&str| text.chars().all(char::is_alphanumeric) && numerator == 1.0;
    match quantity {
        Quantity::Number(number) => (numerator / number).into(),
        Quantity::Formula(text) => match text.strip_prefix("1/").filter(is_name) {
            Some(name) => name.into(),
            None => Quantity::Formula(format!("{}/({text})", Quantity::from(numerator))),
        },
        Quantity::Tensor(tensor) => {
            scaled(&Quantity::Tensor(Box::new(tensor.inverse())), numerator)
        }
        Quantity::Complex(_) => quantity.clone(),
    }
}

fn modulus(beta: ComplexQuantity, parameters: &Parameters) -> Quantity {
    match beta {
        ComplexQuantity::Real(real) if parameters.number(&real).is_ok_and(|beta| beta >= 0.0) => {
            real
        }
        ComplexQuantity::Real(Quantity::Number(real)) => real.abs().into(),
        // A tensor is definite, so its modulus is itself or its negative.
        ComplexQuantity::Real(real)
        | ComplexQuantity::Complex(
            [_, real @ Quantity::Tensor(_)] | [real @ Quantity::Tensor(_), _],
        ) if !real.is_scalar() => {
            let is_negative = matches!(real.scalars()[0], Quantity::Number(first) if first < 0.0);
            if is_negative {
                scaled(&real, -1.0)
            } else {
                real.clone()
            }
        }
        ComplexQuantity::Real(real) => Quantity::Formula(format!("abs({real})")),
        ComplexQuantity::Complex([Quantity::Number(re), Quantity::Number(im)]) => {
            re.hypot(im).into()
        }
        ComplexQuantity::Complex([re, im]) => {
            Quantity::Formula(format!("sqrt(({re})^2 + ({im})^2)"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Job;
    use crate::experiment::MeshOrigin;
    use crate::material::Materials;

    fn materials(experiment: &Experiment) -> Materials {
        experiment.validate().unwrap();
        let MeshOrigin::Generated {
            cell_type,
            cells,
            blocks,
            side,
        } = experiment.mesh_origin()
        else {
            panic!()
        };
        let (job, parameters) = (Job::silent(), experiment.parameter_values().unwrap());
        let mesh = crate::mesh::generate(cell_type, cells, blocks, side, &job).unwrap();
        Materials::new(
            &mesh,
            &experiment.problem,
            &experiment.paints,
            &[],
            &parameters,
            &job,
        )
        .unwrap()
    }

    fn stiff_share(experiment: &Experiment) -> f64 {
        let alpha = materials(experiment).alpha;
        alpha.iter().filter(|&&alpha| alpha == 1.0).count() as f64 / alpha.len() as f64
    }

    #[test]
    fn the_paint_stays_in_place_when_the_blocks_change() {
        let mut experiment = Experiment::opening();
        let before = materials(&experiment).alpha;
        experiment.set_blocks(Shape::Cube, 4);
        assert_eq!(materials(&experiment).alpha, before);
        for (shape, blocks) in [(Shape::Square, 2), (Shape::Cube, 6)] {
            experiment.set_blocks(shape, blocks);
            assert_eq!(stiff_share(&experiment), 0.25);
        }
    }

    #[test]
    fn an_unpainted_mesh_is_air_in_si_units() {
        let mut experiment = Experiment::new(MeshSettings::cube(2));
        experiment.set_form(Form::Frequency);
        assert!(
            materials(&experiment)
                .beta
                .iter()
                .all(|beta| beta.im == 0.0)
        );
    }

    #[test]
    fn si_units_keep_the_contrast_and_leaving_them_keeps_the_problem() {
        for form in [Form::Frequency, Form::TimeStep] {
            let mut experiment = Experiment::opening();
            let plain = materials(&experiment);
            experiment.set_form(form);
            let si = materials(&experiment);
            assert!(
                plain
                    .alpha
                    .iter()
                    .zip(&si.alpha)
                    .all(|(plain, si)| (si * MU_0 / plain - 1.0).abs() < 1e-12)
            );
            experiment.set_form(Form::Plain);
            let back = materials(&experiment);
            assert!(
                back.alpha
                    .iter()
                    .zip(&si.alpha)
                    .all(|(back, si)| (back / si - 1.0).abs() < 1e-12)
            );
            assert!(
                back.beta
                    .iter()
                    .zip(&si.beta)
                    .all(|(back, si)| (back / si - 1.0).norm() < 1e-12)
            );
        }
    }
}
