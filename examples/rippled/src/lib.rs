//! An example material plugin. `configs/cube.yaml` stacks two of these with the standard `layered`.

use std::f64::consts::TAU;

use lithowave_sdk::{
    Configure, Context, Key, Material, Node, Properties, Result, Shape, Site, Stiffness,
};

lithowave_sdk::plugin!("rippled", materials: [Rippled]);
lithowave_sdk::export!(plugin);

/// An isotropic solid with μ = mu + amplitude cos(kx) cos(ky) cos(kz), where k = 2π / wavelength.
struct Rippled {
    rho: f64,
    lambda: f64,
    mu: f64,
    amplitude: f64,
    wavelength: f64,
}

impl Configure for Rippled {
    const NAME: &str = "rippled";
    const SUMMARY: &str = "An isotropic solid whose shear modulus ripples along all three axes";
    const KEYS: &[Key] = &[
        Key::required("rho", Shape::Number, "Density, kg/m3"),
        Key::required("lambda", Shape::Number, "Lame's first constant, Pa"),
        Key::required("mu", Shape::Number, "The mean shear modulus, Pa"),
        Key::required("amplitude", Shape::Number, "The most that it departs from the mean, Pa"),
        Key::required("wavelength", Shape::Number, "The ripples' period along each axis, m"),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let mu = node.require("mu")?.positive()?;
        Ok(Self {
            rho: node.require("rho")?.positive()?,
            lambda: node.require("lambda")?.number()?,
            mu,
            amplitude: node
                .require("amplitude")?
                .number_that(|a| a.abs() < mu, "less than `mu`")?,
            wavelength: node.require("wavelength")?.positive()?,
        })
    }
}

impl Material for Rippled {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (site, out) in sites.iter().zip(properties) {
            let ripple: f64 =
                site.position.iter().map(|x| (TAU * x / self.wavelength).cos()).product();
            let stiffness = Stiffness::isotropic(self.lambda, self.mu + self.amplitude * ripple);
            *out = Properties::elastic(self.rho, stiffness);
        }
        Ok(())
    }

    fn detail(&self) -> f64 {
        self.wavelength / 16.0
    }
}

#[cfg(test)]
mod tests {
    use lithowave_host::Sandbox;
    use lithowave_sdk::Bounds;

    use super::*;

    #[test]
    fn the_shear_modulus_ripples() {
        let sandbox =
            Sandbox::new([plugin()], Bounds { low: [-90.0; 3], high: [90.0; 3] }).unwrap();
        let yaml =
            "{type: rippled, rho: 2100, lambda: 7e9, mu: 4e9, amplitude: 1e9, wavelength: 60}";
        let site = Site { position: [10.0, 30.0, -60.0], depth: 150.0, region: 0 };
        let mut found = [Properties::default()];
        sandbox.material(yaml).unwrap().sample(&[site], &mut found).unwrap();
        assert!((found[0].stiffness.0[3][3] - 3.5e9).abs() < 1.0);
        assert_eq!((found[0].density, found[0].stiffness.0[0][1]), (2100.0, 7e9));
    }
}
