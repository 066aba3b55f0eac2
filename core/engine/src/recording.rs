//! From receivers' taps to the solver's probes, and from recordings back to traces.

use std::collections::HashMap;

use lithowave_mesh::Vector;
use lithowave_sdk::{Emitter, Error, Result, Tap};
use lithowave_solver::{Clock, Field, Integrator, PerField, Probe};
use rayon::prelude::*;

use crate::Plan;
use crate::excitation::Signal;
use crate::survey::{Blame, Group};

/// One trace.
struct Channel {
    taps: Vec<Tap>,
    time_derivative: i32,
    /// The probes that add up to it. Fields are staggered in time, so each needs its own.
    probes: Vec<usize>,
}

/// All receivers, group by group, component by component, station by station.
#[derive(Default)]
pub struct Spread {
    pub probes: Vec<Probe>,
    channels: Vec<Channel>,
}

impl Spread {
    /// Places every receiver in the mesh.
    pub fn new(plan: &Plan) -> Result<Self> {
        let mut spread = Self::default();
        for group in &plan.survey.groups {
            for component in 0..group.components.len() {
                for (station, place) in group.places.iter().enumerate() {
                    spread.add(plan, group, component, station).blame(place)?;
                }
            }
        }
        Ok(spread)
    }

    fn add(&mut self, plan: &Plan, group: &Group, component: usize, station: usize) -> Result<()> {
        let (problem, sensor) = (&plan.problem, &group.components[component]);
        let taps = group.receiver.value.taps(component, &group.stations, station)?;
        let mut weights = PerField::<Vec<_>>::default();
        for tap in &taps {
            let numbers =
                [&tap.position[..], &tap.velocity, &tap.stress, tap.gradient.as_flattened()]
                    .concat();
            if !numbers.into_iter().all(f64::is_finite) || sensor.time_derivative.unsigned_abs() > 4
            {
                return Err(Error::new("the receiver's plugin gave a number that is out of range"));
            }
            let holders = plan.locate(tap.position, sensor.side, || {
                format!("receiver {} of `{}`", station + 1, group.name)
            })?;
            let point = problem.point_footprint(&holders);
            if tap.velocity != [0.0; 3] {
                weights.velocity.extend(problem.weights(&point, Field::Velocity, &tap.velocity));
            }
            for (axis, row) in tap.gradient.iter().enumerate().filter(|(_, row)| **row != [0.0; 3])
            {
                let slope = problem.slope_footprint(&holders, (*row).into());
                weights.velocity.extend(problem.weights(
                    &slope,
                    Field::Velocity,
                    Vector::ith(axis, 1.0).as_slice(),
                ));
            }
            if tap.stress != [0.0; 6] {
                weights.stress.extend(problem.weights(&point, Field::Stress, &tap.stress));
                if plan.is_on_pressure_release(&holders) {
                    let message = "pressure vanishes on the water's free surface; give these receivers a depth";
                    plan.survey.journal.warn(group.receiver.place.error(message));
                }
            }
        }
        let first = self.probes.len();
        let probes =
            Field::BOTH.map(|field| Probe { field, weights: std::mem::take(&mut weights[field]) });
        self.probes.extend(probes.into_iter().filter(|probe| !probe.weights.is_empty()));
        let probes = (first..self.probes.len()).collect();
        self.channels.push(Channel { taps, time_derivative: sensor.time_derivative, probes });
        Ok(())
    }

    /// The number of traces in a shot.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// Every trace of a shot, end to end.
    pub fn traces(
        &self,
        plan: &Plan,
        clock: &Clock,
        recordings: &[Vec<f64>],
        emitters: &[Emitter],
    ) -> Result<Vec<f64>> {
        let sampling = plan.survey.setting.sampling;
        let mut resamplers = HashMap::new();
        for channel in &self.channels {
            for field in channel.probes.iter().map(|&probe| self.probes[probe].field) {
                let make = || {
                    clock.resampler(
                        field,
                        channel.time_derivative,
                        sampling.interval,
                        sampling.count,
                    )
                };
                resamplers.entry((field, channel.time_derivative)).or_insert_with(make);
            }
        }
        let mut traces = vec![0.0; self.channels.len() * sampling.count];
        traces.par_chunks_mut(sampling.count).zip(&self.channels).try_for_each(
            |(trace, channel)| {
                let mut add = |part: Vec<f64>| {
                    trace.iter_mut().zip(part).for_each(|(sum, term)| *sum += term)
                };
                for &probe in &channel.probes {
                    add(resamplers[&(self.probes[probe].field, channel.time_derivative)]
                        .apply(&recordings[probe]));
                }
                for emitter in emitters {
                    if let Some(series) = channel.moment_density(emitter, clock)? {
                        let unwarped = Clock { integrator: Integrator::Rk4, ..*clock };
                        let resampler = unwarped.resampler(
                            Field::Stress,
                            channel.time_derivative,
                            sampling.interval,
                            sampling.count,
                        );
                        add(resampler.apply(&series));
                    }
                }
                Ok(())
            },
        )?;
        Ok(traces)
    }
}

impl Channel {
    /// The solver's stress leaves out a moment's own density, M g w(t). This is what a stress
    /// sensor inside a smoothed source would read of it after each step, if anything.
    fn moment_density(&self, emitter: &Emitter, clock: &Clock) -> Result<Option<Vec<f64>>> {
        let Some(profile) = emitter.profile() else { return Ok(None) };
        let (reach, mut weight) = (profile.reach()?, 0.0);
        for tap in &self.taps {
            let contraction: f64 = tap.stress.iter().zip(emitter.moment).map(|(a, b)| a * b).sum();
            if (0..3).all(|axis| (reach.low[axis]..=reach.high[axis]).contains(&tap.position[axis]))
            {
                weight += contraction * profile.values(&[tap.position])?[0];
            }
        }
        if weight == 0.0 {
            return Ok(None);
        }
        let times: Vec<_> = (1..=clock.steps).map(|steps| clock.time(steps)).collect();
        Ok(Some(
            Signal::of_emitter(emitter).values(&times)?.into_iter().map(|w| weight * w).collect(),
        ))
    }
}

impl Plan<'_> {
    /// Finds what is wrong with any shot's receivers.
    pub(crate) fn check_receivers(&self) -> Result<()> {
        for shot in &self.survey.shots {
            for crate::survey::Group { receiver, stations, .. } in &self.survey.groups {
                receiver.value.check(&shot.station, stations).blame(&receiver.place)?;
            }
        }
        Ok(())
    }

    /// What the shot with this index records.
    pub(crate) fn probes(&self, _shot: usize) -> Result<Vec<Probe>> {
        Ok(self.spread.probes.clone())
    }

    /// The memory that one shot's recordings and traces take.
    pub(crate) fn recording_bytes(&self, steps: f64) -> f64 {
        let samples = self.survey.setting.sampling.count as f64;
        // Recordings are held twice as they leave the backend; resampling needs a dozen series more.
        8.0 * (steps * (2 * self.spread.probes.len() + 48) as f64
            + samples * self.spread.channels() as f64)
    }
}
