//! The last few analyses, kept because a repaint leaves the sparsity pattern alone.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use super::Symbolic;
use crate::control::{Job, Result};
use crate::linalg::{Csr, sparse};

/// So many are kept, and beside the newest so many bytes.
const MAX_COUNT: usize = 8;
const MAX_BYTES: usize = 128 << 20;

/// Oldest first, by the hash of their pattern. The factorisation refuses an analysis that does not fit its matrix.
pub struct Kept(Mutex<Vec<(u64, Arc<Symbolic>)>>);

impl Kept {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn analysis<T>(&self, a: &Csr<T>, job: &Job) -> Result<Arc<Symbolic>> {
        let key = rustc_hash::FxBuildHasher.hash_one((sparse::row_starts(a), a.indices()));
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = kept().iter().find(|(hash, known)| *hash == key && known.size() == a.rows())
        {
            return Ok(Arc::clone(known));
        }
        let symbolic = Arc::new(Symbolic::new(a, job)?);
        let mut kept = kept();
        while kept.len() >= MAX_COUNT
            || kept.iter().map(|(_, old)| old.memory_bytes()).sum::<usize>() > MAX_BYTES
        {
            kept.remove(0);
        }
        kept.push((key, Arc::clone(&symbolic)));
        Ok(symbolic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::factor::tests::laplacian;

    #[test]
    fn other_values_reuse_an_analysis_until_newer_patterns_push_it_out() {
        let kept = Kept::new();
        let analysis = |n, shift| kept.analysis(&laplacian::<f64>(n, shift), &Job::silent()).unwrap();
        let first = analysis(1, 0.0);
        (2..=MAX_COUNT).for_each(|n| assert_eq!(analysis(n, 0.0).size(), n.pow(3)));
        assert!(Arc::ptr_eq(&first, &analysis(1, 5.0)));
        analysis(MAX_COUNT + 1, 0.0);
        assert!(!Arc::ptr_eq(&first, &analysis(1, 5.0)));
    }
}
