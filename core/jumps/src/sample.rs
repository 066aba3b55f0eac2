//! The material at a point, and how much two samples differ.

/// An isotropic stand-in for the material at a point, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// The density.
    pub rho: f64,
    /// The speed of P waves.
    pub vp: f64,
    /// The speed of S waves, which is 0 in a fluid.
    pub vs: f64,
}

impl Sample {
    /// The greatest |a − b| / (a + b) among the density and the two speeds: about the reflection
    /// coefficient that this quantity alone would give. It is 1 between a fluid and a solid.
    pub fn contrast(&self, other: &Self) -> f64 {
        let pairs = self.values().into_iter().zip(other.values());
        pairs.filter(|(a, b)| a != b).map(|(a, b)| (a - b).abs() / (a + b)).fold(0.0, f64::max)
    }

    pub(crate) fn is_fluid(&self) -> bool {
        self.vs == 0.0
    }

    pub(crate) fn slowest_speed(&self) -> f64 {
        if self.is_fluid() { self.vp } else { self.vs }
    }

    /// Where this lies between two different samples, from 0 to 1. It is linear in the quantities,
    /// as a grid's interpolation is, so it passes 1/2 midway between a grid's samples.
    pub(crate) fn fraction(&self, from: &Self, to: &Self) -> f64 {
        let (mut along, mut length) = (0.0, 0.0);
        for ((value, a), b) in self.values().into_iter().zip(from.values()).zip(to.values()) {
            if a != b {
                let weight = (b - a) / (a + b).powi(2);
                along += weight * (value - a);
                length += weight * (b - a);
            }
        }
        along / length
    }

    pub(crate) fn mean(&self, other: &Self) -> Self {
        let [rho, vp, vs] = [0, 1, 2].map(|i| (self.values()[i] + other.values()[i]) / 2.0);
        Self { rho, vp, vs }
    }

    fn values(&self) -> [f64; 3] {
        [self.rho, self.vp, self.vs]
    }
}

/// The contrast between two points, either of which may lie in air.
pub fn difference(a: &Option<Sample>, b: &Option<Sample>) -> f64 {
    match (a, b) {
        (Some(a), Some(b)) => a.contrast(b),
        (None, None) => 0.0,
        _ => 1.0,
    }
}
