//! A boundary plugin: dashpots that stand in for the bedrock under a soil.

use lithowave_sdk::{Boundary, Configure, Context, Face, Key, Node, Reflection, Result, Shape};

lithowave_sdk::plugin!("dashpot", boundaries: [Bedrock]);
lithowave_sdk::export!(plugin);

/// The traction is minus the velocity times the bedrock's impedance. That is exact for waves at
/// normal incidence, and the bedrock needs no mesh.
struct Bedrock {
    /// ρ vp, Pa s/m.
    normal_impedance: f64,
    /// ρ vs, Pa s/m.
    tangential_impedance: f64,
}

impl Configure for Bedrock {
    const NAME: &str = "dashpot";
    const SUMMARY: &str = "Reflects and lets out waves as bedrock beyond it would";
    const KEYS: &[Key] = &[
        Key::required("vp", Shape::Number, "The bedrock's P speed, m/s"),
        Key::required("vs", Shape::Number, "Its S speed, m/s"),
        Key::required("rho", Shape::Number, "Its density, kg/m^3"),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let rho = node.require("rho")?.positive()?;
        Ok(Self {
            normal_impedance: rho * node.require("vp")?.positive()?,
            tangential_impedance: rho * node.require("vs")?.positive()?,
        })
    }
}

impl Boundary for Bedrock {
    fn reflection(&self, face: &Face) -> Reflection {
        let share = |inside: f64, beyond: f64| (inside - beyond) / (inside + beyond);
        Reflection {
            normal: share(face.normal_impedance, self.normal_impedance),
            tangential: share(face.tangential_impedance, self.tangential_impedance),
        }
    }
}

#[cfg(test)]
mod tests {
    use lithowave_host::Sandbox;
    use lithowave_sdk::Bounds;

    use super::*;

    #[test]
    fn harder_rock_turns_the_velocity_round() -> Result<()> {
        let sandbox = Sandbox::new([plugin()], Bounds { low: [-1.0; 3], high: [1.0; 3] })?;
        let boundary = sandbox.boundary("{type: dashpot, vp: 3600, vs: 2000, rho: 2500}")?;
        let under_soil = Face {
            centre: [0.0, 0.0, -1.0],
            normal: [0.0, 0.0, -1.0],
            normal_impedance: 3e6,
            tangential_impedance: 1.25e6,
        };
        let expected = Reflection { normal: -0.5, tangential: -0.6 };
        assert_eq!(boundary.reflection(&under_soil)?, expected);
        Ok(())
    }
}
