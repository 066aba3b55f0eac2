//! What pictures need to know of a survey and its plan.

use lithowave_element::Barycentric;
use lithowave_mesh::Locator;
use lithowave_sdk::{Point, Result, Setting};
use lithowave_solver::Problem;

use crate::{Plan, Survey, snapshot};

impl Survey {
    /// Its dimension, its domain and its sampling.
    pub fn setting(&self) -> &Setting {
        &self.setting
    }

    /// Where each shot is fired.
    pub fn sources(&self) -> Vec<Point> {
        self.shots.iter().map(|shot| shot.station.position).collect()
    }

    /// Where each group's live receivers stand for the shot with this index.
    pub fn stations(&self, shot: usize) -> Result<Vec<Vec<Point>>> {
        let of_group = |group| {
            let stations = self.deploy(group, &self.shots[shot])?.stations.into_iter();
            Ok(stations.filter(|station| station.is_live).map(|station| station.position).collect())
        };
        self.groups.iter().map(of_group).collect()
    }
}

impl Plan<'_> {
    /// The mesh and the sampled material.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The index of that mesh's elements.
    pub fn locator(&self) -> &Locator {
        &self.locator
    }

    /// The nodes of an element in a snapshot.
    pub fn lagrange_nodes(&self) -> Vec<Barycentric> {
        snapshot::nodes(&self.problem)
    }
}
