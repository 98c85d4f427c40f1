use super::*;
use crate::control::Job;
use crate::linalg::c64;
use crate::linalg::factor::tests::laplacian;

fn on<T: Scalar>(threads: usize, a: &Csr<T>) -> Sweeps<T> {
    Job::silent().run(threads, |_| Ok(Sweeps::new(a))).unwrap()
}

fn distance<T: Scalar>(x: &[T], y: &[T]) -> f64 {
    vector::norm(&vector::difference(x, y))
}

#[test]
fn threaded_sweeps_are_exact_gauss_seidel() {
    let (a, rng) = (laplacian::<f64>(34, 0.0), &mut fastrand::Rng::with_seed(3));
    let [u, v] = [(); 2].map(|()| vector::random::<f64>(a.rows(), rng));
    for threads in [1, 2, 16] {
        let sweeps = on(threads, &a);
        let inner_seam = sweeps.seam.as_ref().map(|seam| seam.block.seam.is_some());
        assert_eq!(inner_seam, (threads > 1).then_some(threads > 2));
        let [mut x, mut r] = [(); 2].map(|()| vec![[f64::NAN]; a.rows()]);
        sweeps.forward(lanes::single(&u), &mut x, &mut r);
        let (x, r) = (x.as_flattened(), r.as_flattened());
        assert!(distance(r, &vector::difference(&u, &a.times(x))) < 1e-12);
        assert!(vector::norm(r) < 0.5 * vector::norm(&u));

        let mut y = vec![[0.0]; a.rows()];
        sweeps.backward(&mut lanes::single(&v).to_vec(), &mut y);
        assert!((vector::dot(&v, x) - vector::dot(&u, y.as_flattened())).abs() < 1e-11);

        let mut solution = lanes::single(&u).to_vec();
        sweeps.backward(lanes::single_mut(&mut a.times(&u)), &mut solution);
        assert!(distance(solution.as_flattened(), &u) < 1e-12);
    }
}

#[test]
fn the_product_is_right_in_any_numbering() {
    let (banded, rng) = (laplacian::<f64>(24, 0.0), &mut fastrand::Rng::with_seed(4));
    let mut order: Vec<usize> = (0..banded.rows()).collect();
    for _ in 0..2 {
        let entries = banded.iter().map(|(&value, (i, j))| {
            let value = c64::new(value, f64::from(i + j));
            (order[i as usize], order[j as usize], value * 1e-4)
        });
        let a = sparse::from_triplets(banded.shape(), entries);
        let x = vector::random::<c64>(a.rows(), rng);
        assert!(distance(&on(5, &a).times(&x), &a.times(&x)) < 1e-11);
        rng.shuffle(&mut order);
    }
}

#[test]
fn blocks_change_no_result() {
    let (nodal, rng) = (laplacian::<f64>(12, 0.0), &mut fastrand::Rng::with_seed(5));
    for width in 2..=4 {
        let size = width * nodal.rows();
        let block = |(&value, (i, j)): (&f64, (u32, u32))| {
            let pairs = (0..width).flat_map(move |p| (0..width).map(move |q| (p, q)));
            pairs.map(move |(p, q)| {
                let weight = 0.3_f64.powi(p.abs_diff(q) as i32);
                (
                    width * i as usize + p,
                    width * j as usize + q,
                    value * weight,
                )
            })
        };
        let entries = || nodal.iter().flat_map(block);
        let a = sparse::from_triplets((size, size), entries());
        // One stored zero, in one triangle only, is enough to spoil the blocks.
        let spoiled = sparse::from_triplets(
            (size, size),
            entries().chain((0..width).map(|p| (p, size - 1, 0.0))),
        );
        assert_eq!([&a, &spoiled].map(blocks::block_width), [width, 1]);

        let b = vector::random::<f64>(size, rng);
        let [in_blocks, alone] = [&a, &spoiled].map(|a| {
            let (sweeps, [mut x, mut r]) = (on(1, a), [(); 2].map(|()| vec![[0.0]; size]));
            sweeps.forward(lanes::single(&b), &mut x, &mut r);
            sweeps.backward(&mut lanes::single(&b).to_vec(), &mut x);
            [x, r].concat().into_flattened()
        });
        assert!(distance(&in_blocks, &alone) < 1e-12);
        assert!(distance(&on(3, &a).times(&b), &a.times(&b)) < 1e-11);
    }
}
