//! One shot, from claiming it to storing it.

use std::sync::OnceLock;
use std::time::Instant;

use lithowave_vtk::write_collection;

use super::checkpoint::Checkpoint;
use super::{Event, Job};
use crate::base::sealed::Fault;
use crate::base::{Error, cannot_write, durable};
use crate::output::{Claim, Origin, ShotHeader, Store, frame_name, snapshot_names};
use crate::run::{Modeller, Observer, Plan, ShotRecord, Snapshot};

/// What models one shot after another.
pub struct Worker<'a> {
    pub job: &'a Job<'a>,
    pub store: &'a Store,
    /// For the whole survey; nothing if each shot has its own part.
    pub modeller: Option<Modeller<'a>>,
    /// The first error of any worker, which stops them all.
    pub failure: &'a OnceLock<Error>,
}

/// What came of turning to a shot.
#[derive(PartialEq)]
pub enum Attempt {
    /// Another process has it.
    Claimed,
    /// It is stored, or the worker must stop.
    Over,
}

impl Worker<'_> {
    pub fn must_stop(&self) -> bool {
        self.job.monitor.wants_stop() || self.failure.get().is_some()
    }

    /// Models and stores a shot, unless that has been done or is being done.
    pub fn attempt(&mut self, shot: usize) -> Result<Attempt, Error> {
        let (job, store) = (self.job, self.store);
        let Some(claim) = store.claim_shot(shot).map_err(cannot_write(&store.path))? else {
            return Ok(Attempt::Claimed);
        };
        match ShotRecord::load(job.survey, store, shot) {
            Ok(_) => {
                job.monitor.report(shot, Event::Found);
                return Ok(Attempt::Over);
            }
            Err(Fault::Missing) if !store.is_gone() => {}
            Err(Fault::Damaged) => {
                let warning = "its stored traces are damaged, so it is modelled again";
                job.monitor.report(shot, Event::Warning(warning.into()));
            }
            Err(fault) => return Err(store.unusable(shot, &fault)),
        }

        if let Some(mut modeller) = self.modeller.take() {
            self.model(&mut modeller, shot, ShotObserver { job, claim: &claim, shot, steps: 0 })?;
            self.modeller = Some(modeller);
        } else {
            let part = job.survey.part_for(shot)?;
            let plan = Plan::in_store(part.as_ref().unwrap_or(job.survey), &store.path)?;
            let (mut modeller, index) =
                (Modeller::new(&plan, job.backend)?, if part.is_some() { 0 } else { shot });
            self.model(&mut modeller, index, ShotObserver { job, claim: &claim, shot, steps: 0 })?;
            if let Some(part) = part.as_ref().filter(|_| store.traces(shot).exists()) {
                let path = Store::discretisation(&store.path, part);
                durable::remove(&path).map_err(cannot_write(&path))?;
            }
        }
        Ok(Attempt::Over)
    }

    /// `index` is the shot's place in the modeller's own survey.
    fn model(
        &self,
        modeller: &mut Modeller,
        index: usize,
        mut observer: ShotObserver,
    ) -> Result<(), Error> {
        let (job, claim, shot) = (self.job, observer.claim, observer.shot);
        let report = |event| job.monitor.report(shot, event);
        let checkpoint = Checkpoint::new(self, claim, shot, modeller.plan, index);
        observer.steps = modeller.plan.clocks[index].steps;

        let mut underway = modeller.start(index)?;
        match checkpoint.restore(&mut underway) {
            Ok(Some(share)) => report(Event::Resumed(share)),
            Ok(None) => {}
            Err(cause) => {
                report(Event::Warning(format!(
                    "it starts again, as its checkpoint is unfit: {cause}"
                )));
                drop(underway);
                underway = modeller.start(index)?;
            }
        }
        let mut last_saved = Instant::now();
        loop {
            underway.advance(&mut observer)?;
            if underway.simulation.steps_left() == 0 {
                return self.keep(&underway.finish()?, claim, shot);
            }
            if self.must_stop() {
                return checkpoint.save(&mut underway).map(|share| report(Event::Saved(share)));
            }
            if last_saved.elapsed() >= job.checkpoint_every {
                // The traces may fit on a disk that has no room for the wavefield.
                let go_on = |error| Event::Warning(format!("it has no new checkpoint: {error}"));
                report(checkpoint.save(&mut underway).map_or_else(go_on, Event::Saved));
                last_saved = Instant::now();
            }
        }
    }

    /// The traces come last, since they mark the shot as done.
    fn keep(&self, record: &ShotRecord, claim: &Claim, shot: usize) -> Result<(), Error> {
        let (survey, failed) = (self.job.survey, cannot_write(&claim.path));
        if let Some((series, frames)) = snapshot_names(survey, shot).split_last() {
            let entries = survey.snapshots.times.iter().copied().zip(frames);
            durable::write(&claim.path.join(series), |out| write_collection(out, entries))
                .map_err(&failed)?;
        }
        let header = ShotHeader {
            survey: self.store.tag.clone(),
            shot: shot + 1,
            samples: survey.setting.sampling.count,
            seconds: record.stepping.as_secs_f64(),
            origin: Origin {
                lithowave: env!("CARGO_PKG_VERSION").into(),
                backend: self.job.backend.describe(),
            },
        };
        self.store.save(&header, record.traces()).map_err(&failed)?;
        self.job.monitor.report(shot, Event::Stored(record.stepping));
        claim.clear_checkpoint().map_err(failed)
    }
}

/// Keeps a shot's snapshots as they come, so that no checkpoint is ahead of them.
struct ShotObserver<'a> {
    job: &'a Job<'a>,
    claim: &'a Claim,
    shot: usize,
    steps: usize,
}

impl Observer for ShotObserver<'_> {
    fn stepped(&mut self, steps: usize) {
        self.job.monitor.report(self.shot, Event::Stepped(steps as f64 / self.steps as f64));
    }

    fn snapshot(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let path = self.claim.path.join(frame_name(self.shot, snapshot.index));
        durable::write(&path, |out| snapshot.write_vtu(out)).map_err(cannot_write(&path))
    }
}
