//! A material plugin that nests another: random heterogeneity, for scattering and coda.

use std::f64::consts::TAU;

use lithowave_sdk::{
    AnyMaterial, Body, Configure, Context, Dimension, Interface, Key, Kind, Material, Node, Point,
    Properties, Result, Shape, Site, Vector,
};

lithowave_sdk::plugin!("von_karman", materials: [RandomMedium]);
lithowave_sdk::export!(plugin);

/// The cosines in the sum. Their statistics are right to a few per cent.
const MODES: usize = 400;

/// The least wavenumber, times the correlation length. Little of the variance lies below it.
const LEAST_WAVENUMBER: f64 = 0.1;

/// A solid's speeds times exp(δ), where δ has the power spectrum (1 + k²a²)^−(H + d/2) in d
/// dimensions. δ is a sum of cosines, so it is the same on every mesh and needs no grid.
struct RandomMedium {
    background: AnyMaterial,
    interfaces: Vec<Interface>,
    bodies: Vec<Body>,
    detail: f64,
    dimension: Dimension,
    modes: Vec<Mode>,
}

struct Mode {
    wavenumber: Vector,
    phase: f64,
    amplitude: f64,
}

impl Configure for RandomMedium {
    const NAME: &str = "von_karman";
    const SUMMARY: &str = "Any material, with random changes of its solids' speeds";
    const KEYS: &[Key] = &[
        Key::required("background", Shape::typed(Kind::Material, &[]), "The mean material"),
        Key::required(
            "deviation",
            Shape::Number,
            "The standard deviation of the speeds, as a share",
        ),
        Key::required("correlation_length", Shape::Number, "a, m"),
        Key::optional("hurst", Shape::Number, "H, from 0 (rough) to 1 (smooth); 0.5 if absent"),
        Key::optional(
            "shortest",
            Shape::Number,
            "The shortest wavelength kept; a / 2 if absent, m",
        ),
        Key::optional("seed", Shape::Number, "Picks the realisation; 1 if absent"),
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let share = |node: &Node| node.number_that(|s| (0.0..=1.0).contains(&s), "from 0 to 1");
        let background = context.material(node.require("background")?)?;
        let length = node.require("correlation_length")?.positive()?;
        let within = |node: &Node| {
            node.number_that(|s| 0.0 < s && s <= 10.0 * length, "up to 10 correlation lengths")
        };
        let spectrum = Spectrum {
            deviation: share(node.require("deviation")?)?,
            length,
            hurst: node.optional("hurst", share)?.unwrap_or(0.5),
            shortest: node.optional("shortest", within)?.unwrap_or(length / 2.0),
        };
        let seed = node.optional("seed", Node::count)?.unwrap_or(1);
        Ok(Self {
            interfaces: background.interfaces()?,
            bodies: background.bodies()?,
            detail: background.detail()?.min(spectrum.shortest / 2.0),
            background,
            dimension: context.dimension(),
            modes: spectrum.draw(context.dimension(), Random(seed as u64)),
        })
    }
}

impl RandomMedium {
    fn fluctuation(&self, [x, y, z]: Point) -> f64 {
        let term = |&Mode { wavenumber: [kx, ky, kz], phase, amplitude }: &Mode| {
            amplitude * (kx * x + ky * y + kz * z + phase).cos()
        };
        self.modes.iter().map(term).sum()
    }
}

impl Material for RandomMedium {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        self.background.sample(sites, properties)?;
        for (site, out) in sites.iter().zip(properties) {
            if !out.stiffness.is_fluid(self.dimension) {
                let factor = (2.0 * self.fluctuation(site.position)).exp();
                out.stiffness.0 = out.stiffness.0.map(|row| row.map(|modulus| factor * modulus));
            }
        }
        Ok(())
    }

    fn detail(&self) -> f64 {
        self.detail
    }

    fn interfaces(&self) -> Vec<Interface> {
        self.interfaces.clone()
    }

    fn bodies(&self) -> Vec<Body> {
        self.bodies.clone()
    }
}

struct Spectrum {
    deviation: f64,
    length: f64,
    hurst: f64,
    shortest: f64,
}

impl Spectrum {
    /// Modes at even steps of ln k, in random directions, each with its shell's share of the variance.
    fn draw(&self, dimension: Dimension, mut random: Random) -> Vec<Mode> {
        let d = dimension.axes().len() as f64;
        let span = TAU * self.length / self.shortest / LEAST_WAVENUMBER;
        let ka = |n: usize| LEAST_WAVENUMBER * span.powf((n as f64 + 0.5) / MODES as f64);
        let power = |ka: f64| ka.powf(d) * (1.0 + ka * ka).powf(-self.hurst - d / 2.0);
        let total: f64 = (0..MODES).map(ka).map(power).sum();
        let mode = |ka: f64| Mode {
            wavenumber: random.direction(dimension).map(|part| part * ka / self.length),
            phase: TAU * random.uniform(),
            amplitude: self.deviation * (2.0 * power(ka) / total).sqrt(),
        };
        (0..MODES).map(ka).map(mode).collect()
    }
}

/// SplitMix64. It is written out so that a seed means the same medium for ever.
struct Random(u64);

impl Random {
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) as f64 / u64::MAX as f64
    }

    fn direction(&mut self, dimension: Dimension) -> Vector {
        let y = if dimension == Dimension::Three { 2.0 * self.uniform() - 1.0 } else { 0.0 };
        let (radius, (sin, cos)) = ((1.0 - y * y).sqrt(), (TAU * self.uniform()).sin_cos());
        [radius * cos, y, radius * sin]
    }
}

#[cfg(test)]
mod tests {
    use lithowave_host::{Sandbox, stand_ins};
    use lithowave_sdk::Bounds;

    use super::*;

    #[test]
    fn a_hurst_exponent_of_a_half_gives_an_exponential_correlation() -> Result<()> {
        for width in [0.0, 1e5] {
            let domain = Bounds { low: [0.0, 0.0, -1e5], high: [1e5, width, 0.0] };
            let sandbox = Sandbox::new([plugin(), stand_ins()], domain)?;
            let material = sandbox.material(
                "{type: von_karman, background: test_rock, deviation: 0.05, \
                 correlation_length: 80, shortest: 4}",
            )?;
            let fluctuation = |point| {
                let found = sandbox.sample(&material, point)?;
                Ok(((found.stiffness.0[2][2] / found.density).sqrt() / 3000.0).ln())
            };
            let mut random = Random(7);
            for lag in [0.0, 40.0, 80.0, 240.0] {
                let mut covariance = 0.0;
                for _ in 0..5000 {
                    let [x, y, z] = [1e5, width, -1e5].map(|extent| extent * random.uniform());
                    covariance += fluctuation([x, y, z])? * fluctuation([x + lag, y, z])? / 5000.0;
                }
                let correlation = covariance / 0.05f64.powi(2);
                assert!((correlation - (-lag / 80.0).exp()).abs() < 0.08, "{lag}: {correlation}");
            }
        }
        Ok(())
    }
}
