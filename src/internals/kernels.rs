//! The kernels that a run of `hx` spends its time in, for the benchmarks.

use std::hint::black_box;

use crate::control::Job;
use crate::experiment::Experiment;
use crate::linalg::amg::Multigrid;
use crate::linalg::krylov::{self, Method, Settings};
use crate::linalg::sweep::Sweeps;
use crate::linalg::{Operator, lanes, sparse, vector};
use crate::solvers::hx::{Cycle, HiptmairXu, Inner, Options};
use crate::study::Study;

const CG: Settings = Settings {
    method: Method::Cg,
    tolerance: 1e-8,
    max_iterations: 100,
};

/// Times a kernel, given its name and the bytes of matrix that it must read, if that is its limit.
pub type Timer<'a> = dyn FnMut(&str, Option<usize>, &mut dyn FnMut()) + Send + 'a;

/// Hands each kernel to `time`, on the system of an experiment.
pub fn kernels(toml: &str, threads: usize, time: &mut Timer) {
    let outcome = Job::silent().run(threads, |job| {
        let (study, experiment) = (Study::fresh(), &Experiment::from_toml(toml)?);
        let (system, problem) = (
            study.system(experiment, job)?,
            study.problem(experiment, job)?,
        );
        let (space, a, alpha, beta) = (
            &system.space,
            &**problem.real()?.0,
            &system.materials.alpha,
            &system.materials.counterpart_beta(),
        );
        let b: Vec<f64> = vector::random(a.rows(), &mut fastrand::Rng::with_seed(0));
        let (mut x, mut r) = (b.clone(), b.clone());

        let (whole, stream) = (
            Some(sparse::memory_bytes(a)),
            vec![1.0; sparse::memory_bytes(a) / size_of::<f64>()],
        );
        time("stream as many bytes as A has", whole, &mut || {
            _ = black_box(vector::norm(&stream))
        });
        time("product with A", whole, &mut || a.apply(&b, &mut x));
        let sweeps = Sweeps::new(a);
        let half = Some(sweeps.memory_bytes());
        time("product with one triangle", half, &mut || {
            sweeps.apply(&b, &mut x)
        });
        time("forward sweep and residual", half, &mut || {
            sweeps.forward(
                lanes::single(&b),
                lanes::single_mut(&mut x),
                lanes::single_mut(&mut r),
            );
        });
        time("backward sweep", half, &mut || {
            r.copy_from_slice(&b);
            sweeps.backward(lanes::single_mut(&mut r), lanes::single_mut(&mut x));
        });

        time("mesh, topology, A and b", None, &mut || {
            _ = black_box(Study::fresh().system(experiment, job))
        });
        time("assembly of A", None, &mut || {
            _ = black_box(space.matrix(alpha, beta, job))
        });
        time("assembly of L and S", None, &mut || {
            _ = black_box(problem.auxiliary.nodal_matrices(job))
        });
        let (laplacian, _) = problem.auxiliary.nodal_matrices(job)?;
        time("multigrid set-up for L", None, &mut || {
            _ = black_box(Multigrid::new(&laplacian, job))
        });
        let multigrid = Multigrid::new(&laplacian, job)?;
        let [load, mut field] = [(); 2].map(|()| vec![[1.0; 4]; laplacian.rows()]);
        time("multigrid cycle, three components", None, &mut || {
            multigrid.solve(&mut load.clone(), &mut field)
        });

        for cycle in [Cycle::Hybrid, Cycle::Multiplicative] {
            let options = Options {
                cycle: Some(cycle),
                ..Options::new(Inner::Multigrid)
            };
            let set_up = || HiptmairXu::new(&problem, None, &options, job);
            time(&format!("{cycle:?} set-up"), None, &mut || {
                _ = black_box(set_up())
            });
            let hx = set_up()?;
            time(&format!("{cycle:?} cycle"), None, &mut || {
                hx.apply(&b, &mut x)
            });
        }
        time("set-up and CG to 1e-8", None, &mut || {
            let hx = HiptmairXu::new(&problem, None, &Options::new(Inner::Multigrid), job);
            let solve = |hx| krylov::solve_unobserved(&sweeps, &hx, &b, &CG, job);
            black_box(hx.and_then(solve)).expect("the cube is solved");
        });
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("the benchmark failed: {error}"));
}
