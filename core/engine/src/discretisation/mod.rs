//! All that a planner chooses, as one owned value.

mod memory;

use std::collections::BTreeMap;

use lithowave_mesh::Mesh;
use lithowave_solver::{Flux, Integrator, Relaxation};

pub use memory::element_bytes;

use crate::pml::Pml;

/// The numerics of a [`Plan`](crate::Plan): mesh, order, PML, flux, time step, levels of local time
/// stepping (LTS) and relaxation rates. It holds none of the material's values.
#[derive(Clone)]
#[non_exhaustive]
#[expect(dead_code, reason = "no model is sampled on one a second time yet")]
pub struct Discretisation {
    pub(crate) mesh: Mesh,
    pub(crate) order: usize,
    pub(crate) pml: Pml,
    pub(crate) flux: Flux,
    /// The elements whose flux has a stronger penalty, with that penalty.
    pub(crate) penalties: BTreeMap<usize, f64>,
    pub(crate) stepping: Stepping,
    /// Nothing, if the model did not attenuate.
    pub(crate) mechanisms: Option<Mechanisms>,
}

/// How time advances.
#[derive(Clone, Debug, PartialEq)]
pub struct Stepping {
    pub integrator: Integrator,
    /// The step of the coarsest LTS level, s.
    pub step: f64,
    /// Each element's LTS level. Level l takes 2ˡ substeps.
    pub levels: Vec<u8>,
    /// The level whose time dispersion all coarser levels are corrected to.
    pub reference_level: usize,
}

/// The relaxation mechanisms that all points share.
#[derive(Clone, Debug, PartialEq)]
pub struct Mechanisms {
    /// ωₗ, 1/s.
    pub rates: Vec<f64>,
    /// The frequencies in Hz at which each point's constant Q is fitted, with their weights.
    pub band: Vec<(f64, f64)>,
}

impl Mechanisms {
    /// What gives a material its anelastic coefficients.
    pub fn relaxation(&self) -> Relaxation {
        Relaxation::fitted(&self.band, self.rates.len())
    }
}
