//! The quantities that describe a material, with their units and their bounds.

use std::ops::RangeInclusive;

use lithowave_materials::{A_QUALITY, ThomsenParameters, is_quality};
use lithowave_sdk::{Dimension, Properties};

/// A unit's name and its size in the survey's own unit.
pub type Unit = (&'static str, f64);

const SPEED: &[Unit] = &[("m/s", 1.0), ("km/s", 1000.0), ("ft/s", 0.3048)];
const DENSITY: &[Unit] = &[("kg/m3", 1.0), ("g/cm3", 1000.0)];
const ANGLE: &[Unit] = &[("degrees", 1.0), ("radians", 180.0 / std::f64::consts::PI)];
const RATIO: &[Unit] = &[("fraction", 1.0), ("percent", 0.01)];
const QUALITY: &[Unit] = &[("Q", 1.0)];

#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Vp,
    Vs,
    Rho,
    Epsilon,
    Delta,
    Gamma,
    Tilt,
    Azimuth,
    Qp,
    Qs,
}

impl Quantity {
    /// vs comes first because it decides where the fluid is, on which the others depend.
    pub const ALL: [Self; 10] = [
        Self::Vs,
        Self::Vp,
        Self::Rho,
        Self::Epsilon,
        Self::Delta,
        Self::Gamma,
        Self::Tilt,
        Self::Azimuth,
        Self::Qp,
        Self::Qs,
    ];

    pub fn key(self) -> &'static str {
        ["vp", "vs", "rho", "epsilon", "delta", "gamma", "tilt", "azimuth", "qp", "qs"]
            [self as usize]
    }

    pub fn is_quality(self) -> bool {
        matches!(self, Self::Qp | Self::Qs)
    }

    /// The units that a file may use; the first is the survey's own.
    pub fn units(self) -> &'static [Unit] {
        match self {
            Self::Vp | Self::Vs => SPEED,
            Self::Rho => DENSITY,
            Self::Epsilon | Self::Delta | Self::Gamma => RATIO,
            Self::Tilt | Self::Azimuth => ANGLE,
            Self::Qp | Self::Qs => QUALITY,
        }
    }

    /// The unit that a file's label stands for, in spellings such as `km s-1` and `g/cm^3`.
    pub fn labelled_unit(self, label: &str) -> Option<Unit> {
        let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        self.units().iter().copied().find(|(name, _)| letters(name) == letters(label))
    }

    /// The range of a model's largest value, if the earth has one. Only a deep model has the
    /// mantle's speeds, which in a shallow one are sediments' in ft/s.
    pub fn earthly(self, is_deep: bool) -> Option<RangeInclusive<f64>> {
        match self {
            Self::Vp => Some(50.0..=if is_deep { 14_000.0 } else { 9_000.0 }),
            Self::Vs => Some(20.0..=if is_deep { 7_500.0 } else { 5_200.0 }),
            Self::Rho => Some(50.0..=14_000.0),
            _ => None,
        }
    }

    /// What the value should have been, if no material can have it.
    pub fn unmet_bound(self, value: f64) -> Option<&'static str> {
        match self {
            // An infinite Q is no loss.
            Self::Qp | Self::Qs => (!is_quality(value)).then_some(A_QUALITY),
            _ if !value.is_finite() => Some("a finite number"),
            Self::Vp | Self::Rho if value <= 0.0 => Some("a number above 0"),
            Self::Vs if value < 0.0 => Some("a number that is 0 or more"),
            _ => None,
        }
    }
}

/// A value of each quantity.
#[derive(Clone, Copy, PartialEq)]
pub struct Values([f64; 10]);

/// The values of quantities that are not given: no anisotropy and no loss.
impl Default for Values {
    fn default() -> Self {
        let mut values = Self([0.0; 10]);
        [Quantity::Qp, Quantity::Qs].into_iter().for_each(|q| values.set(q, f64::INFINITY));
        values
    }
}

impl Values {
    pub fn get(&self, quantity: Quantity) -> f64 {
        self.0[quantity as usize]
    }

    pub fn set(&mut self, quantity: Quantity, value: f64) {
        self.0[quantity as usize] = value;
    }

    /// A fluid ignores qs and Thomsen's parameters, so that one number can serve the rock under a sea.
    pub fn properties(&self) -> Result<Properties, &'static str> {
        let [vp, vs, rho, epsilon, delta, gamma, tilt, azimuth, qp, qs] = self.0;
        if vs == 0.0 {
            return Ok(Properties { qp, ..Properties::isotropic(vp, vs, rho) });
        }
        let solid = ThomsenParameters { vp, vs, rho, epsilon, delta, gamma, tilt, azimuth };
        Ok(Properties { qp, qs, ..solid.properties()? })
    }

    /// Why no material has these values together, if none does.
    pub fn fault(&self, dimension: Dimension) -> Option<String> {
        let cause = self.properties().map_or_else(Some, |material| material.fault(dimension))?;
        let named = Quantity::ALL.map(|each| (each.key(), self.0[each as usize] as f32));
        let given = named.iter().filter(|(_, value)| *value != 0.0 && value.is_finite());
        let texts: Vec<_> = given.map(|(key, value)| format!("{key} = {value}")).collect();
        Some(format!("no material has {}: {cause}", texts.join(", ")))
    }
}
