//! One object of each kind, for a 2D survey. Each does what a standard type does.

use std::f64::consts::PI;
use std::fmt::Write;

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{
    RErr, RNone, ROk, ROption, RSlice, RSliceMut, RSome, RStr, RString, RVec,
};
use abi_stable::{rtry, rvec};

use crate::sdk::*;

/// Isotropic rock down to a horizon, and any material below.
pub struct Cover {
    pub rock: [f64; 3],
    pub base: AnyHorizon,
    pub below: AnyMaterial,
}

impl MaterialAbi for Cover {
    fn sample(&self, sites: RSlice<'_, Site>, out: RSliceMut<'_, Properties>) -> AbiResult<()> {
        let (out, [vp, vs, density]) = (out.into_mut_slice(), self.rock);
        rtry!(self.below.object.sample(sites, (&mut *out).into()));
        let mut c = [[0.0; 6]; 6];
        for i in 0..3 {
            c[i][..3].fill(density * (vp * vp - 2.0 * vs * vs));
            (c[i][i], c[i + 3][i + 3]) = (density * vp * vp, density * vs * vs);
        }
        for (&Site { position: [x, y, z], .. }, out) in sites.iter().zip(out) {
            if z > rtry!(self.base.object.height(x, y)) {
                let stiffness = Stiffness(c);
                *out =
                    Properties { density, stiffness, qp: 60.0, qs: 40.0, reference_frequency: 5.0 };
            }
        }
        ROk(())
    }

    fn interfaces(&self) -> AbiResult<RVec<Interface>> {
        ROk(rvec![Interface::Horizon(self.base.clone())])
    }

    fn detail(&self) -> AbiResult<f64> {
        self.below.object.detail()
    }
}

pub struct Level(pub f64);

impl HorizonAbi for Level {
    fn height(&self, _: f64, _: f64) -> AbiResult<f64> {
        ROk(self.0)
    }

    fn level(&self) -> AbiResult<ROption<f64>> {
        ROk(RSome(self.0))
    }

    fn extremes(&self, over: &Bounds) -> AbiResult<[Point; 2]> {
        ROk([[over.low[0], over.low[1], self.0]; 2])
    }
}

pub struct Ricker {
    pub frequency: f64,
    pub delay: f64,
}

impl WaveletAbi for Ricker {
    fn values(&self, times: RSlice<'_, f64>) -> AbiResult<RVec<f64>> {
        let squares = times.iter().map(|time| (PI * self.frequency * (time - self.delay)).powi(2));
        ROk(squares.map(|square| (1.0 - 2.0 * square) * (-square).exp()).collect())
    }

    fn onset(&self) -> AbiResult<f64> {
        ROk(self.delay - 4.17 / (PI * self.frequency))
    }

    fn band(&self) -> AbiResult<Band> {
        let dominant = self.frequency;
        ROk(Band { low: 0.06076 * dominant, dominant, high: 2.7638 * dominant })
    }
}

pub struct Hammer(pub Emitter);

impl SourceAbi for Hammer {
    fn emitters(&self, _: &Point) -> AbiResult<RVec<Emitter>> {
        ROk(rvec![self.0.clone()])
    }

    fn position(&self) -> AbiResult<ROption<Point>> {
        ROk(RSome(self.0.position))
    }
}

/// A Gaussian's centre and width.
pub struct Bell(pub Point, pub f64);

impl ProfileAbi for Bell {
    fn values(&self, points: RSlice<'_, Point>) -> AbiResult<RVec<f64>> {
        let Self([x, _, z], width) = *self;
        let ratios = points.iter().map(|point| (point[0] - x).hypot(point[2] - z) / width);
        ROk(ratios.map(|ratio| (-ratio * ratio).exp() / (PI * width * width)).collect())
    }

    fn reach(&self) -> AbiResult<Bounds> {
        let [low, high] = [-4.0, 4.0].map(|widths| self.0.map(|centre| centre + widths * self.1));
        ROk(Bounds { low, high })
    }

    fn detail(&self) -> AbiResult<f64> {
        ROk(self.1)
    }
}

pub struct Piston(pub Drive);

impl BoundaryAbi for Piston {
    fn reflection(&self, _: &Face) -> AbiResult<Reflection> {
        ROk(Reflection { normal: -1.0, tangential: -1.0 })
    }

    fn drives(&self) -> AbiResult<RVec<Drive>> {
        ROk(rvec![self.0.clone()])
    }

    fn treatment(&self) -> AbiResult<Treatment> {
        ROk(Treatment::Plain)
    }
}

/// Records vx and vz.
pub struct Geophone(pub Point);

impl ReceiverAbi for Geophone {
    fn components(&self) -> AbiResult<RVec<Component>> {
        let component = |name: &str, sense| Component {
            name: name.into(),
            unit: "m/s".into(),
            meaning: "velocity".into(),
            sense,
            time_derivative: 0,
            space_derivative: 0,
            side: Side::Solid,
        };
        ROk(rvec![component("vx", Sense::East), component("vz", Sense::Up)])
    }

    fn taps(&self, component: usize, all: RSlice<'_, Station>, one: usize) -> AbiResult<RVec<Tap>> {
        let (position, velocity) =
            (all[one].position, [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]][component]);
        ROk(rvec![Tap { position, velocity, stress: [0.0; 6], gradient: [[0.0; 3]; 3] }])
    }

    fn stations(&self) -> AbiResult<RVec<Point>> {
        ROk(rvec![self.0])
    }
}

/// One file with a line for each trace: the sample interval, the station's x, and the samples.
pub struct Text {
    pub interval: f64,
}

impl FormatAbi for Text {
    fn files(&self, group: RStr<'_>, _: RSlice<'_, Component>) -> AbiResult<RVec<RString>> {
        ROk(rvec![format!("{group}.txt").into()])
    }

    fn open(&self, paths: RVec<RString>, _: RSlice<'_, Component>) -> AbiResult<AnyWriter> {
        let lines = Lines { path: paths[0].clone(), interval: self.interval, text: String::new() };
        ROk(AnyWriter { object: WriterAbi_TO::from_value(lines, TD_Opaque), origin: Origin(RNone) })
    }

    fn check(&self, source: &Station, _: RSlice<'_, Station>) -> AbiResult<()> {
        match source.number {
            1 => ROk(()),
            _ => RErr(Error { message: "one shot only".into(), place: RNone, is_fault: false }),
        }
    }
}

struct Lines {
    path: RString,
    interval: f64,
    text: String,
}

impl WriterAbi for Lines {
    fn write(&mut self, gather: Gather<'_>) -> AbiResult<()> {
        let traces = gather.samples.chunks(gather.trace_length);
        for (trace, station) in traces.zip(gather.stations.iter().cycle()) {
            write!(self.text, "{} {}", self.interval, station.position[0]).unwrap();
            trace.iter().for_each(|sample| write!(self.text, " {sample:e}").unwrap());
            self.text.push('\n');
        }
        ROk(())
    }

    fn finish(&mut self) -> AbiResult<()> {
        std::fs::write(self.path.as_str(), &self.text).unwrap();
        ROk(())
    }
}
