//! The short way for a program: a survey from text or from data, and its traces in memory.

use std::path::Path;

use lithowave_host::{Catalog, parse_yaml};
use lithowave_sdk::{Component, Place, Sampling};
use lithowave_solver::Backend;
use serde::Serialize;

use crate::{Error, Modeller, Plan, ShotRecord, Survey};

impl Survey {
    /// Builds a survey from YAML text, whose relative paths start at `folder`.
    pub fn parse(yaml: &str, folder: &Path, catalog: Catalog) -> lithowave_sdk::Result<Self> {
        Self::new(parse_yaml(yaml, &Place::file("survey"))?, folder, catalog)
    }

    /// Builds a survey from anything that serialises as its YAML would, such as `json!({...})`.
    pub fn from_data(
        data: &impl Serialize,
        folder: &Path,
        catalog: Catalog,
    ) -> lithowave_sdk::Result<Self> {
        let json = serde_json::to_string_pretty(data).map_err(lithowave_sdk::Error::new)?;
        Self::parse(&json, folder, catalog)
    }

    /// The times of its traces' samples.
    pub fn sampling(&self) -> Sampling {
        self.setting.sampling
    }

    /// Its groups of receivers: each one's name, and what its stations record.
    pub fn receivers(&self) -> impl Iterator<Item = (&str, &[Component])> {
        self.groups.iter().map(|group| (group.name.as_str(), &group.components[..]))
    }

    /// Models every shot, in order, and writes nothing. A [`Modeller`] takes one shot at a time,
    /// with progress and snapshots.
    pub fn model(&self, backend: &dyn Backend) -> Result<Vec<ShotRecord<'_>>, Error> {
        let mut records = Vec::new();
        while records.len() < self.shots() {
            // A shot's own part holds that shot alone, and the whole survey holds them all.
            let part = self.part_for(records.len())?;
            let plan = Plan::new(part.as_ref().unwrap_or(self))?;
            let mut modeller = Modeller::new(&plan, backend)?;
            for shot in 0..plan.survey().shots() {
                let record = modeller.shot(shot, &mut ())?;
                let traces = record.traces().to_vec();
                let kept = ShotRecord::stored(self, records.len(), traces, record.stepping);
                records
                    .push(kept.ok_or_else(|| Error::run("a shot's traces do not fit its survey"))?);
            }
        }
        Ok(records)
    }
}
