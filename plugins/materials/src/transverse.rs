//! The stiffness of a transversely isotropic material.

use lithowave_sdk::{Properties, Stiffness};

/// A transversely isotropic material in Thomsen's terms. With the axis along z,
///
/// C₃₃ = ρ vp², C₄₄ = ρ vs², C₁₁ = C₃₃ (1 + 2ε), C₆₆ = C₄₄ (1 + 2γ),
///
/// (C₁₃ + C₄₄)² = (C₃₃ − C₄₄) (C₃₃ (1 + 2δ) − C₄₄).
///
/// This δ is the exact one, which holds however strong the anisotropy is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ThomsenParameters {
    /// The P speed along the axis, m/s.
    pub vp: f64,
    /// The S speed along the axis, m/s.
    pub vs: f64,
    /// Density, kg/m³.
    pub rho: f64,
    /// ε, which sets the P speed across the axis.
    pub epsilon: f64,
    /// δ, which sets the P speed near the axis.
    pub delta: f64,
    /// γ, which sets the SH speed across the axis.
    pub gamma: f64,
    /// The axis's angle from +z towards +x, degrees.
    pub tilt: f64,
    /// Turns the plane of the tilt from +x towards +y, degrees.
    pub azimuth: f64,
}

/// A parameter that no material can have.
pub(crate) struct Fault {
    pub key: &'static str,
    pub cause: &'static str,
}

impl ThomsenParameters {
    /// The material, or why these parameters define none. Without anisotropy it is exactly
    /// [`Properties::isotropic`], so a fluid stays one at any tilt.
    ///
    /// Whether the stiffness is positive definite depends on the survey's dimension, and is left
    /// to [`Properties::fault`].
    pub fn properties(&self) -> Result<Properties, &'static str> {
        self.resolve().map_err(|fault| fault.cause)
    }

    /// [`Self::properties`], naming the parameter at fault.
    pub(crate) fn resolve(&self) -> Result<Properties, Fault> {
        require(self.vp > 0.0, "vp", "vp must be above 0")?;
        require(self.vs >= 0.0, "vs", "vs must be 0 or more")?;
        require(self.rho > 0.0, "rho", "rho must be above 0")?;
        if self.is_isotropic() {
            return Ok(Properties::isotropic(self.vp, self.vs, self.rho));
        }
        Ok(Properties::elastic(self.rho, self.upright_stiffness()?.rotated(self.rotation())))
    }

    pub(crate) fn is_isotropic(&self) -> bool {
        [self.epsilon, self.delta, self.gamma] == [0.0; 3]
    }

    /// The stiffness with the axis along z.
    fn upright_stiffness(&self) -> Result<Stiffness, Fault> {
        let Self { vp, vs, rho, epsilon, delta, gamma, .. } = *self;
        require(vs > 0.0, "vs", "a fluid (vs 0) cannot have epsilon, delta or gamma")?;
        require(vs < vp, "vs", "vs must be less than vp")?;
        require(epsilon > -0.5, "epsilon", "epsilon must be above -0.5")?;
        require(gamma > -0.5, "gamma", "gamma must be above -0.5")?;
        let (c33, c44) = (rho * vp * vp, rho * vs * vs);
        let (c11, c66) = (c33 * (1.0 + 2.0 * epsilon), c44 * (1.0 + 2.0 * gamma));
        let square = (c33 - c44) * (c33 * (1.0 + 2.0 * delta) - c44);
        require(square >= 0.0, "delta", "delta must be at least (vs^2 / vp^2 - 1) / 2")?;
        let (c12, c13) = (c11 - 2.0 * c66, square.sqrt() - c44);
        Ok(Stiffness([
            [c11, c12, c13, 0.0, 0.0, 0.0],
            [c12, c11, c13, 0.0, 0.0, 0.0],
            [c13, c13, c33, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, c44, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, c44, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, c66],
        ]))
    }

    /// The tilt about y, then the azimuth about z. The last column is the axis.
    fn rotation(&self) -> [[f64; 3]; 3] {
        let (sin_t, cos_t) = self.tilt.to_radians().sin_cos();
        let (sin_a, cos_a) = self.azimuth.to_radians().sin_cos();
        [
            [cos_a * cos_t, -sin_a, cos_a * sin_t],
            [sin_a * cos_t, cos_a, sin_a * sin_t],
            [-sin_t, 0.0, cos_t],
        ]
    }
}

fn require(holds: bool, key: &'static str, cause: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault { key, cause }) }
}
