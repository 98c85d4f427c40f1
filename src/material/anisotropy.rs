//! α and β for each cell, where a material is a symmetric tensor or has a complex εr.
//!
//! A cell keeps one number for α and one for β, the mean of the eigenvalues that act, for all that judges sizes and
//! jumps. Its tensors are kept as multiples of these. Each real or imaginary part must be definite, or zero.

use nalgebra::Matrix3;

use super::coefficients::Allowed;
use super::region::Region;
use super::tensor::Tensor;
use super::{ComplexQuantity, Formula, Parameters, Properties, Quantity, Units};
use crate::control::{Error, Job, Result, text};
use crate::linalg::c64;
use crate::mesh::Mesh;

/// Entries that mirror each other may differ by this share of the largest.
const SYMMETRY: f64 = 1e-10;

type Real = Matrix3<f64>;

/// A cell's tensors over its α and β.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anisotropy {
    pub alpha: Real,
    /// The real and the imaginary part.
    pub beta: [Real; 2],
    /// That of the positive definite counterpart, over |β|.
    pub counterpart: Real,
    /// That of Re β, over Re β.
    pub real_part: Real,
}

impl Anisotropy {
    /// The largest ratio of two eigenvalues of α, or of β.
    pub fn ratio(&self) -> f64 {
        let ratio = |tensor: &Real| {
            let values = tensor.symmetric_eigenvalues();
            values.max() / values.min()
        };
        ratio(&self.alpha).max(ratio(&self.counterpart))
    }
}

/// Whether any material is more than the plain numbers that [`super::coefficients`] evaluates.
pub(super) fn is_present(regions: &[Region]) -> bool {
    regions.iter().any(
        |Region {
             properties: given, ..
         }| {
            let beta = given.beta.into_iter().flat_map(ComplexQuantity::parts);
            [given.alpha, given.mu_r, given.eps_r, given.sigma]
                .into_iter()
                .flatten()
                .cloned()
                .chain(beta)
                .any(|own| !own.is_scalar())
        },
    )
}

/// α, β and the anisotropy of each cell. The last is empty if no cell has any.
pub(super) fn evaluate(
    mesh: &Mesh,
    regions: &[Region],
    units: Units,
    parameters: &Parameters,
    job: &Job,
) -> Result<(Vec<f64>, Vec<c64>, Vec<Anisotropy>)> {
    let values = |name: &str,
                  default: f64,
                  allowed: Allowed,
                  property: &dyn Fn(&Properties) -> Option<Quantity>|
     -> Result<Vec<Real>> {
        let mut values = vec![None; mesh.cell_count()];
        for region in regions.iter().rev() {
            let Some(quantity) = property(&region.properties) else {
                continue;
            };
            job.check()?;
            paint(mesh, region, &quantity, allowed, parameters, &mut values)
                .map_err(|error| error.at(format!("{}.{name}", region.key)))?;
        }
        Ok(values
            .into_iter()
            .map(|value| value.unwrap_or(Real::from_diagonal_element(default)))
            .collect())
    };
    let (alpha, re, im) = if units == Units::Plain {
        let part = |part: usize| {
            values("beta", [1.0, 0.0][part], Allowed::Any, &|given| {
                given.beta.map(|beta| beta.parts()[part].clone())
            })
        };
        (
            values("alpha", 1.0, Allowed::Positive, &|given| {
                given.alpha.cloned()
            })?,
            part(0)?,
            part(1)?,
        )
    } else {
        let eps = |part: usize| {
            values("eps_r", [1.0, 0.0][part], Allowed::Any, &|given| {
                given.eps_r.map(|eps| eps.parts()[part].clone())
            })
        };
        let (mu_r, sigma) = (
            values("mu_r", 1.0, Allowed::Positive, &|given| given.mu_r.cloned())?,
            values("sigma", 0.0, Allowed::NotNegative, &|given| {
                given.sigma.cloned()
            })?,
        );
        let ((vacuum, per_eps), per_sigma) = (
            units.coefficients(1.0, 1.0, 0.0),
            units.coefficients(1.0, 0.0, 1.0).1,
        );
        let alpha = mu_r
            .iter()
            .map(|mu| vacuum * mu.try_inverse().unwrap_or_default())
            .collect();
        let beta = |eps: Vec<Real>, per_sigma: f64| {
            eps.iter()
                .zip(&sigma)
                .map(|(eps, sigma)| per_eps.re * eps + per_sigma * sigma)
                .collect()
        };
        (
            alpha,
            beta(eps(0)?, per_sigma.re),
            beta(eps(1)?, per_sigma.im),
        )
    };
    let cells = (0..mesh.cell_count())
        .map(|cell| reduce(mesh.dimension(), alpha[cell], [re[cell], im[cell]]));
    let (alpha, beta, mut anisotropy): (Vec<_>, Vec<_>, Vec<_>) = cells.collect();
    if alpha
        .iter()
        .zip(&beta)
        .any(|(alpha, beta)| !(alpha * alpha + beta.norm_sqr()).is_normal())
    {
        return Err(Error::input(
            "the α and β of these materials must be within the limits 1e-100 and 1e100",
        ));
    }
    let is_round =
        |tensor: &Real, size: f64| (tensor - Real::from_diagonal_element(size)).amax() < 1e-14;
    if anisotropy.iter().all(|own: &Anisotropy| {
        is_round(&own.alpha, 1.0) && is_round(&own.beta[0], 1.0) && is_round(&own.beta[1], 0.0)
    }) {
        anisotropy = Vec::new();
    }
    Ok((alpha, beta, anisotropy))
}

/// Gives a value to the cells of `region` that have none yet.
fn paint(
    mesh: &Mesh,
    region: &Region,
    quantity: &Quantity,
    allowed: Allowed,
    parameters: &Parameters,
    values: &mut [Option<Real>],
) -> Result<()> {
    let entries = match quantity {
        Quantity::Tensor(tensor) => tensor.entries(),
        scalar => Tensor::Diagonal([(); 3].map(|()| scalar.clone())).entries(),
    };
    let formulas: Vec<Formula> = entries
        .as_flattened()
        .iter()
        .map(|entry| parameters.formula(entry))
        .collect::<Result<_>>()?;
    let at = |point: &[f64; 3]| {
        checked(
            Real::from_row_iterator(formulas.iter().map(|entry| entry.at(point))),
            allowed,
        )
    };
    let constant = formulas
        .iter()
        .all(|entry| entry.as_constant().is_some())
        .then(|| at(&[0.0; 3]))
        .transpose()?;
    for cell in region.cells.iter().map(|&cell| cell as usize) {
        if values[cell].is_none() {
            let centroid = mesh.centroid(cell).into();
            values[cell] = Some(constant.map_or_else(
                || {
                    at(&centroid)
                        .map_err(|error| error.at(format!("at {}", text::point(&centroid))))
                },
                Ok,
            )?);
        }
    }
    Ok(())
}

fn checked(tensor: Real, allowed: Allowed) -> Result<Real> {
    tensor
        .iter()
        .try_for_each(|&entry| Allowed::Any.check(entry).map(drop))?;
    if tensor == Real::from_diagonal_element(tensor[0]) {
        return allowed.check(tensor[0]).map(|_| tensor);
    }
    let skew = (tensor - tensor.transpose()).abs();
    if skew.max() > SYMMETRY * tensor.amax() {
        let (i, j) = skew.iamax_full();
        let entry = |i: usize, j: usize| {
            format!(
                "entry ({}, {}) is {}",
                i + 1,
                j + 1,
                text::number(tensor[(i, j)])
            )
        };
        return Err(Error::input(format!(
            "the tensor must be symmetric, but {} and {}",
            entry(j, i),
            entry(i, j)
        )));
    }
    let values = tensor.symmetric_eigenvalues();
    let (least, most, may_be_negative) =
        (values.min(), values.max(), matches!(allowed, Allowed::Any));
    if least > f64::EPSILON * most || (may_be_negative && most < f64::EPSILON * least) {
        return Ok((tensor + tensor.transpose()) / 2.0);
    }
    Err(Error::input(format!(
        "the tensor must be {}definite, but its eigenvalues run from {} to {}; in place of a zero, give a small value",
        if may_be_negative { "" } else { "positive " },
        text::number(least),
        text::number(most)
    )))
}

/// One α and one β for a cell, and its tensors over them. In 2D, α acts along z and β in the plane.
fn reduce(dimension: usize, alpha: Real, [re, im]: [Real; 2]) -> (f64, c64, Anisotropy) {
    let in_plane = |tensor: Real| {
        let mean = (tensor.m11 + tensor.m22) / 2.0;
        Real::new(
            tensor.m11, tensor.m12, 0.0, tensor.m21, tensor.m22, 0.0, 0.0, 0.0, mean,
        )
    };
    let (alpha, re, im) = if dimension == 2 {
        (
            Real::from_diagonal_element(alpha.m33),
            in_plane(re),
            in_plane(im),
        )
    } else {
        (alpha, re, im)
    };
    let (size, beta) = (alpha.trace() / 3.0, c64::new(re.trace(), im.trace()) / 3.0);
    let anisotropy = match beta.norm() {
        0.0 => Anisotropy {
            alpha: alpha / size,
            beta: [Real::identity(), Real::zeros()],
            counterpart: Real::identity(),
            real_part: Real::identity(),
        },
        modulus => {
            let (unit, [re, im]) = (beta / modulus, [re / modulus, im / modulus]);
            let real_part = if unit.re == 0.0 {
                Real::identity()
            } else {
                re / unit.re
            };
            let counterpart =
                (unit.re.signum() * re + unit.im.signum() * im) / (unit.re.abs() + unit.im.abs());
            Anisotropy {
                alpha: alpha / size,
                beta: [unit.re * re + unit.im * im, unit.re * im - unit.im * re],
                counterpart,
                real_part,
            }
        }
    };
    (size, beta, anisotropy)
}
