//! Fill-reducing orderings by METIS's nested dissection.
//!
//! METIS draws on a global random generator, so calls that overlap would change each other's result.
//! One lock keeps them apart. The last few orderings are kept, since a repaint leaves the pattern alone.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Csr, sparse};
use crate::control::{Error, Job, Result};

const KEPT_ORDERINGS: usize = 8;

static METIS: Mutex<()> = Mutex::new(());
/// Oldest first, by the hash of their pattern. A collision could only cost fill.
static KEPT: Mutex<Vec<(u64, Arc<[u32]>)>> = Mutex::new(Vec::new());

/// The rows of a matrix with a symmetric pattern, in the order in which to eliminate them.
pub fn nested_dissection<T>(a: &Csr<T>, job: &Job) -> Result<Arc<[u32]>> {
    let key = rustc_hash::FxBuildHasher.hash_one((sparse::row_starts(a), a.indices()));
    let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, order)) = kept().iter().find(|(hash, order)| *hash == key && order.len() == a.rows()) {
        return Ok(Arc::clone(order));
    }
    let order: Arc<[u32]> = metis(a, job)?.into();
    let mut kept = kept();
    if kept.len() == KEPT_ORDERINGS {
        kept.remove(0);
    }
    kept.push((key, Arc::clone(&order)));
    Ok(order)
}

/// Where each row comes in `order`.
pub fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (position, &row) in order.iter().enumerate() {
        positions[row as usize] = position as u32;
    }
    positions
}

/// The graph of the off-diagonal entries that have their mirror image, in compressed rows.
fn graph<T>(a: &Csr<T>) -> (Vec<i32>, Vec<i32>) {
    let (mut starts, mut neighbours) = (vec![0], Vec::with_capacity(a.nnz()));
    for i in 0..a.rows() {
        let mutual =
            |&&j: &&u32| j as usize != i && sparse::row(a, j as usize).0.binary_search(&(i as u32)).is_ok();
        neighbours.extend(sparse::row(a, i).0.iter().filter(mutual).map(|&j| j as i32));
        starts.push(neighbours.len() as i32);
    }
    (starts, neighbours)
}

fn metis<T>(a: &Csr<T>, job: &Job) -> Result<Vec<u32>> {
    let (Ok(mut n), Ok(_)) = (i32::try_from(a.rows()), i32::try_from(a.nnz())) else {
        return Err(Error::limit("the matrix is past METIS's limit of 2³¹ entries; use a coarser mesh"));
    };
    let (mut starts, mut neighbours) = graph(a);
    if neighbours.is_empty() {
        return Ok((0..n as u32).collect());
    }
    let (mut order, mut positions) = (vec![0; a.rows()], vec![0; a.rows()]);
    let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    job.step("ordering", 0.0)?;
    // SAFETY: `starts` and `neighbours` describe an undirected graph on `n` vertices without self-loops,
    // both outputs hold `n` entries, and null asks for unit weights and the default options.
    let status = unsafe {
        metis_sys::METIS_NodeND(
            &mut n,
            starts.as_mut_ptr(),
            neighbours.as_mut_ptr(),
            std::ptr::null_mut(),
            std::ptr::null_mut(),
            order.as_mut_ptr(),
            positions.as_mut_ptr(),
        )
    };
    if status != metis_sys::rstatus_et_METIS_OK {
        return Err(Error::limit("METIS ran out of memory while ordering the matrix; use a coarser mesh"));
    }
    Ok(order.into_iter().map(|row| row as u32).collect())
}
