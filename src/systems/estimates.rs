//! One cell's α and β with their errors, by least squares from the entries of A.

use std::collections::BTreeMap;

use super::coefficients::Element;

/// Two values are the same within this many errors.
pub const ERRORS: f64 = 5.0;
/// A fit that magnifies the errors of the entries more does not determine α and β.
const MAX_AMPLIFICATION: f64 = 1e3;

/// α and β, or what multiplies them.
pub type Pair = [f64; 2];

pub fn dot(a: Pair, b: Pair) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: Pair,
    pub error: Pair,
}

/// One entry of A, less the cells that are known: value = factors · (α, β).
#[derive(Clone, Copy, Default)]
pub struct Equation {
    pub value: f64,
    pub factors: Pair,
    /// The size of the terms in the factors.
    pub sizes: Pair,
    /// The error that the known cells bring.
    pub error: f64,
    /// The cells that are not known, which are taken to be alike.
    pub unknown_cells: usize,
    pub has_guess: bool,
}

impl Equation {
    pub fn tolerance(&self, noise: f64, value: Pair) -> f64 {
        noise * dot(self.sizes, value.map(f64::abs)) + self.error
    }

    pub fn tells_alpha(&self) -> bool {
        !self.has_guess && self.factors[0].abs() > self.sizes[0] / MAX_AMPLIFICATION
    }

    /// The misfit of values that have an error of their own.
    pub fn misfit_of_known(&self, noise: f64, estimate: &Estimate) -> f64 {
        let error = self.error + dot(self.factors.map(f64::abs), estimate.error);
        Self { error, ..*self }.misfit(noise, estimate.value)
    }

    /// The residual, as a multiple of the tolerance.
    pub fn misfit(&self, noise: f64, value: Pair) -> f64 {
        (self.value - dot(self.factors, value)).abs()
            / self.tolerance(noise, value).max(f64::MIN_POSITIVE)
    }
}

pub fn worst_misfit(equations: &[Equation], noise: f64, value: Pair) -> f64 {
    equations
        .iter()
        .map(|equation| equation.misfit(noise, value))
        .fold(0.0, f64::max)
}

/// The weighted least-squares solution, if the equations determine it. `noise` is their relative error.
pub fn least_squares(equations: &[Equation], element: &Element, noise: f64) -> Option<Estimate> {
    // β is scaled by this, so that it weighs as α does. The weights depend on the solution, so it takes two passes.
    let share = element.mass_share();
    let size_in = |equation: &Equation| equation.value.abs() / equation.sizes[0];
    let exact = equations
        .iter()
        .filter(|equation| equation.error == 0.0)
        .map(size_in)
        .reduce(f64::max);
    let mut size = exact.or_else(|| equations.iter().map(size_in).reduce(f64::max))?;
    let mut estimate = None;
    for _ in 0..2 {
        let error =
            |equation: &Equation| (noise * size + equation.error / equation.sizes[0]).max(1e-150);
        let least = equations.iter().map(error).fold(f64::INFINITY, f64::min);
        let weighted = |own: &Equation| {
            [own.factors[0], own.factors[1] / share, own.value]
                .map(|x| x / own.sizes[0] * (least / error(own)))
        };
        let rows: Vec<[f64; 3]> = equations.iter().map(weighted).collect();
        let sum = |term: &dyn Fn(&[f64; 3]) -> f64| rows.iter().map(term).sum::<f64>();
        // Gram and Schmidt: β follows from the part of its column that α's cannot make.
        let stiffness = sum(&|[k, _, _]| k * k);
        let (overlap, along) = (
            sum(&|[k, m, _]| k * m) / stiffness,
            sum(&|[k, _, value]| k * value) / stiffness,
        );
        let mass = sum(&|[k, m, _]| (m - overlap * k).powi(2));
        let beta = sum(&|[k, m, value]| (m - overlap * k) * (value - along * k)) / mass;
        let amplification = [
            (stiffness.recip() + overlap * overlap / mass).sqrt(),
            mass.sqrt().recip(),
        ];
        if !amplification
            .iter()
            .all(|&factor| factor <= MAX_AMPLIFICATION)
        {
            return None;
        }
        let alpha = along - overlap * beta;
        size = alpha.abs() + beta.abs();
        let error = [
            least * amplification[0].max(1.0),
            least * amplification[1].max(1.0) / share,
        ];
        estimate = Some(Estimate {
            value: [alpha, beta / share],
            error,
        });
    }
    estimate
}

/// Gives each cell the value of the most accurate cell that agrees with it, rounded to as few digits as its error allows.
pub fn join_equal(estimates: &mut [Option<Estimate>], coefficient: usize) {
    // The bits of a number, in the order of the numbers.
    let key = |x: f64| {
        if x < 0.0 {
            -(x.abs().to_bits() as i64)
        } else {
            x.abs().to_bits() as i64
        }
    };
    let mut order: Vec<&mut Estimate> = estimates.iter_mut().flatten().collect();
    order.sort_by_key(|estimate| key(estimate.error[coefficient]));
    let mut values = BTreeMap::from([(0, 0.0)]);
    for estimate in order {
        let (value, reach) = (
            estimate.value[coefficient],
            ERRORS * estimate.error[coefficient],
        );
        let around = values
            .range(..key(value))
            .next_back()
            .into_iter()
            .chain(values.range(key(value)..).next());
        let nearest = around
            .map(|(_, &other): (_, &f64)| other)
            .min_by(|a, b| (a - value).abs().total_cmp(&(b - value).abs()));
        let rounded = || {
            let candidates =
                (0..16).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
            candidates
                .into_iter()
                .find(|rounded| (rounded - value).abs() <= reach / ERRORS)
                .unwrap_or(value)
        };
        let joined = nearest
            .filter(|nearest| (nearest - value).abs() <= reach)
            .unwrap_or_else(rounded);
        values.insert(key(joined), joined);
        estimate.value[coefficient] = joined;
    }
}
