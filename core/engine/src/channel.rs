//! One trace of one shot, from its receiver's taps to the solver's probes.

use lithowave_mesh::Location;
use lithowave_sdk::{Component, Error, Place, Result, Tap};
use lithowave_solver::{Field, Probe};
use nalgebra::Matrix3;

use crate::survey::{Blame, Group, ShotSpec};
use crate::{Plan, Survey};

/// One component of one receiver.
pub struct Channel<'s> {
    group: &'s Group,
    pub sensor: &'s Component,
    /// The receiver's number in its group, and where it is written.
    pub receiver: u32,
    place: &'s Place,
    /// The shot's number, if the receiver moves with the shots.
    shot: Option<u32>,
    /// None if the trace is dead.
    pub taps: Vec<Tap>,
}

impl<'s> Channel<'s> {
    /// Those of one group for one shot: component by component, station by station.
    pub fn all(survey: &Survey, group: &'s Group, shot: &ShotSpec) -> Result<Vec<Self>> {
        let deployed = survey.deploy(group, shot)?;
        let shot = survey.moves(group).then_some(shot.station.number);
        let mut channels = Vec::new();
        for (component, sensor) in group.components.iter().enumerate() {
            for (index, (station, &place)) in
                deployed.stations.iter().zip(&deployed.places).enumerate()
            {
                let taps = match station.is_live {
                    true => group.receiver.value.taps(component, &deployed.stations, index),
                    false => Ok(Vec::new()),
                };
                let (receiver, taps) = (station.number, taps.blame(place)?);
                channels.push(Self { group, sensor, receiver, place, shot, taps });
            }
        }
        Ok(channels)
    }

    /// The fields that it reads. They are staggered in time, so each needs a probe of its own.
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        let reads = |tap: &Tap, field| match field {
            Field::Velocity => tap.velocity != [0.0; 3] || tap.gradient != [[0.0; 3]; 3],
            Field::Stress => tap.stress != [0.0; 6],
        };
        Field::BOTH.into_iter().filter(move |&field| self.taps.iter().any(|tap| reads(tap, field)))
    }

    /// Finds what is wrong with where it stands.
    pub fn check(&self, plan: &Plan) -> Result<()> {
        for tap in &self.taps {
            let holders = self.locate(plan, tap)?;
            if tap.stress != [0.0; 6] && plan.is_on_pressure_release(&holders) {
                let message =
                    "pressure vanishes on the water's free surface; give these receivers a depth";
                plan.survey.journal.warn(self.group.receiver.place.error(message));
            }
        }
        Ok(())
    }

    /// One for each of its [`fields`](Self::fields).
    pub fn probes(&self, plan: &Plan) -> Result<Vec<Probe>> {
        let problem = &plan.problem;
        let holders: Vec<_> =
            self.taps.iter().map(|tap| self.locate(plan, tap)).collect::<Result<_>>()?;
        let probe = |field| {
            let (mut weights, mut gradients) = (Vec::new(), Vec::new());
            for (tap, holders) in self.taps.iter().zip(&holders) {
                let values = if field == Field::Stress { &tap.stress[..] } else { &tap.velocity };
                if values.iter().any(|&value| value != 0.0) {
                    weights.extend(problem.weights(
                        &problem.point_footprint(holders),
                        field,
                        values,
                    ));
                }
                if field == Field::Velocity && tap.gradient != [[0.0; 3]; 3] {
                    gradients.push((&holders[..], Matrix3::from(tap.gradient).transpose()));
                }
            }
            weights.extend(problem.gradient_weights(&gradients));
            Probe { field, weights }
        };
        Ok(self.fields().map(probe).collect())
    }

    fn locate(&self, plan: &Plan, tap: &Tap) -> Result<Vec<Location>> {
        let name = || {
            let shot = self.shot.map(|number| format!("in shot {number}, ")).unwrap_or_default();
            format!("{shot}receiver {} of `{}`", self.receiver, self.group.name)
        };
        plan.locate(tap.position, self.sensor.side, name).blame(self.place)
    }
}

/// The first of some receivers' errors, with the numbers of the other receivers.
pub fn first_of(mut failures: Vec<(u32, Error)>) -> Result<()> {
    const MOST_NAMED: usize = 12;
    failures.sort_by_key(|(receiver, _)| *receiver);
    failures.dedup_by_key(|(receiver, _)| *receiver);
    let Some(((_, first), others)) = failures.split_first() else { return Ok(()) };
    let (Some(place), false) = (first.place(), others.is_empty()) else {
        return Err(first.clone());
    };
    let mut numbers: Vec<_> = others.iter().take(MOST_NAMED).map(|(n, _)| n.to_string()).collect();
    numbers.extend(
        (others.len() > MOST_NAMED).then(|| format!("and {} more", others.len() - MOST_NAMED)),
    );
    Err(place.error(format!("{} (also outside: {})", first.message(), numbers.join(", "))))
}
