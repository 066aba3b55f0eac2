//! The quantities on their grids, and their values at any point.

use std::path::PathBuf;

use lithowave_sdk::{Place, Point};

use crate::grid::{Grid, Index};
use crate::quantity::{Quantity, Values};
use crate::stencil::{Interpolation, Stencil};

/// How far to either side of a sample to look for a contact, m.
const HAIR: f64 = 1e-6;

/// One quantity's samples, in SI units.
pub struct Field {
    pub quantity: Quantity,
    pub samples: Vec<f32>,
    pub path: PathBuf,
    /// Where the survey names the file.
    pub place: Place,
}

/// The fields that share a grid, and so share the search for a point's cell.
pub struct Volume {
    pub grid: Grid,
    pub fields: Vec<Field>,
    /// The phase of each sample; empty in a model of one phase.
    phases: Vec<Phase>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Fluid,
    Solid,
    /// A sample of another grid than vs's that lies on the contact, and might belong to either.
    Contact,
}

/// The cells of vs's grid, each of them fluid or solid as a whole.
#[derive(Clone, Copy)]
pub struct FluidMap<'a> {
    pub grid: &'a Grid,
    vs: &'a [f32],
}

impl FluidMap<'_> {
    pub fn is_fluid(&self, index: Index) -> bool {
        self.vs[self.grid.offset(index)] == 0.0
    }

    fn phase_at(&self, point: Point) -> Phase {
        if self.is_fluid(self.grid.nearest(point)) { Phase::Fluid } else { Phase::Solid }
    }

    fn phases_on(&self, grid: &Grid, count: usize) -> Vec<Phase> {
        let mut phases = vec![Phase::Contact; count];
        for index in grid.indices() {
            let position = grid.position(index);
            let [below, above] = [-HAIR, HAIR].map(|d| self.phase_at(position.map(|c| c + d)));
            if below == above {
                phases[grid.offset(index)] = below;
            }
        }
        phases
    }
}

pub struct Model {
    /// The quantities that are given as numbers.
    pub constants: Values,
    pub volumes: Vec<Volume>,
    interpolation: Interpolation,
}

impl Model {
    pub fn new(interpolation: Interpolation) -> Self {
        Self { constants: Values::default(), volumes: Vec::new(), interpolation }
    }

    pub fn add(&mut self, grid: Grid, field: Field) {
        match self.volumes.iter_mut().find(|volume| volume.grid == grid) {
            Some(volume) => volume.fields.push(field),
            None => self.volumes.push(Volume { grid, fields: vec![field], phases: Vec::new() }),
        }
    }

    /// Where the fluid is, unless vs is a number.
    pub fn fluid_map(&self) -> Option<FluidMap<'_>> {
        self.volumes.iter().find_map(|volume| {
            let vs = volume.fields.iter().find(|field| field.quantity == Quantity::Vs)?;
            Some(FluidMap { grid: &volume.grid, vs: &vs.samples })
        })
    }

    /// Sorts the samples of every grid into fluid and solid, by the present values of vs.
    pub fn mark_phases(&mut self) {
        let has_fluid = self.fluid_map().is_some_and(|map| map.vs.contains(&0.0));
        for i in 0..self.volumes.len() {
            let Volume { grid, fields, .. } = &self.volumes[i];
            let map = self.fluid_map().filter(|_| has_fluid);
            let phases = map.map(|map| map.phases_on(grid, fields[0].samples.len()));
            self.volumes[i].phases = phases.unwrap_or_default();
        }
    }

    /// Interpolates every quantity, from samples of the point's own phase alone.
    pub fn values_at(&self, point: Point) -> Values {
        let mut values = self.constants;
        for Volume { grid, fields, phases } in &self.volumes {
            let mut stencil = Stencil::linear(grid, point);
            if stencil.spans(phases)
                && let Some(map) = self.fluid_map()
            {
                let phase = map.phase_at(point);
                stencil.prefer(|offset| phases[offset] == phase);
            }
            if self.interpolation == Interpolation::Nearest {
                stencil.keep_nearest();
            }
            for field in fields {
                values.set(field.quantity, stencil.apply(&field.samples));
            }
        }
        values
    }
}
