//! One shot's traces, in memory.

use std::time::Duration;

use lithowave_sdk::Gather;

use crate::{Error, Plan, Survey};

/// What all receivers recorded of one shot.
pub struct ShotRecord<'s> {
    survey: &'s Survey,
    pub(crate) shot: usize,
    traces: Vec<f64>,
    /// The time that stepping took.
    pub stepping: Duration,
}

impl<'s> ShotRecord<'s> {
    /// Turns what the probes recorded into traces.
    pub(crate) fn new(
        plan: &Plan<'s>,
        shot: usize,
        recordings: &[Vec<f64>],
        stepping: Duration,
    ) -> Result<Self, Error> {
        let emitters = plan.survey.shots[shot].emitters()?;
        let traces = plan.spread.traces(plan, &plan.clocks[shot], recordings, &emitters);
        Ok(Self { survey: plan.survey, shot, traces: traces.map_err(Error::run)?, stepping })
    }

    /// The record of a shot whose [`traces`](Self::traces) were stored. Nothing, if their number
    /// is not the survey's.
    pub fn stored(
        survey: &'s Survey,
        shot: usize,
        traces: Vec<f64>,
        stepping: Duration,
    ) -> Option<Self> {
        let channels = survey.groups.iter().map(|g| g.components.len() * g.stations.len());
        (traces.len() == channels.sum::<usize>() * survey.setting.sampling.count).then_some(Self {
            survey,
            shot,
            traces,
            stepping,
        })
    }

    /// All samples: group by group, component by component, station by station.
    pub fn traces(&self) -> &[f64] {
        &self.traces
    }

    /// The traces of the survey's receiver group with this index.
    pub fn gather(&self, group: usize) -> Gather<'_> {
        let (groups, samples) = (&self.survey.groups, self.survey.setting.sampling.count);
        let length =
            |index: usize| groups[index].components.len() * groups[index].stations.len() * samples;
        let traces = &self.traces[(0..group).map(length).sum()..][..length(group)];
        Gather::new(self.survey.shots[self.shot].station, &groups[group].stations, traces, samples)
    }
}
