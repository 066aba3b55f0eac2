//! Surveys whose shots each have their own part of the domain, and are planned only in their turn.

use lithowave_sdk::{Bounds, Result, Station};

use crate::survey::{Blame, ShotSpec};
use crate::{Plan, Survey};

/// A point that is out by less than this, in m, is taken to be on the boundary.
const ROUNDING: f64 = 1e-6;

impl Survey {
    /// If each shot is modelled on its own part of the domain, the part for the middle one.
    ///
    /// To plan them all would take too long, but a misplaced point must not stop a run after hours,
    /// when putting it right makes another survey. So this plans the shots that seem to have one.
    pub fn typical_part(&self) -> Result<Option<Self>> {
        let Some(typical) = self.part_for(self.shots() / 2)? else { return Ok(None) };
        for (index, shot) in self.shots.iter().enumerate() {
            if self.has_stray_point(shot)? {
                self.part_for(index)?.as_ref().map(Plan::new).transpose()?;
            }
        }
        Ok(Some(typical))
    }

    /// It fails if the receivers' files cannot hold the shot's geometry.
    fn has_stray_point(&self, shot: &ShotSpec) -> Result<bool> {
        let Bounds { low, high } = self.setting.domain;
        let is_stray = |&Station { position, surface, .. }: &Station| {
            let high = [high[0], high[1], surface];
            !(0..3).all(|a| (low[a] - ROUNDING..=high[a] + ROUNDING).contains(&position[a]))
        };
        let mut has_stray = is_stray(&shot.station);
        for group in &self.groups {
            let deployed = self.deploy(group, shot)?;
            group
                .format
                .check(&deployed.source, &deployed.stations)
                .blame(&group.receiver.place)?;
            has_stray |= deployed.stations.iter().filter(|station| station.is_live).any(is_stray);
        }
        Ok(has_stray)
    }
}
