//! The sparsity pattern of a matrix that is a sum of small dense ones, and the loop that adds them up.
//!
//! Each thread owns a range of rows and visits the local matrices in their order, so the sums are the same
//! for any number of threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::linalg::{Csr, Scalar, sparse, vector};
use crate::mesh::Adjacency;

/// Stands for an index that is missing.
pub const NONE: u32 = u32::MAX;

/// A group of more unknowns than a hexahedron has edges has several on one entity.
const MAX_EDGES: usize = 12;
/// Rows between two looks at the job.
const CHECK_EVERY: usize = 1024;
/// With fewer rows, a further thread costs more than it gains.
const MIN_ROWS_PER_THREAD: usize = 2048;
/// Entries left free round a local matrix, so that it shares no cache line with what other threads read.
const MARGIN: usize = 16;
/// About this share of the local entries is left once the repeated ones are merged.
const DISTINCT_SHARE: f64 = 0.6;
const ADVICE: &str = "use a coarser mesh, or a lower degree";

/// The unknowns of each local matrix. Any that the whole matrix does not have are fixed, and left out.
pub struct Groups {
    starts: Vec<u32>,
    unknowns: Vec<u32>,
}

impl Groups {
    /// `runs` tells how many groups follow each other, and how many unknowns each of them has.
    pub fn in_runs(unknowns: Vec<u32>, runs: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut starts = vec![0];
        for (count, width) in runs {
            let first = starts[starts.len() - 1];
            starts.extend((1..=count).map(|group| first + (group * width) as u32));
        }
        Self { starts, unknowns }
    }

    pub fn from_lists<L: AsRef<[u32]>>(lists: impl Iterator<Item = L>) -> Self {
        let mut groups = Self {
            starts: vec![0],
            unknowns: Vec::new(),
        };
        for list in lists {
            groups.unknowns.extend_from_slice(list.as_ref());
            groups.starts.push(groups.unknowns.len() as u32);
        }
        groups
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a group stands in [`Self::all`].
    #[inline]
    pub fn span(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    #[inline]
    pub fn get(&self, group: usize) -> &[u32] {
        &self.unknowns[self.span(group)]
    }

    /// The unknowns of one group after another.
    pub fn all(&self) -> &[u32] {
        &self.unknowns
    }

    pub fn memory_bytes(&self) -> usize {
        size_of::<u32>() * (self.starts.len() + self.unknowns.len())
    }

    /// For each of `size` unknowns, the groups that hold it.
    fn owners(&self, size: usize) -> Adjacency {
        let keys = vector::map(&self.unknowns, |unknown| unknown.min(size as u32));
        Adjacency::invert_rows(self.count(), |group| &keys[self.span(group)], size + 1)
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
    pub fn new(size: usize, groups: &Groups, job: &Job) -> Result<Self> {
        let owners = groups.owners(size);
        let parts = row_ranges(size)
            .into_par_iter()
            .map(|rows| coupled_columns(rows, size, groups, &owners, job));
        let parts = parts.collect::<Result<Vec<Lists>>>()?;
        ensure_indexable(parts.iter().map(|part| part.items.len() as f64).sum())?;
        let mut starts = vec![0];
        for part in &parts {
            let offset = starts[starts.len() - 1];
            starts.extend(part.starts[1..].iter().map(|start| start + offset));
        }
        let mut items = vector::concatenate(parts.into_iter().map(|part| part.items).collect());
        items.shrink_to_fit();
        Ok(Self(Lists { starts, items }))
    }

    /// Refuses a sum of local matrices that have so many entries together, if there is no room for it.
    pub fn ensure_room_for_sum(local_entries: f64) -> Result<()> {
        let entries = DISTINCT_SHARE * local_entries;
        ensure_fits(
            16.0 * entries,
            &format!("a matrix of about {} entries", text::number(entries)),
            ADVICE,
        )?;
        ensure_indexable(entries)
    }

    /// Refuses a pattern of so many entries if there is no room for it and for one real matrix.
    pub fn ensure_fits(size: usize, entries: f64) -> Result<()> {
        ensure_fits(
            16.0 * entries,
            &format!("a matrix of {} unknowns", text::count(size)),
            ADVICE,
        )?;
        ensure_indexable(entries)
    }

    pub fn memory_bytes(&self) -> usize {
        size_of::<u32>() * (self.0.starts.len() + self.0.items.len())
    }

    /// The zero matrix with this pattern.
    pub fn zeros<T: Scalar>(&self) -> Result<Csr<T>> {
        let (Lists { starts, items }, size) = (&self.0, self.0.count());
        let bytes = items.len() * (size_of::<T>() + size_of::<u32>());
        ensure_fits(
            bytes as f64,
            &format!("a matrix of {} unknowns", text::count(size)),
            ADVICE,
        )?;
        Ok(sparse::from_sorted_parts(
            (size, size),
            vector::copy(starts),
            vector::copy(items),
            vector::map(items, |_| T::default()),
        ))
    }

    /// Adds one local matrix for each group to `matrix`, which has this pattern.
    ///
    /// `local` receives a group's number and its matrix, zeroed, row after row.
    pub fn add<T: Scalar>(
        &self,
        matrix: &mut Csr<T>,
        groups: &Groups,
        local: impl Fn(usize, &mut [T]) + Sync,
        job: &Job,
    ) -> Result<()> {
        let mut rest = matrix.data_mut();
        let mut take = |rows: &Range<usize>| rest.split_off_mut(..self.0.span(rows.clone()).len());
        let parts: Vec<_> = row_ranges(self.0.count())
            .into_iter()
            .filter_map(|rows| Some((take(&rows)?, rows)))
            .collect();
        parts
            .into_par_iter()
            .try_for_each(|(values, rows)| self.add_rows(values, rows, groups, &local, job))
    }

    fn add_rows<T: Scalar>(
        &self,
        values: &mut [T],
        rows: Range<usize>,
        groups: &Groups,
        local: &impl Fn(usize, &mut [T]),
        job: &Job,
    ) -> Result<()> {
        let offset = self.0.starts[rows.start] as usize;
        let owns = |unknown: u32| rows.contains(&(unknown as usize));
        let mut room = Vec::new();
        for group in 0..groups.count() {
            let unknowns = groups.get(group);
            if !unknowns.iter().any(|&unknown| owns(unknown)) {
                continue;
            }
            job.check()?;
            let count = unknowns.len().pow(2);
            room.resize(room.len().max(count + 2 * MARGIN), T::default());
            let entries = &mut room[MARGIN..][..count];
            entries.fill(T::default());
            local(group, entries);
            for (&i, entries) in unknowns
                .iter()
                .zip(entries.chunks(unknowns.len()))
                .filter(|(i, _)| owns(**i))
            {
                let span = self.0.span(i as usize..i as usize + 1);
                let values = &mut values[span.start - offset..span.end - offset];
                let row = (&self.0.items[span], values);
                match unknowns.len() {
                    ..=8 => add_short_row::<T, 8>(unknowns, entries, row),
                    9..=MAX_EDGES => add_short_row::<T, MAX_EDGES>(unknowns, entries, row),
                    _ => add_long_row(unknowns, entries, row),
                }
            }
        }
        Ok(())
    }
}

/// Finds the places of all `unknowns` in one pass, by counting the columns before each.
#[inline(always)]
fn add_short_row<T: Scalar, const N: usize>(
    unknowns: &[u32],
    entries: &[T],
    (columns, values): (&[u32], &mut [T]),
) {
    let wanted: [u32; N] = std::array::from_fn(|k| unknowns.get(k).copied().unwrap_or(NONE));
    let mut places = [0_u32; N];
    for &column in columns {
        for (place, &j) in places.iter_mut().zip(&wanted) {
            *place += u32::from(column < j);
        }
    }
    // A fixed unknown comes after all columns.
    for (place, &entry) in places.into_iter().zip(entries) {
        if let Some(value) = values.get_mut(place as usize) {
            *value += entry;
        }
    }
}

/// The unknowns of an edge, a face or a cell follow each other, and so do their places in the row.
fn add_long_row<T: Scalar>(unknowns: &[u32], entries: &[T], (columns, values): (&[u32], &mut [T])) {
    let (mut next, mut place) = (NONE, 0);
    for (&j, &entry) in unknowns.iter().zip(entries) {
        place = if j == next {
            place + 1
        } else {
            columns.partition_point(|&column| column < j)
        };
        if let Some(value) = values.get_mut(place) {
            *value += entry;
        }
        next = j.wrapping_add(1);
    }
}

fn ensure_indexable(entries: f64) -> Result<()> {
    if entries < f64::from(u32::MAX) {
        return Ok(());
    }
    let (entries, limit) = (text::number(entries), text::count(u32::MAX as usize));
    Err(Error::limit(format!(
        "the matrix has about {entries} entries, past the limit of {limit}; {ADVICE}"
    )))
}

/// One range of rows for each thread.
fn row_ranges(size: usize) -> Vec<Range<usize>> {
    let parts = (size / MIN_ROWS_PER_THREAD).clamp(1, rayon::current_num_threads());
    (0..parts)
        .map(|part| size * part / parts..size * (part + 1) / parts)
        .collect()
}

fn coupled_columns(
    rows: Range<usize>,
    size: usize,
    groups: &Groups,
    owners: &Adjacency,
    job: &Job,
) -> Result<Lists> {
    let mut last_row = vec![NONE; size];
    let (mut starts, mut items) = (vec![0], Vec::new());
    for row in rows.clone() {
        if row % CHECK_EVERY == 0 {
            job.check()?;
        }
        let start = items.len();
        if row > rows.start && owners.of(row) == owners.of(row - 1) {
            items.extend_from_within(starts[starts.len() - 2] as usize..);
            starts.push(items.len() as u32);
            continue;
        }
        for &group in owners.of(row) {
            for &column in groups.get(group as usize) {
                if (column as usize) < size && last_row[column as usize] != row as u32 {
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
