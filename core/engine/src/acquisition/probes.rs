//! From a receiver's taps to the solver's probes.

use lithowave_mesh::Location;
use lithowave_sdk::{Error, Result, Tap};
use lithowave_solver::{Field, Probe};
use nalgebra::Matrix3;

use super::Acquisition;
use crate::survey::{Blame, Channel};

impl Acquisition<'_> {
    /// Finds what is wrong with where a channel stands.
    pub(super) fn check_channel(&self, channel: &Channel) -> Result<()> {
        for tap in &channel.taps {
            let holders = self.locate_tap(channel, tap)?;
            if tap.stress != [0.0; 6] && self.is_on_pressure_release(&holders) {
                let message =
                    "pressure vanishes on the water's free surface; give these receivers a depth";
                self.survey.journal.warn(channel.group.receiver.place.error(message));
            }
        }
        Ok(())
    }

    /// One probe for each of a channel's [`fields`](Channel::fields).
    pub(super) fn channel_probes(&self, channel: &Channel) -> Result<Vec<Probe>> {
        let problem = self.problem;
        let holders: Vec<_> =
            channel.taps.iter().map(|tap| self.locate_tap(channel, tap)).collect::<Result<_>>()?;
        let probe = |field| {
            let (mut weights, mut gradients) = (Vec::new(), Vec::new());
            for (tap, holders) in channel.taps.iter().zip(&holders) {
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
        Ok(channel.fields().map(probe).collect())
    }

    fn locate_tap(&self, channel: &Channel, tap: &Tap) -> Result<Vec<Location>> {
        self.locate(tap.position, channel.sensor.side, || channel.name()).blame(channel.place)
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
