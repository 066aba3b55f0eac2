//! What programs and pictures ask of a survey.

use lithowave_sdk::{Component, Point, Result, Sampling, Setting};

use super::Survey;

impl Survey {
    /// The times of its traces' samples.
    pub fn sampling(&self) -> Sampling {
        self.setting.sampling
    }

    /// The time of the first of those, s: 0, unless `time.start` is earlier.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// Its groups of receivers: each one's name, and what its stations record.
    pub fn receivers(&self) -> impl Iterator<Item = (&str, &[Component])> {
        self.groups.iter().map(|group| (group.name.as_str(), &group.components[..]))
    }

    /// Its dimension, its domain and its sampling.
    #[doc(hidden)]
    pub fn setting(&self) -> &Setting {
        &self.setting
    }

    /// Where each shot is fired.
    #[doc(hidden)]
    pub fn sources(&self) -> Vec<Point> {
        self.shots.iter().map(|shot| shot.station.position).collect()
    }

    /// Where each group's live receivers stand for the shot with this index.
    #[doc(hidden)]
    pub fn stations(&self, shot: usize) -> Result<Vec<Vec<Point>>> {
        let of_group = |group| {
            let stations = self.deploy(group, &self.shots[shot])?.stations.into_iter();
            Ok(stations.filter(|station| station.is_live).map(|station| station.position).collect())
        };
        self.groups.iter().map(of_group).collect()
    }
}
