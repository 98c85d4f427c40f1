//! What every family of the registry must do, with each value of each key that has few.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::*;
use crate::control::Error;
use crate::experiment::{Preconditioner, Run, Value};
use crate::linalg::{c64, vector};
use crate::solvers::{FAMILIES, Group, Key, Kind, LinearProblem};

/// A cube with a jump in α, on the first of two discretisations that suits the preconditioner.
fn cube(preconditioner: Preconditioner, beta: &str) -> Experiment {
    let text = format!(
        "mesh = {{ shape = 'cube', cells = 2, blocks = 2, refine = 1 }}
         problem = {{ beta = {beta}, source = 'random' }}
         paint = [{{ subdomain = 1, alpha = 10 }}]"
    );
    let candidates =
        ["", "dg.space = 'nedelec1'"].map(|more| experiment(&format!("{text}\n{more}")));
    candidates
        .into_iter()
        .find(|candidate| candidate.suits(preconditioner))
        .unwrap()
}

/// The defaults, and each other choice of one key.
fn variants(preconditioner: Preconditioner) -> Vec<Run> {
    let values = |key: &Key| -> Vec<Value> {
        match key.kind {
            Kind::Switch => vec![true.into(), false.into()],
            Kind::Choice(words) => words.iter().map(|word| word.0.into()).collect(),
            _ => Vec::new(),
        }
    };
    let mut runs = vec![Run::new(preconditioner)];
    for key in preconditioner.family().keys {
        let others = values(key)
            .into_iter()
            .filter(|value| Some(value) != key.default_value().as_ref());
        runs.extend(others.map(|value| Run::new(preconditioner).with(key.name, value)));
    }
    runs
}

#[test]
fn the_descriptions_are_whole_and_distinct() {
    for (index, family) in FAMILIES.iter().enumerate() {
        let earlier = &FAMILIES[..index];
        assert!(
            earlier
                .iter()
                .all(|other| other.name != family.name && other.colour != family.colour)
        );
        assert!(
            family.summary.ends_with('.') && !family.formula.is_empty(),
            "{}",
            family.name
        );
        for key in family.keys {
            let swept = key
                .sweep()
                .iter()
                .map(|value| crate::experiment::parse_value(&value.to_string()));
            for value in key.default_value().into_iter().chain(swept) {
                key.check(&value, key.name).unwrap();
            }
        }
    }
}

#[test]
fn every_variant_is_symmetric_and_as_definite_as_it_says() {
    let (study, job, mut rng) = (Study::warm(), &Job::silent(), fastrand::Rng::with_seed(1));
    for run in Preconditioner::all().flat_map(variants) {
        let experiment = cube(run.preconditioner, "1");
        let b = study
            .preconditioner(&experiment, &run, job)
            .unwrap()
            .built
            .operator
            .complex();
        let [u, v]: [Vec<c64>; 2] = [(); 2].map(|()| vector::random(b.size(), &mut rng));
        let (bu, bv) = (b.times(&u), b.times(&v));
        let asymmetry = (vector::bilinear(&u, &bv) - vector::bilinear(&v, &bu)).norm();
        assert!(
            asymmetry < 1e-5 * vector::norm(&u) * vector::norm(&bv),
            "{}",
            run.title()
        );
        let is_positive = vector::dot(&u, &bu).re > 0.0 && vector::dot(&v, &bv).re > 0.0;
        assert!(
            is_positive || !run.preconditioner.family().is_definite,
            "{}",
            run.title()
        );
        // Several columns at once are treated as each alone.
        let both = b.times(&[u, v].concat());
        assert!(
            vector::norm(&vector::difference(&both[b.size()..], &bv)) < 1e-5 * vector::norm(&bv)
        );
    }
}

#[test]
fn every_family_solves_each_kind_of_matrix_or_says_why_not() {
    let (study, job) = (Study::warm(), &Job::silent());
    for beta in ["1", "0", "-1", "[0, 10]"] {
        for preconditioner in Preconditioner::all() {
            let experiment = cube(preconditioner, beta);
            let solve = |run| {
                study.solve(
                    &experiment,
                    &Run {
                        tolerance: 1e-7,
                        ..Run::new(run)
                    },
                    job,
                )
            };
            let expected = energy(&solve(Preconditioner::DIRECT).unwrap().report);
            match solve(preconditioner) {
                Err(Error::Input(_)) if beta != "1" => {}
                solved => {
                    let report = &solved.unwrap().report;
                    assert!(report.converged, "{} with β = {beta}", report.name);
                    assert_close(energy(report), expected, 1e-4);
                }
            }
        }
    }
}

#[test]
fn every_set_up_stops_when_it_is_cancelled() {
    let study = Study::warm();
    for preconditioner in Preconditioner::all() {
        let experiment = cube(preconditioner, "1");
        let problem = study.problem(&experiment, &Job::silent()).unwrap();
        let job = Job::silent();
        job.cancel();
        let built = Run::new(preconditioner).settings().build(&problem, &job);
        assert_eq!(
            built.err(),
            Some(Error::Cancelled),
            "{}",
            preconditioner.name()
        );
    }
}

/// Builds `run`, and cancels it at its report of progress with this index. Returns the error and the count of reports.
fn cancel_at(index: usize, run: &Run, problem: &LinearProblem) -> (Option<Error>, usize) {
    let shared = Arc::new((OnceLock::<Job>::new(), AtomicUsize::new(0)));
    let seen = Arc::clone(&shared);
    let job = Job::new(move |_| {
        if seen.1.fetch_add(1, Ordering::Relaxed) == index {
            seen.0.wait().cancel();
        }
    });
    shared.0.get_or_init(|| job.quiet());
    let error = run.settings().build(problem, &job).err();
    (error, shared.1.load(Ordering::Relaxed))
}

#[test]
fn every_set_up_stops_when_it_is_cancelled_on_the_way() {
    let study = Study::warm();
    for preconditioner in Preconditioner::all() {
        let (experiment, run) = (cube(preconditioner, "1"), Run::new(preconditioner));
        let problem = study.problem(&experiment, &Job::silent()).unwrap();
        let (name, (error, reports)) =
            (preconditioner.name(), cancel_at(usize::MAX, &run, &problem));
        assert_eq!(error, None, "{name}");
        if reports == 0 {
            assert!(
                preconditioner.family().group == Group::Classical,
                "{name} reports no progress"
            );
            continue;
        }
        for index in [0, (reports - 1) / 2] {
            let (error, _) = cancel_at(index, &run, &problem);
            assert_eq!(
                error,
                Some(Error::Cancelled),
                "{name}, at report {index} of {reports}"
            );
        }
    }
}

#[test]
fn a_family_that_lacks_what_it_needs_says_so() {
    let (study, job) = (Study::warm(), &Job::silent());
    for experiment in
        [Preconditioner::HX, Preconditioner::AUXILIARY].map(|suited| cube(suited, "1"))
    {
        for preconditioner in Preconditioner::all().filter(|&other| !experiment.suits(other)) {
            let built = study.preconditioner(&experiment, &Run::new(preconditioner), job);
            assert!(
                matches!(built, Err(Error::Input(_))),
                "{}",
                preconditioner.name()
            );
        }
    }
}
