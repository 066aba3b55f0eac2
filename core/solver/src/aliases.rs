//! The names and signatures of release 0.1, for programs that were written against it.

// The deprecation notes say all there is to say.
#![allow(missing_docs)]

use std::ops::Range;

use lithowave_element::Dimension;
use lithowave_mesh::{FaceId, Vector};
use nalgebra::DVector;

use crate::backend::Part;
use crate::lts::StepLimits;
use crate::scheme::{
    AnelasticCoefficient, BoundaryData, Coefficients, Field, LtsLevels, Material, Medium, Problem,
    Support,
};
use crate::time::{Shot, Stage};

#[deprecated(note = "use `AnelasticCoefficient`")]
pub type Defect = AnelasticCoefficient;

#[deprecated(note = "use `LtsLevels`")]
pub type Ladder = LtsLevels;

impl Part {
    #[deprecated(note = "use `Part::LtsInterfaces`")]
    #[allow(non_upper_case_globals)]
    pub const Seams: Self = Self::LtsInterfaces;
}

impl Stage {
    #[deprecated(note = "use `skips_inactive`")]
    pub fn keeps_to_spans(self) -> bool {
        self.skips_inactive()
    }
}

impl Medium {
    #[deprecated(note = "use `Medium::attenuating`")]
    pub fn lossy(dimension: Dimension, samples: &[(Material, Vec<AnelasticCoefficient>)]) -> Self {
        Self::attenuating(dimension, samples)
    }
}

impl Problem {
    #[deprecated(note = "use `lts`")]
    pub fn ladder(&self) -> LtsLevels {
        self.lts()
    }

    #[deprecated(note = "use `cluster`")]
    pub fn pace(&mut self, limits: StepLimits) -> f64 {
        self.cluster(limits)
    }

    #[deprecated(note = "use `active_windows`")]
    pub fn spans(&self, shot: &Shot, to_the_end: bool) -> Vec<Range<usize>> {
        self.active_windows(shot, to_the_end)
    }

    #[deprecated(note = "use `element_integrals`")]
    pub fn integrate<E>(
        &self,
        element: usize,
        ((low, high), detail): ((Vector, Vector), f64),
        function: impl FnOnce(&[Vector]) -> Result<Vec<f64>, E>,
    ) -> Result<DVector<f64>, E> {
        self.element_integrals(element, Support::new(low, high, detail), function)
    }

    #[deprecated(note = "use `face_coefficients`")]
    pub fn project_on_face<E>(
        &self,
        id: FaceId,
        ((low, high), detail): ((Vector, Vector), f64),
        function: impl FnOnce(&[Vector]) -> Result<Vec<f64>, E>,
    ) -> Result<DVector<f64>, E> {
        self.face_coefficients(id, Support::new(low, high, detail), function)
    }

    #[deprecated(note = "use `boundary_data_residual`")]
    pub fn boundary_residual(
        &self,
        id: FaceId,
        field: Field,
        (given, vector): (Field, Vector),
        shape: &DVector<f64>,
    ) -> Coefficients {
        self.boundary_data_residual(id, field, BoundaryData::new(given, vector), shape)
    }
}
