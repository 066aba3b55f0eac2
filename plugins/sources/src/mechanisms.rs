//! The `force`, `explosion` and `moment_tensor` sources.

use lithowave_sdk::{Configure, Context, Emitter, Key, Node, Point, Result, Shape, Side, Source};

use crate::firing::{Firing, SIDE, WAVELET, WIDTH};

/// f = F w(t) δ(x − xs).
pub struct Force(Firing);

impl Configure for Force {
    const NAME: &str = "force";
    const SUMMARY: &str = "A force in any direction, such as a vibrator's or a hammer's";
    const KEYS: &[Key] = &[
        Key::required("force", Shape::VECTOR, "The force, z up, N (N/m in 2D)"),
        WAVELET,
        WIDTH,
        SIDE,
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let force = strength(node, "force", |force| force.vector(context.dimension()))?;
        Firing::read(node, context, force, [0.0; 6], Side::Solid).map(Self)
    }
}

/// The moment tensor M = moment · I. A positive moment pushes outwards.
pub struct Explosion(Firing);

impl Configure for Explosion {
    const NAME: &str = "explosion";
    const SUMMARY: &str = "An equal push in all directions, such as an air gun's or a charge's";
    const KEYS: &[Key] = &[
        Key::required("moment", Shape::Number, "Each diagonal moment, N m (N m/m in 2D)"),
        WAVELET,
        WIDTH,
        SIDE,
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let [size] = strength(node, "moment", |moment| Ok([moment.number()?]))?;
        let mut moment = [0.0; 6];
        context.dimension().axes().iter().for_each(|&axis| moment[axis] = size);
        Firing::read(node, context, [0.0; 3], moment, Side::Fluid).map(Self)
    }
}

/// f = −div(M w(t) δ(x − xs)). The wavelet is the moment's history, not its rate.
pub struct MomentTensor(Firing);

impl Configure for MomentTensor {
    const NAME: &str = "moment_tensor";
    const SUMMARY: &str = "Any moment tensor, such as an earthquake's";
    const KEYS: &[Key] = &[
        Key::required("moment", Shape::TENSOR, "With x east, y north, z up, N m (N m/m in 2D)"),
        WAVELET,
        WIDTH,
        SIDE,
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let moment = strength(node, "moment", |moment| moment.tensor(context.dimension()))?;
        Firing::read(node, context, [0.0; 3], moment, Side::Solid).map(Self)
    }
}

/// Reads the components under `key`, of which at least one must not be zero.
fn strength<const N: usize>(
    node: &Node,
    key: &str,
    read: impl FnOnce(&Node) -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let node = node.require(key)?;
    let components = read(node)?;
    if components == [0.0; N] {
        return Err(node.error(format!("`{key}` is zero, so the source would radiate nothing")));
    }
    Ok(components)
}

macro_rules! single_emitter_sources {
    ($($type:ty),*) => {$(
        impl Source for $type {
            fn emitters(&self, position: Point) -> Result<Vec<Emitter>> {
                Ok(vec![self.0.at(position)])
            }
        }
    )*};
}

single_emitter_sources!(Force, Explosion, MomentTensor);
