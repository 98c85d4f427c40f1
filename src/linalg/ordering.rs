//! Fill-reducing orderings by METIS's nested dissection.
//!
//! METIS draws on a global random generator, so calls that overlap would change each other's result.
//! One lock keeps them apart.

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use super::{Csr, sparse};
use crate::control::{Error, Job, Result};

static METIS: Mutex<()> = Mutex::new(());

/// The rows of a matrix with a symmetric pattern, in the order in which to eliminate them.
pub fn nested_dissection<T>(a: &Csr<T>, job: &Job) -> Result<Vec<u32>> {
    Graph::of(a)?.order(job)
}

/// Where each row comes in `order`.
pub fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (position, &row) in order.iter().enumerate() {
        positions[row as usize] = position as u32;
    }
    positions
}

/// Where a vertex lies when a graph is cut in two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
    Separator,
}

/// An undirected graph without self-loops, in METIS's compressed rows.
pub struct Graph {
    starts: Vec<i32>,
    neighbours: Vec<i32>,
}

impl Graph {
    /// From each vertex's neighbours. An edge counts if both of its ends list it.
    pub fn new(rows: impl Iterator<Item = impl Iterator<Item = i32>>) -> Result<Self> {
        let (mut ends, mut listed) = (vec![0], Vec::new());
        for row in rows {
            let start = listed.len();
            listed.extend(row);
            listed[start..].sort_unstable();
            ends.push(listed.len());
        }
        if i32::try_from(listed.len().max(ends.len())).is_err() {
            return Err(Error::limit("the matrix is past METIS's limit of 2³¹ entries; use a coarser mesh"));
        }
        let row = |i: i32| &listed[ends[i as usize]..ends[i as usize + 1]];
        let mut graph = Self { starts: vec![0], neighbours: Vec::with_capacity(listed.len()) };
        for i in 0..ends.len() as i32 - 1 {
            graph.neighbours.extend(row(i).iter().filter(|&&j| j != i && row(j).binary_search(&i).is_ok()));
            graph.starts.push(graph.neighbours.len() as i32);
        }
        Ok(graph)
    }

    fn of<T>(a: &Csr<T>) -> Result<Self> {
        Self::new((0..a.rows()).map(|i| sparse::row(a, i).0.iter().map(|&j| j as i32)))
    }

    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    fn order(mut self, job: &Job) -> Result<Vec<u32>> {
        let n = self.size();
        if self.neighbours.is_empty() {
            return Ok((0..n as u32).collect());
        }
        let (mut order, mut positions) = (vec![0; n], vec![0; n]);
        job.progress("ordering", 0.0);
        // SAFETY: `new` made this an undirected graph on n vertices without self-loops, both outputs hold
        // n entries, and null asks for unit weights and the default options.
        alone(job, || unsafe {
            metis_sys::METIS_NodeND(
                &mut (n as i32),
                self.starts.as_mut_ptr(),
                self.neighbours.as_mut_ptr(),
                null_mut(),
                null_mut(),
                order.as_mut_ptr(),
                positions.as_mut_ptr(),
            )
        })?;
        Ok(order.into_iter().map(|row| row as u32).collect())
    }

    /// A small set of vertices that cuts the others into two parts of like size.
    pub fn separator(mut self, job: &Job) -> Result<Vec<Side>> {
        let n = self.size();
        let mut parts: Vec<i32> = (0..n).map(|i| i32::from(2 * i >= n)).collect();
        if !self.neighbours.is_empty() {
            // SAFETY: as in `order`; the size of the separator goes to a temporary.
            alone(job, || unsafe {
                metis_sys::METIS_ComputeVertexSeparator(
                    &mut (n as i32),
                    self.starts.as_mut_ptr(),
                    self.neighbours.as_mut_ptr(),
                    null_mut(),
                    null_mut(),
                    &mut 0,
                    parts.as_mut_ptr(),
                )
            })?;
        }
        Ok(parts
            .into_iter()
            .map(|part| [Side::First, Side::Second, Side::Separator][part as usize])
            .collect())
    }
}

/// Makes one call to METIS, when no other is under way.
fn alone(job: &Job, call: impl FnOnce() -> i32) -> Result<()> {
    let _lock = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    job.check()?;
    if call() == metis_sys::rstatus_et_METIS_OK {
        Ok(())
    } else {
        Err(Error::limit("METIS ran out of memory while ordering the matrix; use a coarser mesh"))
    }
}
