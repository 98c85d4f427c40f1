//! Operations on dense vectors. Sums are taken in a fixed order, so results repeat exactly.

use rayon::prelude::*;

use super::Scalar;

/// Entries in one parallel task.
pub(super) const CHUNK: usize = 16_384;
/// Independent partial sums, which the compiler turns into SIMD.
const LANES: usize = 8;

fn sum_of<T: Scalar>(x: &[T], y: &[T], term: impl Fn(T, T) -> T + Sync + Copy) -> T {
    assert_eq!(x.len(), y.len());
    if x.len() <= CHUNK {
        return serial_sum(x, y, term);
    }
    let chunks = x.par_chunks(CHUNK).zip(y.par_chunks(CHUNK));
    chunks
        .map(|(x, y)| serial_sum(x, y, term))
        .collect::<Vec<T>>()
        .into_iter()
        .sum()
}

/// Σ term(xᵢ, yᵢ) on this thread, for slices of one length. Unlike [`dot`], it suits very short ones.
#[inline(always)]
pub fn serial_sum<T: Scalar>(x: &[T], y: &[T], term: impl Fn(T, T) -> T) -> T {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sum = T::default();
    if !x.is_empty() {
        let mut sums = [T::default(); LANES];
        for (x, y) in x.iter().zip(y) {
            for lane in 0..LANES {
                sums[lane] += term(x[lane], y[lane]);
            }
        }
        sum = sums.into_iter().sum();
    }
    x_rest
        .iter()
        .zip(y_rest)
        .fold(sum, |sum, (&x, &y)| sum + term(x, y))
}

/// The inner product xᴴy.
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> T {
    sum_of(x, y, |x, y| x.conjugate() * y)
}

/// xᵀy, with no conjugation.
pub fn bilinear<T: Scalar>(x: &[T], y: &[T]) -> T {
    sum_of(x, y, |x, y| x * y)
}

/// The Euclidean norm.
pub fn norm<T: Scalar>(x: &[T]) -> f64 {
    dot(x, x).re().sqrt()
}

/// yᵢ = f(yᵢ, xᵢ)
pub fn update<T: Scalar>(y: &mut [T], x: &[T], f: impl Fn(T, T) -> T + Sync) {
    assert_eq!(x.len(), y.len());
    let chunk = |(y, x): (&mut [T], &[T])| y.iter_mut().zip(x).for_each(|(y, &x)| *y = f(*y, x));
    if x.len() <= CHUNK {
        chunk((y, x));
    } else {
        y.par_chunks_mut(CHUNK)
            .zip(x.par_chunks(CHUNK))
            .for_each(chunk);
    }
}

/// y += a x
pub fn axpy<T: Scalar>(a: T, x: &[T], y: &mut [T]) {
    update(y, x, |y, x| y + a * x);
}

/// x *= a
pub fn scale<T: Scalar>(a: T, x: &mut [T]) {
    let chunk = |x: &mut [T]| x.iter_mut().for_each(|x| *x *= a);
    if x.len() <= CHUNK {
        chunk(x);
    } else {
        x.par_chunks_mut(CHUNK).for_each(chunk);
    }
}

/// x − y
pub fn difference<T: Scalar>(x: &[T], y: &[T]) -> Vec<T> {
    assert_eq!(x.len(), y.len());
    let pairs = x.par_iter().zip(y).with_min_len(CHUNK);
    pairs.map(|(&x, &y)| x - y).collect()
}

/// f(xᵢ) for each entry. Unlike a loop, it shares the first touch of the new pages among the threads.
pub fn map<T: Copy + Sync, U: Send>(x: &[T], f: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    x.par_iter().with_min_len(CHUNK).map(|&x| f(x)).collect()
}

pub fn copy<T: Copy + Send + Sync>(x: &[T]) -> Vec<T> {
    map(x, |x| x)
}

/// The `parts` one after another, copied in parallel.
pub fn concatenate<T: Copy + Default + Send + Sync>(mut parts: Vec<Vec<T>>) -> Vec<T> {
    if parts.len() == 1 {
        return parts.swap_remove(0);
    }
    let mut all = vec![T::default(); parts.iter().map(Vec::len).sum()];
    let mut rest = &mut all[..];
    let places: Vec<_> = parts
        .iter()
        .filter_map(|part| rest.split_off_mut(..part.len()))
        .collect();
    (places, parts)
        .into_par_iter()
        .for_each(|(place, part)| place.copy_from_slice(&part));
    all
}

/// A vector whose real and imaginary parts are uniform in [−1, 1).
pub fn random<T: Scalar>(size: usize, rng: &mut fastrand::Rng) -> Vec<T> {
    let mut uniform = || 2.0 * rng.f64() - 1.0;
    let mut entry = || super::c64::new(uniform(), if T::COMPLEX { uniform() } else { 0.0 });
    (0..size).map(|_| T::from_complex(entry())).collect()
}
