//! The solver of one auxiliary problem. Rows with a zero diagonal are left out, and their x is zero.

use crate::control::{Error, Job, Result};
use crate::linalg::amg::Multigrid;
use crate::linalg::factor::{Definiteness, Factor, FactorError};
use crate::linalg::lanes::{self, Lanes};
use crate::linalg::{Csr, Operator, sparse};

/// Shares of the diagonal to add, tried in turn while rounding makes the matrix look singular.
const SHIFTS: [f64; 7] = [0.0, 1e-12, 1e-9, 1e-6, 1e-3, 0.1, 10.0];

pub enum Inverse {
    /// The factor of the matrix on the `kept` rows.
    Exact {
        factor: Box<Factor<f64>>,
        kept: Vec<usize>,
        size: usize,
    },
    Multigrid(Multigrid),
}

impl Inverse {
    pub fn exact(a: &Csr<f64>, job: &Job) -> Result<Self> {
        let diagonal = sparse::diagonal(a);
        let kept: Vec<usize> = (0..a.rows()).filter(|&i| diagonal[i] > 0.0).collect();
        let mut places = vec![None; a.rows()];
        (0..)
            .zip(&kept)
            .for_each(|(place, &i)| places[i] = Some(place));
        let mut failure = FactorError::Singular;
        for shift in SHIFTS {
            let shifted = sparse::from_rows((kept.len(), kept.len()), |place, row| {
                for (j, value) in sparse::entries(a, kept[place]) {
                    places[j].into_iter().for_each(|j| row.add(j, value));
                }
                row.add(place as u32, shift * diagonal[kept[place]]);
            });
            match Factor::new(&shifted, Definiteness::Positive, job) {
                Ok(factor) => {
                    return Ok(Self::Exact {
                        factor: Box::new(factor),
                        kept,
                        size: a.rows(),
                    });
                }
                Err(FactorError::Other(error)) => return Err(error),
                Err(error) => failure = error,
            }
        }
        Err(Error::from(failure).at("an auxiliary problem of Hiptmair–Xu"))
    }

    /// x ≈ A⁻¹b in the first `used` lanes. It overwrites `b`.
    pub fn solve<const N: usize>(&self, used: usize, b: &mut [Lanes<N>], x: &mut [Lanes<N>]) {
        match self {
            Self::Multigrid(multigrid) => multigrid.solve(b, x),
            Self::Exact { factor, kept, .. } => {
                let places = || (0..used).flat_map(|lane| kept.iter().map(move |&i| (i, lane)));
                let load: Vec<f64> = places().map(|(i, lane)| b[i][lane]).collect();
                x.fill([0.0; N]);
                places()
                    .zip(factor.times(&load))
                    .for_each(|((i, lane), value)| x[i][lane] = value);
            }
        }
    }
}

impl Operator<f64> for Inverse {
    fn size(&self) -> usize {
        match self {
            Self::Exact { size, .. } => *size,
            Self::Multigrid(multigrid) => multigrid.size(),
        }
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) {
        let (n, mut b) = (self.size().max(1), b.to_vec());
        for (b, x) in b.chunks_mut(n).zip(x.chunks_mut(n)) {
            self.solve(1, lanes::single_mut(b), lanes::single_mut(x));
        }
    }

    fn memory_bytes(&self) -> usize {
        match self {
            Self::Exact { factor, kept, .. } => factor.memory_bytes() + size_of_val(&**kept),
            Self::Multigrid(multigrid) => multigrid.memory_bytes(),
        }
    }
}
