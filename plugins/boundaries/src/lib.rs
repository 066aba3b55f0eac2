//! The standard boundaries. [`Boundary`](lithowave_sdk::Boundary) defines their R, V and T.

mod driven;
mod passive;

lithowave_sdk::plugin!("boundaries", boundaries: [
    passive::FreeSurface,
    passive::Absorbing,
    passive::Rigid,
    passive::Periodic,
    driven::Velocity,
    driven::Traction,
]);
