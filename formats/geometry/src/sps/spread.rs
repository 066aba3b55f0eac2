//! Which receivers record which shot.

use std::collections::{BTreeMap, HashMap};

use super::{Name, Point, Relation};
use crate::{Error, Result};

/// Receivers with their relations. It is as large as their files, and expands one shot at a time.
pub struct Spread {
    /// Each receiver's index in its file.
    receivers: BTreeMap<Name, usize>,
    by_source: HashMap<Name, Vec<Relation>>,
}

/// What records one shot.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// The field record's number.
    pub record: u32,
    /// Ascending channels, each with the index of its receiver.
    pub channels: Vec<(u32, usize)>,
}

impl Spread {
    /// Indexes the records. An error is at a line of the receivers' file.
    pub fn new(points: &[Point], relations: Vec<Relation>) -> Result<Self> {
        let (mut receivers, mut by_source) = (BTreeMap::new(), HashMap::<_, Vec<_>>::new());
        for (index, point) in points.iter().enumerate() {
            if let Some(earlier) = receivers.insert(point.name, index) {
                let cause = format!("{} is also on line {}", point.name, points[earlier].line);
                return Err(Error::new(point.line, cause));
            }
        }
        for relation in relations {
            by_source.entry(relation.source).or_default().push(relation);
        }
        Ok(Self { receivers, by_source })
    }

    /// The patch of a source, if it has relations. An error is at a line of their file.
    pub fn patch(&self, source: Name) -> Result<Option<Patch>> {
        let Some(relations) = self.by_source.get(&source) else { return Ok(None) };
        let (record, mut channels) = (relations[0].record, BTreeMap::new());
        for relation in relations {
            let refuse = |cause| Err(Error::new(relation.line, cause));
            if relation.record != record {
                return refuse(format!(
                    "the source at {source} is in records {record} and {}; a point that is shot \
                     again needs another index",
                    relation.record
                ));
            }
            for (channel, receiver) in self.run(relation)? {
                if channels.insert(channel, receiver).is_some() {
                    return refuse(format!("record {record} has channel {channel} twice"));
                }
            }
        }
        Ok(Some(Patch { record, channels: channels.into_iter().collect() }))
    }

    /// A relation's channels lie on all the receivers between its ends, or on evenly numbered ones.
    fn run(&self, relation: &Relation) -> Result<Vec<(u32, usize)>> {
        let Relation { channels: [first, last], receivers: [from, to], increment, .. } = *relation;
        let steps = first.abs_diff(last) / increment;
        let find = |name: Name| {
            let missing = || Error::new(relation.line, format!("there is no receiver at {name}"));
            self.receivers.get(&name).copied().ok_or_else(missing)
        };
        find(from).and(find(to))?;
        let between = self.receivers.range(from.min(to)..=from.max(to));
        let mut receivers: Vec<_> = between.map(|(_, &index)| index).collect();
        if to < from {
            receivers.reverse();
        }
        if receivers.len() != steps as usize + 1 {
            let (span, steps) = (to.point - from.point, i64::from(steps));
            if span == 0 || span.checked_rem(steps) != Some(0) {
                let cause =
                    format!("{} channels do not fit {} receivers", steps + 1, receivers.len());
                return Err(Error::new(relation.line, cause));
            }
            let even = |k| find(Name { point: from.point + span / steps * k, ..from });
            receivers = (0..=steps).map(even).collect::<Result<_>>()?;
        }
        let channel =
            |k: u32| if first <= last { first + k * increment } else { first - k * increment };
        Ok((0..=steps).map(channel).zip(receivers).collect())
    }
}
