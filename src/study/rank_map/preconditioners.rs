//! The set-up of `h-lu` and `h-inverse`.

use std::sync::Arc;

use crate::control::{Result, text};
use crate::experiment::Preconditioner;
use crate::hmatrix::{Geometry, HFactor, HInverse, Truncation};
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::{Csr, Operator, Scalar};
use crate::study::preconditioner::Setup;

impl Setup<'_> {
    /// Nothing is taken from the rank map's stages, so that the set-up time is the preconditioner's own.
    pub(in crate::study) fn hierarchical<T: Scalar>(
        &mut self,
        a: &Csr<T>,
        definiteness: Definiteness,
    ) -> Result<Arc<dyn Operator<T>>> {
        let (settings, job) = (self.run.block_settings(), self.job);
        let (geometry, truncation) =
            (Geometry::new(&*self.study.space(self.experiment, job)?), self.run.truncation());
        if self.run.preconditioner == Preconditioner::HInverse {
            let partition = settings.partition(a, &geometry, job)?;
            HInverse::<T>::ensure_fits(&partition, truncation)?;
            return Ok(Arc::new(HInverse::new(
                &Factor::new(a, definiteness, job)?,
                partition,
                truncation,
                job,
            )?));
        }
        let factor = HFactor::new(a, definiteness, &geometry, &settings, truncation, job)?;
        if factor.spoilt_pivots > 0 {
            let pivots = text::counted(factor.spoilt_pivots, "pivot was", "pivots were");
            self.warnings
                .push(format!("{pivots} lost to truncation or rounding and replaced, which costs steps"));
        }
        let safe = factor.safe_accuracy();
        if matches!(truncation, Truncation::Accuracy(accuracy) if accuracy > 30.0 * safe) {
            self.warnings.push(format!(
                "this accuracy is too coarse for the smallest pivots, which a small beta or a high contrast \
                 brings; expect many steps unless it is near {}",
                text::significant(3.0 * safe, 1)
            ));
        }
        Ok(Arc::new(factor))
    }
}
