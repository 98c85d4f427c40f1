//! Linear systems that other programs wrote: A, and perhaps a load b, the gradient G and the vertices' coordinates.
//!
//! A must be symmetric, be it real or complex. A row with only a diagonal entry is a wall's: its unknown is known, so it
//! is taken out, and its column goes into the load. Where the system is of lowest-order tetrahedra, [`Recovered`] reads
//! the cells and their α and β back from it. Otherwise the solvers get what the algebra gives.

mod algebraic;
mod cells;
mod coefficients;
mod estimates;
mod files;
pub mod formats;
mod graph;
mod recovered;
mod table;
#[cfg(test)]
pub mod tests;
mod whitney;

pub use files::Files;
pub use graph::Graph;
pub use recovered::Recovered;
pub use table::Table;

use crate::control::{Error, Job, Result, text};
use crate::linalg::{Csr, c64, sparse};

/// A_ij and A_ji may differ by this share of their rows' largest entries, as entries printed to six digits do.
const ASYMMETRY: f64 = 1e-5;
/// A diagonal entry this many times the others of its row is a penalty that fixes its unknown, as FreeFEM's 1e30 is.
const PENALTY: f64 = 1e18;

/// A system as its files hold it.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub matrix: Table,
    pub load: Option<Table>,
    pub gradient: Option<Table>,
    pub coordinates: Option<Table>,
}

/// A checked system, without the wall's rows.
pub struct ImportedSystem {
    /// For each unknown, its row in the files.
    pub rows: Vec<u32>,
    /// For each row in the files, the value that the wall gives it, or else zero.
    pub fixed: Vec<c64>,
    /// The real part of A.
    pub re: Csr<f64>,
    /// The imaginary part, with the same pattern.
    pub im: Option<Csr<f64>>,
    /// On the unknowns, with the wall's columns moved into it.
    pub load: Option<Vec<c64>>,
    /// The load as it was given, if the wall has values other than zero.
    pub load_with_wall: Option<Vec<c64>>,
    pub graph: Option<Graph>,
    pub warnings: Vec<String>,
}

impl ImportedSystem {
    /// Checks the sizes, the rows of G and the symmetry of A. See also [`Graph::check_signs`].
    pub fn new(parts: Parts, job: &Job) -> Result<Self> {
        job.step("checking the system", 0.0)?;
        let Parts {
            matrix,
            load,
            gradient,
            coordinates,
        } = parts;
        let size = matrix.rows;
        if size != matrix.columns || size == 0 {
            return Err(Error::input(format!(
                "A must be square, but its size is {}",
                matrix.size()
            )));
        }
        if 100 * matrix.entries().len() < size {
            return Err(Error::input(format!(
                "A has {} rows, and nearly all are empty",
                text::count(size)
            )));
        }
        let load = load.map(|load| load_vector(&load, size)).transpose()?;
        let entries = matrix
            .entries()
            .iter()
            .map(|&(i, j, value)| (i as usize, j as usize, value));
        let a: Csr<c64> = sparse::from_triplets((size, size), entries);
        drop(matrix);

        let rows = free_rows(&a);
        let mut unknown_of_row = vec![None; size];
        (0..)
            .zip(&rows)
            .for_each(|(unknown, &row)| unknown_of_row[row as usize] = Some(unknown));
        let fixed = fixed_values(&a, load.as_deref(), &unknown_of_row)?;
        let free = symmetric_part(&a, &rows, &unknown_of_row)?;
        job.check()?;
        let moved = |row: usize| {
            sparse::entries(&a, row)
                .map(|(column, entry)| entry * fixed[column])
                .sum::<c64>()
        };
        let load_with_wall = load
            .clone()
            .filter(|_| fixed.iter().any(|&value| value != c64::ZERO));
        let load = load.map(|load| {
            rows.iter()
                .map(|&row| load[row as usize] - moved(row as usize))
                .collect()
        });

        let is_complex = free.data().iter().any(|entry| entry.im != 0.0);
        let (re, im) = (
            free.map(|entry| entry.re),
            is_complex.then(|| free.map(|entry| entry.im)),
        );
        let mut warnings = Vec::new();
        let graph = Graph::new(gradient, coordinates, &unknown_of_row, &mut warnings)?;
        graph.iter().try_for_each(|graph| graph.check_order(&re))?;
        Ok(Self {
            rows,
            fixed,
            re,
            im,
            load,
            load_with_wall,
            graph,
            warnings,
        })
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// A solution with the wall's values, as the files number it.
    pub fn with_wall(&self, x: &[c64]) -> Vec<c64> {
        let mut all = self.fixed.clone();
        self.rows
            .iter()
            .zip(x)
            .for_each(|(&row, &value)| all[row as usize] = value);
        all
    }

    pub fn memory_bytes(&self) -> usize {
        let matrices = sparse::memory_bytes(&self.re) << usize::from(self.im.is_some());
        matrices
            + 2 * size_of_val(&*self.fixed)
            + self.graph.as_ref().map_or(0, Graph::memory_bytes)
    }
}

fn load_vector(load: &Table, size: usize) -> Result<Vec<c64>> {
    if [load.rows, load.columns] == [size, 1] || [load.rows, load.columns] == [1, size] {
        return Ok(load.dense());
    }
    let rows = text::count(size);
    Err(Error::input(format!(
        "the sizes differ: A has {rows} rows, but the load b is {}",
        load.size()
    )))
}

/// The rows that couple their unknown to another. If there are none, all count.
fn free_rows(a: &Csr<c64>) -> Vec<u32> {
    let is_free = |&row: &u32| {
        let (columns, values) = sparse::row(a, row as usize);
        let diagonal = columns
            .binary_search(&row)
            .map_or(0.0, |index| values[index].l1_norm());
        columns
            .iter()
            .zip(values)
            .any(|(&column, value)| column != row && PENALTY * value.l1_norm() > diagonal)
    };
    let all = 0..a.rows() as u32;
    Some(Vec::from_iter(all.clone().filter(is_free)))
        .filter(|free| !free.is_empty())
        .unwrap_or_else(|| all.collect())
}

fn fixed_values(
    a: &Csr<c64>,
    load: Option<&[c64]>,
    unknown_of_row: &[Option<u32>],
) -> Result<Vec<c64>> {
    let value = |(row, diagonal): (usize, c64)| match load.map(|load| load[row]) {
        Some(load) if unknown_of_row[row].is_none() && load != c64::ZERO => {
            let unsolvable = || {
                format!(
                    "row {} of A is zero, but its entry of b is not, so there is no solution",
                    row + 1
                )
            };
            Some(load.fdiv(diagonal))
                .filter(|value| value.is_finite())
                .ok_or_else(|| Error::input(unsolvable()))
        }
        _ => Ok(c64::ZERO),
    };
    sparse::diagonal(a)
        .into_iter()
        .enumerate()
        .map(value)
        .collect()
}

/// (A + Aᵀ)/2 on the free rows and columns, if that is A up to rounding.
fn symmetric_part(a: &Csr<c64>, rows: &[u32], unknown_of_row: &[Option<u32>]) -> Result<Csr<c64>> {
    let largest: Vec<f64> = (0..a.rows())
        .map(|row| {
            sparse::row(a, row)
                .1
                .iter()
                .map(|entry| entry.l1_norm())
                .fold(0.0, f64::max)
        })
        .collect();
    if largest.iter().any(|&entry| entry > 1e150) {
        return Err(Error::input(
            "A has entries above 1e150, whose squares overflow; scale the system",
        ));
    }
    let mut entries = Vec::with_capacity(a.nnz());
    for (unknown, row) in rows.iter().map(|&row| row as usize).enumerate() {
        for (column, entry) in sparse::entries(a, row) {
            let Some(other) = unknown_of_row[column] else {
                continue;
            };
            let mirrored = a.get(column, row).copied();
            let across = mirrored.unwrap_or_default();
            if (entry - across).l1_norm() > ASYMMETRY * (largest[row] * largest[column]).sqrt() {
                return Err(asymmetry(a, [row, column], [entry, across]));
            }
            entries.push((unknown, other as usize, (entry + across) / 2.0));
            entries.extend(
                mirrored
                    .is_none()
                    .then_some((other as usize, unknown, entry / 2.0)),
            );
        }
    }
    Ok(sparse::from_triplets((rows.len(), rows.len()), entries))
}

fn asymmetry(a: &Csr<c64>, [row, column]: [usize; 2], [entry, across]: [c64; 2]) -> Error {
    let show = |z: c64| match z.im {
        0.0 => text::significant(z.re, 6),
        im => format!(
            "[{}, {}]",
            text::significant(z.re, 6),
            text::significant(im, 6)
        ),
    };
    let is_one_triangle = a
        .iter()
        .all(|(_, (i, j))| i == j || (i > j) == (row > column));
    let hint = if is_one_triangle {
        "; only one triangle is stored, so write both, or declare the file symmetric"
    } else if (entry - across.conj()).l1_norm() <= ASYMMETRY * entry.l1_norm() {
        "; it looks Hermitian, but a complex A must equal its transpose without conjugation"
    } else {
        ""
    };
    let (i, j, entry, across) = (row + 1, column + 1, show(entry), show(across));
    Error::input(format!(
        "A is not symmetric: counted from 1, entry ({i}, {j}) is {entry}, but ({j}, {i}) is {across}{hint}"
    ))
}
