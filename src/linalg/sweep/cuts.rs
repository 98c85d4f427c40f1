//! Cutting the unknowns into one range for each thread, and a seam that keeps the ranges apart.

use std::ops::Range;

use super::blocks::block_width;
use crate::linalg::{Csr, sparse};

/// With fewer entries for each, a further thread costs more than it gains.
const MIN_ENTRIES_PER_THREAD: usize = 20_000;
/// With a larger share of the unknowns on the seam, the numbering is too far from banded.
const WIDEST_SEAM: f64 = 0.8;
const OFF_SEAM: u32 = u32::MAX;

/// Two unknowns of different ranges are coupled only if one of them is on the seam.
pub struct Cuts {
    /// No cut goes through a block.
    pub block_width: usize,
    pub ranges: Vec<Range<usize>>,
    pub seam: Vec<u32>,
    /// Of each unknown in `seam`. It is empty if there is one range.
    places: Vec<u32>,
}

impl Cuts {
    pub fn new<T: Sync>(a: &Csr<T>) -> Self {
        let block_width = block_width(a);
        let count = rayon::current_num_threads().min(a.nnz() / MIN_ENTRIES_PER_THREAD);
        if count > 1 {
            // The first try tells how much the seam takes from the ranges.
            let seam = Self::greedy(a, block_width, a.rows(), count).seam.len();
            let cuts = Self::greedy(a, block_width, a.rows() - seam, count);
            if cuts.seam.len() as f64 <= WIDEST_SEAM * a.rows() as f64 {
                return cuts;
            }
        }
        Self {
            block_width,
            ranges: std::iter::once(0..a.rows()).collect(),
            seam: Vec::new(),
            places: Vec::new(),
        }
    }

    /// At most `count` ranges, with equal shares of the unknowns that are `expected` off the seam.
    fn greedy<T>(a: &Csr<T>, block_width: usize, expected: usize, count: usize) -> Self {
        let (mut ranges, mut seam, mut places) = (Vec::new(), Vec::new(), vec![OFF_SEAM; a.rows()]);
        let mut start = 0;
        for i in 0..a.rows() {
            let is_full = (i - seam.len()) * count > expected * (ranges.len() + 1);
            if is_full && ranges.len() + 1 < count && i.is_multiple_of(block_width) {
                ranges.push(start..i);
                start = i;
            }
            let columns = sparse::row(a, i).0.iter().map(|&j| j as usize);
            let mut earlier = columns.take_while(|&j| j < start);
            if start > 0 && earlier.any(|j| places[j] == OFF_SEAM) {
                places[i] = seam.len() as u32;
                seam.push(i as u32);
            }
        }
        ranges.push(start..a.rows());
        Self {
            block_width,
            ranges,
            seam,
            places,
        }
    }

    #[inline]
    pub fn place_on_seam(&self, unknown: usize) -> Option<u32> {
        self.places
            .get(unknown)
            .copied()
            .filter(|&place| place != OFF_SEAM)
    }
}
