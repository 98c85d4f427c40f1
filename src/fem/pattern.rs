//! The sparsity pattern of a matrix that is a sum of small dense ones, and the loop that adds them up.
//!
//! Each thread owns a range of rows and visits the local matrices in their order, so the sums are the same
//! for any number of threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::linalg::{Csr, Scalar};
use crate::mesh::Adjacency;

/// Stands for a local function that has no unknown, as on a PEC wall.
pub const NONE: u32 = u32::MAX;

/// Local matrices, or rows, between two looks at the job.
const CHECK_EVERY: usize = 1024;
/// With fewer rows, a further thread costs more than it gains.
const MIN_ROWS_PER_THREAD: usize = 2048;
/// About this share of the local entries is left once the repeated ones are merged.
const DISTINCT_SHARE: f64 = 0.6;
const ADVICE: &str = "use a coarser mesh";

/// The unknowns of each local matrix, `width` at a time.
#[derive(Clone, Copy)]
pub struct Groups<'a> {
    pub width: usize,
    pub unknowns: &'a [u32],
}

impl<'a> Groups<'a> {
    pub fn get(&self, group: usize) -> &'a [u32] {
        &self.unknowns[group * self.width..][..self.width]
    }

    /// For each of `size` unknowns, the groups that hold it.
    fn owners(&self, size: usize) -> Adjacency {
        let keys: Vec<u32> = self.unknowns.iter().map(|&unknown| unknown.min(size as u32)).collect();
        Adjacency::invert(&keys, self.width, size + 1)
    }
}

/// Sorted lists of indices, one after another.
struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    fn span(&self, lists: Range<usize>) -> Range<usize> {
        self.starts[lists.start] as usize..self.starts[lists.end] as usize
    }
}

/// The columns of each row of a square matrix.
pub struct Pattern(Lists);

impl Pattern {
    /// The pattern in which the unknowns of each group all couple.
    pub fn new(size: usize, groups: Groups, job: &Job) -> Result<Self> {
        Self::ensure_fits(size, DISTINCT_SHARE * (groups.unknowns.len() * groups.width) as f64)?;
        let owners = groups.owners(size);
        let parts =
            row_ranges(size).into_par_iter().map(|rows| coupled_columns(rows, size, groups, &owners, job));
        let mut parts = parts.collect::<Result<Vec<Lists>>>()?.into_iter();
        let mut all = parts.next().expect("there is at least one range of rows");
        for part in parts {
            let offset = all.items.len();
            ensure_indexable((offset + part.items.len()) as f64)?;
            all.starts.extend(part.starts[1..].iter().map(|start| start + offset as u32));
            all.items.extend(part.items);
        }
        ensure_indexable(all.items.len() as f64)?;
        all.items.shrink_to_fit();
        Ok(Self(all))
    }

    /// Refuses a pattern of so many entries if there is no room for it and for one real matrix.
    pub fn ensure_fits(size: usize, entries: f64) -> Result<()> {
        ensure_fits(16.0 * entries, &format!("a matrix of {} unknowns", text::count(size)), ADVICE)?;
        ensure_indexable(entries)
    }

    pub fn memory_bytes(&self) -> usize {
        size_of::<u32>() * (self.0.starts.len() + self.0.items.len())
    }

    /// The zero matrix with this pattern.
    pub fn zeros<T: Scalar>(&self) -> Result<Csr<T>> {
        let (Lists { starts, items }, size) = (&self.0, self.0.count());
        let bytes = items.len() * (size_of::<T>() + size_of::<u32>());
        ensure_fits(bytes as f64, &format!("a matrix of {} unknowns", text::count(size)), ADVICE)?;
        Ok(Csr::new((size, size), starts.clone(), items.clone(), vec![T::default(); items.len()]))
    }

    /// Adds one local matrix for each group to `matrix`, which has this pattern.
    ///
    /// `local` receives a group's number and its matrix, zeroed, row after row.
    pub fn add<T: Scalar>(
        &self,
        matrix: &mut Csr<T>,
        groups: Groups,
        local: impl Fn(usize, &mut [T]) + Sync,
        job: &Job,
    ) -> Result<()> {
        let mut rest = matrix.data_mut();
        let mut take = |rows: &Range<usize>| rest.split_off_mut(..self.0.span(rows.clone()).len());
        let parts: Vec<_> =
            row_ranges(self.0.count()).into_iter().filter_map(|rows| Some((take(&rows)?, rows))).collect();
        parts.into_par_iter().try_for_each(|(values, rows)| self.add_rows(values, rows, groups, &local, job))
    }

    fn add_rows<T: Scalar>(
        &self,
        values: &mut [T],
        rows: Range<usize>,
        groups: Groups,
        local: &impl Fn(usize, &mut [T]),
        job: &Job,
    ) -> Result<()> {
        let offset = self.0.starts[rows.start] as usize;
        let owns = |unknown: u32| rows.contains(&(unknown as usize));
        let mut entries = vec![T::default(); groups.width * groups.width];
        for (group, unknowns) in groups.unknowns.chunks(groups.width).enumerate() {
            if group % CHECK_EVERY == 0 {
                job.check()?;
            }
            if !unknowns.iter().any(|&unknown| owns(unknown)) {
                continue;
            }
            entries.fill(T::default());
            local(group, &mut entries);
            for (&i, entries) in unknowns.iter().zip(entries.chunks(groups.width)).filter(|(i, _)| owns(**i))
            {
                let span = self.0.span(i as usize..i as usize + 1);
                let values = &mut values[span.start - offset..span.end - offset];
                let columns = &self.0.items[span];
                for (&j, &entry) in unknowns.iter().zip(entries).filter(|(j, _)| **j != NONE) {
                    values[columns.partition_point(|&column| column < j)] += entry;
                }
            }
        }
        Ok(())
    }
}

fn ensure_indexable(entries: f64) -> Result<()> {
    if entries < f64::from(u32::MAX) {
        return Ok(());
    }
    let (entries, limit) = (text::number(entries), text::count(u32::MAX as usize));
    Err(Error::limit(format!("the matrix has about {entries} entries, past the limit of {limit}; {ADVICE}")))
}

/// One range of rows for each thread.
fn row_ranges(size: usize) -> Vec<Range<usize>> {
    let parts = (size / MIN_ROWS_PER_THREAD).clamp(1, rayon::current_num_threads());
    (0..parts).map(|part| size * part / parts..size * (part + 1) / parts).collect()
}

fn coupled_columns(
    rows: Range<usize>,
    size: usize,
    groups: Groups,
    owners: &Adjacency,
    job: &Job,
) -> Result<Lists> {
    let mut last_row = vec![NONE; size];
    let (mut starts, mut items) = (vec![0], Vec::new());
    for row in rows {
        if row % CHECK_EVERY == 0 {
            job.check()?;
        }
        let start = items.len();
        for &group in owners.of(row) {
            for &column in groups.get(group as usize) {
                if column != NONE && last_row[column as usize] != row as u32 {
                    last_row[column as usize] = row as u32;
                    items.push(column);
                }
            }
        }
        items[start..].sort_unstable();
        starts.push(items.len() as u32);
    }
    Ok(Lists { starts, items })
}

/// Copies the upper triangle of a local matrix to the lower, so that it is symmetric to the last bit.
pub fn mirror<T: Copy>(entries: &mut [T], width: usize) {
    for i in 1..width {
        for j in 0..i {
            entries[i * width + j] = entries[j * width + i];
        }
    }
}
