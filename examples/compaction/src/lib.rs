//! A material plugin: sediment that gets faster and denser with depth.

use lithowave_sdk::{Configure, Context, Key, Material, Node, Properties, Result, Shape, Site};

lithowave_sdk::plugin!("compaction", materials: [Sediment]);
lithowave_sdk::export!(plugin);

/// vp grows linearly with depth, vs keeps its ratio to vp, and the density follows Gardner's
/// relation, ρ = 310 vp^¼ in SI units.
struct Sediment {
    surface_vp: f64,
    gradient: f64,
    vp_over_vs: f64,
}

impl Configure for Sediment {
    const NAME: &str = "compaction";
    const SUMMARY: &str = "Sediment whose speeds grow linearly with depth";
    const KEYS: &[Key] = &[
        Key::required("vp", Shape::Number, "The P speed at the surface, m/s"),
        Key::required("gradient", Shape::Number, "Its growth with depth, 1/s"),
        Key::optional("vp_over_vs", Shape::Number, "The ratio of the speeds; 2 if absent"),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        // Below √(4/3) the bulk modulus would be negative.
        let ratio = |node: &Node| node.number_that(|ratio| ratio > 1.16, "a ratio above 1.16");
        Ok(Self {
            surface_vp: node.require("vp")?.positive()?,
            gradient: node.require("gradient")?.non_negative()?,
            vp_over_vs: node.optional("vp_over_vs", ratio)?.unwrap_or(2.0),
        })
    }
}

impl Material for Sediment {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (site, out) in sites.iter().zip(properties) {
            // A site in an absorbing layer may lie above the surface.
            let vp = self.surface_vp + self.gradient * site.depth.max(0.0);
            *out = Properties::isotropic(vp, vp / self.vp_over_vs, 310.0 * vp.powf(0.25));
        }
        Ok(())
    }

    /// The depth over which the speeds change by a twentieth.
    fn detail(&self) -> f64 {
        0.05 * self.surface_vp / self.gradient
    }
}

#[cfg(test)]
mod tests {
    use lithowave_host::Sandbox;
    use lithowave_sdk::Bounds;

    use super::*;

    #[test]
    fn the_speeds_grow_with_depth() -> Result<()> {
        let domain = Bounds { low: [0.0, 0.0, -900.0], high: [2000.0, 0.0, 100.0] };
        let sandbox = Sandbox::new([plugin()], domain)?;
        let material = sandbox.material("{type: compaction, vp: 2001, gradient: 0.8}")?;
        let found = sandbox.sample(&material, [300.0, 0.0, -400.0])?;
        let speed = |voigt: usize| (found.stiffness.0[voigt][voigt] / found.density).sqrt();
        assert!((speed(2) - 2401.0).abs() < 1e-9 && (speed(4) - 1200.5).abs() < 1e-9);
        assert!((found.density - 310.0 * 7.0).abs() < 1e-9);
        Ok(())
    }
}
