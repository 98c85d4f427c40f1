//! "Find the best solver": a race of the sensible settings, one after another, within a time budget.
//!
//! Those that are expected to be quick go first. A later one is stopped once it cannot come near the leader.
//! A time is set-up plus solve, for one right-hand side, on this machine.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{RunReport, Stage, Study, key};
use crate::control::{Error, Job, Result, text};
use crate::experiment::{Experiment, Krylov, Preconditioner, Run};
use crate::solvers::{Cost, Size, Target};

/// A solver is stopped at this many times the leader's time.
const CUTOFF_FACTOR: f64 = 8.0;
/// No solver is stopped for that before these seconds have passed, since little would be saved.
const EARLIEST_CUTOFF: f64 = 0.3;
/// Times that differ by less than this factor are a draw.
const DRAW: f64 = 1.15;
/// A subdomain of about this size is quick to factor.
const SUBDOMAIN_UNKNOWNS: usize = 1500;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Race {
    pub budget_seconds: f64,
    /// Those that converged, the fastest first, and then the others.
    pub entrants: Vec<Entrant>,
    /// Who won, and why.
    pub sentence: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entrant {
    /// As a `[[run]]` of the experiment file.
    pub run: Run,
    /// Absent unless it converged.
    pub finish: Option<Finish>,
    /// Why it did not, in a few words.
    pub failure: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Finish {
    pub setup_seconds: f64,
    pub solve_seconds: f64,
    pub memory_bytes: usize,
    pub iterations: usize,
    /// Its places among those that converged, from 1.
    pub time_rank: usize,
    pub memory_rank: usize,
    pub steps_rank: usize,
}

impl Finish {
    pub fn seconds(&self) -> f64 {
        self.setup_seconds + self.solve_seconds
    }
}

impl Stage for Race {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.entrants)
    }
}

impl Study {
    /// Races the solvers that suit the experiment, to the tolerance of its first run.
    pub fn race(&self, experiment: &Experiment, budget: f64, job: &Job) -> Result<Arc<Race>> {
        if experiment.scattering.is_some() {
            return Err(Error::input(
                "the race of solvers is for finite elements, and not for [scattering]",
            ));
        }
        let tolerance = experiment
            .runs
            .first()
            .cloned()
            .unwrap_or_default()
            .tolerance;
        self.stage((key::system(experiment), tolerance, budget), job, || {
            let candidates = self.candidates(experiment, job)?;
            let (start, count) = (Instant::now(), candidates.len());
            let (mut entrants, mut leader) = (Vec::new(), f64::INFINITY);
            for (index, run) in candidates.into_iter().enumerate() {
                let run = Run { tolerance, ..run };
                let left = budget - start.elapsed().as_secs_f64();
                job.step(
                    &format!("racing {}", run.label()),
                    (1.0 - left / budget).max(index as f64 / count as f64),
                )?;
                // No one may use up the time of all the others.
                let share = if index + 1 == count { left } else { left / 2.0 };
                let outcome = self.enter(
                    experiment,
                    &run,
                    share.min((CUTOFF_FACTOR * leader).max(EARLIEST_CUTOFF)),
                    job,
                )?;
                leader = outcome.iter().map(Finish::seconds).fold(leader, f64::min);
                entrants.push(Entrant {
                    run,
                    finish: outcome.clone().ok(),
                    failure: outcome.err(),
                });
            }
            Ok(Race::new(entrants, budget))
        })
    }

    /// Runs one solver for at most `seconds`. Returns its figures, or why it did not converge.
    fn enter(
        &self,
        experiment: &Experiment,
        run: &Run,
        seconds: f64,
        job: &Job,
    ) -> Result<std::result::Result<Finish, String>> {
        if seconds <= 0.0 {
            return Ok(Err("no time was left".to_owned()));
        }
        let solved = self.solve(
            experiment,
            run,
            &job.quiet().within(Duration::from_secs_f64(seconds)),
        );
        job.check()?;
        Ok(match solved.as_ref().map(|solved| &solved.report) {
            Ok(&RunReport {
                converged: true,
                setup_seconds,
                solve_seconds,
                memory_bytes,
                iterations,
                ..
            }) => Ok(Finish {
                setup_seconds,
                solve_seconds,
                memory_bytes,
                iterations,
                ..Finish::default()
            }),
            Ok(report) => Err(report
                .stop
                .map_or("not converged", |stop| stop.describe())
                .to_owned()),
            Err(Error::Cancelled) => Err(format!("stopped after {}", text::seconds(seconds))),
            Err(Error::Limit(_)) => Err("too large".to_owned()),
            Err(Error::Numerical(_)) => Err("breakdown".to_owned()),
            Err(Error::Input(_)) => Err("does not apply".to_owned()),
            Err(error) => return Err(error.clone()),
        })
    }

    /// Each suitable family with its defaults, and the settings that often do better, by rising estimated time.
    fn candidates(&self, experiment: &Experiment, job: &Job) -> Result<Vec<Run>> {
        let problem = self.problem(experiment, job)?;
        let subdomains = (problem.size() / SUBDOMAIN_UNKNOWNS).max(2);
        let has_loops = self.has_loops(experiment, job)?;
        let variant = |preconditioner: Preconditioner, name: &str| Run {
            name: Some(format!("{} {name}", preconditioner.name())),
            ..Run::new(preconditioner)
        };
        let schwarz = |coarse| {
            variant(Preconditioner::SCHWARZ, coarse)
                .with("subdomains", subdomains)
                .with("coarse", coarse)
        };
        let variants = [
            (
                has_loops,
                variant(Preconditioner::HX, "cured").with("loops", true),
            ),
            (
                problem.product.real().is_err(),
                Run {
                    krylov: Krylov::Cocg,
                    ..variant(Preconditioner::HX, "cocg")
                },
            ),
            (
                true,
                variant(Preconditioner::MULTIGRID, "vertex").with("smoother", "vertex"),
            ),
            (
                true,
                variant(Preconditioner::AUXILIARY, "hx").with("inner", "hx"),
            ),
            (experiment.suits(Preconditioner::MULTIGRID), schwarz("mesh")),
            (experiment.suits(Preconditioner::HX), schwarz("geneo")),
        ];
        // Without a preconditioner, or with a whole inverse, a solver only serves to teach.
        let is_sensible = |kind: &Preconditioner| {
            kind.family().target != Target::Nothing && kind.family().is_definite
        };
        let plain = Preconditioner::all().filter(is_sensible).map(Run::new);
        let varied = variants
            .into_iter()
            .filter_map(|(is_wanted, run)| is_wanted.then_some(run));
        let mut runs: Vec<Run> = plain
            .chain(varied)
            .filter(|run| experiment.suits(run.preconditioner))
            .collect();

        let size = Size {
            unknowns: problem.size() as f64,
            dimension: self.dimension(experiment, job)? as f64,
        };
        let guess = |run: &Run| {
            let Cost { setup, step, steps } =
                (run.preconditioner.family().cost)(size, &run.settings().options);
            setup + step * steps
        };
        runs.sort_by(|a, b| guess(a).total_cmp(&guess(b)));
        Ok(runs)
    }

    fn has_loops(&self, experiment: &Experiment, job: &Job) -> Result<bool> {
        let loops = self.problem(experiment, job)?.auxiliary.loops(job);
        job.check()
            .map(|()| loops.is_ok_and(|fields| fields.rows() > 0))
    }

    fn dimension(&self, experiment: &Experiment, job: &Job) -> Result<usize> {
        let dimension = self
            .mesh(experiment, job)
            .map_or(3, |mesh| mesh.dimension());
        job.check().map(|()| dimension)
    }
}

impl Race {
    fn new(mut entrants: Vec<Entrant>, budget_seconds: f64) -> Self {
        let seconds = |entrant: &Entrant| {
            entrant
                .finish
                .map_or(f64::INFINITY, |finish| finish.seconds())
        };
        entrants.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        let all: Vec<Finish> = entrants
            .iter()
            .filter_map(|entrant| entrant.finish)
            .collect();
        for (index, own) in entrants
            .iter_mut()
            .filter_map(|entrant| entrant.finish.as_mut())
            .enumerate()
        {
            own.time_rank = index + 1;
            own.memory_rank = 1 + all
                .iter()
                .filter(|other| other.memory_bytes < own.memory_bytes)
                .count();
            own.steps_rank = 1 + all
                .iter()
                .filter(|other| other.iterations < own.iterations)
                .count();
        }
        let finishers: Vec<(&str, Finish)> = entrants
            .iter()
            .filter_map(|entrant| Some((entrant.run.label(), entrant.finish?)))
            .collect();
        Self {
            sentence: explain(&finishers, budget_seconds),
            budget_seconds,
            entrants,
        }
    }

    /// The fastest run that converged.
    pub fn winner(&self) -> Option<&Run> {
        self.entrants
            .first()
            .filter(|entrant| entrant.finish.is_some())
            .map(|entrant| &entrant.run)
    }
}

/// Who won, and what set it apart from the runner-up. The fastest of the `finishers` is first.
fn explain(finishers: &[(&str, Finish)], budget: f64) -> String {
    let [(name, winner), others @ ..] = finishers else {
        return format!(
            "No solver converged within {}. Allow more time, or loosen the tolerance.",
            text::seconds(budget)
        );
    };
    let time = text::seconds(winner.seconds());
    let Some((rival, second)) = others.first() else {
        return format!("{name} wins in {time}: no other solver converged in time.");
    };
    let lead = second.seconds() / winner.seconds();
    let margin = match lead < DRAW {
        true => format!("just ahead of {rival}"),
        false => format!("{} times as fast as {rival}", text::significant(lead, 2)),
    };
    let mut sentence = format!(
        "{name} wins in {time}, {margin}: {}.",
        reason(winner, second)
    );
    if let Some((leanest, lean)) = others
        .iter()
        .find(|(_, other)| other.memory_rank == 1 && winner.memory_rank > 1)
    {
        let [least, own] = [lean, winner].map(|finish| text::bytes(finish.memory_bytes as f64));
        sentence += &format!(" {leanest} needs the least memory, {least} against {own}.");
    }
    sentence
}

/// Which of the set-up, the number of steps and the cost of a step saved the most.
fn reason(winner: &Finish, second: &Finish) -> String {
    let step = |finish: &Finish| finish.solve_seconds / finish.iterations.max(1) as f64;
    let against = |figure: &dyn Fn(&Finish) -> f64| {
        format!(
            "{} against {}",
            text::seconds(figure(winner)),
            text::seconds(figure(second))
        )
    };
    let steps = format!(
        "{} against {}",
        text::count(winner.iterations),
        text::count(second.iterations)
    );
    if second.setup_seconds - winner.setup_seconds > second.solve_seconds - winner.solve_seconds {
        format!(
            "its set-up is shorter, {}",
            against(&|finish| finish.setup_seconds)
        )
    } else if second.iterations as f64 / winner.iterations.max(1) as f64
        > step(second) / step(winner)
    {
        format!("it takes fewer steps, {steps}")
    } else {
        format!("its steps are cheaper, {} each", against(&step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entrant(
        name: &str,
        [setup_seconds, solve_seconds]: [f64; 2],
        iterations: usize,
        memory_bytes: usize,
    ) -> Entrant {
        let finish = Finish {
            setup_seconds,
            solve_seconds,
            iterations,
            memory_bytes,
            ..Finish::default()
        };
        Entrant {
            run: Run {
                name: Some(name.to_owned()),
                ..Run::default()
            },
            finish: Some(finish),
            failure: None,
        }
    }

    #[test]
    fn the_sentence_names_what_saved_the_most() {
        let slow = || entrant("slow", [1.0, 3.0], 30, 100);
        for (winner, reason) in [
            (entrant("quick", [0.1, 2.9], 30, 900), "set-up is shorter"),
            (
                entrant("quick", [1.0, 1.0], 8, 900),
                "fewer steps, 8 against 30",
            ),
            (entrant("quick", [1.0, 1.0], 40, 900), "steps are cheaper"),
        ] {
            let race = Race::new(vec![slow(), winner], 10.0);
            let sentence = &race.sentence;
            assert!(
                sentence.starts_with("quick wins") && sentence.contains(reason),
                "{sentence}"
            );
            assert!(
                sentence.contains("slow needs the least memory"),
                "{sentence}"
            );
            assert_eq!(
                race.entrants[1]
                    .finish
                    .map(|slow| (slow.time_rank, slow.memory_rank)),
                Some((2, 1))
            );
        }
    }

    #[test]
    fn every_family_that_suits_is_entered_and_an_empty_budget_stops_them_all() {
        let experiment = Experiment::from_toml("[mesh]\nshape = 'square'\ncells = 4").unwrap();
        let race = |budget| {
            Study::fresh()
                .race(&experiment, budget, &Job::silent())
                .unwrap()
        };
        let whole = race(1e3);
        for name in [
            "hx",
            "multigrid vertex",
            "edge-amg",
            "schwarz geneo",
            "ic",
            "direct",
        ] {
            assert!(
                whole
                    .entrants
                    .iter()
                    .any(|entrant| entrant.run.label() == name),
                "{name}"
            );
        }
        assert!(whole.winner().is_some());
        let empty = race(1e-12);
        assert!(empty.winner().is_none() && empty.sentence.starts_with("No solver"));
    }
}
