//! Gauss–Seidel sweeps on one triangle of a symmetric matrix A = L + D + Lᵀ.
//!
//! Each stored entry serves its row and its column in the same pass. So a forward sweep from zero,
//! x = (D + L)⁻¹b, yields its residual −Lᵀx too, and any sweep reads half of A.
//!
//! For threads, the unknowns are cut into ranges. Those that touch an earlier range form the *seam*, which is swept
//! after all ranges, and is cut up in its turn. This is exact Gauss–Seidel in another order, so it converges for
//! every positive definite A, and a forward and a backward sweep together are symmetric. It gains time only if the
//! numbering is banded.

mod blocks;
mod cuts;
#[cfg(test)]
mod tests;
mod triangle;

use std::ops::Range;

use rayon::prelude::*;

use super::lanes::{self, Lanes};
use super::{Csr, Operator, Scalar, sparse, vector};
use cuts::Cuts;
use triangle::Triangle;

/// One triangle of a symmetric matrix, stored for sweeps and products.
///
/// A sweep leaves x as it is in a row whose diagonal is not positive.
pub struct Sweeps<T = f64> {
    parts: Vec<Part<T>>,
    seam: Option<Box<Seam<T>>>,
}

/// One range of unknowns. Its indices count from its start.
struct Part<T> {
    size: usize,
    /// Of the unknowns that are not on the seam.
    triangle: Triangle<T>,
    /// The entries that join those to the seam, as (unknown, place on the seam, value).
    border: Vec<(u32, u32, T)>,
    /// The others, as (unknown, place on the seam).
    on_seam: Vec<(u32, u32)>,
}

struct Seam<T> {
    unknowns: Vec<u32>,
    /// The entries of their rows in all other columns.
    coupling: Csr<T>,
    /// The entries among themselves.
    block: Sweeps<T>,
}

impl<T: Scalar> Sweeps<T> {
    pub fn new(a: &Csr<T>) -> Self {
        let cuts = Cuts::new(a);
        let part = |range: &Range<usize>| Part::new(a, range.clone(), &cuts);
        Self {
            parts: cuts.ranges.par_iter().map(part).collect(),
            seam: (!cuts.seam.is_empty()).then(|| Box::new(Seam::new(a, &cuts))),
        }
    }

    /// y = Ax
    pub fn multiply<const N: usize>(&self, x: &[[T; N]], y: &mut [[T; N]]) {
        let (seam_x, seam_y) = self.through_seam(|seam| {
            let seam_x = seam.values(x);
            let mut seam_y = vec![[T::default(); N]; seam_x.len()];
            seam.block.multiply(&seam_x, &mut seam_y);
            lanes::add_product(&seam.coupling, x, &mut seam_y);
            (seam_x, seam_y)
        });
        self.for_each_part([y], |part, start, [y]| {
            part.triangle.multiply(&x[start..][..part.size], y);
            part.add_border(1.0, &seam_x, y);
            part.set_seam(&seam_y, y);
        });
    }

    /// What `work` makes of the seam, or nothing if there is none.
    fn through_seam<R: Default>(&self, work: impl FnOnce(&Seam<T>) -> R) -> R {
        self.seam.as_deref().map(work).unwrap_or_default()
    }

    /// Calls `work` in parallel, with a part, its start and its pieces of the `vectors`.
    fn for_each_part<E: Send, const M: usize>(
        &self,
        mut vectors: [&mut [E]; M],
        work: impl Fn(&Part<T>, usize, [&mut [E]; M]) + Sync,
    ) {
        if let [whole] = &self.parts[..] {
            return work(whole, 0, vectors);
        }
        let (mut tasks, mut start) = (Vec::new(), 0);
        for part in &self.parts {
            let pieces = vectors.each_mut().map(|rest| {
                rest.split_off_mut(..part.size)
                    .expect("a vector has the matrix's size")
            });
            tasks.push((part, start, pieces));
            start += part.size;
        }
        tasks
            .into_par_iter()
            .for_each(|(part, start, pieces)| work(part, start, pieces));
    }
}

impl Sweeps {
    /// One forward sweep from x = 0, and r = b − Ax.
    pub fn forward<const N: usize>(&self, b: &[Lanes<N>], x: &mut [Lanes<N>], r: &mut [Lanes<N>]) {
        self.for_each_part([&mut *x, &mut *r], |part, start, [x, r]| {
            part.triangle.forward(&b[start..][..part.size], x, r);
        });
        let Some(seam) = &self.seam else { return };
        let load = seam.load(b, x);
        let [mut seam_x, mut seam_r] = [(); 2].map(|()| vec![[0.0; N]; load.len()]);
        seam.block.forward(&load, &mut seam_x, &mut seam_r);
        self.for_each_part([x, r], |part, _, [x, r]| {
            part.add_border(-1.0, &seam_x, r);
            part.set_seam(&seam_x, x);
            part.set_seam(&seam_r, r);
        });
    }

    /// One backward sweep on x. It overwrites `b`.
    pub fn backward<const N: usize>(&self, b: &mut [Lanes<N>], x: &mut [Lanes<N>]) {
        let seam_x = self.through_seam(|seam| {
            let mut seam_x = seam.values(x);
            seam.block.backward(&mut seam.load(b, x), &mut seam_x);
            seam_x
        });
        self.for_each_part([b, x], |part, _, [b, x]| {
            part.add_border(-1.0, &seam_x, b);
            part.set_seam(&seam_x, x);
            part.triangle.backward(b, x);
        });
    }

    /// r = b − Ax
    pub fn residual<const N: usize>(&self, b: &[Lanes<N>], x: &[Lanes<N>], r: &mut [Lanes<N>]) {
        self.multiply(x, r);
        vector::update(r.as_flattened_mut(), b.as_flattened(), |ax, b| b - ax);
    }
}

/// The product with A, for half the memory traffic.
impl<T: Scalar> Operator<T> for Sweeps<T> {
    fn size(&self) -> usize {
        self.parts.iter().map(|part| part.size).sum()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        let n = self.size().max(1);
        for (x, y) in x.chunks(n).zip(y.chunks_mut(n)) {
            self.multiply::<1>(x.as_chunks().0, y.as_chunks_mut().0);
        }
    }

    fn memory_bytes(&self) -> usize {
        let of_part = |part: &Part<T>| {
            part.triangle.memory_bytes() + size_of_val(&*part.border) + size_of_val(&*part.on_seam)
        };
        let of_seam = |seam: &Seam<T>| {
            size_of_val(&*seam.unknowns) + seam.coupling.memory_bytes() + seam.block.memory_bytes()
        };
        self.parts.iter().map(of_part).sum::<usize>() + self.through_seam(of_seam)
    }
}

impl<T: Scalar> Part<T> {
    fn new(a: &Csr<T>, range: Range<usize>, cuts: &Cuts) -> Self {
        let (mut border, mut on_seam) = (Vec::new(), Vec::new());
        let own = |unknown: usize| (unknown - range.start) as u32;
        let is_inside = |unknown: usize| cuts.place_on_seam(unknown).is_none();
        for (place, &unknown) in (0..).zip(&cuts.seam) {
            let (unknown, (columns, values)) = (unknown as usize, sparse::row(a, unknown as usize));
            if range.contains(&unknown) {
                on_seam.push((own(unknown), place));
            }
            let [first, end] =
                [range.start, range.end].map(|i| columns.partition_point(|&j| (j as usize) < i));
            for (&j, &value) in columns[first..end].iter().zip(&values[first..end]) {
                if is_inside(j as usize) {
                    border.push((own(j as usize), place, value));
                }
            }
        }
        Self {
            size: range.len(),
            triangle: Triangle::new(a, cuts.block_width, range, is_inside),
            border,
            on_seam,
        }
    }

    /// Adds to y what the seam's x gives this part's rows, times `sign`.
    fn add_border<const N: usize>(&self, sign: f64, seam_x: &[[T; N]], y: &mut [[T; N]]) {
        for &(i, place, a) in &self.border {
            lanes::add(&mut y[i as usize], a * sign, seam_x[place as usize]);
        }
    }

    fn set_seam<E: Copy>(&self, on_seam: &[E], x: &mut [E]) {
        for &(i, place) in &self.on_seam {
            x[i as usize] = on_seam[place as usize];
        }
    }
}

impl<T: Scalar> Seam<T> {
    fn new(a: &Csr<T>, cuts: &Cuts) -> Self {
        let (unknowns, size) = (&cuts.seam, cuts.seam.len());
        let entries = |place: usize| sparse::entries(a, unknowns[place] as usize);
        let coupling = sparse::from_sorted_rows((size, a.cols()), 0, |place, row| {
            entries(place)
                .filter(|&(j, _)| cuts.place_on_seam(j).is_none())
                .for_each(|(j, value)| row.push(j as u32, value));
        });
        let block = sparse::from_sorted_rows((size, size), 0, |place, row| {
            entries(place)
                .filter_map(|(j, value)| Some((cuts.place_on_seam(j)?, value)))
                .for_each(|(other, value)| row.push(other, value));
        });
        Self {
            unknowns: unknowns.clone(),
            coupling,
            block: Sweeps::new(&block),
        }
    }

    fn values<const N: usize>(&self, x: &[[T; N]]) -> Vec<[T; N]> {
        lanes::collect(self.unknowns.len(), |place| {
            x[self.unknowns[place] as usize]
        })
    }
}

impl Seam<f64> {
    /// b on the seam, less what the other unknowns give.
    fn load<const N: usize>(&self, b: &[Lanes<N>], x: &[Lanes<N>]) -> Vec<Lanes<N>> {
        lanes::collect(self.unknowns.len(), |place| {
            let mut sum = b[self.unknowns[place] as usize];
            sparse::entries(&self.coupling, place)
                .for_each(|(j, a)| lanes::add(&mut sum, -a, x[j]));
            sum
        })
    }
}
