//! Made-up ground with known answers, as a plugin.

use std::f64::consts::TAU;

use lithowave_sdk::*;

plugin!("grounds", materials: [Weathered, Bedded], horizons: [Hills]);

/// A material with no keys that is a function of depth.
macro_rules! by_depth {
    ($type:ident, $name:literal, $detail:expr, $function:expr) => {
        struct $type;

        impl Configure for $type {
            const NAME: &str = $name;
            const SUMMARY: &str = "";
            const KEYS: &[Key] = &[];

            fn configure(_: &Node, _: &Context) -> Result<Self> {
                Ok(Self)
            }
        }

        impl Material for $type {
            fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
                sites.iter().zip(properties).for_each(|(site, out)| *out = $function(site.depth));
                Ok(())
            }

            fn detail(&self) -> f64 {
                $detail
            }
        }
    };
}

by_depth!(Weathered, "weathered", 200.0, |depth: f64| Properties {
    qp: 60.0 + 0.03 * depth,
    qs: 40.0 + 0.02 * depth,
    reference_frequency: 25.0,
    ..Properties::isotropic(3100.0, 1700.0, 2400.0)
});

by_depth!(Bedded, "bedded", 2.5, |depth: f64| {
    let vs = 1700.0 / (1.0 + 0.3 * (TAU * depth / 10.0).cos()).sqrt();
    Properties::isotropic(1.8 * vs, vs, 2400.0)
});

/// A tilted plane with waves on it, which die out towards x = 0 and x = 820 m.
struct Hills {
    z: f64,
    slopes: Vector,
    height: f64,
    wavelength: f64,
}

impl Configure for Hills {
    const NAME: &str = "hills";
    const SUMMARY: &str = "";
    const KEYS: &[Key] = &[
        Key::optional("z", Shape::Number, ""),
        Key::optional("slopes", Shape::VECTOR, ""),
        Key::optional("height", Shape::Number, ""),
        Key::optional("wavelength", Shape::Number, ""),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let number = |node: &Node, key| Ok(node.optional(key, Node::number)?.unwrap_or_default());
        let slopes = node.optional("slopes", |s| Ok([number(s, "x")?, number(s, "y")?, 0.0]))?;
        Ok(Self {
            z: number(node, "z")?,
            slopes: slopes.unwrap_or_default(),
            height: number(node, "height")?,
            wavelength: number(node, "wavelength")?.max(1.0),
        })
    }
}

impl Horizon for Hills {
    fn height(&self, x: f64, y: f64) -> Result<f64> {
        let waves = (TAU * x / self.wavelength).sin() * (0.8 * TAU * y / self.wavelength).cos();
        Ok(self.z
            + self.slopes[0] * x
            + self.slopes[1] * y
            + self.height * waves * (TAU * x.clamp(0.0, 820.0) / 1640.0).sin().powi(2))
    }
}
