//! The `sources` section.

use lithowave_sdk::{AnySource, Context, Emitter, Node, Place, Result, Station};

use super::{Blame, BoundaryRule, Placed, layout};

/// One shot as the survey gives it.
pub struct ShotSpec {
    /// Its number and position, for the headers.
    pub station: Station,
    /// Where its position is written.
    pub place: Place,
    /// Nothing, where only the boundaries drive.
    source: Option<AnySource>,
}

impl ShotSpec {
    /// What it fires.
    pub fn emitters(&self) -> Result<Vec<Emitter>> {
        let Some(source) = &self.source else { return Ok(Vec::new()) };
        let emitters = source.emitters(self.station.position).blame(&self.place)?;
        let numbers = |e: &Emitter| [&e.position[..], &e.force, &e.moment, &[e.delay]].concat();
        match emitters.iter().flat_map(numbers).all(f64::is_finite) {
            true if emitters.is_empty() => {
                Err(self.place.error("the source's plugin fires nothing"))
            }
            true => Ok(emitters),
            false => Err(self.place.error("the source's plugin gave a number that is not finite")),
        }
    }
}

pub fn read(
    survey: &Node,
    boundaries: &[BoundaryRule],
    context: &Context,
) -> Result<Vec<ShotSpec>> {
    let mut shots = Vec::new();
    for entry in survey.optional("sources", Node::items)?.unwrap_or_default() {
        let source = context.source(entry)?;
        let points = match source.position().blame(&entry.place)? {
            Some(own) => vec![Placed::at(entry, own)],
            None => layout::read(entry, context)?,
        };
        for Placed { value, place } in points {
            let station = layout::station(shots.len(), value, context)?;
            shots.push(ShotSpec { station, place, source: Some(source.clone()) });
        }
    }
    if shots.is_empty() {
        let missing = || {
            survey
                .get("sources")
                .unwrap_or(survey)
                .error("there are no `sources`, and no boundary drives")
        };
        let driven = boundaries.iter().find(|rule| !rule.drives.is_empty()).ok_or_else(missing)?;
        // The headers need a source's position: give them the middle of that side, or of the box.
        let domain = context.setting().domain;
        let mut middle = [0, 1, 2].map(|axis| (domain.low[axis] + domain.high[axis]) / 2.0);
        if let Some(side) = driven.side {
            middle[side.axis] = if side.high { domain.high } else { domain.low }[side.axis];
        }
        let station = layout::station(0, middle, context)?;
        shots.push(ShotSpec { station, place: driven.entry.place.clone(), source: None });
    }
    Ok(shots)
}
