//! The simplest rock and wavelet, for testing a type that nests one without the standard plugins.

use lithowave_sdk::{
    Band, Configure, Context, Key, Material, Node, Properties, Result, Site, Wavelet,
};

lithowave_sdk::plugin!("stand-ins", materials: [Rock], wavelets: [Pulse]);

struct Rock;

impl Configure for Rock {
    const NAME: &str = "test_rock";
    const SUMMARY: &str = "vp 3000 m/s, vs 1500 m/s and rho 2400 kg/m3 everywhere";
    const KEYS: &[Key] = &[];

    fn configure(_: &Node, _: &Context) -> Result<Self> {
        Ok(Self)
    }
}

impl Material for Rock {
    fn sample(&self, _: &[Site], properties: &mut [Properties]) -> Result<()> {
        properties.fill(Properties::isotropic(3000.0, 1500.0, 2400.0));
        Ok(())
    }

    fn detail(&self) -> f64 {
        f64::INFINITY
    }
}

struct Pulse;

impl Configure for Pulse {
    const NAME: &str = "test_pulse";
    const SUMMARY: &str = "exp(-((t - 0.1) / 0.025)^2)";
    const KEYS: &[Key] = &[];

    fn configure(_: &Node, _: &Context) -> Result<Self> {
        Ok(Self)
    }
}

impl Wavelet for Pulse {
    fn value(&self, time: f64) -> f64 {
        (-((time - 0.1) / 0.025).powi(2)).exp()
    }

    fn onset(&self) -> f64 {
        0.0
    }

    fn band(&self) -> Band {
        Band { low: 0.0, dominant: 9.0, high: 27.4 }
    }
}
