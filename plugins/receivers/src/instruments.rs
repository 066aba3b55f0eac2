//! The instruments that sense the wavefield at one point.

use lithowave_sdk::{Context, Dimension, Key, Node, Result, Shape, Side, Station, Tap};
use lithowave_segy::{TraceKind, Unit};

use crate::group::{FORMAT, Instrument, SIDE, Sensor};

/// Records the particle motion along each axis.
pub struct Geophone {
    motion: Motion,
    axes: &'static [usize],
}

#[derive(Clone, Copy)]
struct Motion {
    name: &'static str,
    letter: char,
    unit: Unit,
    /// Of the velocity.
    time_derivative: i32,
}

const MOTIONS: [Motion; 3] = [
    Motion { name: "velocity", letter: 'v', unit: Unit::MetrePerSecond, time_derivative: 0 },
    Motion { name: "displacement", letter: 'u', unit: Unit::Metre, time_derivative: -1 },
    Motion {
        name: "acceleration",
        letter: 'a',
        unit: Unit::MetrePerSecondSquared,
        time_derivative: 1,
    },
];

impl Instrument for Geophone {
    const NAME: &str = "geophone";
    const SUMMARY: &str = "Records particle velocity in m/s: vx, vz (up) and in 3D vy";
    const KEYS: &[Key] = &[
        Key::optional(
            "quantity",
            Shape::Text,
            "velocity; or displacement (ux, ..., m) or acceleration (ax, ..., m/s2)",
        ),
        SIDE,
        FORMAT,
    ];
    const SIDE: Side = Side::Solid;

    fn read(node: &Node, context: &Context, _: Side) -> Result<Self> {
        let choices = MOTIONS.map(|motion| (motion.name, motion));
        let motion = node.optional("quantity", |quantity| quantity.choice(&choices))?;
        Ok(Self { motion: motion.unwrap_or(MOTIONS[0]), axes: context.dimension().axes() })
    }

    fn sensors(&self) -> Vec<Sensor> {
        const AXES: [(TraceKind, &str); 3] = [
            (TraceKind::InLine, "east"),
            (TraceKind::CrossLine, "north"),
            (TraceKind::Vertical, "up"),
        ];
        let Motion { name: quantity, letter, unit, time_derivative } = self.motion;
        let sensor = |&axis: &usize| {
            let (name, (kind, way)) =
                (format!("{letter}{}", Dimension::AXIS_NAMES[axis]), AXES[axis]);
            let meaning =
                format!("particle {quantity} {name} in {}, positive {way}", unit.symbol());
            Sensor { name, meaning, kind, unit, derivatives: [time_derivative, 0] }
        };
        self.axes.iter().map(sensor).collect()
    }

    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let mut tap = Tap { position: stations[station].position, ..Tap::default() };
        tap.velocity[self.axes[component]] = 1.0;
        Ok(vec![tap])
    }
}

/// Records p = −(σxx + σzz) / 2 in 2D, and −(σxx + σyy + σzz) / 3 in 3D.
pub struct Hydrophone {
    axes: &'static [usize],
}

impl Instrument for Hydrophone {
    const NAME: &str = "hydrophone";
    const SUMMARY: &str = "Records pressure in Pa: p, minus the mean normal stress";
    const KEYS: &[Key] = &[SIDE, FORMAT];
    const SIDE: Side = Side::Fluid;

    fn read(_: &Node, context: &Context, _: Side) -> Result<Self> {
        Ok(Self { axes: context.dimension().axes() })
    }

    fn sensors(&self) -> Vec<Sensor> {
        vec![Sensor {
            name: "p".into(),
            meaning: "pressure in Pa, positive in compression".into(),
            kind: TraceKind::Pressure,
            unit: Unit::Pascal,
            derivatives: [0, 0],
        }]
    }

    fn taps(&self, _: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let mut tap = Tap { position: stations[station].position, ..Tap::default() };
        self.axes.iter().for_each(|&axis| tap.stress[axis] = -1.0 / self.axes.len() as f64);
        Ok(vec![tap])
    }
}
