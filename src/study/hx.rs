//! `hx` and `hx-exact`: Hiptmair–Xu for the positive definite counterpart.

use std::sync::Arc;

use super::preconditioner::Setup;
use crate::control::Result;
use crate::linalg::Operator;
use crate::precond::hx::{HiptmairXu, Ingredients, Inner, Options, Part};

impl Setup<'_> {
    pub(super) fn hiptmair_xu(&mut self, inner: Inner) -> Result<Arc<dyn Operator<f64>>> {
        let Self { study, experiment, run, job, .. } = *self;
        let (system, counterpart) = (study.system(experiment, job)?, study.counterpart(experiment, job)?);
        let ingredients = Ingredients::new(&system.space, &system.materials.alpha, &counterpart.beta, job)?;
        let loops = run.loops.then(|| study.loop_fields(experiment, job)).transpose()?;
        let parts = run.parts.clone().unwrap_or_else(|| Part::ALL.to_vec());
        let options = Options { inner, cycle: run.cycle, parts, safeguards: run.is_safeguarded() };
        let hx = HiptmairXu::new(&counterpart.a, &ingredients, loops.as_ref(), &options, job)?;
        self.cycle = Some(hx.cycle());
        Ok(Arc::new(hx))
    }
}
