//! The `thomsen` material.

use lithowave_sdk::{Configure, Context, Dimension, Key, Node, Properties, Result, Shape};

use crate::ThomsenParameters;
use crate::isotropic::from_speeds;
use crate::quality::{QP, QS, REFERENCE_FREQUENCY};
use crate::uniform::{DENSITY, finish, uniform_material};

/// A uniform solid given by its [`ThomsenParameters`].
pub struct Thomsen(Properties);

uniform_material!(Thomsen);

impl Configure for Thomsen {
    const NAME: &str = "thomsen";
    const SUMMARY: &str = "A uniform transversely isotropic solid whose axis may be tilted";
    const KEYS: &[Key] = &[
        Key::required("vp", Shape::Number, "P speed along the axis, m/s"),
        Key::required("vs", Shape::Number, "S speed along the axis, m/s"),
        DENSITY,
        Key::optional("epsilon", Shape::Number, "Thomsen's epsilon; 0 if absent"),
        Key::optional("delta", Shape::Number, "Thomsen's delta, the exact one; 0 if absent"),
        Key::optional("gamma", Shape::Number, "Thomsen's gamma; 0 if absent"),
        Key::optional("tilt", Shape::Number, "The axis's angle from +z towards +x, degrees"),
        Key::optional("azimuth", Shape::Number, "In 3D, turns the tilt from +x to +y, degrees"),
        QP,
        QS,
        REFERENCE_FREQUENCY,
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let dimension = context.dimension();
        let parameters = read_parameters(node, dimension)?;
        if parameters.is_isotropic() {
            from_speeds(node.require("vp")?, node.require("vs")?, parameters.rho)?;
        }
        let error_at = |key, cause| node.get(key).unwrap_or(node).error(cause);
        let properties = parameters.resolve().map_err(|fault| error_at(fault.key, fault.cause))?;
        if let Some((key, cause)) = instability(parameters, dimension) {
            return Err(error_at(key, cause));
        }
        finish(properties, "vp", node, context).map(Self)
    }
}

fn read_parameters(node: &Node, dimension: Dimension) -> Result<ThomsenParameters> {
    if let (Dimension::Two, Some(azimuth)) = (dimension, node.get("azimuth")) {
        let wanted = "an azimuth of 0: without `domain.y` the axis lies in x and z";
        azimuth.number_that(|azimuth| azimuth == 0.0, wanted)?;
    }
    let or_zero = |key| node.optional(key, Node::number).map(Option::unwrap_or_default);
    Ok(ThomsenParameters {
        vp: node.require("vp")?.number()?,
        vs: node.require("vs")?.number()?,
        rho: node.require("rho")?.number()?,
        epsilon: or_zero("epsilon")?,
        delta: or_zero("delta")?,
        gamma: or_zero("gamma")?,
        tilt: or_zero("tilt")?,
        azimuth: or_zero("azimuth")?,
    })
}

/// If the stiffness is not positive definite: the key without which it would be, and the cause.
fn instability(
    given: ThomsenParameters,
    dimension: Dimension,
) -> Option<(&'static str, &'static str)> {
    let is_stable = |trial: ThomsenParameters| {
        trial.properties().is_ok_and(|properties| properties.fault(dimension).is_none())
    };
    if given.is_isotropic() || is_stable(given) {
        None
    } else if is_stable(ThomsenParameters { gamma: 0.0, ..given }) {
        Some(("gamma", "gamma is too large: the stiffness is not positive definite"))
    } else if is_stable(ThomsenParameters { gamma: 0.0, delta: 0.0, ..given }) {
        Some(("delta", "delta is too far from epsilon: the stiffness is not positive definite"))
    } else if is_stable(ThomsenParameters { gamma: 0.0, delta: 0.0, epsilon: 0.0, ..given }) {
        Some(("epsilon", "epsilon is too small: the stiffness is not positive definite"))
    } else {
        Some(("vs", "vs is too large for vp: the stiffness is not positive definite"))
    }
}
