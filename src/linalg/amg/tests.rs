use super::*;
use crate::linalg::krylov::{Method, Settings, Stop, solve_unobserved};

/// The five-point matrix of −div(c ∇u) on an n × n grid with walls.
fn diffusion(n: usize, c: impl Fn(usize, usize) -> f64) -> Csr<f64> {
    let index = |i: usize, j: usize| {
        ((1..=n).contains(&i) && (1..=n).contains(&j)).then(|| (i - 1) * n + j - 1)
    };
    let mut entries = Vec::new();
    for (i, j) in (0..=n).flat_map(|i| (0..=n).map(move |j| (i, j))) {
        for ends in [
            [index(i, j), index(i + 1, j)],
            [index(i, j), index(i, j + 1)],
        ] {
            let pairs = ends
                .into_iter()
                .flatten()
                .flat_map(|p| ends.into_iter().flatten().map(move |q| (p, q)));
            entries.extend(pairs.map(|(p, q)| (p, q, if p == q { c(i, j) } else { -c(i, j) })));
        }
    }
    sparse::from_triplets((n * n, n * n), entries)
}

fn steps(a: &Csr<f64>) -> usize {
    let (job, settings) = (
        Job::silent(),
        Settings {
            method: Method::Cg,
            tolerance: 1e-8,
            max_iterations: 99,
        },
    );
    let b = a.times(&vector::random(a.rows(), &mut fastrand::Rng::with_seed(0)));
    let found =
        solve_unobserved(a, &Multigrid::new(a, &job).unwrap(), &b, &settings, &job).unwrap();
    assert_eq!(found.stop, Stop::Tolerance);
    found.iterations
}

#[test]
fn the_steps_depend_neither_on_the_grid_nor_on_jumps() {
    for n in [20, 100] {
        for contrast in [1.0, 1e8] {
            let a = diffusion(n, |i, j| {
                if (5 * i / n) % 2 == 1 && (5 * j / n) % 2 == 1 {
                    contrast
                } else {
                    1.0
                }
            });
            assert!(steps(&a) <= 16, "{n} {contrast}: {}", steps(&a));
        }
    }
}

#[test]
fn empty_rows_and_diagonal_matrices_need_no_coarse_level() {
    for n in [10, 500] {
        let a = sparse::from_triplets((n, n), (0..n).step_by(2).map(|i| (i, i, 4.0)));
        let x = Multigrid::new(&a, &Job::silent())
            .unwrap()
            .times(&vec![1.0; n]);
        assert_eq!(x, [0.25, 0.0].repeat(n / 2));
    }
}
