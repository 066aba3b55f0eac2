//! Moment tensors from faults, and from other frames.

use lithowave_sdk::{Tensor, Vector};

/// The indices of each of a [`Tensor`]'s components.
const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)];

/// Three axes, as the survey's x, y and z see them.
pub type Frame = [Vector; 3];

/// East, north and up, where north lies `north` degrees clockwise from +y.
pub fn geographic(north: f64) -> Frame {
    let (sin, cos) = north.to_radians().sin_cos();
    [[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]]
}

/// The survey's components of a vector that is given in a frame.
pub fn vector_from(frame: Frame, vector: Vector) -> Vector {
    [0, 1, 2].map(|axis| (0..3).map(|k| vector[k] * frame[k][axis]).sum())
}

/// The same for a tensor.
pub fn tensor_from(frame: Frame, tensor: Tensor) -> Tensor {
    let term = |k: usize, component: usize| {
        let (i, j) = PAIRS[k];
        tensor[k] * couple(frame[i], frame[j])[component] * if i == j { 0.5 } else { 1.0 }
    };
    std::array::from_fn(|component| (0..6).map(|k| term(k, component)).sum())
}

/// a bᵀ + b aᵀ: for a fault's slip and its normal, the double couple of unit moment.
pub fn couple(a: Vector, b: Vector) -> Tensor {
    PAIRS.map(|(i, j)| a[i] * b[j] + a[j] * b[i])
}

/// A fault's directions, after Aki and Richards: the hanging wall's slip along the rake and along
/// the rake plus 90°, and the normal into that wall. Angles are in degrees, the strike clockwise
/// from +y with the fault dipping to its right.
pub fn fault(strike: f64, dip: f64, rake: f64) -> Frame {
    let [right, along, up] = geographic(strike);
    let turned = |angle: f64, from: Vector, to: Vector| {
        let (sin, cos) = angle.to_radians().sin_cos();
        [0, 1, 2].map(|axis| cos * from[axis] + sin * to[axis])
    };
    let (normal, up_dip) = (turned(dip, up, right), turned(dip - 90.0, up, right));
    [turned(rake, along, up_dip), turned(rake + 90.0, along, up_dip), normal]
}
