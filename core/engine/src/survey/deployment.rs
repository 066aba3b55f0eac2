//! Where a group's receivers are for each shot. They are laid out when asked for, and never
//! stored shot by shot, so memory does not grow with shots times receivers.

use lithowave_geometry::sps;
use lithowave_host::Position;
use lithowave_sdk::{Context, Kind, Node, Place, Result, Station};

use super::field_files::{located, parse};
use super::layout::{self, Layout};
use super::{Group, Placed, ShotSpec, Survey};
use crate::base::limits::require_memory;

/// About what a trace takes beside its samples: its taps, and its probe's weights.
const CHANNEL_BYTES: f64 = 1000.0;

/// How a group's receivers go with the shots.
pub enum Deployment {
    /// The same for all.
    Fixed(Vec<Placed<Station>>),
    /// With x and y measured from each shot's.
    Towed(Vec<Placed<Position>>),
    /// Those that SPS relations choose. The others may lie anywhere.
    Related(Vec<Placed<Position>>, Placed<sps::Spread>),
}

/// One group's receivers for one shot.
pub struct Deployed<'s> {
    /// The shot, as this group's headers name it.
    pub source: Station,
    pub stations: Vec<Station>,
    /// Where each station is written.
    pub places: Vec<&'s Place>,
}

impl Deployment {
    /// Reads the keys beside a receiver's `type`.
    pub fn read(entry: &Node, context: &Context) -> Result<Self> {
        let Layout { positions, sps } = layout::read(entry, Kind::Receiver, context)?;
        if entry.get("relative_to").is_some() {
            return Ok(Self::Towed(positions));
        }
        let (Some(points), Some(relations)) = (sps, entry.get("relations")) else {
            return Self::fixed(&positions, context);
        };
        let Placed { value: relations, place } = parse(relations, context, sps::relations)?;
        let spread = sps::Spread::new(&points.value, relations);
        let value = spread.map_err(|error| located(error, &points.place))?;
        Ok(Self::Related(positions, Placed { value, place }))
    }

    pub fn fixed(positions: &[Placed<Position>], context: &Context) -> Result<Self> {
        let station = |(index, position): (usize, &Placed<Position>)| {
            Ok(position.with(layout::station(index, position, context.setting())?))
        };
        positions.iter().enumerate().map(station).collect::<Result<_>>().map(Self::Fixed)
    }
}

impl Survey {
    /// Refuses traces that cannot be held, before any is placed or any mesh is made. Shots differ
    /// only under SPS relations, and the plan's own count covers those.
    pub(super) fn require_room_for_traces(&self) -> Result<()> {
        let (samples, mut traces) = (self.setting.sampling.count, 0);
        for group in &self.groups {
            traces += group.components.len() * self.deploy(group, &self.shots[0])?.stations.len();
        }
        let bytes = traces as f64 * (8.0 * samples as f64 + CHANNEL_BYTES);
        let what = || format!("a shot's {traces} traces of {samples} samples");
        require_memory(bytes, what, self.place_of("receivers"))
    }

    /// Whether a group's live receivers may differ from shot to shot.
    pub(crate) fn moves(&self, group: &Group) -> bool {
        self.shots[0].window.is_some() || !matches!(*group.deployment, Deployment::Fixed(_))
    }

    /// A group's receivers for a shot.
    pub(crate) fn deploy<'s>(&self, group: &'s Group, shot: &ShotSpec) -> Result<Deployed<'s>> {
        let mut source = shot.station;
        let (mut stations, places): (Vec<_>, Vec<_>) = match &*group.deployment {
            Deployment::Fixed(stations) => stations.iter().map(|s| (s.value, &s.place)).unzip(),
            Deployment::Towed(offsets) => {
                let towed = |(index, offset): (usize, &'s Placed<Position>)| {
                    let map = [0, 1].map(|axis| source.position[axis] + offset.value.map[axis]);
                    let position = offset.with(Position { map, ..offset.value });
                    Ok((layout::station(index, &position, &self.setting)?, &offset.place))
                };
                offsets.iter().enumerate().map(towed).collect::<Result<_>>()?
            }
            Deployment::Related(positions, spread) => {
                let patch = patch(spread, shot)?;
                source.label = patch.record;
                let wired = |(index, (label, receiver)): (usize, (u32, usize))| {
                    let position = &positions[receiver];
                    let station = layout::station(index, position, &self.setting)?;
                    Ok((Station { label, ..station }, &position.place))
                };
                patch.channels.into_iter().enumerate().map(wired).collect::<Result<_>>()?
            }
        };
        if let Some(window) = shot.window {
            // One outside the whole domain is a mistake. It stays live, and so is refused when placed.
            let whole = self.whole_domain();
            for station in &mut stations {
                station.is_live =
                    window.covers(station.position) || !whole.covers(station.position);
            }
        }
        Ok(Deployed { source, stations, places })
    }
}

fn patch(spread: &Placed<sps::Spread>, shot: &ShotSpec) -> Result<sps::Patch> {
    let refusal = |cause: &str| {
        let (number, file) = (shot.station.number, &spread.place);
        shot.place.error(format!("shot {number}{cause} has no relations in {file}"))
    };
    let name = shot.sps_name.ok_or_else(|| refusal(" is not from an `sps` file, so it"))?;
    let patch = spread.value.patch(name).map_err(|error| located(error, &spread.place))?;
    patch.ok_or_else(|| refusal(&format!(", at {name},")))
}
