//! The right-hand side b.

use std::sync::Mutex;

use crate::control::{Error, Job, Result};
use crate::fem::Space;
use crate::linalg::{Scalar, c64, vector};
use crate::material::{Painted, SourceField, SourcePart};
use crate::mesh::Point;

pub fn load<T: Scalar>(space: &Space, source: &SourceField, seed: u64, job: &Job) -> Result<Vec<T>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut part = |part: &SourcePart| match part {
        SourcePart::Random => Ok(vector::random(space.size(), &mut rng)),
        SourcePart::Painted(painted) => integrate(space, painted, job),
    };
    let re = part(&source.re)?;
    let im = source.im.as_ref().map(part).transpose()?.unwrap_or_default();
    let im = im.into_iter().chain(std::iter::repeat(0.0));
    Ok(re.into_iter().zip(im).map(|(re, im)| T::from_complex(c64::new(re, im))).collect())
}

/// (f, v) for each basis function v. A source that is not finite is refused with the place.
fn integrate(space: &Space, source: &Painted, job: &Job) -> Result<Vec<f64>> {
    let first_fault = Mutex::new(None);
    let checked = |cell: usize, point: &Point| {
        let value = source.at(cell, point);
        if value.iter().any(|component| !component.is_finite())
            && let Ok(mut fault) = first_fault.lock()
            && fault.is_none_or(|(first, _)| cell < first)
        {
            *fault = Some((cell, *point));
        }
        value
    };
    let load = if source.is_piecewise_constant() {
        space.constant_load(|cell| source.at(cell, &Point::zeros()), job)?
    } else {
        space.load(checked, job)?
    };
    if let Ok(Some((cell, point))) = first_fault.into_inner() {
        return Err(source.not_finite_at(cell, &point));
    }
    if load.iter().any(|entry| !(entry * entry).is_finite()) {
        return Err(Error::input("source: it is too large for the load's norm to be finite"));
    }
    Ok(load)
}
