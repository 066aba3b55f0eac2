//! What each instrument senses.

use lithowave_sdk::{Dimension, Side, Tap};
use lithowave_segy::TraceKind;

/// A `type` of receiver that senses the wavefield at one point.
pub trait Instrument: Send + Sync + 'static {
    /// The value of `type`.
    const NAME: &str;
    /// What it is, in one line.
    const SUMMARY: &str;
    /// Where it stands on the sea floor, unless the survey says otherwise.
    const SIDE: Side;

    /// One for each component.
    fn sensors(dimension: Dimension) -> Vec<Sensor>;
}

/// One component of an instrument.
pub struct Sensor {
    pub name: &'static str,
    pub unit: &'static str,
    pub kind: TraceKind,
    /// Its weights, at the origin.
    pub tap: Tap,
}

/// Records the particle velocity along each axis.
pub struct Geophone;

impl Instrument for Geophone {
    const NAME: &str = "geophone";
    const SUMMARY: &str = "Records particle velocity in m/s: vx, vz (up) and in 3D vy";
    const SIDE: Side = Side::Solid;

    fn sensors(dimension: Dimension) -> Vec<Sensor> {
        const AXES: [(&str, TraceKind); 3] = [
            ("vx", TraceKind::VelocityX),
            ("vy", TraceKind::VelocityY),
            ("vz", TraceKind::VelocityZ),
        ];
        let sensor = |&axis: &usize| {
            let ((name, kind), mut tap) = (AXES[axis], Tap::default());
            tap.velocity[axis] = 1.0;
            Sensor { name, unit: "m/s", kind, tap }
        };
        dimension.axes().iter().map(sensor).collect()
    }
}

/// Records p = −(σxx + σzz) / 2 in 2D, and −(σxx + σyy + σzz) / 3 in 3D.
pub struct Hydrophone;

impl Instrument for Hydrophone {
    const NAME: &str = "hydrophone";
    const SUMMARY: &str = "Records pressure in Pa: p, minus the mean normal stress";
    const SIDE: Side = Side::Fluid;

    fn sensors(dimension: Dimension) -> Vec<Sensor> {
        let (axes, mut tap) = (dimension.axes(), Tap::default());
        axes.iter().for_each(|&axis| tap.stress[axis] = -1.0 / axes.len() as f64);
        vec![Sensor { name: "p", unit: "Pa", kind: TraceKind::Pressure, tap }]
    }
}
