//! A plugin whose one type, of every kind, panics or gives NaN in the method that the survey names.

use std::path::PathBuf;

use lithowave_sdk::*;

plugin!(
    "saboteur",
    materials: [Faulty],
    sources: [Faulty],
    wavelets: [Faulty],
    boundaries: [Faulty],
    receivers: [Faulty],
    horizons: [Faulty],
    formats: [Faulty],
);
export!(plugin);

#[derive(Clone)]
struct Faulty {
    panics_in: String,
    nan_in: String,
}

impl Faulty {
    /// What a method gives in place of a sound number.
    fn spoil(&self, method: &str, sound: f64) -> f64 {
        assert!(self.panics_in != method, "sabotage in {method}");
        if self.nan_in == method { f64::NAN } else { sound }
    }
}

impl Configure for Faulty {
    const NAME: &str = "faulty";
    const SUMMARY: &str = "Goes wrong on request";
    const KEYS: &[Key] = &[
        Key::optional("panic", Shape::Text, "The method that panics"),
        Key::optional("nan", Shape::Text, "The method that gives NaN"),
    ];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        let method = |key| Ok(node.optional(key, Node::text)?.unwrap_or_default().to_owned());
        let faulty = Self { panics_in: method("panic")?, nan_in: method("nan")? };
        faulty.spoil("configure", 0.0);
        Ok(faulty)
    }
}

impl Drop for Faulty {
    fn drop(&mut self) {
        self.spoil("drop", 0.0);
    }
}

impl Material for Faulty {
    fn sample(&self, _: &[Site], properties: &mut [Properties]) -> Result<()> {
        properties.fill(Properties::isotropic(self.spoil("sample", 2800.0), 1500.0, 2300.0));
        Ok(())
    }

    fn detail(&self) -> f64 {
        self.spoil("detail", f64::INFINITY)
    }

    fn interfaces(&self) -> Vec<Interface> {
        vec![
            Interface::Plane { axis: 2, at: self.spoil("interfaces", -200.0) },
            Interface::Horizon(AnyHorizon::new(self.clone())),
        ]
    }
}

impl Horizon for Faulty {
    fn height(&self, _: f64, _: f64) -> Result<f64> {
        Ok(self.spoil("height", -100.0))
    }
}

impl Source for Faulty {
    fn emitters(&self, position: Point) -> Result<Vec<Emitter>> {
        let (force, wavelet) =
            ([0.0, 0.0, self.spoil("emitters", 1.0)], AnyWavelet::new(self.clone()));
        Ok(vec![Emitter::force(position, force, wavelet).spread(AnyProfile::new(self.clone()))])
    }
}

impl Profile for Faulty {
    fn value(&self, _: Point) -> f64 {
        self.spoil("profile", 1e-6)
    }

    fn reach(&self) -> Bounds {
        Bounds { low: [-1e3; 3], high: [self.spoil("reach", 1e3); 3] }
    }

    fn detail(&self) -> f64 {
        100.0
    }
}

impl Wavelet for Faulty {
    fn value(&self, time: f64) -> f64 {
        self.spoil("value", (-(10.0 * time - 4.0).powi(2)).exp())
    }

    fn onset(&self) -> f64 {
        self.spoil("onset", 0.0)
    }

    fn band(&self) -> Band {
        Band { low: 0.0, dominant: 2.3, high: self.spoil("band", 7.0) }
    }
}

impl Boundary for Faulty {
    fn reflection(&self, _: &Face) -> Reflection {
        Reflection { normal: self.spoil("reflection", 1.0), tangential: 1.0 }
    }

    fn drives(&self) -> Vec<Drive> {
        vec![Drive::new([0.0; 3], [self.spoil("drives", 1.0); 3], AnyWavelet::new(self.clone()))]
    }
}

impl Receiver for Faulty {
    fn components(&self) -> Vec<Component> {
        self.spoil("components", 0.0);
        vec![Component::new("v", "m/s", Side::Both)]
    }

    fn taps(&self, _: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let (position, velocity) = (stations[station].position, [self.spoil("taps", 1.0); 3]);
        Ok(vec![Tap { position, velocity, ..Tap::default() }])
    }
}

impl Format for Faulty {
    fn files(&self, _: &str, _: &[Component]) -> Vec<String> {
        self.spoil("files", 0.0);
        Vec::new()
    }

    fn open(&self, _: &[PathBuf], _: &[Component]) -> Result<AnyWriter> {
        Ok(AnyWriter::new(self.clone()))
    }
}

impl Writer for Faulty {
    fn write(&mut self, _: &Gather) -> Result<()> {
        self.spoil("write", 0.0);
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
